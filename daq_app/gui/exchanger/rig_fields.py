"""The choice of rig, direction of flow, duty and constant flows, which the pages of the exchanger share."""

from collections.abc import Mapping

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QPushButton

from daq_app.exchanger.rig import SIDES, Rig, load_rig
from daq_app.exchanger.states.choices import parse_flow
from daq_app.gui.kit.fields import TOML_FILES, FileField, button
from daq_app.physics.double_pipe import Duty

DUTIES = {"Hot side": "hot", "Cold side": "cold", "Mean of both": "mean", "Heater's power": "heater"}


class RigFields(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.file = FileField("Rig file", TOML_FILES, "The built-in brass double pipe")
        self.describe_button = add_describe_button(self.file)
        self.flow_box = _choice(
            {"As in the rig file": None, "Counterflow": "counter", "Parallel flow": "parallel"}
        )
        self.duty_box = _choice(DUTIES)
        self.hot_flow, self.cold_flow = self._constant_flows = QLineEdit(), QLineEdit()
        for side, field in zip(SIDES, self._constant_flows, strict=True):
            field.setAccessibleName(f"The constant {side} flow")
            field.setPlaceholderText("If constant, in l/h")
            field.setToolTip("For a flow that has no column: 300, or with a unit, 5 l/min.")
            field.editingFinished.connect(self.changed)
        self.file.changed.connect(self.changed)
        for box in (self.flow_box, self.duty_box):
            box.currentIndexChanged.connect(self.changed)

    def rig(self) -> Rig:
        return load_rig(self.file.path(), self.flow_box.currentData()).with_flows(*self.flows_l_h())

    def flows_l_h(self) -> tuple[float | None, float | None]:
        hot, cold = (parse_flow(field.text(), field.accessibleName()) for field in self._constant_flows)
        return hot, cold

    def duty(self) -> Duty:
        duty: Duty = self.duty_box.currentData()
        return duty


def add_describe_button(file: FileField) -> QPushButton:
    def describe() -> None:
        from daq_app.gui.exchanger.rig_form.page import RigDialog  # seldom wanted

        dialog = RigDialog(file.window(), file.path())
        dialog.page.saved.connect(file.set_path)
        dialog.open()

    made = button("Describe…", describe)
    made.setToolTip("Describe your rig in a form, or change this rig file.")
    if layout := file.layout():
        layout.addWidget(made)
    return made


def _choice(choices: Mapping[str, str | None]) -> QComboBox:
    box = QComboBox()
    for text, value in choices.items():
        box.addItem(text, value)
    return box
