"""A bench that one user holds over several runs.

Between them, what was left on stays under its interlocks.
"""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from daq_app.acquisition.clock import Clock, SteppedClock, make_clock
from daq_app.acquisition.errands import Errands
from daq_app.acquisition.history import History
from daq_app.acquisition.prompts import OperatorPrompts
from daq_app.acquisition.recorder import Recorder, StorageError
from daq_app.acquisition.records import Array, Event, Result, Stream
from daq_app.acquisition.run import Run
from daq_app.acquisition.status import RunStatus
from daq_app.bench.bench import Bench, BenchFile, Nobody, open_bench
from daq_app.bench.stations import wire_limits
from daq_app.sessions.bench_lock import BenchLock
from daq_app.sessions.experiment import BenchExperiment
from daq_app.sessions.plain_log import PlainLog
from drivers.roles import Operator, Request


class _NoFile:
    is_full = False

    def __init__(self) -> None:
        self.history = History()

    def declare(self, stream: Stream) -> None:
        self.history.add_stream(
            stream, lambda page: NotImplemented
        )  # no row is kept, so no page is asked for

    def append(self, stream: str, rows: Array) -> None: ...

    def add_event(self, event: Event, results: Sequence[Result]) -> None: ...

    def commit(self) -> None: ...

    def go_on_in_a_copy(self) -> Path:
        raise StorageError("Nothing is recorded between runs.")


class Interlude:
    """The engine between two runs: it records nothing, and does waits and prompts."""

    def __init__(
        self, held: "HeldBench", speed: float, attended: bool, watch: Callable[[Run[Any]], None]
    ) -> None:
        clock, log, self._errands = make_clock(speed), PlainLog({}), Errands()
        recorder = Recorder(_NoFile(), clock, log, log.start())
        self.run = Run(recorder, clock, OperatorPrompts(recorder, attended))
        self.run.keeps_on = True

        def procedure() -> None:
            watch(self.run)
            self._errands.serve(self.run)

        held.hand_to(self.run)
        bench = held.bench
        self.run.prompter.stand_in = (
            bench.simulation.respond if bench and bench.simulation else lambda _: None
        )
        stations = [each for each in bench.stations if each.instrument is not bench.traverse] if bench else []
        self._thread = threading.Thread(target=self.run.execute, args=(stations, procedure))
        self._thread.start()

    @property
    def active(self) -> bool:
        return self._thread.is_alive()

    def hand_in(self, errand: Callable[[], object]) -> Future[Any]:
        return self._errands.hand_in(errand)

    def end(self) -> RunStatus:
        self._errands.finish()
        self._thread.join()
        return self.run.recorder.snapshot.status


class HeldBench:
    """It is the drivers' operator and the simulators' clock, since both pass from run to run."""

    def __init__(self, file: BenchFile, holder: str, resumed: Path | None = None) -> None:
        self.file, self.bench_lock = file, BenchLock(file, holder, resumed)
        self.bench: Bench | None = None  # open and connected, while something is left on
        self.identities: dict[str, str] = {}
        self.interlude: Interlude | None = None
        self.trouble: RunStatus | None = None  # of an interlude that did not end well
        self._operator: Operator = Nobody()
        self._clock: Clock = SteppedClock()
        self._origin_s = 0.0
        self._handed_over: dict[str, Any] = {}
        self._plant: dict[str, Any] = {}

    def instruct(self, request: Request) -> None:
        self._operator.instruct(request)

    def ask(self, request: Request) -> float:
        return self._operator.ask(request)

    def now(self) -> float:
        return self._origin_s + self._clock.now()

    def bench_for(
        self, run: Run[Any], plant: dict[str, Any], seed: int, opening: Callable[[], Bench]
    ) -> Bench:
        """The bench that was left on, with this probe or rig, or else a fresh one."""
        before, self._plant = self._plant, {key: value for key, value in plant.items() if key != "campaign"}
        if not self.bench:
            self._clock, self._origin_s, self._handed_over = run.clock, 0.0, {}
            return opening()
        if self._plant != before:
            self._handed_over = {}
            if self.bench.simulation:
                self.bench.simulation.load(plant, seed)
            if setter := self.bench.setter:
                setter.driver.context = replace(
                    setter.driver.context, wire=wire_limits(plant) if plant else None
                )
        return self.bench

    def hand_to(self, run: Run[Any]) -> None:
        """Just before it is executed. If an interlock has tripped meanwhile, the run must not begin."""
        if self.end_interlude():
            run.stop()
        self._origin_s, self._clock = self.now() - run.clock.now(), run.clock
        self._operator, run.connected, run.handed_over = (
            run.prompter,
            dict(self.identities),
            self._handed_over,
        )

    def take_back(self, run: Run[Any], bench: Bench, experiment: BenchExperiment[Any], speed: float) -> None:
        """As soon as the run has switched off what it does not leave on."""
        identities = run.recorder.latest.status.identities
        self.bench = bench if run.left_on else None
        self.identities = {
            role: text for role, text in identities.items() if run.left_on and role != "traverse"
        }
        if not run.left_on:
            bench.close()
            return
        if bench.traverse:
            bench.traverse.close()
        self.interlude = Interlude(
            self, speed, run.prompter.attended, lambda run: experiment.keep_watch(run, bench)
        )

    def pause_between_runs(self, speed: float, attended: bool, connected: Path | None = None) -> Interlude:
        """To set an output, the bench must be `connected`, in the name of this file."""
        if connected and not self.bench and not self.end_interlude():
            self.bench = open_bench(self.file, operator=self, now=self.now, seed=0, plant={})
            self._plant = {}
            with suppress(OSError):  # the next run warns of it
                self.bench_lock.remember(self.bench, connected)
        self.interlude = self.interlude or Interlude(self, speed, attended, lambda run: None)
        return self.interlude

    def end_interlude(self) -> RunStatus | None:
        """Returns its status if it was stopped or has failed. All is then off, or said not to be."""
        interlude, self.interlude = self.interlude, None
        if not interlude:
            return None
        status = interlude.end()
        self.identities = dict(status.identities)
        if self.bench and not interlude.run.left_on:
            self.bench_lock.clear_marker(status.unsafe_roles)
            self.bench.close()
            self.bench, self.identities = None, {}
        self.trouble = self.trouble if status.phase == "finished" else status
        return None if status.phase == "finished" else status

    def close(self) -> None:
        """Switch off what was left on, and let go of the bench."""
        if self.interlude:
            self.interlude.run.keeps_on = False
        self.end_interlude()
        self.bench_lock.close()
