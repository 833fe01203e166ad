"""`import` without a rig. It stands apart, as the rig's options would double the time of a small import."""

from pathlib import Path
from typing import Annotated

from daq_app.jobs.job import OVERWRITE, Outcome, TableJob
from daq_app.options.fields import File
from daq_app.problems import LabWarning
from daq_app.sessions.importing import LogMapping, import_log
from daq_app.sessions.info import info_lines, session_info
from daq_app.sessions.labels import Labels
from daq_app.sessions.locations import default_session_path
from daq_app.sessions.reader import open_session
from daq_app.sessions.recent import remember_session
from daq_app.sessions.tally import Tally
from daq_app.system.outputs import claim_output
from daq_app.tables.options import Progress, no_progress


class PlainImport(TableJob, Labels):
    out: Annotated[
        str | Path | None,
        File(
            "Session file",
            "The new session. By default in Documents/HeatBench.",
            metavar="SESSION",
            written=True,
        ),
    ] = None
    overwrite: Annotated[bool, OVERWRITE] = False

    def mapping(self) -> LogMapping:
        return LogMapping()

    def run(self, log: Path, /, progress: Progress = no_progress) -> Outcome[tuple[Path, list[LabWarning]]]:
        out = Path(self.out or default_session_path(log.stem))
        claim_output(out, self.overwrite)
        tallies: dict[str, Tally] = {}
        warnings = import_log(
            log, out, self.read_options(), self.mapping(), self.overwrite, progress, tallies, self.labels()
        )
        remember_session(out)
        found = session_info(open_session(out), tallies)
        found["warnings"] = [*warnings, *found["warnings"]]
        return Outcome((out, warnings), found, info_lines(found))
