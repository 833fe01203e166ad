"""The heat balance of a real wire: h and the mean temperature from one current and one overheat ratio.

The resistance is R0 (1 + α θ + β θ²), the conductivity goes as Tⁿ, and the local h rises with θ. The balance
of each piece of wire is weighted by the ideal wire's cosh profile and summed (Galerkin's method), so that an
error of that profile enters h only in the second order.
"""

import math
from dataclasses import dataclass

import numpy as np

from daq_app.physics.hot_wire import Array
from daq_app.physics.wire_ends import PRONG_M, PRONG_W_MK, Fin, chain_resistance, pin_resistance

__all__ = ["PRONG_M", "PRONG_W_MK", "RealWire", "balance"]

HANDBOOK_K = 293.15
DEFAULT_RISE_PER_K = 4.5e-4  # of h over h in air, between Kramers's law and Collis and Williams's
EMISSIVITY = 0.1  # nobody states it for a probe, so all that it changes counts as uncertain
STEFAN_BOLTZMANN = 5.670e-8
_ROUNDS = 4
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True)
class RealWire:
    """Each is an array that broadcasts against the readings. R0, α and β hold at the air's temperature."""

    diameter: Array
    length: Array
    r0: Array
    alpha: Array
    beta: Array
    conductivity: Array  # at HANDBOOK_K
    conductivity_exponent: Array
    air_K: Array
    warm_prongs: Array  # multiplies the ends' resistance; 0 keeps them at the air's temperature
    emissivity: Array
    rise_per_K: Array
    plated_end: Fin | None = None
    prong: Fin | None = None  # None: a typical pin


def balance(wire: RealWire, current: Array, overheat: Array) -> tuple[Array, Array]:
    """The convected heat over the area and the mean excess temperature, and that excess.

    h is 0 or less if conduction alone would take more, and NaN for a resistance beyond the curve's crest.
    """
    around, half, rise = math.pi * wire.diameter, wire.length / 2, overheat - 1
    heating = current**2 * wire.r0 / wire.length  # of a cold wire, per metre
    section = math.pi * wire.diameter**2 / 4
    with np.errstate(invalid="ignore", divide="ignore"):
        excess = rise / wire.alpha
        h = heating * overheat / (around * excess)
        for _ in range(_ROUNDS):
            cooling = np.maximum(np.nan_to_num(h), 1e-3)
            axial = section * _conductivity(wire, excess / 2)
            net = around * cooling - heating * (wire.alpha + 2 * wire.beta * excess)
            b = np.sqrt(np.maximum(net * half**2 / axial, 0.01))
            prong_K_W = wire.warm_prongs * _end_resistance(wire, cooling, excess)
            weights, shape, slope, at_prong, slope_at_prong = _profile(b, prong_K_W * axial / half)
            squares = (weights * shape**2).sum(axis=0)
            excess = 2 * rise / (wire.alpha + np.sqrt(wire.alpha**2 + 4 * squares * wire.beta * rise))
            local = excess * shape
            gained = heating * (1 + local * (wire.alpha + wire.beta * local))
            radiated = (
                around * wire.emissivity * STEFAN_BOLTZMANN * ((wire.air_K + local) ** 4 - wire.air_K**4)
            )
            conducted = section * _conductivity(wire, local) * slope**2 * excess / half**2
            into_prong = axial * slope_at_prong * at_prong * excess / half**2
            left = (weights * ((gained - radiated) * shape - conducted)).sum(axis=0) - into_prong
            convected = weights * (1 + wire.rise_per_K * local) * local
            h = left / (around * excess) * convected.sum(axis=0) / (convected * shape).sum(axis=0)
    return h, excess


def _end_resistance(wire: RealWire, h: Array, excess: Array) -> Array:
    """A described prong's root is at the air's temperature."""
    beyond = np.zeros_like(h) if wire.prong else pin_resistance(wire.diameter, h)
    fins = tuple(fin for fin in (wire.plated_end, wire.prong) if fin)
    return chain_resistance(fins, beyond, wire.diameter, h, wire.air_K, excess) if fins else beyond


def _conductivity(wire: RealWire, excess: Array) -> Array:
    return wire.conductivity * ((wire.air_K + excess) / HANDBOOK_K) ** wire.conductivity_exponent


def _profile(b: Array, prong: Array) -> tuple[Array, Array, Array, Array, Array]:
    """Weights for a mean along the wire; a profile of mean 1 and its slope there; and both at the prong.

    Lengths are in half wires, and `prong` is its thermal resistance over that of half a wire.
    """
    nodes, weights = (each.reshape(-1, *[1] * b.ndim) for each in (_NODES, _WEIGHTS))
    stretch = np.log1p(b)  # crowds the nodes at the prong
    from_prong = np.expm1(stretch * (nodes + 1) / 2) / b
    weights = weights * stretch * (from_prong + 1 / b) / 2
    near, far = np.exp(-b * from_prong), np.exp(b * (from_prong - 2))
    cosh, tanh = 1 + np.exp(-2 * b), np.tanh(b)
    at_prong = prong * b * tanh
    mean = 1 + at_prong - tanh / b
    shape, slope = 1 + at_prong - (near + far) / cosh, b * (near - far) / cosh
    return weights, shape / mean, slope / mean, at_prong / mean, b * tanh / mean
