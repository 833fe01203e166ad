"""The screen of a traverse."""

from functools import partial

from daq_app.acquisition.analysis import Snapshot
from daq_app.acquisition.history import History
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
from daq_app.sessions.live import LiveRun

TRACE_SPAN_S = 10.0


class TraverseScreen(Screen[TraverseState]):
    def __init__(
        self, experiment: TraverseExperiment, history: History, live: LiveRun[TraverseState] | None
    ) -> None:
        super().__init__(experiment, history, live)
        self.trace = TracePlot(history, {VELOCITY.name: ""}, "U (m/s)", TRACE_SPAN_S)
        self.trace.breaks_at_holes = True
        self.point_table = TextTable()
        self.repeat_button = button("&Repeat point", lambda: self._send("repeat"))
        self.exclude_button = button("Ex&clude point", self._toggle_exclusion)
        self.signal_button = button("Show the signal", self._toggle_signal)
        self.signal_button.setToolTip("Heats the wire and runs the fan while you jog or set the zero.")
        self._is_showing = False
        self.jog_panel: JogPanel | None = None
        self.dwell = Label(wrap=True)
        below: list[Item] = [(self.point_table, 1), self.dwell]
        if live and (traverse := live.bench.traverse):
            below.append(row(self.repeat_button, self.exclude_button, self.signal_button))
            if not traverse.by_hand:
                self.jog_panel = JogPanel(partial(experiment.obey, live.run), traverse.reference_mm)
                below.append(self.jog_panel)
        else:
            below.append(self.exclude_button)
        self.view = ProfileView(below, self.trace)
        fill(self, column(self.view))
        self._station: Station | None = None

    def chooser(self) -> tuple[TextTable, TracePlot]:
        return self.point_table, self.trace

    def show_analysis(self, analysis: TraverseState) -> None:
        self._show_dwell(analysis)
        station, before = analysis.station, self._station
        if station is before:  # only the dwell has grown
            return
        self._station = station
        self.view.show_main(self.experiment.main_result(analysis), station)
        self.view.show_stations([station])
        self.view.tables.show_tables(self.experiment.tables(analysis))
        table = point_table(station)
        self.point_table.set_headers(table.headers)
        self.point_table.set_rows(
            table.rows, [i for i, p in enumerate(station.points) if p not in station.used]
        )
        if self.point_table.selected_row() is None:
            self.point_table.scrollToBottom()
        # While points are still to come, the profile's own doubts are premature.
        is_whole = set(analysis.planned_mm) >= set(self.experiment.plan.positions_mm)
        self.view.notice.warn(
            all_warnings([station] * is_whole, traverse_warnings(self.experiment.plan, analysis))
        )

    def show_frame(self, snapshot: Snapshot[TraverseState], time_s: float) -> None:
        self.trace.show_time(time_s)
        point, is_on = self._selected(), not snapshot.status.ended
        self.repeat_button.setEnabled(point is not None and is_on)
        self.exclude_button.setEnabled(point is not None)
        self.exclude_button.setText("In&clude point" if point and point.excluded else "Ex&clude point")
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
            self.experiment.obey(self.live.run, "signal", "off" * self._is_showing)

    def _selected(self) -> Point | None:
        index = self.point_table.selected_row()
        return None if index is None or self._station is None else self._station.points[index]

    def _toggle_exclusion(self) -> None:
        if point := self._selected():
            self.exclude(point.number, not point.excluded)

    def _send(self, command: str) -> None:
        if self.live and (point := self._selected()):
            self.experiment.obey(self.live.run, command, str(point.number))
