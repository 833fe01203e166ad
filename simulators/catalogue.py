"""The simulated instruments by name, and how each is wired to its rig."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from simulators.hot_wire import SHUNT_OHM, HotWire
from simulators.instruments import (
    controllers,
    modbus_units,
    multimeters,
    scanners,
    source_meters,
    thermostats,
)
from simulators.instruments.adam import AdamBus
from simulators.instruments.analog_outputs import Adam4024
from simulators.instruments.device import Device
from simulators.instruments.modbus import ModbusBus
from simulators.instruments.sketch import Sketch
from simulators.instruments.traverses.grbl import Grbl
from simulators.instruments.traverses.isel import Isel
from simulators.instruments.traverses.zaber import Zaber
from simulators.rig_controls import RigControls

Plant = TypeVar("Plant")
Readings = Callable[[], Mapping[str, float]]

AIR_NOISE_K = 0.01
LOOP_SPAN_L_H = 1000.0
PULSES_PER_LITRE = 450


@dataclass(frozen=True)
class Wiring(Generic[Plant]):
    plant: Plant
    now: Callable[[], float]
    link: str  # "serial", "visa", or "tcp" for Modbus TCP


def _terminals(wire: HotWire, on_bridge: bool) -> multimeters.Terminals:
    """The current terminals are in series with the wire; the others are on a shunt or the bridge."""

    def value(function: str, ahead_s: float) -> float:
        amperes, bridge_V = wire.bridge(ahead_s)
        return amperes if function == "CURR" else bridge_V if on_bridge else amperes * SHUNT_OHM

    return value


def _air_C(wire: HotWire) -> float:
    return wire.random.gauss(wire.air_C(), AIR_NOISE_K)


def _drive(kind: type[modbus_units.FanDrive], framing: str, wiring: Wiring[HotWire]) -> Device:
    return ModbusBus({1: kind(wiring.plant)}, "tcp" if wiring.link == "tcp" else framing)


def _meters(suffix: str, on_bridge: bool) -> dict[str, Callable[[Wiring[HotWire]], Device]]:
    return {
        f"34401a{suffix}": lambda w: multimeters.Hp34401a(_terminals(w.plant, on_bridge), w.link == "serial"),
        f"34461a{suffix}": lambda w: multimeters.Keysight34461a(_terminals(w.plant, on_bridge)),
        f"34465a{suffix}": lambda w: multimeters.Keysight34465a(_terminals(w.plant, on_bridge)),
        f"keithley-2000{suffix}": lambda w: multimeters.Keithley2000(
            _terminals(w.plant, on_bridge), w.link == "serial"
        ),
    }


CTA: dict[str, Callable[[Wiring[HotWire]], Device]] = {
    "cta": lambda w: controllers.Cta(w.plant),
    "bridge": lambda w: controllers.Cta(w.plant, decade=True),
    "prs-200": lambda w: controllers.Prs200(w.plant, w.link == "serial"),
    "keithley-2400": lambda w: source_meters.Keithley2400(w.plant, w.link == "serial"),
    "keithley-2450": lambda w: source_meters.Keithley2450(w.plant),
    **_meters("", on_bridge=False),
    **_meters("-on-bridge", on_bridge=True),
    "34970a": lambda w: scanners.Keysight34970a(lambda: {101: _air_C(w.plant), 121: w.plant.bridge()[0]}),
    "air-sketch": lambda w: Sketch("Air: {:.2f} C", lambda: [_air_C(w.plant)], w.now, period_s=0.5),
    "pitot-sketch": lambda w: Sketch("dp: {:.3f} Pa", lambda: [w.plant.pitot_Pa()], w.now, period_s=0.5),
    "tunnel": lambda w: controllers.TunnelController(w.plant),
    "delta-vfd": partial(_drive, modbus_units.DeltaVfd, "rtu"),
    "delta-vfd-ascii": partial(_drive, modbus_units.DeltaVfd, "ascii"),
    "delta-vfd-b": partial(_drive, modbus_units.DeltaVfdB, "rtu"),
    "abb-acs": partial(_drive, modbus_units.AbbAcs, "rtu"),
    "grbl": lambda w: Grbl(lambda: w.plant.tunnel.section.carriage),
    "isel": lambda w: Isel(lambda: w.plant.tunnel.section.carriage),
    "zaber": lambda w: Zaber(lambda: w.plant.tunnel.section.carriage),
}


def _thermometers(readings: Mapping[str, float], first: int) -> dict[int, float]:
    """Hot in and out, cold in and out and the walls on consecutive inputs; others as they are wired."""
    default = [value for name, value in readings.items() if "flow" not in name and "input" not in name]
    wired = {int(name.split()[1]): value for name, value in readings.items() if "input" in name}
    return dict(enumerate(default, first)) | wired


def _flows(readings: Readings, factor: float = 1.0) -> Sequence[float]:
    now = readings()
    return now["hot_flow"] * factor, now["cold_flow"] * factor


def _recorder_inputs(readings: Readings) -> scanners.Inputs:
    """Thermocouples from 101, and the two flow transmitters' loops on the current inputs."""

    def inputs() -> dict[int, float]:
        now = readings()
        loops = (min(0.004 + 0.016 * now[name] / LOOP_SPAN_L_H, 0.022) for name in ("hot_flow", "cold_flow"))
        return _thermometers(now, 101) | dict(zip(scanners.CURRENT_INPUTS, loops, strict=True))

    return inputs


