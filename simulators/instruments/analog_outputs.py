"""Analogue outputs, wired to the pumps' inputs for 0 to 10 V: output 0 to the hot one, and 1 to the cold."""

import re

from simulators.instruments.device import LineDevice
from simulators.rig_controls import RigControls

FLOWS, FULL_SPEED_V = ("hot_flow", "cold_flow"), 10.0


class PumpInputs:
    """`gain` is that of an amplifier after the output. A pump is taken over when its output is first set."""

    def __init__(self, controls: RigControls, gain: float = 1.0) -> None:
        self.controls, self._gain = controls, gain
        self.volts = [0.0] * 4

    def put(self, number: int, volts: float) -> None:
        self.volts[number] = volts
        if number < len(FLOWS):
            self.controls.drive(FLOWS[number], volts * self._gain / FULL_SPEED_V)


class Adam4024(LineDevice):
    """At address 1. Its watchdog restarts it, with the start-up values that the last user stored."""

    terminator = b"\r"
    VOLTS, MILLIAMPERES = "32", "30"

    def __init__(self, controls: RigControls) -> None:
        super().__init__()
        self._inputs, self._start_up, self._watchdog_s = PumpInputs(controls), [7.5] * 4, 0.0
        self._range, self.stored_writes = self.VOLTS, 0

    def misconfigure(self) -> None:
        self._range = self.MILLIAMPERES

    def restore_settings(self) -> None:
        self._range = self.VOLTS

    def lose_settings(self) -> None:
        for number, volts in enumerate(self._start_up):
            self._inputs.put(number, volts)

    def answer(self, command: str) -> str | None:
        if command[1:3] != "01":
            return None
        controls = self._inputs.controls
        controls.catch_up()
        reply = self._reply(command[0] + command[3:])
        controls.watch(self, self._watchdog_s, self.lose_settings)
        return "?01" if reply is None else f"!01{reply}"

    def _reply(self, command: str) -> str | None:
        if found := re.fullmatch(r"#(S?)C([0-3])([-+]\d\d\.\d{3})", command):
            self.stored_writes += bool(found[1])
            store = self._start_up.__setitem__ if found[1] else self._inputs.put
            store(int(found[2]), float(found[3]))
            return ""
        if found := re.fullmatch(r"\$X0(\d{4})", command):
            self._watchdog_s, self.stored_writes = int(found[1]) / 10, self.stored_writes + 1
            return ""
        if found := re.fullmatch(r"\$([68D])C([0-3])", command):
            volts = (self._start_up if found[1] == "D" else self._inputs.volts)[int(found[2])]
            return f"C{found[2]}R{self._range}" if found[1] == "8" else f"{volts:+07.3f}"
        return {"$M": "4024", "$X1": f"{10 * self._watchdog_s:04.0f}"}.get(command)
