"""A table whose layout is known, whatever kind of file it is in."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from daq_app.problems import InputError, LabWarning
from daq_app.tables import limits
from daq_app.tables.messages import LineWarnings, quoted
from daq_app.tables.options import Progress, ReadOptions
from daq_app.tables.options import no_progress as no_progress
from daq_app.tables.structure.cell_units import split_cell
from daq_app.tables.structure.cells import AmbiguousCell, UnreadableCell, parse_cell, parse_plain
from daq_app.tables.structure.fields import Field
from daq_app.tables.units import Array, convert, quantity_of
from daq_app.tables.writing import NOTE_HEADER as NOTE_HEADER
from daq_app.tables.writing import SIMULATED_HEADER as SIMULATED_HEADER

ZONE = "zone"  # heads the column that is added to name the block that each row is in

Row = tuple[int, list[str]]  # a line's number, and its cells
Rows = Callable[[Progress], Iterator[Row]]  # each call starts again at the top
Lines = NDArray[np.int64]


@dataclass(frozen=True)
class Chunk:
    """Some data rows, by column."""

    lines: Lines
    columns: Sequence[Sequence[str] | Array]

    def texts(self, field: Field) -> Sequence[str]:
        cells = self.columns[field.index]
        return [repr(x) if x == x else "" for x in cells.tolist()] if isinstance(cells, np.ndarray) else cells


@dataclass(frozen=True)
class Table:
    path: Path
    options: ReadOptions
    fields: list[Field]
    sample: Chunk  # the first rows
    chunks: Callable[[LineWarnings, Progress], Iterator[Chunk]]
    format: str
    decimal: str = "."
    encoding: str | None = None
    delimiter: str | None = None
    header_line: int | None = None
    sheet: str | None = None
    sheets: Sequence[str] = ()
    started: datetime | None = None  # if the file says so outside the table
    warnings: list[LabWarning] = field(default_factory=list)
    titles: Sequence[str] = ()  # the lines above the data, other than the header

    @property
    def simulated(self) -> bool:
        return any(field.header.upper() == SIMULATED_HEADER for field in self.fields)

    @property
    def note(self) -> str:
        """Of HeatBench's own export."""
        notes = (field.header for field in self.fields if field.header.startswith(NOTE_HEADER))
        return next(notes, "").removeprefix(NOTE_HEADER)

    @property
    def own_marks(self) -> set[int]:
        """The indices of that note, and of the columns that number an export's points."""
        pattern = rf"{NOTE_HEADER}.*|(state|point)( \d+)?"
        return (
            {field.index for field in self.fields if re.fullmatch(pattern, field.header)}
            if self.note
            else set()
        )

    def numbers(self, chunk: Chunk, field: Field, warnings: LineWarnings, lenient: bool = False) -> Array:
        """Text is an error, unless the user or the caller is `lenient`."""
        cells = chunk.columns[field.index]
        if isinstance(cells, np.ndarray):
            return cells
        if (values := parse_plain(cells, self.decimal)) is not None:
            return values
        values = np.full(len(cells), np.nan)
        known: dict[str, float] = {}
        for row, cell in enumerate(cells):
            try:
                if cell not in known:
                    known[cell] = self._number(cell, field)
                values[row] = known[cell]
            except UnreadableCell as error:
                self.refuse(int(chunk.lines[row]), field, cell, error, warnings, lenient)
        return values

    def _number(self, cell: str, field: Field) -> float:
        """In the column's unit, if the cell has one of its own."""
        number, unit = split_cell(cell) or (cell, "")
        value = parse_cell(number, self.decimal, self.options.decimal is not None)
        if quantity_of(unit) and quantity_of(unit) == quantity_of(field.unit):
            return float(convert(np.array(value), unit, field.unit))
        if unit and unit != self.fields[field.index].unit:
            raise UnreadableCell(f"in {unit}, unlike the rest of its column")
        return value

    def refuse(
        self,
        line: int,
        field: Field,
        cell: str,
        error: UnreadableCell,
        warnings: LineWarnings,
        lenient: bool = False,
    ) -> None:
        if isinstance(error, AmbiguousCell):
            remedy = "Name the decimal mark with --decimal point or --decimal comma."
        elif lenient or self.options.text_as_missing:
            warnings.add("text_as_missing", f"text in {field} was taken as missing.", line)
            return
        else:
            remedy = "Correct it, or add --text-as-missing."
        place = (
            f"column {line} of row “{field.header}”" if self.options.transposed else f"line {line}, {field}"
        )
        raise InputError(f"{place}: {quoted(cell)} is {error}. {remedy}")


def chunk_of(rows: Sequence[Row], width: int) -> Chunk:
    """The rows must all have `width` cells."""
    columns = list(zip(*(cells for _, cells in rows), strict=True)) or [()] * width
    return Chunk(np.array([line for line, _ in rows], np.int64), columns)


def in_chunks(rows: Iterable[Row], width: int) -> Iterator[Chunk]:
    batch: list[Row] = []
    for row in rows:
        batch.append(row)
        if len(batch) * (width + 8) >= limits.CHUNK_CELLS:
            yield chunk_of(batch, width)
            batch = []
    if batch:
        yield chunk_of(batch, width)


def first_rows(rows: Iterable[Row], is_large: bool = False) -> list[Row]:
    """The sample from which a layout is worked out."""
    sample, size, wide = [], 0, 0
    for row in rows:
        sample.append(row)
        size += len(row[1]) + sum(map(len, row[1]))
        wide += is_large and len(row[1]) - row[1].count("") >= limits.WIDE_ROW
        if (
            len(sample) >= limits.SAMPLE_LINES
            or size >= limits.SAMPLE_CHARACTERS
            or wide >= limits.WIDE_SAMPLE
        ):
            break
    return sample


def fitted(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))
