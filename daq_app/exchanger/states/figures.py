"""The exchanger's plots as plain data."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.rig import MID_CHANNELS, Rig
from daq_app.exchanger.states.results import K_UNIT, has_directions, has_films, unit_of
from daq_app.exchanger.states.state import Measurement, State
from daq_app.physics.double_pipe import Arrangement, effectiveness
from daq_app.physics.wall_profile import WallProfile
from daq_app.presentation.views import Figure, Series

COLD_LOOK, HOT_LOOK, WALL_LOOK, SUSPECT_LOOK = range(4)
SAME_FLOW_RATIO = 1.08
MOST_GROUPS = 4


def state_figures(rig: Rig, states: Sequence[State]) -> list[Figure]:
    counted = [state for state in states if state.counts]
    figures = [k_figure(states), film_figure(states) if has_films(rig, states) else ntu_figure(states)]
    return figures + [profile_figure(rig, state.measurement, state.wall_profile) for state in counted[-1:]]


def k_figure(states: Sequence[State]) -> Figure:
    """Against the cold flow, unless only the hot one was varied. States with a warning are drawn hollow."""
    counted = [state for state in states if state.counts]
    across, along = (
        ("cold", "hot") if _is_varied(counted, "hot") and not _is_varied(counted, "cold") else ("hot", "cold")
    )
    unit = unit_of(states)
    measured: list[Series] = []
    theory: list[Series] = []
    for look, group in enumerate(_groups(counted, across)):
        group.sort(key=lambda state: state.flow_l_h(along))
        flows, parts = [state.measurement[f"{across}_flow"] for state in group], []
        alike = not _is_varied(group, across) and not has_directions(group)
        if alike and np.isfinite(flows).all():
            parts.append(f"{across} {unit.reading(float(np.mean(flows)))}")
        if has_directions(counted) and not has_directions(group):
            parts.append(group[0].flow)
        name = ", ".join(parts).capitalize() or "Measured"
        for doubtful in sorted({bool(state.warnings) for state in group}):
            some = [state for state in group if bool(state.warnings) == doubtful]
            measured.append(_k_series(f"{name} ⚠" if doubtful else name, some, along, look, doubtful))
        if not (group := [state for state in group if state.theory]):
            continue
        x, k = (
            [state.flow_l_h(along) / unit.l_h for state in group],
            [state.k_theory_W_m2K for state in group],
        )
        if alike and x[-1] > SAME_FLOW_RATIO * x[0]:
            theory.append(Series(_once("Theory", theory), x, k, look, "line", dash=1))
        else:  # no line can join these
            theory.append(Series(_once("Theory points", theory), x, k, MOST_GROUPS, "hollow"))
    if left_out := [state for state in states if state.usable and state.excluded]:
        measured.append(_k_series("Excluded", left_out, along, MOST_GROUPS + 1, hollow=True))
    title = "k beside the theory" if theory else "Overall coefficient k"
    return Figure(title, f"{along.capitalize()} flow ({unit.symbol})", f"k ({K_UNIT})", [*measured, *theory])


def ntu_figure(states: Sequence[State]) -> Figure:
    series = [
        Series(name.capitalize(), [s.ntu for s in some], [s.effectiveness for s in some], look)
        for look, (flow, name) in enumerate(DIRECTION_NAMES.items())
        if (some := [state for state in states if state.counts and state.flow == flow])
    ]
    return Figure(
        "Effectiveness against NTU",
        "NTU",
        "Effectiveness",
        [
            *(series if len(series) > 1 else [replace(each, name="Measured") for each in series]),
            *_curves(states),
        ],
    )


def _curves(states: Sequence[State]) -> Iterator[Series]:
    """Of an ideal exchanger in each direction, at the least and the greatest Cmin/Cmax of its states."""
    for look, flow in enumerate(DIRECTION_NAMES):
        if not (some := [state for state in states if state.counts and state.flow == flow]):
            continue
        rates = [[each.capacity_rate if each else math.inf for each in (s.hot, s.cold)] for s in some]
        ratios = sorted(round(min(pair) / max(pair), 2) for pair in rates if math.isfinite(min(pair)))
        x = np.linspace(0, 1.2 * np.nanmax([0.01, *(state.ntu for state in some)]), 25).tolist()
        for dash, ratio in enumerate(dict.fromkeys(ratios[:1] + ratios[-1:]), 1):
            y = [effectiveness(ntu, ratio, flow) for ntu in x]
            yield Series(f"Ideal {DIRECTION_NAMES[flow]}, Cr {ratio:g}", x, y, look, "line", dash=dash)


def film_figure(states: Sequence[State]) -> Figure:
    def side(name: str, look: int, measured: Callable[[State], tuple[float, float]]) -> Iterator[Series]:
        known = [
            state for state in states if state.counts and state.theory and math.isfinite(measured(state)[0])
        ]
        x = [getattr(state.theory, name).alpha for state in known]
        if known:
            values, bars = zip(*map(measured, known), strict=True)
            yield Series(f"{name.capitalize()} side", x, values, look, error=bars)

    series = [
        *side("hot", HOT_LOOK, lambda state: (state.films.alpha_hot, state.alpha_hot_U95_W_m2K)),
        *side("cold", COLD_LOOK, lambda state: (state.films.alpha_cold, state.alpha_cold_U95_W_m2K)),
    ]
    if span := sorted(x for each in series for x in each.x):
        series.append(Series("Equal", [span[0], span[-1]], [span[0], span[-1]], WALL_LOOK, "line", dash=1))
    return Figure(
        "Film coefficients beside the correlations",
        f"α by theory ({K_UNIT})",
        f"α from the wall ({K_UNIT})",
        series,
    )


def profile_figure(rig: Rig, read: Measurement, wall: WallProfile | None) -> Figure:
    """Between a double pipe's ends, the streams are drawn as uniform coefficients would have them."""
    ends, flow, along = read.ends, read.flow or rig.flow, np.linspace(0, 1, 25)
    if not rig.is_double_pipe:
        return _duty_figure(read, rig.lmtd_flow(flow))
    if all(difference > 0 for difference in ends.differences(flow)):
        hot, cold = ends.profiles(flow, along)
    else:
        along, hot, cold = along[[0, -1]], np.array(ends[:2]), np.array(ends.cold_along_tube(flow))
    series = _streams((along * rig.geometry.length).tolist(), hot.tolist(), cold.tolist(), flow)
    if points := [(at, read[name]) for name, at in rig.wall_positions.items() if math.isfinite(read[name])]:
        series.append(Series("Wall", [at for at, _ in points], [value for _, value in points], WALL_LOOK))
    midway_m = rig.midway_m or rig.geometry.length / 2
    for name, look in zip(MID_CHANNELS, (HOT_LOOK, COLD_LOOK), strict=True):
        series += [Series("", [midway_m], [read[name]], look)] * math.isfinite(read[name])
    if wall:
        between = np.linspace(wall.curve.x.min(), wall.curve.x.max(), 25)
        series.append(
            Series("", between.tolist(), wall.curve.at(between).tolist(), WALL_LOOK, "line", dash=2)
        )
        if left_out := [point for point in points if point[0] not in wall.curve.x]:
            places, values = zip(*left_out, strict=True)
            series.append(Series("Disagrees", places, values, SUSPECT_LOOK))
    return Figure(
        "Temperatures along the tube", "Distance from the hot inlet (m)", "Temperature (°C)", series
    )


