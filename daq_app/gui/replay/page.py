"""A session played through its own live screen."""

import math
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from daq_app.gui.kit.fields import button
from daq_app.gui.kit.labels import Notice
from daq_app.gui.kit.layouts import column
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.trace import TracePlot
from daq_app.gui.replay.compare_tab import CompareTab
from daq_app.gui.replay.points_tab import PointsTab
from daq_app.gui.replay.timeline import Timeline
from daq_app.gui.screen import FRAME_MS, Screen, make_screen
from daq_app.gui.session_actions import SessionActions
from daq_app.gui.share import ShareButton
from daq_app.gui.status_panel import StatusPanel
from daq_app.presentation.notation import show_duration
from daq_app.sessions.event_text import describe_event
from daq_app.sessions.subjects import with_subject
from daq_app.studies.comparison import Comparison


class ReplayPage(QWidget):
    resume_wanted = Signal(object)

    def __init__(self, comparison: Comparison, speed: float | None = None) -> None:
        super().__init__()
        self.replay = comparison.shown
        session = self.replay.session
        self.notice, self.mark = Notice(), Notice()  # the mark says what is shown, and no message replaces it
        self.timeline = Timeline(self.replay)
        self.compare = CompareTab(comparison)
        self.compare.changed.connect(self._adopt_analysis)
        self.reworded = self.compare.fields.reworded  # a warning's remedy is one of those fields
        self.points = PointsTab(self.replay)
        self.points.exclusion_wanted.connect(self.compare.try_exclusion)
        self.screen_widget = self._make_screen()
        self.events = TextTable(["Time", "Event", "Details"])
        self.events.activated.connect(lambda index: self._go_to_event(index.row()))
        self.tabs = QTabWidget(documentMode=True, tabPosition=QTabWidget.TabPosition.South)
        self.tabs.addTab(self.screen_widget, "Replay")
        self.tabs.addTab(self.compare, "Analyse again and compare")
        self.tabs.addTab(self.events, "Events")
        self.tabs.addTab(self.points, f"Each {self.points.word}")
        self.tabs.setTabVisible(1, not session.damage)
        self.tabs.setTabVisible(3, bool(self.points.points))
        self.tabs.currentChanged.connect(self._list_events)

        self.resume_button = button("Resume the r&un", lambda: self.resume_wanted.emit(session.path))
        self.actions_box = SessionActions(
            session.path,
            lambda: self.replay,
            self.notice,
            lambda: self.compare.comparison.overlays,
            kind=comparison.shown.experiment.kind,
        )
        title = with_subject(
            f"Replay: {session.header.title or self.replay.experiment.title}", self.replay.experiment.setup
        )
        self.share_button = ShareButton(session.path)
        controls = [self.resume_button, self.share_button, self.actions_box]
        self.status = StatusPanel(title, session.header.simulated, controls)
        layout = column(self.status, self.mark, self.notice, (self.tabs, 1), self.timeline)
        layout.setSpacing(4)
        self.setLayout(layout)
        self.resume_button.setVisible(not session.complete and bool(session.header.bench))
        self._say_what_is_shown()

        if speed is None or math.isinf(speed):
            self.timeline.seek(self.replay.duration_s)
        else:
            self.timeline.set_speed(speed)
            self.timeline.play(True)
        self._timer = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.refresh)
        self._timer.start()
        self.refresh()

    def refresh(self) -> None:
        self.timeline.tick()
        time_s = self.timeline.time_s
        snapshot = self.replay.at(time_s)
        self.status.show_status(snapshot.status, time_s)
        self.screen_widget.show_snapshot(snapshot, time_s)

    def _adopt_analysis(self) -> None:
        if self.compare.comparison.shown is self.replay:
            return
        self.replay = self.timeline.replay = self.compare.comparison.shown
        self.points.show_replay(self.replay)
        old, self.screen_widget, shown = self.screen_widget, self._make_screen(), self.tabs.currentIndex()
        self.tabs.removeTab(0)
        self.tabs.insertTab(0, self.screen_widget, "Replay")
        self.tabs.setCurrentIndex(shown)
        old.deleteLater()
        self.events.set_rows([])
        self._say_what_is_shown()
        self.refresh()

    def _make_screen(self) -> Screen[Any]:
        screen = make_screen(self.replay.experiment, self.replay.session.history, None)
        screen.exclusion_wanted.connect(self.compare.try_exclusion)
        if (table := screen.point_table) is not None:
            table.itemSelectionChanged.connect(partial(self._show_point, table, screen.trace))
        return screen

    def _show_point(self, table: TextTable, trace: TracePlot) -> None:
        if (index := table.selected_row()) is None:
            trace.follow(True)
        else:
            trace.show_span(self.points.points[index].start_s, self.points.points[index].end_s)
            self.points.table.selectRow(index)

    def _say_what_is_shown(self) -> None:
        replay = self.replay
        said = {"incomplete": "This session is incomplete: its run was interrupted, or is still going on."}
        warnings = [said.get(warning.code, warning.message) for warning in replay.warnings]
        if replay.trial:
            warnings.insert(
                0,
                f"Analysed again, with {replay.trial.describe()}. The screen, the report and exports show "
                "this, "
                "but it is not stored until you press Keep.",
            )
        if replay.recording.amended and not replay.amendments:
            warnings.insert(0, "Shown as recorded: the session's amendments are not applied.")
        self.mark.say("warning", warnings)

    def _list_events(self) -> None:
        if self.tabs.currentWidget() is self.events and not self.events.rows:
            events = self.replay.events
            self.events.set_rows(
                [show_duration(e.time_s), e.kind.replace("_", " "), describe_event(e)] for e in events
            )

    def _go_to_event(self, index: int) -> None:
        self.timeline.play(False)
        self.timeline.seek(self.replay.events[index].time_s)
        self.tabs.setCurrentIndex(0)
