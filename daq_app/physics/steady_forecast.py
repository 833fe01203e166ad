"""Where a channel will end, with the uncertainty of that value.

    y(t) = final + a·exp(−t/τ) + noise

For a given τ and a given covariance of the noise the fit is linear. Beside white noise there may be wander, a
thermostat's ripple or the rest of a faster lag, each in many sizes. All are fitted, and weighed by their
evidence. What the exponential cannot follow, such as the crest of an overshoot, passes for slow noise and
widens the forecast.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import ndtr

from daq_app.physics.steady_trace import Floats, Readings

_MOST_BINS = 40
_LEAST_NOISE = 0.04  # of a bin, in scales: no real trace follows an exponential more closely
_SIZES = np.geomspace(0.4, 1000, 11)  # of each shape of noise, over the white noise of a bin
_MEMORIES = np.array([0.015, 0.04, 0.1, 0.25])  # of wander, in spans
_CYCLES = np.geomspace(0.7, 19, 12)  # of ripple, in the span
_FAST_LAGS = np.array([0.1, 0.2])  # in spans
_PERIODS = np.concatenate([2 * np.pi * _MEMORIES, 1 / _CYCLES, 0 * _FAST_LAGS])
_SHAPE_PRIOR = np.repeat([1.0, 0.3, 1.0], [len(_MEMORIES), len(_CYCLES), len(_FAST_LAGS)])
_LONGEST_EXPECTED_PERIOD_S = 250.0  # slower noise needs more and more evidence
_TIME_CONSTANTS = np.geomspace(0.05, 20, 33)  # in spans
_REMAINING = np.array([0.12, 1.5, 1.5])  # in scales: the usual size of a spent lag, a live one and a ramp
_RAMP_PRIOR = 0.03


@dataclass(frozen=True)
class Forecast:
    """The final value as a mixture of normal distributions, in the channel's own unit."""

    weights: Floats
    finals: Floats
    spreads: Floats
    arrival_s: float  # from when on the trend stays within the tolerance of the final value
    ripple: float  # amplitude of the ripple or wander
    ripple_period_s: float
    cut_s: float | None  # if no curve fits the readings, those before this time should be left out
    time_constants_s: tuple[float, ...] = (math.nan,) * 3  # the 5, 50 and 95 % points

    @classmethod
    def flat(cls, readings: Readings, spread: float) -> "Forecast":
        weights, finals, spreads = np.array([[1.0], [readings.mean()], [max(spread, 1e-9)]])
        return cls(weights, finals, spreads, float(readings.times[0]), 0.0, 0.0, None)

    @cached_property
    def final(self) -> float:
        """The median."""
        order = np.argsort(self.finals)
        return float(self.finals[order[np.cumsum(self.weights[order]).searchsorted(0.5)]])

    def risk(self, value: float, tolerance: float) -> float:
        """The probability that the channel ends further than `tolerance` from `value`."""
        off = self.finals - value
        above, below = ((side - tolerance) / self.spreads for side in (off, -off))
        return float(self.weights @ (ndtr(above) + ndtr(below)))

    def uncertainty(self, value: float, most: float) -> float:
        """The root mean square distance of the final value from `value`; no curve counts beyond `most`."""
        return math.sqrt(self.weights @ np.minimum((self.finals - value) ** 2 + self.spreads**2, most**2))


