"""The format of the session file, and opening one with clear errors."""

import sqlite3
import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError
from daq_app.system.release import release_name

SUFFIX = ".heatbench"
APPLICATION_ID = int.from_bytes(b"HtBn")
FORMAT_VERSION = 3  # 1 had no checksums and no totals, and 2 no amendments and no packed blocks
SAMPLE_TYPE = "<f8"
IMPORTED = "imported"  # the kind of a session that holds a log as it is

TABLES = """
CREATE TABLE header (key TEXT NOT NULL, value TEXT NOT NULL, crc INTEGER);
CREATE TABLE streams (name TEXT NOT NULL, channels TEXT NOT NULL, crc INTEGER);
CREATE TABLE blocks (
    stream TEXT NOT NULL, first_row INTEGER NOT NULL, data BLOB NOT NULL, crc INTEGER,
    UNIQUE (stream, first_row)
);
CREATE TABLE summaries (stream TEXT NOT NULL, first_row INTEGER NOT NULL, data BLOB NOT NULL, crc INTEGER);
CREATE TABLE events (
    id INTEGER PRIMARY KEY, time_s REAL NOT NULL, kind TEXT NOT NULL, data TEXT NOT NULL, crc INTEGER
);
CREATE TABLE results (
    event INTEGER NOT NULL REFERENCES events, key TEXT NOT NULL, data TEXT NOT NULL, crc INTEGER
);
CREATE TABLE totals (data TEXT NOT NULL, crc INTEGER);
"""


def checksum(cells: Iterable[Any]) -> int:
    """CRC-32 of a row's cells: text as UTF-8, and a number as a little-endian 64-bit float."""
    crc = 0
    for cell in cells:
        if isinstance(cell, str):
            cell = cell.encode()
        elif isinstance(cell, (int, float)):
            cell = struct.pack("<d", cell + 0.0)  # SQLite keeps no negative zero
        crc = zlib.crc32(cell, crc)
    return crc


def wall_time() -> str:
    return datetime.now().astimezone().isoformat()


@dataclass(frozen=True)
class Header:
    """What is known when a session begins."""

    kind: str
    setup: Json  # the whole plan, with the probe or rig as it was
    bench: str = ""  # the text of the bench file
    simulated: bool = False
    seed: int = 0
    started: str = field(default_factory=wall_time)  # wall time at 0 s, ISO 8601
    software: str = field(default_factory=release_name)
    title: str = ""
    operator: str = ""
    tags: list[str] = field(default_factory=list)

    @property
    def labels(self) -> Json:
        return {"title": self.title, "operator": self.operator, "tags": self.tags}


@contextmanager
def reading(path: Path, untouched: bool = False) -> Iterator[sqlite3.Connection]:
    """One consistent view of a session, also while it is being recorded.

    With `untouched`, not even the log that a crash left is folded in.
    """
    if not path.is_file():
        raise InputError(f"{path}: there is no such session file.")
    try:
        with closing(_connect(path, untouched)) as database:
            database.execute("PRAGMA query_only = ON")
            database.execute("BEGIN")
            _check_format(path, database)
            yield database
    except InputError:
        raise
    except (sqlite3.DatabaseError, ValueError, TypeError, LookupError) as error:
        code = getattr(error, "sqlite_errorname", "")
        if code == "SQLITE_NOTADB":
            raise _foreign(path) from error
        if code.startswith(("SQLITE_CANTOPEN", "SQLITE_BUSY", "SQLITE_READONLY")):
            raise InputError(f"{path} cannot be read ({error}). Copy it to a folder of your own.") from error
        raise InputError(
            f"{path} is truncated or damaged ({error}). Copy it again from the original."
        ) from error


def settle_log(path: Path) -> bool:
    """Fold in the log that a crash left. Returns False if the file needs a log that is not beside it."""
    if not path.is_file():
        return True
    has_log = Path(f"{path}-wal").exists()
    # Leaving WAL mode fails, harmlessly, while the run is alive or the medium is read-only.
    with suppress(sqlite3.Error), closing(sqlite3.connect(path, timeout=0)) as database:
        if database.execute("PRAGMA journal_mode").fetchone() == ("wal",):
            if not has_log:
                return False
            database.execute("PRAGMA journal_mode = DELETE")
    return True


def _connect(path: Path, untouched: bool) -> sqlite3.Connection:
    if untouched and Path(f"{path}-wal").exists():
        return sqlite3.connect(f"{_uri(path)}?mode=ro", uri=True, isolation_level=None)
    # Not read-only: SQLite then folds the log that a crash left into the file, which makes it whole again.
    database = sqlite3.connect(path, isolation_level=None)
    try:
        database.execute("PRAGMA schema_version")
    except sqlite3.DatabaseError as error:
        database.close()
        cannot_write = error.sqlite_errorname.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY"))
        if not cannot_write or Path(f"{path}-wal").exists():
            raise
        # A whole file that was left in WAL mode, on read-only media.
        return sqlite3.connect(f"{_uri(path)}?immutable=1", uri=True, isolation_level=None)
    return database


def _uri(path: Path) -> str:
    """SQLite takes a Windows share's server as part of the path."""
    uri = path.absolute().as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _check_format(path: Path, database: sqlite3.Connection) -> None:
    if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise _foreign(path)
    # SQLite pads a last page that was cut short with zeros. With a log beside it, the file is still growing.
    (page_size,) = database.execute("PRAGMA page_size").fetchone()
    if path.stat().st_size % page_size and not any(
        Path(f"{path}{log}").exists() for log in ("-wal", "-journal")
    ):
        raise sqlite3.DatabaseError("its last page is cut short")
    found = database.execute("PRAGMA user_version").fetchone()[0]
    if found > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {found}, and this HeatBench reads up to {FORMAT_VERSION}. "
            "Update HeatBench to open it."
        )


def _foreign(path: Path) -> InputError:
    with path.open("rb") as file:
        if file.read(16) == bytes(16):
            return InputError(f"{path} is damaged: its beginning is wiped. Copy it again from the original.")
    return InputError(
        f"{path} is not a HeatBench session. For another logger's file, use `heatbench import`."
    )
