"""The browser's table. It draws only the rows in sight, so 10,000 cost no more than ten."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QItemSelection, QItemSelectionModel, Qt
from PySide6.QtWidgets import QTableView

from daq_app.gui.kit.labels import plain_tooltip
from daq_app.gui.kit.table import make_compact
from daq_app.presentation.jsonable import Json
from daq_app.studies.columns import COLUMNS

Row = tuple[Json, Sequence[str]]  # an entry and its cells
MEASURED_ROWS, WIDEST_LETTERS = 60, 36


class _Model(QAbstractTableModel):
    rows: Sequence[Row] = ()

    def rowCount(self, *_: Any) -> int:
        return len(self.rows)

    def columnCount(self, *_: Any) -> int:
        return len(COLUMNS)

    def headerData(
        self, section: int, _: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> str | None:
        return list(COLUMNS.values())[section % len(COLUMNS)] if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: Any, role: int = Qt.ItemDataRole.DisplayRole) -> str | None:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
            return None
        text = self.rows[index.row()][1][index.column()]
        return plain_tooltip(text) if role == Qt.ItemDataRole.ToolTipRole and text else text


class SessionList(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self._model = _Model(self)
        self.setModel(self._model)
        self.setAccessibleName("Sessions")
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.verticalHeader().hide()
        make_compact(self)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        # With the table's, each repaint of the header would ask about every chosen row.
        header.setSelectionModel(QItemSelectionModel(self._model, self))
        header.setStretchLastSection(True)
        header.setSectionsClickable(True)
        header.setSortIndicatorShown(True)
        header.setSortIndicator(list(COLUMNS).index("started"), Qt.SortOrder.DescendingOrder)

    @property
    def rows(self) -> Sequence[Row]:
        return self._model.rows

    def order(self) -> tuple[str, bool]:
        """The column, and whether it falls."""
        header = self.horizontalHeader()
        return list(COLUMNS)[
            header.sortIndicatorSection()
        ], header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder

    def chosen(self) -> list[Json]:
        """By ranges: `selectedRows` asks for every cell."""
        spans = self.selectionModel().selection().toList()
        return [
            self.rows[row][0]
            for row in sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})
        ]

    def show_rows(self, rows: Sequence[Row], filled: Sequence[bool]) -> None:
        """What was chosen stays so. Columns that are not `filled` are hidden."""
        chosen = {entry["path"] for entry in self.chosen()}
        self._model.beginResetModel()
        self._model.rows = rows
        self._model.endResetModel()
        again, first = QItemSelection(), None
        for row, is_chosen in enumerate([*(entry["path"] in chosen for entry, _ in rows), False]):
            if is_chosen and first is None:
                first = row
            elif first is not None and not is_chosen:
                again.select(self._model.index(first, 0), self._model.index(row - 1, len(COLUMNS) - 1))
                first = None
        self.selectionModel().select(again, QItemSelectionModel.SelectionFlag.Select)
        advance = self.fontMetrics().horizontalAdvance
        for column, title in enumerate(COLUMNS.values()):
            texts = [f"{title}   ", *(cells[column][:WIDEST_LETTERS] for _, cells in rows[:MEASURED_ROWS])]
            self.setColumnHidden(column, not filled[column])
            self.setColumnWidth(column, max(map(advance, texts)) + 14)
