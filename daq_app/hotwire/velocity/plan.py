"""What a measurement of velocity is to do, on the bench or from a log."""

import math
from datetime import datetime

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Array
from daq_app.hotwire.calibration.file import Calibration, Curve
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.readings import AIR, AIR_SPAN_S
from daq_app.hotwire.tunnel_runs import Plan
from daq_app.physics.fluids import ATMOSPHERE_PA, ZERO_CELSIUS_K
from daq_app.physics.warm_air import air_viscosity
from daq_app.problems import LabWarning

RATES_HZ = (32, 10_000_000)
SAME_AIR_K = 0.002  # makes 0.004 % of the velocity


class BenchPlan(Plan):
    probe: Probe
    overheat: float
    duration_s: float
    rate_Hz: float | None  # of the bursts; None: single readings
    velocity_m_s: float | None  # None: the tunnel is left alone
    turbulence_percent: float  # of a simulated tunnel

    def check(self) -> None:
        self.probe.check_overheats((self.overheat,))


class Drift(Plan):
    """A second calibration, whose weight rises evenly from 0 at `start_s` to 1 at `end_s`.

    Where the two times are equal, nothing is known of them, and both calibrations count alike.
    """

    after: Calibration
    start_s: float
    end_s: float
    by_dates: bool = False  # these are the calibrations' own times, and not the record's ends

    @classmethod
    def over(cls, after: Calibration, first_s: float, last_s: float) -> "Drift":
        """For a record from `first_s` to `last_s`, with a calibration right at either end."""
        return cls(after=after, start_s=first_s, end_s=last_s)

    def dated(self, before: Calibration, started: str | None, first_s: float, last_s: float) -> "Drift":
        """By the calibrations' dates, if these are known and enclose the record."""
        if started and (before_s := before.taken_s) and (after_s := self.after.taken_s):
            start_s, end_s = (
                each - datetime.fromisoformat(started).timestamp() for each in (before_s, after_s)
            )
            if min(start_s, end_s) <= first_s < last_s <= max(start_s, end_s):
                return Drift(after=self.after, start_s=start_s, end_s=end_s, by_dates=True)
        return self.over(self.after, first_s, last_s)

    def undated(self, before: Calibration, started: str | None, of_series: bool = False) -> LabWarning:
        """The warning that the dates did not serve, and why."""
        reason = f"No date is known of {'a calibration' if started else 'the record'}"
        if started and before.taken_s and self.after.taken_s:
            reason = "The record is not dated between the calibrations"
        rule = "count alike" if of_series else "were taken to hold at the record's start and at its end"
        return LabWarning("drift_undated", f"{reason}, so the two calibrations {rule}.")

    def weights(self, times: Array) -> Array:
        if self.start_s == self.end_s:
            return np.full(len(times), 0.5)
        return np.clip((times - self.start_s) / (self.end_s - self.start_s), 0.0, 1.0)

    def describe(self) -> str:
        times = "the dates of both" if self.by_dates else "the time within the run"
        times = "halves" if self.start_s == self.end_s else times
        return f"{self.after.describe()}; weighted by {times}"


class RecordPlan(Plan):
    calibration: Calibration | None = None  # none for a log in m/s
    curve: Curve = "king"
    air_C: float | None = None  # where no temperature is recorded
    pressure_kPa: float | None = None  # None: as in the calibration
    viscosity_m2_s: float | None = None  # None: the air's
    size_m: float | None = None  # of the body, for the Strouhal number
    cautions: tuple[LabWarning, ...] = ()  # its warnings, under the key that sessions store
    source: str = ""  # the log
    origin_s: float = 0.0  # the log's time at 0 s
    started: str | None = None  # the log's date at 0 s; its session is dated by when it was converted
    bench: BenchPlan | None = None
    drift: Drift | None = None

    @property
    def given_air(self) -> Array:
        return np.array([math.nan if self.air_C is None else self.air_C])

    def air_at(self, history: History, times: Array) -> Array:
        """In °C, for each time or as one value for all; NaN if it is not known."""
        for span_s in (AIR_SPAN_S, math.inf):
            read_s, air_C = history.window(AIR, times[0] - span_s, times[-1])
            if (known := np.isfinite(air_C)).any():
                read_s, air_C = read_s[known], air_C[known]
                corners_C = np.append(np.interp(times[0], read_s, air_C), air_C[read_s > times[0]])
                return corners_C[-1:] if np.ptp(corners_C) < SAME_AIR_K else np.interp(times, read_s, air_C)
        return self.given_air

    def converted(self, voltages: Array, air_C: Array, times: Array | None = None) -> tuple[Array, Array]:
        """Velocities, and for each −1 below the calibrated range, 1 above it, else 0."""
        assert self.calibration
        velocities, corrected = self._in_air(self.calibration, voltages, air_C)
        return self._drifted(velocities, voltages, air_C, times), self.calibration.side(corrected)

    def velocities(self, voltages: Array, air_C: Array, times: Array | None = None) -> Array:
        """Only a plan with a drift needs the times."""
        assert self.calibration
        return self._drifted(self._in_air(self.calibration, voltages, air_C)[0], voltages, air_C, times)

    def drift_share(self, velocity_m_s: float) -> float:
        """By how much the later calibration gives more than this velocity of the first, in the same air."""
        if not (self.drift and self.calibration and velocity_m_s > 0):
            return 0.0
        voltages, air_C = (
            np.linspace(*self.calibration.voltage_range_V, 200),
            self.calibration.air_temperature_C,
        )
        first, later = (
            self._in_air(each, voltages, np.array([math.nan if air_C is None else air_C]))[0]
            for each in (self.calibration, self.drift.after)
        )
        nearest = np.abs(first - velocity_m_s).argmin()
        return float(later[nearest] / first[nearest] - 1)

    def _drifted(self, velocities: Array, voltages: Array, air_C: Array, times: Array | None) -> Array:
        if self.drift is None:
            return velocities
        assert times is not None
        later = self._in_air(self.drift.after, voltages, air_C)[0]
        return velocities + self.drift.weights(times) * (later - velocities)

    def _in_air(self, calibration: Calibration, voltages: Array, air_C: Array) -> tuple[Array, Array]:
        """Velocities, and the voltages as they would be in the calibration's air."""
        to_voltage, to_velocity = calibration.air_factors(air_C)
        if self.pressure_kPa:
            to_velocity = to_velocity * (calibration.pressure_kPa or self._calibrated_kPa) / self.pressure_kPa
        voltages = voltages * to_voltage
        velocities = calibration.velocity(voltages, self.curve)
        velocities *= to_velocity
        return velocities, voltages

    def viscosity_at(self, air_C: float) -> float:
        """Air of unknown temperature is taken to be as in the calibration, or else at 20 °C."""
        if math.isnan(air_C):
            then_C = self.calibration.air_temperature_C if self.calibration else None
            air_C = 20.0 if then_C is None else then_C
        pressure_kPa = self.pressure_kPa or self._calibrated_kPa
        return self.viscosity_m2_s or air_viscosity(air_C + ZERO_CELSIUS_K, 1e3 * pressure_kPa)

    @property
    def _calibrated_kPa(self) -> float:
        return (self.calibration.pressure_kPa if self.calibration else None) or ATMOSPHERE_PA / 1e3


class VelocityPlan(RecordPlan):
    calibration: Calibration
