"""Asks which typed value was wrong, and what it should have been."""

from collections.abc import Callable, Collection

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QLineEdit, QWidget

from daq_app.exchanger.rig import Rig
from daq_app.gui.kit.fields import button
from daq_app.gui.kit.layouts import column, form, row


class CorrectionDialog(QDialog):
    def __init__(
        self, parent: QWidget, rig: Rig, typed: Collection[str], states: int, send: Callable[[str], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Correct a typed value")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.channel, self.which = QComboBox(), QComboBox()
        self.value = QLineEdit(placeholderText="As the instrument shows it")
        for name in filter(typed.__contains__, rig.units):
            self.channel.addItem(rig.named(name), name)
        self.which.addItem("The newest", "")
        for number in range(1, states + 1):
            self.which.addItem(f"That of state {number}", str(number))
        fields = form(("Channel", self.channel), ("Which value", self.which), ("Right value", self.value))
        correct = button("&Correct", self.accept, primary=True)
        correct.setDefault(True)
        self.setLayout(column(fields, row(None, button("Cancel", self.reject), correct)))
        self.accepted.connect(lambda: send(self._words()))

    def _words(self) -> str:
        return f"{self.channel.currentData()} {''.join(self.value.text().split())} {self.which.currentData()}"
