"""The export button that the tools share."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QCheckBox, QWidget

from daq_app.gui.kit import fields
from daq_app.gui.kit.labels import Notice
from daq_app.gui.kit.layouts import fill, row
from daq_app.gui.kit.tasks import refusals_to


class CsvExport(QWidget):
    """`write` takes the chosen path and whether to use a decimal comma."""

    def __init__(self, suggestion: str, write: Callable[[Path, bool], None], notice: Notice) -> None:
        super().__init__()
        self._suggestion, self._write, self._notice = suggestion, write, notice
        self.button = fields.button("Export CSV…", self._export)
        self.decimal_comma = QCheckBox("Decimal comma")
        self.decimal_comma.setChecked(QLocale().decimalPoint() == ",")
        fill(self, row(self.button, self.decimal_comma))

    def _export(self) -> None:
        if path := fields.choose_new_file(self, "Export CSV", "CSV files (*.csv)", self._suggestion):
            with refusals_to(self._notice.error):
                self._write(path, self.decimal_comma.isChecked())
                self._notice.info(f"Wrote {path}.")
