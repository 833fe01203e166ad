"""A queue at work: its newest run as that is shown alone, or else its list."""

from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QTabWidget, QWidget

from daq_app.acquisition.run import Run
from daq_app.gui.kit import theme
from daq_app.gui.kit.fields import button, paint_button
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, panel, row
from daq_app.gui.kit.tasks import Background
from daq_app.gui.queues.editor import QueueEditor
from daq_app.gui.run_page import AnswerBox, RunPage
from daq_app.gui.share import ShareButton
from daq_app.gui.status_panel import StatusPanel
from daq_app.queues.entries import Entry
from daq_app.queues.results import outlook, queue_table
from daq_app.queues.running import QueueRun

REFRESH_MS = 100


class QueueRunPage(QWidget):
    ended = Signal()
    session_made, queue_opened = Signal(object), Signal(object)

    def __init__(self, queue: QueueRun) -> None:
        super().__init__()
        self.queue, self.notice, self.outlook = queue, Notice(), Label(wrap=True)
        self.background = Background(self, self.notice.error)
        self.editor = QueueEditor(self._change)
        self.editor.table.doubleClicked.connect(lambda index: self._replay(index.row()))
        self.skip_button = button("S&kip this entry", queue.skip)
        self.stop_button = button("■ Stop the queue", queue.interrupt)
        self.stop_button.setShortcut(QKeySequence(Qt.Key.Key_Escape))
        paint_button(self.stop_button, theme.STOP)
        self.share_button = ShareButton(queue.folder)
        self.answer = AnswerBox(self.notice)
        self.status = StatusPanel("Queue", queue.bench.simulated, [], self.answer)
        self.status.clock.hide()
        self.resume_button = button("Resume the &queue", self._resume, primary=True)
        self.resume_button.hide()
        self.tabs = QTabWidget()
        foot = row((self.outlook, 1), self.resume_button)
        self.tabs.addTab(panel(column(self.status, (self.editor, 1), foot, self.notice), 8), "Queue")
        self.tabs.setCornerWidget(panel(row(self.share_button, self.skip_button, self.stop_button)))
        self.setLayout(layout := column(self.tabs))
        layout.setContentsMargins(0, 4, 4, 0)
        self.run_page: RunPage | None = None
        self._run: Run[Any] | None = None
        self._listed: object = None
        self._timer = QTimer(self, interval=REFRESH_MS)
        self._timer.timeout.connect(self.refresh)

    def start(self) -> None:
        self.queue.start()
        self._timer.start()

    def refresh(self) -> None:
        queue, active = self.queue, self.queue.active
        live, run = queue.live, queue.run
        if live and not (self.run_page and self.run_page.live is live):
            self._show_run(RunPage(live, in_queue=True))
        is_between = not (live and live.run is run)
        if run:
            self.answer.show_prompts(run.prompter, run.recorder.snapshot.status.prompts if is_between else ())
            if is_between and run is not self._run:
                self.tabs.setCurrentIndex(0)
            self._run = run
        self.status.show_status(queue.snapshot.status, 0.0)
        if (listed := [(id(item), item.status) for item in queue.items]) != self._listed:
            self._listed = listed
            self.editor.show_entries(
                [item.entry for item in queue.items], queue_table(queue.items), queue.begun
            )
            self.outlook.setText(outlook(queue.items))
        if not active:
            self._show_end()

    def _show_run(self, page: RunPage) -> None:
        is_editing = self.tabs.currentIndex() == 0 and self.editor.table.selected_row() is not None
        if self.run_page:
            self.tabs.removeTab(1)
            self.run_page.deleteLater()
        self.run_page = page
        self.tabs.addTab(page, page.live.path.stem)
        page.follow()
        if not is_editing:
            self.tabs.setCurrentIndex(1)

    def _show_end(self) -> None:
        self._timer.stop()
        self.tabs.setCurrentIndex(0)
        for each in (self.skip_button, self.stop_button, self.editor.add_button):
            each.setEnabled(False)
        self.editor.show_entries(self.editor.entries, queue_table(self.queue.items), len(self.editor.entries))
        self.outlook.setText(f"The sessions are in {self.queue.folder}. Double-click one to open it.")
        self.resume_button.setVisible(self.queue.snapshot.status.phase != "finished")
        QApplication.alert(self.window())
        self.ended.emit()

    def _resume(self) -> None:
        def opened(before: QueueRun = self.queue) -> QueueRun:
            queue = QueueRun([item.entry for item in before.items], before.options, before.folder, True, True)
            queue.open()
            return queue

        self.background.run(opened, self.queue_opened.emit)

    def _change(self, entries: list[Entry]) -> None:
        begun = self.editor.begun
        self.notice.dismiss()
        self.background.run(lambda: self.queue.replace_waiting(begun, entries[begun:]), lambda _: None)

    def _replay(self, place: int) -> None:
        session = self.queue.items[place].session
        if session and session.exists() and not self.queue.active:
            self.session_made.emit(session)
