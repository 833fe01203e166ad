"""Scanning recorders: Keysight 34970A and its successors, Keithley 2700 and DAQ6510."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from simulators.instruments.device import TERMINALS_C
from simulators.instruments.scpi import OVERLOAD, ScpiDevice, ScpiError, channel_list, keyword, number, switch

# Type K from NIST's table, every 20 °C from 0 °C, and each type's slope near 50 °C as a share of type K's.
TYPE_K_MV = (0.0, 0.798, 1.612, 2.436, 3.267, 4.096, 4.920)
SLOPES = {"B": 0.008, "E": 1.53, "J": 1.28, "K": 1.0, "N": 0.68, "R": 0.16, "S": 0.16, "T": 1.04}
FUNCTIONS = {"TEMP": "TEMPerature", "VOLT": "VOLTage[:DC]", "CURR": "CURRent[:DC]"}
UNITS = {"TEMP": "C", "VOLT": "VDC", "CURR": "ADC"}
CURRENT_INPUTS = (121, 122)

Inputs = Callable[[], Mapping[int, float]]  # °C at type K thermocouples; amperes at the current inputs


def type_k_volts(celsius: float) -> float:
    return float(np.interp(celsius, np.arange(len(TYPE_K_MV)) * 20.0, TYPE_K_MV)) / 1e3


@dataclass
class _Channel:
    function: str = "VOLT"
    letter: str = "J"
    detects_open: bool = False
    transducer: str = "TC"  # a channel that is set up for a Pt100 has one
    range: float = 0.0  # 0: automatic
    relative: bool = False
    offset: float = 0.0
    scaled: bool = False
    gain: float = 1.0

    @property
    def shunt_ohm(self) -> float:
        """The largest that a current meets: the 34970A's, on its ranges up to 100 mA."""
        return 0.1 if self.range > 0.1 else 5.1

    def reading(self, number: int, value: float) -> float:
        if number in CURRENT_INPUTS:
            reading = 0.0 if math.isnan(value) or self.function != "CURR" else value
        elif self.function == "TEMP" and self.transducer != "TC":
            reading = OVERLOAD if math.isnan(value) else value
        elif math.isnan(value):  # undetected, an open input shows the terminals' own temperature
            reading = 0.0 if self.function != "TEMP" else OVERLOAD if self.detects_open else TERMINALS_C
        elif self.function == "TEMP" or math.isinf(value):
            reading = TERMINALS_C + (value - TERMINALS_C) / SLOPES[self.letter]
        else:
            reading = type_k_volts(value) - type_k_volts(TERMINALS_C)
        if abs(reading) >= OVERLOAD:
            return OVERLOAD
        return (reading - self.offset * self.relative) * (self.gain if self.scaled else 1.0)


class Scanner(ScpiDevice):
    def __init__(self, inputs: Inputs) -> None:
        super().__init__()
        self._inputs = inputs
        self.reset()
        self.store("trigger", "TRIGger:SOURce", "IMM", lambda text: keyword(text, "IMM", "BUS", "EXT", "TIM"))
        self.habits = {"trigger": ("IMM", "BUS", "EXT")}
        self.on({"[SENSe:]CURRent[:DC]:RANGe": partial(self.set_each, "range", number)})
        self.accept(*(f"[SENSe:]{header}:NPLCycles" for header in FUNCTIONS.values()), "UNIT:TEMPerature")

    def reset(self) -> None:
        super().reset()
        self.channels: defaultdict[int, _Channel] = defaultdict(_Channel)
        self.scan_list: list[int] = []

    def leave_used(self, chance: random.Random) -> None:
        super().leave_used(chance)
        self.scan_list = sorted(chance.sample(range(101, 121), 3))
        for channel in (self.channels[each] for each in range(101, 123)):
            channel.letter = chance.choice("JKT")
            channel.relative, channel.offset = True, chance.uniform(1, 8)
            channel.scaled, channel.gain = chance.random() < 0.5, chance.uniform(0.8, 1.2)

    def set_scan_list(self, arguments: list[str]) -> None:
        self.scan_list = channel_list(arguments[-1])

    def set_each(self, attribute: str, parse: Callable[[str], object], arguments: list[str]) -> None:
        for each in channel_list(arguments[1]):
            setattr(self.channels[each], attribute, parse(arguments[0]))

    def scan(self) -> list[tuple[int, float]]:
        if not self.scan_list:
            raise ScpiError(-221, "Settings conflict")
        if self.stored["trigger"] != "IMM":
            raise ScpiError(-214, "Trigger deadlock")
        wired = self._inputs()
        values = self.sensed({number: wired.get(number, math.nan) for number in self.scan_list})
        return [(number, self.channels[number].reading(number, value)) for number, value in values.items()]


