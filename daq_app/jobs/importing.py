"""The job that makes a session of another logger's recording."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from daq_app.exchanger.campaign.log_mapping import SIDES, RigMapping
from daq_app.exchanger.rig import load_rig
from daq_app.jobs.exchanger import OF_RIG, RigOptions
from daq_app.jobs.job import OVERWRITE, Outcome, TableJob
from daq_app.options.fields import File, Listed, Text
from daq_app.physics.double_pipe import Duty
from daq_app.plans.exchanger import Campaign
from daq_app.problems import Caution, InputError
from daq_app.sessions.importing import LogMapping, import_log
from daq_app.sessions.info import info_lines, session_info
from daq_app.sessions.labels import Labels
from daq_app.sessions.locations import default_session_path
from daq_app.sessions.reader import open_session
from daq_app.sessions.recent import remember_session
from daq_app.sessions.tally import Tally
from daq_app.system.outputs import claim_output
from daq_app.tables.options import Progress
from daq_app.tables.structure.table import no_progress

BUILT_IN_RIG = "manual"
_NEED_A_RIG = ("flow", "hot_flow", "cold_flow", "duty", "tolerance", "slowest", "zero")


class Import(TableJob, Labels, RigOptions):
    """`import`: make a session of another logger's recording, to replay, analyse and report."""

    rig: Annotated[
        str | Path | None,
        Text(
            "Rig file",
            "Map the channels to this exchanger rig, and find steady states.",
            metavar="FILE|manual",
        ),
    ] = None
    duty: Annotated[Duty, OF_RIG["duty"]] = Campaign.default_of("duty")
    tolerance: Annotated[float, OF_RIG["tolerance"]] = Campaign.default_of("tolerance")
    slowest: Annotated[float | None, OF_RIG["slowest"]] = None
    zero: Annotated[
        str | Sequence[float] | None,
        Listed(
            "Zero on (s)",
            "Zero the thermometers on this isothermal stretch, in seconds.",
            metavar="FROM-TO",
            empty="such as 0-120",
            joint="-",
        ),
    ] = None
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

    def _check(self) -> None:
        if self.rig is None and any(
            getattr(self, name) not in ("", self.default_of(name)) for name in _NEED_A_RIG
        ):
            raise InputError("The options for steady states need a rig: add --rig FILE, or --rig manual.")

    def mapping(self) -> LogMapping:
        if self.rig is None:
            return LogMapping()
        rig = load_rig(None if self.rig == BUILT_IN_RIG else Path(self.rig), self.flow)
        flows = dict(zip(SIDES, self.flows_l_h, strict=True))
        return RigMapping(rig, self.duty, self.tolerance, flows, self.slowest, str(self.zero or ""))

    def run(self, log: Path, /, progress: Progress = no_progress) -> Outcome[tuple[Path, list[Caution]]]:
        out = Path(self.out or default_session_path(log.stem))
        claim_output(out, self.overwrite)
        tallies: dict[str, Tally] = {}
        cautions = import_log(
            log, out, self.read_options(), self.mapping(), self.overwrite, progress, tallies, self.labels()
        )
        remember_session(out)
        found = session_info(open_session(out), tallies)
        found["warnings"] = [*cautions, *found["warnings"]]
        return Outcome((out, cautions), found, info_lines(found))
