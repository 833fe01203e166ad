"""The steps of the check on a resistor. Nothing is heated after a finding that makes it doubtful."""

import math
from typing import Any

import numpy as np

from daq_app.acquisition.run import Run
from daq_app.bench.bench import Bench
from daq_app.hotwire.guard import WireGuard
from daq_app.hotwire.readings import AIR, CURRENT, RESISTANCE, InvalidReading
from daq_app.hotwire.resistor.plan import ABOVE, BELOW, DRIVEN_A, IDLE_A, ROOM_C, TOLERANCE, ResistorPlan
from daq_app.hotwire.wire_bench import NO_CURRENT_A, WRONG_PROBE
from drivers.adapters import SetterAdapter
from drivers.roles import InstrumentError, Missing, Request, WireBroken

SETTLING_S, READINGS = 1.0, 3
RAMP_READINGS = 15  # a source-measure unit raises its current by a step with each reading
OPEN = "Check that the resistor is connected where the probe was, and the cable."
SCALE = "the kind of signal, the shunt or top resistor, and the conditioner's gain and offset"


class _ResistorGuard(WireGuard):
    """The probe's ceiling holds for every setting. The current may be what the resistor is rated for."""

    def __init__(self, run: Run[Any], setter: SetterAdapter, plan: ResistorPlan) -> None:
        super().__init__(run, setter, plan.probe.model_copy(update={"name": "the resistor"}))
        self._rated_A = plan.most_current_A

    def most_current_A(self) -> float:
        return self._rated_A