class Keysight34970a(Scanner):
    identity = "HEWLETT-PACKARD,34970A,0,13-2-2"
    terminator = b"\r\n"

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs)
        self.store("unit", "FORMat:READing:UNIT", "0", switch)
        self.store("channel", "FORMat:READing:CHANnel", "0", switch)
        self.on({f"CONFigure:{header}": partial(self._configure, name) for name, header in FUNCTIONS.items()})
        self.on(
            {
                "[SENSe:]TEMPerature:TRANsducer:TCouple:CHECk": partial(
                    self.set_each, "detects_open", switch
                ),
                "ROUTe:SCAN": self.set_scan_list,
                "ROUTe:SCAN?": lambda _: self._listed(),
                "CALCulate:SCALe:STATe": partial(self.set_each, "scaled", switch),
                "READ?": lambda _: self._formatted(self.scan()),
                "INITiate": lambda _: self._initiate(),
                "FETCh?": lambda _: self._formatted(self._memory),
                "DATA:POINts?": lambda _: f"{len(self._memory):+d}",
                "DATA:REMove?": self._remove,
            }
        )
        self.accept("[SENSe:]TEMPerature:TRANsducer:TCouple:RJUNction:TYPE", "TRIGger:COUNt")
        self.accept(
            *(f"[SENSe:]TEMPerature:TRANsducer:{rtd}:RESistance[:REFerence]" for rtd in ("RTD", "FRTD"))
        )

    def reset(self) -> None:
        super().reset()
        self._memory: list[tuple[int, float]] = []

    def set_scan_list(self, arguments: list[str]) -> None:
        self.scan_list = sorted(set(channel_list(arguments[-1])))

    def _configure(self, function: str, arguments: list[str]) -> None:
        transducer = keyword(arguments[0], "TC", "RTD", "FRTD", "DEF") if function == "TEMP" else "TC"
        is_rtd = transducer.endswith("RTD")
        letter = keyword(arguments[1], *(("85", "91") if is_rtd else SLOPES)) if function == "TEMP" else "J"
        if any((number in CURRENT_INPUTS) != (function == "CURR") for number in channel_list(arguments[-1])):
            raise ScpiError(308, "Channel not able to perform requested operation")
        self.set_scan_list(arguments)
        span = float(arguments[0]) if function == "CURR" and arguments[0][0].isdigit() else 0.0
        self.channels.update(
            {
                number: _Channel(function, letter, transducer=transducer if is_rtd else "TC", range=span)
                for number in self.scan_list
            }
        )
        self.stored |= {"unit": "0", "channel": "0", "trigger": "IMM"}

    def _initiate(self) -> None:
        self._memory = self.scan()

    def _remove(self, arguments: list[str]) -> str:
        if not 1 <= (count := int(arguments[0])) <= len(self._memory):
            raise ScpiError(-222, "Data out of range")
        oldest, self._memory = self._memory[:count], self._memory[count:]
        return self._formatted(oldest)

    def _formatted(self, readings: list[tuple[int, float]]) -> str:
        return ",".join(self._format(*reading) for reading in readings)

    def _listed(self) -> str:
        text = f"(@{','.join(map(str, self.scan_list))})"
        return f"#{len(str(len(text)))}{len(text)}{text}"

    def _format(self, number: int, value: float) -> str:
        unit = f" {UNITS[self.channels[number].function]}" * (self.stored["unit"] == "1")
        return f"{value:+.8E}{unit}" + f",{number}" * (self.stored["channel"] == "1")


class Daq970a(Keysight34970a):
    identity = "Keysight Technologies,DAQ970A,SIMULATED,A.03.01"
    terminator = b"\n"


class KeithleyScanner(Scanner):
    no_error = '0,"No error"'

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs)
        self.on(
            {
                "[SENSe:]FUNCtion": partial(
                    self.set_each, "function", lambda text: keyword(text, *FUNCTIONS)
                ),
                "[SENSe:]TEMPerature:TCouple:TYPE": partial(
                    self.set_each, "letter", lambda t: keyword(t, *SLOPES)
                ),
                "[SENSe:]TEMPerature:TRANsducer": self._set_transducer,
            }
        )
        self.accept("[SENSe:]TEMPerature:TCouple:RJUNction:RSELect")

    def _set_transducer(self, arguments: list[str]) -> None:
        if len(arguments) > 1:
            self.set_each("transducer", lambda text: keyword(text, "TC", "RTD", "FRTD", "THER"), arguments)


