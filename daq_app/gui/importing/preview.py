"""Shows how a file was understood, and lets the user correct that."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from daq_app.gui.importing.column_grid import LEFT_OUT, ColumnGrid
from daq_app.gui.importing.format_bar import FormatBar
from daq_app.gui.importing.wording import for_the_window
from daq_app.gui.kit.labels import Notice
from daq_app.gui.kit.layouts import column, fill
from daq_app.gui.kit.tasks import Background
from daq_app.problems import InputError, LabWarning
from daq_app.tables import Column, ReadOptions
from daq_app.tables.meanings.logs import Log
from daq_app.tables.meanings.preview import Preview, Use, preview
from daq_app.tables.meanings.selection import TIME

CheckLog = Callable[[Log], list[LabWarning]]


class TablePreview(QWidget):
    readable = Signal(bool)

    def __init__(
        self, path: Path, wanted: Sequence[Column], options: ReadOptions, check_log: CheckLog | None = None
    ) -> None:
        """With `check_log` the file is a log, all of whose channels are read. Columns go by their numbers."""
        super().__init__()
        self.path, self.options = path, options
        self.warnings: list[LabWarning] = []
        self._wanted, self._check_log = wanted, check_log
        self.format = FormatBar(options, bool(check_log) or any(each.name == TIME for each in wanted))
        self.grid = ColumnGrid(free_names=bool(check_log))
        self.notice = Notice(lambda message: for_the_window(message, path))
        self.background = Background(self, self.notice.error)
        self.format.changed.connect(self.refresh)
        self.format.rearranged.connect(self._start_afresh)
        self.grid.use_chosen.connect(self._use)
        self.grid.unit_chosen.connect(self._set_unit)
        fill(self, column(self.format, (self.grid, 1), self.notice))
        self.refresh()

    def ask_for(self, wanted: Sequence[Column], check_log: CheckLog) -> None:
        self._wanted, self._check_log = wanted, check_log
        self.refresh()

    def refresh(self) -> None:
        try:
            self.options = self.format.applied_to(self.options)
        except InputError as error:
            self.notice.error(error)
            self.readable.emit(False)
            return
        if not self.grid.columnCount():
            self.notice.info(f"Reading {self.path.name}…")
        arguments = self.path, self.options, self._wanted, self._check_log
        self.background.run(lambda: preview(*arguments), self._show)

    def _show(self, shown: Preview) -> None:
        self.warnings = shown.warnings
        if shown.table:
            self.format.show_found(shown.table)
        self.grid.show_table(shown.table, self._wanted, self._chosen_uses(shown) | shown.uses)
        if shown.problem:
            self.notice.error(shown.problem)
        else:
            self.notice.warn(shown.warnings)
        self.readable.emit(shown.problem is None)

    def _chosen_uses(self, shown: Preview) -> dict[int, Use]:
        """The user's choices stay in view even while they cannot be followed."""
        fields = {str(field.index + 1): field for field in shown.table.fields} if shown.table else {}
        return {
            fields[number].index: Use(name, self.options.units.get(number, fields[number].unit), "")
            for name, number in self.options.columns.items()
            if number in fields
        }

    def _start_afresh(self) -> None:
        self._change(columns={}, units={}, skip=())

    def _use(self, index: int, name: str) -> None:
        number, options = str(index + 1), self.options
        columns = {other: place for other, place in options.columns.items() if place != number}
        skip = tuple(place for place in options.skip if place != number)
        if name == LEFT_OUT:
            self._change(columns=columns, skip=(*skip, number))
        else:
            self._change(columns=columns | {name: number}, skip=skip)

    def _set_unit(self, index: int, unit: str) -> None:
        self._change(units={**self.options.units, str(index + 1): unit})

    def _change(self, **changes: object) -> None:
        self.options = replace(self.options, **changes)  # type: ignore[arg-type]
        self.refresh()
