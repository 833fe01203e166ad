"""Packs a page of samples without loss, as whole numbers of as few bytes as they need.

That pays where the times are regular, and the values lie on the grid of `on_grid` or have few decimals.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from daq_app.acquisition.pages import PAGE_ROWS
from daq_app.acquisition.records import Array
from daq_app.sessions.schema import SAMPLE_TYPE
from daq_app.tables.decimals import EXACT_DIGITS, decimal_scales

MARK = b"packed\xff\xff"  # as a time it would be NaN, which no plain block begins with
FROM_VERSION = 3
LONGEST_PAGE_S = 60.0  # slower streams stay plain
CELLS_AT_ONCE = 2**18
_PLAIN = 8  # the width of a column that is stored as it is
_ROWS = np.arange(PAGE_ROWS, dtype=np.float64)

Counts = NDArray[np.int64]


def is_worth_packing(page: Array) -> bool:
    return page[-1, 0] - page[0, 0] < LONGEST_PAGE_S and not (page[-4:, 1].view(np.int64) & 0xFF).any()


def packed(pages: Sequence[Array], decimal: bool = False) -> Iterator[bytes]:
    """`decimal` is for the numbers of a text file."""
    at_once = max(CELLS_AT_ONCE // pages[0].size, 1) if pages else 1
    for first in range(0, len(pages), at_once):
        with np.errstate(all="ignore"):  # NaN leaves its column plain
            np.setbufsize(PAGE_ROWS)  # else each page's scale is copied out to match; it ends with `errstate`
            blocks = _blocks(np.array([page.T for page in pages[first : first + at_once]]), decimal)
        yield from blocks


def _blocks(columns: Array, decimal: bool) -> list[bytes]:
    counts, steps, is_whole = _decimal_counts(columns) if decimal else _binary_counts(columns)
    slopes = np.zeros(is_whole.shape)
    slopes[:, 0] = is_whole[:, 0] * (counts[:, 0, -1] - counts[:, 0, 0]) / (PAGE_ROWS - 1)
    counts[:, 0] -= (slopes[:, :1] * _ROWS).astype(np.int64)
    bases = counts.min(2)
    counts -= bases[..., None]
    widths = np.where(is_whole, (counts.max(2)[..., None] >= 256 ** np.arange(1, 7)).sum(2) + 1, _PLAIN)
    heads = np.stack([widths, steps[..., 0], bases, slopes], 2).astype(SAMPLE_TYPE)
    counts[~is_whole] = columns[~is_whole].astype(SAMPLE_TYPE).view("<i8")
    cells = {
        width: iter(_low_bytes(counts[widths == width], width)) for width in set(widths.ravel().tolist())
    }
    return [
        b"".join([MARK, head.data, *(next(cells[width]) for width in own)])
        for head, own in zip(heads, widths.tolist(), strict=True)
    ]


def _binary_counts(columns: Array) -> tuple[Counts, Array, Any]:
    steps = np.spacing(np.maximum(columns.max(2), -columns.min(2)))[..., None]
    counts = (columns / steps).astype("<i8")
    is_whole = (counts * steps == columns).all(2)
    bits = np.bitwise_or.reduce(counts, 2, keepdims=True)
    zeros = np.bitwise_count((bits & -bits) - 1)
    counts >>= zeros
    return counts, np.ldexp(steps, zeros), is_whole


def _decimal_counts(columns: Array) -> tuple[Counts, Array, Any]:
    """No float is exactly a tenth, so the step is stored as a divisor, which a minus marks."""
    scales = decimal_scales(columns)[..., None]
    scaled = columns * scales
    counts = np.rint(scaled, scaled).astype("<i8")
    is_short = np.maximum(scaled.max(2), -scaled.min(2)) < 10**EXACT_DIGITS
    return counts, -scales, is_short & (np.divide(scaled, scales, scaled) == columns).all(2)


def _low_bytes(counts: Counts, width: int) -> Any:
    """Of each row. numpy copies them quickest a byte at a time."""
    planes = [counts.view(np.uint8)[:, byte::8] for byte in range(width)]
    return counts if width == _PLAIN else np.stack(planes, axis=2)


def row_count(block: bytes, columns: int) -> int:
    return PAGE_ROWS if block.startswith(MARK) else len(block) // (8 * columns)


def rows_of(block: bytes, columns: int) -> Array:
    """Of a block that is packed or plain."""
    if not block.startswith(MARK):
        return np.frombuffer(block, SAMPLE_TYPE).reshape(-1, columns)
    return _unpacked([block], columns).reshape(PAGE_ROWS, columns)


def pages_of(blocks: Iterable[bytes], columns: int) -> Iterator[Array]:
    """As `rows_of` for each, but quicker, as like blocks are unpacked together."""

    def form(block: bytes) -> list[tuple[float, bool]]:
        heads = _heads(block, columns).tolist() if block.startswith(MARK) else []
        return [(width, step < 0) for width, step, *_ in heads]

    for is_packed, group in groupby(blocks, form):
        alike = list(group)
        yield from _unpacked(alike, columns) if is_packed else [rows_of(block, columns) for block in alike]


def _heads(block: bytes, columns: int) -> Array:
    return np.frombuffer(block, SAMPLE_TYPE, 4 * columns, len(MARK)).reshape(columns, 4)


def _unpacked(blocks: Sequence[bytes], columns: int) -> Array:
    heads, joined = np.array([_heads(block, columns) for block in blocks]), b"".join([*blocks, bytes(8)])
    pages, place = np.empty((columns, len(blocks), PAGE_ROWS)), len(MARK) + heads[0].nbytes
    for values, (widths, steps, bases, slopes) in zip(
        pages, heads.transpose(1, 2, 0)[..., None], strict=True
    ):
        width = int(widths[0, 0])
        words = np.ndarray(values.shape, "<i8", joined, place, (len(blocks[0]), width))
        place += width * PAGE_ROWS
        if width == _PLAIN:
            values[:] = words.view(SAMPLE_TYPE)
            continue
        counts = words & 256**width - 1
        counts += bases.astype(np.int64)
        if slopes.any():
            counts += (slopes * _ROWS).astype(np.int64)
        (np.divide if steps[0, 0] < 0 else np.multiply)(counts, np.abs(steps), values)
    return pages.transpose(1, 2, 0)
