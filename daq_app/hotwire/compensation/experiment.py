"""An unheated wire's trace, corrected for its lag, as a kind of session."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Array, Event, Result
from daq_app.hotwire.compensation.plan import CompensationPlan
from daq_app.hotwire.corrections import ProbeCorrections
from daq_app.hotwire.probes.cold_wire import prong_damping, time_constant
from daq_app.hotwire.sweep.results import H_UNIT
from daq_app.physics import wire_lag
from daq_app.physics.sampling import stretches, thinned
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show
from daq_app.presentation.views import Figure, ResultTable, Series
from daq_app.problems import InputError
from daq_app.sessions.corrected_history import Lines, changed, place_of
from daq_app.sessions.experiment import Experiment
from daq_app.sessions.reader import Session
from daq_app.time_steps import median_step
from drivers.roles import Channel

WIRE, FLUID, H = (
    Channel("wire_temperature", "°C"),
    Channel("compensated_temperature", "°C"),
    Channel("h", H_UNIT),
)
TEMPERATURE_LABEL = "Temperature (°C)"


@dataclass(frozen=True)
class Compensated:
    times: Array = field(default_factory=lambda: np.empty(0))
    wire_C: Array = field(default_factory=lambda: np.empty(0))
    fluid_C: Array = field(default_factory=lambda: np.empty(0))
    h: Array = field(default_factory=lambda: np.empty(0))


def compensated(times: Array, wire_C: Array, tau: Array, bandwidth_Hz: float) -> Array:
    """NaN where the reading is missing, or lies among too few others to have a slope."""
    fluid_C, known = np.full(len(times), math.nan), np.flatnonzero(np.isfinite(wire_C))
    for part in stretches(times[known]):
        if len(rows := known[part]) >= wire_lag.FEWEST_SAMPLES:
            fluid_C[rows] = wire_lag.compensate(times[rows], wire_C[rows], tau[rows], bandwidth_Hz)
    return fluid_C


class CompensationExperiment(Experiment[Compensated]):
    kind = "cta_compensation"
    title = "Compensated temperature"
    corrections = ProbeCorrections

    def __init__(self, setup: Json) -> None:
        super().__init__(setup)
        self.plan = CompensationPlan.model_validate(setup)

    def initial(self) -> Compensated:
        return Compensated()

    def step(
        self, state: Compensated, event: Event, history: History
    ) -> tuple[Compensated, Sequence[Result]]:
        if event.kind != "compensated":
            return state, ()
        times, wire_C = history.window(WIRE.name, end_s=event.time_s)
        h = history.window(H.name, end_s=event.time_s)[1]
        fluid_C = compensated(times, wire_C, time_constant(self.plan.probe, h), self.plan.bandwidth_Hz)
        state = Compensated(times, wire_C, fluid_C, h)
        return state, [Result("compensation", self.summary(state))]

    def revised_history(self, session: Session, lines: Lines) -> History:
        if FLUID.name in lines:
            raise InputError(f"{FLUID.name} is worked out from {WIRE.name} and {H.name}. Correct those.")
        history = super().revised_history(session, lines)
        if not (history.window(H.name)[1] > 0).all():
            raise InputError("The correction leaves an h that is not above 0.")
        state = self.step(self.initial(), Event(math.inf, "compensated", {}), history)[0]
        stream, column = place_of(history, FLUID.name)

        def renew(rows: Array) -> None:
            rows[:, column] = state.fluid_C[state.times.searchsorted(rows[:, 0])]

        return changed(history, {stream.name: renew})

    def summary(self, state: Compensated) -> Json:
        probe, bandwidth_Hz, done = self.plan.probe, self.plan.bandwidth_Hz, len(state.times) > 0
        h = float(np.median(state.h)) if done else math.nan
        tau, rate_Hz = (
            time_constant(probe, h),
            1 / median_step(state.times[np.isfinite(state.wire_C)]) if done else math.nan,
        )
        return {
            "bandwidth_Hz": bandwidth_Hz,
            "h_W_m2K": h,
            "time_constant_s": tau,
            "corner_frequency_Hz": wire_lag.corner_frequency(tau),
            "noise_gain": wire_lag.noise_gain(rate_Hz, tau, bandwidth_Hz) if done else math.nan,
            "prong_damping_percent": 100 * prong_damping(probe, h),
            "largest_correction_K": np.nanmax(np.abs(state.fluid_C - state.wire_C)) if done else math.nan,
        }

    def results(self, state: Compensated) -> Json:
        traces = {"time_s": (state.times + self.plan.origin_s).round(12), "temperature_C": state.fluid_C}
        return self.summary(state) | traces | {"warnings": list(self.plan.cautions)}

    def tables(self, state: Compensated) -> list[ResultTable]:
        found, plan = self.summary(state), self.plan
        chosen = ", chosen from the trace's noise" if plan.is_bandwidth_chosen else ""
        rows = [
            ["Bandwidth limit", f"{plan.bandwidth_Hz:.4g} Hz{chosen}"],
            ["Largest correction", f"{show(found['largest_correction_K'], '.3g')} K"],
            ["Noise is multiplied by", show(found["noise_gain"], ".2g")],
            ["Median h", f"{show(found['h_W_m2K'], '.5g')} {H_UNIT}, {plan.h_source}"],
            ["Its time constant τ", f"{show(1e3 * found['time_constant_s'])} ms"],
            ["Its corner frequency", f"{show(found['corner_frequency_Hz'])} Hz"],
            [
                "Damping by the prongs, not corrected",
                f"up to {show(found['prong_damping_percent'], '.0f')} %",
            ],
            ["Probe", plan.probe.describe()],
        ]
        return [ResultTable(f"Compensation of {plan.source}", ["Quantity", "Value"], rows)]

    def headline(self, state: Compensated) -> str:
        return f"{len(state.times)} samples, compensated up to {self.plan.bandwidth_Hz:.4g} Hz"

    def figures(self, state: Compensated) -> list[Figure]:
        def line(name: str, values: Array, look: int) -> Series:
            x, y = thinned(state.times, values)
            return Series(name, x.tolist(), y.tolist(), look, "line", dash=look)

        traces = [line("Compensated", state.fluid_C, 0), line("Wire", state.wire_C, 1)]
        return [
            Figure("The wire's temperature, and the fluid's", "Time (s)", TEMPERATURE_LABEL, traces),
            Figure("The h that was used", "Time (s)", f"h ({H_UNIT})", [line("", state.h, 0)]),
        ]
