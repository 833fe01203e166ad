"""States as JSON and as tables, the same for a reduced table, a run and a replay."""

import math
from collections.abc import Iterator, Mapping, Sequence

from daq_app.exchanger.flow_unit import FlowUnit
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, HEATER_POWER, MID_CHANNELS, SIDES, Rig, spoken
from daq_app.exchanger.states.state import Measurement, State
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import MISSING, show, show_duration, show_with_uncertainty
from daq_app.presentation.views import MainResult, ResultTable, one_row, table_of
from daq_app.problems import LabWarning

MOST_ALIKE = 3  # more warnings of one kind are told as one
K_UNIT = "W/(m² K)"
OTHER_RIG = LabWarning(
    "other_rig",
    "These readings do not suit the built-in rig. Do not use k, Re or the theory, which assume its size, "
    "until you give your own rig file. The duties, LMTD, UA, effectiveness and NTU hold for any size, if "
    "the assumed fluids and flow units are right.",
)


def states_json(rig: Rig, states: Sequence[State], warnings: Sequence[LabWarning] = ()) -> Json:
    about_rig = {
        "name": rig.title,
        "built_in": rig.is_built_in,
        "kind": rig.kind,
        "flow": rig.flow,
        "hot_side": None if rig.kind == "plate" else rig.hot_side,
        "area_m2": rig.area,
    }
    return {
        "rig": about_rig,
        "states": [state.as_json() for state in states],
        "warnings": gathered_warnings(rig, states, warnings),
    }


def gathered_warnings(
    rig: Rig, states: Sequence[State], warnings: Sequence[LabWarning] = ()
) -> list[LabWarning]:
    """The given warnings and those of the states, each saying which states it is about.

    An excluded state keeps its warnings to itself.
    """
    by_code: dict[str, list[tuple[int, str]]] = {}
    for number, state in enumerate(states, 1):
        line = f" (line {state.measurement.line})" if state.measurement.line else ""
        for warning in () if state.excluded else state.warnings:
            by_code.setdefault(warning.code, []).append((number, f"State {number}{line}: {warning.message}"))
    gathered = list(dict.fromkeys([*warnings, *_about_the_rig(rig, states)]))
    if are_of_another_rig(rig, states):
        del by_code["far_from_theory"]
        gathered.insert(0, OTHER_RIG)
    for code, found in by_code.items():
        told = [message for _, message in found]
        if len(found) > MOST_ALIKE:
            others = ", ".join(str(number) for number, _ in found[1:11])
            told = [f"{told[0]} Likewise states {others}{' and more' if len(found) > 11 else ''}."]
        gathered += [LabWarning(code, message) for message in told]
    return gathered


def _about_the_rig(rig: Rig, states: Sequence[State]) -> Iterator[LabWarning]:
    usable = [state for state in states if state.usable]
    absent = [side for side in SIDES if any(f"{side}_flow" not in s.measurement.values for s in usable)]
    if absent := absent[rig.is_steam :]:
        yield LabWarning(
            "flow_not_measured",
            f"There is no {' and no '.join(absent)} flow, so the results rest on the {usable[0].duty} duty, "
            "with no balance of the streams. Where a result needs that flow, it is the one that would close "
            f"the balance. If it was constant, give it with --{absent[0]}-flow.",
        )
    if usable and rig.kind == "shell-and-tube" and not (rig.tube_passes or rig.lmtd_correction):
        yield LabWarning(
            "passes_assumed",
            f"F is that of {rig.passes[0]} shell pass and {rig.passes[1]} tube passes, which is a guess. Set "
            "tube_passes in the rig file: 1 for straight tubes in counterflow or parallel flow.",
        )


def are_of_another_rig(rig: Rig, states: Sequence[State]) -> bool:
    """Most states that are sound in themselves are far from the built-in rig's theory."""
    codes = ({warning.code for warning in state.warnings} for state in states if state.counts)
    far = ["far_from_theory" in found for found in codes if "heat_balance" not in found]
    return 2 * sum(far) > len(far) and rig.is_built_in


def warning_text(state: State) -> str:
    """Its warnings in a few words, for a table's cell."""
    codes = [warning.code.replace("_", " ") for warning in state.warnings]
    return ", ".join(dict.fromkeys(["excluded"] * state.excluded + codes))


