import threading

import pytest

from daq_app.api import InputError, RunError, Sweep, analyse_session, export, open_bench, open_session, run
from daq_app.bench.bench import builtin_bench
from resources import resource_path

SWEEP = Sweep(probe="S2", velocities=[4], overheats=[1.3, 1.5])


def truth(bench):
    return bench._live.bench.simulation.truth()


def ending(path):
    return next(event.data for event in reversed(open_session(path).events) if event.kind == "ended")


def test_a_procedure_reads_what_a_sweep_finds_and_replays_and_exports(tmp_path):
    with open_bench(probe="S2", speed="max", out=tmp_path / "own.heatbench") as bench:
        bench.set("velocity", 4)
        bench.set("overheat", 1.5)
        amperes = bench.read("current")
        swept = bench.run(SWEEP)
        assert bench.read("current") == pytest.approx(0, abs=1e-4)
    assert amperes == pytest.approx(swept["sweeps"][0]["readings"][1]["current_A"], rel=0.003)
    assert swept["sweeps"] == run(SWEEP, speed="max")["sweeps"]
    replayed = analyse_session(bench.session)
    assert replayed["complete"] and [step["value"] for step in replayed["steps"]][:3] == [4, 1.5, amperes]
    assert [each["message"][:14] for each in replayed["warnings"]] == ["The run paused"]
    export(bench.session, to=tmp_path / "own.csv")
    assert "current" in (tmp_path / "own.csv").read_text("utf-8-sig")


def test_a_refused_value_changes_nothing():
    with open_bench(probe="S2", speed="max") as bench:
        bench.set("overheat", 1.4)
        before = truth(bench)
        for output, value in [
            ("overheat", 9),
            ("overheat", 0.8),
            ("velocity", -1),
            ("velocity", float("nan")),
            ("oven", 1),
        ]:
            with pytest.raises(InputError):
                bench.set(output, value)
        with pytest.raises(InputError, match="It has current, air_temperature"):
            bench.read("pressure")
        assert truth(bench) == before and before["heated"]


@pytest.mark.parametrize(("error", "phase"), [(ZeroDivisionError, "failed"), (KeyboardInterrupt, "stopped")])
def test_an_exception_leaves_the_bench_safe_and_the_session_ended(error, phase):
    threads = threading.active_count()
    with pytest.raises(error), open_bench(probe="S2", speed="max") as bench:
        bench.set("velocity", 2)
        bench.set("overheat", 1.4)
        wire = bench._live.bench.rack.plant
        raise error
    assert (wire.operating, wire.tunnel.fan_m_s, ending(bench.session)["phase"]) == (False, 0, phase)
    assert threading.active_count() <= threads + 2  # the last to switch off may still be returning
    with pytest.raises(InputError, match="closed"):
        bench.wait(1)


def test_the_guard_ends_a_procedure():
    with pytest.raises(RunError, match="more than S2 can draw"), open_bench(probe="S2", speed="max") as bench:
        bench.set("velocity", 2)
        bench.set("overheat", 1.4)
        bench._live.bench.simulation.inject("wire", "trebled_current", 100)
        bench.wait(5)


def test_a_bath_of_the_template_driver_stays_on_for_a_plan_and_is_switched_off_at_the_end(tmp_path):
    bath = """[bath]
    driver = "template"
    port = "simulated://lauda"
    acknowledge = "OK"
    limits = [10, 60]
    set = "OUT_SP_00_{value:.1f}"
    on = "START"
    off = "STOP"
    """
    (tmp_path / "lab.toml").write_text(builtin_bench("cta").text + bath, encoding="utf-8")
    with open_bench(tmp_path / "lab.toml", speed="max") as bench:
        bench.set("bath", 40)
        controls = bench._live.bench.rack.controls
        with pytest.raises(InputError, match="10 to 60"):
            bench.set("bath", 61)
        assert bench.run(SWEEP)["complete"] and (controls.heater_on, controls.heater_C) == (True, 40)
    assert not controls.heater_on


def test_a_heater_needs_its_flows():
    with open_bench(resource_path("benches", "exchanger-automatic.toml"), speed="max") as bench:
        with pytest.raises(InputError, match="no hot flow"):
            bench.set("heater", 40)
        bench.set("hot_flow", 600)
        bench.set("cold_flow", 60)
        bench.set("heater", 40)
        for output, value in [("hot_flow", 0), ("cold_flow", 5000), ("heater", 95)]:
            with pytest.raises(InputError):
                bench.set(output, value)
        bench.wait(120)
        assert (bench.read("hot_flow"), bench.read("cold_flow")) == pytest.approx((600, 60), rel=0.04)
        assert bench.read("hot_in") > 30


def test_the_probe_is_moved_within_its_travel():
    with open_bench(resource_path("benches", "cta-traverse.toml"), speed="max") as bench:
        bench.set("position", 3)
        with pytest.raises(InputError, match="outside its limits"):
            bench.set("position", 5000)
    moved = [event.data for event in open_session(bench.session).events if event.kind == "probe_moved"]
    assert moved[-1]["position_mm"] == pytest.approx(3, abs=0.02)
