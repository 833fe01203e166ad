"""`foil` and `plate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag
from daq_app.cli.file_jobs import job_command, run_job

if TYPE_CHECKING:
    from daq_app.jobs.foil import Foil
    from daq_app.jobs.plate import Plate

commands = typer.Typer()
TABLES = typer.Argument(
    metavar="TABLE...", help="x, and temperature with sigma, or hue; one for each setting."
)


@job_command(commands, "foil:Foil")
def foil(job: "Foil", tables: Annotated[list[Path] | None, TABLES] = None, as_json: JsonFlag = False) -> None:
    """Local heat flux and h along a heated foil, by Trefftz functions."""
    run_job(job, tables or [], as_json)


@job_command(commands, "plate:Plate")
def plate(job: "Plate", as_json: JsonFlag = False) -> None:
    """Whether a plate-shaped thermometer suits a flow."""
    run_job(job, None, as_json)
