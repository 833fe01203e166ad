"""One state worked through step by step, as a student would hand it in."""

import math
from collections.abc import Iterator

from daq_app.exchanger.rig import END_CHANNELS, Rig, spoken
from daq_app.exchanger.states.results import K_UNIT
from daq_app.exchanger.states.state import State
from daq_app.physics.double_pipe import Stream, Theory
from daq_app.presentation.notation import show, show_with_uncertainty
from daq_app.presentation.views import ResultTable

Line = tuple[str, str, str]


def worked_steps(rig: Rig, state: State, number: int) -> ResultTable:
    """Goes as far as the state could be reduced."""
    lines = list(_duties(state))
    if state.usable:
        lines += [*_overall(rig, state), *_from_the_wall(rig, state)]
    if state.hot and state.cold and state.theory:
        lines += _by_theory(rig, state.hot, state.cold, state.theory)
    return ResultTable(f"State {number}, step by step", ["Quantity", "Working", "Result"], lines)


def budget_table(state: State, number: int) -> ResultTable:
    rows = [
        [spoken(name).capitalize(), f"{state.k_budget.contributions[name]:.2f}", f"{share:.1f}"]
        for name, share in state.k_budget.shares_percent.items()
    ]
    headers = ["Input", f"Standard uncertainty of k, {K_UNIT}", "Share of the variance, %"]
    return ResultTable(f"State {number}: what makes k uncertain", headers, rows)


def _duties(state: State) -> Iterator[Line]:
    read = state.measurement
    for side, stream, heat, (warmer, cooler) in (
        ("hot", state.hot, state.q_hot_W, ("hot_in", "hot_out")),
        ("cold", state.cold, state.q_cold_W, ("cold_out", "cold_in")),
    ):
        if stream is None:
            continue
        mass_flow = f"{stream.mass_flow:.5g} kg/s"
        if math.isnan(heat):
            yield f"Mass flow, {side}", "Not measured: m = Q / (cp ΔT), with the duty used", mass_flow
            continue
        symbol, size = state.flow_unit
        flow = f"{read[f'{side}_flow'] / size:.5g} {symbol} × {stream.inlet_density:.5g} kg/m³"
        yield f"Mass flow, {side}", f"m = V ρ = {flow}", mass_flow
        change = (
            f"{stream.properties.heat_capacity:.5g} J/(kg K) × ({read[warmer]:.2f} − {read[cooler]:.2f}) K"
        )
        yield f"Duty, {side}", f"Q = m cp ΔT = {mass_flow} × {change}", f"{heat:.1f} W"


def _overall(rig: Rig, state: State) -> Iterator[Line]:
    first, last = state.end_differences_K
    hot_in, hot_out, *cold = (rig.label(name) or spoken(name) for name in END_CHANNELS)
    beside = cold[::-1] if rig.lmtd_flow(state.flow) == "counter" else cold
    if math.isfinite(state.imbalance_percent):
        yield "Imbalance", "(Q hot − Q cold) over their mean", f"{state.imbalance_percent:+z.1f} %"
    if math.isfinite(state.heater_imbalance_percent):
        working = f"({state.q_heater_W:.1f} W − the streams' duty) over their mean"
        yield "Heater's excess", working, f"{state.heater_imbalance_percent:+z.1f} %"
    yield "Duty used", f"Q = the {state.duty} duty", f"{state.q_W:.1f} W"
    yield (
        "End differences",
        f"ΔT1 = {hot_in} − {beside[0]}, ΔT2 = {hot_out} − {beside[1]}",
        f"{first:.2f} K, {last:.2f} K",
    )
    lmtd = f"(ΔT1 − ΔT2) / ln(ΔT1/ΔT2) = ({first:.2f} − {last:.2f}) / ln({first:.2f}/{last:.2f})"
    yield "LMTD", "ΔT1, as both are equal" if math.isclose(first, last) else lmtd, f"{state.lmtd_K:.3f} K"
    area, below, numbers = f"{rig.area:.5g}", "Am LMTD", f"{state.lmtd_K:.3f}"
    if rig.is_double_pipe:
        inner, outer = f"{rig.geometry.inner_area:.5g}", f"{rig.geometry.outer_area:.5g}"
        yield (
            "Mean area",
            f"Am = (Ao − Ai) / ln(Ao/Ai), with Ai = {inner} m² and Ao = {outer} m²",
            f"{area} m²",
        )
    else:
        passes = f"F for passes of {rig.passes[0]} and {rig.passes[1]} at these four temperatures"
        yield (
            "Correction",
            "F from the rig file" if rig.lmtd_correction else passes,
            f"{state.lmtd_correction:.4f}",
        )
        below, numbers = "A F LMTD", f"{state.lmtd_correction:.4f} × {numbers}"
    yield (
        "Overall coefficient",
        f"k = Q / ({below}) = {state.q_W:.1f} / ({area} × {numbers})",
        f"{state.k_W_m2K:.1f} {K_UNIT}",
    )
    yield (
        "With its uncertainty",
        f"U95 = 1.96 × {state.k_budget.standard:.2f}, the root sum of squares of the budget",
        f"{show_with_uncertainty(state.k_W_m2K, state.k_U95_W_m2K)} {K_UNIT}",
    )
    yield (
        "Effectiveness",
        f"Q / (Cmin ({hot_in} − {cold[0]})), with C = m cp",
        show(state.effectiveness, ".4f"),
    )
    yield "NTU", f"UA / Cmin, with UA = k × {area} m² = {state.ua_W_K:.2f} W/K", show(state.ntu, ".4f")


