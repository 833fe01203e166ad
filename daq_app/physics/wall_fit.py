"""Where the wall is: its position and uτ, fitted together to a profile that holds from the wall outwards.

The profile is Musker's with a wake. Published laws differ between y⁺ = 10 and 100, in κ and B, and in
how the wake sets in. These differences enter the fit as errors that all points share, and so reach its U95.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from daq_app.physics.hot_wire import Array

KAPPA, INTERCEPT = 0.41, 5.0  # of the logarithmic law
WALL_Y_PLUS = 5.0  # below it the wall cools a wire too
FEWEST_FOR_WALL = 5
HIGHEST_SHARE = 0.5  # of δ99
LEAST_NOISE = 0.002  # standard, of the velocity
OUT_OF_PLACE = 9.0  # the χ² of a first point that did not move, or feels the wall
OFFSET_MARGIN, LEAST_OFFSET_U95 = 1.4, 0.7  # the laws differ most where the offset shows; in wall units
LINEAR_SHARE = 0.6  # of Ue, up to which a laminar profile tells the wall
# Standard uncertainties of the law, in U⁺: of its level, of its slope against ln y⁺, and of its humps by
# place.
LEVEL, SLOPE, HUMPS = 0.13, 0.08, {10.0: 0.3, 25.0: 0.5, 60.0: 0.15}
OVERSHOOT = 0.05  # in U⁺: the middle of the published laws lies so far above Musker's
WAKE = {
    2: (5.0, 3.0),
    3: (0.0, 6.0),
    4: (0.0, 6.0),
}  # by power of y/δ99: its usual factor, and its uncertainty
_Y_PLUS = np.append(0, np.geomspace(0.05, 1e7, 1500))


@dataclass(frozen=True)
class LogLaw:
    kappa: float = KAPPA
    intercept: float = INTERCEPT

    def __call__(self, y_plus: Array) -> Array:
        return np.log(y_plus) / self.kappa + self.intercept


@dataclass(frozen=True)
class Wall:
    offset: float  # to be added to y
    offset_u95: float
    friction_velocity: float = math.nan
    friction_u95: float = math.nan
    skipped: int = 0  # the first points, which feel the wall or did not move
    fitted_points: int = 0
    misfit: float = math.nan  # their RMS distance from the profile, as a share of the velocity
    chi_squared: float = math.nan


def fit_wall(
    y: Array, velocity: Array, u95: Array, viscosity: float, edge: float, edge_y: float, law: LogLaw
) -> Wall | None:
    """For a turbulent layer that reaches 99 % of `edge` at `edge_y`. None if the points do not tell."""
    noise = np.hypot(u95 / 1.96, LEAST_NOISE * velocity)
    stop = int(y.searchsorted(y[0] + HIGHEST_SHARE * (edge_y - y[0]), "right"))

    def from_point(first: int) -> Wall | None:
        if stop - first < FEWEST_FOR_WALL or velocity[first:stop].min() <= 0:
            return None
        part = slice(first, stop)
        return _fitted(y[part], velocity[part], noise[part], viscosity, edge, edge_y, law, first)

    first = _first_rising(velocity[: max(stop, 1)], edge)
    found = from_point(first)
    while rest := from_point(first + 1):
        if found:
            y_plus = (y[first] + found.offset) * found.friction_velocity / viscosity
            is_off = (
                found.chi_squared - rest.chi_squared > OUT_OF_PLACE and velocity[first] < LINEAR_SHARE * edge
            )
            if y_plus >= WALL_Y_PLUS and not is_off:
                break
        found, first = rest, first + 1
    return found


def laminar_wall(y: Array, velocity: Array, edge: float) -> Wall | None:
    """Blasius's profile is x − 0.189 x⁴ near the wall, with x in proportion to the distance."""
    first = _first_rising(velocity, edge)
    share = velocity[first:] / edge
    if (count := int(np.argmax(np.append(share, 1) > LINEAR_SHARE))) < 3:
        return None
    x = share = share[:count]
    for _ in range(5):
        x = share + 0.189 * x**4
    basis = np.column_stack([np.ones(count), x])
    gain = np.linalg.pinv(basis)
    line = gain @ (near := y[first : first + count])
    scatter = np.linalg.norm(near - basis @ line) / math.sqrt(count - 2) * np.linalg.norm(gain[0])
    return Wall(-float(line[0]), math.hypot(2.5 * scatter, 0.1 * abs(near[0] - line[0])), skipped=first)


