"""Drivers by their names in a bench file: our own, and those of installed packages."""

import sys
from functools import lru_cache
from importlib.metadata import EntryPoint, EntryPoints, entry_points

from drivers.driver import Driver, Role

ENTRY_POINT_GROUP = "heatbench.drivers"
BUILT_IN: dict[Role, dict[str, str]] = {
    "setter": {
        "prompt": "by_hand:PromptSetter",
        "template": "templates:TemplateSetter",
        "prs-200": "decade:Prs200",
        "keithley-2400": "source_meters:Keithley2400",
        "keithley-2450": "source_meters:Keithley2450",
    },
    "tunnel": {
        "prompt": "by_hand:PromptTunnel",
        "template": "templates:TemplateTunnel",
        "delta-vfd": "fan_drives:DeltaVfd",
        "abb-acs": "fan_drives:AbbAcs",
    },
    "traverse": {
        "prompt": "traverses.by_hand:PromptTraverse",
        "grbl": "traverses.grbl:Grbl",
        "isel": "traverses.isel:Isel",
        "zaber": "traverses.zaber:Zaber",
    },
    "output": {
        "template": "outputs.template:TemplateOutput",
        "julabo": "outputs.thermostats:Julabo",
        "lauda": "outputs.thermostats:Lauda",
        "ika": "outputs.thermostats:Ika",
        "modbus": "outputs.modbus:ModbusController",
        "delta-vfd": "outputs.modbus:DeltaPump",
        "abb-acs": "outputs.modbus:AbbPump",
        "labjack-t7": "outputs.analog:T7Output",
        "ni-daqmx": "outputs.analog:NiOutput",
        "adam-4024": "outputs.analog:Adam4024",
    },
    "sensor": {
        "typed": "by_hand:Typed",
        "34401a": "multimeters:Hp34401a",
        "34461a": "multimeters:Keysight34461a",
        "34465a": "multimeters:Keysight34465a",
        "keithley-2000": "multimeters:Keithley2000",
        "34970a": "scanners:Keysight34970a",
        "keithley-2700": "scanners:Keithley2700",
        "daq6510": "scanners:KeithleyDaq6510",
        "ni-daqmx": "digitisers.ni_daqmx:NiDaqmx",
        "labjack-t7": "digitisers.labjack_t7:LabJackT7",
        "adam": "adam:Adam",
        "modbus": "modbus_inputs:ModbusInputs",
        "line-stream": "line_stream:LineStream",
        "pymeasure": "pymeasure_sensor:PyMeasureSensor",
    },
}
ALIASES = {"34972a": "34970a", "daq970a": "34970a", "dcon": "adam"}


class BrokenDriver(ValueError):
    """An installed package's driver cannot be loaded."""


def find_driver(role: Role, name: str) -> type[Driver] | None:
    """A package is loaded only when its driver is named, so a broken one stops nobody else."""
    name = ALIASES.get(name.lower(), name.lower())
    if name in BUILT_IN[role]:
        return _load(EntryPoint(name, f"drivers.{BUILT_IN[role][name]}", ENTRY_POINT_GROUP))
    installed = (_load(entry) for entry in _installed(*sys.path) if entry.name.lower() == name)
    return next((driver for driver in installed if driver.role == role), None)


def drivers_for(role: Role) -> dict[str, type[Driver]]:
    """All that can be loaded."""
    found = {}
    for name in [*BUILT_IN[role], *sorted(_installed(*sys.path).names)]:
        try:
            if driver := find_driver(role, name):
                found[name] = driver
        except BrokenDriver:
            continue  # reported when a bench file names it
    return found


@lru_cache(1)
def _installed(*_search_path: str) -> EntryPoints:
    """Looking through all packages takes 10 ms, and a form asks hundreds of times."""
    return entry_points(group=ENTRY_POINT_GROUP)


def _load(entry: EntryPoint) -> type[Driver]:
    try:
        driver = entry.load()
    except Exception as error:  # another package's import can raise anything
        raise BrokenDriver(
            f"the driver {entry.name} cannot be loaded ({error!r}); reinstall its package"
        ) from error
    if not (isinstance(driver, type) and issubclass(driver, Driver)):
        raise BrokenDriver(
            f"the driver {entry.name} is no subclass of drivers.driver.Driver; tell its author"
        )
    return driver
