"""A sweep's values of h as a line in the wire's temperature, by generalised least squares.

An error of R0 is common to all points and large at low N, so it has its place in the covariance. What air is
known to do enters as one more, loose reading of the slope, which steadies a sweep of few or close points.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from daq_app.physics.hot_wire import Array
from daq_app.physics.wire_balance import DEFAULT_RISE_PER_K

CURRENT_NOISE, RESISTANCE_NOISE = 5e-4, 2e-4  # relative. They set the weights; the residuals set the scatter
RISE_UNCERTAINTY_PER_K = 3e-4
BUOYANCY = 0.05  # in still air h also grows as a small power of θ: the uncertainty of that power
_SURE, _SURE_SIGMAS = 0.9995, 3.3  # one sound sweep in a thousand is doubted
_NOISE_FREEDOM = 4  # the weight of the usual noise beside the residuals', as a number of points


@dataclass(frozen=True)
class Departure:
    """How much of one fault's signature the points hold."""

    size: float
    limit: float  # that a sound sweep stays within
    chi_squared: float  # of what is left, in units of the usual noise
    residuals: Array  # relative to h


class Trend:
    """Relative values throughout: `h` over its mean, and `r0_doubt` as a share of R0."""

    def __init__(
        self,
        h: Array,
        excess: Array,
        overheat: Array,
        r0_doubt: float,
        rise_doubt: float = RISE_UNCERTAINTY_PER_K,
    ) -> None:
        self.noise = np.hypot(2 * CURRENT_NOISE, RESISTANCE_NOISE / (overheat - 1))
        self.by_r0 = overheat / (overheat - 1)  # the change of each h with R0
        self._excess, self._r0_uncertainty, self._rise_uncertainty = excess, r0_doubt, rise_doubt
        self._scale = float(np.median(h))
        self._read = np.append(h / self._scale, DEFAULT_RISE_PER_K / (1 + DEFAULT_RISE_PER_K * excess.mean()))
        self._line = np.array([[*np.ones(len(h)), 0.0], [*(excess - excess.mean()), 1.0]]).T
        gain, left = self._solved(self._line, r0_doubt * self.by_r0)
        self._chi_squared = float(left @ left)
        self._gain = np.array([gain[0], gain[0] - excess.mean() * gain[1]])

    def ends(self, h: Array) -> Array:
        """h at the mean excess and at none, for each row of values at these points."""
        return np.asarray(h @ self._gain[:, :-1].T + self._gain[:, -1] * self._read[-1] * self._scale)

    def spread(self, errors: Array) -> Array:
        """Of both ends, from independent relative errors of the points."""
        return np.asarray(self._scale * np.linalg.norm(self._gain[:, :-1] * errors, axis=1))

    @property
    def from_rise_uncertainty(self) -> Array:
        return np.asarray(np.abs(self._scale * self._gain[:, -1] * self._rise_uncertainty))

    from_rise_doubt = from_rise_uncertainty  # its released name

    @property
    def scatter(self) -> Array:
        """Of both ends, by the residuals. It takes three points."""
        return self.spread(self.noise * math.sqrt(self._chi_squared / (len(self.noise) - 2)))

    def departure(self, signature: Array, is_still: bool) -> Departure:
        """Fits the line and the signature, which is scaled like `by_r0`, together."""
        buoyancy = is_still * BUOYANCY * np.log(self._excess / self._excess.mean())
        design = np.column_stack([self._line, np.append(signature, 0.0)])
        gain, left = self._solved(design, buoyancy)
        chi_squared = float(left @ left)
        freedom = _NOISE_FREEDOM + max(len(signature) - 3, 0)
        noise = np.linalg.norm(gain[2, :-1] * self.noise) * math.sqrt(
            (_NOISE_FREEDOM + chi_squared) / freedom
        )
        known = math.hypot(
            self._r0_uncertainty, gain[2, -1] * self._rise_uncertainty, gain[2, :-1] @ buoyancy
        )
        limit = math.hypot(stdtrit(freedom, _SURE) * noise, _SURE_SIGMAS * known)
        return Departure(float(gain[2] @ self._read), limit, chi_squared, left * self.noise)

    def _solved(self, design: Array, common: Array) -> tuple[Array, Array]:
        """The matrix that turns the readings into coefficients, and each point's residual over its noise.

        `common` is an error that all points share.
        """
        weights = 1 / np.append(self.noise, self._rise_uncertainty)
        whitened = np.column_stack([design, np.append(common, 0.0)]) * weights[:, None]
        whitened = np.vstack([whitened, np.eye(whitened.shape[1])[-1]])  # the common error is 0 ± 1
        gain = np.linalg.pinv(whitened)[:, :-1] * weights
        left = self._read * weights - whitened[:-1] @ gain @ self._read
        return gain[:-1], left[:-1]
