"""Makes the drivers that a bench file names, and puts each in its place. Nothing is opened."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from daq_app.bench.file import Entry
from daq_app.bench.outputs import (
    FIRST,
    HEATER,
    check_outputs,
    fan_output,
    named_output,
    traverse_output,
    wire_output,
)
from daq_app.problems import InputError
from daq_app.tables.units import find_unit, symbols_like
from drivers.adapters import (
    ActuatorAdapter,
    BurstAdapter,
    OutputAdapter,
    SensorAdapter,
    SetterAdapter,
    TunnelAdapter,
)
from drivers.by_hand import HandHeater
from drivers.digitisers.adapter import StreamAdapter
from drivers.digitisers.digitiser import Digitiser
from drivers.driver import Context, Driver, Input, WireLimits
from drivers.roles import Operator, Output, Station
from drivers.settings import Settings
from drivers.signals import ChannelSettings
from drivers.traverses.adapter import TraverseAdapter
from drivers.traverses.traverse import Traverse

CURRENT_INTERVAL_S, DEFAULT_INTERVAL_S = 0.1, 1.0
AIR_W_MK, STILL_NUSSELT = 0.03, 0.3
FASTEST_RE_PER_M = 100 / 1.5e-5  # at 100 m/s
SENSING_OVERHEAT = 1e-3


def wire_limits(probe: Mapping[str, Any]) -> WireLimits:
    """Rough heat balances: next to no warming in still air, and the temperature limit in a gale.

    A run gives its guard's `ceiling_ohm`; without that, the resistance is taken to rise in a straight line.
    """
    length_m, diameter_m = probe["length_m"], probe["diameter_m"]
    ohm_per_K, rise_K = probe["alpha_per_K"] * probe["r0_ohm"], probe["max_temperature_K"] - probe["t0_K"]
    lead_ohm = probe["lead_resistance_ohm"]
    hottest_ohm = probe.get("ceiling_ohm", probe["r0_ohm"] + ohm_per_K * rise_K + lead_ohm) - lead_ohm
    convection_W_K = math.pi * length_m * AIR_W_MK
    prongs_W_K = 3 * math.pi * probe["conductivity_W_mK"] * diameter_m**2 / length_m
    gale_W_K = convection_W_K * (0.4 + 0.5 * math.sqrt(FASTEST_RE_PER_M * diameter_m)) + prongs_W_K
    sensing_A = math.sqrt(SENSING_OVERHEAT * convection_W_K * STILL_NUSSELT / ohm_per_K)
    return WireLimits(
        sensing_current_A=float(f"{sensing_A:.2g}"),
        most_current_A=math.sqrt(gale_W_K * max(rise_K, 0) / hottest_ohm),
        most_resistance_ohm=hottest_ohm + lead_ohm,
    )


class StationBuilder:
    def __init__(self, source: str, operator: Operator, wire: WireLimits | None = None) -> None:
        self._source, self._context = source, Context(operator, wire=wire)
        self.setter: SetterAdapter | None = None
        self.tunnel: TunnelAdapter | None = None

    def build(self, entries: Sequence[Entry]) -> tuple[Station, ...]:
        stations = tuple(
            station for entry in entries for part in _parts(entry) for station in self._stations(part)
        )
        outputs = {station.output.name: station.output for station in stations if station.output}
        if HEATER not in outputs and any(HEATER in output.waits_for for output in outputs.values()):
            heater = ActuatorAdapter(HandHeater(Settings(), self._context))
            stations = (Station(HEATER, heater, by_hand=True, output=Output(HEATER, order=FIRST)), *stations)
        check_outputs(stations, self._source)
        # A pump may have the name of the flow that is typed.
        roles = [station.role for station in stations if not isinstance(station.instrument, OutputAdapter)]
        if twice := [role for role in roles if roles.count(role) > 1]:
            raise InputError(
                f"{self._source}: [{twice[0]}] has the name of a channel in another table. Rename it."
            )
        return stations

    def _stations(self, entry: Entry) -> Iterator[Station]:
        driver = self._driver(entry)
        if driver.role == "setter":
            self.setter = SetterAdapter(driver)
            yield Station(
                entry.role, self.setter, by_hand=driver.by_hand, output=wire_output(self.setter.current_fed)
            )
        if driver.role == "tunnel":
            self.tunnel = TunnelAdapter(driver)
            output = fan_output(entry, bool(self.setter and self.setter.current_fed))
            yield Station(entry.role, self.tunnel, by_hand=driver.by_hand, output=output)
        if isinstance(driver, Traverse):
            output = traverse_output(driver.settings.travel_mm)
            yield Station(entry.role, TraverseAdapter(driver), by_hand=driver.by_hand, output=output)
        if driver.role == "output":
            yield Station(entry.role, OutputAdapter(driver), output=named_output(entry))
        if not entry.channels:
            return
        sensor = _adapter_for(driver)(driver, entry.channels, self._held_ohm)
        first = sensor.channels[0].name
        role = entry.role if driver.role == "sensor" else first
        if driver.by_hand:
            yield Station(role, sensor, by_hand=True, due_after_s=entry.interval_s)
        else:
            reads_current = any(channel.name == "current" for channel in sensor.channels)
            yield Station(
                role,
                sensor,
                entry.interval_s or (CURRENT_INTERVAL_S if reads_current else DEFAULT_INTERVAL_S),
            )

    def _driver(self, entry: Entry) -> Driver:
        inputs = [
            Input(
                channel.name,
                given.input,
                typed_unit(channel.unit, given) if entry.driver.by_hand else given.input_unit(channel.unit),
                given.thermocouple,
                given.rtd,
                given.span(channel.unit),
            )
            for channel, given in entry.channels.items()
        ]
        try:
            if not entry.driver.reads_rtd and (wanted := next((each for each in inputs if each.rtd), None)):
                raise ValueError(f"this driver cannot set up a Pt100, so remove rtd from {wanted.channel}")
            return entry.driver(entry.settings, replace(self._context, inputs=inputs))
        except ValueError as error:
            raise InputError(f"{self._source}, [{entry.role}]: {error}.") from error

    def _held_ohm(self) -> float:
        return self.setter.held_ohm if self.setter else math.nan


def _adapter_for(driver: Driver) -> type[SensorAdapter]:
    if isinstance(driver, Digitiser):
        return StreamAdapter
    return BurstAdapter if hasattr(driver, "burst") else SensorAdapter


def _parts(entry: Entry) -> list[Entry]:
    """Each typed channel is a station of its own, so that it is asked for alone and keeps its own time."""
    if not (entry.driver.by_hand and entry.channels):
        return [entry]
    return [
        replace(entry, role=channel.name, channels={channel: given})
        for channel, given in entry.channels.items()
    ]


def typed_unit(channel_unit: str, given: ChannelSettings) -> str:
    """A flow whose scale is that of another unit is asked for in that unit."""
    if (unit := given.input_unit(channel_unit)) != "l/h":
        return unit
    units = filter(None, map(find_unit, symbols_like(unit)))
    return next((each.symbol for each in units if each.factor == given.scale), "divisions")
