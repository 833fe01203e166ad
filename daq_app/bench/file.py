"""The bench file: which instrument fills each role, where it is plugged in, and what its inputs mean."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from pydantic import Field

from daq_app.problems import InputError, role_name
from daq_app.tables.toml_files import parse_toml, validate
from daq_app.tables.units import quantity_of, tidy_unit
from drivers.driver import Driver, Role
from drivers.registry import BrokenDriver, drivers_for, find_driver
from drivers.roles import Channel
from drivers.settings import PortSettings, Settings
from drivers.signals import SIGNALS, ChannelSettings

KINDS = ("cta", "exchanger")
ACTUATORS: dict[str, Role] = {"setter": "setter", "tunnel": "tunnel", "traverse": "traverse"}
JOBS: tuple[Role, ...] = ("traverse", "setter", "tunnel", "output", "sensor")
OUTPUT_NAMES = ("heater", "hot_flow", "cold_flow", "bath")
CHANNEL_UNITS = {
    "cta": {"current": "A", "air_temperature": "°C", "resistance": "Ω", "voltage": "V", "pitot": "Pa"},
    "exchanger": dict.fromkeys(("hot_in", "hot_out", "cold_in", "cold_out"), "°C")
    | dict.fromkeys(("hot_flow", "cold_flow"), "l/h"),
}
NEEDED_CHANNELS = {"cta": ("current",), "exchanger": tuple(CHANNEL_UNITS["exchanger"])}
PITOT = "pitot"
WALL = re.compile(r"wall_([1-9]\d*)")
SIMULATED_PORT = re.compile(r"simulated(?:\+(visa|tcp))?://(.*)")
_ON_THIS_COMPUTER = re.compile(r"(://|::)127\.0\.0\.1:|/heatbench-")  # as `simulate` writes ports
_NETWORK_PORT = re.compile(r"(socket|tcp|grpc)://(\[[\w:]+\]|[\w.-]+):([1-5]?\d{1,4}|6[0-5]\d{3})")
MOST_OUTPUTS = 50


class SimulatorSettings(Settings):
    """Written by `heatbench simulate`."""

    control_port: int = Field(ge=1, le=65535)
    speed: float = Field(gt=0)


class _Head(Settings):
    kind: Literal["cta", "exchanger"]
    simulator: SimulatorSettings | None = None
    simulated: bool = False


class Polling(Settings):
    interval_s: float | None = Field(None, ge=0.001, le=86400, description="Seconds between readings")


class _Common(Polling):
    driver: str
    channels: dict[str, ChannelSettings] = Field(default_factory=dict)


@dataclass(frozen=True)
class Entry:
    """One table of the file."""

    role: str
    driver: type[Driver]
    settings: Settings
    channels: Mapping[Channel, ChannelSettings]
    interval_s: float | None

    @property
    def ports(self) -> list[str]:
        nested = (self.settings, *vars(self.settings).values())
        return [port for settings in nested for port in ports_in(settings).values()]


def ports_in(settings: object) -> dict[str, str]:
    """By key. A digitiser's settings name the keys that hold its ports."""
    keys = ("port",) if isinstance(settings, PortSettings) else getattr(settings, "port_keys", ())
    return {key: port for key in keys if (port := getattr(settings, key))}


@dataclass(frozen=True)
class BenchFile:
    kind: str
    text: str
    source: str  # names the file in messages
    entries: tuple[Entry, ...]  # in the order of connecting: what needs another's air or flow comes before it
    simulator: SimulatorSettings | None  # one in another process
    is_rehearsal: bool = False  # simulated, even if all is worked by hand

    @property
    def ports(self) -> list[str]:
        return [port for entry in self.entries for port in entry.ports]

    @property
    def simulated(self) -> bool:
        return self.is_rehearsal or self.simulator is not None or any(map(SIMULATED_PORT.match, self.ports))

    @property
    def speed(self) -> float | None:
        return self.simulator.speed if self.simulator else None

    def without_traverse(self) -> "BenchFile":
        """For a run that has no use for it. Even opening its port might reset it."""
        return replace(
            self, entries=tuple(entry for entry in self.entries if entry.driver.role != "traverse")
        )


