"""The autocorrelation of a record that comes block by block, and the uncertainty of the record's mean."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from daq_app.physics.drift import Course, MeanDrift
from daq_app.physics.hot_wire import Array
from daq_app.physics.spectral_lines import Line

LAGS = 32  # on each level
COARSENING = 4  # samples of a level that are averaged into one of the next
LEVELS = 11  # reach 3e7 samples
PIECE = 8192  # dot products of this length stay in the cache, and BLAS starts no threads for them
FEWEST_BATCHES, WANDERING_RATIO = 8, 4.0
LOST_IN_SCATTER, HIGHEST_CUT = 2.0, 0.25  # ρ is cut off at so many times its own scatter, or else here
TAIL_FALL = 3.0  # the tail decays as ρ did while it last fell by this factor
_LAGS = np.arange(LAGS + 1)


@dataclass(frozen=True)
class MeanUncertainty:
    """What the scatter of a correlated record leaves unknown of its mean."""

    standard: float = math.nan
    degrees_of_freedom: float = math.nan
    integral_time_s: float = math.nan  # up to the autocorrelation's first zero; NaN if it has none
    is_wandering: bool = False  # parts of the record differ far more than the integral time allows

    @property
    def u95(self) -> float:
        return student_95(self.degrees_of_freedom) * self.standard


@dataclass(frozen=True)
class Autocorrelation:
    """A multiple-tau correlator: long lags come from averages of samples, so that its size is fixed."""

    step_s: float = math.nan
    origin: float = math.nan  # a value near the mean, which is taken off
    # For each level and lag: the sums of the pairs' products and of their members, and the count of pairs.
    sums: Array = field(default_factory=lambda: np.zeros((LEVELS, 3, LAGS + 1)))
    tails: Array = field(default_factory=lambda: np.zeros((LEVELS, LAGS)))
    unbroken: int = 0  # samples since the last gap
    course: Course = field(default_factory=Course)

    def plus(self, values: Array, step_s: float, continues: bool = False) -> "Autocorrelation":
        """With more evenly spaced values. Unless they continue the last ones, no pair spans the two."""
        step_s, origin = (self.step_s, self.origin) if self.count else (step_s, float(values.mean()))
        sums, tails = self.sums.copy(), self.tails.copy() if continues else np.zeros_like(self.tails)
        unbroken, fresh = self.unbroken if continues else 0, values - origin
        course = self.course.plus(fresh)
        for level in range(LEVELS):
            if not len(fresh):
                break
            before, joined = unbroken // COARSENING**level, np.concatenate([tails[level], fresh])
            sums[level] += _pair_sums(joined, before)
            tails[level] = joined[-LAGS:]
            waiting = joined[LAGS - before % COARSENING :]
            whole = len(waiting) // COARSENING * COARSENING
            fresh = (
                reduce(np.add, (waiting[first:whole:COARSENING] for first in range(COARSENING))) / COARSENING
            )
        return Autocorrelation(step_s, origin, sums, tails, unbroken + len(values), course)

    @property
    def count(self) -> int:
        return int(self.sums[0, 2, 0])

    @cached_property
    def drift(self) -> MeanDrift | None:
        return self.course.drift(float(self._covariances()[0, 0]))

    def without(self, lines: Iterable[Line], drift: MeanDrift | None) -> "Autocorrelation":
        """As if the record lacked these lines, and this drift, which must be smooth."""
        sizes, sums = COARSENING ** np.arange(LEVELS)[:, None], self.sums.copy()
        for line in lines:
            cycles = line.frequency * self.step_s
            averaged = (np.sinc(cycles * sizes) / np.sinc(cycles)) ** 2
            sums[:, 0] -= sums[:, 2] * line.variance * averaged * np.cos(math.tau * cycles * sizes * _LAGS)
        if drift:
            sums[:, 0] -= sums[:, 2] * drift.covariance(sizes * _LAGS / self.count)
        return replace(self, sums=sums, course=Course())

    def curve(self) -> tuple[Array, Array]:
        """Lags in seconds, up to half the length of the unbroken stretches, and the coefficient at each."""
        covariances, pairs = self._covariances(), self.sums[:, 2]
        if not covariances[0, 0] > 0:
            return np.empty(0), np.empty(0)
        kept = (pairs > 0) & (2 * pairs >= pairs[:, :1])
        kept[1:, : LAGS // COARSENING + 1] = False  # the level before has these
        lags = np.outer(COARSENING ** np.arange(LEVELS), _LAGS)
        return np.asarray(lags[kept] * self.step_s, dtype=float), covariances[kept] / covariances[0, 0]

    def mean_uncertainty(self) -> MeanUncertainty:
        """u′ √(2 T_int / T), allowing for the correlation that taking off the record's own mean hides.

        A drifting record has no one mean, so U95 then reaches to both ends of the drift.
        """
        if drift := self.drift:
            return MeanUncertainty(
                math.hypot(drift.scatter, drift.size / 2 / student_95(math.inf)), math.inf, math.nan, True
            )
        lags, coefficients = self.curve()
        if len(lags) < 2:
            return MeanUncertainty(0.0, math.inf) if self.count > 1 and not len(lags) else MeanUncertainty()
        integral_s, reach_s = _down_to(0.0, lags, coefficients)
        duration_s, variances = self.count * self.step_s, self._covariances()[:, 0]
        has_zero = coefficients.min() <= 0
        if not has_zero:  # then each unbroken stretch, which is twice the reach, counts as one reading
            integral_s = reach_s
        windows = max(duration_s / (2 * reach_s), 1.5)
        variance = variances[0] * max(2 * integral_s, self.step_s) / duration_s / (1 - 1 / windows)
        found = MeanUncertainty(math.sqrt(variance), windows - 0.5, integral_s if has_zero else math.nan)
        # A strong tone puts the first zero early, and so hides slower changes. Batch means show them.
        batches = self.sums[:, 2, 0]
        level = max(int((batches >= FEWEST_BATCHES).sum()) - 1, 0)
        if (among_batches := variances[level] / (batches[level] - 1)) > WANDERING_RATIO * variance:
            return MeanUncertainty(math.sqrt(among_batches), batches[level] - 1, found.integral_time_s, True)
        return found

    def integral_time(self) -> tuple[float, float]:
        """∫ρ dτ up to its first zero, and its relative standard uncertainty. ρ must have a zero.

        Near zero ρ is mostly chance, and may stay positive for long. So it is summed only while it stands
        out of its scatter (Bartlett's), and an exponential tail stands for the rest.
        """
        (lags, coefficients), duration_s = self.curve(), self.count * self.step_s
        squares_s, _ = _down_to(0.0, lags, coefficients * np.abs(coefficients))
        cut = min(LOST_IN_SCATTER * math.sqrt(2 * squares_s / duration_s), HIGHEST_CUT)
        integral_s, reach_s = _down_to(cut, lags, coefficients)
        decay_s = (integral_s - _down_to(TAIL_FALL * cut, lags, coefficients)[0]) / ((TAIL_FALL - 1) * cut)
        return integral_s + cut * decay_s, math.sqrt(4 * (reach_s + 2 * decay_s) / duration_s)

    def _covariances(self) -> Array:
        products, members, pairs = self.sums.swapaxes(0, 1)
        with np.errstate(invalid="ignore", divide="ignore"):
            mean = members[0, 0] / (2 * pairs[0, 0])
            return np.asarray((products - mean * members) / pairs + mean**2)


def mean_uncertainty(values: Array, step_s: float) -> MeanUncertainty:
    """Of evenly spaced values without a gap. For a growing record, keep an `Autocorrelation` instead."""
    return Autocorrelation().plus(values, step_s).mean_uncertainty() if len(values) else MeanUncertainty()


def student_95(degrees_of_freedom: float) -> float:
    """Student's two-sided t within 1 %, by Fisher's series. scipy.special is slow to import."""
    terms = (1.95996, 2.3723, 2.8225, 2.5558, 1.5895, 1.4)
    return sum(term / max(degrees_of_freedom, 1.0) ** power for power, term in enumerate(terms))


def _pair_sums(joined: Array, before: int) -> Array:
    """Over the pairs whose later member follows the first LAGS values; `before` of those are real."""
    fresh = joined[LAGS:]
    products = sum(
        np.correlate(joined[first : first + PIECE + LAGS], fresh[first : first + PIECE])[::-1]
        for first in range(0, len(fresh), PIECE)
    )
    sums = np.empty((3, LAGS + 1))
    sums[0], sums[1], sums[2] = products, 2 * fresh.sum(), len(fresh)
    sums[1, 1:] += (joined[:LAGS] - joined[-LAGS:])[::-1].cumsum()
    if before < LAGS:
        unpaired = np.clip(_LAGS - before, 0, len(fresh))
        sums[1] -= np.append(0, fresh[:LAGS].cumsum())[unpaired]
        sums[2] -= unpaired
    return sums


def _down_to(level: float, lags: Array, coefficients: Array) -> tuple[float, float]:
    """The integral until the curve first falls to this level, and the lag at which it ends."""
    if len(lower := np.flatnonzero(coefficients <= level)):
        last = lower[0]
        end = np.interp(level, coefficients[[last, last - 1]], lags[[last, last - 1]])
        lags, coefficients = np.append(lags[:last], end), np.append(coefficients[:last], level)
    return float(np.sum(np.diff(lags) * (coefficients[1:] + coefficients[:-1])) / 2), float(lags[-1])