class ResistorProcedure:
    def __init__(self, run: Run[Any], bench: Bench, plan: ResistorPlan) -> None:
        assert bench.setter, "a CTA bench file has one"
        self._run, self._setter, self._plan = run, bench.setter, plan
        self._guard = _ResistorGuard(run, bench.setter, plan)
        self._total_ohm = plan.total_ohm  # as measured, where the setter can
        self._step = ""

    def perform(self) -> None:
        plan = self._plan
        self._run.command(self._setter, self._guard.standby)
        text = (
            f"Disconnect the probe, and connect the {plan.resistor_ohm:g} Ω resistor to its cable. "
            "Where a later prompt says “probe”, it means the resistor."
        )
        swap = Request("resistor", text, values={"resistance_ohm": plan.resistor_ohm})
        self._run.prompter.instruct(swap)
        self._run.prompter.assume(swap)
        steps = {
            "air": self._air,
            "standby": self._standby,
            "cold": self._cold,
            "below": self._below,
            "above": self._above,
            "loaded": self._loaded,
            "ohms_law": self._ohms_law,
        }
        for done, (self._step, (title, _)) in enumerate(plan.steps().items()):
            if self._run.paused:  # it is too short to be worth resuming
                self._run.stop()
            self._run.sleep(0.0)
            self._run.announce(title, done=done, total=len(plan.steps()))
            try:
                go_on = steps[self._step]()
            except WireBroken:
                go_on = self._found("an open circuit", OPEN)
            except (InstrumentError, InvalidReading) as error:
                go_on = self._found("a fault", str(error))
            if not go_on:
                return

    def _air(self) -> bool:
        if isinstance(air_C := self._read(AIR), Missing):
            self._found("no reading", air_C.reason)
        else:
            remedy = "Compare it with a second thermometer, and check its input number and scale factor."
            self._found(f"{air_C:.1f} °C", "" if ROOM_C[0] <= air_C <= ROOM_C[1] else remedy)
        return True

    def _standby(self) -> bool:
        return self._idles(
            "Either standby does not switch the current off, or the reading has an offset. "
            f"Look at the instrument's panel; if it is in standby, check {SCALE}."
        )

    def _cold(self) -> bool:
        plan = self._plan
        with self._run.commanding(self._setter):
            total_ohm = self._setter.cold_resistance()
        if total_ohm is None:
            return self._skipped(
                "This instrument cannot measure it, so the resistor's value is taken on trust."
            )
        found, excess_ohm = f"{total_ohm:.4g} Ω", total_ohm - plan.total_ohm
        if not abs(excess_ohm) <= WRONG_PROBE * plan.resistor_ohm:
            return self._found(
                found,
                "Check that the resistor has taken the probe's place, its value, the contacts, "
                "and that the reading is in ohms.",
            )
        self._total_ohm, lead_ohm = total_ohm, total_ohm - plan.resistor_ohm
        if abs(excess_ohm) <= plan.tolerance_ohm:
            return self._found(found)
        self._found(
            found,
            f"If the resistor is true, the leads have {lead_ohm:.2f} Ω, where {plan.probe.name} has "
            f"{plan.probe.lead_resistance_ohm:g} Ω on file. Tighten the contacts; if it stays, enter it as "
            "the probe's lead resistance."
            if lead_ohm > -plan.tolerance_ohm
            else "It is less than the resistor alone. Check the resistor's value and the instrument's zero.",
        )
        return True

    def _below(self) -> bool:
        self._hold(BELOW)
        return self._idles(
            "Do not mount a wire: the bridge holds more than it is told to, and might burn it. Check that "
            "the CTA or decade is on REMOTE, and the bridge ratio or the scale of its setting."
        )

    def _above(self) -> bool:
        self._hold(ABOVE)
        current_A = self._current()
        if isinstance(current_A, Missing):
            if current_A.code != "overload":
                return self._found("no reading", current_A.reason)
            self._guard.standby()  # the guard is blind to a current that cannot be read
            self._found("more than the meter's range")
            if self._plan.voltmeter:
                self._step = "ohms_law"
                self._skipped(f"The current cannot be compared. {current_A.reason}")
            return False
        if current_A < -DRIVEN_A:
            return self._found(_milliamps(current_A), "The sign is wrong: swap the meter's two leads.")
        self._setter.verify()
        remedy = (
            "Either the bridge holds less than it is told to, or the meter does not see its current. Check "
            "that the bridge operates, its ratio or scale, the probe's lead resistance, and the meter's "
            f"terminals and fuse; then {SCALE}."
        )
        return self._found(_milliamps(current_A), "" if current_A > DRIVEN_A else remedy)

    def _loaded(self) -> bool:
        self._hold(ABOVE)
        for _ in range(RAMP_READINGS):
            self._run.sleep(0.1)
            self._run.read_now(CURRENT)
        current_A = self._current()
        ohms = self._read(RESISTANCE) if self._run.station_of(RESISTANCE) else Missing("", "")
        if isinstance(current_A, Missing):
            return self._found("no reading", current_A.reason)
        if abs(current_A) < NO_CURRENT_A:
            return self._found("no current", OPEN)
        if isinstance(ohms, Missing):
            return self._skipped(f"The instrument gives no resistance at {_milliamps(current_A)}.")
        remedy = "It warms up as a wire does. Check that the probe is out, or take a resistor of more watts."
        steady = abs(ohms - self._total_ohm) <= self._plan.tolerance_ohm
        return self._found(f"{ohms:.4g} Ω at {_milliamps(current_A)}", "" if steady else remedy)

    def _ohms_law(self) -> bool:
        text = "Measure the voltage across the resistor, at its own two ends. It may be hot."
        due_A = abs(self._run.prompter.ask(Request("resistor_voltage", text, "V"))) / self._plan.resistor_ohm
        if isinstance(current_A := self._current(), Missing):
            return self._skipped(f"The current cannot be compared. {current_A.reason}")
        ratio = abs(current_A) / due_A if due_A else math.inf
        remedy = f"The current reads {ratio:.3g} times U / R, and h goes with its square. Check {SCALE}."
        found = f"{_milliamps(current_A)}; U / R is {_milliamps(due_A)}"
        return self._found(found, "" if abs(ratio - 1) <= TOLERANCE else remedy)

    def _hold(self, share: float) -> None:
        with self._run.commanding(self._setter):
            self._guard.hold(share, share * self._total_ohm)

    def _idles(self, remedy: str) -> bool:
        if not isinstance(current_A := self._current(), Missing):
            return self._found(_milliamps(current_A), "" if abs(current_A) < IDLE_A else remedy)
        if current_A.code in ("overload", "implausible"):
            return self._found("more than can be read", f"{remedy} {current_A.reason}")
        return self._found("no reading", current_A.reason)

    def _current(self) -> float | Missing:
        """A bridge's voltage is divided by the resistor, which is not what the bridge was set to."""
        self._run.sleep(SETTLING_S)
        if fault := self._guard.tripped_by:  # it is in standby, so a reading would say nothing
            return fault
        if (top_ohm := self._plan.top_ohm) is None:
            return self._read(CURRENT)
        volts = self._read("voltage")
        return volts if isinstance(volts, Missing) else volts / (top_ohm + self._total_ohm)

    def _read(self, channel: str) -> float | Missing:
        run, station = self._run, self._run.station_of(channel)
        start_s = run.recorder.mark()
        for _ in range(1 if station and station.by_hand else READINGS):
            run.read_now(channel)
        run.sleep(0.0)  # the guard may have ended the run
        if len(values := run.recorder.history().good_values(channel, start_s, run.recorder.mark())):
            return float(np.median(values))
        alarms = run.recorder.latest.status.alarms
        alarm = alarms.get(f"reading {channel}") or next(iter(alarms.values()), None)
        if not alarm:
            return Missing("", "The instrument gives no value.")
        return Missing(alarm.code, alarm.message.partition(": ")[2])

    def _found(self, found: str, remedy: str = "") -> bool:
        """Without a remedy it is as expected, which is returned."""
        verdict = "mismatch" if remedy else "ok"
        self._run.recorder.emit("found", step=self._step, found=found, verdict=verdict, remedy=remedy)
        return not remedy

    def _skipped(self, why: str) -> bool:
        self._run.recorder.emit("found", step=self._step, found="", verdict="skipped", remedy=why)
        return True


def _milliamps(current_A: float) -> str:
    return f"{round(1e3 * current_A, 1) + 0.0:.1f} mA"
