"""The job that writes a session's data for other programs."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, get_args

from daq_app.experiments import replay_of
from daq_app.jobs.corrections import SessionOptions
from daq_app.jobs.job import DECIMAL_COMMA, OVERWRITE, Job, Outcome
from daq_app.options.fields import Choice, File
from daq_app.problems import Caution
from daq_app.reports.export import What, export_session
from daq_app.sessions.reader import open_session
from daq_app.system.outputs import check_output, claim_output
from daq_app.tables.options import Progress
from daq_app.tables.structure.table import no_progress


class Export(Job, SessionOptions):
    """`export`: write a session's samples, readings, results or events for other programs."""

    to: Annotated[
        str | Path,
        File("File", "A .csv file, or everything as .xlsx, .mat or .nc.", also="out", written=True),
    ]
    what: Annotated[
        What, Choice("What", "What a CSV file holds.", titles={what: what for what in get_args(What)})
    ] = "samples"
    decimal_comma: Annotated[bool, replace(DECIMAL_COMMA, also="semicolon")] = False
    overwrite: Annotated[bool, OVERWRITE] = False

    def run(self, path: Path, /, progress: Progress = no_progress) -> Outcome[list[Caution]]:
        session, to = open_session(path), Path(self.to)
        check_output(to, session=path)
        claim_output(to, self.overwrite)
        if self.as_recorded:
            session = replace(session, amendments=())
        source = replay_of(session, given) if (given := self.corrections()) else session
        cautions = export_session(source, to, self.what, self.decimal_comma, progress)
        result = {"file": to, "simulated": session.header.simulated, "warnings": cautions}
        result["amendments"] = [each.as_json() for each in session.amendments if not session.damage]
        return Outcome(cautions, result, [f"Saved {to}"])
