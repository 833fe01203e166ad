"""GRBL 1.1. Moves are jogs: a jog can be cancelled without losing steps, and a soft limit only refuses it."""

import re
from typing import Literal

from pydantic import Field

from drivers.links.text import MOST_STRAY_LINES, Silence
from drivers.roles import InstrumentError
from drivers.settings import Baud
from drivers.traverses.traverse import ASKINGS, Motion, MotorSettings, MotorTraverse, Refused, Speed

RESET, CANCEL_JOG, FEED_HOLD = b"\x18", b"\x85", b"!"
MOST_LINES = 300  # of `$$`, in any of GRBL's descendants
OFFSET_EVERY = 31  # status reports
_NUMBERS = r"-?\d+\.\d+(?:,-?\d+\.\d+)*"
_STATUS = re.compile(rf"<([A-Za-z]+(?::\d)?)\|([MW])Pos:({_NUMBERS})((?:\|[ -{{}}~]*)*)>")
ALARMS = {
    "1": "a limit switch was hit",
    "2": "a move went beyond its soft limits",
    "3": "it was reset while moving",
    **dict.fromkeys("6789", "homing failed"),
}
REFUSALS = {
    "5": "homing is switched off in it ($22)",
    "15": "the move lies beyond its soft limits ($20, and the travel in $130 to $132)",
}
RELEASED = "GRBL releases its motors after each move, so a vertical axis can sink unseen. Send it $1=255"


class GrblSettings(MotorSettings):
    baud: Baud = 115200
    start_up_s: float = Field(
        2.0,
        ge=0,
        le=10,
        title="Wait after opening (s)",
        description="An Arduino restarts when its port opens, and needs 2 s.",
    )
    axis: Literal["x", "y", "z"] = Field("x", title="Axis", description="The axis that carries the probe.")
    speed_mm_s: Speed = 5.0
    vertical: bool | None = Field(
        None,
        title="The axis could sink",
        description="Yes insists that the motors hold at rest ($1=255); no ends the warning if they do not.",
    )
    home_all_axes: bool = Field(
        False,
        title="Homing may move every axis",
        description="Most builds of GRBL cannot home the probe's axis alone.",
    )
    expect: dict[int, float] = Field(
        {},
        title="Settings to check",
        description="GRBL's $ numbers, such as 100 (steps per mm) or 3 (directions), and their values.",
    )


