"""The steps that every procedure on the hot-wire bench is made of."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from daq_app.acquisition.air_screen import JUMP_K, ROOM_C, ROOM_WITHIN_K, STEP_K
from daq_app.acquisition.run import Run, RunFailed
from daq_app.hotwire.calibration.file import Conditions
from daq_app.hotwire.guard import PAUSED, WireGuard
from daq_app.hotwire.probes.library import note_measured
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.readings import AIR, AIR_SPAN_S, CURRENT, InvalidReading, air_temperature
from daq_app.hotwire.settling_rules import (
    FAN_DEAD_TIME_S,
    SHORTEST_WINDOW_S,
    TIMEOUT_S,
    Criterion,
    SettlingRule,
    Step,
)
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.physics.settling import FEWEST_SAMPLES
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError, LabWarning
from drivers.roles import InstrumentError, WireBroken

if TYPE_CHECKING:
    from daq_app.bench.bench import Bench

FAN_RUN_DOWN_S, LONGEST_RAMP_S = 6.0, 60.0
TRIAL_ABOVE, TRIAL_OVERHEAT, TRIAL_S = 1.3, 1.2, 1.0
ATTEMPTS = 5
NO_CURRENT_A, NO_CURRENT_S = 1e-4, 4.0
WRONG_PROBE = 0.25  # relative difference between the measured cold resistance and the probe's
COLD_TOLERANCE = 1 + WRONG_PROBE


class WireBench:
    """`on_pause` takes the place of sitting a pause out, for a procedure that has things to do in one."""

    def __init__(
        self,
        run: Run[Any],
        bench: "Bench",
        probe: Probe,
        settling: SettlingRule,
        on_pause: Callable[[], None] | None = None,
    ) -> None:
        assert bench.setter and bench.tunnel, "a CTA bench file has both"
        self.run, self.bench, self.setter, self.tunnel = run, bench, bench.setter, bench.tunnel
        self.guard = WireGuard(run, bench.setter, probe)
        self._settling, self._on_pause = settling, on_pause
        self._on_file = probe
        self.probe = probe  # with the measured R0, once there is one
        self.velocity_m_s: float | None = None
        self.held_ohm: float | None = None  # leads included; None in standby
        self.paused_s = 0.0  # in all
        self._fixed_ohm: float | None = None  # of a wire that keeps one resistance whatever the air does
        self._first_air_K = np.nan  # NaN again once a drift from it has been warned of
        self._on_trial = not bench.setter.reads_back  # until it has first heated the wire
        self._fan_changed = False  # since the last reading
        self._heated = True  # not known until it has been put in standby

    def prepare(self, overheats: tuple[float, ...], measure_cold: bool = True) -> None:
        """Read the air and the cold wire, and check the overheat ratios again with what was found."""
        self.run.announce("Reading the air temperature and the cold resistance")
        self.standby()
        self._await_air_temperature()
        total_ohm = self.run.command(self.setter, self.setter.cold_resistance) if measure_cold else None
        event = self.run.recorder.emit("cold_resistance", total_ohm=total_ohm)
        air_K = air_temperature(self.run.recorder.history(), self.probe, event.time_s)
        on_file = self.probe
        if total_ohm is not None:
            self.probe = on_file.with_cold_reading(total_ohm, air_K)
        excess = self.probe.r0_ohm / on_file.r0_ohm
        if not 1 - WRONG_PROBE <= excess <= COLD_TOLERANCE:
            expected = on_file.cold_resistance(air_K) + on_file.lead_resistance_ohm
            raise RunFailed(
                f"The cold resistance is {total_ohm:.4g} Ω, but {on_file.name} should have {expected:.4g} Ω. "
                "Check which probe is mounted, its connections, and lead_resistance_ohm in the probe file."
            )
        if total_ohm is not None and self.run.station_of(AIR):
            _check_air_against_wire(on_file, total_ohm, air_K)
        self.guard.measured(self.probe, air_K)
        self._first_air_K = air_K
        if total_ohm is not None and not self.bench.simulation and self.run.station_of(AIR):
            note_measured(self.run.recorder, on_file, total_ohm, air_K)
        self.check_overheat(max(overheats), air_K)

    def check_overheat(self, overheat: float, air_K: float | None = None) -> None:
        """Raises RunFailed unless the wire may take it, with the air and the cold resistance as measured."""
        air_K, excess = air_K or self.air_K, self.probe.r0_ohm / self._on_file.r0_ohm
        try:  # an excess may lie in the leads, and would then go into the wire's temperature
            self._on_file.check_overheats((1 + (overheat - 1) * max(excess, 1.0),), air_K)
        except InputError as error:
            raise RunFailed(f"With the air and the cold resistance as measured: {error}") from error
        self.guard.check(overheat * self.probe.cold_resistance(air_K) + self.probe.lead_resistance_ohm)

    def prepare_at(self, overheat: float, calibrated: Conditions | None) -> None:
        """Keep the wire at a calibration's resistance, or its wire temperature, or `overheat` in this air."""
        self.prepare((overheat,))
        if calibrated and calibrated.resistance_ohm:
            self._fixed_ohm = calibrated.resistance_ohm - self.probe.lead_resistance_ohm
        elif calibrated and calibrated.wire_C is not None:
            self._fixed_ohm = self.probe.cold_resistance(calibrated.wire_C + ZERO_CELSIUS_K)
        else:
            self._fixed_ohm = overheat * self.probe.cold_resistance(self.air_K)
        try:
            self.probe.check_overheats(
                (self._fixed_ohm / self.probe.cold_resistance(self.air_K),), self.air_K
            )
        except InputError as error:
            raise RunFailed(f"The wire cannot be run as it was calibrated. {error}") from error

    @property
    def air_K(self) -> float:
        return air_temperature(self.run.recorder.history(), self.probe, self.run.recorder.mark())

    def standby(self) -> None:
        self.held_ohm = None
        if self._heated:
            self.run.command(self.setter, self.guard.standby)
            self._heated = False

    def rest(self) -> None:
        """Wire off, then fan off."""
        self.standby()
        if self.velocity_m_s is not None:
            self.run.command(self.tunnel, self.tunnel.make_safe)
            self.velocity_m_s = None

    def set_velocity(self, velocity_m_s: float | None) -> None:
        """None leaves the tunnel alone."""
        if velocity_m_s is None or velocity_m_s == self.velocity_m_s:
            return
        may_slow = self.velocity_m_s is None or velocity_m_s < self.velocity_m_s
        if self.setter.current_fed and self._heated:  # for a faster fan too: a fault there may stop it
            self.run.command(self.setter, self.setter.prepare_for_slower_air)
            self.standby()
        self.guard.expect_velocity(velocity_m_s)
        self.run.command(self.tunnel, lambda: self.tunnel.set_velocity(velocity_m_s))
        self.run.recorder.emit("velocity_set", velocity_m_s=velocity_m_s)
        self.velocity_m_s, self._fan_changed = velocity_m_s, True
        if self.setter.current_fed and may_slow:  # it stays off while the air slows: its cable might fail
            self.run.sleep(FAN_RUN_DOWN_S)
            self._await_drive()
        elif self._settling.waits_for_drive:
            self._await_drive()

    def hold(self, overheat: float) -> float:
        """Heat the wire. Returns the resistance that is held, leads included."""
        if self._fixed_ohm:
            if (
                self.held_ohm and not self.guard.tripped
            ):  # a bridge that is set by hand is not asked for again
                return self.held_ohm
            overheat = self._fixed_ohm / self.probe.cold_resistance(self.air_K)
        if self._on_trial and overheat > TRIAL_ABOVE and not self._is_typed(CURRENT):
            self._heat(TRIAL_OVERHEAT)  # dials that hold the wire hot stand out only against a low setting
            self.run.sleep(TRIAL_S)
        self._on_trial = False
        return self._heat(overheat)

    def _heat(self, overheat: float) -> float:
        self.guard.await_sight()
        cold_ohm, lead_ohm = self.probe.cold_resistance(self.air_K), self.probe.lead_resistance_ohm
        wanted_ohm = overheat * cold_ohm + lead_ohm
        bridge_ratio = wanted_ohm / (cold_ohm + lead_ohm)
        self._heated = True
        self.held_ohm = self.run.command(self.setter, lambda: self.guard.hold(bridge_ratio, wanted_ohm))
        self.run.recorder.emit("overheat_set", overheat=overheat, resistance_ohm=self.held_ohm)
        return self.held_ohm

    def take(self, velocity_m_s: float | None, overheat: float) -> Json:
        """Set both and wait for a settled current, again if a fault or a pause makes it invalid.

        Returns the window for `wire_reading`, and whether it `settled`.
        """
        faults: list[str] = []
        while True:
            self.wait_while_paused()
            self.set_velocity(velocity_m_s)
            try:
                total_ohm = self.hold(overheat)
                window = self._read_by_hand() if self._is_typed(CURRENT) else self._await_settling()
                self.verify(window)
            except InvalidReading as invalid:
                self.run.recorder.emit("point_spoilt", reason=str(invalid))
                faults += [str(invalid)] * (not self.run.paused)
                if len(faults) == ATTEMPTS:
                    cause = max(reversed(faults), key=faults.count)  # the last may be only a passing fault
                    raise RunFailed(
                        f"The point at N = {overheat:g} failed {ATTEMPTS} times: {cause}"
                    ) from invalid
            else:
                self._fan_changed = False
                self._check_air_drift(window["end_s"])
                if window["settled"] and velocity_m_s is not None:
                    self.guard.check_response(velocity_m_s, total_ohm, self._mean_current(window))
                self.run.recorder.clear_alarm("invalid point")
                return {
                    "velocity_m_s": velocity_m_s,
                    "overheat": overheat,
                    "resistance_ohm": total_ohm,
                    **window,
                }

    def verify(self, window: Json) -> None:
        """Raise InvalidReading unless the instruments did as told during the window."""
        self.run.sleep(0.0)  # the guard may have ended the run
        self._check_watched(window["start_s"])
        try:
            self.setter.verify()
            self.tunnel.verify()
            if abs(self._mean_current(window)) < NO_CURRENT_A:
                raise InstrumentError("No current flows. Check that the bridge is on and the wire is whole.")
        except WireBroken:
            raise
        except InstrumentError as error:
            self.velocity_m_s = None
            self._invalidate(str(error))

    def wait_while_paused(self) -> None:
        """A pause invites hands into the tunnel, so the wire goes cold."""
        if not self.run.paused:
            return
        if self._on_pause:
            self._on_pause()
        start_s = self.run.clock.now()
        self.standby()
        while self.run.paused:
            self.run.idle()
        self.paused_s += self.run.clock.now() - start_s

    def read_typed_air_temperature(self) -> None:
        for _ in range(ATTEMPTS * self._is_typed(AIR)):
            self.run.read_now(AIR)
            if self._has_reading(AIR):
                return

    def _invalidate(self, reason: str) -> NoReturn:
        self.run.recorder.alarm("invalid point", "point_spoilt", f"A point is taken again. {reason}")
        self.standby()
        raise InvalidReading(reason)

    def _check_air_drift(self, time_s: float) -> None:
        """Nothing tells a thermometer that drifts slowly from air that does."""
        drift_K = air_temperature(self.run.recorder.history(), self.probe, time_s) - self._first_air_K
        if abs(drift_K) > STEP_K:
            self._first_air_K = np.nan
            message = (
                f"The air's reading has moved by {drift_K:+.1f} K since the start. The results follow it: "
                "check it against a second thermometer."
            )
            self.run.recorder.warn(LabWarning("air_moved", message))

    def _check_watched(self, since_s: float) -> None:
        if self.guard.tripped == PAUSED:
            self.standby()
            raise InvalidReading(PAUSED)
        if self.guard.tripped:
            self._invalidate(self.guard.tripped)
        if self.run.stalled_since(since_s):
            raise InvalidReading("HeatBench stood still meanwhile.")

    def _has_reading(self, channel: str) -> bool:
        newest = self.run.recorder.history().latest(channel)
        return newest is not None and bool(np.isfinite(newest[1]))

    def _mean_current(self, window: Json) -> float:
        currents = self.run.recorder.history().good_values(CURRENT, window["start_s"], window["end_s"])
        return float(currents.mean()) if len(currents) else np.nan

    def _await_drive(self) -> None:
        """Until a fan drive says that it is at its speed. Any other tunnel passes at once."""
        deadline_s = self.run.clock.now() + LONGEST_RAMP_S
        while self.run.clock.now() < deadline_s:
            if self._heated:
                self.wait_while_paused()
            try:
                self.tunnel.verify()
                return
            except InstrumentError:
                self.run.sleep(1.0)
                self.run.command(self.tunnel, lambda: self.tunnel.set_velocity(self.velocity_m_s or 0.0))

    def _is_typed(self, channel: str) -> bool:
        station = self.run.station_of(channel)
        return station is not None and station.interval_s is None

    def _await_air_temperature(self) -> None:
        if self.run.station_of(AIR) is None:
            return
        start_s = self.run.recorder.mark()
        self.read_typed_air_temperature()
        if not self._is_typed(AIR):
            self.run.sleep(AIR_SPAN_S / 2)  # also lets a wire that was hot cool down
        while not self._air_is_known(start_s):
            if self._is_typed(AIR) or self.run.clock.now() - start_s > TIMEOUT_S:
                raise RunFailed(
                    "The air thermometer gives no usable reading. Check it with `heatbench bench check`."
                )
            self.run.sleep(1.0)
            self.run.read_now(AIR)

    def _air_is_known(self, start_s: float) -> bool:
        """There are readings since then, and a false first one is no longer among those that are averaged."""
        history, now_s = self.run.recorder.history(), self.run.recorder.mark()
        recent = history.good_values(AIR, now_s - AIR_SPAN_S, now_s)
        is_fresh = len(history.good_values(AIR, start_s, now_s)) > 0 and self._has_reading(AIR)
        return is_fresh and (len(recent) < 2 or float(np.ptp(recent)) <= 2 * JUMP_K)

    def _read_by_hand(self) -> Json:
        start_s = self.run.recorder.mark()
        self.run.read_now(CURRENT)
        window = {"start_s": start_s, "end_s": self.run.recorder.mark(), "settled": True}
        if not len(self.run.recorder.history().good_values(CURRENT, start_s, window["end_s"])):
            self._invalidate("The typed current is not a usable reading.")
        return window

    def _await_settling(self) -> Json:
        step_s = self.run.recorder.mark()
        return self._settling.window(Step(self.run, step_s, self._fan_changed, partial(self._wait, step_s)))

    def _wait(self, step_s: float, settled_since: Criterion, timeout_s: float) -> Json:
        station = self.run.station_of(CURRENT)
        interval_s = (station and station.interval_s) or SHORTEST_WINDOW_S
        earliest_s = step_s + FAN_DEAD_TIME_S if self._fan_changed else step_s
        while not self.run.paused:
            self.run.sleep(interval_s)
            end_s = self.run.recorder.mark()
            self._check_watched(step_s)
            times, currents = self.run.recorder.history().window(CURRENT, step_s, end_s)
            start_s = settled_since(times, currents)
            if start_s is not None and end_s >= earliest_s:
                return {"start_s": start_s, "end_s": end_s, "settled": True}
            last = currents[-FEWEST_SAMPLES:]
            is_whole = len(last) == FEWEST_SAMPLES and np.isfinite(last).all()
            if is_whole and np.abs(last).max() < NO_CURRENT_A and end_s - step_s > NO_CURRENT_S:
                self.verify({"start_s": times[-FEWEST_SAMPLES], "end_s": end_s})
            if end_s - step_s > max(timeout_s, 2 * FEWEST_SAMPLES * interval_s):
                if not is_whole:
                    raise InvalidReading("The current readout gives no reading.")
                return {
                    "start_s": min((step_s + end_s) / 2, times[-FEWEST_SAMPLES]),
                    "end_s": end_s,
                    "settled": False,
                }
        raise InvalidReading(PAUSED)


def _check_air_against_wire(on_file: Probe, total_ohm: float, air_K: float) -> None:
    """The cold wire is a second thermometer, good enough to settle whether the air is at room temperature."""
    overheat = (total_ohm - on_file.lead_resistance_ohm) / on_file.cold_resistance(air_K)
    air_C, wire_C = air_K - ZERO_CELSIUS_K, on_file.temperature_at(overheat, air_K) - ZERO_CELSIUS_K
    if abs(wire_C - ROOM_C) < ROOM_WITHIN_K < min(abs(air_C - ROOM_C), abs(air_C - wire_C)):
        raise RunFailed(
            f"The air thermometer says {air_C:.1f} °C, but the cold resistance says {wire_C:.0f} °C. "
            "Check the thermometer; if it is right, correct r0_ohm and t0_K in the probe file."
        )
