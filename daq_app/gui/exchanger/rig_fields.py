"""The field for a rig file, which the pages of the exchanger share."""

from PySide6.QtWidgets import QPushButton

from daq_app.gui.kit.fields import FileField, button
from daq_app.gui.remembered import last_rig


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
