"""Recognise steady states in a stream of readings, from past samples only.

A state is steady when every judged channel's mean is within its tolerance of the value at which that
channel will end. The rig's slowest time constant bounds what a drift can still add to it.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from daq_app.physics.steady_channel import ACCEPTED_RISK, AVERAGING_S, Channel
from daq_app.physics.steady_channel import DEFAULT_SLOWEST_S as DEFAULT_SLOWEST_S
from daq_app.physics.steady_course import drift_per_s
from daq_app.physics.steady_trace import Trace

DEFAULT_TOLERANCE_K = 0.1

_LOOK_EVERY_S = 5.0
_LONGEST_REST_S = 45.0
_LEARNING = (2, 24)  # slowest time constants after a step, between which a slower one is looked for


@dataclass(frozen=True)
class Average:
    """One channel over an averaging window. Without a reading there, `samples` is 0 and the rest NaN."""

    mean: float
    scatter: float  # standard deviation of the readings
    samples: int
    uncertainty: float  # standard uncertainty of the mean as the channel's final value: noise and drift


@dataclass(frozen=True)
class Window:
    start_s: float
    end_s: float
    channels: dict[str, Average]


@dataclass(frozen=True)
class Status:
    steady: bool = False
    waiting_for: str | None = None
    heading_to: float = math.nan  # NaN while it cannot be told, as is `remaining_s`
    remaining_s: float = math.nan
    silent: tuple[str, ...] = ()  # judged channels that have stopped giving readings


class SteadyDetector:
    """Channels in `tolerances` are judged; any other channel that is fed is only averaged.

    `slowest_s` is the rig's slowest time constant. It grows when a channel, `slow_channel`, shows a slower.
    """

    def __init__(self, tolerances: Mapping[str, float], slowest_s: float = DEFAULT_SLOWEST_S) -> None:
        self._traces: defaultdict[str, Trace] = defaultdict(Trace)
        self._channels = {n: Channel(n, self._traces[n], limit, slowest_s) for n, limit in tolerances.items()}
        self._began_s = self._disturbed_s = self._unsteady_s = self._now_s = self._next_look_s = -math.inf
        self._step_s = self._learnt_s = -math.inf
        self._complete_s = -math.inf  # every judged channel has a reading since then
        self._window_s, self._has_logged = AVERAGING_S, False
        self.slowest_s = slowest_s
        self.slow_channel: str | None = None
        self.status = Status()

    def disturb(self, time_s: float) -> None:
        """A known change, such as a turned valve: forget what came before and log the next state."""
        for channel in self._channels.values():
            channel.restart(time_s)
        self._disturbed_s = self._unsteady_s = self._step_s = self._next_look_s = time_s
        self._window_s, self._has_logged = AVERAGING_S, False
        self.status = Status(silent=self.status.silent)

    def add(self, time_s: float, values: Mapping[str, float]) -> Window | None:
        """Take one row (absent or NaN is no reading). Returns a window once for each steady state."""
        if self._began_s == -math.inf:
            self._begin(time_s)
        self._now_s = now_s = max(self._now_s, time_s)
        traces, is_reading = self._traces, math.isfinite
        for name, value in values.items():
            trace = traces[name]
            if is_reading(value):
                trace.add(now_s, value)
        return self._look(now_s) if now_s >= self._next_look_s else None

    def _begin(self, time_s: float) -> None:
        self._began_s, was_told = time_s, self._disturbed_s > -math.inf
        self.disturb(time_s)
        for channel in self._channels.values():
            channel.restart(time_s, was_told)

    def _look(self, now_s: float) -> Window | None:
        self._next_look_s = now_s + _LOOK_EVERY_S
        live = list(self._channels.values())
        silent: tuple[str, ...] = ()
        if self._complete_s < now_s - AVERAGING_S:
            silent = tuple(channel.name for channel in live if channel.is_silent(now_s, self._began_s))
            live = [channel for channel in live if channel.name not in silent]
            self._complete_s = min((self._traces[name].latest_s for name in self._channels), default=now_s)
        if not live:
            self.status = Status(silent=silent)
            return None
        self._learn(live)
        if not self.status.steady:
            return self._await_state(live, silent)
        if moved := next((c for c in live if c.has_moved(now_s, self._window_s)), None):
            self._mark_step(live, moved.has_jumped())
            self.status = Status(waiting_for=moved.name, silent=silent)
        elif silent != self.status.silent:
            self.status = Status(steady=True, silent=silent)
        return None

    def _learn(self, live: list[Channel]) -> None:
        """Now and then, see whether the channel that drifts most is slower than the rig is taken to be."""
        since_s = self._now_s - self._step_s
        is_due = self._now_s >= self._learnt_s + since_s / 5
        if not (is_due and _LEARNING[0] < since_s / self.slowest_s < _LEARNING[1]):
            return
        self._learnt_s, start_s = self._now_s, self._now_s - since_s / 2
        drifting = max(live, key=lambda each: abs(drift_per_s(self._traces[each.name].since(start_s))))
        if lag_s := drifting.slower_lag_s(self._step_s):
            self.slowest_s, self.slow_channel = lag_s, drifting.name
            for channel in self._channels.values():
                channel.slowest_s = lag_s

    def _mark_step(self, live: list[Channel], is_step: bool) -> None:
        for channel in live:
            channel.mark_step(self._now_s)
        self._unsteady_s = self._now_s
        if is_step:
            self._step_s = self._now_s

    def _await_state(self, live: list[Channel], silent: tuple[str, ...]) -> Window | None:
        for channel in live:
            channel.note_excursion()
        if awaited := self._unsettled(live):
            heading_to, remaining_s = awaited.prediction(self._now_s, self._window_s)
            self.status = Status(False, awaited.name, heading_to, remaining_s, silent)
            if awaited.has_jumped():
                self._mark_step(live, is_step=True)
            share = 1 / 12 if awaited.is_far(self._now_s) else 1 / 40
            rest_s = max(share * (self._now_s - self._unsteady_s), _LOOK_EVERY_S)
            self._next_look_s = self._now_s + min(rest_s, _LONGEST_REST_S)
            return None
        is_new = not self._has_logged or any(channel.is_new() for channel in live)
        for channel in live:
            channel.mark_steady(is_new)
        self._has_logged, self.status = True, Status(steady=True, silent=silent)
        return self.average() if is_new else None

    def _unsettled(self, live: list[Channel]) -> Channel | None:
        """Forecasts cost time, so the other channels are looked at only once the awaited one has passed."""
        for channel in sorted(live, key=lambda each: each.name != self.status.waiting_for):
            channel.update()
            channel.lengthen_stretch()
            self._window_s = channel.window_needed()
            if self._fails(channel):
                return channel
        windows_s = sorted({channel.window_needed() for channel in live}, reverse=True)
        failing = None
        for window_s in windows_s if len(windows_s) > 1 else ():  # all must pass over one window
            self._window_s = window_s
            if not (failing := next(filter(self._fails, live), None)):
                break
        return failing

    def _fails(self, channel: Channel) -> bool:
        return channel.risk(self._now_s, self._window_s) >= ACCEPTED_RISK

    def drift_per_s(self, name: str, end_s: float = math.inf) -> float:
        """Of one channel, over the last three averaging windows before `end_s` or now."""
        start_s = max(self._disturbed_s, min(end_s, self._now_s) - 3 * self._window_s)
        return drift_per_s(self._traces[name].since(start_s, end_s))

    def average(self) -> Window:
        """The latest readings averaged, steady or not: what "Log now" records."""
        return self.between(max(self._disturbed_s, self._now_s - self._window_s), self._now_s)

    def between(self, start_s: float, end_s: float) -> Window:
        averages = {}
        for name, trace in self._traces.items():
            readings, scatter = trace.since(start_s, end_s), trace.scatter(start_s, end_s)
            mean, samples = readings.mean(), int(readings.counts.sum())
            uncertainty = scatter / math.sqrt(max(samples, 1))
            if name in self._channels and self.status.steady:
                uncertainty = max(uncertainty, self._channels[name].uncertainty(mean))
            elif name in self._channels:
                remaining = self.drift_per_s(name, end_s) * self.slowest_s
                uncertainty = math.hypot(uncertainty, remaining / math.sqrt(3))
            averages[name] = Average(mean, scatter, samples, uncertainty)
        return Window(start_s, end_s, averages)
