"""A bench: the instruments of a bench file, ready to be connected, and the simulators behind them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from daq_app.bench.file import WALL, BenchFile, Entry, ports_in, read_bench_text
from daq_app.bench.simulation import Simulation, glass_scales, start_rack
from daq_app.bench.stations import StationBuilder, wire_limits
from daq_app.problems import InputError, role_name
from daq_app.tables.formats.decoding import read_text
from daq_app.tables.units import find_unit
from drivers.adapters import OutputAdapter, SetterAdapter, TunnelAdapter
from drivers.roles import Channel, InstrumentError, Operator, Request, Station
from drivers.settings import PortSettings, Settings
from drivers.traverses.adapter import TraverseAdapter
from resources import resource_path
from simulators.rack import Rack

__all__ = ["Bench", "BenchFile", "Simulation", "builtin_bench", "load_bench", "open_bench", "parse_bench"]

AnySettings = TypeVar("AnySettings", bound=Settings)
LAST_THERMOCOUPLE_INPUT = 120


@dataclass(frozen=True)
class Bench:
    stations: tuple[Station, ...]
    setter: SetterAdapter | None
    tunnel: TunnelAdapter | None
    simulation: Simulation | None
    rack: Rack | None = None

    @property
    def traverse(self) -> TraverseAdapter | None:
        return next((s.instrument for s in self.stations if isinstance(s.instrument, TraverseAdapter)), None)

    def output(self, name: str) -> OutputAdapter | None:
        """One that takes a set-point."""
        found = (station.instrument for station in self.stations if station.role == name)
        return next((each for each in found if isinstance(each, OutputAdapter)), None)

    def work_by_hand(self) -> list[str]:
        """What a person must do during any run on it."""
        work = [
            f"to {'work the' if station.output else 'read and type'} {role_name(station.role)}"
            for station in self.stations
            if station.by_hand
        ]
        for station in self.stations:
            switch = getattr(getattr(station.instrument, "driver", None), "safety_switch", None)
            if switch and station.output and not (station.by_hand or switch.confirms_safe_state):
                work.append(f"to confirm that [{station.role}] is switched off")
        if self.setter and self.setter.asks_for_remote:
            work.append("to confirm REMOTE, unless [setter] has remote_confirmed = true")
        return work

    def check_velocities(self, velocities_m_s: Iterable[float]) -> None:
        """Refuse, before anything is switched on, a velocity that the tunnel's table does not reach."""
        assert self.tunnel, "only a CTA bench has velocities"
        try:
            for velocity in velocities_m_s:
                self.tunnel.check_velocity(velocity)
        except InstrumentError as error:
            raise InputError(str(error)) from error

    def close(self) -> None:
        for station in self.stations:
            station.instrument.close()
        if self.rack:
            self.rack.close()


class Nobody:
    """The operator of a bench that is only looked at."""

    def instruct(self, request: Request) -> None:
        self.ask(request)

    def ask(self, request: Request) -> float:
        raise InstrumentError(f"Nobody is there to do this: {request.text}")


def load_bench(path: Path) -> BenchFile:
    return parse_bench(read_text(path), str(path))


def parse_bench(text: str, source: str = "The bench file", only: str | None = None) -> BenchFile:
    file = read_bench_text(text, source, only)
    StationBuilder(source, Nobody()).build(file.entries)  # the drivers have checks of their own
    return file


def builtin_variants(kind: str) -> dict[str, Path]:
    """Simulated benches with other instruments than the usual ones."""
    paths = sorted(resource_path("benches").glob(f"{kind}-*.toml"))
    return {path.stem.removeprefix(f"{kind}-"): path for path in paths}


def builtin_bench(kind: str, variant: str | None = None) -> BenchFile:
    if variant is None:
        return load_bench(resource_path("benches", f"{kind}.toml"))
    if variant not in (variants := builtin_variants(kind)):
        raise InputError(
            f"There is no simulated {kind} bench “{variant}”. Choose from {', '.join(variants)}."
        )
    return load_bench(variants[variant])


def open_bench(
    file: BenchFile, *, operator: Operator, now: Callable[[], float], seed: int, plant: Mapping[str, Any]
) -> Bench:
    """Opens no link to an instrument. `plant` holds the probe's or the rig's values, or nothing."""
    if unit := find_unit(plant.get("flow_unit", "")):
        file = replace(file, entries=tuple(_typed_in(entry, unit.factor) for entry in file.entries))
    entries, rack, simulation = file.entries, None, None
    wired = {c.name: given.input for entry in entries for c, given in entry.channels.items() if given.input}
    if midway := {name: number for name, number in wired.items() if name.endswith("_mid") and number > 100}:
        plant = {**plant, "midway_inputs": midway}
    scales = glass_scales(file) if file.simulated else {}
    if file.simulator:
        simulation = Simulation.at(file.simulator.control_port)
        if plant:
            simulation.load(plant, seed)
    elif file.simulated:
        rack, ports = start_rack(file, plant, now, seed)
        simulation = Simulation.of(rack)
        entries = tuple(replace(entry, settings=_plugged(entry.settings, ports)) for entry in entries)
    if simulation:
        simulation.scales = scales
        if (walls := () if plant.get("area_m2") else plant.get("wall_positions_m")) is not None:
            entries = tuple(
                fitted for entry in entries if (fitted := _with_walls(entry, len(walls))).channels
            )
    builder = StationBuilder(file.source, operator, wire_limits(plant) if "r0_ohm" in plant else None)
    return Bench(builder.build(entries), builder.setter, builder.tunnel, simulation, rack)


def _plugged(settings: AnySettings, ports: Mapping[str, str]) -> AnySettings:
    """With the simulators' real ports. PyVISA-py reaches them whatever else is installed."""
    changes: dict[str, Any] = {
        key: _plugged(value, ports) for key, value in settings if isinstance(value, Settings)
    }
    changes |= {key: ports[port] for key, port in ports_in(settings).items()}
    if isinstance(settings, PortSettings):
        changes["visa_library"] = "@py"
    return settings.model_copy(update=changes)


def _typed_in(entry: Entry, factor: float) -> Entry:
    """Plain typed flows are read in the rig's unit."""
    channels = {
        channel: given.model_copy(update={"scale": factor})
        if entry.driver.by_hand and given.input_unit(channel.unit) == "l/h" and given.scale == 1
        else given
        for channel, given in entry.channels.items()
    }
    return replace(entry, channels=channels)


def _with_walls(entry: Entry, count: int) -> Entry:
    """A simulated recorder has as many wall thermocouples as the rig."""
    walls = {int(match[1]): channel for channel in entry.channels if (match := WALL.fullmatch(channel.name))}
    channels = dict(entry.channels)
    for number, channel in walls.items():
        if number > count:
            del channels[channel]
    if walls and (last := entry.channels[walls[max(walls)]]).input and last.input > 100:
        for step in range(1, min(count - max(walls), LAST_THERMOCOUPLE_INPUT - last.input) + 1):
            channels[Channel(f"wall_{max(walls) + step}", "°C")] = last.model_copy(
                update={"input": last.input + step}
            )
    return replace(entry, channels=channels)
