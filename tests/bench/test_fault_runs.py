import pytest

from tests.benchmarks.fault_runs import deadlines, mishaps, runs
from tests.benchmarks.fault_runs.runs import CASES, fault_run


@pytest.mark.parametrize(
    ("mishap", "bench"),
    [
        (mishaps.nothing_more, "cta decade"),
        (mishaps.nothing_more, "exchanger adam"),
        (mishaps.air_glitch, "cta"),
        (mishaps.cable_out_then_stop, "cta smu"),
        (mishaps.kill_with_cable_out, "cta smu"),
        (mishaps.local_unnoticed, "cta decade"),
        (mishaps.freeze, "cta manual"),
        (mishaps.kill, "record"),
    ],
)
def test_a_run_with_faults(mishap, bench, tmp_path):
    judge, _ = fault_run(CASES.index((mishap, bench)), tmp_path)
    assert judge.failures == []
    assert judge.counts["readings good"] > 10


@pytest.mark.parametrize(
    ("mishap", "bench"),
    [
        (deadlines.meter_comes_back, "cta"),
        (deadlines.meter_overloaded, "record"),
        (deadlines.meter_overloaded, "record ni"),
    ],
)
def test_a_wire_that_cannot_be_seen_goes_to_standby_in_simulated_time(mishap, bench, tmp_path):
    judge, _ = fault_run(CASES.index((mishap, bench)), tmp_path)
    assert not judge.failures
    assert judge.longest_s


def test_a_passing_fault_in_the_last_attempt_does_not_hide_a_broken_wire(tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "CASES", [(mishaps.broken_wire, "cta manual")])
    judge, phase = fault_run(2027371, tmp_path)  # the meter times out in the first attempt and the fifth
    assert (phase, judge.failures) == ("failed", [])
