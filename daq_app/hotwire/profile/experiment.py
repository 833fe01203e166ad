"""The traverse as a kind of session."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from daq_app.acquisition.history import History
from daq_app.acquisition.records import DeferredResult, Event, Result
from daq_app.acquisition.run import Run
from daq_app.bench.bench import Bench, Simulation
from daq_app.hotwire import revised_record
from daq_app.hotwire.corrections import TraverseCorrections
from daq_app.hotwire.profile import analyser, results
from daq_app.hotwire.profile.analyser import TraverseState
from daq_app.hotwire.profile.figures import profile_figures
from daq_app.hotwire.profile.moving import REVIEW, WHERE, ZERO
from daq_app.hotwire.profile.plan import TraversePlan
from daq_app.hotwire.profile.procedure import Traversing
from daq_app.hotwire.wire_experiment import POINT_COMMANDS, obey_for_point, plant_of
from daq_app.hotwire.wire_signal import check_readout
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import parse_number, show, show_with_uncertainty
from daq_app.presentation.views import Figure, MainResult, ResultTable, one_row
from daq_app.problems import InputError
from daq_app.sessions.corrected_history import Lines
from daq_app.sessions.experiment import BenchExperiment, Experiment
from daq_app.sessions.reader import Session
from drivers.traverses.traverse import Refused

TRUTHS = ("momentum_thickness_m", "displacement_thickness_m", "friction_velocity_m_s", "shedding_Hz")
SHORT_TRAVERSE = 40  # points
INVALIDATING = ("outside_calibration", "clipped", "air_changed")


class TraverseExperiment(BenchExperiment[TraverseState]):
    kind = "cta_traverse"
    title = "Traverse"
    bench_kind = "cta"
    moves_probe = True
    simulated_speed = 10.0
    corrections = TraverseCorrections
    analysed_channels = (*revised_record.RECORD_CHANNELS, "position")
    landmarks = ("position_taken",)
    commands = POINT_COMMANDS | {
        "zero": "zero MM: the probe stands at this position",
        "jog": "jog MM: move by so much",
        "signal": "signal [off]: heat the wire and show its signal, to find the wall",
        "home": "home: run to the end switch, whatever the allowed travel",
    }

    def __init__(self, setup: Json) -> None:
        super().__init__(setup)
        self.plan = TraversePlan.model_validate(setup)

    def initial(self) -> TraverseState:
        return analyser.initial(self.plan)

    def step(
        self, state: TraverseState, event: Event, history: History
    ) -> tuple[TraverseState, Sequence[Result]]:
        after = analyser.after_event(self.plan, state, event, history)
        count = len(after.planned_mm)
        is_long, has_ended = count > SHORT_TRAVERSE, event.kind == "ended"
        if after.survey is state.survey and not (is_long and has_ended):
            return after, []
        # A long one stores the whole profile only at its end, and until then a summary after each 2 % more.
        is_due = count >= 1.02 * len(state.stored.points) or event.kind != "position_taken"
        after = replace(after, stored=after.survey) if is_due else after
        as_json = results.summary_json if is_long and not has_ended else results.station_json
        return after, [DeferredResult("profile", lambda: as_json(after.stored.station))]

    def revised_history(self, session: Session, lines: Lines) -> History:
        return revised_record.record_history(self.plan.record, session, lines)

    def events_with(self, lines: Lines, events: Sequence[Event]) -> Sequence[Event]:
        return revised_record.with_readings_corrected(lines, events)

    def revised_events(
        self, recorded: Experiment[TraverseState], events: Sequence[Event], history: History
    ) -> Sequence[Event]:
        return revised_record.with_exclusions(self.setup, events, "position_taken")

    def results(self, state: TraverseState) -> Json:
        found = results.profiles_json([state.station], analyser.traverse_warnings(self.plan, state))
        found["profiles"][0] |= state.truths
        return {**found, **state.truths}

    def tables(self, state: TraverseState) -> list[ResultTable]:
        tables = [*results.profile_tables([state.station]), results.point_table(state.station)]
        if truths := state.truths:
            cells = {
                "δ* (mm)": show(1e3 * truths["true_displacement_thickness_m"]),
                "θ (mm)": show(1e3 * truths["true_momentum_thickness_m"]),
                "uτ (m/s)": show(truths.get("true_friction_velocity_m_s")),
                "Shedding (Hz)": show(truths.get("true_shedding_Hz")),
            }
            tables.insert(1, one_row("The simulator's truth", cells))
        return tables

    def figures(self, state: TraverseState) -> list[Figure]:
        return profile_figures([state.station])

    def main_result(self, state: TraverseState) -> MainResult:
        main = results.main_result(state.station)
        is_invalid = any(
            warning.code in INVALIDATING for warning in analyser.traverse_warnings(self.plan, state)
        )
        return replace(main, doubtful=main.value is not None and (main.doubtful or is_invalid))

    def headline(self, state: TraverseState) -> str:
        if not state.survey.points:
            return ""
        point = state.survey.points[-1]
        velocity = show_with_uncertainty(point.velocity_m_s, point.u95_m_s)
        return (
            f"Point {point.number}: y = {1e3 * point.y_m:g} mm, U = {velocity} m/s in {point.dwell_s:.0f} s"
        )

    def plant(self) -> dict[str, Any]:
        return plant_of(self.plan.bench.probe)

    def check_plan(self) -> None:
        self.plan.check()

    def check_bench(self, bench: Bench) -> None:
        if bench.traverse is None:
            raise InputError(
                'This bench has no [traverse]. Add one, if only with driver = "prompt" and travel_mm '
                "= [0.2, 60]."
            )
        try:
            for position_mm in self.plan.positions_mm:
                bench.traverse.check(position_mm)
        except Refused as refusal:
            raise InputError(f"{refusal} Nothing was moved.") from refusal
        check_readout(bench, self.plan.bench.rate_Hz)
        if self.plan.bench.velocity_m_s is not None:
            bench.check_velocities([self.plan.bench.velocity_m_s])

    def work_by_hand(self, bench: Bench) -> list[str]:
        return ["to confirm the traverse's zero, at the start", *bench.work_by_hand()]

    def procedure(self, run: Run[TraverseState], bench: Bench) -> None:
        Traversing(run, bench, self.plan).perform()

    def truth(self, simulation: Simulation, kind: str, data: Json) -> Json:
        truth = simulation.truth() if kind == "position_taken" else {}
        return {f"true_{key}": truth[key] for key in TRUTHS if key in truth}

    def obey(self, run: Run[TraverseState], name: str, argument: str) -> None:
        if name in ("zero", "jog", "home", "signal") and not may_jog(run):
            raise InputError(f"Pause the run before “{name}”.")
        if name == "signal":
            run.send(name, argument.lower() != "off")
        elif name in ("zero", "jog", "home"):
            is_bare = name == "home" or (name == "zero" and not argument)
            run.send(name, None if is_bare else parse_number(argument, f"The millimetres of “{name}”"))
        else:
            obey_for_point(run, name, argument, len(run.analysis.planned_mm))


def may_jog(run: Run[TraverseState]) -> bool:
    prompts = run.recorder.snapshot.status.prompts
    return run.paused or any(prompt.topic in (ZERO, WHERE, REVIEW) for prompt in prompts)
