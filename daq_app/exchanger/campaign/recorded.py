"""The states of a recorded session, and finding states in another logger's recording."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from daq_app.acquisition.clock import SteppedClock
from daq_app.acquisition.history import History
from daq_app.acquisition.recorder import Recorder, Store
from daq_app.exchanger.campaign.analyser import Logbook, offsets_from
from daq_app.exchanger.campaign.checking_off import ISOTHERMAL_SPREAD_K
from daq_app.exchanger.campaign.experiment import ExchangerExperiment
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.campaign.watch import Watch, timeout_s
from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.rig import END_CHANNELS, Rig, spoken
from daq_app.exchanger.states.state import State
from daq_app.exchanger.steady.advice import never_steady
from daq_app.exchanger.steady.detection import rows_between, state_event
from daq_app.physics.double_pipe import Duty
from daq_app.physics.steady import DEFAULT_TOLERANCE_K
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError
from daq_app.sessions.corrections import Given
from daq_app.sessions.reader import open_session
from daq_app.sessions.replay import Replay
from daq_app.time_steps import median_step

REVIEW_INTERVAL_S = 1.0


def session_states(path: Path, corrections: Given = None) -> tuple[Rig, list[State]]:
    session = open_session(path)
    if session.header.kind != ExchangerExperiment.kind:
        raise InputError(f"{path} is not a session of the exchanger rig, so it has no states.")
    replay = Replay(session, ExchangerExperiment(session.header.setup), corrections)
    return Plan.of(replay.experiment.setup).rig, list(replay.final.analysis.states)


def log_experiment(
    rig: Rig, duty: Duty = "hot", tolerance_K: float = DEFAULT_TOLERANCE_K
) -> ExchangerExperiment:
    """Its `kind` and `setup` go into the header of an imported log's session."""
    return ExchangerExperiment.from_plan(Plan(rig, False, False, False, duty, tolerance_K))


def find_states(
    store: Store,
    experiment: ExchangerExperiment,
    progress: Callable[[float], None] | None = None,
    zero_s: tuple[float, float] | None = None,
    from_s: float = -math.inf,
    directions: Sequence[tuple[float, Json]] = (),
) -> Logbook:
    """Watch the stored samples as if they were coming in, and record states, alarms and steadiness.

    A setting of the valves that gave no steady state is logged by its last minute, marked.
    The channels must have the rig's names and units. The caller ends the session.
    `zero_s` is a stretch in which the rig was isothermal; its offsets apply to the whole log.
    No state begins before `from_s`. `directions` has the time and the data of each `direction_set`.
    """
    history, plan = store.history, experiment.plan
    if lacking := [name for name in END_CHANNELS if name not in history.channels]:
        raise InputError(f"Steady states need all four end temperatures; the log lacks {', '.join(lacking)}.")
    clock, end_s = _LogClock(), history.end_s
    clock.time_s = next(rows_between(history, plan.rig.units, -math.inf, end_s), (0.0,))[0]
    recorder = Recorder(store, clock, experiment, experiment.start())
    timeouts = {name: _timeout_of(history, name) for name in plan.rig.units if name in history.channels}
    watch, reviewed_s = Watch(plan, recorder, timeouts), -math.inf
    watch.running = True
    recorder.emit("activity", activity="Another logger's recording: each steady state is logged by itself")
    if zero_s:
        offsets, text = (
            _isothermal_offsets(history, plan.rig, *zero_s),
            "Thermometers zeroed on {:g} to {:g} s",
        )
        recorder.emit(
            "zeroed", start_s=zero_s[0], end_s=zero_s[1], offsets_K=offsets, text=text.format(*zero_s)
        )
    recorder.emit("monitoring")
    turns = list(directions)
    soonest_stale_s = min(timeouts.values()) + REVIEW_INTERVAL_S
    for count, (time_s, values) in enumerate(rows_between(history, plan.rig.units, -math.inf, end_s)):
        if time_s > clock.time_s + soonest_stale_s:  # a gap, which no row is there to report
            clock.time_s += soonest_stale_s
            watch.review(clock.time_s)
        while turns and turns[0][0] <= time_s:
            _turn(watch, recorder, plan, turns.pop(0)[1], (from_s, clock.time_s))
        clock.time_s = time_s
        window = watch.take(time_s, values)
        if (found := window or watch.detector.left_early) and found.start_s >= from_s:
            watch.log(state_event(found, None, steady=found is window))
        if time_s >= reviewed_s + REVIEW_INTERVAL_S:
            watch.review(reviewed_s := time_s)
        if count % 1000 == 0:
            recorder.history()  # moves the indicator's rows on to the file
            if progress and end_s:
                progress(time_s / end_s)
    _end(watch, recorder, plan, history, clock.time_s)
    recorder.history()
    if recorder.failure:
        raise recorder.failure
    return recorder.latest.analysis


def _turn(
    watch: Watch, recorder: Recorder[Logbook], plan: Plan, data: Json, span_s: tuple[float, float]
) -> None:
    """Another direction ends a setting, as a step in a flow does."""
    if (last := watch.detector.last_minute(span_s[1])) and last.start_s >= span_s[0]:
        watch.log(state_event(last, None, steady=False))
    text = f"Now {data['unread'] or 'in ' + DIRECTION_NAMES[data['flow'] or plan.rig.flow]}"
    watch.disturb(recorder.emit("direction_set", **data, text=text).time_s)


def _end(watch: Watch, recorder: Recorder[Logbook], plan: Plan, history: History, end_s: float) -> None:
    if last := watch.detector.at_the_end(end_s):
        watch.log(state_event(last, None, steady=False))
    recorder.emit("looked_back")
    if recorder.latest.analysis.has_steady_state:
        return
    rows = rows_between(history, END_CHANNELS, -math.inf, history.end_s)
    read = np.array([[time_s, *(values.get(n, math.nan) for n in END_CHANNELS)] for time_s, values in rows])
    tolerances = dict.fromkeys(END_CHANNELS, plan.tolerance_K)
    why = never_steady(tolerances, plan.rig.units, plan.rig.slowest_s, END_CHANNELS, read)
    recorder.emit(why.code, text=why.message)


def _isothermal_offsets(history: History, rig: Rig, start_s: float, end_s: float) -> dict[str, float]:
    present = filter(history.channels.__contains__, rig.thermometers)
    readings = {name: history.good_values(name, start_s, end_s) for name in present}
    stretch = f"from {start_s:g} to {end_s:g} s"
    if lacking := [spoken(name) for name in END_CHANNELS if not readings[name].size]:
        raise InputError(
            f"No zeroing: the {lacking[0]} has no reading {stretch}. The log ends at {history.end_s:.0f} s."
        )
    if (spread := float(np.ptp(np.concatenate([*readings.values()])))) > ISOTHERMAL_SPREAD_K:
        raise InputError(
            f"No zeroing: {stretch} the rig was not isothermal, as its readings span {spread:.1f} K. "
            "Name a stretch with the heaters off."
        )
    return offsets_from(readings)


class _LogClock(SteppedClock):
    """Shows the time of the row in hand."""

    time_s = 0.0

    def now(self) -> float:
        return self.time_s


def _timeout_of(history: History, channel: str) -> float:
    times, values = history.window(channel)
    return timeout_s(median_step(times[np.isfinite(values)], math.inf))
