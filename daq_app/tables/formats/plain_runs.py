"""Reads the plain runs of a large text file quickly: by Arrow's compiled parser, unless their lines are even.

A run is plain if the careful reader would have nothing to say about it: each line has the same cells, and
each cell of a column of numbers is a bare number or a known marker. All else comes out as lines.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, groupby, islice, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from daq_app.system.parallel import in_parallel
from daq_app.tables import limits
from daq_app.tables.formats.even_lines import even_columns
from daq_app.tables.formats.text import lines_of, numbered_lines, read_pieces, split, split_lines
from daq_app.tables.options import Progress
from daq_app.tables.structure.cells import kind_of
from daq_app.tables.structure.fields import Field
from daq_app.tables.structure.packed import PackedTexts
from daq_app.tables.structure.table import Chunk, Row
from daq_app.tables.units import Array

PARTS = 16  # into which a piece that is not plain is cut, to find what of it is
MOST_MARKERS = 50
RETRY_EVEN = 30  # pieces after one that was not even

_LINE_END = re.compile(rb"\r\n?|\n")

Lines = list[tuple[int, str]]


class PlainRuns:
    """One pass over a file. `is_data` has the last word on each run that was parsed."""

    def __init__(
        self, fields: Sequence[Field], delimiter: str, decimal: str, is_data: Callable[[Chunk, int], bool]
    ) -> None:
        self._fields, self._delimiter, self._decimal, self._is_data = fields, delimiter, decimal, is_data
        self._markers = {""}
        ends = re.escape(delimiter) + r"\r\n"
        self._words = re.compile(rf"(?<![^{ends}])[^\d{ends}]+(?![^{ends}])")
        self._next_line = 1

    def read(
        self, path: Path, encoding: str, first_line: int, progress: Progress
    ) -> Iterator[Chunk | Iterator[Row]]:
        """In the file's order. No run begins before `first_line`."""
        # Large pieces cost less in all, but leave a core idle for longer at the start and at the end.
        piece_bytes = min(max(path.stat().st_size // 32, 2**20), limits.PIECE_BYTES)
        pieces = read_pieces(path, encoding, progress, piece_bytes)
        headings, rest = _cut_above(next(pieces, b""), first_line)
        parsed = chain([(headings, None)] * bool(headings), self._parsed(filter(None, chain([rest], pieces))))
        parts = (part for piece, found in parsed for part in self._parts(piece, found, first_line))
        for _, alike in groupby(parts, type):
            yield from self._joined(alike)

    def _joined(self, alike: Iterator[Any]) -> Iterator[Chunk | Iterator[Row]]:
        """Lines stay together, as a quoted cell may span them."""
        first = next(alike)
        if isinstance(first, Chunk):
            yield first
            yield from alike
        else:
            yield split_lines(chain(first, chain.from_iterable(alike)), self._delimiter)

    def _parts(self, piece: bytes, parsed: Chunk | None, first_line: int) -> Iterator[Chunk | Lines]:
        if parsed and self._next_line >= first_line:
            first, self._next_line = self._next_line, self._next_line + len(parsed.lines)
            yield Chunk(parsed.lines + first, parsed.columns)
        elif len(piece) > limits.SMALLEST_RUN and len(parts := _cut(piece)) > 1:
            for part in parts:
                yield from self._parts(
                    part, self._parse(part) if self._next_line >= first_line else None, first_line
                )
        else:
            first, lines = self._next_line, lines_of(piece)
            self._next_line += len(lines)
            self._learn_markers(self._words.findall("\n".join(lines)))
            yield list(numbered_lines(lines, first))

    def _learn_markers(self, words: Iterable[str]) -> None:
        new = [word for word in set(words) - self._markers if kind_of(word) in ("marker", "empty")]
        if new := new[: max(MOST_MARKERS - len(self._markers), 0)]:
            self._markers = self._markers.union(new)  # other threads are reading it

    def _parsed(self, pieces: Iterator[bytes]) -> Iterator[tuple[bytes, Chunk | None]]:
        """Even lines are read at once, which is quicker than handing them to another core."""
        for piece in pieces:
            if not (chunk := self._parse_even(piece)):
                yield from in_parallel(
                    lambda each: (each, self._parse(each)), chain([piece], islice(pieces, RETRY_EVEN))
                )
            else:
                yield piece, chunk

    def _parse_even(self, piece: bytes) -> Chunk | None:
        if not all(map(_has_numbers, self._fields)):
            return None
        columns = even_columns(piece, self._delimiter, self._decimal)
        return self._as_data(columns, len(columns)) if len(columns) == len(self._fields) else None

    def _parse(self, piece: bytes) -> Chunk | None:
        first_line = piece[: end.start()] if (end := _LINE_END.search(piece)) else piece
        count = len(split(first_line.decode(errors="replace"), self._delimiter))
        if count > limits.COLUMNS or (data := self._for_arrow(piece)) is None:
            return None
        columns = self._parsed_by_arrow(data, count)
        return self._as_data(columns, count) if columns else None

    def _as_data(self, columns: Sequence[Any], cells: int) -> Chunk | None:
        """Its lines count from 0."""
        chunk = Chunk(np.arange(len(columns[0])), columns)
        return chunk if len(chunk.lines) and self._is_data(chunk, cells) else None

    def _parsed_by_arrow(self, data: bytes, count: int) -> list[Any] | None:
        import pyarrow
        from pyarrow import csv

        pyarrow.enable_signal_handlers(False)  # else each call starts a thread, and takes over Ctrl+C
        kinds = [pyarrow.float64() if _has_numbers(field) else pyarrow.binary() for field in self._fields]
        kinds = kinds[:count] + [pyarrow.null()] * (count - len(kinds))
        names, markers = [str(index) for index in range(count)], self._markers
        quote = b'"' in data and '"'  # it is quicker without one
        try:
            table = csv.read_csv(
                pyarrow.BufferReader(data),
                csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
                csv.ParseOptions(delimiter=self._delimiter, quote_char=quote, ignore_empty_lines=False),
                csv.ConvertOptions(
                    column_types=dict(zip(names, kinds, strict=True)),
                    null_values=list(markers),
                    decimal_point=self._decimal,
                ),
            )
        except ValueError as error:
            self._learn_markers(self._words.findall("".join(re.findall("invalid value '(.*)'", str(error)))))
            return None if markers is self._markers else self._parsed_by_arrow(data, count)
        return [
            _column(table.column(field.index), field) if field.index < count else _blank(field, len(table))
            for field in self._fields
        ]

    def _for_arrow(self, piece: bytes) -> bytes | None:
        """None where Arrow might split the lines in another way than `split` does."""
        if b"\0" in piece:
            return None
        if self._delimiter != " ":
            return piece if b'"' not in piece or _has_plain_quotes(piece) else None
        # A blank does not part a time from its date, or from AM and PM.
        has_dates = any(field.kind == "date" for field in self._fields) or b"M" in piece or b"m" in piece
        is_odd = not piece.isascii() or b'"' in piece or b"#" in piece or (has_dates and b":" in piece)
        return None if is_odd else _with_single_blanks(piece)


def _cut_above(piece: bytes, line: int) -> tuple[bytes, bytes]:
    """The headings go apart, or their piece would be cut up again and again to find them."""
    place = max((end.end() for end in islice(_LINE_END.finditer(piece), line - 1)), default=0)
    return piece[:place], piece[place:]


def _cut(piece: bytes) -> list[bytes]:
    ends = (_LINE_END.search(piece, len(piece) * part // PARTS) for part in range(1, PARTS))
    places = sorted({0, len(piece), *(end.end() for end in ends if end)})
    return [piece[start:stop] for start, stop in pairwise(places)]


def _has_numbers(field: Field) -> bool:
    return field.kind in ("number", "empty")


def _has_plain_quotes(data: bytes) -> bool:
    """Each is closed in its own line."""
    codes = np.frombuffer(data + b"\n", np.uint8)
    before_ends = np.flatnonzero(codes == ord('"')).searchsorted(
        np.flatnonzero((codes == 10) | (codes == 13))
    )
    return b' "' not in data and not (before_ends % 2).any()


def _with_single_blanks(piece: bytes) -> bytes:
    codes = np.frombuffer(b"\n" + piece.replace(b"\t", b" "), np.uint8)
    kept = (codes[1:] != ord(" ")) | (codes[:-1] > ord(" "))
    codes = codes[1:] if kept.all() else codes[1:][kept]
    is_trailing = (codes[:-1] == ord(" ")) & (codes[1:] < ord(" "))
    return (np.delete(codes, np.flatnonzero(is_trailing)) if is_trailing.any() else codes).tobytes()


def _column(column: Any, field: Field) -> Array | PackedTexts:
    # Arrow's own conversion to numpy would import pandas, where that is installed.
    array = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    validity, *buffers = array.buffers()
    if not _has_numbers(field):
        offsets = np.frombuffer(buffers[0], np.int32, len(array) + 1)
        return PackedTexts(np.frombuffer(buffers[1] or b"", np.uint8), offsets)
    values = np.frombuffer(buffers[0], np.float64, len(array))
    if array.null_count:
        present = np.unpackbits(np.frombuffer(validity, np.uint8), count=len(array), bitorder="little")
        return np.where(present, values, np.nan)
    return values


def _blank(field: Field, rows: int) -> Array | list[str]:
    return np.full(rows, np.nan) if _has_numbers(field) else [""] * rows
