"""A microcontroller that prints its readings as lines of text, in any layout."""

import math
import re
import time
from typing import Any, NamedTuple

from pydantic import Field

from drivers.driver import Context, Input, TextDriver
from drivers.links.link import is_visa
from drivers.roles import InstrumentError, Missing, Reading
from drivers.settings import Command, TextSettings, Timeout

# Digits that end a word, as in "T1=", are part of a label. Arduino prints nan, inf and ovf.
_NUMBER = re.compile(
    r"[-+]?(?:(?<![\d.])\d+\.(\d+)|(?<![\w.])\d+)(?:e[-+]?\d+)?|-?(?<![a-z])(?:nan|inf|ovf)(?![a-z])",
    re.IGNORECASE,
)
NOT_A_NUMBER = Missing("open_thermocouple", "The instrument reports no value. Check the sensor's wires.")
OVERFLOW = Missing("overload", "The instrument reports an overflow. Check the sensor.")
UNPLUGGED_C, ALL_BITS_SET_C = -127.0, (1023.7, 1024.0)  # of a DS18B20; of a MAX6675, however it is rounded
RESTARTED_C, NO_BITS_SET_C = 85.0, 0.0  # of the same two, but these may be true
APPROACH_K, LEAP_K = 1.0, 5.0


class StreamSettings(TextSettings):
    timeout_s: Timeout = Field(
        5.0,
        title="Wait for a line (s)",
        description="It must be longer than the time from one line to the next.",
    )
    request: Command | None = Field(
        None,
        title="Request for a line",
        description="It is sent for each line, if lines come only when asked for.",
    )
    decimal_comma: bool = Field(
        False, title="Decimal comma", description="The lines have 21,5 rather than 21.5."
    )
    fixed_decimals: bool = Field(
        True, title="Fixed decimals", description="Each number always has the same count of decimals."
    )


class _Line(NamedTuple):
    layout: str  # the text, with a mark for each number
    decimals: tuple[int | None, ...]  # None: not a number
    values: tuple[Reading, ...]

    def resembles(self, other: "_Line") -> bool:
        pairs = zip(self.decimals, other.decimals, strict=False)
        return self.layout == other.layout and all(None in pair or pair[0] == pair[1] for pair in pairs)


class LineStream(TextDriver):
    """Learns the layout from two lines that agree. Others, such as greetings or half lines, are skipped."""

    title = "Lines of text, as from an Arduino"
    first_input = 1
    settings: StreamSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        if is_visa(self.settings.port) and not self.settings.request:
            raise ValueError("port: a stream of lines needs a serial port or socket://host:port, not VISA")
        self._places = self.input_numbers(range(1, 100))
        self._model: _Line | None = None
        self._reconnected = False
        self._last_C: dict[str, float] = {}

    def connect(self) -> str:
        self._reconnected = self._model is not None
        deadline = self._begin(lines=3)
        text = self._next_text()
        while self._model is None:
            earlier, text = self._parse(text), self._next_text()
            if len(earlier.values) >= max(self._places) and self._parse(text).resembles(earlier):
                self._model = earlier
            elif time.monotonic() > deadline:
                raise InstrumentError(
                    f"{self.settings.port} prints {text[:60]!a}, not lines of one layout with at least "
                    f"{max(self._places)} numbers. Check baud, each channel's input, and fixed_decimals."
                )
        return f"Lines such as “{''.join(filter(str.isprintable, text[:60]))}”"

    def measure(self) -> list[Reading]:
        assert self._model, "connect comes first"
        deadline = self._begin(lines=1)
        if self._reconnected and self.settings.request:
            self._next_text()  # all replies look alike: if they now lag by one, the next is still fresh
        while not (line := self._parse(text := self._next_text())).resembles(self._model):
            if self.settings.request or time.monotonic() > deadline:
                raise self.link.garbled(text)
        pairs = zip(self.context.inputs, self._places, strict=True)
        return [self._validated(wanted, line.values[place - 1]) for wanted, place in pairs]

    def _validated(self, wanted: Input, value: Reading) -> Reading:
        """Sketches print the codes of their thermometer chips as if they were temperatures."""
        if wanted.unit != "°C" or isinstance(value, Missing):
            return value
        step_K = abs(value - self._last_C.get(wanted.channel, math.nan))
        if (
            value == UNPLUGGED_C
            or ALL_BITS_SET_C[0] <= value <= ALL_BITS_SET_C[1]
            or (value == RESTARTED_C and not step_K <= APPROACH_K)
            or (value == NO_BITS_SET_C and step_K > LEAP_K)
        ):
            return Missing(
                "sensor_fault",
                f"{value:.2f} °C is what a DS18B20 or MAX6675 gives after a fault. Check its wires.",
            )
        self._last_C[wanted.channel] = value
        return value

    def _begin(self, lines: int) -> float:
        """Returns when to give up on lines that do not fit."""
        if not self.settings.request:
            self.link.skip_to_fresh_line()
        return time.monotonic() + lines * self.settings.timeout_s

    def _next_text(self) -> str:
        request = self.settings.request
        return self.link.query(request, any_text=True) if request else self.link.read_line()

    def _parse(self, text: str) -> _Line:
        if self.settings.decimal_comma:
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        text = re.sub(r"\d{16,}", "?", text)  # no reading, but noise that has run into a line
        matches = list(_NUMBER.finditer(text))
        values = tuple(_value(match[0]) for match in matches)
        decimals = tuple(
            len(match[1] or "") if self.settings.fixed_decimals and not isinstance(value, Missing) else None
            for match, value in zip(matches, values, strict=True)
        )
        return _Line("".join(_NUMBER.sub("\0", text.replace("\0", "?")).split()), decimals, values)


def _value(text: str) -> Reading:
    value = math.inf if "ovf" in text.lower() else float(text)
    return NOT_A_NUMBER if math.isnan(value) else OVERFLOW if math.isinf(value) else value