class Keithley2700(KeithleyScanner):
    identity = "KEITHLEY INSTRUMENTS INC.,MODEL 2700,SIMULATED,B09  /A02  "

    def __init__(self, inputs: Inputs, now: Callable[[], float], rs232: bool = False) -> None:
        super().__init__(inputs)
        if rs232:
            self.command_ends, self.terminator = rb"\r", b"\r"
        self.habits["continuous"] = ("0", "1")
        self._now = now
        self.store("count", "SAMPle:COUNt", "1", int)
        self.store("continuous", "INITiate:CONTinuous", "0", switch)
        self.store("scanning", "ROUTe:SCAN:LSELect", "NONE", lambda text: keyword(text, "INT", "NONE"))
        self.store("detects open", "[SENSe:]TEMPerature:TCouple:ODETect", "0", switch)
        self.on({"ROUTe:SCAN[:INTernal]": self.set_scan_list, "FORMat:ELEMents": self._set_elements})
        self.on({"READ?": lambda _: self._read()})
        self.accept("TRACe:CLEar", "TRIGger:COUNt", "ROUTe:SCAN:TSOurce", "ROUTe:OPEN:ALL")
        self.accept(
            "[SENSe:]TEMPerature:FRTD:TYPE",
            "DISPlay:TEXT:STATe",
            "DISPlay:TEXT:DATA",
            "[SENSe:]VOLTage[:DC]:RANGe[:AUTO]",
        )

    def reset(self) -> None:
        super().reset()
        self._elements = {"READ", "UNIT", "TST", "RNUM"}

    def _set_elements(self, names: list[str]) -> None:
        self._elements = {keyword(name, "READ", "UNIT", "TST", "RNUM", "CHAN") for name in names}

    def _read(self) -> str:
        count = int(self.stored["count"])
        if count > 1 and self.stored["continuous"] == "1":
            raise ScpiError(-213, "Init ignored")
        for channel in self.channels.values():
            channel.detects_open = self.stored["detects open"] == "1"
        readings = self.scan()[:count] if self.stored["scanning"] == "INT" else [(0, 0.0)]
        return ",".join(self._format(index, *reading) for index, reading in enumerate(readings))

    def _format(self, index: int, number: int, value: float) -> str:
        unit = UNITS[self.channels[number].function].replace(
            "C", "_C", self.channels[number].function == "TEMP"
        )
        fields = {
            "READ": ("+9.9E37", "") if value == OVERLOAD else (f"{value:+.8E}", unit),
            "TST": (f"{self._now():+.3f}", "SECS"),
            "RNUM": (f"{index:+06d}", "RDNG#"),
            "CHAN": (f"{number:03d}", "INTCHAN"),
        }
        with_units = "UNIT" in self._elements
        return ",".join(
            text + suffix * with_units for name, (text, suffix) in fields.items() if name in self._elements
        )


class Daq6510(KeithleyScanner):
    identity = "KEITHLEY INSTRUMENTS,MODEL DAQ6510,SIMULATED,1.7.12b"
    terminals = "REAR"  # a switch on the panel

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs)
        self.store("language", "*LANG", "SCPI")
        del self.habits["trigger"]  # its scans have another trigger model
        self.on(
            {
                "[SENSe:]TEMPerature:ODETector": partial(self.set_each, "detects_open", switch),
                "ROUTe:TERMinals?": lambda _: self.terminals,
                "ROUTe:SCAN[:CREate]": self.set_scan_list,
                "INITiate[:IMMediate]": lambda _: self._buffer.extend(self.scan()),
                "TRACe:CLEar": lambda _: self._buffer.clear(),
                "TRACe:DATA?": self._data,
            }
        )
        self.accept("[SENSe:]TEMPerature:UNIT", "ROUTe:SCAN:COUNt:SCAN")
        self.accept("[SENSe:]TEMPerature:RTD:TWO", "[SENSe:]TEMPerature:RTD:FOUR")

    def reset(self) -> None:
        super().reset()
        self._buffer: list[tuple[int, float]] = []

    def _data(self, arguments: list[str]) -> str:
        first, last = int(arguments[0]), int(arguments[1])
        if not 1 <= first <= last <= len(self._buffer):
            raise ScpiError(-222, "Parameter data out of range")
        names = [keyword(name, "CHAN", "READ") for name in arguments[3:] or ["READ"]]
        rows = (
            {"CHAN": str(number), "READ": f"{value:.6E}"} for number, value in self._buffer[first - 1 : last]
        )
        return ",".join(row[name] for row in rows for name in names)
