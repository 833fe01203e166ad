"""Asks which typed value was wrong, and what it should have been."""

from collections.abc import Callable, Collection

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from daq_app.exchanger.rig import Rig
from daq_app.gui.kit.fields import ChoiceBox, button
from daq_app.gui.kit.labels import Notice
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.tasks import refusals_to
from daq_app.presentation.notation import parse_number


class CorrectionDialog(QDialog):
    def __init__(
        self, parent: QWidget, rig: Rig, typed: Collection[str], states: int, send: Callable[[str], None]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Correct a typed value")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.channel = ChoiceBox("Channel", {name: rig.named(name) for name in rig.units if name in typed})
        of_states = {number: f"That of state {number}" for number in range(1, states + 1)}
        self.which = ChoiceBox("Which value", {"": "The newest", **of_states})
        self.value = QLineEdit(placeholderText="As the instrument shows it")
        fields = form(("Channel", self.channel), ("Which value", self.which), ("Right value", self.value))
        correct = button("&Correct", self.accept, primary=True)
        correct.setDefault(True)
        self.notice = Notice()
        self.setLayout(column(fields, self.notice, row(None, button("Cancel", self.reject), correct)))
        self.accepted.connect(lambda: send(self._words()))

    def accept(self) -> None:
        """Without a value, the state's number would be taken for it."""
        with refusals_to(self.notice.error):
            parse_number(self._typed(), "The right value")
            super().accept()

    def _typed(self) -> str:
        return "".join(self.value.text().split())

    def _words(self) -> str:
        return f"{self.channel.value()} {self._typed()} {self.which.value()}"
