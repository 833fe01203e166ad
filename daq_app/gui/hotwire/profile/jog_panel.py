"""Jog buttons, the zero and homing."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from daq_app.gui.kit.fields import ChoiceBox, NumberField, button
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, fill, row
from daq_app.gui.kit.tasks import refusals_to

STEPS_MM = ("0.01", "0.05", "0.1", "0.5", "1", "5", "10")
HOMING = (
    "Homing runs to the end switch, whatever the allowed travel. If the probe's way is free, press it again."
)


class JogPanel(QWidget):
    def __init__(self, send: Callable[[str, str], None], reference_mm: float) -> None:
        super().__init__()
        self._send, self._warned = send, False
        self.position = Label(bold=True)
        self.step = ChoiceBox("The step of a jog", {step: f"{step} mm" for step in STEPS_MM})
        self.step.set_value("0.1")
        self.down_button = button("Jog −", lambda: self._command("jog", f"-{self.step.value()}"))
        self.up_button = button("Jog +", lambda: self._command("jog", self.step.value()))
        self.here = NumberField("The probe's position", reference_mm)
        self.here.setToolTip("How far the probe is from the zero at this moment, such as a gauge's thickness")
        self.zero_button = button("Set &zero here", lambda: self._command("zero", self.here.text() or "0"))
        self.home_button = button("Home", self._home)
        self.notice = Notice()
        fill(
            self,
            column(
                row((self.position, 1), self.down_button, self.step, self.up_button),
                row(self.zero_button, Label("as"), (self.here, 1), Label("mm"), self.home_button),
                self.notice,
            ),
        )
        self.setToolTip("These work while the run is paused, or waits for the zero.")
        self.show_state(None, False)

    def show_state(self, position_mm: float | None, may_jog: bool) -> None:
        self.position.setText("No zero is set" if position_mm is None else f"At {position_mm:.3f} mm")
        for each in (self.down_button, self.up_button):
            each.setEnabled(may_jog and position_mm is not None)
        for each in (self.zero_button, self.home_button):
            each.setEnabled(may_jog)
        if self._warned and not may_jog:
            self._warned = False
            self.notice.dismiss()

    def _home(self) -> None:
        if self._warned:
            self._command("home", "")
        else:
            self._warned = True
            self.notice.say("warning", [HOMING])

    def _command(self, name: str, argument: str) -> None:
        self._warned = False
        with refusals_to(self.notice.error):
            self._send(name, argument)
            self.notice.dismiss()
