"""Folds a traverse's events into points, and the points into a profile."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event
from daq_app.hotwire.profile.plan import TraversePlan
from daq_app.hotwire.profile.reduction import Method, Point, Station, reduce_station
from daq_app.hotwire.velocity import analyser as velocity
from daq_app.hotwire.velocity.analyser import FlowState
from daq_app.hotwire.velocity.plan import RecordPlan
from daq_app.hotwire.velocity.results import FlowResults
from daq_app.hotwire.velocity.scales import peak_frequency
from daq_app.hotwire.velocity.uncertainty import COVERAGE
from daq_app.problems import LabWarning

MOST_OUTSIDE = 0.01  # the share of a point's samples that may lie outside the calibration
# What a record's own warnings mean for a profile's points.
POINT_WARNINGS = {
    "outside_calibration": "over 1 % of the samples lie outside the calibration, which is extrapolated",
    "time_limit": "the time ran out before the mean had the uncertainty asked for",
    "clipped": "samples are clipped at the end of the input's range",
    "high_turbulence": "the turbulence is above 30 %, where a single wire reads high",
    "not_steady": "the mean wandered",
    "hum": "mains hum adds to the turbulence",
    "air_changed": "the air's temperature is far from the calibration's",
    "no_bursts": "single readings give the mean, but too little turbulence",
}


@dataclass(frozen=True)
class Survey:
    """The points so far. They are reduced only when asked, or a replay would cost their number squared."""

    points: tuple[Point, ...]
    method: Method
    record: RecordPlan

    @cached_property
    def station(self) -> Station:
        usable = [
            p if math.isfinite(p.velocity_m_s) else replace(p, excluded="no samples") for p in self.points
        ]
        return calibrated_station(self.record, usable, self.method)


@dataclass(frozen=True)
class TraverseState:
    survey: Survey
    stored: Survey  # as of the newest stored result
    planned_mm: tuple[float, ...] = ()  # of each point
    flags: tuple[frozenset[str], ...] = ()  # each point's keys of POINT_WARNINGS
    dwell: FlowState = field(default_factory=FlowState)  # at the point that is being taken
    position_mm: float | None = None  # as last read back; None without a zero
    zeros: tuple[int, ...] = ()  # how many points there were each time that the zero was set
    truths: Mapping[str, float] = field(default_factory=dict)  # the simulator's; for display only

    @property
    def station(self) -> Station:
        return self.survey.station

    @property
    def dwell_percent(self) -> float:
        """The U95 that the dwell's scatter leaves of its mean. NaN while that cannot be told."""
        found = self.dwell.statistics
        return 100 * found.correlation.mean_uncertainty().u95 / (abs(found.moments.mean) or math.nan)


def initial(plan: TraversePlan) -> TraverseState:
    empty = Survey((), plan.method(plan.record.viscosity_at(math.nan)), plan.record)
    return TraverseState(empty, empty)


def after_event(plan: TraversePlan, state: TraverseState, event: Event, history: History) -> TraverseState:
    data = event.data
    match event.kind:
        case "zero_set":
            return replace(
                state, position_mm=data["position_mm"], zeros=(*state.zeros, len(state.planned_mm))
            )
        case "probe_moved":
            return replace(state, position_mm=data["position_mm"])
        case "zero_lost" | "resumed":
            return replace(state, position_mm=None)
        case "point_begun":
            return replace(state, dwell=FlowState(warnings=state.dwell.warnings))
        case "position_taken":
            return _with_point(plan, state, event)
        case "point_excluded":
            mark = "excluded" if data["excluded"] else ""
            points = [
                replace(p, excluded=mark) if p.number == data["number"] else p for p in state.survey.points
            ]
            return replace(state, survey=replace(state.survey, points=tuple(points)))
    dwell = velocity.after_event(plan.record, state.dwell, event, history)
    return state if dwell is state.dwell else replace(state, dwell=dwell)


def traverse_warnings(plan: TraversePlan, state: TraverseState) -> list[LabWarning]:
    """Those of the run; the station has the profile's."""
    found = [*plan.record.cautions, *state.dwell.warnings]
    for code, words in POINT_WARNINGS.items():
        points = [point for point in state.station.used if code in state.flags[point.number - 1]]
        if numbers := ", ".join(map(str, sorted(point.number for point in points))):
            found.append(LabWarning(code, f"At point{'s' * (len(points) > 1)} {numbers}, {words}."))
    if again := sorted({count for count in state.zeros if 0 < count < len(state.planned_mm)}):
        message = f"The zero was set again after point {', '.join(map(str, again))}. Look for a step there."
        found.append(LabWarning("zero_set_again", message))
    return found


def point_of(record: FlowResults, number: int, y_m: float) -> tuple[Point, set[str]]:
    """With the codes of the record's warnings."""
    found, flags = record.state.statistics, {warning.code for warning in record.warnings}
    if found.below + found.above <= MOST_OUTSIDE * found.moments.count:
        flags.discard("outside_calibration")
    u95, rms = found.correlation.mean_uncertainty().u95, math.sqrt(found.moments.variance)
    dwell_s = record.state.measured_s if found.correlation.count or record.plan.bench else math.nan
    return Point(number, y_m, found.moments.mean, u95, rms, dwell_s, peak_frequency(found)), flags


def _with_point(plan: TraversePlan, state: TraverseState, event: Event) -> TraverseState:
    record, planned_mm = FlowResults(plan.record, state.dwell), event.data["planned_mm"]
    number = len(state.planned_mm) + 1
    point, flags = point_of(record, number, event.data["position_mm"] / 1e3)
    if not (plan.is_dwell_fixed or state.dwell_percent <= plan.uncertainty_percent):
        flags.add("time_limit")
    earlier = state.survey.points
    if planned_mm in state.planned_mm:
        earlier = tuple(
            replace(old, excluded=f"repeated as {number}")
            if at_mm == planned_mm and not old.excluded
            else old
            for old, at_mm in zip(earlier, state.planned_mm, strict=True)
        )
    return replace(
        state,
        survey=Survey((*earlier, point), plan.method(record.viscosity), plan.record),
        planned_mm=(*state.planned_mm, planned_mm),
        flags=(*state.flags, frozenset(flags)),
        truths={key: value for key, value in event.data.items() if key.startswith("true_")},
    )


def curve_share(plan: RecordPlan) -> float:
    """An error that all velocities share cancels in U/Ue, so of the calibration only its curve's counts."""
    return (
        COVERAGE * plan.calibration.error_percent(plan.curve) / 100 / math.sqrt(3)
        if plan.calibration
        else 0.0
    )


def calibrated_station(
    plan: RecordPlan,
    points: Sequence[Point],
    method: Method,
    name: float | str | None = None,
    label: str = "",
) -> Station:
    """What is left of a drift differs from point to point, and the reference's error does not."""
    edge_m_s = max((point.velocity_m_s for point in points if not point.excluded), default=math.nan)
    drift = plan.drift_share(edge_m_s)
    drift_u95 = COVERAGE * abs(drift) / math.sqrt(12)
    station = reduce_station(points, method, name, label, math.hypot(curve_share(plan), drift_u95))
    if not (calibration := plan.calibration):
        return station
    tube = float(calibration.pitot.share(edge_m_s)) if calibration.pitot else 0.0
    shared = {
        "reference": COVERAGE * math.hypot(calibration.reference_percent / 100, tube),
        "drift": drift_u95,
    }
    return replace(station, calibration_u95=shared, drift_share=drift if plan.drift else math.nan)
