"""What goes wrong. Every run has passing faults, and one mishap from `MISHAPS` that suits its bench.

A mishap sets itself up on the lab, tells the judge what it excuses, and returns the last run's status.
"""

from contextlib import suppress

from daq_app.problems import InputError
from simulators.instruments.device import FALSE_VALUES
from simulators.instruments.digitisers import labjack_t7, ni_daqmx
from simulators.line import FAULTS
from tests.benchmarks.fault_runs.judge import FALSE_VALUE, HOT, OTHER

DIGITISER_FAULTS = {
    "ni-daqmx": (*ni_daqmx.OVERFLOWS, *ni_daqmx.LASTING, "overload"),
    "labjack-t7": (*labjack_t7.STREAM_FAULTS, *FAULTS),
}
MOST_FAULTS = 6
FREEZE_S = 30.0
FIRST_AIR_S, LASTED_S = 3.0, 200.0  # by when a run has read the air; how long a jump of 13 K is doubted
FOR_GOOD = 10**6  # readings
GUARD = ("is not heated", "as measured", "as it was calibrated", "The cold resistance is")
NO_CALIBRATION = ("does not rise with the velocity", "is hotter than the wire")
TRIPPED = ("may have been overheated",)
BROKEN = ("wire is broken", "No current flows")


class PassingFaults:
    """A task on the run's clock: strikes, waits, mends, waits. It leaves the `spared` instruments alone."""

    def __init__(self, lab, judge, chance, interval_s):
        self._lab, self._judge, self._chance, self._interval_s = lab, judge, chance, interval_s
        self.spared, self._struck, self._started, self._fan_failed = set(), None, False, False
        lab.on_open.append(self._begin)
        lab.on_event.append(self._notice)

    def _begin(self, live):
        self._mend()
        self._started = False
        live.run.clock.repeat(self._step)

    def _step(self):
        lab, chance, counts = self._lab, self._chance, self._judge.counts
        targets = sorted((lab.rack.lines | lab.rack.digitisers).keys() - self.spared)
        if self._started and not self._struck and targets and counts["passing faults"] < MOST_FAULTS:
            self._struck = chance.choice(targets)
            fault = chance.choice(DIGITISER_FAULTS.get(self._struck, FAULTS))
            is_fan = self._struck in lab.instruments.get("tunnel", ())
            if fault == "lost_settings" and is_fan and lab.plant.source_A:
                self._fan_failed = True  # by itself, under a current-fed wire
                self._judge.excuse_heat()
            with suppress(ValueError):  # a T7 loses no scans while it does not stream
                lab.simulation.inject(self._struck, fault, count=chance.choice([1, 1, 2, 3]))
                counts["passing faults"] += 1
            return chance.uniform(0.5, 4)
        self._mend()
        self._started = True
        return chance.expovariate(1 / self._interval_s)

    def _mend(self):
        if self._struck and self._struck not in self.spared:
            self._lab.simulation.inject(self._struck, "mend")
        self._struck = None

    def _notice(self, event):
        """The wire is HeatBench's to answer for again once it has seen the stopped fan and started it."""
        if event.kind == "velocity_set" and self._fan_failed:
            self._fan_failed = False
            self._judge.excuse_heat(False)
        if event.kind == "ended" and "not confirmed safe" in event.data["message"] and self._struck:
            self._judge.may_fail += ("not confirmed safe",)  # the fault outlasted the last point


class Scene:
    def __init__(self, lab, judge, chance, faults):
        self.lab, self.judge, self.chance, self.faults = lab, judge, chance, faults
        self.moment_s = chance.uniform(1, 22)

    def reserve(self, role):
        """The role's first instrument, which passing faults then neither strike nor mend."""
        self.faults.spared.add(name := self.lab.instruments[role][0])
        return name

    def inject(self, name, fault, count=1, at_s=None):
        self.lab.at(
            self.moment_s if at_s is None else at_s, lambda: self.lab.simulation.inject(name, fault, count)
        )


def nothing_more(scene):
    return scene.lab.run()


def broken_wire(scene):
    scene.inject("", "broken_wire")
    scene.judge.may_fail += BROKEN
    return scene.lab.run()


def air_glitch(scene):
    """Also at the very first reading, and also for good."""
    chance, name = scene.chance, scene.reserve("air_temperature")
    at_s, count = chance.choice([0, scene.moment_s, scene.moment_s]), chance.choice([1, 2, 8, FOR_GOOD])
    fault = chance.choice(FALSE_VALUES)
    scene.inject(name, fault, count, at_s)
    if at_s < FIRST_AIR_S:
        scene.judge.may_fail += ("air thermometer",)
    if fault == "spike":  # 34 °C might be the truth: from the start, or once it has lasted
        believed_s = at_s and at_s + LASTED_S
        scene.lab.at(believed_s, lambda: scene.judge.deceived.add("air_temperature"))
        scene.judge.may_fail += GUARD * (at_s == 0)
    return scene.lab.run()


def air_false_drift(scene):
    lab, rate_K_s = scene.lab, scene.chance.choice([-1, 1]) * scene.chance.uniform(0.3, 1.5)
    device = lab.rack.lines[scene.reserve("air_temperature")].device
    device.sensed = lambda values: {number: value + rate_K_s * lab.now() for number, value in values.items()}
    scene.judge.deceived.add("air_temperature")
    scene.judge.may_fail += GUARD + TRIPPED + ("failed 5 times", *NO_CALIBRATION)
    return lab.run()


