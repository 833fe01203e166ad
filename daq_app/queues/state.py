"""A queue's entries in its folder: what each needs, and how far it has come."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from daq_app.plans.options import RunOptions
from daq_app.plans.plan import Plan
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.problems import InputError, LabWarning
from daq_app.queues.checking import Forecast, bench_of, forecast
from daq_app.queues.entries import Entry
from daq_app.queues.journal import entries_begun
from daq_app.sessions.locations import QUEUE_JOURNAL
from daq_app.sessions.reader import open_session
from daq_app.sessions.schema import SUFFIX

COPY = "queue.toml"  # of the entries, in the queue's folder
DONE = ("finished", "skipped")


@dataclass
class Item:
    """An entry in its place."""

    entry: Entry
    forecast: Forecast
    session: Path | None  # None for what is no run
    status: str = "waiting"  # or running, finished, skipped, stopped, failed


class QueueState:
    """Making it checks everything, and writes nothing."""

    def __init__(self, entries: Sequence[Entry], options: RunOptions, folder: Path, resume: bool) -> None:
        self.folder = folder
        begun: list[Json] = []
        if resume:
            begun, header = entries_begun(folder)
            bench = options.bench or (header.setup["bench"] and Path(header.setup["bench"]))
            options = options.model_copy(update={"seed": header.seed, "bench": bench})
        self.options, self.bench = options, bench_of(entries, options.bench)
        self._check_folder(entries, begun, resume)
        self.items = self._items(entries, len(begun))
        for item, note in zip(self.items, begun, strict=False):
            is_whole = item.session and item.session.exists() and open_session(item.session).complete
            item.status = "finished" if is_whole else note["status"] if note["status"] in DONE else "waiting"
        self.begun = len(begun)  # the entries after these may still be changed

    @property
    def estimated_s(self) -> float:
        """Of what is still to be done, on the bench's clock."""
        return sum(item.forecast.estimated_s for item in self.items if item.status not in DONE)

    def warnings(self) -> list[LabWarning]:
        skipped = [
            LabWarning("run_skipped", f"Entry {number} ({item.entry}) was skipped.")
            for number, item in enumerate(self.items, 1)
            if item.status == "skipped"
        ]
        return [*dict.fromkeys(each for item in self.items for each in item.forecast.warnings), *skipped]

    def outcome(self) -> Json:
        entries = [
            {
                "entry": number,
                "command": item.entry.command,
                "session": item.session,
                "status": item.status,
                "estimated_s": item.forecast.estimated_s,
                "needs_person": item.forecast.needs_person,
            }
            for number, item in enumerate(self.items, 1)
        ]
        outcome: Json = jsonable(
            {
                "folder": self.folder,
                "simulated": self.bench.simulated,
                "complete": all(item.status in DONE for item in self.items),
                "estimated_s": sum(item.forecast.estimated_s for item in self.items),
                "runs": [entry for entry in entries if entry["session"]],
                "entries": entries,
                "warnings": self.warnings(),
            }
        )
        return outcome

    def _items(self, entries: Sequence[Entry], begun: int) -> list[Item]:
        if bench_of(entries, self.options.bench).kind != self.bench.kind:
            raise InputError(f"This queue holds a “{self.bench.kind}” bench.")
        items = []
        for place, (entry, found) in enumerate(
            zip(entries, forecast(entries, self.options, self.bench, begun), strict=True)
        ):
            probe = Path(str(vars(entry.task).get("probe") or "")).stem
            name = re.sub(r"\W+", "-", f"{place + 1:03} {entry.command} {probe[:40]}".strip())
            items.append(
                Item(entry, found, self.folder / f"{name}{SUFFIX}" if isinstance(entry.task, Plan) else None)
            )
            if place >= begun and (session := items[-1].session) and session.exists():
                raise InputError(f"{session} already exists. Choose another folder with --out.")
        return items

    def _check_folder(self, entries: Sequence[Entry], begun: Sequence[Json], resume: bool) -> None:
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder} is a file. A queue records into a folder.")
        if not resume and (self.folder / QUEUE_JOURNAL).exists():
            raise InputError(
                f"{self.folder} holds a queue already. Add --resume to finish it, or choose another folder "
                "with --out."
            )
        for place, note in enumerate(begun):
            if place >= len(entries) or _without_folders(entries[place].table()) != _without_folders(
                note["table"]
            ):
                raise InputError(
                    f"Entry {place + 1} is not the one that was begun in {self.folder}. Only the entries "
                    f"that still wait may be changed. The queue as it ran is {self.folder / COPY}."
                )


def _without_folders(table: Json) -> Json:
    """The queue's file may have been moved."""
    return {
        key: Path(value).name if isinstance(value, str) else jsonable(value) for key, value in table.items()
    }
