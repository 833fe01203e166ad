"""A record that was written along one row, or a row for each channel, as LabVIEW and MATLAB may."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path

from daq_app.problems import LabWarning
from daq_app.tables import limits
from daq_app.tables.formats.decoding import LENIENT
from daq_app.tables.options import Progress, ReadOptions
from daq_app.tables.structure.cells import kind_of
from daq_app.tables.structure.grids import grid_table
from daq_app.tables.structure.table import Row, Table

MOST_ROWS, MOST_TITLES, FEWEST_IN_A_LONE_ROW = 8, 50, 32


def long_row_table(path: Path, options: ReadOptions, encoding: str, start: bytes) -> Table | None:
    """None unless the rows are too long for a table's, or the file is a single row of numbers."""
    lengths = [len(line) for line in start.splitlines() if line.strip()]
    is_lone = len(lengths) == 1
    if not (is_lone or max(lengths, default=0) > 2 * limits.COLUMNS) or options.header_line:
        return None
    if path.stat().st_size > limits.LONG_ROWS_BYTES:
        return None
    with path.open(encoding=encoding, errors=LENIENT) as file:
        lines = list(islice(filter(str.strip, file), MOST_ROWS + MOST_TITLES + 1))
    if not lines:
        return None
    last = lines[-1][:1000]
    delimiter = options.delimiter or next((d for d in ("\t", ";", ", ", " ") if last.count(d) > 9), ",")
    cell = re.compile(
        r"\S+"
        if delimiter == " "
        else rf"(?:^|(?<={re.escape(delimiter[0])}))[^{re.escape(delimiter[0])}\n]*"
    )
    fewest = FEWEST_IN_A_LONE_ROW if is_lone else limits.COLUMNS
    titles = [line.strip() for line in lines if line.count(delimiter[0]) < fewest]
    records = lines[len(titles) :]
    if not 0 < len(records) <= MOST_ROWS or any(
        kind_of(found[0]) == "text" for line in records for found in islice(cell.finditer(line), 1, 9)
    ):
        return None

    def rows(progress: Progress) -> Iterator[Row]:
        columns = zip_longest(*((found[0].strip() for found in cell.finditer(line)) for line in records))
        return enumerate(([each or "" for each in cells] for cells in columns), 1)

    table = grid_table(path, options, rows, "," if delimiter[0] == "," else ";", {})
    message = "The record runs along a row, which was read as a column, so “line” means a place in the row."
    warnings = [LabWarning("transposed", message), *table.warnings]
    return replace(table, encoding=encoding, warnings=warnings, titles=titles)
