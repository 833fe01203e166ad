"""The one guard before the wire: every heating command passes it, and it is the interlock on the current."""

import math
from typing import TYPE_CHECKING, Any

from daq_app.acquisition.interlocks import Sight
from daq_app.acquisition.run import Run, RunFailed
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.readings import CURRENT, InvalidReading
from daq_app.physics.fluids import ZERO_CELSIUS_K
from drivers.roles import InstrumentError, Missing, Reading

if TYPE_CHECKING:
    from drivers.adapters import SetterAdapter

FASTEST_M_S = 100.0  # assumed while HeatBench does not set the velocity
# Allowances for a tunnel's table and its gusts, for the cold resistance, and for the heat balance itself.
GUST, DRAUGHT_M_S, OVERHEAT_SLACK, CURRENT_SLACK = 2.0, 2.0, 0.05, 1.3
WIRE_LAG_S, FAN_LAG_S = 5.0, 60.0  # for this long, a current may still belong to the setting before
READINGS_TO_TRIP = 2  # one alone may be a glitch of the meter
CLEAR_STEP, FOLLOWED_SHARE, STEPS_TO_TRIP = 0.04, 0.1, 2
ROUNDING_STEPS = 200
GIVE_UP_S = 120.0  # without a sight of the current
OVERLOAD_REST_S = 5.0  # a meter that only the heated wire overloads sees again at once
STANDBY_RETRY_S = 2.0
ALARM = "interlock current"
PAUSED = "The run was paused."
CAUSES = (
    "Check that the CTA is on REMOTE and that the right probe is mounted. In the bench file, check the "
    "bridge ratio or scale and the current's signal. Then measure the wire's cold resistance."
)


def heating_current(probe: Probe, wire_ohm: float, air_K: float, velocity_m_s: float) -> float:
    """Roughly what holds the wire at this resistance: Kramers' law at film temperature, and the prongs."""
    wire_K = probe.temperature_at(wire_ohm / probe.cold_resistance(air_K), air_K)
    rise_K = min(max(wire_K - air_K, 0.0), probe.max_temperature_K)
    film = (air_K + rise_K / 2) / 293
    reynolds = velocity_m_s * probe.diameter_m / (1.5e-5 * film**1.75)
    convection_W_K = math.pi * probe.length_m * 0.026 * film**0.8 * (0.39 + 0.51 * math.sqrt(reynolds))
    b = math.sqrt(convection_W_K * probe.length_m / (math.pi * probe.conductivity_W_mK)) / probe.diameter_m
    return math.sqrt(convection_W_K / (1 - math.tanh(b) / b) * rise_K / wire_ohm)


class _Lingering:
    """A setting that takes time to fall."""

    def __init__(self, lag_s: float, value: float) -> None:
        self.value, self._lag_s = value, lag_s
        self._earlier: list[tuple[float, float]] = []  # values, and until when they count

    def change(self, value: float, now_s: float) -> None:
        still = [(earlier, until_s) for earlier, until_s in self._earlier if until_s > now_s]
        self._earlier, self.value = [*still, (self.value, now_s + self._lag_s)], value

    def highest(self, now_s: float) -> float:
        return max([self.value, *(earlier for earlier, until_s in self._earlier if until_s > now_s)])


