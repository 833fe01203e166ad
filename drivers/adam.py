"""RS-485 input modules that speak the ADAM-4000 or DCON ASCII protocol."""

import re
from functools import cached_property
from itertools import cycle
from typing import Any

from pydantic import Field

from drivers.driver import Context, Input, TextDriver
from drivers.roles import InstrumentError, Missing, Reading
from drivers.settings import ReplyTerminator, Terminator, TextSettings

OPEN = Missing("open_thermocouple", "The thermocouple is open. Check its wires.")
OUT_OF_RANGE = Missing("overload", "The input is outside the module's range. Check the sensor and the range.")
# Tested as text: "-0000" would otherwise pass for 0 °C.
MARKERS = {"+888888": OPEN} | dict.fromkeys(
    ("+999999", "-999999", "+9999", "-0000", "+9999.9", "-9999.9"), OUT_OF_RANGE
)
RANGES = {0x00: "mV", 0x01: "mV", 0x02: "mV", 0x03: "mV", 0x04: "V", 0x05: "V", 0x06: "mA", 0x07: "mA"}
RANGES |= {0x08: "V", 0x09: "V", 0x0A: "V", 0x0B: "mV", 0x0C: "mV", 0x0D: "mA"}
RANGES |= {code: f"type {letter}" for code, letter in enumerate("JKTERSBN", 0x0E)}
REMEDY = "Set it with the maker's utility"
_VALUE = re.compile(r"[-+](?=.{6}$)\d+\.\d+")


def checksum(text: str) -> str:
    return f"{sum(text.encode()) & 0xFF:02X}"


class AdamLinkSettings(TextSettings):
    terminator: Terminator = "\r"
    reply_terminator: ReplyTerminator = "\r"
    address: int = Field(
        1,
        ge=0,
        le=255,
        title="Module address",
        description="Its number on the bus; write 0x1A for hexadecimal.",
    )
    checksum: bool = Field(False, title="Checksum", description="As it is set in the module.")


class AdamSettings(AdamLinkSettings):
    check_range: bool = Field(
        True, title="Check the ranges", description="Refuses an input whose range does not suit its channel."
    )


class AdamModule(TextDriver):
    settings: AdamLinkSettings

    @property
    def address(self) -> str:
        return f"{self.settings.address:02X}"

    def ask(self, command: str) -> str:
        return self._checked(self.link.query(self._framed(command)), command)

    def _framed(self, command: str) -> str:
        return command + checksum(command) * self.settings.checksum

    def _checked(self, reply: str, command: str) -> str:
        if self.settings.checksum:
            reply, given = reply[:-2], reply[-2:]
            if checksum(reply) != given:
                raise InstrumentError(f"A bad checksum from module {self.address}. Check the bus's wiring.")
        if reply == f"?{self.address}":
            raise InstrumentError(f"Module {self.address} refused “{command}”. Check its model.")
        return reply


