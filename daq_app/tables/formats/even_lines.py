"""Reads lines that have only a few forms, as a logger with a fixed number of decimals writes them.

Lines of one form have their digits in the same places. Nothing has to be searched for in them, so this is
two to five times quicker than a parser.
"""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from daq_app.tables.decimals import EXACT_DIGITS
from daq_app.tables.units import Array

MOST_CHANGES = 3  # among the lines: signs that come and go, and digits by which a number grows
_WORD_BYTES = 8
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)

Lines = NDArray[np.uint8]  # of one length, each in a row
Indices = NDArray[np.intp]


def even_columns(piece: bytes, delimiter: str, decimal: str) -> list[Array]:
    """Empty unless every cell is a bare decimal number, and the lines have few forms."""
    codes, length = np.frombuffer(piece, np.uint8), piece.find(b"\n") + 1
    if length < _WORD_BYTES or not piece.endswith(b"\n"):
        return []
    may_be_one_form = len(piece) % length == 0
    if may_be_one_form and (columns := _by_form(codes.reshape(-1, length), delimiter, decimal, splits=0)):
        return columns
    starts = _line_starts(codes)
    lengths = np.diff(starts)
    shortest, longest = lengths.min(), lengths.max()
    if shortest < _WORD_BYTES or longest - shortest > MOST_CHANGES:
        return []

    def read(rows: Indices) -> list[Array]:
        length = lengths[rows[0]]
        from_each_byte = np.ndarray(len(piece) - length + 1, f"V{length}", piece, strides=(1,))
        lines = from_each_byte[starts.take(rows)].view(np.uint8).reshape(-1, length)
        return _by_form(lines, delimiter, decimal, MOST_CHANGES)

    return _in_parts(read, (lengths == length for length in range(shortest, longest + 1)))


def _line_starts(codes: NDArray[np.uint8]) -> Indices:
    """With the end of the last line. Two ends within one word give a wrong place, but then no form fits."""
    marks = np.packbits(codes == ord("\n"), bitorder="little")
    words = np.flatnonzero(marks != 0)
    starts = np.zeros(len(words) + 1, np.intp)
    np.add(words << 3, np.bitwise_count(marks.take(words) - 1) + 1, starts[1:])
    return starts


def _in_parts(read: Callable[[Indices], list[Array]], parts: Iterable[NDArray[np.bool]]) -> list[Array]:
    """Empty unless each part gives as many columns."""
    columns: list[Array] = []
    for is_in_part in parts:
        if len(rows := np.flatnonzero(is_in_part)):
            found = read(rows)
            columns = columns or [np.empty(len(is_in_part)) for _ in found]
            if not found or len(found) != len(columns):
                return []
            for column, values in zip(columns, found, strict=True):
                column[rows] = values
    return columns


def _by_form(lines: Lines, delimiter: str, decimal: str, splits: int) -> list[Array]:
    """Splits the lines at the first place where their forms differ, until each part has one form."""
    form = lines[0].tobytes().translate(_DIGITS_TO_ZERO)
    if (place := _first_difference(lines)) is None:
        return _columns(lines, form.decode("latin-1"), delimiter, decimal)
    if not splits:
        return []
    is_alike = lines[:, place] - form[place] < (10 if form[place] == ord("0") else 1)
    return _in_parts(
        lambda rows: _by_form(lines.take(rows, 0), delimiter, decimal, splits - 1), (is_alike, ~is_alike)
    )


def _first_difference(lines: Lines) -> int | None:
    """All lines have one form if the lowest and the highest character in each place do."""
    side_by_side = min(len(lines), 128)  # numpy is slow on short rows
    wide = lines[len(lines) % side_by_side :].reshape(-1, side_by_side * lines.shape[1])
    extremes = b"".join([lines[:side_by_side].data, wide.min(0).data, wide.max(0).data])
    forms = np.frombuffer(extremes.translate(_DIGITS_TO_ZERO), np.uint8).reshape(-1, lines.shape[1])
    differs = forms != forms[0]
    return int(differs.any(0).argmax()) if differs.any() else None


def _columns(lines: Lines, form: str, delimiter: str, decimal: str) -> list[Array]:
    texts = form[:-1].removesuffix("\r").split(delimiter)
    number = re.compile(rf" *[-+]?(0+)(?:{re.escape(decimal)}(0+))?")
    cells = [cell for text in texts if text.count("0") <= EXACT_DIGITS and (cell := number.fullmatch(text))]
    if len(cells) < len(texts) or not form.endswith("\n"):
        return []
    columns, start = [], 0
    for cell in cells:
        whole: Any = 0.0
        for first, stop in cell.regs[1:]:
            for place in range(first, stop, _WORD_BYTES):
                count = min(stop - place, _WORD_BYTES)
                whole *= 10**count
                whole += _value(lines, start + place, count)
        whole /= 10 ** len(cell[2] or "") * (-1 if "-" in cell[0] else 1)  # the only rounding
        columns.append(whole)
        start += cell.end() + 1
    return columns


def _value(lines: Lines, place: int, count: int) -> Any:
    """Of `count` digits, read as one word. In it, neighbours join into numbers of 2, 4 and then 8 digits."""
    size = 1 << (count - 1).bit_length()
    first = min(place, lines.shape[1] - size)
    words: Any = lines[:, first : first + size].view(f"<u{size}")[:, 0] << 8 * (first + size - place - count)
    words &= int.from_bytes(bytes(size - count) + b"\x0f" * count, "little")
    for half in (1, 2, 4)[: size.bit_length() - 1]:
        pairs = words.view(f"<u{2 * half}")
        pairs *= (10**half << 8 * half) + 1
        pairs >>= 8 * half
    return words.view(f"<i{size}")
