"""One sweep worked through step by step, with its numbers put into the equations."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.sweep.fit import Fit, Sweep
from daq_app.hotwire.sweep.results import H_UNIT
from daq_app.hotwire.sweep.uncertainty import INPUT_NAMES
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.presentation.notation import show, show_with_uncertainty
from daq_app.presentation.views import ResultTable
from daq_app.reports.document import Block, Text

Line = tuple[str, str, str]

METHOD = (
    "The wire is held at Rw = N R0. Its heat balance I² Rw = A h (Tw − T0), with Rw = R0 [1 + α (Tw − T0)], "
    "gives the line 1/N = 1 − α R0 I² / (A h), whose slope yields the published method's h. End-corrected h "
    "takes out the heat that flows into the prongs, and follows the wire's own temperature."
)
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def worked_sweep(probe: Probe, sweeps: Sequence[Sweep]) -> list[Block]:
    """Takes the first sweep that has no warning, and if possible one in moving air."""
    fitted = [(sweep, sweep.fit) for sweep in sweeps if sweep.fit]
    if not fitted:
        return []
    sweep, fit = min(fitted, key=lambda pair: (bool(pair[0].warnings), not pair[0].velocity_m_s))
    name = f"The sweep{sweep.place}"
    lines = [*_wire(probe.as_ideal(), sweep, fit), *_line(sweep, fit), *_coefficients(sweep, fit)]
    if math.isfinite(fit.h_end_corrected):
        lines += [_ideal_wire(fit)] if probe.is_ideal else _real_wire(probe, sweep, fit)
    lines += _reynolds(sweep, fit)
    steps = ResultTable(f"{name}, step by step", ["Quantity", "Working", "Result"], lines)
    return [Text(METHOD), steps, _budget(name, fit)]


def _wire(probe: Probe, sweep: Sweep, fit: Fit) -> Iterator[Line]:
    wire, air_K = fit.wire, fmean(point.air_K for point in sweep.used)
    air, reference = (f"{kelvin - ZERO_CELSIUS_K:.2f}" for kelvin in (air_K, probe.t0_K))
    size = f"π × {wire.diameter * 1e6:g} µm × {wire.length * 1e3:g} mm"
    yield "Surface", f"A = π d l = {size}", f"{_figures(wire.area)} m²"
    yield (
        "Cold resistance",
        f"R0 in air of {air} °C = {probe.r0_ohm:.5g} × [1 + {probe.alpha_per_K:g} × ({air} − {reference})]",
        f"{wire.r0:.5g} Ω",
    )
    yield (
        "Its coefficient",
        f"α R0 = {probe.alpha_per_K:g} × {probe.r0_ohm:.5g}",
        f"{probe.ohm_per_K:.5g} Ω/K",
    )
    hottest = max(point.overheat for point in sweep.used)
    yield (
        "Hottest wire",
        f"By the straight law, Tw = T0 + (N − 1) R0 / (α R0) = "
        f"{air} + {hottest - 1:.4f} × {wire.r0:.5g} / {probe.ohm_per_K:.5g}",
        f"{probe.temperature_at(hottest, air_K) - ZERO_CELSIUS_K:.1f} °C",
    )


def _line(sweep: Sweep, fit: Fit) -> Iterator[Line]:
    xs, ys = [point.current_A**2 for point in sweep.used], [1 / point.overheat for point in sweep.used]
    x, y = fmean(xs), fmean(ys)
    products = sum((each - x) * (other - y) for each, other in zip(xs, ys, strict=True))
    squares = sum((each - x) ** 2 for each in xs)
    slope = _figures(fit.line.slope)
    yield "Means", f"of x = I² and of y = 1/N, over {len(xs)} points", f"{_figures(x)} A², {y:.5f}"
    yield (
        "Slope",
        f"s = Σ (x − mean x)(y − mean y) / Σ (x − mean x)² = {_figures(products)} / ({_figures(squares)})",
        f"{slope} 1/A²",
    )
    yield "Intercept", f"mean y − s mean x = {y:.5f} − ({slope}) × {_figures(x)}", f"{fit.line.intercept:.4f}"


def _coefficients(sweep: Sweep, fit: Fit) -> Iterator[Line]:
    wire, budget = fit.wire, fit.budget
    ohm_per_K, area = f"{wire.alpha * wire.r0:.5g}", _figures(wire.area)
    yield (
        "h, slope method",
        f"h = −α R0 / (A s) = −{ohm_per_K} / ({area} × ({_figures(fit.line.slope)}))",
        f"{fit.h:.1f} {H_UNIT}",
    )
    if budget.standard:
        yield (
            "With its uncertainty",
            f"U95 = t u = {budget.u95 / budget.standard:.3f} × {budget.standard:.4g}, with Student's t and "
            "the root sum of squares u of the budget",
            f"{show_with_uncertainty(fit.h, budget.u95)} {H_UNIT}",
        )
    low, high = (pick(sweep.used, key=lambda point: point.overheat) for pick in (min, max))
    yield (
        "h, two points",
        f"α R0 (I2² − I1²) / (A (1/N1 − 1/N2)) = {ohm_per_K} × ({abs(high.current_A):.5g}² − "
        f"{abs(low.current_A):.5g}²) / ({area} × (1/{low.overheat:.5f} − 1/{high.overheat:.5f}))",
        f"{fit.h_two_point:.1f} {H_UNIT}",
    )


def _ideal_wire(fit: Fit) -> Line:
    return (
        "h, end-corrected",
        "The h at which N − 1 = (α I² R0 / (l g)) (1 − tanh(b)/b) gives the same slope, with "
        f"g = h π d − I² α R0 / l, b = (l/2) √(g / (kw π d²/4)) and kw = {fit.wire.conductivity:g} W/(m K)",
        f"{show_with_uncertainty(fit.h_end_corrected, fit.end_corrected_budget.u95)} {H_UNIT}",
    )


def _real_wire(probe: Probe, sweep: Sweep, fit: Fit) -> Iterator[Line]:
    point, found = max(sweep.used, key=lambda each: each.overheat), fit.correction
    wire, (h, excess_K) = probe.wire(point.air_K), fit.modelled[point.number]
    beta = probe.beta_per_K2 * probe.r0_ohm / wire.r0
    yield (
        f"Point {point.number}: mean excess θ",
        f"N − 1 = α θ + s β θ², with N = {point.real_overheat:.5f}, α = {wire.alpha:.5g} and "
        f"β = {_figures(beta)}; s, a little above 1, allows for the cool ends",
        f"{excess_K:.1f} K",
    )
    watts, convected = point.current_A**2 * point.real_overheat * wire.r0, h * wire.area * excess_K
    yield (
        "Its power",
        f"I² N R0 = {abs(point.current_A):.5g}² × {point.real_overheat:.5f} × {wire.r0:.5g}",
        f"{_figures(watts)} W",
    )
    yield (
        "Its other losses",
        f"Into the prongs, with kw = {wire.conductivity:g} (T / 293 K)^{probe.conductivity_exponent:g} "
        "W/(m K), and radiation, from the balance along the wire",
        f"{_figures(watts - convected)} W",
    )
    yield (
        "Its own h",
        f"What is left over A θ = {_figures(convected)} / ({_figures(wire.area)} × {excess_K:.5g})",
        f"{h:.1f} {H_UNIT}",
    )
    rise = (found.h - found.h_cold) / found.excess_K
    yield (
        "h, end-corrected",
        f"The line through all points' own h against θ, at their mean θ of {found.excess_K:.1f} K",
        f"{show_with_uncertainty(found.h, found.budget.u95)} {H_UNIT}",
    )
    yield (
        "h of a cold wire",
        f"The same line at θ = 0: {found.h:.1f} − ({rise:.4g}) × {found.excess_K:.1f}",
        f"{show_with_uncertainty(found.h_cold, found.cold_budget.u95)} {H_UNIT}",
    )


def _reynolds(sweep: Sweep, fit: Fit) -> Iterator[Line]:
    wire = fit.wire
    if sweep.velocity_m_s and sweep.reynolds:
        viscosity = _figures(sweep.velocity_m_s * wire.diameter / sweep.reynolds)
        numbers = f"{sweep.velocity_m_s:.4g} × {_figures(wire.diameter)} / ({viscosity})"
        yield "Re, for the correlations", f"v d / ν = {numbers}", f"{sweep.reynolds:.4g}"


def _budget(name: str, fit: Fit) -> ResultTable:
    corrected = fit.end_corrected_budget
    rows = [
        [
            INPUT_NAMES[key].removeprefix("the "),
            show(corrected.contributions[key], ".2f"),
            show(share, ".1f"),
            show(fit.budget.contributions.get(key), ".2f"),
            show(fit.budget.shares_percent.get(key), ".1f"),
        ]
        for key, share in corrected.shares_percent.items()
    ]
    headers = ["Input", "End-corrected", "Its share, %", "Slope method", "Share of its variance, %"]
    return ResultTable(f"{name}: standard uncertainty of h from each input, {H_UNIT}", headers, rows)


def _figures(value: float) -> str:
    """Five significant figures, with a power of ten as it is written by hand."""
    mantissa, _, exponent = f"{value:.5g}".replace("-", "−", value < 0).partition("e")
    return f"{mantissa}·10{str(int(exponent)).translate(_SUPERSCRIPTS)}" if exponent else mantissa
