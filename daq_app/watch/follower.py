"""Follows a session file as it grows, through the same analyser as the run."""

import json
import time
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Literal

from daq_app.acquisition.records import Event
from daq_app.experiments import experiment_of
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError
from daq_app.sessions.amendments import Amendment, read_amendments
from daq_app.sessions.locations import beside, is_being_written
from daq_app.sessions.reader import Session, read_session
from daq_app.sessions.replay import Replay, outcome_of
from daq_app.sessions.salvage import Tables
from daq_app.sessions.samples import StoredSamples
from daq_app.sessions.schema import reading

Life = Literal["live", "quiet", "dead", "ended"]
QUIET_FROM_S = 10.0
ASK_FOR_WRITER_FROM_S = 0.5  # while data arrive there is no need to ask


class Follower:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._open()

    def _open(self) -> None:
        marks, samples = self._marks(), StoredSamples(self.path.absolute(), untouched=True)
        session = read_session(self.path, samples)
        if session.damage:
            raise InputError(session.warnings[0].message)
        with reading(self.path, untouched=True) as database:
            self._can_follow = Tables(database).has_checksums
        self._seen, self._samples, self._opened = marks, samples, session
        self.header, self.history, self.results = session.header, session.history, dict(session.results)
        self.experiment = experiment_of(session)
        self.snapshot = self.experiment.start()
        self.events: list[Event] = []
        self._last_result = 0  # reading them all once more does no harm
        self.replay = Replay(session, self.experiment) if session.amendments else None
        if replay := self.replay:
            self.header, self.history, self.results = (
                replay.session.header,
                replay.session.history,
                dict(replay.session.results),
            )
            self.experiment, self.snapshot, self.events = replay.experiment, replay.final, list(replay.events)
            self._can_follow = False
        else:
            self._fold(session.events)
        self._newest_at = max(changed_ns for _, changed_ns, _ in marks) / 1e9
        self._has_writer = is_being_written(self.path)
        if not self._has_writer:  # a copy is younger than its data
            recorded_at = datetime.fromisoformat(self.header.started).timestamp() + self.time_s
            self._newest_at = min(self._newest_at, recorded_at)

    def catch_up(self) -> None:
        """Reads only what is new."""
        try:
            self._read_news(self._marks())
        finally:
            if not self.snapshot.status.ended and self.age_s > ASK_FOR_WRITER_FROM_S:
                self._has_writer = self._has_writer and is_being_written(self.path)

    def _read_news(self, marks: list[tuple[int, int, int]]) -> None:
        if marks[0][0] != self._seen[0][0] or (marks != self._seen and not self._can_follow):
            self._open()  # a new run has taken the name, or the file is amended or of format 1
        elif self._can_follow and (marks != self._seen or self.life in ("live", "quiet")):
            # Windows is late with the time of change of an open file, so a live run is always read.
            self._read_on()
            self._seen = marks

    @property
    def age_s(self) -> float:
        """Since the newest reading or event arrived."""
        return max(time.time() - self._newest_at, 0.0)

    @property
    def life(self) -> Life:
        if self.snapshot.status.ended:
            return "ended"
        return "dead" if not self._has_writer else "quiet" if self.age_s > QUIET_FROM_S else "live"

    @property
    def time_s(self) -> float:
        return max(self.history.end_s, self.events[-1].time_s if self.events else 0.0)

    @property
    def amendments(self) -> tuple[Amendment, ...]:
        return self._opened.amendments

    @property
    def version(self) -> str:
        """Changes whenever the results may have."""
        return f"{len(self.events)} {self.amendments[-1].time if self.amendments else ''}"

    def session(self) -> Session:
        return replace(self._opened, events=tuple(self.events), results=dict(self.results))

    def outcome(self) -> Json:
        if self.replay:
            return self.replay.outcome()
        return outcome_of(self.session(), self.experiment, self.snapshot)

    def _read_on(self) -> None:
        before = self.time_s
        with reading(self.path, untouched=True) as database:
            tables = Tables(database)
            totals, is_amended = tables.totals(), read_amendments(database) != ()
            self._samples.catch_up(tables, totals.get("streams", {}))
            events = tables.select("events", "id > ?", len(self.events))
            results = tables.select("results", "rowid > ?", self._last_result)
        if is_amended:
            self._open()
            return
        self._last_result += len(results)
        self.results |= {key: json.loads(data) for _, key, data in results}
        self._fold(tuple(Event(time_s, kind, json.loads(data)) for _, time_s, kind, data in events))
        if events or self.time_s > before:
            self._newest_at, self._has_writer = time.time(), True

    def _fold(self, events: tuple[Event, ...]) -> None:
        for event in events:
            self.events.append(event)
            self.snapshot = self.snapshot.after(event, self.experiment, self.history)[0]

    def _marks(self) -> list[tuple[int, int, int]]:
        """Identity, time of change and size of the file and its log."""
        marks = []
        for path in (self.path, beside(self.path, "-wal")):
            try:
                found = path.stat()
            except OSError:
                found = None
            marks.append((found.st_ino, found.st_mtime_ns, found.st_size) if found else (0, 0, 0))
        return marks
