"""Dwelling until a mean is certain enough, against a fixed dwell; and θ against the simulator's.

python -m tests.benchmarks.traverse_dwell [SEEDS [FIRST_SEED]]

Whole runs on the simulated LabJack bench. Bench time counts everything, moves and preparation too. The fixed
dwell is the one that gives the same worst U95: each point's U95 falls with the root of its time.
"""

import math
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from daq_app.hotwire.profile.plan import DEFAULT_POSITIONS, LONGEST_DWELL_S, SETTLING_S
from daq_app.sessions.live import LiveRun, RunSettings
from simulators import section
from tests.hotwire.traverse_cases import bench_text, experiment


def trial(kind, seed, folder):
    planned = experiment(
        kind, DEFAULT_POSITIONS[kind], max_dwell=LONGEST_DWELL_S, rate=1000.0, settle=SETTLING_S
    )
    (bench := Path(folder, "bench.toml")).write_text(
        bench_text("grbl", "labjack", (-50, 50)), encoding="utf-8"
    )
    live = LiveRun(planned, RunSettings(bench, speed=math.inf, seed=seed))
    live.execute()
    (found,) = live.outcome()["profiles"]
    y, mean, u95, dwell_s = (
        np.array([p[key] for p in found["readings"]]) for key in ("y_m", "velocity_m_s", "u95_m_s", "dwell_s")
    )
    tunnel_m_s = planned.plan.bench.velocity_m_s
    flow = section.cylinder_wake() if kind == "wake" else section.boundary_layer(tunnel_m_s)
    shares, true = u95 / mean, np.interp(y, flow.y, flow.felt)
    fixed_s = np.max(dwell_s * (shares / shares.max()) ** 2)
    fixed_total_s = live.time_s - dwell_s.sum() + len(y) * fixed_s
    turbulent = (
        np.interp(y, flow.y, flow.turbulence) > 0.02
    )  # elsewhere the calibration's error is the larger
    covered = (np.abs(mean - found["edge_velocity_m_s"] * true) <= u95)[turbulent]
    theta = found["true_momentum_thickness_m"]
    print(
        f"{kind}, seed {seed}: {live.time_s:.0f} s against {fixed_total_s:.0f} s "
        f"({live.time_s / fixed_total_s:.2f}) at a worst U95 of {shares.max():.2%}; {covered.sum()} of "
        f"{len(covered)} means within their U95; θ off by {found['momentum_thickness_m'] / theta - 1:+.1%}, "
        f"U95 {found['momentum_thickness_U95_m'] / theta:.1%}",
        flush=True,
    )


def main(seeds=3, first=100):
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HEATBENCH_HOME"] = folder
        for seed in range(first, first + seeds):
            for kind in DEFAULT_POSITIONS:
                trial(kind, seed, folder)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
