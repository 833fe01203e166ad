"""What holds a wire: plated ends and prongs, a chain of fins that acts on it as one thermal resistance."""

import math
from dataclasses import dataclass

import numpy as np

from daq_app.physics.hot_wire import Array

PRONG_M, PRONG_W_MK = 0.35e-3, 20.0  # of the pin that stands in for prongs that are not described
# Nu = A + B Reⁿ in air, between Kramers's law and Collis and Williams's.
NUSSELT_A, NUSSELT_B, NUSSELT_N = 0.32, 0.535, 0.475
STILLEST = 0.1  # the wire's Reⁿ that stands for buoyancy
PIECES = 8  # of a taper; they lengthen towards the root


@dataclass(frozen=True)
class Fin:
    length: float
    near_diameter: float  # at the wire's side
    far_diameter: float
    conductivity: float


def slender_prong(wire_diameter: float) -> Fin:
    """The end of the usual range at which a wire's ends run warmest."""
    tip = max(0.06e-3, 8 * wire_diameter)
    return Fin(10e-3, tip, max(0.35e-3, 2 * tip), 15.0)


def pin_resistance(diameter: Array, h: Array) -> Array:
    """In K/W, of the typical prong of a wire with this diameter and h."""
    prong_m = np.maximum(PRONG_M, 10 * diameter)
    return np.asarray((h * (diameter / prong_m) ** 0.6 * PRONG_W_MK * math.pi**2 * prong_m**3 / 4) ** -0.5)


def chain_resistance(
    fins: tuple[Fin, ...], beyond: Array, diameter: Array, h: Array, air_K: Array, excess: Array
) -> Array:
    """In K/W, of fins in order from the wire outwards, which end in the resistance `beyond`.

    The wire's own h at its `excess` temperature tells the flow, and so each fin's h.
    """
    film, in_air = 1 + excess / 2 / air_K, 0.0257 * (air_K / 293.15) ** 0.84
    forced = np.maximum((h * diameter / (in_air * film**0.84) - NUSSELT_A) / NUSSELT_B, STILLEST)
    forced = forced * (film**1.75 / diameter) ** NUSSELT_N  # Reⁿ of a cold cylinder of 1 m
    for fin in reversed(fins):
        count = 1 if fin.near_diameter == fin.far_diameter else PIECES
        for piece in reversed(range(count)):
            inner, outer = (piece / count) ** 2, ((piece + 1) / count) ** 2
            near, far = (
                fin.near_diameter + (fin.far_diameter - fin.near_diameter) * x for x in (inner, outer)
            )
            axial = fin.conductivity * math.pi * near * far / 4
            around = math.pi * in_air * (NUSSELT_A + NUSSELT_B * forced * ((near + far) / 2) ** NUSSELT_N)
            endless = (around * axial) ** -0.5
            tanh = np.tanh(fin.length * (outer - inner) * around * endless)
            beyond = endless * (beyond + endless * tanh) / (endless + beyond * tanh)
    return beyond
