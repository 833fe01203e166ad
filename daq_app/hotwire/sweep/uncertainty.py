"""The uncertainty budgets of slope-method h, and of an ideal wire's end-corrected h."""

import math
from dataclasses import replace

import numpy as np

from daq_app.hotwire.probes.probe import ProbeUncertainty
from daq_app.physics.gum import Budget
from daq_app.physics.hot_wire import Array, Wire, fit_line, h_from_slope, line_with_end_loss

INPUT_NAMES = {
    "diameter": "the diameter d",
    "length": "the length l",
    "alpha": "the coefficient α",
    "beta": "the curvature β",
    "r0": "the cold resistance R0",
    "conductivity": "the wire's conductivity",
    "current": "the current's calibration",
    "lead_resistance": "the lead resistance",
    "prongs": "the prongs",
    "model": "the wire's model",
    "scatter": "the scatter of the fit",
}
INPUT_HEADERS = dict(
    zip(
        INPUT_NAMES,
        ["d", "l", "α", "β", "R0", "kw", "Current", "Leads", "Prongs", "Model", "Scatter"],
        strict=True,
    )
)
STEP = 1e-3  # of each standard uncertainty, for the numerical derivative


def budgets(
    wire: Wire,
    stated: ProbeUncertainty,
    current: Array,
    overheat: Array,
    current_errors: Array,
    h_corrected: float,
) -> tuple[Budget, Budget]:
    def model_slope(wire: Wire, overheat: Array, h: float = h_corrected) -> float:
        return line_with_end_loss(wire, h, overheat).slope if math.isfinite(h) else math.nan

    # End-corrected h is where the model's slope meets the measured one: linearising there saves solving anew.
    h_per_slope = (
        STEP
        * h_corrected
        / (model_slope(wire, overheat, (1 + STEP) * h_corrected) - model_slope(wire, overheat))
    )

    def both(wire: Wire = wire, overheat: Array = overheat, slope_factor: float = 1.0) -> Array:
        slope = fit_line(current, overheat).slope * slope_factor
        return np.array([h_from_slope(wire, slope), h_per_slope * (slope - model_slope(wire, overheat))])

    nudged = {}
    for name in ("diameter", "length", "alpha", "r0", "conductivity"):
        factor = 1 + STEP * getattr(stated, f"{name}_percent") / 100
        nudged[name] = both(replace(wire, **{name: getattr(wire, name) * factor}))
    nudged["current"] = both(slope_factor=(1 + STEP * stated.current_percent / 100) ** -2)
    lead = STEP * stated.lead_resistance_ohm  # comes off the hot and the cold resistance alike
    nudged["lead_resistance"] = both(
        replace(wire, r0=wire.r0 - lead), (overheat * wire.r0 - lead) / (wire.r0 - lead)
    )
    scatter = _relative_slope_error(current, overheat, current_errors)
    if math.isfinite(scatter):
        nudged["scatter"] = both(slope_factor=1 + STEP * scatter)

    nominal = both()
    freedom = {"scatter": len(current) - 2.0} if len(current) > 2 else {}
    slope_method, end_corrected = (
        Budget({name: float(abs(h[i] - nominal[i]) / STEP) for name, h in nudged.items()}, freedom)
        for i in (0, 1)
    )
    return slope_method, end_corrected


def _relative_slope_error(current: Array, overheat: Array, current_errors: Array) -> float:
    """From the residuals; two points have none, so there from the noise of each current."""
    if len(current) > 2:
        line = fit_line(current, overheat)
        return abs(line.slope_error / line.slope)
    return math.hypot(*(2 * current * current_errors)) / float(np.ptp(current**2))
