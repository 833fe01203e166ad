"""A LabJack T7 or T7-Pro over Ethernet, without the maker's library."""

import math
import threading
from contextlib import suppress
from typing import Annotated, Any, ClassVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field

from drivers.digitisers.digitiser import (
    CLIPPED,
    FULL_SCALE,
    OPEN_THERMOCOUPLE,
    Digitiser,
    DigitiserSettings,
    InterruptibleDevice,
    address_of,
    per_volt,
    resolutions,
)
from drivers.digitisers.t7_link import Connection, Refusal
from drivers.digitisers.t7_packets import TOO_FAST, Packets
from drivers.driver import Context, Input
from drivers.links.pool import LinkPool
from drivers.roles import InstrumentError, RateRefused, Reading, Scans

COMMAND_PORT, STREAM_PORT = 502, 702
RANGES_V, THERMOCOUPLE_RANGE_V, SINGLE_ENDED = (10.0, 1.0, 0.1, 0.01), 0.1, 199
TEST, PRODUCT, FIRMWARE, SERIAL, TEST_VALUE = 55100, 60000, 60004, 60028, 0x00112233
RANGE, NEGATIVE, CONVERSION, RESULT = 40000, 41000, 9000, 7000
RATE, SCAN_LIST, BUFFER, ENABLE = 4002, 4100, 4012, 4990
FLASH_POINTER, FLASH_DATA, CALIBRATION_START, NOMINAL_SLOPE = (
    61810,
    61812,
    0x3C4000,
    3.158e-5,
)  # per volt of range
RATE_TOO_HIGH, BAD_BUFFER, ALREADY_STOPPED = 2608, 2615, 2620
THERMOCOUPLES = {"E": 20, "J": 21, "K": 22, "R": 23, "T": 24, "S": 25, "N": 27, "B": 28}
# Kelvin, and the slope and offset of the cold junction's thermometer.
THERMOCOUPLE_DEFAULTS = ((9300, "I", 0), (10200, "f", 1.0), (10500, "f", 0.0))
# AIN0 to AIN3 are as warm as the T7 itself. The others are on a board outside it, in the room's air.
JUNCTION, DEVICE_K, AIR_K, OWN_TERMINALS = 9600, 60052, 60050, 4
RESOLUTION, SETTLING = 41500, 42000
STREAM_DEFAULTS = ((4014, "I", 0), (4024, "I", 0))  # its own clock, and no trigger
MOST_SAMPLES_HZ, LONGEST_PACKET, PACKET_S = 100_000, 512, 0.01
ON_A_BOARD = (
    "From AIN4 on, a thermocouple's cold junction is taken to be at the T7's estimate of the room. "
    "A thermometer on the terminal board is more exact."
)


def _is_range(volts: float) -> float:
    if volts not in RANGES_V:
        raise ValueError("a T7 has the ranges 10, 1, 0.1 and 0.01")
    return volts


class T7Settings(DigitiserSettings):
    port_keys: ClassVar[tuple[str, ...]] = ("port", "stream_port")
    port: str = Field(
        min_length=1, title="Port", description="The T7's address, as in tcp://192.168.1.207:502."
    )
    stream_port: Annotated[str | None, BeforeValidator(lambda given: given and str(given))] = Field(
        None, title="Port of the stream", description="As in tcp://host:702; by default 702 on the same host."
    )
    range_V: Annotated[float, AfterValidator(_is_range)] = Field(
        10.0, title="Range (V)", description="10, 1, 0.1 or 0.01, for all voltage inputs."
    )
    differential: bool = Field(
        False,
        title="Differential inputs",
        description="Each even input is read against the odd one after it.",
    )


