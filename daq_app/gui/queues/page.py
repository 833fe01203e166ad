"""The page on which a queue is put together, checked and started."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from daq_app.bench.draft import write_whole
from daq_app.gui.kit.fields import button, choose_file, choose_folder, choose_new_file
from daq_app.gui.kit.labels import Heading, Label, Notice
from daq_app.gui.kit.layouts import column, fill, form, row
from daq_app.gui.kit.tasks import Background, refusals_to
from daq_app.gui.option_fields import OptionFields
from daq_app.gui.queues.editor import QueueEditor
from daq_app.gui.queues.kept import keep_entries, kept_entries
from daq_app.gui.remembered import last_bench
from daq_app.plans.options import RunOptions
from daq_app.plans.plan import Plan
from daq_app.queues.entries import Entry, queue_text, read_queue
from daq_app.queues.results import outlook, queue_table
from daq_app.queues.running import QueueRun
from daq_app.queues.state import COPY
from daq_app.system.folders import sessions_folder

FILES = "Queues (*.toml);;All files (*)"
INTRODUCTION = (
    "The entries run one after the other on one bench, each run into a session of its own. "
    "Add them here, or with “Add to queue” on any run's page."
)


class QueuePage(QWidget):
    queue_opened = Signal(object)  # a QueueRun that has not started

    def __init__(self) -> None:
        super().__init__()
        self.editor, self.notice, self.outlook = QueueEditor(self.set_entries), Notice(), Label(wrap=True)
        self.background = Background(self, self._refuse)
        self.options = OptionFields(RunOptions, "bench", "speed")
        self.speed_box = self.options["speed"]
        self.folder_field = QLineEdit(f"queue_{datetime.now():%Y-%m-%d_%H%M}")
        self.folder_field.setToolTip(f"A new folder in {sessions_folder()}, or a whole path")
        self.start_button = button("&Start the queue", self._start, primary=True)
        files = row(
            button("&Open…", self._choose_file),
            button("Sa&ve…", self._save),
            button("Clear", lambda: self.set_entries([])),
            button("Resume a &queue…", self._choose_folder),
            None,
            self.start_button,
        )
        fields = form(
            *self.options.rows("bench"), ("&Folder", self.folder_field), *self.options.rows("speed")
        )
        top = Heading("Queue of runs"), Label(INTRODUCTION, wrap=True)
        fill(self, column(*top, (self.editor, 1), self.outlook, self.notice, fields, files), 12)
        entries = []
        with refusals_to(self.notice.error):
            entries = kept_entries()
        kinds = [entry.task.bench_kind for entry in entries if isinstance(entry.task, Plan)]
        self.options["bench"].set_path(last_bench(kinds[0]) if kinds else None)
        self.options.changed.connect(self._check)
        self._show(entries)

    def set_entries(self, entries: list[Entry]) -> None:
        keep_entries(entries)
        self.notice.dismiss()
        self._show(entries)

    def open_file(self, path: Path) -> None:
        with refusals_to(self.notice.error):
            self.set_entries(read_queue(path))

    def resume(self, folder: Path) -> None:
        self._open(lambda: read_queue(folder / COPY), folder, resume=True)

    def _show(self, entries: list[Entry]) -> None:
        self.editor.show_entries(entries)
        self._check()

    def _queue(
        self, entries: list[Entry], options: dict[str, Any], folder: Path, resume: bool = False
    ) -> QueueRun:
        return QueueRun(entries, RunOptions(**options), folder, resume, in_window=True)

    @property
    def _folder(self) -> Path:
        return sessions_folder() / (self.folder_field.text().strip() or "queue")

    def _check(self) -> None:
        """As a dry run does."""
        entries, options, folder = self.editor.entries, self.options.given(), self._folder
        self.outlook.setText("Checking…" if entries else "The queue is empty.")
        self.start_button.setEnabled(bool(entries))
        self.background.cancel()
        if entries:
            self.background.run(lambda: self._queue(entries, options, folder), self._show_checked)

    def _show_checked(self, queue: QueueRun) -> None:
        self.editor.show_entries(self.editor.entries, queue_table(queue.items))
        self.outlook.setText(outlook(queue.items))
        self.notice.warn(queue.warnings())

    def _start(self) -> None:
        entries = self.editor.entries
        self._open(lambda: entries, self._folder, resume=False)

    def _open(self, entries: Callable[[], list[Entry]], folder: Path, resume: bool) -> None:
        def opened() -> QueueRun:
            queue = self._queue(entries(), options, folder, resume)
            queue.open()
            return queue

        options = self.options.given()
        self.start_button.setEnabled(False)
        self.notice.info("Opening the bench…")
        self.background.run(opened, self.queue_opened.emit)

    def _refuse(self, message: str) -> None:
        self.outlook.setText("")
        self.notice.error(message.replace(" with --out", "").replace("Add --resume", "Use “Resume a queue”"))
        self.start_button.setEnabled(bool(self.editor.entries))

    def _choose_file(self) -> None:
        if path := choose_file(self, "Open a queue", FILES):
            self.open_file(path)

    def _choose_folder(self) -> None:
        if folder := choose_folder(self, "The queue's folder", sessions_folder()):
            self.resume(folder)

    def _save(self) -> None:
        if self.editor.entries and (path := choose_new_file(self, "Save the queue", FILES, "queue.toml")):
            with refusals_to(self.notice.error):
                write_whole(path, queue_text(self.editor.entries))
                self.notice.info(f"Saved as {path}.")
