"""When a wire's current counts as settled after a step. Each kind of run passes its rule to `WireBench`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from statistics import median
from typing import Any, Protocol

import numpy as np

from daq_app.acquisition.records import Array
from daq_app.acquisition.run import Run
from daq_app.hotwire.readings import CURRENT
from daq_app.physics.settling import DEFAULT_TOLERANCE_PERCENT, level_window_start, settled_window_start
from daq_app.presentation.jsonable import Json
from daq_app.problems import LabWarning

TOLERANCE = DEFAULT_TOLERANCE_PERCENT / 100
SHORTEST_WINDOW_S = 1.0
FAN_DEAD_TIME_S = 4.0  # a fan may take this long to start changing at all
TIMEOUT_S = 90.0  # after this, a current that has not settled is taken and flagged
# In a turbulent flow the current never settles, so the wait for the bridge alone is short.
BRIDGE_TIMEOUT_S, FAN_TIMEOUT_S = 4.0, 180.0
FIRST_TIMEOUT_S = 20.0
TIMEOUT_FACTOR = 1.8  # times the median settling time; by then it is the flow that moves the current
FURTHER_SETTLING = 0.6  # of the shortest settling time
CALM_FACTOR = 5  # times the spread of the settled window
NOT_LEVEL = LabWarning(
    "flow_not_level",
    f"The flow had not levelled off {FAN_TIMEOUT_S:g} s after the fan was set. "
    "If the fan is that slow, the samples that came next are off: take them again.",
)

Criterion = Callable[[Array, Array], float | None]  # from times and currents to the settled window's start


@dataclass(frozen=True)
class Step:
    """A change of the overheat ratio, and perhaps of the velocity."""

    run: Run[Any]
    time_s: float
    fan_changed: bool
    # Until the criterion is met or the seconds since the step have passed. Gives a window, and if it
    # `settled`.
    wait: Callable[[Criterion, float], Json]

    def steady(self, tolerance: float = TOLERANCE) -> Criterion:
        shortest_s = FAN_DEAD_TIME_S / 2 if self.fan_changed else SHORTEST_WINDOW_S
        return lambda times, currents: settled_window_start(times, currents, tolerance, shortest_s)


class SettlingRule(Protocol):
    waits_for_drive: bool = False  # the wire's step comes only once a fan drive is at its speed

    def window(self, step: Step) -> Json: ...


@dataclass
class Steady(SettlingRule):
    """For a sweep."""

    tolerance: float = TOLERANCE

    def window(self, step: Step) -> Json:
        return step.wait(step.steady(self.tolerance), TIMEOUT_S)


class AsLongAgain(SettlingRule):
    """For a calibration: what a settled current still lacks counts tenfold in the velocity."""

    def window(self, step: Step) -> Json:
        def steady_after(seconds: float, times: Array, currents: Array) -> float | None:
            return step.steady()(times, currents) if len(times) and np.ptp(times) >= seconds else None

        first = step.wait(partial(steady_after, FAN_DEAD_TIME_S), TIMEOUT_S)
        if not first["settled"]:
            return first
        times, _ = step.run.recorder.history().window(CURRENT, step.time_s, first["end_s"])
        return step.wait(partial(steady_after, 2 * float(np.ptp(times))), 2 * TIMEOUT_S)


class LevelFlow(SettlingRule):
    """For records of a flow that may be turbulent: a fan that was set must have reached its speed."""

    def window(self, step: Step) -> Json:
        if not step.fan_changed:
            return step.wait(step.steady(), BRIDGE_TIMEOUT_S)
        window = step.wait(
            lambda times, currents: level_window_start(times, currents, TOLERANCE, FAN_DEAD_TIME_S),
            FAN_TIMEOUT_S,
        )
        if not window["settled"]:
            step.run.recorder.warn(NOT_LEVEL)
        return window


@dataclass
class Alternating(SettlingRule):
    """For tracking: the steps go up and down by turns, so what is left of them adds up in h."""

    waits_for_drive: bool = (
        True  # its ramp outlasts the short timeout, and would void one reading after another
    )
    settling_s: list[float] = field(default_factory=list)  # of the newest readings that settled

    def window(self, step: Step) -> Json:
        run = step.run
        timeout_s = TIMEOUT_FACTOR * median(self.settling_s) if self.settling_s else FIRST_TIMEOUT_S
        window = step.wait(step.steady(), timeout_s)
        if not window["settled"]:
            return window
        self.settling_s = [*self.settling_s[-8:], window["end_s"] - step.time_s]
        run.sleep(FURTHER_SETTLING * min(self.settling_s))
        later_s = run.recorder.mark() - window["end_s"]
        later = {"start_s": window["start_s"] + later_s, "end_s": window["end_s"] + later_s}
        settled, currents = (
            run.recorder.history().window(CURRENT, each["start_s"], each["end_s"])[1]
            for each in (window, later)
        )
        # A spike or a missing reading leaves it at the window that was seen to be settled.
        calm = CALM_FACTOR * max(np.ptp(settled), TOLERANCE * abs(settled.mean()))
        return window | later if len(currents) and np.ptp(currents) <= calm else window
