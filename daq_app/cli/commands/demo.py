"""`demo`."""

from typing import TYPE_CHECKING

import typer

from daq_app.cli.plan_options import plan_command
from daq_app.cli.run_options import RUN_MODELS, Display, launch
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.plans.options import RunOptions
    from daq_app.plans.sharing import ShareOptions

commands = typer.Typer()


@plan_command(commands, **RUN_MODELS)
def demo(options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """A short sweep on the simulated hot-wire bench."""
    from daq_app.plans.overheats import demo_sweep

    if options.bench:  # it would heat whatever wire is mounted as if it were the demo's
        raise InputError(
            "The demo runs on the built-in bench only. Use `heatbench cta run` with your own probe."
        )
    launch(demo_sweep(), options, share, display)
