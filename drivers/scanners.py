"""Scanning recorders for thermocouples, Pt100s, voltages and loop currents."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

from pydantic import Field

from drivers.driver import Context
from drivers.roles import InstrumentError, Reading
from drivers.scpi import (
    NO_READING,
    Nplc,
    OlderKeithleySettings,
    ScpiDriver,
    as_reading,
    function_for,
    integration_s,
    next_step,
)
from drivers.settings import Baud, Command, FlowControl, TextSettings

RELAY_S = 0.05  # to switch to a channel and test it for an open wire
IN_SERIES = (
    "Its current input is in series with the wire, so it is fixed on the 1 A range, which has the smallest "
    "shunt. A scan may still switch that shunt in and out: a multimeter or a shunt of your own is more exact."
)
FOUR_WIRES = "pt100-4-wire"
RTDS = {"pt100": "RTD", FOUR_WIRES: "FRTD"}
UNITS = {"TEMP": "C", "VOLT": "VDC", "CURR": "ADC"}


class ScannerSettings(TextSettings):
    nplc: Nplc = Field(1.0, ge=0.01, le=50)


def _listed(numbers: Iterable[int]) -> str:
    return f"(@{','.join(map(str, sorted(numbers)))})"


class Scanner(ScpiDriver):
    """Readings are matched by the channel that comes with them, since a scan keeps an order of its own."""

    first_input = 101
    reads_rtd = True
    settings: ScannerSettings
    nplc_steps: ClassVar[tuple[float, ...]] = ()

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self.inputs = dict(zip(self.input_numbers(range(101, 400)), context.inputs, strict=True))
        self.functions = {number: function_for(wanted, list(UNITS)) for number, wanted in self.inputs.items()}
        for number, wanted in self.inputs.items():
            if wanted.rtd == FOUR_WIRES and (other := self.inputs.get(number + 10)):
                raise ValueError(
                    f"{wanted.channel} takes input {number + 10} for its sense wires: move {other.channel}"
                )
        self.scan_list = _listed(self.inputs)
        self.nplc = next_step(self.nplc_steps, self.settings.nplc)
        self.scan_s = len(self.inputs) * (integration_s(1, self.nplc) + RELAY_S)

    def connect(self) -> str:
        return super().connect() + f". {IN_SERIES}" * self.reads_current_directly

    def groups(self) -> Iterator[tuple[str, str, str]]:
        """Function, type of thermometer and channel list of the inputs that are set up alike."""
        kinds = {
            number: (self.functions[number], wanted.rtd or wanted.thermocouple)
            for number, wanted in self.inputs.items()
        }
        for kind in dict.fromkeys(kinds.values()):
            yield *kind, _listed(number for number in kinds if kinds[number] == kind)

    def measure(self) -> list[Reading]:
        self.take_over()
        found = {}
        for channel, field in self.scan():
            value, unit = self.number(field)
            number = int(match[1]) if (match := re.fullmatch(r"\+?(\d{3})[A-Z]*", channel)) else 0
            if number not in self.inputs or not self.is_in_unit(value, unit, UNITS[self.functions[number]]):
                raise self.out_of_shape(f"{field},{channel}")
            found[number] = as_reading(value, self.inputs[number])
        if len(found) < len(self.inputs):
            raise self.out_of_shape(_listed(found))
        return [found[number] for number in self.inputs]

    def scan(self) -> Iterable[tuple[str, str]]:
        """Pairs of channel and reading."""
        fields = self.fields("READ?", 2 * len(self.inputs), self.scan_s)
        return zip(fields[1::2], fields[::2], strict=True)

    def is_in_unit(self, value: float, unit: str, expected: str) -> bool:
        return unit.upper() == expected or abs(value) >= NO_READING


class Keysight34970aSettings(ScannerSettings):
    baud: Baud = 57600
    flow_control: FlowControl = "xon-xoff"


class Keysight34970a(Scanner):
    title = "Keysight 34970A, 34972A or DAQ970A"
    models = ("34970A", "34972A", "DAQ970A", "DAQ973A")
    nplc_steps = (0.02, 0.2, 1, 2, 10, 20, 100)
    settings: Keysight34970aSettings

    def reset(self) -> None:
        """Not *RST, which would also open the relays and zero the outputs of its other cards.

        By the 34970A's manual, CONF does all this too, so a later model that refuses one is not failed.
        """
        for command in ("ABOR", f"CALC:SCAL:STAT OFF,{self.scan_list}", "TRIG:SOUR IMM", "TRIG:COUN 1"):
            self.link.write(command)

    def set_up(self) -> None:
        commands = ["ABOR"]
        for function, letter, channels in self.groups():
            if function == "TEMP" and letter in RTDS:
                commands += [
                    f"CONF:TEMP {RTDS[letter]},85,{channels}",
                    f"UNIT:TEMP C,{channels}",
                    f"SENS:TEMP:TRAN:{RTDS[letter]}:RES:REF 100,{channels}",
                    f"SENS:TEMP:NPLC {self.nplc:g},{channels}",
                ]
            elif function == "TEMP":
                commands += [
                    f"CONF:TEMP TC,{letter},{channels}",
                    f"UNIT:TEMP C,{channels}",
                    f"SENS:TEMP:TRAN:TC:RJUN:TYPE INT,{channels}",
                    f"SENS:TEMP:TRAN:TC:CHECK ON,{channels}",
                    f"SENS:TEMP:NPLC {self.nplc:g},{channels}",
                ]
            else:
                span = "1," * (function == "CURR" and self.reads_current_directly)
                commands += [
                    f"CONF:{function}:DC {span}{channels}",
                    f"SENS:{function}:DC:NPLC {self.nplc:g},{channels}",
                ]
        # Every CONF replaces the scan list and switches the extra fields off, so these come last.
        self.configure([*commands, f"ROUT:SCAN {self.scan_list}", "FORM:READ:UNIT ON", "FORM:READ:CHAN ON"])


class KeithleyScanner(Scanner):
    rtd_commands: ClassVar[dict[str, tuple[str, ...]]] = {}

    def reset(self) -> None:
        """Each channel keeps an offset, maths and a filter of its own, which no set-up command clears."""
        self.link.write("ABOR")  # a scan that still runs
        self.configure(["*RST"])

    def channel_commands(self, *for_thermocouples: str) -> Iterator[str]:
        for function, letter, channels in self.groups():
            commands = [f"FUNC '{function}'", f"{function}:NPLC {self.nplc:g}"]
            if function == "TEMP" and letter in RTDS:
                commands += [f"TEMP:TRAN {RTDS[letter]}", *self.rtd_commands[letter]]
            elif function == "TEMP":
                commands += [
                    "TEMP:TRAN TC",
                    f"TEMP:TC:TYPE {letter}",
                    "TEMP:TC:RJUN:RSEL INT",
                    *for_thermocouples,
                ]
            if function == "CURR" and self.reads_current_directly:
                commands.append("CURR:RANG 1")
            yield from (f"{command},{channels}" for command in commands)


class Keithley2700Settings(OlderKeithleySettings, ScannerSettings):
    flow_control: FlowControl = "xon-xoff"  # a 2750's from the factory, and harmless without it
    open_detection: Command = Field(
        "TEMP:TC:ODET ON",
        title="Open-wire command",
        description="The command that detects open thermocouples.",
    )


class Keithley2700(KeithleyScanner):
    title = "Keithley 2700"
    models = ("2700", "2701", "2750")
    other_bauds = (4800, 19200)
    rtd_commands: ClassVar = {FOUR_WIRES: ("TEMP:FRTD:TYPE PT100",)}
    settings: Keithley2700Settings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        if len(self.inputs) < 2:
            raise ValueError("a Keithley 2700 scans no fewer than two channels")
        if any(wanted.rtd not in (None, FOUR_WIRES) for wanted in self.inputs.values()):
            raise ValueError(f'a Keithley 2700 reads a Pt100 on four wires only: set rtd = "{FOUR_WIRES}"')

    def set_up(self) -> None:
        start = [
            "ROUT:SCAN:LSEL NONE",
            "TRAC:CLE",
            "INIT:CONT OFF",
            "TRIG:SOUR IMM",
            "TRIG:COUN 1",
            "UNIT:TEMP C",
        ]
        scan = [f"SAMP:COUN {len(self.inputs)}", f"ROUT:SCAN {self.scan_list}", "ROUT:SCAN:TSO IMM"]
        end = ["ROUT:SCAN:LSEL INT", "FORM:ELEM READ,UNIT,CHAN"]
        self.configure([*start, *self.channel_commands(), self.settings.open_detection, *scan, *end])


class KeithleyDaq6510(KeithleyScanner):
    title = "Keithley DAQ6510"
    models = ("DAQ6510",)
    rtd_commands: ClassVar = {
        "pt100": ("TEMP:RTD:TWO PT100", "TEMP:UNIT CELS"),
        FOUR_WIRES: ("TEMP:RTD:FOUR PT100", "TEMP:UNIT CELS"),
    }

    def reset(self) -> None:
        self.require_scpi_language()
        super().reset()

    def set_up(self) -> None:
        if (terminals := self.link.query("ROUT:TERM?")) != "REAR":
            raise InstrumentError(
                f"The DAQ6510's TERMINALS switch says “{terminals[:20]}”. Press it for REAR."
            )
        scan = [f"ROUT:SCAN:CRE {self.scan_list}", "ROUT:SCAN:COUN:SCAN 1"]
        self.configure([*self.channel_commands("TEMP:ODET ON", "TEMP:UNIT CELS"), *scan])

    def scan(self) -> Iterable[tuple[str, str]]:
        query = f'TRAC:CLE;:INIT;*WAI;:TRAC:DATA? 1,{len(self.inputs)},"defbuffer1",CHAN,READ'
        fields = self.fields(query, 2 * len(self.inputs), self.scan_s)
        return zip(fields[::2], fields[1::2], strict=True)

    def is_in_unit(self, value: float, unit: str, expected: str) -> bool:
        return not unit
