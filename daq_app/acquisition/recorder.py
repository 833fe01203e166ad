"""Stamps samples and events, queues them for the file, and publishes the snapshot that screens show."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Generic, Protocol

import numpy as np

from daq_app.acquisition.analysis import Analyser, Snapshot, State
from daq_app.acquisition.clock import Clock
from daq_app.acquisition.history import History
from daq_app.acquisition.records import Array, Event, Result, Stream
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.problems import LabWarning

COMMIT_INTERVAL_S = 0.1
TICK_S = 1e-6  # keeps records in order when the clock has not moved
# On the wall clock: how long the procedure waits for a result to be stored, and when a slow file is an alarm.
RESULT_WAIT_S, SLOW_S = 2.0, 5.0
LONGEST_LOCK_S, LONGEST_LOCK_AT_THE_END_S = 300.0, 30.0
DELAYED = "storage delayed"


class StorageError(OSError):
    """The session file cannot take more."""


class StorageLocked(StorageError):
    """Another program holds the session file, so a later try may succeed."""


class Store(Protocol):
    history: History

    @property
    def is_full(self) -> bool:
        """So many rows wait for a commit that no more should be appended."""

    def declare(self, stream: Stream) -> None: ...

    def append(self, stream: str, rows: Array) -> None: ...

    def add_event(self, event: Event, results: Sequence[Result]) -> None: ...

    def commit(self) -> None:
        """The only call that waits for the disk. What it fails to store waits for the next."""

    def go_on_in_a_copy(self) -> Path: ...


class Recorder(Generic[State]):
    """Safe to use from any thread. Times rise strictly, so the order of records is in the file.

    While it is `committing`, only the procedure ever waits for the disk, and never once the run is ending.
    """

    def __init__(self, store: Store, clock: Clock, analyser: Analyser[State], start: Snapshot[State]) -> None:
        self.latest = start  # after every event so far
        self.snapshot = start  # for showing: the same, but without results that are not yet on disk
        self.failure: Exception | None = None
        self.annotate: Callable[[str, Json], Json] = lambda kind, data: {}  # adds to an event's data
        self.on_result: Callable[[Result], None] = lambda result: None  # must return at once
        self._store, self._now, self._analyser = store, clock.now, analyser
        self._last_s = -math.inf
        self._fresh: dict[str, list[float]] = {}
        self._stamping, self._gathering = threading.Lock(), threading.Lock()
        self._emitting = threading.Condition()
        self._results_emitted = self._results_stored = 0
        self._stored_s = time.monotonic()  # when the file last had everything
        self._commit_s = math.inf  # when the commit that is under way began
        self._wake = threading.Event()
        self._procedure: int | None = None  # its thread, while there is a committing one
        self._hurried = False
        self._on_failure: Callable[[Exception], None] = lambda error: None

    def declare(self, stream: Stream) -> None:
        self._store.declare(stream)
        with self._stamping:
            self._fresh.setdefault(stream.name, [])

    def add_row(self, stream: str, values: Sequence[float]) -> None:
        with self._stamping:
            fresh = self._fresh[stream]
            fresh.append(self._stamp())
            fresh.extend(values)

    def add_rows(self, stream: str, rows: Array) -> None:
        """Rows that bring their own rising times, none of them in the future, such as a meter's burst."""
        self._store.append(stream, rows)
        if self._store.is_full:
            self._await_disk(lambda: not self._store.is_full, math.inf)

    def mark(self) -> float:
        """A time after every record so far and before every later one, to bound a window of samples."""
        with self._stamping:
            return self._stamp()

    def history(self) -> History:
        """The samples up to this moment."""
        try:
            with self._gathering:
                with self._stamping:
                    taken = {stream: values for stream, values in self._fresh.items() if values}
                    self._fresh |= {stream: [] for stream in taken}
                for stream, values in taken.items():
                    columns = len(self._store.history.streams[stream].channels) + 1
                    self._store.append(stream, np.array(values, dtype=float).reshape(-1, columns))
        except Exception as error:  # noqa: BLE001 - it ends the run, and the alarms must still be shown
            self._fail(error)
        return self._store.history

    def emit(self, kind: str, /, **data: Any) -> Event:
        data |= self.annotate(kind, data)
        event, results = self._queue(kind, data)
        if self._procedure is None:
            self._commit()
        elif results:
            self._await_disk(lambda: self._results_stored == self._results_emitted, RESULT_WAIT_S)
        for result in results:
            self.on_result(result)
        return event

    def warn(self, warning: LabWarning) -> None:
        """The route of every warning that arises in a run: to the session, the screens and the results."""
        self.emit("cautioned", code=warning.code, message=warning.message)

    def alarm(self, key: str, code: str, message: str) -> None:
        """Raise the alarm called `key`, unless it is in force already with this code."""
        raised = self.latest.status.alarms.get(key)
        if raised is None or raised.code != code:
            self.emit("alarm", key=key, code=code, message=message)

    def clear_alarm(self, key: str) -> None:
        if key in self.latest.status.alarms:
            self.emit("alarm_cleared", key=key)

    def hurry(self) -> None:
        """The run is ending: nobody waits for the disk any more."""
        self._hurried = True

    def watch_delay(self) -> float:
        """A task for the clock, as a commit that hangs cannot say so itself."""
        if time.monotonic() - self._commit_s > SLOW_S:
            self._say_delayed("The session file is slow to take the records.")
        return 1.0

    @contextmanager
    def committing(self, on_failure: Callable[[Exception], None] = lambda error: None) -> Iterator[None]:
        """Commit on a thread of its own. On leaving, everything is stored, or `failure` says why not."""
        done = threading.Event()

        def loop() -> None:
            while not done.is_set():
                self._wake.wait(COMMIT_INTERVAL_S)
                self._wake.clear()
                if (locked := self._commit()) and time.monotonic() - self._stored_s > LONGEST_LOCK_S:
                    self._fail(
                        StorageError(f"{locked} The run was ended after {LONGEST_LOCK_S:g} s of that.")
                    )
                elif locked:
                    self._say_delayed(str(locked))

        self._stored_s, self._on_failure = time.monotonic(), on_failure
        self._procedure, thread = threading.get_ident(), threading.Thread(target=loop, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            self._wake.set()
            thread.join()
            self._procedure = None
            self.flush()

    def flush(self) -> None:
        """Wait until everything is stored. If the file stays locked, a copy takes the rest."""
        deadline_s = time.monotonic() + LONGEST_LOCK_AT_THE_END_S
        while locked := self._commit():
            self._say_delayed(str(locked))
            if time.monotonic() > deadline_s:
                try:
                    where = f"The whole session is in {self._store.go_on_in_a_copy()} instead."
                except StorageError as error:
                    self._fail(error)
                    return
                self.warn(LabWarning("saved_elsewhere", f"{locked} {where}"))

    def _queue(self, kind: str, data: Json) -> tuple[Event, Sequence[Result]]:
        with self._emitting:
            event = Event(self.mark(), kind, jsonable(data))
            self.latest, results = self.latest.after(event, self._analyser, self.history())
            self._store.add_event(event, results)
            self._results_emitted += bool(results)
            self._publish()
        return event, results

    def _publish(self) -> None:
        """Alarms and prompts are shown at once, or a full disk would be silent."""
        if self._results_stored == self._results_emitted:
            self.snapshot = self.latest
        elif self.snapshot.status is not self.latest.status:
            self.snapshot = Snapshot(self.latest.status, self.snapshot.analysis)

    def _commit(self) -> StorageLocked | None:
        with self._emitting:
            count, analysis = self._results_emitted, self.latest.analysis
        self.history()
        self._commit_s = began_s = time.monotonic()
        try:
            self._store.commit()
        except StorageLocked as error:
            return error
        except Exception as error:  # noqa: BLE001 - whatever it is, the run must end safely
            self._fail(error)
            return None
        finally:
            self._commit_s = math.inf
        with self._emitting:
            self._stored_s = began_s
            if count > self._results_stored:
                self._results_stored, self.snapshot = count, Snapshot(self.latest.status, analysis)
            self._publish()
            self._emitting.notify_all()
        if time.monotonic() - began_s < RESULT_WAIT_S:
            self.clear_alarm(DELAYED)
        return None

    def _await_disk(self, is_done: Callable[[], bool], longest_s: float) -> None:
        if self._procedure is None:
            self._commit()
        elif self._procedure == threading.get_ident():
            self._wake.set()
            with self._emitting:
                while not (is_done() or self._hurried or self.failure):
                    if time.monotonic() - self._stored_s > longest_s:
                        return
                    self._emitting.wait(COMMIT_INTERVAL_S)

    def _say_delayed(self, why: str) -> None:
        if DELAYED not in self.latest.status.alarms:
            message = f"{why} They wait in memory, and new results are shown once they are stored."
            self._queue("alarm", {"key": DELAYED, "code": "storage_delayed", "message": message})

    def _fail(self, error: Exception) -> None:
        if self.failure is None:
            self.failure = error
            self._on_failure(error)

    def _stamp(self) -> float:
        now = self._now()
        self._last_s = now if now > self._last_s else self._last_s + TICK_S
        return self._last_s