def _first_rising(velocity: Array, edge: float) -> int:
    """Close to the wall a wire reads ever higher, and a probe that rests on it reads the same."""
    slow = np.flatnonzero(
        (velocity[1:] < 1.01 * velocity[:-1]) & (velocity[1:] < min(LINEAR_SHARE * edge, 1.06 * velocity[0]))
    )
    return int(slow[-1]) + 2 if len(slow) else 0


def _fitted(
    y: Array,
    velocity: Array,
    noise: Array,
    viscosity: float,
    edge: float,
    edge_y: float,
    law: LogLaw,
    first: int,
) -> Wall | None:
    """Generalised least squares, by Gauss and Newton's method."""
    table, slopes = _inner_law(law)
    friction, offset = edge / 24, 0.0
    for _ in range(8):  # a start at which the first point and one in the logarithmic region lie on the law
        offset = (
            min(np.interp(velocity[0] / friction, table, _Y_PLUS) * viscosity / friction, np.ptp(y)) - y[0]
        )
        middle = max(int((y + offset).searchsorted(0.2 * (edge_y + offset))) - 1, 2)
        friction = math.sqrt(
            friction
            * velocity[middle]
            / np.interp((y[middle] + offset) * friction / viscosity, _Y_PLUS, table)
        )
    for _ in range(30):
        y_plus, eta = (y + offset) * friction / viscosity, (y + offset) / (edge_y + offset)
        plus = np.interp(y_plus, _Y_PLUS, table) + sum(
            typical * eta**power for power, (typical, _) in WAKE.items()
        )
        slope = np.interp(y_plus, _Y_PLUS, slopes)
        outer = sum(typical * power * eta ** (power - 1) for power, (typical, _) in WAKE.items())
        by_offset = slope + outer * (1 - eta) * eta / y_plus
        jacobian = friction * np.column_stack([plus + y_plus * slope, by_offset])  # by ln uτ and wall units
        shared = friction * _differences(y_plus, eta)
        covariance, left = np.diag(noise**2) + shared.T @ shared, velocity - friction * plus
        weighted = np.linalg.solve(covariance, np.column_stack([jacobian, left]))
        inverse = np.linalg.pinv(jacobian.T @ weighted[:, :2])
        step = inverse @ jacobian.T @ weighted[:, 2]
        step /= max(1.0, abs(step[0]) / 0.1, -step[1] / (0.7 * y_plus[0]))
        friction, offset = friction * math.exp(step[0]), offset + step[1] * viscosity / friction
        if abs(step[0]) < 1e-5 and abs(step[1]) < 1e-3 * y_plus[0]:
            break
    else:
        return None
    if y[0] + offset > HIGHEST_SHARE * (edge_y + offset):
        return None
    chi_squared = float(left @ weighted[:, 2])
    u95 = 1.96 * np.sqrt(np.diag(inverse) * max(1.0, chi_squared / (len(y) - 2)))
    misfit = math.sqrt(np.mean((noise**2 * weighted[:, 2] / velocity) ** 2))
    offset_u95 = math.hypot(OFFSET_MARGIN * u95[1], LEAST_OFFSET_U95) * viscosity / friction
    found = float(offset), offset_u95, friction, float(u95[0] * friction)
    return Wall(*found, first, len(y), misfit, chi_squared)


def _differences(y_plus: Array, eta: Array) -> Array:
    """Rows of U⁺, each one standard uncertainty of the law."""
    beyond_buffer, logarithm = _beyond_buffer(y_plus), np.log(y_plus)
    return np.array(
        [
            LEVEL * beyond_buffer,
            SLOPE * beyond_buffer * (logarithm - math.log(150)),
            *(size * np.exp(-((logarithm - math.log(place)) ** 2) / 0.6) for place, size in HUMPS.items()),
            *(size * eta**power for power, (_, size) in WAKE.items()),
        ]
    )


@lru_cache(8)
def _inner_law(law: LogLaw) -> tuple[Array, Array]:
    """U⁺ and its slope at each of _Y_PLUS.

    The eddy viscosity's s y⁺³ at the wall is set to give the law's B.
    """
    low, high = 1e-5, 1.0
    for _ in range(30):
        s = math.sqrt(low * high)
        slopes = 1 / (1 + s * _Y_PLUS**3 / (1 + s * _Y_PLUS**2 / law.kappa))
        table = np.append(0, np.cumsum(np.diff(_Y_PLUS) * (slopes[1:] + slopes[:-1]) / 2))
        low, high = (s, high) if table[-1] > law(_Y_PLUS[-1:])[0] else (low, s)
    return table + OVERSHOOT * _beyond_buffer(_Y_PLUS), slopes


def _beyond_buffer(y_plus: Array) -> Array:
    return y_plus**2 / (y_plus**2 + 20**2)
