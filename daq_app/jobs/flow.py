"""The jobs on tables of velocities: a calibration's points, and profiles."""

from collections.abc import Sequence, Set
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from daq_app.hotwire.calibration.file import pressure_in_kPa, save_calibration
from daq_app.hotwire.calibration.fit import CalibrationFit
from daq_app.hotwire.calibration.results import calibration_json, calibration_tables
from daq_app.hotwire.calibration.table import calibrate_table, parse_lines, table_conditions
from daq_app.hotwire.options import VISCOSITY
from daq_app.hotwire.profile.folder import reduce_folder
from daq_app.hotwire.profile.options import CHORD, INTERCEPT_FIELD, KAPPA_FIELD, WALL_OFFSET, offset_mm
from daq_app.hotwire.profile.plan import parse_positions
from daq_app.hotwire.profile.reduction import Kind, Method, Offset, Station
from daq_app.hotwire.profile.results import point_table, profile_tables, profiles_json
from daq_app.hotwire.profile.table import reduce_table, write_profiles
from daq_app.hotwire.record_names import is_folder
from daq_app.jobs.job import OVERWRITE, Outcome, TableJob, TableOptions, claimed
from daq_app.jobs.logs import Conversion
from daq_app.options.fields import Flag, Length, Listed, Number, ProbeName
from daq_app.physics.wall_fit import INTERCEPT, KAPPA, LogLaw
from daq_app.plans.flow import Calibrate, Traverse
from daq_app.plans.pitot import PitotOptions
from daq_app.problems import LabWarning
from daq_app.tables.options import Progress, no_progress

_CALIBRATE, _TRAVERSE = Calibrate.kinds(), Traverse.kinds()
Profiles = tuple[list[Station], list[LabWarning]]


class CalibrationTable(TableOptions):
    """The options that `cta calibrate` has beside those of a run."""

    wire_temperature: Annotated[
        float | None,
        Number("&Wire", "For a table: in place of probe and overheat.", unit="°C", empty="From probe and N"),
    ] = None
    air_temperature: Annotated[
        float | None,
        Number("&Air", "The air's temperature, where a table has none.", unit="°C", empty="From the table"),
    ] = None
    exclude: Annotated[
        str | Sequence[int] | Set[int] | None,
        Listed("Exclude", "Leave out these lines of the table, such as 2,3,7-9.", metavar="LINES"),
    ] = None
    gain: Annotated[
        float | None,
        Number("Gain", "Of a signal conditioner: the table holds G (E − offset).", metavar="G", empty="1"),
    ] = None
    offset: Annotated[
        float | None, Number("Offset", "A signal conditioner's offset.", unit="V", empty="0")
    ] = None


class CtaCalibrate(TableJob, PitotOptions, CalibrationTable):
    """`cta calibrate`: fit King's law and a polynomial to a table, or to a folder of records."""

    probe: Annotated[
        str | Path | None, ProbeName("&Probe", "The probe that the table was measured with.")
    ] = None
    overheat: Annotated[
        float | None, replace(_CALIBRATE["overheat"], label="&Overheat N", empty="Optional")
    ] = None
    series_resistance: Annotated[float, replace(_CALIBRATE["series_resistance"], label="Series &R")] = (
        Calibrate.default_of("series_resistance")
    )
    min_velocity: Annotated[float | None, _CALIBRATE["min_velocity"]] = None
    reference_uncertainty: Annotated[
        float, replace(_CALIBRATE["reference_uncertainty"], label="Reference ±")
    ] = Calibrate.default_of("reference_uncertainty")
    save: Annotated[str | Path | None, replace(_CALIBRATE["save"], also="out")] = None
    overwrite: Annotated[bool, OVERWRITE] = False

    def run(self, table: Path, /, progress: Progress = no_progress) -> Outcome[CalibrationFit]:
        save = claimed(self.save, self.overwrite)
        conditions = table_conditions(
            str(self.probe or ""),
            self.overheat,
            self.wire_temperature,
            self.air_temperature,
            self.series_resistance,
            gain=self.gain,
            offset_V=self.offset,
            pressure_kPa=pressure_in_kPa(self.pressure),
            reference_percent=self.reference_uncertainty,
        )
        excluded = parse_lines(str(self.exclude)) if self.exclude else ()
        fit = calibrate_table(
            table, conditions, self.read_options(), self.min_velocity, excluded, self.pitot_reading()
        )
        if save and fit.calibration:
            save_calibration(save, fit.calibration)
        hint = f"The calibration is saved as {save}" if save else "To keep this calibration, add --save FILE."
        return Outcome(fit, calibration_json(fit) | {"saved_as": save}, calibration_tables(fit), hint)


class CtaProfile(TableJob, Conversion):
    """`cta profile`: thicknesses, skin friction and drag from a table of profiles or a folder of records."""

    kind: Annotated[Kind, _TRAVERSE["kind"]]
    viscosity: Annotated[float | None, replace(VISCOSITY, empty="Air at 20 °C")] = None
    chord: Annotated[float | str | None, CHORD] = None
    free_stream: Annotated[
        float | None,
        Number(
            "Free stream",
            "The velocity far upstream: for a near wake's drag, and for velocities given as ratios.",
            unit="m/s",
            empty="Optional",
            above=0,
        ),
    ] = None
    half: Annotated[
        bool | None,
        Flag(
            "Wake",
            "Mirror a wake about y = 0, or never. By default as its points suggest.",
            opposite="whole",
            empty="As its points suggest",
            offers={True: "Half: mirror it", False: "Whole"},
        ),
    ] = None
    wall_offset: Annotated[float | str, WALL_OFFSET] = "0"
    kappa: Annotated[float, KAPPA_FIELD] = KAPPA
    log_intercept: Annotated[float, INTERCEPT_FIELD] = INTERCEPT
    wire_length: Annotated[
        float | str | None,
        Length(
            "Wire's length",
            "To give it in wall units: in m, or as in 1.25mm.",
            empty="Optional",
            above=0,
            most=0.1,
            remedy="For millimetres, write 1.25mm.",
        ),
    ] = None
    positions: Annotated[
        str | Sequence[float] | None,
        replace(
            _TRAVERSE["positions"],
            help="In mm, for a folder whose names only number the records.",
            empty="From the names",
        ),
    ] = None
    overwrite: Annotated[bool, OVERWRITE] = False

    def run(self, table: Path, /, progress: Progress = no_progress) -> Outcome[Profiles]:
        csv, chord_m = claimed(self.to, self.overwrite), None if self.chord is None else float(self.chord)
        offset, wire_m = (
            offset_mm(self.wall_offset),
            None if self.wire_length is None else float(self.wire_length),
        )
        offset_m: Offset = "fit" if offset == "fit" else offset / 1e3
        layer = offset_m, LogLaw(self.kappa, self.log_intercept), wire_m
        method = Method(self.kind, self.viscosity, chord_m, self.free_stream, self.half, *layer)
        if is_folder(table):
            positions = parse_positions(self.positions) if self.positions else ()
            stations, warnings = reduce_folder(
                table, self.record_plan(), method, self.read_options(), positions, progress
            )
        else:
            self.refuse("a folder of records", "calibration", "positions", "air_temperature", "pressure")
            stations, warnings = reduce_table(table, method, self.read_options())
        if csv:
            write_profiles(csv, stations, self.decimal_comma)
        shown = [*profile_tables(stations), *map(point_table, stations if is_folder(table) else ())]
        return Outcome((stations, warnings), profiles_json(stations, warnings), shown)
