"""Calibrating on the bench as a kind of session."""

from collections.abc import Sequence

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event, Result
from daq_app.acquisition.run import Run
from daq_app.bench.bench import Bench
from daq_app.hotwire.calibration import results as calibration_results
from daq_app.hotwire.calibration.analyser import CalibrationState, after_event
from daq_app.hotwire.calibration.figures import calibration_figures
from daq_app.hotwire.calibration.plan import CalibrationPlan
from daq_app.hotwire.calibration.procedure import run_calibration
from daq_app.hotwire.corrections import CalibrationCorrections
from daq_app.hotwire.pitot_tube import check_tube
from daq_app.hotwire.wire_experiment import EXCLUDING, WireExperiment, obey_for_point
from daq_app.presentation.jsonable import Json
from daq_app.presentation.views import Figure, MainResult, ResultTable
from daq_app.problems import LabWarning


class CalibrationExperiment(WireExperiment[CalibrationState]):
    kind = "cta_calibration"
    title = "Velocity calibration"
    corrections = CalibrationCorrections
    landmarks = ("point_taken",)
    commands = EXCLUDING

    def __init__(self, setup: Json) -> None:
        super().__init__(setup)
        self.plan: CalibrationPlan = CalibrationPlan.model_validate(setup)

    def initial(self) -> CalibrationState:
        return CalibrationState()

    def step(
        self, state: CalibrationState, event: Event, history: History
    ) -> tuple[CalibrationState, Sequence[Result]]:
        state = after_event(self.plan, state, event, history)
        if event.kind not in ("point_taken", "point_excluded"):
            return state, ()
        return state, [Result("calibration", calibration_results.calibration_json(state.fit))]

    def results(self, state: CalibrationState) -> Json:
        return calibration_results.calibration_json(state.fit, state.warnings) | {"saved_as": state.saved_as}

    def main_result(self, state: CalibrationState) -> MainResult:
        return calibration_results.main_result(state.fit)

    def tables(self, state: CalibrationState) -> list[ResultTable]:
        return calibration_results.calibration_tables(state.fit)

    def figures(self, state: CalibrationState) -> list[Figure]:
        return calibration_figures(state.fit)

    def headline(self, state: CalibrationState) -> str:
        if state.saved_as:
            return f"The calibration is saved as {state.saved_as}"
        if not state.fit.points:
            return ""
        point = state.fit.points[-1]
        return f"{point.label.capitalize()}: {point.velocity_m_s:.4g} m/s, E = {point.voltage_V:.4f} V"

    def warnings_before(self, bench: Bench) -> list[LabWarning]:
        return [*super().warnings_before(bench), *check_tube(bench, self.plan.pitot)]

    def check_bench(self, bench: Bench) -> None:
        super().check_bench(bench)
        check_tube(bench, self.plan.pitot)

    def procedure(self, run: Run[CalibrationState], bench: Bench) -> None:
        run_calibration(run, bench, self.plan)

    def obey(self, run: Run[CalibrationState], name: str, argument: str) -> None:
        obey_for_point(run, name, argument, len(run.analysis.fit.points))
