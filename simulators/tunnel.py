"""The air in a wind tunnel: a fan with inertia, turbulence, and a temperature that may wander."""

import math
from collections.abc import Callable

import numpy as np

from simulators import turbulence
from simulators.section import Section
from simulators.turbulence import Vector

FAN_LAG_S = 1.2
TURBULENCE_STEP_S, TURBULENCE_SAMPLES = turbulence.STEP_S, turbulence.SERIES  # names of release 0.1.0
TURBULENCE_CORNER_HZ = turbulence.CORNER_HZ
TABLE_ERROR_PERCENT = -4.0  # of a fan that is set by a table: a drive's, or one by hand beside a manometer
DEFAULT_VISCOSITY_M2_S = 1.53e-5  # of air at 21.5 °C
USUAL_VISCOSITY_M2_S = DEFAULT_VISCOSITY_M2_S  # its released name
# Each knob's start, and its limits. The velocity step is added to the fan's velocity at once.
KNOBS = {
    "velocity_step_m_s": (0.0, -100.0, 100.0),
    "fan_lag_s": (FAN_LAG_S, 0.1, 1000.0),
    "fan_error_percent": (0.0, -30.0, 30.0),
    "pitot_zero_Pa": (-0.8, -100.0, 100.0),
    "turbulence_percent": (0.1, 0.0, 50.0),
    "velocity_drift_m_s2": (0.0, -10.0, 10.0),
    "tone_m_s": (0.0, 0.0, 10.0),  # the amplitude of hum or a prong's vibration, as the wire feels it
    "tone_Hz": (50.0, 0.0, 1e5),
    "air_C": (21.5, -40.0, 200.0),
    "air_drift_K_s": (0.0, -1.0, 1.0),
    "air_sine_K": (0.0, 0.0, 50.0),
    "air_sine_Hz": (1.0, 0.0, 1e4),
}


class Tunnel:
    """Everything is a function of time, so it does not matter how often anyone looks."""

    def __init__(self, now: Callable[[], float], seed: int) -> None:
        self._now, self._seed = now, seed
        self.knobs = {knob: start for knob, (start, _, _) in KNOBS.items()}
        self.fan_m_s = 0.0  # as set
        self.section = Section(now)
        self._fan_was_m_s, self._fan_since_s, self._drift_since_s = 0.0, now(), now()

    def set_fan(self, velocity_m_s: float) -> None:
        now_s = self._now()
        self._fan_was_m_s, self._fan_since_s = self.fan_velocity(now_s), now_s
        self.fan_m_s = velocity_m_s

    def turn(self, knob: str, value: float) -> None:
        if knob not in KNOBS or math.isnan(value):
            raise ValueError(f"The tunnel has no setting {knob} = {value}; it has {', '.join(KNOBS)}.")
        now_s = self._now()
        self.knobs["velocity_step_m_s"] = self._step_m_s(now_s)
        self.knobs["air_C"], self._drift_since_s = self._drifted_C(now_s), now_s
        self.knobs[knob] = min(max(value, KNOBS[knob][1]), KNOBS[knob][2])

    def fan_velocity(self, time_s: float) -> float:
        lag = math.exp(min(self._fan_since_s - time_s, 0.0) / self.knobs["fan_lag_s"])
        return self.fan_m_s + (self._fan_was_m_s - self.fan_m_s) * lag

    def delivered(self, fan_m_s: float) -> float:
        """A fan's table is furthest off at low speeds."""
        return fan_m_s * (1 + self.knobs["fan_error_percent"] / 100 * (0.7 + 0.6 / (1 + abs(fan_m_s) / 4)))

    def pitot_Pa(self, time_s: float) -> float:
        """In dry air at 101.325 kPa, as a transducer with a zero error reads it."""
        return 353.0 / self.air_K(time_s) * self.mean_velocity(time_s) ** 2 / 2 + self.knobs["pitot_zero_Pa"]

    def mean_velocity(self, time_s: float) -> float:
        return abs(self.delivered(self.fan_velocity(time_s)) + self._step_m_s(time_s))

    def velocity(self, time_s: float) -> float:
        gust = turbulence.gust(self._seed, time_s)
        free_m_s = self.mean_velocity(time_s) * abs(1 + self.knobs["turbulence_percent"] / 100 * gust)
        return float(
            self.section.at_probe(self.delivered(self.fan_m_s), free_m_s, gust, time_s)
            + self._tone_m_s(time_s)
        )

    def velocities(self, times_s: Vector) -> Vector:
        """`velocity` for a digitiser's samples, which span so little time that the mean changes evenly."""
        ends_s = times_s[[0, -1]]
        means = np.interp(times_s, ends_s, [self.mean_velocity(float(time_s)) for time_s in ends_s])
        gusts = turbulence.gusts(self._seed, times_s)
        free_m_s = means * np.abs(1 + self.knobs["turbulence_percent"] / 100 * gusts)
        return np.asarray(
            self.section.at_probe(self.delivered(self.fan_m_s), free_m_s, gusts, times_s)
            + self._tone_m_s(times_s)
        )

    def scales(self, time_s: float, viscosity_m2_s: float = DEFAULT_VISCOSITY_M2_S) -> dict[str, float]:
        """The truth under Taylor's hypothesis and isotropy."""
        intensity = self.knobs["turbulence_percent"] / 100
        return {
            "integral_length_m": self.mean_velocity(time_s) * turbulence.integral_time_s(),
            "dissipation_m2_s3": 15 * viscosity_m2_s * intensity**2 * turbulence.slope_variance_per_s2(),
        }

    def air_K(self, time_s: float) -> float:
        sine_K = self.knobs["air_sine_K"] * math.sin(math.tau * self.knobs["air_sine_Hz"] * time_s)
        return 273.15 + self._drifted_C(time_s) + sine_K

    def _step_m_s(self, time_s: float) -> float:
        return self.knobs["velocity_step_m_s"] + self.knobs["velocity_drift_m_s2"] * (
            time_s - self._drift_since_s
        )

    def _tone_m_s(self, times_s: float | Vector) -> float | Vector:
        amplitude = self.knobs["tone_m_s"]
        return amplitude and amplitude * np.sin(math.tau * self.knobs["tone_Hz"] * times_s)

    def _drifted_C(self, time_s: float) -> float:
        drifted = self.knobs["air_C"] + self.knobs["air_drift_K_s"] * (time_s - self._drift_since_s)
        return min(max(drifted, KNOBS["air_C"][1]), KNOBS["air_C"][2])
