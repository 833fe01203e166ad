"""Velocity profiles of boundary layers and wakes: thicknesses, friction and drag. All in SI units.

With f = U/Ue, δ* = ∫(1 − f) dy and θ = ∫f (1 − f) dy, along a smooth curve through the points.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from daq_app.physics.autocorrelation import student_95
from daq_app.physics.hot_wire import Array
from daq_app.physics.wall_fit import INTERCEPT, KAPPA, LogLaw

__all__ = ["INTERCEPT", "KAPPA"]

DEFAULT_LAW = LogLaw()
CLAUSER_U95 = 0.4  # in U⁺: B differs between layers, and the wake reaches into the window
LOWEST_Y_PLUS, HIGHEST_SHARE = 50.0, 0.2  # Clauser's window; the share is of δ99
FEWEST_POINTS, FEWEST_FITTED = 4, 2
LAMINAR_SHAPE_FACTOR = 2.1  # Blasius has 2.59, and a turbulent layer 1.3 to 1.6
FREE_STREAM = (1.3, 2.5)  # the points between these multiples of δ99 give Ue
WAKE_EDGE, BEYOND_WAKE = 0.05, 1.5  # a share of the deepest deficit, and a multiple of its distance
LAST_STRETCH = 0.15  # the outermost share of a profile, over which it must have levelled off:
LEVEL_LAYER, LEVEL_WAKE = 0.016, 0.08  # to this share of Ue, or of the deepest deficit
STRAY = 0.05  # of Ue
_GAP = np.linspace(0, 1, 201)  # from the wall to the first point


@dataclass(frozen=True)
class Profile:
    """NaN stands for what cannot be had."""

    edge_velocity: float = math.nan
    delta_99: float = math.nan  # of a wake: half of its width
    displacement_thickness: float = math.nan
    momentum_thickness: float = math.nan
    momentum_u95: float = math.nan  # from the points' uncertainty and their spacing
    edge_reached: bool = False
    friction_velocity: float = math.nan
    rough_friction: float = math.nan  # the same, or without a fit from one point: good for a plot only
    fitted_points: int = 0  # in Clauser's window
    misfit: float = math.nan  # their RMS distance from the law, as a share of the velocity
    mirrored: bool = False
    edge_u95: float = math.nan
    friction_u95: float = math.nan

    @property
    def skin_friction_u95(self) -> float:
        shares = self.friction_u95 / self.friction_velocity, self.edge_u95 / self.edge_velocity
        return 2 * self.skin_friction * math.hypot(*shares)

    @property
    def shape_factor(self) -> float:
        return self.displacement_thickness / self.momentum_thickness if self.momentum_thickness else math.nan

    @property
    def skin_friction(self) -> float:
        return 2 * (self.friction_velocity / self.edge_velocity) ** 2

    @property
    def is_laminar(self) -> bool:
        return self.shape_factor > LAMINAR_SHAPE_FACTOR


def log_law(y_plus: Array) -> Array:
    return DEFAULT_LAW(y_plus)


def boundary_layer(
    y: Array, velocity: Array, viscosity: float | None, u95: Array | None = None, law: LogLaw = DEFAULT_LAW
) -> Profile:
    """For rising distances from the wall, above 0.

    The law of the wall bridges the gap from the wall's own point (0, 0) to the first. A straight line does so
    in a laminar layer and without a viscosity, and there is then no Clauser's fit.
    Without `u95`, the points' scatter stands in for it.
    """
    if len(y) < FEWEST_POINTS or velocity.max() <= 0:
        return Profile()
    u95 = layer_scatter(y, velocity) if u95 is None else u95
    from_wall = np.append(0, y), np.append(0, velocity)
    edge = float(np.sort(velocity[-3:])[1])
    for _ in range(3):
        delta_99 = _crossing(*from_wall, 0.99 * edge)
        first = min(int(y.searchsorted(FREE_STREAM[0] * delta_99)), len(y) - 1)
        outside = slice(first, max(int(y.searchsorted(FREE_STREAM[1] * delta_99)), first + 1))
        edge = float(velocity[outside].mean())
    if edge <= 0:
        return Profile()
    delta_99 = _crossing(*from_wall, 0.99 * edge)
    # Short of 1.3 δ99 the velocity may still rise, by what is left of its last per cent.
    short_by = max(FREE_STREAM[0] - y[-1] / delta_99, 0.0) / (FREE_STREAM[0] - 1)
    unreached = 0.01 * edge * min(short_by, 1.0) ** 2

    def integrated(near_wall: Array) -> Profile:
        found = _integrated(y, velocity, u95, slice(first + 1), [np.arange(len(y))[outside]], near_wall)
        by_edge = (y[first] - found.displacement_thickness - 2 * found.momentum_thickness) / edge
        return replace(
            found,
            delta_99=delta_99,
            edge_reached=_last_rise(y, velocity) < LEVEL_LAYER * edge,
            edge_u95=math.hypot(float(np.linalg.norm(u95[outside])) / len(u95[outside]), unreached),
            momentum_u95=math.hypot(found.momentum_u95, by_edge * unreached),
        )

    found = integrated(_GAP)
    if viscosity is None or found.is_laminar or velocity.min() <= 0:
        return found
    friction, residuals = clauser_fit(y, velocity, viscosity, delta_99, law)
    if len(residuals) < FEWEST_FITTED:
        friction, inner = edge / 22, max(int(y.searchsorted(HIGHEST_SHARE * delta_99)) - 1, 0)
        for _ in range(20):
            friction = math.sqrt(
                friction * velocity[inner] / _law_of_the_wall(y * friction / viscosity, law)[inner]
            )
    near_wall = _law_of_the_wall(_GAP * y[0] * friction / viscosity, law)
    found = replace(
        integrated(near_wall / near_wall[-1]), fitted_points=len(residuals), rough_friction=friction
    )
    if len(residuals) < FEWEST_FITTED:
        return found
    window, misfit = clauser_window(y, found), math.sqrt(np.mean(residuals**2))
    scatter = max(float(np.mean(u95[window])), 2 * misfit * velocity[window].mean()) / math.sqrt(
        len(residuals)
    )
    per_velocity = 1 / (velocity[window].mean() / friction + 1 / law.kappa)
    friction_u95 = float(per_velocity * math.hypot(CLAUSER_U95 * friction, scatter))
    return replace(found, friction_velocity=friction, friction_u95=friction_u95, misfit=misfit)


def clauser_window(y: Array, found: Profile) -> slice:
    stop = int(y.searchsorted(HIGHEST_SHARE * found.delta_99, "right"))
    return slice(stop - found.fitted_points, stop)


def clauser_fit(
    y: Array, velocity: Array, viscosity: float, delta_99: float, law: LogLaw = DEFAULT_LAW
) -> tuple[float, Array]:
    """uτ by least squares on U/uτ = ln(y uτ/ν)/κ + B, and the relative residuals of the points used."""
    inner = (y <= HIGHEST_SHARE * delta_99) & (velocity > 0)
    y, velocity = y[inner], velocity[inner]
    friction = float(velocity.max(initial=0)) / 16
    while len(y):  # the window depends on uτ; it only ever shrinks, so this ends
        for _ in range(30):
            plus = law(np.maximum(y * friction / viscosity, 1.0))
            slope = plus + 1 / law.kappa
            friction += float(np.sum((velocity - friction * plus) * slope) / np.sum(slope**2))
        if y[0] * friction / viscosity >= LOWEST_Y_PLUS:
            return friction, friction * plus / velocity - 1
        y, velocity = y[1:], velocity[1:]
    return math.nan, np.empty(0)


def is_half_wake(y: Array, velocity: Array) -> bool:
    """Whether the points lie on one side of y = 0, and begin there with about the deepest deficit."""
    inner, deficit = int(np.abs(y).argmin()), velocity.max() - velocity
    is_one_sided = y[0] >= 0 or y[-1] <= 0
    return bool(is_one_sided and abs(y[inner]) <= 0.1 * np.ptp(y) and deficit[inner] >= 0.8 * deficit.max())


def wake(y: Array, velocity: Array, u95: Array | None = None, half: bool = False) -> Profile:
    """For rising positions. Ue is the mean of the two edges. A `half` is mirrored about y = 0."""
    if len(y) < FEWEST_POINTS or velocity.max() <= 0:
        return Profile()
    u95 = _scatter(y, velocity) if u95 is None else u95
    if half:
        y, firsts = np.unique(np.append(y, -y), return_index=True)
        # Both halves err alike, which the root makes up for.
        velocity, u95 = np.tile(velocity, 2)[firsts], math.sqrt(2) * np.tile(u95, 2)[firsts]
    centre = int(velocity.argmin())
    depth = max(velocity[0], velocity[-1]) - velocity[centre]
    sides = np.arange(centre, -1, -1), np.arange(centre, len(y))
    outsides, reached = [], depth > 0
    for side in sides:
        away, values = np.abs(y[side] - y[centre]), velocity[side]
        reach = _crossing(away, values, values[-1] - WAKE_EDGE * depth)
        outsides.append(side[min(int(away.searchsorted(BEYOND_WAKE * reach)), len(side) - 1) :])
        reached &= _last_rise(away, values) < LEVEL_WAKE * depth
        reached &= values[-1] - values[0] > (1 - 2 * LEVEL_WAKE) * depth
    within = slice(outsides[0][0], outsides[1][0] + 1)
    # An end that lies deep in the wake is no edge.
    edges = [side for side in outsides if velocity[side[-1]] - velocity[centre] >= depth / 2]
    found = _integrated(y, velocity, u95, within, edges)
    widths = [_crossing(np.abs(y[s] - y[centre]), velocity[s], 0.99 * found.edge_velocity) for s in sides]
    return replace(found, delta_99=sum(widths) / 2, edge_reached=bool(reached), mirrored=half)


def drag_coefficient(found: Profile, chord: float, free_stream: float | None = None) -> float:
    """2 θ/c; with the tunnel's speed, Squire and Young's 2 (θ/c) (Ue/U∞)^((H + 5)/2) for a near wake."""
    recovery = (found.edge_velocity / free_stream) ** ((found.shape_factor + 5) / 2) if free_stream else 1.0
    return float(2 * found.momentum_thickness / chord * recovery)


def stray_points(velocity: Array, has_trough: bool) -> list[int]:
    """Lone points, such as slips of the pen, that lie far above or below both neighbours."""
    if len(velocity) < 2 * FEWEST_POINTS:
        return []
    before, own, after = velocity[:-2], velocity[1:-1], velocity[2:]
    smooth = np.median([before, own, after], axis=0)
    off = np.abs(own - smooth)
    is_stray = (off > STRAY * smooth.max()) & (off > 2 * np.abs(after - before))
    if has_trough:
        is_stray &= (own > smooth) | (smooth > smooth.min() + 0.25 * np.ptp(smooth))
    return [int(index) + 1 for index in np.flatnonzero(is_stray)]


def _integrated(
    y: Array,
    velocity: Array,
    u95: Array,
    within: slice,
    edges: Sequence[Any],
    near_wall: Array | None = None,
) -> Profile:
    """Only `within` the layer, as the free stream would add nothing but its noise.

    `edges` holds the indices of the free stream on each side. `near_wall` is the velocity over that of
    the first point, across the gap from the wall.
    """
    places, in_edge = y[within], np.zeros(len(y))
    for side in edges:
        in_edge[side] += 1 / len(side) / len(edges)
    edge = float(np.mean([velocity[side].mean() for side in edges]))
    if len(places) < 3:
        return Profile(edge)

    def thicknesses(at: Array, f: Array) -> tuple[float, float]:
        if near_wall is not None:
            f, at = np.append(f[0] * near_wall, f), np.append(y[0] * _GAP, at)
        return float(np.trapezoid(1 - f, at)), float(np.trapezoid(f * (1 - f), at))

    displacement, theta = thicknesses(*_smooth(places, velocity[within] / edge))
    # By trapezoids, θ = Σ a u / Ue − Σ b u² / Ue². Each point in turn is raised by its U95.
    gap = np.empty(0) if near_wall is None else near_wall
    at = np.concatenate([y[0] * _GAP[: len(gap)], places])
    widths, (a, b) = np.convolve(np.diff(at), [0.5, 0.5]), np.zeros((2, len(y)))
    a[within] = b[within] = widths[len(gap) :]
    a[0], b[0] = a[0] + widths[: len(gap)] @ gap, b[0] + widths[: len(gap)] @ gap**2
    first, second, raised = a @ velocity, b @ velocity**2, edge + in_edge * u95
    nudged = (first + a * u95) / raised - (second + b * u95 * (2 * velocity + u95)) / raised**2
    scatter = float(np.linalg.norm(nudged - (first / edge - second / edge**2)))
    # Against every second point: a rule of the second order errs by a third of that difference.
    sparser = (np.unique([0, *range(start, len(places), 2), len(places) - 1]) for start in (0, 1))
    spacing = (
        max(abs(thicknesses(*_smooth(places[s], velocity[within][s] / edge))[1] - theta) for s in sparser) / 3
    )
    bridge = 0.0 if near_wall is None else 0.05 * y[0] * velocity[0] / edge
    return Profile(edge, math.nan, displacement, theta, math.hypot(scatter, spacing, bridge))


def _smooth(y: Array, f: Array) -> tuple[Array, Array]:
    """Many points of Fritsch and Butland's cubic, which never overshoots. scipy's is slow to import."""
    steps, rises = np.diff(y), np.diff(f)
    chords = rises / steps
    left, right, weight = chords[:-1], chords[1:], (1 + steps[1:] / (steps[1:] + steps[:-1])) / 3
    rising = left * right > 0
    inner = np.where(rising, left * right / np.where(rising, weight * right + (1 - weight) * left, 1), 0)
    slopes, t = (
        np.concatenate([chords[:1], inner, chords[-1:]]),
        np.linspace(0, 1, 16, endpoint=False)[:, None],
    )
    bend = steps * t * (1 - t) * ((1 - t) * (slopes[:-1] - chords) - t * (slopes[1:] - chords))
    return np.append((y[:-1] + t * steps).T, y[-1]), np.append((f[:-1] + t * rises + bend).T, f[-1])


def _law_of_the_wall(y_plus: Array, law: LogLaw) -> Array:
    """Reichardt's formula, with its constant set so that it meets the logarithmic law."""
    buffer = 1 - np.exp(-y_plus / 11) - y_plus / 11 * np.exp(-y_plus / 3)
    kappa = law.kappa
    return np.asarray(np.log1p(kappa * y_plus) / kappa + (law.intercept - math.log(kappa) / kappa) * buffer)


