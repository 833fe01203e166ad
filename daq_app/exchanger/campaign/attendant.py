"""Stays with the rig while a step is awaited: its samples, typed values and the operator's commands."""

import math
from collections.abc import Callable, Iterable

from daq_app.acquisition.run import Command, Run
from daq_app.bench.bench import Bench
from daq_app.exchanger.automatic.rig_outputs import RigOutputs
from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.plan import Plan, direction_knob
from daq_app.exchanger.campaign.typed import TypedChannels
from daq_app.exchanger.campaign.watch import Watch, timeout_s
from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS
from daq_app.exchanger.steady.detection import is_starved, state_event
from daq_app.physics.steady import Window
from drivers.roles import Request

TICK_S = 1.0
TYPED_END_INTERVAL_S, TYPED_OTHER_INTERVAL_S = 60.0, 600.0
TYPING_TIMEOUT_S = 300.0  # after this a state is logged with the old values, and marked
SHORTEST_AVERAGE_S = 5.0


class Attendant:
    def __init__(self, run: Run[Logbook], bench: Bench, plan: Plan) -> None:
        self._run, self._plan = run, plan
        timeouts, typed = {}, {}
        for name in plan.rig.units:
            if (station := run.station_of(name)) and station.interval_s is not None:
                timeouts[name] = timeout_s(station.interval_s)
            elif station:
                default_s = TYPED_END_INTERVAL_S if name in END_CHANNELS else TYPED_OTHER_INTERVAL_S
                typed[name] = station.due_after_s or default_s
                timeouts[name] = typed[name] + TYPING_TIMEOUT_S
        self.watch, self.typed = Watch(plan, run.recorder, timeouts), TypedChannels(run, typed)
        self.setting: int | None = None  # the one whose state is awaited
        self._steady: Window | None = None  # found, and not yet acted on
        self.skip_wanted = self._was_paused = False
        self._attended_s = run.clock.now()
        self.outputs = RigOutputs(run, bench, plan.rig, lambda: self.attend(ask_typed=False))

    def instruct(self, request: Request, is_needless: Callable[[], bool] = lambda: False) -> bool:
        """Keep watch until the operator confirms, which gives True, or until that is needless."""
        prompter = self._run.prompter
        number = prompter.post(request)
        try:
            while not prompter.is_answered(number):
                self.attend(ask_typed=False)
                if is_needless():
                    return False
            return True
        finally:
            prompter.withdraw(number)

    def begin_waiting(self, time_s: float) -> None:
        self.watch.catch_up()
        self.watch.disturb(time_s)
        self.typed.make_due([*FLOW_CHANNELS, *END_CHANNELS])
        self._steady = None

    def attend(self, ask_typed: bool = True) -> Window | None:
        """One tick, with what the operator has asked for. Returns a steady window, unless paused."""
        run = self._run
        if ask_typed and not run.paused:
            self.typed.ask_due()
        self._tick()
        window, self._steady = self._steady, None
        before_s, self._attended_s = self._attended_s, run.clock.now()
        has_stalled = run.stalled_since(before_s)
        heater_s = self.outputs.heater.changed_s if self.outputs.heater else -math.inf
        if has_stalled or heater_s >= before_s or (self._was_paused and not run.paused):
            self.watch.disturb(run.recorder.mark())
            window = None
        self._was_paused = run.paused
        while command := run.next_command():
            self.skip_wanted |= command.name == "skip"
            if command.name == "log":
                self.log(self.watch.detector.average(), forced=True)
            elif command.name == "corrected":
                self.watch.disturb(run.recorder.mark())
                window = None
            elif command.name in ("repeat", "direction"):
                self._await_anew(command)
                window = None
        return None if run.paused else window

    def _await_anew(self, command: Command) -> None:
        emit = self._run.recorder.emit
        if command.name == "repeat":
            logged_s = self._run.analysis.states[command.argument - 1].measurement.time_s
            text = f"State {command.argument} is taken again"
            event = emit("repeating", number=command.argument, logged_s=logged_s, text=text)
        else:
            self._run.prompter.assume(Request("valves", "", values=direction_knob(command.argument)))
            event = emit(
                "direction_set", flow=command.argument, text=f"Now in {DIRECTION_NAMES[command.argument]}"
            )
        self.begin_waiting(event.time_s)

    def _tick(self) -> None:
        if self._run.paused or self._run.recorder.snapshot.status.prompts:
            self._run.idle()  # or stepped time would race ahead of the operator
        self._run.sleep(TICK_S)
        self._steady = self.watch.catch_up() or self._steady

    def log(self, window: Window, forced: bool = False) -> None:
        detector = self.watch.detector
        is_steady = detector.status.steady and not is_starved(detector, self._run.recorder.snapshot.status)
        data = state_event(window, self.setting, not forced or is_steady, forced)
        if forced:  # just after a disturbance the detector's window is still empty
            data["end_s"] = self._run.recorder.mark()
            data["start_s"] = min(data["end_s"] - SHORTEST_AVERAGE_S, window.start_s)
        try:
            self.complete_typed(window, self._plan.rig.units)
        finally:  # a stop while a value is awaited does not lose the state
            self.watch.log(data)

    def complete_typed(self, window: Window, channels: Iterable[str]) -> None:
        """Ask for the typed channels that have no value in the window."""
        latest, clock = self.watch.latest, self._run.clock
        typed = [name for name in channels if name in self.typed.intervals_s]
        deadline_s = clock.now() + TYPING_TIMEOUT_S
        while lacking := [name for name in typed if latest.get(name, (-math.inf,))[0] < window.start_s]:
            if clock.now() > deadline_s:
                return
            self.typed.make_due(lacking)
            self.typed.ask_due()
            self._tick()

    def announce(self, activity: str) -> None:
        book = self._run.analysis
        self._run.announce(activity, done=len(book.finished), total=book.most_settings(self._plan))
