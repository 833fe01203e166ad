"""Reduces a table of states, as `exchanger reduce` does."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from daq_app.exchanger.rig import load_rig
from daq_app.exchanger.states.own_results import own_tables
from daq_app.exchanger.states.results import gathered_warnings
from daq_app.exchanger.states.table import BY_THE_USER, ReducedTable, state_columns
from daq_app.gui.exchanger.rig_fields import add_describe_button
from daq_app.gui.exchanger.states.view import SIDE_WIDTH, StateTabs
from daq_app.gui.file_page import FilePage
from daq_app.gui.kit.fields import button
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.sizing import ScrollingColumn, SidePanel
from daq_app.gui.kit.tasks import refusals_to
from daq_app.gui.session_actions import ReportButton
from daq_app.jobs.exchanger import ExchangerReduce
from daq_app.reports.report import write_states_report

CHOICES = {
    "flow": "Direction",
    "duty": "Duty",
    "correlation": "Theory",
    "hot_flow": "Hot flow",
    "cold_flow": "Cold flow",
}


class StatesTablePage(FilePage):
    def __init__(self) -> None:
        rig, hint = load_rig(), "T1 to T4, RG and RZ in each row"
        super().__init__("Table of states", hint, state_columns(rig), ExchangerReduce)
        self.offer_folder("A folder with one log for each setting")
        self.tabs, self._about_rig = StateTabs(rig), Label(wrap=True, muted=True)
        self._read: object = None  # while it stays, so do the exclusions
        self.exclude_button = button("Exc&lude", self._toggle_exclusion)
        self.exclude_button.setToolTip(
            "Leave the selected state out of the fit and the report, or take it back."
        )
        self.tabs.table.itemSelectionChanged.connect(self._offer_exclusion)
        self.report_button = ReportButton(self.notice)
        self.describe_button = add_describe_button(self.fields["rig"])
        files = row((form(("T&able", self.source)), 5), (form(*self.fields.rows("rig")), 4))
        choices = form(*((label, self.fields[name]) for name, label in CHOICES.items()))
        about = ScrollingColumn(self._about_rig)
        side = SidePanel(
            column(choices, self.tabs.k, (about, 1), row(self.exclude_button, self.report_button)), SIDE_WIDTH
        )
        self.setLayout(column(files, self.messages, (row(side, (self.tabs, 1)), 1)))
        self.show_result(None)
        self.notice.info("Choose a table with the four end temperatures and one or both flows of each state.")

    def given(self) -> dict[str, Any]:
        shown = self.tabs.states if (self.file.path(), self.columns.options()) == self._read else ()
        excluded = [n for n, state in enumerate(shown, 1) if state.measurement.excluded == BY_THE_USER]
        return super().given() | {"exclude": excluded}

    def reload(self) -> None:
        """A fault in the rig shows before there is a table."""
        with refusals_to(self._refuse):
            self.wanted = state_columns(ExchangerReduce(**self.given()).loaded_rig())
            super().reload()
            self._read = self.file.path(), self.columns.options()

    def show_result(self, result: ReducedTable | None) -> None:
        self.tabs.reduced = result
        if result:
            self._show_states(result, self.file.path() or Path())
        else:
            self.report_button.offer(Path(), None)
            self.tabs.show_states(())
            self._about_rig.clear()
        self._offer_exclusion()

    def _show_states(self, reduced: ReducedTable, path: Path) -> None:
        self.report_button.offer(path, write := partial(write_states_report, reduced, path))
        self.report_button.write_brief = lambda to, exercise: write(to, short=True, exercise=exercise)
        rig, states = reduced.rig, reduced.states
        self.notice.warn(gathered_warnings(rig, states, reduced.warnings))
        about = f"k holds for this rig only. {rig.describe([state.flow for state in states])}."
        self._about_rig.setText("\n".join([about, *reduced.assumptions]))
        self.tabs.rig, self.tabs.fit_tab.source = rig, path
        self.tabs.show_states(states, own_tables(reduced.own_results))

    def _offer_exclusion(self) -> None:
        chosen = self.tabs.chosen() if self.tabs.table.selected_row() is not None else None
        self.exclude_button.setEnabled(chosen is not None)
        self.exclude_button.setText("Inc&lude" if chosen and chosen[1].excluded else "Exc&lude")

    def _toggle_exclusion(self) -> None:
        if (reduced := self.tabs.reduced) and (chosen := self.tabs.chosen()):
            number, state = chosen
            states = list(reduced.states)
            states[number - 1] = state.with_exclusion("" if state.excluded else BY_THE_USER)
            self.show_result(replace(reduced, states=tuple(states)))
