"""Folds a calibration's events into points and their fit."""

from dataclasses import dataclass, field, replace

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event
from daq_app.hotwire import pitot
from daq_app.hotwire.calibration.file import Conditions
from daq_app.hotwire.calibration.fit import CalibrationFit, CalibrationPoint, fit_calibration, refitted
from daq_app.hotwire.calibration.plan import CalibrationPlan
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.readings import probe_after_cold_reading, wire_reading
from daq_app.hotwire.sweep.analyser import cold_warnings
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.problems import LabWarning


@dataclass(frozen=True)
class CalibrationState:
    conditions: Conditions | None = None  # from the first point on
    measured_probe: Probe | None = None
    fit: CalibrationFit = field(default_factory=CalibrationFit)
    warnings: tuple[LabWarning, ...] = ()
    saved_as: str | None = None


def after_event(
    plan: CalibrationPlan, state: CalibrationState, event: Event, history: History
) -> CalibrationState:
    match event.kind:
        case "cold_resistance":
            probe = probe_after_cold_reading(plan.probe, event, history)
            warnings = cold_warnings(plan.probe, probe, event, history)
            return replace(state, measured_probe=probe, warnings=warnings)
        case "point_taken":
            return _with_point(plan, state, event, history)
        case "point_excluded":
            excluded = state.fit.excluded - {event.data["number"] - 1}
            excluded |= {event.data["number"] - 1} if event.data["excluded"] else set()
            return replace(state, fit=refitted(state.fit, excluded))
        case "calibration_saved":
            return replace(state, saved_as=event.data["file"])
    return state


def _with_point(
    plan: CalibrationPlan, state: CalibrationState, event: Event, history: History
) -> CalibrationState:
    data, probe = event.data, state.measured_probe or plan.probe
    reading = wire_reading(history, probe, data)
    held_ohm = reading.overheat * probe.cold_resistance(reading.air_K) + probe.lead_resistance_ohm
    set_m_s, found = (
        data["velocity_m_s"],
        pitot.measured(history, data, plan.pitot, reading.air_K, plan.pressure_kPa),
    )
    conditions = state.conditions or Conditions(
        date=data["date"],
        simulated=data["simulated"],
        overheat=plan.overheat,
        resistance_ohm=data["resistance_ohm"],
        wire_temperature_C=probe.temperature_at(reading.overheat, reading.air_K) - ZERO_CELSIUS_K,
        series_resistance_ohm=plan.series_resistance_ohm,
        pressure_kPa=plan.pressure_kPa,
        reference_percent=plan.reference_percent,
        pitot=found.tube if found else None,
        probe=probe,
    )
    point = CalibrationPoint(
        f"point {len(state.fit.points) + 1}",
        found.velocity_m_s if found else set_m_s,
        abs(reading.current_A) * (held_ohm + conditions.series_resistance_ohm),
        reading.air_K - ZERO_CELSIUS_K,
        data["settled"],
        set_m_s < plan.lowest_m_s,
    )
    if found:
        point = replace(point, pitot_Pa=found.dynamic_Pa, set_m_s=set_m_s)
    warnings = tuple(
        dict.fromkeys([*state.warnings, *pitot.pitot_warnings(found, set_m_s, plan.pressure_kPa)])
    )
    fit = fit_calibration([*state.fit.points, point], conditions)
    return replace(state, conditions=conditions, fit=fit, warnings=warnings)
