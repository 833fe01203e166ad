"""The traverse, as the lab manual would put it."""

from contextlib import suppress

from daq_app.acquisition.prompts import Stopped
from daq_app.acquisition.run import Run, RunFailed
from daq_app.bench.bench import Bench
from daq_app.hotwire.profile.analyser import TraverseState
from daq_app.hotwire.profile.moving import REVIEW, Interrupted, Mover
from daq_app.hotwire.profile.plan import TraversePlan
from daq_app.hotwire.readings import InvalidReading
from daq_app.hotwire.settling_rules import LevelFlow
from daq_app.hotwire.wire_bench import ATTEMPTS, WireBench
from daq_app.hotwire.wire_signal import WireSignal
from drivers.roles import Request

SHOWING = "The wire is heated, and its signal shows"
GLANCE_S = 0.25  # of a stream, so that a jog need not wait
ORIGINS = {"boundary-layer": "the wall", "wake": "the middle of the wake"}
LOOK_OVER = Request(
    REVIEW, "All points are taken and the wire is off. Repeat or exclude points, then finish."
)


def _leave_to_the_mover() -> None:
    """It sits out every pause, as it takes the jogs."""
    raise Interrupted


class Traversing:
    def __init__(self, run: Run[TraverseState], bench: Bench, plan: TraversePlan) -> None:
        self._run, self._bench, self._plan = run, bench, plan
        self._wire = WireBench(run, bench, plan.bench.probe, LevelFlow(), _leave_to_the_mover)
        self._signal = WireSignal(self._wire, plan.record, plan.bench.rate_Hz)
        self._mover = Mover(
            run, bench, ORIGINS[plan.kind], None if self._wire.setter.current_fed else self._show_signal
        )

    def perform(self) -> None:
        run, plan = self._run, self._plan
        self._wire.prepare_at(plan.bench.overheat, plan.record.calibration)
        run.prompter.assume(Request(plan.kind, "Put the plate or the body into the tunnel."))
        if self._bench.simulation:
            self._bench.simulation.set(turbulence_percent=plan.bench.turbulence_percent)
        try:
            for position_mm in plan.positions_mm:
                if position_mm not in run.analysis.planned_mm:
                    self._take_point(position_mm)
                    self._take_repeats()
            self._announce("All points are taken")
            run.offer_review(self._review)
        finally:
            self._signal.rest()

    def _show_signal(self, is_on: bool) -> None:
        """The samples are recorded, and belong to no point."""
        wire, wanted = self._wire, self._plan.bench
        if not is_on:
            self._signal.rest()
            wire.standby()
            self._announce("Waiting for the operator")
        elif wire.held_ohm is None:
            self._announce(SHOWING)
            wire.take(wanted.velocity_m_s, wanted.overheat)
        else:
            with suppress(InvalidReading):  # it has raised an alarm, and the wire is heated anew
                self._signal.next_block(GLANCE_S)

    def _take_repeats(self) -> None:
        while self._mover.repeats:
            self._take_point(self._run.analysis.planned_mm[self._mover.repeats.popleft() - 1])

    def _review(self) -> None:
        while True:
            self._wire.rest()
            try:
                if self._mover.serve(LOOK_OVER, lambda: bool(self._mover.repeats)) is not None:
                    return
            except Stopped:
                return
            self._take_repeats()
            self._announce("All points are taken")

    def _take_point(self, planned_mm: float) -> None:
        """From its beginning again after a pause, or after a fault of the traverse."""
        while True:
            self._await_operator()
            with suppress(Interrupted):
                if self._wire.setter.current_fed:  # it would burn in the slower air that it may come to
                    self._wire.standby()
                self._announce(f"Moving the probe to {planned_mm:g} mm")
                position_mm = self._mover.move(planned_mm)
                self._announce(activity := f"Measuring at {position_mm:g} mm")
                self._run.sleep(self._plan.settling_s)
                self._dwell(activity)
                self._run.recorder.emit("position_taken", planned_mm=planned_mm, position_mm=position_mm)
                self._mover.point_is_taken()
                return

    def _await_operator(self) -> None:
        if self._run.paused or not self._mover.has_zero:
            self._wire.standby()  # hands may go into the tunnel
            self._announce("Waiting for the operator")
            self._mover.await_operator()
            assert self._bench.traverse
            for position_mm in self._plan.positions_mm:  # the zero decides what the traverse can reach
                self._bench.traverse.check(position_mm)

    def _dwell(self, activity: str) -> None:
        run, wire, wanted, faults = self._run, self._wire, self._plan.bench, 0
        run.recorder.emit("point_begun")
        try:
            while not self._is_long_enough(run.analysis):
                if run.paused:
                    raise Interrupted
                if wire.held_ohm is None:
                    self._announce("Waiting for the wire and the flow")
                    wire.take(wanted.velocity_m_s, wanted.overheat)
                    self._announce(activity)
                try:
                    block = self._signal.next_block(wanted.duration_s - run.analysis.dwell.measured_s)
                except InvalidReading as invalid:
                    if (faults := faults + 1) == ATTEMPTS:
                        raise RunFailed(f"A block of samples failed {faults} times: {invalid}") from invalid
                else:
                    self._mover.verify()
                    run.recorder.emit("block_taken", **block.facts)
                    faults = 0
        finally:
            self._signal.rest()

    def _is_long_enough(self, state: TraverseState) -> bool:
        plan, measured_s = self._plan, state.dwell.measured_s
        is_certain = measured_s >= plan.shortest_s and state.dwell_percent <= plan.uncertainty_percent
        return is_certain or measured_s >= plan.bench.duration_s

    def _announce(self, activity: str) -> None:
        done, total = len(set(self._run.analysis.planned_mm)), len(self._plan.positions_mm)
        self._run.announce(activity, done=done, total=total)
