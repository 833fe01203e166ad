"""What the shape of a channel's readings since a step says, without any fit."""

import math

import numpy as np

from daq_app.physics.steady_trace import Floats, Readings

_JUMP_S = 30.0
_DRIVEN = 1.7  # the second half of a rise over its first: 2.7 for one lag, 1.9 for two, 1 for a swing


def has_jumped(readings: Readings, least: float) -> bool:
    """Whether the last readings lie far outside the range of those before, as after a turned valve."""
    if len(readings.times) < 6:
        return False
    new = max(2, len(readings.times) - int(readings.times.searchsorted(readings.times[-1] - _JUMP_S)))
    before, latest = readings.values[:-new], readings.values[-2:].tolist()
    if len(before) < 2 * new:
        return False
    low, high = float(before.min()), float(before.max())
    return bool(max(min(latest) - high, low - max(latest)) > (high - low) / 2 + least)


def past_the_crest_s(readings: Readings, least_rise: float, slowest_s: float) -> float:
    """Lags alone end a rise slowly. One that ends as quickly as it began is driven, and may swing back.

    Its crest can be flatter than a real plateau, so this is the time by which the way back would show.
    """
    bins = readings.in_equal_groups(64)
    rise = float(bins.values[-4:].mean() - bins.values[0])
    if abs(rise) < least_rise:
        return -math.inf
    shares = np.maximum.accumulate((bins.values - bins.values[0]) / rise)
    begun, half, ended = map(float, np.interp([0.1, 0.5, 0.9], shares, bins.times))
    is_driven = ended - half < _DRIVEN * (half - begun)
    return ended + 2.5 * min(ended - begun, slowest_s) if is_driven else -math.inf


def past_the_last_digit_s(readings: Readings, has_stepped: bool, slowest_s: float) -> float:
    """Coarse readings stand still while the value moves. By this time one more digit would have come.

    Each digit takes longer than the one before: up to three times, or 1.8 τ, for one that matters.
    """
    reached = sorted(map(float, readings.times[np.unique(readings.values, return_index=True)[1]]))
    if len(reached) > 2:
        return reached[-1] + min(3 * (reached[-1] - reached[-2]), 1.8 * slowest_s)
    return reached[-1] + 1.2 * slowest_s if has_stepped else -math.inf


def approach(readings: Readings, noise: float) -> tuple[float, float, float]:
    """Aitken's extrapolation from thirds: the end, the distance from it now, and τ. NaN unless it shows."""
    thirds = readings.in_equal_groups(3)
    first, second, third = thirds.values.tolist()
    earlier, later, uncertainty = second - first, third - second, 4 * noise / math.sqrt(thirds.counts[0])
    if earlier * later <= 0 or not uncertainty < abs(later) < 0.9 * abs(earlier) - 2 * uncertainty:
        return math.nan, math.nan, math.nan
    rest, tau_s = later**2 / (earlier - later), thirds.span / 2 / math.log(earlier / later)
    return third + rest, abs(rest) * math.sqrt(later / earlier), tau_s


def is_lag_and_drift(readings: Readings, slow_s: float, slowest_s: float) -> bool:
    """Whether a lag of at most `slowest_s` on a steady drift fits as well as the one lag `slow_s` does."""
    bins = readings.in_equal_groups(40)
    t = bins.times - bins.times[0]

    def misfit(*shapes: Floats) -> float:
        design = np.column_stack([np.ones_like(t), *shapes])
        return float(np.sum((design @ np.linalg.lstsq(design, bins.values)[0] - bins.values) ** 2))

    with_drift = min(misfit(t, np.exp(-t / (share * slowest_s))) for share in (0.4, 0.6, 0.8, 1.0))
    return with_drift < 1.3 * min(
        misfit(np.exp(-t / (share * slow_s))) for share in (0.92, 0.96, 1, 1.04, 1.08)
    )


def drift_per_s(readings: Readings) -> float:
    """From the first half to the second; 0 without both."""
    halves = readings.in_equal_groups(2) if len(readings.times) > 1 else readings
    return float(halves.values[-1] - halves.values[0]) / halves.span if halves.span else 0.0
