"""Feeds recorded samples to the steady-state detector, during a run or again with other limits."""

import heapq
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter, itemgetter

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event
from daq_app.acquisition.status import RunStatus
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import END_CHANNELS
from daq_app.exchanger.steady.flow_steps import FlowSteps
from daq_app.physics.steady import SteadyDetector, Window
from daq_app.presentation.jsonable import Json, jsonable

Row = tuple[float, dict[str, float]]
LEAST_HELD_S = 60.0
_VERDICTS = ("rig_slower", "never_steady")
_ARMING = ("valves_set", "monitoring")  # the events after which a state is awaited


class RigDetector(SteadyDetector):
    """Judges the four end temperatures, as the manual does, and takes a step in a flow as a disturbance."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(dict.fromkeys(END_CHANNELS, plan.tolerance_K), plan.rig.slowest_s)
        self._stated_s = plan.rig.slowest_s
        self.left_early: Window | None = None  # set by the row that ends a setting which gave no state
        self.has_state, self._first_s = False, math.inf
        self._campaign, self._steps, self._held_from_s = plan.campaign, FlowSteps(), math.inf

    def disturb(self, time_s: float) -> None:
        super().disturb(time_s)
        self._steps, self._held_from_s, self.has_state = FlowSteps(), time_s, False

    def add(self, time_s: float, values: Mapping[str, float]) -> Window | None:
        window, self.left_early = super().add(time_s, values), None
        self._first_s = min(self._first_s, time_s)
        stepped = self._steps.add(time_s, values)
        self.has_state |= window is not None
        if window and window.start_s < self._steps.level_until_s < window.end_s:  # a valve is moving already
            window = replace(window, end_s=self._steps.level_until_s)
        if stepped:
            self.left_early = self.last_minute(self._steps.level_until_s)
            self.disturb(time_s)
        return window

    def last_minute(self, end_s: float) -> Window | None:
        """Of flows that were held that long without giving a state. A campaign waits for its states."""
        start_s = end_s - LEAST_HELD_S
        lost = not (self._campaign or self.has_state) and start_s >= self._held_from_s
        return self.between(start_s, end_s) if lost else None

    def at_the_end(self, end_s: float) -> Window | None:
        """The last minute; or all of a recording that is shorter than that."""
        is_short = not self._campaign and self._first_s < end_s < self._first_s + LEAST_HELD_S
        return self.between(self._first_s, end_s) if is_short else self.last_minute(end_s)

    def slower_event(self) -> Json:
        """The data of a `rig_slower` event."""
        text = f"The rig is slower than stated: about {self.slowest_s:.0f} s"
        return {
            "channel": self.slow_channel,
            "found_s": self.slowest_s,
            "stated_s": self._stated_s,
            "text": text,
        }


def is_starved(detector: SteadyDetector, status: RunStatus) -> bool:
    """A flow has stopped or an end thermometer is silent, so a state logged now would be of no use."""
    return bool(detector.status.silent) or any(alarm.code == "no_flow" for alarm in status.alarms.values())


def rows_between(
    history: History, channels: Collection[str], after_s: float, until_s: float
) -> Iterator[Row]:
    """The good readings of these channels in the order of time, whichever instruments they came from."""

    def rows_of(stream: str, columns: list[tuple[int, str]]) -> Iterator[Row]:
        for block in history.blocks(stream, math.nextafter(after_s, math.inf), until_s):
            for row in block.tolist():
                yield row[0], {name: row[column] for column, name in columns if math.isfinite(row[column])}

    wanted = {
        name: [(column, c.name) for column, c in enumerate(stream.channels, 1) if c.name in channels]
        for name, stream in history.streams.items()
    }
    return heapq.merge(*(rows_of(*each) for each in wanted.items() if each[1]), key=itemgetter(0))


def state_event(window: Window, setting: int | None, steady: bool = True, forced: bool = False) -> Json:
    """The data of a `state_logged` event. It holds no means: the analyser takes them from the samples."""
    noise = {name: average.uncertainty for name, average in window.channels.items()}
    span = {"start_s": window.start_s, "end_s": window.end_s}
    text = (
        "State logged with “Log now”"
        if forced
        else "Steady state logged"
        if steady
        else "State logged, unconfirmed"
    )
    return {
        **span,
        "setting": setting,
        "steady": steady,
        "forced": forced,
        "noise": jsonable(noise),
        "text": text,
    }


def detect_again(plan: Plan, as_recorded: Plan, events: Sequence[Event], history: History) -> list[Event]:
    """The events with the detector's decisions made anew. Forced states and the zeroing stay.

    A setting of the campaign that was left before it met the new limits keeps its state, marked if they
    are the tighter ones.
    """
    recorded = [event for event in events if _was_detected(event)]
    others = [event for event in events if not _was_detected(event) and event.kind not in _VERDICTS]
    # What was said of the old states does not hold for the new ones, which are judged at the same times.
    others = [replace(event, data={}) if event.kind == "looked_back" else event for event in others]
    found = list(_detections(plan, others, history))
    others += [event for event in found if event.kind == "rig_slower"]
    found = [event for event in found if event.kind == "state_logged"]
    if plan.campaign:
        first = {event.data["setting"]: event for event in reversed(found)}
        still_steady = (
            plan.tolerance_K >= as_recorded.tolerance_K and plan.rig.slowest_s <= as_recorded.rig.slowest_s
        )
        found = [_revised(event, first.get(event.data["setting"]), still_steady) for event in recorded]
    revised = sorted([*others, *found], key=attrgetter("time_s"))
    return revised if plan.campaign else _renumbered(revised)


def _renumbered(events: Sequence[Event]) -> list[Event]:
    """What the operator said of a state goes to the one that is now logged nearest to it."""
    times_s = [event.time_s for event in events if event.kind == "state_logged"]

    def renumbered(event: Event) -> Event:
        if "logged_s" not in event.data or not times_s:
            return event
        nearest_s = min(times_s, key=lambda time_s: abs(time_s - event.data["logged_s"]))
        return replace(event, data={**event.data, "number": times_s.index(nearest_s) + 1})

    return list(map(renumbered, events))


def _was_detected(event: Event) -> bool:
    return event.kind == "state_logged" and not event.data["forced"]


def _revised(recorded: Event, found: Event | None, still_steady: bool) -> Event:
    if found is None:
        return replace(recorded, data={**recorded.data, "steady": still_steady})
    return replace(found, data={**recorded.data, **found.data})  # keeps a simulator's own values


def _detections(plan: Plan, events: Sequence[Event], history: History) -> Iterator[Event]:
    detector, status, fed_s = RigDetector(plan), RunStatus(), -math.inf
    setting, armed = None, False
    for event in [*events, None]:
        until_s = event.time_s if event else math.inf
        for time_s, values in rows_between(history, plan.rig.units, fed_s, until_s):
            window = detector.add(time_s, values)
            if not (armed and status.phase == "running"):
                continue
            if window and plan.campaign and is_starved(detector, status):
                detector.disturb(time_s)
            elif found := window or detector.left_early:
                yield Event(time_s, "state_logged", state_event(found, setting, steady=found is window))
        if event is None:
            break
        detector.has_state |= event.kind == "state_logged"
        fed_s, status = until_s, status.after(event)
        if armed and "unread" in event.data and (last := detector.last_minute(until_s)):
            yield Event(math.nextafter(until_s, 0), "state_logged", state_event(last, None, steady=False))
        if event.kind in (*_ARMING, "unpaused", "stalled", "repeating", "direction_set"):
            detector.disturb(until_s)
        if event.kind in (*_ARMING, "checked", "resumed"):
            setting, armed = event.data.get("setting"), event.kind in _ARMING
    if detector.slow_channel:
        yield Event(events[-1].time_s, "rig_slower", detector.slower_event())
    if armed and (last := detector.at_the_end(history.end_s)):
        yield Event(history.end_s, "state_logged", state_event(last, None, steady=False))
