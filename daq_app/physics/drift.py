"""The course of a record's mean, in batches that lengthen as it grows, and whether that course drifts."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import legendre

from daq_app.physics.hot_wire import Array

BATCHES = 24  # at the least, and fewer than twice as many
FEWEST_SAMPLES = 96
DEGREE = 3
# Ratios of the variance that a cubic explains to what chance would: among independent batches, and among any.
CLEAR_IF_INDEPENDENT, CLEAR = 16.0, 30.0
INDEPENDENT_FROM = 12.0  # the variance within batches over that between neighbours
MISFIT = 3.0  # a cubic that leaves so much more than the neighbours' scatter does not describe the drift
_GRID = np.linspace(-1, 1, 513)[:-1] + 1 / 512


@dataclass(frozen=True)
class MeanDrift:
    size: float  # from the lowest to the highest mean
    variance: float
    scatter: float  # what the turbulence leaves unknown of the mean, as a standard uncertainty
    curve: Array | None  # about its mean, at even steps over the record; None unless it is smooth

    def covariance(self, shares: Array) -> Array:
        """At lags that are given as shares of the record."""
        assert self.curve is not None
        count = len(self.curve)
        by_lag = np.correlate(self.curve, self.curve, "full")[count - 1 :] / np.arange(count, 0, -1)
        return np.asarray(np.interp(shares, np.arange(count) / count, by_lag))


@dataclass(frozen=True)
class Course:
    size: int = 1  # samples in a batch; the last one may have fewer
    count: int = 0
    sums: Array = field(default_factory=lambda: np.empty(0))

    def plus(self, values: Array) -> "Course":
        size, sums, count = self.size, self.sums, self.count + len(values)
        while count >= 2 * BATCHES * size:
            size, sums = 2 * size, np.append(sums, [0.0] * (len(sums) % 2)).reshape(-1, 2).sum(axis=1)
        lacking = -self.count % size
        if lacking:
            sums = np.append(sums[:-1], sums[-1] + values[:lacking].sum())
        if len(rest := values[lacking:]):
            sums = np.append(sums, np.add.reduceat(rest, np.arange(0, len(rest), size)))
        return Course(size, count, sums)

    def drift(self, variance: float) -> MeanDrift | None:
        """None unless the means change by more than turbulence with this variance of all samples explains."""
        if self.count < FEWEST_SAMPLES:
            return None
        means = self.sums[: self.count // self.size] / self.size
        basis = legendre.legvander((2 * np.arange(len(means)) + 1) * self.size / self.count - 1, DEGREE)
        terms = np.linalg.solve(basis.T @ basis, basis.T @ means)
        left, explained = means - basis @ terms, float(np.var(basis @ terms)) * len(means) / DEGREE
        neighbours = min(_between_neighbours(left), _between_neighbours(means))
        residual = float(left @ left) / (len(means) - DEGREE - 1)
        memory = min(max(1 - neighbours / (residual or math.inf), 0.0), 0.9)
        are_independent = variance - means.var() > INDEPENDENT_FROM * neighbours
        by_chance = min(
            CLEAR * residual * (1 + memory) / (1 - memory),
            CLEAR_IF_INDEPENDENT * neighbours if are_independent else math.inf,
        )
        if not explained > max(by_chance, 1e-12 * variance):
            return None
        scatter, curve = math.sqrt(neighbours / len(means)), legendre.legval(_GRID, terms) - terms[0]
        if residual > MISFIT * neighbours:
            size = float(np.ptp(means[1:] + means[:-1])) / 2
            return MeanDrift(size, float(means.var()) - neighbours, scatter, None)
        return MeanDrift(float(np.ptp(curve)), float(curve.var()), scatter, curve)


def _between_neighbours(means: Array) -> float:
    """Their variance as successive differences tell it, but for a sudden step."""
    steps = np.abs(np.diff(means))
    return float(np.mean(np.minimum(steps, 4 * np.median(steps)) ** 2)) / 2
