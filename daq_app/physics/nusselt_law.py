"""Nu = A + B Reⁿ by weighted least squares, for points that share errors."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, stdtrit

from daq_app.physics.hot_wire import Array
from daq_app.physics.repeats import NORMAL_95
from daq_app.problems import InputError

EXPONENTS = (0.1, 1.0)  # within which n is sought
USUAL_EXPONENT = 0.5


@dataclass(frozen=True)
class NusseltPoint:
    re: float
    nu: float
    random: float  # standard uncertainty of Nu
    probe: Hashable
    # For one standard uncertainty of each shared input: the change of Nu, and that of ln Re.
    shifts: Mapping[Hashable, tuple[float, float]]


@dataclass(frozen=True)
class NusseltLaw:
    a: float
    b: float
    n: float
    covariance: Array  # of A, B and n; the last has none if it is held
    excess: float  # the share of Nu by which the points scatter beyond their uncertainties
    chance: float  # of such residuals without that

    @property
    def u95(self) -> Array:
        return np.asarray(NORMAL_95 * np.sqrt(np.diag(self.covariance)))

    def at(self, re: Array) -> Array:
        return np.asarray(self.a + self.b * re**self.n)

    def u95_at(self, re: Array) -> Array:
        slopes = _slopes(re, self.b, self.n)
        return np.asarray(NORMAL_95 * np.sqrt(np.sum(slopes @ self.covariance * slopes, axis=1)))


def fit_nusselt(points: Sequence[NusseltPoint], exponent: float | None = None) -> NusseltLaw:
    """Each point weighs by its whole variance, and the full covariance V is carried through: K V Kᵀ.

    Weighting by V⁻¹ would let the curvature within each probe, which is the least certain, set the level.
    """
    re, nu = np.array([(point.re, point.nu) for point in points]).T
    first = _covariance(points, nu * USUAL_EXPONENT / 2)
    weights = 1 / np.maximum(np.diag(first), (1e-6 * nu) ** 2)
    n = _best_exponent(re, nu, weights) if exponent is None else exponent
    a, b = _linear(re, nu, weights, n)[0]
    slopes = _slopes(re, b, n)[:, : 3 if exponent is None else 2]
    gain = np.linalg.solve(slopes.T * weights @ slopes, slopes.T * weights)
    stated = _covariance(points, n * b * re**n)

    # What the residuals show beyond V is put down half to the probes and half to single points.
    probes = [point.probe for point in points]
    alike = np.array([[one == other for other in probes] for one in probes])
    unstated = np.outer(nu, nu) * (np.eye(len(nu)) + alike) / 2
    left = np.sqrt(weights)[:, None] * (np.eye(len(nu)) - slopes @ gain)
    expected, found = left @ stated @ left.T, float(weights @ (nu - a - b * re**n) ** 2)
    excess, chance, freedom = 0.0, math.nan, len(nu) - len(gain)
    if freedom and (mean := float(np.trace(expected))) > 0:
        shape = mean**2 / float(np.sum(expected**2))  # Satterthwaite's degrees of freedom
        chance = float(chdtrc(shape, shape * found / mean))
        excess = math.sqrt(max(found - mean, 0.0) / np.trace(left @ unstated @ left.T))
        stated = stated + unstated * (excess * stdtrit(freedom, 0.975) / NORMAL_95) ** 2
    covariance = np.pad(gain @ stated @ gain.T, (0, 3 - len(gain)))
    return NusseltLaw(float(a), float(b), n, covariance, excess, chance)


def _slopes(re: Array, b: float, n: float) -> Array:
    return np.column_stack([np.ones(len(re)), re**n, b * re**n * np.log(re)])


def _covariance(points: Sequence[NusseltPoint], per_ln_re: Array) -> Array:
    """Of the points' distances from the law."""
    inputs = list(dict.fromkeys(name for point in points for name in point.shifts))
    shifts = np.array([[point.shifts.get(name, (0.0, 0.0)) for name in inputs] for point in points])
    shifts = shifts.reshape(len(points), len(inputs), 2)
    moved = shifts[..., 0] - per_ln_re[:, None] * shifts[..., 1]
    return np.asarray(moved @ moved.T + np.diag([point.random**2 for point in points]))


def _linear(re: Array, nu: Array, weights: Array, n: float) -> tuple[Array, float]:
    terms, roots = np.column_stack([np.ones(len(re)), re**n]), np.sqrt(weights)
    constants = np.linalg.lstsq(terms * roots[:, None], nu * roots)[0]
    return constants, float(weights @ (nu - terms @ constants) ** 2)


def _best_exponent(re: Array, nu: Array, weights: Array) -> float:
    from scipy.optimize import minimize_scalar  # slow to import

    best = minimize_scalar(
        lambda n: _linear(re, nu, weights, n)[1], bounds=EXPONENTS, method="bounded", options={"xatol": 1e-9}
    )
    if min(abs(best.x - end) for end in EXPONENTS) < 1e-4:
        raise InputError(f"the points give no exponent between {EXPONENTS[0]:g} and {EXPONENTS[1]:g}")
    return float(best.x)
