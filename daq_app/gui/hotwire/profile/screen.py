"""The screen of a traverse."""

from daq_app.acquisition.analysis import Snapshot
from daq_app.gui.hotwire.point_buttons import PointButtons
from daq_app.gui.hotwire.profile.jog_panel import JogPanel
from daq_app.gui.hotwire.profile.view import ProfileView
from daq_app.gui.kit.fields import button
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import Item, column, fill, row
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.trace import TracePlot
from daq_app.gui.screen import Screen
from daq_app.hotwire.profile.analyser import TraverseState, traverse_warnings
from daq_app.hotwire.profile.experiment import TraverseExperiment, may_jog
from daq_app.hotwire.profile.procedure import SHOWING
from daq_app.hotwire.profile.reduction import Point, Station
from daq_app.hotwire.profile.results import all_warnings, point_table
from daq_app.hotwire.velocity.analyser import VELOCITY
from daq_app.presentation.notation import show

TRACE_SPAN_S = 10.0


class TraverseScreen(Screen[TraverseState]):
    experiment: TraverseExperiment
    point_table: TextTable

    def build(self) -> None:
        self.trace = TracePlot(self.history, {VELOCITY.name: ""}, "U (m/s)", TRACE_SPAN_S)
        self.trace.breaks_at_holes = True
        self.point_table = TextTable()
        self.buttons = PointButtons(self._selected, self.send)
        self.signal_button = button("Show the signal", self._toggle_signal)
        self.signal_button.setToolTip("Heats the wire and runs the fan while you jog or set the zero.")
        self._is_showing = False
        self.jog_panel: JogPanel | None = None
        self.dwell = Label(wrap=True)
        below: list[Item] = [(self.point_table, 1), self.dwell]
        if self.live and (traverse := self.live.bench.traverse):
            below.append(row(self.buttons.repeat, self.buttons.exclude, self.signal_button))
            if not traverse.by_hand:
                self.jog_panel = JogPanel(self.send, traverse.reference_mm)
                below.append(self.jog_panel)
        else:
            below.append(self.buttons.exclude)
        self.view = ProfileView(below, self.trace)
        fill(self, column(self.view))
        self._station: Station | None = None

    def show_analysis(self, analysis: TraverseState) -> None:
        self._show_dwell(analysis)
        station, before = analysis.station, self._station
        if station is before:  # only the dwell has grown
            return
        self._station = station
        self.view.show_main(self.experiment.main_result(analysis), station)
        self.view.show_stations([station])
        self.view.tables.show_tables(self.experiment.tables(analysis))
        unused = [index for index, point in enumerate(station.points) if point not in station.used]
        self.point_table.show_table(point_table(station), unused)
        if self.point_table.selected_row() is None:
            self.point_table.scrollToBottom()
        # While points are still to come, the profile's own warnings are premature.
        is_whole = set(analysis.planned_mm) >= set(self.experiment.plan.positions_mm)
        self.view.notice.warn(
            all_warnings([station] * is_whole, traverse_warnings(self.experiment.plan, analysis))
        )

    def show_frame(self, snapshot: Snapshot[TraverseState], time_s: float) -> None:
        self.trace.show_time(time_s)
        is_on = not snapshot.status.ended
        self.buttons.follow(is_on)
        self._is_showing = snapshot.status.activity == SHOWING
        self.signal_button.setText("Wire off" if self._is_showing else "Show the signal")
        self.signal_button.setEnabled(is_on and self.live is not None and may_jog(self.live.run))
        if self.jog_panel and self.live:
            self.jog_panel.show_state(snapshot.analysis.position_mm, is_on and may_jog(self.live.run))

    def _show_dwell(self, analysis: TraverseState) -> None:
        plan, measured_s = self.experiment.plan, analysis.dwell.measured_s
        # The last dwell stays in the state after it has become a point.
        self.dwell.setVisible(measured_s > 0 and analysis.station is self._station)
        self.dwell.setText(
            f"This point: ± {show(analysis.dwell_percent, '.2g')} % after {measured_s:.0f} s. "
            f"It ends {'' if plan.is_dwell_fixed else f'at ± {plan.uncertainty_percent:g} %, or '}"
            f"after {plan.bench.duration_s:g} s."
        )

    def _toggle_signal(self) -> None:
        if self.live and may_jog(self.live.run):
            self.send("signal", "off" * self._is_showing)

    def _selected(self) -> Point | None:
        index = self.point_table.selected_row()
        return None if index is None or self._station is None else self._station.points[index]