def _from_the_wall(rig: Rig, state: State) -> Iterator[Line]:
    if math.isnan(state.films.drop_across_wall):
        return
    films, geometry = state.films, rig.geometry
    below = f"{geometry.wall_conductivity:g} × {geometry.mean_area:.5g}"
    wall = f"{state.q_W:.1f} × {geometry.tube_wall:g} / ({below})"
    yield "Drop across the wall", f"Q s / (λ Am) = {wall}", f"{films.drop_across_wall:.3f} K"
    for side, difference, alpha in (
        ("hot", films.hot_difference, films.alpha_hot),
        ("cold", films.cold_difference, films.alpha_cold),
    ):
        symbol, area = "Ai" if geometry.passage(side) == "tube" else "Ao", geometry.duct(side).area
        working = (
            f"Q / ({symbol} ΔTlm wall to stream) = {state.q_W:.1f} / ({area:.5g} × {show(difference, '.3f')})"
        )
        yield f"α {side}, from the wall", working, f"{show(alpha, '.0f')} {K_UNIT}"


def _by_theory(rig: Rig, hot: Stream, cold: Stream, theory: Theory) -> Iterator[Line]:
    geometry = rig.geometry
    factor = {"gnielinski": "(Pr/Pr wall)^0.11 ", "sieder-tate": "(μ/μ wall)^0.14 "}.get(rig.correlation, "")
    for side, stream, film in (("hot", hot, theory.hot), ("cold", cold, theory.cold)):
        diameter = geometry.duct(side).hydraulic_diameter
        wetted = "d" if geometry.passage(side) == "tube" else "(D + d)"
        fluid, nusselt = stream.properties, film.nusselt
        yield (
            f"Re, {side}",
            f"4 m / (π {wetted} μ), with μ = {fluid.viscosity:.4g} Pa s",
            f"{film.reynolds:.0f}",
        )
        yield f"Nu, {side}", f"{nusselt.correlation}, with Pr = {fluid.prandtl:.3f}", f"{nusselt.value:.2f}"
        wall_factor = f"{film.wall_factor:.3f} × " * bool(factor)
        numbers = f"{nusselt.value:.2f} × {wall_factor}{fluid.conductivity:.4f} / {diameter:.4g}"
        yield f"α {side}, theory", f"Nu {factor}λ / dh = {numbers}", f"{film.alpha:.0f} {K_UNIT}"
    wall = f"{geometry.tube_wall:g}/{geometry.wall_conductivity:g}"
    resistances = f"1/{theory.hot.alpha:.0f} + {wall} + 1/{theory.cold.alpha:.0f}"
    yield (
        "k, theory",
        f"1 / (1/α hot + s/λ + 1/α cold) = 1 / ({resistances})",
        f"{theory.k:.1f} {K_UNIT}",
    )
