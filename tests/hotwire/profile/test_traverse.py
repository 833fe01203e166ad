import json
import math
import sqlite3
from contextlib import closing

import pytest

from daq_app.api import analyse_session
from daq_app.hotwire.profile import analyser
from daq_app.hotwire.profile.plan import parse_positions
from daq_app.problems import InputError
from daq_app.sessions.live import LiveRun, RunSettings
from daq_app.sessions.reader import open_session
from tests.hotwire.traverse_cases import CALIBRATION, bench_text, experiment


@pytest.fixture
def traverse(heatbench, tmp_path):
    usual = ["--calibration", CALIBRATION, "--speed", "max", "--json", "--out", tmp_path / "run.heatbench"]
    return lambda kind, *more: heatbench("cta", "traverse", "--kind", kind, *usual, *more)


def bench_file(tmp_path, *arguments, **keys):
    (path := tmp_path / "bench.toml").write_text(bench_text(*arguments, **keys), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("text", "positions"),
    [
        ("0.5,1,2,1", (0.5, 1, 2)),
        ("0,5; 1", (0.5, 1)),
        ("-3:3:3", (-3, 0, 3)),
        ("0,5:8:3:log; 20", (0.5, 2, 8, 20)),
        ("0.5,1:3:3", (0.5, 1, 2, 3)),
    ],
)
def test_positions(text, positions):
    assert parse_positions(text) == positions


@pytest.mark.parametrize("text", ["0:5:4:log", "1:2", "1:2:1", "1:2:99999", "a:2:3", "1,nan"])
def test_senseless_positions(text):
    with pytest.raises(InputError):
        parse_positions(text)


def test_a_wake_with_its_replay_export_and_report(traverse, heatbench, tmp_path):
    outcome = traverse("wake", "--positions", "-30:30:13", "--rate", "512", "--uncertainty", "1.2").json
    (found,), session = outcome["profiles"], outcome["session"]
    error = abs(found["momentum_thickness_m"] - outcome["true_momentum_thickness_m"])
    assert error < found["momentum_thickness_U95_m"] < 0.1 * found["momentum_thickness_m"]
    assert found["drag_coefficient"] == pytest.approx(1.1, abs=found["drag_coefficient_U95"])
    readings = found["readings"]
    assert readings[5]["peak_Hz"] == pytest.approx(outcome["true_shedding_Hz"], rel=0.03)
    assert readings[0]["dwell_s"] < 2.1 and all(r["u95_m_s"] <= 0.012 * r["velocity_m_s"] for r in readings)
    assert heatbench("replay", session, "--json").json["profiles"] == outcome["profiles"]
    assert heatbench("export", session, "--to", tmp_path / "run.xlsx").status == 0
    again = heatbench(
        "cta", "profile", tmp_path / "run.xlsx", "--sheet", "Readings", "--kind", "wake", "--json"
    )
    assert again.json["profiles"][0]["momentum_thickness_m"] == pytest.approx(found["momentum_thickness_m"])
    assert heatbench("report", session, "--to", tmp_path / "run.html").status == 0
    assert "Turbulence" in (tmp_path / "run.html").read_text(encoding="utf-8")


def test_by_hand_with_the_points_doubts(traverse, tmp_path):
    bench = bench_file(tmp_path, "prompt", more="ask_position = true")
    outcome = traverse(
        "boundary-layer", "--bench", bench, "--positions", "0.1,3,9,15", "--rate", "128", "--max-dwell", "0.9"
    ).json
    assert [point["y_m"] for point in outcome["profiles"][0]["readings"]] == pytest.approx(
        [1e-4, 3e-3, 9e-3, 0.015]
    )
    assert {"outside_calibration", "time_limit", "edge_not_reached"} <= {
        w["code"] for w in outcome["warnings"]
    }


@pytest.mark.parametrize(
    ("kind", "more", "words"),
    [
        ("wake", ["--positions", "0,151"], "beyond the allowed travel"),
        ("boundary-layer", ["--positions", "0,1"], "touch the wall"),
        ("wake", ["--bench", CALIBRATION.parents[2] / "benches" / "cta.toml"], "no [traverse]"),
        ("wake", ["--uncertainty", "0"], "uncertainty"),
    ],
)
def test_a_plan_is_refused_before_anything_is_made(traverse, tmp_path, kind, more, words):
    finished = traverse(kind, *more)
    assert finished.status and words in finished.stderr and not (tmp_path / "run.heatbench").exists()


