"""A bench file while it is being edited. Comments, and keys that are not touched, stay as they are."""

import itertools
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Comment, Table, Whitespace

from daq_app.bench.bench import parse_bench
from daq_app.bench.file import (
    KINDS,
    OUTPUT_NAMES,
    SIMULATED_PORT,
    WALL,
    BenchFile,
    instrument_tables,
    job_of,
    read_bench_text,
    unit_of,
)
from daq_app.problems import InputError
from daq_app.system.renaming import rename_over
from daq_app.tables.toml_files import parse_toml
from drivers.driver import Driver, Role
from drivers.registry import BrokenDriver, find_driver
from drivers.settings import PortSettings
from drivers.signals import SIGNAL_KEYS, keys_of
from resources import resource_path

SOURCE = "This bench"
DEFAULT_CHANNELS = {
    "cta": ("current", "air_temperature", "pitot"),
    "exchanger": (
        *("hot_in", "hot_out", "cold_in", "cold_out"),
        *(f"wall_{number}" for number in range(1, 7)),
        *("hot_flow", "cold_flow"),
    ),
}


def new_bench_text(kind: str) -> str:
    """A bench worked by hand, with other instruments as comments."""
    return resource_path("benches", "new", f"{kind}.toml").read_text(encoding="utf-8")


def write_whole(path: Path, text: str) -> None:
    """Nobody ever finds half a file, and a failure leaves the old one."""
    partial = path.with_name(f"{path.name}.partial")
    try:
        partial.write_text(text, encoding="utf-8")
        rename_over(partial, path)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error


