"""A read-only table of text, which Ctrl+C copies for a spreadsheet."""

from collections.abc import Collection, Iterable, Sequence

from PySide6.QtCore import QLocale, QSize, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QGuiApplication, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QMenu, QTableView, QTableWidget, QTableWidgetItem

from daq_app.gui.kit import theme
from daq_app.gui.kit.labels import plain_tooltip
from daq_app.presentation.spreadsheet import clipboard_text, table_rows
from daq_app.presentation.views import ResultTable


def decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def make_compact(table: QTableView) -> None:
    """Rows of one line, which are only read, and which Tab passes by."""
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    table.setTabKeyNavigation(False)
    table.setWordWrap(False)
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 6)


class TextTable(QTableWidget):
    LONG_TEXT = 24  # characters from which a column is prose: aligned left, and whole in tool tips

    def __init__(self, headers: Sequence[str] = (), cuts_prose: bool = False) -> None:
        """Where room is short it scrolls or, with `cuts_prose`, narrows its widest columns."""
        super().__init__()
        self._cuts_prose = cuts_prose
        if cuts_prose:
            self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        make_compact(self)
        self.horizontalHeader().setHighlightSections(False)
        self._widths: list[int] = []
        self.rows: list[Sequence[str]] = []
        self.set_headers(headers)

    def set_headers(self, headers: Sequence[str]) -> None:
        self._headers = headers
        self.setColumnCount(len(headers))
        self.setHorizontalHeaderLabels(list(headers))
        self._measure_columns()

    def set_rows(self, rows: Iterable[Sequence[str]], greyed: Collection[int] = ()) -> None:
        """Replace the content; the selection stays."""
        self.rows = list(rows)
        self.setRowCount(len(self.rows))
        prose = {c for cells in self.rows for c, text in enumerate(cells) if len(text) >= self.LONG_TEXT}
        for row, cells in enumerate(self.rows):
            for column, text in enumerate(cells):
                item = QTableWidgetItem(text)
                if column not in prose and not self._cuts_prose:
                    item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                else:
                    item.setToolTip(plain_tooltip(text))
                if row in greyed:
                    item.setForeground(QColor(theme.NEUTRAL))
                self.setItem(row, column, item)
        self._measure_columns()

    def show_table(self, table: ResultTable, greyed: Collection[int] = ()) -> None:
        self.set_headers(table.headers)
        self.set_rows(table.rows, greyed)

    def selected_row(self) -> int | None:
        chosen = self.selectionModel().selectedRows()
        return chosen[0].row() if chosen else None

    def sizeHint(self) -> QSize:
        """Small, as it takes the room that text and buttons leave."""
        return QSize(super().sizeHint().width(), self.minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _measure_columns(self) -> None:
        header = self.horizontalHeader()
        columns = range(self.columnCount())
        self._widths = [max(self.sizeHintForColumn(c), header.sectionSizeHint(c)) for c in columns]
        self._share_width()

    def _share_width(self) -> None:
        """Each column gets what it needs, and spare room in proportion to that."""
        shown = [0 if self.isColumnHidden(c) else width for c, width in enumerate(self._widths)]
        growth = max(self.viewport().width() / (sum(shown) or 1), 1.0)
        widest = max(shown, default=0)
        while (
            self._cuts_prose and widest > 80 and sum(min(w, widest) for w in shown) > self.viewport().width()
        ):
            widest -= 4
        for column, width in enumerate(self._widths):
            self.setColumnWidth(column, int((min(width, widest) if self._cuts_prose else width) * growth))

    def copy(self, chosen: Sequence[int] = ()) -> None:
        """These rows or all, under their headers, with the user's decimal mark."""
        headers, *rows = table_rows(
            ResultTable("", self._headers, [self.rows[row] for row in chosen] or self.rows)
        ) or [[]]
        QGuiApplication.clipboard().setText(clipboard_text([headers, *rows], decimal_mark()))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("&Copy the table", lambda: self.copy())
        menu.popup(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy(sorted(index.row() for index in self.selectionModel().selectedRows()))
        else:
            super().keyPressEvent(event)
