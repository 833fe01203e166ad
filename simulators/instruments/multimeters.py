"""Multimeters: HP 34401A, Keysight 34461A and 34465A, Keithley 2000."""

import math
import struct
from collections.abc import Callable
from functools import partial

from simulators.instruments.scpi import OVERLOAD, ScpiDevice, ScpiError, keyword, next_step, number, switch

FUNCTIONS = {"VOLT": "VOLTage", "CURR": "CURRent"}
TOP_RANGES = {"VOLT": 1000.0, "CURR": 3.0}
OVER_RANGE = 1.2
NULL = 2e-3  # in V or A, as somebody stored it
SAMPLE_S = 0.04  # between samples that no timer paces

Terminals = Callable[[str, float], float]  # "VOLT" or "CURR", and seconds from now


def _count(text: str) -> int:
    if not 1 <= (count := round(number(text))) <= 50_000:
        raise ScpiError(-222, "Data out of range")
    return count


def _timer(text: str) -> str:
    """Unlike a reading, it has three digits in its exponent."""
    digits = f"{max(round(number(text), 6), 2e-5):+.8E}"
    return f"{digits[:-2]}0{digits[-2:]}"


class Multimeter(ScpiDevice):
    """CONFigure presets the maths and the trigger, as the manuals say, but not the data format."""

    nplc_steps: tuple[float, ...] = (0.02, 0.2, 1, 10, 100)

    def __init__(self, terminals: Terminals) -> None:
        super().__init__()
        self._terminals = terminals
        self.store("function", "[SENSe:]FUNCtion", "VOLT", lambda text: keyword(text, *FUNCTIONS))
        self.store("count", "SAMPle:COUNt", "1", _count)
        self.store("delay", "TRIGger:DELay", "0", number)
        self.store("trigger", "TRIGger:SOURce", "IMM", lambda text: keyword(text, "IMM", "BUS", "EXT"))
        self.store("maths", "CALCulate:STATe", "0", switch)
        self.habits = {"trigger": ("IMM", "BUS", "EXT"), "maths": ("1",), "count": ("1", "10")}
        for function, header in FUNCTIONS.items():
            self.store(
                f"{function} range",
                f"[SENSe:]{header}[:DC]:RANGe[:UPPer]",
                "1000",
                partial(self._range, function),
            )
            self.store(f"{function} auto", f"[SENSe:]{header}[:DC]:RANGe:AUTO", "1", switch)
            self.store(
                f"{function} nplc",
                f"[SENSe:]{header}[:DC]:NPLCycles",
                self.format(10),
                lambda text: self.format(self.nplc(text)),
            )
            self.on({f"CONFigure:{header}[:DC]": partial(self._configure, function)})
            self.on({f"MEASure:{header}[:DC]?": partial(self._measure, function)})
        self.on({"[SENSe:]FUNCtion?": lambda _: self.function_name(), "READ?": lambda _: self.read()})

    def nplc(self, text: str) -> float:
        return next_step(self.nplc_steps, text)

    def offer_binary(self) -> None:
        self.store("format", "FORMat[:DATA]", "ASC", lambda text: keyword(text, "ASC", "REAL"))
        self.habits["format"] = ("ASC", "REAL")

    def function_name(self) -> str:
        return f'"{self.stored["function"]}"'

    def sample_interval_s(self) -> float:
        return SAMPLE_S

    def read(self) -> str:
        if self.stored["trigger"] != "IMM":
            raise ScpiError(-214, "Trigger deadlock")
        function, interval_s = self.stored["function"], self.sample_interval_s()
        limit = OVER_RANGE * float(self.stored[f"{function} range"])
        values = [self._terminals(function, index * interval_s) for index in range(int(self.stored["count"]))]
        values = [self.sensed({0: value})[0] for value in values]
        null = NULL * (self.stored["maths"] == "1")
        values = [value - null if abs(value) <= limit else OVERLOAD for value in values]
        if self.stored.get("format") == "REAL":
            return "#0" + struct.pack(f">{len(values)}d", *values).decode("latin-1")
        return ",".join(map(self.format, values))

    def format(self, value: float) -> str:
        return f"{value:+.8E}"

    def _range(self, function: str, text: str) -> float:
        wanted = TOP_RANGES[function] if text.upper().startswith(("DEF", "AUTO", "MAX")) else number(text)
        if not 0 < wanted <= TOP_RANGES[function]:
            raise ScpiError(-222, "Data out of range")
        return min(10.0 ** math.ceil(math.log10(wanted) - 1e-9), TOP_RANGES[function])

    def _configure(self, function: str, arguments: list[str]) -> None:
        span = self._range(function, arguments[0] if arguments else "DEF")
        self.stored |= {"function": function, f"{function} range": str(span), "count": "1", "pace": "IMM"}
        self.stored |= {"trigger": "IMM", "maths": "0"}

    def _measure(self, function: str, arguments: list[str]) -> str:
        self._configure(function, arguments)
        return self.read()


