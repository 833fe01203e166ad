"""Sweeps of a real wire, by collocation and by the simulator's finite volumes."""

import math
import random
from functools import cache

import numpy as np

from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.sweep.fit import Point, analyse_sweep
from daq_app.physics.fluids import fluid_properties
from simulators import wire_metal, wire_profile
from tests.physics.wire_cases import collocated_wire

PROBES, VELOCITIES = ("S1", "S2", "S3", "S4"), (1.0, 5.0, 20.0)
OVERHEATS = np.linspace(1.1, 1.8, 8)
CURRENT_NOISE, RESISTANCE_NOISE = 5e-4, 2e-4


@cache
def _air():
    kelvins = np.linspace(250, 600, 15)
    rows = [fluid_properties("air", float(each)) for each in kelvins]
    columns = zip(*((row.conductivity, row.kinematic_viscosity, row.prandtl) for row in rows), strict=True)
    return [np.polynomial.Polynomial.fit(kelvins, column, 5) for column in columns]


def local_h(law, velocity, air_K):
    def h(diameter, excess):
        film_K = air_K + excess / 2
        conductivity, viscosity, prandtl = (each(film_K) for each in _air())
        re = velocity * diameter / viscosity
        if law == "kramers":
            return (0.42 * prandtl**0.2 + 0.57 * prandtl**0.33 * re**0.5) * conductivity / diameter
        return (0.24 + 0.56 * re**0.45) * (film_K / air_K) ** 0.17 * conductivity / diameter

    return h


def points_of(overheats, currents, air_K, velocity=None):
    return [
        Point(i + 1, velocity, n, a, air_K) for i, (n, a) in enumerate(zip(overheats, currents, strict=True))
    ]


def collocated_errors(name, velocity, law, prong, overheats=OVERHEATS):
    """In %: of end-corrected h, of the cold wire's, and of end-corrected h with the wire taken as ideal."""
    probe = load_probe(name)
    h_of = local_h(law, velocity, probe.t0_K)
    currents, _, true_h = np.array(
        [collocated_wire(probe, n, probe.t0_K, h_of, prong, 0.1) for n in overheats]
    ).T
    points = points_of(overheats, currents, probe.t0_K)
    real, ideal = (analyse_sweep(each, points) for each in (probe, probe.as_ideal()))
    assert real.warnings == ()
    found = real.fit.h_end_corrected, real.fit.correction.h_cold, ideal.fit.h_end_corrected
    return 100 * (np.array(found) / [true_h.mean(), h_of(probe.diameter_m, 0.0), true_h.mean()] - 1)


def drawn_prongs(dice):
    """Of the usual range."""
    return {
        "length_m": dice.uniform(5e-3, 12e-3),
        "tip_diameter_m": dice.uniform(0.075e-3, 0.2e-3),
        "root_diameter_m": dice.uniform(0.3e-3, 0.5e-3),
        "conductivity_W_mK": dice.uniform(14, 25),
    }


def noisy_sweep(probe, dice, spread=1.0, r0_share=0.0, leads_ohm=0.0, offset_V=0.0):
    """The resistances are read, and R0 is the file's. Returns the sweep, the true h and the cold wire's."""
    stated, air_K, law = probe.uncertainty.model_dump(), probe.t0_K, dice.choice(wire_profile.LAWS)
    on_file = probe.model_dump() | {"r0_ohm": probe.r0_ohm / (1 + r0_share)}
    if spread:  # the file does not describe them, and a thick wire has thick tips
        on_file["prongs"] = prongs = drawn_prongs(dice)
        prongs["tip_diameter_m"] = max(prongs["tip_diameter_m"], 10 * probe.diameter_m)
    wire, velocity = wire_metal.Probe.of(on_file).drawn(stated, spread, dice), 20 ** dice.random()

    def solved(ohms):
        even_K = wire.even_K(ohms) - air_K
        steady = wire_profile.solve(
            wire, law, even_K, np.full(len(ohms), velocity), np.full(len(ohms), air_K)
        )
        return np.sqrt(steady.conductance_W_K * even_K / ohms), steady.h_W_m2K

    ohms = OVERHEATS * probe.r0_ohm - leads_ohm
    currents, true_h = solved(ohms + offset_V / solved(ohms)[0] if offset_V else ohms)
    gain = dice.gauss(1, spread * stated["current_percent"] / 100)
    overheats = [n * dice.gauss(1, RESISTANCE_NOISE) for n in OVERHEATS]
    points = points_of(overheats, [gain * a * dice.gauss(1, CURRENT_NOISE) for a in currents], air_K)
    cold = wire_profile.film_coefficient(wire.diameter_m, velocity, air_K, 0.0, law)
    return analyse_sweep(probe, points), true_h.mean(), cold


def coverage_and_warnings(name, sizes_known, trials, seed):
    """In %: how often U95 holds end-corrected h, and the cold wire's; and how often there is a warning."""
    probe, dice = load_probe(name), random.Random(f"{name} {seed}")
    known = dict.fromkeys(("diameter_percent", "length_percent", "alpha_percent"), 0) if sizes_known else {}
    probe = probe.model_copy(update={"uncertainty": probe.uncertainty.model_copy(update=known)})
    counts = np.zeros(3)
    for _ in range(trials):
        sweep, h, cold = noisy_sweep(probe, dice)
        found = sweep.fit.correction
        covered = abs(found.h - h) <= found.budget.u95, abs(found.h_cold - cold) <= found.cold_budget.u95
        counts += [*covered, bool(sweep.warnings)]
    return (100 * counts / trials).round(1).tolist()


def fault_found_percent(name, trials, seed, **fault):
    probe, dice = load_probe(name), random.Random(f"{name} {seed}")
    sweeps = [noisy_sweep(probe, dice, 0.0, **fault)[0] for _ in range(trials)]
    return 100 * math.fsum("intercept" in [c.code for c in sweep.warnings] for sweep in sweeps) / trials
