"""A double pipe as a chain of cells, each with hot liquid, tube wall, cold liquid and outer tube.

For given flows and film coefficients the temperatures obey a linear system, which is stepped exactly.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from simulators.water import Liquid

CELLS = 18
METAL_J_M3K = 3.3e6  # brass; copper and steel are within a fifth of it
END_SENSOR_LAG_S, WALL_SENSOR_LAG_S = 8.0, 3.0
ROOM_FILM_W_M2K = 8.0
HOT_FITTING_LOSS_W_K = 0.12  # at either end, between the thermometer and the exchanging length

# Places in the vector of temperatures. The three boundary values come first, and the sensors last.
HOT_SUPPLY, COLD_SUPPLY, ROOM = range(3)
HOT, WALL, COLD, SHELL = (range(3 + part * CELLS, 3 + (part + 1) * CELLS) for part in range(4))
FIRST_SENSOR = SHELL.stop

Vector = NDArray[np.float64]
Either = TypeVar("Either")


@dataclass(frozen=True)
class Geometry:
    """The names are those of a rig file, and the defaults are the laboratory manual's rig."""

    length_m: float = 1.54
    tube_outer_diameter_m: float = 0.035
    tube_wall_m: float = 0.0015
    shell_outer_diameter_m: float = 0.050
    shell_wall_m: float = 0.003
    wall_conductivity_W_mK: float = 100.0
    flow: str = "counter"
    wall_positions_m: tuple[float, ...] | None = None
    hot_side: str = "tube"
    turns_back: bool = False  # the cold liquid passes the hot one twice, as in a shell with two tube passes

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Geometry":
        """A unit that is known by its area becomes a narrow steel pipe of that area, without wall sensors."""
        if area_m2 := values.get("area_m2"):
            in_one_shell = values["kind"] == "shell-and-tube" and (values.get("shell_passes") or 1) == 1
            length_m = area_m2 * math.log(0.02 / 0.0188) / (math.pi * 0.0012)
            turns_back = in_one_shell and values.get("tube_passes") != 1
            return cls(
                length_m,
                0.02,
                0.0006,
                0.028,
                0.001,
                15.0,
                values.get("flow", "counter"),
                (),
                "tube",
                turns_back,
            )
        return cls(**{f.name: values[f.name] for f in fields(cls) if values.get(f.name) is not None})

    def by_passage(self, hot: Either, cold: Either) -> tuple[Either, Either]:
        """That of the tube, and that of the annulus. Applied twice, it gives hot and cold again."""
        return (hot, cold) if self.hot_side == "tube" else (cold, hot)

    @property
    def tube_bore_m(self) -> float:
        return self.tube_outer_diameter_m - 2 * self.tube_wall_m

    @property
    def shell_bore_m(self) -> float:
        return self.shell_outer_diameter_m - 2 * self.shell_wall_m

    @property
    def wall_sensors_m(self) -> list[float]:
        if self.wall_positions_m is None:
            return [(index + 0.5) * self.length_m / 6 for index in range(6)]
        return list(self.wall_positions_m)

    @property
    def log_diameter_ratio(self) -> float:
        return math.log(self.tube_outer_diameter_m / self.tube_bore_m)

    def surface_m2(self, diameter_m: float) -> float:
        return math.pi * diameter_m * self.length_m


@dataclass(frozen=True)
class Stream:
    liquid: Liquid
    mass_flow: float
    film: float

    @property
    def capacity_rate(self) -> float:
        return self.mass_flow * self.liquid.heat_capacity


def film_coefficient(
    liquid: Liquid, mass_flow: float, outer_m: float, inner_m: float, length_m: float
) -> float:
    """By the default law. Earlier releases had no other."""
    from simulators.film_laws import FilmLaw

    return FilmLaw().coefficient(liquid, liquid, mass_flow, (outer_m, inner_m), length_m)


def inner_conductance(geometry: Geometry, in_tube: Stream) -> float:
    """W/K from the tube's liquid to the tube's outer surface, where the wall's temperature is kept."""
    wall = geometry.log_diameter_ratio / (2 * math.pi * geometry.wall_conductivity_W_mK * geometry.length_m)
    return 1 / (1 / (in_tube.film * geometry.surface_m2(geometry.tube_bore_m)) + wall)


def outer_conductance(geometry: Geometry, in_annulus: Stream) -> float:
    return in_annulus.film * geometry.surface_m2(geometry.tube_outer_diameter_m)


