"""Channels that have a reading in only some of their rows, as a slow sensor beside a fast one has."""

import numpy as np
from numpy.typing import NDArray

from daq_app.time_steps import after_gaps

Array = NDArray[np.float64]


def broken_before(places: NDArray[np.intp], times: Array, values: Array) -> tuple[Array, Array]:
    """With a missing point before each of these, so that no line leads to it."""
    return np.insert(times, places, times[places]), np.insert(values, places, np.nan)


def drawable(times: Array, values: Array) -> tuple[Array, Array, bool]:
    """The points to join, and whether some stand alone and so need a mark to be seen."""
    good = np.isfinite(values)
    if good.all() or not good.any():
        return times, values, bool(good.sum() == 1)
    # An envelope has two points at each time, which still make one reading.
    read_s = np.unique(times[good])
    unread = np.diff(np.cumsum(~good)[good])[np.diff(times[good]) > 0]
    if len(read_s) > 2 and 2 * np.count_nonzero(unread) > len(unread):
        times, values = times[good], values[good]
        times, values = broken_before(after_gaps(times), times, values)
    joined = np.isfinite(np.diff(values))
    alone = np.isfinite(values) & ~np.append(joined, False) & ~np.append(False, joined)
    return times, values, bool(alone.any())
