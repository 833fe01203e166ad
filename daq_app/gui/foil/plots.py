"""The foil's plots: all heater settings overlaid, and the details of the selected one."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QTabWidget, QWidget

from daq_app.foil import output
from daq_app.foil.analysis import FoilResult
from daq_app.gui.foil.field_plot import FieldPlot
from daq_app.gui.kit.layouts import column, fill, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.table import TextTable
from daq_app.physics.adjustment import OUTLIER_SIGMAS
from daq_app.physics.trefftz import Array

_CURVE_POINTS = 300  # enough for a smooth curve; wide pens are slow with more


class FoilPlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.temperature = Plot("x (mm)", "Contact T ± σ (°C)", legend="above", legend_columns=3)
        self.h = Plot("x (mm)", "h ± σ (W/(m² K))", legend="above", legend_columns=3)
        self.flux = Plot("x (mm)", "Heat flux ± σ (kW/m²)", legend=False)
        self.corrections = Plot("x (mm)", "ε (K); dashed: ± 3 σ", legend=False)
        self.field = FieldPlot()
        self.table = TextTable(output.POINT_HEADERS)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.field, "Field in glass and foil")
        self.tabs.addTab(self.flux, "Heat flux")
        self.tabs.addTab(self.corrections, "3 σ test")
        self.tabs.addTab(self.table, "Points")
        fill(self, column((row(self.temperature, self.h), 6), (self.tabs, 5)))

    def overlay(self, results: Sequence[FoilResult]) -> None:
        for plot in (self.temperature, self.h, self.flux, self.corrections, self.field):
            plot.clear()
        self.table.set_rows([])
        for series, result in enumerate(results):
            adjustment, solution = result.adjustment, result.solution
            x = 1000 * adjustment.x
            self.temperature.points(x, adjustment.measured, series, result.name, hollow=True).setSymbolSize(5)
            self.temperature.error_bars(x, adjustment.measured, adjustment.sigma, series)
            self._ring_outliers(self.temperature, result, adjustment.measured, series)
            fine = np.linspace(adjustment.x.min(), adjustment.x.max(), _CURVE_POINTS)
            _curve(self.temperature, 1000 * fine, adjustment.at(fine), adjustment.sigma_at(fine), series)
            _curve(self.h, x, solution.h.values, solution.h.sigma, series, result.name)
            flux = solution.heat_flux
            _curve(self.flux, x, flux.values / 1000, flux.sigma / 1000, series)

    def detail(self, result: FoilResult, series: int) -> None:
        self.field.show_field(result.solution.field)
        self.table.set_rows(output.point_rows(result))
        adjustment, plot = result.adjustment, self.corrections
        order = np.argsort(adjustment.x)
        x, limit = 1000 * adjustment.x[order], OUTLIER_SIGMAS * adjustment.sigma[order]
        plot.clear()
        plot.guide(0)
        plot.points(x, adjustment.corrections[order], series)
        plot.line(x, limit, series, dash=1, width=1)
        plot.line(x, -limit, series, dash=1, width=1)
        self._ring_outliers(plot, result, adjustment.corrections, series)

    @staticmethod
    def _ring_outliers(plot: Plot, result: FoilResult, values: Array, series: int) -> None:
        if at := result.outliers:
            plot.points(1000 * result.adjustment.x[at], values[at], series, hollow=True).setSymbolSize(18)


def _curve(plot: Plot, x: Array, y: Array, sigma: Array, series: int, name: str = "") -> None:
    order = np.argsort(x)[np.linspace(0, len(x) - 1, min(len(x), _CURVE_POINTS)).round().astype(int)]
    x, y, sigma = x[order], y[order], sigma[order]
    # A band is drawn for each unbroken stretch, so that none bridges points without a value.
    for stretch in np.split(np.arange(len(x)), np.flatnonzero(np.diff(np.isfinite(y))) + 1):
        if np.isfinite(y[stretch[0]]):
            plot.band(x[stretch], (y - sigma)[stretch], (y + sigma)[stretch], series)
    plot.line(x, y, series, name, dash=series)
