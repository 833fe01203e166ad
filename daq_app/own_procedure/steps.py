"""Setting, reading and waiting for a script. A step that is refused raises InputError and changes nothing."""

import math
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

from daq_app.acquisition.run import Run, RunFailed, checked_output
from daq_app.bench.bench import Bench
from daq_app.bench.outputs import HEATER
from daq_app.exchanger.automatic.rig_outputs import RigOutputs
from daq_app.hotwire.profile.moving import Interrupted, Mover
from daq_app.hotwire.settling_rules import LevelFlow
from daq_app.hotwire.wire_bench import WireBench
from daq_app.own_procedure.experiment import OwnProcedure
from daq_app.problems import InputError
from drivers.roles import InstrumentError, Request

READ_TIMEOUT_S, TYPED_ATTEMPTS = 30.0, 3


class Stepper:
    def __init__(self, run: Run[Any], bench: Bench, experiment: OwnProcedure) -> None:
        self._run, self._bench = run, bench
        probe, rig = experiment.probe, experiment.rig
        self._wire = WireBench(run, bench, probe, LevelFlow()) if probe else None
        self._rig = RigOutputs(run, bench, rig, partial(run.sleep, 1.0)) if rig else None
        self._mover = Mover(run, bench, "the zero") if bench.traverse else None
        self._overheat: float | None = None  # while the wire is to be heated
        self._velocity_m_s: float | None = None
        self._is_prepared = False
        if rig:
            self._rig_is_as_found()

    def set(self, name: str, value: float | None) -> None:
        """None switches it off."""
        run, rig = self._run, self._rig
        if rig and name in rig.flows:
            self._set_flow(rig, name, value)
            unit = "l/h"
        else:
            output = checked_output(self._bench.stations, name, value).output
            assert output
            unit = output.unit
            special = {"overheat": self._set_overheat, "velocity": self._set_velocity, "position": self._move}
            if rig and name == HEATER:
                self._set_heater(rig, value)
            elif adapter := self._bench.output(name):
                run.command(adapter, adapter.make_safe) if value is None else run.set_output(name, value)
            else:
                special[name](value)
        run.recorder.emit("step_taken", action="set", name=name, value=value, unit=unit)

    def read(self, channel: str) -> float:
        run = self._run
        if not (station := run.station_of(channel)):
            channels = (name for name in run.recorder.history().channels if run.station_of(name))
            raise InputError(f"This bench has no channel “{channel}”. It has {', '.join(channels)}.")
        self._keep_heating()
        start_s = run.recorder.mark()
        for attempt in count(1):
            run.read_now(channel)
            run.check()
            history = run.recorder.history()
            if len(values := history.good_values(channel, start_s, math.inf)) and not self._has_tripped:
                value, unit = float(values[-1]), history.channels[channel].unit
                run.recorder.emit("step_taken", action="read", name=channel, value=value, unit=unit)
                return value
            if attempt == TYPED_ATTEMPTS if station.by_hand else run.clock.now() > start_s + READ_TIMEOUT_S:
                break
            run.sleep(station.interval_s or 0.0)
            if self._keep_heating():
                start_s = run.recorder.mark()
        alarms = run.recorder.latest.status.alarms
        alarm = alarms.get(f"reading {channel}") or alarms.get(station.role)
        raise RunFailed(f"{channel} gives no reading. {alarm.message if alarm else 'Is the wire heated?'}")

    def wait(self, seconds: float) -> None:
        end_s = self._run.clock.now() + seconds
        while (left_s := end_s - self._run.clock.now()) > 1e-9:
            self._run.sleep(min(left_s, 1.0))
            self._keep_heating()

    @property
    def _has_tripped(self) -> bool:
        return bool(self._wire and self._overheat and self._wire.guard.tripped)

    def _keep_heating(self) -> bool:
        """After its interlock, the wire is heated again as soon as it may be. Returns whether that was so."""
        if has_tripped := self._has_tripped:
            self._settle()
        return has_tripped

    def _settle(self) -> None:
        if self._wire and self._overheat:
            self._wire.take(self._velocity_m_s, self._overheat)

    def _set_overheat(self, overheat: float | None) -> None:
        if (wire := self._wire) is None:
            raise InputError(
                "A real wire is never heated on a guess. Say which probe is mounted, with probe=."
            )
        if overheat in (None, 0, 1):
            self._overheat = None
            wire.standby()
            return
        assert overheat
        wire.probe.check_overheats((overheat,), wire.air_K)
        if not self._is_prepared:
            wire.prepare((math.nextafter(1, 2),))
            self._is_prepared = True
        try:
            wire.check_overheat(overheat)
        except RunFailed as refusal:
            raise InputError(str(refusal)) from refusal
        self._overheat = overheat
        self._settle()

    def _set_velocity(self, velocity_m_s: float | None) -> None:
        run, tunnel, velocity_m_s = self._run, self._bench.tunnel, velocity_m_s or 0.0
        assert tunnel
        self._bench.check_velocities([velocity_m_s])
        self._velocity_m_s = velocity_m_s
        if self._wire:
            self._wire.set_velocity(velocity_m_s)
            self._settle()
        else:
            run.command(tunnel, partial(tunnel.set_velocity, velocity_m_s))

    def _move(self, position_mm: float | None) -> None:
        traverse, wire = self._bench.traverse, self._wire
        assert traverse and self._mover
        if position_mm is None:
            raise InputError("position needs a number of millimetres.")
        while True:
            if wire and (wire.setter.current_fed or not traverse.has_zero):
                wire.standby()
            self._mover.await_operator()
            try:
                traverse.check(position_mm)
            except InstrumentError as refusal:
                self._settle()
                raise InputError(str(refusal)) from refusal
            with suppress(Interrupted):
                self._mover.move(position_mm)
                self._settle()
                return

    def _set_heater(self, rig: RigOutputs, celsius: float | None) -> None:
        if celsius is None:
            rig.stop_heater()
        else:
            rig.check_heating(celsius)
            rig.heat(celsius)

    def _set_flow(self, rig: RigOutputs, name: str, flow_l_h: float | None) -> None:
        if not flow_l_h:
            rig.stop_pumps([name])
        else:
            rig.reach_exactly(name, flow_l_h)

    def _rig_is_as_found(self) -> None:
        """A simulated operator has opened the tap, and runs what the bench cannot set."""
        self._run.prompter.assume(Request("checklist", "", values={"pumps": 1.0, "tap_water": 1.0}))
