"""The keys that drivers share in a bench file."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator


class Settings(BaseModel):
    """The keys of a driver's table. The set-up form shows each one's title and description."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _plain(command: str) -> str:
    if not (command.isascii() and command.isprintable() and command.strip()):
        raise ValueError("a command is one line of plain ASCII text; the terminator is added for you")
    return command


def _framing(text: str) -> str:
    if len(text) != 3 or text[0] not in "78" or text[1].upper() not in "NEO" or text[2] not in "12":
        raise ValueError('give data bits, parity and stop bits, as in "8N1" or "7E2"')
    return text.upper()


def _line_end(text: str) -> str:
    if text not in ("\n", "\r", "\r\n", " \r\n"):  # the last is NAMUR's
        raise ValueError(r'write "\n", "\r" or "\r\n", in double quotes')
    return text


def _rising(table: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if len(table) < 2 or any(left[0] >= right[0] for left, right in pairwise(table)):
        raise ValueError("give at least two pairs whose first numbers rise, as in [[0, 0], [10, 250]]")
    return table


Command = Annotated[str, AfterValidator(_plain)]
Commands = Annotated[
    tuple[Command, ...], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
]
Framing = Annotated[
    str,
    AfterValidator(_framing),
    Field(
        title="Framing", description="Data bits, parity and stop bits as set on the instrument, as in 8N1."
    ),
]
LineEnd = Annotated[str, AfterValidator(_line_end)]
Terminator = Annotated[
    LineEnd, Field(title="End of a command", description="The characters that are sent after each command.")
]
ReplyTerminator = Annotated[
    LineEnd,
    Field(title="End of a reply", description="What ends a reply; only a VISA socket needs to be told."),
]
Positive = Annotated[float, Field(gt=0)]
Table = Annotated[tuple[tuple[float, float], ...], AfterValidator(_rising)]
Baud = Annotated[
    int,
    Field(
        ge=50,
        le=4_000_000,
        title="Speed (baud)",
        description="The serial speed that is set on the instrument.",
    ),
]
FlowControl = Annotated[
    Literal["none", "xon-xoff", "rts-cts", "dtr-dsr"],
    Field(title="Flow control", description="The serial handshake that is set on the instrument."),
]
Timeout = Annotated[
    float, Field(ge=0.01, le=60, title="Wait for a reply (s)", description="How long a reply may take.")
]


def look_up(table: Table, x: float) -> float | None:
    """Linear interpolation; None outside the table."""
    for (x0, y0), (x1, y1) in pairwise(table):
        if x0 <= x <= x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return None


class RemoteSettings(Settings):
    """For a setter whose setting cannot be read back."""

    remote_confirmed: bool = Field(
        False,
        title="It stays on REMOTE",
        description="Your word for every run, so that none asks. On LOCAL its dials would heat the wire.",
    )


class OutputSettings(Settings):
    """What every named output has, whatever its driver."""

    unit: str = Field("", max_length=20, title="Unit", description="The unit of its set-point, such as °C.")
    limits: tuple[float, float] = Field(
        title="Limits", description="The lowest and the highest set-point that HeatBench may send."
    )
    safe_value: float | None = Field(
        None,
        title="Safe set-point",
        description="It is sent when the bench is made safe, before switching off.",
    )
    order: int | None = Field(
        None,
        ge=1,
        le=99,
        title="Order of switching off",
        description="The lowest goes first. The wire and a heater have 10, the fan and pumps 90, others 50.",
    )
    waits_for: tuple[str, ...] | None = Field(
        None,
        title="Stays on for",
        description="Tables that must be confirmed safe before this is switched off.",
    )

    watchdog_s: float = Field(
        0.0,
        ge=0,
        le=1500,
        title="Watchdog (s)",
        description="The instrument goes safe by itself after this long without the PC; 0 for none.",
    )
    circulates: bool = Field(
        False,
        title="It pumps the hot stream itself",
        description="Such a heater is started at its lowest set-point, until the flow is confirmed.",
    )

    @field_validator("limits")
    @classmethod
    def _limits_rise(cls, limits: tuple[float, float]) -> tuple[float, float]:
        if limits[0] >= limits[1]:
            raise ValueError("give the lowest and then the highest set-point, as in [20, 80]")
        return limits

    @field_validator("watchdog_s")
    @classmethod
    def _can_be_fed(cls, seconds: float) -> float:
        if 0 < seconds < 1:
            raise ValueError("give at least 1 s, or 0 for none")
        return seconds


class PortSettings(Settings):
    port: str = Field(
        min_length=1, title="Port", description="COM3, /dev/ttyUSB0, socket://host:port or a VISA resource."
    )
    baud: Baud = 9600
    framing: Framing = "8N1"
    flow_control: FlowControl = "none"
    timeout_s: Timeout = 2.0
    start_up_s: float = Field(
        0.0,
        ge=0,
        le=10,
        title="Wait after opening (s)",
        description="An Arduino restarts when its port opens, and needs 2 s.",
    )
    visa_library: str = Field(
        "",
        title="VISA library",
        description="Empty for the vendor's if one is installed, or @py for PyVISA-py.",
    )


class TextSettings(PortSettings):
    terminator: Terminator = "\n"
    reply_terminator: ReplyTerminator = "\n"


class ModbusSettings(PortSettings):
    address: int = Field(
        1, ge=1, le=255, title="Device address", description="The device's number on the bus."
    )
    protocol: Literal["rtu", "ascii"] = Field(
        "rtu",
        title="Modbus form",
        description="As set in the device; a port tcp://host:502 means Modbus TCP.",
    )