class Hp34401a(Multimeter):
    identity = "HEWLETT-PACKARD,34401A,0,11-5-2"

    def __init__(self, terminals: Terminals, rs232: bool) -> None:
        super().__init__(terminals)
        self._rs232, self._remote = rs232, False
        self.terminator = b"\r\n" if rs232 else b"\n"
        self.on(
            {
                "SYSTem:REMote": lambda _: self._set_remote(True),
                "SYSTem:LOCal": lambda _: self._set_remote(False),
            }
        )

    def lose_settings(self) -> None:
        super().lose_settings()
        self._remote = False

    def read(self) -> str:
        if self._rs232 and not self._remote:
            raise ScpiError(550, "Command not allowed in local")
        return super().read()

    def _set_remote(self, remote: bool) -> None:
        if not self._rs232:
            raise ScpiError(514, "Command allowed only with RS-232")
        self._remote = remote


class Keysight34461a(Multimeter):
    identity = "Keysight Technologies,34461A,SIMULATED,A.03.01"


class Keysight34465a(Multimeter):
    identity = "Keysight Technologies,34465A,SIMULATED,A.03.01"

    def __init__(self, terminals: Terminals, dig_option: bool = True) -> None:
        super().__init__(terminals)
        self.nplc_steps = (0.001, 0.002, 0.006) * dig_option + (0.02, 0.06, 0.2, 1, 10, 100)
        self.offer_binary()
        self.store("pace", "SAMPle:SOURce", "IMM", lambda text: keyword(text, "IMM", "TIM"))
        self.store("timer", "SAMPle:TIMer", _timer("1"), _timer)
        self.accept(*(f"[SENSe:]{header}[:DC]:ZERO:AUTO" for header in FUNCTIONS.values()))

    def sample_interval_s(self) -> float:
        return float(self.stored["timer"]) if self.stored["pace"] == "TIM" else SAMPLE_S


class Keithley2000(Multimeter):
    identity = "KEITHLEY INSTRUMENTS INC.,MODEL 2000,SIMULATED,A20 /A02"
    no_error = '0,"No error"'

    def __init__(self, terminals: Terminals, rs232: bool = False) -> None:
        super().__init__(terminals)
        if rs232:
            self.command_ends = rb"\r"
        else:
            self.offer_binary()
        self.on({"CONFigure?": lambda _: self.function_name()})
        self.accept("FORMat:ELEMents", "SYSTem:REMote", "SYSTem:LOCal")

    def nplc(self, text: str) -> float:
        if not 0.01 <= (cycles := number(text)) <= 10:
            raise ScpiError(-222, "Parameter data out of range")
        return cycles

    def function_name(self) -> str:
        return f'"{self.stored["function"]}:DC"'

    def format(self, value: float) -> str:
        return "+9.9E37" if value == OVERLOAD else super().format(value)
