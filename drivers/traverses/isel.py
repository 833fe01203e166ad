"""Isel C-series and iMC-S8 controllers, as in Dantec's traverses. A move is answered only when it ends."""

import re
from contextlib import suppress
from typing import Literal

from pydantic import Field, model_validator

from drivers.links.text import Silence
from drivers.roles import InstrumentError
from drivers.settings import Baud
from drivers.traverses.traverse import ASKINGS, Garbled, Motion, MotorSettings, MotorTraverse, Refused, Speed

ABANDON = b"\xff"
SLOWEST, FASTEST = 30, 10_000  # steps a second
DIGITS, COUNTS = 6, 2**24  # of a position
TRAILING_S = 0.05
FAULTS = {
    "2": "a limit switch was hit: give the command “home”",
    "4": "it has lost its set-up, as after a reset",
    "9": "it has a system fault: check its emergency stop and its power",
    "F": "it was stopped at its panel",
    "H": "its cover is open",
    "R": "it must be homed first: give the command “home”",
}
REFUSALS = {"1": "a bad number", "3": "a bad axis", "5": "bad syntax", "7": "a bad count", "D": "a bad speed"}


class IselSettings(MotorSettings):
    baud: Baud = 19200
    steps_per_mm: float = Field(
        gt=0, title="Steps per mm", description="From the traverse's manual; often 80, 160 or 320."
    )
    axis: Literal["x", "y", "z"] = Field("x", title="Axis", description="The axis that carries the probe.")
    axes: int | None = Field(
        None,
        ge=1,
        le=3,
        title="Number of axes",
        description="How many axes are declared to the controller; the others stay where they are. "
        "Empty: as many as reach the probe's.",
    )
    speed_mm_s: Speed = 5.0

    @model_validator(mode="after")
    def _check_axes(self) -> "IselSettings":
        if self.axes and self.axes <= "xyz".index(self.axis):
            raise ValueError(f"axes = {self.axes} leaves out the axis {self.axis}")
        if not SLOWEST <= self.speed_mm_s * self.steps_per_mm <= FASTEST:
            raise ValueError(f"speed_mm_s times steps_per_mm must be {SLOWEST} to {FASTEST} steps a second")
        return self


class Isel(MotorTraverse):
    title = "Isel or Dantec traverse"
    terminator = "\r"
    settings: IselSettings
    _under_way = ""  # the command whose reply is still to come
    _counts: tuple[int, ...] = ()

    def connect(self) -> str:
        self.step_mm = 1 / self.settings.steps_per_mm
        if self._under_way:
            self.halt()
        self.link.discard()
        self.link.write(declare := f"@0{2**self._axes - 1}")
        try:
            self._check(self._character(declare), declare)
        except Silence:  # it may be deaf in a move that a killed run began
            self.brake()
            raise
        return f"Isel controller, axis {self.settings.axis}"

    def status(self) -> Motion:
        if command := self._under_way:
            if not (reply := self.link.take(1, 0.0)):
                return Motion(True, None)
            if reply in ("0", *FAULTS, *REFUSALS):
                self._under_way = ""
            self._check(reply, command)
        for _ in range(ASKINGS - 1):
            with suppress(Silence, Garbled):
                return self._position()
        return self._position()

    def start_move(self, position_mm: float) -> None:
        """Relative, since an absolute move needs homing and counts from an origin that `@0P` may not know."""
        speed = round(self.settings.speed_mm_s * self.settings.steps_per_mm)
        target, counts = round(position_mm / self.step_mm), [0] * self._axes
        counts[self._index] = target - self._counts[self._index]
        if max(abs(target), abs(counts[self._index])) >= COUNTS // 2:
            raise Refused("The move is beyond what the Isel controller can count. Check steps_per_mm.")
        pairs = [f"{count},{speed}" for count in counts] + [f"0,{SLOWEST}"] * (self._axes == 3)
        self._begin(f"@0A {','.join(pairs)}")

    def start_homing(self) -> None:
        self._begin(f"@0R{1 << self._index}")

    def blind_time_s(self, distance_mm: float) -> float:
        return 1.5 * distance_mm / self.settings.speed_mm_s

    def brake(self) -> None:
        self.link.send(ABANDON)

    def halt(self) -> None:
        """It listens only at rest, so any reply to a question confirms the halt."""
        self.brake()
        if self._under_way:
            self.link.take(1, self.settings.timeout_s)
        self.link.discard()
        self.link.write("@0P")
        if (reply := self._character("@0P")) not in ("0", *FAULTS):
            raise self.garbled(reply, "@0P")
        self.link.take(3 * DIGITS, TRAILING_S)
        self._under_way = ""

    @property
    def _index(self) -> int:
        return "xyz".index(self.settings.axis)

    @property
    def _axes(self) -> int:
        return self.settings.axes or self._index + 1

    def _begin(self, command: str) -> None:
        self.link.discard()
        self._under_way = command
        self.link.write(command)

    def _position(self) -> Motion:
        self.link.discard()
        self.link.write("@0P")
        self._check(self._character("@0P"), "@0P")
        digits = self.link.take(DIGITS * self._axes, self.settings.timeout_s)
        digits += self.link.take(DIGITS * (3 - self._axes), TRAILING_S)  # not every model sends these
        if len(digits) < DIGITS * self._axes or not re.fullmatch(r"(?:[0-9A-Fa-f]{6})+", digits):
            raise self.garbled(digits, "@0P")
        counts = (int(digits[start : start + DIGITS], 16) for start in range(0, len(digits), DIGITS))
        self._counts = tuple(count - COUNTS * (count >= COUNTS // 2) for count in counts)
        return Motion(False, self._counts[self._index] * self.step_mm)

    def _character(self, command: str) -> str:
        if reply := self.link.take(1, self.settings.timeout_s):
            return reply
        raise Silence(
            f"No reply to “{command}” from {self.settings.port} within {self.settings.timeout_s:g} s. Check "
            f"that the controller is on, and that baud ({self.settings.baud}) and port are its own."
        )

    def _check(self, reply: str, command: str) -> None:
        if reply in FAULTS:
            raise InstrumentError(f"The Isel controller says that {FAULTS[reply]} (reply {reply}).")
        # A refusal stands alone. With more behind it, it is noise, and the move may well be under way.
        if reply in REFUSALS and command != "@0P" and not self.link.take(1, TRAILING_S):
            raise Refused(f"The Isel controller refuses “{command}” for {REFUSALS[reply]} (reply {reply}).")
        if reply != "0":
            raise self.garbled(reply, command)
