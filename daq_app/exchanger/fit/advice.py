"""Which setting of the flows would help a fit most."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from daq_app.exchanger.fit.data import double_pipe_data, is_varied
from daq_app.exchanger.fit.fit import Fit, fit_films, observed
from daq_app.exchanger.rig import Rig
from daq_app.exchanger.states.state import State
from daq_app.physics.constrained_fit import Array
from daq_app.physics.film_model import Side
from daq_app.problems import InputError


class NextSetting(NamedTuple):
    hot_l_h: float
    cold_l_h: float
    words: str


def next_setting(rig: Rig, states: Sequence[State]) -> NextSetting | None:
    """For the usual fit of a campaign. A flow that is constant or not measured stays as it is."""
    try:
        fit = fit_films(double_pipe_data(rig, states))
    except InputError:
        return None
    sides, flows = fit.problem.data.sides, helpful_flows(fit, 1.5 * rig.alarms.least_flow_l_h)
    if flows is None or any(side.flow_source == "unknown" for side in sides):
        return None
    by_name = dict(zip((side.name for side in sides), flows, strict=True))
    words = f"A state with {describe_setting(fit, flows)} would help the fit of the film coefficients most."
    return NextSetting(by_name["hot"], by_name["cold"], words)


def describe_setting(fit: Fit, flows: tuple[float, float]) -> str:
    pairs = zip(fit.problem.data.sides, flows, strict=True)
    target = fit.problem.data.flow_unit.target
    return " and ".join(
        f"the {s.name} flow at {target(flow) if s.flow_unit == 'l/h' else f'{flow:g} {s.flow_unit}'}"
        for s, flow in pairs
        if s.flow_source == "read"
    )


@np.errstate(all="ignore")
def helpful_flows(fit: Fit, least: float = 0.0) -> tuple[float, float] | None:
    """The inner and outer flow whose state would shrink the constants' joint confidence region most.

    No flow is lowered below `least`.
    """
    problem, held = fit.problem, fit.problem.data.held
    if all(side.flow_source != "read" or side.name in held for side in problem.data.sides):
        return None
    tried = [_flows_to_try(side, least, side.name in held) for side in problem.data.sides]
    if fit.laws and all(is_varied(side) or side.name in held for side in problem.data.sides):
        return _most_telling(fit, tried)
    free = sorted(problem.free + problem.lumped)
    values = fit.values if fit.converged and not problem.lumped else problem.literature
    candidates = np.array(list(itertools.product(*tried)))
    known = problem.slopes(values)[:, free]
    new = problem.slopes(values, problem.model.at_flows(*candidates.T))[:, free]
    if not (known.any() and np.isfinite(known).all() and np.isfinite(new).all()):
        return None
    information = known.T @ known
    # Small as it is, the ridge drowns what the fluids' changing properties alone seem to tell.
    information += 1e-8 * np.trace(information) * np.eye(len(free))
    inner, outer = candidates[np.argmax(np.sum(new * np.linalg.solve(information, new.T).T, axis=1))]
    return float(inner), float(outer)


def settling_flows(fit: Fit) -> tuple[float, float] | None:
    """As `helpful_flows` for the default fit, but from half the lowest flows to twice the highest."""
    data = fit.problem.data
    tried = [_flows_to_try(side, 0.0, side.name in data.held) for side in data.sides]
    for side, flows in zip(data.sides, tried, strict=True):
        if len(flows) > 1:
            flows += [float(f"{flow:.2g}") for flow in (side.flow.min() / 2, 2 * side.flow.max())]
    return _most_telling(fit, tried) if max(map(len, tried)) > 1 else None


def _most_telling(fit: Fit, tried: list[list[float]]) -> tuple[float, float]:
    assert fit.problem.data.hot_inlets_C is not None
    settings = list(itertools.product(*tried, [fit.problem.data.hot_inlets_C[-1]]))
    inner, outer, _ = settings[telling_settings(fit, np.array(settings), np.ones(len(settings)), 1)[0][0]]
    return inner, outer


def telling_settings(fit: Fit, settings: Array, costs: Array, count: int) -> tuple[list[int], float]:
    """`WeighedLaws.best_states` of a default fit, for rows of inner flow, outer flow and hot inlet."""
    data = fit.problem.data
    assert fit.laws and data.hot_inlets_C is not None
    measured = np.column_stack([data.inner.flow, data.outer.flow, data.hot_inlets_C])
    known, new = (np.column_stack([np.log(each[:, :2]), each[:, 2] / 30]) for each in (measured, settings))
    return fit.laws.best_states(observed(data).at_settings(known, new), costs, count)


def _flows_to_try(side: Side, least: float, is_held: bool) -> list[float]:
    """A valve can always be closed a little further; whether it opens further is not known."""
    low, high = float(side.flow.min()), float(side.flow.max())
    if is_held or side.flow_source != "read":
        return [float(f"{side.flow[-1]:.4g}")]
    flows = (0.7 * low, low, math.sqrt(low * high), high) if is_varied(side) else (0.5 * low, low)
    return [float(f"{max(flow, min(least, low)):.2g}") for flow in flows]
