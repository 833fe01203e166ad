"""`export` without corrections. It stands apart, as their options load every kind of analysis."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, get_args

from daq_app.jobs.job import DECIMAL_COMMA, OVERWRITE, Job, Outcome
from daq_app.options.fields import Choice, File
from daq_app.problems import LabWarning
from daq_app.reports.export import What, export_session
from daq_app.sessions.reader import Session, open_session
from daq_app.sessions.replay import Replay
from daq_app.system.outputs import check_output, claim_output
from daq_app.tables.options import Progress, no_progress


class PlainExport(Job):
    to: Annotated[
        str | Path,
        File("File", "A .csv file, or everything as .xlsx, .mat or .nc.", also="out", written=True),
    ]
    what: Annotated[
        What, Choice("What", "What a CSV file holds.", titles={what: what for what in get_args(What)})
    ] = "samples"
    decimal_comma: Annotated[bool, replace(DECIMAL_COMMA, also="semicolon")] = False
    overwrite: Annotated[bool, OVERWRITE] = False

    def run(self, path: Path, /, progress: Progress = no_progress) -> Outcome[list[LabWarning]]:
        session, to = open_session(path), Path(self.to)
        check_output(to, session=path)
        claim_output(to, self.overwrite)
        session, source = self._source(session)
        warnings = export_session(source, to, self.what, self.decimal_comma, progress)
        result = {"file": to, "simulated": session.header.simulated, "warnings": warnings}
        result["amendments"] = [each.as_json() for each in session.amendments if not session.damage]
        return Outcome(warnings, result, [f"Saved {to}"])

    def _source(self, session: Session) -> tuple[Session, Session | Replay[Any]]:
        return session, session
