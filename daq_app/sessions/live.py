"""A run with its bench and its session file, from opening both to closing both."""

import math
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Generic

import numpy as np

from daq_app.acquisition.analysis import Snapshot, State
from daq_app.acquisition.clock import make_clock
from daq_app.acquisition.prompts import OperatorPrompts
from daq_app.acquisition.recorder import Recorder
from daq_app.acquisition.run import Run
from daq_app.bench.bench import Bench, BenchFile, Nobody, builtin_bench, load_bench, open_bench, parse_bench
from daq_app.bench.port_locks import is_built_in
from daq_app.physics.fluids import fluid_properties
from daq_app.presentation.jsonable import Json
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.experiment import BenchExperiment
from daq_app.sessions.held_bench import HeldBench
from daq_app.sessions.locations import default_session_path
from daq_app.sessions.reader import Session, read_session
from daq_app.sessions.recent import Summary, note_summary, remember_session
from daq_app.sessions.replay import Replay
from daq_app.sessions.schema import Header, wall_time
from daq_app.sessions.writer import SessionWriter
from daq_app.system.awake import staying_awake

SHORTEST_GAP_S = 1.0
TAKEN_OVER = "This run takes it over, and makes it safe when it ends."
RESUMED_AMENDED = LabWarning(
    "resumed_amended",
    "The run was resumed after an amendment. Its bench and its live screen keep the recorded set-up. Its "
    "final results follow the amendments, for the new readings too.",
)


@dataclass(frozen=True)
class RunSettings:
    bench: Path | None = None  # None: the built-in simulated bench, or on resuming the recorded one
    out: Path | None = None
    overwrite: bool = False
    speed: float | None = None  # math.inf: stepped time
    seed: int = 0
    in_window: bool = False
    labels: Json = field(default_factory=dict)  # title, operator and tags


