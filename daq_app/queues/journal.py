"""A queue's own record in its folder: which entries have begun and ended.

It is a session file without samples.
"""

from pathlib import Path
from typing import Any

from daq_app.acquisition.clock import RealClock
from daq_app.acquisition.recorder import Recorder
from daq_app.plans.options import RunOptions
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError
from daq_app.sessions.locations import QUEUE_JOURNAL
from daq_app.sessions.plain_log import PlainLog
from daq_app.sessions.reader import open_session
from daq_app.sessions.replay import Replay
from daq_app.sessions.schema import Header
from daq_app.sessions.writer import SessionWriter


def entries_begun(folder: Path) -> tuple[list[Json], Header]:
    """The newest note of each entry that has begun, in their order, and how the queue began."""
    if not (folder / QUEUE_JOURNAL).is_file():
        raise InputError(f"{folder} holds no queue to resume. Name the queue's folder with --out.")
    journal = open_session(folder / QUEUE_JOURNAL)
    notes = {event.data["place"]: dict(event.data) for event in journal.events if event.kind == "entry"}
    return [notes[place] for place in sorted(notes)], journal.header


class Journal:
    """Only one program can have it open, so a queue cannot be resumed twice at once."""

    def __init__(self, folder: Path, simulated: bool, options: RunOptions, resuming: bool) -> None:
        setup = {"bench": options.bench and options.bench.absolute()}
        header = None if resuming else Header(PlainLog.kind, setup, "", simulated, options.seed)
        self._writer, log = SessionWriter(folder / QUEUE_JOURNAL, header), PlainLog({})
        before = self._writer.before
        if before.header.simulated != simulated:
            self._writer.close()
            raise InputError(
                f"{folder} cannot go on with this bench: it would mix simulated and measured data."
            )
        clock = RealClock(start_s=before.duration_s + 1)
        self.recorder = Recorder(self._writer, clock, log, Replay(before, log).final)
        if resuming:
            self.note("resumed", gap_start_s=before.duration_s, bench="")

    def note(self, kind: str, /, **data: Any) -> None:
        """One that cannot be stored now is stored with the next. The sessions themselves say what is done."""
        self.recorder.emit(kind, **data)

    def close(self) -> None:
        self._writer.close()
