"""Reduces a table of states, as `exchanger reduce` does."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from daq_app.exchanger.rig import load_rig
from daq_app.exchanger.states.own_results import own_tables
from daq_app.exchanger.states.results import gathered_warnings
from daq_app.exchanger.states.table import BY_THE_USER, ReducedTable, state_columns
from daq_app.gui.exchanger.rig_fields import RigFields
from daq_app.gui.exchanger.states.view import SIDE_WIDTH, StateTabs
from daq_app.gui.importing.columns_button import ColumnsButton
from daq_app.gui.importing.wording import for_the_window
from daq_app.gui.kit.fields import TABLE_FILES, FileField, button, choose_folder
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.sizing import ScrollingColumn, SidePanel
from daq_app.gui.kit.tasks import Background
from daq_app.gui.session_actions import ReportButton
from daq_app.jobs.exchanger import ExchangerReduce
from daq_app.problems import InputError
from daq_app.reports.document import Report
from daq_app.tables import ReadOptions


class StatesTablePage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.table_field = FileField("Table of states", TABLE_FILES, "T1 to T4, RG and RZ in each row")
        self.fields = RigFields("correlation")
        self.columns = ColumnsButton(self.table_field, lambda: state_columns(self._rig))
        self._rig = load_rig()
        self.notice, self._about_rig = Notice(), Label(wrap=True, muted=True)
        self.tabs = StateTabs(self._rig)
        self._read: tuple[Path, ReadOptions] | None = None  # while it stays, so do the exclusions
        self.exclude_button = button("Exc&lude", self._toggle_exclusion)
        self.exclude_button.setToolTip(
            "Leave the selected state out of the fit and the report, or take it back."
        )
        self.tabs.table.itemSelectionChanged.connect(self._offer_exclusion)
        self.report_button = ReportButton(self.notice)
        self.background = Background(self, self._refuse)
        for changed in (self.table_field.changed, self.columns.changed, self.fields.changed):
            changed.connect(self._reduce)
        files = row(
            (form(("T&able", self.table_field)), 1),
            button("Folder…", self._choose_folder),
            self.columns,
            (form(("&Rig file", self.fields.file)), 1),
        )
        choices = form(
            ("Direction", self.fields.flow_box),
            ("Duty", self.fields.duty_box),
            ("Theory", self.fields["correlation"]),
            ("Hot flow", self.fields.hot_flow),
            ("Cold flow", self.fields.cold_flow),
        )
        about = ScrollingColumn(self._about_rig)
        side = SidePanel(
            column(choices, self.tabs.k, (about, 1), row(self.exclude_button, self.report_button)), SIDE_WIDTH
        )
        self.setLayout(column(files, self.notice, (row(side, (self.tabs, 1)), 1)))
        self.tabs.show_states(())
        self._offer_exclusion()
        self.notice.info("Choose a table with the four end temperatures and one or both flows of each state.")

    def _choose_folder(self) -> None:
        if folder := choose_folder(self, "A folder with one log for each setting", Path()):
            self.table_field.set_path(folder)

    def _reduce(self) -> None:
        path, options = self.table_field.path(), self.columns.options()
        shown = self.tabs.states if (path, options) == self._read else ()
        excluded = [n for n, state in enumerate(shown, 1) if state.measurement.excluded == BY_THE_USER]
        try:
            job = ExchangerReduce(**self.fields.given(), exclude=excluded).read_as(options)
            self._rig = job.loaded_rig()
        except InputError as error:
            self._refuse(str(error))
            return
        if path:
            self.notice.info(f"Reading {path}…")
            self._read = path, options
            self.background.run(lambda: job.run(path).found, lambda found: self._show(found, path))

    def _show(self, reduced: ReducedTable, path: Path) -> None:
        self.report_button.offer(path, partial(_write_report, reduced, path))
        self.report_button.write_brief = lambda target, exercise: _write_report(
            reduced, path, target, short=True, exercise=exercise
        )
        rig, states = reduced.rig, reduced.states
        warnings = gathered_warnings(rig, states, reduced.warnings)
        self.notice.say("warning", (for_the_window(warning.message, path) for warning in warnings))
        about = f"k holds for this rig only. {rig.describe([state.flow for state in states])}."
        self._about_rig.setText("\n".join([about, *reduced.assumptions]))
        self.tabs.reduced, self.tabs.rig, self.tabs.fit_tab.source = reduced, rig, path
        self.tabs.show_states(states, own_tables(reduced.own_results))
        self._offer_exclusion()

    def _offer_exclusion(self) -> None:
        chosen = self.tabs.chosen() if self.tabs.table.selected_row() is not None else None
        self.exclude_button.setEnabled(chosen is not None)
        self.exclude_button.setText("Inc&lude" if chosen and chosen[1].excluded else "Exc&lude")

    def _toggle_exclusion(self) -> None:
        if (reduced := self.tabs.reduced) and (chosen := self.tabs.chosen()):
            number, state = chosen
            states = list(reduced.states)
            states[number - 1] = state.with_exclusion("" if state.excluded else BY_THE_USER)
            self._show(replace(reduced, states=tuple(states)), self.tabs.fit_tab.source)

    def _refuse(self, message: str) -> None:
        self.background.cancel()
        self.report_button.offer(Path(), None)
        self.tabs.reduced = None
        self.tabs.show_states(())
        self._about_rig.clear()
        self._offer_exclusion()
        path = self.table_field.path()
        self.notice.error(self.fields.reworded(for_the_window(message, path or Path())))


def _write_report(reduced: ReducedTable, source: Path, target: Path | None, **kind: bool) -> Report:
    from daq_app.reports.report import write_states_report  # slow to load, and seldom wanted

    return write_states_report(reduced, source, target, None, **kind)
