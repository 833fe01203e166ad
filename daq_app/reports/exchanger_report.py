"""What a report says about the states of an exchanger."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.experiment import ExchangerExperiment
from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.rig import END_CHANNELS, KIND_NAMES, SIDES, Rig, spoken
from daq_app.exchanger.rig_sections import DataSheet
from daq_app.exchanger.states import figures, results
from daq_app.exchanger.states.exercise import NOTICE, without_results
from daq_app.exchanger.states.own_results import own_tables
from daq_app.exchanger.states.results import K_UNIT
from daq_app.exchanger.states.state import State
from daq_app.exchanger.states.table import ReducedTable
from daq_app.exchanger.states.worked import budget_table, worked_steps
from daq_app.physics.double_pipe import Duty
from daq_app.presentation.notation import show, show_with_uncertainty
from daq_app.presentation.views import ResultTable, table_of
from daq_app.problems import LabWarning
from daq_app.reports.document import Block, Section, Text
from daq_app.reports.fit_report import fit_section
from daq_app.reports.outline import Findings, listed

Row = tuple[str, str, str]

NO_SIZE = (
    "There is no fit, as it needs the rig's own size. `heatbench exchanger fit --method wilson` does not."
)


def session_findings(experiment: ExchangerExperiment, book: Logbook) -> Findings:
    plan, campaign = experiment.plan, experiment.plan.rig.campaign
    unit = plan.rig.shown_flow
    hot, cold = (
        ", ".join(map(unit.number, each)) for each in (campaign.hot_flows_l_h, campaign.cold_flows_l_h)
    )
    flows = f"hot {hot} {unit.symbol}; for each, cold {cold} {unit.symbol}"
    choices = [
        ("Campaign", flows if plan.campaign else "none: every steady state is logged"),
        *[("Heater", ", ".join(f"{each:g}" for each in plan.temperatures_C) + " °C")] * plan.start_up,
        ("Steady", f"each end temperature within {plan.tolerance_K:g} K of its final value"),
        ("Thermometers", "zeroed against one another" if book.offsets_K else "not zeroed"),
    ]
    findings = state_findings(plan.rig, book.states, book.warnings, plan.duty, choices)
    if not book.offsets_K:
        return findings
    return replace(findings, readings=[*findings.readings, results.zeroing_table(book.offsets_K)])


def table_findings(table: ReducedTable) -> Findings:
    assumed = [("Assumed", assumption) for assumption in table.assumptions]
    found = state_findings(table.rig, table.states, table.warnings, table.duty, assumed)
    return replace(found, results=[*found.results, *own_tables(table.own_results)])


def state_findings(
    rig: Rig,
    states: Sequence[State],
    warnings: Sequence[LabWarning],
    duty: Duty,
    plan: Sequence[tuple[str, str]] = (),
) -> Findings:
    warnings = results.gathered_warnings(rig, states, warnings)
    usable = [state for state in states if state.counts]
    duty = usable[0].duty if usable else duty
    basis = {"mean": "the mean of both sides", "heater": "the heater's power"}.get(duty, f"the {duty} side's")
    choices = [*plan, ("Duty for k", basis)]
    excluded = [f"{n} ({state.measurement.excluded})" for n, state in enumerate(states, 1) if state.excluded]
    fit: list[Block]
    if any(warning.code == "other_rig" for warning in warnings):
        summary, fit = _for_another_rig(usable), [Text(NO_SIZE)]
    else:
        summary = [*_headline(usable), _beside_theory(rig, states), figures.k_figure(states)]
        fit, of_fit = fit_section(rig, states)
        warnings += of_fit
    if excluded:
        summary.append(Text(f"Excluded from these figures and from the fit: state {', '.join(excluded)}."))
    film_figures = [figures.film_figure(usable)] * rig.has_theory
    return Findings(
        summary=summary,
        set_up=[_rig_table(rig, states), ResultTable("Plan", ["", "Setting"], choices)],
        readings=results.readings_tables(rig, states),
        results=[*results.result_tables(rig, states), *film_figures, figures.ntu_figure(usable)],
        further=[
            Section("One state, step by step", list(_worked(rig, states))),
            Section("Film coefficients fitted to k", fit),
        ],
        warnings=warnings,
    )


def exercise_findings(rig: Rig, states: Sequence[State], warnings: Sequence[LabWarning]) -> Findings:
    """What students need to work the results out."""
    plain = list(map(without_results, states))
    readings, *others = results.readings_tables(rig, plain, with_warnings=True)
    return Findings(
        summary=[Text(NOTICE), readings],
        set_up=[_rig_table(rig, states, with_mean_area=False)],
        readings=others,
        warnings=results.gathered_warnings(
            rig, plain, [c for c in warnings if c.code != "own_result_differs"]
        ),
    )


def short_findings(rig: Rig, states: Sequence[State], warnings: Sequence[LabWarning]) -> Findings:
    """What a lab's instructions ask for: the readings, one state worked through, and k beside the theory."""
    warnings = results.gathered_warnings(rig, states, warnings)
    usable = [state for state in states if state.counts]
    is_other = results.OTHER_RIG in warnings
    return Findings(
        summary=_for_another_rig(usable) if is_other else [*_headline(usable), figures.k_figure(states)],
        set_up=[_rig_table(rig, states)],
        readings=results.readings_tables(rig, states),
        results=[results.overall_table(states, rig), *islice(_worked(rig, states), 1)],
        warnings=warnings,
    )


