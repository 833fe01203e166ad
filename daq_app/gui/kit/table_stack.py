"""Several result tables, one below the other."""

from collections.abc import Sequence

from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column
from daq_app.gui.kit.sizing import ScrollingColumn
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.when_shown import WhenShown
from daq_app.presentation.views import ResultTable


class TableStack(ScrollingColumn):
    def __init__(self) -> None:
        self._column = column()
        super().__init__(self._column, margin=6)
        self._parts: list[tuple[Label, TextTable]] = []
        self._when_shown = WhenShown(self)

    def show_tables(self, tables: Sequence[ResultTable]) -> None:
        self._when_shown.do(lambda: self._fill(tables))

    def _fill(self, tables: Sequence[ResultTable]) -> None:
        while len(self._parts) < len(tables):
            self._parts.append((Label(bold=True, wrap=True), TextTable()))
            for widget in self._parts[-1]:
                self._column.addWidget(widget)
        for index, (title, view) in enumerate(self._parts):
            title.setVisible(index < len(tables))
            view.setVisible(index < len(tables))
        for (title, view), table in zip(self._parts, tables, strict=False):
            title.setText(table.title)
            view.show_table(table)
            rows = view.verticalHeader().length() + view.horizontalHeader().sizeHint().height()
            view.setFixedHeight(rows + view.horizontalScrollBar().sizeHint().height() + 4)
