"""For pages that read a table: a button with which the user says which column is which."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from daq_app.gui.importing.preview import TablePreview
from daq_app.gui.kit.fields import FileField, button
from daq_app.gui.kit.layouts import column, row
from daq_app.gui.kit.sizing import open_size, scaled
from daq_app.tables import Column, ReadOptions


class ColumnsDialog(QDialog):
    def __init__(self, parent: QWidget, path: Path, wanted: Sequence[Column], options: ReadOptions) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Columns of {path.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.preview = TablePreview(path, wanted, options)
        self.use_button = button("&Use these columns", self.accept, primary=True)
        self.use_button.setEnabled(False)
        self.preview.readable.connect(self.use_button.setEnabled)
        buttons = button("Cancel", self.reject), self.use_button
        for each in buttons:
            each.setAutoDefault(False)  # Enter ends the typing of a unit, not the dialog
        self.setLayout(column((self.preview, 1), row(None, *buttons)))
        open_size(self, QSize(scaled(1000), scaled(520)))


class ColumnsButton(QPushButton):
    """Keeps the choices for each file that has been in `field`."""

    changed = Signal()

    def __init__(self, field: FileField, wanted: Callable[[], Sequence[Column]]) -> None:
        super().__init__("Columns…")
        self.setToolTip("See how the table was understood, and correct its columns, units or sheet.")
        self._field, self._wanted = field, wanted
        self._chosen: dict[Path | None, ReadOptions] = {}
        self.setEnabled(field.path() is not None)
        field.edit.textChanged.connect(lambda: self.setEnabled(field.path() is not None))
        self.clicked.connect(self.choose)

    def options(self) -> ReadOptions:
        return self._chosen.get(self._field.path(), ReadOptions())

    def choose(self) -> None:
        if path := self._field.path():
            self.dialog = ColumnsDialog(self.window(), path, self._wanted(), self.options())
            self.dialog.accepted.connect(self._keep)
            self.dialog.open()

    def _keep(self) -> None:
        self._chosen[self.dialog.preview.path] = self.dialog.preview.options
        self.changed.emit()
