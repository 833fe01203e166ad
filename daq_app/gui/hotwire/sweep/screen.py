"""The bench screen of a sweep."""

from daq_app.acquisition.analysis import Snapshot
from daq_app.acquisition.history import History
from daq_app.gui.hotwire.sweep.view import SweepView
from daq_app.gui.kit.fields import button
from daq_app.gui.kit.layouts import column, fill
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.trace import TracePlot
from daq_app.gui.screen import Screen
from daq_app.hotwire.readings import CURRENT
from daq_app.hotwire.sweep.analyser import SweepState
from daq_app.hotwire.sweep.experiment import SweepExperiment
from daq_app.hotwire.sweep.procedure import REVIEW
from daq_app.sessions.live import LiveRun

TRACE_SPAN_S = 60.0


class SweepScreen(Screen[SweepState]):
    def __init__(
        self, experiment: SweepExperiment, history: History, live: LiveRun[SweepState] | None
    ) -> None:
        super().__init__(experiment, history, live)
        self.trace = TracePlot(history, {CURRENT: ""}, "I (mA)", TRACE_SPAN_S, scale=1e3)
        self.repeat_button = button("&Repeat point", lambda: self._send("repeat"))
        self.exclude_button = button("Ex&clude point", self._toggle_exclusion)
        buttons = [self.repeat_button, self.exclude_button]
        for each in buttons:
            each.setToolTip("Select a point in the table first.")
        self.view = SweepView(self.trace, buttons if live else [self.exclude_button])
        fill(self, column(self.view))

    def chooser(self) -> tuple[TextTable, TracePlot]:
        return self.view.point_table, self.trace

    def show_analysis(self, analysis: SweepState) -> None:
        sweeps = list(analysis.sweeps.values())
        self.view.show_sweeps(sweeps, analysis.newest, analysis.warnings, analysis.true_h)

    def show_frame(self, snapshot: Snapshot[SweepState], time_s: float) -> None:
        status = snapshot.status
        is_off = status.phase == "finished" or any(prompt.topic == REVIEW.topic for prompt in status.prompts)
        self.trace.show_time(min(time_s, snapshot.analysis.last_point_s) if is_off else time_s)
        point = self.view.selected_point()
        self.repeat_button.setEnabled(point is not None and not snapshot.status.ended)
        self.exclude_button.setEnabled(point is not None)
        self.exclude_button.setText("In&clude point" if point and point.excluded else "Ex&clude point")

    def _toggle_exclusion(self) -> None:
        if point := self.view.selected_point():
            self.exclude(point.number, not point.excluded)

    def _send(self, command: str) -> None:
        if self.live and (point := self.view.selected_point()):
            self.experiment.obey(self.live.run, command, str(point.number))
