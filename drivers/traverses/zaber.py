"""Zaber stages, in the ASCII protocol with message numbers and checksums."""

import re
from contextlib import suppress
from dataclasses import dataclass

from pydantic import Field

from drivers.links.text import MOST_STRAY_LINES, Silence
from drivers.roles import InstrumentError
from drivers.settings import Baud
from drivers.traverses.traverse import ASKINGS, Motion, MotorSettings, MotorTraverse, Refused

SPEED_UNITS = 1.6384  # of maxspeed, in one microstep a second
_REPLY = re.compile(r"@((\d\d) (\d) (\d\d) (OK|RJ) (IDLE|BUSY) (\S\S) ([^:]+))(?::([0-9A-Fa-f]{2}))?")
NOT_HOMED = "it has no reference position, as after a cut in its power: give the command “home”"
WARNINGS = {
    "WR": NOT_HOMED,
    "FS": "it has stalled",
    "FD": "its motor driver is off",
    "FE": "a limit sensor has failed",
    "WL": "a limit switch was hit",
    "WM": "it was displaced at rest",
    "NC": "it was moved by its knob",
}


class ZaberSettings(MotorSettings):
    baud: Baud = 115200
    microstep_um: float = Field(
        gt=0, title="Microstep size (µm)", description="From the stage's data sheet, such as 0.047625."
    )
    resolution: int = Field(
        64,
        ge=1,
        le=256,
        title="Resolution of that size",
        description="The microsteps per step for which that size holds; data sheets give it for 64.",
    )
    address: int = Field(1, ge=1, le=99, title="Device number", description="Its number in the daisy chain.")
    axis: int = Field(1, ge=1, le=9, title="Axis", description="The device's axis that carries the probe.")
    speed_mm_s: float | None = Field(
        None,
        gt=0,
        le=200,
        title="Speed (mm/s)",
        description="It is stored in the stage. Leave it empty to keep the stage's own speed.",
    )


@dataclass(frozen=True)
class _Reply:
    accepted: bool
    busy: bool
    warning: str
    data: str


class Zaber(MotorTraverse):
    title = "Zaber stage"
    settings: ZaberSettings
    _number = 0
    _acknowledged = ""  # a warning that was there when the zero was set, and that only a move clears
    _homing = False

    def connect(self) -> str:
        self.link.discard()
        self._homing = False
        if self._ask("get pos").busy:
            self.halt()
        resolution = self._resolution()
        self.step_mm = self.settings.microstep_um / 1000 * self.settings.resolution / resolution
        low, high = (self._ask(f"get limit.{end}") for end in ("min", "max"))
        if high.accepted and high.data != low.data:
            self.reach_mm = self._millimetres(low) if low.accepted else 0.0, self._millimetres(high)
        return (
            f"Zaber device {self.settings.address}, axis {self.settings.axis}, "
            f"resolution {resolution}: microsteps of {1000 * self.step_mm:.6g} µm"
        )

    def unlock(self) -> None:
        if self._ask("get pos").warning not in ("--", "WR"):
            self._ask("warnings clear")
        self._acknowledged = self._ask("get pos").warning
        if speed := self.settings.speed_mm_s:
            self._order(f"set maxspeed {max(round(speed / self.step_mm * SPEED_UNITS), 1)}")

    def status(self) -> Motion:
        reply = self._ask("get pos")
        self._homing &= reply.busy
        warning = reply.warning
        is_fresh = warning != self._acknowledged or warning == "WR"
        if is_fresh and not self._homing and (warning in WARNINGS or warning.startswith("F")):
            raise InstrumentError(
                f"The Zaber stage says that {WARNINGS.get(warning, 'it has a fault')} ({warning})."
            )
        if warning == "--":
            self._acknowledged = ""
        return Motion(reply.busy, self._millimetres(reply))

    def start_move(self, position_mm: float) -> None:
        self._order(f"move abs {round(position_mm / self.step_mm)}")

    def start_homing(self) -> None:
        self._homing = True
        self._order("home")

    def brake(self) -> None:
        self._send("stop")

    def is_at_rest(self) -> bool:
        return not self._ask("get pos").busy

    def _resolution(self) -> int:
        """The last user may have changed it. A stage without a stepper motor has no such setting."""
        reply = self._ask("get resolution")
        if not reply.accepted and reply.data == "BADCOMMAND":
            return self.settings.resolution
        if not (reply.accepted and re.fullmatch(r"[1-9]\d{0,2}", reply.data)):
            raise self.garbled(reply.data, "get resolution")
        return int(reply.data)

    def _millimetres(self, reply: _Reply) -> float:
        if not (reply.accepted and re.fullmatch(r"-?\d+", reply.data)):
            raise self.garbled(reply.data, "get")
        return int(reply.data) * self.step_mm

    def _order(self, command: str) -> None:
        """Sent once only, as its reply may be all that was lost."""
        if not (reply := self._exchange(command)).accepted:
            if reply.warning in ("WR", "WH"):
                raise InstrumentError(f"The Zaber stage refuses to move, as {NOT_HOMED}.")
            raise Refused(
                f"The Zaber stage refuses “{command}” ({reply.data}). Check microstep_um and the zero."
            )

    def _ask(self, command: str) -> _Reply:
        for _ in range(ASKINGS - 1):
            with suppress(Silence):
                return self._exchange(command)
        return self._exchange(command)

    def _exchange(self, command: str) -> _Reply:
        """Alerts, notes, damaged lines and replies to other messages are passed over."""
        self._send(command)
        ours = self.settings.address, self.settings.axis, self._number
        for _ in range(MOST_STRAY_LINES):
            found = _REPLY.fullmatch(line := self.link.read_line(command=command))
            is_ours = found and tuple(map(int, found.group(2, 3, 4))) == ours
            if found and is_ours and (found[9] is None or found[9].upper() == _checksum(found[1])):
                return _Reply(found[5] == "OK", found[6] == "BUSY", found[7], found[8].strip())
        raise self.garbled(line, command)

    def _send(self, command: str) -> None:
        self._number = (self._number + 1) % 100
        message = f"{self.settings.address} {self.settings.axis} {self._number:02} {command}"
        self.link.write(f"/{message}:{_checksum(message)}")


def _checksum(message: str) -> str:
    return f"{-sum(message.encode()) % 256:02X}"
