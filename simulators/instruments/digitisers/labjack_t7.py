"""A LabJack T7 on Ethernet: registers over Modbus TCP, and the stream's packets on a second port."""

import random
import struct

import numpy as np

from simulators.endpoints import LOOPBACK, SocketEndpoint
from simulators.instruments.analog_outputs import PumpInputs
from simulators.instruments.device import SENSOR_FAULTS, TERMINALS_C, Device
from simulators.instruments.digitisers.inputs import OVER_RANGE_C, Terminals, thermocouple_C
from simulators.instruments.digitisers.t7_stream import CALIBRATION, RANGES_V, Refused, T7Stream, actual_rate
from simulators.line import Line
from simulators.rig_controls import RigControls

INPUTS, FLASH_START, SINGLE_ENDED = 14, 0x3C4000, 199
RATE, ENABLE, LAST_ERROR, FLASH_POINTER, FLASH_DATA = 4002, 4990, 55000, 61810, 61812
RESULTS, RANGES, NEGATIVES, CONVERSIONS, UNITS = 7000, 40000, 41000, 9000, 9300
THERMOCOUPLES = {20: "E", 21: "J", 22: "K", 23: "R", 24: "T", 25: "S", 27: "N", 28: "B"}
RESOLUTIONS, JUNCTIONS, AIR_K, DEVICE_K = 41500, 9600, 60050, 60052
OWN_TERMINALS, WARMER_K = 4, 4.9  # the inputs on the T7 itself, and how much warmer they are than a CB37's
SCALES = {0: (1.0, 273.15), 1: (1.0, 0.0), 2: (1.8, 32.0)}  # K, °C and °F, from °C
NOISE_SHARE, LEAST_NOISE_V = 4e-6, 1.2e-6  # of a single reading
ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, DEVICE_FAILURE = 1, 2, 4
DACS, DAC_FULL_V, DAC_GAIN = (1000, 1002), 5.0, 2.0  # an amplifier makes 0 to 10 V of them
WATCHDOG, WATCHDOG_S, WATCHDOG_RESETS, WATCHDOG_DACS = 61600, 61604, 61620, (61640, 61650)
# In its flash. The last user's watchdog is off, and would have reset it and driven both outputs high.
IN_FLASH = {
    WATCHDOG: 0,
    WATCHDOG_S: 600,
    61610: 0,
    WATCHDOG_RESETS: 1,
    61640: 1,
    61642: 4.0,
    61650: 1,
    61652: 4.0,
}
STREAM_FAULTS = ("overflow", "lost_scans", "lost_packet")

FIXED = {55100: ("I", 0x00112233), 60000: ("f", 7.0), 60004: ("f", 1.0299), 60028: ("I", 470000000)}
# Each setting's format and its value after power-up.
SETTINGS: dict[int, tuple[str, float]] = {
    **dict.fromkeys((RATE, 4008, *DACS), ("f", 0)),
    **{address: ("f" if isinstance(value, float) else "I", value) for address, value in IN_FLASH.items()},
    **dict.fromkeys((4004, 4006, 4010, 4012, 4014, 4016, 4018, 4020, 4024, FLASH_POINTER), ("I", 0)),
    **{4100 + 2 * place: ("I", 0) for place in range(128)},
    **{RANGES + 2 * number: ("f", 10) for number in range(INPUTS)},
    **{NEGATIVES + number: ("H", SINGLE_ENDED) for number in range(INPUTS)},
    **{RESOLUTIONS + number: ("H", 0) for number in range(INPUTS)},
    **{JUNCTIONS + 2 * number: ("I", DEVICE_K) for number in range(INPUTS)},
    **{first + 2 * number: ("I", 0) for first in (CONVERSIONS, UNITS) for number in range(INPUTS)},
}
# The last user left a slow stream running, a narrow differential range, a type J in °F, the air as
# a cold junction, and the coarsest resolution.
AS_LEFT = {RATE: 200.0, 4004: 1, 4006: 25, 4008: 500, 4010: 6, 4012: 1024, 4016: 1, 4100: 6}
AS_LEFT |= {RANGES: 0.1, NEGATIVES: 1, CONVERSIONS + 2: 21, UNITS + 2: 2}
AS_LEFT |= {JUNCTIONS + 4: AIR_K, RESOLUTIONS + 3: 1}


