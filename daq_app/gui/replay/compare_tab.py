"""Analyses a session again with corrections, and overlays other sessions."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from daq_app.experiments import replay_session
from daq_app.gui.kit.fields import SESSION_FILES, button, choose_file
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.sizing import SidePanel
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.tasks import Background
from daq_app.gui.option_fields import OptionFields
from daq_app.sessions.comparison import Comparison


class CompareTab(QWidget):
    changed = Signal()

    def __init__(self, comparison: Comparison) -> None:
        super().__init__()
        self.notice = Notice()
        self.background = Background(self, lambda message: self.notice.error(self.fields.reworded(message)))
        self.fields = OptionFields(comparison.recorded.experiment.corrections)
        self.analyse_button = button("&Analyse again", self._analyse, primary=True)
        self.reset_button = button(
            "Back to the recording",
            lambda: self._adopt(Comparison.of(self.comparison.shown.with_corrections(None))),
        )
        self._title = Label(bold=True)
        self.table, self.plot = TextTable(), Plot(legend_columns=2, awaits="The results of each analysis")
        self.plot.legend_above()
        controls = column(
            Label("Analyse again", size=12, bold=True),
            Label(
                "Give what was wrong at the time. The recording itself never changes.", wrap=True, muted=True
            ),
            form(*self.fields.rows()),
            self.analyse_button,
            Label("Overlay", size=12, bold=True),
            button("Add another session…", self._choose_overlay),
            self.notice,
            None,
            self.reset_button,
        )
        left = SidePanel(controls, 340)
        self.analyse_button.setEnabled(bool(self.fields.widgets))
        self.setLayout(row(left, (column((self.plot, 1), self._title, (self.table, 1)), 1)))
        self._adopt(comparison)

    def add_overlay(self, path: Path) -> None:
        self.notice.info(f"Opening {path}…")
        self.background.run(lambda: self.comparison.with_overlay(replay_session(path)), self._adopt)

    def _choose_overlay(self) -> None:
        if path := choose_file(self, "Overlay a session", SESSION_FILES):
            self.add_overlay(path)

    def _analyse(self) -> None:
        corrections = self.fields.given()
        self.notice.info("Analysing…")
        self.background.run(lambda: self.comparison.corrected(corrections), self._adopt)

    def _adopt(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.notice.dismiss()
        self.reset_button.setEnabled(len(comparison.entries()) > 1)
        if table := comparison.table():
            self._title.setText(table.title)
            self.table.show_table(table)
        if figure := comparison.figure():
            self.plot.draw(figure)
        self.changed.emit()
