"""Each point or state of a session with its own samples."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from daq_app.gui.kit.fields import button
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.table import TextTable
from daq_app.reports.point_figures import point_figures
from daq_app.reports.points import TakenPoint, point_word, readings_sheet, readings_table, taken_points
from daq_app.sessions.replay import Replay


class PointsTab(QWidget):
    exclusion_wanted = Signal(int, bool)

    def __init__(self, replay: Replay[Any]) -> None:
        super().__init__()
        self.word = point_word(replay.experiment.kind)
        self.table, self.caption = TextTable(), Label(bold=True)
        self.plots = [Plot(legend="above", legend_columns=3) for _ in range(3)]
        self.exclude_button = button("Exclude", self._toggle)
        self.exclude_button.setVisible("exclude" in replay.experiment.corrections.model_fields)
        self.points: list[TakenPoint] = []
        self.table.itemSelectionChanged.connect(self._show_chosen)
        plots = row(*((plot, 1) for plot in self.plots))
        self.setLayout(column((self.table, 2), row((self.caption, 1), self.exclude_button), (plots, 3)))
        self.show_replay(replay)

    def show_replay(self, replay: Replay[Any]) -> None:
        self._replay, self.points = replay, taken_points(replay)
        table = readings_table(readings_sheet(self.word, self.points), "")
        self.table.show_table(table, [index for index, point in enumerate(self.points) if point.excluded])
        self._show_chosen()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        if self.table.selected_row() is None:
            self.table.selectRow(0)
        self._show_chosen()

    def _show_chosen(self) -> None:
        if (index := self.table.selected_row()) is None or not self.isVisible():
            return
        point, figures = self.points[index], point_figures(self._replay, self.points[index])
        self.caption.setText(
            f"{self.word.capitalize()} {index + 1}: its samples, from {point.start_s:.1f} to "
            f"{point.end_s:.1f} s"
        )
        self.exclude_button.setText(f"{'In' if point.excluded else 'Ex'}&clude this {self.word}")
        for place, plot in enumerate(self.plots):
            plot.setVisible(place < len(figures))
            if place < len(figures):
                plot.draw(figures[place])

    def _toggle(self) -> None:
        if (index := self.table.selected_row()) is not None:
            self.exclusion_wanted.emit(index + 1, not self.points[index].excluded)
