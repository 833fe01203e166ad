"""Picks a built-in probe, one from the library, or a probe file."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from daq_app.gui.kit.fields import TOML_FILES, ChoiceBox, button, choose_file
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, fill, row
from daq_app.gui.kit.tasks import refusals_to
from daq_app.gui.remembered import last_probe
from daq_app.hotwire.probes.probe import Probe, load_probe, named_probes


class ProbePicker(QWidget):
    changed = Signal()

    def __init__(self, chosen: str = "S2", empty: str = "") -> None:
        super().__init__()
        self.box = ChoiceBox("Probe", list(named_probes()))
        self.box.setEditable(True)
        self.box.let_shrink()
        if not chosen and (edit := self.box.lineEdit()):
            edit.setPlaceholderText(empty)
        self.setFocusProxy(self.box)
        self._description = Label(muted=True, wrap=True)
        self.new_button = button("New…", self._make)
        self.new_button.setToolTip("Describe your own probe, or start from a catalogue type.")
        layout = column(
            row((self.box, 1), button("Browse…", self._browse), self.new_button), self._description
        )
        self.new_button.setHidden(bool(empty))  # a form of corrections has no room for it
        layout.setSpacing(2)
        fill(self, layout)
        own = last_probe()
        self.box.setCurrentText(own if chosen and (own in named_probes() or Path(own).is_file()) else chosen)
        self._describe()
        self.box.currentTextChanged.connect(self._describe)

    def name(self) -> str:
        return self.box.currentText().strip()

    def probe(self) -> Probe:
        return load_probe(self.name())

    def _browse(self) -> None:
        if path := choose_file(self, "Open a probe file", TOML_FILES):
            self.box.setCurrentText(str(path))

    def _make(self) -> None:
        from daq_app.gui.hotwire.probes.page import LibraryDialog  # seldom wanted

        def choose(name: str) -> None:
            self.box.offer(list(named_probes()))
            self.box.setCurrentText(name)

        dialog = LibraryDialog(self.window())
        dialog.page.saved.connect(choose)
        dialog.open()

    def _describe(self) -> None:
        with refusals_to(self._description.setText):
            self._description.setText(self.probe().describe() if self.name() else "")
        self._description.setHidden(not self.name())
        self.changed.emit()
