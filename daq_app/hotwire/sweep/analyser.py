"""Folds a sweep's events into points and results."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event
from daq_app.hotwire import pitot
from daq_app.hotwire.probes.checks import probe_warnings
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.readings import AIR, WireReading, air_temperature, probe_after_cold_reading, wire_reading
from daq_app.hotwire.sweep.correction import cold_uncertainty
from daq_app.hotwire.sweep.fit import Point, Sweep, analyse_sweep
from daq_app.hotwire.sweep.plan import SweepPlan
from daq_app.presentation.jsonable import Json
from daq_app.problems import LabWarning

COLD_RESISTANCE_LIMIT = 0.02  # at the most; with a thermometer, three standard uncertainties
THERMOMETER_K = 0.3  # standard uncertainty


@dataclass(frozen=True)
class SweepState:
    probe: Probe  # with the measured R0, once there is one
    straight: Probe  # the same, as the published method takes it
    sweeps: Mapping[float, Sweep] = field(default_factory=dict)  # by velocity
    steps: tuple[tuple[float, float], ...] = ()  # the planned velocity and overheat of each point
    newest_velocity: float | None = None  # of the sweep that changed last
    last_point_s: float = 0.0
    air_drift_K: Mapping[float, float] = field(default_factory=dict)
    warnings: tuple[LabWarning, ...] = ()
    truths: Mapping[int, Json] = field(default_factory=dict)  # the simulator's, by point; for display only
    sweep_truths: Mapping[float, Json] = field(default_factory=dict)  # or by velocity
    defers_fits: bool = False  # only within `end_state`

    def simulated(self, key: str) -> dict[float, float]:
        """By velocity: the mean of one of the simulator's values over the points that are used."""
        found = {}
        for velocity, sweep in self.sweeps.items():
            truths = [self.truths.get(p.number, self.sweep_truths.get(velocity, {})) for p in sweep.used]
            if values := [truth[key] for truth in truths if key in truth]:
                found[velocity] = fmean(values)
        return found

    @property
    def true_h(self) -> dict[float, float]:
        return self.simulated("true_h_W_m2K")

    @property
    def newest(self) -> Sweep | None:
        """The last h stays up until the next velocity has one."""
        newest = None if self.newest_velocity is None else self.sweeps[self.newest_velocity]
        if newest and len(newest.points) == 1:
            return next((sweep for sweep in reversed(list(self.sweeps.values())) if sweep.fit), newest)
        return newest


def after_event(plan: SweepPlan, state: SweepState, event: Event, history: History) -> SweepState:
    data = event.data
    match event.kind:
        case "cold_resistance":
            probe = probe_after_cold_reading(plan.probe, event, history)
            straight = probe_after_cold_reading(plan.probe.as_ideal(), event, history)
            warnings = cold_warnings(plan.probe, probe, event, history)
            return replace(state, probe=probe, straight=straight, warnings=warnings)
        case "point_taken":
            if "true_h_W_m2K" in data:
                state = replace(state, truths={**state.truths, len(state.steps) + 1: dict(data)})
            return _with_point(plan, replace(state, last_point_s=event.time_s), event, history)
        case "point_excluded":
            return _with_mark(plan, state, data["number"], "excluded" if data["excluded"] else "")
        case "sweep_done":
            # A typed thermometer is read between sweeps, so only now can a drift show.
            sweep = state.sweeps[data["velocity_m_s"]]
            drift_K = abs(air_temperature(history, state.probe, event.time_s) - sweep.points[-1].air_K)
            state = _with_drift(state, data["velocity_m_s"], drift_K)
            return _refitted(plan, state, data["velocity_m_s"], list(sweep.points))
        case "simulated_truth":  # in sessions of release 0.1.0
            truth = {"true_h_W_m2K": data["h_W_m2K"]}
            return replace(state, sweep_truths={**state.sweep_truths, data["velocity_m_s"]: truth})
    return state


def end_state(plan: SweepPlan, state: SweepState, events: Sequence[Event], history: History) -> SweepState:
    """Fits each velocity once, with the probe as it was at that velocity's last change."""
    state, last_changed = replace(state, defers_fits=True), {}
    for event in events:
        before, state = state, after_event(plan, state, event, history)
        if state.sweeps is not before.sweeps and state.newest_velocity is not None:
            last_changed[state.newest_velocity] = replace(state, defers_fits=False)
    sweeps = {
        velocity: _refitted(plan, then, velocity, list(then.sweeps[velocity].points)).sweeps[velocity]
        for velocity, then in last_changed.items()
    }
    return replace(state, sweeps=sweeps, defers_fits=False)


