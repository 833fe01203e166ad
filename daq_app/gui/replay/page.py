"""A session played through its own live screen."""

import math

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from daq_app.gui.kit.fields import button
from daq_app.gui.kit.labels import Notice
from daq_app.gui.kit.layouts import column
from daq_app.gui.kit.table import TextTable
from daq_app.gui.replay.compare_tab import CompareTab
from daq_app.gui.replay.timeline import Timeline
from daq_app.gui.screen import FRAME_MS, make_screen
from daq_app.gui.session_actions import SessionActions
from daq_app.gui.share import ShareButton
from daq_app.gui.status_panel import StatusPanel
from daq_app.presentation.notation import show_duration
from daq_app.sessions.comparison import Comparison
from daq_app.sessions.event_text import describe_event


class ReplayPage(QWidget):
    resume_wanted = Signal(object)

    def __init__(self, comparison: Comparison, speed: float | None = None) -> None:
        super().__init__()
        self.replay = comparison.shown
        session = self.replay.session
        self.notice = Notice()
        self.timeline = Timeline(self.replay)
        self.compare = CompareTab(comparison)
        self.compare.changed.connect(self._adopt_analysis)
        self.screen_widget = make_screen(self.replay.experiment, session.history, None)
        self.events = TextTable(["Time", "Event", "Details"])
        self.events.activated.connect(lambda index: self._go_to_event(index.row()))
        self.tabs = QTabWidget(documentMode=True, tabPosition=QTabWidget.TabPosition.South)
        self.tabs.addTab(self.screen_widget, "Replay")
        self.tabs.addTab(self.compare, "Analyse again and compare")
        self.tabs.addTab(self.events, "Events")
        self.tabs.setTabVisible(1, comparison.table() is not None)
        self.tabs.currentChanged.connect(self._list_events)

        self.resume_button = button("Resume the r&un", lambda: self.resume_wanted.emit(session.path))
        self.actions_box = SessionActions(session.path, lambda: self.replay, self.notice)
        title = f"Replay: {self.replay.experiment.title}"
        self.share_button = ShareButton(session.path)
        controls = [self.resume_button, self.share_button, self.actions_box]
        self.status = StatusPanel(title, session.header.simulated, controls)
        layout = column(self.status, self.notice, (self.tabs, 1), self.timeline)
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
        old, self.screen_widget = (
            self.screen_widget,
            make_screen(self.replay.experiment, self.replay.session.history, None),
        )
        self.tabs.removeTab(0)
        self.tabs.insertTab(0, self.screen_widget, "Replay")
        old.deleteLater()
        self.events.set_rows([])
        self._say_what_is_shown()

    def _say_what_is_shown(self) -> None:
        said = {"incomplete": "This session is incomplete: its run was interrupted, or is still going on."}
        warnings = [said.get(caution.code, caution.message) for caution in self.replay.cautions]
        if self.compare.comparison.is_corrected:
            warnings.append("The screen and the report now show the new analysis, not the recorded one.")
        self.notice.say("caution", warnings)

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
