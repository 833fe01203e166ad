"""Simulated instruments that HeatBench takes for real ones: they are on ports, and they outlive a run."""

import heapq
import re
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from unittest import mock

from daq_app.acquisition.clock import RealClock, SteppedClock
from daq_app.bench.bench import builtin_bench
from daq_app.bench.simulation import Simulation, glass_scales, start_rack
from daq_app.sessions.live import LiveRun, RunSettings
from daq_app.sessions.reader import open_session

TIMEOUT_S, REAL_TIMEOUT_S = 0.25, 8.0
EXCHANGER_INTERVAL_S = 4  # fewer readings of so slow a rig


class Killed(BaseException):
    """The process is gone: nothing more reaches an instrument."""


class FreezingClock(SteppedClock):
    frozen_s = 0.0  # still to pass, with nothing running

    def sleep(self, seconds, interrupt):
        super().sleep(seconds, interrupt)
        if self.frozen_s:
            self._now, self.frozen_s = self._now + self.frozen_s, 0.0
            self._due = [(max(due_s, self._now), order, task) for due_s, order, task in self._due]
            heapq.heapify(self._due)


class GearedClock(RealClock):
    """Real threads, on a clock that hurries until the fault is due."""

    HURRIED, SLICE_S = 4.0, 0.05

    def __init__(self, start_s=0.0):
        super().__init__(1.0, start_s)
        self._gear = start_s, time.perf_counter(), 0.0

    def begin(self):
        self.shift(self.HURRIED)

    def shift(self, rate):
        self._gear = self.now(), time.perf_counter(), rate

    def now(self):
        since_s, origin_s, rate = self._gear
        return since_s + rate * (time.perf_counter() - origin_s)

    def sleep(self, seconds, interrupt):
        wake_s = self.now() + seconds
        while (left_s := wake_s - self.now()) > 0:
            if interrupt.wait(min(left_s / (self._gear[2] or 1), self.SLICE_S)):
                return


class Lab:
    """One rig, one clock, and a run at a time. `on_open` and `on_event` hold what is to be called then.

    `variant` is the name of a built-in bench, or a bench file.
    """

    def __init__(self, kind, variant, experiment, folder, seed=0, real_time=False):
        self.real_time, self._clock_type = real_time, GearedClock if real_time else FreezingClock
        self.experiment, self.clock, self.live = experiment, self._clock_type(), None
        self.on_open, self.on_event = [], []
        self._origin_s = 0.0
        built_in = builtin_bench(kind, variant) if isinstance(variant, str | None) else variant
        self.rack, ports = start_rack(built_in, experiment.plant(), self.now, seed)
        self.plant, self.simulation = self.rack.plant, Simulation.of(self.rack)
        self.simulation.scales = glass_scales(built_in)
        self.operator = self.simulation.respond
        self.instruments = {
            entry.role: [p.split("://")[1] for p in entry.ports] for entry in built_in.entries
        }
        self.bench, self.session = Path(folder, f"{seed}.toml"), Path(folder, f"{seed}.heatbench")
        text = re.sub(r"(timeout|interval)_s = .*\n", "", built_in.text)
        keys = f'\ntimeout_s = {REAL_TIMEOUT_S if real_time else TIMEOUT_S}\nvisa_library = "@py"'
        if kind == "exchanger":
            keys += f"\ninterval_s = {EXCHANGER_INTERVAL_S}"
        text = re.sub(r'(?m)^port = ".*"', lambda line: line[0] + keys, text)
        text = re.sub(r'(?m)^(port = ".*(ni-daqmx|labjack-t7)"\n.*)\nvisa_library.*', r"\1", text)
        text = re.sub(r'port = "(simulated.*)"', lambda port: f'port = "{ports[port[1]]}"', text)
        self.bench.write_text(text, encoding="utf-8")

    def now(self):
        return self._origin_s + self.clock.now()

    def open(self, session, resuming=False):
        with mock.patch(
            "daq_app.sessions.live.make_clock", lambda _speed, start_s: self._clock_type(start_s)
        ):
            earlier = open_session(session) if resuming else None
            return LiveRun(self.experiment, RunSettings(self.bench, session), earlier)

    def run(self, resuming=False):
        """Returns the run's last status."""
        live = self.live = self.open(self.session, resuming)
        self._origin_s, self.clock = self.now() - live.run.clock.now(), live.run.clock
        prompter, recorder, emit = live.run.prompter, live.run.recorder, live.run.recorder.emit
        prompter.attended, prompter.stand_in = False, lambda request: self.operator(request)
        recorder.annotate = partial(self.experiment.truth, self.simulation)

        def emit_and_tell(kind, /, **data):
            event = emit(kind, **data)
            for listener in self.on_event:
                listener(event)
            return event

        recorder.emit = emit_and_tell
        for listener in self.on_open:
            listener(live)
        with suppress(Killed):
            live.execute()
        return live.snapshot.status

    def at(self, time_s, action):
        """Once, in whichever run is going on by then."""
        waiting = [action]

        def task():
            if waiting and self.now() >= time_s:
                waiting.pop()()
            return max(time_s - self.now(), 1e-3) if waiting else 1e9

        self.on_open.append(lambda live: live.run.clock.repeat(task))

    def stop_hurrying(self):
        if self.real_time:
            self.clock.shift(1.0)

    def kill(self):
        self.live.run._shut_down = mock.Mock(side_effect=Killed)
        raise Killed

    def wait(self, seconds):
        """With no run going on."""
        self._origin_s += seconds

    def close(self):
        self.rack.close()
