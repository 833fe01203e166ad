"""A calibration as JSON and tables."""

import math
from collections.abc import Sequence

from daq_app.hotwire.calibration.file import Calibration, Pitot
from daq_app.hotwire.calibration.fit import CalibrationFit
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import MISSING, show
from daq_app.presentation.views import MainResult, ResultTable, one_row, table_of
from daq_app.problems import LabWarning

HARMLESS = (
    "set_aside",
    "simulated",
    "no_king_law",
    "column_by_unit",
    "names_unit",
    "files_skipped",
    "box_skipped",
)


def calibration_json(fit: CalibrationFit, warnings: Sequence[LabWarning] = ()) -> Json:
    keys: Json = {key: None for key in Calibration.model_fields if key != "simulated"}
    if fit.calibration:
        keys = fit.calibration.model_dump(mode="json")
    points = [
        {
            "label": point.label,
            "velocity_m_s": point.velocity_m_s,
            "voltage_V": point.voltage_V,
            "pitot_Pa": point.pitot_Pa,
            "set_velocity_m_s": point.set_m_s,
            "air_C": point.air_C,
            "corrected_voltage_V": point.corrected_V,
            "king_error_percent": point.king_error_percent,
            "polynomial_error_percent": point.polynomial_error_percent,
            "set_aside": point.set_aside or None,
        }
        for point in fit.points
    ]
    problems = [] if fit.calibration else [LabWarning("no_fit", fit.problem)]
    return keys | {"points": points, "warnings": [*warnings, *fit.warnings, *problems]}


def main_result(fit: CalibrationFit) -> MainResult:
    if (found := fit.calibration) is None:
        detail = fit.problem if len(fit.points) > 2 else "The fit appears with the third velocity."
        return MainResult("King's law misses the velocity by at most", "%", detail=detail)
    curve = "King's law" if found.king else "The polynomial"
    return MainResult(
        f"{curve} misses the velocity by at most",
        "%",
        round(found.max_error_percent or found.polynomial_max_error_percent, 2),
        detail=f"The polynomial by {found.polynomial_max_error_percent:.2f} %." if found.king else "",
        doubtful=any(warning.code not in HARMLESS for warning in fit.warnings),
    )


def calibration_tables(fit: CalibrationFit) -> list[ResultTable]:
    if (found := fit.calibration) is None:
        return [point_table(fit)]
    king = [f"{value:.4f}" for value in vars(found.law).values()] if found.king else [MISSING] * 3
    terms = [f"C{power}" for power in range(len(found.polynomial))]
    conditions = {
        "Date": f"{found.date:%Y-%m-%d %H:%M}",
        "Probe": found.probe.name if found.probe else MISSING,
        "N": show(found.overheat),
        "Held (Ω)": show(found.resistance_ohm, ".4f"),
        "Wire (°C)": show(found.wire_temperature_C, ".1f"),
        "Air (°C)": show(found.air_temperature_C, ".2f"),
        "U (m/s)": "{:.5g} to {:.5g}".format(*found.velocity_range_m_s),
    }
    if found.pressure_kPa:
        conditions["Air (kPa)"] = f"{found.pressure_kPa:g}"
    if (found.gain, found.offset_V) != (1, 0):
        conditions |= {"Gain": f"{found.gain:g}", "Offset (V)": f"{found.offset_V:g}"}
    return [
        ResultTable(
            "King's law E² = A + B Uⁿ",
            ["A (V²)", "B", "n", "Largest error of U (%)"],
            [[*king, show(found.max_error_percent, ".2f")]],
        ),
        ResultTable(
            "Polynomial U = C0 + C1 E + C2 E² + …",
            [*terms, "Largest error of U (%)"],
            [[*(f"{c:.8g}" for c in found.polynomial), f"{found.polynomial_max_error_percent:.2f}"]],
        ),
        one_row("Conditions", conditions),
        *([_pitot_table(found.pitot, found.error_percent("king"))] if found.pitot else []),
        point_table(fit),
    ]


def _pitot_table(tube: Pitot, weighed_percent: float) -> ResultTable:
    cells = {
        "ρ (kg/m³)": f"{tube.density_kg_m3:.4f}",
        "Zero (Pa)": f"{tube.zero_Pa:.3g}",
        "Factor": f"{tube.factor:g}",
        "Each reading ± (Pa)": f"{tube.uncertainty_Pa:g}",
        "Largest weighed error of U (%)": f"{weighed_percent:.2f}",
    }
    return one_row("Pitot tube, U = √(2 Δp/ρ)", cells)


def point_table(fit: CalibrationFit) -> ResultTable:
    points = fit.points
    columns = {"": [point.label for point in points]}
    for header, name in (("Set (m/s)", "set_m_s"), ("Δp (Pa)", "pitot_Pa")):
        if any(math.isfinite(getattr(point, name)) for point in points):
            columns[header] = [show(getattr(point, name)) for point in points]
    columns |= {
        "U (m/s)": [show(point.velocity_m_s, ".5g") for point in points],
        "E (V)": [show(point.voltage_V, ".4f") for point in points],
        "Air (°C)": [show(point.air_C, ".2f") for point in points],
        "King (%)": [show(point.king_error_percent, "+z.2f") for point in points],
        "Polynomial (%)": [show(point.polynomial_error_percent, "+z.2f") for point in points],
        "State": [
            f"set aside: {p.set_aside}" if p.set_aside else "used" if p.settled else "⚠ unsettled"
            for p in points
        ],
    }
    return table_of("Points, with each curve's error of the velocity", columns)
