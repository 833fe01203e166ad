"""`import`, `export` and `report`."""

import typer

from daq_app.cli.file_jobs import add_file_command

commands = typer.Typer()

IMPORT = "Make a session of another logger's recording, to replay, analyse and report."
LOG = "A logger's file: text, a workbook, LVM, TDMS, MAT or NPY."
add_file_command(commands, "import LOG", "importing:Import", IMPORT, LOG, "Importing")

EXPORT = "Write a session's samples, readings, results or events as CSV, Excel, MATLAB or netCDF."
add_file_command(commands, "export SESSION", "export:Export", EXPORT, "A session file.", "Exporting")

REPORT = """Write a report to hand in or to file: set-up, readings, plots, results, warnings and notes.

A table holds exchanger states as for `exchanger reduce` or, with --probe, sweep points as for
`cta fit`. A session follows its amendments, and takes the corrections of `replay`."""
add_file_command(commands, "report SESSION|TABLE", "report:Report", REPORT, "What to report on.")
