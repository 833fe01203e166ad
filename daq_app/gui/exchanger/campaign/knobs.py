"""The valves and switches of the simulated rig."""

import math
from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QWidget

from daq_app.bench.simulation import Simulation
from daq_app.exchanger.flow_unit import LITRES_PER_HOUR, FlowUnit
from daq_app.exchanger.rig import FLOW_CHANNELS
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import fill, panel, row
from daq_app.gui.kit.sizing import WrappingRow
from daq_app.gui.kit.tasks import refusals_to

DIALS = {  # label, unit, least, most, step
    "hot_flow": ("Hot", "l/h", 0, 5000, 50),
    "cold_flow": ("Cold", "l/h", 0, 5000, 50),
    "heater_C": ("Thermostat", "°C", 25, 95, 5),
}
SWITCHES = {"pumps": "Pumps", "heater": "Heaters", "tap_water": "Tap water", "parallel": "Parallel"}


class Knobs(QWidget):
    def __init__(
        self, simulation: Simulation, on_error: Callable[[object], None], flow: FlowUnit = LITRES_PER_HOUR
    ) -> None:
        super().__init__()
        self._simulation, self._on_error = simulation, on_error
        self.dials = {knob: QDoubleSpinBox() for knob in DIALS}
        self._sizes = dict.fromkeys(FLOW_CHANNELS, flow.l_h)
        self.switches = {knob: QCheckBox(text) for knob, text in SWITCHES.items()}
        self._shown: Mapping[str, float] = {}
        parts: list[QWidget] = [Label("Simulated:", bold=True)]
        for knob, (text, unit, least, most, step) in DIALS.items():
            dial, size = self.dials[knob], self._sizes.get(knob, 1.0)
            dial.setDecimals(max(math.ceil(math.log10(size)), 0))
            dial.setRange(least / size, most / size)
            dial.setSingleStep(float(f"{step / size:.1g}"))
            dial.setSuffix(f" {flow.symbol if knob in FLOW_CHANNELS else unit}")
            dial.setAccessibleName(text)
            dial.setKeyboardTracking(False)  # typing 400 must not pass through 4 l/h
            dial.valueChanged.connect(partial(self._turn, knob))
            parts.append(panel(row(Label(text), dial)))
        for knob, switch in self.switches.items():
            switch.toggled.connect(partial(self._turn, knob))
        fill(self, row(WrappingRow(*parts, *self.switches.values())))

    def follow(self, running: bool) -> None:
        """Show what the simulated operator has done, without disturbing what is being typed."""
        self.setEnabled(running)
        with refusals_to(self._on_error):  # a simulator in another process may have been stopped
            if running:
                self._show(self._simulation.knobs())

    def _turn(self, knob: str, value: float) -> None:
        value *= self._sizes.get(knob, 1.0)
        self._shown = {**self._shown, knob: value}
        with refusals_to(self._on_error):
            self._simulation.set(**{knob: float(value)})

    def _show(self, knobs: Mapping[str, float]) -> None:
        if knobs == self._shown:
            return
        self._shown = knobs
        for knob, dial in self.dials.items():
            with QSignalBlocker(dial):
                dial.setValue(knobs[knob] / self._sizes.get(knob, 1.0))
        for knob, switch in self.switches.items():
            with QSignalBlocker(switch):
                switch.setChecked(bool(knobs.get(knob)))
