"""How a file is understood, for showing before it is read."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from daq_app.presentation.notation import show
from daq_app.problems import InputError, LabWarning
from daq_app.tables.formats.opening import open_table
from daq_app.tables.meanings.columns import pick_columns
from daq_app.tables.meanings.logs import Log
from daq_app.tables.meanings.matching import Column
from daq_app.tables.meanings.selection import TIME, Pick
from daq_app.tables.messages import LineWarnings, naming
from daq_app.tables.options import ReadOptions
from daq_app.tables.structure.table import Table


@dataclass(frozen=True)
class Use:
    name: str
    unit: str  # in the file
    reading: str  # what the first rows come to


@dataclass(frozen=True)
class Preview:
    table: Table | None = None
    uses: dict[int, Use] = field(default_factory=dict)  # by the column's index
    warnings: list[LabWarning] = field(default_factory=list)
    problem: str | None = None  # what keeps the file from being read


def preview(
    path: Path,
    options: ReadOptions,
    wanted: Sequence[Column],
    check_log: Callable[[Log], list[LabWarning]] | None = None,
) -> Preview:
    """With `check_log`, all channels are read against time; without, only the wanted columns."""
    try:
        table = open_table(path, options, lambda sheet: _understand(sheet, wanted, check_log))
    except InputError as error:
        return Preview(problem=str(error))
    try:
        with naming(path):
            return _understand(table, wanted, check_log)
    except InputError as error:
        return Preview(table, next(_partial_uses(table, wanted, bool(check_log)), {}), problem=str(error))


def _understand(
    table: Table, wanted: Sequence[Column], check_log: Callable[[Log], list[LabWarning]] | None
) -> Preview:
    uses: dict[int, Use] = {}
    if check_log or any(column.name == TIME and column.required for column in wanted):
        log = Log(table, wanted, others=bool(check_log))
        picks, warnings = log.picks, [*log.warnings, *(check_log(log) if check_log else ())]
        for clock in filter(None, (trace.clock for trace in log.traces)):
            uses |= {part.index: Use(TIME, part.unit, "part of the time") for part in clock.columns.fields}
            uses[clock.columns.time.index] = Use(TIME, clock.columns.time.unit, clock.description)
    else:
        picks, selection = pick_columns(table, wanted)
        warnings = [*table.warnings, *selection.warnings]
        uses |= {f.index: Use(name, "", table.sample.texts(f)[0]) for name, f in selection.texts.items()}
    uses |= {pick.field.index: Use(pick.name, pick.field.unit, _first_reading(table, pick)) for pick in picks}
    return Preview(table, uses, warnings)


def _partial_uses(table: Table, wanted: Sequence[Column], is_log: bool) -> Iterator[dict[int, Use]]:
    """What is clear in spite of a problem, found by asking for less and less."""
    lenient = replace(table.options, text_as_missing=True)
    optional = [replace(column, required=column.name == TIME and column.required) for column in wanted]
    chosen = [column for column in optional if column.name in (*lenient.columns, TIME)]
    for options in (lenient, replace(lenient, interval_s=1.0)):
        for columns in (optional, chosen):
            try:
                yield _understand(
                    replace(table, options=options), columns, (lambda _: []) if is_log else None
                ).uses
            except InputError:
                continue


def _first_reading(table: Table, pick: Pick) -> str:
    values = pick.values(table, table.sample, LineWarnings())
    good = values[np.isfinite(values)]
    return f"{show(good[0], '.7g')} {pick.unit}".strip() if len(good) else "missing"
