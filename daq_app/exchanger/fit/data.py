"""What the fit of film coefficients takes from the states of an exchanger."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from daq_app.exchanger.flow_unit import LITRES_PER_HOUR, FlowUnit
from daq_app.exchanger.rig import SIDES, Rig
from daq_app.exchanger.states.figures import SAME_FLOW_RATIO
from daq_app.exchanger.states.reduction import (
    available_duty,
    balance,
    heat_capacity_uncertainty,
    reduce_state,
    sensor_uncertainty,
    uncertain_channels,
)
from daq_app.exchanger.states.results import gathered_warnings
from daq_app.exchanger.states.state import State
from daq_app.exchanger.states.table import ReducedTable
from daq_app.physics.constrained_fit import Array
from daq_app.physics.double_pipe import Duct, Duty, theory
from daq_app.physics.film_model import WALL, Constant, NusseltForm, Side
from daq_app.problems import InputError, LabWarning

Area = Literal["inner", "mean", "outer"]

# The loss lies anywhere between the two duties, and the mean is taken to be evenly uncertain between them.
DUTY_UNCERTAINTY = 1 / math.sqrt(12)


@dataclass(frozen=True)
class FitData:
    """Arrays have one entry for each usable state."""

    description: str
    duty: Duty
    numbers: tuple[int, ...]  # of those states among all, from 1
    ua: Array
    inner: Side
    outer: Side
    forms: tuple[NusseltForm, NusseltForm]  # the usual ones for this kind of exchanger
    wall: Constant
    areas: Mapping[Area, float]
    shifts: Mapping[str, Array]  # the change of ln UA by one standard uncertainty of each lasting error
    area_uncertainty: float = 0.0  # relative
    # Other film coefficients to set beside the fitted, by side: "wall", "wall_U95", "theory" and "true".
    others: Mapping[str, Mapping[str, Array]] = field(default_factory=dict)
    warnings: tuple[LabWarning, ...] = ()
    simulated: bool = False
    excluded: tuple[int, ...] = ()  # numbers of the states that the user left out
    held: tuple[str, ...] = ()  # sides whose flow the rig keeps constant
    only_wilson: str = ""  # why there can be no form of Nu
    assumptions: tuple[str, ...] = ()
    hot_inlets_C: Array | None = None  # of a double pipe, whose ducts have known laws
    flow_unit: FlowUnit = LITRES_PER_HOUR  # in which flows are shown

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.inner, self.outer

    @property
    def settings(self) -> int:
        """How many different pairs of flows there are."""
        return len(set(zip(flow_levels(self.inner), flow_levels(self.outer), strict=True)))


def flow_levels(side: Side) -> list[int]:
    """For each state, the number of its group of like flows."""
    lowest: list[float] = []
    for flow in sorted(side.flow.tolist()):
        if not lowest or flow > SAME_FLOW_RATIO * lowest[-1]:
            lowest.append(flow)
    return list((np.searchsorted(lowest, side.flow, side="right") - 1).tolist())


def is_varied(side: Side) -> bool:
    return max(flow_levels(side)) > 0


def no_states(warnings: Sequence[LabWarning]) -> InputError:
    reason = f" {warnings[0].message}" if warnings else ""
    return InputError(f"There is no usable state to fit.{reason}")


def double_pipe_data(
    rig: Rig, states: Sequence[State], duty: Duty = "mean", warnings: Sequence[LabWarning] = ()
) -> FitData:
    """States that were reduced with another duty are reduced again."""
    states = [
        state
        if state.duty == available_duty(state.measurement, duty)
        else replace(reduce_state(rig, state.measurement, duty), truth=state.truth)
        for state in states
    ]
    numbers = tuple(number for number, state in enumerate(states, 1) if state.counts)
    excluded = tuple(number for number, state in enumerate(states, 1) if state.excluded)
    warnings = gathered_warnings(rig, states, warnings)
    if not numbers:
        raise no_states(
            [LabWarning("", "Every state is excluded.")]
            if excluded and len(excluded) == len(states)
            else warnings
        )
    usable = [states[number - 1] for number in numbers]
    if duty == "heater" and usable[0].duty != duty:
        raise InputError("These states have no heater's power. Choose another duty.")
    ua = np.array([state.ua_W_K for state in usable])
    inner, outer = (_side(rig, usable, name) for name in SIDES[:: 1 if rig.hot_side == "tube" else -1])
    rough_wall = 0.05 / float(ua.max())
    data = FitData(
        description=rig.describe([state.flow for state in usable]),
        duty=usable[0].duty,
        numbers=numbers,
        ua=ua,
        inner=inner,
        outer=outer,
        forms=("power", "power"),
        wall=Constant(WALL, rough_wall, rough_wall, is_published=False),
        areas=dict.fromkeys(get_args(Area), rig.area),
        shifts=_shifts(rig, usable),
        area_uncertainty=rig.uncertainty.area_percent / 100,
        others={side: _other_films(usable, side) for side in SIDES},
        warnings=(
            *warnings,
            *left_out(len(states) - len(excluded), len(usable)),
            *_about_flows(
                rig.shown_flow,
                *(side for side in (inner, outer) if not (rig.is_steam and side.name == "hot")),
            ),
        ),
        simulated=any(state.truth for state in usable),
        excluded=excluded,
        held=tuple(name.removesuffix("_flow") for name in rig.constant_flows),
        flow_unit=rig.shown_flow,
        only_wilson=_why_only_wilson(rig, inner, outer),
    )
    inlets_C = np.array([state.measurement["hot_in"] for state in usable])
    return replace(_with_pipes(data, rig), hot_inlets_C=inlets_C) if rig.is_double_pipe else data


def table_data(table: ReducedTable, duty: Duty = "mean") -> FitData:
    return replace(
        double_pipe_data(table.rig, table.states, duty, table.warnings), assumptions=table.assumptions
    )


def _with_pipes(data: FitData, rig: Rig) -> FitData:
    geometry, stated = rig.geometry, rig.uncertainty
    wall_uncertainty = math.hypot(
        stated.wall_conductivity_percent / 100, stated.tube_wall_m / geometry.tube_wall
    )
    return replace(
        data,
        wall=Constant(WALL, geometry.wall_resistance, wall_uncertainty * geometry.wall_resistance),
        areas={"inner": geometry.inner_area, "mean": geometry.mean_area, "outer": geometry.outer_area},
        area_uncertainty=math.hypot(
            stated.length_m / geometry.length, stated.diameter_m / geometry.tube_bore
        ),
    )


def _why_only_wilson(rig: Rig, *sides: Side) -> str:
    if not rig.is_double_pipe:
        return f"a {rig.kind} exchanger is known by its area alone"
    for side in sides:
        if side.flow_source == "unknown":
            return f"the {side.name} flow is not known"
        if not side.has_reynolds:
            return f"{side.name}_fluid in the rig file lacks viscosity_Pa_s or conductivity_W_mK"
    return ""


def _about_flows(unit: FlowUnit, *sides: Side) -> Iterator[LabWarning]:
    for side in (side for side in sides if side.flow_source != "read"):
        taken = "as constant"
        if side.flow_source == "inferred" and is_varied(side):
            span = f"{unit.digits(side.flow.min())} to {unit.reading(side.flow.max())}"
            taken = f"from the heat balance of each state, {span}"
        elif side.flow_source == "inferred":
            taken += f", at the {unit.reading(side.flow[0])} that the heat balance gives"
        yield LabWarning(
            "flow_inferred", f"The fit takes the {side.name} flow, which is not measured, {taken}."
        )


def left_out(states: int, usable: int) -> list[LabWarning]:
    message = f"The fit leaves out {states - usable} of {states} states, which have no k."
    return [LabWarning("states_left_out", message)] if usable < states else []


def _side(rig: Rig, states: Sequence[State], name: str) -> Side:
    duct = rig.geometry.duct(name) if rig.is_double_pipe else Duct(math.nan, math.nan, rig.area)
    flows = np.array([state.flow_l_h(name) for state in states])
    streams = [getattr(state, name) for state in states]
    reynolds, prandtl, conductivity = np.array(
        [
            (s.reynolds(duct.wetted_diameters), s.properties.prandtl, s.properties.conductivity)
            if s
            else [math.nan] * 3
            for s in streams
        ]
    ).T
    side = Side(
        name=name,
        suffix=f"_{name}",
        flow=flows,
        flow_unit="l/h",
        reynolds=reynolds,
        prandtl=prandtl,
        alpha_per_nusselt=conductivity / duct.hydraulic_diameter,
        slenderness=duct.hydraulic_diameter / (rig.length_m or math.nan),
        surface=duct.area,
        diameter=duct.hydraulic_diameter,
        rough_resistance=float(np.mean([0.5 / state.ua_W_K for state in states])),
        wall_factor=np.array([_wall_factor(rig, state, name) for state in states]),
    )
    if rig.is_double_pipe and rig.geometry.passage(name) == "annulus":
        side = replace(side, diameter_ratio=rig.geometry.tube_outer_diameter / rig.geometry.shell_bore)
    return side if f"{name}_flow" in states[0].measurement.values else _unmetered(rig, states, side)


def _wall_factor(rig: Rig, state: State, side: str) -> float:
    """The usual one, whichever correlation the theory is shown with."""
    if not (state.theory and state.hot and state.cold):
        return 1.0
    standard = (
        state.theory if rig.correlation == "gnielinski" else theory(rig.geometry, state.hot, state.cold)
    )
    return float(getattr(standard, side).wall_factor)


def _unmetered(rig: Rig, states: Sequence[State], side: Side) -> Side:
    """Its flow is constant unless the balance says otherwise, beyond what the thermometers can explain."""
    if not np.isfinite(side.flow).all():
        return replace(side, flow=np.ones(len(states)), reynolds=side.flow * math.nan, flow_source="unknown")
    median = float(np.median(side.flow))
    reads = [state.measurement for state in states]
    changes = np.array([abs(read[f"{side.name}_in"] - read[f"{side.name}_out"]) for read in reads])
    explained = np.maximum(SAME_FLOW_RATIO - 1, 2 * rig.uncertainty.temperature_K / changes)
    flows = side.flow if (abs(side.flow / median - 1) > explained).any() else np.full(len(states), median)
    return replace(side, flow=flows, reynolds=side.reynolds * flows / side.flow, flow_source="inferred")


def _shifts(rig: Rig, states: Sequence[State]) -> dict[str, Array]:
    """A sensor's error is the same in every state, so the residuals do not show it."""

    def shift(state: State, channel: str, step: float = 1e-3) -> float:
        read = state.measurement
        moved = {**read.values, channel: read[channel] + step * sensor_uncertainty(rig, read, channel)}
        return math.log(balance(rig, replace(read, values=moved), state.duty).ua_W_K / state.ua_W_K) / step

    shifts = {name: np.array([shift(s, name) for s in states]) for name in uncertain_channels(states[0])}
    duty = states[0].duty
    percents = [
        state.heater_imbalance_percent if duty == "heater" else state.imbalance_percent for state in states
    ]
    shifts["heat_loss"] = (
        np.nan_to_num(percents) / 100 * (DUTY_UNCERTAINTY if duty == "mean" else 2 * DUTY_UNCERTAINTY)
    )
    shifts["heat_capacity"] = np.full(len(states), heat_capacity_uncertainty(rig, duty))
    return shifts


def _other_films(states: Sequence[State], side: str) -> dict[str, Array]:
    found = {
        "wall": [getattr(state.films, f"alpha_{side}") for state in states],
        "wall_U95": [getattr(state, f"alpha_{side}_U95_W_m2K") for state in states],
        "theory": [getattr(state.theory, side).alpha if state.theory else math.nan for state in states],
        "true": [state.truth.get(f"alpha_{side}_W_m2K", math.nan) for state in states],
    }
    return {source: np.array(values) for source, values in found.items() if np.isfinite(values).any()}
