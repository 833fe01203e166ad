"""The engine: connects a bench, runs a procedure on it, and leaves it safe on every way out."""

import threading
import traceback
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any, Generic, TypeVar

from daq_app.acquisition.air_screen import AIR, AirValidator
from daq_app.acquisition.analysis import State
from daq_app.acquisition.clock import Clock, Task
from daq_app.acquisition.output_watch import OutputWatch
from daq_app.acquisition.polling import Poller, Validator, back_off, reconnect
from daq_app.acquisition.prompts import OperatorPrompts, Stopped, Unanswered
from daq_app.acquisition.recorder import Recorder, StorageError
from daq_app.acquisition.safe_state import SafeState, actuators, connect_all
from daq_app.acquisition.stalls import StallWatch
from daq_app.acquisition.status import UNSAFE, Phase
from daq_app.problems import InputError, LabWarning, role_name
from drivers.roles import Instrument, InstrumentError, Sensor, SetPointOutput, Station, WireBroken

T = TypeVar("T")
COMMAND_ATTEMPTS = 8  # with back-off, about 35 s
IDLE_S = 0.05


class RunFailed(Exception):
    """Raised by a procedure that cannot go on. The message tells the operator why."""


@dataclass(frozen=True)
class Command:
    """Something that the operator asks of the procedure, such as "repeat" or "log_now"."""

    name: str
    argument: Any = None


