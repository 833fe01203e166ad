"""One stream's samples: full pages that live in the file, their summaries, and the newest rows."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Literal

import numpy as np

from daq_app.acquisition.records import Array

SUMMARY_ROWS = 64
PAGE_ROWS = SUMMARY_ROWS**2
CACHED_PAGES = 16
FRESH_S, MOST_FRESH_PAGES = 2.0, 160  # spares reading a fast stream's last block back
# Fine summaries in memory: more than one plot can need, and a bound for a stream of any length.
FEWEST_SUMMARISED_PAGES, SUMMARY_BYTES = 512, 8_000_000


def summarise(rows: Array) -> Array:
    """For each 64 rows, every column's minimum and maximum, ignoring NaN: shape (bins, 2, columns)."""
    is_by_column = rows.strides[0] == rows.itemsize  # as an import's are
    columns, firsts = rows.T if is_by_column else rows.T.copy(), np.arange(0, len(rows), SUMMARY_ROWS)
    return np.stack([extreme.reduceat(columns, firsts, 1).T for extreme in (np.fmin, np.fmax)], axis=1)


class _PageExtremes:
    """Each full page's minima and maxima, in an array with room to grow."""

    def __init__(self, columns: int) -> None:
        self.bins = self._room = np.empty((0, 2, columns))

    def extend(self, bins: Array) -> None:
        used, needed = len(self.bins), len(self.bins) + len(bins)
        if needed > len(self._room):
            self._room = np.empty((2 * needed, *bins.shape[1:]))
            self._room[:used] = self.bins
        self._room[used:needed] = bins
        self.bins = self._room[:needed]


class PagedRows:
    """Holds only summaries and a few pages in memory, however long the recording. Not thread-safe."""

    def __init__(self, columns: int, load_page: Callable[[int], Array]) -> None:
        self.load_pages_with(load_page)
        self._coarse = _PageExtremes(columns)
        self._fine: dict[int, Array] = {}  # by page, the one used last at the end
        self._most_fine = max(FEWEST_SUMMARISED_PAGES, SUMMARY_BYTES // (2 * SUMMARY_ROWS * columns * 8))
        self._fresh: dict[int, Array] = {}
        self._tail = np.empty((PAGE_ROWS, columns))
        self.full_pages = 0
        self.row_count = 0

    def load_pages_with(self, load_page: Callable[[int], Array]) -> None:
        self._load_page = lru_cache(CACHED_PAGES)(load_page)

    def add_summaries(self, bins: Array) -> None:
        """Take note of full pages by their summaries alone."""
        by_page = bins.reshape(-1, SUMMARY_ROWS, *bins.shape[1:])
        for number, summary in enumerate(by_page, self.full_pages):
            self._keep_fine(number, summary)
        self._coarse.extend(np.stack([summarise(bins[:, 0])[:, 0], summarise(bins[:, 1])[:, 1]], axis=1))
        self.full_pages += len(by_page)
        self.row_count = self.full_pages * PAGE_ROWS

    def append(self, rows: Array) -> list[tuple[int, Array, Array]]:
        """Returns number, rows and summary of each page that this filled: the caller must keep them."""
        filled: list[tuple[int, Array, Array]] = []
        while len(rows):
            used = self.row_count % PAGE_ROWS
            if not used and (count := len(rows) // PAGE_ROWS):
                whole, rows = np.array(rows[: count * PAGE_ROWS], np.float64), rows[count * PAGE_ROWS :]
                summary = np.ascontiguousarray(summarise(whole))
                parts = whole.reshape(count, PAGE_ROWS, -1), summary.reshape(count, SUMMARY_ROWS, 2, -1)
                filled += zip(range(self.full_pages, self.full_pages + count), *parts, strict=True)
                self.add_summaries(summary)
                continue
            part, rows = rows[: PAGE_ROWS - used], rows[PAGE_ROWS - used :]
            self._tail[used : used + len(part)] = part
            self.row_count += len(part)
            if used + len(part) == PAGE_ROWS:
                summary = summarise(self._tail)
                filled.append((self.full_pages, self._tail, summary))
                self.add_summaries(summary)
                self._tail = np.empty_like(self._tail)
        if filled:
            newest = [*self._fresh.items(), *(each[:2] for each in filled)][-MOST_FRESH_PAGES:]
            since_s = newest[-1][1][-1, 0] - FRESH_S
            self._fresh = {number: page for number, page in newest if page[0, 0] > since_s}
        return filled

    def time_before(self, page: int) -> float:
        return float(self._coarse.bins[page - 1, 1, 0]) if page else 0.0

    def count_before(self, time_s: float, inclusive: bool) -> int:
        side: Literal["left", "right"] = "right" if inclusive else "left"
        page = int(self._coarse.bins[:, 1, 0].searchsorted(time_s, side))
        if page < self.full_pages and time_s < self._coarse.bins[page, 0, 0]:
            return page * PAGE_ROWS
        return page * PAGE_ROWS + int(self._page(page)[:, 0].searchsorted(time_s, side))

    def parts(self, first: int, stop: int) -> Iterator[Array]:
        """Rows `first` up to `stop`, a page at a time."""
        while first < stop:
            page, offset = divmod(first, PAGE_ROWS)
            part = self._page(page)[offset : offset + stop - first]
            first += len(part)
            yield part

    def extremes(self, column: int, first: int, stop: int, rows_per_bin: float) -> Iterator[Array]:
        """Rows of time, minimum and maximum that cover `first` to `stop`, none wider than `rows_per_bin`."""
        for size in (PAGE_ROWS, SUMMARY_ROWS):
            low, high = -(-first // size), min(stop, self.full_pages * PAGE_ROWS) // size
            if size <= rows_per_bin and low < high:
                yield from self.extremes(column, first, low * size, size - 1)
                yield self._bins(size, low, high)[:, [0, 0, 1], [0, column, column]]
                yield from self.extremes(column, high * size, stop, size - 1)
                return
        for part in self.parts(first, stop):
            yield part[:, [0, column, column]]

    def _bins(self, size: int, low: int, high: int) -> Array:
        if size == PAGE_ROWS:
            return self._coarse.bins[low:high]
        pages = range(low // SUMMARY_ROWS, -(-high // SUMMARY_ROWS))
        return np.concatenate([self._summary(page) for page in pages])[low % SUMMARY_ROWS :][: high - low]

    def _summary(self, page: int) -> Array:
        summary = self._fine.pop(page) if page in self._fine else summarise(self._page(page))
        self._keep_fine(page, summary)
        return summary

    def _keep_fine(self, page: int, summary: Array) -> None:
        self._fine[page] = summary
        if len(self._fine) > self._most_fine:
            del self._fine[next(iter(self._fine))]

    def _page(self, number: int) -> Array:
        if number < self.full_pages:
            return self._fresh[number] if number in self._fresh else self._load_page(number)
        return self._tail[: self.row_count % PAGE_ROWS]
