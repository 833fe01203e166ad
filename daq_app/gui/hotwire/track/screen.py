"""The bench screen of continuous h."""

from daq_app.acquisition.analysis import Snapshot
from daq_app.gui.hotwire.result_view import ResultView
from daq_app.gui.hotwire.sweep.second_value import SecondValue
from daq_app.gui.kit.fields import NumberField, button
from daq_app.gui.kit.labels import BigNumber, Label, Notice
from daq_app.gui.kit.layouts import column, fill, panel, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.tasks import refusals_to
from daq_app.gui.kit.trace import TracePlot
from daq_app.gui.screen import Screen
from daq_app.hotwire.probes.cold_wire import time_constant
from daq_app.hotwire.readings import CURRENT
from daq_app.hotwire.sweep.results import H_UNIT, difference_in_words
from daq_app.hotwire.track.analyser import TrackState
from daq_app.hotwire.track.experiment import TrackExperiment
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.presentation.notation import show

TRACE_SPAN_S = 30.0


class TrackScreen(Screen[TrackState]):
    experiment: TrackExperiment

    def build(self) -> None:
        self.h_plot = Plot(legend="bottom right", legend_columns=2, awaits="h against time")
        self.tau_plot = Plot(legend=False, awaits="The wire's time constant")
        self.trace = TracePlot(self.history, {CURRENT: ""}, "I (mA)", TRACE_SPAN_S, scale=1e3)
        self.velocity = NumberField("The velocity")
        self.velocity.returnPressed.connect(self._set_velocity)
        self.refusal = Notice()
        self.controls = panel(row(Label("Tunnel (m/s)"), self.velocity, button("Se&t", self._set_velocity)))
        plots = column((self.h_plot, 3), (row((self.tau_plot, 1), (self.trace, 1)), 2))
        self.second = SecondValue(big := BigNumber())
        self.view = ResultView(big, plots, [None, self.refusal, self.controls])
        fill(self, column(self.view))
        self.controls.setVisible(self.live is not None)

    def show_analysis(self, analysis: TrackState) -> None:
        point, details, difference = analysis.points.last, [], ""
        if point is not None:
            difference = difference_in_words(point.h, point.h_end_corrected, analysis.probe.is_ideal)
            details = [
                f"\nWire: {show(point.wire_K - ZERO_CELSIUS_K, '.0f')} °C",
                f"Air: {point.air_K - ZERO_CELSIUS_K:.1f} °C",
                f"Cold wire's h: {show(point.h_cold, '.0f')} {H_UNIT}",
                f"Its time constant τ: {show(1e3 * time_constant(analysis.probe, point.h_cold), '.3g')} ms",
            ]
        self.second.show_values(self.experiment.both_values(analysis), difference)
        self.view.show_results(details, self.experiment.tables(analysis), self.experiment.warnings(analysis))
        for plot, figure in zip((self.h_plot, self.tau_plot), self.experiment.figures(analysis), strict=True):
            plot.draw(figure)
        # Zero leaves the legend room, and noise its true size.
        self.h_plot.include([(point.time_s, 0)] if point else [])

    def show_frame(self, snapshot: Snapshot[TrackState], time_s: float) -> None:
        self.trace.show_time(time_s)
        self.controls.setEnabled(not snapshot.status.ended)

    def _set_velocity(self) -> None:
        with refusals_to(self.refusal.error):
            self.send("velocity", self.velocity.text())
            self.refusal.dismiss()
