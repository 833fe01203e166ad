"""A calibration from a table of velocities and voltages."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from daq_app.hotwire.calibration.file import Conditions
from daq_app.hotwire.calibration.fit import CalibrationFit, CalibrationPoint, are_swapped, fit_calibration
from daq_app.hotwire.calibration.folder import read_folder
from daq_app.hotwire.calibration.pitot_table import AIR_COLUMNS, PITOT_COLUMN, with_velocities
from daq_app.hotwire.pitot import PitotReading
from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.record_names import VELOCITY, is_folder, named_records
from daq_app.hotwire.record_times import middle_time
from daq_app.hotwire.wire_logs import AIR_COLUMN, VOLTAGE_COLUMN, is_marked_simulated, read_or_take_in_order
from daq_app.physics.hot_wire import Array
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError, LabWarning
from daq_app.tables import Column, ColumnChoiceError, Columns, ReadOptions, read_columns
from daq_app.tables.meanings.matching import fit_of
from daq_app.tables.meanings.own_columns import own_columns
from daq_app.tables.messages import naming
from daq_app.tables.toml_files import validate
from daq_app.tables.units import quantity_of

COLUMNS = (
    Column("velocity", "m/s", ("U", "v", "w", "speed", "air velocity", "airspeed")),
    VOLTAGE_COLUMN,
    AIR_COLUMN,
)


def table_conditions(
    probe: str | None,
    overheat: float | None,
    wire_C: float | None,
    air_C: float | None,
    series_ohm: float = 0.0,
    **others: float | None,
) -> Conditions:
    """What the user says of how a table was measured. `others` are further keys of Conditions."""
    mounted = load_probe(probe) if probe else None
    if mounted and overheat is not None:
        mounted.check_overheats((overheat,))
    keys: Json = {"overheat": overheat, "wire_temperature_C": wire_C, "air_temperature_C": air_C}
    keys |= {key: value for key, value in others.items() if value is not None}
    return validate(
        keys | {"probe": mounted, "series_resistance_ohm": series_ohm}, Conditions, "The calibration"
    )


def parse_lines(text: str) -> list[range]:
    """Such as `2,3,7-9`."""
    parts = re.split(r"[,;\s]+", re.sub(r"\s*[-–]\s*", "-", text.strip(" ,;")))
    if not all(re.fullmatch(r"[0-9]{1,9}(-[0-9]{1,9})?", part) for part in parts):
        raise InputError(f"--exclude takes the numbers of lines, such as 2,3,7-9; got “{text}”.")
    ends = ([int(end) for end in part.split("-")] for part in parts)
    return [range(min(both), max(both) + 1) for both in ends]


def calibrate_table(
    path: Path,
    conditions: Conditions,
    options: ReadOptions,
    lowest_m_s: float | None = None,
    excluded: Sequence[range] = (),
    reading: PitotReading = PitotReading(),  # noqa: B008  # it is frozen
) -> CalibrationFit:
    """From a table, or a folder with a file for each velocity. One that gives none is an InputError."""
    is_pitot = reading.is_asked_for or "pitot" in options.columns
    table, labels = (read_folder if is_folder(path) else _read_table)(path, options, is_pitot)
    if "velocity" not in table.values:
        with naming(path):
            table, conditions = with_velocities(table, reading, conditions)
    elif reading.is_asked_for:
        raise InputError(f"{path} gives velocities, and no Pitot readings. Leave the --pitot options out.")
    files = [record.path for record in named_records(path, VELOCITY)[0]] if is_folder(path) else [path]
    if date := middle_time(files, options):
        conditions = conditions.model_copy(update={"date": date, "is_dated": True})
    own = [] if is_folder(path) else own_columns(path, table, options, ["excluded"])
    excluded = [
        *excluded,
        *(range(n, n + 1) for n, cells in zip(table.lines.tolist(), own, strict=False) if cells),
    ]
    for lines in excluded:
        if not any(line in lines for line in table.lines.tolist()):
            raise InputError(
                f"--exclude {lines[0]}: {path} has no point there. Its points are numbered "
                f"{table.lines[0]} to {table.lines[-1]}, as in the table of points."
            )

    def points_of(velocities: Array, voltages: Array) -> list[CalibrationPoint]:
        others = (table.values.get(name, np.full(len(labels), math.nan)) for name in ("temperature", "pitot"))
        rows = np.column_stack([velocities, conditions.unconditioned(voltages), *others]).tolist()
        points = []
        for label, line, (velocity, voltage, air, Pa) in zip(labels, table.lines.tolist(), rows, strict=True):
            is_excluded = velocity < (lowest_m_s or -math.inf) or any(line in lines for lines in excluded)
            points.append(CalibrationPoint(label, velocity, voltage, air, excluded=is_excluded, pitot_Pa=Pa))
        return points

    velocities, voltages, warnings = table.values["velocity"], table.values["voltage"], table.warnings
    if are_swapped(points_of(velocities, voltages)):
        warnings, velocities, voltages = _swapped(path, table), voltages, velocities
    conditions = conditions.model_copy(update={"simulated": is_marked_simulated(table)})
    fit = fit_calibration(points_of(velocities, voltages), conditions, warnings)
    if fit.calibration is None:
        raise InputError(" ".join([f"{path}: {fit.problem}", *(warning.message for warning in fit.warnings)]))
    return fit


def _read_table(path: Path, options: ReadOptions, is_pitot: bool) -> tuple[Columns, list[str]]:
    """Velocities that the table has are preferred to its pressures, unless those are asked for."""
    by_pitot = (*AIR_COLUMNS, PITOT_COLUMN, VOLTAGE_COLUMN, AIR_COLUMN)
    try:
        table = read_or_take_in_order(path, by_pitot if is_pitot else COLUMNS, options)
    except ColumnChoiceError as error:
        if is_pitot or not any(
            fit_of(PITOT_COLUMN, f)[0] or quantity_of(f.unit) == "pressure" for f in error.fields
        ):
            raise
        table = read_columns(path, by_pitot, options)
    return table, [f"line {line}" for line in table.lines]


def _swapped(path: Path, table: Columns) -> list[LabWarning]:
    """An order that was only assumed is turned round. Headers that say otherwise are the user's to mend."""
    others = [warning for warning in table.warnings if warning.code != "columns_assumed"]
    if len(others) < len(table.warnings):
        message = (
            f"{path} has no header, and its columns are swapped from the default order: HeatBench took "
            "column 1 as voltage and column 2 as velocity, as only that fits a hot wire."
        )
        return [LabWarning("columns_swapped", message), *others]
    low, high = np.nanmin(table.values["voltage"]), np.nanmax(table.values["voltage"])
    raise InputError(
        f"{path}: the columns of velocity and voltage are evidently swapped. The voltage would run from "
        f"{low:g} to {high:g} V, and the points fit a hot wire only the other way round. Exchange the "
        "headers, or say which is which with --column velocity=NUMBER --column voltage=NUMBER."
    )
