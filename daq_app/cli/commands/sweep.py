"""`cta run` and `cta track`."""

from typing import TYPE_CHECKING

import typer

from daq_app.cli.run_options import Display, launch, run_command

if TYPE_CHECKING:
    from daq_app.plans.options import RunOptions
    from daq_app.plans.overheats import Sweep, Track
    from daq_app.plans.sharing import ShareOptions

GROUP = "cta"
commands = typer.Typer()


@run_command(commands, "cta run")
def run(plan: "Sweep", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """Step through overheat ratios at each velocity, and show h as it is measured."""
    launch(plan, options, share, display)


@run_command(commands, "cta track")
def track(plan: "Track", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """Alternate two overheat ratios, and show h and the wire's time constant as they change."""
    launch(plan, options, share, display)
