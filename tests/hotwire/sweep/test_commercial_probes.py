import random

import numpy as np
import pytest

from daq_app.hotwire.probes.probe import Probe, load_probe, probe_types
from daq_app.physics.fluids import fluid_properties
from tests.hotwire.sweep.commercial_probes import ENDS, drawn_alloy, drawn_probe, judged, trials, wire_keys

PRONGS = {"length_m": 8e-3, "tip_diameter_m": 1e-4, "root_diameter_m": 4e-4, "conductivity_W_mK": 15}
MINIATURE = wire_keys(5e-6, 1.25e-3, prongs=PRONGS)


@pytest.mark.parametrize(("velocity", "low_by"), [(1, 0.042), (5, 0.026), (20, 0.016)])
def test_tapered_prongs_are_corrected_for_or_else_named_in_the_uncertainty(velocity, low_by):
    """`low_by` is from a separate model of such a probe."""
    error, u95, sweep = judged(MINIATURE, velocity, "kramers", unknown=ENDS)
    assert error == pytest.approx(-low_by, abs=0.01) and -error < u95
    assert next(iter(sweep.fit.end_corrected_budget.shares_percent)) == "prongs"
    described, narrower, _ = judged(MINIATURE, velocity, "kramers")
    assert abs(described) < narrower < u95 / 2


def test_described_ends_give_h_within_one_and_a_half_per_cent():
    errors, _, warned = trials(drawn_probe, (), 20, random.Random(5))
    assert np.abs(errors).max() < 0.015 and not warned.any()


def test_an_unknown_beta_is_in_the_uncertainty():
    errors, u95, _ = trials(drawn_alloy, ("beta_per_K2",), 12, random.Random(5))
    known = trials(drawn_alloy, (), 12, random.Random(5))[1]
    assert (np.abs(errors) < u95).all() and (2 * known < u95).all()


@pytest.mark.parametrize(
    ("ends", "words"),
    [
        ({"prongs": PRONGS | {"tip_diameter_m": 5e-4}}, "larger than root"),
        ({"prongs": PRONGS | {"length_m": 8}}, "length_m"),
        ({"plated_ends": {"length_m": 1e-3, "diameter_m": 2e-6}}, "less than the wire's"),
        ({"notes": "a" * 5001}, "at most 5000"),
    ],
)
def test_impossible_ends_are_refused(ends, words):
    with pytest.raises(ValueError, match=words):
        Probe.model_validate(MINIATURE | ends)


def test_a_type_is_copied_and_swept_on_the_simulated_bench(heatbench):
    assert all("Assumed" in load_probe(name).notes for name in probe_types())
    listed = heatbench("cta", "probes", "--copy", "55p01", "--save", "Mine", "--json").json
    assert (listed["probes"][-1]["plated_ends"]["length_m"], listed["warnings"]) == (0.875e-3, [])
    plan = ("--velocities", "1", "--overheats", "1.3,1.5,1.8", "--speed", "max", "--seed", "1", "--json")
    found = heatbench("cta", "run", "--probe", "Mine", *plan).json
    (sweep,) = found["sweeps"]
    assert (found["probe"], found["warnings"]) == ("Mine", [])
    assert sweep["h_end_corrected_W_m2K"] == pytest.approx(sweep["true_h_W_m2K"], rel=0.015)
    air = fluid_properties("air", sweep["film_temperature_C"] + 273.15)
    assert sweep["nu"] == pytest.approx(sweep["true_h_W_m2K"] * 5e-6 / air.conductivity, rel=0.015)
    assert sweep["nu_U95"] / sweep["nu"] < sweep["h_end_corrected_U95_W_m2K"] / sweep["h_end_corrected_W_m2K"]
    distances = found["end_corrected_distances_W_m2K"]
    assert distances["kramers"] < distances["king"]
