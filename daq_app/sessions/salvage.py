"""Reads the rows of a session's tables that are whole, and keeps account of what is not."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from daq_app.presentation.jsonable import Json
from daq_app.sessions.schema import checksum

Row = tuple[Any, ...]
MOST_MISSES = 5000  # rows in a row that cannot be had, before the search for more is given up
_FAULTS = (sqlite3.DatabaseError, UnicodeError, MemoryError)
_TYPES = {
    "header": (str, str),
    "streams": (str, str),
    "blocks": (str, int, bytes),
    "summaries": (str, int, bytes),
    "events": (int, float, str, str),
    "results": (int, str, str),
    "totals": (str,),
}


@dataclass
class Damage:
    """Samples are checked as they are read, so this can grow while a session is open."""

    parts: set[str] = field(default_factory=set)  # in words
    lost_rows: dict[tuple[str, int], int] = field(default_factory=dict)  # by stream and page

    def __bool__(self) -> bool:
        return bool(self.parts or self.lost_rows)

    def __str__(self) -> str:
        rows = sum(self.lost_rows.values())
        streams = ", ".join(sorted({f"“{stream}”" for stream, _ in self.lost_rows}))
        return "; ".join([*sorted(self.parts), *[f"{rows} rows of samples of {streams}"] * bool(rows)])


class Tables:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        # Not by the version: a file of format 1 keeps its tables when it is amended.
        self.has_checksums = any(
            column[1] == "crc" for column in database.execute("PRAGMA table_info(events)")
        )
        self.invalid: set[str] = set()  # the tables in which something was passed over

    def totals(self) -> Json:
        """How much there should be of everything; empty where the file does not say."""
        found = list(self.rows("totals")) if self.has_checksums else []
        return dict(json.loads(found[0][0])) if found else {}

    def rows(self, table: str) -> Iterator[Row]:
        return (row for _, row in self.numbered(table))

    def numbered(self, table: str) -> Iterator[tuple[int, Row]]:
        """With their rowids, in the order of writing. Past a fault the rest is fetched row by row."""
        last = 0
        has_rowid = self.has_checksums or table != "header"
        try:
            for rowid, *cells in self._database.execute(
                f"SELECT {'rowid' if has_rowid else 0}, * FROM {table}"
            ):
                if (row := self._whole(table, cells)) is None:
                    break
                last = rowid
                yield rowid, row
            else:
                return
        except _FAULTS:
            pass
        self.invalid.add(table)
        misses = 0
        while misses < MOST_MISSES:
            last += 1
            found = self.select(table, "rowid = ?", last)
            misses = 0 if found else misses + 1
            yield from ((last, row) for row in found)

    def select(self, table: str, condition: str, *values: Any) -> list[Row]:
        found: list[Row | None] = []
        try:
            for cells in self._database.execute(f"SELECT * FROM {table} WHERE {condition}", values):
                found.append(self._whole(table, list(cells)))
        except _FAULTS:
            found.append(None)
        if None in found:
            self.invalid.add(table)
        return [row for row in found if row]

    def _whole(self, table: str, cells: list[Any]) -> Row | None:
        crc = cells.pop() if self.has_checksums else None
        if tuple(map(type, cells)) != _TYPES[table] or (self.has_checksums and crc != checksum(cells)):
            return None
        return tuple(cells)
