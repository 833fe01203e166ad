"""All that the library knows of a probe, as JSON, tables and a figure."""

from dataclasses import dataclass, field
from pathlib import Path

from daq_app.hotwire.calibration.file import Calibration, library_calibrations, load_calibration
from daq_app.hotwire.probes import library
from daq_app.hotwire.probes.checks import probe_warnings, size_misfit
from daq_app.hotwire.probes.library import DRIFT_LIMIT_PERCENT, REFERENCE_C, ColdReading
from daq_app.hotwire.probes.probe import Probe, load_probe
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show
from daq_app.presentation.views import Figure, ResultTable, Series
from daq_app.problems import InputError, LabWarning

DAY_S = 86_400


@dataclass
class ProbeRecord:
    name: str
    is_own: bool  # in the user's library, not built in
    probe: Probe | None = None  # None: its file cannot be read
    readings: tuple[ColdReading, ...] = ()
    calibrations: dict[Path, Calibration] = field(default_factory=dict)
    warnings: list[LabWarning] = field(default_factory=list)

    @property
    def description(self) -> str:
        if self.probe is None:
            return "cannot be read"
        serial = self.probe.serial and f"no. {self.probe.serial}"
        return ", ".join(filter(None, (self.probe.model, serial, self.probe.describe().rpartition(": ")[2])))

    @property
    def remark(self) -> str:
        """What would be a warning, were the probe not one of the paper's."""
        misfit = size_misfit(self.probe) if self.probe else ""
        return "" if misfit in [warning.message for warning in self.warnings] else misfit

    def json(self) -> Json:
        readings = [
            reading.model_dump(mode="json") | {"at_20_C_ohm": ohms, "drift_percent": drift}
            for reading, ohms, drift in self._referred()
        ]
        calibrations = [
            {"file": path, **each.model_dump(mode="json", exclude={"probe"})}
            for path, each in self.calibrations.items()
        ]
        keys = self.probe.model_dump() if self.probe else {}
        return keys | {
            "name": self.name,
            "built_in": not self.is_own,
            "remark": self.remark or None,
            "cold_resistances": readings,
            "calibrations": calibrations,
        }

    def tables(self) -> list[ResultTable]:
        readings = [
            [
                f"{reading.date:%Y-%m-%d %H:%M}",
                f"{reading.resistance_ohm:.4f}",
                f"{reading.air_C:.2f}",
                f"{ohms:.4f}",
                f"{drift:+z.2f}" + " ⚠" * (abs(drift) > DRIFT_LIMIT_PERCENT),
                reading.source,
            ]
            for reading, ohms, drift in self._referred()
        ]
        calibrations = [
            [
                f"{each.date:%Y-%m-%d %H:%M}",
                show(each.overheat),
                *(show(getattr(each.king, constant, None), ".4f") for constant in "abn"),
                show(each.error_percent("king"), ".2f"),
                "{:g} to {:g}".format(*each.velocity_range_m_s),
                "simulated" if each.simulated else "measured",
            ]
            for each in self.calibrations.values()
        ]
        return [
            ResultTable(
                f"Cold resistance of {self.name}, without the leads",
                ["Date", "R (Ω)", "Air (°C)", f"R at {REFERENCE_C:g} °C (Ω)", "Drift (%)", "Source"],
                readings,
            ),
            ResultTable(
                f"Calibrations of {self.name}",
                ["Date", "N", "A (V²)", "B", "n", "Largest error (%)", "U (m/s)", "Data"],
                calibrations,
            ),
        ]

    def figure(self) -> Figure:
        days = [(each.date.timestamp() - self.readings[0].date.timestamp()) / DAY_S for each in self.readings]
        series = [Series("", days, [drift for _, _, drift in self._referred()])] + [
            Series("", [0, max([*days, 1])], [limit, limit], 1, "line", dash=1)
            for limit in (-DRIFT_LIMIT_PERCENT, DRIFT_LIMIT_PERCENT)
        ]
        return Figure(
            "Drift of the cold resistance", "Time since the first reading (days)", "Drift (%)", series
        )

    def _referred(self) -> list[tuple[ColdReading, float, float]]:
        if self.probe is None:
            return []
        ohms = [reading.referred_ohm(self.probe) for reading in self.readings]
        return list(zip(self.readings, ohms, library.drifts_percent(self.probe, self.readings), strict=True))


def probe_record(name: str) -> ProbeRecord:
    """A file that cannot be read is a warning, so that the rest of the library stays in reach."""
    record = ProbeRecord(name, name in library.library_names())
    try:
        record.probe = load_probe(name)
        record.warnings += probe_warnings(record.probe)
        record.readings = library.cold_readings(name)
        record.warnings += library.drift_warnings(record.probe, record.readings)
    except InputError as error:
        record.warnings.append(LabWarning("unreadable", str(error)))
    for path in library_calibrations(name):
        try:
            record.calibrations[path] = load_calibration(path)
        except InputError as error:
            record.warnings.append(LabWarning("unreadable", str(error)))
    return record
