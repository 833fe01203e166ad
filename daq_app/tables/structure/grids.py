"""Makes a table of rows of cells, from a text file or a sheet."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import chain
from pathlib import Path

from daq_app.problems import InputError, LabWarning
from daq_app.tables import limits
from daq_app.tables.formats.plain_runs import PlainRuns
from daq_app.tables.messages import LineWarnings, quoted
from daq_app.tables.options import Progress, ReadOptions
from daq_app.tables.structure.body import Body
from daq_app.tables.structure.cell_units import bare_numbers, borrows_its_unit, without_units
from daq_app.tables.structure.cells import VALUES, decimal_marks
from daq_app.tables.structure.fields import Field
from daq_app.tables.structure.headings import fields_of, read_headings
from daq_app.tables.structure.layout import Layout, Line, find_layout
from daq_app.tables.structure.side_boxes import box_columns
from daq_app.tables.structure.stamps import DATE_ORDERS, day_number, match_stamp, moment_of
from daq_app.tables.structure.table import (
    ZONE,
    Chunk,
    Row,
    Rows,
    Table,
    chunk_of,
    first_rows,
    no_progress,
)
from daq_app.tables.structure.zones import find_zones

_START_LABEL = re.compile(
    r"(?i)^(?:(?:start(?:ed)?|zeit|begin|recorded|acquired|created|date|datum|time|stamp|t0|at|on|and)"
    r"[\s_/]*)+[:=\s]+"
)


def grid_table(
    path: Path,
    options: ReadOptions,
    rows: Rows,
    delimiter: str | None,
    texts: Mapping[int, str],
    encoding: str | None = None,
) -> Table:
    """`texts` are the first lines of a text file, unsplit. With its `encoding`, it is read faster."""
    is_large = bool(encoding) and path.stat().st_size > limits.PLAIN_FROM_BYTES
    sample = first_rows((row for row in rows(no_progress) if row[0] >= (options.header_line or 0)), is_large)
    if options.header_line and (not sample or sample[0][0] != options.header_line):
        raise InputError(f"line {options.header_line} is blank or beyond the end. Check --header-line.")
    if not is_large and (box := box_columns(sample)):
        return _without_box(grid_table(path, options, _blanked(rows, box), delimiter, {}), sample, box)
    bare = list(
        zip((number for number, _ in sample), without_units([cells for _, cells in sample]), strict=True)
    )
    layout = find_layout(bare, options.header_line, texts, delimiter == " ")
    headings = read_headings(layout, options)
    width = max(len(headings.names), layout.shape.width) if headings.line else _widest(bare, layout)
    limits.check_width(width)

    among = (
        Line.of(row) for row in bare if row[0] > layout.first_line and not row[1][0].strip()[:1].isdigit()
    )
    zones = find_zones(layout, headings.line, [line for line in among if not layout.shape.fits(line)])

    def new_body(warnings: LineWarnings) -> Body:
        return Body(layout, headings.line, width, delimiter == " ", options, warnings, zones)

    def chunks(warnings: LineWarnings, progress: Progress) -> Iterator[Chunk]:
        body = new_body(warnings)
        runs: Iterable[Chunk | Iterator[Row]]
        if encoding and delimiter and is_large:
            plain = PlainRuns(fields, delimiter, decimal, body.is_all_data)
            runs = plain.read(path, encoding, layout.first_line, progress)
        else:
            runs = [rows(progress)]
        return body.chunks(runs)

    first = chunk_of(list(new_body(LineWarnings()).rows(sample)), width + bool(zones))
    if not len(first.lines):
        raise InputError("no rows of readings were found below the header. Check --header-line.")
    fields = fields_of(headings, Chunk(first.lines, first.columns[:width]))
    added = [Field(width, ZONE, ZONE, "", "text", is_bookkeeping=True, names_zones=True)] if zones else []
    warnings = LineWarnings()
    if layout.passed_over:
        message = "numbers above the table were not read. If they are the data, give --header-line."
        warnings.add("rows_skipped", message, *layout.passed_over)
    for field in fields:
        if field.kind == "number" and field.unit and borrows_its_unit(field, first.texts(field)):
            warnings.add("unit_assumed", f"In {field}, numbers without a unit were read in {field.unit}.")
    cells = chain.from_iterable(first.texts(field) for field in fields if field.kind == "number")
    decimal = options.decimal or find_decimal(bare_numbers(list(cells)), delimiter, warnings)
    return Table(
        path,
        options,
        [*fields, *added],
        first,
        chunks,
        "text",
        decimal,
        delimiter=delimiter,
        header_line=headings.line,
        started=start_in_title(layout.preamble, options),
        warnings=warnings.gathered(),
        titles=[
            " ".join(filter(None, line.cells)) for line in layout.preamble if line.number != headings.line
        ],
    )


def _blanked(rows: Rows, box: Sequence[int]) -> Rows:
    return lambda progress: (
        (number, ["" if index in box else cell for index, cell in enumerate(cells)])
        for number, cells in rows(progress)
    )


def _without_box(table: Table, sample: Sequence[Row], box: Sequence[int]) -> Table:
    """Its lines count as titles, which may state a sampling rate or the air's density."""
    lines = (" ".join(cells[i] for i in box if i < len(cells)).strip() for _, cells in sample)
    titles = list(filter(None, lines))
    message = f"The box beside the table, from {quoted(titles[0])} on, was not read as columns."
    warnings = [*table.warnings, LabWarning("box_skipped", message)]
    return replace(table, titles=[*table.titles, *titles], warnings=warnings)


def find_decimal(cells: Sequence[str], delimiter: str | None, warnings: LineWarnings) -> str:
    sure, unsure = decimal_marks(cells[:: 1 + len(cells) // 20_000])
    if sure:
        return sure.most_common(1)[0][0]
    # Where a comma might as well set off thousands, the point is assumed, and such a cell is then queried.
    if delimiter in (",", None) or unsure[","] <= unsure["."]:
        return "."
    if delimiter != ";":
        warnings.add(
            "decimal_assumed",
            "Commas were read as decimal marks. For thousands, give --decimal point.",
        )
    return ","


def _widest(sample: Sequence[Row], layout: Layout) -> int:
    """Without a header, the columns that most rows have, and a further one that holds numbers."""
    lines = [Line.of(row) for row in sample if row[0] >= layout.first_line]
    filled = [line for line in lines if layout.shape.fits(line) and len(line.cells) <= layout.shape.cells + 1]
    last = (column for line in filled for column, kind in enumerate(line.kinds, 1) if kind in VALUES)
    return max(layout.shape.cells, layout.shape.width, *last)


def start_in_title(preamble: Sequence[Line], options: ReadOptions) -> datetime | None:
    for line in preamble:
        text = " ".join(line.cells)
        stamp = match_stamp(text) or match_stamp(_START_LABEL.sub("", text))
        if stamp and stamp["date"] and stamp["third"]:
            orders = [options.dates] if options.dates else DATE_ORDERS
            with suppress(ValueError):
                (day,) = {day_number(stamp["date"], order) for order in orders} - {None}
                return moment_of(stamp, day or 1)
    return None
