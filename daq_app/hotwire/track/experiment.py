"""Continuous h as a kind of session, with its results."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import ClassVar

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event, Result
from daq_app.acquisition.run import Run
from daq_app.bench.bench import Bench
from daq_app.hotwire.corrections import WireCorrections
from daq_app.hotwire.probes.cold_wire import time_constant
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.revision import revision_warnings
from daq_app.hotwire.sweep.checks import low_points_off
from daq_app.hotwire.sweep.fit import Fit, Point, analyse_sweep
from daq_app.hotwire.sweep.results import H_UNIT
from daq_app.hotwire.track.analyser import TrackPoint, TrackState, after_event
from daq_app.hotwire.track.plan import TrackPlan
from daq_app.hotwire.track.procedure import run_track
from daq_app.hotwire.tunnel_runs import check_velocities
from daq_app.hotwire.wire_experiment import WireExperiment
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.physics.sampling import thinned
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import parse_number, show, show_duration, show_with_uncertainty
from daq_app.presentation.views import Figure, MainResult, ResultTable, Series
from daq_app.problems import LabWarning, warnings_from

MOST_MARKS = 300  # points are joined by a line alone from here on


class TrackExperiment(WireExperiment[TrackState]):
    kind = "cta_track"
    title = "Continuous h"
    corrections = WireCorrections
    landmarks = ("reading_taken",)
    commands: ClassVar[dict[str, str]] = {"velocity": "velocity V: set the tunnel to V m/s"}

    def __init__(self, setup: Json) -> None:
        super().__init__(setup)
        self.plan: TrackPlan = TrackPlan.model_validate(setup)

    def initial(self) -> TrackState:
        return TrackState(self.plan.probe, self.plan.probe.as_ideal())

    def step(self, state: TrackState, event: Event, history: History) -> tuple[TrackState, Sequence[Result]]:
        after = after_event(self.plan, state, event, history)
        if after.points is state.points or after.points.last is None:
            return after, ()
        return after, [Result(f"h {len(after.points)}", _point_json(after.probe, after.points.last))]

    def results(self, state: TrackState) -> Json:
        fit = self.newest_fit(state)
        return {
            "track": [_point_json(state.probe, point) for point in state.points],
            "h_U95_percent": fit and 100 * fit.budget.u95 / fit.h,
            "h_end_corrected_U95_percent": fit and 100 * fit.end_corrected_budget.u95 / fit.h_end_corrected,
            "h_cold_U95_percent": fit and 100 * fit.correction.cold_budget.u95 / fit.correction.h_cold,
            "warnings": self.warnings(state),
        }

    def both_values(self, state: TrackState) -> tuple[MainResult, MainResult]:
        """End-corrected h and the published method's, the other way round where there is only the latter."""
        captions, unit = ("End-corrected h", "Published method"), f"{H_UNIT}, ± U95"
        if (point := state.points.last) is None:
            waiting = "h appears with the third reading in steady flow."
            return MainResult(captions[0], unit, detail=waiting), MainResult(
                captions[1], unit, detail=waiting
            )
        fit = self.newest_fit(state)
        flow = "The flow is steady." if point.paired else "The flow is changing: h is from one reading."
        doubtful = bool(self.warnings(state))
        published = MainResult(captions[1], unit, point.h, fit.budget.u95 if fit else None, flow, doubtful)
        if not math.isfinite(point.h_end_corrected):
            return published, MainResult(captions[0], unit)
        u95 = fit.end_corrected_budget.u95 if fit else None
        return MainResult(captions[0], unit, point.h_end_corrected, u95, flow, doubtful), published

    def main_result(self, state: TrackState) -> MainResult:
        return self.both_values(state)[0]

    def differences(self, stored: Mapping[str, Json], state: TrackState) -> list[LabWarning]:
        numbered = enumerate(state.points, 1)
        return revision_warnings((stored.get(f"h {n}", {}), point.h_end_corrected) for n, point in numbered)

    def newest_fit(self, state: TrackState) -> Fit | None:
        """The newest line as a sweep of two points, for its uncertainty."""
        tracker, newest = state.tracker, state.points.last
        if newest is None or not tracker.readings or not tracker.slope < 0:
            return None
        squares = [(1 / overheat - tracker.intercept) / tracker.slope for overheat in self.plan.overheats]
        points = [
            Point(0, None, overheat, math.sqrt(max(square, 0.0)), newest.air_K)
            for overheat, square in zip(self.plan.overheats, squares, strict=True)
        ]
        return analyse_sweep(state.probe, points, straight=state.straight).fit

    def warnings(self, state: TrackState) -> list[LabWarning]:
        fit = self.newest_fit(state)
        warnings = {
            "no_h": state.readings >= 8
            and not len(state.points)
            and "The readings give no h: the hotter wire must draw more current. Check the readout.",
            "unsettled": 2 * state.unsettled > state.readings
            and f"The current did not settle in {state.unsettled} of {state.readings} readings. "
            "That is to be expected of a restless flow; otherwise check the bridge.",
            "intercept": fit and _intercept_warning(state.probe, fit),
        }
        return [*state.warnings, *warnings_from(warnings)]

    def tables(self, state: TrackState) -> list[ResultTable]:
        rows = [
            _plateau_row(state.probe, list(points))
            for _, points in groupby(state.points, lambda point: point.velocity_m_s)
        ]
        headers = ["From", "v (m/s)", "Points", "End-corrected h", "Scatter", "Cold wire's h", "Its τ (ms)"]
        headers += ["Two-point h"]
        fit = self.newest_fit(state)
        u95 = 100 * fit.end_corrected_budget.u95 / fit.h_end_corrected if fit else math.nan
        uncertainty = f"; U95 is {u95:.1f} % of end-corrected h" if math.isfinite(u95) else ""
        title = f"Medians at each setting of the tunnel; h in {H_UNIT}{uncertainty}"
        return [ResultTable(title, headers, rows)]

    def figures(self, state: TrackState) -> list[Figure]:
        points = list(state.points)
        h = {"End-corrected": [p.h_end_corrected for p in points], "Two-point": [p.h for p in points]}
        tau_ms = {"": [1e3 * time_constant(state.probe, p.h_cold) for p in points]}
        return [
            Figure(
                "h against time; hollow while the flow changed",
                "Time (s)",
                f"h ({H_UNIT})",
                _series(points, h),
            ),
            Figure("The unheated wire's time constant", "Time (s)", "τ (ms)", _series(points, tau_ms)),
        ]

    def headline(self, state: TrackState) -> str:
        if (point := state.points.last) is None:
            return ""
        fit = self.newest_fit(state)
        h = show_with_uncertainty(point.h_end_corrected, fit.end_corrected_budget.u95 if fit else None)
        published = show_with_uncertainty(point.h, fit.budget.u95 if fit else None)
        tau_ms = show(1e3 * time_constant(state.probe, point.h_cold), ".3g")
        return f"{point.time_s:.1f} s: h = {h} {H_UNIT}, two-point {published}; cold wire's τ = {tau_ms} ms"

    def procedure(self, run: Run[TrackState], bench: Bench) -> None:
        run_track(run, bench, self.plan)

    def obey(self, run: Run[TrackState], name: str, argument: str) -> None:
        velocity = parse_number(argument, "The velocity")
        check_velocities((velocity,))
        run.recorder.emit("velocity_chosen", velocity_m_s=velocity)


