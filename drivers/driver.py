"""What a driver is made from. `adapters` turns one into a role, and holds its link during each call."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, get_type_hints

from drivers.links.link import is_visa
from drivers.links.modbus import ModbusLink
from drivers.links.pool import LinkPool
from drivers.links.text import TextLink
from drivers.roles import Operator
from drivers.settings import ModbusSettings, Settings, TextSettings

Role = Literal["setter", "tunnel", "traverse", "output", "sensor"]


@dataclass(frozen=True)
class Input:
    """One number that a sensor's driver is to deliver."""

    channel: str
    number: int | None  # the instrument's channel, a register, or a place in a line
    unit: str  # °C, V, mV, A, mA, Hz, l/h or "divisions"; an instrument that knows no units ignores it
    thermocouple: str = "K"
    rtd: str | None = None  # in place of the thermocouple
    span: tuple[float, float] = (-math.inf, math.inf)  # of a value that is typed


@dataclass(frozen=True)
class WireLimits:
    sensing_current_A: float  # too small to warm the wire
    most_current_A: float
    most_resistance_ohm: float


@dataclass(frozen=True)
class Context:
    operator: Operator
    inputs: Sequence[Input] = ()
    wire: WireLimits | None = None  # None while no probe is named, as when a bench is only tested
    links: LinkPool = field(default_factory=LinkPool)


class Driver:
    """Annotate `settings` with the model of the driver's keys, and add the methods of its role.

    A constructor opens nothing, and raises ValueError for settings or inputs that cannot work.
    """

    title: ClassVar[str]
    role: ClassVar[Role] = "sensor"
    by_hand: ClassVar[bool] = False
    first_input: ClassVar[int | None] = None  # the usual number of the first input, if inputs have numbers
    reads_rtd: ClassVar[bool] = False
    own_channels: ClassVar[tuple[str, ...]] = ()  # what a setter or a tunnel measures itself
    current_fed: ClassVar[bool] = False  # a setter whose wire gets hotter as the air slows
    reads_back: bool = (
        True  # False: nothing shows that a setter obeys, so the operator confirms remote control
    )
    warnings: Sequence[str] = ()  # stored settings that `connect` doubts; a run records them
    settings: Settings

    def __init__(self, settings: Any, context: Context) -> None:
        self.settings, self.context = settings, context

    @classmethod
    def settings_model(cls) -> type[Settings]:
        model: type[Settings] = get_type_hints(cls)["settings"]
        return model

    def connect(self) -> str:
        """Check the model and set the instrument up, switching nothing on. Returns its identity."""
        return self.title

    def close(self) -> None:
        """Release the link."""

    def turn(self) -> AbstractContextManager[None]:
        return nullcontext()

    @property
    def confirms_safe_state(self) -> bool:
        """False where `make_safe` asks the operator."""
        return not self.by_hand

    @property
    def safety_switch(self) -> "Driver":
        """The driver whose link `make_safe` needs."""
        return self

    def input_numbers(self, valid: range) -> list[int]:
        """The inputs' numbers, once they are known to be valid and distinct."""
        numbers: list[int] = []
        for wanted in self.context.inputs:
            if wanted.number is None or wanted.number not in valid:
                raise ValueError(f"{wanted.channel} needs an input from {valid[0]} to {valid[-1]}")
            if wanted.number in numbers:
                raise ValueError(f"input {wanted.number} is given to two channels")
            numbers.append(wanted.number)
        return numbers


class TextDriver(Driver):
    settings: TextSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self.link = context.links.get(TextLink, settings)

    def close(self) -> None:
        self.link.close()

    def turn(self) -> AbstractContextManager[None]:
        return self.link.turn()


class ModbusDriver(Driver):
    settings: ModbusSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        if is_visa(settings.port):
            raise ValueError(
                "port: Modbus needs a serial port, socket://host:port or tcp://host:502, not VISA"
            )
        self.link = context.links.get(ModbusLink, settings)

    def close(self) -> None:
        self.link.close()

    def turn(self) -> AbstractContextManager[None]:
        return self.link.turn()
