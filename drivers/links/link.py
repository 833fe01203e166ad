"""A link opens its port when needed, serves one user at a time, and starts afresh after a fault."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from drivers.links.serial_port import SerialPort
from drivers.roles import InstrumentError
from drivers.settings import PortSettings

SLICE_S, YIELD_AFTER_S = 0.05, 0.2  # of a wait for a reply; and until it gives way to the safe state


class Port(Protocol):
    def send(self, data: bytes) -> None: ...

    def receive(self, deadline: float) -> bytes:
        """Some bytes, or none if `time.monotonic()` reaches the deadline first."""

    def take_backlog(self) -> bytes:
        """Empty the input without waiting."""

    def close(self) -> None: ...


def is_visa(port: str) -> bool:
    return "::" in port and not port.startswith(("socket://", "tcp://"))


class Link:
    def __init__(self, settings: PortSettings) -> None:
        self.settings = settings
        self.last_set_up: object = None  # the driver whose settings the instrument has, as far as is known
        self._lock = threading.RLock()
        self._port: Port | None = None
        self._claims: dict[int, float] = {}  # by thread: since when it needs the link for the safe state

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Sole use of the link. A fault closes the port, and the next turn opens it again."""
        with self._lock:
            try:
                yield
            except InstrumentError:
                self._after_fault()
                self.close()
                raise

    @contextmanager
    def priority(self) -> Iterator[None]:
        """Meanwhile, another thread's wait for a reply that does not come is cut short."""
        self._claims[threading.get_ident()] = time.monotonic()
        try:
            yield
        finally:
            del self._claims[threading.get_ident()]

    def receive(self, deadline: float) -> bytes:
        """As `Port.receive`. A VISA read is not sliced, since one that times out loses what it had."""
        step_s = math.inf if is_visa(self.settings.port) else SLICE_S
        while not (data := self.port.receive(min(deadline, time.monotonic() + step_s))):
            claims, now = self._claims.copy(), time.monotonic()
            if now >= deadline:
                break
            if (
                threading.get_ident() not in claims
                and now > min(claims.values(), default=now) + YIELD_AFTER_S
            ):
                raise InstrumentError(
                    f"No reply from {self.settings.port} before it was needed to switch off."
                )
        return data

    def close(self) -> None:
        with self._lock:
            if self._port:
                self._port.close()
            self._port = self.last_set_up = None

    @property
    def port(self) -> Port:
        if self._port is None:
            self._port = self._open()
            time.sleep(self.settings.start_up_s)
        return self._port

    def _open(self) -> Port:
        return SerialPort(self.settings)

    def _after_fault(self) -> None:
        """A reply may still be on its way."""
