import random

import numpy as np
import pytest

from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.sweep.fit import analyse_sweep
from daq_app.physics.hot_wire import current_with_end_loss
from tests.hotwire.sweep.coverage_trials import NOTHING_STATED
from tests.hotwire.sweep.real_sweeps import (
    OVERHEATS,
    collocated_errors,
    coverage_and_warnings,
    noisy_sweep,
    points_of,
)
from tests.physics.wire_cases import collocated_wire


@pytest.mark.parametrize(
    ("name", "velocity", "law", "prong"),
    [
        ("S1", 1.0, "collis-williams", None),
        ("S2", 1.0, "kramers", (0.2e-3, 15.0)),
        ("S3", 20.0, "collis-williams", (0.3e-3, 20.0)),
        ("S4", 5.0, "kramers", (0.2e-3, 15.0)),
    ],
)
def test_h_is_within_one_percent_of_a_wire_solved_by_collocation(name, velocity, law, prong):
    h, cold, as_ideal = collocated_errors(name, velocity, law, prong, OVERHEATS[::2])
    assert (h, cold) == (pytest.approx(0, abs=1), pytest.approx(0, abs=1.2))
    assert name in ("S1", "S2") or as_ideal < -8


def test_u95_holds_the_truth_and_sound_sweeps_bring_no_warning():
    h, cold, warned = coverage_and_warnings("S3", True, 150, seed=1)
    assert (91 <= h <= 99, 91 <= cold <= 99, warned) == (True, True, 0)  # 95 % within 2.2 standard errors


def test_the_budget_names_what_dominates():
    def dominant(name):
        probe = load_probe(name)
        stated = probe.uncertainty.model_copy(update={"diameter_percent": 0.1, "length_percent": 0.1})
        sweep = noisy_sweep(probe.model_copy(update={"uncertainty": stated}), random.Random(0), 0.0)[0]
        return next(iter(sweep.fit.end_corrected_budget.shares_percent))

    assert [dominant("S1"), dominant("S3")] == ["conductivity", "beta"]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"r0_share": 0.01}, "% too high"),
        ({"leads_ohm": 0.1}, "Ω more in the leads"),
        ({"offset_V": 3e-3}, "offset"),
    ],
)
def test_a_fault_that_bends_the_low_points_is_named(fault, words):
    sweep = noisy_sweep(load_probe("S2"), random.Random(0), 0.0, **fault)[0]
    (warning,) = sweep.warnings
    if "offset_V" not in fault:
        assert sweep.fit.correction.wrong_r0.size == pytest.approx(
            fault.get("r0_share", -0.1 / 5.49), rel=0.2
        )
    assert (warning.code, words in warning.message) == ("intercept", True), warning.message


@pytest.mark.parametrize("velocity", [0.0, None])
def test_free_convection_is_no_fault_and_u95_covers_it(velocity):
    probe = load_probe("S4").model_copy(
        update={"uncertainty": NOTHING_STATED.model_copy(update={"r0_percent": 0.1})}
    )

    def h_of(diameter, excess):
        return (
            0.675 * (5e7 * (np.abs(excess) + 1) * diameter**3) ** 0.058 * (0.026 + 4e-5 * excess) / diameter
        )

    currents, _, true_h = np.array([collocated_wire(probe, n, probe.t0_K, h_of) for n in OVERHEATS]).T
    sweep = analyse_sweep(probe, points_of(OVERHEATS, currents, probe.t0_K, velocity))
    assert sweep.warnings == ()
    assert sweep.fit.h_end_corrected == pytest.approx(true_h.mean(), abs=sweep.fit.end_corrected_budget.u95)


def test_a_wrong_reading_is_named_and_has_its_residual():
    probe = load_probe("S2")
    currents = np.array([point.current_A for point in noisy_sweep(probe, random.Random(0), 0.0)[0].points])
    currents[4] *= 1.03
    sweep = analyse_sweep(probe, points_of(OVERHEATS, currents, probe.t0_K))
    assert [(each.code, "point 5" in each.message) for each in sweep.warnings] == [("nonlinear", True)]
    assert np.argmax([sweep.fit.residual(point) for point in sweep.points]) == 4


def test_an_ideal_wire_has_one_h_at_every_temperature():
    probe = load_probe("S1").as_ideal()
    currents = [current_with_end_loss(probe.wire(probe.t0_K), 5000, n) for n in OVERHEATS]
    sweep = analyse_sweep(probe, points_of(OVERHEATS, currents, probe.t0_K))
    assert (sweep.fit.h_end_corrected, sweep.fit.correction.h_cold) == pytest.approx((5000, 5000), rel=1e-8)
    assert [sweep.fit.residual(point) for point in sweep.points] == pytest.approx([0] * 8, abs=1e-6)


def test_too_little_current_for_the_prongs_gives_no_end_correction():
    probe = load_probe("S1")
    sweep = analyse_sweep(probe, points_of(OVERHEATS, 1e-3 * np.sqrt(1 - 1 / OVERHEATS), probe.t0_K))
    assert np.isnan(sweep.fit.h_end_corrected)
    assert "no_end_correction" in [each.code for each in sweep.warnings]