class Grbl(MotorTraverse):
    title = "GRBL controller"
    settings: GrblSettings
    _unit_mm = 1.0
    _offset: float | None = None  # of the work coordinates
    _state, _switch_closed, _switch_was_closed, _homing = "", False, True, False
    _news = ""  # what it has said unasked
    _last_rest: float | None = None
    _homes_one_axis = False

    def connect(self) -> str:
        """The reset drops what another program left in its buffers; at rest it keeps the position."""
        self._homing, self._offset = False, None
        self.link.discard()
        try:
            self._report(askings=1)
        except Silence:
            pass  # after a limit switch it answers nothing but a reset
        else:
            if self._state not in ("Idle", "Alarm"):
                self.halt()
        self._reset()
        build = self._command("$I")
        version = next((line[5:].strip(":]") for line in build if line.startswith("[VER:")), "")
        self._homes_one_axis = any(re.match(r"\[OPT:[^,]*H", line) for line in build)
        stored = dict(re.findall(r"\$(\d+)=(\d+\.?\d*)", " ".join(self._command("$$"))))
        if not (steps_per_mm := float(stored.get(str(100 + self._index), 0))):
            raise InstrumentError(f"GRBL on {self.settings.port} does not tell its steps per millimetre.")
        self.step_mm, self._unit_mm = 1 / steps_per_mm, 25.4 if stored.get("13") == "1" else 1.0
        for number, expected in self.settings.expect.items():
            if (found := stored.get(str(number))) is None or float(found) != expected:
                raise InstrumentError(
                    f"expect: GRBL has ${number}={found or 'nothing'}, not {expected:g}. "
                    "Somebody has changed it; set it back, or correct the bench file."
                )
        may_sink = stored.get("1") != "255" and self.settings.vertical is not False
        if may_sink and self.settings.vertical:
            raise InstrumentError(f"{RELEASED}.")
        self.warnings = [f"{RELEASED}, or set vertical = false."] * may_sink
        return ". ".join([f"GRBL {version}", *self.warnings])

    def unlock(self) -> None:
        self._report()
        if self._news or self._state not in ("Idle", "Alarm"):
            self.connect()
            self._report()
        if self._state == "Alarm":
            self._command("$X")
        self._switch_was_closed = self._switch_closed  # as it always is on a board with no switches

    def status(self) -> Motion:
        while self._homing and self.link.has_line():  # it gives no reports meanwhile
            self._homing = not (self._is_done(self._line("$H"), "$H") or self._news)
        if self._homing:
            return Motion(True, None)
        try:
            position_mm = self._report(until_news=True)
        except Silence:
            if not self._news:
                raise
        if self._news:
            raise InstrumentError(f"GRBL reports that {self._news}.")
        if self._switch_closed and not self._switch_was_closed:
            raise InstrumentError("GRBL reports that a limit switch is closed.")
        self._switch_was_closed = self._switch_closed
        if self._state not in ("Idle", "Jog", "Run"):
            raise InstrumentError(f"GRBL has gone into the state {self._state}.")
        return Motion(self._state != "Idle", position_mm)

    def start_move(self, position_mm: float) -> None:
        axis, feed = self.settings.axis.upper(), 60 * self.settings.speed_mm_s
        self._command(f"$J=G21 G90 G53 {axis}{position_mm:.4f} F{feed:.6g}")

    def start_homing(self) -> None:
        if not (self._homes_one_axis or self.settings.home_all_axes):
            raise Refused(
                "This GRBL can only home all of its axes together. If the probe is safe with that, "
                "set home_all_axes = true in the bench file."
            )
        self._homing = True
        self.link.write("$H" + self.settings.axis.upper() * self._homes_one_axis)

    def brake(self) -> None:
        self.link.send(RESET if self._homing else FEED_HOLD if self._state == "Run" else CANCEL_JOG)
        self._homing = False

    def halt(self) -> None:
        self._last_rest = None
        super().halt()
        if self._state.startswith(("Hold", "Door")):  # or its start button would finish the move
            self._reset()
        elif self._state == "Jog" and not self._news:  # it may leave that state only with its next line
            self._command("")

    def is_at_rest(self) -> bool:
        try:
            position_mm = self._report(until_news=self._is_locked)
        except Silence:
            if self._is_locked:
                return True
            raise
        before_mm, self._last_rest = self._last_rest, position_mm
        if self._state in ("Run", "Jog", "Home") and position_mm != before_mm:
            self._homing = self._state == "Home"
            self.brake()
            return False
        return self._state != "Hold:1"

    @property
    def _index(self) -> int:
        return "xyz".index(self.settings.axis)

    @property
    def _is_locked(self) -> bool:
        """These alarms have stopped the motors, and it is silent until it is reset."""
        return self._news.endswith(("(ALARM:1)", "(ALARM:2)"))

    def _report(self, askings: int = ASKINGS, until_news: bool = False) -> float:
        """The machine position, also where $10 has it report the work position."""
        while self.link.has_line():
            self._line("?")
        for _ in range(OFFSET_EVERY):
            found = self._status_line(askings, until_news)
            self._state, extras = found[1], found[4]
            pins = re.search(r"\|Pn:(\w+)", extras)
            self._switch_closed = bool(pins and self.settings.axis.upper() in pins[1])
            if offsets := re.search(rf"\|WCO:({_NUMBERS})", extras):
                self._offset = self._own(offsets[1])
            if (offset := 0.0 if found[2] == "M" else self._offset) is not None:
                return (self._own(found[3]) + offset) * self._unit_mm
        raise InstrumentError("GRBL reports work positions without their offset. Set $10=1 in it.")

    def _status_line(self, askings: int, until_news: bool) -> re.Match[str]:
        for left in reversed(range(askings)):
            if until_news and self._news:
                raise Silence(self._news)
            self.link.send(b"?")
            try:
                for _ in range(MOST_STRAY_LINES):
                    if found := _STATUS.fullmatch(line := self._line("?")):
                        return found
                    if until_news and self._news:
                        break
                else:
                    raise self.garbled(line, "?")
            except Silence:
                if not left:
                    raise
        raise Silence(self._news)

    def _own(self, numbers: str) -> float:
        if len(axes := numbers.split(",")) <= self._index:
            raise self.garbled(numbers, "?")
        return float(axes[self._index])

    def _reset(self) -> None:
        self.link.discard()
        self.link.send(RESET)
        for _ in range(MOST_STRAY_LINES):
            if (line := self.link.read_line(command="reset")).startswith("Grbl"):
                if line.startswith("Grbl 0."):
                    raise InstrumentError(f"{line[:9]} cannot jog. Load GRBL 1.1 into the controller.")
                self._news = ""
                return
        raise self.garbled(line, "reset")

    def _command(self, command: str) -> list[str]:
        """The lines before its `ok`."""
        self.link.write(command)
        lines: list[str] = []
        while not self._is_done(line := self._line(command), command):
            if len(lines) == MOST_LINES:
                raise self.garbled(line, command)
            if self._news and command.startswith("$J"):
                raise InstrumentError(f"GRBL reports that {self._news}.")
            lines.append(line)
        return lines

    def _is_done(self, line: str, command: str) -> bool:
        if line.startswith("error:"):
            self._homing = False
            if reason := REFUSALS.get(line[6:]):
                raise Refused(f"GRBL refuses “{command}”: {reason}.")
            raise InstrumentError(f"GRBL answers “{command}” with {line}.")
        return line == "ok"

    def _line(self, command: str) -> str:
        line = self.link.read_line(command=command)
        if line.startswith("ALARM:"):
            self._news = f"{ALARMS.get(line[6:], 'it has an alarm')} ({line})"
        elif line.startswith("Grbl") and "ALARM:3" not in self._news:
            self._news = "it was reset"
        return line
