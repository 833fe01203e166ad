"""`cta fit`, `cta profile` and `cta compensate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag, stderr
from daq_app.cli.file_jobs import add_file_command, job_command, run_job

if TYPE_CHECKING:
    from daq_app.jobs.logs import CtaCompensate

GROUP = "cta"
commands = typer.Typer()


@job_command(commands, "logs:CtaCompensate")
def compensate(
    job: "CtaCompensate",
    log: Annotated[Path, typer.Argument(help="Times, the unheated wire's temperatures and, optionally, h.")],
    as_json: JsonFlag = False,
) -> None:
    """Correct an unheated wire's temperature trace for its lag."""
    run_job(job, log, as_json, f"Reading {log}")
    if not (job.out or job.to or as_json):
        stderr.print("For the compensated trace itself, add --to FILE.csv, --out SESSION or --json.")


POINTS = "Currents with overheat ratios, resistances or voltages."
add_file_command(commands, "fit TABLE", "sweep:CtaFit", "Find h from a table of points.", POINTS)

PROFILE = "Thicknesses, skin friction and drag from a table of profiles, or a folder of records."
COLUMNS = (
    "Columns y and velocity and, optionally, station and rms; or a folder with a record for each position."
)
add_file_command(commands, "profile TABLE", "flow:CtaProfile", PROFILE, COLUMNS, "Reading")
