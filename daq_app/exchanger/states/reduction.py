"""From the readings of one state to k, the film coefficients, their uncertainties and the theory."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, HEATER_POWER, SIDES, Rig, spoken
from daq_app.exchanger.rig_sections import DataSheet, physical
from daq_app.exchanger.states.faults import (
    likely_swap,
    passes_fault,
    reading_faults,
    state_warnings,
    temperature_fault,
)
from daq_app.exchanger.states.state import InPassage, Measurement, State
from daq_app.physics import double_pipe
from daq_app.physics.double_pipe import Duty, Ends, Geometry, Stream, WallFilms, chosen_duty, log_mean
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.physics.gum import Budget
from daq_app.physics.wall_profile import SENSOR_SIGMA_K, WallProfile, smooth_wall
from daq_app.problems import InputError, LabWarning

L_H_PER_M3_S = 3.6e6


def reduce_state(rig: Rig, read: Measurement, duty: Duty = "hot") -> State:
    """Never raises over a reading: a state that cannot be reduced comes back marked with the cause."""
    state = balance(rig, read, duty)
    if not state.usable:
        return state
    state, walls = _screen_wall(rig, state)
    state = _with_coefficients(state, _Model(rig, state, walls))
    state = replace(state, passages=_passages(rig, state))
    if rig.has_theory and state.hot and state.cold:
        try:
            state = replace(
                state, theory=double_pipe.theory(rig.geometry, state.hot, state.cold, rig.correlation)
            )
        except InputError as error:
            message = f"No theory, for lack of the wall's properties. {error}"
            state = _warned(state, LabWarning("out_of_range", message))
    return _warned(state, *state_warnings(rig, state))


def balance(rig: Rig, read: Measurement, duty: Duty = "hot") -> State:
    """The first and cheap part of the reduction: duties, LMTD and k, or why there are none."""
    read = replace(read, values={**rig.constant_flows, **read.values})
    if rig.is_steam:  # it condenses at its inlet's temperature, whatever the condensate does afterwards
        values = {name: value for name, value in read.values.items() if name != "hot_flow"}
        read = replace(read, values=values | {"hot_out": read["hot_in"]})
    flow, ends = read.flow or rig.flow, read.ends
    state = State(read, available_duty(read, duty), read.warnings, flow=flow, flow_unit=rig.shown_flow)
    if faults := list(reading_faults(read, state.duty, rig.shown_flow)):
        return _warned(state, *faults)
    metered = [side for side in SIDES if f"{side}_flow" in read.values]
    try:
        of_one_l_h = {side: _stream(rig, read, side, 1.0) for side in SIDES}
    except InputError as error:
        return _warned(state, LabWarning("out_of_range", str(error)))
    rates = [of_one_l_h[side].capacity_rate * read[f"{side}_flow"] for side in SIDES]
    q_hot, q_cold = ends.heat_flows(*rates)
    streams = {side: _stream(rig, read, side, read[f"{side}_flow"]) for side in metered}
    state = replace(state, hot=streams.get("hot"), cold=streams.get("cold"), q_hot_W=q_hot, q_cold_W=q_cold)
    if fault := temperature_fault(ends, rig.lmtd_flow(flow), metered):
        return _warned(state, fault, *likely_swap(rig, state))
    if math.isnan(correction := rig.correction(ends, flow)):
        return _warned(state, passes_fault(rig))
    heat = chosen_duty(q_hot, q_cold, state.duty, state.q_heater_W)
    inferred = {}
    for side, per_l_h in zip(
        SIDES, ends.heat_flows(*(of_one_l_h[s].capacity_rate for s in SIDES)), strict=True
    ):
        if side not in metered and per_l_h > 0:
            inferred[f"{side}_flow"] = heat / per_l_h
            streams[side] = _stream(rig, read, side, heat / per_l_h)
    least_rate = min((stream.capacity_rate for stream in streams.values()), default=math.nan)
    differences = ends.differences(rig.lmtd_flow(flow))
    ua = heat / (correction * log_mean(*differences))
    duties = [q for q in (q_hot, q_cold) if math.isfinite(q)] or [math.nan]
    return replace(
        state,
        hot=streams.get("hot"),
        cold=streams.get("cold"),
        inferred_flows_l_h=inferred,
        imbalance_percent=100 * double_pipe.imbalance(q_hot, q_cold),
        heater_imbalance_percent=100 * double_pipe.imbalance(state.q_heater_W, sum(duties) / len(duties)),
        q_W=heat,
        end_differences_K=differences,
        lmtd_K=log_mean(*differences),
        lmtd_correction=correction,
        ua_W_K=ua,
        k_W_m2K=ua / rig.area,
        effectiveness=heat / (least_rate * (ends.hot_in - ends.cold_in)),
        ntu=ua / least_rate,
    )


def available_duty(read: Measurement, wanted: Duty) -> Duty:
    """The duty that was asked for or, where the rig does not measure it, the nearest that it does."""
    needs: dict[Duty, tuple[str, ...]] = {
        "hot": ("hot_flow",),
        "cold": ("cold_flow",),
        "heater": (HEATER_POWER,),
        "mean": FLOW_CHANNELS,
    }
    return next((duty for duty in (wanted, *needs) if set(needs[duty]) <= set(read.values)), wanted)


def uncertain_channels(state: State) -> list[str]:
    """Those on which its UA may rest."""
    flows = [name for name in FLOW_CHANNELS if name in state.measurement.values]
    return [*END_CHANNELS, *flows, *[HEATER_POWER] * (state.duty == "heater")]


def sensor_uncertainty(rig: Rig, read: Measurement, channel: str) -> float:
    """The standard uncertainty that a sensor carries into every state alike, in K, l/h or W."""
    stated = rig.uncertainty
    if channel in FLOW_CHANNELS:
        return stated.of_flow(channel, read[channel])
    if channel == HEATER_POWER:
        return read[channel] * stated.heater_power_percent / 100
    return stated.zeroed_K if channel in read.zeroed else stated.temperature_K


def heat_capacity_uncertainty(rig: Rig, duty: Duty) -> float:
    """Relative, of the duty."""
    hot, cold = (
        fluid.uncertainty_percent if isinstance(fluid, DataSheet) else rig.uncertainty.heat_capacity_percent
        for fluid in map(rig.fluid, SIDES)
    )
    return chosen_duty(hot, cold, duty, 0.0) / 100


def smoothed_wall(rig: Rig, read: Measurement, walls: Sequence[str]) -> WallProfile | None:
    positions, difference = rig.wall_positions, abs(sum(read.ends.differences(rig.flow))) / 2
    if not (walls and math.isfinite(difference)):
        return None
    sigma = max(rig.uncertainty.temperature_K, SENSOR_SIGMA_K)  # contact errors outlast a zeroing
    return smooth_wall([positions[name] for name in walls], [read[name] for name in walls], difference, sigma)


def _warned(state: State, *warnings: LabWarning) -> State:
    return replace(state, warnings=(*state.warnings, *warnings))


def _stream(rig: Rig, read: Measurement, side: str, flow_l_h: float) -> Stream:
    inlet, outlet = (read[f"{side}_{end}"] + ZERO_CELSIUS_K for end in ("in", "out"))
    if side == "hot" and rig.is_steam:  # no result rests on its properties
        inlet = outlet = ZERO_CELSIUS_K + 100
    return Stream.of(physical(rig.fluid(side)), flow_l_h / L_H_PER_M3_S, inlet, outlet)


def _passages(rig: Rig, state: State) -> dict[str, InPassage]:
    found = {}
    for side, stream, alpha in zip(SIDES, (state.hot, state.cold), state.films[:2], strict=True):
        if stream and rig.is_double_pipe:
            (diameter, wetted, _), fluid = rig.geometry.duct(side), stream.properties
            velocity = stream.mass_flow / fluid.density / (math.pi / 4 * diameter * wetted)
            nusselt = alpha * diameter / fluid.conductivity
            found[side] = InPassage(velocity, stream.reynolds(wetted), fluid.prandtl, nusselt)
    return found


def _screen_wall(rig: Rig, state: State) -> tuple[State, list[str]]:
    """Smooth the wall's readings, and pick those that the film coefficients may rest on."""
    read = state.measurement
    walls = [name for name in rig.wall_positions if math.isfinite(read[name])]
    outside = [name for name in walls if not read["cold_in"] < read[name] < read["hot_in"]]
    if outside:
        names = ", ".join(map(spoken, outside))
        message = f"Left out of the film coefficients, as not between the two inlet temperatures: {names}."
        state, walls = (
            _warned(state, LabWarning("wall_sensor", message)),
            [n for n in walls if n not in outside],
        )
    profile = smoothed_wall(rig, read, walls)
    if profile and not profile.consistent:
        suspects = [walls[index] for index in profile.suspects]
        message = "The wall readings disagree with one another. Check their contact with the tube."
        if suspects:
            message = (
                f"{' or '.join(map(spoken, suspects)).capitalize()} disagrees with its neighbours; "
                f"{spoken(suspects[0])} is left out of the film coefficients."
            )
            walls.remove(suspects[0])
        state = _warned(state, LabWarning("wall_sensor", message))
    return replace(state, wall_profile=profile), walls