def _with_point(plan: SweepPlan, state: SweepState, event: Event, history: History) -> SweepState:
    velocity, step = event.data["velocity_m_s"], (event.data["velocity_m_s"], event.data["overheat"])
    reading = wire_reading(history, state.straight, event.data)
    found = pitot.measured(history, event.data, plan.pitot, reading.air_K, plan.pitot.pressure_kPa)
    warnings = pitot.pitot_warnings(found, velocity, plan.pitot.pressure_kPa)
    state = replace(state, warnings=tuple(dict.fromkeys([*state.warnings, *warnings])))
    number = len(state.steps) + 1
    point = Point(
        number,
        velocity,
        reading.overheat,
        reading.current_A,
        reading.air_K,
        reading.current_error_A,
        event.data["settled"],
        curved_overheat=curved_overheat(reading, state.probe, state.straight),
        pitot=found if found and found.velocity_m_s > 0 else None,
    )
    air_C = history.good_values(AIR, event.data["start_s"], event.data["end_s"])
    state = _with_drift(state, velocity, float(np.ptp(air_C)) if len(air_C) else 0.0)
    earlier = [
        replace(old, excluded=f"repeated as {number}")
        if state.steps[old.number - 1] == step and not old.excluded
        else old
        for old in (state.sweeps[velocity].points if velocity in state.sweeps else ())
    ]
    return _refitted(plan, replace(state, steps=(*state.steps, step)), velocity, [*earlier, point])


def _with_drift(state: SweepState, velocity: float, drift_K: float) -> SweepState:
    largest_K = max(drift_K, state.air_drift_K.get(velocity, 0.0))
    return replace(state, air_drift_K={**state.air_drift_K, velocity: largest_K})


def _with_mark(plan: SweepPlan, state: SweepState, number: int, mark: str) -> SweepState:
    velocity = state.steps[number - 1][0]
    points = [replace(p, excluded=mark) if p.number == number else p for p in state.sweeps[velocity].points]
    return _refitted(plan, state, velocity, points)


def _refitted(plan: SweepPlan, state: SweepState, velocity: float, points: list[Point]) -> SweepState:
    sweep = Sweep(velocity, tuple(points))
    if not state.defers_fits:
        air = state.air_drift_K[velocity], state.straight, plan.pitot.pressure_kPa
        sweep = analyse_sweep(state.probe, points, plan.published_constants, *air)
    return replace(state, sweeps={**state.sweeps, velocity: sweep}, newest_velocity=velocity)


def curved_overheat(reading: WireReading, probe: Probe, straight: Probe) -> float:
    """Of a reading that was taken with the straight probe."""
    return reading.overheat * (straight.cold_resistance(reading.air_K) / probe.cold_resistance(reading.air_K))


def cold_warnings(on_file: Probe, measured: Probe, event: Event, history: History) -> tuple[LabWarning, ...]:
    """Leads that a cold reading includes hardly bend a sweep, so only this comparison shows them."""
    warnings, air_K = probe_warnings(on_file), air_temperature(history, on_file, event.time_s)
    has_thermometer = np.isfinite(history.window(AIR, end_s=event.time_s)[1]).any()
    leads = on_file.uncertainty.lead_resistance_ohm / on_file.r0_ohm
    expected = 3 * math.hypot(cold_uncertainty(on_file, air_K), leads, on_file.alpha_at_t0 * THERMOMETER_K)
    difference = measured.r0_ohm / on_file.r0_ohm - 1
    if abs(difference) > min(expected if has_thermometer else math.inf, COLD_RESISTANCE_LIMIT):
        message = (
            f"The measured cold resistance is {100 * difference:+.1f} % off the probe file's, or "
            f"{measured.r0_ohm - on_file.r0_ohm:+.2g} Ω. If the difference lies in the leads, set "
            "lead_resistance_ohm there and analyse again; if in the wire, correct r0_ohm."
        )
        warnings.append(LabWarning("cold_resistance", message))
    if not has_thermometer:
        warnings.append(
            LabWarning(
                "no_air_temperature",
                "The bench has no air thermometer, so the air is taken to be at the probe's T0.",
            )
        )
    return tuple(warnings)
