"""ADAM-4018+ thermocouple modules on one RS-485 bus."""

import math
import random
import re
from collections.abc import Callable, Mapping

from simulators.instruments.device import TERMINALS_C, LineDevice
from simulators.instruments.scanners import SLOPES

TYPE_J, TYPE_K = 0x0E, 0x0F
CHANNELS = 8


def _sum(text: str) -> str:
    return f"{sum(map(ord, text)) % 256:02X}"


class AdamBus(LineDevice):
    """`inputs` gives °C by input number: 0 to 7 on the module at address 1, 8 to 15 on that at address 2."""

    terminator = b"\r"
    model = "4018P"
    compensates, junction_offset_K = True, 0.0  # stored in an ICP DAS module, whose model begins with 7

    def __init__(self, inputs: Callable[[], Mapping[int, float]], checksum: bool = True) -> None:
        super().__init__()
        self._inputs, self._checksum = inputs, checksum
        self.restore_settings()

    def misconfigure(self) -> None:
        self._ranges[1][1] = TYPE_J

    def lose_settings(self) -> None:
        self._ranges[1] = [TYPE_J] * CHANNELS

    def restore_settings(self) -> None:
        self._ranges = {address: [TYPE_K] * CHANNELS for address in (1, 2)}

    def corrupt(self, reply: bytes, chance: random.Random) -> bytes:
        if not self._checksum:
            return super().corrupt(reply, chance)
        place = chance.choice([digit.start() for digit in re.finditer(rb"\d", reply[:-3])])
        return reply[:place] + bytes([reply[place] ^ 1]) + reply[place + 1 :]

    def answer(self, command: str) -> str | None:
        if self._checksum:
            command, given = command[:-2], command[-2:]
            if given != _sum(command):
                return None
        if (
            not (match := re.fullmatch(r"([#$~])([0-9A-F]{2})(.*)", command))
            or int(match[2], 16) not in self._ranges
        ):
            return None
        reply = self._reply(int(match[2], 16), match[1] + match[3])
        return reply + _sum(reply) * self._checksum

    def _reply(self, address: int, command: str) -> str:
        ranges = self._ranges[address]
        if command == "$2":  # it has room for one channel's range only
            return f"!{address:02X}{ranges[0]:02X}06{0x40 * self._checksum:02X}"
        told = {"$6": "FF", "$M": self.model}
        if self.model.startswith("7"):
            told |= {"~C": f"{self.compensates:d}", "$9": f"{round(100 * self.junction_offset_K):+05X}"}
        if command in told:
            return f"!{address:02X}{told[command]}"
        if re.fullmatch(r"\$8C[0-7]", command):
            return f"!{address:02X}{command[2:]}R{ranges[int(command[3])]:02X}"
        if not re.fullmatch(r"#[0-7]?|\$B", command):
            return f"?{address:02X}"
        wired, first = self._inputs(), CHANNELS * (address - 1)
        values = list(
            self.sensed({n: wired.get(n, math.nan) for n in range(first, first + CHANNELS)}).values()
        )
        if command == "$B":
            mask = sum(1 << n for n, value in enumerate(values) if not math.isfinite(value))
            return f"!{address:02X}{mask:02X}"
        junction_C = (TERMINALS_C + self.junction_offset_K) * self.compensates
        fields = [
            _field(junction_C + (value - TERMINALS_C) / SLOPES["K" if code == TYPE_K else "J"])
            for value, code in zip(values, ranges, strict=True)
        ]
        return ">" + ("".join(fields) if command == "#" else fields[int(command[1])])


def _field(celsius: float) -> str:
    return "+888888" if math.isnan(celsius) else "+999999" if celsius > 999 else f"{celsius:+07.2f}"
