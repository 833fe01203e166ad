"""A double pipe: duty, mean differences, coefficients and theory."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import ht
import numpy as np
from numpy.typing import ArrayLike, NDArray

from daq_app.physics.duct_flow import (
    Correlation,
    Nusselt,
    annulus_nusselt,
    textbook_nusselt,
    tube_nusselt,
    wall_correction,
)
from daq_app.physics.fluids import Fluid, FluidProperties, fluid_properties

Duty = Literal["hot", "cold", "mean", "heater"]
Passage = Literal["tube", "annulus"]
Arrangement = Literal["counter", "parallel"]
Array = NDArray[np.float64]


def log_mean(first: float, second: float) -> float:
    """NaN unless both are positive. Exact as they become equal, where (a − b) / ln(a/b) loses every digit."""
    if not (first > 0 and second > 0):
        return math.nan
    low, high = sorted((first, second))
    return low if low == high else (high - low) / math.log1p((high - low) / low)


class Duct(NamedTuple):
    hydraulic_diameter: float
    wetted_diameters: float  # a tube's bore, or the sum of an annulus's two diameters
    area: float  # through which the heat passes


@dataclass(frozen=True)
class Geometry:
    length: float
    tube_outer_diameter: float
    tube_wall: float
    shell_bore: float
    wall_conductivity: float
    hot_side: Passage = "tube"

    def passage(self, side: str) -> Passage:
        """Where the hot or the cold stream flows."""
        return "tube" if (side == "hot") == (self.hot_side == "tube") else "annulus"

    def duct(self, side: str) -> Duct:
        if self.passage(side) == "tube":
            return Duct(self.tube_bore, self.tube_bore, self.inner_area)
        wetted = self.shell_bore + self.tube_outer_diameter
        return Duct(self.annulus_hydraulic_diameter, wetted, self.outer_area)

    @property
    def tube_bore(self) -> float:
        return self.tube_outer_diameter - 2 * self.tube_wall

    @property
    def annulus_hydraulic_diameter(self) -> float:
        return self.shell_bore - self.tube_outer_diameter

    @property
    def inner_area(self) -> float:
        return math.pi * self.tube_bore * self.length

    @property
    def outer_area(self) -> float:
        return math.pi * self.tube_outer_diameter * self.length

    @property
    def mean_area(self) -> float:
        return log_mean(self.inner_area, self.outer_area)

    @property
    def wall_resistance(self) -> float:
        """K/W across the tube's wall."""
        return self.tube_wall / (self.wall_conductivity * self.mean_area)


class Ends(NamedTuple):
    """The four end temperatures, in K or °C."""

    hot_in: float
    hot_out: float
    cold_in: float
    cold_out: float

    def cold_along_tube(self, flow: Arrangement) -> tuple[float, float]:
        """The cold stream beside the hot inlet, and beside the hot outlet."""
        return (self.cold_out, self.cold_in) if flow == "counter" else (self.cold_in, self.cold_out)

    def differences(self, flow: Arrangement) -> tuple[float, float]:
        first, last = self.cold_along_tube(flow)
        return self.hot_in - first, self.hot_out - last

    def heat_flows(self, hot_rate: float, cold_rate: float) -> tuple[float, float]:
        """Given up by the hot stream and taken by the cold one, for capacity rates in W/K."""
        return hot_rate * (self.hot_in - self.hot_out), cold_rate * (self.cold_out - self.cold_in)

    def heat_share(self, flow: Arrangement, along: ArrayLike) -> Array:
        """The share of the duty that has crossed between the hot inlet (0) and a place up to 1.

        With uniform coefficients every temperature, the wall's too, is linear in this share.
        """
        first, last = self.differences(flow)
        growth, places = math.log(last / first), np.asarray(along, dtype=float)
        return np.expm1(growth * places) / math.expm1(growth) if growth else places

    def profiles(self, flow: Arrangement, along: ArrayLike) -> tuple[Array, Array]:
        """The hot and the cold stream's temperatures at these places."""
        share = self.heat_share(flow, along)
        first, last = self.cold_along_tube(flow)
        return self.hot_in + (self.hot_out - self.hot_in) * share, first + (last - first) * share


def chosen_duty(hot: float, cold: float, duty: Duty, heater: float = math.nan) -> float:
    return {"hot": hot, "cold": cold, "mean": (hot + cold) / 2, "heater": heater}[duty]


def imbalance(hot: float, cold: float) -> float:
    """The hot duty's excess over the cold one, as a share of their mean."""
    return 2 * (hot - cold) / (hot + cold) if hot + cold > 0 else math.nan


def effectiveness(ntu: float, ratio: float, flow: Arrangement) -> float:
    """`ratio` is Cmin / Cmax."""
    return float(ht.effectiveness_from_NTU(ntu, ratio, "counterflow" if flow == "counter" else "parallel"))


