"""An Isel iMC-S8 with the probe on its x axis. During a move it hears nothing but its control bytes."""

import random
import re
from collections.abc import Callable

from simulators.instruments.traverses.carriage import Carriage, Controller

STEPS_PER_MM = 80
HOMING_MM_S = 25.0
STOP, RESET, ABANDON = 253, 254, 255


class Isel(Controller):
    def __init__(self, carriage: Callable[[], Carriage]) -> None:
        super().__init__(carriage)
        self.others = [0, 0]  # the counts of y and z
        self._axes, self._owes_reply, self._must_home = 0, False, False
        self.has_reference = False  # absolute moves need one
        self._origin = 0  # of x's absolute moves; its position is told without it

    def leave_used(self, chance: random.Random) -> None:
        self._axes, self.others = 3, [chance.randrange(-4000, 4000) for _ in self.others]
        self.has_reference, self._origin = chance.random() < 0.5, chance.randrange(100, 800)

    def lose_settings(self) -> None:
        self.carriage.recount(0.0)
        self._axes, self._owes_reply, self.others = 0, False, [0, 0]
        self.has_reference, self._origin = False, 0

    def unprompted(self) -> bytes:
        if not self._owes_reply or self.carriage.moving:
            return b""
        self._owes_reply, self._must_home = False, self.carriage.take_switch()
        return b"2" if self._must_home else b"0"

    def receive(self, data: bytes) -> list[bytes]:
        replies = []
        for byte in data:
            replies.append(self.unprompted())
            if byte == RESET:
                self.lose_settings()
            elif byte in (STOP, ABANDON):
                self.carriage.stop()
                replies.append(b"F" * self._owes_reply)
                self._owes_reply = False
            elif self._owes_reply:
                continue
            elif byte == ord("\r"):
                command, self._partial = self._partial.decode("latin-1").strip(), b""
                replies.append(self._execute(command).encode())
            else:
                self._partial += bytes([byte])
        return [reply for reply in (*replies, self.unprompted()) if reply]

    def _execute(self, command: str) -> str:
        if not (found := re.fullmatch(r"@0([A-Za-z]?) ?([-+\d, ]*)", command)):
            return "5"
        try:
            letter, numbers = found[1], [int(number) for number in found[2].split(",") if found[2]]
        except ValueError:
            return "1"
        if not letter:
            if numbers not in ([1], [3], [7]):
                return "3"
            self._axes = numbers[0].bit_length()
            return "0"
        if not self._axes:
            return "4"
        if letter == "P":
            counts = (round(self.carriage.count_mm() * STEPS_PER_MM), *self.others)
            return "0" + "".join(f"{count & 0xFFFFFF:06X}" for count in counts)
        if letter in "MA":
            return self._move(numbers, relative=letter == "A")
        if letter in "Rn":
            return self._refer(numbers, homing=letter == "R")
        return "0" if letter in "dzS" else "5"

    def _refer(self, numbers: list[int], homing: bool) -> str:
        if len(numbers) != 1 or not 0 < numbers[0] < 2**self._axes:
            return "3"
        self.others = [
            0 if numbers[0] & mask else count for mask, count in zip((2, 4), self.others, strict=True)
        ]
        if numbers[0] & 1 and homing:
            self.carriage.home(HOMING_MM_S)
            self._owes_reply, self.has_reference, self._origin = True, True, 0
            return ""
        if numbers[0] & 1:
            self._origin = round(self.carriage.count_mm() * STEPS_PER_MM)
        return "0"

    def _move(self, numbers: list[int], relative: bool) -> str:
        if len(numbers) != 2 * (self._axes + (self._axes == 3)):
            return "7"
        if not all(30 <= speed <= 10_000 for speed in numbers[1::2]):
            return "D"
        if self._must_home or not (relative or self.has_reference):
            return "R"
        for index in range(1, self._axes):
            self.others[index - 1] = numbers[2 * index] + relative * self.others[index - 1]
        start = round(self.carriage.count_mm() * STEPS_PER_MM) if relative else self._origin
        target_mm = (start + numbers[0]) / STEPS_PER_MM
        self.carriage.move(target_mm, numbers[1] / STEPS_PER_MM)
        self._owes_reply = True
        return ""
