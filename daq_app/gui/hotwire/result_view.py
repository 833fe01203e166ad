"""The layout that the tunnel's screens share: one big number beside plots and tables."""

from collections.abc import Iterable, Sequence

from PySide6.QtWidgets import QLayout, QTabWidget, QWidget

from daq_app.gui.kit.labels import BigNumber, Label, Notice
from daq_app.gui.kit.layouts import Item, column, fill, panel, row
from daq_app.gui.kit.sizing import SidePanel
from daq_app.gui.kit.table_stack import TableStack
from daq_app.presentation.views import ResultTable
from daq_app.problems import LabWarning


class ResultView(QWidget):
    def __init__(
        self, big: BigNumber, plots: QLayout, below: Sequence[Item] = (None,), width: int = 350
    ) -> None:
        """`below` goes under the number and its details."""
        super().__init__()
        self.big = big
        self.details = Label(size=12, wrap=True)
        self.notice = Notice()
        self.tables = TableStack()
        self.tabs = QTabWidget()
        self.tabs.addTab(panel(plots, 4), "Plots")
        self.tabs.addTab(self.tables, "Results")
        left = SidePanel(column(self.big, self.details, *below), width)
        fill(self, row(left, (column((self.tabs, 1), self.notice), 1)))

    def show_results(
        self, details: Iterable[str], tables: Sequence[ResultTable], warnings: Iterable[LabWarning]
    ) -> None:
        self.details.setText("\n".join(details))
        self.tables.show_tables(tables)
        self.notice.warn(warnings)