def read_bench_text(text: str, source: str, only: str | None = None) -> BenchFile:
    """With `only`, just that table: it can be tested while the rest is unfinished."""
    values = parse_toml(text, source)
    tables = instrument_tables(values)
    if values.get("kind") not in KINDS:
        raise InputError(
            f'{source}: a bench file begins with kind = "cta" or kind = "exchanger". '
            "`heatbench bench new` writes one."
        )
    head = validate({key: value for key, value in values.items() if key not in tables}, _Head, source)
    _check_actuators(head.kind, tables, source)
    order = sorted(tables, key=lambda role: (JOBS.index(job_of(role, tables[role])), role != "heater"))
    if sum(job_of(*item) == "output" for item in tables.items()) > MOST_OUTPUTS:
        raise InputError(f"{source}: a bench takes up to {MOST_OUTPUTS} outputs.")
    entries = tuple(_entry(head.kind, role, tables[role], source) for role in order if only in (None, role))
    file = BenchFile(head.kind, text, source, entries, head.simulator, head.simulated)
    if only is None:
        _check_channels(file)
        _check_waiting(file)
    _check_ports(file)
    return file


def instrument_tables(values: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    return {name: table for name, table in values.items() if isinstance(table, dict) and name != "simulator"}


def job_of(role: str, table: Mapping[str, Any]) -> Role:
    """What a table is. One with limits is an output, and so is one whose driver can be nothing else."""
    if role in ACTUATORS:
        return (
            "sensor" if role == "traverse" and "channels" in table else ACTUATORS[role]
        )  # as files may have
    name, is_named_so = str(table.get("driver")), role in OUTPUT_NAMES and "channels" not in table
    with suppress(BrokenDriver):
        if find_driver("output", name) and (
            "limits" in table or is_named_so or not find_driver("sensor", name)
        ):
            return "output"
    return "sensor"


def _check_actuators(kind: str, tables: Mapping[str, Any], source: str) -> None:
    if kind != "cta" and any(job_of(*item) == "traverse" for item in tables.items()):
        raise InputError(f"{source}: an exchanger has no [traverse]. Remove it, or correct kind.")
    for role in ("setter", "tunnel"):
        if kind == "cta" and role not in tables:
            misspelt = "".join(f" (is it [{name}]?)" for name in difflib.get_close_matches(role, tables, 1))
            raise InputError(
                f"{source}: the table [{role}] is missing{misspelt}. It describes the {role_name(role)}. "
                'Add it, with driver = "prompt" if you set that by hand.'
            )
        if kind != "cta" and role in tables:
            raise InputError(f"{source}: an exchanger has no [{role}]. Remove it, or correct kind.")


def _entry(kind: str, role: str, table: Mapping[str, Any], source: str) -> Entry:
    place = f"{source}, [{role}]"
    driver = _driver(job_of(role, table), table.get("driver"), place)
    keys = set(driver.settings_model().model_fields)
    for key in sorted(table.keys() - keys - set(_Common.model_fields)):
        if key in ChannelSettings.model_fields:
            raise InputError(f"{place}: {key} belongs to a channel, as in channels.NAME = {{ {key} = … }}.")
        if meant := difflib.get_close_matches(key, _Common.model_fields, 1, 0.75):
            raise InputError(f"{place}: The key {key} is unknown; did you mean {meant[0]}?")
    common = validate({key: table[key] for key in table if key in _Common.model_fields}, _Common, place)
    own = {key: table[key] for key in table if key not in _Common.model_fields}
    settings = validate(own, driver.settings_model(), place)
    if driver.role == "sensor":  # a table that is named after its one channel need not list it
        given = common.channels or {role: ChannelSettings()} if unit_of(kind, role) else common.channels
        if not given:
            raise InputError(
                f"{place}: no channel is listed. Add a table [{role}.channels], such as hot_in = 101."
            )
    elif stray := common.channels.keys() - driver.own_channels:
        raise InputError(
            f"{place}: this driver does not read {min(stray)}. Give that channel a table of its own."
        )
    else:
        given = {name: common.channels.get(name, ChannelSettings()) for name in driver.own_channels}
    channels = {_channel(kind, name, given, place): given[name] for name in given}
    return Entry(role, driver, settings, channels, common.interval_s)


def unit_of(kind: str, channel: str) -> str | None:
    is_optional = WALL.fullmatch(channel) or channel in ("hot_mid", "cold_mid")
    return "°C" if kind == "exchanger" and is_optional else CHANNEL_UNITS[kind].get(channel)


def _suggest(name: str, known: Iterable[str]) -> str:
    known = list(known)
    close = difflib.get_close_matches(name.lower(), known, 1)
    return f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(known)}."