def _duty_figure(read: Measurement, flow: Arrangement) -> Figure:
    """Against its share of the duty each stream is a straight line, whatever its path."""
    series = _streams([0, 100], read.ends[:2], read.ends.cold_along_tube(flow), flow)
    return Figure("Temperatures against the duty", "Share of the duty (%)", "Temperature (°C)", series)


def _streams(
    x: Sequence[float], hot: Sequence[float], cold: Sequence[float], flow: Arrangement
) -> list[Series]:
    cold_name = "Cold ←" if flow == "counter" else "Cold →"
    return [Series("Hot →", x, hot, HOT_LOOK, "line"), Series(cold_name, x, cold, COLD_LOOK, "line", dash=1)]


def _once(name: str, earlier: Sequence[Series]) -> str:
    return "" if any(series.name == name for series in earlier) else name


def _k_series(name: str, states: Sequence[State], along: str, look: int, hollow: bool) -> Series:
    x, k = (
        [state.flow_l_h(along) / state.flow_unit.l_h for state in states],
        [state.k_W_m2K for state in states],
    )
    return Series(name, x, k, look, "hollow" if hollow else "points", error=[s.k_U95_W_m2K for s in states])


def _is_varied(states: Sequence[State], side: str) -> bool:
    """A flow that is not measured counts as constant."""
    flows = [state.measurement[f"{side}_flow"] for state in states]
    return bool(flows) and max(flows) > SAME_FLOW_RATIO * min(flows)


def _groups(states: Sequence[State], side: str) -> list[list[State]]:
    """Of one direction and like flow, the highest first; by direction alone if there would be too many."""
    by_direction = [some for flow in DIRECTION_NAMES if (some := [s for s in states if s.flow == flow])]
    groups: list[list[State]] = []
    for some in by_direction:
        first, *rest = sorted(some, key=lambda state: -state.flow_l_h(side))
        groups.append([first])
        for state in rest:
            if _is_varied([groups[-1][0], state], side):
                groups.append([])
            groups[-1].append(state)
    return groups if len(groups) <= MOST_GROUPS else by_direction
