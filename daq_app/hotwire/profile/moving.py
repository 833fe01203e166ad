"""Moving the probe: to a planned position, or as the operator says. A fault takes the zero away."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from daq_app.acquisition.records import Stream
from daq_app.acquisition.run import Command, Run, RunFailed
from daq_app.bench.bench import Bench
from daq_app.hotwire.profile.analyser import TraverseState
from daq_app.hotwire.wire_bench import ATTEMPTS
from drivers.roles import Channel, InstrumentError, Request
from drivers.traverses.traverse import Refused

POSITION = Stream("traverse", (Channel("position", "mm"),))
POLL_S = 0.1
STALL_S, HOMING_S = 10.0, 300.0  # without progress
GRACE_POLLS = 3  # a controller may still say that it is idle just after it has accepted a move
NEAR_MM = 0.02
ZERO, WHERE, REVIEW = "zero", "position", "review"  # topics of the prompts during which one may jog
ALARM = "traverse"
SIGNAL_S = 600.0  # after the last jog, for which the wire stays heated
HEATED = Request(
    ZERO, "Jog or set the zero by the signal, and confirm to go on. Pause switches the wire off."
)


class Interrupted(Exception):
    """By a pause or by a fault of the traverse. The probe may be anywhere."""


class Mover:
    def __init__(
        self,
        run: Run[TraverseState],
        bench: Bench,
        origin: str,
        show_signal: Callable[[bool], None] | None = None,
    ) -> None:
        """`origin` is what positions count from, in words.

        `show_signal(True)` records a block of the heated wire, and `show_signal(False)` switches it off.
        """
        assert bench.traverse, "`check_bench` has passed"
        self._run, self._traverse, self._origin = run, bench.traverse, origin
        self._is_unattended = bench.simulation is not None and not run.prompter.attended
        self._is_at_start = not run.analysis.zeros  # the probe stands where a run begins
        self._faults = 0  # since the last point
        self.repeats: deque[int] = deque()  # the numbers of the points that are to be taken again
        self._show_signal, self._shown_until_s = show_signal, -math.inf
        run.recorder.declare(POSITION)

    @property
    def has_zero(self) -> bool:
        return self._traverse.has_zero

    def move(self, position_mm: float, in_pause: bool = False) -> float:
        """Returns the position that is read back. Raises Interrupted, or Refused."""
        with self._watching():
            with self._run.commanding(self._traverse):  # no move begins after Stop
                blind_s = self._traverse.start_move(position_mm)
            self._await_rest(position_mm, blind_s + STALL_S, in_pause)
            self._traverse.verify()  # before the halt, which accepts wherever it finds the probe
        return self._read_back()

    def verify(self) -> None:
        """Raises Interrupted unless the probe is still where it was."""
        with self._watching():
            self._run.recorder.add_row(POSITION.name, [self._traverse.position_mm()])

    def point_is_taken(self) -> None:
        """A jog that came too late for its pause is dropped."""
        self._faults = 0
        self._keep_only_repeats()

    def await_operator(self) -> None:
        """Until the run is not paused and the zero is set. Meanwhile the operator may jog."""
        if self._run.analysis.position_mm is not None and not self._traverse.by_hand:
            with suppress(Interrupted):  # a pause may have halted a move
                if self.has_zero:
                    self._read_back()
                else:
                    self._note_fault("The traverse did not confirm that it has halted.")
        while self._run.paused or not self.has_zero:
            if self.has_zero:
                self.serve(None, lambda: not self._run.paused)
            else:
                self._ask_for_zero()
            if self._wants_signal and self.has_zero:
                self.serve(HEATED, lambda: self._run.paused or not self.has_zero)

    def serve(self, request: Request | None, is_over: Callable[[], bool]) -> float | None:
        """Carry out the operator's commands, until the request is answered or `is_over`."""
        prompter = self._run.prompter
        prompt = prompter.post(request) if request else None
        try:
            while True:
                answer = None if prompt is None else prompter.poll(prompt)
                if command := self._run.next_command():  # it was given before that answer
                    self._obey(command)
                    is_free = not (self._run.paused or self._traverse.by_hand)  # of hands in the tunnel
                    if (
                        command.name == "jog"
                        and is_free
                        and request
                        and request.topic == ZERO
                        and self.has_zero
                    ):
                        self._begin_signal()
                elif answer is not None or is_over():
                    if answer is not None:
                        self._end_signal()
                    return answer
                else:
                    self._follow_signal()
                    self._run.idle()
        finally:
            if prompt is not None:
                prompter.withdraw(prompt)

    @property
    def _wants_signal(self) -> bool:
        return self._shown_until_s > self._run.clock.now() and not self._run.paused

    def _begin_signal(self) -> None:
        if self._show_signal:
            self._shown_until_s = self._run.clock.now() + SIGNAL_S

    def _follow_signal(self) -> None:
        if self._show_signal and self._wants_signal:
            with suppress(Interrupted):
                self._show_signal(True)
        else:
            self._end_signal()

    def _end_signal(self) -> None:
        if self._show_signal and math.isfinite(self._shown_until_s):
            self._shown_until_s = -math.inf
            self._show_signal(False)

    def _read_back(self) -> float:
        with self._watching():
            reached_mm = self._traverse.position_mm()
        self._run.recorder.add_row(POSITION.name, [reached_mm])
        self._run.recorder.emit("probe_moved", position_mm=reached_mm)
        return reached_mm

    def _ask_for_zero(self) -> None:
        """Once the probe has moved, a mere confirmation is no zero: the operator must say where it is."""
        reference_mm, asked_after = self._traverse.reference_mm, (self._is_at_start, self._faults)
        if self._is_at_start:
            text = f"Set the zero: confirm that the probe stands at {reference_mm:g} mm from {self._origin}."
            request = Request(ZERO, text, values={"position_mm": reference_mm})
        else:
            text = f"Nothing moves until the zero is set again. How far is the probe from {self._origin}?"
            request = Request(WHERE, text, "mm")

        def is_outdated() -> bool:
            return self.has_zero or asked_after != (self._is_at_start, self._faults)

        answer = self.serve(request, is_outdated)
        if answer is not None and not is_outdated():
            self._obey(Command("zero", answer if request.unit else None))
        elif answer is None and self.has_zero:
            text = "The zero is set. Jog and set it again if need be, and confirm to go on."
            self.serve(Request(ZERO, text), lambda: not self.has_zero)

    def _obey(self, command: Command) -> None:
        recorder = self._run.recorder
        try:
            match command.name:
                case "repeat":
                    self.repeats.append(command.argument)
                case "zero":
                    self._set_zero(
                        self._traverse.reference_mm if command.argument is None else command.argument
                    )
                case "jog":
                    self._jog(command.argument)
                case "signal" if not self._show_signal:
                    raise Refused("A wire that is fed by a current source stays off while it may be moved.")
                case "signal" if command.argument:
                    self._run.unpause()  # a pause keeps the wire off, so a prompt takes its place
                    self._begin_signal()
                case "signal":
                    self._end_signal()
                case "home":
                    self._home()
        except Refused as refusal:
            recorder.clear_alarm("refused")
            recorder.alarm("refused", "move_refused", str(refusal))
        except Interrupted:
            pass
        else:
            recorder.clear_alarm("refused")

    def _set_zero(self, here_mm: float) -> None:
        with self._watching():
            self._traverse.set_zero(here_mm)
        self._is_at_start = False
        self._run.recorder.emit("zero_set", position_mm=here_mm)
        self._run.recorder.clear_alarm(ALARM)

    def _jog(self, step_mm: float) -> None:
        self.move(self._read_back() + step_mm, self._run.paused)

    def _home(self) -> None:
        self._run.sleep(0.0)
        self._is_at_start = False
        self._run.recorder.emit("zero_lost", reason="Homing was asked for.")
        with self._watching():
            with self._run.commanding(self._traverse):
                self._traverse.start_homing()
            self._await_rest(math.nan, HOMING_S, self._run.paused)

    def _await_rest(self, target_mm: float, timeout_s: float, in_pause: bool) -> None:
        """A controller moves in wall time, even where a simulated tunnel runs faster."""
        run = self._run
        last_mm, changed_s, idle_polls = None, run.clock.wall(), 0
        while not self._traverse.by_hand and idle_polls < GRACE_POLLS:
            run.sleep(POLL_S * (run.clock.speed if idle_polls else 1))
            if run.paused and not in_pause:
                raise Interrupted
            motion = self._traverse.motion()
            if (
                not motion.moving
                and motion.position_mm is not None
                and abs(motion.position_mm - target_mm) < NEAR_MM
            ):
                return
            idle_polls = 0 if motion.moving else idle_polls + 1
            if motion.position_mm != last_mm:
                last_mm, changed_s = motion.position_mm, run.clock.wall()
            elif run.clock.wall() - changed_s > timeout_s:
                raise InstrumentError("The traverse does not report the end of its move.")

    @contextmanager
    def _watching(self) -> Iterator[None]:
        """On every way out, Stop included, the motion is halted before anything else is done."""
        try:
            try:
                yield
            finally:
                with suppress(InstrumentError):  # the zero is then lost, and the safe state tries again
                    self._traverse.make_safe()
        except Refused:
            raise
        except InstrumentError as error:
            self._traverse.give_up()
            self._note_fault(str(error))
            raise Interrupted from error

    def _note_fault(self, reason: str) -> None:
        recorder = self._run.recorder
        self._is_at_start, self._faults = False, self._faults + 1
        self._keep_only_repeats()
        self._end_signal()
        recorder.add_row(POSITION.name, [math.nan])
        recorder.emit("zero_lost", reason=reason)
        recorder.clear_alarm(ALARM)
        recorder.alarm(ALARM, "traverse_fault", reason)
        if self._is_unattended or self._faults == ATTEMPTS:
            raise RunFailed(f"{reason} Nothing more is moved. Check the traverse, and resume the run.")

    def _keep_only_repeats(self) -> None:
        while command := self._run.next_command():
            if command.name == "repeat":
                self.repeats.append(command.argument)
