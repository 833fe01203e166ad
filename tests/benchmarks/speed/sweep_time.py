"""Detected settling beside the shortest fixed dwell that is as accurate, on the same simulated bench."""

import math
from functools import cache
from unittest.mock import patch

import numpy as np

from daq_app.api import open_session
from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.settling_rules import SHORTEST_WINDOW_S, Steady
from daq_app.hotwire.sweep.experiment import SweepExperiment
from daq_app.hotwire.sweep.plan import SweepPlan
from daq_app.sessions.live import LiveRun, RunSettings

VELOCITIES, OVERHEATS = tuple(map(float, range(6))), tuple(n / 10 for n in range(11, 19))
SEEDS = range(3)


def dwell(seconds, averaged_s):
    def wait(self, step):
        step.run.sleep(seconds)
        end_s = step.run.recorder.mark()
        return {"start_s": end_s - averaged_s, "end_s": end_s, "settled": True}

    return patch.object(Steady, "window", wait)


def sweep(seed):
    """Its bench time, and each point's I² / (1 − 1/N), which is what h is made of."""
    experiment = SweepExperiment.from_plan(SweepPlan(load_probe("S2"), VELOCITIES, OVERHEATS))
    live = LiveRun(experiment, RunSettings(speed=math.inf, seed=seed))
    live.execute()
    points = [point for each in live.snapshot.analysis.sweeps.values() for point in each.points]
    return open_session(live.path).duration_s, np.array(
        [p.current_A**2 / (1 - 1 / p.overheat) for p in points]
    )


@cache
def reference(seed):
    with dwell(40, 15):
        return sweep(seed)[1]


def time_and_worst_error():
    """Means over the seeds: bench time, and the worst point's error against a dwell of 40 s."""
    runs = [(sweep(seed), reference(seed)) for seed in SEEDS]
    return np.mean([(seconds, np.abs(found / true - 1).max()) for (seconds, found), true in runs], axis=0)


def detected_and_fixed():
    """Dwells are tried from 4 s, which is too short, in steps of one reading."""
    detected_s, allowed = time_and_worst_error()
    for seconds in np.arange(40, 300) / 10:
        with dwell(seconds, SHORTEST_WINDOW_S):
            fixed_s, error = time_and_worst_error()
        if error <= allowed:
            assert seconds > 4
            return detected_s, fixed_s, seconds, allowed
    raise AssertionError("No dwell was as accurate.")