def main_result(rig: Rig, states: Sequence[State], number: int | None = None) -> MainResult:
    """Of the state with this number, from 1, or else of the newest."""
    if not states:
        return MainResult("Overall coefficient k", K_UNIT, detail="No state yet.")
    number = number or len(states)
    state = states[number - 1]
    lines = [f"Excluded ({state.measurement.excluded})."] * state.excluded
    if are_of_another_rig(rig, states):
        detail = "\n".join([*lines, "For k, give this exchanger's rig file."])
        doubtful = any(warning.code != "far_from_theory" for warning in state.warnings)
        return MainResult(f"UA of state {number}", "W/K", state.ua_W_K, state.ua_U95_W_K, detail, doubtful)
    if state.warnings:
        lines.append(f"See the warnings: {warning_text(state)}.")
    if state.theory:
        truth = state.truth.get("k_W_m2K")
        own = "" if truth is None else f", the simulator's own {truth:.0f}"
        lines.append(f"Theory {show(state.k_theory_W_m2K, '.0f')}{own}.")
    if state.dominant_input:
        lines.append(f"Uncertainty (95 %) mostly from {spoken(state.dominant_input)}.")
    caption = f"Overall coefficient k of state {number}"
    return MainResult(
        caption, K_UNIT, state.k_W_m2K, state.k_U95_W_m2K, "\n".join(lines), bool(state.warnings)
    )


def state_tables(rig: Rig, states: Sequence[State]) -> list[ResultTable]:
    return [*result_tables(rig, states), *readings_tables(rig, states)]


def _later_tables(rig: Rig, states: Sequence[State]) -> list[ResultTable]:
    names = [*END_CHANNELS, *FLOW_CHANNELS]
    rows = [
        [
            str(n),
            *_reading_cells(rig, Measurement(later.means, time_s=later.end_s), names),
            show(later.k_W_m2K, ".1f"),
        ]
        for n, state in enumerate(states, 1)
        if (later := state.measurement.later)
    ]
    headers = ["State", "At", *(_heading(rig, name) for name in names), f"k\n{K_UNIT}"]
    return [ResultTable("Later means, which disprove the logged ones", headers, rows)] if rows else []


def result_tables(rig: Rig, states: Sequence[State]) -> list[ResultTable]:
    films = [film_table(states)] * has_films(rig, states)
    return [
        overall_table(states, rig),
        *films,
        *[passage_table(states)] * rig.is_double_pipe,
        performance_table(states),
    ]


def has_films(rig: Rig, states: Sequence[State]) -> bool:
    """By theory or from the wall."""
    return rig.has_theory or any(math.isfinite(state.films.drop_across_wall) for state in states)


def has_directions(states: Sequence[State]) -> bool:
    return len({state.flow for state in states}) > 1


def unit_of(states: Sequence[State]) -> FlowUnit:
    return states[0].flow_unit if states else FlowUnit()


def flow_cell(state: State, side: str) -> str:
    """A flow that follows from the balance stands in brackets."""
    flow = state.flow_l_h(side)
    text = state.flow_unit.digits(flow) if flow >= 20 else show(flow / state.flow_unit.l_h, ".3g")
    return f"({text})" if f"{side}_flow" in state.inferred_flows_l_h else text


def setting_columns(states: Sequence[State]) -> dict[str, list[str]]:
    columns = {"State": [str(number) for number in range(1, len(states) + 1)]}
    if has_directions(states):
        columns["Flow"] = [state.flow for state in states]
    unit = unit_of(states).symbol
    return columns | {f"{side.capitalize()}\n{unit}": [flow_cell(s, side) for s in states] for side in SIDES}


def overall_table(states: Sequence[State], rig: Rig | None = None) -> ResultTable:
    def cells(key: str, spec: str) -> list[str]:
        return [show(getattr(state, key), spec) for state in states]

    columns = setting_columns(states) | {
        "Q hot\nW": cells("q_hot_W", ".0f"),
        "Q cold\nW": cells("q_cold_W", ".0f"),
    }
    if _has_heater(states):
        columns["Heater\nW"] = cells("q_heater_W", ".0f")
    columns |= {"Imbalance\n%": cells("imbalance_percent", "+z.1f"), "LMTD\nK": cells("lmtd_K", ".2f")}
    if rig and not rig.is_double_pipe:
        columns["F"] = cells("lmtd_correction", ".3f")
    columns["UA\nW/K"] = [show(state.ua_W_K, ".1f" if state.ua_W_K >= 10 else ".2f") for state in states]
    columns[f"k ± U95\n{K_UNIT}"] = [show_with_uncertainty(s.k_W_m2K, s.k_U95_W_m2K) for s in states]
    if rig is None or rig.has_theory:
        columns[f"k theory\n{K_UNIT}"] = cells("k_theory_W_m2K", ".0f")
    return table_of("Overall coefficient", columns | {"Warnings": list(map(warning_text, states))})


