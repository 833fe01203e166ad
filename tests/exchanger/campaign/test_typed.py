import time

import numpy as np
import pytest

from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS
from tests.exchanger.rig_runs import Scene, codes, short_plan


def test_a_campaign_with_glass_thermometers_and_rotameters(tmp_path):
    typed = (*END_CHANNELS, *FLOW_CHANNELS, "wall_1")
    scene = Scene(tmp_path / "run.heatbench", short_plan((200, 400), start_up=True), typed)
    result = scene.play()
    assert result["warnings"] == [] and len(result["states"]) == 2 and len(result["offsets_K"]) == 10
    for state in result["states"]:
        assert abs(state["k_W_m2K"] - state["true_k_W_m2K"]) < state["k_U95_W_m2K"]
        for channel in ("cold_flow", "wall_1"):
            typed_at, _ = scene.live.history.latest(channel, state["time_s"])
            assert state["time_s"] - typed_at < state["averaged_s"] + 5
    times, _ = scene.live.history.window("hot_in")
    assert np.median(np.diff(times)) == pytest.approx(60, abs=2)


def test_an_unanswered_question_holds_up_neither_the_alarms_nor_the_state(tmp_path):
    plan = short_plan(campaign=False, duration_s=1400)
    scene = Scene(tmp_path / "run.heatbench", plan, ["hot_flow"], attended=True)
    scene.run.idle = lambda: time.sleep(0)  # lets the asking thread run

    def prompts():
        return scene.live.snapshot.status.prompts

    scene.when(prompts, lambda: scene.run.prompter.answer(prompts()[0].number, 650))
    scene.at(1300, lambda: scene.spoilt.update(wall_1=lambda _: 99.0))
    result = scene.play()
    (state,) = result["states"]
    assert state["hot_flow_l_h"] == 650 and codes(state["warnings"]) == {"stale_reading"}
    assert {"stale", "too_hot"} <= codes(result["warnings"])
