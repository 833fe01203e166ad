"""Nu = A + B Reⁿ by weighted least squares, for points that share errors."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.special import chdtrc, stdtrit

from daq_app.physics.hot_wire import Array
from daq_app.physics.repeats import NORMAL_95
from daq_app.problems import InputError

EXPONENTS = (0.1, 1.0)  # within which n is sought
DEFAULT_EXPONENT = 0.5
EXCESS_CHANCE = 0.05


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
    first = _covariance(points, nu * DEFAULT_EXPONENT / 2)
    weights = 1 / np.maximum(np.diag(first), (1e-6 * nu) ** 2)
    n = _best_exponent(re, nu, weights) if exponent is None else exponent
    a, b = _linear(re, nu, weights, n)[0]
    slopes = _slopes(re, b, n)[:, : 3 if exponent is None else 2]
    gain = np.linalg.solve(slopes.T * weights @ slopes, slopes.T * weights)
    stated = _covariance(points, n * b * re**n)

    # Residuals beyond V show errors that nobody stated: first those of single points, then whole probes'.
    probes, roots = [point.probe for point in points], np.sqrt(weights)
    levels = nu[:, None] * np.array([[each == probe for probe in dict.fromkeys(probes)] for each in probes])
    excesses, chances = [], []
    for taken_out, shape in ((np.hstack([slopes, levels]), np.diag(nu)), (slopes, levels)):
        left = null_space((roots[:, None] * taken_out).T).T * roots
        excess, chance, factor = _excess(left @ (nu - a - b * re**n), left @ stated @ left.T, left @ shape)
        stated = stated + (factor * excess) ** 2 * shape @ shape.T
        excesses.append(excess)
        chances.append(chance)
    covariance = np.pad(gain @ stated @ gain.T, (0, 3 - len(gain)))
    return NusseltLaw(float(a), float(b), n, covariance, math.hypot(*excesses), min(chances))


def _excess(residuals: Array, expected: Array, shape: Array) -> tuple[float, float, float]:
    """The size of further errors of this shape, the chance of such residuals without them, and t/1.96.

    Both numbers of degrees of freedom are Satterthwaite's.
    """
    mean, found, further = float(np.trace(expected)), float(residuals @ residuals), shape @ shape.T
    if not (mean > 0 and np.trace(further) > 1e-6):
        return 0.0, 1.0, 1.0
    freedom, own_freedom = (float(np.trace(each) ** 2 / np.sum(each**2)) for each in (expected, further))
    if (chance := float(chdtrc(freedom, freedom * found / mean))) > EXCESS_CHANCE:
        return 0.0, chance, 1.0
    size = math.sqrt(max(found - mean, 0.0) / np.trace(further))
    return size, chance, float(stdtrit(own_freedom, 0.975)) / NORMAL_95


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
