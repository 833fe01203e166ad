"""The steady temperature along a wire, by finite volumes, for many cases at once.

Each cell has its own resistance and conductivity and its own h at its own film temperature. It radiates, and
warms its plated ends and its prongs, which are cut into cells too.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simulators.wire_metal import Probe, Values, Vector

CELLS = 48  # from a prong to the middle, finest at the prong
ROD_CELLS = 40
ITERATIONS = 6
FILM_EXCESS_K = 50.0  # an ideal wire's film is this far above the air, so that its h has no overheat in it
KRAMERS_SHARE = 0.98
LAWS = ("kramers", "collis-williams")
EMISSIVITY, STEFAN_BOLTZMANN = 0.15, 5.670e-8
PRONG_M, PRONG_W_MK = 0.25e-3, 16.0  # stainless steel


class Steady(NamedTuple):
    """All but h are per kelvin of the even temperature that has the same resistance."""

    conductance_W_K: Vector
    mean: Vector
    peak: Vector
    h_W_m2K: Vector  # the convected heat over the area and the mean excess temperature


def film_coefficient(
    diameter_m: float,
    velocity_m_s: Values,
    air_K: Values,
    film_excess_K: Values | float = FILM_EXCESS_K,
    law: str = LAWS[0],
) -> Values:
    """Close to Kramers' law, or Collis and Williams's. Air follows Sutherland's formulas."""
    film_K = air_K + film_excess_K
    power = film_K**1.5
    viscosity, conductivity = 1.458e-6 * power / (film_K + 110.4), 2.495e-3 * power / (film_K + 194.0)
    reynolds = velocity_m_s * diameter_m * 101325 / (viscosity * 287.05 * film_K)
    if law == "kramers":
        prandtl = viscosity * 1008 / conductivity
        nusselt = KRAMERS_SHARE * (0.42 * prandtl**0.2 + 0.57 * prandtl**0.33 * reynolds**0.5)
    else:
        nusselt = (0.24 + 0.56 * reynolds**0.45) * (film_K / air_K) ** 0.17
    h: Values = nusselt * conductivity / diameter_m
    return h


def draught_m_s(diameter_m: float) -> float:
    """Buoyancy as a cross flow, Re = Gr^0.42, of a wire 100 K above room air."""
    kinematic = 2.0e-5
    return math.pow(9.81 * 100 / 345 * diameter_m**3 / kinematic**2, 0.42) * kinematic / diameter_m


def solve(probe: Probe, law: str, even_K: Vector, velocity_m_s: Vector, air_K: Vector) -> Steady:
    """For wires with the resistance that an even excess of `even_K` would give. Rows are cells."""
    real = not probe.is_ideal
    around_m, half_m = math.pi * probe.diameter_m, probe.length_m / 2

    def h(excess: Vector) -> Vector:
        film_K = excess / 2 if real else np.full_like(excess, FILM_EXCESS_K)
        return film_coefficient(probe.diameter_m, velocity_m_s, air_K, film_K, law)

    def loss_W_m(excess: Vector) -> Vector:
        radiated = real * EMISSIVITY * STEFAN_BOLTZMANN * ((air_K + excess) ** 4 - air_K**4)
        return around_m * (h(excess) * excess + radiated)

    def ohm_m(excess: Vector) -> Vector:
        return probe.cold_ohm(air_K + excess) / probe.length_m

    def axial_W_m_K(excess: Vector) -> Vector:
        relative = ((air_K + excess) / 293.15) ** probe.conductivity_exponent
        return probe.conductivity_W_mK * probe.section_m2 * relative

    cold_length_m = np.sqrt(axial_W_m_K(even_K) / (around_m * h(even_K)))
    stretch = np.log1p(half_m / cold_length_m)
    faces = half_m * np.expm1(np.linspace(0, 1, CELLS + 1)[:, None] * stretch) / np.expm1(stretch)
    widths, centres = np.diff(faces, axis=0), (faces[1:] + faces[:-1]) / 2
    prong_K_W = real * _end_K_W(probe, law, velocity_m_s, air_K)

    def mean(values: Vector) -> Vector:
        return np.asarray((values * widths).sum(axis=0) / half_m)

    excess = -np.expm1(-centres / cold_length_m)
    excess *= even_K / mean(excess)
    squared = loss_W_m(even_K) / ohm_m(even_K)
    for _ in range(ITERATIONS):  # Newton's method on the temperatures and I² together
        links = axial_W_m_K((excess[1:] + excess[:-1]) / 2) / np.diff(centres, axis=0)
        to_air = 1 / (centres[0] / axial_W_m_K(excess[0] / 2) + prong_K_W)
        loss, ohm = loss_W_m(excess), ohm_m(excess)
        loss_slope, ohm_slope = (loss_W_m(excess + 1e-3) - loss) / 1e-3, (ohm_m(excess + 1e-3) - ohm) / 1e-3
        # The floor is what conduction can hold: below it, a step would head for an unstable profile.
        diagonal = widths * np.maximum(loss_slope - squared * ohm_slope, -axial_W_m_K(even_K) / half_m**2)
        known = diagonal * excess - widths * loss
        diagonal[0] += to_air
        unheated, per_A2 = _tridiagonal(diagonal, links, np.stack([known, widths * ohm], axis=1))
        squared = (ohm_m(even_K) - mean(ohm + ohm_slope * (unheated - excess))) / mean(ohm_slope * per_A2)
        excess = unheated + squared * per_A2
    watts = squared * probe.cold_ohm(air_K + even_K)
    return Steady(
        watts / even_K, mean(excess) / even_K, excess[-1] / even_K, mean(h(excess) * excess) / mean(excess)
    )


def _end_K_W(probe: Probe, law: str, velocity_m_s: Vector, air_K: Vector) -> Vector:
    """From the wire's end to the air, as a ladder of resistances. The probe's body is as warm as the air."""
    found = np.zeros_like(air_K)
    if probe.prongs is None:
        prong_h = film_coefficient(PRONG_M, velocity_m_s, air_K, 0.0)
        found = 1 / np.sqrt(prong_h * PRONG_W_MK * math.pi**2 * PRONG_M**3 / 4)
    for length_m, near_m, far_m, conductivity in filter(None, (probe.prongs, probe.plated_ends)):
        for outer, inner in pairwise(np.linspace(1, 0, ROD_CELLS + 1) ** 2):
            cell_m, diameter_m = length_m * (outer - inner), near_m + (far_m - near_m) * (outer + inner) / 2
            half_K_W = 2 * cell_m / (conductivity * math.pi * diameter_m**2)
            h = film_coefficient(diameter_m, velocity_m_s, air_K, 0.0, law)
            found = half_K_W + 1 / (1 / (found + half_K_W) + h * math.pi * diameter_m * cell_m)
    return found


def _tridiagonal(to_ground: Vector, links: Vector, sources: Vector) -> Vector:
    """The temperatures of a chain of conductances, for each of two sets of sources."""
    diagonal, found = to_ground.copy(), sources.copy()
    diagonal[1:] += links
    diagonal[:-1] += links
    for cell, link in enumerate(links):
        share = link / diagonal[cell]
        diagonal[cell + 1] -= share * link
        found[cell + 1] += share * found[cell]
    found[-1] /= diagonal[-1]
    for cell in reversed(range(len(links))):
        found[cell] = (found[cell] + links[cell] * found[cell + 1]) / diagonal[cell]
    return found.swapaxes(0, 1)
