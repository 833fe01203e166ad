"""Outputs on a Modbus: a controller with its set-point in a register, and frequency drives for pumps."""

import math
from typing import Any, Self

from pydantic import Field, model_validator

from drivers.driver import Context, ModbusDriver
from drivers.fan_drives import AbbAcs, AbbKeys, DeltaKeys, DeltaVfd, FanDrive
from drivers.modbus_inputs import Register
from drivers.outputs.output import OutputDriver
from drivers.roles import InstrumentError
from drivers.settings import ModbusSettings, OutputSettings, Positive

MOST_STORED_WRITES = 1000  # in one run; such a memory lasts about 100,000


class ControllerSettings(OutputSettings, ModbusSettings):
    set_register: Register = Field(title="Register of the set-point", description="A manual's 40001 is 0.")
    counts_per_unit: Positive = Field(
        1.0, title="Counts per unit", description="10 for a register in tenths."
    )
    volatile: bool = Field(
        False,
        title="Made for frequent writing",
        description="Such a register is not stored, and is written every few seconds. On a Eurotherm it "
        "is 26.",
    )
    switch_register: Register | None = Field(
        None,
        title="Register that switches it",
        description="Without one, only the safe set-point makes it safe.",
    )
    on_value: Register = Field(1, title="Value for on", description="Of the register that switches it.")
    off_value: Register = Field(0, title="Value for off", description="Of the register that switches it.")

    @model_validator(mode="after")
    def _can_be_made_safe(self) -> Self:
        if self.switch_register is None and self.safe_value is None:
            raise ValueError("give switch_register, or a safe_value, or both")
        if self.watchdog_s and not self.volatile:
            raise ValueError(
                "watchdog_s is the time after which a volatile set-point lapses; it needs volatile"
            )
        if max(abs(value) for value in (*self.limits, self.safe_value or 0)) * self.counts_per_unit > 0x7FFF:
            raise ValueError("limits times counts_per_unit do not fit a register of 16 bits")
        return self


class ModbusController(OutputDriver, ModbusDriver):
    title = "Controller with Modbus registers"
    settings: ControllerSettings
    _stored_writes = 0
    _latest = math.nan

    def connect(self) -> str:
        self.read_back()
        return f"Modbus device {self.settings.address} on {self.settings.port}"

    def rounded(self, value: float) -> float:
        return round(value * self.settings.counts_per_unit) / self.settings.counts_per_unit

    def has_set_point(self, value: float) -> bool:
        return not self.settings.volatile and super().has_set_point(value)

    def send_set_point(self, value: float) -> None:
        settings, self._latest = self.settings, value
        self._stored_writes += not settings.volatile
        if self._stored_writes > MOST_STORED_WRITES and value != settings.safe_value:
            raise InstrumentError(
                f"More than {MOST_STORED_WRITES} set-points in one run would wear out the controller's "
                "memory. "
                "Use its register for frequent writing, with volatile = true."
            )
        self.link.write(
            settings.address, settings.set_register, round(value * settings.counts_per_unit) & 0xFFFF
        )

    def read_back(self) -> float:
        (word,) = self.link.read(self.settings.address, self.settings.set_register)
        return (word - 0x10000 * (word > 0x7FFF)) / self.settings.counts_per_unit

    def switch_on(self) -> None:
        if not self._switch_is(self.settings.on_value):
            self._switch(self.settings.on_value)

    def keep_alive(self) -> None:
        if self.settings.volatile:
            self.send_set_point(self._latest)
        if not self._switch_is(self.settings.on_value):
            raise InstrumentError("The controller is not switched on. Look at its display.")

    def make_safe(self) -> None:
        settings, was_on, self.sent = self.settings, not math.isnan(self._latest), math.nan
        if was_on or not self._switch_is(settings.off_value):  # when it is on, the command comes first
            self._switch(settings.off_value)
        if settings.safe_value is not None and not self.has_set_point(self.rounded(settings.safe_value)):
            self.send_set_point(settings.safe_value)
            self.check_set_point(settings.safe_value)
        if not self._switch_is(settings.off_value):
            raise InstrumentError("The controller does not switch off. Look at its display.")
        self._latest = math.nan

    def _switch(self, value: int) -> None:
        if self.settings.switch_register is not None:
            self.link.write(self.settings.address, self.settings.switch_register, value)

    def _switch_is(self, value: int) -> bool:
        register = self.settings.switch_register
        return register is None or self.link.read(self.settings.address, register) == [value]


class _PumpDrive(OutputDriver, FanDrive):
    """Its set-point is in hertz. Its watchdog is the bus timeout that is set on the drive itself."""

    role = "output"
    settings: Any

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        if self.reference_for(self.settings.limits[1]) > self.top_reference or self.settings.limits[0] < 0:
            raise ValueError("limits: give frequencies that this drive can be set to")

    def has_set_point(self, value: float) -> bool:
        return False  # the reference is not stored, and starts the drive

    def send_set_point(self, value: float) -> None:
        self._reference = self.reference_for(value)
        self.start(self._reference)

    def read_back(self) -> float:
        return self.state().reference / self.reference_for(100.0) * 100

    def keep_alive(self) -> None:
        self.check_obeys(self.state())

    def make_safe(self) -> None:
        self.sent = math.nan
        super().make_safe()


class DeltaPumpSettings(OutputSettings, DeltaKeys):
    unit: str = Field("Hz", title="Unit", description="The unit of its set-point.")


class DeltaPump(_PumpDrive, DeltaVfd):
    title = "Delta VFD-B or VFD-EL pump drive"
    settings: DeltaPumpSettings  # type: ignore[assignment]


class AbbPumpSettings(OutputSettings, AbbKeys):
    unit: str = Field("Hz", title="Unit", description="The unit of its set-point.")


class AbbPump(_PumpDrive, AbbAcs):
    title = "ABB ACS355 or ACS550 pump drive"
    settings: AbbPumpSettings  # type: ignore[assignment]
