import pytest

from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import load_rig
from daq_app.experiments import replay_session
from daq_app.sessions.reader import open_session
from drivers.roles import Missing
from tests.exchanger.rig_runs import Scene, codes, rig_file, short_plan


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.heatbench"


def test_the_manuals_campaign_over_the_wire(heatbench, path):
    result = heatbench("exchanger", "run", "--speed", "max", "--out", path, "--json").json
    states = result["states"]
    assert result["complete"] and result["simulated"] and result["warnings"] == []
    flows = [flow for state in states for flow in (state["hot_flow_l_h"], state["cold_flow_l_h"])]
    assert flows == pytest.approx(
        [f for h in (650, 400) for c in (200, 300, 400, 500) for f in (h, c)], rel=0.012
    )
    for state in states:
        assert state["k_U95_W_m2K"] < 0.07 * state["k_W_m2K"]
        for name in ("k", "alpha_hot", "alpha_cold"):
            assert abs(state[f"{name}_W_m2K"] - state[f"true_{name}_W_m2K"]) < state[f"{name}_U95_W_m2K"]
            assert state[f"{name}_W_m2K"] == pytest.approx(state[f"{name}_theory_W_m2K"], rel=0.15)
    steps = [event.data["step"] for event in open_session(path).events if event.kind == "checked"]
    assert steps[:3] == ["supply_on", "fuses_on", "pumps_on"] and steps[-2:] == ["supply_off", "tap_closed"]
    assert heatbench("replay", path, "--speed", "max", "--json").json == result


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--tolerance", "0"], "tolerance"),
        (["--cold-flows", "200,-5"], "--cold-flows"),
        (["--hot-flows", "10"], "least_flow_l_h"),
        (["--heater", "120"], "too_hot_C"),
    ],
)
def test_a_senseless_plan_is_refused_before_a_file_is_made(heatbench, path, options, words):
    finished = heatbench("exchanger", "run", "--json", "--out", path, *options)
    assert finished.status == 2 and words in finished.stderr and not path.exists()


def test_another_rig_in_parallel_flow_with_glycol(tmp_path, heatbench):
    changes = {
        "length_m": 3,
        "material": "copper",
        "cold_fluid": "ethylene-glycol-30",
        "wall_positions_m": [1, 2],
    }
    options = [
        "--flow",
        "parallel",
        "--hot-flows",
        "500",
        "--cold-flows",
        "400",
        "--heater",
        "45",
        "--running",
    ]
    result = heatbench(
        "exchanger", "run", "--rig", rig_file(tmp_path, **changes), *options, "--speed", "max", "--json"
    )
    (state,) = result.json["states"]
    assert abs(state["k_W_m2K"] - state["true_k_W_m2K"]) < state["k_U95_W_m2K"]
    assert "wall_2_C" in state and "wall_3_C" not in state


def test_the_zeroing_takes_out_an_offset_that_would_spoil_k(path):
    scene = Scene(path, short_plan(start_up=True))
    scene.spoilt["hot_out"] = lambda value: value + 0.8
    result = scene.play()
    (state,) = result["states"]
    assert abs(state["k_W_m2K"] - state["true_k_W_m2K"]) < state["k_U95_W_m2K"] < 0.1 * state["k_W_m2K"]
    assert max(result["offsets_K"], key=result["offsets_K"].get) == "hot_out"


def test_a_rig_that_is_not_isothermal_is_not_zeroed(path):
    scene = Scene(path, short_plan(start_up=True))
    scene.spoilt["hot_in"] = lambda value: value + 5
    scene.at(30, scene.run.stop)
    result = scene.play()
    assert result["offsets_K"] == {} and codes(result["warnings"]) == {"not_zeroed", "rig_left_on"}


def test_log_now_and_skip_move_the_campaign_on(path):
    scene = Scene(path, short_plan((200, 300, 400)))
    for time_s, command in ((100, "log"), (110, "skip"), (113, "log")):
        scene.at(time_s, lambda command=command: scene.run.send(command))
    result = scene.play()
    assert [(state["setting"], state["forced"]) for state in result["states"]] == [(0, True), (2, True)]
    assert all(state["hot_in_C"] for state in result["states"])
    assert {"forced", "setting_skipped"} <= codes(result["warnings"]) and result["complete"]


def test_log_now_works_during_the_start_up(path):
    scene = Scene(path, short_plan(start_up=True))
    scene.at(10, lambda: scene.run.send("log"))
    scene.at(20, scene.run.stop)
    (state,) = scene.play()["states"]
    assert state["forced"] and state["setting"] is None and state["hot_in_C"] == pytest.approx(21, abs=0.3)


@pytest.mark.parametrize(
    ("channel", "reading", "alarm"),
    [("cold_out", Missing("open_thermocouple", "open"), "open_thermocouple"), ("hot_flow", 0.0, "no_flow")],
)
def test_the_campaign_waits_out_a_fault_instead_of_logging_a_useless_state(path, channel, reading, alarm):
    scene = Scene(path, short_plan())
    scene.at(50, lambda: scene.spoilt.update({channel: lambda _: reading}))
    scene.at(900, scene.spoilt.clear)
    result = scene.play()
    (state,) = result["states"]
    assert state["time_s"] > 900 and state["warnings"] == [] and codes(result["warnings"]) == {alarm}


def test_nothing_is_logged_during_a_pause(path):
    scene = Scene(path, short_plan())
    scene.run.idle = lambda: None
    scene.at(50, scene.run.pause)
    scene.at(900, scene.run.unpause)
    assert scene.play()["states"][0]["time_s"] > 900


def test_a_stopped_campaign_resumes_at_its_first_unfinished_setting(path):
    scene = Scene(path, short_plan((200, 400), start_up=True))
    scene.when(lambda: scene.run.analysis.setting == 1, scene.run.stop)
    before = scene.play()
    assert not before["complete"] and "rig_left_on" in codes(before["warnings"])

    resumed = Scene(path)
    after = resumed.play()
    assert after["complete"] and codes(after["warnings"]) == {"gap"}
    assert after["states"][0] == before["states"][0] and after["offsets_K"] == before["offsets_K"]
    (second,) = after["states"][1:]
    assert second["setting"] == 1 and abs(second["k_W_m2K"] - second["true_k_W_m2K"]) < second["k_U95_W_m2K"]
    assert len(resumed.events("zeroed")) == 1 and replay_session(path).outcome() == after


def test_the_next_setting_in_words():
    plan = Plan(load_rig())
    assert (
        Logbook().valve_words(plan, 1)
        == "Set the cold flow (RZ) to 300 l/h and keep the hot flow (RG) at 650 l/h."
    )
    assert (
        Logbook().valve_words(plan, 4)
        == "Set the hot flow (RG) to 400 l/h and set the cold flow (RZ) to 200 l/h."
    )
