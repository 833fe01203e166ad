"""Bench multimeters, reading a current or a voltage."""

from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar

from pydantic import Field

from drivers.driver import Context
from drivers.roles import InstrumentError, Reading
from drivers.scpi import (
    Nplc,
    OlderKeithleySettings,
    Refused,
    ScpiDriver,
    as_reading,
    function_for,
    integration_s,
    next_step,
)
from drivers.settings import Baud, FlowControl, Framing, Positive, TextSettings

DEFAULT_RANGE = {"CURR": 1.0, "VOLT": 10.0}
NPLC_STEPS = (1.0, 0.2, 0.06, 0.02, 0.006, 0.002, 0.001)
SHORTEST_STANDARD_NPLC = 0.02  # shorter ones need the DIG option
USUAL_RANGE, SHORTEST_USUAL_NPLC = DEFAULT_RANGE, SHORTEST_STANDARD_NPLC  # released names
SHORTEST_INTERVAL_S, MOST_SAMPLES = 2e-4, 50_000
SLOWEST_TRANSFER_S = 1e-3  # for each reading of a burst


class MeterSettings(TextSettings):
    range: Positive | None = Field(
        None, title="Range (A or V)", description="The fixed range; 1 A or 10 V if it is not given."
    )
    nplc: Nplc = Field(1.0, ge=0.01, le=100)


class Multimeter(ScpiDriver):
    """The range is fixed, since autoranging would switch the shunt that is in series with the wire."""

    settings: MeterSettings
    nplc_steps: ClassVar[tuple[float, ...]] = (0.02, 0.2, 1, 10, 100)

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        if len(context.inputs) != 1:
            raise ValueError("a multimeter reads one channel")
        self.function = function_for(context.inputs[0], list(DEFAULT_RANGE))
        self.range = self.settings.range or DEFAULT_RANGE[self.function]
        self.nplc = next_step(self.nplc_steps, self.settings.nplc)

    def reset(self) -> None:
        self.configure([*self.remote(), "*RST"])

    def set_up(self) -> None:
        self.configure([*self.remote(), *self.commands(), f"{self.function}:DC:NPLC {self.nplc:g}"])

    def remote(self) -> list[str]:
        return []

    def commands(self) -> list[str]:
        return [f"CONF:{self.function}:DC {self.range:g}"]

    def measure(self) -> list[Reading]:
        self.take_over()
        return self.readings(1, integration_s(1, self.nplc))

    def readings(self, count: int, extra_s: float) -> list[Reading]:
        """A meter that has restarted measures volts, so the function is asked with every reading."""
        function, *fields = self.fields("FUNC?;:READ?", count + 1, extra_s)
        if function.upper() not in (f'"{self.function}"', f'"{self.function}:DC"'):
            raise self.out_of_shape(function)
        return [as_reading(self.number(field)[0], self.context.inputs[0]) for field in fields]


class Hp34401aSettings(MeterSettings):
    framing: Framing = "8N2"
    flow_control: FlowControl = "dtr-dsr"


class Hp34401a(Multimeter):
    title = "HP/Agilent 34401A"
    models = ("34401A",)
    settings: Hp34401aSettings

    def remote(self) -> list[str]:
        return ["SYST:REM"] * self.link.is_rs232  # GPIB refuses it, RS-232 needs it


class Keysight34461a(Multimeter):
    title = "Keysight 34461A"
    models = ("34461A", "34460A", "34465A", "34470A")


class Keysight34465a(Multimeter):
    title = "Keysight 34465A"
    models = ("34465A", "34470A")
    nplc_steps = (0.02, 0.06, 0.2, 1, 10, 100)

    def burst(self, count: int, interval_s: float) -> tuple[float, list[list[Reading]]]:
        """Paced by the sample timer, which the other meters lack."""
        if not 2 <= count <= MOST_SAMPLES:
            raise InstrumentError(f"A burst has 2 to {MOST_SAMPLES} samples, not {count}.")
        interval_s, standard_s = (
            max(interval_s, SHORTEST_INTERVAL_S),
            integration_s(1, SHORTEST_STANDARD_NPLC),
        )
        if interval_s < standard_s and not self._digitises:
            interval_s = standard_s
        nplc = next(step for step in NPLC_STEPS if integration_s(1, step) <= interval_s)
        function = f"{self.function}:DC"
        timing = ["TRIG:DEL 0", f"SAMP:COUN {count}", "SAMP:SOUR TIM", f"SAMP:TIM {interval_s:.6f}"]
        self.configure([*self.commands(), f"{function}:NPLC {nplc:g}", f"{function}:ZERO:AUTO OFF", *timing])
        self.link.last_set_up = None  # the next single reading needs its own settings back
        used_s = self.number(self.link.query("SAMP:TIM?"))[0]
        if not interval_s / 2 < used_s < 100 * interval_s:  # an exponent that is cut short is still one
            raise self.out_of_shape(f"{used_s:g}")
        return used_s, [[reading] for reading in self.readings(count, count * (used_s + SLOWEST_TRANSFER_S))]

    @cached_property
    def _digitises(self) -> bool:
        """Tried rather than asked, since later firmware has the DIG option without listing it."""
        setting = f"{self.function}:DC:NPLC"
        with suppress(Refused):
            self.configure([f"{setting} {NPLC_STEPS[-1]:g}"])
            taken = self.link.query_if_known(f"{setting}?")
            return taken is not None and self.number(taken)[0] < SHORTEST_STANDARD_NPLC
        return False


class Keithley2000Settings(OlderKeithleySettings, MeterSettings):
    baud: Baud = 4800


class Keithley2000(Multimeter):
    title = "Keithley 2000"
    models = ("2000",)
    other_bauds = (9600, 19200)
    nplc_steps = ()
    settings: Keithley2000Settings

    def commands(self) -> list[str]:
        return [f"CONF:{self.function}:DC", f"{self.function}:DC:RANG {self.range:g}", "FORM:ELEM READ"]
