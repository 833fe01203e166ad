"""The uncertainty of the mean velocity, in its parts."""

import math

import numpy as np

from daq_app.hotwire.calibration.file import Calibration
from daq_app.hotwire.velocity.analyser import Statistics
from daq_app.hotwire.velocity.plan import RecordPlan

COVERAGE = 1.96
# Standard uncertainties of the air's change since the calibration: between two readings, and unmeasured.
READ_AIR_K, UNREAD_AIR_K = 0.2, 0.5
DEFAULT_SHARE_PER_K = 0.02  # of the velocity, where the wire's temperature is not known
CORRECTION_SHARE_PER_K = 0.0007  # what the correction leaves


def u95_parts(plan: RecordPlan, found: Statistics) -> dict[str, float]:
    """In m/s, to be added in squares. A log that is in m/s has the first part only."""
    parts = {"statistics": found.correlation.mean_uncertainty().u95}
    if (calibration := plan.calibration) and found.moments.count:
        curve_percent = calibration.error_percent(plan.curve) / math.sqrt(3)
        # The truth at any time may lie anywhere between the two calibrations.
        drift_percent = 100 * plan.drift_share(found.moments.mean) / math.sqrt(12)
        reference, tube = calibration.reference_percent / 100, calibration.pitot
        shares = {
            "calibration": math.hypot(0.0 if tube else reference, curve_percent / 100, drift_percent / 100),
            "air": _air_share(calibration, found),
        }
        if tube:
            slowest_m_s = calibration.velocity_range_m_s[0]
            shares["pitot"] = math.hypot(reference, tube.share(max(found.moments.mean, slowest_m_s)))
        parts |= {name: COVERAGE * share * found.moments.mean for name, share in shares.items()}
    return parts


def _air_share(calibration: Calibration, found: Statistics) -> float:
    then_C = calibration.air_temperature_C
    change_K = math.nan if then_C is None else found.air_C.mean - then_C
    if (both := calibration.temperatures_C) is None:
        uncorrected_K = UNREAD_AIR_K if math.isnan(change_K) else math.hypot(change_K, READ_AIR_K)
        return DEFAULT_SHARE_PER_K * uncorrected_K
    velocity = np.array(max(found.moments.mean, calibration.velocity_range_m_s[0]))
    to_voltage, to_velocity = calibration.air_factors(np.array(both[1] - 1))
    in_cooler_air = calibration.law.velocity(calibration.law.voltage(velocity) * to_voltage) * to_velocity
    per_K = float(in_cooler_air / velocity - 1)
    if math.isnan(change_K):
        return abs(per_K) * UNREAD_AIR_K
    return math.hypot(per_K * READ_AIR_K, CORRECTION_SHARE_PER_K * change_K)
