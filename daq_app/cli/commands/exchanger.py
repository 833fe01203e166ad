"""`heatbench exchanger run` and `monitor`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from daq_app.cli.run_options import Display, launch, run_command

if TYPE_CHECKING:
    from daq_app.plans.exchanger import Campaign, Monitor
    from daq_app.plans.options import RunOptions
    from daq_app.plans.sharing import ShareOptions

GROUP = "exchanger"
commands = typer.Typer()

RigOption = Annotated[
    Path | None, typer.Option("--rig", metavar="FILE", help="A rig file. Default: the built-in double pipe.")
]
FlowOption = Annotated[
    Literal["counter", "parallel"] | None,
    typer.Option("--flow", case_sensitive=False, help="The direction of flow, in place of the rig file's."),
]
DutyOption = Annotated[
    Literal["hot", "cold", "mean", "heater"],
    typer.Option("--duty", case_sensitive=False, help="The duty that k rests on."),
]
ToleranceOption = Annotated[
    str, typer.Option(metavar="K", help="How near to its final value each end temperature must be.")
]
SlowestOption = Annotated[
    str | None,
    typer.Option(metavar="SECONDS", help="The rig's slowest time constant. Default: the rig file's, or 250."),
]


@run_command(commands, "exchanger run")
def run(plan: "Campaign", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """Run the campaign: start-up, zeroing, one steady state for each pair of flows, and shut-down."""
    launch(plan, options, share, display)


@run_command(commands, "exchanger monitor")
def monitor(plan: "Monitor", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """Watch the rig with no plan, and log every steady state that it comes to."""
    launch(plan, options, share, display)
