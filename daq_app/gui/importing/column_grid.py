"""The first rows of a file, below what each column is used as and its unit."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QTableWidget, QTableWidgetItem

from daq_app.gui.kit import theme
from daq_app.gui.kit.labels import plain_tooltip
from daq_app.gui.kit.table import make_compact
from daq_app.tables import Column
from daq_app.tables.meanings.preview import Use
from daq_app.tables.meanings.selection import TIME
from daq_app.tables.structure.cells import is_marker
from daq_app.tables.structure.fields import Field
from daq_app.tables.structure.table import Table
from daq_app.tables.units import symbols_like

LEFT_OUT, NO_UNIT = "(leave out)", "-"
USE_ROW, UNIT_ROW, READING_ROW, FIRST_DATA_ROW = range(4)
SHOWN_ROWS = 30
NARROWEST, WIDEST = 110, 230
COMMON_UNITS = (
    "°C",
    "K",
    "°F",
    "l/h",
    "l/min",
    "l/s",
    "m³/h",
    "kg/s",
    "kg/h",
    "A",
    "mA",
    "V",
    "mV",
    "Ω",
    "m",
    "mm",
)


class _Box(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the table must not change a column's meaning


class ColumnGrid(QTableWidget):
    use_chosen = Signal(int, str)  # a column's index, and a name or LEFT_OUT
    unit_chosen = Signal(int, str)

    def __init__(self, free_names: bool) -> None:
        """With `free_names`, any column can be a channel, under a name that the user may type."""
        super().__init__()
        self._free_names = free_names
        self.setAccessibleName("Columns of the file")
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        make_compact(self)

    def box(self, row: int, column: int) -> QComboBox:
        found = self.cellWidget(row, column)
        assert isinstance(found, QComboBox)
        return found

    def show_table(self, table: Table | None, wanted: Sequence[Column], uses: dict[int, Use]) -> None:
        """The boxes are kept and refilled, so that the keyboard's focus stays where it is."""
        self.setColumnCount(len(table.fields) if table else 0)
        if table is None:
            return
        lines = table.sample.lines[:SHOWN_ROWS].tolist()
        self.setRowCount(FIRST_DATA_ROW + len(lines))
        place = "Column" if table.options.transposed else "Line"
        self.setVerticalHeaderLabels(["Use as", "Unit", "Read as", *(f"{place} {line}" for line in lines)])
        for field in table.fields:
            self._fill_boxes(field, uses.get(field.index), wanted)
            self._fill_cells(table, field, uses.get(field.index))
        for row in (USE_ROW, UNIT_ROW):
            self.setRowHeight(row, self.fontMetrics().height() + 14)

    def _fill_boxes(self, field: Field, use: Use | None, wanted: Sequence[Column]) -> None:
        name = use.name if use else LEFT_OUT
        names = [
            *([field.name, TIME] if self._free_names else ()),
            *(column.name for column in wanted),
            LEFT_OUT,
        ]
        accepted = [unit for column in wanted if column.name == name for unit in column.accepted_units]
        units = [*symbols_like("s"), "hh:mm", "mm:ss"] if name == TIME else accepted or list(COMMON_UNITS)
        unit = (use.unit if use else field.unit) or NO_UNIT
        for row, current, choices in ((USE_ROW, name, names), (UNIT_ROW, unit, [NO_UNIT, *units])):
            if self.cellWidget(row, field.index) is None:
                self._add_box(row, field.index)
            box, items = self.box(row, field.index), list(dict.fromkeys([*choices, current]))
            box.clear()
            box.addItems(items)
            box.setCurrentIndex(items.index(current))
            box.setProperty("shown", current)
            if edit := box.lineEdit():
                edit.setCursorPosition(0)
        self.box(UNIT_ROW, field.index).setEnabled(use is not None)

    def _add_box(self, row: int, column: int) -> None:
        box = _Box(editable=self._free_names or row == UNIT_ROW)
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        box.setAccessibleName(f"{'Use' if row == USE_ROW else 'Unit'} of column {column + 1}")
        report = partial(self._report, row, column)
        box.activated.connect(report)
        if edit := box.lineEdit():
            box.setCompleter(None)  # type: ignore[arg-type]  # it would turn a typed m into mA
            edit.editingFinished.connect(report)
        self.setCellWidget(row, column, box)

    def _report(self, row: int, column: int, *_: object) -> None:
        box = self.cellWidget(row, column)
        if isinstance(box, QComboBox) and (text := box.currentText().strip()) not in (
            "",
            box.property("shown"),
        ):
            box.setProperty("shown", text)
            (self.use_chosen if row == USE_ROW else self.unit_chosen).emit(column, text)

    def _fill_cells(self, table: Table, field: Field, use: Use | None) -> None:
        heading = QTableWidgetItem(
            f"{field.index + 1}: {' '.join(field.header.split())[:40]}".removesuffix(": ")
        )
        heading.setToolTip(plain_tooltip(field.header))
        self.setHorizontalHeaderItem(field.index, heading)
        texts = [
            use.reading if use else "",
            *(_with_note(text.strip()[:80], use) for text in table.sample.texts(field)[:SHOWN_ROWS]),
        ]
        for row, text in enumerate(texts, READING_ROW):
            item = QTableWidgetItem(text)
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            if use is None:
                item.setForeground(QColor(theme.NEUTRAL))
            elif row == READING_ROW:
                font = item.font()
                font.setBold(True)
                item.setFont(font)
            self.setItem(row, field.index, item)
        widest = max(self.fontMetrics().horizontalAdvance(text) for text in (heading.text(), *texts[:12]))
        self.setColumnWidth(field.index, min(max(int(1.15 * widest) + 20, NARROWEST), WIDEST))


def _with_note(text: str, use: Use | None) -> str:
    return f"{text} (missing)" if use and use.name != TIME and is_marker(text) else text
