"""The job that lists the sessions of a folder tree."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from daq_app.jobs.job import Job, Outcome
from daq_app.options.fields import Choice, Text
from daq_app.options.model import Options
from daq_app.presentation.jsonable import Json
from daq_app.problems import LabWarning
from daq_app.reports.document import printable
from daq_app.studies.columns import COLUMNS, cells, sort_key
from daq_app.studies.index import KIND_WORDS, kind_named, list_sessions, matching
from daq_app.system.folders import sessions_folder
from daq_app.tables.options import Progress, no_progress


class Search(Options):
    find: Annotated[
        str, Text("Find", "Only sessions with every one of these words in their name, labels or notes.")
    ] = ""
    kind: Annotated[str | None, Text("Kind", f"Only this kind: {', '.join(KIND_WORDS)}.", metavar="KIND")] = (
        None
    )

    @property
    def wanted_kind(self) -> str | None:
        return kind_named(self.kind) if self.kind else None


class Sessions(Job, Search):
    """`sessions`: list the sessions in a folder and in all below it."""

    sort: Annotated[
        str | None,
        Choice(
            "Sort", f"By {', '.join(COLUMNS)}. Default: the newest first.", titles=COLUMNS, metavar="COLUMN"
        ),
    ] = None

    def run(self, folder: Path | None, /, progress: Progress = no_progress) -> Outcome[list[Json]]:
        folder, kind = folder or sessions_folder(), self.wanted_kind
        listing = list_sessions(folder, progress)
        entries = matching(listing.entries, folder, self.find, kind)
        if self.sort:
            entries.sort(key=sort_key(self.sort, folder))
        problems = [LabWarning("damaged", f"{e['path']}: {e['problem']}") for e in entries if e["problem"]]
        readable = [entry for entry in entries if "kind" in entry]
        result = {"folder": folder, "sessions": readable, "warnings": [*listing.warnings, *problems]}
        count = f"{len(readable)} of {len(listing.entries)} sessions in {folder}"
        lines = _aligned([COLUMNS, *(cells(entry, folder) for entry in readable)]) if readable else ""
        return Outcome(entries, result, [*filter(None, [lines]), count])


def _aligned(rows: Sequence[dict[str, str]]) -> str:
    """Rich takes a second for every 500 rows of a table."""
    widths = {key: max(len(row[key]) for row in rows) for key in COLUMNS if any(row[key] for row in rows[1:])}
    lines = ("  ".join(row[key].ljust(width) for key, width in widths.items()).rstrip() for row in rows)
    return "\n".join(printable(line) for line in lines)
