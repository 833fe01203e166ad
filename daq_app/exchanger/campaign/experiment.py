"""A campaign or monitoring on an exchanger rig, as a kind of session."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event, Result
from daq_app.acquisition.run import Run
from daq_app.exchanger.automatic.rig_outputs import (
    RigOutputs,
    automatic,
    check_rig_outputs,
    rig_output_warnings,
)
from daq_app.exchanger.campaign import analyser as logbook
from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.choosing import check_choosing, choosing_json, choosing_tables
from daq_app.exchanger.campaign.commands import COMMANDS, obey
from daq_app.exchanger.campaign.corrections import RigCorrections
from daq_app.exchanger.campaign.plan import ZEROING, Plan
from daq_app.exchanger.campaign.procedure import Procedure
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, HEATER_POWER, SIDES
from daq_app.exchanger.states.exercise import without_results
from daq_app.exchanger.states.figures import state_figures
from daq_app.exchanger.states.results import (
    K_UNIT,
    flow_cell,
    main_result,
    readings_tables,
    state_tables,
    states_json,
    warning_text,
    zeroing_table,
)
from daq_app.exchanger.steady.detection import detect_again
from daq_app.exchanger.steady.indicator import indication
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show_with_uncertainty
from daq_app.presentation.views import Figure, MainResult, ResultTable, Steadiness
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.corrected_history import Lines
from daq_app.sessions.experiment import BenchExperiment, Experiment
from drivers.roles import Sensor

if TYPE_CHECKING:
    from daq_app.bench.bench import Bench, Simulation

TRUE_KEYS = ("k_W_m2K", "alpha_hot_W_m2K", "alpha_cold_W_m2K")


class ExchangerExperiment(BenchExperiment[Logbook]):
    kind = "exchanger"
    title = "Heat exchanger"
    bench_kind = "exchanger"
    simulated_speed = 20.0
    corrections = RigCorrections
    landmarks = ("state_logged", "zeroed")
    commands: ClassVar[dict[str, str]] = COMMANDS

    def __init__(self, setup: Json) -> None:
        super().__init__(setup)
        self.plan = Plan.of(self.setup)
        self.withholds = self.plan.exercise
        self.shown_units = {"l/h": self.plan.rig.shown_flow}

    def shown(self, book: Logbook) -> Logbook:
        return replace(book, states=tuple(map(without_results, book.states))) if self.withholds else book

    @classmethod
    def from_plan(cls, plan: Plan) -> "ExchangerExperiment":
        """A constant flow takes the place of the campaign's list of flows."""
        constant = {f"{name}s_l_h": (flow,) for name, flow in plan.rig.constant_flows.items()}
        return cls(replace(plan, rig=plan.rig.with_campaign(**constant)).setup())

    def initial(self) -> Logbook:
        return Logbook()

    def step(self, state: Logbook, event: Event, history: History) -> tuple[Logbook, Sequence[Result]]:
        book, results = logbook.step(self.plan, state, event, history)
        if self.withholds and results:
            plain = {f"state {n}": each.as_json() for n, each in enumerate(self.shown(book).states, 1)}
            results = [Result(each.key, plain.get(each.key, each.data)) for each in results]
        return book, results

    def results(self, state: Logbook) -> Json:
        results = states_json(self.plan.rig, self.shown(state).states, state.warnings)
        limits = {"tolerance_K": self.plan.tolerance_K, "slowest_s": self.plan.rig.slowest_s}
        if self.plan.film_u95_percent:
            results["choosing"] = choosing_json(self.plan, state)
        return results | limits | {"offsets_K": state.offsets_K, "exercise": self.plan.exercise}

    def tables(self, state: Logbook) -> list[ResultTable]:
        zeroing = [zeroing_table(state.offsets_K)] if state.offsets_K else []
        if self.withholds:
            return [*readings_tables(self.plan.rig, self.shown(state).states, with_warnings=True), *zeroing]
        return [*state_tables(self.plan.rig, state.states), *zeroing, *choosing_tables(self.plan, state)]

    def figures(self, state: Logbook) -> list[Figure]:
        return [] if self.withholds else state_figures(self.plan.rig, state.states)

    def headline(self, state: Logbook) -> str:
        if not state.states:
            return ""
        newest, unit = self.shown(state).states[-1], self.plan.rig.flow_unit
        hot, cold = (flow_cell(newest, side) for side in SIDES)
        k = show_with_uncertainty(newest.k_W_m2K, newest.k_U95_W_m2K)
        warnings = f" ({warning_text(newest)})" if newest.warnings else ""
        result = "" if self.withholds else f"; k = {k} {K_UNIT}"
        return f"State {len(state.states)}: hot {hot} {unit}, cold {cold} {unit}{result}{warnings}"

    def main_result(self, state: Logbook) -> MainResult | None:
        return None if self.withholds else main_result(self.plan.rig, state.states)

    def steadiness(self, state: Logbook, history: History, time_s: float) -> Steadiness:
        if state.shutting_down:
            return Steadiness(False, "Switched off", "The heaters are off, and the rig is cooling down.")
        return indication(history, time_s, state.offsets_K, self.plan.rig.alarms.least_flow_l_h)

    def left_to_do(self, state: Logbook) -> list[str]:
        is_on = bool(state.checked) or state.setting is not None
        done = state.checked | self.plan.automatic_steps(state.automatic)
        return [step.text for step in self.plan.shut_down_steps if is_on and step.key not in done]

    def offsets(self, state: Logbook) -> Mapping[str, float]:
        return state.offsets_K

    def events_with(self, lines: Lines, events: Sequence[Event]) -> Sequence[Event]:
        """An imported log's zeroing holds its offsets, which are found again from the corrected readings."""
        if not lines.keys() & set(self.plan.rig.thermometers):
            return events
        return [replace(e, data={**e.data, "offsets_K": None}) if e.kind == "zeroed" else e for e in events]

    def correction_warnings(self, lines: Lines, state: Logbook) -> list[LabWarning]:
        zeroed = [name for name, (_, offset) in lines.items() if offset and name in state.offsets_K]
        message = (
            f"The zeroing has already levelled {', '.join(zeroed)} with the other thermometers. It is worked "
            "out again from the corrected readings, so an offset moves only the level that all share."
        )
        return [LabWarning("offset_zeroed", message)] * bool(zeroed)

    def revised_events(
        self, recorded: Experiment[Logbook], events: Sequence[Event], history: History
    ) -> Sequence[Event]:
        plan, old = self.plan, Plan.of(recorded.setup)
        if (plan.tolerance_K, plan.rig.slowest_s) != (old.tolerance_K, old.rig.slowest_s):
            events = detect_again(plan, old, events, history)
        logged = sum(event.kind == "state_logged" for event in events)
        if unknown := [number for number in (*plan.excluded, *plan.included) if not 1 <= number <= logged]:
            raise InputError(f"There is no state {unknown[0]}; the session has {logged}.")
        return events

    def plant(self) -> dict[str, Any]:
        return self.plan.rig.plant() | ({"hot_fluid": "water"} if self.plan.rig.is_steam else {})

    def check_plan(self) -> None:
        rig = self.plan.rig
        check_choosing(self.plan)
        if rig.is_steam and self.plan.campaign:
            raise InputError("Steam has no flow for a campaign to set. Use `exchanger monitor`.")
        if self.plan.start_up and (hottest_C := max(self.plan.temperatures_C)) >= rig.alarms.too_hot_C:
            raise InputError(
                f"The heater would be set to {hottest_C:g} °C, and the alarm limit too_hot_C is "
                f"{rig.alarms.too_hot_C:g} °C. Choose a lower temperature."
            )
        if rig.campaign.directions and self.plan.campaign and not rig.has_direction:
            raise InputError(
                "With tubes that turn in their shell, the direction of flow makes no difference."
            )
        if any(
            flow <= rig.alarms.least_flow_l_h
            for setting in self.plan.settings
            for flow in setting.flows.values()
        ):
            least = rig.shown_flow.target(rig.alarms.least_flow_l_h)
            raise InputError(f"Every flow must be above the alarm limit least_flow_l_h, {least}.")

    def check_bench(self, bench: "Bench") -> None:
        sensors = (station.instrument for station in bench.stations if isinstance(station.instrument, Sensor))
        offered = {channel.name for sensor in sensors for channel in sensor.channels}
        if lacking := [
            name for name in (*END_CHANNELS, *self._needed_for_the_duty(offered)) if name not in offered
        ]:
            raise InputError(
                f"The bench has no channel {', '.join(lacking)}. Add it to the bench file; it may be typed."
            )
        if self.plan.rig.is_steam and bench.simulation:
            raise InputError("The simulated rig has no steam. Use a real bench, or reduce a table.")
        unseen = {
            step.key for step in (*self.plan.start_up_steps, *self.plan.shut_down_steps) if not step.text
        }
        if unseen & {"heaters_on", "heaters_off"} and automatic(bench) and "heater" not in automatic(bench):
            raise InputError(
                "The bench sets the pumps, so it must know which steps of the checklist switch the heater. "
                'Write them as { text = "…", does = "heater" }.'
            )
        check_rig_outputs(bench, self.plan.rig, self.plan.temperatures_C if self._sets_outputs else ())

    @property
    def _sets_outputs(self) -> bool:
        return self.plan.campaign or self.plan.start_up

    def warnings_before(self, bench: "Bench") -> list[LabWarning]:
        return rig_output_warnings(bench) if self._sets_outputs else []

    def work_by_hand(self, bench: "Bench") -> list[str]:
        plan, outputs = self.plan, automatic(bench)
        done = plan.automatic_steps(outputs) | {ZEROING.key}
        valves = [name for name in FLOW_CHANNELS if name not in (*outputs, *plan.rig.constant_flows)]
        directions, temperatures = plan.rig.campaign.directions, plan.temperatures_C
        turns = f"{'up to ' * bool(plan.film_u95_percent)}{plan.most_settings}"
        work = {
            "for the start-up": plan.start_up and any(step.key not in done for step in plan.start_up_steps),
            "to confirm the flow before the heater starts": "heater" in outputs
            and "hot_flow" in plan.rig.constant_flows,
            f"to turn the valves, {turns} times": plan.campaign and valves,
            f"to connect the hoses, {len(directions)} times": plan.campaign and directions,
            "to step the heater": plan.campaign and len(temperatures) > 1 and "heater" not in outputs,
            "for the shut-down": plan.campaign and any(step.key not in done for step in plan.shut_down_steps),
        }
        return [*(words for words, is_needed in work.items() if is_needed), *bench.work_by_hand()]

    def keep_watch(self, run: Run[Any], bench: "Bench") -> None:
        RigOutputs(run, bench, self.plan.rig, run.idle)

    def _needed_for_the_duty(self, offered: set[str]) -> tuple[str, ...]:
        """One flow will do, read or constant, or the heater's power."""
        if self.plan.duty == "heater":
            return (HEATER_POWER,)
        return (
            () if offered & {*FLOW_CHANNELS, HEATER_POWER} or self.plan.rig.constant_flows else FLOW_CHANNELS
        )

    def obey(self, run: Run[Logbook], name: str, argument: str) -> None:
        obey(run, self.plan, name, argument)

    def procedure(self, run: Run[Logbook], bench: "Bench") -> None:
        Procedure(run, bench, self.plan).perform()

    def truth(self, simulation: "Simulation", kind: str, data: Json) -> Json:
        rig = self.plan.rig
        # Of the units with several passes, the simulator has only the single shell.
        is_modelled = not rig.is_corrected or (rig.kind == "shell-and-tube" and rig.passes[0] == 1)
        if kind != "state_logged" or rig.lmtd_correction or not is_modelled:
            return {}
        truth, keys = simulation.truth(), TRUE_KEYS if rig.is_double_pipe else TRUE_KEYS[:1]
        return {"truth": {key: truth[key] for key in keys if key in truth}}
