"""From points of velocity and voltage to a calibration, with its residuals and warnings."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.polynomial import polyval

from daq_app.hotwire.calibration.file import Calibration, Conditions
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.physics.hot_wire import Array
from daq_app.physics.king_law import FEWEST_VELOCITIES, fit_king_law, fit_polynomial
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError, LabWarning, warnings_from
from daq_app.tables.toml_files import validate

PLAUSIBLE_EXPONENTS = (0.25, 0.7)
ERROR_LIMIT_PERCENT = 3.0
AIR_SPREAD_K = 0.2  # makes about 0.5 % of the velocity
LEFT_OUT = "left out"
ON_A_CURVE = 0.97  # the correlation of voltage and ∛U that only points of one rising or falling curve reach


@dataclass(frozen=True)
class CalibrationPoint:
    label: str  # "line 4" or "point 3"
    velocity_m_s: float
    voltage_V: float
    air_C: float = math.nan
    settled: bool = True
    excluded: bool = False  # by the user
    corrected_V: float = math.nan
    king_error_percent: float = math.nan
    polynomial_error_percent: float = math.nan
    is_conditioned: bool = False  # the voltage has a gain and an offset that are not known
    pitot_Pa: float = math.nan  # without its zero
    set_m_s: float = math.nan  # what the fan was told, where a Pitot tube gives the velocity

    @property
    def set_aside(self) -> str:
        """Why the point is not fitted, if it is not."""
        if self.excluded:
            return LEFT_OUT
        if math.isnan(self.velocity_m_s + self.voltage_V):
            return "no reading"
        if self.velocity_m_s <= 0:  # in still air the wire is cooled by its own plume, not by King's law
            return "zero or negative velocity"
        return "zero or negative voltage" if self.voltage_V <= 0 and not self.is_conditioned else ""


@dataclass(frozen=True)
class CalibrationFit:
    points: tuple[CalibrationPoint, ...] = ()
    calibration: Calibration | None = None
    problem: str = "There are no points yet."  # why there is no calibration
    warnings: tuple[LabWarning, ...] = ()
    conditions: Conditions | None = None  # as they were given
    source_warnings: tuple[LabWarning, ...] = ()  # those of `warnings` that come from reading a file

    @property
    def excluded(self) -> set[int]:
        """The indices of the points that the user has left out."""
        return {index for index, point in enumerate(self.points) if point.excluded}

    @property
    def used(self) -> list[CalibrationPoint]:
        return [point for point in self.points if not point.set_aside]


def fit_calibration(
    points: Sequence[CalibrationPoint], conditions: Conditions, source_warnings: Sequence[LabWarning] = ()
) -> CalibrationFit:
    """Points that give no calibration make a fit with a `problem`."""
    is_conditioned = _is_conditioned(points)
    unjudged: Json = dict.fromkeys(
        ("corrected_V", "king_error_percent", "polynomial_error_percent"), math.nan
    )
    points = [replace(point, is_conditioned=is_conditioned, **unjudged) for point in points]
    about_points = (*source_warnings, *_set_aside_warnings(points))
    fit = CalibrationFit(tuple(points), None, "", about_points, conditions, tuple(source_warnings))
    velocity, voltage, air_C = _columns(fit.used)
    try:
        conditions = _with_temperatures(conditions, air_C)
        to_voltage, to_velocity = (1.0, 1.0) if is_conditioned else conditions.air_factors(air_C)
        calibration = _calibration(velocity / to_velocity, voltage * to_voltage, conditions, is_conditioned)
    except InputError as error:
        return replace(fit, problem=str(error))
    judged = tuple(point if point.set_aside else _judged(point, calibration) for point in points)
    warnings = _warnings(calibration, [point for point in judged if not point.set_aside], air_C)
    return replace(fit, points=judged, calibration=calibration, warnings=(*about_points, *warnings))


def refitted(fit: CalibrationFit, excluded: Collection[int]) -> CalibrationFit:
    """With the points of these indices left out, and no others."""
    points = [replace(point, excluded=index in excluded) for index, point in enumerate(fit.points)]
    return fit_calibration(points, fit.conditions or Conditions(), fit.source_warnings)


def are_swapped(points: Sequence[CalibrationPoint]) -> bool:
    """Whether the points are no wire's as they stand, and a wire's with velocity and voltage exchanged."""
    velocity, voltage, _ = _columns([point for point in points if not point.set_aside])
    try:
        as_given, swapped = fit_king_law(velocity, voltage), fit_king_law(voltage, velocity)
    except InputError:
        return False
    return as_given.n > 1 and swapped.n < 1 and bool(np.ptp(np.log(voltage)) > 2 * np.ptp(np.log(velocity)))


def _is_conditioned(points: Sequence[CalibrationPoint]) -> bool:
    """A bridge's own voltage is positive and rises. One that falls or changes sign has been conditioned."""
    velocity, voltage, _ = _columns([p for p in points if not replace(p, is_conditioned=True).set_aside])
    if len(np.unique(velocity)) < FEWEST_VELOCITIES or np.ptp(voltage) == 0:
        return False
    correlation = np.corrcoef(np.cbrt(velocity), voltage)[0, 1]
    return bool(abs(correlation) > ON_A_CURVE and (correlation < 0 or voltage.min() <= 0))


def _columns(points: Sequence[CalibrationPoint]) -> tuple[Array, Array, Array]:
    velocity, voltage, air_C = (
        np.array([(p.velocity_m_s, p.voltage_V, p.air_C) for p in points]).reshape(-1, 3).T
    )
    return velocity, voltage, air_C


