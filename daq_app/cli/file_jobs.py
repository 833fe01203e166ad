"""Runs a job on a file, and prints its results."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from daq_app.cli.conventions import JsonFlag
from daq_app.cli.direct import run_job as run_job
from daq_app.cli.plan_options import Command, plan_command

if TYPE_CHECKING:
    from daq_app.jobs.job import Job


def job_command(commands: typer.Typer, job: str) -> Callable[[Command], Command]:
    """For a function that takes `job`, whose class is named as `module:Class` under daq_app.jobs."""
    return plan_command(commands, job=f"daq_app.jobs.{job}")


def add_file_command(
    commands: typer.Typer, usage: str, target: str, summary: str, of_file: str, activity: str = ""
) -> None:
    """One that only runs its job. `usage` is its name and its argument: FILE, FILE... or [FILE].

    `activity` stands beside a progress bar, and is formatted with the argument.
    """
    name, metavar = usage.split()
    argument = typer.Argument(None if metavar.startswith("[") else ..., metavar=metavar, help=of_file)

    def command(job: "Job", source: Any = argument, as_json: JsonFlag = False) -> None:
        run_job(job, source, as_json, activity.format(source))

    command.__name__, command.__doc__ = name, summary
    command.__annotations__["source"] = list[Path] if "..." in metavar else Path
    job_command(commands, target)(command)
