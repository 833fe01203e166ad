"""Measures velocity on the bench or from a log, as `cta velocity` does."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from daq_app.gui.hotwire.source_pages import BenchOrFileTabs, LogPage, example
from daq_app.gui.kit.fields import FileField, NumberField
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.remembered import last_calibration
from daq_app.gui.setup_page import SetupPage
from daq_app.hotwire.calibration.file import library_calibrations
from daq_app.hotwire.probes.library import library_names
from daq_app.hotwire.velocity.analyser import FlowState
from daq_app.hotwire.velocity.log import (
    COLUMNS,
    VELOCITY_COLUMNS,
    export_velocities,
    plan_without_calibration,
    velocity_plan,
    velocity_record,
)
from daq_app.hotwire.velocity.plan import VelocityPlan
from daq_app.hotwire.velocity.results import CURVE_NAMES
from daq_app.hotwire.wire_logs import LogRecord
from daq_app.plans.flow import Velocity
from daq_app.problems import InputError
from daq_app.tables import ReadOptions

CALIBRATION_FILES = "Calibrations (*.toml *.heatbench);;All files (*)"
Flow = tuple[float | None, float | None, float | None, float | None]


def newest_calibration() -> Path | None:
    kept = [path for name in library_names() for path in library_calibrations(name)]
    newest = filter(None, [max(kept, key=lambda path: path.name, default=None), last_calibration()])
    return max(newest, key=lambda path: path.stat().st_mtime, default=None)


class CalibrationPicker(QWidget):
    """A calibration's file and one of its curves. It starts with the one that was saved last."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.file = FileField("Calibration", CALIBRATION_FILES, "A saved calibration, or its session")
        self.file.set_path(newest_calibration())
        self.curve = QComboBox()
        self.curve.setAccessibleName("Curve")
        for key, name in CURVE_NAMES.items():
            self.curve.addItem(name, key)
        self.file.changed.connect(self.changed)
        self.curve.currentIndexChanged.connect(lambda: self.changed.emit())
        self.setFocusProxy(self.file)
        layout = row((self.file, 1), self.curve)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def plan(self, flow: Flow, gain: float | None = None, offset_V: float | None = None) -> VelocityPlan:
        if (path := self.file.path()) is None:
            raise InputError("Choose a calibration. Tunnel > Calibrate a probe makes one.")
        return velocity_plan(path, self.curve.currentData(), *flow, gain, offset_V)


class FlowFields:
    """What may be said of the air and of a body in it."""

    def __init__(self, air_hint: str) -> None:
        self.air = NumberField("The air's temperature", placeholder=air_hint)
        self.pressure = NumberField("The air's pressure", placeholder="As calibrated")
        self.viscosity = NumberField("The kinematic viscosity", placeholder="The air's")
        self.size = NumberField("The body's size", placeholder="For Strouhal")
        self.all = self.air, self.pressure, self.viscosity, self.size

    def values(self) -> Flow:
        air_C, pressure, viscosity, size_mm = (field.optional_value() for field in self.all)
        return air_C, pressure, viscosity, size_mm and size_mm / 1e3


class VelocitySetupPage(SetupPage):
    def __init__(self) -> None:
        introduction = (
            "The wire is run as it was calibrated; the probe is needed only if the calibration names none."
        )
        super().__init__(
            "Measure velocity and turbulence",
            introduction,
            Velocity,
            "calibration",
            "probe",
            "duration curve",
            "rate overheat",
            "velocity air_temperature",
            "turbulence pressure",
            "size viscosity",
        )
        self.fields["calibration"].set_path(newest_calibration() or example("calibration.toml"))


class VelocityLogPage(LogPage):
    def __init__(self) -> None:
        super().__init__(
            "Times, voltages or velocities and, optionally, air temperatures", COLUMNS, export_velocities
        )
        self.calibration, self.flow = CalibrationPicker(), FlowFields("From the log")
        self.in_m_s = QCheckBox("The log is in &m/s")
        self.gain = NumberField("The gain", placeholder="As calibrated")
        self.offset = NumberField("The offset", placeholder="As calibrated")
        self.in_m_s.toggled.connect(self._choose_signal)
        numbers = (*self.flow.all, self.gain, self.offset)
        self.follow(self.calibration.changed, *(field.editingFinished for field in numbers))
        labels = ("&Air (°C)", "Air (kPa)", "ν (m²/s)", "Body (mm)", "Gain", "Offset (V)")
        inputs = column(
            row((form(("Log", self.source)), 1), self.in_m_s, (form(("&Calibration", self.calibration)), 1)),
            row(*(form(pair) for pair in zip(labels, numbers, strict=True))),
        )
        self.arrange(inputs, "Choose a log of the anemometer's voltage and its calibration, or a log in m/s.")

    def read(self, path: Path, options: ReadOptions) -> Callable[[], LogRecord[FlowState]]:
        flow, conditioner = self.flow.values(), (self.gain.optional_value(), self.offset.optional_value())
        if self.in_m_s.isChecked():
            plan = plan_without_calibration(*flow)
        else:
            plan = self.calibration.plan(flow, *conditioner)
        return lambda: velocity_record(path, plan, options)

    def _choose_signal(self, in_m_s: bool) -> None:
        self.wanted = VELOCITY_COLUMNS if in_m_s else COLUMNS
        for field in (self.calibration, self.gain, self.offset):
            field.setEnabled(not in_m_s)
        self.reload()

    def open_example(self) -> None:
        self.in_m_s.setChecked(False)
        self.calibration.file.edit.setText(str(example("calibration.toml")))
        self.file.set_path(example("turbulent_flow.csv"))


class VelocityPage(BenchOrFileTabs):
    def __init__(self) -> None:
        self.on_bench, self.from_log = VelocitySetupPage(), VelocityLogPage()
        super().__init__(self.on_bench, self.from_log, "From a log")
