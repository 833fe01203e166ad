"""Keeps watch over the rig's samples: steadiness, alarms and the logging of states."""

import math
from collections.abc import Mapping

from daq_app.acquisition.recorder import Recorder
from daq_app.acquisition.records import Stream
from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import FLOW_CHANNELS, spoken
from daq_app.exchanger.states.exercise import without_results
from daq_app.exchanger.steady.detection import RigDetector, rows_between
from daq_app.exchanger.steady.indicator import STEADINESS, steadiness_row
from daq_app.physics.steady import Window
from daq_app.presentation.jsonable import Json

INDICATOR_INTERVAL_S, LOOK_BACK_INTERVAL_S = 5.0, 120.0
# An alarm ends only some way inside its limit, so that noise does not raise it again and again.
COOLED_BY_K = 1.0
FLOW_RECOVERY = 1.5


def timeout_s(interval_s: float) -> float:
    """The age at which the reading of a channel with this interval is stale."""
    return 3 * interval_s + 10


class Watch:
    """`timeouts` holds, for each channel that must keep coming, the age at which its reading is stale."""

    def __init__(self, plan: Plan, recorder: Recorder[Logbook], timeouts: Mapping[str, float]) -> None:
        self.detector = RigDetector(plan)
        self.latest: dict[str, tuple[float, float]] = {}  # time and value of each channel's last good reading
        self.running = False  # the pumps should be on and the readings coming
        self._plan, self._recorder, self._timeouts = plan, recorder, timeouts
        self._thermometers = frozenset(plan.rig.thermometers)
        self._hottest = (-math.inf, "")
        self._stale: list[str] = []
        self._fed_s = self._disturbed_s = self._awake_s = self._looked_s = recorder.mark()
        self._indicated_s, self._slowest_s = -math.inf, plan.rig.slowest_s
        recorder.declare(Stream("steadiness", STEADINESS))

    def catch_up(self) -> Window | None:
        """Take in the samples since the last call. Returns a steady window, if one was completed."""
        now_s, found = self._recorder.mark(), None
        for time_s, values in rows_between(
            self._recorder.history(), self._plan.rig.units, self._fed_s, now_s
        ):
            found = self.take(time_s, values) or found
        self._fed_s = now_s
        self.review(now_s)
        return found

    def take(self, time_s: float, values: Mapping[str, float]) -> Window | None:
        for name, value in values.items():
            self.latest[name] = (time_s, value)
            if value > self._hottest[0] and name in self._thermometers:
                self._hottest = (value, name)
        return self.detector.add(time_s, values)

    def review(self, now_s: float) -> None:
        """Raise or clear the alarms, and record what the detector is waiting for."""
        self._check_temperature()
        self._check_flows()
        self._check_ages(now_s)
        if self.detector.slowest_s > self._slowest_s:
            self._slowest_s = self.detector.slowest_s
            self._recorder.emit("rig_slower", **self.detector.slower_event())
        if now_s >= self._looked_s + LOOK_BACK_INTERVAL_S:
            self.look_back(now_s)
        if now_s >= self._indicated_s + INDICATOR_INTERVAL_S:
            self._indicated_s = now_s
            self._recorder.add_row("steadiness", steadiness_row(self.detector.status))

    def look_back(self, now_s: float) -> None:
        """The analyser judges earlier states at an event, so give it one when its verdict would change."""
        self._looked_s, book = now_s, self._recorder.latest.analysis
        for each in book.followed:
            found, goes_on = each.look(self._plan, self._recorder.history(), now_s)
            later = book.states[each.number - 1].measurement.later
            if bool(found) != bool(later):
                verdict = "disprove" if found else "no longer disprove"
                self._recorder.emit("looked_back", text=f"Later readings {verdict} state {each.number}")
            elif not goes_on or (found and later and found.start_s > later.end_s):
                self._recorder.emit("looked_back")

    def disturb(self, time_s: float) -> None:
        self.detector.disturb(time_s)
        self._disturbed_s, self._indicated_s = time_s, -math.inf

    def log(self, data: Json) -> None:
        """Record a state. Only a steady one can show an imbalance: until then the rig itself stores heat."""
        self._recorder.emit("state_logged", **data)
        states = self._recorder.latest.analysis.states
        if not (states and data["steady"]):
            return
        self._recorder.clear_alarm("imbalance")
        for warning in (without_results(states[-1]) if self._plan.exercise else states[-1]).warnings:
            if warning.code == "heat_balance":
                self._recorder.alarm("imbalance", warning.code, f"State {len(states)}: {warning.message}")

    def _check_temperature(self) -> None:
        (hottest, name), limit = self._hottest, self._plan.rig.alarms.too_hot_C
        if hottest > limit:
            message = (
                f"Too hot: {spoken(name)} is at {hottest:.1f} °C, above {limit:g} °C. Turn the heaters down."
            )
            self._recorder.alarm("too hot", "too_hot", message)
        elif all(self.latest[n][1] < limit - COOLED_BY_K for n in self._thermometers & self.latest.keys()):
            self._recorder.clear_alarm("too hot")
        self._hottest = (-math.inf, "")

    def _check_flows(self) -> None:
        least = self._plan.rig.alarms.least_flow_l_h
        for name in FLOW_CHANNELS:
            time_s, flow = self.latest.get(name, (-math.inf, math.nan))
            if not self.running or flow > least * FLOW_RECOVERY:
                self._recorder.clear_alarm(f"no {name}")
            elif flow <= least and time_s > self._disturbed_s:
                shown = self._plan.rig.shown_flow.reading(flow)
                message = f"No {spoken(name)}: it reads {shown}. Check the pump and the valve."
                self._recorder.alarm(f"no {name}", "no_flow", message)

    def _check_ages(self, now_s: float) -> None:
        explained = self._recorder.snapshot.status.alarms  # an open thermocouple has its own alarm
        stale = [
            name
            for name, timeout in self._timeouts.items()
            if self.running
            and now_s - max(self.latest.get(name, (-math.inf,))[0], self._awake_s) > timeout
            and f"reading {name}" not in explained
        ]
        if not self.running:
            self._awake_s = now_s
        if stale != self._stale:
            self._stale = stale
            self._recorder.clear_alarm("stale")
            if stale:
                message = f"Stale reading: nothing new from {', '.join(map(spoken, stale))}."
                self._recorder.alarm("stale", "stale", message)