def _span(symbol: str, values: Sequence[tuple[float, float]], unit: str) -> Text:
    ends = dict.fromkeys(show_with_uncertainty(*end) for end in (min(values), max(values)))
    return Text(f"{symbol} = {'  to  '.join(ends)} {unit}", "headline")


def _headline(usable: Sequence[State]) -> list[Block]:
    """States with a warning count only if there are no others."""
    if not usable:
        return [Text("There is no k: no usable state was logged, or all are excluded.", "headline")]
    sound = [state for state in usable if not state.warnings]
    states = sound or usable
    words = f"The overall coefficient of {len(states)} state{'s' * (len(states) > 1)}"
    if len(sound) < len(usable):
        words += (
            f", leaving aside {len(usable) - len(sound)} with a warning"
            if sound
            else ", none without a warning"
        )
    words += ". ± is the expanded uncertainty at 95 % (U95)."
    if differences := [_over_theory_percent(state) for state in states if state.theory]:
        span = dict.fromkeys(f"{end:+.0f}\N{NO-BREAK SPACE}%" for end in (min(differences), max(differences)))
        words += f" k differs from the theory by {' to '.join(span)}."
    return [_span("k", [(state.k_W_m2K, state.k_U95_W_m2K) for state in states], K_UNIT), Text(words)]


def _for_another_rig(usable: Sequence[State]) -> list[Block]:
    words = (
        "These readings do not suit the built-in rig. UA holds for an exchanger of any size, but k, Re, the "
        "film coefficients and the theory in this report do not: for those, give your exchanger's rig file."
    )
    return [_span("UA", [(state.ua_W_K, state.ua_U95_W_K) for state in usable], "W/K"), Text(words, "notice")]


def _over_theory_percent(state: State) -> float:
    return 100 * (state.k_W_m2K / state.k_theory_W_m2K - 1)


def _beside_theory(rig: Rig, states: Sequence[State]) -> ResultTable:
    columns = results.setting_columns(states)
    columns["k ± U95"] = [show_with_uncertainty(state.k_W_m2K, state.k_U95_W_m2K) for state in states]
    if rig.has_theory:
        columns["k theory"] = [show(state.k_theory_W_m2K, ".0f") for state in states]
        columns["Difference\n%"] = [show(_over_theory_percent(state), "+z.1f") for state in states]
    columns |= {
        "Simulator's k": [show(s.truth["k_W_m2K"], ".1f") if s.truth else "" for s in states],
        "Largest share\nof uncertainty": [spoken(state.dominant_input or "") for state in states],
        "Warnings": [results.warning_text(state) for state in states],
    }
    return table_of(f"{'k beside k theory' if rig.has_theory else 'k'}, {K_UNIT}", columns)


def _worked(rig: Rig, states: Sequence[State]) -> Iterator[Block]:
    """The first state that has no warning, or failing that a k."""
    if not states:
        return
    number, state = min(enumerate(states, 1), key=lambda pair: (not pair[1].counts, bool(pair[1].warnings)))
    yield worked_steps(rig, state, number)
    yield budget_table(state, number)
    if state.usable:
        profile = figures.profile_figure(rig, state.measurement, state.wall_profile)
        yield replace(profile, title=f"{profile.title}, state {number}")