def _with_temperatures(given: Conditions, air_C: Array) -> Conditions:
    """The calibration holds for its points' mean air. The probe turns an overheat ratio into Tw, and back."""
    known = air_C[np.isfinite(air_C)]
    air = float(known.mean()) if len(known) else given.air_temperature_C
    wire, overheat, probe = given.wire_temperature_C, given.overheat, given.probe
    if probe:
        air_K = probe.t0_K if air is None else air + ZERO_CELSIUS_K
        if wire is None and overheat:
            wire = probe.temperature_at(overheat, air_K) - ZERO_CELSIUS_K
        elif wire is not None and overheat is None:
            overheat = probe.cold_resistance(wire + ZERO_CELSIUS_K) / probe.cold_resistance(air_K)
    if wire is not None and (hottest := max([*known, -math.inf if air is None else air])) >= wire:
        raise InputError(
            f"The air, at {hottest:.4g} °C, is hotter than the wire, at {wire:.4g} °C. Check the units."
        )
    found = {"air_temperature_C": air, "wire_temperature_C": wire, "overheat": overheat}
    return validate(given.model_dump() | found, Conditions, "The calibration")


def _calibration(
    velocity: Array, voltage: Array, conditions: Conditions, is_conditioned: bool
) -> Calibration:
    keys: Json = {}
    weights = conditions.pitot.weights(velocity) if conditions.pitot else np.ones(len(velocity))
    errors = {}
    if not is_conditioned:
        law = fit_king_law(velocity, voltage, weights)
        errors["king"] = 100 * np.abs(law.velocity(voltage) / velocity - 1)
        keys = {"king": vars(law), "max_error_percent": errors["king"].max()}
    polynomial = fit_polynomial(velocity, voltage, weights)
    errors["polynomial"] = 100 * np.abs(polyval(voltage, polynomial) / velocity - 1)
    keys |= {
        "velocity_range_m_s": (velocity.min(), velocity.max()),
        "voltage_range_V": (voltage.min(), voltage.max()),
        "polynomial_max_error_percent": errors["polynomial"].max(),
        "polynomial": polynomial,
    }
    if conditions.pitot:
        keys["weighed_error_percent"] = {curve: (weights * each).max() for curve, each in errors.items()}
    return validate(conditions.model_dump() | keys, Calibration, "The calibration")


def _judged(point: CalibrationPoint, calibration: Calibration) -> CalibrationPoint:
    to_voltage, to_velocity = calibration.air_factors(np.array(point.air_C))
    voltage = point.voltage_V * to_voltage
    by_law = calibration.law.velocity(voltage) if calibration.king else math.nan
    king, polynomial = (
        100 * (float(velocity * to_velocity) / point.velocity_m_s - 1)
        for velocity in (by_law, polyval(voltage, calibration.polynomial))
    )
    return replace(
        point, corrected_V=float(voltage), king_error_percent=king, polynomial_error_percent=polynomial
    )


def _set_aside_warnings(points: Sequence[CalibrationPoint]) -> list[LabWarning]:
    warnings = []
    for reason in dict.fromkeys(point.set_aside for point in points if point.set_aside):
        labels = [point.label for point in points if point.set_aside == reason]
        listed = ", ".join(labels[:8]) + (f" and {len(labels) - 8} more" if len(labels) > 8 else "")
        heading = "Left out as asked" if reason == LEFT_OUT else f"Set aside for {reason}"
        warnings.append(LabWarning("set_aside", f"{heading}: {listed}."))
    return warnings


def _warnings(calibration: Calibration, used: Sequence[CalibrationPoint], air_C: Array) -> list[LabWarning]:
    known = air_C[np.isfinite(air_C)]
    spread_K = float(np.ptp(known)) if len(known) else 0.0
    curve = polyval(np.linspace(*calibration.voltage_range_V, 200), calibration.polynomial)
    unsettled = ", ".join(point.label for point in used if not point.settled)
    king, miss = calibration.king, calibration.error_percent("king")
    name = "King's law" if king else "The polynomial"
    misses = np.abs([point.king_error_percent if king else point.polynomial_error_percent for point in used])
    weights = calibration.pitot.weights(_columns(used)[0]) if calibration.pitot else 1.0
    worst = used[index := int((weights * misses).argmax())]
    warnings = {
        "no_king_law": not king
        and "The voltage falls or changes sign, as behind a signal conditioner, so only the polynomial is "
        "fitted. For King's law and the air's correction, give the conditioner's gain and offset.",
        "poor_fit": miss > ERROR_LIMIT_PERCENT
        and f"{name} misses {worst.velocity_m_s:.4g} m/s ({worst.label}) "
        f"by {misses[index]:.1f} %. Look at the residuals, and leave out the points that cannot be trusted.",
        "exponent": king
        and not PLAUSIBLE_EXPONENTS[0] < king.n < PLAUSIBLE_EXPONENTS[1]
        and f"The exponent n is {king.n:.2f}, where a wire has about 0.45. Check the columns, and give the "
        "gain and offset of a signal conditioner.",
        "few_points": king
        and len({point.velocity_m_s for point in used}) == FEWEST_VELOCITIES
        and "King's law passes through any three velocities, so its residuals say nothing. Take more.",
        "polynomial_turns": (np.diff(curve if calibration.is_rising else -curve) <= 0).any()
        and "The polynomial turns back within its range." + " Use King's law." * bool(king),
        "not_corrected": spread_K > AIR_SPREAD_K
        and calibration.temperatures_C is None
        and f"The air changed by {spread_K:.1f} K, which is not corrected. It needs the wire's temperature, "
        "or the probe and its overheat ratio.",
        "unsettled": unsettled and f"The current had not settled at {unsettled}.",
    }
    return warnings_from(warnings)
