"""Plain words for what a bench file calls by its keys."""

import re
from collections.abc import Iterator

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from daq_app.bench.draft import SOURCE, Draft
from daq_app.bench.file import WALL, Polling, unit_of
from daq_app.gui.bench_setup.typed_values import model_in
from daq_app.presentation.notation import words_and_unit
from drivers.signals import ChannelSettings

RIGS = {"cta": "Hot wire", "exchanger": "Heat exchanger"}
_JOBS = {"setter": "Wire heating", "tunnel": "Fan"}
OUTPUTS = {
    "heater": "Heater or thermostat",
    "hot_flow": "Hot pump or valve",
    "cold_flow": "Cold pump or valve",
    "bath": "Bath",
    "traverse": "Traverse",
}
_CHANNELS = {
    "pitot": "Pitot tube",
    "current": "Wire current",
    "resistance": "Wire resistance",
    "voltage": "Bridge voltage",
}
_GROUPS = {"°C": "temperatures", "l/h": "flows"}
_TITLES = {"interval_s": "Time between readings (s)"}
_KEY = r"(\w+(?:\.[a-z]\w*)?)(?:\.\d+)*"  # as messages write one, with the place in a list
CHOICES = {
    "signal": {
        "direct": "Read directly",
        "volts": "A transducer's voltage",
        "shunt": "Voltage across a shunt",
        "bridge": "The bridge's voltage",
        "millivolts": "Thermocouple in mV",
        "4-20mA": "4–20 mA loop",
        "pulses": "Pulse rate",
    },
    "flow_control": {"xon-xoff": "XON/XOFF", "rts-cts": "RTS/CTS", "dtr-dsr": "DTR/DSR"},
    "protocol": {"rtu": "RTU", "ascii": "ASCII"},
    "terminal": {"default": "The device's default", "rse": "To ground (RSE)", "nrse": "To AI SENSE (NRSE)"},
    "coupling": {"dc": "DC", "ac": "AC"},
    "terminals": {"as-found": "As found"},
    "type": {
        "int16": "16 bits, signed",
        "uint16": "16 bits, unsigned",
        "int32": "32 bits, signed",
        "uint32": "32 bits, unsigned",
        "float32": "32-bit floating point",
    },
}


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def key_title(key: str, field: FieldInfo | None = None) -> str:
    """A third party's key may have no title."""
    if title := (field and field.title) or _TITLES.get(key):
        return title
    words, unit = words_and_unit(key)
    return _capital(f"{words} ({unit})" if unit else words)


def choice_title(key: str, choice: object) -> str:
    return CHOICES.get(key, {}).get(str(choice)) or _capital(str(choice))


def channel_title(name: str) -> str:
    return _CHANNELS.get(name) or _capital(name.replace("_", " ")) + "let" * name.endswith(("_in", "_out"))


def instrument_title(draft: Draft, role: str) -> str:
    """By what it does, and numbered where two do the same."""
    title = _purpose(draft, role)
    alike = [other for other in draft.roles if _purpose(draft, other) == title]
    return f"{title} {alike.index(role) + 1}" if len(alike) > 1 else title


def model_title(draft: Draft, role: str) -> str:
    driver = draft.driver(role)
    return driver.title if driver else f"“{draft.table(role).get('driver', '')}” (not installed)"


def _purpose(draft: Draft, role: str) -> str:
    if not draft.is_sensor(role):
        return (_JOBS | OUTPUTS).get(role) or channel_title(role)
    names = list(draft.channels(role))
    if len(names) == 1 or "current" in names:
        return channel_title("current" if "current" in names else names[0])
    if names and all(map(WALL.fullmatch, names)):
        return "Wall temperatures"
    groups = dict.fromkeys(_GROUPS.get(unit_of(draft.kind, name) or "", "others") for name in names)
    return _capital(" and ".join(groups)) or "Instrument"


def _titles(model: type[BaseModel]) -> Iterator[tuple[str, str]]:
    """By key, and by the dotted key within an inner table."""
    for key, field in model.model_fields.items():
        yield field.alias or key, (title := key_title(key, field))
        if inner := model_in(field):
            for name, within in _titles(inner):
                yield from ((name, within), (f"{key}.{name}", f"{title}: {within}"))


def role_at_fault(draft: Draft, message: str) -> str | None:
    return next((role for role in re.findall(r"\[([^][]+)\]", message) if role in draft.roles), None)


def plain(message: str, draft: Draft, role: str | None = None) -> str:
    """A message about the file, reworded for the form."""
    role = role_at_fault(draft, message) or role
    drivers = filter(None, map(draft.driver, [role] if role else draft.roles))
    models: list[type[BaseModel]] = [
        ChannelSettings,
        Polling,
        *(driver.settings_model() for driver in drivers),
    ]
    titles = {key: f"“{title}”" for model in models for key, title in _titles(model)}
    names = {name: channel_title(name) for name in [*draft.offered_channels(), *_CHANNELS]}
    rules = {
        rf"^{SOURCE}[,:] ": lambda _: "",
        r"Add it to an instrument's channels, or add a table.*": lambda _: "Tick it at an instrument.",
        r"\[([^][]+)\]": lambda m: instrument_title(draft, m[1]) if m[1] in draft.roles else m[0],
        r"channels\.(\w+)(\.|: )": lambda m: f"{channel_title(m[1])}: ",
        r"driver (“.*”) is unknown for .*": lambda m: f"The driver {m[1]} is not installed on this computer.",
        r'(?:add )?signal = "([\w-]+)"': lambda m: (
            f"{'choose ' * m[0].startswith('add')}“{choice_title('signal', m[1])}”"
        ),
        rf"The key {_KEY} is missing; add it": lambda m: f"Fill in {titles.get(m[1], m[1])}",
        r"The key (\w+) is unknown": lambda m: f"“{key_title(m[1])}” does not belong to this instrument",
        r"; add it\b": lambda _: "",
        # A key that is also an ordinary word is one only where a message begins with it.
        rf"(^|: |\. ){_KEY}(?=:| should| needs| is missing)": lambda m: (
            m[1] + (names | titles).get(m[2], m[2])
        ),
        r"(?<![{\w/\\-])(\w+_\w+|nplc)(?![\w/\\])": lambda m: (names | titles).get(m[1], m[1]),
        r"^([^:]+: )\1": lambda m: m[1],  # an instrument that is named after its channel
    }
    for pattern, reword in rules.items():
        message = re.sub(pattern, reword, message)
    return _capital(message)
