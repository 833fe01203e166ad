"""`sessions` and `study`."""

import typer

from daq_app.cli.file_jobs import add_file_command

commands = typer.Typer()

SESSIONS = "List and search the sessions in a folder, and in all below it."
FOLDER = "Default: Documents/HeatBench."
add_file_command(commands, "sessions [FOLDER]", "sessions:Sessions", SESSIONS, FOLDER, "Reading sessions")

STUDY = "Group the runs of many sessions by what was set: means, U95, fits, and figures for a paper."
SOURCES = "Sessions, folders or a saved study."
add_file_command(commands, "study SESSION...|FOLDER", "study:MakeStudy", STUDY, SOURCES, "Analysing sessions")
