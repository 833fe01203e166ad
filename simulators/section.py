"""The tunnel's test section: a probe on a traverse, in a boundary layer or in the wake of a cylinder."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np

from simulators.instruments.traverses.carriage import Carriage
from simulators.turbulence import Vector

Values = float | Vector
TOPICS = ("boundary-layer", "wake", "zero", "move", "position")  # of the operator's requests
VISCOSITY_M2_S = 1.53e-5
LAYER_M, WAKE_STRENGTH = 0.03, 0.45  # δ, and Coles's Π
DAMPING = 24.65  # in wall units; it gives the logarithmic law B = 5.0, where van Driest's own 26 gives 5.28
CYLINDER_M, DRAG_COEFFICIENT, STROUHAL, HALF_WIDTH_M = 0.004, 1.1, 0.203, 0.007
SLOWEST_M_S = 0.2  # in slower air the profile keeps this one's shape


@dataclass(frozen=True, eq=False)
class Flow:
    """Against the position in metres; velocities are shares of the tunnel's."""

    y: Vector
    mean: Vector
    felt: Vector  # the mean as a hot wire feels it
    turbulence: Vector
    shedding: Vector  # the amplitude, whose sign changes across the wake
    truths: Mapping[str, float]


@lru_cache(8)
def boundary_layer(velocity_m_s: float) -> Flow:
    """Van Driest's mixing length, with Coles's wake and Granville's term that levels it off at δ."""
    eta = np.append(0, np.geomspace(1e-4, 1, 1500))
    friction_m_s = velocity_m_s / 20
    for _ in range(20):
        y_plus = eta * LAYER_M * friction_m_s / VISCOSITY_M2_S
        slope = 2 / (1 + np.sqrt(1 + (0.82 * y_plus * (1 - np.exp(-y_plus / DAMPING))) ** 2))
        u_plus = np.append(0, np.cumsum(np.diff(y_plus) * (slope[1:] + slope[:-1]) / 2))
        u_plus += (2 * WAKE_STRENGTH * eta**2 * (3 - 2 * eta) + eta**2 * (1 - eta)) / 0.41
        friction_m_s = math.sqrt(friction_m_s * velocity_m_s / u_plus[-1])
    mean, rms_plus = (
        u_plus / u_plus[-1],
        2.0 * np.tanh(y_plus / 7) + 0.75 * y_plus / 14 * np.exp(1 - y_plus / 14),
    )
    turbulence = rms_plus * np.cos(np.pi / 2 * eta**1.3) ** 0.9 / u_plus[-1]
    felt = mean + 1.5 * np.exp(-y_plus / 1.8) / u_plus[-1]  # the wall draws heat from the wire
    y = eta * LAYER_M
    return Flow(
        y, mean, felt, turbulence, 0 * y, _thicknesses(y, mean) | {"friction_velocity_m_s": friction_m_s}
    )


@lru_cache(1)
def cylinder_wake() -> Flow:
    """A Gaussian deficit, as deep as the drag demands."""
    y = np.linspace(-0.04, 0.04, 1601)
    bell = np.exp(-math.log(2) * (y / HALF_WIDTH_M) ** 2)
    first, second = float(np.trapezoid(bell, y)), float(np.trapezoid(bell**2, y))
    depth = (first - math.sqrt(first**2 - 2 * second * DRAG_COEFFICIENT * CYLINDER_M)) / (2 * second)
    mean, shear = 1 - depth * bell, y / HALF_WIDTH_M * bell
    turbulence = depth * np.hypot(0.27 * bell, 0.5 * shear)
    return Flow(y, mean, mean, turbulence, 0.6 * depth * shear, _thicknesses(y, mean))


@lru_cache(4)
def _at(flow: Flow, y: float) -> tuple[float, float, float]:
    """The felt mean, the spread of its logarithm, and the shedding."""
    mean, rms, shed = (
        float(np.interp(y, flow.y, each)) for each in (flow.felt, flow.turbulence, flow.shedding)
    )
    return mean, math.sqrt(math.log1p((rms / mean) ** 2)), shed


def _thicknesses(y: Vector, mean: Vector) -> dict[str, float]:
    return {
        "displacement_thickness_m": float(np.trapezoid(1 - mean, y)),
        "momentum_thickness_m": float(np.trapezoid(mean * (1 - mean), y)),
    }


class Section:
    """Empty until the operator is told to set up a flow."""

    def __init__(self, now: Callable[[], float]) -> None:
        self.carriage, self.kind = Carriage(now), ""

    def obey(self, topic: str, values: Mapping[str, float]) -> None:
        if "position_mm" in values:
            self.carriage.put(values["position_mm"])
        elif topic in ("boundary-layer", "wake"):
            self.kind = topic

    def at_probe(self, fan_m_s: float, free_m_s: Values, gusts: Values, times_s: Values) -> Values:
        """The velocity, over a span of time in which the probe moves little. `gusts` have a variance of 1."""
        if not self.kind:
            return free_m_s
        place_mm = self.carriage.place_mm(times_s if isinstance(times_s, float | int) else times_s[0])
        mean, spread, shed = _at(self._flow(fan_m_s), place_mm / 1000)
        share = mean * np.exp(spread * gusts - spread**2 / 2)  # skewed, and never backwards
        if shed:
            wander = 3 * np.sin(5.1 * times_s) + 2 * np.sin(13.7 * times_s)
            share += shed * np.sin(math.tau * STROUHAL * fan_m_s / CYLINDER_M * times_s + wander)
        return cast(Values, free_m_s * share)

    def truth(self, fan_m_s: float) -> dict[str, float]:
        if not self.kind:
            return {}
        shedding = {"shedding_Hz": STROUHAL * fan_m_s / CYLINDER_M} if self.kind == "wake" else {}
        return {**self._flow(fan_m_s).truths, **shedding}

    def _flow(self, fan_m_s: float) -> Flow:
        return cylinder_wake() if self.kind == "wake" else boundary_layer(max(fan_m_s, SLOWEST_M_S))
