"""`sessions` and `study`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag
from daq_app.cli.file_jobs import job_command, run_job

if TYPE_CHECKING:
    from daq_app.jobs.sessions import Sessions
    from daq_app.jobs.study import MakeStudy

commands = typer.Typer()


@job_command(commands, "sessions:Sessions")
def sessions(
    job: "Sessions",
    folder: Annotated[
        Path | None, typer.Argument(metavar="[FOLDER]", help="Default: Documents/HeatBench.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """List and search the sessions in a folder, and in all below it."""
    run_job(job, folder, as_json, "Reading sessions")


@job_command(commands, "study:MakeStudy")
def study(
    job: "MakeStudy",
    sources: Annotated[
        list[Path], typer.Argument(metavar="SESSION...|FOLDER", help="Sessions, folders or a saved study.")
    ],
    as_json: JsonFlag = False,
) -> None:
    """Group the runs of many sessions by what was set: means, U95, fits, and figures for a paper."""
    run_job(job, sources, as_json, "Analysing sessions")
