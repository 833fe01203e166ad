"""Turns blocks of numbers into the lines of a CSV file, on several threads."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from daq_app.system.parallel import in_parallel
from daq_app.tables.decimals import decimal_lines
from daq_app.tables.units import Array

CELLS_AT_ONCE = 2**17


def number_lines(blocks: Iterable[Array], columns: int, decimal_comma: bool) -> Iterator[Any]:
    """Bytes, in order. Empty cells fill each line up to so many `columns`."""
    mark, delimiter = ",;" if decimal_comma else ".,"

    def lines(parts: list[Array]) -> Any:
        rows = np.concatenate([part.T for part in parts], axis=1, dtype=float).T
        line_end = delimiter * (columns - rows.shape[1]) + "\r\n"
        text = decimal_lines(rows, mark, delimiter, line_end)
        return _any_lines(rows, decimal_comma, line_end) if text is None else text

    return in_parallel(lines, _gathered(blocks))


def _gathered(blocks: Iterable[Array]) -> Iterator[list[Array]]:
    parts, cells = [], 0
    for block in blocks:
        parts.append(block)
        if (cells := cells + block.size) >= CELLS_AT_ONCE:
            yield parts
            parts, cells = [], 0
    if cells:
        yield parts


def _any_lines(rows: Array, decimal_comma: bool, line_end: str) -> bytearray:
    """A flat list is written quickest. A minus before each row holds the place of its line's end."""
    import orjson

    cells = np.stack(list(rows.T), axis=1)
    has_room = len(line_end) == 2 and not np.signbit(cells[:, 0]).any()
    cells[1:, 0] *= -1 if has_room else 1
    text = bytearray(orjson.dumps(cells.ravel(), option=orjson.OPT_SERIALIZE_NUMPY))
    del text[0]
    text[-1:] = b",-" if has_room else b","
    codes = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero(codes == ord(","))[rows.shape[1] - 1 :: rows.shape[1]]
    codes[ends + has_room] = ord("\n")
    if has_room:
        codes[ends] = ord("\r")
    else:
        text = text.replace(b"\n", line_end.encode())
    marks = bytes.maketrans(b",.", b";,") if decimal_comma else None
    return text.translate(marks, b"nul") if marks or b"l" in text else text
