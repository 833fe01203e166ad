"""A Pitot tube in moist air."""

import numpy as np

from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.physics.hot_wire import Array

DRY_AIR_J_KGK, VAPOUR_J_KGK = 287.05, 461.5


def air_density(
    air_C: Array | float, pressure_Pa: Array | float, humidity_percent: Array | float = 0.0
) -> Array:
    """Of ideal gases, with Magnus's formula for the vapour's pressure."""
    vapour_Pa = humidity_percent / 100 * 611.2 * np.exp(17.62 * air_C / (243.12 + air_C))
    per_K = (pressure_Pa - vapour_Pa) / DRY_AIR_J_KGK + vapour_Pa / VAPOUR_J_KGK
    return np.asarray(per_K / (air_C + ZERO_CELSIUS_K))


def velocity(dynamic_Pa: Array | float, density: Array | float) -> Array:
    """U = √(2 Δp/ρ), with the sign of Δp."""
    return np.asarray(np.sign(dynamic_Pa) * np.sqrt(2 * np.abs(dynamic_Pa) / density))


def relative_error(velocity_m_s: Array | float, density: float, error_Pa: float) -> Array:
    """Of U, which is half that of Δp."""
    return np.asarray(error_Pa / (density * np.maximum(velocity_m_s, 1e-6) ** 2))
