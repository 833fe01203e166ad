"""Folds the readings at two alternating overheat ratios into h against time."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event
from daq_app.hotwire.chain import Chain
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.readings import WireReading, probe_after_cold_reading, wire_reading
from daq_app.hotwire.sweep.analyser import cold_warnings, curved_overheat
from daq_app.hotwire.sweep.correction import point_values, trend_of
from daq_app.hotwire.track.plan import TrackPlan
from daq_app.physics import hot_wire
from daq_app.physics.tracking import Reading, Tracker
from daq_app.problems import LabWarning

# The share of Nu that needs no flow (about 0.35) grows with the air's conductivity, and the rest hardly grows
# with the wire's temperature. This is that growth of h d, in W/(m K²).
STILL_RISE = 1.25e-5


@dataclass(frozen=True)
class TrackPoint:
    time_s: float
    velocity_m_s: float | None  # as the tunnel was set
    h: float
    h_end_corrected: float
    air_K: float
    paired: bool  # False: the flow was changing, so the intercept is an earlier one
    h_cold: float
    wire_K: float  # at which the end-corrected h holds


@dataclass(frozen=True)
class TrackState:
    probe: Probe  # with the measured R0, once there is one
    straight: Probe  # the same, as the published method takes it
    points: Chain[TrackPoint] = field(default_factory=Chain)
    tracker: Tracker = field(default_factory=Tracker)
    # Follows each reading's own h less STILL_RISE, as the current of a wire with that h and no ends.
    # The ratio of two such values hardly depends on the flow.
    model_tracker: Tracker = field(default_factory=Tracker)
    excesses_K: tuple[float, ...] = ()  # of the newest two readings
    readings: int = 0
    unsettled: int = 0
    elapsed_s: float = 0.0
    chosen_velocity_m_s: float | None = None  # the operator's, which replaces the plan's
    warnings: tuple[LabWarning, ...] = ()


def after_event(plan: TrackPlan, state: TrackState, event: Event, history: History) -> TrackState:
    match event.kind:
        case "cold_resistance":
            probe = probe_after_cold_reading(plan.probe, event, history)
            warnings = cold_warnings(plan.probe, probe, event, history)
            straight = probe_after_cold_reading(plan.probe.as_ideal(), event, history)
            return replace(
                state,
                probe=probe,
                straight=straight,
                tracker=Tracker(),
                model_tracker=Tracker(),
                warnings=warnings,
            )
        case "paused" | "point_spoilt":
            return _interrupted(state)
        case "velocity_chosen":
            return replace(state, chosen_velocity_m_s=event.data["velocity_m_s"])
        case "reading_taken":
            return _with_reading(plan, state, event, history)
    return state


def _interrupted(state: TrackState) -> TrackState:
    return replace(
        state, tracker=state.tracker.interrupted(), model_tracker=state.model_tracker.interrupted()
    )


def _with_reading(plan: TrackPlan, state: TrackState, event: Event, history: History) -> TrackState:
    data = event.data
    reading = wire_reading(history, state.straight, data)
    state = replace(
        state,
        readings=state.readings + 1,
        unsettled=state.unsettled + (not data["settled"]),
        elapsed_s=data["elapsed_s"],
    )
    if reading.overheat <= 1:
        return _interrupted(state)
    state = replace(state, tracker=state.tracker.after(Reading(reading.overheat, reading.current_A)))
    state = _with_model(state, reading)
    slope, wire = state.tracker.slope, state.straight.wire(reading.air_K)
    if math.isnan(slope) or slope >= 0:
        return state
    if state.probe.is_ideal:
        h = h_cold = hot_wire.h_end_corrected(wire, slope, np.array(plan.overheats))
        excess_K = (float(np.mean(plan.overheats)) - 1) / wire.alpha
    else:
        h, h_cold, excess_K = _real_values(plan, state, reading.air_K)
    point = TrackPoint(
        time_s=(data["start_s"] + data["end_s"]) / 2,
        velocity_m_s=data["velocity_m_s"],
        h=hot_wire.h_from_slope(wire, slope),
        h_end_corrected=h,
        air_K=reading.air_K,
        paired=state.tracker.is_paired,
        h_cold=h_cold,
        wire_K=reading.air_K + excess_K,
    )
    return replace(state, points=state.points.plus(point))


def _with_model(state: TrackState, reading: WireReading) -> TrackState:
    if state.probe.is_ideal:
        return state
    overheat = curved_overheat(reading, state.probe, state.straight)
    (h,), (excess_K,) = point_values(
        state.probe, *np.array([[reading.current_A], [overheat], [reading.air_K]])
    )
    h -= STILL_RISE / state.probe.diameter_m * excess_K
    if not (h > 0 and overheat > 1):
        return replace(state, model_tracker=state.model_tracker.interrupted())
    tracker = state.model_tracker.after(Reading(overheat, math.sqrt(h * (1 - 1 / overheat))))
    return replace(state, model_tracker=tracker, excesses_K=(*state.excesses_K[-1:], float(excess_K)))


def _real_values(plan: TrackPlan, state: TrackState, air_K: float) -> tuple[float, float, float]:
    """h at the mean excess of both ratios, the cold wire's h, and that excess."""
    tracker, excess_K = state.model_tracker, np.sort(state.excesses_K)
    if not (tracker.readings and tracker.slope < 0):
        return math.nan, math.nan, math.nan
    newest = tracker.readings[-1].overheat
    overheat = np.sort([newest, max(plan.overheats, key=lambda planned: abs(planned - newest))])
    h = (1 / overheat - tracker.intercept) / tracker.slope / (1 - 1 / overheat)
    h += STILL_RISE / state.probe.diameter_m * excess_K
    mean, cold = trend_of(state.probe, h, excess_K, overheat, air_K).ends(h)
    return float(mean), float(cold), float(excess_K.mean())
