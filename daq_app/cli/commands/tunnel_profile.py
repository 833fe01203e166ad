"""`cta traverse` and `cta scope`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.run_options import Display, launch, run_command
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.plans.flow import Traverse
    from daq_app.plans.options import RunOptions
    from daq_app.plans.scope import Scope
    from daq_app.plans.sharing import ShareOptions

GROUP = "cta"
commands = typer.Typer()


@run_command(commands, "cta traverse")
def traverse(
    plan: "Traverse",
    options: "RunOptions",
    share: "ShareOptions",
    display: Display,
    calibration_after: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="It is made after the run: give it to `heatbench amend`."),
    ] = None,
) -> None:
    """Move the probe through a boundary layer or a wake, and reduce the profile as it grows."""
    if calibration_after:
        raise InputError(
            "A second calibration belongs after the run. Traverse without it, calibrate again, and then run "
            "`heatbench amend SESSION --calibration-after FILE --reason drift`."
        )
    launch(plan, options, share, display)


@run_command(commands, "cta scope")
def scope(plan: "Scope", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """Show the wire's live signal and its spectrum: to set a gain, hunt hum, or find the wall."""
    launch(plan, options, share, display)