def cold_path(geometry: Geometry) -> list[int]:
    """The cells in the order in which the cold liquid passes them."""
    if geometry.turns_back:
        return [*range(0, CELLS, 2), *range(CELLS - 1, 0, -2)]
    return list(range(CELLS))[:: -1 if geometry.flow == "counter" else 1]


def transition(geometry: Geometry, hot: Stream, cold: Stream, loses_heat: bool, step_s: float) -> Vector:
    """The matrix that takes all temperatures one step on."""
    size = FIRST_SENSOR + 4 + len(geometry.wall_sensors_m)
    flows = np.zeros((size, size))  # row: the heat that a node receives, per kelvin of each node
    node = np.eye(size)

    def conduct(conductance: float, first: int, second: int, first_temperature: Vector) -> None:
        heat = conductance * (first_temperature - node[second])
        flows[first] -= heat
        flows[second] += heat

    def carry(stream: Stream, supply: int, cells: list[int], walls: list[dict[int, float]]) -> None:
        # A liquid's node is its cell's outlet; heat crosses at the cell's mean temperature.
        for upstream, cell, conductances in zip([supply, *cells], cells, walls, strict=False):
            flows[cell] += stream.capacity_rate * (node[upstream] - node[cell])
            share = min(0.5, stream.capacity_rate / sum(conductances.values()))  # the inlet's; none at rest
            for other, conductance in conductances.items():
                conduct(conductance, cell, other, share * node[upstream] + (1 - share) * node[cell])

    in_tube, in_annulus = geometry.by_passage(hot, cold)
    to_shell = in_annulus.film * geometry.surface_m2(geometry.shell_bore_m) / CELLS
    inner, outer = (
        inner_conductance(geometry, in_tube) / CELLS,
        outer_conductance(geometry, in_annulus) / CELLS,
    )
    hot_walls, cold_walls = geometry.by_passage(
        [{wall: inner} for wall in WALL],
        [{wall: outer, shell: to_shell} for wall, shell in zip(WALL, SHELL, strict=True)],
    )
    path = cold_path(geometry)
    carry(hot, HOT_SUPPLY, list(HOT), hot_walls)
    carry(cold, COLD_SUPPLY, [COLD[i] for i in path], [cold_walls[i] for i in path])
    if loses_heat:
        to_room = ROOM_FILM_W_M2K * geometry.surface_m2(geometry.shell_outer_diameter_m) / CELLS
        for cell in SHELL:
            conduct(to_room, cell, ROOM, node[cell])
        for cell in (HOT[0], HOT[-1]):
            conduct(HOT_FITTING_LOSS_W_K, cell, ROOM, node[cell])

    rates = np.zeros((size, size))
    for cells, capacity in zip((HOT, WALL, COLD, SHELL), _capacities(geometry, hot, cold), strict=True):
        rates[cells] = flows[cells] / capacity
    for sensor, (measured, lag_s) in enumerate(_sensors(geometry, node), FIRST_SENSOR):
        rates[sensor] = (measured - node[sensor]) / lag_s
    return np.asarray(expm(rates * step_s))


def _capacities(geometry: Geometry, hot: Stream, cold: Stream) -> Vector:
    """J/K of one cell's hot liquid, tube, cold liquid and outer tube."""
    diameters = np.array(
        [
            0.0,
            geometry.tube_bore_m,
            geometry.tube_outer_diameter_m,
            geometry.shell_bore_m,
            geometry.shell_outer_diameter_m,
        ]
    )
    volumes = np.diff(diameters**2) * math.pi / 4 * geometry.length_m / CELLS
    hot_J_m3K, cold_J_m3K = (s.liquid.density * s.liquid.heat_capacity for s in (hot, cold))
    volumes[[0, 2]] = geometry.by_passage(volumes[0], volumes[2])
    return np.asarray(volumes * [hot_J_m3K, METAL_J_M3K, cold_J_m3K, METAL_J_M3K])


def _sensors(geometry: Geometry, node: Vector) -> list[tuple[Vector, float]]:
    """What each sensor touches, and its lag: hot in and out, cold in and out, then the wall."""
    ends = (HOT_SUPPLY, HOT[-1], COLD_SUPPLY, COLD[cold_path(geometry)[-1]])
    sensors = [(node[end], END_SENSOR_LAG_S) for end in ends]
    for position_m in geometry.wall_sensors_m:
        place = position_m / geometry.length_m * CELLS - 0.5
        left = min(max(math.floor(place), 0), CELLS - 2)
        beyond = place - left
        sensors.append(((1 - beyond) * node[WALL[left]] + beyond * node[WALL[left + 1]], WALL_SENSOR_LAG_S))
    return sensors
