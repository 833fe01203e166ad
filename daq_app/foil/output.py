"""A foil's results as JSON, CSV, a table of text and a few sentences."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from daq_app.foil.analysis import FoilResult
from daq_app.physics.foil import Misfit
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show, show_with_uncertainty
from daq_app.problems import LabWarning
from daq_app.tables.writing import write_csv

POINT_HEADERS = ("x, mm", "Measured, °C", "Smoothed, °C", "q, W/m²", "h, W/(m² K)", "3 σ test")
_SOURCES = {
    "temperature_scatter": "scatter of the readings",
    "temperature_offset": "offset of the temperatures",
    "position_offset": "offset of the positions",
    "liquid": "liquid temperature",
    "heat_source": "heat source",
    "foil_conductivity": "foil conductivity",
    "glass_conductivity": "glass conductivity",
}


def points(result: FoilResult) -> list[Json]:
    readings, adjustment, solution = result.readings, result.adjustment, result.solution
    columns = {
        "x_m": readings.x,
        "measured_C": readings.temperature,
        "measured_sigma_K": adjustment.sigma,
        "smoothed_C": adjustment.smoothed,
        "smoothed_sigma_K": adjustment.sigma_at(readings.x),
        "wetted_face_C": solution.field.wetted_temperature(readings.x),
        "liquid_C": solution.field.foil.liquid(readings.x),
        "heat_flux_W_m2": solution.heat_flux.values,
        "heat_flux_sigma_W_m2": solution.heat_flux.sigma,
        "h_W_m2K": solution.h.values,
        "h_sigma_W_m2K": solution.h.sigma,
        "outlier": np.isin(np.arange(len(readings.x)), result.outliers),
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def to_json(results: Sequence[FoilResult]) -> Json:
    """One setting's keys, or for several a list of them under `settings`."""
    if len(results) == 1:
        return _setting_json(results[0])
    return {"settings": [_setting_json(result) for result in results], "warnings": all_warnings(results)}


def all_warnings(results: Sequence[FoilResult]) -> list[LabWarning]:
    return [each.about(r.name) if len(results) > 1 else each for r in results for each in r.warnings]


def export_csv(path: Path, results: Sequence[FoilResult], decimal_comma: bool = False) -> None:
    records = [
        {
            "setting": result.name,
            **point,
            "functions": result.adjustment.functions.count,
            "chi2_passed": result.adjustment.chi2_passed,
            "synthetic": result.setup.synthetic,
        }
        for result in results
        for point in points(result)
    ]
    write_csv(path, list(records[0]), (list(record.values()) for record in records), decimal_comma)


def point_rows(result: FoilResult) -> list[tuple[str, ...]]:
    return [
        (
            show(1000 * point["x_m"], ".5g"),
            show_with_uncertainty(point["measured_C"], point["measured_sigma_K"]),
            show_with_uncertainty(point["smoothed_C"], point["smoothed_sigma_K"]),
            show_with_uncertainty(point["heat_flux_W_m2"], point["heat_flux_sigma_W_m2"]),
            show_with_uncertainty(point["h_W_m2K"], point["h_sigma_W_m2K"]),
            "outlier" if point["outlier"] else "",
        )
        for point in points(result)
    ]


def mean_h(result: FoilResult) -> tuple[float, float]:
    """The mean of h over the points that have one, and its σ with their correlation."""
    h = result.solution.h
    known = np.isfinite(h.values)
    factor = np.hstack(list(h.factors.values()))[known]
    return float(h.values[known].mean()), float(np.linalg.norm(factor.mean(axis=0)))


def summary(result: FoilResult) -> list[str]:
    adjustment, shares = result.adjustment, _variance_shares(result)
    raw, smoothed = result.raw_misfit, result.smoothed_misfit
    largest = max(shares, key=shares.__getitem__)
    uncounted = ", ".join(words for source, words in _SOURCES.items() if source not in shares)
    return [
        f"{adjustment.functions.count} functions: χ² = {adjustment.chi2:.4g} with {adjustment.dof} degrees "
        f"of freedom, limit {adjustment.chi2_limit:.4g}: {'passed' if adjustment.chi2_passed else 'FAILED'}. "
        f"Points beyond 3 σ: {len(result.outliers) or 'none'}.",
        f"RMS misfit at the contact, raw → smoothed: glass {raw.glass_to_data:.3f} → "
        f"{smoothed.glass_to_data:.3f} K, foil {raw.foil_to_data:.3f} → {smoothed.foil_to_data:.3f} K, "
        f"between them {raw.glass_to_foil:.3f} → {smoothed.glass_to_foil:.3f} K and "
        f"{raw.flux:.1f} → {smoothed.flux:.1f} W/m².",
        f"σ of h averages {_mean_sigma_percent(result):.2g} %; the largest part is {_SOURCES[largest]} "
        f"({shares[largest]:.0f} % of the variance)."
        + (f" The set-up gives no σ for: {uncounted}." if uncounted else ""),
    ]


def _setting_json(result: FoilResult) -> Json:
    adjustment, readings = result.adjustment, result.readings
    corrections = adjustment.corrections
    mean, mean_sigma = mean_h(result)
    return {
        "name": result.name,
        "synthetic": result.setup.synthetic,
        "heat_source_W_m3": result.setup.foil.heat_source,
        "functions": adjustment.functions.count,
        "chi2": adjustment.chi2,
        "dof": adjustment.dof,
        "chi2_limit": adjustment.chi2_limit,
        "chi2_passed": adjustment.chi2_passed,
        "outliers": [
            {"index": i, "line": readings.lines[i], "x_m": readings.x[i], "correction_K": corrections[i]}
            for i in result.outliers
        ],
        "misfit": {"raw": _misfit_json(result.raw_misfit), "smoothed": _misfit_json(result.smoothed_misfit)},
        "h_mean_W_m2K": mean,
        "h_mean_sigma_W_m2K": mean_sigma,
        "h_sigma_mean_percent": _mean_sigma_percent(result),
        "h_variance_shares_percent": _variance_shares(result),
        "points": points(result),
        "warnings": result.warnings,
    }


def _misfit_json(misfit: Misfit) -> Json:
    return {
        "glass_to_data_K": misfit.glass_to_data,
        "foil_to_data_K": misfit.foil_to_data,
        "glass_to_foil_K": misfit.glass_to_foil,
        "flux_W_m2": misfit.flux,
    }


def _mean_sigma_percent(result: FoilResult) -> float:
    h = result.solution.h
    return 100 * float(np.nanmean(h.sigma / np.abs(h.values)))


def _variance_shares(result: FoilResult) -> dict[str, float]:
    h = result.solution.h
    return {source: 100 * float(np.nanmean(part / h.sigma**2)) for source, part in h.variances.items()}
