"""Turbulent boundary layers by five laws of the wall and three wakes.

They share no code with the analysis.
"""

import math
from dataclasses import dataclass

import numpy as np

VISCOSITY = 1.5e-5


def _integral(y, slope):
    return np.append(0, np.cumsum(np.diff(y) * (slope[1:] + slope[:-1]) / 2))


def spalding(y):
    u = np.linspace(0, 40, 4000)
    x = 0.41 * u
    return np.interp(y, u + math.exp(-2.05) * (np.expm1(x) - x - x**2 / 2 - x**3 / 6), u)


def musker(y):
    return (
        5.424 * np.arctan((2 * y - 8.15) / 16.7)
        + np.log10((y + 10.6) ** 9.6 / (y**2 - 8.15 * y + 86) ** 2)
        - 3.5074
    )


def van_driest(y):
    """With its usual damping length of 26, B is 5.28."""
    return _integral(y, 2 / (1 + np.hypot(1, 0.82 * y * -np.expm1(-y / 26))))


def reichardt(y):
    return np.log1p(0.41 * y) / 0.41 + 7.3 * (1 - np.exp(-y / 11) - y / 11 * np.exp(-y / 3))


def chauhan(y):
    """Chauhan, Monkewitz and Nagib's (Fluid Dyn. Res. 41, 2009), with κ = 0.384 and B = 4.17."""
    a = -10.3061
    alpha = (-1 / 0.384 - a) / 2
    beta, square = math.sqrt(-2 * a * alpha - alpha**2), -2 * a * alpha
    bend = (4 * alpha + a) * np.log(-a * np.hypot(y - alpha, beta) / (y - a) / math.sqrt(square))
    turn = alpha / beta * (4 * alpha + 5 * a) * (np.arctan((y - alpha) / beta) + math.atan(alpha / beta))
    bump = np.exp(-(np.log(np.maximum(y, 1e-9) / 30) ** 2)) / 2.85
    return np.log(1 - y / a) / 0.384 + square / (a * (4 * alpha - a)) * (bend + turn) + bump


def _exponential_wake(eta, strength):
    a2, a3, a4 = 132.8410, -166.2041, 71.9114
    rise = -np.expm1(eta**4 * (-(5 * a2 + 6 * a3 + 7 * a4) / 4 + eta * (a2 + eta * (a3 + eta * a4))))
    return rise * (2 * strength - np.log(np.maximum(eta, 1e-9))) / -math.expm1(-(a2 + 2 * a3 + 3 * a4) / 4)


LAWS = {law.__name__: law for law in (spalding, musker, van_driest, reichardt, chauhan)}
WAKES = {
    "Coles": lambda eta, strength: 2 * strength * np.sin(np.pi / 2 * eta) ** 2,
    "Granville": lambda eta, strength: 2 * strength * eta**2 * (3 - 2 * eta) + eta**2 * (1 - eta),
    "exponential": _exponential_wake,
}


@dataclass(frozen=True)
class Layer:
    y: np.ndarray
    velocity: np.ndarray
    friction: float

    @property
    def skin_friction(self):
        return 2 * (self.friction / self.velocity[-1]) ** 2

    @property
    def theta(self):
        share = self.velocity / self.velocity[-1]
        return np.trapezoid(share * (1 - share), self.y)

    def read(self, y):
        """As a hot wire does, which the wall cools."""
        return np.interp(y, self.y, self.velocity) + 1.5 * self.friction * np.exp(
            -y * self.friction / VISCOSITY / 1.8
        )


def layer(law, wake, delta=0.012, friction=0.87, strength=0.55):
    eta = np.append(0, np.geomspace(1e-5, 1, 1200))
    plus = LAWS[law](eta * delta * friction / VISCOSITY) + WAKES[wake](eta, strength) / 0.41
    return Layer(eta * delta, friction * plus, friction)


def drawn_traverse(rng, first_plus=(3, 25), law=None):
    """A layer, log-spaced places that end at 1.25 to 1.6 δ, and readings with 0.1 to 0.5 % of noise."""
    delta, law = rng.uniform(0.012, 0.05), law or rng.choice(list(LAWS))
    friction = VISCOSITY / delta * 600 * 5 ** rng.random()
    flow = layer(law, rng.choice(list(WAKES)), delta, friction, rng.uniform(0.3, 0.7))
    first = rng.uniform(*first_plus) * VISCOSITY / friction
    y = np.geomspace(first, rng.uniform(1.25, 1.6) * delta, rng.integers(20, 45))
    exact = flow.read(y)
    noise = rng.uniform(0.001, 0.005) * (exact if rng.random() < 0.5 else np.full(len(y), exact.mean()))
    return flow, y, rng.normal(exact, noise), 1.96 * noise
