"""A run on the rig, as the manual has it: start-up, zeroing, the campaign or monitoring, shut-down."""

import math
from contextlib import suppress

from daq_app.acquisition.prompts import Stopped
from daq_app.acquisition.run import Run
from daq_app.bench.bench import Bench
from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.attendant import Attendant
from daq_app.exchanger.campaign.checking_off import Checklists
from daq_app.exchanger.campaign.choosing import choose
from daq_app.exchanger.campaign.plan import Plan, Setting, direction_knob
from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.fit.advice import next_setting
from daq_app.exchanger.rig import FLOW_CHANNELS
from daq_app.exchanger.steady.detection import is_starved
from drivers.roles import Request

VALVES_WITHIN, VALVES_HELD_S = 0.03, 5.0


class Procedure:
    """Does whatever the logbook still lacks, so it resumes a run as well as it starts one."""

    def __init__(self, run: Run[Logbook], bench: Bench, plan: Plan) -> None:
        self._run, self._plan, self._attendant = run, plan, Attendant(run, bench, plan)
        self._watch, self._outputs = self._attendant.watch, self._attendant.outputs
        self._checklists = Checklists(run, plan, self._attendant)

    def perform(self) -> None:
        self._run.recorder.emit(
            "watching", typed=list(self._attendant.typed.intervals_s), automatic=sorted(self._outputs.names)
        )
        try:
            if not self._run.analysis.shutting_down:
                self._checklists.start_up()
                self._watch.running = True
                (self._campaign if self._plan.campaign else self._monitor)()
                self._watch.running = False
            if self._plan.campaign and not self._stays_warm:
                self._checklists.work_through("Shut-down", self._plan.shut_down_steps)
        finally:
            self._attendant.typed.close()

    @property
    def _stays_warm(self) -> bool:
        """For the next run of a queue."""
        return self._run.keeps_on and self._outputs.is_heating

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
                self._attendant.skip_wanted, self._watch.running = False, True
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
        self._attendant.announce("Shut-down")
        self._checklists.do(step, text, lambda: run.analysis.next_setting(plan) is not None)

    def _set_valves(self, index: int) -> None:
        """The bench sets what it has outputs for, and the operator the rest."""
        run, book, outputs = self._run, self._run.analysis, self._outputs
        settings = book.settings(self._plan)
        setting = settings[index]
        verb = "Setting the rig" if outputs.sets_itself else "Turning the valves"
        self._attendant.announce(
            f"{verb} to setting {index + 1} of "
            f"{'at most ' * book.is_choosing(self._plan)}{book.most_settings(self._plan)}"
        )
        before = settings[index - 1]._replace(flow=book.flow) if index else None
        reconnect = setting.flow != book.flow
        if reconnect and outputs.heater:  # nobody opens a hose on a running rig
            outputs.stop_heater()
            outputs.stop_pumps()
        self._ask_for(setting, before, reconnect)
        if self._attendant.skip_wanted:
            return
        self._watch.running = self._watch.running and not outputs.flows  # a pump at rest is no alarm yet
        outputs.reach(setting.flows)
        outputs.heat(self._plan.temperatures_C[0] if setting.heater_C is None else setting.heater_C)
        self._watch.running = True
        text = f"Valves at {setting.words(self._plan.rig.shown_flow)}"
        text += f", {DIRECTION_NAMES[setting.flow]}" if setting.flow else ""
        text += "" if setting.heater_C is None else f", heater at {setting.heater_C:g} °C"
        self._attendant.begin_waiting(
            run.recorder.emit("valves_set", setting=index, flow=setting.flow, text=text).time_s
        )
        leave = "Waiting" if outputs.sets_itself else "Leave the valves alone"
        self._attendant.announce(f"{leave} until setting {index + 1} is steady")

    def _ask_for(self, setting: Setting, before: Setting | None, reconnect: bool) -> None:
        """The rotameters confirm valves, but only the operator can confirm hoses and a heater's dial."""
        run, automatic = self._run, self._outputs.names
        knobs = setting.flows | direction_knob(setting.flow)
        turns_dial = bool(before and setting.heater_C != before.heater_C and not self._outputs.heater)
        if setting.heater_C is not None:
            knobs["heater_C"] = setting.heater_C
        if automatic and not (reconnect or turns_dial or self._valves):
            return
        words = self._plan.valve_words(setting, before, automatic) + self._attendant.typed.on_the_scales(
            setting.flows
        )
        request = Request("valves", words, values=knobs)
        astray_s = run.clock.now()

        def is_needless() -> bool:
            nonlocal astray_s
            if reconnect or turns_dial or not self._flows_are_at(request):
                astray_s = run.clock.now()
            return self._attendant.skip_wanted or run.clock.now() >= astray_s + VALVES_HELD_S

        self._attendant.instruct(request, is_needless)

    @property
    def _valves(self) -> list[str]:
        """The flows that the operator sets."""
        return [
            name
            for name in FLOW_CHANNELS
            if name not in (*self._plan.rig.constant_flows, *self._outputs.names)
        ]

    def _await_state(self, setting: int) -> None:
        run, self._attendant.setting = self._run, setting
        while setting not in run.analysis.finished:
            if self._attendant.skip_wanted:
                run.recorder.emit("setting_skipped", setting=setting, text=f"Setting {setting + 1} skipped")
            elif (window := self._attendant.attend()) and setting not in run.analysis.finished:
                if is_starved(self._watch.detector, run.recorder.snapshot.status):  # an alarm says why
                    self._watch.disturb(window.end_s)
                else:
                    self._attendant.log(window)
        self._attendant.setting = None

    def _monitor(self) -> None:
        run = self._run
        self._attendant.announce("Monitoring: each steady state is logged by itself")
        self._attendant.begin_waiting(run.recorder.emit("monitoring").time_s)
        with suppress(Stopped):  # the usual end of monitoring, and no interruption
            while run.clock.now() - run.analysis.gaps_s < (self._plan.duration_s or math.inf):
                if window := self._attendant.attend():
                    self._attendant.log(window)

    def _flows_are_at(self, request: Request) -> bool:
        latest, valves = self._watch.latest, self._valves
        streamed = [
            name for name in valves if name in latest and name not in self._attendant.typed.intervals_s
        ]
        near = [abs(latest[name][1] / request.values[name] - 1) < VALVES_WITHIN for name in streamed]
        return sum(near) == len(valves)
