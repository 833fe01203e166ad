"""A tail that is slower than stated shows only after the state was logged."""

import numpy as np
import pytest

from daq_app import api
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import load_rig
from tests.exchanger.rig_runs import Scene, codes


def log(path, tail_K):
    times = np.arange(0, 2400, 4.0)
    noise = np.random.default_rng(1).normal(0, 0.015, (4, len(times)))
    ends = noise + np.array([[60], [56.5], [15], [22.4]])
    ends[3] -= 2 * np.exp(-times / 25) + tail_K * np.exp(-times / 700)
    header = "time (s),hot_in (°C),hot_out (°C),cold_in (°C),cold_out (°C),hot_flow (l/h),cold_flow (l/h)"
    rows = np.column_stack([times, *ends, 650 + 0 * times, 300 + 0 * times])
    np.savetxt(path, rows, "%.3f", ",", header=header, comments="", encoding="utf-8")
    return path


def test_a_disproved_state_is_marked_and_an_amendment_takes_its_later_means(heatbench, tmp_path):
    session = tmp_path / "log.heatbench"
    heatbench("import", log(tmp_path / "log.csv", 0.4), "--rig", "manual", "--out", session)

    def first(*options):
        return heatbench("replay", session, "--json", *options).json["states"][0]

    logged = first()
    assert logged["cold_out_C"] < 22.25 and "slower_rig" in codes(logged["warnings"])
    assert logged["later"]["cold_out_C"] == pytest.approx(22.4, abs=0.05)
    heatbench("amend", session, "--later-means", "--reason", "The valve crept")
    amended = first()
    assert amended["cold_out_C"] == logged["later"]["cold_out_C"]
    assert amended["k_W_m2K"] == logged["later"]["k_W_m2K"] and codes(amended["warnings"]) == {"later_means"}
    assert first("--as-recorded") == logged


@pytest.mark.parametrize("tail_K", [0, 0.4])
def test_only_a_period_with_a_tail_is_disproved(tmp_path, tail_K):
    result = api.exchanger_steady(log(tmp_path / "log.csv", tail_K))
    assert ("later" in result["periods"][0]) == ("slower_rig" in codes(result["warnings"])) == bool(tail_K)


def test_monitoring_marks_a_state_whose_valve_crept(tmp_path):
    plan = Plan(load_rig(), campaign=False, start_up=False, duration_s=3000)
    scene = Scene(tmp_path / "run.heatbench", plan, seed=1, interval_s=4.0)
    scene.rig.turn("valve_creep", 0.1)
    scene.at(1800, lambda: scene.rig.turn("cold_flow", 400))
    sound, state, *_ = scene.play()["states"]
    final_C = scene.rig.read("cold_out")
    assert "slower_rig" in codes(state["warnings"]) - codes(sound["warnings"])
    assert abs(state["later"]["cold_out_C"] - final_C) < 0.1 < abs(state["cold_out_C"] - final_C)
