"""Measures velocity on the bench or from a log, as `cta velocity` does."""

from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QCheckBox

from daq_app.gui.hotwire.source_pages import BenchOrFileTabs, LogPage, example
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.remembered import last_calibration
from daq_app.gui.setup_page import SetupPage
from daq_app.hotwire.calibration.file import library_calibrations
from daq_app.hotwire.probes.library import library_names
from daq_app.hotwire.velocity.log import COLUMNS, VELOCITY_COLUMNS
from daq_app.jobs.logs import CtaVelocity
from daq_app.plans.flow import Velocity
from daq_app.problems import InputError


def newest_calibration() -> Path | None:
    kept = [path for name in library_names() for path in library_calibrations(name)]
    newest = filter(None, [max(kept, key=lambda path: path.name, default=None), last_calibration()])
    return max(newest, key=lambda path: path.stat().st_mtime, default=None)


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
        hint = "Times, voltages or velocities and, optionally, air temperatures"
        super().__init__(hint, COLUMNS, CtaVelocity)
        self.offer_example(self.open_example)
        self.fields["calibration"].set_path(newest_calibration())
        self.in_m_s = QCheckBox("The log is in &m/s")
        self.in_m_s.toggled.connect(self._choose_signal)
        inputs = column(
            row((form(("Log", self.source)), 1), self.in_m_s),
            row((self.fields.columns("calibration", "calibration_after"), 1), self.fields["curve"]),
            self.fields.columns("air_temperature", "pressure", "viscosity", "size", "gain", "offset"),
        )
        self.arrange(inputs, "Choose a log of the anemometer's voltage and its calibration, or a log in m/s.")

    def given(self) -> dict[str, Any]:
        if not (self.in_m_s.isChecked() or super().given()["calibration"]):
            raise InputError("Choose a calibration. Tunnel > Calibrate a probe makes one.")
        return super().given()

    def _choose_signal(self, in_m_s: bool) -> None:
        self.wanted = VELOCITY_COLUMNS if in_m_s else COLUMNS
        self.fields.enable(("calibration", "calibration_after", "curve", "gain", "offset"), not in_m_s)
        self.reload()

    def open_example(self) -> None:
        self.in_m_s.setChecked(False)
        self.fields["calibration"].edit.setText(str(example("calibration.toml")))
        self.file.set_path(example("turbulent_flow.csv"))


class VelocityPage(BenchOrFileTabs):
    def __init__(self) -> None:
        self.on_bench, self.from_log = VelocitySetupPage(), VelocityLogPage()
        super().__init__(self.on_bench, self.from_log, "From a log")
