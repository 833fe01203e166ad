"""What a sweep's points give reason to doubt."""

import math

import numpy as np

from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.sweep.points import Fit, Point
from daq_app.physics import hot_wire
from daq_app.physics.wire_trend import CURRENT_NOISE, RESISTANCE_NOISE
from daq_app.problems import LabWarning, warnings_from

INTERCEPT_LIMIT = 0.005  # as much as an error of 0.5 % in R0, or of 1.4 K in the air's temperature
NONLINEARITY_LIMIT_PERCENT = 3.0
RESIDUAL_LIMIT = 0.02  # of h, at a point whose N is not small
DRIFT_LIMIT_K = 0.5
CLEARLY_BETTER = 9.0  # in χ²
HIGHEST_H_D_W_MK = 30.0  # Nu of about 1,000 in air, which no wire reaches


def sweep_warnings(probe: Probe, fit: Fit, points: list[Point], drift_K: float) -> tuple[LabWarning, ...]:
    unsettled = ", ".join(str(point.number) for point in points if not point.settled)
    is_corrected = math.isfinite(fit.h_end_corrected)
    warnings = {
        "implausible_h": fit.h * probe.diameter_m > HIGHEST_H_D_W_MK
        and f"h = {fit.h:.3g} W/(m² K) is impossible in air. Check the probe, and the current's unit: "
        "a table in mA needs --unit current=mA.",
        "intercept": _off_intercept(fit, points) if probe.is_ideal else low_points_off(fit),
        "air_drift": drift_K > DRIFT_LIMIT_K
        and f"the air temperature drifted by {drift_K:.1f} K. Let the tunnel warm up, and repeat the sweep.",
        "nonlinear": _off_model(fit, points) if is_corrected and not probe.is_ideal else _off_line(fit),
        "unsettled": unsettled and f"the current had not settled at point {unsettled}. Repeat or exclude it.",
        "scatter_unknown": "scatter" not in fit.budget.contributions
        and "there are only two points, so U95 cannot include their scatter. Take a third.",
        "no_end_correction": not is_corrected
        and "conduction into the prongs alone would draw more current than was measured, or no temperature "
        "gives such a resistance. Check the probe's size and β, and the current's unit.",
    }
    return tuple(warnings_from(warnings))


def low_points_off(fit: Fit) -> str:
    """A wrong R0, leads and an offset all bend h at low N, and only precise points tell them apart."""
    r0, offset, wire = fit.correction.wrong_r0, fit.correction.offset, fit.wire
    if r0 is None or offset is None or abs(r0.size) <= r0.limit:
        return ""
    share = r0.size / (1 - r0.size)
    as_r0 = (
        f"an R0 that is {100 * abs(share):.1f} % too {'high' if share > 0 else 'low'}, "
        f"{abs(share) * wire.r0:.2g} Ω {'less' if share > 0 else 'more'} in the leads than stated, "
        f"or air {abs(share) / wire.alpha:.1f} K {'colder' if share > 0 else 'warmer'}"
    )
    if offset.chi_squared < r0.chi_squared - CLEARLY_BETTER:
        return (
            "the points at low N depart from the wire's model, as if the bridge's amplifier had an offset. "
            "Check the offset, or exclude the lowest overheat ratios."
        )
    or_offset = "" if r0.chi_squared < offset.chi_squared - CLEARLY_BETTER else ", and the amplifier's offset"
    return (
        f"the points at low N depart from the wire's model. The cause may be {as_r0}. Check these{or_offset}."
    )


def _off_model(fit: Fit, points: list[Point]) -> str:
    assert fit.correction.wrong_r0
    residuals = fit.correction.wrong_r0.residuals
    rises = np.array([point.real_overheat - 1 for point in points])
    excess = np.abs(residuals) / (
        RESIDUAL_LIMIT * np.hypot(1, RESISTANCE_NOISE / (4 * CURRENT_NOISE * rises))
    )
    if excess.max() <= 1:
        return ""
    worst = int(excess.argmax())
    return (
        f"the h of point {points[worst].number} is {100 * abs(residuals[worst]):.1f} % off the wire's model. "
        "Look at the residuals, and repeat or exclude that point."
    )


def _off_line(fit: Fit) -> str:
    if fit.nonlinearity_percent <= NONLINEARITY_LIMIT_PERCENT:
        return ""
    return f"the points are {fit.nonlinearity_percent:.1f} % off a straight line. Look at the residuals."


def _off_intercept(fit: Fit, points: list[Point]) -> str:
    """Conduction into the prongs bends an ideal wire's line a little, so its intercept is not exactly 1."""
    h = fit.h_end_corrected if math.isfinite(fit.h_end_corrected) else fit.h
    expected = hot_wire.line_with_end_loss(fit.wire, h, np.array([p.overheat for p in points])).intercept
    if abs(fit.line.intercept - expected) <= INTERCEPT_LIMIT:
        return ""
    return (
        f"the intercept is {fit.line.intercept:.4f} where {expected:.4f} is expected. "
        "Check R0, the lead resistance and the air temperature."
    )