class LiveRun(Generic[State]):
    """Opening checks everything that can be refused and switches nothing on; `start` or `execute` runs it.

    Without a `held` bench, it holds its own from opening to its end.
    """

    def __init__(
        self,
        experiment: BenchExperiment[State],
        settings: RunSettings,
        resuming: Session | None = None,
        held: HeldBench | None = None,
    ) -> None:
        self.experiment = experiment
        self._is_new, self._is_alone = resuming is None, held is None  # a queue waits for no review
        experiment.check_plan()
        whole_file = held.file if held else bench_file_for(experiment, settings, resuming)
        check_kind(whole_file, experiment.bench_kind)
        bench_file = whole_file if experiment.moves_probe else whole_file.without_traverse()
        self.simulated = bench_file.simulated
        self.speed = speed_on(bench_file, settings.speed, experiment.simulated_speed)
        fluid_properties(
            "air", 293.15
        )  # loading CoolProp holds up every thread, so it is done before sampling
        self.path = resuming.path if resuming else settings.out or default_session_path(experiment.kind)
        self._on_built_in_bench = is_built_in(bench_file)
        with ExitStack() as undo:
            holder = f"the run that records to {self.path.absolute()}"
            self._held = held or HeldBench(bench_file, holder, resuming.path if resuming else None)
            self._bench_lock, self._letting_go = self._held.bench_lock, ExitStack()
            if not held:
                self._letting_go.callback(self._held.close)
            undo.push(self._letting_go)
            header = Header(
                experiment.kind,
                experiment.setup,
                bench_file.text,
                self.simulated,
                settings.seed,
                **settings.labels,
            )
            self._writer = SessionWriter(
                self.path, None if resuming else header, settings.overwrite, fast=experiment.records_fast
            )
            undo.callback(self._close_session, keep=False)
            self.history = self._writer.history
            self._open(bench_file, settings.in_window)
            undo.pop_all()
        remember_session(self.path)
        self._thread = threading.Thread(target=self.execute)
        self._ended_s: float | None = None

    @property
    def snapshot(self) -> Snapshot[State]:
        return self.run.recorder.snapshot

    @property
    def time_s(self) -> float:
        return self.run.clock.now() if self._ended_s is None else self._ended_s

    @property
    def active(self) -> bool:
        """True from `start` until the bench is safe and the file closed."""
        return self._thread.is_alive()

    def start(self) -> None:
        self._thread.start()

    def wait(self, timeout_s: float | None = None) -> None:
        self._thread.join(timeout_s)

    def execute(self) -> None:
        """The whole run on the calling thread."""
        with self._letting_go, ExitStack() as awake:
            if not self._on_built_in_bench:
                awake.enter_context(staying_awake(lambda why: self._warn("may_sleep", why)))
            try:
                self._held.hand_to(self.run)
                self.run.at_the_end.callback(
                    self._held.take_back, self.run, self.bench, self.experiment, self.speed
                )
                moves_probe = self.experiment.moves_probe
                stations = [
                    each
                    for each in self.bench.stations
                    if moves_probe or each.instrument is not self.bench.traverse
                ]
                self.run.execute(stations, self._perform)
                self._bench_lock.clear_marker([*self.snapshot.status.unsafe_roles, *self.run.left_on])
            finally:
                self._ended_s = self.run.recorder.mark()
                self._close_session(keep=self.run.started)
                if self._writer.path != self.path.absolute():  # it stayed locked
                    self.path = self._writer.path
        if not self._writer.before.amendments:
            note_summary(self.path, Summary.of(self.experiment, self.snapshot, self.simulated, on_bench=True))

    def _annotation(self, kind: str, data: Json) -> Json:
        if kind == "ended":
            with suppress(Exception):  # nothing may keep the end from being recorded
                return {"main_result": self.experiment.main_json(self.run.analysis)}
        return self.experiment.truth(self.bench.simulation, kind, data) if self.bench.simulation else {}

    def interrupt(self, attended: bool) -> None:
        """Stop. Unless somebody attends, prompts for the safe state become alarms instead of waiting."""
        self.run.stop()
        if not attended:
            self.run.prompter.cancel()

    def add_note(self, text: str) -> None:
        self.run.add_note(text)

    def outcome(self) -> Json:
        if amended := self._amended():
            return amended.outcome()
        return self.experiment.outcome(self.path, self.simulated, self.snapshot) | self._writer.before.labels

    def tables(self) -> list[ResultTable]:
        amended = self._amended()
        return (amended or self).experiment.tables((amended.final if amended else self.snapshot).analysis)

    def _amended(self) -> Replay[State] | None:
        """A resumed run works the bench as recorded. Once it has ended, its results follow the amendments."""
        is_due = self._writer.before.amendments and self._ended_s is not None
        return Replay(read_session(self.path), self.experiment) if is_due else None

    @property
    def left_to_do(self) -> list[str]:
        """What a person must still switch off, in order, once the run has ended."""
        return self.experiment.left_to_do(self.run.analysis)

    def _warn(self, code: str, message: str) -> None:
        if not self.snapshot.status.ended:
            self.run.recorder.warn(LabWarning(code, message))

    def _perform(self) -> None:
        try:
            self._bench_lock.remember(self.bench, self.path)
        except OSError as error:
            self._warn(
                "not_remembered", f"Should this run be killed, HeatBench will not remember its bench: {error}"
            )
        self.run.check()
        self.experiment.procedure(self.run, self.bench)

    def _open(self, bench_file: BenchFile, in_window: bool) -> None:
        before = self._writer.before
        if not self._is_new:
            _check_resumable(before, self.simulated, self.experiment.goes_on_when_finished)
        clock = make_clock(self.speed, 0.0 if self._is_new else _resuming_time(before))
        recorder = Recorder(
            self._writer, clock, self.experiment, Replay(before, self.experiment, as_recorded=True).final
        )
        prompter = OperatorPrompts(recorder, attended=in_window or not self.simulated)
        self.run = Run(recorder, clock, prompter, in_window and self._is_alone)
        held, seed, plant = self._held, before.header.seed, self.experiment.plant()
        opening = partial(open_bench, held.file, operator=held, now=held.now, seed=seed, plant=plant)
        self.bench = held.bench_for(self.run, plant, seed, opening)
        try:
            self.experiment.check_bench(self.bench)
        except InputError:
            if self.bench is not held.bench:
                self.bench.close()
            raise
        if self.bench.simulation:
            prompter.stand_in = self.bench.simulation.respond
        recorder.annotate = self._annotation
        if not self._is_new:
            self._record_gap(before, bench_file)
            if before.amended:
                recorder.warn(RESUMED_AMENDED)
        self._bench_lock.take_over(self.bench)
        while self._bench_lock.found:
            recorder.warn(self._bench_lock.found.pop(0).warning(TAKEN_OVER))
        for warning in self.experiment.warnings_before(self.bench):
            recorder.warn(warning)

    def _record_gap(self, before: Session, bench_file: BenchFile) -> None:
        for name, stream in self.history.streams.items():  # a missing row, so that nothing bridges the gap
            row = [before.duration_s + SHORTEST_GAP_S / 2, *[math.nan] * len(stream.channels)]
            self.run.recorder.add_rows(name, np.array([row]))
        self.run.recorder.emit(
            "resumed", gap_start_s=before.duration_s, wall_time=wall_time(), bench=bench_file.text
        )

    def _close_session(self, keep: bool) -> None:
        if keep or not self._is_new:
            self._writer.close()
        else:
            self._writer.discard()