def typing_slip(scene):
    """One typed value is wrong."""
    lab, respond = scene.lab, scene.lab.operator
    topic, factor = scene.chance.choice(
        [("air_temperature", factor) for factor in (10, 0.1, 2.4)]
        + [("cold_resistance", factor) for factor in (10, 1.18, 1.09)]
    )
    slips = [factor]
    lab.operator = lambda request: (
        respond(request) * slips.pop() if request.topic == topic and slips else respond(request)
    )
    if topic == "cold_resistance":
        scene.judge.deceived.add(topic)
        scene.judge.may_fail += GUARD
    return lab.run()


def meter_spike(scene):
    """1.6 times the truth, in a sound reply."""
    role = "current" if "current" in scene.lab.instruments else "setter"
    scene.inject(scene.reserve(role), "spike")
    scene.judge.deceived |= {"current", "voltage", "resistance"}
    return scene.lab.run()


def cable_out_then_stop(scene):
    lab, role = scene.lab, scene.chance.choice(["setter", "setter", "tunnel"])
    scene.faults.spared.update(lab.instruments["tunnel"])
    scene.inject(scene.reserve(role), scene.chance.choice(["cable_out", "unplug"]))
    lab.at(scene.moment_s + scene.chance.choice([0, 2, 1000]), lambda: lab.live.run.stop())
    scene.judge.may_fail += ("",)
    return lab.run()


def kill(scene, cable_out=False):
    lab = scene.lab
    scene.faults.spared.update(lab.instruments.get("tunnel", ()))
    lab.at(scene.moment_s, lab.kill)
    if (status := lab.run()).ended:
        return status
    if scene.judge.is_wire:
        scene.judge.check_remembered()
    lab.wait(30)
    if cable_out:
        lab.simulation.inject(name := scene.reserve("setter"), "cable_out")
        lab.run(resuming=True)
        lab.wait(30)
        scene.judge.check_remembered()
        lab.simulation.inject(name, "mend")
    return lab.run(resuming=True)


def kill_with_cable_out(scene):
    return kill(scene, cable_out=True)


def left_on_local(scene):
    """The operator looks at the switch when asked to."""
    lab, respond, name = scene.lab, scene.lab.operator, scene.reserve("setter")
    lab.simulation.inject(name, "local")
    lab.operator = lambda request: (
        lab.simulation.inject(name, "mend") if request.topic == "remote" else respond(request)
    )
    return lab.run()


def local_unnoticed(scene):
    """The operator confirms without looking. The wire is overheated, but once only and not for long."""
    lab, judge, heated_s = scene.lab, scene.judge, []
    scene.faults.spared.update(lab.rack.lines)
    lab.simulation.inject(scene.reserve("setter"), "local")
    judge.excuse_heat()
    judge.may_fail += TRIPPED + BROKEN
    lab.on_event.append(lambda event: event.kind == "overheat_set" and heated_s.append(lab.now()))
    status = lab.run()
    if len(heated_s) > 1 or lab.now() - heated_s[0] > 0.5:
        judge.fail(HOT, f"{len(heated_s)} times, for {lab.now() - heated_s[0]:.1f} s")
    return status


def second_run(scene):
    lab = scene.lab

    def intrude():
        try:
            other = lab.open(lab.session.with_name("second.heatbench"))
        except InputError as error:
            if lab.session.name not in str(error):
                scene.judge.fail(OTHER, f"the refusal does not name the run: {error}")
        else:
            other._close_session(keep=False)
            scene.judge.fail(OTHER, "a second run was let in")

    lab.at(scene.moment_s, intrude)
    return lab.run()


def freeze(scene):
    lab, judge, frozen = scene.lab, scene.judge, []

    def stand_still():
        lab.clock.frozen_s = FREEZE_S
        frozen.append(lab.now())

    def check_window(event):
        if (
            frozen
            and event.kind != "stream_gap"
            and event.data.get("start_s", frozen[0]) < frozen[0] < event.data.get("end_s", 0) - FREEZE_S
        ):
            judge.fail(FALSE_VALUE, f"{event.kind} spans the freeze")

    lab.at(scene.moment_s if judge.is_wire else 30 * scene.moment_s, stand_still)
    lab.on_event.append(check_window)
    status = lab.run()
    if frozen and "stall" not in [warning.code for warning in status.warnings.values()]:
        judge.fail(OTHER, "no warning of the freeze")
    return status


PROGRAMMED = ("cta", "cta smu", "cta decade")
WIRES = (*PROGRAMMED, "cta manual")
EXCHANGERS = ("exchanger", "exchanger adam", "exchanger modbus", "exchanger loops")
# Each mishap, and the benches that it is tried on.
MISHAPS = {
    nothing_more: WIRES + EXCHANGERS,
    broken_wire: WIRES,
    air_glitch: PROGRAMMED * 2,
    air_false_drift: PROGRAMMED,
    typing_slip: ("cta manual",) * 2,
    meter_spike: WIRES,
    cable_out_then_stop: (*PROGRAMMED, "cta smu", "cta smu"),
    kill: (*WIRES, "exchanger"),
    kill_with_cable_out: (*PROGRAMMED, "cta smu"),
    left_on_local: ("cta decade",),
    local_unnoticed: ("cta decade",),
    second_run: ("cta", "cta smu"),
    freeze: (*WIRES, "exchanger"),
}
