"""The sessions of a folder tree. The index is only a cache: a file that has changed is read again."""

import json
import os
import sqlite3
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from daq_app.experiments import EXPERIMENTS
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.schema import SUFFIX, checksum
from daq_app.studies.listing import read_entry
from daq_app.system.folders import data_folder
from daq_app.system.release import release_name

INDEX_FILE = "sessions-index.sqlite"
ENTRY_VERSION = 1  # raise it with any change to what an entry holds, or to a main result
STORED_AT_ONCE = 200
DEEPEST = 50  # levels of folders
COARSE_TIME_S = 3  # a memory stick keeps a file's time to 2 s
KIND_WORDS = {kind.removeprefix("cta_"): kind for kind in EXPERIMENTS}
_TABLE = """
CREATE TABLE IF NOT EXISTS entries (path BLOB PRIMARY KEY, stamp TEXT, content TEXT, data TEXT, crc INT);
CREATE INDEX IF NOT EXISTS by_content ON entries (content);
"""


@dataclass(frozen=True)
class Listing:
    """An entry has `path` and `problem`, and all else unless the file cannot be read."""

    entries: list[Json]  # the newest first
    warnings: list[LabWarning]  # about folders


def list_sessions(folder: Path, progress: Callable[[float], None] = lambda _: None) -> Listing:
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder. Name one that holds sessions.")
    warnings: list[LabWarning] = []
    entries = read_entries(list(_session_files(folder, warnings)), progress, folder)
    return Listing(sorted(entries, key=started_s, reverse=True), warnings)


def read_entries(
    paths: Sequence[str], progress: Callable[[float], None] = lambda _: None, folder: Path | None = None
) -> list[Json]:
    """What else the index has from within `folder` is gone, and is forgotten."""
    index = data_folder() / INDEX_FILE
    try:
        return _through(index, paths, progress, folder)
    except sqlite3.Error as error:
        if error.sqlite_errorname.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
            with suppress(OSError, sqlite3.Error):
                index.unlink()
                return _through(index, paths, progress, folder)
        return _through(":memory:", paths, progress, folder)


def _through(
    index: Path | str, paths: Sequence[str], progress: Callable[[float], None], folder: Path | None
) -> list[Json]:
    release, entries, here = release_name(), [], Path.cwd()
    version, keys = (
        f"{release} {ENTRY_VERSION}",
        [os.fsencode(os.path.normpath(here / path)) for path in paths],
    )
    fresh: list[tuple[bytes, str, str, str, int]] = []
    with closing(sqlite3.connect(index, timeout=2)) as database:
        database.executescript(f"PRAGMA synchronous = OFF; {_TABLE}")

        def found(condition: str, *values: object) -> Json | None:
            row = database.execute(f"SELECT data, crc FROM entries WHERE {condition}", values).fetchone()
            return dict(json.loads(row[0])) if row and row[1] == checksum([row[0] or ""]) else None

        def twin(content: str) -> Json | None:
            content = f"{version} {content}"
            waiting = (json.loads(row[3]) for row in fresh if row[2] == content)
            return next(waiting, None) or found("content = ?", content)

        def store() -> None:
            with database:
                database.executemany("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?, ?)", fresh)
            fresh.clear()

        for done, (path, key) in enumerate(zip(paths, keys, strict=True)):
            stamp = f"{version} {_stamp(path)}"
            if (entry := found("path = ? AND stamp = ?", key, stamp)) is None:
                progress(done / len(paths))
                entry = read_entry(Path(path), release, twin)
                content, data = entry.pop("content", ""), json.dumps(entry)
                if not entry["problem"]:  # which may pass, as a lock does
                    fresh.append((key, stamp, f"{version} {content}", data, checksum([data])))
                if len(fresh) == STORED_AT_ONCE:
                    store()
            entries.append({"path": path, **entry})
        if folder:
            within = os.fsencode(os.path.normpath(here / folder).rstrip(os.sep) + os.sep)
            rows = database.execute(
                "SELECT path FROM entries WHERE path BETWEEN ? AND ?", (within, within + b"\xff")
            )
            database.executemany("DELETE FROM entries WHERE path = ?", set(rows) - {(key,) for key in keys})
        store()
    return entries


def _session_files(folder: Path, warnings: list[LabWarning]) -> Iterator[str]:
    """Links to folders are not followed, nor Windows' junctions twice.

    `._` marks the notes that a Mac leaves beside each file.
    """

    def note(error: OSError) -> None:
        message = f"The folder {error.filename} cannot be read ({error.strerror})."
        warnings.append(LabWarning("folder_unreadable", message))

    seen = set()
    for within, below, names in os.walk(folder, onerror=note):
        if (real := os.path.realpath(within)) in seen:
            below.clear()
            continue
        seen.add(real)
        if below and len(Path(within).parts) - len(folder.parts) >= DEEPEST:
            note(OSError(0, f"it lies more than {DEEPEST} levels down", Path(within, below[0])))
            below.clear()
        wanted = (name for name in names if name.lower().endswith(SUFFIX) and not name.startswith("._"))
        yield from (str(Path(within, name)) for name in sorted(wanted))


def _stamp(path: str) -> str:
    """A run that is going on, or was killed, has its newest part in the `-wal` file."""
    parts: list[int] = []
    for name in (path, f"{path}-wal"):
        with suppress(OSError):
            status = os.stat(name)  # noqa: PTH116 - a Path for each takes as long as all the rest
            parts += status.st_size, status.st_mtime_ns, status.st_ctime_ns
            if status.st_mtime_ns % 10**7 == 0 and abs(time.time() - status.st_mtime) < COARSE_TIME_S:
                parts.append(time.time_ns())  # it may change again within the same tick
    return str(parts)


def started_s(entry: Json) -> float:
    with suppress(KeyError, OSError, OverflowError, ValueError):
        return datetime.fromisoformat(entry["started"]).timestamp()
    return 0.0


def kind_named(word: str) -> str:
    key = word.strip().lower().replace("-", "_").replace(" ", "_")
    if kind := key if key in EXPERIMENTS else KIND_WORDS.get(key):
        return kind
    raise InputError(f"--kind must be one of {', '.join(KIND_WORDS)}; got “{word[:60]}”.")


def folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def matching(entries: Iterable[Json], folder: Path, find: str = "", kind: str | None = None) -> list[Json]:
    """A file that cannot be read may be of any kind."""
    words = [word.removesuffix(SUFFIX) for word in folded(find).split()]
    return [
        entry
        for entry in entries
        if kind in (None, entry.get("kind", kind)) and (not words or _has_words(entry, folder, words))
    ]


def name_within(entry: Json, folder: Path) -> str:
    return str(entry["path"].removeprefix(f"{folder}{os.sep}").removesuffix(SUFFIX))


def _has_words(entry: Json, folder: Path, words: Sequence[str]) -> bool:
    """The 3 of “group 3” would occur in most dates, so a short word is sought only in what people wrote."""
    labels = (entry.get(key) for key in ("title", "operator", "probe", "rig"))
    written = [name_within(entry, folder), *labels, *entry.get("tags", ()), *entry.get("notes", ())]
    own = folded("\n".join(filter(None, written)))
    main, mark = entry.get("main_result") or {}, "simulated" * entry.get("simulated", False)
    rest = folded(f"{entry.get('kind', '')} {entry.get('started', '')[:16]} {main.get('name', '')} {mark}")
    return all(word in own or (len(word) > 2 and word in rest) for word in words)
