"""Alternates two overheat ratios for as long as the plan says."""

from daq_app.acquisition.run import Run
from daq_app.bench.bench import Bench
from daq_app.hotwire.settling_rules import Alternating
from daq_app.hotwire.track.analyser import TrackState
from daq_app.hotwire.track.plan import TrackPlan
from daq_app.hotwire.tunnel_runs import (
    SIMULATED_VELOCITY_M_S,
    announce_time,
)
from daq_app.hotwire.wire_bench import WireBench

FEWEST_READINGS = 4
SHORTEST_READING_S = 0.5  # stepped time stands still while a current is typed


def run_track(run: Run[TrackState], bench: Bench, plan: TrackPlan) -> None:
    def unpaused_s() -> float:
        return run.clock.now() - wire.paused_s

    wire = WireBench(run, bench, plan.probe, Alternating())
    wire.prepare(plan.overheats, plan.measure_cold_resistance)
    origin_s = unpaused_s() - run.analysis.elapsed_s
    while (began_s := unpaused_s() - origin_s) < plan.duration_s or run.analysis.readings < FEWEST_READINGS:
        overheat = plan.overheats[run.analysis.readings % 2]
        announce_time(run, f"Alternating two overheat ratios; now N = {overheat:g}", began_s, plan.duration_s)
        window = wire.take(_velocity(run.analysis, plan, began_s, bench.simulation is not None), overheat)
        run.sleep(max(origin_s + began_s + SHORTEST_READING_S - unpaused_s(), 0.0))
        if not run.analysis.readings:
            origin_s = unpaused_s()  # the fan's start does not count
        run.recorder.emit("reading_taken", elapsed_s=unpaused_s() - origin_s, **window)
    announce_time(run, "The time is up", began_s, plan.duration_s)


def _velocity(state: TrackState, plan: TrackPlan, elapsed_s: float, simulated: bool) -> float | None:
    wishes = (
        state.chosen_velocity_m_s,
        plan.velocity_at(elapsed_s),
        SIMULATED_VELOCITY_M_S if simulated else None,
    )
    return next((velocity for velocity in wishes if velocity is not None), None)
