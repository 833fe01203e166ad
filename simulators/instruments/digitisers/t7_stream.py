"""The packets of a T7's stream, with its way of dropping scans when its buffer is full."""

import struct
from collections.abc import Mapping

import numpy as np

from simulators.endpoints import Endpoint
from simulators.instruments.device import Device
from simulators.instruments.digitisers.inputs import Sampler, Terminals
from simulators.turbulence import Vector

RANGES_V = (10.0, 1.0, 0.1, 0.01)
# Positive slope, negative slope, centre and offset of each range. This unit is some way off the nominal.
CALIBRATION = [(3.169e-5 * span, -3.151e-5 * span, 33_431.0, -1.0534 * span) for span in RANGES_V]
MOST_SAMPLES_HZ, SLOW_SAMPLES_HZ, DEFAULT_BUFFER, LARGEST_BUFFER = 100_000, 12_000, 4096, 32_768
USUAL_BUFFER = DEFAULT_BUFFER  # its released name
SOCKET_BYTES = 2**20  # stands for what the computer takes in while its program is busy
MOST_AT_ONCE = 2**15
RECOVERING, RECOVERED, OVERLAP, LOST_COUNT, BURST_DONE = 2940, 2941, 2942, 2943, 2944


class Refused(Exception):
    """Its argument is LabJack's error code."""


def actual_rate(wanted_Hz: float) -> float:
    clock_Hz = 1e7 if wanted_Hz > 152.6 else 1e6
    return clock_Hz / max(clock_Hz // wanted_Hz, 1)


class T7Stream(Device):
    def __init__(self, terminals: Terminals, port: Endpoint) -> None:
        super().__init__()
        self._terminals, self._port = terminals, port
        self._sampler: Sampler | None = None

    @property
    def running(self) -> bool:
        return self._sampler is not None

    def start(self, values: Mapping[int, float], inputs: Mapping[int, tuple[float, int]]) -> None:
        """`inputs` has the range and the negative input for each address."""
        count, self._packet, buffer = (int(values[address]) for address in (4004, 4006, 4012))
        addresses = [int(values.get(4100 + 2 * place, -1)) for place in range(min(count, 129))]
        rate_Hz = values[4002] and actual_rate(values[4002])
        refusals = {
            2607: not addresses or not inputs.keys() >= set(addresses),
            2608: not 0 < rate_Hz * count <= MOST_SAMPLES_HZ,
            2615: buffer & (buffer - 1) or buffer > LARGEST_BUFFER,
            2618: not 0 < self._packet <= 512,
        }
        if codes := [code for code, applies in refusals.items() if applies]:
            raise Refused(codes[0])
        spans_V, negatives = zip(*(inputs[address] for address in addresses), strict=True)
        self._calibration = np.array([CALIBRATION[RANGES_V.index(span_V)] for span_V in spans_V]).T[..., None]
        numbers = [address // 2 for address in addresses]
        self._negatives = {place: number for place, number in enumerate(negatives) if number in range(14)}
        noise_V = [*self._calibration[0, :, 0], *[0.0] * len(self._negatives)]
        self._sampler = self._terminals.sampler([*numbers, *self._negatives.values()], noise_V, rate_Hz)
        is_slow = values[4010] > 1 or values[4008] > 10 or (count > 1 and min(spans_V) < 10)
        self._ending = OVERLAP if is_slow and rate_Hz * count > SLOW_SAMPLES_HZ else 0
        self._room = ((buffer or DEFAULT_BUFFER) + SOCKET_BYTES) // (2 * count)
        self._last, self._sends, self._channels = int(values[4020]), values[4016] == 1, count
        self._position = self._counter = self._packets_to_lose = 0
        self._hole: tuple[int, int] | None = None  # its first scan, and its length
        self._words = np.empty(0, ">u2")

    def stop(self) -> None:
        self._sampler = None

    def inject(self, fault: str, count: int) -> None:
        if not self._sampler:
            raise ValueError("The T7 is not streaming.")
        if fault == "lost_packet":
            self._packets_to_lose = count
        else:
            self._hole = max(self._sampler.taken, self._position), count if fault == "lost_scans" else 2**16

    def receive(self, data: bytes) -> list[bytes]:
        return []

    def unprompted(self) -> bytes:
        if self._port.writer() is None or not (sampler := self._sampler) or not self._sends:
            return b""
        if self._ending == OVERLAP:
            self.stop()
            return self._framed(OVERLAP, 0, b"")
        taken = min(sampler.taken, self._last or sampler.taken)
        if not self._hole and taken - self._position > self._room:
            self._hole = self._position + self._room, taken - self._position - self._room
        self._take(sampler, min(self._hole[0] if self._hole else taken, self._position + MOST_AT_ONCE))
        packets = self._packets(RECOVERING if self._hole else 0)
        if self._hole and self._hole[0] == self._position:
            packets += self._recover(sampler, self._hole[1])
        if ending := self._ending or (BURST_DONE if 0 < self._last <= self._position else 0):
            self.stop()
            return packets + self._framed(ending, 0, b"")
        return packets

    def _recover(self, sampler: Sampler, lost: int) -> bytes:
        """The marker is sent at once, as stepped time would never reach the end of the hole."""
        self._hole = None
        if lost > 0xFFFF:
            self._ending = LOST_COUNT
            return b""
        self._words = np.append(self._words, [0xFFFF] * self._channels).astype(">u2")
        self._position += lost
        self._take(sampler, self._position + self._packet // self._channels + 1)
        first, self._words = self._words[: self._packet], self._words[self._packet :]
        return self._framed(RECOVERED, lost, first.tobytes())

    def _take(self, sampler: Sampler, stop: int) -> None:
        if stop > self._position:
            volts = sampler.scans(self._position, stop - self._position)
            volts[list(self._negatives)] -= volts[self._channels :]
            self._words = np.append(self._words, self._counts(volts[: self._channels]).T).astype(">u2")
            self._position = stop

    def _counts(self, volts: Vector) -> Vector:
        rising, falling, centre, _ = self._calibration
        return np.asarray(
            np.clip(np.rint(centre + volts / np.where(volts >= 0, rising, -falling)), 0, 0xFFFF)
        )

    def _packets(self, status: int) -> bytes:
        whole = len(self._words) // self._packet * self._packet
        rows, self._words = self._words[:whole].reshape(-1, self._packet), self._words[whole:]
        return b"".join(self._framed(status, 0, row.tobytes()) for row in rows)

    def _framed(self, status: int, extra: int, data: bytes) -> bytes:
        head = struct.pack(
            ">HHHBBBBHHH", self._counter % 0x10000, 0, 10 + len(data), 1, 76, 16, 0, 0, status, extra
        )
        self._counter += 1
        self._packets_to_lose -= 1
        return head + data if self._packets_to_lose < 0 else b""
