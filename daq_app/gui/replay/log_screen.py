"""The screen of an imported log that belongs to no rig: its channels, by unit."""

import math
from collections import Counter

import numpy as np

from daq_app.acquisition.analysis import Snapshot
from daq_app.gui.kit.fields import ChoiceBox
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.sizing import SidePanel
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.trace import TracePlot
from daq_app.gui.screen import Screen
from daq_app.presentation.notation import show

MOST_CURVES = 12
ROWS_BACK = 200  # in which a channel's last reading is looked for


class LogScreen(Screen[None]):
    def build(self) -> None:
        units = Counter(channel.unit for channel in self.history.channels.values()).most_common()
        self.unit_box = ChoiceBox("Unit", {unit: unit or "no unit" for unit, _ in units}, self._choose_unit)
        self.table = TextTable(["Channel", "Value"])
        self.trace = TracePlot(self.history, {}, "", legend="above", legend_columns=6)
        self.table.itemSelectionChanged.connect(self._choose_curves)
        hint = Label(
            f"Select channels to plot them; otherwise the first {MOST_CURVES} show.", wrap=True, muted=True
        )
        left = SidePanel(column(form(("Channels in", self.unit_box)), (self.table, 1), hint), 300)
        self.setLayout(row(left, (self.trace, 1)))
        self._choose_unit()

    def show_frame(self, snapshot: Snapshot[None], time_s: float) -> None:
        self.trace.show_time(time_s)
        rows = [[name, self._reading(name, time_s)] for name in self._channels]
        if rows != self.table.rows:
            self.table.set_rows(rows)

    def _reading(self, name: str, time_s: float) -> str:
        """A slow channel is blank in most rows, so its last reading shows, with its age."""
        sample = self.history.latest(name, time_s)
        if (
            sample
            and math.isnan(sample[1])
            and (before_s := self.history.neighbour_s(sample[0], False)) is not None
        ):
            times, values = self.history.window(
                name, sample[0] - ROWS_BACK * (sample[0] - before_s), sample[0]
            )
            for last in np.flatnonzero(np.isfinite(values))[-1:]:
                return f"{show(values[last], '.6g')} ({show(time_s - times[last], '.3g')} s ago)"
        return show(sample and sample[1], ".6g")

    def _choose_unit(self) -> None:
        unit = self.unit_box.value()
        self._channels = [name for name, channel in self.history.channels.items() if channel.unit == unit]
        self.table.clearSelection()
        self.trace.set_labels("Time (s)", f"Reading ({self.unit_box.currentText()})")
        self._choose_curves()

    def _choose_curves(self) -> None:
        selected = sorted(index.row() for index in self.table.selectionModel().selectedRows())
        names = [self._channels[index] for index in selected] or self._channels[:MOST_CURVES]
        self.trace.set_channels({name: name for name in names})
