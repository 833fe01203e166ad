"""The guard on whole runs, judged by the simulated wire."""

import ast
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

import daq_app
from daq_app.hotwire.guard import heating_current
from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.sweep.experiment import SweepExperiment
from daq_app.hotwire.sweep.plan import SweepPlan
from simulators.hot_wire import HotWire
from tests.benchmarks.fault_runs.lab import Lab

S2 = load_probe("S2")


@pytest.fixture
def lab_for(tmp_path):
    def lab_for(variant, *overheats, probe=S2):
        sweep = SweepExperiment.from_plan(SweepPlan(probe, (3.0,), overheats))
        return labs.enter_context(closing(Lab("cta", variant, sweep, tmp_path)))

    with ExitStack() as labs:
        yield lab_for


def test_only_the_guard_tells_a_setter_to_heat():
    callers = {
        path.name
        for path in Path(daq_app.__file__).parent.rglob("*.py")
        if ".hold(" in (text := path.read_text(encoding="utf-8"))
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Attribute) and node.attr == "hold" and "setter" in ast.unparse(node.value)
    }
    assert callers == {"guard.py"}


@pytest.mark.parametrize("name", ["S1", "S2", "S3", "S4"])
@pytest.mark.parametrize(("velocity", "overheat"), [(0.5, 1.1), (5, 1.8), (50, 1.5)])
def test_the_rough_heat_balance_is_near_the_simulated_wire(name, velocity, overheat):
    probe, time_s = load_probe(name), [0.0]
    wire = HotWire(probe.model_dump(), lambda: time_s[0])
    wire.set_fan(velocity)
    wire.set_bridge(overheat * probe.r0_ohm, operating=True)
    time_s[0] = 30.0
    found = heating_current(probe, overheat * probe.r0_ohm, probe.t0_K, velocity)
    assert found == pytest.approx(wire.bridge()[0], rel=0.05)


def test_a_thermometer_that_drifts_cannot_raise_the_ceiling(lab_for):
    lab = lab_for(None, 1.2, 1.5, 1.7, 2.0)
    lab.rack.lines["air-sketch"].device.sensed = lambda values: {1: values[1] + 1.5 * lab.now()}
    status = lab.run()
    assert (status.phase, "is not heated" in status.activity) == ("failed", True)
    assert "air_moved" in [warning.code for warning in status.warnings.values()]
    assert lab.plant.hottest_K < S2.max_temperature_K


def test_a_thermometer_that_is_false_from_the_start_is_caught_by_the_cold_wire(lab_for):
    lab = lab_for(None, 1.2, 1.8)
    lab.rack.lines["air-sketch"].device.sensed = lambda values: {1: values[1] + 40}
    assert "but the cold resistance says 2" in lab.run().activity
    assert lab.plant.hottest_K < 300


def test_a_typed_cold_resistance_cannot_raise_the_ceiling(lab_for):
    lab = lab_for("manual", 1.2, 1.8)
    respond = lab.operator
    lab.operator = lambda request: 6.45 if request.topic == "cold_resistance" else respond(request)
    assert "is not heated" in lab.run().activity
    assert lab.plant.hottest_K < 300


def test_a_setter_whose_nearest_step_is_too_hot_takes_the_one_below(lab_for):
    probe = S2.model_copy(update={"max_temperature_K": S2.temperature_at(10.8 / S2.r0_ohm, S2.t0_K)})
    lab = lab_for(None, 1.5, 10.7 / S2.r0_ohm, probe=probe)
    lab.bench.write_text(lab.bench.read_text().replace("resistance_ohm:.4f", "resistance_ohm:.0f"))
    assert (lab.run().phase, lab.plant.set_ohm) == ("finished", 10)


def test_dials_that_hold_a_plausible_current_end_the_run(lab_for):
    lab = lab_for("decade", 1.5, 1.7, 1.95)
    lab.rack.lines["prs-200"].device.THUMBWHEELS_OVER_LIMIT_K = -160
    lab.simulation.inject("prs-200", "local")
    status = lab.run()
    assert "does not follow" in status.activity


def test_a_meter_that_is_overloaded_does_not_leave_the_wire_heated_unwatched(lab_for):
    lab, heated = lab_for(None, 1.2, 1.8), []
    lab.at(4, lambda: lab.simulation.inject("34465a", "overload", 60))
    lab.at(6, lambda: heated.append(lab.plant.operating))
    assert (lab.run().phase, heated) == ("finished", [False])


def test_hot_dials_are_found_at_once_even_by_a_run_that_begins_near_their_temperature(lab_for):
    lab = lab_for("decade", 2.0, 1.9)
    lab.simulation.inject("prs-200", "local")
    assert "is more than S2 can draw" in lab.run().activity
    assert (lab.plant.operating, lab.now() < 3) == (False, True)