def _last_rise(away: Array, velocity: Array) -> float:
    return float(velocity[-1] - np.interp((1 - LAST_STRETCH) * away[-1], away, velocity))


def _scatter(y: Array, velocity: Array) -> Array:
    """One U95 for all points."""
    return np.full(len(y), 1.96 / 0.6745 * float(np.median(_off_cubics(y, velocity))) if len(y) > 4 else 0.0)


def layer_scatter(y: Array, velocity: Array) -> Array:
    """The scatter may be the same at all points or a share of each, and Ue rests on the fastest few."""
    if len(y) < 5:
        return np.zeros(len(y))
    speeds = np.maximum(np.abs(velocity), 0.05 * velocity.max())

    def typical(values: Array) -> float:
        """Their RMS, but for those at a sharp bend."""
        return 1.1 * math.sqrt(np.mean(np.minimum(values, 2.5 * np.median(values)) ** 2))

    # Among few points the profile's own shape passes for scatter, and less so against the logarithm of y.
    off = min((_off_cubics(x, velocity) for x in (y, np.log(y - 2 * y[0] + y[1]))), key=typical)
    by_point = np.maximum(typical(off), typical(off / speeds[2:-2]) * speeds)
    return np.asarray(student_95(max(len(off) / 2, 8)) * by_point)


def _off_cubics(y: Array, velocity: Array) -> Array:
    """How far each five points are from lying on a cubic."""
    places = sliding_window_view(y, 5)
    weights = 1 / np.prod(places[:, :, None] - places[:, None, :] + np.eye(5), axis=2)
    off = np.sum(weights * sliding_window_view(velocity, 5), axis=1) / np.linalg.norm(weights, axis=1)
    return np.asarray(np.abs(off))


def _crossing(y: Array, values: Array, level: float) -> float:
    """Where the values first reach the level; the last place if they never do."""
    if not (values >= level).any():
        return float(y[-1])
    after = int(np.argmax(values >= level))
    pair = slice(max(after - 1, 0), after + 1)
    return float(np.interp(level, values[pair], y[pair]))
