"""Works through the checklists of the start-up and the shut-down, with the zeroing."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from daq_app.acquisition.run import Run
from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.attendant import Attendant
from daq_app.exchanger.campaign.plan import SHUT_DOWN, ZEROING, Plan, Setting, Step, direction_knob
from daq_app.exchanger.rig import spoken
from daq_app.problems import LabWarning
from drivers.roles import Request

ISOTHERMAL_SPREAD_K = 2.0
CONFIRMING_S = 15.0  # for a flow meter to show that a step of a checklist was done


class Checklists:
    def __init__(self, run: Run[Logbook], plan: Plan, attendant: Attendant) -> None:
        self._run, self._plan, self._attendant, self._outputs = run, plan, attendant, attendant.outputs
        self._automatic_steps = plan.automatic_steps(self._outputs.names)

    def start_up(self) -> None:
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
            self._attendant.instruct(Request("checklist", text, values=knobs))
        if plan.start_up:
            self.work_through("Start-up", steps)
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
            self._attendant.announce("Starting the pumps")
            self._outputs.reach(Setting(*self._plan.rig.campaign.settings[0]).flows)

    def work_through(self, title: str, steps: Iterable[Step]) -> None:
        for step in steps:
            if step.key in self._run.analysis.checked:
                continue
            if step is ZEROING or step.knobs.get("heater"):
                self._start_pumps()
            if step is ZEROING:
                self._zero()
            else:
                self._attendant.announce(title)
                self.do(step, f"{title}: {step.text}.")

    def do(self, step: Step, text: str, is_needless: Callable[[], bool] = lambda: False) -> None:
        """A step of a checklist, by the bench's outputs or by the operator."""
        outputs, heats, is_automatic = (
            self._outputs,
            step.knobs.get("heater"),
            step.key in self._automatic_steps,
        )
        if not is_automatic:
            text += self._attendant.typed.on_the_scales(step.knobs)
        request = Request("checklist", text, values=step.knobs)
        if heats:
            outputs.note_hand_heater(may_be_on=True)
        elif step in self._plan.shut_down_steps:  # whatever a lab's list says, the heater goes first
            outputs.stop_heater()
        if is_automatic:
            self._run.prompter.assume(request)
        elif not self._attendant.instruct(request, is_needless):
            return
        elif warning := self._belied(step):
            self._attendant.instruct(replace(request, text=f"{warning} {text} Confirm again to go on."))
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
        rig, latest, clock = self._plan.rig, self._attendant.watch.latest, self._run.clock
        unread = {*self._attendant.typed.intervals_s, *self._outputs.names}
        read = [name for name in step.flows if self._run.station_of(name) and name not in unread]
        should_flow, deadline_s = step.knobs.get("pumps") != 0, clock.now() + CONFIRMING_S

        def agrees(name: str) -> bool:
            return name in latest and (latest[name][1] > rig.alarms.least_flow_l_h) == should_flow

        while not all(map(agrees, read)) and clock.now() < deadline_s:
            self._attendant.attend(ask_typed=False)
        wrong = [name for name in read if name in latest and not agrees(name)]
        shown = (f"the {rig.named(name)} reads {rig.shown_flow.reading(latest[name][1])}" for name in wrong)
        return f"But {' and '.join(shown)}." if wrong else ""

    def _zero(self) -> None:
        self._attendant.announce("Zeroing the thermometers: leave the heaters off and the tap water closed")
        self._attendant.begin_waiting(self._run.recorder.mark())
        window, self._attendant.skip_wanted = None, False
        while window is None:
            window = self._attendant.attend()
            if (
                reason := "You skipped the zeroing."
                if self._attendant.skip_wanted
                else self._not_isothermal()
            ):
                consequence = "The thermometers keep their offsets, so k is less certain."
                self._run.recorder.emit("zeroing_skipped", reason=f"{reason} {consequence}")
                return
        self._attendant.complete_typed(window, self._plan.rig.thermometers)
        self._run.recorder.emit(
            "zeroed", start_s=window.start_s, end_s=window.end_s, text="Thermometers zeroed"
        )
        self._run.handed_over["offsets_K"] = self._run.analysis.offsets_K

    def _not_isothermal(self) -> str:
        latest = self._attendant.watch.latest
        readings = sorted((latest[name][1], name) for name in self._plan.rig.thermometers if name in latest)
        if not readings or (spread := readings[-1][0] - readings[0][0]) <= ISOTHERMAL_SPREAD_K:
            return ""
        warmest, coolest = spoken(readings[-1][1]), spoken(readings[0][1])
        return f"No zeroing, as the rig was not isothermal: {warmest} was {spread:.1f} K above {coolest}."
