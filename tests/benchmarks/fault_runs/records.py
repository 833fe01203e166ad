"""Fault runs that record a velocity, in single readings, bursts and streams."""

import numpy as np

from daq_app.hotwire.velocity.experiment import VelocityExperiment
from daq_app.hotwire.velocity.log import velocity_plan
from daq_app.hotwire.velocity.procedure import plan_on_bench
from tests.benchmarks.fault_runs import mishaps
from tests.benchmarks.fault_runs.judge import FALSE_VALUE, Judge
from tests.hotwire.traverse_cases import CALIBRATION

VELOCITY_M_S, TURBULENCE_PERCENT = 3.0, 1.0
MEAN_TOLERANCE, SAMPLE_TOLERANCE = 0.01, 0.1
LATER_S = 10.0  # a mishap strikes so much later than in a sweep, as the fan is waited for first
DIGITISERS = ("ni", "labjack")
CASES = [
    (mishap, f"record {variant}".strip())
    for mishap in (
        mishaps.nothing_more,
        mishaps.broken_wire,
        mishaps.cable_out_then_stop,
        mishaps.kill,
        mishaps.freeze,
    )
    for variant in ("", "smu", "decade", *DIGITISERS)
]


def experiment():
    plan = plan_on_bench(
        velocity_plan(CALIBRATION, "king", None),
        None,
        duration_s=16,
        rate_Hz=512,
        velocity_m_s=VELOCITY_M_S,
        turbulence_percent=TURBULENCE_PERCENT,
    )
    return VelocityExperiment(plan.setup())


class RecordJudge(Judge):
    def __init__(self, lab):
        super().__init__(lab, is_wire=True)
        lab.simulation.set(turbulence_percent=TURBULENCE_PERCENT)
        lab.on_event.append(self._audit_block)

    def _audit_block(self, event):
        if event.kind != "block_taken":
            return
        self.counts["blocks of samples"] += 1
        found = self.lab.live.history.good_values("air_velocity", event.data["start_s"], event.data["end_s"])
        unclipped = np.sort(found)[: len(found) - event.data.get("clipped", 0)]  # the others are warned of
        if len(errors := unclipped / self.lab.rack.plant.tunnel.delivered(VELOCITY_M_S) - 1):
            mean, worst = errors.mean(), np.abs(errors).max()
            is_long = event.data["end_s"] - event.data["start_s"] > 0.5  # or its mean is one gust's
            if (is_long and abs(mean) > MEAN_TOLERANCE) or worst > SAMPLE_TOLERANCE:
                self.fail(FALSE_VALUE, f"a block is {mean:+.1%} off, and a sample {worst:.1%}")

    def _audit_reading(self, channel, value, true):
        if not self.lab.rack.digitisers:  # their readings are means of scans, which the blocks hold
            super()._audit_reading(channel, value, true)
