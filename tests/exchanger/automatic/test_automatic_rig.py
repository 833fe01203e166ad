"""A rig that sets itself, judged by the simulator's own state."""

import math
import re

import pytest

from daq_app.bench.bench import builtin_bench
from daq_app.plans.exchanger import Campaign
from daq_app.plans.options import RunOptions, open_run, rehearse
from daq_app.problems import InputError
from daq_app.sessions.reader import open_session
from tests.exchanger.rig_runs import codes, rig_file

AUTOMATIC = builtin_bench("exchanger", "automatic").text
SHORT = {"hot_flows": [650], "cold_flows": [300], "heater": 35, "zeroing": False}


def options(tmp_path, without=()):
    text = AUTOMATIC.replace('"34970a"\n', '"34970a"\ninterval_s = 2\n')
    for table in without:
        text = re.sub(rf"(?ms)^\[{table}\]\n.*?^limits.*?$", "", text)
    (tmp_path / "bench.toml").write_text(text, encoding="utf-8")
    return RunOptions(bench=tmp_path / "bench.toml", speed="max")


def play(live, **actions):
    """`at_60=action` acts at 60 s. Returns the events by kind."""
    for key, action in actions.items():

        def task(time_s=float(key[3:]), action=action):
            if live.run.clock.now() < time_s:
                return time_s - live.run.clock.now()
            action(live)
            return math.inf

        live.run.clock.repeat(task)
    live.execute()
    events = open_session(live.path).events
    return lambda kind: [event for event in events if event.kind == kind]


def inject(*fault):
    return lambda live: live.bench.simulation.inject(*fault)


def test_a_campaign_needs_nobody_steps_the_heater_and_says_what_it_cannot_reach(tmp_path):
    plan = Campaign(hot_flows=[650], cold_flows=[2000], heaters=[30, 33], zeroing=False, tolerance=0.5)
    assert rehearse(plan, options(tmp_path)).work_by_hand == []
    events = play(live := open_run(plan, options(tmp_path)))
    outcome, controls = live.outcome(), live.bench.rack.controls
    assert outcome["complete"] and not events("prompted") and not live.left_to_do
    assert [state["hot_in_C"] for state in outcome["states"]] == pytest.approx([30, 33], abs=0.8)
    assert [state["hot_flow_l_h"] for state in outcome["states"]] == pytest.approx([650, 650], rel=0.015)
    assert "flow_not_reached" in codes(outcome["warnings"])
    assert (controls.heater_on, set(controls.speeds.values()), controls.longest_dry_s) == (False, {0}, 0)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (("rig", "hot_flow_blocked"), "no hot flow"),
        (("34970a", "open_thermocouple", 1000), "hot inlet cannot be read"),
        (("flow-sketch", "unplug"), "flow cannot be read"),
    ],
)
def test_a_lasting_fault_switches_the_heater_off_at_once_and_the_pumps_after_it(tmp_path, fault, words):
    live = open_run(Campaign(**SHORT), options(tmp_path))
    events = play(live, at_100=inject(*fault))
    off_s = next(
        each.time_s for each in events("output_set") if each.time_s > 100 and each.data["value"] is None
    )
    assert off_s <= 102.2 and live.bench.rack.controls.longest_dry_s <= 2
    assert live.snapshot.status.phase == "failed" and words in live.snapshot.status.activity
    assert [event.data["role"] for event in events("made_safe")] == ["heater", "hot_flow", "cold_flow"]


def test_a_thermostat_that_runs_away_is_switched_off_at_the_limit(tmp_path):
    rig = rig_file(tmp_path, alarms={"too_hot_C": 45})
    live = open_run(Campaign(**SHORT, rig=rig), options(tmp_path))
    play(live, at_60=inject("rig", "thermostat_runs_away"))
    assert "above 45 °C" in live.snapshot.status.activity
    assert live.history.window("hot_in")[1].max() < 46 and not live.bench.rack.controls.heater_on


def test_after_a_passing_fault_the_heater_comes_on_again_and_the_wait_begins_anew(tmp_path):
    live = open_run(Campaign(**SHORT, tolerance=0.5), options(tmp_path))
    events = play(live, at_150=inject("34970a", "open_thermocouple", 1))
    heater = [
        (event.time_s, event.data["value"])
        for event in events("output_set")
        if event.data["output"] == "heater"
    ]
    assert [value for time_s, value in heater if time_s > 149] == [None, 35, None]
    assert events("state_logged")[0].data["start_s"] > heater[-2][0]


def test_the_pumps_stay_on_for_a_heater_that_nobody_has_switched_off(tmp_path):
    live = open_run(Campaign(**SHORT), options(tmp_path, without=["heater"]))

    def leave(live):
        live.run.prompter.attended = True
        live.interrupt(attended=False)

    play(live, at_100=leave)
    assert live.snapshot.status.unsafe_roles == ["heater", "hot_flow", "cold_flow"]
    assert min(live.bench.rack.controls.speeds.values()) > 0
    assert "heater_by_hand" in codes(live.outcome()["warnings"])


def test_a_half_manual_rig_asks_only_for_what_it_cannot_set(tmp_path):
    live = open_run(Campaign(**SHORT, tolerance=0.5), options(tmp_path, without=["cold_flow"]))
    asked = [event.data["text"] for event in play(live)("prompted")]
    assert live.outcome()["complete"] and "Set the cold flow (RZ) to 300 l/h." in asked
    assert not [text for text in asked if "heater" in text]


def test_a_temperature_beyond_the_heaters_limits_is_refused_beforehand(tmp_path):
    with pytest.raises(InputError, match="outside its limits, 25 to 90 °C"):
        open_run(Campaign(heaters=[45, 92]), options(tmp_path))
