"""A bench's named outputs: each one's limits, safe value and place in the order of switching off."""

import math
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from daq_app.bench.file import Entry
from daq_app.problems import InputError, LabWarning
from drivers.roles import Output, SetPointOutput, Station
from drivers.settings import OutputSettings

HEATER, PUMPS = "heater", ("hot_flow", "cold_flow")
FIRST, MIDDLE, LAST = 10, 50, 90
WIRE_BEFORE_FAN = "Switch it off by hand now, wire before fan."


def wire_output(current_fed: bool) -> Output:
    """The probe's own limit is the guard's business."""
    keep_fan = "Switch its output off by hand now, and keep the fan running until then."
    return Output(
        "overheat", "", (1.0, math.inf), 0.0, FIRST, by_hand=keep_fan if current_fed else WIRE_BEFORE_FAN
    )


def fan_output(entry: Entry, current_fed: bool) -> Output:
    velocities = [velocity for _, velocity in getattr(entry.settings, "table", None) or ()]
    left_on = (
        "It is left as it is, because the wire may still carry current and would burn in slower air. "
        "Stop the fan by hand only after that current is off."
    )
    limits = (min(velocities, default=0.0), max(velocities, default=math.inf))
    return Output(
        "velocity", "m/s", limits, 0.0, LAST, ("setter",) * current_fed, 0.0, left_on, WIRE_BEFORE_FAN
    )


def traverse_output(travel_mm: tuple[float, float]) -> Output:
    return Output("position", "mm", travel_mm, None, FIRST, by_hand="Halt it by hand now.")


def named_output(entry: Entry) -> Output:
    """Pumps wait for the heater, unless the file says otherwise."""
    settings, name = entry.settings, entry.role
    assert isinstance(settings, OutputSettings), "an output's driver has these keys"
    order = settings.order or (FIRST if name == HEATER else LAST if name in PUMPS else MIDDLE)
    waits_for = (HEATER,) * (name in PUMPS) if settings.waits_for is None else settings.waits_for
    left_on = f"It is left on for the {' and '.join(waits_for)}. Switch it off by hand only after that."
    unit = settings.unit or "°C" * (name == HEATER)
    return Output(
        name, unit, settings.limits, settings.safe_value, order, waits_for, settings.watchdog_s, left_on
    )


def without_watchdog(stations: Sequence[Station]) -> list[LabWarning]:
    """What would go on heating if the PC died."""
    return [
        LabWarning(
            "no_watchdog",
            f"The {output.name} has no watchdog: if this PC fails, it stays on at its set-point, "
            "unwatched. Keep its own cut-out working.",
        )
        for station in stations
        if (output := station.output)
        and isinstance(station.instrument, SetPointOutput)
        and not (output.watchdog_s or output.name in PUMPS)
    ]


def check_outputs(stations: Sequence[Station], source: str) -> None:
    outputs = {station.role: station.output for station in stations if station.output}
    names = [output.name for output in outputs.values()]
    for role, output in outputs.items():
        if names.count(output.name) > 1 and role == output.name:
            raise InputError(f"{source}: the bench has an output “{role}” already. Rename [{role}].")
        for other in outputs.keys() & output.waits_for if output.watchdog_s else ():
            if not 0 < outputs[other].watchdog_s <= output.watchdog_s:
                raise InputError(
                    f"{source}, [{role}]: its watchdog would stop it while the {other} is still on. "
                    f"Remove watchdog_s, or give the {other} a shorter one."
                )
    try:
        TopologicalSorter({role: output.waits_for for role, output in outputs.items()}).prepare()
    except CycleError as error:
        raise InputError(f"{source}: waits_for goes in a circle ({' → '.join(error.args[1])}).") from None
