"""`import`, `export` and `report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag
from daq_app.cli.file_jobs import job_command, run_job

if TYPE_CHECKING:
    from daq_app.jobs.export import Export
    from daq_app.jobs.importing import Import
    from daq_app.jobs.report import Report

commands = typer.Typer()


@job_command(commands, "importing:Import")
def import_(
    job: "Import",
    log: Annotated[Path, typer.Argument(help="A logger's file: text, a workbook, LVM, TDMS, MAT or NPY.")],
    as_json: JsonFlag = False,
) -> None:
    """Make a session of another logger's recording, to replay, analyse and report."""
    run_job(job, log, as_json, f"Importing {log.name}")


@job_command(commands, "export:Export")
def export(
    job: "Export", session: Annotated[Path, typer.Argument(help="A session file.")], as_json: JsonFlag = False
) -> None:
    """Write a session's samples, results or events for a spreadsheet, MATLAB or Octave."""
    run_job(job, session, as_json, f"Writing {Path(job.to).name}")


@job_command(commands, "report:Report")
def report(
    job: "Report",
    source: Annotated[Path, typer.Argument(metavar="SESSION|TABLE", help="What to report on.")],
    as_json: JsonFlag = False,
) -> None:
    """Write a report to hand in or to file: set-up, readings, plots, results, warnings and notes.

    A table holds exchanger states as for `exchanger reduce` or, with --probe, sweep points as for
    `cta fit`. With a session, --probe, --rig, --duty and --tolerance analyse it again, as for `replay`.
    """
    run_job(job, source, as_json)
