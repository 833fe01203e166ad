"""Velocity and turbulence as a kind of session, with its results."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from daq_app.acquisition.analysis import State
from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event, Result
from daq_app.acquisition.run import Run
from daq_app.hotwire import revised_record
from daq_app.hotwire.corrections import VelocityCorrections
from daq_app.hotwire.velocity.analyser import FlowState, after_event, check_within_calibration
from daq_app.hotwire.velocity.figures import (
    VELOCITY_LABEL,
    correlation_figure,
    histogram_figure,
    spectrum_figure,
)
from daq_app.hotwire.velocity.plan import BenchPlan, RecordPlan, VelocityPlan
from daq_app.hotwire.velocity.procedure import run_velocity
from daq_app.hotwire.velocity.results import FlowResults
from daq_app.hotwire.wire_experiment import plant_of
from daq_app.hotwire.wire_signal import FASTEST_BURST_HZ, check_readout
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show, show_with_uncertainty
from daq_app.presentation.views import Figure, MainResult, ResultTable, Series
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.corrected_history import Lines
from daq_app.sessions.experiment import BenchExperiment
from daq_app.sessions.reader import Session

if TYPE_CHECKING:
    from daq_app.bench.bench import Bench


class RecordExperiment(BenchExperiment[State]):
    """Of the wire's signal at one place."""

    bench_kind = "cta"

    def __init__(self, setup: Json) -> None:
        super().__init__(setup)
        self.plan = (VelocityPlan if setup.get("calibration") else RecordPlan).model_validate(setup)

    @property
    def records_fast(self) -> bool:
        return (self._on_bench.rate_Hz or 0) > FASTEST_BURST_HZ

    def plant(self) -> dict[str, Any]:
        return plant_of(self._on_bench.probe)

    def check_plan(self) -> None:
        self._on_bench.check()

    def check_bench(self, bench: "Bench") -> None:
        check_readout(bench, self._on_bench.rate_Hz)
        if self._on_bench.velocity_m_s is not None:
            bench.check_velocities([self._on_bench.velocity_m_s])

    @property
    def _on_bench(self) -> BenchPlan:
        assert self.plan.bench, "a log's session names no bench, and so is never run"
        return self.plan.bench


class VelocityExperiment(RecordExperiment[FlowState]):
    kind = "cta_velocity"
    title = "Velocity and turbulence"
    simulated_speed = 2.0
    corrections = VelocityCorrections
    analysed_channels = revised_record.RECORD_CHANNELS
    landmarks = ("block_taken",)
    commands: ClassVar[dict[str, str]] = {"restart": "restart: begin the statistics and the time again"}

    def initial(self) -> FlowState:
        return FlowState()

    def step(self, state: FlowState, event: Event, history: History) -> tuple[FlowState, Sequence[Result]]:
        after = after_event(self.plan, state, event, history)
        changed = after.statistics is not state.statistics
        return after, [Result("velocity", FlowResults(self.plan, after).summary)] if changed else []

    def revised_history(self, session: Session, lines: Lines) -> History:
        return revised_record.record_history(self.plan, session, lines)

    def events_with(self, lines: Lines, events: Sequence[Event]) -> Sequence[Event]:
        return revised_record.with_readings_corrected(lines, events)

    def check_corrected(self, state: FlowState) -> None:
        check_within_calibration("With this correction, the record", self.plan, state.statistics)
        if state.statistics.missing and not state.statistics.moments.count:
            raise InputError(
                "With this correction, no sample has a velocity. Is the air hotter than the wire?"
            )

    def results(self, state: FlowState) -> Json:
        return FlowResults(self.plan, state).json()

    def differences(self, stored: Mapping[str, Json], state: FlowState) -> list[LabWarning]:
        then, results = stored.get("velocity", {}), FlowResults(self.plan, state)
        found = results.disturbances
        if not then or "disturbances" in then or not (found.slow_variance or found.gradient.shaped_noise):
            return []
        message = (
            "The recorded scales and U95 took hum, tones, a bridge's noise and drift for turbulence, and "
            "this analysis does not. The mean and the RMS are the same."
        )
        return [LabWarning("results_differ", message)]

    def main_result(self, state: FlowState) -> MainResult:
        return FlowResults(self.plan, state).main()

    def tables(self, state: FlowState) -> list[ResultTable]:
        return FlowResults(self.plan, state).tables()

    def figures(self, state: FlowState) -> list[Figure]:
        blocks = list(state.blocks)
        means = Series(
            "",
            [(block.start_s + block.end_s) / 2 for block in blocks],
            [block.mean_m_s for block in blocks],
            error=[block.rms_m_s for block in blocks],
        )
        return [
            spectrum_figure(state.statistics, self.plan.size_m),
            histogram_figure(state.statistics),
            correlation_figure(state.statistics),
            Figure("Mean ± RMS of each block of samples", "Time (s)", VELOCITY_LABEL, [means]),
        ]

    def headline(self, state: FlowState) -> str:
        if not state.statistics.moments.count:
            return ""
        found = FlowResults(self.plan, state).summary
        mean = show_with_uncertainty(found["mean_m_s"], found["mean_U95_m_s"])
        scatter = show(found["mean_U95_parts_m_s"]["statistics"], ".2g")
        turbulence = show(found["turbulence_percent"], ".2f")
        return (
            f"{found['samples']} samples: U = {mean} m/s (statistics ± {scatter}), turbulence {turbulence} %"
        )

    def procedure(self, run: Run[FlowState], bench: "Bench") -> None:
        run_velocity(run, bench, self.plan, self._on_bench)

    def obey(self, run: Run[FlowState], name: str, argument: str) -> None:
        run.recorder.emit("statistics_restarted")
