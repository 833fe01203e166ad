"""Devices on a Modbus: a thermocouple module, a flow meter, and Delta and ABB drives for fans and pumps."""

import math
import random
import struct
from collections.abc import Callable, Mapping

from simulators.hot_wire import HotWire
from simulators.instruments.adam import TYPE_J, TYPE_K
from simulators.instruments.device import TERMINALS_C, Device
from simulators.instruments.modbus import Unit
from simulators.instruments.scanners import SLOPES
from simulators.rig_controls import RigControls

FAN_STALL_HZ, FAN_M_S_PER_HZ = 2.0, 0.25
PUMP_FULL_HZ = 50.0


class M7018(Unit):
    """Eight inputs in 0.1 °C from register 0, the terminals in 0.01 °C at 128, and the type at 486.

    With coil 268 off, the inputs are shares of type K's full scale instead.
    """

    def __init__(self, inputs: Callable[[], Mapping[int, float]]) -> None:
        self._inputs = inputs
        self.restore_settings()

    def coils(self) -> Mapping[int, bool]:
        return {268: self._engineering}

    def misconfigure(self) -> None:
        self._engineering = False

    def lose_settings(self) -> None:
        self._type = TYPE_J

    def restore_settings(self) -> None:
        self._type, self._engineering = TYPE_K, True

    def registers(self, bus: Device, first: int) -> Mapping[int, int]:
        if first >= 8:
            return {128: round(100 * TERMINALS_C), 486: self._type}
        wired, slope = self._inputs(), SLOPES["K" if self._type == TYPE_K else "J"]
        values = bus.sensed({number: wired.get(number, math.nan) for number in range(8)})
        per_K = 10 if self._engineering else 0x7FFF / 1372
        return {
            number: round(per_K * (TERMINALS_C + (value - TERMINALS_C) / slope)) & 0xFFFF
            if math.isfinite(value)
            else 0x7FFF
            for number, value in values.items()
        }


class FlowMeter(Unit):
    """Floats from register 0, in one of the four orders of their bytes."""

    def __init__(self, values: Callable[[], Mapping[int, float]], order: str) -> None:
        self._values, self._order = values, order

    def registers(self, bus: Device, first: int) -> Mapping[int, int]:
        words: dict[int, int] = {}
        for register, value in bus.sensed(self._values()).items():
            named = dict(zip("ABCD", struct.pack(">f", value), strict=True))
            words[register], words[register + 1] = struct.unpack(">HH", bytes(named[x] for x in self._order))
        return words


class Fan:
    def __init__(self, wire: HotWire) -> None:
        self._wire = wire
        wire.use_fan_table()

    def drive(self, hertz: float) -> None:
        self._wire.set_fan(max(hertz - FAN_STALL_HZ, 0.0) * FAN_M_S_PER_HZ)

    def output_Hz(self) -> float:
        velocity = self._wire.tunnel.fan_velocity(self._wire.now())
        return velocity / FAN_M_S_PER_HZ + FAN_STALL_HZ if velocity > 0.01 else 0.0


class Pump:
    def __init__(self, controls: RigControls, flow: str) -> None:
        self._controls, self._flow = controls, flow

    def drive(self, hertz: float) -> None:
        self._controls.catch_up()
        self._controls.drive(self._flow, hertz / PUMP_FULL_HZ)

    def output_Hz(self) -> float:
        """A drive that nobody has asked for is not wired: its pump is worked by hand."""
        return self._controls.speeds.setdefault(self._flow, 0.0) * PUMP_FULL_HZ


class FanDrive(Unit):
    def __init__(self, motor: HotWire | Pump) -> None:
        self._motor = Fan(motor) if isinstance(motor, HotWire) else motor
        self.reference, self.running, self.fault = 0, False, 0

    def leave_used(self, chance: random.Random) -> None:
        if not self.running:
            self.reference = chance.randrange(1000, 5000)

    def lose_settings(self) -> None:
        self.reference, self.running = 0, False
        self.drive(0.0)

    def drive(self, hertz: float) -> None:
        self._motor.drive(hertz * self.running)

    def output_Hz(self) -> float:
        return self._motor.output_Hz()


class DeltaVfd(FanDrive):
    STATUS = (0b11, 0b01, 0b00)  # running, slowing, at rest

    def write(self, register: int, value: int) -> None:
        if register == 0x2001:
            self.reference = value
        elif register == 0x2000:
            self.running = {1: False, 2: not self.fault}.get(value & 0b11, self.running)
        else:
            raise KeyError(register)
        self.drive(self.reference / 100)

    def registers(self, bus: Device, first: int) -> Mapping[int, int]:
        output = round(100 * self.output_Hz())
        if not self.running:  # the ramp down begins at once, even if the rig's clock stands still
            output = round(0.95 * output)
        status = self.STATUS[0 if self.running else 1 if output else 2]
        return {0x2100: self.fault, 0x2101: status, 0x2102: self.reference, 0x2103: output}


class DeltaVfdB(DeltaVfd):
    """The other reading of its manual: bit 0 is the RUN lamp and bit 1 the STOP lamp."""

    STATUS = (0b01, 0b11, 0b10)


class AbbAcs(FanDrive):
    """The ABB Drives profile. It starts only from "ready", which a control word with bit 0 clear brings."""

    SCALAR = 3
    lowest_Hz, full_scale_Hz, control_mode = 0.0, 50.0, SCALAR  # its parameters 1104, 1105 and 9904
    _control, _ready = 0, False

    def misconfigure(self) -> None:
        self.full_scale_Hz = 60.0

    def restore_settings(self) -> None:
        self.full_scale_Hz = 50.0

    def lose_settings(self) -> None:
        super().lose_settings()
        self._control, self._ready = 0, False

    def write(self, register: int, value: int) -> None:
        if register == 1:
            self.reference = value
        elif register == 0:
            self._control, self._ready = value, value & 0b110 == 0b110 and (self._ready or not value & 1)
            self.running = self._ready and not self.fault and value & 0x6F == 0x6F
        else:
            raise KeyError(register)
        self.drive(self._wanted_Hz())

    def registers(self, bus: Device, first: int) -> Mapping[int, int]:
        at_speed = self.running and abs(self.output_Hz() - self._wanted_Hz()) < 0.01 * self._wanted_Hz()
        turning = self.running or self.output_Hz() > 0
        status = self._ready | turning * 0b110 | bool(self.fault) << 3 | at_speed << 8 | 1 << 9
        per_Hz = 10 if self.control_mode == self.SCALAR else 30  # otherwise in rpm
        ends = {1103: round(per_Hz * self.lowest_Hz), 1104: round(per_Hz * self.full_scale_Hz)}
        return {0: self._control, 1: self.reference, 2: 0, 3: status, **ends, 9903: self.control_mode}

    def _wanted_Hz(self) -> float:
        return max(self.reference / 20000 * self.full_scale_Hz, self.lowest_Hz)
