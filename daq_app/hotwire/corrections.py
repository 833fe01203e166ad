"""What can be corrected in the session of a wire."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from daq_app.hotwire.calibration.file import Calibration, Curve, pressure_in_kPa
from daq_app.hotwire.calibration.transfer import for_the_record, with_probe
from daq_app.hotwire.options import (
    AIR_TEMPERATURE,
    CALIBRATION,
    CALIBRATION_AFTER,
    CURVE,
    PRESSURE,
    SIZE,
    VISCOSITY,
)
from daq_app.hotwire.probes.probe import Probe, load_probe
from daq_app.hotwire.profile.options import (
    CHORD,
    FREE_STREAM,
    INTERCEPT_FIELD,
    KAPPA_FIELD,
    WALL_OFFSET,
    offset_mm,
)
from daq_app.hotwire.profile.reduction import NO_WALL
from daq_app.hotwire.readings import AIR
from daq_app.hotwire.velocity.plan import Drift
from daq_app.options.fields import Flag, ProbeName
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.corrections import AS_RECORDED, Exclusions, KindCorrections, as_recorded

if TYPE_CHECKING:
    from daq_app.sessions.reader import Session

OF_THE_CALIBRATION = "The calibration: "  # begins a warning that comes with it


class ProbeCorrections(KindCorrections):
    probe: Annotated[str | Path | None, ProbeName("Probe", "Analyse with this probe.", empty=AS_RECORDED)] = (
        None
    )

    def changes(self, setup: Json, session: "Session") -> Json:
        own = {"probe": load_probe(self.probe).model_dump()} if self.probe and "probe" in setup else {}
        return super().changes(setup, session) | own


class WireCorrections(ProbeCorrections):
    air_temperature: Annotated[
        float | None,
        as_recorded(AIR_TEMPERATURE, "The air's temperature throughout, in place of any thermometer's."),
    ] = None

    def lines(self, session: "Session") -> dict[str, tuple[float, float]]:
        lines = super().lines(session)
        if self.air_temperature is None:
            return lines
        if AIR in lines:
            raise InputError(f"--air-temperature replaces the readings of {AIR}. Give one or the other.")
        return lines | {AIR: (0.0, self.air_temperature)}


class _Pressure(KindCorrections):
    pressure: Annotated[float | None, as_recorded(PRESSURE, "The air's pressure during the run.")] = None


class SweepCorrections(Exclusions, _Pressure, WireCorrections):
    published_constants: Annotated[
        bool | None,
        Flag(
            "Published constants",
            "Compute the correlations as Jamróz and Kiełbasa did.",
            opposite="no_published_constants",
            empty=AS_RECORDED,
        ),
    ] = None

    def changes(self, setup: Json, session: "Session") -> Json:
        own: Json = (
            {} if self.published_constants is None else {"published_constants": self.published_constants}
        )
        if self.pressure is not None:
            own["pitot"] = setup.get("pitot", {}) | {"pressure_kPa": pressure_in_kPa(self.pressure)}
        return super().changes(setup, session) | own


class CalibrationCorrections(Exclusions, _Pressure, WireCorrections):
    def changes(self, setup: Json, session: "Session") -> Json:
        own = {} if self.pressure is None else {"pressure_kPa": pressure_in_kPa(self.pressure)}
        return super().changes(setup, session) | own


class RecordCorrections(_Pressure, WireCorrections):
    calibration: Annotated[
        str | Path | None,
        as_recorded(CALIBRATION, "Convert the voltages with this calibration, or its session or table."),
    ] = None
    calibration_after: Annotated[str | Path | None, CALIBRATION_AFTER] = None
    curve: Annotated[Curve | None, as_recorded(CURVE)] = None
    viscosity: Annotated[float | None, as_recorded(VISCOSITY, "The kinematic viscosity.")] = None

    def changes(self, setup: Json, session: "Session") -> Json:
        """A traverse keeps these keys under `record`."""
        record = setup.get("record", setup)
        own = {"pressure_kPa": pressure_in_kPa(self.pressure), "viscosity_m2_s": self.viscosity}
        changes: Json = {key: value for key, value in own.items() if value is not None}
        if self.calibration or self.calibration_after or self.probe or self.curve:
            changes |= jsonable(self._conversion(record, session))
        if changes and "record" in setup:
            changes = {"record": record | changes}
        return super().changes(setup, session) | changes

    def _conversion(self, record: Json, session: "Session") -> Json:
        if not record.get("calibration"):
            raise InputError(
                "This record is in m/s and has no voltages, so it takes no calibration or probe."
            )
        calibration, changes = Calibration.model_validate(record["calibration"]), Json()
        warnings = [LabWarning(**each) for each in record.get("cautions", ())]
        drift = Drift.model_validate(record["drift"]) if record.get("drift") else None
        if self.calibration:
            calibration, new = _opened(Path(self.calibration), calibration, session)
            warnings = [*(each for each in warnings if not _came_with_calibration(each)), *new]
        if self.calibration_after:
            later, new = _opened(Path(self.calibration_after), calibration, session)
            drift = Drift.over(later, *_span(session))
            warnings += [each.about("After the run") for each in new]
        if drift:
            started = record.get("started") if record.get("source") else session.header.started
            drift = drift.dated(calibration, started, *_span(session))
            warnings = [each for each in warnings if each.code != "drift_undated"]
            warnings += [] if drift.by_dates else [drift.undated(calibration, started)]
        if self.probe:
            probe = load_probe(self.probe)
            calibration = with_probe(calibration, probe)
            drift = drift and drift.model_copy(update={"after": with_probe(drift.after, probe)})
            changes |= _on_bench(record, probe)
        if self.curve == "king" and not calibration.king:
            raise InputError("This calibration has only a polynomial, so King's law cannot be used.")
        return changes | {
            "calibration": calibration.model_dump(mode="json"),
            "drift": drift and drift.model_dump(mode="json"),
            "curve": (self.curve or record["curve"]) if calibration.king else "polynomial",
            "cautions": list(dict.fromkeys(warnings)),
        }


class VelocityCorrections(RecordCorrections):
    size: Annotated[float | str | None, as_recorded(SIZE)] = None

    def changes(self, setup: Json, session: "Session") -> Json:
        return super().changes(setup, session) | ({} if self.size is None else {"size_m": self.size})


class TraverseCorrections(Exclusions, RecordCorrections):
    wall_offset: Annotated[float | str | None, as_recorded(WALL_OFFSET)] = None
    kappa: Annotated[float | None, as_recorded(KAPPA_FIELD)] = None
    log_intercept: Annotated[float | None, as_recorded(INTERCEPT_FIELD)] = None
    chord: Annotated[float | str | None, as_recorded(CHORD)] = None
    free_stream: Annotated[float | None, as_recorded(FREE_STREAM)] = None

    def changes(self, setup: Json, session: "Session") -> Json:
        if self.chord and setup["kind"] != "wake":
            raise InputError("--chord applies only to a wake, and this is a boundary layer. Leave it out.")
        offset = None if self.wall_offset is None else offset_mm(self.wall_offset)
        if setup["kind"] == "wake" and (offset == "fit" or self.kappa or self.log_intercept):
            raise InputError(NO_WALL)
        own = {
            "wall_offset_mm": offset,
            "kappa": self.kappa,
            "log_intercept": self.log_intercept,
            "chord_m": self.chord,
            "free_stream_m_s": self.free_stream,
        }
        return super().changes(setup, session) | {key: new for key, new in own.items() if new is not None}


def _opened(path: Path, used: Calibration, session: "Session") -> tuple[Calibration, list[LabWarning]]:
    from daq_app.hotwire.calibration.sources import open_calibration  # it replays sessions itself

    calibration, warnings = open_calibration(path)
    if calibration.simulated and not session.header.simulated:
        raise InputError(f"{path} is a simulated calibration, and cannot serve a measured record.")
    held = [event.data["resistance_ohm"] for event in session.events if event.kind == "overheat_set"]
    calibration, more = for_the_record(calibration, used, held[-1] if held else None)
    return calibration, [*warnings, *more]


def _came_with_calibration(warning: LabWarning) -> bool:
    codes = ("foreign_calibration", "not_corrected", "pressure_assumed")
    return warning.code in codes or warning.message.startswith(OF_THE_CALIBRATION)


def _span(session: "Session") -> tuple[float, float]:
    blocks = [event.data for event in session.events if event.kind == "block_taken"]
    if not blocks or math.isclose(blocks[0]["start_s"], blocks[-1]["end_s"]):
        raise InputError("The session has no samples of the velocity yet, so there is no drift to allow for.")
    return blocks[0]["start_s"], blocks[-1]["end_s"]


def _on_bench(record: Json, probe: Probe) -> Json:
    return {"bench": record["bench"] | {"probe": probe.model_dump()}} if record.get("bench") else {}
