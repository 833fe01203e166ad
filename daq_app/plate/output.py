"""A plate's assessment as JSON, CSV and a table of text."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from daq_app.physics.trefftz import Array
from daq_app.plate.assessment import Assessment, PlateResult
from daq_app.plate.case import PlateCase
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.presentation.notation import show
from daq_app.problems import InputError
from daq_app.tables.writing import write_csv

HEADERS = ("Quantity", "Value", "Unit")
EXPORTS = ("results", "local", "profiles")

Quantity = tuple[str, float | str | None, str]


def to_json(assessment: Assessment) -> Json:
    return {
        **jsonable(assessment.result),
        "response_time_s": assessment.result.response_time_s,
        "verdict": assessment.verdict,
        "warnings": assessment.warnings,
    }


def describe_case(case: PlateCase) -> str:
    size = " × ".join(f"{1000 * value:g}" for value in (case.length_m, case.width_m, case.thickness_m))
    return (
        f"{case.fluid.capitalize()} at {case.fluid_C:g} °C and {case.velocity_m_s:g} m/s; "
        f"a gap of {1000 * case.gap_m:g} mm.\n"
        f"An element of {size} mm and {case.material.conductivity_W_mK:g} W/(m K), "
        f"wetted on {'one side' if case.sides == 1 else 'both sides'}."
    )


def result_rows(assessment: Assessment) -> list[tuple[str, str, str]]:
    return [
        (name, value if isinstance(value, str) else show(value, ".5g"), unit)
        for name, value, unit in _results(assessment.result)
        if value is not None
    ]


def profiles(assessment: Assessment) -> dict[str, Array]:
    """Both profiles at the trailing edge, on a grid that resolves each layer."""
    layers = (assessment.velocity, assessment.temperature)
    eta = np.unique([np.linspace(0, 1.5 * layer.thickness, 76) for layer in layers])
    speed, theta = (np.interp(eta, layer.eta, layer.values) for layer in layers)
    return {"eta": eta, "y_m": eta * assessment.metres_per_eta, "velocity_ratio": speed, "theta": theta}


def export_csv(
    path: Path, assessment: Assessment, what: str = "results", decimal_comma: bool = False
) -> None:
    result = assessment.result
    if what == "results":
        warnings = [("Warning", warning.message, "") for warning in assessment.warnings]
        rows = [
            *_inputs(result.case),
            *_results(result),
            ("Verdict", assessment.verdict.message, ""),
            *warnings,
        ]
        write_csv(path, HEADERS, rows, decimal_comma)
    elif what == "local":
        write_csv(path, ("x_m", "h_W_m2K"), [(at.x_m, at.h_W_m2K) for at in result.local], decimal_comma)
    elif what == "profiles":
        columns = profiles(assessment)
        write_csv(path, list(columns), np.column_stack(list(columns.values())).tolist(), decimal_comma)
    else:
        raise InputError(f"--what takes one of {', '.join(EXPORTS)}; got “{what}”.")


def _inputs(case: PlateCase) -> Iterator[Quantity]:
    yield "Fluid", case.fluid, ""
    yield "Speed", case.velocity_m_s, "m/s"
    yield "Fluid temperature", case.fluid_C, "°C"
    yield "Plate temperature", case.plate_C, "°C"
    yield "Length", case.length_m, "m"
    yield "Width", case.width_m, "m"
    yield "Thickness", case.thickness_m, "m"
    yield "Wetted sides", case.sides, ""
    yield "Element's conductivity", case.material.conductivity_W_mK, "W/(m K)"
    yield "Element's density", case.material.density_kg_m3, "kg/m³"
    yield "Element's heat capacity", case.material.heat_capacity_J_kgK, "J/(kg K)"
    yield "Gap", case.gap_m, "m"
    yield "Time scale of the process", case.process_time_s, "s"


def _results(result: PlateResult) -> Iterator[Quantity]:
    yield "Reynolds number", result.re, ""
    yield "Regime", "laminar" if result.laminar else "turbulent", ""
    yield "Prandtl number", result.prandtl, ""
    yield "f″(0)", result.wall_shear, ""
    yield "θ′(0)", result.wall_gradient, ""
    yield "Local h at the trailing edge", result.h_local_W_m2K, "W/(m² K)"
    yield "Mean h", result.h_mean_W_m2K, "W/(m² K)"
    yield "Mean h from Nu = 0.57 √Re", result.h_short_form_W_m2K, "W/(m² K)"
    yield "Heat flow per kelvin", result.conductance_W_K, "W/K"
    yield "Heat flow into the plate", result.heat_flow_W, "W"
    yield "Biot number", result.biot, ""
    yield "Disturbance time across the gap", result.disturbance_time_s, "s"
    yield "Element's time constant", result.time_constant_s, "s"
    yield "The same with its own conduction", result.time_constant_with_conduction_s, "s"
    yield "Response time (95 %)", result.response_time_s, "s"
    yield "Velocity layer at the trailing edge", result.velocity_layer_m, "m"
    yield "Thermal layer at the trailing edge", result.thermal_layer_m, "m"
    yield "Local cf at the trailing edge", result.friction_coefficient_local, ""
    yield "Mean cf", result.friction_coefficient_mean, ""
    yield "Friction force", result.drag_N, "N"
    if air := result.air_at_speed:
        yield "Mach number", air.mach, ""
        yield "Friction at speed, cf/cf₀", air.friction_ratio, ""
        yield "Adiabatic reading, r = √Pr", air.adiabatic_reading_C, "°C"
        yield "Adiabatic reading, r = 1", air.adiabatic_reading_full_recovery_C, "°C"
