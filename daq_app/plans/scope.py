"""Looking at the wire's signal."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from daq_app.hotwire.tunnel_runs import DEFAULT_OVERHEAT, SIMULATED_VELOCITY_M_S, is_simulated, mounted_probe
from daq_app.hotwire.velocity.plan import BenchPlan, RecordPlan
from daq_app.hotwire.velocity.procedure import DEFAULT_RATE_HZ, DEFAULT_TURBULENCE_PERCENT, plan_on_bench
from daq_app.plans.flow import Velocity
from daq_app.plans.options import RunOptions
from daq_app.plans.plan import Plan
from daq_app.plans.wire import MOUNTED_PROBE, PREPARING_S

if TYPE_CHECKING:
    from daq_app.hotwire.scope.experiment import ScopeExperiment

_VELOCITY = Velocity.kinds()


class Scope(Plan):
    """`cta scope`: show the heated wire's voltage and its spectrum, with no calibration needed."""

    probe: Annotated[str | Path | None, MOUNTED_PROBE] = None
    overheat: Annotated[
        float | None,
        replace(
            _VELOCITY["overheat"],
            help=f"The ratio N; by default {DEFAULT_OVERHEAT:g}, or the calibration's.",
            empty=f"{DEFAULT_OVERHEAT:g}, or as calibrated",
        ),
    ] = None
    velocity: Annotated[float | None, _VELOCITY["velocity"]] = None
    rate: Annotated[float, _VELOCITY["rate"]] = DEFAULT_RATE_HZ
    duration: Annotated[
        float, replace(_VELOCITY["duration"], help="Seconds after which it ends by itself.")
    ] = 600.0
    calibration: Annotated[
        str | Path | None,
        replace(
            _VELOCITY["calibration"],
            help="To show the velocity too.",
            empty="Optional: to show the velocity too",
        ),
    ] = None

    def experiment(self, options: RunOptions) -> "ScopeExperiment":
        from daq_app.hotwire.scope.experiment import ScopeExperiment
        from daq_app.hotwire.velocity.log import velocity_plan

        if self.calibration:
            record = velocity_plan(Path(self.calibration), "king", None)
            wanted = self.duration, self.rate or None, self.velocity
            return ScopeExperiment(
                plan_on_bench(record, options.bench, self.probe, self.overheat, *wanted).setup()
            )
        is_left_alone = self.velocity is None
        bench = BenchPlan(
            probe=mounted_probe(self.probe, options.bench),
            overheat=DEFAULT_OVERHEAT if self.overheat is None else self.overheat,
            duration_s=self.duration,
            rate_Hz=self.rate or None,
            velocity_m_s=SIMULATED_VELOCITY_M_S
            if is_left_alone and is_simulated(options.bench)
            else self.velocity,
            turbulence_percent=DEFAULT_TURBULENCE_PERCENT,
        )
        return ScopeExperiment(RecordPlan(bench=bench).setup())

    def estimated_s(self, options: RunOptions) -> float:
        return PREPARING_S + self.duration