def _intercept_warning(probe: Probe, fit: Fit) -> str:
    if not probe.is_ideal:
        warning = low_points_off(fit)
        return warning[:1].upper() + warning[1:]
    if abs(fit.line.intercept - 1) <= 0.03:
        return ""
    return (
        f"The line's intercept is {fit.line.intercept:.3f}, far from 1. "
        "Check R0, the lead resistance and the air temperature."
    )


def _point_json(probe: Probe, point: TrackPoint) -> Json:
    return {
        "time_s": point.time_s,
        "h_W_m2K": point.h,
        "time_constant_s": time_constant(probe, point.h),
        "h_end_corrected_W_m2K": point.h_end_corrected,
        "time_constant_end_corrected_s": time_constant(probe, point.h_end_corrected),
        "wire_temperature_C": point.wire_K - ZERO_CELSIUS_K,
        "h_cold_W_m2K": point.h_cold,
        "time_constant_cold_s": time_constant(probe, point.h_cold),
        "velocity_m_s": point.velocity_m_s,
        "air_C": point.air_K - ZERO_CELSIUS_K,
        "paired": point.paired,
    }


def _plateau_row(probe: Probe, points: Sequence[TrackPoint]) -> list[str]:
    values = np.array([(point.h_end_corrected, point.h_cold, point.h) for point in points])
    h, cold, published = map(float, np.median(values, axis=0))
    return [
        show_duration(points[0].time_s),
        show(points[0].velocity_m_s),
        str(len(points)),
        show(h, ".1f"),
        show(float(values[:, 0].std(ddof=1)) if len(points) > 1 else None, ".1f"),
        show(cold, ".1f"),
        show(1e3 * time_constant(probe, cold), ".3f"),
        show(published, ".1f"),
    ]


def _series(points: Sequence[TrackPoint], named: Mapping[str, Sequence[float]]) -> list[Series]:
    times = np.array([point.time_s for point in points])
    paired = np.array([point.paired for point in points], dtype=bool)
    series = []
    for look, (name, listed) in enumerate(named.items()):
        values = np.array(listed)
        x, y = thinned(times, values)
        series.append(Series(name, x.tolist(), y.tolist(), look, "line", dash=look))
        if len(points) <= MOST_MARKS:
            series.append(Series("", times[paired].tolist(), values[paired].tolist(), look))
            series.append(Series("", times[~paired].tolist(), values[~paired].tolist(), look, "hollow"))
    return series
