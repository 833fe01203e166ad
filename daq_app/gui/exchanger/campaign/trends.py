"""The rig's channels against time, a chosen group at a time."""

from PySide6.QtWidgets import QWidget

from daq_app.acquisition.history import History
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, HEATER_POWER, Rig, spoken
from daq_app.gui.kit.fields import ChoiceBox
from daq_app.gui.kit.layouts import column, fill, row
from daq_app.gui.kit.trace import TracePlot

SPANS_S = {"Last 20 min": 1200.0, "Last 2 h": 7200.0, "Last 24 h": 86400.0, "Whole run": None}


class Trends(QWidget):
    def __init__(self, rig: Rig, history: History) -> None:
        super().__init__()
        # A plot colours its first curve blue and its second red.
        groups = {
            "End temperatures": ("cold_in", "hot_in", "cold_out", "hot_out"),
            "Wall": tuple(rig.wall_positions),
            "Flows": tuple(name for name in FLOW_CHANNELS[::-1] if name not in rig.constant_flows),
            "Heater power": (HEATER_POWER,),
            **{spoken(name).capitalize(): (name,) for name in END_CHANNELS},
        }
        self._rig = rig
        self._groups = {title: channels for title, channels in groups.items() if channels}
        self.plot = TracePlot(history, {}, "", legend="above", legend_columns=2)
        self.group_box = ChoiceBox("Trend", list(self._groups), self._choose)
        self.span_box = ChoiceBox("Span", list(SPANS_S), self._choose)
        fill(self, column(row(self.group_box, self.span_box, None), (self.plot, 1)))
        self._choose()

    def _choose(self) -> None:
        channels = self._groups[self.group_box.currentText()]
        self.plot.set_channels({name: spoken(name).capitalize() for name in channels})
        axes = dict.fromkeys(FLOW_CHANNELS, f"Flow ({self._rig.flow_unit})") | {HEATER_POWER: "Power (W)"}
        self.plot.set_scale(1 / self._rig.shown_flow.l_h if channels[0] in FLOW_CHANNELS else 1.0)
        self.plot.set_labels("Time (s)", axes.get(channels[0], "Temperature (°C)"))
        self.plot.span_s = SPANS_S[self.span_box.currentText()]
        self.plot.follow(True)
