"""The past readings of one channel, in bounded memory."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from daq_app.time_steps import median_step

Floats = NDArray[np.float64]

_CAPACITY = 4096
_MOST_PENDING = 500
_SHORTEST_BIN_S = 0.45
_RECENT = 300  # bins from which the interval, the noise and the resolution are judged


@dataclass(frozen=True)
class Readings:
    """Bins of `counts` readings each, with their mean time and mean value."""

    times: Floats
    values: Floats
    counts: Floats

    @property
    def span(self) -> float:
        return float(self.times[-1] - self.times[0]) if len(self.times) else 0.0

    def mean(self) -> float:
        return float(self.values @ self.counts / self.counts.sum()) if len(self.times) else math.nan

    def coarsened(self, most: int) -> "Readings":
        """In at most `most` bins of equal duration."""
        if len(self.times) <= most:
            return self
        index = ((self.times - self.times[0]) * ((most - 1e-6) / self.span)).astype(int)
        counts = np.bincount(index, self.counts).astype(float)
        times, values = (np.bincount(index, self.counts * x)[counts > 0] for x in (self.times, self.values))
        counts = counts[counts > 0]
        return Readings(times / counts, values / counts, counts)

    def in_equal_groups(self, most: int) -> "Readings":
        """In `most` groups, or one for each bin if there are fewer; their sizes differ by a bin at most."""
        size = len(self.times)
        if size <= most:
            return self
        edges = np.arange(most + 1) * size // most
        starts, sizes = edges[:-1], edges[1:] - edges[:-1]
        times, values, counts = (np.add.reduceat(x, starts) for x in (self.times, self.values, self.counts))
        return Readings(times / sizes, values / sizes, counts)

    def since(self, start_s: float) -> "Readings":
        first = self.times.searchsorted(start_s)
        return Readings(self.times[first:], self.values[first:], self.counts[first:])

    def without_spikes(self, limit: float) -> "Readings":
        """Without lone readings that lie more than `limit` beyond both of their neighbours."""
        steps = np.diff(self.values)
        is_spike = (steps[:-1] * steps[1:] < 0) & (np.minimum(abs(steps[:-1]), abs(steps[1:])) > limit)
        if not is_spike.any():
            return self
        kept = np.concatenate([[True], ~is_spike, [True]])
        return Readings(self.times[kept], self.values[kept], self.counts[kept])


class Trace:
    """Fast readings are gathered into bins, and old bins are merged when the store is full."""

    def __init__(self) -> None:
        self._bins = np.empty((_CAPACITY, 4))  # mean time, mean value, count, squares about the mean
        self._size = 0
        self._pending: list[float] = []  # times and values in turn: storing them one by one would be slow
        self.latest_s, self.latest = -math.inf, math.nan

    def add(self, time_s: float, value: float) -> None:
        self.latest_s, self.latest = time_s, value
        self._pending += time_s, value
        if len(self._pending) >= _MOST_PENDING:
            self._stored()

    def _stored(self) -> Floats:
        if self._pending:
            bins = _binned(*np.array(self._pending).reshape(-1, 2).T)
            self._pending.clear()
            if self._size + len(bins) > _CAPACITY:
                self._merge_older_half()
            self._bins[self._size : self._size + len(bins)] = bins
            self._size += len(bins)
        return self._bins[: self._size]

    def _merge_older_half(self) -> None:
        half = _CAPACITY // 2
        times, values, counts, squares = self._bins[:half].T.reshape(4, -1, 2)
        total = counts.sum(axis=1)
        time, mean = ((x * counts).sum(axis=1) / total for x in (times, values))
        spread = (squares + counts * (values - mean[:, None]) ** 2).sum(axis=1)
        kept = np.concatenate([np.column_stack([time, mean, total, spread]), self._bins[half : self._size]])
        self._size = len(kept)
        self._bins[: self._size] = kept

    def _since(self, start_s: float, end_s: float) -> Floats:
        stored = self._stored()
        stored = stored[stored[:, 0].searchsorted(start_s) :]
        return stored if end_s >= self.latest_s else stored[stored[:, 0] <= end_s]

    def since(self, start_s: float, end_s: float = math.inf) -> Readings:
        return Readings(*self._since(start_s, end_s).T[:3])

    def scatter(self, start_s: float, end_s: float = math.inf) -> float:
        """The standard deviation of the single readings since `start_s`."""
        _, values, counts, squares = self._since(start_s, end_s).T
        if counts.sum() < 2:
            return math.nan
        between = counts @ (values - self.since(start_s, end_s).mean()) ** 2
        return math.sqrt((squares.sum() + between) / (counts.sum() - 1))

    def _recent(self) -> Floats:
        return self._stored()[-_RECENT:].T

    def interval(self) -> float:
        """The median time between bins, NaN until there are three."""
        times = self._recent()[0]
        return median_step(times) if len(times) > 2 else math.nan

    def noise(self) -> float:
        """The noise of one reading, from third differences, which a trend hardly enters; 0 at first."""
        _, values, counts, _ = self._recent()
        if len(values) < 12:
            return 0.0
        sizes = np.sort(abs(np.diff(values, 3)))
        # Capping the largest fifth ignores steps and spikes, and leaves 0.703 σ of normal noise.
        capped = float(np.minimum(sizes, sizes[len(sizes) * 4 // 5 - 1]).mean())
        return capped / 0.703 * math.sqrt(_median(counts) / 20)

    def resolution(self) -> float:
        """The step to which the readings are rounded; 0 if they never repeat, or change only once."""
        values = self._recent()[1]
        gaps = np.diff(np.sort(values))
        steps = gaps[gaps > 1e-9]
        if not 0 < len(steps) < len(gaps) or np.count_nonzero(np.diff(values)) < 2:
            return 0.0
        # Sparse readings may skip levels: 21.3, 20.8, 20.5, 20.5 are rounded to 0.1, not to 0.3.
        candidates = steps.min() / np.arange(1, 11)
        multiples = steps[steps < 20 * steps.min()] / candidates[:, None]
        return float(candidates[np.argmax(abs(multiples - multiples.round()).max(axis=1) < 0.09)])


def _binned(times: Floats, values: Floats) -> Floats:
    slots = times // _SHORTEST_BIN_S
    opens = slots[1:] > slots[:-1]
    if opens.all():
        return np.array([times, values, np.ones(len(times)), np.zeros(len(times))]).T
    index = np.concatenate([[0], np.cumsum(opens)])
    counts = np.bincount(index)
    time, mean = (np.bincount(index, each) / counts for each in (times, values))
    return np.array([time, mean, counts, np.bincount(index, (values - mean[index]) ** 2)]).T


def _median(values: Floats) -> float:
    """Several times quicker than numpy's on short arrays."""
    return float(np.sort(values)[len(values) // 2])
