"""A voltage that sets a pump, a valve or a heater: from a LabJack T7, an NI card or an ADAM-4024."""

import math
import re
from typing import ClassVar, Self

from pydantic import Field, model_validator

from drivers.adam import AdamLinkSettings, AdamModule
from drivers.digitisers.digitiser import DigitiserSettings
from drivers.digitisers.labjack_t7 import T7Device
from drivers.digitisers.ni_daqmx import NiDevice, NiDeviceSettings
from drivers.outputs.output import OutputDriver
from drivers.roles import InstrumentError
from drivers.settings import OutputSettings, Positive

DAC, WATCHDOG, WATCHDOG_S, WATCHDOG_STRICT, WATCHDOG_RESETS, WATCHDOG_DAC = (
    1000,
    61600,
    61604,
    61610,
    61620,
    61640,
)


class AnalogSettings(OutputSettings):
    highest_V: ClassVar[float] = 10.0
    unit: str = Field("V", max_length=20, title="Unit", description="The unit of its set-point.")
    output: int = Field(0, ge=0, le=31, title="Output", description="Its number on the device, from 0.")
    volts_per_unit: Positive = Field(
        1.0,
        title="Volts per unit",
        description="At the device: 0.1 for per cent, or 0.5 before an amplifier of 2.",
    )
    safe_value: float = Field(
        0.0, title="Safe set-point", description="It is sent when the bench is made safe."
    )

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        volts = [value * self.volts_per_unit for value in (*self.limits, self.safe_value)]
        if min(volts) < 0 or max(volts) > self.highest_V:
            raise ValueError(
                f"limits and safe_value, times volts_per_unit, must be 0 to {self.highest_V:g} V"
            )
        return self


class AnalogOutput(OutputDriver):
    settings: AnalogSettings

    def put_volts(self, volts: float) -> None:
        raise NotImplementedError

    def volts(self) -> float | None:
        raise NotImplementedError

    @property
    def safe_V(self) -> float:
        return self.settings.safe_value * self.settings.volts_per_unit

    def has_set_point(self, value: float) -> bool:
        return False  # nothing is stored

    def send_set_point(self, value: float) -> None:
        self.put_volts(value * self.settings.volts_per_unit)

    def read_back(self) -> float | None:
        return None if (volts := self.volts()) is None else volts / self.settings.volts_per_unit

    def make_safe(self) -> None:
        self.sent = math.nan
        self.put_volts(self.safe_V)
        self.check_set_point(self.settings.safe_value)


class T7OutputSettings(AnalogSettings, DigitiserSettings):
    highest_V = 5.0
    port: str = Field(
        min_length=1, title="Port", description="The T7's address, as in tcp://192.168.1.207:502."
    )
    output: int = Field(0, ge=0, le=1, title="Output", description="0 for DAC0, or 1 for DAC1.")


class T7Output(AnalogOutput, T7Device):
    title = "LabJack T7, 0 to 5 V"
    settings: T7OutputSettings

    def connect(self) -> str:
        self.volts()
        return f"LabJack T7, DAC{self.settings.output}"

    def put_volts(self, volts: float) -> None:
        self.commands().write(DAC + 2 * self.settings.output, "f", volts)

    def volts(self) -> float:
        return float(self.commands().read(DAC + 2 * self.settings.output, "f")[0])

    def switch_on(self) -> None:
        """The watchdog is kept in flash, so only what differs is written. Any command feeds it."""
        if not (seconds := math.ceil(self.settings.watchdog_s)):
            return
        link, dac = self.commands(), WATCHDOG_DAC + 10 * self.settings.output
        wanted = {
            WATCHDOG_S: seconds,
            WATCHDOG_STRICT: 0,
            WATCHDOG_RESETS: 0,
            dac: 1,
            dac + 2: self.safe_V,
            WATCHDOG: 1,
        }
        forms = {register: "f" if register == dac + 2 else "I" for register in wanted}
        differing = [each for each in wanted if abs(link.read(each, forms[each])[0] - wanted[each]) > 1e-4]
        if differing:
            link.write(WATCHDOG, "I", 0)
            for register in dict.fromkeys([*differing, WATCHDOG]):
                link.write(register, forms[register], wanted[register])


