"""Tells from past samples when a reading has settled after a step."""

import math

import numpy as np
from numpy.typing import NDArray

DEFAULT_TOLERANCE_PERCENT = 0.05  # of a wire's current
PARTS = 3
FEWEST_SAMPLES = 9
WINDOW_SHARE = 1 / 3  # of the time since the step: a slow approach is judged over a long window
ROUGHLY_LEVEL = 0.01  # of the mean


def settled_window_start(
    times: NDArray[np.float64], values: NDArray[np.float64], tolerance: float, shortest_s: float
) -> float | None:
    """Start of the newest stretch that is flat and whose mean is known to `tolerance` (relative), if any.

    The samples begin at the step. Three parts are compared rather than a slope taken, as the turning
    point between two opposite transients has no slope.
    """
    if len(times) < FEWEST_SAMPLES or times[-1] - times[0] < shortest_s:
        return None
    length_s = max(shortest_s, WINDOW_SHARE * (times[-1] - times[0]))
    first = min(int(times.searchsorted(times[-1] - length_s)), len(times) - FEWEST_SAMPLES)
    window = values[first:]
    if not np.isfinite(window).all() or not _fills(times[first:], length_s):
        return None
    allowed = tolerance * abs(float(window.mean()))
    is_flat = _spread(window) <= 2 * allowed
    return float(times[first]) if is_flat and standard_error(window) <= allowed else None


def level_window_start(
    times: NDArray[np.float64], values: NDArray[np.float64], tolerance: float, shortest_s: float
) -> float | None:
    """The same for a turbulent signal, which is never flat: its newest half has no trend beyond its noise.

    Strong noise can hide a trend there. So the newest three quarters, where an approach shows far more,
    must also be level to a fixed share.
    """
    if not len(times) or (length_s := times[-1] - times[0]) < 2 * shortest_s:
        return None
    half, most = ((times >= times[-1] - share * length_s) & np.isfinite(values) for share in (0.5, 0.75))
    times, window = times[half], values[half]
    if len(window) < FEWEST_SAMPLES or not _fills(times, length_s / 2):
        return None
    mean = abs(float(window.mean()))
    noise = window - np.polynomial.Polynomial.fit(times, window, 2)(times)
    by_chance = 2 * math.sqrt(2 * PARTS) * standard_error(noise)  # two σ between the means of two parts
    is_level = _spread(window) <= max(2 * tolerance * mean, by_chance)
    return float(times[0]) if is_level and _spread(values[most]) <= ROUGHLY_LEVEL * mean else None


def _fills(times: NDArray[np.float64], length_s: float) -> bool:
    """No silence of the meter is as long as one of the window's parts."""
    start_s = min(times[0], times[-1] - length_s)
    return bool(np.diff(times, prepend=start_s).max() < (times[-1] - start_s) / PARTS)


def _spread(window: NDArray[np.float64]) -> float:
    return float(np.ptp([part.mean() for part in np.array_split(window, PARTS)]))


def standard_error(values: NDArray[np.float64]) -> float:
    """Of the mean, widened for the correlation between neighbouring samples; NaN for one sample."""
    if len(values) < 2:
        return math.nan
    deviations = values - values.mean()
    squares = float(deviations @ deviations)
    lag_one = min(max(float(deviations[1:] @ deviations[:-1]) / squares, 0.0), 0.9) if squares else 0.0
    return math.sqrt(squares / (len(values) - 1) / len(values) * (1 + lag_one) / (1 - lag_one))
