"""Why a state cannot be reduced, or should be doubted, in words that say where to look."""

import math
from collections.abc import Collection, Iterator
from itertools import combinations

from daq_app.exchanger.flow_unit import LITRES_PER_HOUR, FlowUnit
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, HEATER_POWER, SIDES, Rig, spoken
from daq_app.exchanger.states.state import Measurement, State
from daq_app.physics.double_pipe import Arrangement, Duty, Ends, imbalance
from daq_app.problems import LabWarning

MOST_FLOW_L_H = 1e7
LEAST_FLOW_L_H = 1e-3
LEAST_INLET_DIFFERENCE_K = 1.0  # below it, offsets alone decide which way the heat seems to flow
DOUBTFUL_U95_SHARE = 0.3
LEAST_CORRECTION = 0.75
THEORY_FACTOR = 2.0  # the correlations are good to some tens of per cent


def reading_faults(
    read: Measurement, duty: Duty = "hot", unit: FlowUnit = LITRES_PER_HOUR
) -> Iterator[LabWarning]:
    needed = [name for name in FLOW_CHANNELS if name in read.values]
    if duty == "heater" and HEATER_POWER in read.values:
        needed.append(HEATER_POWER)
        if read[HEATER_POWER] <= 0:
            yield LabWarning("no_heat_flow", f"The heater's power is {read[HEATER_POWER]:g} W. Is it on?")
    if absent := [
        spoken(n) for n in (*END_CHANNELS, *(needed or FLOW_CHANNELS)) if not math.isfinite(read[n])
    ]:
        yield LabWarning("missing_reading", f"No reading of {', '.join(absent)}.")
    for name in FLOW_CHANNELS:
        shown = f"The {spoken(name)} is {read[name] / unit.l_h:g} {unit.symbol}."
        if read[name] < LEAST_FLOW_L_H:
            yield LabWarning("zero_flow", f"{shown} Check the pump, the valve and the rotameter.")
        elif read[name] > MOST_FLOW_L_H:
            yield LabWarning("out_of_range", f"{shown} Check the reading and its unit.")


def temperature_fault(ends: Ends, flow: Arrangement, metered: Collection[str] = SIDES) -> LabWarning | None:
    """What makes these four temperatures impossible for an exchanger, if anything."""
    if abs(ends.hot_in - ends.cold_in) < LEAST_INLET_DIFFERENCE_K:
        return LabWarning(
            "no_heat_flow", "The two streams enter at about the same temperature. Is the heater on?"
        )
    shown = {name: f"{spoken(name)} ({value:g} °C)" for name, value in ends._asdict().items()}
    for warmer, cooler in (("hot_in", "cold_in"), ("hot_in", "hot_out"), ("cold_out", "cold_in")):
        if getattr(ends, warmer) < getattr(ends, cooler):
            cause = f"The {shown[warmer]} is below the {shown[cooler]}"
            return LabWarning("swapped_sensors", f"{cause}. Check whether sensors or columns are swapped.")
    unchanged = {"hot": ends.hot_in == ends.hot_out, "cold": ends.cold_in == ends.cold_out}
    if side := next((side for side in metered if unchanged[side]), None):
        return LabWarning(
            "no_heat_flow", f"The {side} stream leaves as warm as it enters, so it shows no duty."
        )
    beside = ("cold_out", "cold_in") if flow == "counter" else ("cold_in", "cold_out")
    for hot, cold, difference in zip(("hot_in", "hot_out"), beside, ends.differences(flow), strict=True):
        if difference <= 0:
            would_do = flow == "parallel" and min(ends.differences("counter")) > 0
            remedy = (
                "These readings suit counterflow: check the flow direction." if would_do else "Check both."
            )
            return LabWarning(
                "temperature_cross",
                f"Temperature cross: the {shown[cold]} is not below the {shown[hot]}. {remedy}",
            )
    return None


def passes_fault(rig: Rig) -> LabWarning:
    message = (
        f"With passes of {rig.passes[0]} and {rig.passes[1]}, no exchanger reaches these outlets: "
        "there is no correction factor F. Check the passes in the rig file, and the readings."
    )
    return LabWarning("temperature_cross", message)