class NiOutputSettings(AnalogSettings, NiDeviceSettings):
    watchdog_s: float = Field(
        0.0, le=0, title="Watchdog (s)", description="HeatBench uses none on an NI card."
    )


class NiOutput(AnalogOutput, NiDevice):
    """A task for each value, so that a killed run holds nothing. The output keeps its value afterwards."""

    title = "NI-DAQmx analogue output"
    settings: NiOutputSettings

    def connect(self) -> str:
        self.put_volts(None)
        return f"{self.title} {self.settings.device}/ao{self.settings.output}"

    def put_volts(self, volts: float | None) -> None:
        from nidaqmx.stream_writers import AnalogSingleChannelWriter

        settings = self.settings
        highest_V = max(*settings.limits, settings.safe_value) * settings.volts_per_unit
        with self.explained(), self.create_task(f"-ao{settings.output}") as task:
            task.ao_channels.add_ao_voltage_chan(f"{settings.device}/ao{settings.output}", "", 0.0, highest_V)
            if volts is not None:
                AnalogSingleChannelWriter(task.out_stream, auto_start=True).write_one_sample(volts)

    def volts(self) -> None:
        """A card confirms each value, but cannot be asked for it."""


class AdamOutputSettings(AnalogSettings, AdamLinkSettings):
    output: int = Field(0, ge=0, le=3, title="Output", description="Its number on the module, from 0.")
    watchdog_s: float = Field(
        0.0,
        ge=0,
        le=999,
        title="Watchdog (s)",
        description="The module restarts at the safe value; 0 for none.",
    )


class Adam4024(AnalogOutput, AdamModule):
    title = "ADAM-4024 analogue output"
    settings: AdamOutputSettings
    _in_volts = False

    def connect(self) -> str:
        """A wrong range is refused only at the start, so that the output can still be made safe."""
        if not (model := self._told("$", "M", r"(\w+)")).startswith("4024"):
            raise InstrumentError(f"Module {self.address} is a {model}, not a 4024. Check address.")
        self._in_volts = self._told("$", f"8C{self.settings.output}", r" ?C\dR(\w\w)") == "32"
        return f"{self.title} {self.settings.output} at address {self.address}"

    def send_set_point(self, value: float) -> None:
        if not self._in_volts:
            raise InstrumentError(
                f"Output {self.settings.output} of module {self.address} is not set for ±10 V. "
                "Set it with the maker's utility."
            )
        super().send_set_point(value)

    def put_volts(self, volts: float) -> None:
        self.ask(f"#{self.address}C{self.settings.output}{volts:+07.3f}")

    def volts(self) -> float:
        return float(self._told("$", f"6C{self.settings.output}", r"([-+]\d\d\.\d{3})"))

    def switch_on(self) -> None:
        """Both are stored in the module, so only what differs is written. Any command feeds the watchdog."""
        if not self.settings.watchdog_s:
            return
        output, safe, tenths = (
            self.settings.output,
            f"{self.safe_V:+07.3f}",
            f"{10 * self.settings.watchdog_s:04.0f}",
        )
        if self._told("$", f"DC{output}", r"(\S+)") != safe:
            self.ask(f"#{self.address}SC{output}{safe}")
        if self._told("$", "X1", r"(\d{4})") != tenths:
            self.ask(f"${self.address}X0{tenths}")

    def _told(self, prefix: str, query: str, form: str) -> str:
        reply = self.ask(command := f"{prefix}{self.address}{query}")
        if not (found := re.fullmatch(f"!{self.address}{form}", reply)):
            raise self.link.garbled(reply, command)
        return found[1]
