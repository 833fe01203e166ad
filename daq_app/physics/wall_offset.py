"""A boundary layer whose wall may not lie at y = 0: finding the offset, and what it means for the results."""

import math
from dataclasses import replace

import numpy as np

from daq_app.physics.hot_wire import Array
from daq_app.physics.profiles import (
    DEFAULT_LAW,
    FEWEST_POINTS,
    Profile,
    boundary_layer,
    clauser_window,
    layer_scatter,
)
from daq_app.physics.wall_fit import LogLaw, Wall, fit_wall, laminar_wall

WALL_U95_M = 1e-4  # of a wall's position that the points can neither confirm nor refute
CLEAR_OFFSET = 2.0  # wall units beyond its U95; in a laminar layer, hundredths of δ99


def find_wall(
    y: Array, velocity: Array, viscosity: float | None, u95: Array | None = None, law: LogLaw = DEFAULT_LAW
) -> Wall | None:
    """From the profile's shape alone, so y may count from anywhere. A turbulent layer needs the viscosity."""
    if len(y) < FEWEST_POINTS:
        return None
    shift = 1e-3 * float(np.ptp(y)) - y[0]
    rough = boundary_layer(y + shift, velocity, None, np.zeros(len(y)))
    if not rough.momentum_thickness > 0:
        return None
    if wall := laminar_wall(y, velocity, rough.edge_velocity):
        kept = slice(wall.skipped, None)
        if (
            y[kept][0] + wall.offset > 0
            and boundary_layer(y[kept] + wall.offset, velocity[kept], None).is_laminar
        ):
            return wall
    if viscosity is None:
        return None
    u95 = layer_scatter(y, velocity) if u95 is None else u95
    return fit_wall(y, velocity, u95, viscosity, rough.edge_velocity, rough.delta_99 - shift, law)


def shows_offset(found: Profile, wall: Wall | None, viscosity: float | None) -> bool:
    """Whether the wall is clearly not at y = 0."""
    if wall is None:
        return False
    unit = viscosity / wall.friction_velocity if viscosity and wall.fitted_points else found.delta_99 / 100
    return abs(wall.offset) > wall.offset_u95 + CLEAR_OFFSET * unit


def with_fitted_wall(found: Profile, wall: Wall) -> Profile:
    """For a profile that was shifted by the wall's offset. uτ is then that of the wall's fit."""
    found = _with_shift_in_theta(found, wall.offset_u95)
    if found.is_laminar or not wall.fitted_points:
        return found
    return replace(
        found,
        friction_velocity=wall.friction_velocity,
        rough_friction=wall.friction_velocity,
        friction_u95=wall.friction_u95,
        fitted_points=wall.fitted_points,
        misfit=wall.misfit,
    )


def with_uncertain_wall(
    found: Profile, wall: Wall | None, y: Array, velocity: Array, viscosity: float | None, law: LogLaw
) -> Profile:
    """For a profile whose y was taken as given: its U95s allow for the offset that the points show."""
    uncertainty = math.hypot(wall.offset, wall.offset_u95) if wall else math.inf
    if is_shown := shows_offset(found, wall, viscosity):
        found = _with_shift_in_theta(found, uncertainty)
    else:
        uncertainty = min(uncertainty, WALL_U95_M)
    if not found.friction_velocity > 0:
        return found
    window, friction = clauser_window(y, found), found.friction_velocity
    share = uncertainty * np.mean(1 / y[window]) / (law.kappa * velocity[window].mean() / friction + 1)
    parts = found.friction_u95, float(share * friction)  # an offset that is shown is a bias, and adds in full
    return replace(found, friction_u95=sum(parts) if is_shown else math.hypot(*parts))


def _with_shift_in_theta(found: Profile, shift: float) -> Profile:
    """A shift widens the gap at the wall, in which f (1 − f) is at most a quarter."""
    return replace(found, momentum_u95=math.hypot(found.momentum_u95, shift / 4))
