"""`cta traverse`."""

from typing import TYPE_CHECKING

import typer

from daq_app.cli.run_options import Display, launch, run_command

if TYPE_CHECKING:
    from daq_app.plans.flow import Traverse
    from daq_app.plans.options import RunOptions
    from daq_app.plans.sharing import ShareOptions

GROUP = "cta"
commands = typer.Typer()


@run_command(commands, "cta traverse")
def traverse(plan: "Traverse", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """Move the probe through a boundary layer or a wake, and reduce the profile as it grows."""
    launch(plan, options, share, display)
