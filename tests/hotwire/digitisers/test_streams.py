"""Whole runs on the benches with a digitiser."""

import numpy as np
import pytest

from daq_app.sessions.reader import open_session
from resources import resource_path
from tests.hotwire.tunnel_cases import codes, run_with
from tests.hotwire.velocity.test_velocity import measuring

NAMES = {"ni": "ni-daqmx", "labjack": "labjack-t7"}
SECOND_BLOCK = ("block_taken", 1)


def run(variant, reactions=None, rate_Hz=2000, duration_s=3):
    experiment = measuring(duration_s=duration_s, rate_Hz=rate_Hz, velocity_m_s=3)
    live = run_with(
        experiment, reactions or {}, bench=resource_path("benches", f"cta{variant and '-'}{variant}.toml")
    )
    return live, open_session(live.path)


def inject(variant, fault, count=1):
    return {SECOND_BLOCK: lambda live: live.bench.simulation.inject(NAMES[variant], fault, count)}


def events(session, kind):
    return [event.data for event in session.events if event.kind == kind]


def off_the_truth(live, times, velocities):
    """The share of the turbulence that is not the tunnel's own. Times that are 0.1 ms out make it 0.1."""
    known = np.isfinite(velocities)
    true = live.bench.rack.plant.tunnel.velocities(times[known])
    return np.sqrt(1 - np.corrcoef(velocities[known], true)[0, 1] ** 2)


@pytest.mark.parametrize("variant", NAMES)
def test_100_khz_are_recorded_whole_while_the_current_and_the_air_are_still_read(variant):
    live, session = run(variant, rate_Hz=100_000, duration_s=1.5)
    times, velocities = session.history.window("air_velocity")
    assert live.snapshot.status.phase == "finished"
    assert not codes(live.outcome()) & {"stream_gap", "clipping"}
    assert len(times) == pytest.approx(150_000, abs=20)
    assert np.abs(np.diff(times) - 1e-5).max() < 1e-10
    assert off_the_truth(live, times, velocities) < 0.05
    assert [block["continues"] for block in events(session, "block_taken")] == [False, True]
    assert len(session.history.good_values("current", times[0], times[-1])) >= 14
    assert session.history.good_values("air_temperature", times[0], times[-1]) == pytest.approx(21.5, abs=0.1)
    if variant == "ni":
        assert session.history.window("air_temperature_fast")[1].mean() == pytest.approx(21.5, abs=0.01)


def test_the_time_axis_has_the_real_rate_and_a_seed_gives_one_run():
    live, session = run("labjack", rate_Hz=17_545, duration_s=1)
    times, velocities = session.history.window("air_velocity")
    assert 1 / np.diff(times).mean() == pytest.approx(1e7 / 569, rel=1e-7)
    assert off_the_truth(live, times, velocities) < 0.05
    again = run("labjack", rate_Hz=17_545, duration_s=1)[1].history.window("air_velocity")
    assert np.array_equal(again, (times, velocities))


@pytest.mark.parametrize(
    ("variant", "fault", "count", "lost"),
    [
        ("ni", "overflow", 1, None),
        ("labjack", "overflow", 1, None),
        ("labjack", "lost_settings", 1, None),
        ("labjack", "lost_scans", 333, 333),
        ("labjack", "lost_packet", 2, 40),
    ],
)
def test_a_loss_is_a_gap_with_an_alarm_and_later_samples_keep_their_times(variant, fault, count, lost):
    live, session = run(variant, inject(variant, fault, count))
    times, velocities = session.history.window("air_velocity")
    (gap,), (hole,) = events(session, "stream_gap"), np.flatnonzero(np.isnan(velocities))
    assert (gap["start_s"], gap["end_s"]) == pytest.approx((times[hole - 1], times[hole + 1]))
    assert gap["lost"] == lost if lost else gap["lost"] > 0
    assert not any(b["start_s"] < times[hole] < b["end_s"] for b in events(session, "block_taken"))
    assert off_the_truth(live, times, velocities) < 0.05
    assert live.snapshot.status.phase == "finished"
    assert "stream_gap" in {alarm["code"] for alarm in events(session, "alarm")} & codes(live.outcome())


def test_clipped_samples_are_counted_and_warned_of():
    live, session = run("labjack", inject("labjack", "overload", 7), duration_s=4)
    assert sum(block["clipped"] for block in events(session, "block_taken")) == 7
    assert "clipping" in {alarm["code"] for alarm in events(session, "alarm")}
    assert not live.snapshot.status.alarms


def test_a_wire_whose_current_stays_beyond_the_range_is_not_kept_hot():
    live, session = run("labjack", inject("labjack", "overload", 10**9), duration_s=60)
    assert live.snapshot.status.phase == "failed"
    alarms = {event.data["code"]: event.time_s for event in session.events if event.kind == "alarm"}
    assert alarms["interlock"] < alarms["overload"] + 1
    assert len(events(session, "block_taken")) == 1  # the interlock spoils the second


def test_a_digitiser_that_is_gone_for_good_ends_the_run_in_standby():
    live, session = run("labjack", inject("labjack", "unplug"))
    assert live.snapshot.status.phase == "failed"
    assert not live.bench.rack.plant.operating
    assert len(events(session, "block_taken")) == 1


def test_a_block_that_another_instrument_spoils_is_followed_by_a_gap():
    live, session = run(
        "labjack", {SECOND_BLOCK: lambda live: live.bench.simulation.inject("cta", "garbage")}
    )
    (gap,), outcome = events(session, "stream_gap"), live.outcome()
    assert (outcome["complete"], outcome["gaps"], outcome["lost_samples"]) == (True, 1, gap["lost"])


def test_a_pause_leaves_a_hole_but_no_alarm():
    def pause(live):
        live.run.pause()
        live.run.idle = live.run.unpause

    _, session = run("labjack", {SECOND_BLOCK: pause})
    assert np.isnan(session.history.window("air_velocity")[1]).sum() == 1
    assert [block["continues"] for block in events(session, "block_taken")][:3] == [False, False, True]
    assert not events(session, "alarm")


def test_a_rate_that_is_too_high_is_refused_before_the_wire_is_heated():
    live, session = run("labjack", rate_Hz=200_000)
    assert "up to 100000 Hz" in live.snapshot.status.activity
    assert not events(session, "overheat_set")


def test_the_trace_is_broken_between_a_meters_bursts():
    _, session = run("", rate_Hz=1000)
    blocks = events(session, "block_taken")
    drawn = session.history.envelope("air_velocity", blocks[0]["start_s"], blocks[-1]["end_s"], 300)[1]
    assert np.count_nonzero(np.diff(np.isnan(drawn))) == 2 * (len(blocks) - 1) > 0
