"""`cta velocity`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.file_jobs import refuse_options, run_job
from daq_app.cli.run_options import Display, launch, run_command

if TYPE_CHECKING:
    from daq_app.jobs.logs import VoltageLog
    from daq_app.plans.flow import Velocity
    from daq_app.plans.options import RunOptions
    from daq_app.plans.sharing import ShareOptions

GROUP = "cta"
commands = typer.Typer()


@run_command(commands, "cta velocity", of_log="daq_app.jobs.logs:VoltageLog")
def velocity(
    plan: "Velocity",
    options: "RunOptions",
    share: "ShareOptions",
    display: Display,
    of_log: "VoltageLog",
    log: Annotated[
        Path | None, typer.Argument(help="Times, voltages or velocities and, optionally, air temperatures.")
    ] = None,
) -> None:
    """Velocity, turbulence, its spectrum and scales, from a log or, without one, on the bench."""
    from daq_app.jobs.logs import CtaVelocity

    given = plan.all_given() | of_log.all_given() | options.all_given()
    if log:
        refuse_options(given, "a bench", "bench", "velocity", "probe", "overheat")
        job = CtaVelocity(**{name: given[name] for name in given.keys() & CtaVelocity.model_fields})
        run_job(job, log, display.as_json, f"Reading {log}")
        return
    refuse_options(given, "a log (`heatbench export` writes a session's samples)", "to")
    refuse_options(given, "a log (a bench file has its own)", "gain", "offset")
    refuse_options(given, "a log (for a session, give it to `heatbench amend`)", "calibration_after")
    launch(plan, options, share, display)