@dataclass(frozen=True)
class _Model:
    """The coefficients as a function of every uncertain input, with the fluids' properties held."""

    rig: Rig
    state: State
    walls: list[str]

    def inputs(self) -> Iterator[tuple[str, float, float]]:
        """Name, value and standard uncertainty."""
        rig, read, stated = self.rig, self.state.measurement, self.rig.uncertainty
        for name in (*uncertain_channels(self.state), *self.walls):
            noise = read.noise.get(name, 0.0)
            yield name, read[name], math.hypot(sensor_uncertainty(rig, read, name), noise)
        yield "heat_capacity", 1.0, heat_capacity_uncertainty(rig, self.state.duty)
        if not rig.is_double_pipe:
            yield "area", rig.area, rig.area * stated.area_percent / 100
            return
        geometry = rig.geometry
        yield "length", geometry.length, stated.length_m
        yield "diameter", geometry.tube_outer_diameter, stated.diameter_m
        yield "tube_wall", geometry.tube_wall, stated.tube_wall_m
        conductivity = geometry.wall_conductivity
        yield "wall_conductivity", conductivity, conductivity * stated.wall_conductivity_percent / 100

    def evaluate(self, at: Mapping[str, float]) -> tuple[float, float, WallFilms]:
        """UA, k and the film coefficients."""
        rig, state, read = self.rig, self.state, self.state.measurement
        ends = Ends(*(at[name] for name in END_CHANNELS))
        ends = ends._replace(hot_out=ends.hot_in) if rig.is_steam else ends
        hot_rate, cold_rate = (
            stream.capacity_rate * at["heat_capacity"] * at[name] / read[name]
            if stream and name in at
            else math.nan
            for stream, name in zip((state.hot, state.cold), FLOW_CHANNELS, strict=True)
        )
        heat = chosen_duty(*ends.heat_flows(hot_rate, cold_rate), state.duty, at.get(HEATER_POWER, math.nan))
        lmtd = log_mean(*ends.differences(rig.lmtd_flow(state.flow)))
        ua, films = heat / (rig.correction(ends, state.flow) * lmtd), WallFilms()
        if not rig.is_double_pipe:
            return ua, ua / at["area"], films
        built = rig.geometry
        geometry = Geometry(
            at["length"],
            at["diameter"],
            at["tube_wall"],
            built.shell_bore,
            at["wall_conductivity"],
            rig.hot_side,
        )
        if self.walls and math.isfinite(ua):
            positions = rig.wall_positions
            along = [positions[name] / built.length for name in self.walls]
            films = double_pipe.wall_films(
                geometry, state.flow, ends, heat, along, [at[n] for n in self.walls]
            )
        return ua, ua / geometry.mean_area, films


