"""The interlock before a heater: no flow, too hot or a lost reading switch it off, and nothing else heats."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from daq_app.acquisition.interlocks import Sight, look_interval_s
from daq_app.acquisition.run import Run, RunFailed
from daq_app.bench.outputs import HEATER
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, Rig, spoken
from drivers.adapters import OutputAdapter
from drivers.roles import InstrumentError, Missing, Reading

GIVE_UP_S, TYPED_GIVE_UP_S = 30.0, 300.0  # for which its cause may last
CALM_S = 3.0  # without a cause, before it is switched on again
MOST_TRIPS, TRIPS_WITHIN_S = 5, 600.0
TYPED_LASTS_S = 1200.0
CIRCULATING_S = 20.0  # for a heater's own pump to bring the flow up
ALARM = "interlock heater"


class HeaterInterlock:
    """After a passing cause it switches the heater on again. A lasting one, or overheating, ends the run."""

    def __init__(self, run: Run[Any], heater: OutputAdapter, rig: Rig) -> None:
        self._run, self._heater, self._limits = run, heater, rig.alarms
        self._flow_unit = rig.shown_flow
        self.wanted_C = heater.set_point  # the run before may have left it on
        self.circulates: bool = heater.driver.settings.circulates
        self.changed_s = -math.inf  # when the interlock last switched it, or held it off
        self._may_be_on = True  # so may a run that was killed
        self._values: dict[str, float] = {}
        self._sights: dict[str, Sight] = {}
        self._trips_s: list[float] = []
        self._held_off_s, self._cause_s, self._circulating_s = math.inf, -math.inf, -math.inf
        self.typed: list[str] = []
        for name in (*FLOW_CHANNELS, *rig.thermometers):
            if station := run.station_of(name):
                run.validators[name] = partial(self._note, name)
                if name in (*FLOW_CHANNELS, *END_CHANNELS):
                    self._sights[name] = Sight(run.clock, station.interval_s or TYPED_LASTS_S)
                    self.typed += [name] * (station.interval_s is None)
        run.repeat(self._look)

    @property
    def cause(self) -> str:
        """Why the heater may not be on, or nothing."""
        is_circulating = self._run.clock.now() < self._circulating_s
        for name, value in tuple(self._values.items()):
            if name not in FLOW_CHANNELS and value > self._limits.too_hot_C:
                return f"The {spoken(name)} is at {value:.1f} °C, above {self._limits.too_hot_C:g} °C."
            if name in FLOW_CHANNELS and value <= self._limits.least_flow_l_h and not is_circulating:
                return f"There is no {spoken(name)}: it reads {self._flow_unit.reading(value)}."
        for name, sight in self._sights.items():
            if why := fault.reason if (fault := sight.fault) else sight.blindness:
                return f"The {spoken(name)} cannot be read. {why}"
        return ""

    @property
    def cause_or_unread(self) -> str:
        unread = [name for name in self._sights if name not in self._values]
        return self.cause or "".join(f"The {spoken(name)} has not been read." for name in unread[:1])

    def heat(self, celsius: float, wait: Callable[[], object]) -> None:
        """Once the flows are confirmed. `wait` lets about a second pass."""
        run, start_s = self._run, self._run.clock.now()
        if self.circulates and self.wanted_C is None:
            self._circulating_s = start_s + CIRCULATING_S
            self._switch_on(self._heater.driver.settings.limits[0])
        for name in self.typed if self.wanted_C is None else ():
            run.read_now(name)
        while cause := self.cause_or_unread or self._no_flow_yet():
            if run.clock.now() - start_s > self._give_up_s:
                raise RunFailed(f"The heater was not switched on. {cause}")
            wait()
        self._circulating_s = -math.inf
        self._switch_on(celsius)

    def switch_off(self) -> None:
        self.wanted_C = None
        self._run.command(self._heater, self._heater.make_safe)
        self._may_be_on = False
        self._run.recorder.emit("output_set", output=HEATER, value=None)

    @property
    def _give_up_s(self) -> float:
        return TYPED_GIVE_UP_S if self.typed else GIVE_UP_S

    def _no_flow_yet(self) -> str:
        flows = (self._values.get(name, math.inf) for name in FLOW_CHANNELS)
        return "The flow has not come up." * (min(flows) <= self._limits.least_flow_l_h)

    def _switch_on(self, celsius: float) -> None:
        self.wanted_C = celsius
        self._run.command(self._heater, self._set_unless_held_off)

    def _set_unless_held_off(self) -> None:
        if self.wanted_C is not None and not self.cause:
            self._may_be_on = True
            self._run.recorder.emit("output_set", output=HEATER, value=self._heater.set(self.wanted_C))

    def _note(self, name: str, reading: Reading) -> Reading:
        """On the sensor's thread. One reading that is too hot may be a glitch; two end the run."""
        if sight := self._sights.get(name):
            sight.note(reading)
        if isinstance(reading, Missing) or math.isnan(reading):
            self._values.pop(name, None)
            return reading
        before, self._values[name] = self._values.get(name, -math.inf), reading
        if name not in FLOW_CHANNELS and min(before, reading) > self._limits.too_hot_C:
            self._run.fail(RunFailed(f"Interlock: {self.cause} Check the heater's own thermostat."))
        return reading

    def _look(self) -> float:
        """A task of the clock."""
        for sight in self._sights.values():
            sight.look()
        run, now_s = self._run, self._run.clock.now()
        if cause := self.cause:
            self._cause_s = now_s
            self._hold_off(cause, now_s)
        elif self._held_off_s < now_s and now_s > self._cause_s + CALM_S:
            try:
                with run.commanding(self._heater):
                    self._set_unless_held_off()
            except InstrumentError as error:
                self._cause_s, cause = now_s, str(error)
            else:
                self._held_off_s, self.changed_s = math.inf, now_s
                run.recorder.clear_alarm(ALARM)
        if cause and now_s > self._held_off_s + self._give_up_s:
            raise RunFailed(f"Interlock: the heater was switched off, and the cause has lasted. {cause}")
        return look_interval_s(run.clock)

    def _hold_off(self, cause: str, now_s: float) -> None:
        run = self._run
        if self._may_be_on:
            try:
                with self._heater.priority(), run.commanding(self._heater):
                    self._heater.make_safe()
            except InstrumentError as error:  # the safe state tries again, and keeps the pumps running
                raise RunFailed(
                    f"Interlock: {cause} The heater did not confirm that it is off. {error}"
                ) from error
            self._may_be_on = False
            run.recorder.emit("output_set", output=HEATER, value=None)
        if self.wanted_C is None:
            return
        self.changed_s = now_s
        if self._held_off_s > now_s:
            self._held_off_s = now_s
            self._trips_s = [*(each for each in self._trips_s if each > now_s - TRIPS_WITHIN_S), now_s]
            run.recorder.alarm(ALARM, "interlock", f"Interlock: the heater is switched off. {cause}")
            if len(self._trips_s) == MOST_TRIPS:
                raise RunFailed(
                    f"Interlock: the heater was switched off {MOST_TRIPS} times in a short while. {cause}"
                )
