"""The screen of a compensated temperature trace."""

from daq_app.acquisition.analysis import Snapshot
from daq_app.gui.hotwire.result_view import ResultView
from daq_app.gui.kit.labels import BigNumber
from daq_app.gui.kit.layouts import column, fill
from daq_app.gui.kit.sizing import scaled
from daq_app.gui.kit.trace import TracePlot
from daq_app.gui.screen import Screen
from daq_app.hotwire.compensation.experiment import (
    FLUID,
    TEMPERATURE_LABEL,
    WIRE,
    Compensated,
    CompensationExperiment,
    H,
)
from daq_app.presentation.notation import show


class CompensationScreen(Screen[Compensated]):
    experiment: CompensationExperiment

    def build(self) -> None:
        self.trace = TracePlot(
            self.history,
            {FLUID.name: "Compensated", WIRE.name: "Wire"},
            TEMPERATURE_LABEL,
            self.history.end_s,
            legend="above",
        )
        self.h_trace = TracePlot(self.history, {H.name: ""}, f"h ({H.unit})", self.history.end_s)
        self.h_trace.item.setXLink(self.trace.item)
        for plot in (self.trace, self.h_trace):
            plot.item.getAxis("left").setWidth(scaled(64))
        self.view = ResultView(
            BigNumber("Compensated up to", "Hz"), column((self.trace, 5), (self.h_trace, 2))
        )
        fill(self, column(self.view))

    def show_analysis(self, analysis: Compensated) -> None:
        plan, found = self.experiment.plan, self.experiment.summary(analysis)
        detail = "Chosen from the trace's noise." if plan.is_bandwidth_chosen else "As given."
        self.view.big.show_value(float(f"{plan.bandwidth_Hz:.4g}"), detail=detail)
        details = [
            f"\nTime constant τ: {show(1e3 * found['time_constant_s'], '.3g')} ms",
            f"Corner frequency: {show(found['corner_frequency_Hz'])} Hz",
            f"Largest correction: {show(found['largest_correction_K'], '.3g')} K",
            f"Noise is multiplied by {show(found['noise_gain'], '.2g')}",
            f"\nThe prongs damp changes by up to {show(found['prong_damping_percent'], '.0f')} %, "
            "which is not corrected.",
        ]
        self.view.show_results(details, self.experiment.tables(analysis), plan.cautions)

    def show_frame(self, snapshot: Snapshot[Compensated], time_s: float) -> None:
        self.trace.show_time(time_s)
        self.h_trace.show_time(time_s)
