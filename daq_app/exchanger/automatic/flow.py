"""Reaches a flow by the flow meter: it steps a pump or a valve, waits, reads, and steps again."""

import math
from collections.abc import Callable
from typing import Any

from daq_app.acquisition.run import Run, RunFailed
from daq_app.exchanger.flow_unit import FlowUnit
from daq_app.exchanger.rig import spoken
from drivers.adapters import OutputAdapter

WITHIN, WITHIN_L_H = 0.01, 1.0
MOST_STEPS = 15
AVERAGE_S, LONGEST_S = 3.0, 60.0  # of the readings; and the wait for them to level off
LEVEL = 0.005
LARGEST_FALL = 0.2  # of the set-point: a pump's flow ends abruptly, well above its zero


class FlowSetter:
    """A higher set-point must give more flow."""

    def __init__(self, run: Run[Any], name: str, pump: OutputAdapter, shown: FlowUnit) -> None:
        self._run, self._name, self.pump, self._shown = run, name, pump, shown
        self._low, self._high = pump.driver.settings.limits
        self._flows_l_h: dict[float, float] = run.handed_over.setdefault(name, {})  # by set-point

    def reach(self, wanted_l_h: float, wait: Callable[[], object]) -> str:
        """Returns nothing, or why it stays at another flow. `wait` lets about a second pass."""
        tried: set[float] = set()
        while len(tried) < MOST_STEPS and (guess := self._guess(wanted_l_h)) not in tried:
            tried.add(guess)
            set_point = self._run.set_output(self._name, guess)
            flow = self._measure(wait)
            self._learn(set_point, flow)
            if abs(flow - wanted_l_h) <= max(WITHIN * wanted_l_h, WITHIN_L_H):
                return ""
        unit = self.pump.driver.settings.unit
        why = "at its limit" if guess in (self._low, self._high) else "and does not settle"
        return (
            f"The {spoken(self._name)} cannot be brought to {self._shown.target(wanted_l_h)}: it is "
            f"{self._shown.reading(flow)}, with its output {why} ({set_point:g} {unit}). Check the pump, "
            "the valves and limits in the bench file."
        )

    def _learn(self, set_point: float, flow: float) -> None:
        """What contradicts the newest reading is forgotten: a valve may have been turned."""
        for other, its_flow in tuple(self._flows_l_h.items()):
            if (other - set_point) * (its_flow - flow) < 0:
                del self._flows_l_h[other]
        self._flows_l_h[set_point] = flow

    def _guess(self, wanted_l_h: float) -> float:
        low, span, known = self._low, self._high - self._low, self._flows_l_h.items()
        below = max((each for each in known if each[1] <= wanted_l_h), default=None)
        above = min((each for each in known if each[1] > wanted_l_h), default=None)
        if above:
            start, its_flow = below or (low, 0.0)
            guess = start + (above[0] - start) * (wanted_l_h - its_flow) / (above[1] - its_flow)
            if not its_flow:
                guess = max(guess, above[0] - LARGEST_FALL * (above[0] - low))
        elif below:
            growth = min(wanted_l_h / below[1], 2.0) if below[1] else math.inf
            guess = min(low + max(below[0] - low, 0.05 * span) * growth, below[0] + 0.3 * span)
        else:
            guess = low + span / 2 if self.pump.set_point is None else self.pump.set_point
        return min(max(round(guess, 3), low), self._high)

    def _measure(self, wait: Callable[[], object]) -> float:
        run, station = self._run, self._run.station_of(self._name)
        assert station, "`check_bench` has passed"
        span_s, start_s = max(AVERAGE_S, 2 * (station.interval_s or 0)), run.clock.now()
        while True:
            wait()
            if (now_s := run.clock.now()) < start_s + 2 * span_s:
                continue
            if station.interval_s is None:
                run.read_now(self._name)
            history, end_s = run.recorder.history(), run.recorder.mark()
            before, newest = (
                history.good_values(self._name, at_s - span_s, at_s) for at_s in (end_s - span_s, end_s)
            )
            is_late = now_s > start_s + max(LONGEST_S, 4 * span_s)
            if len(newest):
                flow = float(newest.mean())
                is_level = len(before) and abs(flow - before.mean()) <= max(LEVEL * flow, WITHIN_L_H)
                if is_level or is_late or station.interval_s is None:
                    return flow
            elif is_late:
                raise RunFailed(f"The {spoken(self._name)} cannot be set, as its meter gives no reading.")