def likely_swap(rig: Rig, state: State) -> Iterator[LabWarning]:
    """Name the two thermometers whose exchange would make sense of a state and close its heat balance."""
    if not (state.hot and state.cold):
        return
    ends, hot_rate, cold_rate = state.measurement.ends, state.hot.capacity_rate, state.cold.capacity_rate
    is_possible = not temperature_fault(ends, rig.lmtd_flow(state.flow))
    for first, second in combinations(END_CHANNELS, 2):
        swapped = ends._replace(**{first: getattr(ends, second), second: getattr(ends, first)})
        duties = swapped.heat_flows(hot_rate, cold_rate)
        if is_possible and only_hides(rig, state, sum(duties) / 2):
            continue
        percent = 100 * abs(imbalance(*duties))
        if percent < rig.alarms.imbalance_percent / 2 and not temperature_fault(
            swapped, rig.lmtd_flow(state.flow)
        ):
            yield LabWarning(
                "swapped_sensors",
                f"With {spoken(first)} and {spoken(second)} exchanged, the heat balance closes to "
                f"{percent:.1f} %. Are they swapped?",
            )


def only_hides(rig: Rig, state: State, swapped_duty_W: float) -> bool:
    """With like capacity rates, exchanged outlets hide the same missing watts in larger duties."""
    return 100 * abs(state.q_hot_W - state.q_cold_W) < rig.alarms.imbalance_percent * swapped_duty_W


def _imbalance_remedy(rig: Rig, state: State) -> str:
    """A fluid other than water is the first suspect, as its properties depend on the make."""
    for side, stream, own, other in (
        ("hot", state.hot, state.q_hot_W, state.q_cold_W),
        ("cold", state.cold, state.q_cold_W, state.q_hot_W),
    ):
        if stream and str(fluid := rig.fluid(side)).strip().lower() not in ("water", "air"):
            taken = stream.properties.heat_capacity
            return (
                f"The {side} fluid ({fluid}) is taken with {stream.inlet_density:.4g} kg/m³ and "
                f"{taken:.0f} J/(kg K), and {taken * other / own:.0f} J/(kg K) would close the balance. "
                f"Give its data sheet as {side}_fluid = {{ density_kg_m3 = …, heat_capacity_J_kgK = … }} "
                "in the rig file, or check the flows and the offsets."
            )
    return "Check the flows, their units, the fluids and the offsets."


def state_warnings(rig: Rig, state: State) -> Iterator[LabWarning]:
    """About a state that has been reduced."""
    if abs(state.imbalance_percent) > rig.alarms.imbalance_percent:
        yield LabWarning(
            "heat_balance",
            f"Heat imbalance of {state.imbalance_percent:+.0f} %: the hot stream gives {state.q_hot_W:.0f} W "
            f"and the cold one takes {state.q_cold_W:.0f} W. {_imbalance_remedy(rig, state)}",
        )
        yield from likely_swap(rig, state)
    if abs(state.heater_imbalance_percent) > rig.alarms.imbalance_percent:
        duties = {"the hot stream gives": state.q_hot_W, "the cold stream takes": state.q_cold_W}
        streams = " and ".join(f"{words} {q:.0f} W" for words, q in duties.items() if math.isfinite(q))
        yield LabWarning(
            "heater_balance",
            f"The heater draws {state.q_heater_W:.0f} W, but {streams}. Check the power and its unit, the "
            "losses of the hot circuit, and whether its tank is still warming or cooling.",
        )
    if state.lmtd_correction < LEAST_CORRECTION and not rig.lmtd_correction:
        yield LabWarning(
            "low_correction",
            f"The LMTD's correction factor F is only {state.lmtd_correction:.2f}. Below {LEAST_CORRECTION}, "
            "small errors in the readings, or a flow that is not ideal, change k greatly.",
        )
    if (share := state.k_U95_W_m2K / state.k_W_m2K) > DOUBTFUL_U95_SHARE:
        yield LabWarning(
            "large_uncertainty",
            f"k is uncertain by {100 * share:.0f} %. Its largest source of uncertainty is the "
            f"{spoken(state.dominant_input or '')}.",
        )
    if state.theory is None:
        return
    if not 1 / THEORY_FACTOR < (ratio := state.k_W_m2K / state.theory.k) < THEORY_FACTOR:
        yield LabWarning(
            "far_from_theory",
            f"k is {ratio:.2g} times the theory's. Check that the rig file describes this exchanger.",
        )
    for side, film in (("hot", state.theory.hot), ("cold", state.theory.cold)):
        if not film.nusselt.in_range:
            yield LabWarning(
                "correlation_range", f"The {side} side is outside the range of {film.nusselt.correlation}."
            )
