"""Calibrations: how far each has drifted from a probe's first, in per cent of the velocity."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from daq_app.hotwire.calibration.file import Calibration
from daq_app.physics.hot_wire import Array
from daq_app.physics.repeats import Estimate
from daq_app.presentation.notation import show
from daq_app.presentation.views import GREY, Figure, ResultTable, Series
from daq_app.problems import LabWarning
from daq_app.studies.groups import Group, Member, Run, describe, some_of
from daq_app.studies.kind import Choices, Products, StudyKind, marks

DRIFT_LIMIT_PERCENT = 2.0
Drift = tuple[Run, Run, Array, Array]  # the first, a later one, velocities and per cent


class CalibrationStudy(StudyKind):
    title = "Study of calibrations"
    quantity, unit = "Largest error of King's law", "%"

    def runs(self, member: Member) -> Iterator[Run | str]:
        if (found := member.state.fit.calibration) is None:
            yield member.state.fit.problem
            return
        setting = {
            "probe": found.probe.name or "Unnamed",
            "overheat": found.overheat,
            "series_resistance_ohm": found.series_resistance_ohm or None,
        }
        yield Run(
            member, setting, Estimate(found.max_error_percent or found.polynomial_max_error_percent), found
        )

    def overview(self, groups: Sequence[Group]) -> Figure:
        series, runs = [], [run for group in groups for run in group.runs]
        for look, run in enumerate(runs):
            low, high = run.detail.voltage_range_V
            used, curve = run.member.state.fit.used, np.linspace(low, high, 60)
            velocities, voltages = [p.velocity_m_s for p in used], [p.corrected_V for p in used]
            along = run.detail.velocity(curve, "king").tolist()
            series += [
                Series("", along, curve.tolist(), look, "line", alias=f"{run.member.name}, King's law"),
                Series(run.member.name, velocities, voltages, look, marks(look)),
            ]
        return Figure("The calibrations", "Velocity U (m/s)", "Voltage E (V)", series)

    def products(self, groups: Sequence[Group], choices: Choices) -> Products:
        drifts = [(g.runs[0], run, *drift(g.details[0], run.detail)) for g in groups for run in g.runs[1:]]
        listed = [
            {
                **first.setting,
                "path": later.member.path,
                "since": first.member.path,
                "days": (later.member.started - first.member.started).total_seconds() / 86400,
                "largest_percent": _largest(percent),
                "velocity_m_s": velocities,
                "drift_percent": percent,
            }
            for first, later, velocities, percent in drifts
        ]
        made = Products(json={"drift": listed})
        if drifts:
            made.figures["drift"], made.tables["drift"] = _drift_figure(drifts), _drift_table(drifts)
        made.figures["calibrations"], made.tables["means"] = self.overview(groups), self.means(groups)
        made.method.append(
            "The drift is the velocity that a later calibration gives for the first one's voltage, less the "
            "first one's velocity. Both are carried to the same air, and compared where both were measured."
        )
        if far := [
            (later, abs(_largest(p))) for _, later, _, p in drifts if abs(_largest(p)) > DRIFT_LIMIT_PERCENT
        ]:
            message = (
                f"{some_of(run.member.name for run, _ in far)}: the calibration has drifted by up to "
                f"{max(size for _, size in far):.1f} % of U. Give records between them --calibration-after."
            )
            made.warnings.append(LabWarning("calibration_drift", message))
        return made


def drift(first: Calibration, later: Calibration) -> tuple[Array, Array]:
    """Empty where their ranges do not overlap."""
    (low, high), (later_low, later_high) = first.velocity_range_m_s, later.velocity_range_m_s
    low, high = max(low, later_low), min(high, later_high)
    velocities = np.linspace(low, high, 25 * (low < high))
    air_C = np.array([math.nan if first.air_temperature_C is None else first.air_temperature_C])
    to_voltage, to_velocity = later.air_factors(air_C)
    by_pressure = (
        later.pressure_kPa / first.pressure_kPa if later.pressure_kPa and first.pressure_kPa else 1.0
    )
    then = later.velocity(first.law.voltage(velocities) * to_voltage, "king") * to_velocity * by_pressure
    return velocities, 100 * (then / velocities - 1)


def _largest(percent: Array) -> float:
    return float(max(percent.tolist(), key=abs, default=math.nan))


def _drift_figure(drifts: Sequence[Drift]) -> Figure:
    series = [
        Series(later.member.name, velocities.tolist(), percent.tolist(), look, "line", look)
        for look, (_, later, velocities, percent) in enumerate(drifts)
    ]
    if along := [x for each in series for x in each.x]:
        series.append(Series("", [min(along), max(along)], [0.0, 0.0], GREY, "line", alias="No drift"))
    return Figure("Drift since each probe's first calibration", "Velocity U (m/s)", "Drift (% of U)", series)


def _drift_table(drifts: Sequence[Drift]) -> ResultTable:
    rows = [
        [
            describe(first.setting),
            later.member.name,
            later.member.header.started[:10],
            first.member.name,
            *(show(value, "z.2f") for value in (percent[[0, -1]].tolist() if len(percent) else [None, None])),
            show(_largest(percent), "z.2f"),
        ]
        for first, later, _, percent in drifts
    ]
    headers = ["Probe", "Session", "Date", "Since", "At the lowest U", "At the highest U", "Largest"]
    return ResultTable("Drift in per cent of U", headers, rows)
