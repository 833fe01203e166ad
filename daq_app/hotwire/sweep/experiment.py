"""The overheat sweep as a kind of session."""

from collections.abc import Mapping, Sequence

from pydantic import TypeAdapter

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event, Result
from daq_app.acquisition.run import Run
from daq_app.bench.bench import Bench, Simulation
from daq_app.hotwire.corrections import SweepCorrections
from daq_app.hotwire.pitot_tube import check_tube
from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.revision import revision_warnings
from daq_app.hotwire.sweep import figures as sweep_figures
from daq_app.hotwire.sweep import results as sweep_results
from daq_app.hotwire.sweep.analyser import SweepState, after_event, end_state
from daq_app.hotwire.sweep.plan import SweepPlan
from daq_app.hotwire.sweep.procedure import run_sweep
from daq_app.hotwire.wire_experiment import POINT_COMMANDS, WireExperiment, obey_for_point
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show_with_uncertainty
from daq_app.presentation.views import Figure, MainResult, ResultTable
from daq_app.problems import LabWarning

DEMO_VELOCITIES, DEMO_OVERHEATS = (1.0, 3.0, 5.0), (1.2, 1.35, 1.5, 1.65, 1.8)
_STORED = TypeAdapter(SweepPlan)


class SweepExperiment(WireExperiment[SweepState]):
    kind = "cta_sweep"
    title = "Hot-wire sweep"
    corrections = SweepCorrections
    landmarks = ("point_taken",)
    commands = POINT_COMMANDS

    def __init__(self, setup: Json) -> None:
        super().__init__(setup)
        self.plan: SweepPlan = _STORED.validate_python(setup)

    @classmethod
    def from_plan(cls, plan: SweepPlan) -> "SweepExperiment":
        return cls(_STORED.dump_python(plan))

    @classmethod
    def demo(cls) -> "SweepExperiment":
        return cls.from_plan(SweepPlan(load_probe("S2"), DEMO_VELOCITIES, DEMO_OVERHEATS))

    def initial(self) -> SweepState:
        return SweepState(self.plan.probe, self.plan.probe.as_ideal())

    def step(self, state: SweepState, event: Event, history: History) -> tuple[SweepState, Sequence[Result]]:
        after = after_event(self.plan, state, event, history)
        changed = [
            sweep for velocity, sweep in after.sweeps.items() if sweep is not state.sweeps.get(velocity)
        ]
        return after, [
            Result(f"sweep at {sweep.label}", sweep_results.sweep_json(sweep)) for sweep in changed
        ]

    def end_state(self, events: Sequence[Event], history: History) -> SweepState:
        return end_state(self.plan, self.initial(), events, history)

    def results(self, state: SweepState) -> Json:
        results = sweep_results.sweeps_json(list(state.sweeps.values()), state.warnings)
        for key in ("true_h_W_m2K", "true_h_cold_W_m2K"):
            simulated = state.simulated(key)
            for sweep in results["sweeps"]:
                if sweep["set_velocity_m_s"] in simulated:
                    sweep[key] = simulated[sweep["set_velocity_m_s"]]
        return sweep_results.probe_json(self.plan.probe) | results

    def main_result(self, state: SweepState) -> MainResult:
        return sweep_results.both_values(state.newest)[0]

    def differences(self, stored: Mapping[str, Json], state: SweepState) -> list[LabWarning]:
        return revision_warnings(
            (stored.get(f"sweep at {s.label}", {}), s.fit.h_end_corrected)
            for s in state.sweeps.values()
            if s.fit
        )

    def tables(self, state: SweepState) -> list[ResultTable]:
        return sweep_results.sweep_tables(list(state.sweeps.values()), state.true_h)

    def figures(self, state: SweepState) -> list[Figure]:
        makers = (
            sweep_figures.velocity_figure,
            sweep_figures.line_figure,
            sweep_figures.model_residual_figure,
        )
        return [make(list(state.sweeps.values())) for make in makers]

    def headline(self, state: SweepState) -> str:
        if not state.steps:
            return ""
        velocity, overheat = state.steps[-1]
        sweep = state.sweeps[velocity]
        current_mA = sweep.points[-1].current_A * 1e3
        point = f"Point {len(state.steps)}: {sweep.label}, N = {overheat:g}, I = {current_mA:.2f} mA"
        if sweep.fit is None:
            return point
        corrected = show_with_uncertainty(sweep.fit.h_end_corrected, sweep.fit.end_corrected_budget.u95)
        published = show_with_uncertainty(sweep.fit.h, sweep.fit.budget.u95)
        return f"{point}; h = {corrected} {sweep_results.H_UNIT}, slope method {published}"

    def warnings_before(self, bench: Bench) -> list[LabWarning]:
        return [*super().warnings_before(bench), *check_tube(bench, self.plan.pitot)]

    def check_bench(self, bench: Bench) -> None:
        super().check_bench(bench)
        check_tube(bench, self.plan.pitot)

    def procedure(self, run: Run[SweepState], bench: Bench) -> None:
        run_sweep(run, bench, self.plan)

    def truth(self, simulation: Simulation, kind: str, data: Json) -> Json:
        if kind != "point_taken":
            return {}
        truth = simulation.truth(velocity_m_s=data["velocity_m_s"], resistance_ohm=data["resistance_ohm"])
        return {f"true_{key}": truth[key] for key in ("h_W_m2K", "h_cold_W_m2K")}

    def obey(self, run: Run[SweepState], name: str, argument: str) -> None:
        obey_for_point(run, name, argument, len(run.analysis.steps))
