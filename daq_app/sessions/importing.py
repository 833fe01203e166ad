"""Makes a session of another logger's recording."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import chain
from pathlib import Path

from daq_app.acquisition.records import Array, Event, Stream
from daq_app.presentation.jsonable import Json
from daq_app.problems import LabWarning
from daq_app.sessions.schema import IMPORTED, Header
from daq_app.sessions.tally import Tally
from daq_app.sessions.writer import SessionWriter, whole_session
from daq_app.system.parallel import in_parallel
from daq_app.tables import Column, ReadOptions
from daq_app.tables.meanings.logs import Block, Log, open_log
from daq_app.tables.options import Progress
from daq_app.tables.structure.table import no_progress
from drivers.roles import Channel

LARGE_LOG_BYTES = 20_000_000
BLOCKS_AHEAD = 4  # about as many as are read during a commit
LATEST_START_S = 600.0  # a log whose elapsed time begins later, or below 0, is moved to begin at 0


class LogMapping:
    """What a log becomes: by default, its channels as they are. A rig's subclass adds its analysis."""

    kind = IMPORTED
    reading_share = 1.0  # of the time that an import takes

    def setup(self) -> Json:
        return {}

    def settle(self, path: Path, options: ReadOptions) -> ReadOptions:
        """Look at the file before anything else is asked, and return how to read it."""
        return options

    def follow(self, block: Block) -> None:
        """Sees each block, on the session's time."""

    def found(self) -> list[LabWarning]:
        """By the analysis."""
        return []

    def columns(self) -> Sequence[Column]:
        return ()

    def check(self, log: Log) -> list[LabWarning]:
        return []

    def adapt(self, channels: list[Channel], rows: Array) -> tuple[list[Channel], Array]:
        """The channels and rows to store."""
        return channels, rows

    def analyse(self, writer: SessionWriter, progress: Progress) -> float:
        """Add events and results to the stored samples, and return the time at which the session ends."""
        return writer.history.end_s


def import_log(
    path: Path,
    out: Path,
    options: ReadOptions | None = None,
    mapping: LogMapping | None = None,
    overwrite: bool = False,
    progress: Progress = no_progress,
    tallies: dict[str, Tally] | None = None,
    labels: Json | None = None,
) -> list[LabWarning]:
    """Nothing is left behind, and nothing replaced, unless the whole log was read.

    `tallies` is filled for each stream, which spares reading the session back to describe it.
    """
    mapping = mapping or LogMapping()
    share = mapping.reading_share
    options = mapping.settle(path, options or ReadOptions())
    log = open_log(path, options, mapping.columns(), progress=lambda _: progress(0.0))
    warnings = mapping.check(log)
    blocks = log.blocks(lambda done: progress(share * done))
    first = next(blocks)
    shift_s = 0.0 if 0 <= first.rows[0, 0] <= LATEST_START_S else float(first.rows[0, 0])
    header = Header(
        mapping.kind,
        mapping.setup(),
        simulated=log.table.simulated,
        started=_started(log, shift_s),
        **labels or {},
    )
    with whole_session(out, header, overwrite, fast=path.stat().st_size > LARGE_LOG_BYTES) as writer:
        _store(writer, _mapped(log, chain([first], blocks), shift_s, mapping), tallies)
        warnings = [*log.warnings, *warnings]
        for text in _provenance(log, shift_s):
            writer.commit(Event(0.0, "note", {"text": text}))
        for warning in warnings:
            writer.commit(Event(0.0, "note", {"text": warning.message, "code": warning.code}))
        end_s = mapping.analyse(writer, lambda done: progress(share + (1 - share) * done))
        writer.commit(Event(end_s, "ended", {"phase": "finished", "message": f"Imported from {path.name}"}))
    return [*warnings, *mapping.found()]


def _mapped(
    log: Log, blocks: Iterable[Block], shift_s: float, mapping: LogMapping
) -> Iterator[tuple[Stream, Array]]:
    for block in blocks:
        if shift_s:
            block.rows[:, 0] -= shift_s
        mapping.follow(block)
        channels = [Channel(pick.name, pick.unit) for pick in log.traces[block.trace].picks]
        channels, rows = mapping.adapt(channels, block.rows)
        if channels:
            yield Stream(f"log {block.trace + 1}", tuple(channels)), rows


def _store(
    writer: SessionWriter, parts: Iterable[tuple[Stream, Array]], tallies: dict[str, Tally] | None
) -> None:
    """On a thread, while the next rows are read."""

    def store(part: tuple[Stream, Array]) -> None:
        stream, rows = part
        writer.declare(stream)
        writer.append(stream.name, rows)
        if tallies is not None:
            tallies.setdefault(stream.name, Tally(stream)).add(rows)

    for _ in in_parallel(store, parts, threads=1, ahead=BLOCKS_AHEAD):
        pass


def _started(log: Log, shift_s: float) -> str:
    if log.started and abs(shift_s) < 1e8:
        return (log.started + timedelta(seconds=shift_s)).isoformat()
    return datetime.fromtimestamp(log.table.path.stat().st_mtime).astimezone().isoformat(timespec="seconds")


def _provenance(log: Log, shift_s: float) -> Iterator[str]:
    table = log.table
    sheet = f", sheet “{table.sheet}”" if table.sheet else ""
    yield f"Imported from {table.path.name} ({table.format}{sheet})."
    if not log.started:
        yield "The log has no date, so the session's is that on which the file was last saved."
    if (clock := log.traces[0].clock) and clock.is_elapsed and not clock.columns.time.unit:
        yield f"No unit is given for {clock.columns.time}, so it was read in seconds."
    if shift_s:
        yield f"0 s here is {shift_s:g} s in the log."
    if renamed := [f"{pick.name} is {pick.field}" for pick in log.picks if pick.name != pick.field.name]:
        yield "; ".join(renamed) + "."
