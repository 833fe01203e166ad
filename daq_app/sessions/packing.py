"""Packs a page of a digitiser's stream without loss, as whole numbers of as few bytes as they need.

That pays because its times are regular, and its values lie on the grid of `on_grid`.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from daq_app.acquisition.pages import PAGE_ROWS, PAGES_AT_ONCE
from daq_app.acquisition.records import Array
from daq_app.sessions.schema import SAMPLE_TYPE

MARK = b"packed\xff\xff"  # as a time it would be NaN, which no plain block begins with
FROM_VERSION = 3
LONGEST_PAGE_S = 60.0  # slower streams stay plain
_PLAIN = 8  # the width of a column that is stored as it is
_ROWS = np.arange(PAGE_ROWS)


def is_worth_packing(page: Array) -> bool:
    return page[-1, 0] - page[0, 0] < LONGEST_PAGE_S and not (page[-4:, 1].view(np.int64) & 0xFF).any()


def packed(pages: Sequence[Array]) -> Iterator[bytes]:
    for first in range(0, len(pages), PAGES_AT_ONCE):
        columns = np.array([page.T for page in pages[first : first + PAGES_AT_ONCE]])
        with np.errstate(all="ignore"):  # NaN leaves its column plain
            steps = np.spacing(np.maximum(columns.max(2), -columns.min(2)))[..., None]
            counts = (columns / steps).astype("<i8")
            is_whole = (counts * steps == columns).all(2)
        bits = np.bitwise_or.reduce(counts, 2, keepdims=True)
        zeros = np.bitwise_count((bits & -bits) - 1)
        counts >>= zeros
        slopes = np.zeros(is_whole.shape)
        slopes[:, 0] = is_whole[:, 0] * (counts[:, 0, -1] - counts[:, 0, 0]) / (PAGE_ROWS - 1)
        counts[:, 0] -= (slopes[:, :1] * _ROWS).astype(np.int64)
        bases = counts.min(2)
        counts -= bases[..., None]
        widths = np.where(is_whole, (counts.max(2)[..., None] >= 256 ** np.arange(1, 7)).sum(2) + 1, _PLAIN)
        heads = np.stack([widths, np.ldexp(steps, zeros)[..., 0], bases, slopes], 2).astype(SAMPLE_TYPE)
        for head, *page in zip(heads, widths.tolist(), columns, counts, strict=True):
            cells = (
                np.ndarray(PAGE_ROWS, f"V{width}", plain if width == _PLAIN else whole, strides=8).tobytes()
                for width, plain, whole in zip(*page, strict=True)
            )
            yield b"".join([MARK, head.tobytes(), *cells])


def row_count(block: bytes, columns: int) -> int:
    return PAGE_ROWS if block.startswith(MARK) else len(block) // (8 * columns)


def rows_of(block: bytes, columns: int) -> Array:
    """Of a block that is packed or plain."""
    if not block.startswith(MARK):
        return np.frombuffer(block, SAMPLE_TYPE).reshape(-1, columns)
    heads = np.frombuffer(block, SAMPLE_TYPE, 4 * columns, len(MARK)).reshape(columns, 4)
    rows, place, padded = np.empty((PAGE_ROWS, columns)), len(MARK) + heads.nbytes, block + bytes(8)
    for column, (width, step, base, slope) in zip(rows.T, heads.tolist(), strict=True):
        words = np.ndarray(PAGE_ROWS, "<i8", padded, place, (int(width),))
        if width == _PLAIN:
            column[:] = words.view(SAMPLE_TYPE)
        else:
            line = (slope * _ROWS).astype(np.int64) + int(base) if slope else int(base)
            np.multiply((words & 256 ** int(width) - 1) + line, step, out=column)
        place += int(width) * PAGE_ROWS
    return rows
