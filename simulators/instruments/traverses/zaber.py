"""A Zaber stage with one axis, in the ASCII protocol. It was homed, and stands mid-way."""

import random
import re
from collections.abc import Callable

from simulators.instruments.traverses.carriage import SWITCHES_MM, Carriage, Controller

MICROSTEP_MM, RESOLUTION = 0.047625e-3, 64  # as it leaves the factory
SPEED_UNITS = 1.6384
_COMMAND = re.compile(r"/((?:(\d+) ?)?(?:(\d) ?)?(?:(\d\d?)\b ?)?([^:]*))(?::([0-9A-Fa-f]{2}))?")


class Zaber(Controller):
    terminator = b"\r\n"

    def __init__(self, carriage: Callable[[], Carriage]) -> None:
        super().__init__(carriage)
        self.stored = {
            "limit.min": 0,
            "limit.max": int((SWITCHES_MM[1] - SWITCHES_MM[0]) / MICROSTEP_MM),
            "maxspeed": 153600,
            "comm.alert": 0,
            "resolution": RESOLUTION,
        }
        self._warnings: set[str] = set()
        self._homing = self._was_busy = False
        self._counted: Carriage | None = None

    def leave_used(self, chance: random.Random) -> None:
        self.stored |= {"comm.alert": 1, "maxspeed": chance.randrange(150_000, 400_000)}
        self.set_resolution(chance.choice([32, 128]))

    def set_resolution(self, microsteps: int) -> None:
        """What is counted in microsteps follows."""
        for name in ("limit.max", "maxspeed", "resolution"):
            self.stored[name] = self.stored[name] * microsteps // self.stored["resolution"]

    @property
    def _step_mm(self) -> float:
        return MICROSTEP_MM * RESOLUTION / self.stored["resolution"]

    def lose_settings(self) -> None:
        self._counted, self._warnings, self._homing = self.carriage, {"WR"}, False
        self.carriage.recount(self.stored["limit.max"] * self._step_mm)

    def receive(self, data: bytes) -> list[bytes]:
        *lines, self._partial = re.split(rb"[\r\n]", self._partial + data)
        return [reply for line in lines if (reply := self._answer(line.decode("latin-1")))]

    def _answer(self, line: str) -> bytes:
        if not (found := _COMMAND.fullmatch(line)) or int(found[2] or 0) not in (0, 1):
            return b""
        if found[6] and found[6].upper() != _checksum(found[1]):
            return b""
        alert = self._catch_up()
        data = self._execute(found[5].split()) if int(found[3] or 0) <= 1 else "BADAXIS"
        self._was_busy = self.carriage.moving
        words = [
            f"01 {found[3] or 0}",
            *([f"{int(found[4]):02}"] if found[4] else []),
            "RJ" if data.startswith("BAD") else "OK",
            "BUSY" if self._was_busy else "IDLE",
            self._chief_warning,
            data,
        ]
        reply = " ".join(words)
        return f"{alert}@{reply}{f':{_checksum(reply)}' if found[6] else ''}\r\n".encode()

    @property
    def _chief_warning(self) -> str:
        return min(self._warnings, key=lambda flag: ("FWN".index(flag[0]), flag), default="--")

    def _catch_up(self) -> str:
        """Returns the alert that the end of a move brings."""
        carriage = self.carriage
        if carriage is not self._counted:
            self._counted = carriage
            carriage.recount(round((carriage.place_mm() - SWITCHES_MM[0]) / self._step_mm) * self._step_mm)
        if carriage.take_switch():
            self._warnings.add("WL")
        if self._homing and not carriage.moving:
            self._homing, self._warnings = False, self._warnings - {"WR"}
        has_ended = self._was_busy and not carriage.moving
        return f"!01 1 IDLE {self._chief_warning}\r\n" if has_ended and self.stored["comm.alert"] else ""

    def _execute(self, words: list[str]) -> str:
        carriage, speed_mm_s = self.carriage, self.stored["maxspeed"] / SPEED_UNITS * self._step_mm
        position = round(carriage.count_mm() / self._step_mm)
        match words:
            case []:
                pass
            case ["get", "pos"]:
                return str(position)
            case ["get", name] if name in self.stored:
                return str(self.stored[name])
            case ["set", "resolution", value] if value.isdecimal() and 1 <= int(value) <= 256:
                self.set_resolution(int(value))
            case ["set", name, value] if name in self.stored and value.isdecimal():
                self.stored[name] = int(value)
            case ["home"]:
                self._homing = True
                carriage.home(speed_mm_s)
            case ["stop"]:
                self._warnings |= {"NI"} if carriage.moving else set()
                self._homing = False
                carriage.stop()
            case ["move", "abs" | "rel" as kind, value] if re.fullmatch(r"-?\d+", value):
                target = int(value) + position * (kind == "rel")
                if (
                    "WR" in self._warnings
                    or not self.stored["limit.min"] <= target <= self.stored["limit.max"]
                ):
                    return "BADDATA"
                self._warnings -= {"NI"}
                carriage.move(target * self._step_mm, speed_mm_s)
            case ["warnings", *rest] if rest in ([], ["clear"]):
                listed = " ".join([f"{len(self._warnings):02}", *sorted(self._warnings)])
                self._warnings -= {"WL"} if rest else set()
                return listed
            case _:
                return "BADCOMMAND"
        return "0"


def _checksum(text: str) -> str:
    return f"{(256 - sum(map(ord, text))) & 0xFF:02X}"
