"""Frequency drives for the tunnel's fan or a pump, over Modbus."""

import time
from typing import Any, ClassVar, Literal, NamedTuple

from pydantic import Field

from drivers.driver import Context, ModbusDriver, Role
from drivers.links.modbus import NoFrame
from drivers.roles import InstrumentError
from drivers.settings import ModbusSettings, Positive, Table
from drivers.templates import VelocityTable

AT_SPEED = 0.01


class DriveSettings(ModbusSettings):
    table: Table = Field(
        title="Fan table (Hz, m/s)", description="Pairs of frequency and velocity, measured in your tunnel."
    )


class DriveState(NamedTuple):
    fault: str  # empty if there is none
    running: bool  # told to run; a fan that is running down does not count
    reference: int
    at_speed: bool


class FanDrive(ModbusDriver):
    role: ClassVar[Role] = "tunnel"
    top_reference = 0xFFFF
    settings: DriveSettings

    def __init__(self, settings: Any, context: Context) -> None:
        super().__init__(settings, context)
        self._reference: int | None = None  # until it is first told something
        if self.role != "tunnel":
            return
        self._table = VelocityTable(self.settings.table)
        if self.reference_for(self.settings.table[-1][0]) > self.top_reference:
            raise ValueError("table: its highest frequency is more than this drive can be set to")

    def reference_for(self, hertz: float) -> int:
        raise NotImplementedError

    def start(self, reference: int) -> None:
        raise NotImplementedError

    def stop(self) -> None:
        raise NotImplementedError

    def state(self) -> DriveState:
        raise NotImplementedError

    def is_stopping(self) -> bool:
        return not self.state().running

    def write(self, register: int, value: int) -> None:
        self.link.write(self.settings.address, register, value)

    def connect(self) -> str:
        self.state()  # a drive with a fault must still connect, so that it can be stopped
        return f"{self.title}, device {self.settings.address} on {self.settings.port}"

    def setting_for(self, velocity_m_s: float) -> float:
        return self._table.setting_for(velocity_m_s)

    def set_velocity(self, velocity_m_s: float) -> None:
        if not (reference := self.reference_for(self.setting_for(velocity_m_s))):
            self.make_safe()
            return
        self._reference = reference
        self.start(reference)

    def verify(self) -> None:
        if self._reference is None:
            return
        self.check_obeys(state := self.state())
        if state.running and not state.at_speed:
            raise InstrumentError(
                "The fan has not reached its speed. Check the drive's ramp and frequency limits."
            )

    def check_obeys(self, state: DriveState) -> None:
        if state.fault:
            raise InstrumentError(
                f"The drive reports {state.fault}. Look at its display, and reset it there."
            )
        if state.running != bool(self._reference) or (state.running and state.reference != self._reference):
            raise InstrumentError(
                "The drive does not do as it was told. Check that it takes commands from the bus."
            )

    def make_safe(self) -> None:
        self._reference = 0
        self.stop()
        if not self.is_stopping():
            raise InstrumentError(
                "The drive ignores the stop command. Check that it takes commands from the bus."
            )


class DeltaKeys(ModbusSettings):
    run_word: int = Field(
        0x0012,
        ge=0,
        le=0xFFFF,
        title="Run command",
        description="The word for register 2000H that runs the fan forward.",
    )
    stop_word: int = Field(
        0x0001,
        ge=0,
        le=0xFFFF,
        title="Stop command",
        description="The word for register 2000H that stops it.",
    )


class DeltaSettings(DeltaKeys, DriveSettings):
    pass


