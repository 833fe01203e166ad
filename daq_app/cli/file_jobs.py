"""Runs a job on a file, and prints its results."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daq_app.cli.conventions import JsonFlag
from daq_app.cli.direct import run_job as run_job
from daq_app.cli.plan_options import Command, plan_command
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.jobs.job import Job


def job_command(commands: typer.Typer, job: str) -> Callable[[Command], Command]:
    """For a function that takes `job`, whose class is named as `module:Class` under daq_app.jobs."""
    return plan_command(commands, job=f"daq_app.jobs.{job}")


def add_file_command(
    commands: typer.Typer, usage: str, target: str, summary: str, of_file: str, activity: str = ""
) -> None:
    """One that only runs its job on a file. `usage` is its name and its argument's."""
    name, metavar = usage.split()
    argument = typer.Argument(metavar=metavar, help=of_file)

    def command(job: "Job", source: Annotated[Path, argument], as_json: JsonFlag = False) -> None:
        run_job(job, source, as_json, activity and f"{activity} {source.name}")

    command.__name__, command.__doc__ = name, summary
    job_command(commands, target)(command)


def refuse_options(given: Mapping[str, Any], applies_to: str, *names: str) -> None:
    if name := next((name for name in names if given.get(name) is not None), None):
        raise InputError(f"--{name.replace('_', '-')} applies only to {applies_to}. Leave it out.")