class WireGuard:
    """Resistances include the leads. The probe file sets the ceiling, and readings can only lower it."""

    def __init__(self, run: Run[Any], setter: "SetterAdapter", probe: Probe) -> None:
        self._run, self._setter, self._probe = run, setter, probe
        self._ceiling_ohm = hottest_ohm(probe)
        self._air_K = probe.t0_K
        self._held = _Lingering(WIRE_LAG_S, 0.0)
        self._flow: _Lingering | None = None
        self._watching = self._is_off = False
        self._readings_over = self._steps_ignored = 0
        self._last_point: tuple[float, float, float] | None = None  # velocity, ohms, amperes
        self.tripped = ""  # why the interlock has put the wire in standby, until it is heated again
        self.tripped_by: Missing | None = None  # the meter's fault, if that was why
        self._rested_s = -math.inf
        run.validators[CURRENT] = self.validate_current
        meter = run.station_of(CURRENT)
        self._sight = Sight(run.clock, (meter and meter.interval_s) or 0.0)
        if meter and meter.interval_s:  # a typed current is watched by whoever types it
            run.repeat(self._look)

    def measured(self, probe: Probe, air_K: float) -> None:
        """The probe with the cold resistance that was found in this air."""
        self._probe, self._air_K = probe, air_K
        self._ceiling_ohm = min(self._ceiling_ohm, hottest_ohm(probe))

    def check(self, total_ohm: float) -> None:
        if not total_ohm <= self._ceiling_ohm:
            raise RunFailed(
                f"The wire is not heated to {total_ohm:.4g} Ω: above {self._ceiling_ohm:.4g} Ω, "
                f"{self._probe.name} may pass its limit of "
                f"{self._probe.max_temperature_K - ZERO_CELSIUS_K:.0f} °C. Check the air thermometer. If "
                "the cold resistance has changed, put it into the probe file. Or lower the overheat ratio."
            )

    def await_sight(self) -> None:
        """Before heating: until the meter reads again."""
        run, start_s = self._run, self._run.clock.now()
        while (why := self._sight.blindness) or run.clock.now() < self._rested_s:
            if run.clock.now() - start_s > GIVE_UP_S:
                raise RunFailed(
                    f"The wire's current could not be read for {GIVE_UP_S:g} s, so the run gave up. {why} "
                    "Test the meter with `heatbench bench check`, and resume the session."
                )
            if why:
                self._alarm(why)
            run.sleep(0.1)
        run.recorder.clear_alarm(ALARM)

    def hold(self, bridge_ratio: float, wanted_ohm: float) -> float:
        """Heat the wire, within `Run.commanding`. Returns the resistance that is held."""
        self.check(wanted_ohm)
        cold_ohm = self._probe.cold_resistance(self._air_K) + self._probe.lead_resistance_ohm
        if self._setter.current_fed:  # its loop overshoots if air that reads warm makes the wire seem cool
            bridge_ratio = max(bridge_ratio, wanted_ohm / cold_ohm)
        else:  # a CTA that takes the ratio applies it to its own cold reading, whatever the thermometer says
            self.check(bridge_ratio * cold_ohm)
        share = self._share_that_rounds_safely(bridge_ratio, wanted_ohm)
        self._held.change(wanted_ohm, self._run.clock.now())
        if why := self._reason_for_standby():  # it has come up since a first try
            raise InvalidReading(why)
        self.tripped, self.tripped_by, self._is_off = "", None, False
        self._watching |= not self._setter.driver.by_hand  # it may obey, and not answer
        held_ohm = self._setter.hold(share * bridge_ratio, share * wanted_ohm)
        self.check(held_ohm)  # a driver that cannot say beforehand how it rounds
        self._held.value, self._watching = max(held_ohm, wanted_ohm), True
        return held_ohm

    def standby(self) -> None:
        if not self._is_off:
            self._setter.make_safe()
        self._watching, self._is_off = False, True

    def expect_velocity(self, velocity_m_s: float) -> None:
        self._flow = self._flow or _Lingering(FAN_LAG_S, velocity_m_s)
        self._flow.change(velocity_m_s, self._run.clock.now())

    def most_current_A(self) -> float:
        now_s, probe = self._run.clock.now(), self._probe
        velocity_m_s = GUST * self._flow.highest(now_s) + DRAUGHT_M_S if self._flow else FASTEST_M_S
        wire_ohm = self._held.highest(now_s) - probe.lead_resistance_ohm + OVERHEAT_SLACK * probe.r0_ohm
        return CURRENT_SLACK * heating_current(probe, wire_ohm, self._air_K, velocity_m_s)

    def validate_current(self, current_A: Reading, age_s: float = 0.0) -> Reading:
        """On the meter's thread. Ending the run puts the setter in standby, and nothing heats again."""
        self._sight.note(current_A, age_s)
        if isinstance(current_A, Missing) or not self._watching or math.isnan(current_A):
            return current_A
        if abs(current_A) <= (most_A := self.most_current_A()):
            self._readings_over = 0
            return current_A
        finding = (
            f"{1e3 * abs(current_A):.4g} mA is more than {self._probe.name} can draw at this setting "
            f"({1e3 * most_A:.3g} mA at the most)."
        )
        self._readings_over += 1
        if self._readings_over >= READINGS_TO_TRIP:
            self._run.fail(RunFailed(f"{finding} The wire may have been overheated. {CAUSES}"))
        return Missing("implausible", finding)

    def check_response(self, velocity_m_s: float, held_ohm: float, current_A: float) -> None:
        """A settled point. Dials that hold the wire at a plausible current show by ignoring each step."""
        last, self._last_point = self._last_point, (velocity_m_s, held_ohm, abs(current_A))
        if not last or last[0] != velocity_m_s:
            return
        before_A, after_A = (
            heating_current(self._probe, ohms - self._probe.lead_resistance_ohm, self._air_K, velocity_m_s)
            for ohms in (last[1], held_ohm)
        )
        if not before_A or abs(due := after_A / before_A - 1) < CLEAR_STEP:
            return
        ignored = (abs(current_A) / last[2] - 1) / due < FOLLOWED_SHARE
        self._steps_ignored = self._steps_ignored + 1 if ignored else 0
        if self._steps_ignored == STEPS_TO_TRIP:
            raise RunFailed(
                "The current does not follow what is set, so the last points are false and the wire may "
                f"have been overheated. {CAUSES}"
            )

    def _look(self) -> float:
        """A task of the clock, so that standby does not wait for whatever the procedure waits for."""
        if self._watching and (why := self._reason_for_standby()):
            self.tripped, self.tripped_by, blindness = why, self._sight.fault, self._sight.blindness
            if self._sight.is_overloaded:
                self._rested_s = self._run.clock.now() + OVERLOAD_REST_S
            try:
                with self._setter.priority(), self._run.commanding(self._setter):
                    self.standby()
            except InstrumentError:  # the procedure tries too, and ends the run if it cannot
                return STANDBY_RETRY_S
            if blindness:
                self._alarm(blindness)
        return self._sight.look()

    def _reason_for_standby(self) -> str:
        if why := self._sight.blindness:
            return f"The wire's current could not be read. {why}"
        return PAUSED if self._run.paused else ""

    def _alarm(self, why: str) -> None:
        message = f"Interlock: the wire stays in standby until its current can be read. {why}"
        self._run.recorder.alarm(ALARM, "interlock", message)

    def _share_that_rounds_safely(self, bridge_ratio: float, wanted_ohm: float) -> float:
        """1, or a little less where the setter's nearest step lies above the ceiling."""
        for step in range(ROUNDING_STEPS):
            share = 1 - step / ROUNDING_STEPS * (1 - 1 / bridge_ratio)
            if self._setter.resistance_for(share * bridge_ratio, share * wanted_ohm) <= self._ceiling_ohm:
                return share
        raise RunFailed(f"The CTA has no step between the cold wire and {self._ceiling_ohm:.4g} Ω.")


def hottest_ohm(probe: Probe) -> float:
    """With the leads."""
    return probe.cold_resistance(probe.max_temperature_K) + probe.lead_resistance_ohm