def forecast(
    readings: Readings, tolerance: float, scale: float, noise: float, slowest_s: float | None = None
) -> Forecast:
    """`scale` is the size of a change that matters, and `noise` is that of one reading.

    With `slowest_s` it is a bound: any drift is taken to die out that slowly. Without, τ is fitted.
    """
    size = len(readings.times)
    bins = readings.in_equal_groups(size // math.ceil(size / _MOST_BINS))
    start_s, span, level = float(bins.times[0]), bins.span, float(bins.values[-1])
    sigma = math.hypot(noise / math.sqrt(bins.counts.mean()), _LEAST_NOISE * scale)
    taus = _TIME_CONSTANTS * span if slowest_s is None else np.full(3, slowest_s)
    ahead = (bins.times[-1] - bins.times) / taus[:, None]
    curves = np.exp(np.minimum(ahead, 30))  # 1 at the last reading
    if slowest_s is None:
        curves *= (np.ptp(bins.values) + scale) / (curves[:, :1] - 1)
    else:
        curves[-1] = 1 + ahead[-1]  # a drift that has not begun to die out
        curves *= scale * _REMAINING[:, None]
    fits = _Fits((bins.values - level) / sigma, curves / sigma)

    too_slow = np.maximum(_PERIODS * (span / _LONGEST_EXPECTED_PERIOD_S), 1)
    prior = (_SHAPE_PRIOR / too_slow**3)[:, None] / np.maximum(_SIZES * (sigma / scale), 1)
    weights = prior[..., None] * np.exp(np.maximum(fits.log_evidence - fits.log_evidence.max(), -50))
    if slowest_s:
        weights[..., -1] *= _RAMP_PRIOR
    weights /= weights.sum()
    likely = weights > 1e-5
    best = shape, grade, curve = np.unravel_index(weights.argmax(), weights.shape)
    excess = abs(float(fits.amplitude[best] * curves[curve, 0])) / tolerance
    ripple = math.sqrt(2) * sigma * float(_SIZES[grade]) if grade and _PERIODS[shape] else 0.0
    return Forecast(
        weights=weights[likely],
        finals=level + sigma * fits.final[likely],
        spreads=sigma * np.sqrt(fits.final_variance[likely]),
        arrival_s=start_s + float(taus[curve]) * math.log(max(excess, 1)),
        ripple=ripple,
        ripple_period_s=span * float(_PERIODS[shape]) if ripple else 0.0,
        cut_s=start_s + span / 4 if ripple > scale and _PERIODS[shape] > 0.6 else None,
        time_constants_s=tuple(
            taus[weights.sum(axis=(0, 1)).cumsum().searchsorted([0.05, 0.5, 0.95])].tolist()
        ),
    )


@cache
def _noises(count: int) -> tuple[Floats, Floats, Floats]:
    """The eigenvectors of each shape of noise, and by size their weights and the log-determinant."""
    lags = abs(np.subtract.outer(*[np.arange(count) / count] * 2))
    wander = np.exp(-lags / _MEMORIES[:, None, None])
    cycles = lags * _CYCLES[:, None, None]
    # No two cycles are equally long, and a heater's ripple has corners.
    ripple = sum(
        share * np.cos(2 * np.pi * harmonic * cycles) * np.exp(-((harmonic * cycles / 1.6) ** 2))
        for harmonic, share in ((1, 0.9), (2, 0.08), (3, 0.02))
    )
    fast_lags = np.exp(-np.add.outer(lags[0], lags[0]) / _FAST_LAGS[:, None, None])
    powers, vectors = np.linalg.eigh(np.concatenate([wander, ripple, fast_lags]))
    variances = 1 + _SIZES[:, None] ** 2 * np.maximum(powers, 0)[:, None, :]
    return vectors.transpose(0, 2, 1).copy(), 1 / variances, np.log(variances).sum(axis=2, keepdims=True)


class _Fits:
    """Generalised least squares by the noise's shape, its size and the curve, whose amplitude is about ±1."""

    def __init__(self, y: Floats, curves: Floats) -> None:
        vectors, weights, log_determinant = _noises(len(y))
        columns = np.ones((len(y), 2 + len(curves)))
        columns[:, 1], columns[:, 2:] = y, curves.T
        turned = vectors @ columns
        with_one, with_y, own = (
            weights @ (turned * by) for by in (turned[..., :1], turned[..., 1:2], turned)
        )
        total, y_sum, sums = with_one[..., :1], with_one[..., 1:2], with_one[..., 2:]
        means = sums / total
        spread, along = own[..., 2:] - sums * means + 1, with_y[..., 2:] - y_sum * means
        self.amplitude = along / spread
        self.final = y_sum / total - self.amplitude * means
        self.final_variance = 1 / total + means**2 / spread
        squares = own[..., 1:2] - y_sum**2 / total - self.amplitude * along
        self.log_evidence = (squares + log_determinant + np.log(total * spread)) / -2
