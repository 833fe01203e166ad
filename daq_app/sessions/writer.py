"""Writes a session file so that a crash at any moment leaves it whole."""

import json
import math
import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from daq_app.acquisition.history import History
from daq_app.acquisition.pages import PAGE_ROWS
from daq_app.acquisition.recorder import StorageError, StorageLocked
from daq_app.acquisition.records import Array, Event, Result, Stream
from daq_app.problems import InputError
from daq_app.sessions import packing
from daq_app.sessions.database import (
    as_blob,
    close_database,
    create_draft,
    insert_rows,
    json_text,
    open_for_recording,
    remove_logs,
)
from daq_app.sessions.locations import WriterLock
from daq_app.sessions.reader import read_session
from daq_app.sessions.salvage import Tables
from daq_app.sessions.samples import load_page
from daq_app.sessions.schema import Header, checksum, settle_log
from daq_app.system.flushing import Flusher
from daq_app.system.outputs import check_output
from daq_app.system.renaming import rename_over

# Beyond these, whoever appends must wait for a commit, so that memory stays bounded.
MOST_WAITING_PAGES, MOST_WAITING_FAST_PAGES = 64, 512
IMPORT_BYTES = 2**23  # stored at a time
# SQLite's own pages, in bytes. Large ones speed up an import, and small ones waste the least room.
PAGE, IMPORT_PAGE, STREAM_PAGE = 2**13, 2**16, 2**12
CHECKPOINT_INTERVAL_S, FAST_CHECKPOINT_INTERVAL_S = 1.0, 0.25  # a long log delays the closing

Pages = dict[tuple[str, int], tuple[Array, Array]]  # rows and summary, by stream and number
Tails = dict[str, tuple[int, list[Array]]]  # the first row and the rows after the last full page


