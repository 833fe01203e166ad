"""The points at one velocity, and everything that follows from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.sweep.checks import sweep_warnings
from daq_app.hotwire.sweep.correction import Correction, correct, point_values
from daq_app.hotwire.sweep.points import Fit, Point
from daq_app.hotwire.sweep.uncertainty import budgets
from daq_app.physics import hot_wire
from daq_app.physics.fluids import ATMOSPHERE_PA, ZERO_CELSIUS_K, fluid_properties
from daq_app.physics.gum import Budget
from daq_app.physics.wire_correlations import CORRELATIONS, PUBLISHED_AIR, PUBLISHED_CORRELATIONS
from daq_app.problems import InputError, LabWarning

__all__ = ["Fit", "Point", "Sweep", "analyse_sweep"]


@dataclass(frozen=True)
class Sweep:
    velocity_m_s: float | None
    points: tuple[Point, ...]
    fit: Fit | None = None
    problem: str = ""  # why there is no fit
    reynolds: float | None = None
    correlations: dict[str, float] = field(default_factory=dict)
    out_of_range: tuple[str, ...] = ()
    warnings: tuple[LabWarning, ...] = ()
    names_air: bool = False  # it is one of a table's sweeps at several air temperatures
    film_C: float | None = None  # at which the air's properties are taken
    prandtl: float | None = None
    nusselt: float = math.nan  # of end-corrected h
    nusselt_budget: Budget | None = None
    velocity_u95_m_s: float = math.nan  # of a Pitot tube's
    pressure_kPa: float | None = None

    @property
    def set_m_s(self) -> float | None:
        return self.points[0].velocity_m_s if self.points else self.velocity_m_s

    @property
    def used(self) -> list[Point]:
        return [point for point in self.points if not point.excluded]

    @property
    def nusselt_u95(self) -> float:
        return self.nusselt_budget.u95 if self.nusselt_budget else math.nan

    @property
    def label(self) -> str:
        velocity = [] if self.set_m_s is None else [f"{self.set_m_s:g} m/s"]
        return " in ".join(velocity + [f"air of {self.air_C:.1f} °C"] * self.names_air) or "the sweep"

    @property
    def place(self) -> str:
        """To follow a value, as in " at 3 m/s"; it may be empty."""
        if self.velocity_m_s is None:
            return f" in {self.label}" if self.names_air else ""
        return f" at {self.label}"

    @property
    def air_C(self) -> float:
        return float(np.mean([point.air_K for point in self.used or self.points])) - ZERO_CELSIUS_K


def analyse_sweep(
    probe: Probe,
    points: Sequence[Point],
    published_constants: bool = False,
    air_drift_K: float = 0.0,
    straight: Probe | None = None,
    pressure_kPa: float | None = None,
) -> Sweep:
    """Points that cannot give h make a sweep with a `problem` instead of a fit.

    `straight` is the probe as the published method takes it, if that had a cold reading of its own.
    """
    straight = straight or probe.as_ideal()
    sweep = Sweep(points[0].velocity_m_s, tuple(points), pressure_kPa=pressure_kPa)
    if read := [point.pitot for point in sweep.used if point.pitot]:
        velocity, u95 = np.mean([(each.velocity_m_s, each.u95_m_s) for each in read], axis=0).tolist()
        sweep = replace(sweep, velocity_m_s=velocity, velocity_u95_m_s=u95)
    try:
        fit = _fit(probe, straight, sweep)
    except InputError as error:
        return replace(sweep, problem=str(error))
    drift_K = max(air_drift_K, float(np.ptp([point.air_K for point in sweep.used])))
    sweep = replace(sweep, fit=fit, warnings=sweep_warnings(probe, fit, sweep.used, drift_K))
    try:
        return _with_air(sweep, fit, straight, published_constants)
    except InputError as error:
        return replace(sweep, warnings=(*sweep.warnings, LabWarning("no_air_properties", str(error))))


def _fit(probe: Probe, straight: Probe, sweep: Sweep) -> Fit:
    if not sweep.used:
        raise InputError("Every point is excluded.")
    overheat = np.array([point.overheat for point in sweep.used])
    current, real_overheat, air_K, errors = _columns(sweep.used)
    if np.any(np.minimum(overheat, real_overheat) <= 1):
        raise InputError(
            "A point has N ≤ 1: the wire was not heated. Check the probe's R0 and lead resistance."
        )
    line = hot_wire.fit_line(current, overheat)
    wire = straight.wire(float(np.mean(air_K)))
    low, high = overheat.argmin(), overheat.argmax()
    h_ideal = hot_wire.h_end_corrected(wire, line.slope, overheat) if probe.is_ideal else math.nan
    budget, ideal_budget = budgets(wire, probe.uncertainty, current, overheat, errors, h_ideal)
    excess_K = float(np.mean(overheat - 1)) / wire.alpha if probe.is_ideal else math.nan
    real = (
        None if probe.is_ideal else correct(probe, current, real_overheat, air_K, errors, sweep.velocity_m_s)
    )
    each_h, each_excess_K = point_values(probe, *_columns(sweep.points)[:3])
    return Fit(
        line=line,
        h=hot_wire.h_from_slope(wire, line.slope),
        h_two_point=hot_wire.h_two_point(
            wire, (current[low], current[high]), (overheat[low], overheat[high])
        ),
        budget=budget,
        nonlinearity_percent=hot_wire.nonlinearity_percent(line, current, overheat),
        wire=wire,
        correction=real or Correction(h_ideal, ideal_budget, h_ideal, ideal_budget, excess_K),
        air_K=float(np.mean(air_K)),
        modelled={p.number: (float(each_h[i]), float(each_excess_K[i])) for i, p in enumerate(sweep.points)},
    )


def _columns(points: Sequence[Point]) -> list[hot_wire.Array]:
    rows = [(abs(p.current_A), p.real_overheat, p.air_K, p.current_error_A) for p in points]
    return [np.array(column) for column in zip(*rows, strict=True)]


def _with_air(sweep: Sweep, fit: Fit, probe: Probe, published_constants: bool) -> Sweep:
    """With Nu, Pr and, where the velocity is known, Re and the correlations."""
    film_K = np.mean([(p.air_K + probe.temperature_at(p.overheat, p.air_K)) / 2 for p in sweep.used])
    air = PUBLISHED_AIR if published_constants else fluid_properties("air", float(film_K))
    per_h, budget = probe.diameter_m / air.conductivity, fit.end_corrected_budget
    parts = dict(budget.contributions)
    # h falls as d rises, so most of the diameter's error cancels in h d.
    parts["diameter"] = abs(
        parts["diameter"] - fit.h_end_corrected * probe.uncertainty.diameter_percent / 100
    )
    sweep = replace(
        sweep,
        film_C=float(film_K) - ZERO_CELSIUS_K,
        prandtl=air.prandtl,
        nusselt=fit.h_end_corrected * per_h,
        nusselt_budget=replace(budget, contributions={name: part * per_h for name, part in parts.items()}),
    )
    if sweep.velocity_m_s is None:
        return sweep
    correlations = PUBLISHED_CORRELATIONS if published_constants else CORRELATIONS
    re = sweep.velocity_m_s * probe.diameter_m / air.kinematic_viscosity
    re *= 1e3 * sweep.pressure_kPa / ATMOSPHERE_PA if sweep.pressure_kPa else 1.0
    return replace(
        sweep,
        reynolds=re,
        correlations={key: each.h(re, probe.diameter_m, air) for key, each in correlations.items()},
        out_of_range=tuple(key for key, each in correlations.items() if not each.holds_at(re)),
    )
