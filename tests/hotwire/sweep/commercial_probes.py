"""Sweeps of the simulator's wire on tapered prongs and plated ends, which a probe file may omit."""

import numpy as np

from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.sweep.fit import analyse_sweep
from simulators import wire_metal, wire_profile
from tests.hotwire.sweep.real_sweeps import (
    CURRENT_NOISE,
    OVERHEATS,
    RESISTANCE_NOISE,
    drawn_prongs,
    points_of,
)

ENDS = ("prongs", "plated_ends")
KNOWN = dict.fromkeys(("diameter", "length", "alpha", "beta", "conductivity"), 0)
ALLOY = {"conductivity_W_mK": 38, "density_kg_m3": 2e4, "heat_capacity_J_kgK": 150, "max_temperature_K": 1100}


def wire_keys(diameter_m, length_m, ohm_m=5.5e-8, **keys):
    """Its own constants are known, so that nothing else hides an error."""
    return {
        "material": "tungsten",
        "diameter_m": diameter_m,
        "length_m": length_m,
        "alpha_per_K": 0.0036,
        "r0_ohm": ohm_m * length_m / (np.pi * diameter_m**2 / 4),
        "t0_K": 293.15,
        "uncertainty": {f"{name}_percent": value for name, value in KNOWN.items()},
    } | keys


def drawn_probe(dice):
    """The keys of a tungsten probe, with prongs and half the time plated ends of the usual range."""
    prongs = drawn_prongs(dice)
    plated = {"length_m": dice.uniform(2e-4, 9e-4), "diameter_m": dice.uniform(15e-6, 30e-6)}
    ends = {"plated_ends": plated | {"conductivity_W_mK": 315}} if dice.random() < 0.5 else {}
    return wire_keys(dice.choice((3.8e-6, 5e-6)), dice.uniform(1e-3, 2e-3), prongs=prongs, **ends)


def drawn_alloy(dice):
    """A platinum alloy, whose resistance bends a little either way."""
    alpha = dice.uniform(0.0012, 0.003)
    curve = {"alpha_per_K": alpha, "beta_per_K2": alpha * dice.uniform(-2e-4, 2e-4)}
    return wire_keys(5e-6, 1.25e-3, 19e-8, material="alloy", **curve, **ALLOY)


def judged(keys, velocity, law, unknown=(), dice=None):
    """The relative error of end-corrected h, its relative U95, and the sweep. `dice` adds noise."""
    described = Probe.model_validate({key: value for key, value in keys.items() if key not in unknown})
    own = Probe.model_validate({key: value for key, value in keys.items() if key not in ENDS})
    wire, ones = wire_metal.Probe.of(keys | own.model_dump()), np.ones(len(OVERHEATS))
    ohms = OVERHEATS * wire.r0_ohm
    even_K = wire.even_K(ohms) - wire.t0_K
    steady = wire_profile.solve(wire, law, even_K, velocity * ones, wire.t0_K * ones)
    currents, overheats = np.sqrt(steady.conductance_W_K * even_K / ohms), OVERHEATS
    if dice:
        currents = [each * dice.gauss(1, CURRENT_NOISE) for each in currents]
        overheats = [each * dice.gauss(1, RESISTANCE_NOISE) for each in overheats]
    sweep, h = analyse_sweep(described, points_of(overheats, currents, wire.t0_K)), steady.h_W_m2K.mean()
    return sweep.fit.h_end_corrected / h - 1, sweep.fit.end_corrected_budget.u95 / h, sweep


def trials(draw, unknown, count, dice):
    """Errors, U95s, and whether each sweep brought a warning."""
    found = [
        judged(draw(dice), 30 ** dice.random(), dice.choice(wire_profile.LAWS), unknown, dice)
        for _ in range(count)
    ]
    return np.array([(error, u95, bool(sweep.warnings)) for error, u95, sweep in found]).T
