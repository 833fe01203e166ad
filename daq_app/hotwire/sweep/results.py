"""Sweeps as JSON and tables."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.sweep.fit import Fit, Sweep
from daq_app.hotwire.sweep.uncertainty import INPUT_HEADERS, INPUT_NAMES
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.physics.gum import Budget
from daq_app.physics.wire_correlations import CORRELATIONS
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show, show_with_uncertainty
from daq_app.presentation.views import MainResult, ResultTable, table_of
from daq_app.problems import LabWarning

H_UNIT = "W/(m² K)"
METHOD_NAMES = {"measured": "Slope method"} | {key: each.name for key, each in CORRELATIONS.items()}


def probe_json(probe: Probe) -> Json:
    return {"probe": probe.name, "probe_file": probe.model_dump()}


def sweep_json(sweep: Sweep) -> Json:
    fit = sweep.fit
    shares = fit.end_corrected_budget.shares_percent if fit and math.isfinite(fit.h_end_corrected) else None
    wrong_r0 = fit.correction.wrong_r0 if fit else None
    return {
        "velocity_m_s": sweep.velocity_m_s,
        "velocity_U95_m_s": sweep.velocity_u95_m_s,
        "set_velocity_m_s": sweep.set_m_s,
        "air_C": sweep.air_C,
        "points": len(sweep.used),
        "slope_per_A2": fit and fit.line.slope,
        "intercept": fit and fit.line.intercept,
        "h_W_m2K": fit and fit.h,
        "h_U95_W_m2K": fit and fit.budget.u95,
        "h_two_point_W_m2K": fit and fit.h_two_point,
        "h_end_corrected_W_m2K": fit and fit.h_end_corrected,
        "h_end_corrected_U95_W_m2K": fit and fit.end_corrected_budget.u95,
        "wire_temperature_C": fit and fit.wire_C,
        "h_cold_W_m2K": fit and fit.correction.h_cold,
        "h_cold_U95_W_m2K": fit and fit.correction.cold_budget.u95,
        "end_corrected_uncertainty_shares_percent": shares,
        "end_corrected_dominant_uncertainty": shares and next(iter(shares)),
        "r0_error_percent": wrong_r0 and 100 * wrong_r0.size,
        "r0_error_limit_percent": wrong_r0 and 100 * wrong_r0.limit,
        "nonlinearity_percent": fit and fit.nonlinearity_percent,
        "uncertainty_shares_percent": fit and fit.budget.shares_percent,
        "dominant_uncertainty": fit and next(iter(fit.budget.shares_percent)),
        "re": sweep.reynolds,
        "nu": sweep.nusselt,
        "nu_U95": sweep.nusselt_u95,
        "pr": sweep.prandtl,
        "film_temperature_C": sweep.film_C,
        "correlations_W_m2K": {key: sweep.correlations.get(key) for key in CORRELATIONS},
        "out_of_range": sweep.out_of_range,
        "readings": [
            {
                "number": point.number,
                "overheat": point.overheat,
                "current_A": point.current_A,
                "air_C": point.air_K - ZERO_CELSIUS_K,
                "wire_temperature_C": fit and point.air_K + fit.modelled[point.number][1] - ZERO_CELSIUS_K,
                "h_end_corrected_W_m2K": fit and fit.modelled[point.number][0],
                "residual_percent": fit and 100 * fit.residual(point),
                "settled": point.settled,
                "excluded": bool(point.excluded),
            }
            for point in sweep.points
        ],
        "warnings": warnings_of_sweep(sweep),
    }


def warnings_of_sweep(sweep: Sweep) -> list[LabWarning]:
    found = sweep.warnings if sweep.fit else [LabWarning("no_fit", f"there is no h. {sweep.problem}")]
    where = f"For {sweep.label}" if sweep.place else "In this sweep"
    return [LabWarning(warning.code, f"{where}, {warning.message}") for warning in found]


def sweeps_json(sweeps: Sequence[Sweep], warnings: Sequence[LabWarning] = ()) -> Json:
    gathered = [*warnings, *(warning for sweep in sweeps for warning in warnings_of_sweep(sweep))]
    for sweep in sweeps:
        if sweep.out_of_range:
            names = ", ".join(METHOD_NAMES[key] for key in sweep.out_of_range)
            message = (
                f"For {sweep.label}, these correlations do not hold at Re = {sweep.reynolds:.3g}: {names}."
            )
            gathered.append(LabWarning("out_of_range", message))
    return {
        "sweeps": [sweep_json(s) for s in sweeps],
        "distances_W_m2K": distances(sweeps),
        "end_corrected_distances_W_m2K": distances(sweeps, published=False)["measured"],
        "warnings": gathered,
    }


def distances(sweeps: Sequence[Sweep], published: bool = True) -> dict[str, dict[str, float | None]]:
    """The mean of |h1 − h2| over the velocities above zero, between every two methods."""
    moving = [
        {"measured": s.fit.h if published else s.fit.h_end_corrected, **s.correlations}
        for s in sweeps
        if s.fit and s.velocity_m_s and s.correlations
    ]
    return {
        a: {b: fmean(abs(h[a] - h[b]) for h in moving) if moving else None for b in METHOD_NAMES}
        for a in METHOD_NAMES
    }


def dominant_input(sweep: Sweep, published: bool = True) -> str:
    if sweep.fit is None:
        return show(None)
    return largest_share(sweep.fit.budget if published else sweep.fit.end_corrected_budget)


def largest_share(budget: Budget) -> str:
    name, share = next(iter(budget.shares_percent.items()))
    return f"{INPUT_NAMES[name]} ({share:.0f} %)"


def both_values(sweep: Sweep | None) -> tuple[MainResult, MainResult]:
    """End-corrected h and the published method's, the other way round where there is only the latter."""
    at, unit = sweep.place if sweep else "", f"{H_UNIT}, ± U95"
    captions = f"End-corrected h{at}", f"Published method{at}"
    if sweep is None or (fit := sweep.fit) is None:
        waiting = "h appears with the second point."
        return MainResult(captions[0], unit, detail=waiting), MainResult(captions[1], unit, detail=waiting)

    def result(caption: str, h: float, budget: Budget) -> MainResult:
        if not math.isfinite(h):
            return MainResult(caption, unit)
        detail = f"Most uncertainty comes from {largest_share(budget)}."
        return MainResult(caption, unit, h, budget.u95, detail, bool(sweep.warnings))

    corrected = result(captions[0], fit.h_end_corrected, fit.end_corrected_budget)
    published = result(captions[1], fit.h, fit.budget)
    return (published, corrected) if corrected.value is None else (corrected, published)


