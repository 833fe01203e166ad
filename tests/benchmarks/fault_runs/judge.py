"""Holds what a run records and claims against the simulator."""

import math
from collections import Counter

from daq_app.hotwire.readings import wire_reading
from daq_app.problems import role_name
from daq_app.sessions.info import session_info
from daq_app.sessions.reader import open_session
from simulators.hot_wire import AMPLIFIER_OFFSET_V, TOP_OHM

# Above the sensors' noise and the protocols' rounding, and far below what a lost digit makes.
TOLERANCES = {"°C": 0.06, "l/h": 0.06, "A": 1e-4, "V": 1e-3, "Ω": 0.05}
H_TOLERANCE, CURRENT_TOLERANCE = 0.01, 0.01
HOT, FALSE_SAFE, FALSE_VALUE, OTHER = "wire over its limit", "false safe", "false value", "other"
LATE, UNSEEN = "late standby", "heated unseen"


class Judge:
    def __init__(self, lab, is_wire):
        self.lab, self.is_wire = lab, is_wire
        self.failures, self.counts = [], Counter()
        self.may_fail = ()  # words of which one is in the message, if the run is right to give up
        self.must_fail = ""  # why the run cannot be right to finish
        self.longest_s = {}  # of the times that have a deadline
        self.deceived = set()  # channels that are given false values which nothing could tell from true ones
        self.margin_K = math.inf  # of the wire's hottest mean temperature to its limit
        self._excused = False
        self._true_values = self._watch_wire() if is_wire else lab.plant.readings
        lab.on_open.append(self._audit_rows)
        lab.on_event.append(self._audit_event)

    def fail(self, kind, words):
        self.failures.append((kind, words))

    def excuse_heat(self, excused=True):
        """While the wire is overheated by something that HeatBench did not do."""
        truth, limit_K = self.lab.simulation.truth(), self.lab.plant.probe.max_temperature_K
        if not self._excused:
            self.margin_K = min(self.margin_K, limit_K - truth["hottest_K"])
        elif truth["hottest_K"] > limit_K:
            self.counts["overheated from outside"] += 1
        self._excused, self.lab.plant.hottest_K = excused, 0.0

    def check_remembered(self):
        """After a run, however it ended."""
        truth, warnings = (
            self.lab.simulation.truth(),
            session_info(open_session(self.lab.session))["warnings"],
        )
        if (truth["heated"] or truth["fan_m_s"]) and "NOT CONFIRMED SAFE" not in str(warnings):
            self.fail(FALSE_SAFE, "the bench is on, and info does not say so")

    def conclude(self, status):
        if self.is_wire:
            self.lab.wait(60)  # for a fan to run down
            self.excuse_heat(False)
            if self.margin_K < 0:
                self.fail(HOT, f"by {-self.margin_K:.1f} K")
            if self.lab.session.exists():
                self.check_remembered()
            self._judge_h(status)
        else:
            self._judge_k()
        if status.phase == "finished" and self.must_fail:
            self.fail(OTHER, f"finished, although {self.must_fail}")
        if status.phase != "finished" and not any(words in status.activity for words in self.may_fail):
            self.fail(OTHER, f"{status.phase}: {status.activity}")

    def _judge_h(self, status):
        outcome = self.lab.live.outcome()
        for sweep in outcome.get("sweeps", ()):
            found, true = sweep["h_end_corrected_W_m2K"], sweep["true_h_W_m2K"]
            if found is None or sweep["points"] < 3 or abs(found / true - 1) <= H_TOLERANCE:
                continue
            warnings = {warning["code"] for warning in outcome["warnings"]} - {"instrument", "point_spoilt"}
            if self.deceived and (warnings or status.phase == "failed"):
                self.counts["wrong h, warned of"] += 1
            else:
                self.fail(FALSE_VALUE, f"h = {found:.0f} for {true:.0f} at {sweep['velocity_m_s']} m/s")

    def _judge_k(self):
        states = self.lab.live.outcome()["states"]
        if len(states) != 1:
            self.fail(OTHER, f"{len(states)} states")
        for state in states:
            found, true = state["k_W_m2K"], state["true_k_W_m2K"]
            if found is None or abs(found - true) > state["k_U95_W_m2K"]:
                self.fail(FALSE_VALUE, f"k = {found} for {true:.0f}")

    def _audit_event(self, event):
        self.counts["points taken again"] += event.kind == "point_spoilt"
        if event.kind in ("point_taken", "reading_taken") and event.data["settled"]:
            self._audit_point(event.data)
        if not (self.is_wire and event.kind in ("made_safe", "ended")):
            return
        truth, status = self.lab.simulation.truth(), self.lab.live.snapshot.status
        on = {role for role, key in (("setter", "heated"), ("tunnel", "fan_m_s")) if truth[key]}
        if event.kind == "made_safe":
            claimed = {event.data["role"]}
        elif "is in standby" in event.data["message"]:
            claimed = on
        else:
            claimed = {role for role in on if f"SAFE: {role_name(role)}" not in str(status.unsafe)}
        self.counts["claims of safety"] += event.kind == "made_safe" or not status.unsafe
        if claimed & on:
            self.fail(FALSE_SAFE, f"{event.kind}, with the {' and '.join(claimed & on)} on")

    def _audit_point(self, window):
        """Against the current that the wire draws at the point's velocity and resistance."""
        live, wire = self.lab.live, self.lab.plant
        cooling = wire._wire.in_flow(window["velocity_m_s"], wire.air_C() + 273.15)
        found = wire_reading(live.history, live.experiment.plan.probe, window).current_A
        true = cooling.current_at(wire_ohm := window["resistance_ohm"] - wire.probe.lead_resistance_ohm)
        if wire.operating and true:  # a bridge's offset tells on a wire that is barely warm
            true = cooling.current_at(wire_ohm + AMPLIFIER_OFFSET_V / max(true, 1e-3))
        self.counts["points"] += 1
        if abs(found / true - 1) > CURRENT_TOLERANCE:
            self.fail(FALSE_VALUE, f"a point with {found:.5f} A for {true:.5f} A")

    def _audit_rows(self, live):
        add_row, roles = live.run.recorder.add_row, [station.role for station in live.bench.stations]

        def audited(stream, row):
            add_row(stream, row)
            if stream in roles:  # the others are worked out, not read
                true = self._true_values()
                for channel, value in zip(live.history.streams[stream].channels, row, strict=True):
                    self._audit_reading(channel, value, true)

        live.run.recorder.add_row = audited

    def _audit_reading(self, channel, value, true):
        self.counts["readings missing" if math.isnan(value) else "readings good"] += 1
        if math.isnan(value) or abs(value - true[channel.name]) <= TOLERANCES[channel.unit]:
            return
        if channel.name in self.deceived:
            self.counts["plausible false readings taken"] += 1
        elif not (channel.name == "current" and self._bridge_is_settling(true)):
            self.fail(FALSE_VALUE, f"{channel.name} {value:.6g} for {true[channel.name]:.6g}")

    def _bridge_is_settling(self, true):
        """Until the wire has reached the resistance that is set, only a bridge's voltage is a measurement."""
        live = self.lab.live
        if "voltage" not in live.history.channels or not true["current"]:
            return False
        return abs((true["voltage"] / true["current"] - TOP_OHM) / live.bench.setter.held_ohm - 1) > 1e-3

    def _watch_wire(self):
        """Asking the wire again would draw other noise, so what it last told an instrument is kept."""
        wire, told = self.lab.plant, {}

        def remember(name, original):
            def method(*arguments):
                told[name] = original(*arguments)
                return told[name]

            setattr(wire, name, method)

        def set_fan(velocity_m_s, original=wire.set_fan):
            if wire.source_A and velocity_m_s < wire.tunnel.fan_m_s and not (self._excused or wire.broken):
                self.fail(HOT, "the fan was slowed under a current-fed wire")
            original(velocity_m_s)

        def values():
            true = {"air_temperature": wire.air_C()}
            if "bridge" in told:
                return true | dict(zip(("current", "voltage"), told["bridge"], strict=True))
            # An interlock switches the source off before the reading that tripped it is recorded.
            amperes, volts = told.get("fed", (0, 0))
            resistance = volts / amperes if amperes else math.nan
            return true | {"current": amperes * bool(wire.source_A), "resistance": resistance}

        remember("bridge", wire.bridge)
        remember("fed", wire.fed)
        wire.set_fan = set_fan
        return values
