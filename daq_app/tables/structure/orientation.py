"""Finds out whether a table's quantities are its columns, as usual, or its rows."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import islice, takewhile, zip_longest
from pathlib import Path

from daq_app.problems import InputError, LabWarning
from daq_app.tables.options import ReadOptions
from daq_app.tables.structure.cell_units import bare_number
from daq_app.tables.structure.cells import VALUES, kind_of
from daq_app.tables.structure.fields import is_time_name
from daq_app.tables.structure.grids import grid_table
from daq_app.tables.structure.table import Row, Rows, Table, no_progress
from daq_app.tables.units import looks_like_unit

MOST_QUANTITIES = 200


Check = Callable[[Table], object]  # raises InputError for a table that will not do


def oriented_table(
    path: Path,
    options: ReadOptions,
    rows: Rows,
    delimiter: str | None,
    texts: Mapping[int, str],
    check: Check | None,
    encoding: str | None = None,
) -> Table:
    """As it stands, unless it is only its rows that have the names that `check` asks for."""
    columns = _transposed(rows(no_progress)) if options.transposed or not options.header_line else []

    def upright() -> Table:
        return grid_table(path, options, rows, delimiter, texts, encoding)

    def turned() -> Table:
        own = replace(options, transposed=True, header_line=None)
        table = grid_table(path, own, lambda _: iter(columns), delimiter and ";", {})
        above = takewhile(lambda cells: not _is_quantity(cells), (cells for _, cells in rows(no_progress)))
        titles = [" ".join(cells).strip() for cells in above]
        return replace(table, delimiter=delimiter, header_line=None, titles=titles)

    if options.transposed and not columns:
        raise InputError(f"--transposed needs up to {MOST_QUANTITIES} rows that each begin with a name.")
    if options.transposed:
        return turned()
    if not columns or check is None:
        return upright()
    # A first column of rising numbers passes for the time, so a row that is named so must outrank it.
    has_time_row = any(map(is_time_name, columns[0][1][:1])) and kind_of(columns[-1][1][0]) in VALUES
    absent = 0.5 if has_time_row else lack(upright, check)
    if not absent or lack(turned, check) >= absent:
        return upright()
    table = turned()
    message = "Each row was read as a quantity and each column as a reading, so “line” means a column."
    return replace(table, warnings=[LabWarning("transposed", message), *table.warnings])


def lack(read: Callable[[], Table], check: Check) -> float:
    """How many of the needed columns are not found."""
    table = None
    try:
        check(table := read())
    except InputError as error:
        return getattr(error, "absent", 0) if table else math.inf
    return 0


def _transposed(rows: Iterable[Row]) -> list[Row]:
    """The columns as rows, without titles and comments; none unless the rows begin with names."""
    first = [cells for _, cells in islice(rows, MOST_QUANTITIES + 1)]
    if len(first) > MOST_QUANTITIES:
        return []
    filled = filter(_is_quantity, first)
    columns = [(number, list(cells)) for number, cells in enumerate(zip_longest(*filled, fillvalue=""), 1)]
    worded = [column for column in columns if _is_all_words(column[1])]
    units = [column for column in worded[1:] if 2 * sum(map(looks_like_unit, column[1])) >= len(column[1])]
    names = next(iter(worded), None)
    readings = [column for column in columns if names and column[0] > names[0] and column not in worded]
    if names is None or sum(any(cells) for number, cells in columns if number < names[0]) > 1:
        return []
    # A column of row numbers may come before the names, and one of symbols or of units after them.
    return [
        (names[0] - 1, names[1]),
        *((names[0], cells) for _, cells in units[:1]),
        *(c for c in readings if any(c[1])),
    ]


def _is_quantity(cells: list[str]) -> bool:
    return sum(bool(cell.strip()) for cell in cells) > 1 and not cells[0].lstrip().startswith(("#", "//"))


def _is_all_words(cells: list[str]) -> bool:
    kinds = {kind_of(bare_number(cell)) for cell in cells}
    return "text" in kinds and kinds.isdisjoint(VALUES)
