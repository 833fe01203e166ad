"""Finds the steady periods of a log, as `exchanger steady` does."""

from daq_app.exchanger.steady.log import SteadyLog
from daq_app.gui.file_page import FilePage
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.table import TextTable
from daq_app.jobs.exchanger import ExchangerSteady
from daq_app.tables import Column


class SteadyPage(FilePage):
    def __init__(self) -> None:
        super().__init__("Log", "Time and any channels", [Column("time", "s")], ExchangerSteady)
        self.table = TextTable()
        self.plot = Plot(
            "Time (s)", "Reading (°C)", legend_columns=10, awaits="The log, with its steady periods marked,"
        )
        choices = self.fields.columns("channels", "tolerance", "slowest")
        choices.setStretch(0, 2)
        inputs = row((form(("Log", self.source)), 1), (choices, 1))
        self.setLayout(column(inputs, self.messages, (self.plot, 3), (self.table, 1)))
        self.table.hide()
        self.notice.info("Choose a logger's file to find its steady periods.")

    def show_result(self, result: SteadyLog | None) -> None:
        if result is None:
            self.plot.clear()
            self.table.set_rows([])
            return
        self.notice.warn(result.warnings)
        self.plot.draw(result.figure())
        self.table.show_table(result.table())
        self.table.show()
