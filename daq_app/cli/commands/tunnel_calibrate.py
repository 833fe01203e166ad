"""`cta calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.file_jobs import refuse_options, run_job
from daq_app.cli.run_options import Display, launch, run_command

if TYPE_CHECKING:
    from daq_app.jobs.flow import CalibrationTable
    from daq_app.plans.flow import Calibrate
    from daq_app.plans.options import RunOptions
    from daq_app.plans.sharing import ShareOptions

GROUP = "cta"
commands = typer.Typer()


@run_command(commands, "cta calibrate", of_table="daq_app.jobs.flow:CalibrationTable")
def calibrate(
    plan: "Calibrate",
    options: "RunOptions",
    share: "ShareOptions",
    display: Display,
    of_table: "CalibrationTable",
    table: Annotated[
        Path | None,
        typer.Argument(
            help="Velocities or Pitot readings, voltages and, optionally, air temperatures; or a folder "
            "with a record for each velocity or pressure, which its name gives."
        ),
    ] = None,
) -> None:
    """Fit King's law and a polynomial to a table or, without one, to steps of the tunnel."""
    from daq_app.jobs.flow import CtaCalibrate

    if options.out and not plan.save and (table or options.out.suffix.lower() == ".toml"):
        # It cannot be meant as a session.
        plan, options = (
            plan.model_copy(update={"save": options.out}),
            options.model_copy(update={"out": None}),
        )
    given = plan.all_given() | of_table.all_given()
    if table:
        refuse_options(given | options.all_given(), "a bench", "velocities", "bench", "out")
        run_job(CtaCalibrate(**given, overwrite=options.overwrite), table, display.as_json)
        return
    refuse_options(given, "a table", "wire_temperature", "air_temperature")
    refuse_options(given, "a table (in a run, type `exclude N`)", "exclude")
    refuse_options(given, "a table (a bench file has its own)", "gain", "offset")
    launch(plan, options, share, display)