class DeltaVfd(FanDrive):
    """The two lowest bits of its status mean one thing or the other, so their meaning is learnt.

    As a code, 11 is running, 01 slowing and 00 at rest.
    As the RUN and STOP lamps, 01 is running and 10 at rest.
    """

    title = "Delta VFD-B or VFD-EL fan drive"
    settings: DeltaSettings
    SLOWER, LOOK_S = 10, 0.1  # in 0.01 Hz; between two looks at the output
    _running_bits, _seen_at_speed = 0b11, False
    _output = 0

    def reference_for(self, hertz: float) -> int:
        return round(100 * hertz)

    def start(self, reference: int) -> None:
        self.write(0x2001, reference)
        self.write(0x2000, self.settings.run_word)

    def stop(self) -> None:
        self.write(0x2000, self.settings.stop_word)

    def state(self) -> DriveState:
        fault, status, reference, self._output = self.link.read(self.settings.address, 0x2100, 4)
        bits, at_speed = status & 0b11, abs(self._output - reference) <= AT_SPEED * reference
        if reference and not self._seen_at_speed:
            if at_speed and bits & 1 and self._reference != 0:
                self._running_bits, self._seen_at_speed = bits, True
            elif bits == 0b10 and not self._output:
                self._running_bits = 0b01
        return DriveState(f"fault {fault}" * bool(fault), bits == self._running_bits, reference, at_speed)

    def is_stopping(self) -> bool:
        """A falling output counts too, whatever the bits say."""
        if not self.state().running:
            return True
        first, deadline = self._output, time.monotonic() + self.settings.timeout_s
        while time.monotonic() < deadline:
            time.sleep(self.LOOK_S)
            if not self.state().running or self._output <= first - self.SLOWER:
                return True
        return False


class AbbKeys(ModbusSettings):
    full_scale_Hz: Positive = Field(
        50.0, title="Full-scale frequency (Hz)", description="The value of the drive's parameter 1105."
    )
    profile: Literal["limited", "full"] = Field(
        "limited", title="Control profile", description="The ABB Drives profile that parameter 5305 chooses."
    )


class AbbSettings(AbbKeys, DriveSettings):
    pass


class AbbAcs(FanDrive):
    title = "ABB ACS355 or ACS550 fan drive"
    top_reference = 20000
    settings: AbbSettings
    READY_S, SCALAR = 0.1, 3
    _span_Hz: tuple[float, float] | None = None  # of the reference, if the drive tells it in hertz

    def connect(self) -> str:
        """A wrong scale is refused only at the start, so that the drive can still be stopped."""
        identity, self._span_Hz = super().connect(), None
        try:
            if self._parameter(9904) == self.SCALAR:  # otherwise its references are in rpm
                self._span_Hz = self._parameter(1104) / 10, self._parameter(1105) / 10
        except NoFrame:
            raise
        except InstrumentError:
            pass  # it refuses to tell
        warning = ". Its scale cannot be checked: see that full_scale_Hz suits its parameter 1105."
        return identity + warning * (not self._span_Hz)

    def _parameter(self, number: int) -> int:
        return self.link.read(self.settings.address, number - 1)[0]

    def _check_scale(self, reference: int) -> None:
        lowest_Hz, highest_Hz = self._span_Hz or (0.0, self.settings.full_scale_Hz)
        if abs(highest_Hz - self.settings.full_scale_Hz) > 0.05:
            raise InstrumentError(
                f"The drive's parameter 1105 is {highest_Hz:g} Hz, but full_scale_Hz is "
                f"{self.settings.full_scale_Hz:g}, so every velocity would be wrong. Correct one of them."
            )
        if reference < self.reference_for(lowest_Hz):
            raise InstrumentError(
                f"The drive goes no slower than {lowest_Hz:g} Hz. Lower its parameter 1104."
            )

    def reference_for(self, hertz: float) -> int:
        return round(self.top_reference * hertz / self.settings.full_scale_Hz)

    def start(self, reference: int) -> None:
        self._check_scale(reference)
        self.write(1, reference)
        words = (0x0007, 0x000F, 0x002F, 0x006F) if self.settings.profile == "limited" else (0x0477, 0x047F)
        if self.state().running:
            self.write(0, words[-1])  # another user's word may hold the ramp, or choose the second reference
            return
        self.stop()
        time.sleep(self.READY_S)
        for word in words:
            self.write(0, word)

    def stop(self) -> None:
        self.write(0, 0x0006 if self.settings.profile == "limited" else 0x0476)

    def state(self) -> DriveState:
        control, reference = self.link.read(self.settings.address, 0, 2)
        (status,) = self.link.read(self.settings.address, 3)
        remote, enabled = bool(status & 1 << 9), bool(status & 1 << 2)
        running = enabled and (
            bool(control & 1) or not remote
        )  # under local control the stop bit means nothing
        return DriveState("a fault" * bool(status & 1 << 3), running, reference, bool(status & 1 << 8))