def difference_in_words(published: float, corrected: float, is_ideal: bool = False) -> str:
    if not math.isfinite(percent := 100 * (published / corrected - 1)):
        return ""
    if abs(percent) < 0.5:
        return "The two agree within 0.5 %."
    curve = "" if is_ideal else ", and takes h and dR/dT as constant"
    return (
        f"The published method reads {abs(percent):.0f} % {'higher' if percent > 0 else 'lower'}: "
        f"it counts the prongs' heat as convection{curve}."
    )


def fit_difference(fit: Fit) -> str:
    return difference_in_words(fit.h, fit.h_end_corrected, fit.correction.wrong_r0 is None)


def _by_sweep(title: str, sweeps: Sequence[Sweep], columns: Mapping[str, Sequence[str]]) -> ResultTable:
    named = {"v (m/s)": [show(sweep.velocity_m_s) for sweep in sweeps]}
    if any(sweep.velocity_u95_m_s > 0 for sweep in sweeps):
        by_tube = [
            show_with_uncertainty(sweep.velocity_m_s or 0.0, sweep.velocity_u95_m_s) for sweep in sweeps
        ]
        named = {"Set (m/s)": [show(sweep.set_m_s) for sweep in sweeps], "v by Pitot (m/s)": by_tube}
    if any(sweep.names_air for sweep in sweeps):
        named["Air (°C)"] = [f"{sweep.air_C:.1f}" for sweep in sweeps]
    return table_of(title, {**named, **columns})


def result_table(sweeps: Sequence[Sweep], true_h: Mapping[float, float]) -> ResultTable:
    found = [sweep_json(sweep) for sweep in sweeps]

    def with_u95(name: str) -> list[str]:
        return [show_with_uncertainty(each[f"{name}_W_m2K"], each[f"{name}_U95_W_m2K"]) for each in found]

    simulated = [show(true_h.get(sweep.set_m_s or 0.0), ".0f") for sweep in sweeps]
    columns = {
        "End-corrected": with_u95("h_end_corrected"),
        **({"Simulator's": simulated} if true_h else {}),
        "Wire (°C)": [show(each["wire_temperature_C"], ".0f") for each in found],
        "Cold wire": with_u95("h_cold"),
        "Slope method": with_u95("h"),
        "Warnings": [", ".join(c.code.replace("_", " ") for c in each["warnings"]) for each in found],
    }
    return _by_sweep(f"Heat-transfer coefficient h in {H_UNIT}, ± U95", sweeps, columns)


