"""What the digitisers' drivers share."""

import re
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar
from urllib.parse import urlsplit
from weakref import WeakKeyDictionary

from drivers.driver import Context, Driver, Input
from drivers.links.pool import LinkPool
from drivers.roles import InstrumentError, Missing, Reading, Scans
from drivers.settings import Settings, Timeout

HURRIED_S, SLICE_S = 0.15, 0.02
FULL_SCALE = 0.999  # of the range: the last code of a 12-bit converter lies just beyond
CLIPPED = Missing(
    "overload", "The input is at the end of its range. Raise range_V, or lower the conditioner's gain."
)
OPEN_THERMOCOUPLE = Missing("open_thermocouple", "The thermocouple is open. Check its wires.")
REMEDIES = {
    "A": 'add signal = "bridge" with top_ohm, or signal = "shunt" with shunt_ohm',
    "mA": "add shunt_ohm, the resistor that the loop's current flows through",
    "Hz": "count pulses with another instrument",
}

_claimed: WeakKeyDictionary[LinkPool, set[str]] = WeakKeyDictionary()  # a bench has one pool


class DigitiserSettings(Settings):
    port_keys: ClassVar[tuple[str, ...]] = ("port",)
    timeout_s: Timeout = 2.0


class SlicedTimeout:
    """Waits are made of short slices, so that Stop can cut them short from another thread."""

    def __init__(self, timeout_s: float) -> None:
        self.timeout_s, self.hurried = timeout_s, False

    def slices(self, extra_s: float = 0.0) -> Iterator[float]:
        start_s = time.monotonic()
        yield SLICE_S
        while time.monotonic() - start_s < (HURRIED_S if self.hurried else self.timeout_s + extra_s):
            yield SLICE_S
        yield 0.001  # this computer may have been the one that stalled


class InterruptibleDevice(Driver):
    """Every call opens the device if it is closed."""

    settings: DigitiserSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self.timeout = SlicedTimeout(self.settings.timeout_s)
        self._lock = threading.RLock()

    def release(self) -> None:
        """Stop the stream if that can be done, and let go of the device. Never raises."""

    def close(self) -> None:
        with self._lock:
            self.release()

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            except InstrumentError:
                self.release()
                raise


class Digitiser(InterruptibleDevice):
    """`measure` ends a stream."""

    first_input = 0

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        for wanted in context.inputs:
            if wanted.unit in REMEDIES:
                raise ValueError(
                    f"a digitiser measures volts, so for {wanted.channel} {REMEDIES[wanted.unit]}"
                )

    def measure(self) -> Sequence[Reading]:
        raise NotImplementedError

    def check_rate(self, rate_Hz: float) -> None:
        raise NotImplementedError

    def start_stream(self, rate_Hz: float) -> float:
        raise NotImplementedError

    def read_stream(self, count: int) -> Sequence[Scans]:
        raise NotImplementedError

    def claim(self, device: str) -> None:
        """A device has one converter and one clock, so two tables would stop each other's readings."""
        if device.lower() in (claimed := _claimed.setdefault(self.context.links, set())):
            raise ValueError(f"another table uses {device} too; list all of its channels in one table")
        claimed.add(device.lower())


def resolutions(limits: Any) -> list[float]:
    """Of a 24-bit converter, for an array of the inputs' limits."""
    return [2 * limit / 2**24 for limit in limits.ravel().tolist()]


def per_volt(wanted: Input) -> float:
    return 1e3 if wanted.unit == "mV" else 1.0


def address_of(port: str, default_port: int, example: str) -> tuple[str, int]:
    """Host and number of a port that is written with or without its scheme."""
    try:
        parts = urlsplit(port if "://" in port else f"//{port}")
        if parts.hostname and not (parts.path or re.fullmatch(r"(?i)COM\d+", port)):
            return parts.hostname, parts.port or default_port
    except ValueError:
        pass
    raise ValueError(f"port “{port}” is no address on a network; write it as in {example}")
