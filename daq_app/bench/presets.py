"""The benches that labs usually have, as drafts. What only the lab can know is left for it to fill in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from daq_app.bench.draft import Draft, new_bench_text
from daq_app.bench.file import PITOT

Table = Mapping[str, Any]
ENDS = ("hot_in", "hot_out", "cold_in", "cold_out")
AIR = "air_temperature"


@dataclass(frozen=True)
class BenchPreset:
    kind: str
    title: str
    advice: str
    tables: Mapping[str, Table | None]  # in place of those of a new file; None removes one


def _thermometers(driver: str, first: int, **keys: Any) -> dict[str, Table]:
    channels = {name: {"input": n, **keys} if keys else n for n, name in enumerate(ENDS, first)}
    return {"thermometers": {"driver": driver, "channels": channels}}


def _digitiser(driver: str) -> dict[str, Table]:
    return {"current": {"driver": driver, "channels": {"current": {"input": 0, "signal": "bridge"}}}}


_METER = {"current": {"driver": "34401a", "channels": {"current": {}}}}
_FAST = (
    "The digitiser reads the bridge's voltage, fast enough for turbulence. Have the bridge's top resistor at "
    "hand, from the CTA's manual, and the gain and offset of a signal conditioner if there is one."
)
_BUS = "All modules share one pair of wires and one adapter, and each has its own address. "
PRESETS = {
    "typed": BenchPreset(
        "cta",
        "CTA set by hand, current read by eye",
        "Nothing is connected to the computer. HeatBench tells you what to set on the constant-temperature "
        "anemometer (CTA), and you type the current. This works with any equipment.",
        {},
    ),
    "multimeter": BenchPreset(
        "cta",
        "CTA set by hand, with a multimeter",
        "You set the constant-temperature anemometer (CTA) as prompted, and HeatBench reads the current. The "
        "meter is in series with the wire, or else across a shunt or on the CTA's output.",
        _METER,
    ),
    "ni": BenchPreset("cta", "CTA with an NI digitiser", _FAST, _digitiser("ni-daqmx")),
    "labjack": BenchPreset("cta", "CTA with a LabJack T7", _FAST, _digitiser("labjack-t7")),
    "commands": BenchPreset(
        "cta",
        "CTA that takes commands",
        "HeatBench sets the CTA and reads a multimeter, so a sweep runs by itself. Have the CTA's manual at "
        "hand: you enter its commands for the resistance and for standby.",
        {"setter": {"driver": "template"}, **_METER},
    ),
    "smu": BenchPreset(
        "cta",
        "Source-measure unit, no CTA",
        "A Keithley 2400 or 2450 heats the wire and measures it. It gives steady points, but no turbulence. "
        "Run the two sense leads as close to the probe as you can.",
        {"setter": {"driver": "keithley-2400"}, "current": None},
    ),
    "decade": BenchPreset(
        "cta",
        "Decade resistor on a bridge",
        "An IET PRS-200 in the bridge's opposite arm sets the wire's resistance, and a multimeter reads the "
        "bridge's voltage. Have the bridge's ratio and its top resistor at hand.",
        {
            "setter": {"driver": "prs-200"},
            "current": {"driver": "34401a", "channels": {"current": {"signal": "bridge"}}},
        },
    ),
    "glass": BenchPreset(
        "exchanger",
        "Glass thermometers and rotameters",
        "Nothing is connected to the computer: HeatBench asks for each value, and you type it. A rotameter "
        "that is marked in divisions needs its calibration table.",
        {},
    ),
    "recorder": BenchPreset(
        "exchanger",
        "Scanning recorder",
        "A Keysight 34970A or a Keithley 2700 or DAQ6510 reads the thermocouples. Note which input each is "
        "on. You type the flows, unless you give them to the recorder or another instrument.",
        _thermometers("34970a", 101),
    ),
    "adam": BenchPreset(
        "exchanger",
        "RS-485 modules: ADAM or DCON",
        _BUS + "Add a further module as another instrument with the same port.",
        _thermometers("adam", 0),
    ),
    "modbus": BenchPreset(
        "exchanger",
        "RS-485 modules: Modbus",
        _BUS + "Check the registers against the module's manual: they are taken to count in 0.1 °C.",
        _thermometers("modbus", 0, scale=0.1),
    ),
    "automatic": BenchPreset(
        "exchanger",
        "Rig that sets itself",
        "HeatBench sets a thermostat and two pumps, so a campaign needs nobody. It must read both flows with "
        "instruments. Remove what you go on working by hand.",
        _thermometers("34970a", 101)
        | {
            "heater": {"driver": "lauda"},
            "hot_flow": {"driver": "delta-vfd"},
            "cold_flow": {"driver": "delta-vfd", "address": 2},
        },
    ),
}
# What a hot-wire bench may have besides, by table: its title, and the choices with the usual one first.
EXTRAS: dict[str, tuple[str, dict[str, Table | None]]] = {
    "tunnel": ("Fan", {"Set by hand": {"driver": "prompt"}, "Fan drive": {"driver": "delta-vfd"}}),
    AIR: (
        "Air thermometer",
        {
            "Read by eye": {"driver": "typed", "channels": {AIR: {}}},
            "Electronic": {"driver": "line-stream", "channels": {AIR: 1}},
            "None": None,
        },
    ),
    PITOT: (
        "Pitot tube",
        {
            "None": None,
            "Manometer": {"driver": "typed", "channels": {PITOT: {}}},
            "Transducer": {"driver": "line-stream", "channels": {PITOT: 1}},
        },
    ),
    "traverse": (
        "Traverse",
        {"None": None, "Moved by hand": {"driver": "prompt"}, "With a motor": {"driver": "grbl"}},
    ),
}


def preset_draft(key: str) -> Draft:
    draft = Draft(new_bench_text(PRESETS[key].kind))
    for role, table in PRESETS[key].tables.items():
        _fit(draft, role, table)
    return draft


def extra_in(draft: Draft, extra: str) -> str:
    """The choice that describes what the draft has."""
    role = draft.reader_of(extra) if extra in (AIR, PITOT) else extra
    if role not in draft.roles or (extra not in (AIR, PITOT) and draft.is_sensor(role)):
        return "None"
    by_hand, wired = (title for title, table in EXTRAS[extra][1].items() if table)
    return by_hand if (driver := draft.driver(role)) and driver.by_hand else wired


def choose_extra(draft: Draft, extra: str, choice: str) -> None:
    if choice == extra_in(draft, extra) or choice not in EXTRAS[extra][1]:  # a file may lack its fan
        return
    if extra in (AIR, PITOT):
        draft.release(extra)
    _fit(draft, extra, EXTRAS[extra][1][choice])


def _fit(draft: Draft, role: str, table: Table | None) -> None:
    if table:
        draft.put(role, table)
    elif role in draft.roles:
        draft.remove(role)
