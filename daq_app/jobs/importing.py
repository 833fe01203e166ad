"""The job that makes a session of another logger's recording."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from daq_app.exchanger.campaign.log_mapping import SIDES, RigMapping
from daq_app.exchanger.rig import load_rig
from daq_app.jobs.exchanger import OF_RIG, RigOptions
from daq_app.jobs.plain_import import PlainImport
from daq_app.options.fields import File, Listed, Text
from daq_app.physics.double_pipe import Duty
from daq_app.plans.exchanger import Campaign
from daq_app.problems import InputError
from daq_app.sessions.importing import LogMapping

BUILT_IN_RIG = "manual"
_NEED_A_RIG = ("flow", "hot_flow", "cold_flow", "duty", "tolerance", "slowest", "zero")


class RigFile(File):
    read = Text.read  # it stays text, as it may be the built-in rig's name


class Import(PlainImport, RigOptions):
    """`import`: make a session of another logger's recording, to replay, analyse and report."""

    rig: Annotated[
        str | Path | None,
        RigFile(
            "&Rig file",
            "Map the channels to this exchanger rig, and find steady states.",
            metavar="FILE|manual",
            empty=OF_RIG["rig"].empty,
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
