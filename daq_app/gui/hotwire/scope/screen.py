"""The screen of the live signal."""

from daq_app.gui.hotwire.result_view import ResultView
from daq_app.gui.kit.labels import BigNumber
from daq_app.gui.kit.layouts import column, fill
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.trace import TracePlot
from daq_app.gui.screen import Screen
from daq_app.hotwire.scope.analyser import ScopeState
from daq_app.hotwire.scope.experiment import ScopeExperiment
from daq_app.hotwire.velocity.analyser import VOLTAGE

TRACE_SPAN_S = 5.0


class ScopeScreen(Screen[ScopeState]):
    experiment: ScopeExperiment

    def build(self) -> None:
        self.trace = TracePlot(self.history, {VOLTAGE.name: ""}, "E (V)", TRACE_SPAN_S)
        self.trace.breaks_at_holes = True
        self.spectrum_plot = Plot(legend="right", awaits="The spectrum of the last few seconds")
        self.view = ResultView(BigNumber(), column((self.trace, 1), (self.spectrum_plot, 1)))
        fill(self, column(self.view))

    def show_analysis(self, analysis: ScopeState) -> None:
        scope = self.experiment
        details = (f"{heading}: {text}" for heading, text in scope.details(analysis).items())
        self.view.big.show_result(scope.main_result(analysis))
        self.view.show_results(details, scope.tables(analysis), scope.results(analysis)["warnings"])
        self.spectrum_plot.draw(scope.figures(analysis)[0])
