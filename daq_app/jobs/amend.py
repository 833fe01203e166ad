"""The job that stores a correction in sessions."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from daq_app.experiments import replay_session
from daq_app.jobs.corrections import AnyCorrections
from daq_app.jobs.job import Job, Outcome
from daq_app.options.fields import Flag, Text
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError
from daq_app.sessions.amending import amend_sessions, undo_amendments
from daq_app.sessions.amendments import amendment_table
from daq_app.sessions.locations import expanded
from daq_app.studies.comparison import Comparison
from daq_app.system.outputs import real_path
from daq_app.tables.options import Progress, no_progress


class Amend(Job, AnyCorrections):
    """`amend`: store a correction in one session or many, with its time and reason."""

    reason: Annotated[str, Text("Reason", "Why the correction is needed. It is stored with it.")] = ""
    undo: Annotated[bool, Flag("Undo", "Take the last amendment back.")] = False

    def _check(self) -> None:
        if self.undo and self.corrections():
            raise InputError("--undo takes the last amendment back whole. Give new corrections afterwards.")

    def run(self, sessions: Sequence[Path], /, progress: Progress = no_progress) -> Outcome[list[Path]]:
        paths = list({real_path(path): path for given in sessions for path in expanded(given)}.values())
        if not paths:
            raise InputError("Name the session to amend, or several.")
        if self.undo:
            said = [f"took back “{each.describe()}”" for each in undo_amendments(paths, self.reason)]
        else:
            amend_sessions(paths, self.reason, self.corrections(), replay_session)
            said = ["amended"] * len(paths)
        shown: list[ResultTable | str] = []
        found, warnings = [], []
        for path, words in zip(paths, said, strict=True):
            replay = replay_session(path)
            amendments = replay.amendments
            found.append(
                {
                    "session": path,
                    **replay.session.header.labels,
                    "amendments": [a.as_json() for a in amendments],
                }
            )
            warnings += [warning for warning in replay.warnings if warning.code != "amended"]
            tables = [amendment_table(amendments), Comparison.of(replay).table() if len(paths) == 1 else None]
            shown += [f"{path}: {words}.", *(table for table in tables if table and table.rows)]
        result = {
            **(found[0] if len(found) == 1 else {}),
            "sessions": found,
            "warnings": list(dict.fromkeys(warnings)),
        }
        return Outcome(paths, result, shown)
