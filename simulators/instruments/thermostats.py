"""Thermostats and heater controllers. Each is found switched off, with another user's high set-point."""

import random
import re
from collections.abc import Mapping

from simulators.instruments.device import Device, LineDevice
from simulators.instruments.modbus import Unit
from simulators.rig_controls import RigControls

LEFT_AT_C = 93.0
NUMBER = r"(-?\d+(?:\.\d+)?)"


class _Thermostat(LineDevice):
    terminator = b"\r\n"

    def __init__(self, controls: RigControls) -> None:
        super().__init__()
        self._controls, self._is_local = controls, False
        controls.heater_on, controls.heater_C = False, LEFT_AT_C

    def lose_settings(self) -> None:
        self._controls.catch_up()
        self._switch_off()

    def go_local(self) -> None:
        self._is_local = True

    def restore_settings(self) -> None:
        self._is_local = False

    def answer(self, command: str) -> str | None:
        self._controls.catch_up()
        return self._answer(command)

    def _answer(self, command: str) -> str | None:
        raise NotImplementedError

    def _obey(self, command: str, set_point: str, start: str, stop: str) -> bool:
        if self._is_local:
            return False
        if found := re.fullmatch(set_point + NUMBER, command):
            self._controls.heater_C = float(found[1])
        elif command in (start, stop):
            self._controls.heater_on = command == start
        return bool(found) or command in (start, stop)

    def _switch_off(self) -> None:
        self._controls.heater_on = False


class Julabo(_Thermostat):
    """It answers no OUT_ command, and ignores them all on LOCAL."""

    def _answer(self, command: str) -> str | None:
        self._obey(command, "OUT_SP_00 ", "OUT_MODE_05 1", "OUT_MODE_05 0")
        return {
            "VERSION": "JULABO SIMULATED CIRCULATOR VERSION 1.0",
            "IN_SP_00": f"{self._controls.heater_C:.2f}",
            "IN_MODE_05": f"{self._controls.heater_on:d}",
        }.get(command)


class Lauda(_Thermostat):
    """Any command feeds its watchdog."""

    _timeout_s = 0.0

    def _answer(self, command: str) -> str:
        if timeout := re.fullmatch(r"OUT_SP_08_(\d\d?)", command):
            self._timeout_s = float(timeout[1])
        self._controls.watch(self, self._timeout_s, self._switch_off)
        if timeout or self._obey(command, "OUT_SP_00_", "START", "STOP"):
            return "OK"
        told = {
            "TYPE": "ECO",
            "IN_SP_00": f"{self._controls.heater_C:07.2f}",
            "IN_MODE_02": f"{not self._controls.heater_on:d}",  # 1 is standby
        }
        return told.get(command, "ERR_3")


class Ika(_Thermostat):
    """Only the watchdog's own command feeds it. A reply ends with the number of its channel."""

    def _answer(self, command: str) -> str | None:
        if (timeout := re.fullmatch(r"OUT_WD1@(\d+)", command)) and 20 <= int(timeout[1]) <= 1500:
            self._controls.watch(self, int(timeout[1]), self._switch_off)
            return timeout[1]
        self._obey(command, "OUT_SP_1 ", "START_1", "STOP_1")
        return {"IN_NAME": "IKA HBC", "IN_SP_1": f"{self._controls.heater_C:.1f} 1"}.get(command)


class ProcessController(Unit):
    """In tenths of a degree.

    The set-point at 2 wears its memory out; that at 26 lapses unless it is renewed.
    """

    STORED, REMOTE, STANDBY, REMOTE_LASTS_S = 2, 26, 199, 5.0

    def __init__(self, controls: RigControls) -> None:
        self._controls, self.stored_writes = controls, 0
        self._values = {self.STORED: 200, self.REMOTE: 0, self.STANDBY: 1}
        self._apply(self.STORED)

    def leave_used(self, chance: random.Random) -> None:
        self._values[self.STORED] = round(10 * LEFT_AT_C)
        self._apply(self.STORED)

    def registers(self, bus: Device, first: int) -> Mapping[int, int]:
        self._controls.catch_up()
        return self._values

    def write(self, register: int, value: int) -> None:
        self._controls.catch_up()
        self._values[register]  # raises for one that it lacks
        self._values[register] = value
        self.stored_writes += register != self.REMOTE
        if register == self.REMOTE:
            self._controls.watch(self, self.REMOTE_LASTS_S, lambda: self._apply(self.STORED))
        self._apply(self._in_use if register == self.STANDBY else register)

    def _apply(self, register: int) -> None:
        self._in_use = register
        self._controls.heater_on = not self._values[self.STANDBY]
        self._controls.heater_C = self._values[register] / 10