class Run(Generic[State]):
    def __init__(
        self, recorder: Recorder[State], clock: Clock, prompter: OperatorPrompts, in_window: bool = False
    ) -> None:
        self.recorder, self.clock, self.prompter = recorder, clock, prompter
        self._in_window = in_window
        self.was_stopped = False  # from outside, or by a failure; monitoring then still counts as finished
        self.started = False  # every instrument has connected
        self.validators: dict[str, Validator] = {}  # by channel; each reading passes its own
        # For a bench that is held over several runs.
        self.keeps_on = False  # if it finishes, baths and pumps stay on for the next
        self.left_on: tuple[str, ...] = ()  # their roles, once it has
        self.connected: Mapping[str, str] = {}  # the identities of what the run before left connected
        self.handed_over: dict[str, Any] = {}  # what holds for as long as they stay on
        self.at_the_end = ExitStack()  # closed once the bench is safe
        self._stalls = StallWatch(recorder, clock)
        self._stopping = threading.Event()
        self._commands: deque[Command] = deque()
        self._stations: Sequence[Station] = ()
        self._reached: list[Station] = []
        self._safe_state = SafeState(())
        self._pollers: dict[str, Poller] = {}
        self._failure: Exception | None = None

    # For the window and the terminal, from any thread.

    def pause(self) -> None:
        if self.recorder.latest.status.phase == "running":
            self.recorder.emit("paused")

    def unpause(self) -> None:
        if self.paused:
            self.recorder.emit("unpaused")

    def stop(self) -> None:
        """Switch the outputs off now, whatever the procedure is doing. It never waits."""
        self.was_stopped |= not self.stopping
        self._end(spared=())

    def fail(self, error: Exception) -> None:
        """End the run with this error, unless it is ending already."""
        if not self.stopping:
            self._failure = error
            self.stop()

    def add_note(self, text: str) -> None:
        if text.strip():
            self.recorder.emit("note", text=text.strip())

    def send(self, name: str, argument: Any = None) -> None:
        self._commands.append(Command(name, argument))

    @property
    def stopping(self) -> bool:
        return self._stopping.is_set()

    # For procedures.

    @property
    def analysis(self) -> State:
        return self.recorder.latest.analysis

    @property
    def paused(self) -> bool:
        """Sampling goes on during a pause; the procedure decides what else it means."""
        return self.recorder.latest.status.phase == "paused"

    def announce(self, activity: str, **progress: int) -> None:
        """Say in words what is going on, and optionally `done` of `total` steps."""
        self.recorder.emit("activity", activity=activity, **progress)

    def sleep(self, seconds: float) -> None:
        self.clock.sleep(seconds, self._stopping)
        self.check()

    def idle(self) -> None:
        """Wait a moment for the operator, without letting stepped time race ahead."""
        self._stopping.wait(IDLE_S)
        self.check()

    def stalled_since(self, time_s: float) -> bool:
        """Whether the program has stood still since then. What spans a stall is no measurement."""
        return self._stalls.since(time_s)

    def offer_review(self, review: Callable[[], None]) -> None:
        """A last step for looking the results over, which only a window has the means for."""
        if self._in_window:
            review()

    def next_command(self) -> Command | None:
        return self._commands.popleft() if self._commands else None

    def station_of(self, channel: str) -> Station | None:
        return self._pollers[channel].station if channel in self._pollers else None

    def read_now(self, channel: str) -> None:
        """Record a fresh row from the channel's sensor; a typed one prompts for it."""
        self._pollers[channel].poll()

    def command(self, instrument: Instrument, action: Callable[[], T]) -> T:
        """Do something with an instrument, reconnecting and trying again if it fails."""
        role = next((s.role for s in self._stations if s.instrument is instrument), "instrument")
        delays, failures = back_off(), 0
        while True:
            try:
                with self.commanding(instrument):
                    if failures:
                        reconnect(instrument)
                    result = action()
            except InstrumentError as error:
                failures += 1
                if isinstance(error, WireBroken) or failures == COMMAND_ATTEMPTS:
                    raise
                self.recorder.alarm(f"command {role}", "instrument", f"{role_name(role)}: {error}")
                self.sleep(next(delays))
            else:
                self.recorder.clear_alarm(f"command {role}")
                return result

    @contextmanager
    def commanding(self, instrument: Instrument) -> Iterator[None]:
        """Around whatever may switch an output on. Nothing does so once the safe state has begun."""
        with self._safe_state.gate(instrument):
            self.check()
            yield

    def set_output(self, name: str, value: float) -> float:
        """Give a bath, a pump or the like its set-point. Returns the value that was really set."""
        instrument = checked_output(self._stations, name, value).instrument
        assert isinstance(instrument, SetPointOutput), (
            "the wire, the fan and the traverse have their own steps"
        )
        taken = self.command(instrument, lambda: instrument.set(value))
        self.recorder.emit("output_set", output=name, value=taken)
        return taken

    def repeat(self, task: Task) -> None:
        """Run a task by the clock until the run ends. If it raises, the run fails."""

        def watched() -> float:
            with self.failing_on_error():
                return task()
            return 1.0

        self.clock.repeat(watched)

    @contextmanager
    def failing_on_error(self) -> Iterator[None]:
        """Around the work of any other thread, so that none dies unnoticed."""
        try:
            yield
        except (Exception, SystemExit) as error:  # noqa: BLE001 - recorded as the run's outcome
            self.fail(error if isinstance(error, Exception) else RuntimeError(repr(error)))

    # The run itself.

    def execute(self, stations: Sequence[Station], procedure: Callable[[], None]) -> None:
        """Never raises for a failed run: the outcome is the last event and the snapshot's status."""
        self._stations, self._safe_state = stations, SafeState(stations, self.prompter.outlast_stop)
        self.clock.begin()
        phase: Phase = "failed"
        with self.recorder.committing(self.fail), self.at_the_end:
            try:
                phase, message, trace = self._outcome(partial(self._perform, procedure))
            finally:
                safe = self._shut_down(phase == "finished" and self.keeps_on and not self.recorder.failure)
        if failure := self.recorder.failure:
            self.recorder.alarm("storage", "storage", _explained(failure))
            if phase == "finished":
                phase, message = "failed", _explained(failure)
        if not safe and phase == "finished":
            phase, message = "failed", "The run is done, but the bench was not confirmed safe."
        elif safe and actuators(stations) and not self.left_on:
            message += " The bench is in standby."
        self.recorder.emit("ended", phase=phase, message=message, traceback=trace)
        self.recorder.flush()

    def _perform(self, procedure: Callable[[], None]) -> None:
        faults = []
        known = [(each, self.connected[each.role]) for each in self._stations if each.role in self.connected]
        fresh = [station for station in self._stations if station.role not in self.connected]
        for station, answer in chain(
            known, connect_all(fresh)
        ):  # on past a fault: the rest must be made safe
            if isinstance(answer, InstrumentError):
                faults.append(f"{role_name(station.role)}: {answer}")
            else:
                self._reached.append(station)
                self.recorder.emit("connected", role=station.role, identity=answer)
                for words in getattr(getattr(station.instrument, "driver", None), "warnings", ()):
                    self.recorder.warn(
                        LabWarning("instrument_setting", f"{role_name(station.role)}: {words}")
                    )
        if faults:
            raise RunFailed(" ".join(faults))
        self.started = True
        self.repeat(self._stalls.beat)
        self.repeat(self.recorder.watch_delay)
        for station in self._stations:
            if isinstance(station.instrument, Sensor):
                self._add_sensor(Poller(station, station.instrument, self.recorder, self.validators))
            elif isinstance(station.instrument, SetPointOutput):
                self.repeat(OutputWatch(station.role, station.instrument, self._verify, self.recorder).look)
        procedure()

    def _verify(self, output: SetPointOutput, afresh: bool) -> None:
        with self.commanding(output):
            if afresh:
                reconnect(output)
            output.verify()

    def _add_sensor(self, poller: Poller) -> None:
        self._pollers |= {channel.name: poller for channel in poller.stream.channels}
        if self._pollers.get(AIR) is poller:
            self.validators[AIR] = AirValidator(self.clock.now, typed=poller.station.interval_s is None)
        if poller.station.interval_s is not None:
            self.repeat(poller.poll)

    def _outcome(self, work: Callable[[], None]) -> tuple[Phase, str, str | None]:
        try:
            work()
        except (Exception, KeyboardInterrupt, SystemExit) as raised:  # noqa: BLE001 - recorded, and shown
            error = self._failure or raised
        else:
            if self._failure is None:
                return "finished", "Finished.", None
            error = self._failure
        if isinstance(error, Stopped | KeyboardInterrupt | SystemExit):
            return "stopped", "Stopped.", None
        return "failed", _explained(error), "".join(traceback.format_exception(error))

    def _end(self, spared: Collection[str]) -> None:
        if not self.stopping:
            self.left_on = tuple(spared)
        self._stopping.set()
        if self.started:  # until then nothing was switched on, and the links belong to the connecting thread
            self._safe_state.begin(self._reached, self.left_on)
        self.recorder.hurry()
        self.prompter.stop()
        for station in self._stations if not self.left_on else ():  # a digitiser cuts its waits short
            getattr(station.instrument, "hurry", lambda: None)()

    def _shut_down(self, keep_on: bool) -> bool:
        outputs = (each for each in self._stations if isinstance(each.instrument, SetPointOutput))
        self._end(
            [
                each.role
                for each in outputs
                if keep_on and getattr(each.instrument, "set_point", None) is not None
            ]
        )
        self._safe_state.begin(self._reached)
        self.clock.stop_tasks()
        safe = True
        for role, by_hand in self._safe_state.outcome():
            if by_hand:
                safe = False
                self.recorder.alarm(f"{UNSAFE} {role}", UNSAFE, by_hand)
            else:
                self.recorder.emit("made_safe", role=role)
        self.clock.join_tasks()
        for station in self._stations if not self.left_on else ():
            station.instrument.close()
        return safe

    def check(self) -> None:
        """Raises Stopped once the run is to end."""
        if self.stopping:
            raise Stopped


def checked_output(stations: Sequence[Station], name: str, value: float | None) -> Station:
    """The station of the output with this name. Raises InputError unless the value is within its limits."""
    outputs = {station.output.name: (station, station.output) for station in stations if station.output}
    if name not in outputs:
        raise InputError(f"This bench has no output “{name}”. It has {', '.join(outputs) or 'none'}.")
    station, output = outputs[name]
    low, high = output.limits
    if value is not None and not (low <= value <= high or value == output.safe_value):
        raise InputError(
            f"{name}: {value:g} is outside its limits, {f'{low:g} to {high:g} {output.unit}'.strip()}."
        )
    return station


def _explained(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "The computer has run out of memory. Close other programs, and resume the session."
    expected = isinstance(error, RunFailed | InstrumentError | InputError | StorageError | Unanswered)
    return str(error) if expected else f"HeatBench has a fault here ({error!r}). Please report it."
