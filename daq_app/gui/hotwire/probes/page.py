"""The probe library: add, edit and copy probes, and see each one's history."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QTabWidget, QWidget

from daq_app.gui.hotwire.probes.alpha_tab import AlphaTab
from daq_app.gui.hotwire.probes.form import ProbeForm
from daq_app.gui.hotwire.probes.history import HistoryTab
from daq_app.gui.kit import fields
from daq_app.gui.kit.labels import Heading, Notice
from daq_app.gui.kit.layouts import column, panel, row
from daq_app.gui.kit.sizing import ScrollingColumn, scaled, side_width
from daq_app.gui.kit.tasks import refusals_to
from daq_app.gui.remembered import remember_probe
from daq_app.hotwire.probes.library import save_probe
from daq_app.hotwire.probes.probe import named_probes, probe_types
from daq_app.hotwire.probes.results import ProbeRecord, probe_record
from daq_app.problems import InputError
from daq_app.tables.toml_files import read_toml

NAME = Qt.ItemDataRole.UserRole


class LibraryPage(QWidget):
    saved = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.shown: str | None = None  # None: a new probe that has not been saved
        self.list = QListWidget()
        self.list.setAccessibleName("Probes")
        self.form, self.history = ProbeForm(), HistoryTab()
        self.alpha = AlphaTab(self.form)
        self.notice = Notice(self.form.fields.naming_the_empty)
        self.new_button = fields.button("Ne&w", lambda: self._begin("", {}))
        self.copy_button = fields.button("&Copy", self._copy)
        self.import_button = fields.button("From a file…", self._import)
        types = {
            read_toml(path)["model"]: partial(self._start_from, name) for name, path in probe_types().items()
        }
        self.type_button = fields.menu_button("From a type", types)
        self.save_button = fields.button("&Save", self._save, primary=True)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.history, "History")
        self.tabs.addTab(self.alpha, "Find α and β")

        probes = panel(
            column(
                Heading("Probe library"),
                (self.list, 1),
                row(self.new_button, self.copy_button),
                self.type_button,
                self.import_button,
            )
        )
        probes.setFixedWidth(scaled(200))
        scrolled = ScrollingColumn(self.form, margin=4)
        editor = panel(column((scrolled, 1), row((self.notice, 1), self.save_button)))
        editor.setFixedWidth(max(side_width(420), self.form.minimumSizeHint().width() + 30))
        self.setLayout(row(probes, editor, (self.tabs, 1)))
        self.list.currentItemChanged.connect(lambda item: self._show(item.data(NAME)) if item else None)
        self.form.edited.connect(lambda: self.notice.say("warning", ["Not saved yet."]))
        self.history.changed.connect(self._history_changed)
        self.select(list(named_probes())[-1])

    def select(self, name: str) -> None:
        self._list_probes(name)
        self._show(name)

    def _list_probes(self, current: str | None) -> None:
        with QSignalBlocker(self.list):
            self.list.clear()
            for record in map(probe_record, named_probes()):
                item = QListWidgetItem(
                    record.name + " ⚠" * bool(record.warnings) + " (built in)" * (not record.is_own)
                )
                item.setData(NAME, record.name)
                self.list.addItem(item)
                if record.name == current:
                    self.list.setCurrentItem(item)

    def _show(self, name: str) -> None:
        self.shown, record = name, probe_record(name)
        try:
            keys = read_toml(named_probes()[name])
        except InputError:
            keys = {}  # the history's notice tells why
        self._fill(name, keys, record)
        self.notice.say(
            "info", [] if record.is_own else ["A built-in probe stays as it is. Copy it to change it."]
        )

    def _begin(self, name: str, keys: Mapping[str, Any]) -> None:
        self.shown = None
        self._list_probes(None)
        self._fill(name, keys, ProbeRecord("", is_own=False))
        self.notice.info("Name the probe, check its values, and save it.")
        self.form.name.setFocus()
        self.form.name.selectAll()

    def _fill(self, name: str, keys: Mapping[str, Any], record: ProbeRecord) -> None:
        self.form.name.setText(name)
        self.form.set_keys(keys)
        self.form.name.setReadOnly(self.shown is not None)
        for widget in (self.form, self.save_button):
            widget.setEnabled(self.shown is None or record.is_own)
        self.history.show_record(record)

    def _copy(self) -> None:
        with refusals_to(self.notice.error):
            self._begin(f"{self.form.name.text()} copy", self.form.keys())

    def _start_from(self, name: str) -> None:
        keys = read_toml(probe_types()[name])
        self._begin(f"My {name}", keys)
        self.notice.say("warning", [f"{keys['notes']} Enter the values on the probe's box."])

    def _import(self) -> None:
        if path := fields.choose_file(self, "Add a probe file to the library", fields.TOML_FILES):
            with refusals_to(self.notice.error):
                self._begin(path.stem, read_toml(path))

    def _save(self) -> None:
        name = self.form.name.text().strip()
        with refusals_to(self.notice.error):
            save_probe(name, self.form.keys(), is_new=self.shown is None)
            self.select(name)
            self.notice.info(f"Saved. Choose “{name}” wherever a probe is asked for.")
            remember_probe(name)
            self.saved.emit(name)

    def _history_changed(self) -> None:
        self._list_probes(self.shown)
        self.history.show_record(probe_record(self.history.record.name))


class LibraryDialog(QDialog):
    """For making a probe without leaving a form."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("A new probe")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.page = LibraryPage()
        self.page.tabs.hide()
        self.page.saved.connect(self.accept)
        self.setLayout(column(self.page))
        self.page.new_button.click()  # any earlier, the list would take the focus and choose a probe
        self.page.save_button.setDefault(True)
        self.resize(self.sizeHint().width(), min(scaled(640), self.screen().availableSize().height() - 60))
