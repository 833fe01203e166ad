"""Records with gaps and uneven steps, made fit for filters, spectra and plots."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from daq_app import time_steps
from daq_app.time_steps import after_gaps, median_step

Array = NDArray[np.float64]

LONG_RECORD = 2**16
RAIL_LEVELS, RAIL_RATIO = 4, 4  # a rail holds so many times the samples of each of the next levels

usual_step, GAP_STEPS = median_step, time_steps.GAP_STEPS  # released names


def stretches(times: Array) -> list[slice]:
    """The parts between the gaps, for rising times."""
    cuts = after_gaps(times).tolist()
    return [slice(first, stop) for first, stop in pairwise([0, *cuts, len(times)]) if stop > first]


def even_times(times: Array) -> Array:
    """Evenly spaced over a stretch, with a place for each sample that was dropped."""
    step = median_step(times)
    counted = int(np.maximum(np.floor(np.diff(times) / step + 0.25), 1).sum())
    return np.linspace(times[0], times[-1], counted + 1)


def is_even(times: Array) -> bool:
    """Whether the steps are equal, but for the rounding of the times."""
    steps, mean = np.diff(times), (times[-1] - times[0]) / (len(times) - 1)
    if (longest := steps.max()) < 1.0001 * mean or longest > 1.7 * mean:
        return bool(longest < 1.7 * mean)
    return bool(np.abs(times - np.linspace(times[0], times[-1], len(times))).max() < 1.1 * mean)


def rails(blocks: Callable[[], Iterable[Array]]) -> tuple[float, float]:
    """The lowest and the highest value if samples pile up there, as they do when clipped; else NaN."""

    def extremes(block: Array) -> list[float]:
        ends = np.fmin.reduce(block), np.fmax.reduce(block)
        return [*ends, *(float(np.count_nonzero(block == end)) for end in ends)]

    lows, highs, at_lows, at_highs = np.array([extremes(block) for block in blocks()]).T
    lowest, highest = np.fmin.reduce(lows), np.fmax.reduce(highs)

    def if_piled_up(end: float, count: int) -> float:
        if count <= max(2 * RAIL_RATIO, len(lows)):  # about once in a block does no harm
            return np.nan
        levels: Counter[float] = Counter()
        for block in blocks():
            away = abs(block - end)
            distances, counts = np.unique(
                away[(away > 0) & (away < (highest - lowest) / 4)], return_counts=True
            )
            levels.update(dict(zip(distances[:RAIL_LEVELS], counts[:RAIL_LEVELS], strict=True)))
        nearest = [levels[distance] for distance in sorted(levels)[:RAIL_LEVELS]]
        return float(end) if len(nearest) == RAIL_LEVELS and count > RAIL_RATIO * max(nearest) else np.nan

    return (
        if_piled_up(lowest, at_lows[lows == lowest].sum()),
        if_piled_up(highest, at_highs[highs == highest].sum()),
    )


def spread_repeated(times: Array) -> Array:
    """Rising times from a clock that ticks more slowly than the samples come. Needs two different times."""
    ticks, firsts = np.unique(times, return_index=True)
    step = (ticks[-1] - ticks[0]) / firsts[-1]
    end = ticks[-1] + step * (len(times) - firsts[-1])
    return np.asarray(np.interp(np.arange(len(times)), np.append(firsts, len(times)), np.append(ticks, end)))


def welch_density(values: Array, rate: float, segment: int) -> Array:
    """Welch's one-sided spectral density about the mean, from 0 Hz in steps of `rate / segment`.

    Segments keep their own means, so no variance is lost, and Hann windows that overlap by 3/4 weigh the
    samples alike. A long record does with an overlap of 1/2, which is twice as quick. scipy.signal does the
    same, but takes over a second to import.
    """
    window, hop = _hann(segment), segment // 2 if len(values) >= LONG_RECORD else max(segment // 4, 1)
    segments = sliding_window_view(values - values.mean(), segment)[::hop]
    squares, at_once = np.zeros(2 * (segment // 2 + 1)), max(LONG_RECORD // segment, 1)  # stay in the cache
    for first in range(0, len(segments), at_once):
        parts = np.fft.rfft(segments[first : first + at_once] * window).view(float)
        squares += np.einsum("ij,ij->j", parts, parts)
    power = squares.reshape(-1, 2).sum(axis=1) / len(segments)
    power[1 : (segment + 1) // 2] *= 2
    return np.asarray(power / (rate * np.sum(window**2)))


@lru_cache(8)
def _hann(length: int) -> Array:
    return np.hanning(length + 1)[:-1]


def thinned(times: Array, values: Array, bins: int = 1000) -> tuple[Array, Array]:
    """At most `2 * bins` points to draw, with the lowest and the highest value of each bin."""
    if len(times) <= 2 * bins:
        return times, values
    starts = np.linspace(0, len(times), bins, endpoint=False).astype(int)
    extremes = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])
    return np.repeat(times[starts], 2), extremes.ravel()