class Adam(AdamModule):
    title = "ADAM-4000 or DCON module"
    first_input = 0
    settings: AdamSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self._numbers = self.input_numbers(range(16))
        self._inputs = dict(zip(self._numbers, context.inputs, strict=True))
        self._in_turn = cycle(self._numbers)
        self._range = ""  # the module's as a whole, when its inputs were last checked
        self._tells_enabled = True

    def connect(self) -> str:
        self._check_inputs(self._module_range(self.ask(f"${self.address}2")))
        self._check_enabled()
        return f"{self.title} at address {self.address}, {self._range}{self._check_cold_junction()}"

    def measure(self) -> list[Reading]:
        query, proof = f"#{self.address}", f"${self.address}2"
        reply = self.ask(query)
        # Data carry no address. Had these been another module's, late, our own would now be in the way.
        self.link.write(self._framed(proof))
        module_range = self._module_range(self._checked(self.link.read_line(command=proof), proof))
        if module_range != self._range:
            self._check_inputs(module_range)
        elif self.settings.check_range and self._has_own_ranges:  # one at a time, as the bus is slow
            self._range = ""  # a failure has them all checked from now on
            self._check_own_range(next(self._in_turn))
            self._range = module_range
        fields = re.findall(r"[-+][^-+]*", reply)
        if reply != ">" + "".join(fields) or not all(f in MARKERS or _VALUE.fullmatch(f) for f in fields):
            raise self.link.garbled(reply, query)
        if len(fields) not in (1, 6, 8, 10, 16) or len(fields) <= max(self._numbers):
            raise InstrumentError(
                f"Module {self.address} gave {len(fields)} values. Enable all its channels; "
                "inputs count from 0."
            )
        return [MARKERS.get(fields[number]) or float(fields[number]) for number in self._numbers]

    def _ask_if_known(self, command: str) -> str | None:
        """A module without this command refuses it, or says nothing."""
        reply = self.link.query_if_known(self._framed(command))
        return (
            None if reply in (None, self._framed(f"?{self.address}")) else self._checked(reply or "", command)
        )

    def _module_range(self, reply: str) -> str:
        if not (match := re.fullmatch(f"!{self.address}([0-9A-F]{{2}})[0-9A-F]{{2}}([0-9A-F]{{2}})", reply)):
            raise self.link.garbled(reply, f"${self.address}2")
        if int(match[2], 16) & 0b11:
            raise InstrumentError(f"Module {self.address} does not send engineering units. {REMEDY}.")
        return _range_name(match[1])

    @cached_property
    def _has_own_ranges(self) -> bool:
        """As on a 4017+, 4018+ or 4019+, where the module's range says nothing of most inputs."""
        return self._ask_if_known(f"${self.address}8C{self._numbers[0]:X}") is not None

    def _check_inputs(self, module_range: str) -> None:
        for number, wanted in self._inputs.items() if self.settings.check_range else ():
            if self._has_own_ranges:
                self._check_own_range(number)
            else:
                _require(wanted, module_range, f"Module {self.address}")
        self._range = module_range

    def _check_own_range(self, number: int) -> None:
        reply = self.ask(query := f"${self.address}8C{number:X}")
        if not (match := re.fullmatch(f"!{self.address} ?C{number:X}R([0-9A-F]{{2}})", reply)):
            raise self.link.garbled(reply, query)
        _require(self._inputs[number], _range_name(match[1]), f"Input {number} of module {self.address}")

    @cached_property
    def _is_icp_das(self) -> bool:
        """An ADAM would leave their further queries unanswered."""
        return bool(re.match(f"!{self.address}8?7", self._ask_if_known(f"${self.address}M") or ""))

    def _check_cold_junction(self) -> str:
        """ICP DAS modules store whether they compensate for it, and an offset. Returns a remark on that."""
        if not (any(wanted.unit == "°C" for wanted in self.context.inputs) and self._is_icp_das):
            return ""
        if self._ask_if_known(f"~{self.address}C") == f"!{self.address}0":
            raise InstrumentError(
                f"Module {self.address} does not compensate for its cold junction, so it would read too low "
                f"by the room's temperature. {REMEDY}."
            )
        offset = re.fullmatch(r"!..([-+][0-9A-F]{4})", self._ask_if_known(f"${self.address}9") or "")
        shift_K = int(offset[1], 16) / 100 if offset else 0.0
        return f". Its cold junction is shifted by {shift_K:+g} K, a stored offset." * bool(shift_K)

    def _check_enabled(self) -> None:
        """An input that is switched off may keep its place in the reply, with a stale value."""
        reply = self._ask_if_known(f"${self.address}6") if self._tells_enabled else None
        self._tells_enabled = reply is not None
        if mask := re.fullmatch(f"!{self.address}([0-9A-F]{{2}}|[0-9A-F]{{4}})", reply or ""):
            for number in self._numbers:
                if not int(mask[1], 16) >> number & 1:
                    raise InstrumentError(
                        f"Input {number} of module {self.address} is switched off, or it has none. "
                        "Enable all its channels with the maker's utility; inputs count from 0."
                    )


def _range_name(code: str) -> str:
    return RANGES.get(int(code, 16), f"range {code}")


def _require(wanted: Input, found: str, what: str) -> None:
    expected = f"type {wanted.thermocouple}" if wanted.unit == "°C" else wanted.unit
    if found != expected:
        raise InstrumentError(
            f"{what} is set for {found}, but {wanted.channel} needs {expected}. "
            f"{REMEDY}, or correct the channel's thermocouple or signal."
        )
