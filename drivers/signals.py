"""From the number that an instrument gives to a channel's value: signals, scale tables and offsets."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

import thermocouple_its90
from pydantic import Field, model_validator

from drivers.roles import Missing, Reading
from drivers.settings import Positive, Settings, Table, look_up

Signal = Literal["direct", "volts", "shunt", "bridge", "millivolts", "4-20mA", "pulses"]

NE43_MEASURING_MA = (3.8, 20.5)
BELIEVABLE_C = (-273.15, 2000.0)
# The keys that each signal needs, those that it may have, and the unit of the channels that it suits.
SIGNALS: dict[str, tuple[tuple[str, ...], tuple[str, ...], str | None]] = {
    "direct": ((), (), None),
    "volts": ((), ("gain", "offset_V"), None),
    "shunt": (("shunt_ohm",), ("gain", "offset_V"), "A"),
    "bridge": (("top_ohm",), ("gain", "offset_V"), "A"),
    "millivolts": (("cold_junction",), (), "°C"),
    "4-20mA": (("low", "high"), ("shunt_ohm",), None),
    "pulses": (("pulses_per_litre",), (), "l/h"),
}
SIGNAL_KEYS = sorted({key for needed, optional, _ in SIGNALS.values() for key in needed + optional})


def keys_of(signal: str) -> tuple[str, ...]:
    """Those of `SIGNAL_KEYS` that go with a signal."""
    needed, optional, _ = SIGNALS.get(signal, ((), (), None))
    return needed + optional


class ChannelSettings(Settings):
    input: int | None = Field(
        default=None,
        title="Input number",
        description="The instrument's channel, a register, or a place in a line.",
    )
    signal: Signal = Field(
        default="direct", title="Kind of signal", description="What the instrument's number stands for."
    )
    thermocouple: Literal["B", "E", "J", "K", "N", "R", "S", "T"] = Field(
        default="K", title="Thermocouple type", description="The letter on the thermocouple or its plug."
    )
    rtd: Literal["pt100", "pt100-4-wire"] | None = Field(
        default=None, title="Pt100", description="In place of a thermocouple, on two wires or on four."
    )
    shunt_ohm: Positive | None = Field(
        default=None, title="Shunt (Ω)", description="The resistor across which the voltage is read."
    )
    top_ohm: Positive | None = Field(
        default=None, title="Top resistor (Ω)", description="The bridge's resistor in series with the probe."
    )
    gain: float | None = Field(
        default=None, title="Conditioner's gain", description="G of a conditioner that gives G (E − offset)."
    )
    offset_V: float | None = Field(
        default=None, title="Conditioner's offset (V)", description="What it takes off before its gain."
    )
    cold_junction: float | str | None = Field(
        default=None,
        title="Cold junction (°C)",
        description="Its temperature, or the name of the channel that reads it.",
    )
    low: float | None = Field(
        default=None,
        title="Value at 4 mA",
        description="The low end of the transmitter's range, in the channel's unit.",
    )
    high: float | None = Field(
        default=None,
        title="Value at 20 mA",
        description="The high end of the transmitter's range, in the channel's unit.",
    )
    pulses_per_litre: Positive | None = Field(
        default=None,
        title="Pulses per litre",
        description="From the flow meter's data sheet or your calibration.",
    )
    faults: tuple[float, ...] = Field(
        default=(), title="Fault values", description="Numbers by which the instrument reports a fault."
    )
    scale: float = Field(
        default=1.0, title="Scale factor", description="Multiplies the instrument's number first."
    )
    table: Table | None = Field(
        default=None,
        title="Calibration table",
        description="Pairs of shown and true value; a true flow is in l/h.",
    )
    offset: float = Field(default=0.0, title="Offset", description="Is added last, in the channel's unit.")
    unit: str | None = Field(
        default=None, title="Unit", description="Only for a channel that the rig does not have by itself."
    )

    @model_validator(mode="before")
    @classmethod
    def _number_is_input(cls, given: Any) -> Any:
        return given if isinstance(given, dict | ChannelSettings) else {"input": given}

    @model_validator(mode="after")
    def _fits_signal(self) -> Self:
        for key in SIGNAL_KEYS:
            if key in SIGNALS[self.signal][0] and getattr(self, key) is None:
                raise ValueError(f'signal = "{self.signal}" needs {key}; add it')
            if key not in keys_of(self.signal) and getattr(self, key) is not None:
                users = [name for name in SIGNALS if key in keys_of(name)]
                raise ValueError(f'{key} has no effect here; add signal = "{users[0]}", or remove it')
        if self.rtd and self.signal != "direct":
            raise ValueError("the recorder converts a Pt100 itself; remove signal")
        if self.gain is not None and self.offset and self.offset_V is None:
            raise ValueError("a conditioner's offset is offset_V; to keep offset, add offset_V = 0")
        if 0 in (self.scale, self.gain) or (self.low is not None and self.low == self.high):
            raise ValueError("every reading would come out the same; check scale, gain, low and high")
        return self

    def input_unit(self, channel_unit: str) -> str:
        """The unit in which the instrument's number is wanted."""
        if self.shunt_ohm or self.top_ohm or self.signal == "volts":
            return "V"
        if self.signal == "direct":
            return "divisions" if self.table and channel_unit == "l/h" else channel_unit
        return {"millivolts": "mV", "4-20mA": "mA", "pulses": "Hz"}[self.signal]

    def span(self, channel_unit: str) -> tuple[float, float]:
        """Of the numbers that a person can have read."""
        if self.signal != "direct":
            return -math.inf, math.inf
        default = {"°C": BELIEVABLE_C, "l/h": (0.0, math.inf)}.get(channel_unit, (-math.inf, math.inf))
        ends = (self.table[0][0], self.table[-1][0]) if self.table else default
        low, high = sorted(end / self.scale for end in ends)
        return low, high

    def shown_for(self, value: float) -> float | None:
        """What a scale with this table shows; None beyond it."""
        shown = look_up(tuple(sorted((true, mark) for mark, true in self.table or ())), value - self.offset)
        return None if shown is None else shown / self.scale

    def convert(self, raw: Reading, unit: str, others: Mapping[str, Reading], wire_ohm: float) -> Reading:
        """`others` may hold the cold junction, and `wire_ohm` is what the bridge holds."""
        if isinstance(raw, Missing):
            return raw
        if raw in self.faults:
            return Missing(
                "sensor_fault", f"The instrument reports a fault ({raw:g}). Check the sensor's wires."
            )
        unconditioned = raw / (self.gain or 1.0) + (self.offset_V or 0.0)
        value = self._decode(unconditioned * self.scale, others, wire_ohm)
        if isinstance(value, Missing) or math.isnan(value):
            return value
        if self.table:
            if (calibrated := look_up(self.table, value)) is None:
                span = f"{self.table[0][0]:g} to {self.table[-1][0]:g}"
                return Missing(
                    "outside_table", f"{value:g} is outside the channel's table ({span}). Extend it."
                )
            value = calibrated
        value += self.offset
        if math.isinf(value) or (unit == "°C" and not BELIEVABLE_C[0] < value < BELIEVABLE_C[1]):
            return Missing("overload", f"{value:g} {unit} cannot be true. Check the sensor and its scale.")
        return value

    def _decode(self, value: float, others: Mapping[str, Reading], wire_ohm: float) -> Reading:
        if self.low is not None and self.high is not None:
            return _loop_current(
                1e3 * value / self.shunt_ohm if self.shunt_ohm else value, self.low, self.high
            )
        if self.shunt_ohm:
            return value / self.shunt_ohm
        if self.top_ohm:
            return value / (self.top_ohm + wire_ohm)
        if self.pulses_per_litre:
            return value * 3600 / self.pulses_per_litre
        if (junction := self.cold_junction) is not None:
            return _thermocouple(
                value, self.thermocouple, others[junction] if isinstance(junction, str) else junction
            )
        return value


def _loop_current(milliamps: float, low: float, high: float) -> Reading:
    """NAMUR NE43. The gaps between its measuring and its fault ranges count as faults too."""
    if NE43_MEASURING_MA[0] <= milliamps <= NE43_MEASURING_MA[1]:
        return low + (milliamps - 4) / 16 * (high - low)
    remedy = "Check the loop's wires and supply." if milliamps < 4 else "Check the transmitter and its range."
    return Missing("loop_fault", f"{milliamps:.2f} mA on a 4-20 mA loop is a fault. {remedy}")


def _thermocouple(millivolts: float, letter: str, cold_junction_C: Reading) -> Reading:
    if isinstance(cold_junction_C, Missing):
        return Missing(cold_junction_C.code, f"The cold junction has no reading. {cold_junction_C.reason}")
    try:
        return thermocouple_its90.get(letter).temperature(millivolts, reference=cold_junction_C)
    except thermocouple_its90.RangeError:
        return Missing(
            "overload", f"{millivolts:g} mV is outside the range of type {letter}. Check the wires."
        )
