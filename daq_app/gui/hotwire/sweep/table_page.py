"""Fits a table of points, as `cta fit` does."""

from functools import partial
from pathlib import Path

from daq_app.gui.file_page import FilePage
from daq_app.gui.hotwire.sweep.view import SweepView
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.session_actions import ReportButton
from daq_app.hotwire.sweep.table import SWEEP_COLUMNS
from daq_app.jobs.sweep import CtaFit, FittedTable
from daq_app.reports.document import Report


class SweepTablePage(FilePage):
    def __init__(self) -> None:
        hint = "Currents with overheat ratios, resistances or voltages"
        super().__init__("Table of points", hint, SWEEP_COLUMNS, CtaFit)
        self.report_button = ReportButton(self.notice)
        self.view = SweepView(controls=[self.report_button])
        table = form(("Table", self.source), *self.fields.rows("published_constants"))
        inputs = row((table, 1), (self.fields.columns("probe"), 1))
        self.setLayout(column(inputs, self.messages, (self.view, 1)))
        self.notice.info("Choose a table of points, and the probe that they were measured with.")

    def show_result(self, result: FittedTable | None) -> None:
        _, sweeps, warnings = result or (None, [], [])
        self.view.show_sweeps(
            sweeps, next((sweep for sweep in reversed(sweeps) if sweep.fit), None), warnings
        )
        source, published = self.file.path() or Path(), bool(self.given()["published_constants"])
        self.report_button.offer(
            source, partial(_write_report, result, published, source) if result else None
        )


def _write_report(fitted: FittedTable, published: bool, source: Path, target: Path | None) -> Report:
    from daq_app.reports.report import write_sweeps_report  # slow to load

    return write_sweeps_report(*fitted, published, source, target)
