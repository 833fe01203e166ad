"""A probe's temperature coefficients α and β, from its resistance at several temperatures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from daq_app.hotwire.probes.probe import BETA_OVER_ALPHA_RANGE, Probe, ProbeUncertainty
from daq_app.hotwire.wire_logs import read_or_take_in_order
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.physics.gum import Budget
from daq_app.physics.hot_wire import Array
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show, show_with_uncertainty
from daq_app.presentation.views import Figure, ResultTable, Series
from daq_app.problems import InputError, LabWarning, warnings_from
from daq_app.tables import Column, ReadOptions

COLUMNS = (Column("temperature", "°C", ("T", "air temperature")), Column("resistance", "Ω", ("R", "Rw")))
LEAST_SPAN_K = 10.0
LARGEST_VALUE = 1e6
LEAST_BETA_SPAN_K = 30.0  # below it, a thermometer's own curvature would pass for the wire's
PRECISE_BETA = 1e-4  # U95 of β/α, in 1/K, that is as good as a handbook's


@dataclass(frozen=True)
class AlphaFit:
    temperatures_C: Array
    resistances_ohm: Array  # without the leads
    reference_C: float
    r0_ohm: float
    alpha_per_K: float
    alpha_budget: Budget | None  # two points show no scatter
    warnings: tuple[LabWarning, ...]
    beta_per_K2: float = 0.0  # fitted if it has a budget, and otherwise held
    beta_budget: Budget | None = None

    @property
    def alpha_u95(self) -> float:
        return self.alpha_budget.u95 if self.alpha_budget and self.alpha_budget.standard else math.nan

    @property
    def beta_u95(self) -> float:
        return self.beta_budget.u95 if self.beta_budget else math.nan

    def line(self, temperatures_C: Array) -> Array:
        above_K = temperatures_C - self.reference_C
        return self.r0_ohm * (1 + above_K * (self.alpha_per_K + self.beta_per_K2 * above_K))

    def stored_in(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """A probe file's keys with this result. The scatter cannot lower α's stated uncertainty."""
        found = {key: value for key, value in keys.items() if key != "alpha_range_C"} | {
            "alpha_per_K": float(f"{self.alpha_per_K:.6g}"),
            "r0_ohm": float(f"{self.r0_ohm:.7g}"),
            "t0_K": self.reference_C + ZERO_CELSIUS_K,
        }
        stated = dict(keys.get("uncertainty", {}))
        alpha_percent = _standard_percent(self.alpha_u95, self.alpha_per_K, 30)
        if alpha_percent > stated.get("alpha_percent", ProbeUncertainty().alpha_percent):
            stated["alpha_percent"] = alpha_percent
        if self.beta_budget or "beta_per_K2" in keys:
            found["beta_per_K2"] = float(f"{self.beta_per_K2:.4g}")
        if self.beta_budget:
            stated["beta_percent"] = _standard_percent(self.beta_u95, self.beta_per_K2, 1000)
        return found | ({"uncertainty": stated} if stated else {})

    def json(self) -> Json:
        return {
            "alpha_per_K": self.alpha_per_K,
            "alpha_U95_per_K": self.alpha_u95,
            "beta_per_K2": self.beta_per_K2 if self.beta_budget or self.beta_per_K2 else None,
            "beta_U95_per_K2": self.beta_u95,
            "beta_fitted": self.beta_budget is not None,
            "r0_ohm": self.r0_ohm,
            "t0_K": self.reference_C + ZERO_CELSIUS_K,
            "residuals_ohm": self.resistances_ohm - self.line(self.temperatures_C),
            "warnings": self.warnings,
        }

    def table(self) -> ResultTable:
        alpha = show_with_uncertainty(self.alpha_per_K, self.alpha_u95)
        beta = (
            f"{1e6 * self.beta_per_K2:.3g}, the probe's" if self.beta_per_K2 else "not shown by these points"
        )
        if self.beta_budget:
            beta = show_with_uncertainty(round(1e6 * self.beta_per_K2, 6), round(1e6 * self.beta_u95, 6))
        row = [alpha, show(self.r0_ohm, ".6g"), f"{self.reference_C:g}", beta]
        headers = ["α ± U95 (1/K)", "R0 (Ω)", "T0 (°C)", "β ± U95 (10⁻⁶/K²)"]
        return ResultTable("R = R0 [1 + α (T − T0) + β (T − T0)²]", headers, [row])

    def figure(self) -> Figure:
        ends = np.linspace(self.temperatures_C.min(), self.temperatures_C.max(), 30)
        series = [
            Series("", self.temperatures_C.tolist(), self.resistances_ohm.tolist()),
            Series("", ends.tolist(), self.line(ends).tolist(), 0, "line"),
        ]
        return Figure("Resistance against temperature", "Temperature (°C)", "R without the leads (Ω)", series)


def fit_alpha(
    temperatures_C: Array,
    totals_ohm: Array,
    reference_C: float,
    lead_ohm: float = 0.0,
    probe: Probe | None = None,
) -> AlphaFit:
    """Least squares of R on T. α, β and R0 hold at `reference_C`.

    Where the points do not show β, the curve bends as that of `probe`, or is straight.
    """
    if len(temperatures_C) != len(totals_ohm):
        raise InputError(f"There are {len(temperatures_C)} temperatures for {len(totals_ohm)} resistances.")
    if len(np.unique(temperatures_C)) < 2:
        raise InputError("α needs resistances at two different temperatures at least.")
    if np.abs([*temperatures_C, *totals_ohm]).max() > LARGEST_VALUE:
        raise InputError("A value is too large to be a reading. Remove the instrument's marks for overload.")
    resistances = totals_ohm - lead_ohm
    above_K = temperatures_C - reference_C
    bend = _beta_over_alpha(probe, reference_C) if probe else 0.0
    r0, (alpha,), budgets = _regressed(resistances, above_K * (1 + bend * above_K))
    if lead_ohm < 0 or min(r0, resistances.min()) <= 0:
        raise InputError(
            "The wire's resistance is not above 0. Check the lead resistance and the temperatures."
        )
    if alpha <= 1e-9:
        raise InputError(
            "The resistance does not rise with the temperature, as a metal's does. Check the columns."
        )
    fit = AlphaFit(temperatures_C, resistances, reference_C, r0, alpha, budgets[0], (), bend * alpha)
    span_K, is_wild = float(np.ptp(temperatures_C)), False
    if span_K >= LEAST_BETA_SPAN_K and len(resistances) > 3 and len(np.unique(temperatures_C)) > 2:
        r0, (alpha, beta), budgets = _regressed(resistances, above_K, above_K**2)
        curved = AlphaFit(
            temperatures_C, resistances, reference_C, r0, alpha, budgets[0], (), beta, budgets[1]
        )
        if curved.beta_u95 < max(abs(beta), PRECISE_BETA * alpha):
            is_wild = not BETA_OVER_ALPHA_RANGE[0] * alpha < beta < BETA_OVER_ALPHA_RANGE[1] * alpha
            fit = fit if is_wild else curved
    warnings = {
        "scatter_unknown": len(resistances) == 2
        and "Two points show no scatter, so α has no uncertainty. Take more.",
        "narrow_range": span_K < LEAST_SPAN_K
        and f"The temperatures span only {span_K:.1f} K, so the thermometer's error weighs heavily on α.",
        "curvature": is_wild
        and "The points bend more than a metal's resistance does, so β is not fitted. Let the bath settle.",
    }
    return replace(fit, warnings=tuple(warnings_from(warnings)))


def _regressed(resistances: Array, *terms: Array) -> tuple[float, list[float], list[Budget | None]]:
    """R0 and the coefficients c of R0 (1 + Σ c · term), with the scatter's budget for each."""
    design = np.column_stack([np.ones(len(resistances)), *terms])
    inverse, freedom = np.linalg.pinv(design), len(resistances) - design.shape[1]
    found = inverse @ resistances
    r0 = float(found[0]) or math.nan
    coefficients = found[1:] / r0
    scatter = np.linalg.norm(resistances - design @ found) / math.sqrt(freedom or 1)
    errors = scatter * np.linalg.norm(inverse[1:] - np.outer(coefficients, inverse[0]), axis=1) / abs(r0)
    budgets = [Budget({"scatter": float(each)}, {"scatter": freedom}) if freedom else None for each in errors]
    return float(found[0]), coefficients.tolist(), budgets


def _beta_over_alpha(probe: Probe, reference_C: float) -> float:
    wire = probe.wire(reference_C + ZERO_CELSIUS_K)
    return probe.beta_per_K2 * probe.r0_ohm / (wire.alpha * wire.r0)


def _standard_percent(u95: float, value: float, most: float) -> float:
    """Half of U95, which keeps what few points add to it through Student's t."""
    return float(f"{min(50 * u95 / abs(value), most):.3g}") if value else 0.0


def fit_alpha_table(
    path: Path, options: ReadOptions, reference_C: float, lead_ohm: float = 0.0, probe: Probe | None = None
) -> AlphaFit:
    table = read_or_take_in_order(path, COLUMNS, options)
    temperatures_C, totals_ohm = (table.values[column.name] for column in COLUMNS)
    whole = np.isfinite(temperatures_C + totals_ohm)
    skipped = [
        LabWarning("row_skipped", f"{path}, line {n} lacks a value, and is left out.")
        for n in table.lines[~whole]
    ]
    try:
        fit = fit_alpha(temperatures_C[whole], totals_ohm[whole], reference_C, lead_ohm, probe)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return replace(fit, warnings=(*table.warnings, *skipped, *fit.warnings))
