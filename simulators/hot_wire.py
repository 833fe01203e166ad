"""A probe in the tunnel, heated by a bridge or by a current source. It burns out when overdriven."""

import math
import random
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from simulators.tunnel import TABLE_ERROR_PERCENT, Tunnel
from simulators.wire import Cooling, Probe, Vector, Wire
from simulators.wire_profile import LAWS

BURNS_ABOVE_LIMIT_K = 400.0  # at the wire's hottest point, over the probe's stated limit
AMPLIFIER_OFFSET_V = 8e-6
CURRENT_NOISE, PITOT_NOISE_PA = 5e-5, 0.01
SETTLING = ((0.96, 0.15), (0.04, 0.9))  # share and seconds: the amplifier, then the prongs warming up
READING_DELAY_S = 15.0  # an operator reads a display once it has come to rest
LONGEST_STEP_S, MOST_STEPS = 0.05, 100
TOP_OHM, SHUNT_OHM = 20.0, 1.0
IDLE_V, FULL_V = 0.04, 6.0  # at the top of a bridge that a fixed resistor keeps from balancing
# What multiplies a bridge's current: a drop on the wire, or a short circuit that overloads any meter.
SURGES = {"trebled_current": 3.0, "short_circuit": 100.0, "mend": 1.0}
# Each knob's highest value; all start at 0. With a spread of 1, the wire's constants are drawn from the
# probe file's standard uncertainties. The cooling law is an index into LAWS.
WIRE_KNOBS = {"constants_spread": 3.0, "cooling_law": len(LAWS) - 1.0}


