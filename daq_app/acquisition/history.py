"""All samples of a run by channel and time, the same live and in replay."""

import math
import threading
from collections.abc import Callable, Iterator

import numpy as np

from daq_app.acquisition.pages import PAGE_ROWS, PagedRows
from daq_app.acquisition.records import Array, Stream
from daq_app.presentation.sparse import broken_before
from daq_app.time_steps import after_gaps
from drivers.roles import Channel


class History:
    """Safe to use from any thread. Spans include both ends. A channel that does not exist is empty."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.streams: dict[str, Stream] = {}
        self.channels: dict[str, Channel] = {}
        self._rows: dict[str, PagedRows] = {}
        self._places: dict[str, tuple[PagedRows, int]] = {}

    def add_stream(self, stream: Stream, load_page: Callable[[int], Array]) -> PagedRows:
        return self.add_rows_of(stream, PagedRows(len(stream.channels) + 1, load_page))

    def add_rows_of(self, stream: Stream, rows: PagedRows) -> PagedRows:
        names = [*self.channels, *(channel.name for channel in stream.channels)]
        if len(set(names)) < len(names):
            raise ValueError(f"Stream {stream.name} repeats a channel's name.")
        with self.lock:
            self._rows[stream.name] = rows
            self._places |= {channel.name: (rows, i) for i, channel in enumerate(stream.channels, 1)}
            # Replaced rather than changed, as other threads may be looping over them.
            self.streams = self.streams | {stream.name: stream}
            self.channels = self.channels | {channel.name: channel for channel in stream.channels}
        return rows

    def paged(self, stream: str) -> PagedRows:
        """For the session file, which holds `lock` while it appends."""
        return self._rows[stream]

    @property
    def end_s(self) -> float:
        newest = (self.latest(stream.channels[0].name) for stream in self.streams.values())
        return max((sample[0] for sample in newest if sample), default=0.0)

    def latest(self, channel: str, at_s: float = math.inf) -> tuple[float, float] | None:
        """Time and value of the newest sample up to `at_s`; the value is NaN if that one is missing."""
        if channel not in self._places:
            return None
        rows, column = self._places[channel]
        with self.lock:
            count = rows.count_before(at_s, inclusive=True)
            if count == 0:
                return None
            row = next(rows.parts(count - 1, count))[0]
        return float(row[0]), float(row[column])

    def neighbour_s(self, time_s: float, later: bool) -> float | None:
        """The time of the next or the previous sample of any stream."""
        found = []
        with self.lock:
            for rows in self._rows.values():
                index = rows.count_before(time_s, inclusive=later) - (not later)
                if 0 <= index < rows.row_count:
                    found.append(float(next(rows.parts(index, index + 1))[0, 0]))
        return (min if later else max)(found) if found else None

    def window(
        self, channel: str, start_s: float = -math.inf, end_s: float = math.inf
    ) -> tuple[Array, Array]:
        """Times and values, missing ones included as NaN."""
        if channel not in self._places:
            return np.empty(0), np.empty(0)
        rows, column = self._places[channel]
        with self.lock:
            first, stop = _span(rows, start_s, end_s)
            found, count = np.empty((2, max(stop - first, 0))), 0
            for part in rows.parts(first, stop):
                found[:, count : count + len(part)] = part.T[: column + 1 : column]
                count += len(part)
        return found[0], found[1]

    def good_values(self, channel: str, start_s: float, end_s: float) -> Array:
        values = self.window(channel, start_s, end_s)[1]
        return values[np.isfinite(values)]

    def blocks(self, stream: str, start_s: float = -math.inf, end_s: float = math.inf) -> Iterator[Array]:
        """A stream's rows a few thousand at a time, for passes over a long recording."""
        rows = self._rows[stream]
        with self.lock:
            first, stop = _span(rows, start_s, end_s)
        while first < stop:
            with self.lock:
                part = next(rows.parts(first, min(stop, first + PAGE_ROWS)))
            first += len(part)
            yield part

    def envelope(self, channel: str, start_s: float, end_s: float, bins: int = 600) -> tuple[Array, Array]:
        """At most `2 * bins` points to draw, with every spike, at a cost that the span does not raise."""
        if channel not in self._places:
            return np.empty(0), np.empty(0)
        rows, column = self._places[channel]
        with self.lock:
            first, stop = _span(rows, start_s, end_s)
            if stop - first <= 2 * bins:
                return self.window(channel, start_s, end_s)
            # Summaries up to two bins wide are too fine to notice, and save reading the samples.
            times, lows, highs = np.concatenate(
                list(rows.extremes(column, first, stop, 2 * (stop - first) / bins))
            ).T
        starts = np.unique(times.searchsorted(np.linspace(times[0], times[-1], bins, endpoint=False)))
        pairs = np.column_stack([np.fmin.reduceat(lows, starts), np.fmax.reduceat(highs, starts)])
        pairs[1::2] = pairs[1::2, ::-1]  # up in one bin and down in the next halves the ink to draw
        # A summary hides the missing row that marks a gap, but not the time that passes.
        after = after_gaps(times[starts], (times[-1] - times[0]) / bins)
        return broken_before(2 * after, np.repeat(times[starts], 2), pairs.ravel())


def _span(rows: PagedRows, start_s: float, end_s: float) -> tuple[int, int]:
    return rows.count_before(start_s, inclusive=False), rows.count_before(end_s, inclusive=True)
