"""What an instrument must do to fill a role on a bench.

Every method may be called from any thread, blocks no longer than its link's timeouts (or until the
operator answers), and reports a fault by raising `InstrumentError`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol, runtime_checkable

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class InstrumentError(Exception):
    """An instrument did not do as asked. The message names the cause and the remedy."""


class WireBroken(InstrumentError):
    """The probe is an open circuit; trying again will not help."""


class RateRefused(InstrumentError):
    """A digitiser cannot stream as it was asked to; trying again will not help."""


@dataclass(frozen=True)
class Missing:
    """Stands in for a reading that could not be had."""

    code: str  # such as "overload", "open_thermocouple", "stale"
    reason: str


Reading = float | Missing


@dataclass(frozen=True)
class Channel:
    """A measured quantity. Readings come in the lab's units: °C, l/h, A, V, Ω or m/s."""

    name: str
    unit: str


@dataclass(frozen=True)
class Request:
    """Something for the operator to do, or, when it has a unit, a value to read and type."""

    topic: str  # lets a simulated operator act: "overheat", "standby", "velocity", "valves", a channel's name
    text: str
    unit: str | None = None
    values: Mapping[str, float] = field(default_factory=dict)
    span: tuple[float, float] | None = field(default=None, compare=False)  # of the values that can be read


class Operator(Protocol):
    def instruct(self, request: Request) -> None:
        """Return once the operator has confirmed."""

    def ask(self, request: Request) -> float:
        """Return the typed value."""


class Instrument(Protocol):
    def connect(self) -> str:
        """Open the link, check the model and set the instrument up. Returns its identity.

        Also called after `close` to recover from a fault. It never switches anything on.
        """

    def close(self) -> None:
        """Release the link. Never raises."""


@runtime_checkable
class Sensor(Instrument, Protocol):
    """A current readout, a thermometer, a thermocouple recorder or a flow input."""

    @property
    def channels(self) -> Sequence[Channel]: ...

    def read(self) -> Sequence[Reading]:
        """One fresh reading for each channel. NaN is no fault: a wire that is off shows no resistance."""


@runtime_checkable
class BurstSensor(Sensor, Protocol):
    def burst(self, count: int, interval_s: float) -> tuple[float, Sequence[Sequence[Reading]]]:
        """Rows timed by the instrument itself. Returns the interval that it really used, and the rows."""


@dataclass(frozen=True)
class Scans:
    """A part of a stream without a hole. The arrays have a row for each channel."""

    first: int  # counted from the start of the stream, lost scans included
    values: "NDArray[np.float64]"
    clipped: "NDArray[np.bool_]"
    resolutions: Sequence[float] = ()  # of a 24-bit converter on each channel's range; finer detail may go

    def __len__(self) -> int:
        return int(self.values.shape[1])

    def part(self, start: int, stop: int | None) -> "Scans":
        values, clipped = self.values[:, start:stop], self.clipped[:, start:stop]
        return Scans(self.first + start, values, clipped, self.resolutions)


@runtime_checkable
class StreamSensor(Sensor, Protocol):
    """Samples without a pause, by its own clock. Meanwhile `read` gives the mean of the newest scans."""

    @property
    def stream_channels(self) -> Sequence[Channel]: ...

    def check_rate(self, rate_Hz: float) -> None:
        """Raises RateRefused if it is known that the device cannot take it."""

    def start_stream(self, rate_Hz: float) -> float:
        """Returns the rate that the device really took."""

    def read_stream(self, count: int) -> Sequence[Scans]:
        """Waits for about `count` more scans. An error ends the stream, as the time is lost with it."""

    def stop_stream(self) -> None:
        """Never waits: the device is told when it is next used. Before this, `close` does nothing."""

    def hurry(self) -> None:
        """The run is ending: from now on, wait only a moment for the device."""


@runtime_checkable
class Actuator(Instrument, Protocol):
    def verify(self) -> None:
        """Raise unless the instrument still does what it was last told to."""

    def make_safe(self) -> None:
        """Bridge to standby, or fan off. Raises unless that is confirmed."""


class OverheatSetter(Actuator, Protocol):
    def cold_resistance(self) -> float | None:
        """Ohms of the unheated wire with its leads, or None where the instrument cannot tell."""

    def hold(self, overheat: float, resistance_ohm: float) -> float:
        """Hold wire and leads together at this resistance, `overheat` times their cold resistance.

        Returns the resistance that was really set, since a decade or a command has only so many digits.
        """

    def prepare_for_slower_air(self) -> None:
        """Called before the fan slows: a current-fed wire must be cooled first."""


class Tunnel(Actuator, Protocol):
    def set_velocity(self, velocity_m_s: float) -> None: ...


@runtime_checkable
class SetPointOutput(Actuator, Protocol):
    """An output that takes one number, such as a bath or a pump."""

    set_point: float | None  # while it is on

    def set(self, value: float) -> float:
        """Set it and switch it on. Returns the value that was really set. Raises unless it is read back."""

    def read_back(self) -> float | None:
        """The set-point that the instrument has, or None where it cannot tell."""


@dataclass(frozen=True)
class Output:
    """Something that a bench can set, as the engine knows it. Its instrument is an `Actuator`."""

    name: str
    unit: str = ""
    limits: tuple[float, float] = (-math.inf, math.inf)
    safe_value: float | None = None  # None: it is switched off, or halts where it is
    order: int = 50  # in which the outputs are switched off, the lowest first
    waits_for: tuple[str, ...] = ()  # roles that need it; it stays on until they are confirmed safe
    watchdog_s: float = 0.0  # after which it goes safe by itself when the PC falls silent; 0 for never
    if_left_on: str = ""  # why it was then left on
    by_hand: str = "Switch it off by hand now."  # if its safe state is not confirmed


@dataclass(frozen=True)
class Station:
    """An instrument in its place on a bench."""

    role: str  # its table in the bench file
    instrument: Instrument
    interval_s: float | None = None  # how often a sensor is read; None: only on demand
    by_hand: bool = False
    due_after_s: float | None = None  # the age at which a typed value is asked for again, if the file says
    output: Output | None = None
