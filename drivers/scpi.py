"""What SCPI instruments have in common: identity, the error queue and the form of a reading."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Annotated, ClassVar

from pydantic import Field

from drivers.driver import Input, TextDriver
from drivers.roles import InstrumentError, Missing, Reading
from drivers.settings import Terminator, TextSettings

NO_READING = 9e37  # 9.9e37 is an overload and 9.91e37 is "not a number"
ERROR_QUEUE_DEPTH = 30
SLOWEST_MAINS_HZ = 50
# The function that measures each unit, and what its volts or amperes are multiplied by.
FUNCTIONS = {
    "°C": ("TEMP", 1.0),
    "V": ("VOLT", 1.0),
    "mV": ("VOLT", 1e3),
    "A": ("CURR", 1.0),
    "mA": ("CURR", 1e3),
}
# The whole form is required: the first half of a number is a number too.
_READING = re.compile(r"([-+]?\d\.\d+E[-+]\d\d\d?|[-+]?9\.91?E37)(?![\d.])[ _]?(.*)", re.IGNORECASE)
Nplc = Annotated[
    float, Field(title="Integration time (mains cycles)", description="Longer is quieter, but slower.")
]


class OlderKeithleySettings(TextSettings):
    terminator: Terminator = "\r\n"  # on RS-232 a command runs at CR, on GPIB and LAN at LF


class Refused(InstrumentError):
    """The instrument has put an error in its queue."""


class ScpiDriver(TextDriver):
    models: ClassVar[tuple[str, ...]]
    other_bauds: ClassVar[tuple[int, ...]] = ()  # tried on a serial port, unless the file gives baud
    _has_connected = False

    def connect(self) -> str:
        identity = self._find_identity()
        fields = [field.strip() for field in identity.split(",")]
        if not fields[1].upper().removeprefix("MODEL ").startswith(self.models):
            raise InstrumentError(
                f"{self.settings.port} answers as “{fields[0]} {fields[1]}”, not as a "
                f"{' or '.join(self.models)}. Check port, or choose the driver for that model."
            )
        # A reset could switch the shunt under a wire that a run is heating.
        if not (self._has_connected and self.reads_current_directly):
            self.reset()
        self.set_up()
        self._has_connected = True
        return identity

    @property
    def reads_current_directly(self) -> bool:
        return self.role == "sensor" and any(wanted.unit == "A" for wanted in self.context.inputs)

    def reset(self) -> None:
        """Undo what the last user has left and `set_up` does not cover, switching nothing on."""

    def set_up(self) -> None:
        raise NotImplementedError

    def take_over(self) -> None:
        """Set the instrument up again if another role has used it, or the link was closed."""
        if self.link.last_set_up is not self:
            self.set_up()

    def require_scpi_language(self) -> None:
        """Newer Keithleys also speak TSP, or imitate an older model."""
        if (language := self.link.query("*LANG?")) != "SCPI":
            raise InstrumentError(
                f"{self.title} has the command set “{language[:20]}”. "
                "Choose SCPI under Menu, System Settings."
            )

    def configure(self, commands: Iterable[str]) -> None:
        """Send settings, and return only once the instrument has accepted them all."""
        self.link.last_set_up = None
        for command in ("*CLS", *commands):
            self.link.write(command)
        refusals = []
        for _ in range(ERROR_QUEUE_DEPTH):
            reply = self.link.query("SYST:ERR?", extra_s=self.settings.timeout_s)
            if not (code := re.match(r'([-+]?\d+), ?".*"', reply)):
                raise self.link.garbled(reply, "SYST:ERR?")
            if int(code[1]) == 0:
                break
            refusals.append(reply)
        if refusals:
            raise Refused(
                f"{self.title} refused its set-up: {refusals[0]}. "
                "Check the inputs and ranges in the bench file."
            )
        self.link.last_set_up = self

    def fields(self, query: str, count: int, extra_s: float = 0.0) -> list[str]:
        reply = self.link.query(query, extra_s)
        fields = [field.strip() for field in re.split("[,;]", reply)]
        if len(fields) != count:
            raise self.out_of_shape(reply)
        return fields

    def number(self, field: str) -> tuple[float, str]:
        """A reading, and the unit that may follow it."""
        if not (match := _READING.fullmatch(field)):
            raise self.link.garbled(field)
        return float(match[1]), match[2]

    def _identity(self) -> str:
        if (identity := self.link.query("*IDN?")).count(",") != 3:
            raise self.link.garbled(identity, "*IDN?")
        return identity

    def _find_identity(self) -> str:
        settings = self.settings
        is_serial = self.link.is_rs232 and "://" not in settings.port
        may_search = is_serial and not self._has_connected and "baud" not in settings.model_fields_set
        try:
            return self._identity()
        except InstrumentError:
            if may_search and self.other_bauds:
                for baud in (*self.other_bauds, settings.baud):
                    with suppress(InstrumentError):
                        self.link.change_baud(baud)
                        return self._identity()
            raise

    def out_of_shape(self, reply: str) -> InstrumentError:
        return InstrumentError(
            f"{self.title} has lost its settings, or its reply was damaged: “{reply[:60]}”. "
            "It is set up again."
        )


def function_for(wanted: Input, offered: Sequence[str]) -> str:
    function = FUNCTIONS.get(wanted.unit, ("", 1.0))[0]
    if function not in offered:
        raise ValueError(
            f"this instrument cannot read {wanted.channel} in {wanted.unit}; "
            'give the channel a signal, such as "4-20mA" or "millivolts"'
        )
    return function


def as_reading(value: float, wanted: Input) -> Reading:
    if abs(value) < NO_READING:
        return value * FUNCTIONS[wanted.unit][1]
    if wanted.unit == "°C":
        sensor = "Pt100" if wanted.rtd else "thermocouple"
        return Missing("open_thermocouple", f"The {sensor} is open or out of range. Check its wires.")
    return Missing("overload", "The instrument is overloaded. Check the wiring, or raise its range.")


def next_step(steps: Sequence[float], nplc: float) -> float:
    """An instrument with fixed steps rounds up, and so takes longer than was asked."""
    return next((step for step in steps if step >= nplc), nplc)


def integration_s(readings: int, nplc: float) -> float:
    """Autozero doubles it."""
    return 2 * readings * nplc / SLOWEST_MAINS_HZ
