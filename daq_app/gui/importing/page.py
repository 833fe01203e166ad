"""File > Import: preview a logger's file, map it to the rig if it is the rig's, and make a session of it."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox, QGroupBox, QWidget

from daq_app.gui.exchanger.rig_fields import add_describe_button
from daq_app.gui.importing.preview import TablePreview
from daq_app.gui.kit.fields import SESSION_FILES, FileField, button
from daq_app.gui.kit.labels import Heading
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.progress import WorkBar
from daq_app.gui.kit.tasks import refusals_to
from daq_app.gui.option_fields import OptionFields
from daq_app.jobs.importing import BUILT_IN_RIG, Import
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.importing import LogMapping
from daq_app.sessions.locations import session_path
from daq_app.system.folders import sessions_folder
from daq_app.tables import ReadOptions

OF_THE_RIG = ("rig flow zero", "duty tolerance slowest", "hot_flow cold_flow")


class ImportPage(QWidget):
    session_made = Signal(Path)

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self._made: Path | None = None
        self.preview = TablePreview(path, (), ReadOptions(), LogMapping().check)
        self.rig_box = QCheckBox("This is a log of the exchanger &rig: find its steady states")
        self.fields, self.rig_group = OptionFields(Import, *" ".join(OF_THE_RIG).split()), QGroupBox()
        add_describe_button(self.fields["rig"])
        self.rig_group.setLayout(self.fields.columns(*OF_THE_RIG))
        self.rig_group.hide()
        self.rig_box.toggled.connect(self.rig_group.setVisible)
        for signal in (self.rig_box.toggled, self.fields.changed):
            signal.connect(self._map)
        self.out_field = FileField(
            "Session file", SESSION_FILES, f"A new file in {sessions_folder()}", saving=True
        )
        self.bar = WorkBar(self._fail)
        self.cancel_button = button("Cancel", self.bar.interrupt)
        self.open_button = button(
            "Open the session", lambda: self.session_made.emit(self._made), primary=True
        )
        self.import_button = button("&Import", self._import, primary=True)
        self.preview.readable.connect(self._allow_import)
        last_row = row(
            (form(("Session file", self.out_field)), 2),
            self.bar,
            self.cancel_button,
            self.import_button,
            self.open_button,
        )
        heading = Heading(f"Import {path.name}")
        heading.setMinimumWidth(1)  # a long name must not widen the window
        self.labels = OptionFields(Import, "title", "operator", "tag")
        self.labels.recall_labels()
        labels = self.labels.columns(*self.labels.widgets)
        self.setLayout(column(heading, (self.preview, 1), self.rig_box, self.rig_group, labels, last_row))
        self._show_busy(False)
        self._allow_import(False)

    def _chosen(self, out: Path | None = None) -> Import:
        given = self.fields.given()
        given["rig"] = given.get("rig") or BUILT_IN_RIG
        return Import(**given if self.rig_box.isChecked() else {}, **self.labels.given(), out=out).read_as(
            self.preview.options
        )

    def _refuse(self, error: object) -> None:
        self.preview.notice.error(self.fields.reworded(error))

    def _map(self) -> None:
        with refusals_to(self._refuse):
            mapping = self._chosen().mapping()
            with suppress(InputError):  # the preview says what is wrong
                mapping.settle(self._path, self.preview.options)
            self.preview.ask_for(mapping.columns(), mapping.check)

    def _allow_import(self, readable: bool) -> None:
        self.import_button.setEnabled(readable)
        self.open_button.hide()

    def _import(self) -> None:
        with refusals_to(self._refuse):
            chosen = self._chosen(session_path(self.out_field.path()))
            self.labels.remember_labels()
            self._show_busy(True)
            self.bar.run(lambda progress: chosen.run(self._path, progress).found, self._finish)

    def _finish(self, found: tuple[Path, list[LabWarning]]) -> None:
        """What came up only while reading is shown before the session opens."""
        self._made, warnings = found
        self._show_busy(False)
        if set(warnings) <= set(self.preview.warnings):
            self.session_made.emit(self._made)
        else:
            self.preview.notice.warn(warnings)
            self.open_button.show()
            self.open_button.setFocus()

    def _fail(self, message: str) -> None:
        self._show_busy(False)
        self._refuse(message)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # the page is being left, not minimised
            self.bar.interrupt()

    def _show_busy(self, busy: bool) -> None:
        for widget in (self.preview, self.rig_box, self.rig_group, self.out_field):
            widget.setEnabled(not busy)
        self.cancel_button.setVisible(busy)
        self.import_button.setVisible(not busy)
        self.open_button.hide()
