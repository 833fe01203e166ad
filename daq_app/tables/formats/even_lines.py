"""Reads lines whose digits all stand in the same places, as a logger with a fixed format writes them.

Nothing has to be searched for in such lines, so this is several times quicker than a parser.
"""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from daq_app.tables.decimals import EXACT_DIGITS
from daq_app.tables.units import Array

MOST_RUNS = 4  # a time grows by a digit at 10 s, 100 s and so on
_WORD_BYTES = 8
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


def even_columns(piece: bytes, delimiter: str, decimal: str) -> list[Array]:
    """Empty unless every cell is a bare decimal number, and the lines' length changes only a few times."""
    codes, start = np.frombuffer(piece, np.uint8), 0
    runs: list[NDArray[np.uint8]] = []
    while start < len(piece):
        length = piece.find(b"\n", start) + 1 - start
        if length < _WORD_BYTES or len(runs) == MOST_RUNS:
            return []
        ends = codes[start + length - 1 :: length] == ord("\n")
        stop = start + length * (int(ends.argmin()) or len(ends))
        runs.append(codes[start:stop].reshape(-1, length))
        start = stop
    found = [columns for lines in runs if (columns := _columns(lines, delimiter, decimal))]
    if len(found) < len(runs) or len({len(columns) for columns in found}) != 1:
        return []
    return found[0] if len(found) == 1 else [np.concatenate(parts) for parts in zip(*found, strict=True)]


def _columns(lines: NDArray[np.uint8], delimiter: str, decimal: str) -> list[Array]:
    """Empty unless the lines differ only in their digits."""
    form = lines[0].tobytes().translate(_DIGITS_TO_ZERO)
    line = form.decode("latin-1").removesuffix("\n").removesuffix("\r")
    number = re.compile(rf" *[-+]?(0+)(?:{re.escape(decimal)}(0+))?")
    cells = [cell.count("0") <= EXACT_DIGITS and number.fullmatch(cell) for cell in line.split(delimiter)]
    if not (all(cells) and _have_the_form(lines, form)):
        return []
    columns, start = [], 0
    for cell in filter(None, cells):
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


def _have_the_form(lines: NDArray[np.uint8], form: bytes) -> bool:
    """They do if the lowest and the highest character in each place do."""
    side_by_side = min(len(lines), 128)  # numpy is slow on short rows
    wide = lines[len(lines) % side_by_side :].reshape(-1, side_by_side * len(form))
    extremes = b"".join([lines[:side_by_side].data, wide.min(0).data, wide.max(0).data])
    return extremes.translate(_DIGITS_TO_ZERO) == form * (3 * side_by_side)


def _value(lines: NDArray[np.uint8], place: int, count: int) -> Any:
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
