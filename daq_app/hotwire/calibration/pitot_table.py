"""Velocities from a table's Pitot readings: pressures, a transducer's volts, or a manometer's column."""

from dataclasses import replace

import numpy as np

from daq_app.hotwire.calibration.file import Conditions, Pitot, pressure_in_kPa
from daq_app.hotwire.pitot import PitotReading
from daq_app.physics import pitot
from daq_app.physics.fluids import ATMOSPHERE_PA
from daq_app.problems import InputError, LabWarning
from daq_app.tables import Column, Columns
from daq_app.tables.units import Array, convert, quantity_of

_NAMES = ("dp", "Δp", "delta p", "q", "dynamic pressure", "differential pressure", "pressure difference")
PITOT_COLUMN = Column(
    "pitot",
    "Pa",
    (*_NAMES, "p dyn", "manometer", "transducer", "Staudruck", "Prandtl", "pressure"),
    other_units=("V", "mm"),
)
AIR_COLUMNS = (
    Column(
        "barometer",
        "kPa",
        ("air pressure", "ambient pressure", "atmospheric pressure", "barometric pressure", "p atm", "p amb"),
        required=False,
    ),
    Column("humidity", "%", ("RH", "relative humidity"), required=False),
)
ROOM_C = 20.0
LARGEST_PA = 20_000  # 180 m/s, far beyond which the air is no longer incompressible
NEARLY_AT_REST = 0.005  # of the largest reading


def with_velocities(
    table: Columns, reading: PitotReading, conditions: Conditions
) -> tuple[Columns, Conditions]:
    said: dict[str, str] = {}
    numbers = table.values["pitot"]
    if not np.isfinite(numbers).any():
        raise InputError("the Pitot tube's column has no readings.")
    scale = _scale(table, reading, said)
    zero = _zero(table, reading, np.sign(scale), said)
    dynamic_Pa = reading.factor * scale * (numbers - zero)
    if (highest := np.nanmax(np.abs(dynamic_Pa))) > LARGEST_PA:
        raise InputError(
            f"the Pitot pressure reaches {highest:.4g} Pa, and the limit is {LARGEST_PA} Pa. "
            "Check the column, its unit and --pitot-scale; an absolute pressure needs --pitot-zero."
        )
    air_C = _filled(table, "temperature", conditions.air_temperature_C)
    barometer = _filled(table, "barometer", None)
    pressure_kPa = conditions.pressure_kPa or (
        None if barometer is None else pressure_in_kPa(barometer.mean())
    )
    humidity = _filled(table, "humidity", reading.humidity_percent)
    if assumed := [f"{ROOM_C:g} °C"] * (air_C is None) + ["101.325 kPa"] * (pressure_kPa is None):
        said["density_assumed"] = (
            f"For the Pitot tube's velocities the air was taken at {' and '.join(assumed)}. 3 K or 1 kPa "
            "make 0.5 % of the velocity: give --air-temperature and --pressure."
        )
    density = pitot.air_density(
        ROOM_C if air_C is None else air_C,
        1e3 * pressure_kPa if pressure_kPa else ATMOSPHERE_PA,
        0.0 if humidity is None else humidity,
    )
    tube = Pitot(
        density_kg_m3=float(density.mean()),
        zero_Pa=scale * zero,
        factor=reading.factor,
        uncertainty_Pa=reading.uncertainty_Pa,
    )
    values = table.values | {"velocity": pitot.velocity(dynamic_Pa, density), "pitot": dynamic_Pa}
    warnings = [*table.warnings, *(LabWarning(code, message) for code, message in said.items())]
    conditions = conditions.model_copy(update={"pitot": tube, "pressure_kPa": pressure_kPa})
    return replace(table, values=values, warnings=warnings), conditions


def _written_unit(table: Columns) -> str:
    return table.fields["pitot"].unit if "pitot" in table.fields else table.units["pitot"]


def _scale(table: Columns, reading: PitotReading, said: dict[str, str]) -> float:
    """Pa for each unit in which the column is delivered."""
    unit = table.units["pitot"] if _written_unit(table) else ""
    if reading.scale is not None:
        if unit == "Pa":
            raise InputError("the Pitot readings are pressures already. Leave --pitot-scale out.")
        return reading.pascals_in(unit)
    if quantity_of(unit) == "voltage":
        raise InputError(
            "the Pitot readings are in volts. Give the transducer's Pa per volt to "
            "`heatbench cta calibrate` with --pitot-scale, and its zero with --pitot-zero."
        )
    if unit == "mm":
        said["unit_assumed"] = (
            "The Pitot readings were taken as an upright column of water. For another liquid or an inclined "
            "column, give --pitot-scale in Pa per mm: 9.81 × relative density × sin θ."
        )
    elif not unit:
        said["unit_assumed"] = "The Pitot readings were read in Pa. If they are not, give --unit pitot=UNIT."
    return reading.pascals_in(unit or "Pa")


def _zero(table: Columns, reading: PitotReading, sign: float, said: dict[str, str]) -> float:
    numbers = table.values["pitot"]
    first = float(numbers[np.isfinite(numbers)][0])
    if reading.zero == "first":
        return first
    if reading.zero is not None:
        return float(convert(np.array(reading.zero), _written_unit(table), table.units["pitot"]))
    if sign * first < 0 < np.nanmax(sign * numbers):
        said["pitot_zero"] = (
            "The first Pitot reading is below 0, so it was taken as the zero. See --pitot-zero."
        )
        return first
    is_volts = quantity_of(table.units["pitot"]) == "voltage"
    if first and (is_volts or abs(first) < min(NEARLY_AT_REST * np.nanmax(np.abs(numbers)), 0.5)):
        said["pitot_zero"] = (
            "No zero was taken off the Pitot readings. If the fan stood still for the first, give "
            "--pitot-zero first."
        )
    return 0.0


def _filled(table: Columns, name: str, given: float | None) -> Array | None:
    """A column whose gaps have its mean, or else the value that was given."""
    values = table.values.get(name, np.empty(0))
    if np.isfinite(values).any():
        return np.where(np.isfinite(values), values, np.nanmean(values))
    return None if given is None else np.array(given)
