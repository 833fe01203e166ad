"""The plate-sensor tool."""

from dataclasses import astuple
from pathlib import Path

from PySide6.QtWidgets import QWidget

from daq_app.gui.kit.export import CsvExport
from daq_app.gui.kit.fields import ChoiceBox, button
from daq_app.gui.kit.labels import Heading, Label, Notice
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.sizing import SidePanel
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.tasks import Background
from daq_app.gui.option_fields import OptionFields
from daq_app.jobs.plate import Plate
from daq_app.plate import output
from daq_app.plate.assessment import Assessment
from daq_app.plate.case import MATERIALS

# The page opens on these, of which none has a default.
EXAMPLE = Plate(length=0.02, velocity=5, omega=100, radius=0.05, process_time=120)
MOTIONS = {("velocity",): "a given speed", ("omega", "radius"): "a rotating part"}
OF_THE_MATERIAL = ("conductivity", "density", "heat_capacity")
OF_THE_ELEMENT = ("length", "width", "thickness", "sides", "material", *OF_THE_MATERIAL)


class PlatePage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.assessment: Assessment | None = None
        self.notice, self.warnings = Notice(), Notice()
        self.background = Background(self, self._refuse)
        self.fields = OptionFields(Plate)
        self.fields.fill(EXAMPLE)
        self.fields.changed.connect(self.calculate)
        self.motion = ChoiceBox("Flow from", MOTIONS, self.calculate)
        self._form = form(
            *self.fields.rows("fluid"),
            ("Flow from", self.motion),
            *self.fields.rows("velocity", "omega", "radius", "temperature", "plate_temperature", "prandtl"),
            *self.fields.rows(*OF_THE_ELEMENT, "gap", "process_time"),
        )
        self._form.setVerticalSpacing(3)
        self.verdict = Label("Calculating…", size=15, bold=True, wrap=True)
        self.table = TextTable(output.HEADERS, cuts_prose=True)
        self.profiles = Plot(
            "Distance from the plate at its trailing edge (mm)",
            "Share of the stream's value",
            legend="bottom right",
            awaits="The boundary layer's profiles",
        )
        self.local_h = Plot(
            "Distance from the leading edge (mm)", "h (W/(m² K))", legend="right", awaits="h along the plate"
        )
        self.export = CsvExport("plate.csv", self._write_csv, self.notice)
        self.export.setEnabled(False)

        controls = SidePanel(
            column(
                Heading("Plate sensor"),
                self._form,
                button("Calculate", self.calculate, primary=True),
                None,
                row(self.fields["what"], self.export),
            ),
            340,
        )
        results = row((self.table, 5), (column(self.profiles, self.local_h), 4))
        self.setLayout(row(controls, (column(self.verdict, self.notice, self.warnings, (results, 1)), 1)))
        self.calculate()

    def calculate(self) -> None:
        for name in ("velocity", "omega", "radius"):
            self.fields[name].setEnabled(name in self.motion.value())
            self._form.setRowVisible(self.fields[name], name in self.motion.value())
        material = MATERIALS[self.fields["material"].value()]
        for name, value in zip(OF_THE_MATERIAL, astuple(material), strict=True):
            self.fields[name].setPlaceholderText(f"{value:g}")
        given = self.fields.given()
        self.background.run(lambda: Plate(**given).run().found, self._show)

    def _refuse(self, problem: str) -> None:
        self._clear()
        self.verdict.setText("No verdict yet: correct the input.")
        self.notice.error(self.fields.reworded(problem))

    def _clear(self) -> None:
        self.assessment = None
        self.export.setEnabled(False)
        self.table.set_rows([])
        for plot in (self.profiles, self.local_h):
            plot.clear()
        for notice in (self.notice, self.warnings):
            notice.dismiss()

    def _show(self, assessment: Assessment) -> None:
        self._clear()
        self.assessment, result = assessment, assessment.result
        self.export.setEnabled(True)
        self.verdict.setText(assessment.verdict.message)
        self.warnings.warn(assessment.warnings)
        self.table.set_rows(output.result_rows(assessment))

        profiles = output.profiles(assessment)
        y = 1000 * profiles["y_m"]
        self.profiles.line(y, profiles["velocity_ratio"], 0, "Speed, f′ (Blasius)")
        self.profiles.line(y, profiles["theta"], 1, "Temperature, θ (Pohlhausen)", dash=1)
        x = [1000 * station.x_m for station in result.local]
        self.local_h.line(x, [station.h_W_m2K for station in result.local], 0, "Local")
        ends = [0, x[-1]]
        self.local_h.line(ends, [result.h_mean_W_m2K] * 2, 1, "Mean", dash=1)
        if result.h_short_form_W_m2K is not None:
            self.local_h.line(ends, [result.h_short_form_W_m2K] * 2, 2, "Mean from Nu = 0.57 √Re", dash=2)

    def _write_csv(self, path: Path, decimal_comma: bool) -> None:
        if self.assessment is not None:
            output.export_csv(path, self.assessment, self.fields["what"].value(), decimal_comma)
