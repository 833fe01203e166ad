"""Runs a queue on a bench that it holds throughout."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from daq_app.acquisition.analysis import Snapshot
from daq_app.acquisition.clock import SteppedClock
from daq_app.acquisition.run import IDLE_S, Run
from daq_app.acquisition.status import UNSAFE, RunStatus
from daq_app.bench.port_locks import is_built_in
from daq_app.experiments import resumable_experiment
from daq_app.plans.options import RunOptions, open_run
from daq_app.plans.plan import Plan
from daq_app.presentation.notation import show_duration
from daq_app.problems import InputError, LabWarning
from daq_app.queues.checking import with_calibration
from daq_app.queues.entries import Ask, Entry, SetOutput, Wait, queue_text
from daq_app.queues.journal import Journal
from daq_app.queues.state import COPY, DONE, Item, QueueState
from daq_app.sessions.held_bench import HeldBench
from daq_app.sessions.live import LiveRun
from daq_app.sessions.locations import QUEUE_JOURNAL
from daq_app.sessions.reader import open_session
from daq_app.system.awake import staying_awake
from drivers.roles import InstrumentError, Request

COPY_MARK = "# Written by HeatBench: this folder's queue, entry by entry.\n"
FINISHED = RunStatus("finished")


class QueueRun(QueueState):
    """Making it checks everything, and writes nothing. `open` takes the bench, and `start` runs the queue."""

    def __init__(
        self,
        entries: Sequence[Entry],
        options: RunOptions,
        folder: Path,
        resume: bool = False,
        in_window: bool = False,
    ) -> None:
        super().__init__(entries, options, folder, resume)
        self._resume, self._in_window = resume, in_window
        self.live: LiveRun[Any] | None = None  # the newest run
        self.current: Item | None = None
        self._run: Run[Any] | None = None  # the engine at work: a run's, or the one between two
        self._lock, self._closing = threading.RLock(), ExitStack()
        self._stopping = self._skipping = self._unattended = False
        self._thread = threading.Thread(target=self._execute)

    # For the window and the terminal, from any thread.

    def open(self) -> None:
        with ExitStack() as undo:
            self._held = undo.enter_context(
                closing(HeldBench(self.bench, f"the queue that records to {self.folder}"))
            )
            try:
                self.folder.mkdir(parents=True, exist_ok=True)
                self._journal = Journal(self.folder, self.bench.simulated, self.options, self._resume)
            except OSError as error:
                raise InputError(
                    f"{self.folder} cannot be written ({error}). Choose another folder."
                ) from error
            self._closing = undo.pop_all()
        self._save_copy()

    def start(self) -> None:
        self._thread.start()

    @property
    def active(self) -> bool:
        return self._thread.is_alive()

    def wait(self, timeout_s: float | None = None) -> None:
        self._thread.join(timeout_s)

    @property
    def run(self) -> Run[Any] | None:
        return self._run

    @property
    def snapshot(self) -> Snapshot[None]:
        """The queue's own status; a run has its own."""
        return self._journal.recorder.snapshot

    @property
    def left_to_do(self) -> list[str]:
        return self.live.left_to_do if self.live else []

    def interrupt(self, attended: bool = True) -> None:
        """Stop the queue."""
        self._stopping, self._unattended = True, self._unattended or not attended
        interlude = self._held.interlude
        for run in filter(None, (self._run, interlude.run if interlude else None)):
            run.stop()
            if self._unattended:
                run.prompter.cancel()

    def skip(self) -> None:
        """End this entry, and go on with the next. A run makes the whole bench safe first."""
        with self._lock:
            if self.current and self._run and not self._run.stopping:
                self._skipping = True
                if self.current.session:
                    self._run.stop()

    def replace_waiting(self, begun: int, entries: Sequence[Entry]) -> None:
        """The entries after the first `begun`.

        Raises InputError, and changes nothing, unless all can be run.
        """
        items = self._items([*(item.entry for item in self.items[:begun]), *entries], begun)
        with self._lock:
            if self.begun > begun or not self.active:
                raise InputError("The queue has moved on meanwhile. Look at it again.")
            self.items = [*self.items[:begun], *items[begun:]]
            self._save_copy()

    def _save_copy(self) -> None:
        text = queue_text([item.entry for item in self.items])
        try:
            if not (path := self.folder / COPY).exists() or path.read_text("utf-8").startswith(COPY_MARK):
                path.write_text(COPY_MARK + text, encoding="utf-8")
        except (OSError, ValueError) as error:
            self._journal.recorder.warn(
                LabWarning("queue_not_saved", f"The queue was not saved in its folder: {error}")
            )

    # On its own thread.

    def _execute(self) -> None:
        with closing(self._journal):
            try:
                with self._closing, ExitStack() as awake:
                    if not is_built_in(self.bench):
                        awake.enter_context(staying_awake(lambda why: None))  # each run says so
                    ending = self._work_through()
            except Exception as error:  # noqa: BLE001 - the bench has been made safe, and the reason is shown
                known = isinstance(error, InputError | InstrumentError)
                ending = RunStatus(
                    "failed",
                    str(error) if known else f"HeatBench has a fault here ({error!r}). Please report it.",
                )
                if self.current:
                    self._note(self.current, "failed")
            ending = self._held.trouble or ending
            phase, unsafe = ending.phase, ending.unsafe
            for number, message in enumerate(unsafe):
                self._journal.recorder.alarm(f"{UNSAFE} {number}", UNSAFE, message)
            why = ending.activity.removeprefix("Stopped.").strip()
            left = sum(item.status not in DONE for item in self.items)
            words = (
                "The queue is finished."
                if phase == "finished"
                else f"The queue has stopped, with {left} of its entries to do. {why}"
            )
            self.current = None
            self._journal.note("ended", phase=phase, message=words.strip(), done=len(self.items) - left)

    def _work_through(self) -> RunStatus:
        place, set_points = 0, dict[str, SetOutput]()
        while True:
            with self._lock:
                if place == len(self.items):
                    self.begun = place + 1  # nothing can be added any more
                    return FINISHED
                item, self.begun, self._skipping = self.items[place], max(self.begun, place + 1), False
            place += 1
            if isinstance(task := item.entry.task, SetOutput):
                set_points[task.output] = task
            if item.status in DONE:
                continue
            if self._stopping:
                return RunStatus("stopped", "Stopped.")
            self.current = item
            self._note(item, "running")
            ending = self._perform(item, place, set_points)
            skipped = self._skipping and ending.phase != "failed" and not (ending.unsafe or self._stopping)
            self._note(item, "skipped" if skipped else ending.phase)
            if ending.unsafe or not (skipped or ending.phase == "finished"):
                return ending
            if not skipped and self._run and self._run.was_stopped:  # monitoring counts a stop as its end
                return RunStatus("stopped", "Stopped.")

    def _perform(self, item: Item, number: int, set_points: dict[str, SetOutput]) -> RunStatus:
        task = item.entry.task
        # After a skipped run or a resumption, everything has been switched off.
        due = [each for each in set_points.values() if each is task or not self._held.bench]
        if due and (
            trouble := self._between(
                "Setting the outputs",
                lambda run: [run.set_output(each.output, each.value) for each in due],
                True,
            )
        ):
            return trouble
        text = task.text if isinstance(task, Ask) else item.forecast.mount
        if text and (trouble := self._between("Waiting for someone", lambda run: self._ask(run, text))):
            return trouble
        if self._skipping:
            return FINISHED
        if isinstance(task, Wait):
            return (
                self._between(
                    f"Waiting for {show_duration(task.seconds)}", lambda run: self._wait(run, task.seconds)
                )
                or FINISHED
            )
        return self._measure(item, task, number) if isinstance(task, Plan) else FINISHED

    def _measure(self, item: Item, plan: Plan, number: int) -> RunStatus:
        assert item.session
        runs_before = sum(bool(each.session) for each in self.items[: number - 1])
        options = RunOptions(
            **{
                **dict(self.options),
                "seed": self.options.seed + runs_before,
                **item.entry.own,
                "out": item.session,
            }
        )
        if item.session.exists():
            session = open_session(item.session)
            live = LiveRun(
                resumable_experiment(session), options.settings(self._in_window), session, self._held
            )
        else:
            if (source := item.forecast.calibration_of) is not None:
                if self.items[source].status != "finished" or not (made := self.items[source].session):
                    raise InputError(
                        f"Entry {number} needs the calibration of entry {source + 1}, which was skipped."
                    )
                plan = with_calibration(plan, made)
            live = open_run(plan, options, self._in_window, self._held)
        live.run.keeps_on = number < len(self.items)
        self._take_up(live.run)
        live.start()
        self.live = live
        self._journal.note("run_begun", session=item.session.name)
        live.wait()
        return live.snapshot.status

    def _between(
        self, activity: str, errand: Callable[[Run[Any]], object], connected: bool = False
    ) -> RunStatus | None:
        """Returns how the bench has ended, unless all went well."""
        speed = next((item.forecast.speed for item in self.items if item.forecast.speed), 1.0)
        attended = self._in_window or not self.bench.simulated
        interlude = self._held.pause_between_runs(
            speed, attended, self.folder / QUEUE_JOURNAL if connected else None
        )
        self._take_up(interlude.run)
        self._journal.note("activity", activity=activity)
        future = interlude.hand_in(lambda: errand(interlude.run))
        while interlude.active and not future.done():
            wait([future], IDLE_S)
        return (
            None
            if future.done() and not future.exception()
            else self._held.end_interlude() or RunStatus("failed", str(future.exception(0)))
        )

    def _take_up(self, run: Run[Any]) -> None:
        self._run = run
        if self._stopping:  # it came while there was nothing to stop
            self.interrupt()

    def _ask(self, run: Run[Any], text: str) -> None:
        number = run.prompter.post(Request("queue", text))
        shown = self.begun  # unlike any other of this queue's prompts
        self._journal.note("prompted", number=shown, topic="queue", text=text, unit=None)
        try:
            while run.prompter.poll(number) is None and not self._skipping:
                run.idle()
        finally:
            run.prompter.withdraw(number)
            self._journal.note("withdrawn", number=shown)

    def _wait(self, run: Run[Any], seconds: float) -> None:
        end_s = run.clock.now() + seconds
        while not self._skipping and (left_s := end_s - run.clock.now()) > 1e-9:
            run.sleep(min(left_s, max(IDLE_S * run.clock.speed, 10.0 * isinstance(run.clock, SteppedClock))))

    def _note(self, item: Item, status: str) -> None:
        item.status, place = status, next(place for place, each in enumerate(self.items) if each is item)
        self._journal.note("entry", place=place, status=status, table=item.entry.table())
        if status == "running":
            self._journal.note("activity", activity=str(item.entry), done=place, total=len(self.items))
