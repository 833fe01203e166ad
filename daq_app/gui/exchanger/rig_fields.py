"""The choice of rig, direction of flow, duty and constant flows, which the pages of the exchanger share."""

from PySide6.QtWidgets import QPushButton

from daq_app.gui.kit.fields import FileField, button
from daq_app.gui.option_fields import OptionFields
from daq_app.gui.remembered import last_rig
from daq_app.jobs.exchanger import ExchangerReduce


class RigFields(OptionFields):
    def __init__(self, *more: str) -> None:
        super().__init__(ExchangerReduce, "rig", "flow", "duty", "hot_flow", "cold_flow", *more)
        self.file, self.flow_box, self.duty_box, self.hot_flow, self.cold_flow, *_ = self.widgets.values()
        self.describe_button = add_describe_button(self.file)
        for field in (self.hot_flow, self.cold_flow):
            field.setPlaceholderText("If it is constant")


def add_describe_button(file: FileField) -> QPushButton:
    """The field starts from the user's own rig."""

    def describe() -> None:
        from daq_app.gui.exchanger.rig_form.page import RigDialog  # seldom wanted

        dialog = RigDialog(file.window(), file.path())
        dialog.page.saved.connect(file.set_path)
        dialog.open()

    file.set_path(file.path() or last_rig())
    made = button("Describe…", describe)
    made.setToolTip("Describe your rig in a form, or change this rig file.")
    if layout := file.layout():
        layout.addWidget(made)
    return made