def _driver(role: Role, name: object, place: str) -> type[Driver]:
    if name is None:
        raise InputError(
            f"{place}: The key driver is missing; add it. Choose from {', '.join(drivers_for(role))}."
        )
    try:
        if driver := find_driver(role, str(name)):
            return driver
        for other in ACTUATORS.values():
            if role == "sensor" and (driver := find_driver(other, str(name))) and driver.own_channels:
                raise InputError(f"{place}: {name} belongs in [{other}], where it reads the current too.")
    except BrokenDriver as error:
        raise InputError(f"{place}: {error}.") from error
    known = drivers_for(role) | (drivers_for("output") if role == "sensor" else {})
    raise InputError(
        f"{place}: driver “{name}” is unknown for a {role_name(role)}. {_suggest(str(name), known)}"
    )


def _channel(kind: str, name: str, beside: Mapping[str, ChannelSettings], place: str) -> Channel:
    given, own_unit = beside[name], unit_of(kind, name)
    if not (unit := own_unit or given.unit) or name == "time":
        known = [*CHANNEL_UNITS[kind], *["wall_1"] * (kind == "exchanger")]
        raise InputError(
            f"{place}: this rig has no channel {name}. {_suggest(name, known)} An extra channel needs a unit."
        )
    if given.unit is not None and tidy_unit(given.unit) != tidy_unit(unit):
        if name == PITOT:  # a manometer is recorded as it is read, and the analysis converts it
            return Channel(name, given.unit)
        remedy = f"give the table's true values in {unit}" if given.table else "convert with scale"
        raise InputError(f"{place}: {name} is recorded in {unit}. Remove its unit, and {remedy}.")
    if SIGNALS[given.signal][2] not in (None, tidy_unit(unit)):
        raise InputError(f'{place}: signal = "{given.signal}" does not suit {name}, which is in {unit}.')
    junction = given.cold_junction
    if isinstance(junction, str) and (
        junction not in beside or isinstance(beside[junction].cold_junction, str)
    ):
        raise InputError(
            f"{place}: the cold_junction of {name} must be a number, or a thermometer in this table."
        )
    return Channel(name, tidy_unit(unit) if quantity_of(unit) == "temperature" else unit)


def _names(entry: Entry) -> Iterator[str]:
    for channel, given in entry.channels.items():
        yield from [channel.name, "voltage"] if given.signal == "bridge" else [channel.name]


def _check_channels(file: BenchFile) -> None:
    readers: dict[str, str] = {}
    for entry in file.entries:
        for name in _names(entry):
            if name in readers:
                raise InputError(
                    f"{file.source}: [{readers[name]}] and [{entry.role}] both read {name}. Remove one."
                )
            readers[name] = entry.role
    if lacking := [name for name in NEEDED_CHANNELS[file.kind] if name not in readers]:
        raise InputError(
            f"{file.source}: nothing reads {', '.join(lacking)}. "
            f'Add it to an instrument\'s channels, or add a table [{lacking[0]}] with driver = "typed".'
        )


def _check_waiting(file: BenchFile) -> None:
    switched = [entry.role for entry in file.entries if entry.driver.role != "sensor"] + ["heater"]
    for entry in file.entries:
        for other in set(getattr(entry.settings, "waits_for", None) or ()) - set(switched):
            raise InputError(
                f"{file.source}, [{entry.role}]: waits_for names {other}, which is no output. "
                f"{_suggest(other, switched)}"
            )


def _check_ports(file: BenchFile) -> None:
    for entry in file.entries:
        for port in entry.ports:
            if "://" in port and not (
                _NETWORK_PORT.fullmatch(port) or SIMULATED_PORT.match(port) or "::" in port
            ):
                raise InputError(
                    f"{file.source}, [{entry.role}]: "
                    f"port “{port}” should read socket://host:port or tcp://host:502."
                )
    built_in = [port for port in file.ports if SIMULATED_PORT.match(port)]
    if built_in and (len(built_in) < len(file.ports) or file.simulator):
        raise InputError(
            f"{file.source}: port {built_in[0]} is simulated and others are not. Change all ports, or none."
        )
    if file.is_rehearsal and file.ports and not built_in:
        raise InputError(f"{file.source}: port {file.ports[0]} is no simulator's. Remove simulated = true.")
    elsewhere = [port for port in file.ports if not _ON_THIS_COMPUTER.search(port)]
    if file.simulator and elsewhere:
        raise InputError(
            f"{file.source}: port {elsewhere[0]} is no simulator's. "
            "Remove [simulator] and name real ports throughout."
        )
