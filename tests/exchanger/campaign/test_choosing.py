import pytest

from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import load_rig
from tests.exchanger.rig_runs import Scene, codes


def test_a_campaign_chooses_within_its_limits_and_says_why_it_ended(tmp_path):
    rig = load_rig().with_campaign(hot_flows_l_h=(250, 1000), cold_flows_l_h=(200, 500))
    rig = rig.model_copy(update={"slowest_s": 60, "wall_positions_m": ()})
    plan = Plan(rig, start_up=False, tolerance_K=0.3, film_u95_percent=2, most_states=6)
    scene = Scene(tmp_path / "run.heatbench", plan, interval_s=4.0)
    result = scene.play()
    chosen = [event.data for event in scene.events("setting_added")]
    assert len(result["states"]) == 6 and len(chosen) == 2
    assert all(250 <= each["hot_l_h"] <= 1000 and 200 <= each["cold_l_h"] <= 500 for each in chosen)
    assert result["choosing"]["outcome"] != "reached" and "film_u95_not_reached" in codes(result["warnings"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--most-states", 8), "give --film-u95 too"),
        (("--film-u95", 10, "--hot-flows", 500), "give two that differ"),
        (("--film-u95", 10, "--most-states", 3), "raise --most-states"),
    ],
)
def test_a_choice_that_cannot_work_is_refused_before_the_run(heatbench, options, words):
    assert words in heatbench("exchanger", "run", "--headless", *options).stderr
