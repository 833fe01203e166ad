import shutil
from pathlib import Path
from statistics import fmean, stdev

import numpy as np
import pytest

from daq_app import api
from daq_app.experiments import replay_of, replay_session
from daq_app.jobs.study import MakeStudy
from daq_app.studies.comparison import Comparison
from resources import resource_path
from tests.studies.made import FIXTURES, damage, repeat_of

CAMPAIGN = FIXTURES / "campaign_v2.heatbench"


@pytest.fixture
def folder(sweeps, tmp_path):
    return Path(shutil.copytree(sweeps[0], tmp_path / "runs", copy_function=shutil.copy))


def codes(result):
    return {each["code"]: each["message"] for each in result["warnings"]}


def reasons(result):
    return {Path(each["path"]).stem: each["reason"] for each in result["left_out"]}


def test_repeats_are_grouped_by_what_was_set_and_common_errors_do_not_shrink(heatbench, sweeps):
    result = heatbench("study", sweeps[0], "--json").json
    groups = {(each["probe"], each["velocity_m_s"]): each for each in result["groups"]}
    assert {key: each["runs"] for key, each in groups.items()} == {
        ("S2", 1): 3,
        ("S2", 4): 3,
        ("S4", 1): 1,
        ("S4", 4): 1,
    }
    runs = [sweeps[1][f"S2-{letter}"]["sweeps"][1] for letter in "abc"]
    values, group = [run["h_end_corrected_W_m2K"] for run in runs], groups["S2", 4]
    assert (group["mean"], group["standard_deviation"]) == pytest.approx((fmean(values), stdev(values)))
    assert group["U95"] == pytest.approx(runs[0]["h_end_corrected_U95_W_m2K"], rel=0.02)
    assert groups["S4", 1]["standard_deviation"] is None
    assert result["simulated"] and not result["warnings"]
    # The simulator follows 0.98 of Kramers' law, which in air is 0.383 + 0.497 Re^0.5.
    fit = result["nusselt_fit"]
    for key, truth in {"a": 0.383, "b": 0.497, "n": 0.5}.items():
        assert abs(fit[key] - truth) < fit[f"{key}_U95"] < 0.15
    assert api.study(sweeps[0], exponent="0,45")["nusselt_fit"]["n"] == 0.45


@pytest.mark.parametrize("name", ["sweep_v1", "sweep_v2", "campaign_v2"])
def test_the_quick_way_to_the_end_gives_what_a_replay_does(name):
    session = api.open_session(FIXTURES / f"{name}.heatbench")
    quick, whole = (replay_of(session, {"exclude": [2]}, only_end=each).outcome() for each in (True, False))
    assert quick == whole


def test_a_stray_run_is_named_and_amendments_are_followed(folder):
    api.amend(folder / "S2-b.heatbench", reason="Wrong shunt", channel_scale={"current": 1.02})
    result = api.study(folder)
    assert "S2-b lies furthest out" in codes(result)["runs_disagree"]
    assert [each["reason"] for each in result["amendments"]] == ["Wrong shunt"]
    assert not codes(api.study(folder, as_recorded=True))
    assert "runs_disagree" not in codes(api.study(folder, leave_out=["*-b"]))


def test_whatever_is_left_out_of_a_mixed_folder_is_named(folder):
    shutil.copy(CAMPAIGN, folder)
    shutil.copy(folder / "S2-a.heatbench", folder / "S2-a copy.heatbench")
    repeat_of(CAMPAIGN, folder / "own", kind="procedure", setup={"has_traverse": False})
    damage(folder / "S2-c.heatbench")
    (folder / "empty.heatbench").touch()
    (folder / "queue.toml").write_text("")
    result = api.study(folder)
    expected = {
        "campaign_v2": "“exchanger”",
        "S2-a copy": "copy of S2-a",
        "own": "“procedure”",
        "S2-c": "damaged",
        "empty": "not a",
    }
    assert reasons(result).keys() == expected.keys()
    assert all(words in reasons(result)[name] for name, words in expected.items())
    assert "--kind" not in reasons(result)["campaign_v2"]  # the window shows the reasons as they are
    assert any("--kind" in each["message"] for each in result["warnings"])
    assert result["groups"][0]["runs"] == 2
    with pytest.raises(api.InputError, match="one kind"):
        api.study(folder / "S2-a.heatbench", CAMPAIGN)


def test_simulated_and_measured_runs_never_share_a_mean(folder):
    repeat_of(folder / "S2-a.heatbench", folder / "real", simulated=False)
    alone, both = api.study(folder), api.study(folder, with_simulated=True)
    assert not alone["simulated"] and len(reasons(alone)) == 4
    assert both["simulated"] and "simulated_and_measured" in codes(both)
    assert [(each["data"], each["runs"]) for each in both["groups"][:2]] == [
        ("measured", 1),
        ("simulated", 3),
    ]


def test_probes_of_one_name_and_other_data_are_kept_apart(folder, tmp_path):
    (thicker := tmp_path / "S2.toml").write_text(
        resource_path("probes", "S2.toml").read_text("utf-8").replace("5e-6", "6e-6"), "utf-8"
    )
    api.amend(folder / "S2-c.heatbench", reason="Measured", probe=thicker)
    result = api.study(folder, find="S2")
    assert [(each["probe"], each["runs"]) for each in result["groups"][::2]] == [("S2 #1", 2), ("S2 #2", 1)]


