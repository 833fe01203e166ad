"""`heatbench exchanger`: the commands of the heat-exchanger rig."""

import typer

from daq_app.cli.file_jobs import add_file_command
from daq_app.cli.run_options import add_run_command

GROUP = "exchanger"
commands = typer.Typer()

RUN = "Run the campaign: start-up, zeroing, one steady state for each pair of flows, and shut-down."
add_run_command(commands, "exchanger run", RUN)

MONITOR = "Watch the rig with no plan, and log every steady state that it comes to."
add_run_command(commands, "exchanger monitor", MONITOR)

FIT = """Separate k into the two film coefficients, without any wall temperature.

A table has the columns of `reduce`. With a finned cooler's rig file they are air_velocity, air_in,
air_drop (or air_out), glycol_flow, glycol_in and glycol_rise (or glycol_out)."""
add_file_command(commands, "fit TABLE|SESSION", "exchanger:ExchangerFit", FIT, "The states to fit.")

REDUCE = """Reduce a table of states to duties, k and film coefficients, beside the theory.

Columns: hot_in, hot_out, cold_in, cold_out (or T1 to T4), one or both of hot_flow and cold_flow (or RG,
RZ), and optionally flow (the direction), heater_power and wall_1 onward."""
add_file_command(
    commands,
    "reduce TABLE|FOLDER",
    "exchanger:ExchangerReduce",
    REDUCE,
    "One state in each row, or in each log.",
)

STEADY = "Find the steady periods of a log, from past samples only, as they would have been declared live."
LOG = "A logger's file: time and any channels."
add_file_command(commands, "steady LOG", "exchanger:ExchangerSteady", STEADY, LOG)
