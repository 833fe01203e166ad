"""The bench screen of a sweep."""

from daq_app.acquisition.analysis import Snapshot
from daq_app.gui.hotwire.point_buttons import PointButtons
from daq_app.gui.hotwire.sweep.view import SweepView
from daq_app.gui.kit.layouts import column, fill
from daq_app.gui.kit.trace import TracePlot
from daq_app.gui.screen import Screen
from daq_app.hotwire.readings import CURRENT
from daq_app.hotwire.sweep.analyser import SweepState
from daq_app.hotwire.sweep.experiment import SweepExperiment
from daq_app.hotwire.sweep.procedure import REVIEW

TRACE_SPAN_S = 60.0


class SweepScreen(Screen[SweepState]):
    experiment: SweepExperiment

    def build(self) -> None:
        self.trace = TracePlot(self.history, {CURRENT: ""}, "I (mA)", TRACE_SPAN_S, scale=1e3)
        self.buttons = buttons = PointButtons(lambda: self.view.selected_point(), self.send)
        self.view = SweepView(
            self.trace, [buttons.repeat, buttons.exclude] if self.live else [buttons.exclude]
        )
        self.point_table = self.view.point_table
        fill(self, column(self.view))

    def show_analysis(self, analysis: SweepState) -> None:
        sweeps = list(analysis.sweeps.values())
        self.view.show_sweeps(sweeps, analysis.newest, analysis.warnings, analysis.true_h)

    def show_frame(self, snapshot: Snapshot[SweepState], time_s: float) -> None:
        status = snapshot.status
        is_off = status.phase == "finished" or any(prompt.topic == REVIEW.topic for prompt in status.prompts)
        self.trace.show_time(min(time_s, snapshot.analysis.last_point_s) if is_off else time_s)
        self.buttons.follow(not status.ended)