def test_a_saved_study_moves_with_its_folder_and_finds_later_sessions(folder, tmp_path):
    (folder / "S2-c.heatbench").rename(tmp_path / "later")
    api.study(folder, find="S2", exponent=0.45, save=folder / "ours.toml")
    moved = folder.rename(tmp_path / "moved")
    (tmp_path / "later").rename(moved / "S2-c.heatbench")
    again = api.study(moved / "ours.toml")
    assert [each["runs"] for each in again["groups"]] == [3, 3] and again["nusselt_fit"]["n"] == 0.45
    (moved / "ours.toml").write_text('sessions = ["."]\nexponnt = 0.5')
    with pytest.raises(api.InputError, match="Did you mean exponent"):
        api.study(moved / "ours.toml")


def campaigns(folder, scales):
    for day, scale in enumerate(scales, 1):
        path = repeat_of(CAMPAIGN, folder / f"day{day}", day, operator=f"Group {day}")
        api.amend(path, reason="Stands for another day", channel_scale={"hot_flow": scale})
    return api.study(folder)


def test_an_exchangers_stray_group_and_its_fouling_show(tmp_path):
    states = api.analyse_session(CAMPAIGN)["states"]
    stray = campaigns(tmp_path / "stray", [1.001, 0.999, 0.93, 1.002])
    assert "day3 (Group 3), k is 7" in codes(stray)["stray_session"] and "fouling" not in codes(stray)
    assert [each["runs"] for each in stray["groups"]] == [4] * len(states)
    assert stray["film_fit"]["points"] == 4 * len(states)
    fouled = campaigns(tmp_path / "fouled", [1.0, 0.985, 0.971, 0.955])
    assert "k falls by 4.5 %" in codes(fouled)["fouling"] and "stray_session" not in codes(fouled)


def test_an_overlay_pairs_states_by_their_setting_and_groups_many_sweeps(sweeps, tmp_path):
    recorded = Comparison.of(replay_session(CAMPAIGN))
    other = replay_session(repeat_of(CAMPAIGN, tmp_path / "other"), {"exclude": [1]})
    rows = recorded.with_overlay(other).table().rows
    settings = [tuple(row[1:-2]) for row in rows]
    assert settings == sorted(settings) and sorted(map(settings.count, set(settings)))[:2] == [1, 2]
    assert sum(len(each.x) for each in recorded.figure().series) == len(recorded.shown.final.analysis.states)
    first, *others = map(replay_session, sorted(sweeps[0].glob("*.heatbench")))
    assert len(Comparison(first, first, tuple(others)).figure().series) == 4
    assert [each.name for each in Comparison(first, first, (*others, first)).figure().series] == ["S2", "S4"]


def test_a_calibrations_drift_is_given_in_per_cent_of_the_velocity(tmp_path):
    first, later = (
        repeat_of(FIXTURES / "calibration_v2.heatbench", tmp_path / f"c{day}", day) for day in (1, 8)
    )
    api.amend(later, reason="Dust", channel_scale={"current": 0.995})
    result = api.study(tmp_path)
    (drift,), king = result["drift"], api.analyse_session(first)["king"]
    velocities = np.array(drift["velocity_m_s"])
    squared = (king["a"] + king["b"] * velocities ** king["n"]) / 0.995**2
    expected = 100 * (((squared - king["a"]) / king["b"]) ** (1 / king["n"]) / velocities - 1)
    assert drift["drift_percent"] == pytest.approx(expected, rel=0.02) and drift["days"] == 7
    assert "calibration_drift" in codes(result)


@pytest.mark.parametrize("name", ["traverse_v2", "velocity_v2", "track_v2"])
def test_other_kinds_are_studied_by_their_main_result(name, tmp_path):
    for day in (1, 2):
        repeat_of(FIXTURES / f"{name}.heatbench", tmp_path / f"run{day}", day)
    main, result = api.sessions(tmp_path)["sessions"][0]["main_result"], api.study(tmp_path)
    assert [(each["runs"], each["mean"], each["U95"]) for each in result["groups"]] == [
        (2, main["value"], main["U95"])
    ]
    assert "runs_identical" in codes(result)


def test_a_saved_study_names_a_limited_number_of_places(tmp_path):
    (tmp_path / "study.toml").write_text(f"sessions = {[f'*{n}' for n in range(2001)]}")
    with pytest.raises(api.InputError, match="up to 2000 sessions and folders"):
        api.study(tmp_path / "study.toml")


def test_a_study_with_a_pitot_tube_agrees_with_its_sessions(tmp_path):
    bench = resource_path("benches", "cta-pitot.toml")
    plan = api.Sweep(probe="S2", velocities=[3], overheats=[1.2, 1.5])
    (sweep,) = api.run(plan, bench, speed="max", out=tmp_path / "sweep.heatbench")["sweeps"]
    tables = MakeStudy().study([tmp_path]).products.tables
    for table in (tables["means"], tables["results"]):
        assert table.rows[0][table.headers.index("By Pitot tube (m/s)")] == f"{sweep['velocity_m_s']:.3f}"
    plan = api.Calibrate(velocities=[0.5, 1, 3, 6])
    found = api.run(plan, bench, speed="max", out=tmp_path / "calibration.heatbench")
    assert api.study(tmp_path, kind="calibration")["groups"][0]["mean"] == found["max_error_percent"]


@pytest.mark.parametrize("command", [("replay", "--json"), ("report", "--to", "report.html")])
def test_too_many_overlays_are_refused_before_any_is_opened(heatbench, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "Up to 200 sessions" in heatbench(*command, CAMPAIGN, *["--overlay", "absent"] * 201).stderr
    assert "absent" in heatbench(*command, CAMPAIGN, *["--overlay", "absent"] * 200).stderr
