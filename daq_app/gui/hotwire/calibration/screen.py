"""A calibration on screen. Serves a run, its replay and an opened table."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtWidgets import QWidget

from daq_app.acquisition.analysis import Snapshot
from daq_app.gui.hotwire.result_view import ResultView
from daq_app.gui.kit import fields
from daq_app.gui.kit.labels import BigNumber, Notice
from daq_app.gui.kit.layouts import Item, column, fill, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.tasks import refusals_to
from daq_app.gui.kit.trace import TracePlot
from daq_app.gui.remembered import remember_calibration
from daq_app.gui.screen import Screen
from daq_app.hotwire.calibration import results as calibration_results
from daq_app.hotwire.calibration.analyser import CalibrationState
from daq_app.hotwire.calibration.experiment import CalibrationExperiment
from daq_app.hotwire.calibration.figures import calibration_figures
from daq_app.hotwire.calibration.file import save_calibration
from daq_app.hotwire.calibration.fit import CalibrationFit, refitted
from daq_app.hotwire.readings import CURRENT
from daq_app.problems import LabWarning
from daq_app.system.folders import sessions_folder

TRACE_SPAN_S = 60.0
CLICK_PIXELS = 10


class CalibrationView(ResultView):
    toggled = Signal(int)  # the index of a point that is to be left out, or used again

    def __init__(self, trace: QWidget | None = None) -> None:
        self.curve_plot = Plot(
            legend="bottom right", awaits="The points, and the calibration's curve through them,"
        )
        self.residual_plot = Plot(legend="right", legend_columns=2, awaits="Each point's error in velocity")
        self.residual_plot.guide(0)
        self.point_table = TextTable(["U (m/s)", "E (V)", "Error (%)", "State"])
        self.saved = Notice()
        self.save_button = fields.button("Sa&ve…", self._save, primary=True)
        lower: list[Item] = [(self.residual_plot, 1), (trace, 1)] if trace else [self.residual_plot]
        plots = column((self.curve_plot, 3), (row(*lower), 2))
        self.toggle_button = fields.button("Leave the point &out", self._toggle_selected)
        self.toggle_button.setToolTip("Select a point in the table first, or click on it in a plot.")
        self.point_table.itemSelectionChanged.connect(self._name_the_toggle)
        self.point_table.cellDoubleClicked.connect(lambda index, _: self.toggled.emit(index))
        below: list[Item] = [(self.point_table, 1), self.saved, row(self.toggle_button, self.save_button)]
        super().__init__(BigNumber(), plots, below, width=400)
        for plot in (self.curve_plot, self.residual_plot):
            plot.setToolTip("Click on a point to leave it out, or to use it again.")
            plot.view.scene().sigMouseClicked.connect(partial(self._toggle_clicked, plot))
        self.show_fit(CalibrationFit())

    def show_fit(self, fit: CalibrationFit, warnings: Sequence[LabWarning] = ()) -> None:
        self.fit, self._warnings = fit, warnings
        self.calibration = found = fit.calibration
        self.save_button.setEnabled(found is not None)
        self.saved.dismiss()
        self.big.show_result(calibration_results.main_result(fit))
        king = found.king if found else None
        law = [f"E² = {king.a:.4f} + {king.b:.4f} Uⁿ,  n = {king.n:.4f}"] if king else []
        self.show_results(law, calibration_results.calibration_tables(fit), [*warnings, *fit.warnings])
        rows = [
            [cells[i].partition(":")[0] for i in (1, 2, 5 if found and not king else 4, 6)]
            for cells in calibration_results.point_table(fit).rows
        ]
        self.point_table.set_rows(rows, greyed=[i for i, point in enumerate(fit.points) if point.set_aside])
        curves, residuals = calibration_figures(fit)
        self.curve_plot.draw(curves)
        self.residual_plot.draw(residuals)
        room_for_legend = 1.6 * found.error_percent("king") if found else 0
        self.residual_plot.include([(0, room_for_legend)])
        self._name_the_toggle()

    def refit(self, index: int) -> None:
        """With this point left out, or used again. It changes what is shown and saved, and no session."""
        self.show_fit(refitted(self.fit, self.fit.excluded ^ {index}), self._warnings)

    def _name_the_toggle(self) -> None:
        index = self.point_table.selected_row()
        self.toggle_button.setEnabled(index is not None)
        self.toggle_button.setText("Use the p&oint" if index in self.fit.excluded else "Leave the p&oint out")

    def _toggle_selected(self) -> None:
        if (index := self.point_table.selected_row()) is not None:
            self.toggled.emit(index)

    def _toggle_clicked(self, plot: Plot, click: Any) -> None:
        near = []
        for index, point in enumerate(self.fit.points):
            heights = [point.king_error_percent, point.polynomial_error_percent]
            if plot is self.curve_plot:
                heights = [point.corrected_V, point.voltage_V]
            for height in heights:
                away = plot.item.vb.mapViewToScene(QPointF(point.velocity_m_s, height)) - click.scenePos()
                if (pixels := math.hypot(away.x(), away.y())) < CLICK_PIXELS:
                    near.append((pixels, index))
        if near and click.button() == Qt.MouseButton.LeftButton:
            self.toggled.emit(min(near)[1])

    def _save(self) -> None:
        if (found := self.calibration) is None:
            return
        suggestion = sessions_folder() / f"calibration_{found.date:%Y-%m-%d_%H%M}.toml"
        if path := fields.choose_new_file(self, "Save the calibration", fields.TOML_FILES, suggestion):
            with refusals_to(self.saved.error):
                save_calibration(path, found)
                remember_calibration(path)
                self.saved.info(f"Saved as {path.name}")


class CalibrationScreen(Screen[CalibrationState]):
    experiment: CalibrationExperiment

    def build(self) -> None:
        self.trace = TracePlot(self.history, {CURRENT: ""}, "I (mA)", TRACE_SPAN_S, scale=1e3)
        self.view = CalibrationView(self.trace)
        fill(self, column(self.view))
        self.point_table = self.view.point_table
        self.view.toggled.connect(self._toggle)

    def _toggle(self, index: int) -> None:
        self.send("include" if index in self.view.fit.excluded else "exclude", index + 1)

    def show_analysis(self, analysis: CalibrationState) -> None:
        self.view.show_fit(analysis.fit, analysis.warnings)
        if analysis.saved_as:
            self.view.saved.info(f"Saved as {analysis.saved_as}")

    def show_frame(self, snapshot: Snapshot[CalibrationState], time_s: float) -> None:
        self.trace.show_time(time_s)
        # A file dialog would stand between the operator and Stop.
        running = self.live is not None and not snapshot.status.ended
        self.view.save_button.setEnabled(self.view.calibration is not None and not running)
