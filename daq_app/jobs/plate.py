"""The job that judges a plate sensor. It reads no file."""

from dataclasses import replace
from typing import Annotated

from daq_app.jobs.job import OVERWRITE, CsvOutput, Job, Outcome, claimed
from daq_app.options.fields import Length, Number, Text, Whole
from daq_app.plate import output
from daq_app.plate.assessment import Assessment, assess
from daq_app.plate.case import DEFAULT_MATERIAL, FLUIDS, MATERIALS, PlateCase, flow_speed, material_named
from daq_app.presentation.views import ResultTable
from daq_app.tables.options import Progress, no_progress

OWN = "In place of the material's."
SIDES = Whole("Wetted sides", "Wetted sides.", metavar="1|2", most=99, offers=(1, 2))
MATERIAL = Text("Material", f"{', '.join(MATERIALS)}.", metavar="NAME", offers=list(MATERIALS))
PART = Text("What to export", "For --to: results, local or profiles.", metavar="PART", offers=output.EXPORTS)


class Plate(Job, CsvOutput):
    """`plate`: whether a plate-shaped thermometer suits a flow."""

    length: Annotated[float, Length("Length", "The element's length along the flow.")]
    fluid: Annotated[str, Text("Fluid", "air, water or oil.", metavar="NAME", offers=FLUIDS)] = "air"
    velocity: Annotated[float | None, Number("Speed", "The speed of the flow.", unit="m/s")] = None
    omega: Annotated[float | None, Number("ω", "With --radius, for a speed of ω R.", unit="rad/s")] = None
    radius: Annotated[float | None, Length("Radius", "The radius of the rotating part.")] = None
    temperature: Annotated[float, Number("Fluid temperature", "The fluid's temperature.", unit="°C")] = (
        PlateCase.fluid_C
    )
    plate_temperature: Annotated[
        float | None,
        Number("Plate temperature", "For the heat flow in watts.", unit="°C", empty="As the fluid"),
    ] = None
    prandtl: Annotated[
        float | None,
        Number("Prandtl number", "In place of the fluid's Prandtl number.", empty="The fluid's own"),
    ] = None
    width: Annotated[float, Length("Width", "The element's width.")] = PlateCase.width_m
    thickness: Annotated[float, Length("Thickness", "The element's thickness.")] = PlateCase.thickness_m
    sides: Annotated[int, SIDES] = PlateCase.sides
    gap: Annotated[float, Length("Gap to the surface", "The gap that a disturbance must cross.")] = (
        PlateCase.gap_m
    )
    process_time: Annotated[
        float | None, Number("Process time scale", "The time scale of the process to follow.", unit="s")
    ] = None
    material: Annotated[str, MATERIAL] = DEFAULT_MATERIAL
    conductivity: Annotated[float | None, Number("Conductivity", OWN, unit="W/(m K)")] = None
    density: Annotated[float | None, Number("Density", OWN, unit="kg/m³")] = None
    heat_capacity: Annotated[float | None, Number("Heat capacity", OWN, unit="J/(kg K)")] = None
    what: Annotated[str, PART] = "results"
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
