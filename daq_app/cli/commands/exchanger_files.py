"""`exchanger fit`, `exchanger reduce` and `exchanger steady`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag
from daq_app.cli.file_jobs import job_command, run_job

if TYPE_CHECKING:
    from daq_app.jobs.exchanger import ExchangerFit, ExchangerReduce, ExchangerSteady

GROUP = "exchanger"
commands = typer.Typer()


@job_command(commands, "exchanger:ExchangerFit")
def fit(
    job: "ExchangerFit",
    source: Annotated[Path, typer.Argument(metavar="TABLE|SESSION", help="The states to fit.")],
    as_json: JsonFlag = False,
) -> None:
    """Separate k into the two film coefficients, without any wall temperature.

    A table has the columns of `reduce`. With a finned cooler's rig file they are air_velocity, air_in,
    air_drop (or air_out), glycol_flow, glycol_in and glycol_rise (or glycol_out).
    """
    run_job(job, source, as_json)


@job_command(commands, "exchanger:ExchangerReduce")
def reduce(
    job: "ExchangerReduce",
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="One state in each row.")],
    as_json: JsonFlag = False,
) -> None:
    """Reduce a table of states to duties, k and film coefficients, beside the theory.

    Columns: hot_in, hot_out, cold_in, cold_out (or T1 to T4), one or both of hot_flow and cold_flow (or RG,
    RZ), and optionally flow (the direction), heater_power and wall_1 onward.
    """
    run_job(job, table, as_json)


@job_command(commands, "exchanger:ExchangerSteady")
def steady(
    job: "ExchangerSteady",
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A logger's file: time and any channels.")],
    as_json: JsonFlag = False,
) -> None:
    """Find the steady periods of a log, from past samples only, as they would have been declared live."""
    run_job(job, log, as_json)
