"""The analyser of a run on the rig: its logbook, folded from the events and the samples."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Array, Event, Result
from daq_app.exchanger.campaign.plan import SHUT_DOWN, ZEROING, Plan, Setting, Step
from daq_app.exchanger.rig import FLOW_CHANNELS, spoken
from daq_app.exchanger.states.direction_column import unread_direction
from daq_app.exchanger.states.reduction import reduce_state
from daq_app.exchanger.states.state import Measurement, State
from daq_app.exchanger.states.table import BY_THE_USER
from daq_app.exchanger.steady.later import Followed
from daq_app.exchanger.steady.limits import slower_rig
from daq_app.physics.double_pipe import Arrangement
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show_duration
from daq_app.problems import LabWarning

OFF_SETTING_SHARE = 0.1
# After these the rig is no longer as it was when a state was logged.
ENDING_A_SETTING = ("valves_set", "direction_set", "checked", "resumed", "ended", "output_set")
LEFT_ON = LabWarning(
    "rig_left_on", "The run ended before the shut-down. Switch the rig off by hand, the heaters first."
)


@dataclass(frozen=True)
class Logbook:
    states: tuple[State, ...] = ()
    checked: frozenset[str] = frozenset()  # keys of the checklists' steps that are done
    offsets_K: Mapping[str, float] = field(default_factory=dict)  # from the zeroing; taken off the readings
    setting: int | None = None  # where the valves were last set
    finished: frozenset[int] = frozenset()  # settings that were logged or skipped
    typed: frozenset[str] = frozenset()  # channels that the operator reads
    automatic: frozenset[str] = frozenset()  # the outputs that the bench sets
    valves_set_s: float = -math.inf
    gaps_s: float = 0.0
    run_warnings: tuple[LabWarning, ...] = ()
    left_on: bool = False
    added: tuple[Setting, ...] = ()  # to the campaign while it ran; they follow the plan's
    flow: Arrangement | None = None  # as the rig is connected; None: as its file says
    unread_direction: str = ""  # what a log says in place of a direction
    exclusions: Mapping[int, str] = field(default_factory=dict)  # the reason, by a state's number
    repeating: int | None = None  # in monitoring: the state that the next is to replace
    choosing_ended: Json | None = None  # why a campaign that chooses its settings takes no more
    mistyped: frozenset[float] = frozenset()  # the times of typed values that were corrected
    followed: tuple[Followed, ...] = ()

    def settings(self, plan: Plan) -> list[Setting]:
        return [*plan.settings, *self.added]

    def is_choosing(self, plan: Plan) -> bool:
        return bool(plan.film_u95_percent and not self.choosing_ended)

    def most_settings(self, plan: Plan) -> int:
        return max(len(self.settings(plan)), plan.most_states * self.is_choosing(plan))

    def valve_words(self, plan: Plan, index: int) -> str:
        settings = self.settings(plan)
        return plan.valve_words(settings[index], settings[index - 1] if index else None)

    def next_start_up_step(self, plan: Plan) -> Step | None:
        return next((s for s in plan.start_up_steps if plan.start_up and s.key not in self.checked), None)

    def next_setting(self, plan: Plan) -> int | None:
        return next((index for index in range(len(self.settings(plan))) if index not in self.finished), None)

    def can_skip(self, plan: Plan) -> bool:
        """The zeroing or a setting of the campaign is being waited for."""
        step = self.next_start_up_step(plan)
        return step is ZEROING or (step is None and self.next_setting(plan) is not None)

    @property
    def has_steady_state(self) -> bool:
        return any(all(each.code != "not_steady" for each in state.warnings) for state in self.states)

    @property
    def warnings(self) -> tuple[LabWarning, ...]:
        return (LEFT_ON, *self.run_warnings) if self.left_on else self.run_warnings

    @property
    def shutting_down(self) -> bool:
        return any(key == SHUT_DOWN[0].key or key.startswith("stop_") for key in self.checked)


def step(plan: Plan, book: Logbook, event: Event, history: History) -> tuple[Logbook, Sequence[Result]]:
    marks: list[Result] = []
    if event.kind in (*ENDING_A_SETTING, "state_logged", "looked_back"):
        book, marks = _looked_back(plan, book, event, history)
    book, results = _step(plan, book, event, history)
    if event.kind == "state_logged" and event.data["steady"]:
        new = Followed(len(book.states), book.states[-1], (event.data["start_s"], event.data["end_s"]))
        book = replace(book, followed=(*book.followed, new))
    return book, [*marks, *results]


def _looked_back(plan: Plan, book: Logbook, event: Event, history: History) -> tuple[Logbook, list[Result]]:
    states, followed, results = list(book.states), [], []
    for each in book.followed:
        found, goes_on = each.look(plan, history, event.data.get("gap_start_s", event.time_s))
        followed += [each] * (goes_on and event.kind not in ENDING_A_SETTING)
        before = states[each.number - 1]
        state = each.marked(plan, found, history, book.offsets_K) if found else each.logged
        if state.warnings != before.warnings:
            state = states[each.number - 1] = state.with_exclusion(before.measurement.excluded)
            results.append(Result(f"state {each.number}", state.as_json()))
    return replace(book, states=tuple(states) if results else book.states, followed=tuple(followed)), results


def _step(plan: Plan, book: Logbook, event: Event, history: History) -> tuple[Logbook, Sequence[Result]]:
    if event.kind == "zeroed":
        offsets = event.data.get("offsets_K") or offsets_from(
            {name: _readings(book, event, history, name) for name in plan.rig.thermometers}
        )
        book = replace(book, offsets_K=offsets, checked=book.checked | {ZEROING.key})
        return book, [Result("zeroing", {"offsets_K": offsets})]
    if event.kind == "state_logged":
        state = reduce_state(plan.rig, _measurement(plan, book, event, history), plan.duty)
        state = replace(state, truth=event.data.get("truth", {}))
        setting = event.data["setting"]
        finished = book.finished if setting is None else book.finished | {setting}
        repeats = book.repeating if setting is None else book.settings(plan)[setting].repeats
        marks = {repeats: f"repeated as {len(book.states) + 1}"} if repeats else {}
        return _marked(
            plan, book, replace(book, states=(*book.states, state), finished=finished, repeating=None), marks
        )
    if event.kind == "state_excluded":
        return _marked(plan, book, book, {event.data["number"]: BY_THE_USER * event.data["excluded"]})
    if event.kind == "corrected":
        return _corrected(plan, book, event.data)
    if event.kind == "never_steady":
        return replace(
            book, run_warnings=(*book.run_warnings, LabWarning(event.kind, event.data["text"]))
        ), ()
    if event.kind == "choosing_ended":
        unmet = [LabWarning("film_u95_not_reached", event.data["text"])] * (
            event.data["outcome"] != "reached"
        )
        return replace(book, choosing_ended=dict(event.data), run_warnings=(*book.run_warnings, *unmet)), ()
    return _progress(book, event), ()


def _corrected(plan: Plan, book: Logbook, data: Mapping[str, Any]) -> tuple[Logbook, list[Result]]:
    """A typed value is replaced: in one state, or in all that were logged since it was typed."""
    states, results, name = list(book.states), [], data["channel"]
    typed_s = math.inf if data["typed_s"] is None else data["typed_s"]
    for number, state in enumerate(book.states, 1):
        read = state.measurement
        if number == data.get("number") or (read.time_s or 0.0) >= typed_s:
            said = LabWarning("corrected", f"The typed {spoken(name)} was corrected afterwards.")
            values = {**read.values, name: data["value"] - book.offsets_K.get(name, 0.0)}
            others = (
                each
                for each in read.warnings
                if each.code != "off_setting" or spoken(name) not in each.message
            )
            read = replace(read, values=values, warnings=tuple(dict.fromkeys((*others, said))))
            states[number - 1] = replace(reduce_state(plan.rig, read, plan.duty), truth=state.truth)
            results.append(Result(f"state {number}", states[number - 1].as_json()))
    followed = tuple(
        each for each in book.followed if states[each.number - 1] is book.states[each.number - 1]
    )
    return replace(book, states=tuple(states), followed=followed, mistyped=book.mistyped | {typed_s}), results


def _marked(
    plan: Plan, before: Logbook, book: Logbook, marks: Mapping[int, str]
) -> tuple[Logbook, list[Result]]:
    """With more reasons for exclusion, and the results of the states that are new or changed."""
    exclusions = {**book.exclusions, **marks}
    reasons = exclusions | dict.fromkeys(plan.excluded, BY_THE_USER) | dict.fromkeys(plan.included, "")
    states, results = list(book.states), []
    for number, state in enumerate(book.states, 1):
        if number > len(before.states) or state.measurement.excluded != reasons.get(number, ""):
            states[number - 1] = state.with_exclusion(reasons.get(number, ""))
            results.append(Result(f"state {number}", states[number - 1].as_json()))
    return replace(book, states=tuple(states), exclusions=exclusions), results


def _progress(book: Logbook, event: Event) -> Logbook:
    data = event.data
    match event.kind:
        case "watching":
            return replace(
                book, typed=frozenset(data["typed"]), automatic=frozenset(data.get("automatic", ()))
            )
        case "checked":
            return replace(book, checked=book.checked | {data["step"]})
        case "valves_set":
            return replace(book, setting=data["setting"], valves_set_s=event.time_s, flow=data.get("flow"))
        case "direction_set":
            return replace(book, flow=data["flow"], unread_direction=data.get("unread", ""))
        case "setting_added":
            return replace(
                book,
                added=(*book.added, Setting(**{key: data[key] for key in Setting._fields if key in data})),
            )
        case "repeating":
            return replace(book, repeating=data["number"])
        case "rig_slower":
            slower = slower_rig(f"the {spoken(data['channel'])}", data["found_s"], data["stated_s"])
            return replace(
                book, run_warnings=(*(c for c in book.run_warnings if c.code != slower.code), slower)
            )
        case "zeroing_skipped":
            warnings = (*book.run_warnings, LabWarning("not_zeroed", data["reason"]))
            return replace(book, checked=book.checked | {ZEROING.key}, run_warnings=warnings)
        case "setting_skipped":
            skipped = LabWarning(
                "setting_skipped", f"Setting {data['setting'] + 1} of the campaign was skipped."
            )
            finished = book.finished | {data["setting"]}
            return replace(book, finished=finished, run_warnings=(*book.run_warnings, skipped))
        case "resumed":
            gaps_s = book.gaps_s + event.time_s - data["gap_start_s"]
            return replace(book, setting=None, gaps_s=gaps_s, left_on=False)
        case "ended":
            heated = "heaters_on" in book.checked or book.setting is not None
            return replace(
                book, left_on=heated and not (SHUT_DOWN[0].key in book.checked or "heater" in book.automatic)
            )
    return book


def _readings(book: Logbook, event: Event, history: History, channel: str) -> Array:
    """A channel's part of the event's window. A typed value may also come just after the window."""
    end_s = event.time_s if channel in book.typed else event.data["end_s"]
    times, values = history.window(channel, event.data["start_s"], end_s)
    return values[np.isfinite(values) & ~np.isin(times, list(book.mistyped))]


def offsets_from(readings: Mapping[str, Array]) -> dict[str, float]:
    """How far each thermometer reads above the mean of all."""
    means = {name: float(values.mean()) for name, values in readings.items() if values.size}
    return {name: mean - math.fsum(means.values()) / len(means) for name, mean in means.items()}


def _measurement(plan: Plan, book: Logbook, event: Event, history: History) -> Measurement:
    data, warnings = event.data, []
    values, scatter, noise = {}, {}, {name: value or 0.0 for name, value in data["noise"].items()}
    for name in filter(history.channels.__contains__, plan.rig.units):
        readings = _readings(book, event, history, name)
        if name in book.typed and not readings.size and (last := history.latest(name, event.time_s)):
            readings = np.array([last[1]])
            valves_untouched = data["setting"] is not None and last[0] > book.valves_set_s
            if not (name in FLOW_CHANNELS and valves_untouched):
                age = show_duration(event.time_s - last[0])
                warnings.append(
                    LabWarning("stale_reading", f"The typed value of {spoken(name)} was {age} old.")
                )
        if name in book.typed and name in plan.rig.thermometers:
            noise[name] = math.hypot(noise.get(name, 0.0), plan.rig.uncertainty.typed_K)
        values[name] = float(readings.mean()) - book.offsets_K.get(name, 0.0) if readings.size else math.nan
        scatter[name] = float(readings.std(ddof=1)) if readings.size > 1 else math.nan
    return Measurement(
        values,
        scatter,
        noise,
        zeroed=frozenset(book.offsets_K),
        warnings=(*_circumstances(plan, book, event, values), *warnings),
        time_s=event.time_s,
        averaged_s=data["end_s"] - data["start_s"],
        setting=data["setting"],
        forced=data["forced"],
        flow=book.flow,
    )


def _circumstances(
    plan: Plan, book: Logbook, event: Event, values: Mapping[str, float]
) -> Iterator[LabWarning]:
    data = event.data
    if data["forced"]:
        when = "when it was steady" if data["steady"] else "before it was steady"
        yield LabWarning("forced", f"Logged with “Log now” {when}.")
    elif not data["steady"]:
        yield LabWarning(
            "not_steady", f"The setting ended before it was steady within {plan.tolerance_K:g} K."
        )
    if book.unread_direction:
        yield unread_direction(book.unread_direction, plan.rig.flow)
    if data["setting"] is None:
        return
    for name, wanted in book.settings(plan)[data["setting"]].flows.items():
        if abs(values.get(name, wanted) / wanted - 1) > OFF_SETTING_SHARE:
            message = (
                f"The {spoken(name)} was {plan.rig.shown_flow.reading(values[name])}, where the campaign "
                f"asks for {plan.rig.shown_flow.number(wanted)}."
            )
            yield LabWarning("off_setting", message)
