"""Creates, opens, fills and closes the SQLite database that a session is written to."""

import json
import sqlite3
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from daq_app.acquisition.records import Array
from daq_app.presentation.jsonable import jsonable
from daq_app.sessions import schema
from daq_app.sessions.locations import beside, is_on_network_share
from daq_app.sessions.salvage import Row
from daq_app.sessions.schema import SAMPLE_TYPE, Header, checksum

CLOSING_ATTEMPTS = 8
ROWS_AT_ONCE = 64
OPENING_TIMEOUT_S, COMMIT_TIMEOUT_S = 30, 1  # while another program holds the file


def create_draft(path: Path, header: Header, page_bytes: int) -> Path:
    """Built under another name, so that there is never half a session."""
    draft = beside(path, "-new")
    draft.unlink(missing_ok=True)
    remove_logs(draft)
    with closing(sqlite3.connect(draft)) as database, database:
        database.executescript(
            f"PRAGMA page_size = {page_bytes}; PRAGMA journal_mode = MEMORY;"
            f"PRAGMA application_id = {schema.APPLICATION_ID}; PRAGMA user_version = {schema.FORMAT_VERSION};"
            f"BEGIN; {schema.TABLES}"
        )
        keys = jsonable(header)
        insert_rows(database, "header", [(key, json_text(value)) for key, value in keys.items()])
        insert_rows(database, "totals", [(json.dumps({"header": len(keys)}),)])
    return draft


def remove_logs(path: Path) -> None:
    for ending in ("-wal", "-shm", "-journal"):
        beside(path, ending).unlink(missing_ok=True)


def open_for_recording(path: Path, at_once: bool) -> sqlite3.Connection:
    database = sqlite3.connect(path, isolation_level=None, check_same_thread=False, timeout=OPENING_TIMEOUT_S)
    # WAL lets other programs read along, but needs shared memory, which a network share cannot give.
    mode = "MEMORY" if at_once else "DELETE" if is_on_network_share(path) else "WAL"
    database.execute(f"PRAGMA journal_mode = {mode}")
    database.execute("PRAGMA wal_autocheckpoint = 1500")  # pages; for a log that is never at rest
    database.execute("PRAGMA secure_delete = OFF")
    database.execute(f"PRAGMA busy_timeout = {1000 * COMMIT_TIMEOUT_S}")
    return database


def close_database(database: sqlite3.Connection) -> None:
    for _ in range(CLOSING_ATTEMPTS):
        with suppress(sqlite3.Error):
            database.execute("PRAGMA busy_timeout = 50")
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            database.execute("PRAGMA journal_mode = DELETE")
            break
        time.sleep(0.03)  # one who watches has the file open for moments only
    database.close()


def insert_rows(database: sqlite3.Connection, table: str, rows: Sequence[Row], checked: bool = True) -> None:
    """Several to a statement, as after each this thread must wait for the interpreter again."""
    for first in range(0, len(rows), ROWS_AT_ONCE):
        some = [(*row, checksum(row)) if checked else row for row in rows[first : first + ROWS_AT_ONCE]]
        places = ", ".join([f"({', '.join('?' * len(some[0]))})"] * len(some))
        database.execute(f"INSERT INTO {table} VALUES {places}", [cell for row in some for cell in row])


def json_text(value: Any) -> str:
    return json.dumps(jsonable(value), ensure_ascii=False, allow_nan=False)


def as_blob(rows: Array) -> memoryview:
    return rows.astype(SAMPLE_TYPE, order="C", copy=False).data
