"""The corrections that are stored in a session beside its recording, which they never change."""

import json
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from daq_app.presentation.jsonable import Json
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError
from daq_app.sessions.schema import FORMAT_VERSION, checksum, wall_time

LOST = "some of its amendments"
# AUTOINCREMENT keeps their number elsewhere in the file, which shows a row that has vanished.
_TABLE = (
    "CREATE TABLE IF NOT EXISTS amendments "
    "(id INTEGER PRIMARY KEY AUTOINCREMENT, data TEXT NOT NULL, crc INTEGER)"
)
_FILES = ("probe", "rig", "calibration", "calibration_after")


@dataclass(frozen=True)
class Amendment:
    reason: str = ""
    changes: Json = field(default_factory=dict)  # as the user gave them
    setup: Json = field(default_factory=dict)  # the keys that it replaces, with what named files held
    channels: Mapping[str, Sequence[float]] = field(default_factory=dict)  # each one's scale and offset
    undoes: bool = False  # it takes back the last one that stands
    time: str = field(default_factory=wall_time)

    @property
    def changes_results(self) -> bool:
        return bool(self.setup or self.channels)

    def as_json(self) -> Json:
        return {"time": self.time, "reason": self.reason, "changes": self.changes}

    def describe(self) -> str:
        return "; ".join(_in_words(name, value) for name, value in self.changes.items())


def _in_words(name: str, value: Any) -> str:
    if isinstance(value, dict):
        sign = "+" * (name == "channel_offset")
        value = ", ".join(f"{channel} {number:{sign}.10g}" for channel, number in value.items())
    elif isinstance(value, list):
        value = ", ".join(map(str, value))
    elif isinstance(value, bool):
        return "no " * (not value) + name.replace("_", " ")
    elif name in _FILES:
        value = PureWindowsPath(value).name  # which parts a path at either slash
    unit = {"air_temperature": " °C", "pressure": " kPa", "chord": " m", "tolerance": " K", "slowest": " s"}
    return f"{name.replace('_', ' ')}: {value}{unit.get(name, '')}"


def amendment_table(amendments: Iterable[Amendment]) -> ResultTable:
    rows = [
        [each.time[:16].replace("T", " "), each.describe(), each.reason or "(not stored)"]
        for each in amendments
    ]
    return ResultTable("Amendments", ["Time", "Changes", "Reason"], rows)


def labelled(labels: Json, amendments: Iterable[Amendment]) -> Json:
    """Title, operator and tags after these amendments."""
    for changes in (each.changes for each in amendments):
        tags = dict.fromkeys([*labels["tags"], *changes.get("tag", ())])
        labels = {key: changes.get(key, value) for key, value in labels.items()}
        labels["tags"] = [tag for tag in tags if tag not in changes.get("untag", ())]
    return labels


def read_amendments(database: sqlite3.Connection) -> tuple[Amendment, ...] | None:
    """Those that stand, the oldest first. None if any is damaged."""
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'amendments'").fetchone():
        return ()
    standing: list[Amendment] = []
    try:
        rows = database.execute("SELECT id, data, crc FROM amendments").fetchall()
        counted = database.execute("SELECT seq FROM sqlite_sequence WHERE name = 'amendments'").fetchall()
        if counted != [(len(rows),)] or any(crc != checksum(cells) for *cells, crc in rows):
            return None
    except (sqlite3.DatabaseError, UnicodeError, TypeError):
        return None
    for _, text, _ in rows:
        amendment = Amendment(**json.loads(text))
        standing = standing[:-1] if amendment.undoes else [*standing, amendment]
    return tuple(standing)


def store_amendment(path: Path, amendment: Amendment) -> None:
    """In one transaction, so a kill leaves it whole or absent. The caller holds the writer's lock.

    The format's version rises with it: a release that knows no amendments then refuses the file.
    """
    text = json.dumps(asdict(amendment), allow_nan=False)
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database, database:
            database.execute("PRAGMA synchronous = FULL")
            database.execute("BEGIN IMMEDIATE")
            database.execute(_TABLE)
            (number,) = database.execute("SELECT count(*) + 1 FROM amendments").fetchone()
            database.execute(
                "INSERT INTO amendments VALUES (?, ?, ?)", (number, text, checksum([number, text]))
            )
            database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    except sqlite3.Error as error:
        raise InputError(
            f"{path} cannot be amended ({error}). Close it in other programs, or amend a copy of your own."
        ) from error
