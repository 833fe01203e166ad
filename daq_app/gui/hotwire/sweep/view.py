"""Sweeps on screen: h, the plots and the tables. Serves a run, its replay and an opened table."""

from collections.abc import Mapping, Sequence

from PySide6.QtWidgets import QWidget

from daq_app.gui.hotwire.result_view import ResultView
from daq_app.gui.hotwire.sweep.second_value import SecondValue
from daq_app.gui.kit.fields import ChoiceBox
from daq_app.gui.kit.labels import BigNumber
from daq_app.gui.kit.layouts import Item, column, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.sizing import scaled
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.when_shown import WhenShown
from daq_app.hotwire.sweep import figures as sweep_figures
from daq_app.hotwire.sweep import results as sweep_results
from daq_app.hotwire.sweep.fit import Point, Sweep
from daq_app.presentation.notation import show, show_with_uncertainty
from daq_app.problems import LabWarning

RESIDUALS = {
    "Residuals about the wire's model": sweep_figures.model_residual_figure,
    "Residuals about the published line": sweep_figures.residual_figure,
}


class SweepView(ResultView):
    def __init__(self, trace: QWidget | None = None, controls: Sequence[Item] = ()) -> None:
        self.point_table = TextTable(sweep_results.point_table([]).headers)
        self.points: list[Point] = []
        self.line_plot = Plot(legend="right", awaits="The points, and the line whose slope gives h,")
        self.residual_plot = Plot(legend=False, awaits="Each point's distance from the fit")
        self.velocity_plot = Plot(
            legend="bottom right", legend_columns=2, awaits="h at each velocity, beside the correlations,"
        )
        self.velocity_plot.include([(0, 0), (1, 0)])  # starting at zero leaves the legend a corner of its own
        self.residual_plot.guide(0)
        self.residual_plot.item.setXLink(self.line_plot.item)
        for plot in (self.line_plot, self.residual_plot):
            plot.item.getAxis("left").setWidth(scaled(56))
        self.residual_choice = ChoiceBox("Residuals", list(RESIDUALS), self._show_residuals)
        self._sweeps: Sequence[Sweep] = ()

        right: list[Item] = [(self.velocity_plot, 2), (trace, 1)] if trace else [self.velocity_plot]
        lines = column((self.line_plot, 2), (self.residual_plot, 1), row(None, self.residual_choice))
        plots = row((lines, 1), (column(*right), 1))
        below: list[Item] = [(self.point_table, 1), row(*controls)]
        self.second = SecondValue(big := BigNumber())
        super().__init__(big, plots, below, width=410)
        self.details.setFont(self.font())
        self._when_tables_show = WhenShown(self.tables)
        self.show_sweeps([], None)

    def show_sweeps(
        self,
        sweeps: Sequence[Sweep],
        newest: Sweep | None,
        warnings: Sequence[LabWarning] = (),
        true_h: Mapping[float, float] | None = None,
    ) -> None:
        self._show_h(newest)
        self.notice.warn(
            [
                *warnings,
                *(
                    c
                    for s in sweeps
                    if s.fit or len(s.points) > 1
                    for c in sweep_results.warnings_of_sweep(s)
                ),
            ]
        )
        had = len(self.points)
        self.points = sorted((point for sweep in sweeps for point in sweep.points), key=lambda p: p.number)
        table = sweep_results.point_table(sweeps)
        self.point_table.set_rows(
            table.rows, greyed=[i for i, point in enumerate(self.points) if point.excluded]
        )
        if len(self.points) > had and self.point_table.selected_row() is None:
            self.point_table.scrollToBottom()
        self.line_plot.draw(sweep_figures.line_figure(sweeps))
        self._sweeps = sweeps
        self._show_residuals()
        self.velocity_plot.draw(sweep_figures.velocity_figure(sweeps))
        self._when_tables_show.do(
            lambda: self.tables.show_tables(sweep_results.sweep_tables(sweeps, true_h or {}))
        )

    def selected_point(self) -> Point | None:
        index = self.point_table.selected_row()
        return None if index is None else self.points[index]

    def _show_residuals(self) -> None:
        self.residual_plot.draw(RESIDUALS[self.residual_choice.currentText()](self._sweeps))

    def _show_h(self, sweep: Sweep | None) -> None:
        fit = sweep.fit if sweep else None
        self.second.show_values(
            sweep_results.both_values(sweep), sweep_results.fit_difference(fit) if fit else ""
        )
        if fit is None:
            self.details.setText("")
            return
        cold = show_with_uncertainty(fit.correction.h_cold, fit.correction.cold_budget.u95)
        self.details.setText(f"The wire's mean is {show(fit.wire_C, '.0f')} °C. A cold wire's h: {cold}")
