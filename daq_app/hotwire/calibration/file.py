"""A probe's velocity calibration: its file, and turning voltages into velocities with it."""

import math
from datetime import datetime
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from pydantic import Field, model_validator

from daq_app.hotwire.probes.library import history_folder, library_name
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.probes.toml_writing import write_toml
from daq_app.physics import warm_air
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.physics.hot_wire import Array
from daq_app.physics.king_law import KingLaw
from daq_app.physics.pitot import relative_error
from daq_app.problems import InputError
from daq_app.system.outputs import check_output
from daq_app.tables.toml_files import StrictModel, read_toml, validate

STRAIGHT_K = 0.2  # over so little, the air's factors are straight within a millionth, which is far quicker
FORMAT_VERSION = 1
PRESSURES_KPA = (30, 250)
PITOT_UNCERTAINTY_PA, POINT_SCATTER = 0.05, 0.01
Curve = Literal["king", "polynomial"]


class King(StrictModel):
    a: float
    b: float = Field(gt=0)
    n: float = Field(ge=0.05, le=2)


class Pitot(StrictModel):
    """The tube that gave a calibration's velocities."""

    density_kg_m3: float = Field(gt=0)
    zero_Pa: float = 0.0  # that was taken off
    factor: float = Field(default=1.0, gt=0)
    uncertainty_Pa: float = Field(default=PITOT_UNCERTAINTY_PA, ge=0)  # standard, of each reading

    def share(self, velocity_m_s: Array | float) -> Array:
        """The standard uncertainty that it gives a velocity, relative."""
        return relative_error(velocity_m_s, self.density_kg_m3, self.factor * self.uncertainty_Pa)

    def weights(self, velocity_m_s: Array | float) -> Array:
        """Of points in a fit: 1 where the tube's error is lost in their usual scatter."""
        return np.asarray(POINT_SCATTER / np.hypot(POINT_SCATTER, self.share(velocity_m_s)))


class Conditions(StrictModel):
    """How a calibration was made, as far as that is known."""

    date: datetime = Field(default_factory=lambda: datetime.now().astimezone().replace(microsecond=0))
    is_dated: bool = False  # by its table; otherwise a table's date is that of its fit
    simulated: bool = False
    overheat: float | None = Field(default=None, gt=1)
    resistance_ohm: float | None = Field(default=None, gt=0)  # that the bench held, with the leads
    wire_temperature_C: float | None = None
    air_temperature_C: float | None = None
    pressure_kPa: float | None = Field(default=None, gt=0)
    series_resistance_ohm: float = Field(default=0.0, ge=0)  # the voltage is that across probe and this
    gain: float = 1.0  # tables and logs hold gain (E − offset)
    offset_V: float = 0.0
    reference_percent: float = Field(default=1.0, ge=0, le=50)  # standard uncertainty of the velocities
    pitot: Pitot | None = None
    probe: Probe | None = None

    @model_validator(mode="after")
    def _check(self) -> "Conditions":
        both = self.wire_temperature_C, self.air_temperature_C
        if both[0] is not None and both[1] is not None and both[0] <= both[1]:
            raise ValueError(
                f"the wire, at {both[0]:.4g} °C, must be hotter than the air, at {both[1]:.4g} °C"
            )
        if self.gain == 0:
            raise ValueError("a gain of 0 leaves no signal")
        return self

    @property
    def taken_s(self) -> float | None:
        """As a timestamp, if it is known. A simulated bench's clock is not the calendar's."""
        return (
            self.date.timestamp() if (self.is_dated or self.resistance_ohm) and not self.simulated else None
        )

    @property
    def temperatures_C(self) -> tuple[float, float] | None:
        """Of wire and air, if both are known, as correcting for other air needs."""
        wire_C = self.wire_C
        return None if wire_C is None or self.air_temperature_C is None else (wire_C, self.air_temperature_C)

    def unconditioned(self, recorded: Array) -> Array:
        """The bridge's voltage E."""
        return recorded if (self.gain, self.offset_V) == (1, 0) else recorded / self.gain + self.offset_V

    def air_factors(self, air_C: Array) -> tuple[Array, Array]:
        """For the voltage, and for the velocity that it then gives; 1 where a temperature is not known."""
        if (both := self.temperatures_C) is None:
            return np.ones(()), np.ones(())
        air_C = np.where(np.isnan(air_C), both[1], air_C)
        if air_C.size > 1 and air_C.min() == air_C.max():
            air_C = air_C[:1]
        if air_C.size > 2 and np.ptp(ends_C := np.array([air_C.min(), air_C.max()])) < STRAIGHT_K:
            share = (air_C - ends_C[0]) / np.ptp(ends_C)
            to_voltage, to_velocity = (low + (high - low) * share for low, high in self.air_factors(ends_C))
            return to_voltage, to_velocity
        kelvins = both[0] + ZERO_CELSIUS_K, both[1] + ZERO_CELSIUS_K, air_C + ZERO_CELSIUS_K
        return warm_air.voltage_factor(*kelvins), warm_air.velocity_factor(*kelvins)

    def corrected(self, voltage: Array, air_C: Array) -> Array:
        """The voltages in the calibration's air, at the same Reynolds number."""
        return voltage * self.air_factors(air_C)[0]

    @property
    def wire_C(self) -> float | None:
        """Tw by the curved R(T). Files of release 0.1.0 hold that of a straight one."""
        probe, overheat, wire_C, air_C = (
            self.probe,
            self.overheat,
            self.wire_temperature_C,
            self.air_temperature_C,
        )
        if probe is None or wire_C is None:
            return wire_C
        air_K = probe.t0_K if air_C is None else air_C + ZERO_CELSIUS_K
        if self.resistance_ohm:
            overheat = (self.resistance_ohm - probe.lead_resistance_ohm) / probe.cold_resistance(air_K)
        elif overheat is None or overheat != round(overheat, 4):  # the temperature was typed in
            return wire_C
        straight_C = probe.as_ideal().temperature_at(overheat, air_K) - ZERO_CELSIUS_K
        curved_C = probe.temperature_at(overheat, air_K) - ZERO_CELSIUS_K
        return curved_C if abs(wire_C - straight_C) < 0.3 and math.isfinite(curved_C) else wire_C