class HotWire:
    """Resistances at its terminals include the leads."""

    def __init__(self, probe: Mapping[str, Any], now: Callable[[], float], seed: int = 0) -> None:
        self.now, self._fan_error_percent = now, 0.0
        self.mount(probe, seed)

    def mount(self, probe: Mapping[str, Any], seed: int) -> None:
        """A whole, cold wire in still air."""
        self._on_file, self._seed = probe, seed
        self._knobs = dict.fromkeys(WIRE_KNOBS, 0.0)
        self._make_wire()
        self.tunnel = Tunnel(self.now, seed)
        self.tunnel.turn("fan_error_percent", self._fan_error_percent)
        self.random = random.Random(seed)
        self.broken = self.burnt = self.operating = False
        self.set_ohm = self.source_A = self.hottest_K = 0.0
        self.surge = 1.0
        self.resistor_ohm = 0.0  # of one that has taken the wire's place
        self._excess_K = self._limit_V = self._was_ohm = 0.0
        self._time_s = self._since_s = self.now()

    def use_fan_table(self) -> None:
        """From now on, and with any probe, the fan gives a few per cent less than it is told."""
        self._fan_error_percent = TABLE_ERROR_PERCENT
        self.tunnel.turn("fan_error_percent", TABLE_ERROR_PERCENT)

    def pitot_Pa(self) -> float:
        return self.random.gauss(self.tunnel.pitot_Pa(self.now()), PITOT_NOISE_PA)

    def air_C(self) -> float:
        return self.tunnel.air_K(self.now()) - 273.15

    def cold_ohm(self) -> float:
        wire_ohm = self.resistor_ohm or self.probe.cold_ohm(self.tunnel.air_K(self.now()))
        return wire_ohm + self.probe.lead_resistance_ohm

    def set_fan(self, velocity_m_s: float) -> None:
        self._catch_up()
        self.tunnel.set_fan(velocity_m_s)

    def set_bridge(self, resistance_ohm: float, operating: bool) -> None:
        now_s = self.now()
        self._was_ohm = self._bridge_ohm(now_s) if self.operating else self.cold_ohm()
        self.set_ohm, self.operating, self._since_s = resistance_ohm, operating, now_s
        if operating and not self.resistor_ohm:
            self._hold(resistance_ohm, self._cooling(now_s))

    def bridge(self, ahead_s: float = 0.0) -> tuple[float, float]:
        """The current through the wire and the voltage at the top of the bridge."""
        time_s = self.now() + ahead_s
        if not self.operating or self.broken:
            return 0.0, 0.0
        if self.resistor_ohm:
            top_V = FULL_V if self.set_ohm > self.cold_ohm() else IDLE_V
            return top_V / (TOP_OHM + self.cold_ohm()), top_V
        held_ohm, cooling = self._bridge_ohm(time_s), self._cooling(time_s)
        if current_A := self._hold(held_ohm, cooling):
            held_ohm += AMPLIFIER_OFFSET_V / max(current_A, 1e-3)
            current_A = self._hold(held_ohm, cooling) * self.random.gauss(1, CURRENT_NOISE) * self.surge
        return current_A, current_A * (TOP_OHM + held_ohm)

    def bridge_samples(self, times_s: Vector) -> tuple[Vector, Vector]:
        """`bridge` without noise for a digitiser, over a span in which only the velocity changes quickly."""
        if not self.operating or self.broken or self.resistor_ohm:
            steady_A, top_V = self.bridge()
            return np.full(len(times_s), steady_A), np.full(len(times_s), top_V)
        velocities, ends_s = self.tunnel.velocities(times_s), times_s[[0, -1]]
        grid, even = np.linspace(velocities.min(), velocities.max(), 33), np.ones(33)
        ohms, currents = [], []
        for time_s in ends_s.tolist():
            ohms.append(self._bridge_ohm(time_s))
            ohms[-1] += AMPLIFIER_OFFSET_V / max(self._hold(ohms[-1], self._cooling(time_s)), 1e-3)
            wire_ohm, air_K = ohms[-1] - self.probe.lead_resistance_ohm, self.tunnel.air_K(time_s)
            currents.append(
                np.interp(velocities, grid, self._wire.currents(wire_ohm * even, grid, air_K * even))
            )
        share = np.linspace(0, 1, len(times_s))
        current_A = self.surge * (currents[0] + share * (currents[1] - currents[0]))
        return current_A, current_A * (TOP_OHM + ohms[0] + share * (ohms[1] - ohms[0]))

    def feed(self, current_A: float, limit_V: float) -> None:
        self._catch_up()
        self.source_A, self._limit_V = current_A, limit_V

    def fed(self) -> tuple[float, float]:
        """The current that the source really drives, and the voltage across the probe."""
        self._catch_up()
        if self.broken:
            return 0.0, math.copysign(self._limit_V, self.source_A) if self.source_A else 0.0
        total_ohm = self._fed_ohm()
        current_A = math.copysign(min(abs(self.source_A), self._limit_V / total_ohm), self.source_A)
        return current_A, current_A * total_ohm

    def knobs(self) -> dict[str, float]:
        return self.tunnel.knobs | self._knobs

    def turn(self, knob: str, value: float) -> None:
        self._catch_up()
        if knob in WIRE_KNOBS and not math.isnan(value):
            self._knobs[knob] = min(max(value, 0.0), WIRE_KNOBS[knob])
            self._make_wire()
        else:
            self.tunnel.turn(knob, value)

    def obey(self, topic: str, values: Mapping[str, float]) -> None:
        """Do as an operator who is given this instruction."""
        if topic == "velocity":
            self.set_fan(values["velocity_m_s"])
        elif topic == "resistor":
            self.resistor_ohm = values["resistance_ohm"]
        elif topic in ("overheat", "operate", "standby"):
            self.set_bridge(values.get("resistance_ohm", self.set_ohm), topic != "standby")

    def answer(self, topic: str) -> float:
        """What an operator reads off a display: ohms, milliamperes, volts, Pa or °C."""
        readers = {
            "cold_resistance": lambda: round(self.cold_ohm(), 4),
            "current": lambda: round(1e3 * self.bridge(READING_DELAY_S)[0], 3),
            "resistor_voltage": lambda: round((self.bridge()[0] + self.fed()[0]) * self.resistor_ohm, 3),
            "pitot": lambda: round(self.tunnel.pitot_Pa(self.now() + READING_DELAY_S), 2),
            "air_temperature": lambda: round(self.air_C(), 1),
        }
        return readers[topic]()

    def truth(
        self, velocity_m_s: float | None = None, resistance_ohm: float | None = None
    ) -> dict[str, float]:
        """The coefficient at a velocity and resistance, by default the present ones, and the wire's fate."""
        self._catch_up()
        now_s = self.now()
        velocity = (
            self.tunnel.mean_velocity(now_s) if velocity_m_s is None else self.tunnel.delivered(velocity_m_s)
        )
        if resistance_ohm is None:
            resistance_ohm = self._bridge_ohm(now_s) if self.operating else self._fed_ohm()
        cooling = self._wire.in_flow(velocity, self.tunnel.air_K(now_s))
        excess_K = cooling.excess_at(resistance_ohm - self.probe.lead_resistance_ohm)
        return {
            "h_W_m2K": cooling.h_W_m2K(excess_K),
            "h_cold_W_m2K": cooling.h_W_m2K(0.0),
            "wire_C": self.air_C() + cooling.mean_K(excess_K),
            "velocity_m_s": velocity,
            "air_C": self.air_C(),
            "fan_m_s": self.tunnel.fan_m_s,
            "heated": self.operating or bool(self.source_A),
            "burnt": self.burnt,
            "hottest_K": self.hottest_K,
        }

    def _make_wire(self) -> None:
        self.probe = Probe.of(self._on_file)
        if spread := self._knobs["constants_spread"]:
            dice = random.Random(f"constants {self._seed}")
            self.probe = self.probe.drawn(self._on_file.get("uncertainty", {}), spread, dice)
        self._wire = Wire(self.probe, LAWS[round(self._knobs["cooling_law"])])

    def _cooling(self, time_s: float) -> Cooling:
        return self._wire.in_flow(self.tunnel.velocity(time_s), self.tunnel.air_K(time_s))

    def _bridge_ohm(self, time_s: float) -> float:
        left = sum(share * math.exp((self._since_s - time_s) / lag_s) for share, lag_s in SETTLING)
        return self.set_ohm + (self._was_ohm - self.set_ohm) * left

    def _hold(self, total_ohm: float, cooling: Cooling) -> float:
        wire_ohm = total_ohm - self.probe.lead_resistance_ohm
        self._suffer(cooling.excess_at(wire_ohm), cooling)
        return 0.0 if self.broken else cooling.current_at(wire_ohm)

    def _suffer(self, excess_K: float, cooling: Cooling) -> None:
        if not self.broken:
            self.hottest_K = max(self.hottest_K, cooling.air_K + cooling.mean_K(excess_K))
            limit_K = self.probe.max_temperature_K + BURNS_ABOVE_LIMIT_K
            self.broken = self.burnt = cooling.air_K + cooling.peak_K(excess_K) > limit_K

    def _fed_ohm(self) -> float:
        wire_K = self.tunnel.air_K(self._time_s) + self._excess_K
        return (self.resistor_ohm or self.probe.cold_ohm(wire_K)) + self.probe.lead_resistance_ohm

    def _catch_up(self) -> None:
        """Step the current-fed wire to the present."""
        span_s = self.now() - self._time_s
        steps = min(math.ceil(span_s / LONGEST_STEP_S), MOST_STEPS if self.source_A else 1)
        for _ in range(steps):
            wire_K = self.tunnel.air_K(self._time_s) + self._excess_K
            self._time_s += span_s / steps
            cooling = self._cooling(self._time_s)
            current_A = 0.0 if self.broken or self.resistor_ohm else abs(self.source_A)
            self._excess_K = cooling.after(wire_K - cooling.air_K, span_s / steps, current_A, self._limit_V)
            self._suffer(self._excess_K, cooling)
