"""Profiles on screen. Serves a traverse, its replay and an opened table."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from daq_app.gui.hotwire.result_view import ResultView
from daq_app.gui.kit.labels import BigNumber
from daq_app.gui.kit.layouts import Item, column, row
from daq_app.gui.kit.plot import Plot
from daq_app.hotwire.profile import figures
from daq_app.hotwire.profile.reduction import Station
from daq_app.hotwire.profile.results import station_cells
from daq_app.presentation.views import MainResult

IN_THE_BIG_NUMBER = ("θ ± U95 (mm)", "Cd ± U95")


class ProfileView(ResultView):
    def __init__(self, below: Sequence[Item], trace: QWidget | None = None) -> None:
        self.mean_plot = Plot(legend="above", legend_columns=4, awaits="The mean velocity at each position")
        self.scaled_plot = Plot(legend="bottom right", awaits="From the fourth point on, the scaled profile")
        self.turbulence_plot = Plot(legend=False, awaits="The turbulence")
        plots = row(
            (column((self.mean_plot, 3), (self.turbulence_plot, 2)), 1),
            (column((self.scaled_plot, 3), *([(trace, 2)] if trace else [])), 1),
        )
        super().__init__(BigNumber(size=27), plots, below, width=450)

    def show_stations(self, stations: Sequence[Station]) -> None:
        self.mean_plot.draw(figures.mean_figure(stations))
        self.scaled_plot.draw(figures.scaled_figure(stations))
        self.turbulence_plot.draw(figures.turbulence_figure(stations))

    def show_main(self, main: MainResult, station: Station | None) -> None:
        self.big.show_result(main)
        parts = []
        for heading, text in station_cells(station).items() if station and main.value else ():
            name, _, unit = heading.removesuffix(")").partition(" (")
            if heading not in IN_THE_BIG_NUMBER and text[-1].isdigit():
                parts.append(f"{name} = {text} {unit}".strip().replace(" ", "\N{NO-BREAK SPACE}"))
        self.details.setText(",  ".join(parts))