class SessionWriter:
    """The one writer of a session; safe to use from any thread.

    Appended rows are in `history` at once, and in the file after the next `commit`. They are stored as
    they come, in small blocks, which are replaced by one block and its summary when they fill a page.
    """

    def __init__(
        self,
        path: Path,
        header: Header | None = None,
        overwrite: bool = False,
        at_once: bool = False,
        fast: bool = False,
    ) -> None:
        """Create a session with this header or, without one, carry on with the session at `path`.

        An older file of that name goes only when the first samples are stored. `at_once` is for
        `whole_session`, and `fast` for rows that come by the million.
        """
        if not path.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Create it, or choose another place.")
        self.path = self._file = path.absolute()
        self._at_once, self._fast, self._owner = at_once, fast, WriterLock(path)
        try:
            if header is not None:
                check_output(path, overwrite)
                self._file = create_draft(
                    self.path, header, (IMPORT_PAGE if at_once else STREAM_PAGE) if fast else PAGE
                )
                if not (at_once or path.exists()):
                    self._take_its_name()
            self.before = read_session(self._file if self._file != self.path else path)
            if self.before.damage:
                raise InputError(self.before.warnings[0].message)
            self._database = open_for_recording(self._file, at_once)
            self._has_checksums = Tables(self._database).has_checksums
            (version,) = self._database.execute("PRAGMA user_version").fetchone()
            self._packs = version >= packing.FROM_VERSION and (fast or not at_once)
        except BaseException as error:
            self._owner.release()
            if isinstance(error, sqlite3.Error):
                raise InputError(f"{path} cannot be written ({error}). Choose another place.") from error
            raise
        self._checkpoint_s, self._log_has_grown = -math.inf, False
        self.history: History = self.before.history
        self._committing, self._flusher = threading.Lock(), Flusher(self._file)
        self._unstored_bytes = 0
        self._waiting_events: list[tuple[Event, Sequence[Result]]] = []
        self._stored_rows = {name: self.history.paged(name).row_count for name in self.history.streams}
        self._waiting_pages: Pages = {}
        self._most_waiting = MOST_WAITING_FAST_PAGES if fast and not at_once else MOST_WAITING_PAGES
        self._channel_texts: dict[str, str] = {}
        for name, stream in self.history.streams.items():
            self.history.paged(name).load_pages_with(partial(self._load_page, stream))

    def declare(self, stream: Stream) -> None:
        """A stream that the file has already is simply carried on."""
        if self.history.streams.get(stream.name) != stream:
            self.history.add_stream(stream, partial(self._load_page, stream))

    def append(self, stream: str, rows: Array) -> None:
        with self.history.lock:
            for number, page, summary in self.history.paged(stream).append(rows):
                self._waiting_pages[stream, number] = (page, summary)
        self._unstored_bytes += rows.nbytes * self._at_once
        if self._unstored_bytes > IMPORT_BYTES:
            self._unstored_bytes = 0
            self.commit()
            self._flusher.begin()

    @property
    def is_full(self) -> bool:
        return len(self._waiting_pages) > self._most_waiting

    def add_event(self, event: Event, results: Sequence[Result]) -> None:
        self._waiting_events.append((event, results))

    def commit(self, event: Event | None = None, results: Sequence[Result] = ()) -> None:
        """Store all rows and events so far, and this event with its results, in one transaction."""
        if event is not None:
            self.add_event(event, results)
        try:
            with self._committing:
                events = self._waiting_events[:]  # before the rows, so that no event is ahead of its samples
                with self.history.lock:
                    pages = dict(self._waiting_pages)
                    counts = {name: self.history.paged(name).row_count for name in self.history.streams}
                    tails = {name: self._unstored_tail(name) for name in counts}
                if events or counts != self._stored_rows:
                    self._store(pages, tails, counts, events)
                if self._file != self.path and any(counts.values()) and not self._at_once:
                    self._replace_older_file()
                if not self._at_once:
                    self._checkpoint()
        except (sqlite3.Error, OSError) as error:
            if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
                raise StorageLocked(
                    f"Another program has locked {self.path}. Close it there, so that the records can be "
                    "stored."
                ) from error
            raise StorageError(
                f"{self.path} cannot be written ({error}). If the disk is full, make room and resume the "
                "session: what was recorded is kept."
            ) from error

    def go_on_in_a_copy(self) -> Path:
        """For a file that stays locked. Later commits go into the copy, whose path is returned."""
        copy = self.path.with_stem(f"{self.path.stem}-{time.strftime('%Y%m%d-%H%M%S')}")
        try:
            with self._committing:
                self._database.execute("VACUUM INTO ?", (str(copy),))
                self._database.close()
                self._database = open_for_recording(copy, at_once=False)
                self.path = self._file = copy
        except (sqlite3.Error, OSError) as error:
            raise StorageError(
                f"{self.path} stays locked and cannot be copied ({error}), so its last records are lost. "
                "Close the program that holds it, and resume the session."
            ) from error
        return copy

    def close(self, keep: bool = True) -> None:
        """Leave one whole file. If a reader or a full disk prevents that, the next to open it does."""
        try:
            with self._committing:
                self._flusher.stop()
                close_database(self._database)
                if not keep:
                    self._file.unlink(missing_ok=True)
                elif self._file != self.path:
                    self._flusher.finish()
                    self._take_its_name()
        finally:
            self._owner.release()

    def discard(self) -> None:
        """Close and delete a session that came to nothing."""
        self.close(keep=False)

    def _store(
        self,
        pages: Pages,
        tails: Tails,
        counts: dict[str, int],
        events: list[tuple[Event, Sequence[Result]]],
    ) -> None:
        # Waiting for the disk guards results against a power cut; for samples, and behind a fast stream of
        # them, it costs too much.
        has_results = any(results for _, results in events)
        waiting = "OFF" if self._at_once else "FULL" if has_results and not self._fast else "NORMAL"
        self._database.execute(f"PRAGMA synchronous = {waiting}")
        with self._database:
            self._database.execute("BEGIN IMMEDIATE")
            self._insert_samples(pages, tails)
            for number, (event, results) in enumerate(events, self._last_rowid("events") + 1):
                self._insert("events", number, float(event.time_s), event.kind, json_text(event.data))
                for result in results:
                    self._insert("results", number, result.key, json_text(result.data))
            if self._has_checksums:
                self._store_totals(counts)
        self._stored_rows, self._log_has_grown = counts, True
        del self._waiting_events[: len(events)]
        with self.history.lock:
            for key in pages:
                del self._waiting_pages[key]

    def _replace_older_file(self) -> None:
        close_database(self._database)
        try:
            self._take_its_name()
        finally:
            self._database = open_for_recording(self._file, at_once=False)

    def _checkpoint(self) -> None:
        """So that a copy made without the log lacks next to nothing.

        It is optional, so a failure only puts it off. It runs on the commits' own connection, between two of
        them: before SQLite 3.51.3, one that races a commit can corrupt the file.
        """
        interval_s = FAST_CHECKPOINT_INTERVAL_S if self._fast else CHECKPOINT_INTERVAL_S
        if self._log_has_grown and time.monotonic() > self._checkpoint_s + interval_s:
            self._checkpoint_s = time.monotonic()
            with suppress(sqlite3.Error, OSError):
                self._database.execute("PRAGMA wal_checkpoint(PASSIVE)")
                self._log_has_grown = False

    def _take_its_name(self) -> None:
        settle_log(self.path)  # the older file stays whole if it cannot be replaced
        remove_logs(self.path)
        self._file = rename_over(self._file, self.path)

    def _unstored_tail(self, stream: str) -> tuple[int, list[Array]]:
        rows = self.history.paged(stream)
        first = max(self._stored_rows.get(stream, 0), rows.full_pages * PAGE_ROWS)
        return first, list(rows.parts(first, rows.row_count))

    def _insert_samples(self, pages: Pages, tails: Tails) -> None:
        for name in tails:
            if name not in self._stored_rows:
                self._insert("streams", name, self._channels(name))
        packed = self._packed(pages) if self._packs else {}
        blocks, summaries = [], []
        for (name, number), (page, summary) in pages.items():
            place = (name, number * PAGE_ROWS)
            if self._stored_rows.get(name, 0) > place[1]:
                self._database.execute("DELETE FROM blocks WHERE stream = ? AND first_row >= ?", place)
            blocks.append((*place, packed.get((name, number)) or as_blob(page)))
            summaries.append((*place, as_blob(summary)))
        blocks += [(name, first, as_blob(part)) for name, (first, parts) in tails.items() for part in parts]
        insert_rows(self._database, "blocks", blocks, self._has_checksums)
        insert_rows(self._database, "summaries", summaries, self._has_checksums)

    def _packed(self, pages: Pages) -> dict[tuple[str, int], bytes]:
        found: dict[tuple[str, int], bytes] = {}
        for name in self.history.streams:
            fit = {
                key: page
                for key, (page, _) in pages.items()
                if key[0] == name and (self._at_once or packing.is_worth_packing(page))
            }
            found |= zip(fit, packing.packed(list(fit.values()), decimal=self._at_once), strict=True)
        return found

    def _store_totals(self, counts: dict[str, int]) -> None:
        """By these a reader notices rows that have vanished without a trace."""
        totals: dict[str, Any] = {table: self._last_rowid(table) for table in ("header", "events", "results")}
        totals["streams"] = {name: (self._channels(name), count) for name, count in counts.items()}
        text = json.dumps(totals)
        self._database.execute("UPDATE totals SET data = ?, crc = ?", (text, checksum([text])))

    def _insert(self, table: str, *cells: Any) -> None:
        insert_rows(self._database, table, [cells], self._has_checksums)

    def _last_rowid(self, table: str) -> int:
        return int(self._database.execute(f"SELECT max(rowid) FROM {table}").fetchone()[0] or 0)

    def _channels(self, stream: str) -> str:
        if stream not in self._channel_texts:
            self._channel_texts[stream] = json_text(self.history.streams[stream].channels)
        return self._channel_texts[stream]

    def _load_page(self, stream: Stream, number: int) -> Array:
        if waiting := self._waiting_pages.get((stream.name, number)):
            return waiting[0]
        return load_page(self._file, stream.name, len(stream.channels) + 1, number)


@contextmanager
def whole_session(
    path: Path, header: Header, overwrite: bool = False, fast: bool = False
) -> Iterator[SessionWriter]:
    """For samples that exist already. It is quicker, and nothing is left or replaced unless all went well."""
    writer = SessionWriter(path, header, overwrite, at_once=True, fast=fast)
    try:
        yield writer
        writer.commit()
    except BaseException:
        writer.discard()
        raise
    writer.close()