class Calibration(Conditions):
    format_version: int = FORMAT_VERSION
    velocity_range_m_s: tuple[float, float]
    voltage_range_V: tuple[float, float]
    max_error_percent: float | None = None
    polynomial_max_error_percent: float
    weighed_error_percent: dict[Curve, float] | None = None  # the same, by a Pitot tube's weights
    polynomial: tuple[float, ...] = Field(min_length=2)
    king: King | None = None  # none for a voltage behind an unknown gain and offset

    @model_validator(mode="after")
    def _check_king(self) -> "Calibration":
        if (self.king is None) != (self.max_error_percent is None):
            raise ValueError("king and max_error_percent go together, and one of them is missing")
        return self

    @property
    def temperatures_C(self) -> tuple[float, float] | None:
        """Only the bridge's own voltage can be corrected."""
        return super().temperatures_C if self.king else None

    @property
    def law(self) -> KingLaw:
        assert self.king
        return KingLaw(self.king.a, self.king.b, self.king.n)

    @property
    def is_rising(self) -> bool:
        return self.king is not None or bool(np.diff(polyval(self.voltage_range_V, self.polynomial))[0] > 0)

    def side(self, voltage: Array) -> Array:
        """For each corrected voltage −1 below the calibrated velocities, 1 above them, else 0."""
        low, high = self.voltage_range_V
        sides = np.subtract(voltage > high, voltage < low, dtype=np.int8)
        return np.asarray(sides if self.is_rising else 0 - sides)

    def velocity(self, voltage: Array, curve: Curve) -> Array:
        """Of corrected voltages. Outside its range a polynomial means nothing, so King's law serves there.

        Without that law, the polynomial's tangent does.
        """
        if self.king is None:
            within = np.clip(voltage, *self.voltage_range_V)
            beyond = (voltage - within) * polyval(within, polyder(self.polynomial))
            return np.asarray(np.maximum(polyval(within, self.polynomial) + beyond, 0.0))
        king = self.law.velocity(np.maximum(voltage, 0.0) if np.any(voltage < 0) else voltage)
        if curve == "king":
            return king
        return np.where(self.side(voltage) == 0, polyval(voltage, self.polynomial), king)

    def error_percent(self, curve: Curve) -> float:
        if weighed := self.weighed_error_percent:
            return weighed.get(curve, weighed["polynomial"])
        if curve == "king" and self.max_error_percent is not None:
            return self.max_error_percent
        return self.polynomial_max_error_percent

    def describe(self) -> str:
        low, high = self.velocity_range_m_s
        parts = [
            f"{self.date:%Y-%m-%d}",
            self.probe and self.probe.name,
            self.overheat and f"N = {self.overheat:.3g}",
            f"{low:.4g} to {high:.4g} m/s",
            self.pitot and "by Pitot tube",
            self.simulated and "simulated",
        ]
        return ", ".join(str(part) for part in parts if part)


def pressure_in_kPa(given: float | None) -> float | None:
    """A lab's air pressure is told by its size to be in bar, kPa, hPa or Pa."""
    if given is None:
        return None
    for scale in (100, 1, 0.1, 0.001):
        if PRESSURES_KPA[0] <= given * scale <= PRESSURES_KPA[1]:
            return given * scale
    raise InputError(f"An air pressure of {given:g} is out of range. Give it in kPa, such as 98.5.")


def load_calibration(path: Path) -> Calibration:
    keys = read_toml(path)
    if "king" not in keys and "format_version" not in keys:
        raise InputError(f"{path} is not a calibration. Make one with `heatbench cta calibrate --save FILE`.")
    if isinstance(found := keys.get("format_version"), int) and found > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {found}, and this HeatBench reads up to {FORMAT_VERSION}. "
            "Update HeatBench to open it."
        )
    return validate(keys, Calibration, str(path))


def save_calibration(path: Path, calibration: Calibration) -> None:
    """A library probe gets a copy for its history."""
    check_output(path)
    _write(path, calibration)
    file_in_library(calibration)


def file_in_library(calibration: Calibration) -> None:
    if calibration.probe and (name := library_name(calibration.probe)):
        history_folder(name).mkdir(exist_ok=True)
        _write(history_folder(name) / f"calibration_{calibration.date:%Y-%m-%d_%H%M%S}.toml", calibration)


def library_calibrations(name: str) -> list[Path]:
    """Oldest first."""
    return sorted(history_folder(name).glob("calibration_*.toml"))


def _write(path: Path, calibration: Calibration) -> None:
    keys = {"format_version": FORMAT_VERSION} | calibration.model_dump(exclude_none=True)
    write_toml(path, keys, "E² = a + b Uⁿ, and U = polynomial[0] + polynomial[1] E + …; E in V, U in m/s.")