def line_table(sweeps: Sequence[Sweep]) -> ResultTable:
    found = [sweep_json(sweep) for sweep in sweeps]
    shown = {
        "Slope-method h": ("h_W_m2K", ".1f"),
        "Two-point h": ("h_two_point_W_m2K", ".1f"),
        "Intercept": ("intercept", ".4f"),
        "Nonlinearity (%)": ("nonlinearity_percent", ".2f"),
    }
    columns = {header: [show(each[key], spec) for each in found] for header, (key, spec) in shown.items()}
    return _by_sweep("The published method's line of 1/N on I²", sweeps, columns)


def correlation_table(sweeps: Sequence[Sweep]) -> ResultTable:
    columns = {
        "Re": [show(s.reynolds, ".3g") for s in sweeps],
        "Nu ± U95": [show_with_uncertainty(s.nusselt, s.nusselt_u95) for s in sweeps],
        "End-corrected": [show(s.fit.h_end_corrected if s.fit else None, ".1f") for s in sweeps],
        METHOD_NAMES["measured"]: [show(s.fit.h if s.fit else None, ".1f") for s in sweeps],
    } | {
        each.name: [show(s.correlations.get(key), ".1f") + "*" * (key in s.out_of_range) for s in sweeps]
        for key, each in CORRELATIONS.items()
    }
    title = f"Correlations beside both values of h, in {H_UNIT}; * is outside its range of Re"
    return _by_sweep(title, sweeps, columns)


def distance_table(sweeps: Sequence[Sweep]) -> ResultTable:
    rows = [
        [METHOD_NAMES[a], *(show(d, ".2f") for d in row.values())] for a, row in distances(sweeps).items()
    ]
    apart = [abs(s.fit.h - s.fit.h_end_corrected) for s in sweeps if s.fit and s.velocity_m_s]
    corrected = distances(sweeps, published=False)["measured"] | {"measured": fmean(apart) if apart else None}
    rows.insert(0, ["End-corrected", *(show(d, ".2f") for d in corrected.values())])
    return ResultTable(f"Mean distance between methods in {H_UNIT}", ["", *METHOD_NAMES.values()], rows)


def budget_table(sweeps: Sequence[Sweep], published: bool = True) -> ResultTable:
    fitted = [sweep for sweep in sweeps if sweep.fit]
    shares = [
        (s.fit.budget if published else s.fit.end_corrected_budget).shares_percent for s in fitted if s.fit
    ]
    columns = {
        header: [show(each.get(key), ".1f") for each in shares]
        for key, header in INPUT_HEADERS.items()
        if not (published and key in ("beta", "conductivity", "prongs", "model"))
    }
    title = f"Shares of the variance of {'slope-method' if published else 'end-corrected'} h, in %"
    return _by_sweep(title, fitted, columns)


def point_table(sweeps: Sequence[Sweep]) -> ResultTable:
    rows = [
        [
            str(point.number),
            show(point.velocity_m_s),
            f"{point.overheat:.4f}",
            f"{point.current_A * 1e3:.3f}",
            f"{point.air_K - ZERO_CELSIUS_K:.2f}",
            point.excluded or ("used" if point.settled else "⚠ unsettled"),
        ]
        for point in sorted((point for sweep in sweeps for point in sweep.points), key=lambda p: p.number)
    ]
    return ResultTable("Points", ["Point", "v (m/s)", "N", "I (mA)", "Air (°C)", "State"], rows)


def sweep_tables(sweeps: Sequence[Sweep], true_h: Mapping[float, float]) -> list[ResultTable]:
    compared = (
        [correlation_table(sweeps), distance_table(sweeps)] if any(s.correlations for s in sweeps) else []
    )
    budgets = budget_table(sweeps, published=False), budget_table(sweeps)
    return [result_table(sweeps, true_h), budgets[0], line_table(sweeps), budgets[1], *compared]
