"""A calibration's points from a folder that holds one record for each velocity."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from daq_app.hotwire.calibration.pitot_table import PITOT_COLUMN
from daq_app.hotwire.record_names import VELOCITY, Record, are_counted, left_out, named_records
from daq_app.hotwire.wire_logs import AIR_COLUMN, TIME_COLUMN, VOLTAGE_COLUMN, has_no_header
from daq_app.problems import InputError, LabWarning
from daq_app.tables import ColumnChoiceError, Columns, ReadOptions, read_columns
from daq_app.tables.formats.opening import open_table
from daq_app.tables.units import Array, convert, quantity_of, tidy_unit


def read_folder(folder: Path, options: ReadOptions, is_pitot: bool = False) -> tuple[Columns, list[str]]:
    """The records' means, slowest first, and a label for each. The points are numbered from 1.

    With `is_pitot`, a bare number in a name is a Pitot tube's reading.
    """
    records, said = named_records(folder, VELOCITY)
    own = replace(options, units={key: unit for key, unit in options.units.items() if key != "velocity"})
    means, units, warnings = [], dict[str, str](), {warning.code: warning for warning in said}
    unread: dict[Record, InputError] = {}
    for record in records:
        try:
            read = _read(record.path, own)
        except InputError as error:
            unread[record] = error
            continue
        means.append({name: _mean(values) for name, values in read.values.items()})
        units |= read.units
        warnings = {warning.code: warning for warning in read.warnings} | warnings  # each kind once
    if unread:
        if len(unread) >= len(means):
            raise next(iter(unread.values()))
        names, first = [record.path.name for record in unread], next(iter(unread.values()))
        warnings["unread"] = left_out(names, "they cannot be read", f" {first}")
        records = [record for record in records if record not in unread]
    values = {name: np.array([each.get(name, math.nan) for each in means]) for name in units}
    if "pitot" not in values or (quantity_of(records[0].number.unit) == "velocity" and not is_pitot):
        name, unit = _meaning(records, options, is_pitot, warnings)
        units[name] = {"velocity": "m/s", "pressure": "Pa", "length": "mm"}.get(quantity_of(unit) or "", unit)
        numbers = (convert(np.array(r.number.value), r.number.unit or unit, units[name]) for r in records)
        values = {key: each for key, each in values.items() if key != "pitot"} | {name: np.array([*numbers])}
    table = Columns(values, units, np.arange(1, len(records) + 1), list(warnings.values()))
    return table, [f"file {number}, {record.path.name}" for number, record in enumerate(records, 1)]


def _meaning(
    records: list[Record], options: ReadOptions, is_pitot: bool, warnings: dict[str, LabWarning]
) -> tuple[str, str]:
    """What the names hold, and in which unit."""
    first, given = records[0].number, options.units.get("pitot") or options.units.get("velocity") or ""
    if unit := first.unit or tidy_unit(given):
        return "velocity" if quantity_of(unit) == "velocity" else "pitot", unit
    if is_pitot or re.fullmatch("(?i)dp|q|pitot", first.label):
        return "pitot", ""
    span = f"from {first.value:g} to {records[-1].number.value:g}"
    if are_counted(records):
        message = f"The names count {span}, which was taken as m/s. If it is not: {VELOCITY.advice}"
        warnings["names_count"] = LabWarning("names_count", message)
    else:
        message = f"The names, {span}, were read in m/s. If they are pressures, give --unit pitot=UNIT."
        warnings["names_unit"] = LabWarning("names_unit", message)
    return "velocity", "m/s"


def _read(path: Path, options: ReadOptions) -> Columns:
    """Without a header, the voltage is the only column, or the one after the time."""
    wanted = (VOLTAGE_COLUMN, AIR_COLUMN, replace(PITOT_COLUMN, required=False))
    try:
        return read_columns(path, wanted, options)
    except ColumnChoiceError as error:
        if options.columns or "voltage" not in error.columns:
            raise
        if not has_no_header(error, options):  # as a log, whose time is no candidate for the voltage
            log = read_columns(path, (TIME_COLUMN, *wanted), options)
            return replace(log, units={name: unit for name, unit in log.units.items() if name != "time"})
    number = min(len(open_table(path, options).fields), 2)
    record = read_columns(path, wanted, replace(options, columns={"voltage": str(number)}))
    message = f"The files have no header, so column {number} was taken as the voltage. See --column."
    return replace(record, warnings=[LabWarning("voltage_assumed", message), *record.warnings])


def _mean(values: Array) -> float:
    return float(np.nanmean(values)) if np.isfinite(values).any() else math.nan
