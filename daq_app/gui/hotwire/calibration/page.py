"""Calibrates a probe on the bench or from a table, as `cta calibrate` does."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from daq_app.gui.hotwire.calibration.screen import CalibrationView
from daq_app.gui.hotwire.probes.picker import ProbePicker
from daq_app.gui.hotwire.source_pages import BenchOrFileTabs, FilePage, example
from daq_app.gui.kit.fields import NumberField, button
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.setup_page import SetupPage
from daq_app.hotwire.calibration.file import Conditions, pressure_in_kPa
from daq_app.hotwire.calibration.fit import CalibrationFit, refitted
from daq_app.hotwire.calibration.table import COLUMNS, calibrate_table, table_conditions
from daq_app.hotwire.tunnel_runs import USUAL_OVERHEAT
from daq_app.plans.flow import Calibrate
from daq_app.tables import ReadOptions

SERIES_HINT = "The bridge's top resistor, if the voltage is that at the top of the bridge"
REFERENCE_HINT = "The standard uncertainty of the velocities that are calibrated against"
USUAL_REFERENCE_PERCENT = Conditions().reference_percent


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
        )


class CalibrationTablePage(FilePage):
    def __init__(self) -> None:
        super().__init__("Table", "Velocities, voltages and, optionally, air temperatures", COLUMNS)
        self.probe_picker = ProbePicker("")
        self.overheat = NumberField("The overheat ratio", placeholder="Optional")
        self.wire = NumberField("The wire's temperature", placeholder="From probe and N")
        self.air = NumberField("The air's temperature", placeholder="From the table")
        self.series = NumberField("The series resistance", placeholder="None")
        self.series.setToolTip(SERIES_HINT)
        self.lowest = NumberField("The lowest velocity", placeholder="All points")
        self.gain = NumberField("The gain", placeholder="1")
        self.offset = NumberField("The offset", placeholder="0")
        for field in (self.gain, self.offset):
            field.setToolTip("Of a signal conditioner: the table holds gain × (E − offset).")
        self.pressure = NumberField("The air's pressure", placeholder="Optional")
        self.reference = NumberField("The velocities' uncertainty", USUAL_REFERENCE_PERCENT)
        self.reference.setToolTip(REFERENCE_HINT)
        self.folder_button = button("Folder…", self._choose_folder)
        self.folder_button.setToolTip("A folder with a record for each velocity, which its name gives.")
        self._chosen: object = None
        self.view = CalibrationView()
        self.view.toggled.connect(self.view.refit)
        pairs = (
            (("&Overheat N", self.overheat), ("Series &R (Ω)", self.series)),
            (("&Wire (°C)", self.wire), ("&Air (°C)", self.air)),
            (("Gain", self.gain), ("Offset (V)", self.offset)),
            (("From (m/s)", self.lowest), ("Air (kPa)", self.pressure)),
        )
        edited = (field.editingFinished for pair in pairs for _, field in pair)
        self.follow(self.probe_picker.changed, self.reference.editingFinished, *edited)
        inputs = column(
            row((form(("Table", self.source)), 1), self.folder_button, self.badge),
            row(
                (form(("Reference (± %)", self.reference), ("&Probe", self.probe_picker)), 2),
                *((form(*pair), 1) for pair in pairs),
            ),
        )
        self.setLayout(column(inputs, self.notice, (self.view, 1)))
        self.notice.info(
            "Choose a table or a folder. To correct for the air's temperature, give probe and overheat "
            "ratio, or the wire's temperature."
        )

    def job(self, path: Path, options: ReadOptions) -> Callable[[], CalibrationFit]:
        overheat, wire_C, air_C = (field.optional_value() for field in (self.overheat, self.wire, self.air))
        series_ohm = self.series.optional_value() or 0.0
        conditions = table_conditions(
            self.probe_picker.name(),
            overheat,
            wire_C,
            air_C,
            series_ohm,
            gain=self.gain.optional_value(),
            offset_V=self.offset.optional_value(),
            pressure_kPa=pressure_in_kPa(self.pressure.optional_value()),
            reference_percent=self.reference.optional_value(),
        )
        lowest_m_s = self.lowest.optional_value()
        # Points that were clicked away stay so while the file and the lowest velocity are the same.
        kept = self.view.fit.excluded if self._chosen == (path, lowest_m_s) else set()
        self._chosen = path, lowest_m_s

        def work() -> CalibrationFit:
            fit = calibrate_table(path, conditions, options, lowest_m_s)
            return refitted(fit, kept) if kept else fit

        return work

    def _choose_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "A folder with a record for each velocity"):
            self.file.set_path(Path(folder))

    def show_result(self, result: CalibrationFit | None) -> None:
        self.view.show_fit(result or CalibrationFit())
        self.badge.setVisible(bool(result and result.calibration and result.calibration.simulated))

    def open_example(self) -> None:
        self.probe_picker.box.setCurrentText("S2")
        self.overheat.set_value(USUAL_OVERHEAT)
        self.file.set_path(example("calibration_points.csv"))


class CalibratePage(BenchOrFileTabs):
    def __init__(self) -> None:
        self.on_bench, self.from_table = CalibrationSetupPage(), CalibrationTablePage()
        super().__init__(self.on_bench, self.from_table, "From a table")