def _rig_table(rig: Rig, states: Sequence[State], with_mean_area: bool = True) -> ResultTable:
    stated = rig.uncertainty
    directions = " and ".join(
        DIRECTION_NAMES[flow] for flow in sorted({s.flow for s in states} or {rig.flow})
    )
    thermometers = f"{stated.temperature_K:g} K; {stated.zeroed_K:g} K once zeroed"
    constant = ", ".join(
        f"{spoken(name)} constant at {rig.shown_flow.target(flow)}"
        for name, flow in rig.constant_flows.items()
    )
    has_heater = any(math.isfinite(state.q_heater_W) for state in states)
    of_scale = f", and {stated.flow_full_scale_percent:g} % of full scale" * bool(
        stated.flow_full_scale_percent
    )
    rows = [
        *[("Direction", directions, "")] * rig.has_direction,
        *(_fluid_row(rig, side) for side in SIDES),
        *(_pipe_rows(rig) if rig.is_double_pipe else _area_rows(rig)),
        (
            "Thermometers",
            ", ".join(f"{rig.label(name)} {spoken(name)}".strip() for name in END_CHANNELS),
            thermometers,
        ),
        ("Flows", constant, f"{stated.flow_percent:g} %{of_scale}"),
        *[("Heater's power", "", f"{stated.heater_power_percent:g} %")] * has_heater,
    ]
    rows = [row for row in rows if with_mean_area or row[0] != "Mean area Am"]
    return ResultTable(f"Rig: {rig.title}", ["Quantity", "Value", "Standard uncertainty"], rows)


def _fluid_row(rig: Rig, side: str) -> Row:
    fluid, percent = rig.fluid(side), rig.uncertainty.heat_capacity_percent
    words = f"{fluid} in the {rig.geometry.passage(side)}" if rig.is_double_pipe else str(fluid)
    if isinstance(fluid, DataSheet):
        words += f": {fluid.density_kg_m3:g} kg/m³, {fluid.heat_capacity_J_kgK:g} J/(kg K)"
        words += f", {fluid.viscosity_Pa_s:g} Pa s" if fluid.viscosity_Pa_s else ""
        words += f", {fluid.conductivity_W_mK:g} W/(m K)" if fluid.conductivity_W_mK else ""
        percent = fluid.uncertainty_percent
    return f"{side.capitalize()} fluid", words, f"{percent:g} % of ρ cp"


def _area_rows(rig: Rig) -> list[Row]:
    sides = SIDES if rig.kind == "plate" else ("shell", "tubes")
    passes = ", ".join(f"{side} {count}" for side, count in zip(sides, rig.passes, strict=True))
    return [
        ("Kind", KIND_NAMES[rig.kind], ""),
        ("Area A", f"{rig.area:.5g} m²", f"{rig.uncertainty.area_percent:g} %"),
        ("Passes", passes + (f"; F given as {rig.lmtd_correction:g}" if rig.lmtd_correction else ""), ""),
    ]


def _pipe_rows(rig: Rig) -> list[Row]:
    pipes, stated = rig.geometry, rig.uncertainty
    conductivity = f"{pipes.wall_conductivity:g} W/(m K)" + f", {rig.material}" * bool(rig.material)
    walls = [round(position, 3) for position in rig.wall_positions.values()]
    return [
        ("Length L", f"{pipes.length:g} m", f"{stated.length_m * 1e3:g} mm"),
        ("Tube, outside", f"{pipes.tube_outer_diameter * 1e3:g} mm", f"{stated.diameter_m * 1e3:g} mm"),
        ("Tube wall s", f"{pipes.tube_wall * 1e3:g} mm", f"{stated.tube_wall_m * 1e3:g} mm"),
        ("Its conductivity λ", conductivity, f"{stated.wall_conductivity_percent:g} %"),
        ("Shell, inside", f"{pipes.shell_bore * 1e3:g} mm", ""),
        ("Mean area Am", f"{pipes.mean_area:.5g} m²", ""),
        ("Wall thermocouples", f"{listed(walls)} m from the hot inlet" if walls else "none", ""),
    ]
