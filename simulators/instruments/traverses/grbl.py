"""GRBL 1.1h with the probe on its X axis. Only one move is planned at a time."""

import random
import re
from collections.abc import Callable

from simulators.instruments.traverses.carriage import Carriage, Controller

BANNER = ["", "Grbl 1.1h ['$' for help]"]
LOCKED = "[MSG:'$H'|'$X' to unlock]"
DEFAULTS = (
    "0=10 1=25 2=0 3=0 4=0 5=0 6=0 10=1 11=0.010 12=0.002 13=0 20=0 21=0 22=0 23=0 24=25.000 25=500.000 "
    "26=250 27=1.000 30=1000 31=0 32=0 100=250.000 101=250.000 102=250.000 110=500.000 111=500.000 "
    "112=500.000 120=10.000 121=10.000 122=10.000 130=200.000 131=200.000 132=200.000"
)
KNOWN_CODES = {0, 1, 4, 20, 21, 53, 90, 91}
OFFSET_EVERY = 10  # reports
_WORDS = re.compile(r"([A-Z])([-+]?(?:\d+\.?\d*|\.\d+))")


class Grbl(Controller):
    terminator = b"\r\n"

    def __init__(self, carriage: Callable[[], Carriage]) -> None:
        super().__init__(carriage)
        self.stored = {int(key): value for key, value in (pair.split("=") for pair in DEFAULTS.split())}
        self.work_offset_mm = 0.0
        self.options = "V"  # with H, it was built to home single axes
        self.sinks_mm = 0.0  # after each move, on a vertical axis whose motor is then released
        self.others_homed = 0
        self._state, self._said = "Idle", list(BANNER)
        self._deaf = self._owes_ok = False
        self._reports, self._feed = 0, 0.0
        self._modes = {21, 90}

    def leave_used(self, chance: random.Random) -> None:
        self.stored |= {10: chance.choice("01"), 13: chance.choice("01")}
        self.work_offset_mm, self._modes = round(chance.uniform(-20, 20), 3), {20, 91}
        self.options = "VH"

    def lose_settings(self) -> None:
        self.carriage.recount(0.0)
        self._state = "Alarm" if self.stored[22] == "1" else "Idle"
        self._owes_ok = False
        self._restart()

    def unprompted(self) -> bytes:
        self._catch_up()
        said, self._said = self._said, []
        return b"".join(line.encode() + self.terminator for line in said)

    def receive(self, data: bytes) -> list[bytes]:
        for byte in data:
            self._catch_up()
            if byte == 0x18:
                self._reset()
            elif self._deaf:
                continue
            elif byte == ord("?"):
                self._said += [self._report()] * (self._state != "Home")
            elif byte in (0x85, ord("!")):
                self._hold(jog_only=byte == 0x85)
            elif byte in b"\r\n":
                line, self._partial = self._partial.decode().replace(" ", "").upper(), b""
                self._said += self._execute(line)
            elif byte < 0x80 and byte != ord("~"):
                self._partial += bytes([byte])
        return [said] if (said := self.unprompted()) else []

    def _catch_up(self) -> None:
        if self.carriage.take_switch():
            self._said += self._alarm(1)
        elif self._state in ("Run", "Jog", "Home") and not self.carriage.moving:
            self._said += ["ok"] * self._owes_ok
            self._state, self._owes_ok = "Idle", False
            if self.sinks_mm and self.stored[1] != "255":
                self.carriage.put(self.carriage.place_mm() - self.sinks_mm)

    def _alarm(self, number: int) -> list[str]:
        self._state, self._deaf = "Alarm", True
        return [f"ALARM:{number}", "[MSG:Reset to continue]"]

    def _hold(self, jog_only: bool) -> None:
        if self._state == "Jog" or (self._state in ("Run", "Idle") and not jog_only):
            self.carriage.stop()
            self._state = "Idle" if self._state == "Jog" else "Hold:0"

    def _reset(self) -> None:
        if self.carriage.moving:
            self.carriage.stop()
            self._said.append("ALARM:6" if self._state == "Home" else "ALARM:3")
            self._state = "Alarm"
        self._said += ["ok"] * (self._deaf and self._owes_ok)
        self._state, self._owes_ok = "Alarm" if self._state == "Alarm" else "Idle", False
        self._restart()

    def _restart(self) -> None:
        self._said += BANNER + [LOCKED] * (self._state == "Alarm")
        self._deaf, self._partial, self._reports, self._feed, self._modes = False, b"", 0, 0.0, {21, 90}

    def _report(self) -> str:
        def axes(x_mm: float) -> str:
            inches = self.stored[13] == "1"
            return f"{x_mm / 25.4:.4f},0.0000,0.0000" if inches else f"{x_mm:.3f},0.000,0.000"

        at_mm = self._whole_step(self.carriage.count_mm())
        place = (
            f"MPos:{axes(at_mm)}" if int(self.stored[10]) & 1 else f"WPos:{axes(at_mm - self.work_offset_mm)}"
        )
        extra = {0: f"|WCO:{axes(self.work_offset_mm)}", 1: "|Ov:100,100,100"}.get(
            self._reports % OFFSET_EVERY, ""
        )
        self._reports += 1
        return f"<{self._state}|{place}|FS:{self._feed * self.carriage.moving:.0f},0{extra}>"

    def _whole_step(self, millimetres: float) -> float:
        return round(millimetres * float(self.stored[100])) / float(self.stored[100]) + 0.0

    def _execute(self, line: str) -> list[str]:
        if not line:
            return ["ok"]
        if line.startswith("$J="):
            return self._g_code(line[3:], jog=True) if self._state in ("Idle", "Jog") else ["error:8"]
        if line.startswith("$"):
            return self._system(line[1:]) if self._state in ("Idle", "Alarm") else ["error:8"]
        return ["error:9"] if self._state in ("Alarm", "Jog") else self._g_code(line, jog=False)

    def _system(self, command: str) -> list[str]:
        if command == "I":
            return ["[VER:1.1h.20190830:]", f"[OPT:{self.options},15,128]", "ok"]
        if command == "$":
            return [*(f"${key}={value}" for key, value in self.stored.items()), "ok"]
        if command == "X":
            was_locked, self._state = self._state == "Alarm", "Idle"
            return ["[MSG:Caution: Unlocked]"] * was_locked + ["ok"]
        if command == "H" or (command == "HX" and "H" in self.options):
            if self.stored[22] != "1":
                return ["error:5"]
            self.others_homed += command == "H"
            self.carriage.home(float(self.stored[25]) / 60)
            self._state, self._owes_ok = "Home", True
            return []
        if not (found := re.fullmatch(r"(\d+)=(\d+\.?\d*)", command)) or int(found[1]) not in self.stored:
            return ["error:3"]
        key, value = int(found[1]), float(found[2])
        if key == 20 and value and self.stored[22] != "1":
            return ["error:10"]
        self.stored[key] = f"{value:.3f}" if "." in self.stored[key] else f"{value:.0f}"
        return ["ok"]

    def _g_code(self, line: str, jog: bool) -> list[str]:
        if _WORDS.sub("", line):
            return ["error:1"]
        words = [(letter, float(number)) for letter, number in _WORDS.findall(line)]
        codes, given = {int(number) for letter, number in words if letter == "G"}, dict(words)
        if codes - KNOWN_CODES or given.keys() - set("GXFP"):
            return ["error:20"]
        modes = {(codes & pair or self._modes & pair).pop() for pair in ({20, 21}, {90, 91})}
        unit_mm = 25.4 if 20 in modes else 1.0
        feed = given["F"] * unit_mm if "F" in given else 0.0 if jog else self._feed
        if 4 in codes:
            self._owes_ok = self.carriage.moving
            return [] if self._owes_ok else ["ok"]
        if "X" in given and not feed and 0 not in codes:
            return ["error:22"]
        self._modes, self._feed = self._modes if jog else modes, feed
        if "X" not in given:
            return ["ok"]
        base_mm = 0.0 if 53 in codes else self.carriage.count_mm() if 91 in modes else self.work_offset_mm
        target_mm = self._whole_step(base_mm + given["X"] * unit_mm)
        if self.stored[20] == "1" and not -float(self.stored[130]) <= target_mm <= 0:
            self._owes_ok = not jog
            return ["error:15"] if jog else self._alarm(2)
        top = float(self.stored[110])
        self.carriage.move(target_mm, min(feed or top, top) / 60)
        self._state = "Jog" if jog else "Run"
        return ["ok"]