class WallFilms(NamedTuple):
    """Film coefficients from the outer wall's temperature, with the steps that lead to them."""

    alpha_hot: float = math.nan
    alpha_cold: float = math.nan
    hot_difference: float = math.nan  # log mean from the hot stream to its surface
    cold_difference: float = math.nan  # and from the other surface to the cold stream
    drop_across_wall: float = math.nan


def wall_films(
    geometry: Geometry,
    flow: Arrangement,
    ends: Ends,
    duty: float,
    along: Sequence[float],
    wall: Sequence[float],
) -> WallFilms:
    """The wall's end temperatures come from a straight line through its readings against the heat share."""
    shares, mean_wall = ends.heat_share(flow, along), float(np.mean(wall))
    centre = float(shares.mean())
    spread = shares - centre
    slope = float(spread @ np.asarray(wall) / (spread @ spread)) if np.ptp(shares) else 0.0
    first, last = mean_wall - slope * centre, mean_wall + slope * (1 - centre)
    cold_first, cold_last = ends.cold_along_tube(flow)
    drop = duty * geometry.wall_resistance
    # The drop across the wall follows the local flux, and so the local difference between the streams.
    differences = ends.differences(flow)
    first_drop, last_drop = (drop * difference / log_mean(*differences) for difference in differences)
    on_hot, on_cold = (1, 0) if geometry.hot_side == "tube" else (0, 1)  # the sensors are on the outside
    hot = log_mean(ends.hot_in - first - on_hot * first_drop, ends.hot_out - last - on_hot * last_drop)
    cold = log_mean(first - on_cold * first_drop - cold_first, last - on_cold * last_drop - cold_last)
    hot_area, cold_area = geometry.duct("hot").area, geometry.duct("cold").area
    return WallFilms(duty / (hot_area * hot), duty / (cold_area * cold), hot, cold, drop)


@dataclass(frozen=True)
class Stream:
    """Density is taken at the inlet, and the other properties at the mean temperature."""

    fluid: Fluid
    mean_temperature: float
    inlet_density: float
    mass_flow: float
    properties: FluidProperties

    @classmethod
    def of(cls, fluid: Fluid, volume_flow: float, inlet: float, outlet: float) -> "Stream":
        density, mean = fluid_properties(fluid, inlet).density, (inlet + outlet) / 2
        return cls(fluid, mean, density, volume_flow * density, fluid_properties(fluid, mean))

    @property
    def capacity_rate(self) -> float:
        return self.mass_flow * self.properties.heat_capacity

    def reynolds(self, wetted_diameters: float) -> float:
        """`wetted_diameters` is a tube's bore, or the sum of an annulus's two diameters."""
        return 4 * self.mass_flow / (math.pi * wetted_diameters * self.properties.viscosity)


@dataclass(frozen=True)
class Film:
    """One side's coefficient by theory: α = Nu · wall_factor · λ / d."""

    reynolds: float
    nusselt: Nusselt
    wall_factor: float
    alpha: float


@dataclass(frozen=True)
class Theory:
    hot: Film
    cold: Film
    k: float


def theory(geometry: Geometry, hot: Stream, cold: Stream, correlation: Correlation = "gnielinski") -> Theory:
    """k of a flat wall. The wall's temperature comes from the theory itself, not from a sensor."""
    hot_film, cold_film = (_film_law(geometry, *each, correlation) for each in (("hot", hot), ("cold", cold)))
    hot_wall, cold_wall = hot.mean_temperature, cold.mean_temperature
    for _ in range(3):  # each pass gains about two digits
        warm, cool = hot_film(hot_wall), cold_film(cold_wall)
        k = 1 / (1 / warm.alpha + geometry.tube_wall / geometry.wall_conductivity + 1 / cool.alpha)
        flux = k * (hot.mean_temperature - cold.mean_temperature)
        hot_wall = hot.mean_temperature - flux / warm.alpha
        cold_wall = cold.mean_temperature + flux / cool.alpha
    return Theory(warm, cool, k)


def _film_law(
    geometry: Geometry, side: str, stream: Stream, correlation: Correlation
) -> Callable[[float], Film]:
    """A side's film as a function of its wall temperature."""
    diameter, wetted_diameters, _ = geometry.duct(side)
    bulk, reynolds = stream.properties, stream.reynolds(wetted_diameters)
    flow = reynolds, bulk.prandtl, diameter / geometry.length
    if correlation != "gnielinski":
        nusselt = textbook_nusselt(correlation, *flow, is_heated=side == "cold")
    elif geometry.passage(side) == "tube":
        nusselt = tube_nusselt(*flow)
    else:
        nusselt = annulus_nusselt(*flow, geometry.tube_outer_diameter / geometry.shell_bore)

    def film(wall_temperature: float) -> Film:
        wall = fluid_properties(stream.fluid, wall_temperature)
        factor = {
            "gnielinski": wall_correction(bulk.prandtl, wall.prandtl),
            "sieder-tate": math.pow(bulk.viscosity / wall.viscosity, 0.14),
        }.get(correlation, 1.0)
        return Film(reynolds, nusselt, factor, nusselt.value * factor * bulk.conductivity / diameter)

    return film