def _modbus(wiring: Wiring[Readings]) -> Device:
    """Thermocouple modules at 1 and 2; the hot and cold flow at 3 to 6, in each of the four word orders."""
    readings = wiring.plant
    modules = {
        1: modbus_units.M7018(lambda: _thermometers(readings(), 0)),
        2: modbus_units.M7018(lambda: _thermometers(readings(), -8)),
    }
    meters = {
        address: modbus_units.FlowMeter(lambda: dict(zip((0, 2), _flows(readings), strict=True)), order)
        for address, order in enumerate(("ABCD", "CDAB", "BADC", "DCBA"), 3)
    }
    return ModbusBus({**modules, **meters}, "tcp" if wiring.link == "tcp" else "rtu")


EXCHANGER: dict[str, Callable[[Wiring[Readings]], Device]] = {
    "34970a": lambda w: scanners.Keysight34970a(_recorder_inputs(w.plant)),
    "daq970a": lambda w: scanners.Daq970a(_recorder_inputs(w.plant)),
    "keithley-2700": lambda w: scanners.Keithley2700(_recorder_inputs(w.plant), w.now, w.link == "serial"),
    "daq6510": lambda w: scanners.Daq6510(_recorder_inputs(w.plant)),
    "adam-bus": lambda w: AdamBus(lambda: _thermometers(w.plant(), 0)),
    "modbus-bus": _modbus,
    "flow-sketch": lambda w: Sketch("RG={:.1f} RZ={:.1f} l/h", lambda: _flows(w.plant), w.now, period_s=0.5),
    "pulse-sketch": lambda w: Sketch(
        "Hz: {:.2f},{:.2f}", lambda: _flows(w.plant, PULSES_PER_LITRE / 3600), w.now, 0.5
    ),
}


def _pump_drives(kind: type[modbus_units.FanDrive], wiring: Wiring[RigControls]) -> Device:
    """The hot stream's at address 1, and the cold stream's at 2."""
    units = {
        address: kind(modbus_units.Pump(wiring.plant, flow))
        for address, flow in enumerate(("hot_flow", "cold_flow"), 1)
    }
    return ModbusBus(units, "tcp" if wiring.link == "tcp" else "rtu")


# On a hot-wire bench they are there to be set, and warm nothing.
OUTPUTS: dict[str, Callable[[Wiring[RigControls]], Device]] = {
    "julabo": lambda w: thermostats.Julabo(w.plant),
    "lauda": lambda w: thermostats.Lauda(w.plant),
    "ika": lambda w: thermostats.Ika(w.plant),
    "controller": lambda w: ModbusBus(
        {1: thermostats.ProcessController(w.plant)}, "tcp" if w.link == "tcp" else "rtu"
    ),
    "delta-pumps": partial(_pump_drives, modbus_units.DeltaVfd),
    "abb-pumps": partial(_pump_drives, modbus_units.AbbAcs),
    "adam-4024": lambda w: Adam4024(w.plant),
}
