"""What reports say, read back from the web page."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.sweep.experiment import SweepExperiment
from daq_app.hotwire.sweep.plan import SweepPlan
from daq_app.reports.traces import trace_figures
from daq_app.sessions.live import LiveRun, RunSettings
from daq_app.sessions.reader import open_session
from daq_app.tables.structure.table import SIMULATED_HEADER
from resources import resource_path
from tests.exchanger.rig_runs import Scene, short_plan
from tests.reports.reading import FINISHED, WebPage, log_session

STATES = "T1,T2,T3,T4,RG,RZ\n"
MANUAL_EXAMPLE = "60.0,56.5,15.0,22.4,650,300\n"


@pytest.fixture
def report(heatbench, tmp_path):
    def make(source, *options):
        if isinstance(source, str):
            (tmp_path / "table.csv").write_text(source, encoding="utf-8")
            source = tmp_path / "table.csv"
        outcome = heatbench("report", source, "--to", tmp_path / "r.html", "--overwrite", "--json", *options)
        warnings = outcome.json["warnings"]
        page = WebPage(tmp_path / "r.html")
        assert all(warning["message"] in page.text for warning in warnings)
        page.codes = {warning["code"] for warning in warnings}
        return page

    return make


def numbers(cells):
    return [float(cell.split()[0]) for cell in cells]


def calculated(working):
    """The value of the arithmetic after the last equals sign."""
    text = working.rpartition("= ")[2].replace("²", "**2")
    power = str.maketrans("⁻⁰¹³⁴⁵⁶⁷⁸⁹", "-013456789")
    text = re.sub(r"·10([⁻⁰¹³-⁹]+)", lambda found: f"e{found[1].translate(power)}", text)
    return eval(text.translate(str.maketrans("×−[]", "*-()")), {"__builtins__": {}})


def test_a_sweep_is_reported_with_the_numbers_of_its_run(heatbench, report):
    run = heatbench("demo", "--speed", "max", "--json").json
    page = report(Path(run["session"]))
    results = page.table("Heat-transfer coefficient")
    assert numbers(results["Slope method"]) == pytest.approx([s["h_W_m2K"] for s in run["sweeps"]], abs=5)
    assert f"h = {results['End-corrected'][0]} W/(m² K) at 1 m/s" in page.text
    assert len(page.table("Points")["N"]) == 15
    assert "5 µm" in page.table("Probe S2")["Value"]
    assert any("34465A" in identity for identity in page.table("Instruments")["Identity"])
    assert open_session(run["session"]).header.bench.strip() in page.text
    assert ["Current (A)" in words for words in page.pictures].count(True) == 1
    assert "Simulated data" in page.text
    assert all("Simulated" in words for words in page.pictures)


def test_each_step_of_the_worked_sweep_can_be_redone_with_a_calculator(report):
    probe, h, air_C = load_probe("S2"), 4000.0, 30.0
    area = math.pi * probe.diameter_m * probe.length_m
    rows = [
        f"2,{n},{math.sqrt((1 - 1 / n) * area * h / (probe.alpha_per_K * probe.r0_ohm))},{air_C}"
        for n in (1.2, 1.4, 1.6, 1.8)
    ]
    page = report("velocity,overheat,current,air\n" + "\n".join(rows), "--probe", "S2")
    steps = page.table("step by step")
    lines = {name: rest for name, *rest in zip(*steps.values(), strict=True)}
    assert lines["h, slope method"][1] == "4000.0 W/(m² K)"
    for name in ("Cold resistance", "Hottest wire", "Slope", "Intercept", "h, slope method", "h, two points"):
        working, result = lines[name]
        assert calculated(working) == pytest.approx(calculated(result.split()[0]), rel=3e-4), name
    budget = page.table("standard uncertainty of h")
    assert numbers(budget["Slope method"][:1])[0] == pytest.approx(0.02 * h, abs=0.01)  # the diameter's 2 %
    assert "Simulated" not in page.text


def test_a_stopped_sweep_says_so_and_shows_its_excluded_point_and_note(report, tmp_path):
    experiment = SweepExperiment.from_plan(SweepPlan(load_probe("S2"), (2.0,), (1.2, 1.4, 1.6, 1.8)))
    live = LiveRun(experiment, RunSettings(out=tmp_path / "s.heatbench", speed=math.inf))

    def stop_after_three_points():
        if len(live.run.analysis.steps) < 3:
            return 0.2
        experiment.obey(live.run, "exclude", "2")
        live.add_note("The door was opened")
        live.run.stop()
        return math.inf

    live.run.clock.repeat(stop_after_three_points)
    live.execute()
    page = report(live.path)
    assert {"incomplete", "point_excluded"} <= page.codes
    assert "Incomplete session. The run ended early" in page.text
    assert page.table("Points")["State"] == ["used", "excluded", "used"]
    assert "The door was opened" in page.text


def test_a_run_that_ended_before_its_first_result_is_reported(report, tmp_path):
    scene = Scene(tmp_path / "rig.heatbench", short_plan())
    scene.at(10, scene.run.stop)
    scene.play()
    assert "There is no k" in report(scene.live.path).text
    live = LiveRun(SweepExperiment.demo(), RunSettings(out=tmp_path / "wire.heatbench", speed=math.inf))
    live.run.clock.repeat(lambda: live.run.stop() or math.inf if live.run.clock.now() > 1 else 0.5)
    live.execute()
    assert "There is no h" in report(live.path).text


def test_the_campaign_has_k_beside_theory_and_the_fit(heatbench, report, tmp_path):
    rig = short_plan().rig.with_campaign(hot_flows_l_h=(650, 400), cold_flows_l_h=(200, 500))
    scene = Scene(tmp_path / "s.heatbench", short_plan(rig=rig, start_up=True))
    states = scene.play()["states"]
    page = report(scene.live.path)
    beside = page.table("k beside k theory")
    assert numbers(beside["k ± U95"]) == pytest.approx([state["k_W_m2K"] for state in states], abs=0.5)
    assert numbers(beside["k theory"]) == pytest.approx([s["k_theory_W_m2K"] for s in states], abs=0.5)
    constants = page.table("Constants")
    fitted = heatbench("exchanger", "fit", scene.live.path, "--json").json["coefficients"]
    expected = [fitted[name]["value"] for name in constants["Constant"]]
    assert numbers(constants["Value"]) == pytest.approx(expected, rel=1e-4)
    assert "Parity plot" in page.text and "Wilson plot, cold side" in page.text
    assert page.table("Offsets found by the zeroing")
    assert "waiting_for" not in page.text
    assert "Re-analysis" not in page.text


def test_a_reanalysis_says_so_and_sets_old_beside_new(report, tmp_path):
    scene = Scene(tmp_path / "s.heatbench", short_plan())
    scene.at(20, lambda: scene.live.experiment.obey(scene.run, "log", ""))
    scene.play()
    page = report(scene.live.path, "--duty", "cold")
    assert "Re-analysis: these results rest on a set-up that was changed" in page.text
    assert page.table("What was changed") == {
        "Key": ["duty"],
        "As recorded": ["hot"],
        "Re-analysed": ["cold"],
    }
    assert "forced" in page.codes
    assert "forced" in page.table("k beside k theory")["Warnings"][0]
    (both,) = (rows for rows in page.tables.values() if rows[0][0] == "Analysis")
    k = both[0].index("k ± U95 W/(m² K)")
    assert both[1][k] != both[2][k] == page.table("k beside k theory")["k ± U95"][0]


def test_the_manuals_example_is_worked_through_and_is_too_little_to_fit(report):
    page = report(STATES + "60,56.5,15,61,650,300\n" + MANUAL_EXAMPLE)
    steps = page.table("State 2, step by step")
    results = dict(zip(steps["Quantity"], steps["Result"], strict=True))
    assert (results["LMTD"], results["Overall coefficient"]) == ("39.518 K", "406.2 W/(m² K)")
    assert "k = 406 ± " in page.text
    assert "Too few states" in page.text
    assert "Parity plot" not in page.text


def test_a_table_without_a_usable_state_says_why(report):
    page = report(STATES + "60,56.5,15,,650,300\n")
    assert "There is no k" in page.text and "no usable state to fit" in page.text
    assert "missing_reading" in page.codes


def test_readings_of_another_rig_get_ua_as_their_headline(report, shared_data):
    page = report(shared_data / "double_pipe_gunt_wl315c.csv")
    assert re.search(r"UA = 279 ± .* W/K", page.text)
    assert "other_rig" in page.codes
    assert "k beside k theory" not in page.text


def test_a_table_exported_from_a_simulation_keeps_its_mark(report):
    page = report(f"{STATES.strip()},{SIMULATED_HEADER}\n{MANUAL_EXAMPLE.strip()},\n")
    assert "Simulated data" in page.text
    assert all("Simulated" in words for words in page.pictures)


def test_a_finned_coolers_table_gets_a_report_of_its_fit(report):
    rig = resource_path("rigs", "finned_cooler.toml")
    page = report(resource_path("examples", "finned_cooler.csv"), "--rig", rig)
    assert "a1z" in page.table("Constants")["Constant"]
    assert "Parity plot" in page.text


def test_the_tunnels_sessions_are_reported_from_their_tables_and_figures(heatbench, report, tmp_path):
    calibration = tmp_path / "calibration.toml"
    runs = {
        "Medians at each setting": ("track", "--duration", "10"),
        "King's law": ("calibrate", "--velocities", "0.5,1,2,3,4,5", "--save", calibration),
        "The record": ("velocity", "--calibration", calibration, "--duration", "1"),
    }
    for title, arguments in runs.items():
        page = report(Path(heatbench("cta", *arguments, "--speed", "max", "--json").json["session"]))
        assert page.table(title)
        assert "5 µm" in page.text
    assert {"Frequency (Hz)", "10", "100"} <= set(page.pictures[0])  # a logarithmic axis, in plain figures


def test_alarms_gaps_and_a_changed_bench_are_told(report, tmp_path):
    alarm = ("alarm", {"key": "t1", "code": "open_thermocouple", "message": "T1 is open."})
    resumed = {"gap_start_s": 4.0, "wall_time": "2026-03-02T09:30:00+01:00", "bench": "# second bench"}
    doubt = ("note", {"text": "Line 7 is cut short.", "code": "short_row"})
    events = [alarm, ("alarm_cleared", {"key": "t1"}), alarm, ("resumed", resumed), doubt, FINISHED]
    started = "2026-03-01T14:05:00+01:00"
    page = report(log_session(tmp_path / "s", events=events, bench="# first bench", started=started))
    assert page.codes == {"open_thermocouple", "gap", "short_row"}
    incidents = page.table("Alarms, pauses and gaps")
    assert incidents["Event"] == ["Alarm", "Alarm over", "Alarm", "Resumed"]
    assert incidents["Details"][1] == "T1 is open."
    assert "begun on 2026-03-01 at 14:05 UTC+01:00" in page.text
    assert page.text.index("# first bench") < page.text.index("# second bench")


def test_a_long_trace_keeps_its_spike_and_its_gap(tmp_path):
    times = np.concatenate([np.arange(20_000.0), np.arange(30_000.0, 50_000.0)])
    rows = np.column_stack([times, np.where(times == 12_345, 99.0, 20.0), np.ones_like(times)])
    session = open_session(log_session(tmp_path / "s", {"wall": "°C", "pump": "bar"}, rows))
    wall, pump = trace_figures(session.history, session.duration_s)
    assert (wall.x_label, wall.y_label, pump.y_label) == ("Time (h)", "Temperature (°C)", "pump (bar)")
    (series,) = wall.series
    assert len(series.x) < 1000
    assert np.nanmax(series.y) == 99
    assert np.array(series.x)[np.isnan(series.y)] * 3600 == pytest.approx([30_000], abs=200)
