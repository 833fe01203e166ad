"""Tells the rows of data from what else stands among them, and accounts for every row it leaves out."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from daq_app.problems import InputError
from daq_app.tables.messages import LineWarnings
from daq_app.tables.options import ReadOptions
from daq_app.tables.structure.cells import VALUES, kind_of
from daq_app.tables.structure.layout import Layout, Line
from daq_app.tables.structure.packed import PackedTexts
from daq_app.tables.structure.table import Chunk, Row, fitted, in_chunks
from daq_app.tables.structure.zones import Zones
from daq_app.tables.units import find_unit

_SUMMARY = re.compile(
    r"(?i)\W*(?:(?:grand |sub)?totals?|sum|summe|suma|razem|gesamt|mean|average|avg|mittelwert|średnia"
    r"|moyenne|median|st\.? ?dev|std|standard deviation|итого|среднее|合計|平均)\W*"
)


class Body:
    """One pass over the rows below the headings."""

    def __init__(
        self,
        layout: Layout,
        header_line: int | None,
        width: int,
        by_spaces: bool,
        options: ReadOptions,
        warnings: LineWarnings,
        zones: Zones | None = None,
    ) -> None:
        """With `zones`, each row gets a further cell that names its block."""
        self._zones = zones and zones.restarted()
        self._layout, self._shape, self._width = layout, layout.shape, width
        self._by_spaces, self._options, self._warnings = by_spaces, options, warnings
        self._headings = {line.key for line in layout.preamble if line.number not in layout.passed_over}
        settings = (line for line in layout.preamble if line.number != header_line)
        self._labels = {line.label for line in settings if kind_of(line.label) == "text"}
        self._objection: InputError | None = None  # raised if more data follow
        self._other_heading: int | None = None
        self._has_numeric_heading = any(
            self._shape.fits(line) and len(line.cells) >= self._shape.width and line.key in self._headings
            for line in layout.preamble
        )
        self._has_ended = False

    def chunks(self, runs: Iterable[Chunk | Iterator[Row]]) -> Iterator[Chunk]:
        """Of runs that are known to be all data, and of the rows between them."""
        for run in runs:
            if not isinstance(run, Chunk):
                yield from in_chunks(self.rows(run), self._width + bool(self._zones))
            elif self._goes_on():
                names = [[self._zones.name] * len(run.lines)] if self._zones else []
                yield Chunk(run.lines, [*run.columns, *names])
            if self._has_ended:
                return

    def rows(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The data, each row with the table's number of cells."""
        first, width = self._shape.columns[0], self._width
        heading_cells = {line.cells[first] for line in self._layout.headings if first < len(line.cells)}
        for number, cells in rows:
            if number < self._layout.first_line:
                continue
            start = (cells[first] or next(filter(None, cells), "")).lstrip() if len(cells) == width else ""
            is_plain = start.lstrip("+-")[:1].isdigit() and start not in heading_cells
            if (is_plain and not (first and _is_comment(cells[0]))) or self._is_data(
                Line.of((number, cells))
            ):
                if not self._goes_on():
                    return
                if len(cells) == width or self._accepts_length(Line.of((number, cells))):
                    cells = cells if len(cells) == width else fitted(cells, width)
                    yield number, [*cells, self._zones.name] if self._zones else cells

    def _goes_on(self) -> bool:
        """Whether data that come next still belong to this table."""
        if self._other_heading and self._options.header_line:
            self._warnings.add(
                "rows_skipped", "another table begins, which was not read.", self._other_heading
            )
            self._has_ended = True
        elif self._objection:
            raise self._objection
        return not self._has_ended

    def is_all_data(self, chunk: Chunk, cells: int) -> bool:
        """Whether `rows` would pass each row of a run, all with so many `cells`, without a remark."""
        first = self._shape.columns[0]
        if cells < self._shape.width or self._has_numeric_heading:
            return False
        labels = {
            cell for column in chunk.columns[:first] if not isinstance(column, np.ndarray) for cell in column
        }
        if any(_is_comment(cell) or Line.of((0, [cell])).is_comment for cell in labels):
            return False
        starts = chunk.columns[first]
        if isinstance(starts, PackedTexts):
            return starts.all_begin_with_a_digit() and (cells == self._width or self._has_readings(chunk))
        return isinstance(starts, np.ndarray) and bool(np.isfinite(starts).all())

    def _has_readings(self, chunk: Chunk) -> bool:
        numbers = [chunk.columns[column] for column in self._shape.columns]
        return bool(
            np.any([np.isfinite(column) for column in numbers if isinstance(column, np.ndarray)], 0).all()
        )

    def _is_data(self, line: Line) -> bool:
        shape = self._shape
        if self._zones and not shape.fits(line) and self._zones.begins_with(line):
            return False
        values = shape.count(line, *VALUES)
        if not any(line.cells) or line.key in self._headings or (line.is_comment and values < 2):
            return False
        if line.is_comment:
            return self._skip(line, "commented out, and left out.")
        has_units = not line.weight and len(line.cells) >= shape.width and any(map(find_unit, line.cells))
        if line.label in self._labels and (shape.has_label(line) or not values) and not has_units:
            return False  # the settings again, where a logger has appended a second run
        if any(_SUMMARY.fullmatch(cell[:40]) for cell in line.cells[: shape.columns[0] + 1]):
            return self._skip(line, "a total or a mean, not a reading, and left out.")
        if has_units or (shape.surely_heads(line) and len(set(line.cells) - {""}) > 1):
            self._other_heading = line.number
            self._objection = InputError(
                f"line {line.number} has text, or other headings than the table above it. Correct or delete "
                "it, or choose one of the tables with --header-line."
            )
            return self._skip(line)
        is_other_title = shape.is_title(line) and line.kinds[0] not in (shape.first_kind, "empty")
        has_readings = values or shape.fits(line) or (line.weight and not shape.has_label(line))
        return bool(has_readings and not is_other_title) or self._skip(line)

    def _skip(self, line: Line, why: str = "left out, as there are no readings.") -> bool:
        self._warnings.add("rows_skipped", why, line.number)
        return False

    def _accepts_length(self, line: Line) -> bool:
        last = self._shape.width
        if any(line.cells[self._width :]) and _first_filled(line, self._first_spare()) in VALUES:
            raise InputError(
                f"line {line.number} has more values than the table has columns ({self._width}). "
                "Look for a stray separator, or a decimal comma in a comma-separated file."
            )
        if len(line.cells) >= last:
            return True
        if self._by_spaces:
            self._objection = InputError(
                f"line {line.number} has {len(line.cells)} of {last} values, and spaces do not show which "
                "is missing. Write NaN in its place."
            )
            return self._skip(line, "cut short, and left out.")
        self._warnings.add(
            "short_rows", "too few values; the last columns were taken as missing.", line.number
        )
        return True

    def _first_spare(self) -> int:
        """Where a value that has been pushed to the right would land."""
        return min(self._width, max(self._shape.width, self._shape.cells - 1))


def _is_comment(cell: str) -> bool:
    return cell.lstrip().startswith(("#", "//")) or bool(_SUMMARY.fullmatch(cell[:40]))


def _first_filled(line: Line, start: int) -> str:
    return next((kind for kind in line.kinds[start:] if kind != "empty"), "empty")
