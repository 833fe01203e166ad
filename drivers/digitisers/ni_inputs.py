"""What an NI device's inputs do by default that changes the meaning of their numbers."""

import re
import threading
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from drivers.roles import InstrumentError

TERMINALS = {
    "default": "DEFAULT",
    "differential": "DIFF",
    "rse": "RSE",
    "nrse": "NRSE",
    "pseudo-differential": "PSEUDO_DIFF",
}
WIRINGS = {
    "DIFF": "differential",
    "RSE": "single-ended (RSE)",
    "NRSE": "single-ended (NRSE)",
    "PSEUDO_DIFF": "pseudo-differential",
}
# Seconds for a conversion at the default, high resolution. Asked for more, these repeat their last value.
IN_TURN_S = {"9210": 0.07, "9211": 0.07, "9213": 0.055, "9214": 0.052}
ALL_AT_ONCE_S = {"9212": 0.55, "9219": 0.5}
HOUSEKEEPING = 2  # conversions in each scan, for the zero and the cold junction

_chassis_locks: defaultdict[tuple[str, str], threading.Lock] = defaultdict(threading.Lock)


def told(question: Callable[[], Any]) -> Any:
    """None from a device that does not know the property."""
    from nidaqmx.errors import Error

    try:
        return question()
    except (Error, ValueError):
        return None


def scan_s(product: str, inputs: int) -> float:
    """How often a slow module has new values; 0 for a device that refuses what it cannot do."""
    model = found[0] if (found := re.search(r"9\d{3}", product)) else ""
    return ALL_AT_ONCE_S.get(model) or IN_TURN_S.get(model, 0.0) * (inputs + HOUSEKEEPING)


def chassis_lock(port: str, device: str) -> threading.Lock:
    """A chassis has one to three timing engines, so its modules take their single readings in turn."""
    return _chassis_locks[port, re.sub(r"mod\d+$", "", device.lower())]


def check_pins(device: str, wirings: Mapping[int, str | None]) -> None:
    """A differential input takes a second pin, 8 further on (4 on a small device), unless it has its own.

    One that does not tell its wiring is taken for differential, and its partner for single-ended.
    """
    for number, wiring in wirings.items():
        partners = [number + 8] * (number % 16 < 8) + [number + 4] * (number < 4 and wiring is not None)
        for partner in partners if wiring in ("DIFF", None) else ():
            if wirings.get(partner, "DIFF") != "DIFF":
                raise InstrumentError(
                    f"{device} reads ai{number} against the pin of ai{partner}, which has a channel too, "
                    'so it would give their difference. Set terminal = "rse" or "nrse" for sensors with one '
                    f"wire each, or leave ai{partner} free."
                )


def couple(channel: Any, device: Any, wanted: str) -> None:
    """A module for sound and vibration drops the mean of its signal, unless it is told otherwise."""
    from nidaqmx.constants import Coupling

    coupling = Coupling[wanted.upper()]
    if told(lambda: channel.ai_coupling) in (coupling, None):
        return
    if coupling in (told(lambda: device.ai_couplings) or ()):
        channel.ai_coupling = coupling
    elif coupling is Coupling.DC:
        raise InstrumentError(
            f"{device.name} is AC-coupled only, so it cannot read a steady voltage. Use another module; or, "
            'if only the fluctuations count, as for a microphone, set coupling = "ac".'
        )
    else:
        raise InstrumentError(f'coupling: {device.name} has no AC coupling. Remove coupling = "ac".')
