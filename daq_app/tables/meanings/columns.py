"""Reads the columns that a command wants, in the units in which it wants them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from daq_app.problems import LabWarning
from daq_app.tables.formats.opening import READINGS_SHEET, open_table
from daq_app.tables.meanings.logs import Block, Log, NoTimeError, open_log
from daq_app.tables.meanings.matching import Column
from daq_app.tables.meanings.selection import TIME, Pick, Selection
from daq_app.tables.messages import LineWarnings, naming, quoted
from daq_app.tables.options import Progress, ReadOptions
from daq_app.tables.structure.fields import Field
from daq_app.tables.structure.table import Lines, Table, no_progress
from daq_app.tables.units import Array

SIMULATED = LabWarning("simulated", "The table holds simulated data, not measurements.")
OWN_READINGS = {"start (s)", "end (s)", "excluded"}  # the last headers of `export --what readings`


@dataclass(frozen=True)
class Columns:
    values: dict[str, Array]  # NaN is a missing reading; an optional column that is absent has no entry
    units: dict[str, str]
    lines: Lines  # of each row in the file, from 1
    warnings: list[LabWarning]
    fields: dict[str, Field] = field(default_factory=dict)  # the file's column behind each name
    texts: dict[str, list[str]] = field(default_factory=dict)  # the wanted columns of words
    unused: list[Field] = field(default_factory=list)
    unused_texts: dict[int, list[str]] = field(default_factory=dict)  # their words, by the field's index
    titles: list[str] = field(default_factory=list)  # the sheet's name, and the lines above the data


def read_columns(
    path: Path, wanted: Sequence[Column], options: ReadOptions | None = None, progress: Progress | None = None
) -> Columns:
    """A column named `time` comes as seconds that never decrease, however the file writes them."""
    options, progress = options or ReadOptions(), progress or no_progress
    if time := next((column for column in wanted if column.name == TIME), None):
        with suppress(*(() if time.required else (NoTimeError,))):
            return _gathered(open_log(path, options, wanted, others=False, progress=progress), progress)
    table = open_table(path, options, lambda sheet: pick_columns(sheet, wanted), progress, READINGS_SHEET)
    with naming(path, table.sheet):
        picks, selection = pick_columns(table, wanted)
        worded = [*selection.texts.values(), *(f for f in selection.fields if f.kind == "text")]
        texts: dict[Field, list[str]] = {column: [] for column in worded}
        warnings, lines = LineWarnings(), []
        parts: dict[str, list[Array]] = {pick.name: [] for pick in picks}
        for chunk in table.chunks(warnings, progress):
            lines.append(chunk.lines)
            for pick in picks:
                parts[pick.name].append(pick.values(table, chunk, warnings))
            for column, cells in texts.items():
                cells += map(str.strip, chunk.texts(column))
    progress(1.0)
    return Columns(
        {name: np.concatenate(arrays) for name, arrays in parts.items()},
        {pick.name: pick.unit for pick in picks},
        np.concatenate(lines),
        [*table.warnings, *selection.warnings, *warnings.gathered(), *[SIMULATED] * table.simulated],
        {pick.name: pick.field for pick in picks} | selection.texts,
        {name: texts[column] for name, column in selection.texts.items()},
        selection.fields,
        {column.index: texts[column] for column in selection.fields if column in texts},
        [*filter(None, [table.sheet]), *table.titles],
    )


def read_channels(
    path: Path,
    names: Sequence[str] = (),
    options: ReadOptions | None = None,
    progress: Progress | None = None,
) -> Columns:
    """`time`, and every channel of a log or those named, in the laboratory's units."""
    progress = progress or no_progress
    return _gathered(open_log(path, options, only=names, progress=progress), progress)


def pick_columns(table: Table, wanted: Sequence[Column]) -> tuple[list[Pick], Selection]:
    selection = Selection(table, wanted)
    selection.refuse_other_names()
    picks = selection.wanted()
    if {each.header for each in table.fields} >= OWN_READINGS:
        selection.warnings[:] = [each for each in selection.warnings if each.code != "column_ignored"]
    if re.search("amended|corrected|not zeroed", table.note):
        selection.warnings.append(LabWarning("export_note", f"The table's note says: {table.note}."))
    for zones in (f for f in selection.fields if f.names_zones):
        if len(names := list(dict.fromkeys(table.sample.texts(zones)))) > 1:
            message = f"Several blocks of rows were read as one table: {', '.join(map(quoted, names[:8]))}."
            selection.warnings.append(LabWarning("blocks_joined", message))
    return picks, selection


def _gathered(log: Log, progress: Progress) -> Columns:
    """Channels with times of their own are merged: each is missing at the times of the others."""
    by_trace: dict[int, list[Block]] = {}
    for block in log.blocks(progress):
        by_trace.setdefault(block.trace, []).append(block)
    rows = {number: np.concatenate([block.rows for block in blocks]) for number, blocks in by_trace.items()}
    lines = np.concatenate([block.lines for blocks in by_trace.values() for block in blocks])
    times = np.concatenate([part[:, 0] for part in rows.values()])
    if len(rows) > 1:
        times, firsts = np.unique(times, return_index=True)
        lines = lines[firsts]
    values = {TIME: times} | {pick.name: np.full(len(times), np.nan) for pick in log.picks}
    for number, part in rows.items():
        places = times.searchsorted(part[:, 0]) if len(rows) > 1 else slice(None)
        for column, pick in enumerate(log.traces[number].picks, 1):
            values[pick.name][places] = part[:, column]
    units = {TIME: "s"} | {pick.name: pick.unit for pick in log.picks}
    warnings = [*log.warnings, *[SIMULATED] * log.table.simulated]
    return Columns(values, units, lines, warnings, {pick.name: pick.field for pick in log.picks})