def test_other_runs_do_not_even_connect(heatbench, tmp_path):
    arguments = "--calibration", CALIBRATION, "--duration", "0.5", "--rate", "64", "--speed", "max", "--json"
    session = heatbench("cta", "velocity", "--bench", bench_file(tmp_path, "grbl"), *arguments).json[
        "session"
    ]
    assert "traverse" not in {event.data.get("role") for event in open_session(session).events}


def test_pause_jog_repeat_exclude_and_resume(tmp_path):
    planned, path = experiment(), tmp_path / "run.heatbench"
    live = LiveRun(planned, RunSettings(bench_file(tmp_path, "zaber"), path, speed=math.inf))
    run, carriage, seen = live.run, live.bench.rack.plant.tunnel.section.carriage, []

    def while_paused():
        seen.append((carriage.moving, live.bench.simulation.truth()["heated"], carriage.place_mm()))
        if len(seen) == 1:
            for name, argument in (("jog", "1,5"), ("jog", "99"), ("repeat", "1"), ("exclude", "2")):
                planned.obey(run, name, argument)
        else:
            run.unpause()

    def operator():
        taken = len(run.analysis.planned_mm)
        if taken == 2 and carriage.moving and not (seen or run.paused):
            with pytest.raises(InputError, match="Pause"):
                planned.obey(run, "jog", "1")
            run.pause()
        elif taken == 4:
            run.stop()
        return 0.05

    run.idle = while_paused
    run.clock.repeat(operator)
    live.execute()
    assert seen[0][:2] == (False, False) and 6 <= seen[0][2] < 14
    assert seen[1][2] - seen[0][2] == pytest.approx(1.5, abs=1e-3)
    assert "move_refused" in {warning["code"] for warning in live.outcome()["warnings"]}
    resumed = LiveRun(planned, RunSettings(speed=math.inf), open_session(path))
    resumed.execute()
    readings = resumed.outcome()["profiles"][0]["readings"]
    assert [round(1e3 * point["y_m"]) for point in readings] == [2, 6, 14, 2, 24, 40]
    assert [point["excluded"] for point in readings[:3]] == ["repeated as 4", "excluded", ""]
    assert [e.data["topic"] for e in open_session(path).events if e.kind == "prompted"] == [
        "zero",
        "position",
    ]


def test_a_jog_is_made_at_once_in_a_pause_while_the_fan_runs_up(tmp_path):
    planned = experiment(positions="2,6")
    live = LiveRun(planned, RunSettings(bench_file(tmp_path, "zaber"), speed=math.inf))
    run, tunnel, places_mm = live.run, live.bench.rack.plant.tunnel, []

    def while_paused():
        places_mm.append(tunnel.section.carriage.place_mm())
        planned.obey(run, "jog", "1") if len(places_mm) == 1 else run.unpause()

    def operator():
        if tunnel.fan_m_s and not places_mm:
            run.pause()
        return 1.0

    run.idle = while_paused
    run.clock.repeat(operator)
    live.execute()
    assert places_mm == pytest.approx([2, 3], abs=1e-3) and run.analysis.planned_mm == (2, 6)


def test_a_long_traverse_stores_its_points_once_and_is_reduced_once_in_replay(traverse, monkeypatch):
    monkeypatch.setattr("daq_app.hotwire.profile.experiment.SHORT_TRAVERSE", 0)
    live = traverse("boundary-layer", "--positions", "1:40:5:log", "--max-dwell", 1).json
    with closing(sqlite3.connect(live["session"])) as database:
        stored = [json.loads(data) for (data,) in database.execute("SELECT data FROM results")]
    assert [len(each.get("readings", ())) for each in stored] == [0] * 5 + [5]
    assert stored[-1]["readings"] == live["profiles"][0]["readings"]
    calls, reduce = [], analyser.reduce_station
    monkeypatch.setattr(analyser, "reduce_station", lambda *a, **k: calls.append(1) or reduce(*a, **k))
    assert analyse_session(live["session"])["profiles"] == live["profiles"] and len(calls) == 1
