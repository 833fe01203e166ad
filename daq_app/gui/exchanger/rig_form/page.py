"""The form that describes a rig, with its drawing. It reads and writes the rig file."""

from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from daq_app.exchanger.rig import BUILT_IN_FILE, load_rig
from daq_app.gui.exchanger.drawing import RigDrawing
from daq_app.gui.exchanger.rig_form.form import RigForm
from daq_app.gui.kit.fields import TOML_FILES, button, choose_file, choose_new_file
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, row
from daq_app.gui.kit.sizing import open_size, scaled
from daq_app.gui.kit.tasks import refusals_to
from daq_app.gui.remembered import remember_rig
from daq_app.problems import InputError
from daq_app.tables.formats.decoding import read_text
from daq_app.tables.writing import replacing, writing_output


class RigPage(QWidget):
    saved = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        self.path: Path | None = None
        self.form, self.drawing, self.notice = RigForm(), RigDrawing(load_rig(), live=False), Notice()
        self.summary, self._file = Label(wrap=True), Label(wrap=True, muted=True)
        self.save_button = button("&Save", self.save, primary=True)
        self.save_as_button = button("Save &as…", self._choose_target)
        self.buttons = row(
            button("&Open…", self._choose_source), (self._file, 1), self.save_as_button, self.save_button
        )
        self.setLayout(column(self.drawing, self.summary, (self.form, 1), self.notice, self.buttons))
        self.form.changed.connect(self._check)
        self.open(None)

    def open(self, path: Path | None) -> None:
        """None starts from the built-in rig."""
        with refusals_to(self.notice.error):
            rig = load_rig(path)
            self._keep_in(None if path and path.samefile(BUILT_IN_FILE) else path)
            self.form.show_rig(rig if self.path else rig.model_copy(update={"name": ""}))

    def save(self, path: Path | None = None) -> None:
        """The file that was opened keeps its comments."""
        if (path := path or self.path) is None:
            self._choose_target()
            return
        with refusals_to(self.notice.error):
            self.form.rig()
            document = tomlkit.document()
            if self.path:
                with suppress(InputError, tomlkit.exceptions.TOMLKitError):
                    document = tomlkit.parse(read_text(self.path).replace("\r\n", "\n"))
            _merge(document, self.form.values())
            with (replacing if path == self.path else writing_output)(path) as draft:
                draft.write_text(tomlkit.dumps(document), "utf-8")
            self._keep_in(path)
            self.notice.info(f"Saved. Choose {path.name} as the rig file of a run, a table or a fit.")
            remember_rig(path)
            self.saved.emit(path)

    def _keep_in(self, path: Path | None) -> None:
        self.path = path
        self._file.setText(path.name if path else "Not saved yet")
        self._file.setToolTip(str(path or ""))

    def _check(self) -> None:
        rig = None
        with refusals_to(self.notice.error):
            rig = self.form.rig()
            self.drawing.show_rig(rig)
            self.notice.dismiss()
        self.summary.setText(
            f"{rig.describe()}." if rig else "The drawing follows once the form is complete."
        )
        for widget in (self.drawing, self.save_button, self.save_as_button):
            widget.setEnabled(rig is not None)

    def _choose_source(self) -> None:
        if path := choose_file(self, "Rig file", TOML_FILES):
            self.open(path)

    def _choose_target(self) -> None:
        if path := choose_new_file(self, "Save the rig file", TOML_FILES, self.path or "rig.toml"):
            # The dialog has asked about replacing the name that it was given, and about no other.
            named = path if path.suffix or path.with_suffix(".toml").exists() else path.with_suffix(".toml")
            self.save(named)


class RigDialog(QDialog):
    """The page over another one, whose rig file it edits or makes."""

    def __init__(self, parent: QWidget, path: Path | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Describe the rig")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.page = RigPage()
        self.page.open(path)
        self.page.buttons.addWidget(button("Cancel", self.reject))
        self.page.saved.connect(self.accept)
        self.setLayout(column(self.page))
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)  # Enter ends the typing of a value, not the dialog
        open_size(self, QSize(scaled(960), 620))


def _merge(table: MutableMapping[str, Any], values: Mapping[str, Any]) -> None:
    for key in set(table) - set(values):
        del table[key]
    for key, value in values.items():
        if isinstance(value, dict) and isinstance(table.get(key), MutableMapping):
            _merge(table[key], value)
        elif table.get(key) != value:
            if isinstance(value, dict) or isinstance(table.get(key), Mapping):
                table.pop(key, None)  # a table and a plain key have different places in the file
            table[key] = value