class _Registers(Device):
    def __init__(self, terminals: Terminals, stream: T7Stream, controls: RigControls) -> None:
        super().__init__()
        self._pumps, self.flash_writes = PumpInputs(controls, DAC_GAIN), 0
        self._terminals, self._pending, self._last_error = terminals, b"", 0
        self.stream = stream
        self.lose_settings()
        self._values |= AS_LEFT
        self._write(ENABLE, 1)
        self._values[4020] = 5000  # and had just asked for a burst

    def lose_settings(self) -> None:
        self._values = {address: value for address, (_, value) in SETTINGS.items()}
        self.stream.stop()

    def hang_up(self) -> None:
        self._pending = b""

    def corrupt(self, reply: bytes, chance: random.Random) -> bytes:
        return bytes([reply[0] ^ 1]) + reply[1:]

    def receive(self, data: bytes) -> list[bytes]:
        self._pending += data
        self._pumps.controls.catch_up()
        replies = []
        while len(self._pending) >= (end := max(6 + int.from_bytes(self._pending[4:6]), 8)):
            frame, self._pending = self._pending[:end], self._pending[end:]
            reply = frame[6:7] + self._answer(frame[7], frame[8:])
            replies.append(frame[:4] + len(reply).to_bytes(2) + reply)
        self._pumps.controls.watch(self, self._values[WATCHDOG] and self._values[WATCHDOG_S], self._time_out)
        return replies

    def _time_out(self) -> None:
        for dac, enable in zip(DACS, WATCHDOG_DACS, strict=True):
            if self._values[enable]:
                self._write(dac, 0.0 if self._values[WATCHDOG_RESETS] else self._values[enable + 2])

    def _answer(self, function: int, body: bytes) -> bytes:
        if function not in (3, 4, 6, 16) or len(body) < 4:
            return bytes([function | 0x80, ILLEGAL_FUNCTION])
        address, count = struct.unpack(">HH", body[:4])
        try:
            if function in (3, 4):
                return bytes([function, 2 * count]) + self._read_all(address, 2 * count)
            self._write_all(address, body[2:4] if function == 6 else body[5:])
        except (KeyError, ValueError, struct.error):
            return bytes([function | 0x80, ILLEGAL_ADDRESS])
        except Refused as refused:
            self._last_error = refused.args[0]
            return bytes([function | 0x80, DEVICE_FAILURE])
        return bytes([function]) + body[:4]

    def _read_all(self, address: int, size: int) -> bytes:
        if address == FLASH_DATA:
            flash = struct.pack(">41f", *np.ravel(CALIBRATION), *np.ravel(CALIBRATION), *[0.0] * 9)
            start = int(self._values[FLASH_POINTER]) - FLASH_START
            return (flash[start:] if start >= 0 else b"").ljust(size, b"\xff")[:size]
        data = b""
        while len(data) < size:
            form, value = self._read(address + len(data) // 2)
            data += struct.pack(f">{form}", value if form == "f" else int(value))
        return data[:size]

    def _read(self, address: int) -> tuple[str, float]:
        if address in range(0, 2 * INPUTS, 2):
            return "f", self._volts(address // 2)
        if address - RESULTS in range(0, 2 * INPUTS, 2):
            return "f", self._converted((address - RESULTS) // 2)
        live = {
            RATE: ("f", self._values[RATE] and actual_rate(self._values[RATE])),
            ENABLE: ("I", self.stream.running),
            LAST_ERROR: ("H", self._last_error),
        }
        return live.get(address) or FIXED.get(address) or (SETTINGS[address][0], self._values[address])

    def _volts(self, number: int) -> float:
        if self.stream.running:
            raise Refused(2605)
        span_V, negative = self._range(number), int(self._values[NEGATIVES + number])
        noise_V = max(NOISE_SHARE * span_V, LEAST_NOISE_V)
        noise_V *= 50 if self._values[RESOLUTIONS + number] == 1 else 1
        pair = self._terminals.sampler([number, negative], [noise_V, 0.0], 1.0).scans(0, 1, is_stream=False)
        return float(np.clip(pair[0, 0] - pair[1, 0], -1.058 * span_V, 1.011 * span_V))

    def _converted(self, number: int) -> float:
        if not (letter := THERMOCOUPLES.get(int(self._values[CONVERSIONS + 2 * number]))):
            raise Refused(2580)
        is_device = self._values[JUNCTIONS + 2 * number] == DEVICE_K
        junction_C = TERMINALS_C + WARMER_K * (is_device - (number < OWN_TERMINALS))
        celsius = float(thermocouple_C(letter, np.array(self._volts(number)), junction_C))
        slope, zero = SCALES[int(self._values[UNITS + 2 * number])]
        return -9999.0 if celsius == OVER_RANGE_C else slope * celsius + zero

    def _range(self, number: int) -> float:
        wanted_V = self._values[RANGES + 2 * number] or 10.0
        return min((each for each in RANGES_V if each > 0.999 * wanted_V), default=10.0)

    def _write_all(self, address: int, data: bytes) -> None:
        while data:
            form = struct.Struct(">I" if address == ENABLE else f">{SETTINGS[address][0]}")
            self._write(address, *form.unpack_from(data))
            address, data = address + form.size // 2, data[form.size :]

    def _write(self, address: int, value: float) -> None:
        self.flash_writes += address in IN_FLASH
        if address in DACS:
            self._values[address] = min(max(value, 0.0), DAC_FULL_V)
            self._pumps.put(DACS.index(address), self._values[address])
        elif address == ENABLE and not value:
            if not self.stream.running:
                raise Refused(2620)
            self.stream.stop()
        elif self.stream.running and address not in (FLASH_POINTER, *IN_FLASH):
            raise Refused(2605)
        elif address == ENABLE:
            inputs = {2 * n: (self._range(n), int(self._values[NEGATIVES + n])) for n in range(INPUTS)}
            self.stream.start(self._values, inputs)
        else:
            self._values[address] = value


class LabJackT7:
    def __init__(self, terminals: Terminals, seed: int, controls: RigControls) -> None:
        ends = {"labjack-t7": SocketEndpoint(), "labjack-t7-stream": SocketEndpoint()}
        self._terminals = terminals
        self._registers = _Registers(terminals, T7Stream(terminals, ends["labjack-t7-stream"]), controls)
        self.ports = {name: f"tcp://{LOOPBACK}:{end.port}" for name, end in ends.items()}
        self._commands = Line(self._registers, ends["labjack-t7"], terminals.lock, seed, ticks=False)
        self._packets = Line(
            self._registers.stream, ends["labjack-t7-stream"], terminals.lock, seed, ticks=True
        )

    def inject(self, fault: str, count: int = 1, input_number: int | None = None) -> None:
        with self._terminals.lock:
            if fault in STREAM_FAULTS:
                self._registers.stream.inject(fault, count)
            elif fault in SENSOR_FAULTS:
                self._terminals.inject(fault, count, input_number)
            elif fault in ("unplug", "replug", "cable_out", "mend"):
                self._terminals.inject(fault, 0, None)
                self._commands.inject(fault)
                self._packets.inject(fault)
            else:
                self._commands.inject(fault, count)
                if fault == "lost_settings":  # a cut in its power also ends the connections
                    self.inject("unplug")
                    self.inject("replug")

    def close(self) -> None:
        self._commands.close()
        self._packets.close()
