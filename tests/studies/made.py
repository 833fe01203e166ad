"""Sessions for studies, made quickly."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from daq_app.sessions.schema import checksum

FIXTURES = Path(__file__).parents[1] / "sessions" / "fixtures"


def repeat_of(source, path, day=1, **header):
    """The same readings as another day's run. `header` replaces rows of its header."""
    path = Path(path).with_suffix(".heatbench")
    path.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, path)
    with closing(sqlite3.connect(path)) as database, database:
        for key, value in ({"started": f"2026-03-{day:02}T10:00:00+01:00"} | header).items():
            row = key, json.dumps(value)
            database.execute("DELETE FROM header WHERE key = ?", (key,))
            database.execute("INSERT INTO header VALUES (?, ?, ?)", (*row, checksum(row)))
    return path


def damage(path, table="blocks"):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"UPDATE {table} SET crc = crc + 1 WHERE rowid = (SELECT max(rowid) FROM {table})")
