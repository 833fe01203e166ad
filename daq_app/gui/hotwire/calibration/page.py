"""Calibrates a probe on the bench or from a table, as `cta calibrate` does."""

from collections.abc import Callable
from pathlib import Path

from daq_app.gui.file_page import FilePage
from daq_app.gui.hotwire.calibration.screen import CalibrationView
from daq_app.gui.hotwire.source_pages import BenchOrFileTabs, example
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.setup_page import SetupPage
from daq_app.hotwire.calibration.fit import CalibrationFit, refitted
from daq_app.hotwire.calibration.table import COLUMNS
from daq_app.hotwire.tunnel_runs import DEFAULT_OVERHEAT
from daq_app.jobs.flow import CtaCalibrate
from daq_app.plans.flow import Calibrate
from daq_app.tables.options import Progress

OF_A_TUBE = ("pitot_scale", "pitot_zero", "pitot_factor", "pitot_uncertainty", "humidity")


class CalibrationSetupPage(SetupPage):
    def __init__(self) -> None:
        introduction = "The wire is held at one temperature while the tunnel steps through the velocities."
        super().__init__(
            "Calibrate a probe",
            introduction,
            Calibrate,
            "probe",
            "velocities",
            "overheat series_resistance",
            "min_velocity reference_uncertainty",
            "pressure",
        )


class CalibrationTablePage(FilePage):
    def __init__(self) -> None:
        pairs = (
            "reference_uncertainty probe",
            "overheat series_resistance",
            "wire_temperature air_temperature",
            "gain offset",
            "min_velocity pressure",
        )
        hint = "Velocities or Pitot readings, voltages and, optionally, air temperatures"
        super().__init__("Table", hint, COLUMNS, CtaCalibrate)
        self.offer_example(self.open_example)
        self.offer_folder("A folder with a record for each velocity or Pitot pressure, which its name gives")
        self._chosen: object = None
        self.view = CalibrationView()
        self.view.toggled.connect(self.view.refit)
        conditions = self.fields.columns(*pairs)
        conditions.setStretch(0, 2)  # for the probe
        inputs = column(
            row((form(("Table", self.source)), 1), self.badge), conditions, self.fields.columns(*OF_A_TUBE)
        )
        self.setLayout(column(inputs, self.messages, (self.view, 1)))
        self.notice.info(
            "Choose a table or a folder. To correct for the air's temperature, give probe and overheat "
            "ratio, or the wire's temperature."
        )

    def work(self, job: CtaCalibrate, path: Path) -> Callable[[Progress], CalibrationFit]:
        # Points that were clicked away stay so while the file and the lowest velocity are the same.
        kept = self.view.fit.excluded if self._chosen == (path, job.min_velocity) else set()
        self._chosen = path, job.min_velocity

        def work(progress: Progress) -> CalibrationFit:
            fit = job.run(path, progress).found
            return refitted(fit, kept) if kept else fit

        return work

    def show_result(self, result: CalibrationFit | None) -> None:
        self.view.show_fit(result or CalibrationFit())
        self.badge.setVisible(bool(result and result.calibration and result.calibration.simulated))

    def open_example(self) -> None:
        self.fields["probe"].box.setCurrentText("S2")
        self.fields["overheat"].setText(f"{DEFAULT_OVERHEAT:g}")
        self.file.set_path(example("calibration_points.csv"))


class CalibratePage(BenchOrFileTabs):
    def __init__(self) -> None:
        self.on_bench, self.from_table = CalibrationSetupPage(), CalibrationTablePage()
        super().__init__(self.on_bench, self.from_table, "From a table")
