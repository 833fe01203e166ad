"""What a bench can set on an exchanger rig, and what is left for a person."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from daq_app.acquisition.run import Run, RunFailed, checked_output
from daq_app.bench.bench import Bench
from daq_app.bench.outputs import HEATER, without_watchdog
from daq_app.exchanger.automatic.flow import FlowSetter
from daq_app.exchanger.automatic.heater import HeaterInterlock
from daq_app.exchanger.rig import FLOW_CHANNELS, Rig, spoken
from daq_app.problems import InputError, LabWarning
from drivers.by_hand import HandHeater
from drivers.roles import Request, Sensor

CONFIRM_FLOW = Request("checklist", "Confirm that the hot stream flows. The heater is switched on next.")


def automatic(bench: Bench) -> set[str]:
    """The names of the rig's outputs that this bench has."""
    return {name for name in (HEATER, *FLOW_CHANNELS) if bench.output(name)}


def sets_itself(bench: Bench, rig: Rig) -> bool:
    return {HEATER, *FLOW_CHANNELS} <= automatic(bench) | rig.constant_flows.keys()


def _read_channels(bench: Bench) -> dict[str, bool]:
    """With whether each is typed."""
    return {
        channel.name: station.by_hand
        for station in bench.stations
        if isinstance(station.instrument, Sensor)
        for channel in station.instrument.channels
    }


def check_rig_outputs(bench: Bench, rig: Rig, temperatures_C: Iterable[float]) -> None:
    for name in automatic(bench) - {HEATER} - _read_channels(bench).keys():
        raise InputError(
            f"The output {name} needs a channel {name}: a flow is reached by its meter. It may be typed."
        )
    for celsius in temperatures_C if bench.output(HEATER) else ():
        checked_output(bench.stations, HEATER, celsius)
        if celsius >= rig.alarms.too_hot_C:
            raise InputError(
                f"The heater's {celsius:g} °C is not below the alarm limit too_hot_C, "
                f"{rig.alarms.too_hot_C:g} °C."
            )


def rig_output_warnings(bench: Bench) -> list[LabWarning]:
    warnings, typed = without_watchdog(bench.stations), _read_channels(bench)
    if bench.output(HEATER) and typed.get("hot_flow", True):
        message = "No instrument reads the hot flow, so the heater stays on if that flow stops. "
        message += "Do not leave the rig alone."
        warnings.append(LabWarning("flow_not_watched", message))
    if automatic(bench) and not bench.output(HEATER):
        warnings.append(
            LabWarning("heater_by_hand", "The heater is switched by hand, so no interlock protects it.")
        )
    return warnings


class RigOutputs:
    """`wait` lets about a second pass."""

    def __init__(self, run: Run[Any], bench: Bench, rig: Rig, wait: Callable[[], object]) -> None:
        self._run, self._rig, self._wait = run, rig, wait
        self.names, self.sets_itself = automatic(bench), sets_itself(bench, rig)
        self.heater = HeaterInterlock(run, heater, rig) if (heater := bench.output(HEATER)) else None
        self.flows = {
            name: FlowSetter(run, name, pump, rig.shown_flow)
            for name in FLOW_CHANNELS
            if (pump := bench.output(name))
        }
        drivers = (getattr(station.instrument, "driver", None) for station in bench.stations)
        self._hand_heater = next((driver for driver in drivers if isinstance(driver, HandHeater)), None)
        self._reached: dict[str, float] = {}

    @property
    def is_heating(self) -> bool:
        return bool(self.heater and self.heater.wanted_C is not None)

    def note_hand_heater(self, may_be_on: bool) -> None:
        if self._hand_heater:
            self._hand_heater.may_be_on = may_be_on

    def reach(self, flows_l_h: Mapping[str, float]) -> None:
        """Those that have an output. One that cannot be had is warned of, and none at all ends the run."""
        for name, setter in self.flows.items():
            if self._reached.get(name) == flows_l_h[name]:
                continue
            self._reached[name] = flows_l_h[name]
            if why := setter.reach(flows_l_h[name], self._wait):
                newest = self._run.recorder.history().latest(name)
                if newest and newest[1] <= self._rig.alarms.least_flow_l_h:
                    raise RunFailed(why)
                self._run.recorder.warn(LabWarning("flow_not_reached", why))

    def reach_exactly(self, name: str, flow_l_h: float) -> None:
        """Raises InputError, with the pump as it was, if this flow cannot be had."""
        setter, least_l_h = self.flows[name], self._rig.alarms.least_flow_l_h
        if not flow_l_h > least_l_h:
            raise InputError(
                f"{name}: {flow_l_h:g} l/h is not above the alarm limit least_flow_l_h, {least_l_h:g} l/h."
            )
        before = setter.pump.set_point
        if why := setter.reach(flow_l_h, self._wait):
            if before is None:
                self._run.command(setter.pump, setter.pump.make_safe)
            else:
                self._run.set_output(name, before)
            raise InputError(why)

    def check_heating(self, celsius: float) -> None:
        assert self.heater
        if celsius >= (limit_C := self._rig.alarms.too_hot_C):
            raise InputError(
                f"heater: {celsius:g} °C is not below the alarm limit too_hot_C, {limit_C:g} °C."
            )
        self._wait()  # for fresh readings
        if (cause := self.heater.cause) and not self.heater.circulates:
            raise InputError(f"The heater is not switched on. {cause}")

    def heat(self, celsius: float) -> None:
        if self.heater and self.heater.wanted_C != celsius:
            if not (self.is_heating or self._run.station_of("hot_flow")):
                self._run.prompter.instruct(CONFIRM_FLOW)
            self.heater.heat(celsius, self._wait)

    def stop_heater(self) -> None:
        if self.heater and self.is_heating:
            self.heater.switch_off()

    def stop_pumps(self, names: Iterable[str] = FLOW_CHANNELS) -> None:
        """Only while no heater needs them."""
        if self.is_heating or (self._hand_heater and self._hand_heater.may_be_on):
            raise InputError(f"The {spoken(next(iter(names)))} is not stopped while the heater may be on.")
        for name in filter(self.flows.__contains__, names):
            self._run.command(self.flows[name].pump, self.flows[name].pump.make_safe)
            self._run.recorder.emit("output_set", output=name, value=None)
            self._reached.pop(name, None)
