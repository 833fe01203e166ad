"""What a Pitot tube's readings say about the velocity, in a table or over a window of a run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from daq_app.acquisition.history import History
from daq_app.hotwire.calibration.file import PITOT_UNCERTAINTY_PA, Pitot
from daq_app.physics import pitot
from daq_app.physics.fluids import ATMOSPHERE_PA, ZERO_CELSIUS_K
from daq_app.problems import LabWarning, warnings_from
from daq_app.tables.units import find_unit

PITOT, HUMIDITY = "pitot", "humidity"
WATER_PA_MM = 9.80665
SCALE_SHARE = 0.01  # the standard uncertainty that tube, transducer and density give a velocity
FAR_FROM_SET = 0.2


@dataclass(frozen=True)
class PitotReading:
    """How numbers become the dynamic pressure: factor × scale × (number − zero)."""

    scale: float | None = None  # Pa per volt, or per mm of a column
    zero: float | Literal["first"] | None = None  # in the unit of the numbers
    factor: float = 1.0
    uncertainty_Pa: float = PITOT_UNCERTAINTY_PA
    humidity_percent: float | None = None
    pressure_kPa: float | None = None  # of a sweep's air; a calibration has its own

    @property
    def is_asked_for(self) -> bool:
        return self.scale is not None or self.zero is not None or self.factor != 1

    def pascals_in(self, unit: str) -> float:
        """NaN unless the unit is a pressure's, or the scale tells."""
        found = find_unit(unit)
        if found and found.quantity == "pressure":
            return found.factor
        if found and found.quantity == "length":
            return 1e3 * found.factor * (self.scale or WATER_PA_MM)
        return (self.scale or math.nan) * (found.factor if found else 1.0)


@dataclass(frozen=True)
class Measured:
    velocity_m_s: float  # NaN without a reading
    dynamic_Pa: float
    tube: Pitot

    @property
    def u95_m_s(self) -> float:
        return 1.96 * self.velocity_m_s * math.hypot(SCALE_SHARE, self.tube.share(self.velocity_m_s))


def measured(
    history: History,
    window: Mapping[str, Any],
    reading: PitotReading,
    air_K: float,
    pressure_kPa: float | None,
) -> Measured | None:
    """For a point's event, with the spans `pitot_s` and `pitot_zero_s`. None on a bench without a tube."""
    if "pitot_s" not in window:
        return None

    def mean(channel: str, start_s: float, end_s: float) -> float:
        return (
            float(values.mean()) if len(values := history.good_values(channel, start_s, end_s)) else math.nan
        )

    scale, span = reading.pascals_in(history.channels[PITOT].unit), window["pitot_s"]
    zero = reading.zero if isinstance(reading.zero, float) else mean(PITOT, *window["pitot_zero_s"])
    humidity = reading.humidity_percent or mean(HUMIDITY, span[0] - 60, span[1])
    pressure_Pa = 1e3 * pressure_kPa if pressure_kPa else ATMOSPHERE_PA
    density = float(pitot.air_density(air_K - ZERO_CELSIUS_K, pressure_Pa, humidity if humidity > 0 else 0.0))
    dynamic_Pa = reading.factor * scale * (mean(PITOT, *span) - zero)
    tube = Pitot(
        density_kg_m3=density,
        zero_Pa=scale * zero,
        factor=reading.factor,
        uncertainty_Pa=reading.uncertainty_Pa,
    )
    return Measured(
        float(pitot.velocity(dynamic_Pa, density)) if window["velocity_m_s"] else 0.0, dynamic_Pa, tube
    )


def pitot_warnings(found: Measured | None, set_m_s: float, pressure_kPa: float | None) -> list[LabWarning]:
    if found is None:
        return []
    is_far = abs(found.velocity_m_s - set_m_s) > FAR_FROM_SET * set_m_s + found.u95_m_s
    warnings = {
        "density_assumed": not pressure_kPa
        and "For the Pitot tube's velocities the air was taken at 101.325 kPa. 1 kPa makes 0.5 % of the "
        "velocity: give --pressure.",
        "pitot_missing": not found.velocity_m_s > 0
        and set_m_s
        and f"At {set_m_s:g} m/s the Pitot tube gave no pressure above its zero. Check its hoses.",
        "pitot_differs": is_far
        and found.velocity_m_s > 0
        and f"At {set_m_s:g} m/s the Pitot tube is over {FAR_FROM_SET:.0%} off the fan's setting. Its "
        "velocity is used: check its hoses, its unit and its scale.",
    }
    return warnings_from(warnings)
