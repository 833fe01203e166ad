"""Pages that take their data from a file, and the tabs that set one beside a page for the bench."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QLayout, QTabWidget, QWidget

from daq_app.acquisition.analysis import Snapshot
from daq_app.acquisition.status import RunStatus
from daq_app.gui.file_page import FilePage
from daq_app.gui.kit import fields
from daq_app.gui.kit.export import CsvExport
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, panel, row
from daq_app.gui.kit.tasks import Background
from daq_app.gui.screen import FRAME_MS, Screen, make_screen
from daq_app.gui.setup_page import SetupPage
from daq_app.hotwire.wire_logs import LogRecord
from daq_app.jobs.logs import LogJob
from daq_app.sessions.schema import SUFFIX
from daq_app.system.folders import sessions_folder
from daq_app.tables import Column
from daq_app.tables.options import Progress
from resources import resource_path


def example(name: str) -> Path:
    return resource_path("examples", "tunnel", name)


class BenchOrFileTabs(QTabWidget):
    opened = Signal(object)

    def __init__(self, on_bench: SetupPage, from_file: QWidget, file_title: str) -> None:
        super().__init__(documentMode=True)
        self.addTab(on_bench, "On the bench")
        self.addTab(from_file, file_title)
        on_bench.opened.connect(self.opened)


class LogPage(FilePage):
    """Shows a log on the screen of its kind of session, and saves it as one or as CSV."""

    def __init__(self, hint: str, columns: Sequence[Column], job: type[LogJob]) -> None:
        super().__init__("Log", hint, columns, job)
        self._export = job.write_csv
        self.record: LogRecord[Any] | None = None
        self.screen_widget: Screen[Any] | None = None
        self._snapshot: Snapshot[Any] | None = None
        self._hint = Label("The log's plots and results will appear here.", muted=True)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._holder = column(self._hint)
        self._saving = Background(self, self.notice.error)
        self.csv = CsvExport("converted.csv", self._write_csv, self.notice)
        self.save_button = fields.button("Save as a session…", self._save_session)
        self.outputs = panel(row(self.badge, None, self.csv, self.save_button))
        self.outputs.setEnabled(False)
        timer = QTimer(self, interval=FRAME_MS)  # the traces are drawn anew as they are zoomed
        timer.timeout.connect(self._refresh)
        timer.start()

    def arrange(self, inputs: QLayout, introduction: str) -> None:
        self.setLayout(column(inputs, self.messages, (panel(self._holder), 1), self.outputs))
        self.notice.info(introduction)

    def work(self, job: LogJob, path: Path) -> Callable[[Progress], Any]:
        def work(progress: Progress) -> tuple[LogRecord[Any], Any]:
            record, state = job.run(path, progress).found
            _ = record.history  # is slow for a long log, and so is made off the window's thread
            return record, state

        return work

    def show_result(self, result: tuple[LogRecord[Any], Any] | None) -> None:
        if self.screen_widget:
            self.screen_widget.hide()
            self.screen_widget.deleteLater()
        self.record = self.screen_widget = None
        self._hint.setHidden(bool(result))
        if result:
            self.record, self._snapshot = result[0], Snapshot(RunStatus("finished"), result[1])
            self.screen_widget = make_screen(self.record.experiment, self.record.history, None)
            self._holder.addWidget(self.screen_widget)
            self._refresh()
        self.outputs.setEnabled(self.record is not None)
        self.badge.setVisible(self.record is not None and self.record.simulated)

    def _refresh(self) -> None:
        if self.screen_widget and self.record and self._snapshot:
            self.screen_widget.show_snapshot(self._snapshot, self.record.history.end_s)

    def _write_csv(self, path: Path, decimal_comma: bool) -> None:
        assert self.record
        self._export(path, self.record, decimal_comma)

    def _save_session(self) -> None:
        record, log = self.record, self.file.path()
        assert record and log
        suggestion = sessions_folder() / f"{log.stem}{SUFFIX}"
        if chosen := fields.choose_new_file(self, "Save as a session", fields.SESSION_FILES, suggestion):
            # The dialog has asked about replacing the name that it was given, and about no other.
            path = chosen if chosen.suffix == SUFFIX else Path(f"{chosen}{SUFFIX}")
            self._saving.run(
                lambda: record.save(path, path == chosen), lambda _: self.notice.info(f"Saved {path}")
            )