class Draft:
    def __init__(self, text: str, source: str = SOURCE) -> None:
        values = parse_toml(text, source)
        if values.get("kind") not in KINDS:
            read_bench_text(text, source)  # refuses it, in its own words
        self.kind: str = values["kind"]
        try:
            self._document = tomlkit.parse(text.replace("\r\n", "\n"))
        except tomlkit.exceptions.ParseError:  # only our own reader forgives a word processor's characters
            self._document = tomlkit.parse(tomlkit.dumps(values))
        for role, table in instrument_tables(values).items():
            if not isinstance(table.get("channels", {}), dict):
                read_bench_text(text, source, only=role)
            if self.is_sensor(role) and unit_of(self.kind, role) and not table.get("channels"):
                self.set(role, ["channels", role], {})

    @property
    def roles(self) -> list[str]:
        """The names of the instruments' tables."""
        return list(instrument_tables(self._values))

    @property
    def text(self) -> str:
        return tomlkit.dumps(self._document)

    @cached_property
    def _values(self) -> dict[str, Any]:
        return self._document.unwrap()

    @property
    def simulated(self) -> bool:
        ports = (str(self.table(role).get("port")) for role in self.roles)
        is_marked = "simulator" in self._document or self._values.get("simulated") is True
        return is_marked or any(map(SIMULATED_PORT.match, ports))

    def table(self, role: str) -> dict[str, Any]:
        return dict(self._values[role])

    def job(self, role: str) -> Role:
        return job_of(role, self.table(role))

    def is_sensor(self, role: str) -> bool:
        return self.job(role) == "sensor"

    def is_idle(self, role: str) -> bool:
        """A sensor that reads nothing is left out of the file."""
        return self.is_sensor(role) and not self.channels(role) and self.driver(role) is not None

    def reader_of(self, channel: str) -> str | None:
        return next((role for role in self.roles if channel in self.channels_read(role)), None)

    def channels_read(self, role: str) -> list[str]:
        driver = self.driver(role)
        return list(driver.own_channels if driver and not self.is_sensor(role) else self.channels(role))

    def driver(self, role: str) -> type[Driver] | None:
        """None for one that is not installed on this computer."""
        try:
            return find_driver(self.job(role), str(self.table(role).get("driver")))
        except BrokenDriver:
            return None

    def channels(self, role: str) -> dict[str, dict[str, Any]]:
        given = self.table(role).get("channels", {})
        return {name: keys if isinstance(keys, dict) else {"input": keys} for name, keys in given.items()}

    def offered_channels(self) -> list[str]:
        """Those that a sensor can be given."""
        named = [name for role in self.roles for name in self.channels(role)]
        walls = [int(match[1]) + 1 for name in named if (match := WALL.fullmatch(name))]
        named = [*named, *("hot_mid", "cold_mid") * (self.kind == "exchanger")]
        names = [*DEFAULT_CHANNELS[self.kind], *named, *(f"wall_{number}" for number in walls)]
        return [name for name in dict.fromkeys(names) if name not in self._owned()]

    def set(self, role: str, keys: Sequence[str], value: Any) -> None:
        """None removes the key, and a table that is then empty."""
        _put(self._document, [role, *keys], _inline(value) if isinstance(value, dict) else value)
        vars(self).pop("_values", None)

    def put(self, role: str, table: Mapping[str, Any]) -> None:
        """An instrument in place of the one that the table had."""
        if role not in self.roles:
            self._load(f'{self.text.rstrip()}\n\n[{role}]\ndriver = ""\n')
        for key, value in (dict.fromkeys(self.table(role)) | dict(table)).items():
            self.set(role, [key], value)

    def set_channel(self, role: str, name: str, key: str, value: Any) -> None:
        keys = self.channels(role)[name] | {key: value}
        if key == "signal":
            keys |= {other: None for other in SIGNAL_KEYS if other not in keys_of(value)}
        given = {key: value for key, value in keys.items() if value is not None}
        document: Any = self._document
        if given and isinstance(document[role]["channels"][name], Table):  # its lines may have comments
            for each in sorted(keys, key=lambda each: each not in given):
                self.set(role, ["channels", name, each], keys[each])
        else:
            self.set(role, ["channels", name], given["input"] if list(given) == ["input"] else given)

    def choose_driver(self, role: str, name: str) -> None:
        """Keeps the port, the channels and the travel; the other keys were the old driver's."""
        was, owned = self.driver(role), self._owned()
        self.set(role, ["driver"], name)
        if (driver := self.driver(role)) is was:
            return
        assert driver, "only drivers that load are offered"
        kept = {"driver": True, "channels": self.is_sensor(role), "travel_mm": True, "limits": True}
        kept["port"] = issubclass(driver.settings_model(), PortSettings) and (
            not was or issubclass(was.settings_model(), PortSettings)
        )
        for key in self.table(role):
            if not kept.get(key):
                self.set(role, [key], None)
        if not was or was.first_input != driver.first_input:
            numbers = itertools.count(driver.first_input or 0)
            for channel in self.channels(role):
                self.set_channel(
                    role, channel, "input", None if driver.first_input is None else next(numbers)
                )
        for channel in driver.own_channels:
            self.release(channel)
        if "current" in owned - self._owned():
            idle = [other for other in self.roles if self.is_idle(other)]
            self.assign(idle[0] if idle else self.add_sensor(), "current")

    def assign(self, role: str, channel: str) -> None:
        """Move a channel to this sensor, onto its next free input."""
        self.release(channel)
        self.set(role, ["channels", channel], {})
        if (driver := self.driver(role)) and driver.first_input is not None:
            taken = [keys.get("input") for keys in self.channels(role).values()]
            free = next(number for number in itertools.count(driver.first_input) if number not in taken)
            self.set_channel(role, channel, "input", free)

    def release(self, channel: str) -> None:
        for role in self.roles:
            if self.is_sensor(role) and channel in self.channels(role):
                self.set(role, ["channels", channel], None)

    def add_sensor(self) -> str:
        role = next(
            name for number in itertools.count(1) if (name := f"sensor_{number}") not in self._document
        )
        self.put(role, {"driver": "typed"})
        return role

    def addable_outputs(self) -> list[str]:
        return [
            name
            for name in (OUTPUT_NAMES if self.kind == "exchanger" else ("traverse", "bath"))
            if name not in self.roles or self.is_sensor(name)
        ]

    def add_output(self, name: str) -> str:
        """A sensor that is named after this flow gets another name."""
        if name in self.roles:
            table, other = self.table(name), self.add_sensor()
            self.remove(name)
            self.put(other, table)
        default = "prompt" if name == "traverse" else "delta-vfd" if name.endswith("_flow") else "julabo"
        self.put(name, {"driver": default})
        return name

    def remove(self, role: str) -> None:
        self._load(self._without([role]))

    def part(self, role: str) -> BenchFile:
        if self.is_idle(role):
            raise InputError("Tick at least one channel for this instrument to read.")
        return parse_bench(self.text, SOURCE, only=role)

    def whole(self) -> BenchFile:
        """Without the sensors that were left with no channel."""
        return parse_bench(self._finished_text(), SOURCE)

    def checked_text(self) -> str:
        """For saving. A table whose driver is not installed here cannot be checked, and stays as it is."""
        if all(map(self.driver, self.roles)):
            return self.whole().text
        for role in self.roles:
            if self.driver(role) and not self.is_idle(role):
                self.part(role)
        return self._finished_text()

    def _finished_text(self) -> str:
        return self._without([role for role in self.roles if self.is_idle(role)])

    def _without(self, roles: Sequence[str]) -> str:
        """The comments at a table's end stay, as they are about what follows."""
        document = tomlkit.parse(self.text)
        for index, (key, item) in enumerate(document.body):
            if key and key.key in roles:
                lines = reversed(item.as_string().splitlines(keepends=True))
                ending = [*itertools.takewhile(lambda line: line.lstrip()[:1] in ("", "#"), lines)]
                document.body[index] = (None, Whitespace("".join(reversed(ending)).lstrip("\n")))
        return tomlkit.dumps(document)

    def _load(self, text: str) -> None:
        self._document = tomlkit.parse(text)
        vars(self).pop("_values", None)

    def _owned(self) -> frozenset[str]:
        drivers = (self.driver(role) for role in self.roles if not self.is_sensor(role))
        return frozenset(name for driver in drivers if driver for name in driver.own_channels)


def _inline(values: Mapping[str, Any]) -> Any:
    table = tomlkit.inline_table()
    table.update({key: _inline(value) if isinstance(value, dict) else value for key, value in values.items()})
    return table


def _put(table: Any, keys: Sequence[str], value: Any) -> None:
    key, *rest = keys
    if rest:
        if not isinstance(table.get(key), dict):
            _put(table, [key], tomlkit.inline_table())
        _put(table[key], rest, value)
        if not table[key]:
            del table[key]
    elif value is None:
        table.pop(key, None)
    else:
        # The comments at a table's end are about what follows, so a new key goes above them.
        body, comments = table.value.body if isinstance(table, Table) else [], []
        while body and isinstance(body[-1][1], Comment | Whitespace):
            comments.append(body.pop())
        table[key] = value
        body += reversed(comments)
