"""The screen of velocity and turbulence."""

import math

from daq_app.acquisition.analysis import Snapshot
from daq_app.gui.hotwire.result_view import ResultView
from daq_app.gui.kit.fields import button
from daq_app.gui.kit.labels import BigNumber, plain_tooltip
from daq_app.gui.kit.layouts import column, fill, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.trace import TracePlot
from daq_app.gui.screen import Screen
from daq_app.hotwire.velocity.analyser import VELOCITY, FlowState
from daq_app.hotwire.velocity.experiment import VelocityExperiment
from daq_app.hotwire.velocity.figures import correlation_figure, histogram_figure, spectrum_figure
from daq_app.hotwire.velocity.results import FlowResults
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show
from daq_app.presentation.views import ResultTable

TRACE_SPAN_S = 10.0
# Above this rate, drawing would take the processor from the stream.
SPARING_FROM_HZ, SPARING_FRAME_MS, SPARING_RESULTS_S = 500_000, 200, 1.0


class VelocityScreen(Screen[FlowState]):
    experiment: VelocityExperiment

    def build(self) -> None:
        span_s = TRACE_SPAN_S if self.experiment.plan.bench else self.history.end_s
        self.trace = TracePlot(self.history, {VELOCITY.name: ""}, "U (m/s)", span_s)
        self.trace.breaks_at_holes = True
        self.histogram_plot = Plot(awaits="The histogram of the velocity")
        self.spectrum_plot = Plot(legend="right", awaits="The spectrum")
        self.correlation_plot = Plot(legend=False, awaits="The autocorrelation")
        self.correlation_plot.guide(0)
        self.restart_button = button("Res&tart the statistics", lambda: self.send("restart"))
        self.restart_button.setToolTip("After the flow has been changed. The samples stay in the session.")
        plots = column(
            (row((self.trace, 3), (self.histogram_plot, 2)), 1),
            (row((self.spectrum_plot, 3), (self.correlation_plot, 2)), 1),
        )
        self.view = ResultView(BigNumber(size=27), plots, [None, self.restart_button], width=400)
        fill(self, column(self.view))
        self.restart_button.setVisible(self.live is not None)
        rate_Hz = self.experiment.plan.bench.rate_Hz if self.live and self.experiment.plan.bench else None
        self._is_sparing, self._results_due_s = (rate_Hz or 0) > SPARING_FROM_HZ, 0.0
        if self._is_sparing:
            self.frame_ms = SPARING_FRAME_MS

    def show_snapshot(self, snapshot: Snapshot[FlowState], time_s: float) -> None:
        if self._is_sparing and time_s < self._results_due_s and snapshot.status.phase == "running":
            self.show_frame(snapshot, time_s)
        else:
            self._results_due_s = time_s + SPARING_RESULTS_S
            super().show_snapshot(snapshot, time_s)

    def show_analysis(self, analysis: FlowState) -> None:
        results, found = FlowResults(self.experiment.plan, analysis), analysis.statistics
        self.view.big.show_result(results.main())
        # Why a scale is withheld is no alarm, and stands with the scales.
        warnings = [warning for warning in results.warnings if warning.code != "scale_withheld"]
        reasons = [[warning.message] for warning in results.warnings if warning not in warnings]
        tables = results.tables()
        tables[3:3] = [ResultTable("Withheld", ["Reason"], reasons)] if reasons else []
        self.view.show_results(_details(results.summary), tables, warnings)
        self.view.details.setToolTip(plain_tooltip("\n".join(reason for (reason,) in reasons)))
        self.histogram_plot.draw(histogram_figure(found))
        self.spectrum_plot.draw(spectrum_figure(found, self.experiment.plan.size_m))
        self.correlation_plot.draw(correlation_figure(found))

    def show_frame(self, snapshot: Snapshot[FlowState], time_s: float) -> None:
        self.trace.show_time(time_s)
        self.restart_button.setEnabled(not snapshot.status.ended)


def _details(found: Json) -> list[str]:
    def scale(key: str, factor: float, unit: str) -> str:
        return "withheld, see Results" if key in found["withheld"] else f"{factor * found[key]:.3g} {unit}"

    if not found["samples"]:
        return []
    counts = {"clipped": found["clipped"], "uncalibrated": found["outside_calibration"]}
    lines = [
        f"Turbulence intensity: {show(found['turbulence_percent'], '.2f')} %",
        f"Skewness {show(found['skewness'], '.2f')}, flatness {show(found['flatness'], '.2f')}",
        f"Integral length: {scale('integral_length_m', 1e3, 'mm')}",
        f"Dissipation: {scale('dissipation_m2_s3', 1, 'm²/s³')}",
        f"Samples: {found['samples']}" + "".join(f", {n} {name}" for name, n in counts.items() if n),
    ]
    if found["rms_undisturbed_m_s"] < 0.99 * found["rms_m_s"] and found["mean_m_s"] > 0:
        lines.insert(
            1, f"Without disturbances: {100 * found['rms_undisturbed_m_s'] / found['mean_m_s']:.2f} %"
        )
    if math.isfinite(found["strouhal"]):
        lines.insert(-1, f"Strouhal number: {found['strouhal']:.3g}")
    return lines