def _with_coefficients(state: State, model: _Model) -> State:
    """The GUM's first-order law, with sensitivities from small steps of each input."""
    inputs = list(model.inputs())
    values = {name: value for name, value, _ in inputs}
    ua, k, films = model.evaluate(values)
    centre, step = (ua, k, films.alpha_hot, films.alpha_cold), 1e-5
    contributions = {}
    for name, value, uncertainty in inputs:
        ua, k, moved = model.evaluate(values | {name: value + step * uncertainty})
        outputs = (ua, k, moved.alpha_hot, moved.alpha_cold)
        contributions[name] = [abs(new - old) / step for new, old in zip(outputs, centre, strict=True)]
    of_ua, of_k, of_hot, of_cold = (
        Budget({name: parts[i] for name, parts in contributions.items() if parts[i]}) for i in range(4)
    )
    if model.walls and math.isnan(films.alpha_hot + films.alpha_cold):
        message = (
            "The wall is not between the two streams all along the tube, so a film coefficient is missing."
        )
        state = _warned(state, LabWarning("wall_sensor", message))
    return replace(
        state,
        films=films,
        k_budget=of_k,
        ua_U95_W_K=of_ua.u95,
        k_U95_W_m2K=of_k.u95,
        alpha_hot_U95_W_m2K=of_hot.u95,
        alpha_cold_U95_W_m2K=of_cold.u95,
    )
