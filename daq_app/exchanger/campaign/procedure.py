"""A run on the rig, as the manual has it: start-up, zeroing, the campaign or monitoring, shut-down."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

from daq_app.acquisition.prompts import Stopped
from daq_app.acquisition.run import Command, Run
from daq_app.bench.bench import Bench
from daq_app.exchanger.automatic.rig_outputs import RigOutputs
from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.choosing import choose
from daq_app.exchanger.campaign.plan import SHUT_DOWN, ZEROING, Plan, Setting, Step, direction_knob
from daq_app.exchanger.campaign.typed import TypedChannels
from daq_app.exchanger.campaign.watch import Watch, timeout_s
from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.fit.advice import next_setting
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, spoken
from daq_app.exchanger.steady.detection import is_starved, state_event
from daq_app.physics.steady import Window
from daq_app.problems import LabWarning
from drivers.roles import Request

TICK_S = 1.0
TYPED_END_INTERVAL_S, TYPED_OTHER_INTERVAL_S = 60.0, 600.0
TYPING_TIMEOUT_S = 300.0  # after this a state is logged with the old values, and marked
SHORTEST_AVERAGE_S = 5.0
ISOTHERMAL_SPREAD_K = 2.0
CONFIRMING_S = 15.0  # for a flow meter to show that a step of a checklist was done
VALVES_WITHIN, VALVES_HELD_S = 0.03, 5.0


class Procedure:
    """Does whatever the logbook still lacks, so it resumes a run as well as it starts one."""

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
        self._watch, self._typed = Watch(plan, run.recorder, timeouts), TypedChannels(run, typed)
        self._setting: int | None = None  # the one whose state is awaited
        self._steady: Window | None = None  # found, and not yet acted on
        self._skip_wanted = self._was_paused = False
        self._attended_s = run.clock.now()
        self._outputs = RigOutputs(run, bench, plan.rig, lambda: self._attend(ask_typed=False))
        self._automatic_steps = plan.automatic_steps(self._outputs.names)

    def perform(self) -> None:
        self._run.recorder.emit(
            "watching", typed=list(self._typed.intervals_s), automatic=sorted(self._outputs.names)
        )
        try:
            if not self._run.analysis.shutting_down:
                self._start_up()
                self._watch.running = True
                (self._campaign if self._plan.campaign else self._monitor)()
                self._watch.running = False
            if self._plan.campaign and not self._stays_warm:
                self._work_through("Shut-down", self._plan.shut_down_steps)
        finally:
            self._typed.close()

    @property
    def _stays_warm(self) -> bool:
        """For the next run of a queue."""
        return self._run.keeps_on and self._outputs.is_heating

    def _start_up(self) -> None:
        run, plan, steps = self._run, self._plan, self._plan.start_up_steps
        if self._outputs.is_heating:
            self._take_over_warm()
            return
        done = [step for step in steps if step.key in run.analysis.checked or not plan.start_up]
        knobs = {knob: value for step in done for knob, value in step.knobs.items()}
        knobs |= plan.rig.constant_flows | direction_knob(run.analysis.flow)
        self._outputs.note_hand_heater(may_be_on="heater" in knobs)
        if not plan.start_up or (done and self._outputs.sets_itself):
            run.prompter.assume(Request("checklist", "", values=knobs))
        elif done:
            text = "The run was interrupted. Check that the ticked steps of the start-up still hold."
            self._instruct(Request("checklist", text, values=knobs))
        if plan.start_up:
            self._work_through("Start-up", steps)
            if not plan.campaign:
                self._start_pumps()
                self._outputs.heat(plan.temperatures_C[0])

    def _take_over_warm(self) -> None:
        """From the run before, with its zeroing."""
        emit, offsets = self._run.recorder.emit, self._run.handed_over.get("offsets_K")
        for step in self._plan.start_up_steps if self._plan.start_up else ():
            if step is not ZEROING:
                emit("checked", step=step.key, text=f"Done in the run before: {step.text}")
            elif not offsets:
                emit(
                    "zeroing_skipped",
                    reason="No zeroing, as the run before left the rig warm. So k is less certain.",
                )
        if offsets and self._plan.zeroing:
            emit("zeroed", start_s=0.0, end_s=0.0, offsets_K=offsets, text="Zeroed as in the run before")

    def _start_pumps(self) -> None:
        if self._outputs.flows:
            self._announce("Starting the pumps")
            self._outputs.reach(Setting(*self._plan.rig.campaign.settings[0]).flows)

    def _work_through(self, title: str, steps: Iterable[Step]) -> None:
        for step in steps:
            if step.key in self._run.analysis.checked:
                continue
            if step is ZEROING or step.knobs.get("heater"):
                self._start_pumps()
            if step is ZEROING:
                self._zero()
            else:
                self._announce(title)
                self._do(step, f"{title}: {step.text}.")

    def _do(self, step: Step, text: str, is_needless: Callable[[], bool] = lambda: False) -> None:
        """A step of a checklist, by the bench's outputs or by the operator."""
        outputs, heats, is_automatic = (
            self._outputs,
            step.knobs.get("heater"),
            step.key in self._automatic_steps,
        )
        if not is_automatic:
            text += self._typed.on_the_scales(step.knobs)
        request = Request("checklist", text, values=step.knobs)
        if heats:
            outputs.note_hand_heater(may_be_on=True)
        elif step in self._plan.shut_down_steps:  # whatever a lab's list says, the heater goes first
            outputs.stop_heater()
        if is_automatic:
            self._run.prompter.assume(request)
        elif not self._instruct(request, is_needless):
            return
        elif warning := self._belied(step):
            self._instruct(replace(request, text=f"{warning} {text} Confirm again to go on."))
            if warning := self._belied(step):
                self._run.recorder.warn(
                    LabWarning("step_unconfirmed", f"“{step.text}” was confirmed. {warning}")
                )
        if heats == 0:
            outputs.note_hand_heater(may_be_on=False)
        if step.knobs.get("pumps") == 0 and (heats == 0 or SHUT_DOWN[0].key in self._run.analysis.checked):
            outputs.stop_pumps()
        how = "Not asked for, as the bench has outputs" if is_automatic else "Done"
        said = {"text": f"{how}: {step.text}"} if step.text else {}
        self._run.recorder.emit("checked", step=step.key, **said)

    def _belied(self, step: Step) -> str:
        """What the flow meters say against a step, once they have had time to follow."""
        rig, latest, clock = self._plan.rig, self._watch.latest, self._run.clock
        unread = {*self._typed.intervals_s, *self._outputs.names}
        read = [name for name in step.flows if self._run.station_of(name) and name not in unread]
        should_flow, deadline_s = step.knobs.get("pumps") != 0, clock.now() + CONFIRMING_S

        def agrees(name: str) -> bool:
            return name in latest and (latest[name][1] > rig.alarms.least_flow_l_h) == should_flow

        while not all(map(agrees, read)) and clock.now() < deadline_s:
            self._attend(ask_typed=False)
        wrong = [name for name in read if name in latest and not agrees(name)]
        shown = (f"the {rig.named(name)} reads {rig.shown_flow.reading(latest[name][1])}" for name in wrong)
        return f"But {' and '.join(shown)}." if wrong else ""

    def _zero(self) -> None:
        self._announce("Zeroing the thermometers: leave the heaters off and the tap water closed")
        self._begin_waiting(self._run.recorder.mark())
        window, self._skip_wanted = None, False
        while window is None:
            window = self._attend()
            if reason := "You skipped the zeroing." if self._skip_wanted else self._not_isothermal():
                consequence = "The thermometers keep their offsets, so k is less certain."
                self._run.recorder.emit("zeroing_skipped", reason=f"{reason} {consequence}")
                return
        self._complete_typed(window, self._plan.rig.thermometers)
        self._run.recorder.emit(
            "zeroed", start_s=window.start_s, end_s=window.end_s, text="Thermometers zeroed"
        )
        self._run.handed_over["offsets_K"] = self._run.analysis.offsets_K

    def _not_isothermal(self) -> str:
        latest = self._watch.latest
        readings = sorted((latest[name][1], name) for name in self._plan.rig.thermometers if name in latest)
        if not readings or (spread := readings[-1][0] - readings[0][0]) <= ISOTHERMAL_SPREAD_K:
            return ""
        warmest, coolest = spoken(readings[-1][1]), spoken(readings[0][1])
        return f"No zeroing, as the rig was not isothermal: {warmest} was {spread:.1f} K above {coolest}."

    def _campaign(self) -> None:
        while not self._run.analysis.shutting_down:
            if (setting := self._run.analysis.next_setting(self._plan)) is None:
                if self._plan.film_u95_percent and not self._run.analysis.choosing_ended:
                    kind, data = choose(self._plan, self._run.analysis)
                    self._run.recorder.emit(kind, **data)
                    continue
                if self._stays_warm:
                    return
                self._offer_shut_down()
            else:
                self._skip_wanted, self._watch.running = False, True
                self._set_valves(setting)
                self._await_state(setting)

    def _offer_shut_down(self) -> None:
        """An odd state often shows only when all are there, so more may be added while the heaters are on."""
        run, plan, step = self._run, self._plan, self._plan.shut_down_steps[0]
        self._watch.running, text = False, f"Shut-down: {step.text}."
        if run.analysis.choosing_ended:
            text = f"{run.analysis.choosing_ended['text']} {text}"
        elif run.prompter.attended and (advice := next_setting(plan.rig, run.analysis.states)):
            text += f" Or first add a setting. {advice.words}"
        self._announce("Shut-down")
        self._do(step, text, lambda: run.analysis.next_setting(plan) is not None)

    def _set_valves(self, index: int) -> None:
        """The bench sets what it has outputs for, and the operator the rest."""
        run, book, outputs = self._run, self._run.analysis, self._outputs
        settings = book.settings(self._plan)
        setting = settings[index]
        verb = "Setting the rig" if outputs.sets_itself else "Turning the valves"
        self._announce(
            f"{verb} to setting {index + 1} of "
            f"{'at most ' * book.is_choosing(self._plan)}{book.most_settings(self._plan)}"
        )
        before = settings[index - 1]._replace(flow=book.flow) if index else None
        reconnect = setting.flow != book.flow
        if reconnect and outputs.heater:  # nobody opens a hose on a running rig
            outputs.stop_heater()
            outputs.stop_pumps()
        self._ask_for(setting, before, reconnect)
        if self._skip_wanted:
            return
        self._watch.running = self._watch.running and not outputs.flows  # a pump at rest is no alarm yet
        outputs.reach(setting.flows)
        outputs.heat(self._plan.temperatures_C[0] if setting.heater_C is None else setting.heater_C)
        self._watch.running = True
        text = f"Valves at {setting.words(self._plan.rig.shown_flow)}"
        text += f", {DIRECTION_NAMES[setting.flow]}" if setting.flow else ""
        text += "" if setting.heater_C is None else f", heater at {setting.heater_C:g} °C"
        self._begin_waiting(
            run.recorder.emit("valves_set", setting=index, flow=setting.flow, text=text).time_s
        )
        leave = "Waiting" if outputs.sets_itself else "Leave the valves alone"
        self._announce(f"{leave} until setting {index + 1} is steady")

    def _ask_for(self, setting: Setting, before: Setting | None, reconnect: bool) -> None:
        """The rotameters confirm valves, but only the operator can confirm hoses and a heater's dial."""
        run, automatic = self._run, self._outputs.names
        knobs = setting.flows | direction_knob(setting.flow)
        turns_dial = bool(before and setting.heater_C != before.heater_C and not self._outputs.heater)
        if setting.heater_C is not None:
            knobs["heater_C"] = setting.heater_C
        if automatic and not (reconnect or turns_dial or self._valves):
            return
        words = self._plan.valve_words(setting, before, automatic) + self._typed.on_the_scales(setting.flows)
        request = Request("valves", words, values=knobs)
        astray_s = run.clock.now()

        def is_needless() -> bool:
            nonlocal astray_s
            if reconnect or turns_dial or not self._flows_are_at(request):
                astray_s = run.clock.now()
            return self._skip_wanted or run.clock.now() >= astray_s + VALVES_HELD_S

        self._instruct(request, is_needless)

    @property
    def _valves(self) -> list[str]:
        """The flows that the operator sets."""
        return [
            name
            for name in FLOW_CHANNELS
            if name not in (*self._plan.rig.constant_flows, *self._outputs.names)
        ]

    def _await_state(self, setting: int) -> None:
        run, self._setting = self._run, setting
        while setting not in run.analysis.finished:
            if self._skip_wanted:
                run.recorder.emit("setting_skipped", setting=setting, text=f"Setting {setting + 1} skipped")
            elif (window := self._attend()) and setting not in run.analysis.finished:
                if is_starved(self._watch.detector, run.recorder.snapshot.status):  # an alarm says why
                    self._watch.disturb(window.end_s)
                else:
                    self._log(window)
        self._setting = None

    def _monitor(self) -> None:
        run = self._run
        self._announce("Monitoring: each steady state is logged by itself")
        self._begin_waiting(run.recorder.emit("monitoring").time_s)
        with suppress(Stopped):  # the usual end of monitoring, and no interruption
            while run.clock.now() - run.analysis.gaps_s < (self._plan.duration_s or math.inf):
                if window := self._attend():
                    self._log(window)

    def _instruct(self, request: Request, is_needless: Callable[[], bool] = lambda: False) -> bool:
        """Keep watch until the operator confirms, which gives True, or until that is needless."""
        prompter = self._run.prompter
        number = prompter.post(request)
        try:
            while not prompter.is_answered(number):
                self._attend(ask_typed=False)
                if is_needless():
                    return False
            return True
        finally:
            prompter.withdraw(number)

    def _flows_are_at(self, request: Request) -> bool:
        latest, valves = self._watch.latest, self._valves
        streamed = [name for name in valves if name in latest and name not in self._typed.intervals_s]
        near = [abs(latest[name][1] / request.values[name] - 1) < VALVES_WITHIN for name in streamed]
        return sum(near) == len(valves)

    def _begin_waiting(self, time_s: float) -> None:
        self._watch.catch_up()
        self._watch.disturb(time_s)
        self._typed.make_due([*FLOW_CHANNELS, *END_CHANNELS])
        self._steady = None

    def _attend(self, ask_typed: bool = True) -> Window | None:
        """One tick, with what the operator has asked for. Returns a steady window, unless paused."""
        run = self._run
        if ask_typed and not run.paused:
            self._typed.ask_due()
        self._tick()
        window, self._steady = self._steady, None
        before_s, self._attended_s = self._attended_s, run.clock.now()
        has_stalled = run.stalled_since(before_s)
        heater_s = self._outputs.heater.changed_s if self._outputs.heater else -math.inf
        if has_stalled or heater_s >= before_s or (self._was_paused and not run.paused):
            self._watch.disturb(run.recorder.mark())
            window = None
        self._was_paused = run.paused
        while command := run.next_command():
            self._skip_wanted |= command.name == "skip"
            if command.name == "log":
                self._log(self._watch.detector.average(), forced=True)
            elif command.name == "corrected":
                self._watch.disturb(run.recorder.mark())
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
        self._begin_waiting(event.time_s)

    def _tick(self) -> None:
        if self._run.paused or self._run.recorder.snapshot.status.prompts:
            self._run.idle()  # or stepped time would race ahead of the operator
        self._run.sleep(TICK_S)
        self._steady = self._watch.catch_up() or self._steady

    def _log(self, window: Window, forced: bool = False) -> None:
        detector = self._watch.detector
        is_steady = detector.status.steady and not is_starved(detector, self._run.recorder.snapshot.status)
        data = state_event(window, self._setting, not forced or is_steady, forced)
        if forced:  # just after a disturbance the detector's window is still empty
            data["end_s"] = self._run.recorder.mark()
            data["start_s"] = min(data["end_s"] - SHORTEST_AVERAGE_S, window.start_s)
        try:
            self._complete_typed(window, self._plan.rig.units)
        finally:  # a stop while a value is awaited does not lose the state
            self._watch.log(data)

    def _complete_typed(self, window: Window, channels: Iterable[str]) -> None:
        """Ask for the typed channels that have no value in the window."""
        latest, clock = self._watch.latest, self._run.clock
        typed = [name for name in channels if name in self._typed.intervals_s]
        deadline_s = clock.now() + TYPING_TIMEOUT_S
        while lacking := [name for name in typed if latest.get(name, (-math.inf,))[0] < window.start_s]:
            if clock.now() > deadline_s:
                return
            self._typed.make_due(lacking)
            self._typed.ask_due()
            self._tick()

    def _announce(self, activity: str) -> None:
        book = self._run.analysis
        self._run.announce(activity, done=len(book.finished), total=book.most_settings(self._plan))
