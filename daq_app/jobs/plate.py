"""The job that judges a plate sensor. It reads no file."""

from dataclasses import replace
from typing import Annotated

from daq_app.jobs.job import OVERWRITE, CsvOutput, Job, Outcome, claimed
from daq_app.options.fields import Number, Text, Whole
from daq_app.plate import output
from daq_app.plate.assessment import Assessment, assess
from daq_app.plate.case import DEFAULT_MATERIAL, MATERIALS, PlateCase, flow_speed, material_named
from daq_app.presentation.views import ResultTable
from daq_app.tables.options import Progress
from daq_app.tables.structure.table import no_progress

OWN = "In place of the material's."


class Plate(Job, CsvOutput):
    """`plate`: whether a plate-shaped thermometer suits a flow."""

    length: Annotated[float, Number("Length", "The element's length along the flow.", unit="m")]
    fluid: Annotated[str, Text("Fluid", "air, water or oil.", metavar="NAME")] = "air"
    velocity: Annotated[float | None, Number("Speed", "The speed of the flow.", unit="m/s")] = None
    omega: Annotated[float | None, Number("ω", "With --radius, for a speed of ω R.", unit="rad/s")] = None
    radius: Annotated[float | None, Number("Radius", "The radius of the rotating part.", unit="m")] = None
    temperature: Annotated[float, Number("Fluid", "The fluid's temperature.", unit="°C")] = PlateCase.fluid_C
    plate_temperature: Annotated[float | None, Number("Plate", "For the heat flow in watts.", unit="°C")] = (
        None
    )
    prandtl: Annotated[float | None, Number("Pr", "In place of the fluid's Prandtl number.")] = None
    width: Annotated[float, Number("Width", "The element's width.", unit="m")] = PlateCase.width_m
    thickness: Annotated[float, Number("Thickness", "The element's thickness.", unit="m")] = (
        PlateCase.thickness_m
    )
    sides: Annotated[int, Whole("Wetted sides", "Wetted sides.", metavar="1|2", most=99)] = PlateCase.sides
    gap: Annotated[float, Number("Gap", "The gap that a disturbance must cross.", unit="m")] = PlateCase.gap_m
    process_time: Annotated[
        float | None, Number("Time scale", "The time scale of the process to follow.", unit="s")
    ] = None
    material: Annotated[str, Text("Material", f"{', '.join(MATERIALS)}.", metavar="NAME")] = DEFAULT_MATERIAL
    conductivity: Annotated[float | None, Number("λ", OWN, unit="W/(m K)")] = None
    density: Annotated[float | None, Number("ρ", OWN, unit="kg/m³")] = None
    heat_capacity: Annotated[float | None, Number("c", OWN, unit="J/(kg K)")] = None
    what: Annotated[str, Text("What", "For --to: results, local or profiles.", metavar="PART")] = "results"
    overwrite: Annotated[bool, OVERWRITE] = False

    def run(self, _: None = None, /, progress: Progress = no_progress) -> Outcome[Assessment]:
        own = {
            "conductivity_W_mK": self.conductivity,
            "density_kg_m3": self.density,
            "heat_capacity_J_kgK": self.heat_capacity,
        }
        case = PlateCase(
            fluid=self.fluid,
            velocity_m_s=flow_speed(self.velocity, self.omega, self.radius),
            length_m=self.length,
            width_m=self.width,
            thickness_m=self.thickness,
            sides=self.sides,
            material=replace(
                material_named(self.material), **{k: v for k, v in own.items() if v is not None}
            ),
            gap_m=self.gap,
            fluid_C=self.temperature,
            plate_C=self.plate_temperature,
            process_time_s=self.process_time,
            prandtl=self.prandtl,
        )
        csv, found = claimed(self.to, self.overwrite), assess(case)
        if csv:
            output.export_csv(csv, found, self.what, self.decimal_comma)
        table = ResultTable("", output.HEADERS, output.result_rows(found))
        return Outcome(
            found, output.to_json(found), [output.describe_case(case), table, found.verdict.message]
        )