class _Socket:
    """A T7 takes one connection for commands, so all tables that name it share it."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.connection: Connection | None = None


_sockets: WeakKeyDictionary[LinkPool, dict[tuple[str, int], _Socket]] = WeakKeyDictionary()  # by bench


class T7Device(InterruptibleDevice):
    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self._address = address_of(settings.port, COMMAND_PORT, "tcp://192.168.1.207:502")
        self._socket = _sockets.setdefault(context.links, {}).setdefault(self._address, _Socket())
        self._lock, self._port_name = self._socket.lock, settings.port

    def commands(self) -> Connection:
        if not self._socket.connection:
            link = self._socket.connection = Connection(self._address, self.timeout, "port")
            if link.read(TEST, "I")[0] != TEST_VALUE:
                raise link.garbled()
            if (product := link.read(PRODUCT, "f")[0]) != 7:
                raise InstrumentError(f"port: {self._port_name} is a LabJack T{product:g}, not a T7.")
        return self._socket.connection

    def release(self) -> None:
        if self._socket.connection:
            self._socket.connection.close()
        self._socket.connection = None


class LabJackT7(T7Device, Digitiser):
    title = "LabJack T7"
    settings: T7Settings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self._numbers = self.input_numbers(range(14))
        if self.settings.differential and any(number % 2 for number in self._numbers):
            raise ValueError("differential inputs have even numbers: each takes the odd one after it too")
        stream = self.settings.stream_port or str(STREAM_PORT)
        self._stream_address = (
            (self._address[0], int(stream))
            if stream.isdecimal() and int(stream) < 2**16
            else address_of(stream, STREAM_PORT, "tcp://192.168.1.207:702")
        )
        self.claim(self.settings.port)
        self._commands: Connection | None = None  # over which it was set up
        self._packets: Packets | None = None
        self._tables = np.empty((0, 0))  # for each input, the value of every count
        self._limits = np.array(
            [[FULL_SCALE * self._range_V(each) * per_volt(each)] for each in context.inputs]
        )

    def connect(self) -> str:
        link = self._idle()
        identity = f"{self.title} {link.read(SERIAL, 'I')[0]}, firmware {link.read(FIRMWARE, 'f')[0]:.4f}"
        inputs = zip(self.context.inputs, self._numbers, strict=True)
        return identity + f". {ON_A_BOARD}" * any(w.unit == "°C" and n >= OWN_TERMINALS for w, n in inputs)

    def measure(self) -> list[Reading]:
        link, readings = self._idle(), list[Reading]()
        for wanted, number, limit in zip(self.context.inputs, self._numbers, self._limits[:, 0], strict=True):
            if wanted.unit == "°C":
                kelvin = link.read(RESULT + 2 * number, "f")[0]
                readings.append(kelvin - 273.15 if 0 < kelvin < math.inf else OPEN_THERMOCOUPLE)
            else:
                value = link.read(2 * number, "f")[0] * per_volt(wanted)
                readings.append(value if abs(value) < limit else CLIPPED)
        return readings

    def check_rate(self, rate_Hz: float) -> None:
        if thermocouples := [wanted.channel for wanted in self.context.inputs if wanted.unit == "°C"]:
            raise RateRefused(
                f"A T7 cannot convert a thermocouple while it streams. Read {thermocouples[0]} through an "
                'amplifier (signal = "volts"), as signal = "millivolts", or with another instrument.'
            )
        if rate_Hz * (count := len(self._numbers)) > MOST_SAMPLES_HZ:
            raise RateRefused(
                f"A T7 takes {MOST_SAMPLES_HZ} samples a second in all, so {count} input(s) can have up to "
                f"{MOST_SAMPLES_HZ // count} Hz, not {rate_Hz:g}."
            )

    def start_stream(self, rate_Hz: float) -> float:
        self.check_rate(rate_Hz)
        link, count = self._idle(), len(self._numbers)
        scans = max(min(LONGEST_PACKET // count, int(PACKET_S * rate_Hz)), 1)
        self._tables = self._calibrated_tables(link)
        # Kept at once, so that it is closed whatever fails next.
        self._packets = Packets(
            Connection(self._stream_address, self.timeout, "stream_port"), count, scans, rate_Hz
        )
        _restore(link, STREAM_DEFAULTS)
        link.write(4008, "f", 0.0)  # automatic settling
        for register, value in {4004: count, 4006: count * scans, 4010: 0, 4016: 1, 4018: 0, 4020: 0}.items():
            link.write(register, "I", value)
        for place, number in enumerate(self._numbers):
            link.write(SCAN_LIST + 2 * place, "I", 2 * number)
        _enable(link, rate_Hz)
        if not rate_Hz / 2 < (actual_Hz := float(link.read(RATE, "f")[0])) < 2 * rate_Hz:
            raise RateRefused(f"The T7 took {actual_Hz:g} Hz for {rate_Hz:g} Hz. Choose another rate.")
        return actual_Hz

    def read_stream(self, count: int) -> list[Scans]:
        assert self._packets, "the stream has been started"
        pieces = []
        for first, counts in self._packets.read(count):
            values = np.take_along_axis(self._tables, counts.T, axis=1)
            at_rail = (counts.T == 0) | (counts.T == 0xFFFF)
            clipped = at_rail | (np.abs(values) >= self._limits)
            pieces.append(Scans(first, values, clipped, resolutions(self._limits)))
        return pieces

    def release(self) -> None:
        with suppress(InstrumentError):
            if self._packets:
                self._idle()
        super().release()

    def _range_V(self, wanted: Input) -> float:
        return THERMOCOUPLE_RANGE_V if wanted.unit in ("°C", "mV") else self.settings.range_V

    def _idle(self) -> Connection:
        """Connected, set up, and not streaming."""
        if (link := self.commands()) is not self._commands:
            self._commands = link
            self._set_up(link)
        if self._packets:
            packets, self._packets = self._packets, None
            try:
                _disable(link)
            finally:
                packets.connection.close()
        return link

    def _set_up(self, link: Connection) -> None:
        """Whoever used it last may have left anything, also a stream running."""
        if link.read(ENABLE, "I")[0]:
            _disable(link)
        for wanted, number in zip(self.context.inputs, self._numbers, strict=True):
            link.write(CONVERSION + 2 * number, "I", 0)
            link.write(RANGE + 2 * number, "f", self._range_V(wanted))
            link.write(NEGATIVE + number, "H", number + 1 if self.settings.differential else SINGLE_ENDED)
            _restore(link, ((RESOLUTION + number, "H", 0), (SETTLING + 2 * number, "f", 0.0)))  # automatic
            if wanted.unit == "°C":
                link.write(CONVERSION + 2 * number, "I", THERMOCOUPLES[wanted.thermocouple])
                _restore(link, THERMOCOUPLE_DEFAULTS, 2 * number)
                link.write(JUNCTION + 2 * number, "I", DEVICE_K if number < OWN_TERMINALS else AIR_K)

    def _calibrated_tables(self, link: Connection) -> NDArray[np.float64]:
        """Single readings come in volts, but the stream in counts, for the constants in the T7's flash."""
        constants: list[float] = []
        for start in (CALIBRATION_START, CALIBRATION_START + 52):
            link.write(FLASH_POINTER, "I", start)
            constants += link.read(FLASH_DATA, "13f")
        tables, counts = [], np.arange(0x10000)
        for wanted in self.context.inputs:
            range_V = self._range_V(wanted)
            rising, falling, centre = constants[4 * RANGES_V.index(range_V) :][:3]
            shares = (rising / NOMINAL_SLOPE / range_V, -falling / NOMINAL_SLOPE / range_V, centre / 0x8000)
            if not all(0.5 < share < 2 for share in shares):
                raise RateRefused(
                    "The T7's flash holds no calibration, so its stream has no scale. Ask LabJack."
                )
            tables.append((counts - centre) * np.where(counts < centre, -falling, rising) * per_volt(wanted))
        return np.array(tables)


def _restore(link: Connection, defaults: tuple[tuple[int, str, float], ...], offset: int = 0) -> None:
    """A register that this firmware lacks cannot have been changed either."""
    for register, form, value in defaults:
        with suppress(Refusal):
            link.write(register + offset, form, value)


def _enable(link: Connection, rate_Hz: float, buffer_bytes: int = 32768) -> None:
    try:
        link.write(RATE, "f", rate_Hz)
        link.write(BUFFER, "I", buffer_bytes)
        link.write(ENABLE, "I", 1)
    except Refusal as refusal:
        if refusal.code == RATE_TOO_HIGH:
            raise RateRefused(TOO_FAST) from refusal
        if refusal.code != BAD_BUFFER or not buffer_bytes:
            raise
        _enable(link, rate_Hz, 0)


def _disable(link: Connection) -> None:
    try:
        link.write(ENABLE, "I", 0)
    except Refusal as refusal:
        if refusal.code != ALREADY_STOPPED:
            raise
