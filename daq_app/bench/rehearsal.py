"""The bench that a user has described, with a simulator behind each of its instruments."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from daq_app.bench.bench import builtin_variants
from daq_app.bench.draft import Draft
from daq_app.bench.file import PITOT, unit_of
from resources import resource_path
from simulators.rack import NAMES

Table = dict[str, Any]
# Models that are wired like one on a built-in bench, and have a simulator of their own name.
_LIKE = {
    "keithley-2450": "keithley-2400",
    "daq970a": "34970a",
    "daq6510": "34970a",
    "keithley-2700": "34970a",
    "julabo": "lauda",
    "ika": "lauda",
    "isel": "grbl",
    "zaber": "grbl",
}
_OWN_KEYS: Table = {"isel": {"steps_per_mm": 80}, "zaber": {"microstep_um": 0.047625}}
_METERS = ("34401a", "34461a", "34465a", "keithley-2000")
_SIGNALS: Table = {
    "shunt": {"signal": "shunt", "shunt_ohm": 1},
    "bridge": {"signal": "bridge", "top_ohm": 20},
}
_ON_A_DIGITISER = {
    "air_temperature": {"input": 1, "signal": "volts", "scale": 100},
    PITOT: {"input": 5, "signal": "volts", "scale": 25},
}


def on_simulators(described: Draft) -> Draft:
    """Models, channels and travel stay. Ports, commands and inputs become the simulators'.

    A model without a simulator gets a stand-in, and a channel that the rig does not have is left out.
    """
    twin = Draft(f'# A rehearsal on simulators.\nkind = "{described.kind}"\nsimulated = true\n')
    for role in described.roles:
        driver, table = described.driver(role), described.table(role)
        if not described.is_sensor(role):
            twin.put(role, _actuator(described, role))
        elif described.is_idle(role):
            twin.put(role, {"driver": table["driver"]})
        elif driver and driver.by_hand:
            own = {name: keys for name, keys in described.channels(role).items() if unit_of(twin.kind, name)}
            units = {
                name: {"unit": keys["unit"]} if name == PITOT and "unit" in keys else {}
                for name, keys in own.items()
            }
            twin.put(role, {"driver": table["driver"]} | ({"channels": units} if units else {}))
        else:
            for number, sensor in enumerate(_sensors(described, role)):
                _add(twin, f"{role}_{number + 1}" if number else role, sensor)
    return twin


def structure(draft: Draft) -> dict[str, tuple[object, list[str]]]:
    """What a description and its rehearsal have in common."""
    return {role: (draft.table(role).get("driver"), sorted(draft.channels(role))) for role in draft.roles}


def follow(described: Draft, before: dict[str, tuple[object, list[str]]], twin: Draft) -> None:
    """Carries over what was added, removed or chosen in the rehearsal since its structure was `before`."""
    for role in before.keys() - twin.roles & set(described.roles):
        described.remove(role)
    for role, (driver, channels) in structure(twin).items():
        was_driver, was_read = before.get(role, (None, []))
        if (driver, channels) == (was_driver, was_read):
            continue
        if role not in described.roles or described.job(role) != twin.job(role):
            described.put(role, {"driver": driver})
        elif driver != was_driver:
            described.choose_driver(role, str(driver))
        for channel in set(was_read) - set(channels):
            described.set(role, ["channels", channel], None)
        for channel in (each for each in channels if each not in was_read and twin.is_sensor(role)):
            described.assign(role, channel)


@cache
def _built_in(kind: str) -> list[Draft]:
    paths = [resource_path("benches", f"{kind}.toml"), *builtin_variants(kind).values()]
    return [Draft(path.read_text(encoding="utf-8")) for path in paths]


def _as_model(table: Table, driver: str, kind: str) -> Table:
    """A built-in bench's table, for this model if that is wired alike."""
    if _LIKE.get(driver) != table["driver"] or driver not in NAMES[kind]:
        return table
    shared = {key: table[key] for key in ("timeout_s", "channels", "limits", "travel_mm") if key in table}
    port = f"{table['port'].partition('//')[0]}//{driver}"
    return {"driver": driver, "port": port, **shared, **_OWN_KEYS.get(driver, {})}


def _actuator(described: Draft, role: str) -> Table:
    own, kind = described.table(role), described.kind
    name = str(own.get("driver"))
    like = "heater" if described.job(role) == "output" and not role.endswith("_flow") else role
    tables = [
        _as_model(each.table(like), name, kind)
        for each in _built_in("exchanger" if described.job(role) == "output" else kind)
        if like in each.roles and not each.is_sensor(like)
    ]
    table = next((each for each in tables if each["driver"] == name), tables[0])
    if (driver := described.driver(role)) and driver.by_hand:
        table = {"driver": name} | {key: value for key, value in table.items() if key == "travel_mm"}
    return table | {key: value for key, value in own.items() if key == "travel_mm"}


def _sensors(described: Draft, role: str) -> Iterator[Table]:
    """The instrument with those of its channels that its simulator has, and stand-ins for the others."""
    name, kind = str(described.table(role).get("driver")), described.kind
    wanted = {channel: keys for channel, keys in described.channels(role).items() if unit_of(kind, channel)}
    offers = [
        _as_model(each.table(other) | {"channels": each.channels(other)}, name, kind)
        for each in _built_in(kind)
        for other in each.roles
        if each.is_sensor(other) and "port" in each.table(other)
    ]
    for offer in offers:
        offer["channels"] |= _ON_A_DIGITISER if offer["driver"] in ("ni-daqmx", "labjack-t7") else {}
    if name in _METERS and "current" in wanted:
        signal = wanted["current"].get("signal")
        port = f"simulated+visa://{name}{'-on-bridge' * (signal == 'bridge')}"
        offers = [
            {
                "driver": name,
                "port": port,
                "timeout_s": 5,
                "channels": {"current": _SIGNALS.get(str(signal), {})},
            },
            *offers,
        ]
    while wanted:
        suits = [(each, wanted.keys() & each["channels"].keys()) for each in offers]
        table, channels = max(
            suits, key=lambda each: (bool(each[1]), each[0]["driver"] == name, len(each[1]))
        )
        if not channels:
            return
        yield table | {"channels": {each: table["channels"][each] for each in wanted if each in channels}}
        wanted = {each: keys for each, keys in wanted.items() if each not in channels}


def _add(twin: Draft, role: str, sensor: Table) -> None:
    """A simulator that is there already reads the further channels too."""
    for other in twin.roles:
        if all(twin.table(other).get(key) == sensor.get(key) for key in ("port", "address")):
            role, sensor = other, sensor | {"channels": twin.channels(other) | sensor["channels"]}
    twin.put(role, sensor)