def performance_table(states: Sequence[State]) -> ResultTable:
    columns = setting_columns(states)
    columns["UA ± U95\nW/K"] = [show_with_uncertainty(state.ua_W_K, state.ua_U95_W_K) for state in states]
    columns["NTU"] = [show(state.ntu, ".3f") for state in states]
    columns["Effectiveness"] = [show(state.effectiveness, ".3f") for state in states]
    if _has_heater(states):
        columns["Heater over\nthe streams, %"] = [show(s.heater_imbalance_percent, "+z.1f") for s in states]
    if any(state.excluded for state in states):
        columns["Excluded"] = [state.measurement.excluded for state in states]
    return table_of("Effectiveness and NTU", columns)


def _has_heater(states: Sequence[State]) -> bool:
    return any(math.isfinite(state.q_heater_W) for state in states)


def passage_table(states: Sequence[State]) -> ResultTable:
    columns = {"State": [str(number) for number in range(1, len(states) + 1)]}
    rows = [state.as_json() for state in states]
    for side in SIDES:
        for header, key, spec in (
            (f"w {side}\nm/s", f"velocity_{side}_m_s", ".3f"),
            (f"Re\n{side}", f"re_{side}", ".0f"),
            (f"Pr\n{side}", f"pr_{side}", ".2f"),
            (f"Nu {side}\nwall", f"nu_{side}", ".1f"),
            (f"Nu {side}\ntheory", f"nu_{side}_theory", ".1f"),
        ):
            columns[header] = [show(row[key], spec) for row in rows]
    return table_of("Velocities, Re, Pr and Nu", columns)


def film_table(states: Sequence[State]) -> ResultTable:
    columns = {"State": [str(number) for number in range(1, len(states) + 1)]}
    for side in SIDES:
        films = [state.theory and getattr(state.theory, side) for state in states]
        columns[f"α {side} ± U95\nfrom the wall"] = [
            show_with_uncertainty(getattr(s.films, f"alpha_{side}"), getattr(s, f"alpha_{side}_U95_W_m2K"))
            for s in states
        ]
        columns[f"α {side}\ntheory"] = [f"{film.alpha:.0f}" if film else MISSING for film in films]
        columns[f"Re\n{side}"] = [f"{film.reynolds:.0f}" if film else MISSING for film in films]
        columns[f"Correlation\n{side}"] = [film.nusselt.correlation if film else MISSING for film in films]
    return table_of(f"Film coefficients, {K_UNIT}", columns)


def readings_tables(rig: Rig, states: Sequence[State], with_warnings: bool = False) -> list[ResultTable]:
    """Of the streams and, if it was read, of the wall. Logged states show their scatter in brackets."""
    read = {name for state in states for name in state.measurement.values}
    mids, walls = (list(filter(read.__contains__, names)) for names in (MID_CHANNELS, rig.wall_positions))
    streams = [*END_CHANNELS, *mids, *FLOW_CHANNELS, *[HEATER_POWER] * _has_heater(states)]
    how = ", mean (scatter)" if any(state.measurement.scatter for state in states) else ""
    tables: list[ResultTable] = []
    for title, channels in (("Readings", streams), ("Wall temperatures", walls)):
        more = {"Flow": [str(state.flow) for state in states]} if has_directions(states) else {}
        more = more | {"Warnings": list(map(warning_text, states))} if with_warnings and not tables else {}
        rows = [
            [
                str(row + 1),
                *_reading_cells(rig, state.measurement, channels),
                *(each[row] for each in more.values()),
            ]
            for row, state in enumerate(states)
        ]
        headers = ["State", "At", *(_heading(rig, name) for name in channels), *more]
        tables += [ResultTable(title + how, headers, rows)] * bool(channels)
    return tables + _later_tables(rig, states)


def _heading(rig: Rig, name: str) -> str:
    label = f"{rig.labels[name]}, " if name in rig.labels else ""
    return (
        f"{spoken(name).capitalize()}\n{label}{rig.flow_unit if name in FLOW_CHANNELS else rig.units[name]}"
    )


def _reading_cells(rig: Rig, read: Measurement, channels: Sequence[str]) -> Iterator[str]:
    yield f"line {read.line}" if read.time_s is None else show_duration(read.time_s)
    for name in channels:
        spec, values = (
            ".1f" if name == HEATER_POWER else ".2f",
            (read[name], read.scatter.get(name, math.nan)),
        )
        mean, scatter = (
            rig.shown_flow.digits(v, 1) if name in FLOW_CHANNELS else show(v, spec) for v in values
        )
        yield mean + (f" ({scatter})" if math.isfinite(values[1]) else "")


def zeroing_table(offsets_K: Mapping[str, float]) -> ResultTable:
    cells = {spoken(name).capitalize(): f"{offset:+z.3f}" for name, offset in offsets_K.items()}
    return one_row("Offsets found by the zeroing and taken off the readings, K", cells)
