"""The sweep, as the lab manual would put it."""

from daq_app.acquisition.prompts import Stopped
from daq_app.acquisition.run import Run
from daq_app.bench.bench import Bench
from daq_app.hotwire.pitot_tube import PitotTube
from daq_app.hotwire.settling_rules import Steady
from daq_app.hotwire.sweep.analyser import SweepState
from daq_app.hotwire.sweep.plan import SweepPlan
from daq_app.hotwire.wire_bench import WireBench
from drivers.roles import Request

REVIEW = Request("review", "All points are taken and the wire is off. Repeat or exclude points, then finish.")


def run_sweep(run: Run[SweepState], bench: Bench, plan: SweepPlan) -> None:
    wire = WireBench(run, bench, plan.probe, Steady(plan.settling_percent / 100))
    wire.prepare(plan.overheats, plan.measure_cold_resistance)
    tube = PitotTube(wire, plan.pitot)
    for velocity, overheat in plan.steps:
        if (velocity, overheat) not in run.analysis.steps:
            _take_point(run, tube, plan, velocity, overheat)
            if overheat == plan.overheats[-1]:
                wire.read_typed_air_temperature()
                run.recorder.emit("sweep_done", velocity_m_s=velocity)
            _take_repeats(run, tube, plan)
    run.announce("All points are taken", done=len(plan.steps), total=len(plan.steps))
    run.offer_review(lambda: _review(run, tube, plan))


def _take_point(
    run: Run[SweepState], tube: PitotTube, plan: SweepPlan, velocity: float, overheat: float
) -> None:
    activity = f"{velocity:g} m/s, N = {overheat:g}: waiting for the current to settle"
    run.announce(activity, done=len(set(run.analysis.steps)), total=len(plan.steps))
    run.recorder.emit("point_taken", **tube.read(tube.wire.take(velocity, overheat)))


def _take_repeats(run: Run[SweepState], tube: PitotTube, plan: SweepPlan) -> None:
    while command := run.next_command():
        _take_point(run, tube, plan, *run.analysis.steps[command.argument - 1])


def _review(run: Run[SweepState], tube: PitotTube, plan: SweepPlan) -> None:
    """An odd point often shows only when all are there, so the session stays open until it is finished."""
    while True:
        tube.wire.rest()
        prompt = run.prompter.post(REVIEW)
        try:
            while not (command := run.next_command()):
                if run.prompter.is_answered(prompt):
                    return
                run.idle()
        except Stopped:
            return
        finally:
            run.prompter.withdraw(prompt)
        _take_point(run, tube, plan, *run.analysis.steps[command.argument - 1])
        run.announce("All points are taken")
