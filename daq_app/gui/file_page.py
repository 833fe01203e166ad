"""A page that runs a job on a file, off the window's thread, whenever an input changes."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from daq_app.gui.importing.columns_button import ColumnsButton
from daq_app.gui.importing.wording import for_the_window
from daq_app.gui.kit.fields import TABLE_FILES, FileField, button, choose_folder
from daq_app.gui.kit.labels import Notice, SimulatedBadge
from daq_app.gui.kit.layouts import panel, row
from daq_app.gui.kit.progress import WorkBar
from daq_app.gui.kit.tasks import refusals_to
from daq_app.gui.option_fields import OptionFields
from daq_app.jobs.job import TableJob
from daq_app.tables import Column
from daq_app.tables.options import Progress


class FilePage(QWidget):
    def __init__(self, name: str, hint: str, columns: Sequence[Column], job: type[TableJob]) -> None:
        """The job's fields that the page does not lay out keep their defaults."""
        super().__init__()
        self.file, self.wanted, self._job = FileField(name, TABLE_FILES, hint), columns, job
        self.fields = OptionFields(job)
        self.columns = ColumnsButton(self.file, lambda: self.wanted)
        self._source_row = row((self.file, 1), self.columns)
        self.source = panel(self._source_row)
        self.source.setFocusProxy(self.file)
        self.badge, self.notice = SimulatedBadge(), Notice(self.reworded)
        self.badge.hide()
        self._bar = WorkBar(self._refuse)
        self.background, self.messages = self._bar.background, row((self.notice, 1), self._bar)
        for signal in (self.file.changed, self.columns.changed, self.fields.changed):
            signal.connect(self.reload)

    def offer_example(self, opening: Callable[[], None]) -> None:
        self.example_button = button("Example", opening)
        self._source_row.addWidget(self.example_button)

    def offer_folder(self, title: str) -> None:
        def choose() -> None:
            if folder := choose_folder(self, title, Path()):
                self.file.set_path(folder)

        self.folder_button = button("Folder…", choose)
        self.folder_button.setToolTip(title)
        self._source_row.addWidget(self.folder_button)

    def reload(self) -> None:
        if path := self.file.path():
            self.notice.info(f"Reading {path.name}…")
            with refusals_to(self._refuse):
                job = self._job(**self.given()).read_as(self.columns.options())
                self._bar.run(self.work(job, path), self._show)

    def given(self) -> dict[str, Any]:
        return self.fields.given()

    def work(self, job: Any, path: Path) -> Callable[[Progress], Any]:
        return lambda progress: job.run(path, progress).found

    def show_result(self, result: Any | None) -> None:
        """None: the inputs are wrong, and an earlier result must go."""
        raise NotImplementedError

    def _show(self, result: Any) -> None:
        self.notice.dismiss()
        self.show_result(result)

    def _refuse(self, message: str) -> None:
        self._bar.cancel()
        self.show_result(None)
        self.notice.error(message)

    def reworded(self, message: str) -> str:
        return self.fields.reworded(for_the_window(message, self.file.path() or Path()))
