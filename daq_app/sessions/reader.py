"""Opens a session file."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Array, Event, Stream
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError, LabWarning, warnings_from
from daq_app.sessions.amendments import LOST, Amendment, labelled, read_amendments
from daq_app.sessions.salvage import Damage, Row, Tables
from daq_app.sessions.samples import StoredSamples
from daq_app.sessions.schema import IMPORTED, Header, reading, settle_log
from daq_app.system.outputs import note_input

_LOSSES = {
    "header": "its header, which has the set-up and says whether the run was simulated",
    "events": "some of its events",
    "results": "some of its stored results",
}


@dataclass(frozen=True)
class Session:
    """A recording as it was when opened. Samples are read from the file when they are asked for."""

    path: Path
    header: Header
    history: History
    events: tuple[Event, ...]
    results: dict[str, Json]  # as stored during the run: the newest for each key
    damage: Damage = field(default_factory=Damage)
    has_log: bool = True  # False: copied without the `-wal` file that it needs
    amendments: tuple[Amendment, ...] = ()  # `Replay` applies them; all else here is as recorded

    @property
    def labels(self) -> Json:
        """`title`, `operator` and `tags`, as amended."""
        return labelled(self.header.labels, self.amendments)

    @property
    def amended(self) -> list[LabWarning]:
        """The warning that goes with results which amendments have changed."""
        said = [f"{each.describe()} (“{each.reason}”)" for each in self.amendments if each.changes_results]
        return [LabWarning("amended", f"The session was amended after the run: {'; '.join(said)}.")] * bool(
            said
        )

    @property
    def channels(self) -> dict[str, str]:
        """Each channel's unit, by name."""
        return {name: channel.unit for name, channel in self.history.channels.items()}

    def samples(self, channel: str) -> tuple[Array, Array]:
        """Times in seconds, and values with NaN for a missing reading."""
        if channel not in self.channels:
            raise InputError(f"{self.path} has no channel “{channel}”. It has: {', '.join(self.channels)}.")
        return self.history.window(channel)

    @property
    def filled_streams(self) -> list[Stream]:
        return [stream for name, stream in self.history.streams.items() if self.history.paged(name).row_count]

    def whole_rows(self, stream: str) -> Iterator[Array]:
        """A page at a time, without the rows that damage has left with neither time nor values."""
        for page, rows in enumerate(self.history.blocks(stream)):
            is_invalid = (stream, page) in self.damage.lost_rows
            yield rows[np.isfinite(rows[:, 1:]).any(axis=1)] if is_invalid else rows

    @property
    def complete(self) -> bool:
        return any(event.kind == "ended" and event.data["phase"] == "finished" for event in self.events)

    @property
    def duration_s(self) -> float:
        return max(self.history.end_s, self.events[-1].time_s if self.events else 0.0)

    @property
    def warnings(self) -> list[LabWarning]:
        message = (
            "The session is incomplete: its run was interrupted, or is still going on. "
            "`heatbench resume` carries on with it."
        )
        found = {
            "damaged": self.damage
            and f"{self.path} is damaged. Lost: {self.damage}. `heatbench export` saves what is whole; for "
            "the rest, copy it again from the "
            f"original.{' Its amendments are not applied.' * bool(self.amendments)}",
            "log_missing": not (self.has_log or (self.events and self.events[-1].kind == "ended"))
            and _lacks_log(self.path),
            "incomplete": not self.complete and not self.damage.parts and message,
        }
        return warnings_from(found)

    cautions = warnings  # its released name


def open_session(path: Path | str) -> Session:
    """A damaged file gives what is whole; `warnings` names the rest."""
    note_input(Path(path))
    return read_session(Path(path))


def read_session(path: Path, samples: StoredSamples | None = None) -> Session:
    """Who means to follow the file as it grows brings the `samples`, and the file is left untouched."""
    following = samples is not None
    samples = samples or StoredSamples(path.absolute())
    damage, has_log = samples.damage, following or settle_log(path)
    try:
        with reading(path, following) as database:
            tables = Tables(database)
            totals = tables.totals()
            found = {table: _parsed(tables, table) for table in _LOSSES}
            amendments = read_amendments(database)
            samples.read(tables, totals.get("streams", {}))
            if not (found["header"] or samples.history.streams):
                raise sqlite3.DatabaseError("its list of tables is lost")
    except InputError as error:
        raise error if has_log else InputError(f"{error} {_lacks_log(path)}") from error.__cause__
    lost = {table for table in _LOSSES if table in tables.invalid or len(found[table]) < totals.get(table, 0)}
    damage.parts |= {_LOSSES[table] for table in lost} | ({LOST} if amendments is None else set())
    if not totals and (tables.has_checksums or tables.invalid & {"streams", "blocks"}):
        damage.parts.add("its table of contents, so more may be lacking")
    header: Json = dict(found["header"])
    if "header" in lost:
        header = {"kind": IMPORTED, "setup": {}} | header
    events = tuple(Event(*row[1:]) for row in found["events"])
    results = {key: data for _, key, data in found["results"]}
    return Session(
        path, Header(**header), samples.history, events, results, damage, has_log, amendments or ()
    )


def _parsed(tables: Tables, table: str) -> list[Row]:
    """The last cell of each row is JSON."""
    rows = []
    for *cells, text in tables.rows(table):
        try:
            rows.append((*cells, json.loads(text)))
        except ValueError:
            tables.invalid.add(table)
    if table == "header" and not {"kind", "setup"} <= {row[0] for row in rows}:
        tables.invalid.add(table)
    return rows


def _lacks_log(path: Path) -> str:
    return (
        f"The file {path.name}-wal is missing. It holds the last seconds of a run that was killed or is "
        "going on: if this is a copy, copy that file too, into the same folder."
    )
