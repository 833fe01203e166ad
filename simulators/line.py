"""The cable between an instrument and its endpoint, with all that can go wrong on it."""

import random
import select
import socket
import threading
from contextlib import suppress

from simulators.endpoints import Endpoint
from simulators.instruments.device import FALSE_VALUES, SENSOR_FAULTS, Countdown, Device

REPLY_FAULTS = ("silence", "late", "half_line", "garbage", "endless", "bad_checksum")
FAULTS = (*REPLY_FAULTS, *SENSOR_FAULTS, "unplug", "lost_settings")
LASTING_FAULTS = ("cable_out", "local", "left_over", "wrong_range")
TICK_S = 0.005
BABBLE = b"7" * 200


class Line:
    """Serves a device on a thread of its own. `lock` guards the plant that all devices share."""

    def __init__(
        self, device: Device, endpoint: Endpoint, lock: threading.RLock, seed: int, ticks: bool
    ) -> None:
        self.device, self.endpoint = device, endpoint
        self._lock, self._ticks = lock, ticks
        self._chance = random.Random(seed)
        self._fault = Countdown()
        with lock:
            device.leave_used(random.Random(seed))
        self._outbox, self._held = bytearray(), b""
        self._babbling = self._closing = self._cable_out = False
        self._bell, self._clapper = socket.socketpair()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def inject(self, fault: str, count: int = 1, input_number: int | None = None) -> None:
        """`count` is how many replies or readings the fault spoils. "mend" ends all faults."""
        with self._lock:
            if fault in REPLY_FAULTS:
                self._fault.set(fault, count)
            elif fault in (*SENSOR_FAULTS, *FALSE_VALUES):
                self.device.sensor_fault.set(fault, count)
                self.device.faulty_input = input_number
            elif fault == "lost_settings":
                self.device.lose_settings()
            elif fault in ("unplug", "replug"):
                self.endpoint.plug(fault == "replug")
                self._cable_out = False
            elif fault == "cable_out":  # at the instrument's end: the port still opens
                self._cable_out = True
            elif fault == "local":
                self.device.go_local()
            elif fault == "left_over":
                self.device.leave_used(self._chance)
            elif fault == "wrong_range":
                self.device.misconfigure()
            elif fault == "mend":
                self._fault.set("", 0)
                self.device.sensor_fault.set("", 0)
                self.device.restore_settings()
                self.endpoint.plug(True)
                self._cable_out = False
            else:
                known = ", ".join((*FAULTS, *FALSE_VALUES, *LASTING_FAULTS))
                raise ValueError(f"There is no fault “{fault}”. Choose from {known}, replug or mend.")
        self._clapper.send(b"!")

    def close(self) -> None:
        self._closing = True
        self._clapper.send(b"!")
        self._thread.join()
        for end in (self.endpoint, self._bell, self._clapper):
            end.close()

    def _serve(self) -> None:
        while not self._closing:
            self._wait()
            with self._lock:
                self._exchange()

    def _wait(self) -> None:
        with self._lock:
            readers, writer = [self._bell.fileno(), *self.endpoint.readers()], self.endpoint.writer()
        writers = [writer] if self._outbox and writer is not None else []
        with suppress(OSError, ValueError):  # it was unplugged meanwhile
            ready, _, _ = select.select(
                readers, writers, [], TICK_S if self._ticks or self._babbling else None
            )
            if self._bell.fileno() in ready:
                self._bell.recv(64)

    def _exchange(self) -> None:
        data = self.endpoint.read()
        if data is None or self._cable_out:
            self.device.hang_up()
            self._outbox.clear()
        if self._cable_out:
            return
        replies = self.device.receive(data) if data else []
        if self._ticks and not self._outbox and (line := self.device.unprompted()):
            replies.append(line)
        for reply in replies:
            self._outbox += self._travelled(reply)
        if self._babbling and not self._outbox:
            self.endpoint.write(BABBLE)
        if self._outbox:
            del self._outbox[: self.endpoint.write(bytes(self._outbox))]

    def _travelled(self, reply: bytes) -> bytes:
        """A late reply comes at the worst moment: just ahead of the answer to the next request."""
        fault, late, self._held = self._fault.take(), self._held, b""
        self._babbling = fault == "endless"
        if fault == "late":
            self._held = reply
        return late + self._corrupted(reply, fault)

    def _corrupted(self, reply: bytes, fault: str) -> bytes:
        chance, end = self._chance, self.device.terminator
        body = reply.removesuffix(end)
        if fault == "half_line":  # the rest is lost, with or without the end of the line
            return body[: chance.randrange(min(1, len(body) - 1), len(body))] + chance.choice((end, b""))
        if fault == "garbage":
            return bytes([chance.randrange(128, 256), *chance.randbytes(chance.randrange(3, 40))]) + end
        if fault == "bad_checksum":
            return self.device.corrupt(reply, chance)
        return b"" if fault else reply
