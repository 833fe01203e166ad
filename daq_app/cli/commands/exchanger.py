"""`heatbench exchanger run` and `monitor`."""

from typing import TYPE_CHECKING

import typer

from daq_app.cli.run_options import Display, launch, run_command

if TYPE_CHECKING:
    from daq_app.plans.exchanger import Campaign, Monitor
    from daq_app.plans.options import RunOptions
    from daq_app.plans.sharing import ShareOptions

GROUP = "exchanger"
commands = typer.Typer()


@run_command(commands, "exchanger run")
def run(plan: "Campaign", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """Run the campaign: start-up, zeroing, one steady state for each pair of flows, and shut-down."""
    launch(plan, options, share, display)


@run_command(commands, "exchanger monitor")
def monitor(plan: "Monitor", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """Watch the rig with no plan, and log every steady state that it comes to."""
    launch(plan, options, share, display)
