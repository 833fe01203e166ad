"""Velocity from an anemometer's voltage: King's law E² = A + B Uⁿ, and a polynomial U(E)."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from daq_app.physics.hot_wire import Array
from daq_app.problems import InputError

FEWEST_VELOCITIES = 3
HIGHEST_DEGREE = 4
EXPONENT_BOUNDS = (0.05, 2.0)


@dataclass(frozen=True)
class KingLaw:
    a: float
    b: float
    n: float

    def voltage(self, velocity: Array) -> Array:
        return np.asarray(np.sqrt(np.maximum(self.a + self.b * velocity**self.n, 0.0)))

    def velocity(self, voltage: Array) -> Array:
        """Zero where the voltage is below that of still air."""
        found = np.array(voltage, dtype=float)
        found *= found  # in place and by the logarithm, which is twice as quick for a stream
        found -= self.a
        found *= 1 / self.b
        with np.errstate(divide="ignore"):
            np.log(np.maximum(found, 0.0, out=found), out=found)
        found *= 1 / self.n
        np.exp(found, out=found)
        return found


def fit_king_law(velocity: Array, voltage: Array, weights: Array | None = None) -> KingLaw:
    """Least squares on E². For a given n the law is linear in A and B, so only n is searched for."""
    from scipy.optimize import minimize_scalar  # slow to import, and not needed to use a law

    if (count := len(np.unique(velocity))) < FEWEST_VELOCITIES:
        raise InputError(
            f"King's law has three constants, so it needs three different velocities above zero, not {count}."
        )

    def law_with(n: float) -> KingLaw:
        b, a = np.polyfit(velocity**n, voltage**2, 1, w=weights)
        return KingLaw(float(a), float(b), float(n))

    def squares(n: float) -> float:
        law = law_with(n)
        return float(
            np.sum(((law.a + law.b * velocity**n - voltage**2) * (1 if weights is None else weights)) ** 2)
        )

    law = law_with(minimize_scalar(squares, bounds=EXPONENT_BOUNDS, options={"xatol": 1e-10}).x)
    if law.b <= 0 or np.ptp(voltage) == 0:
        raise InputError(
            "The voltage does not rise with the velocity, as a hot wire's must. "
            "Check the columns, and that the bridge was on."
        )
    return law


def fit_polynomial(velocity: Array, voltage: Array, weights: Array | float = 1.0) -> tuple[float, ...]:
    """C0, C1, … of U = C0 + C1 E + …, by least squares on the relative error of U.

    The degree leaves at least one point to spare, so that the residuals say something.
    """
    distinct = min(len(np.unique(velocity)), len(np.unique(voltage)))
    degree = max(min(HIGHEST_DEGREE, distinct - 2), 1)
    return tuple(map(float, Polynomial.fit(voltage, velocity, degree, w=weights / velocity).convert().coef))


def corrected_voltage(voltage: Array, wire: float, calibration_air: float, air: Array) -> Array:
    """E sqrt((Tw − Tcal) / (Tw − T)): the voltage in the calibration's air; NaN unless T < Tw.

    It leaves out that the air's properties change too, and so corrects too much: see `warm_air`.
    """
    return np.asarray(voltage * np.sqrt((wire - calibration_air) / np.where(air < wire, wire - air, np.nan)))