@contextmanager
def rehearsed(experiment: BenchExperiment[State], file: BenchFile) -> Iterator[Bench]:
    """Refuses what a run would refuse of its plan and bench. Gives that bench, with no link opened."""
    experiment.check_plan()
    file = file if experiment.moves_probe else file.without_traverse()
    plant = {} if file.simulator else experiment.plant()  # a simulator of its own may be serving a run
    with closing(open_bench(file, operator=Nobody(), now=lambda: 0.0, seed=0, plant=plant)) as bench:
        experiment.check_bench(bench)
        yield bench


def bench_file_for(
    experiment: BenchExperiment[State], settings: RunSettings, resuming: Session | None = None
) -> BenchFile:
    kind = experiment.bench_kind
    if settings.bench:
        bench_file = load_bench(settings.bench)
    elif resuming:
        later = [event.data["bench"] for event in resuming.events if event.kind == "resumed"]
        bench_file = parse_bench([resuming.header.bench, *later][-1])
    else:
        bench_file = builtin_bench(kind, "traverse" if experiment.moves_probe else None)
    check_kind(bench_file, kind)
    return bench_file


def check_kind(file: BenchFile, kind: str) -> None:
    if file.kind != kind:
        raise InputError(
            f"{file.source} is a bench of the kind “{file.kind}”, but this run needs the kind “{kind}”."
        )


def speed_on(bench_file: BenchFile, asked: float | None, default: float) -> float:
    """Only built-in simulators can follow our clock; one in another process keeps its own."""
    fixed = bench_file.speed if bench_file.simulated else 1.0
    if fixed is None:
        return asked or default
    if asked not in (None, fixed):
        raise InputError(
            f"This bench runs at its own speed ({fixed:g}x). A speed applies to the built-in bench only."
        )
    return fixed


def _check_resumable(session: Session, simulated: bool, even_if_complete: bool) -> None:
    if session.complete and not even_if_complete:
        raise InputError(
            f"{session.path} is complete: there is nothing to resume. `heatbench replay` shows it."
        )
    if session.header.simulated != simulated:
        raise InputError(
            f"{session.path} cannot go on with this bench: it would mix simulated and measured data."
        )


def _resuming_time(session: Session) -> float:
    """On real instruments the gap is as long as it really was, so that times stay wall times."""
    elapsed = datetime.now().astimezone() - datetime.fromisoformat(session.header.started)
    return max(
        session.duration_s + SHORTEST_GAP_S, 0.0 if session.header.simulated else elapsed.total_seconds()
    )
