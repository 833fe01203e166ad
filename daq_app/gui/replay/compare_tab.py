"""Tries a correction of a session and keeps it, and overlays other sessions."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from daq_app.experiments import replay_session
from daq_app.gui.kit.fields import SESSION_FILES, button, choose_file
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.sizing import SidePanel
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.tasks import Background, refusals_to
from daq_app.gui.option_fields import OptionFields
from daq_app.options.fields import whole_numbers
from daq_app.sessions.amending import amend_sessions, undo_amendments
from daq_app.sessions.amendments import amendment_table
from daq_app.studies.comparison import Comparison


class CompareTab(QWidget):
    changed = Signal()

    def __init__(self, comparison: Comparison) -> None:
        super().__init__()
        self.notice, self._path = Notice(), comparison.shown.session.path
        self.background = Background(self, self._refuse)
        self._model = comparison.recorded.experiment.corrections
        self.fields = OptionFields(self._model, *self._model.offered())
        if trial := comparison.shown.trial:
            self.fields.fill(self._model(**trial.changes))
        self.reason = QLineEdit(placeholderText="Why: it is stored with the correction")
        self.reason.setAccessibleName("Reason")
        self.analyse_button = button("&Analyse again", self._analyse, primary=True)
        self.keep_button = button("&Keep", self._keep)
        self.keep_button.setToolTip(
            "Store this correction in the session. Its samples and events never change."
        )
        self.reset_button = button("Discard", self._discard)
        self.reset_button.setToolTip("Drop the corrections that are not kept, and the overlays.")
        self.undo_button = button("Undo the last", self._undo)
        self.recorded_box = QCheckBox("Show as recorded")
        self.recorded_box.setChecked(
            len(comparison.shown.amendments) < len(comparison.shown.recording.amendments)
        )
        self.recorded_box.clicked.connect(lambda: self._work("Analysing…", self._reopened))
        self._title = Label(bold=True)
        self.table = TextTable()
        self.plot = Plot(legend="above", legend_columns=2, awaits="The results of each analysis")
        self.amendments = TextTable(cuts_prose=True)
        hint = Label(
            "Give what was wrong at the time. The recording itself never changes.", wrap=True, muted=True
        )
        channels = Label(
            f"Channels: {', '.join(list(comparison.shown.recording.channels)[:40])}", wrap=True, muted=True
        )
        left = column(
            (SidePanel(column(hint, form(*self.fields.rows()), channels, None), 380), 1),
            form(("Reason", self.reason)),
            row(self.analyse_button, self.keep_button, self.reset_button),
        )
        self._kept_title = Label("Amendments", bold=True)
        tools = row(
            self._kept_title,
            self.undo_button,
            self.recorded_box,
            None,
            button("Overlay a session…", self._choose_overlay),
        )
        right = column(self.notice, (self.plot, 4), self._title, (self.table, 3), tools, (self.amendments, 1))
        self.setLayout(row(left, (right, 1)))
        self._adopt(comparison)

    def add_overlay(self, path: Path) -> None:
        self._work(f"Opening {path}…", lambda: self.comparison.with_overlays([path]))

    def try_exclusion(self, number: int, excluded: bool) -> None:
        with refusals_to(self._refuse):
            for name, is_wanted in (("exclude", excluded), ("include", not excluded)):
                numbers = {*whole_numbers(self.fields[name].text())} - {number} | {*[number] * is_wanted}
                self.fields[name].setText("; ".join(map(str, sorted(numbers))))
            self._analyse()

    def _choose_overlay(self) -> None:
        if path := choose_file(self, "Overlay a session", SESSION_FILES):
            self.add_overlay(path)

    def _analyse(self) -> None:
        given = self.fields.given()
        self._work("Analysing…", lambda: self.comparison.corrected(given))

    def _keep(self) -> None:
        given, reason = self.fields.given(), self.reason.text()
        self._store(lambda: amend_sessions([self._path], reason, given, replay_session), self._clear)

    def _undo(self) -> None:
        self._store(lambda: undo_amendments([self._path]), lambda: None)

    def _store(self, change: Callable[[], object], then: Callable[[], None]) -> None:
        def changed() -> Comparison:
            change()
            return replace(Comparison.of(replay_session(self._path)), overlays=self.comparison.overlays)

        def done(comparison: Comparison) -> None:
            then()
            self.recorded_box.setChecked(False)
            self._adopt(comparison)

        self.notice.info("Storing…")
        self.setEnabled(False)  # a second click would store it twice
        self.background.run(changed, done)

    def _reopened(self) -> Comparison:
        trial, as_recorded = self.comparison.shown.trial, self.recorded_box.isChecked()
        replay = replay_session(self._path, trial.changes if trial else None, as_recorded=as_recorded)
        return replace(Comparison.of(replay), overlays=self.comparison.overlays)

    def _discard(self) -> None:
        self._clear()
        self._work("Analysing…", lambda: replace(self.comparison.corrected(None), overlays=()))

    def _clear(self) -> None:
        self.fields.fill(self._model())
        self.reason.clear()

    def _work(self, activity: str, work: Callable[[], Any]) -> None:
        self.notice.info(activity)
        self.background.run(work, self._adopt)

    def _refuse(self, message: str) -> None:
        self.setEnabled(True)
        self.notice.error(self.fields.reworded(message.replace("--reason", "The reason")))

    def _adopt(self, comparison: Comparison) -> None:
        self.comparison, stored = comparison, comparison.shown.recording.amendments
        self.setEnabled(True)
        self.notice.dismiss()
        self.reset_button.setEnabled(bool(comparison.shown.trial or comparison.overlays))
        self.amendments.show_table(amendment_table(stored))
        for widget in (self.amendments, self._kept_title, self.undo_button, self.recorded_box):
            widget.setVisible(bool(stored))
        if table := comparison.table():
            self._title.setText(table.title)
            self.table.show_table(table)
        if figure := comparison.figure():
            self.plot.draw(figure)
        self.changed.emit()
