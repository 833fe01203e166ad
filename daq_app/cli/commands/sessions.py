"""The commands that make, show and correct a session."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag, print_outcome
from daq_app.cli.file_jobs import add_file_command
from daq_app.cli.plan_options import plan_command
from daq_app.cli.run_options import Display, HeadlessFlag, show_run
from daq_app.cli.window import wants_window
from daq_app.presentation.notation import parse_speed

if TYPE_CHECKING:
    from daq_app.jobs.corrections import SessionOptions
    from daq_app.plans.sharing import ShareOptions

commands = typer.Typer()

SessionArgument = Annotated[Path, typer.Argument(help="A session file.")]

IMPORT = "Make a session of another logger's recording, to replay, analyse and report."
LOG = "A logger's file: text, a workbook, LVM, TDMS, MAT or NPY."
add_file_command(commands, "import LOG", "importing:Import", IMPORT, LOG, "Importing {.name}")

EXPORT = "Write a session's samples, readings, results or events as CSV, Excel, MATLAB or netCDF."
add_file_command(commands, "export SESSION", "export:Export", EXPORT, "A session file.", "Exporting {.name}")

REPORT = """Write a report to hand in or to file: set-up, readings, plots, results, warnings and notes.

A table holds exchanger states as for `exchanger reduce` or, with --probe, sweep points as for
`cta fit`. A session follows its amendments, and takes the corrections of `replay`."""
add_file_command(commands, "report SESSION|TABLE", "report:Report", REPORT, "What to report on.")


@plan_command(commands, corrections="daq_app.jobs.corrections:SessionOptions")
def replay(
    corrections: "SessionOptions",
    session: SessionArgument,
    speed: Annotated[
        str | None,
        typer.Option(metavar="X|max", help="Playing speed. By default 1 in the window, max in the terminal."),
    ] = None,
    overlay: Annotated[
        list[Path] | None, typer.Option(metavar="SESSION", help="Show another session beside it. Repeatable.")
    ] = None,
    headless: HeadlessFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Play a session through the live screens and analysis. The recording never changes."""
    from daq_app.cli.terminal_replay import replay_in_terminal
    from daq_app.studies.comparison import Comparison

    playing_speed = parse_speed(speed)
    comparison = Comparison.of(corrections.replay(session)).with_overlays(
        overlay or (), corrections.as_recorded
    )
    if wants_window(headless or as_json):
        from daq_app.gui.application import run_window

        raise typer.Exit(run_window(lambda window: window.show_replay(comparison, playing_speed or 1.0)))
    replay_in_terminal(comparison, playing_speed, as_json)


AMEND = "Store a correction in sessions, with its time and reason. Samples and events never change."
add_file_command(commands, "amend SESSION...", "amend:Amend", AMEND, "One session file or many.")


@plan_command(commands, share="sharing:ShareOptions")
def resume(
    session: SessionArgument,
    share: "ShareOptions",
    display: Display,
    bench: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A bench file to use instead of the recorded one.")
    ] = None,
    speed: Annotated[str | None, typer.Option(metavar="X|max", help="The speed of a simulation.")] = None,
) -> None:
    """Carry on with an interrupted run, from its first unfinished point."""
    from daq_app.experiments import resumable_experiment
    from daq_app.sessions.live import LiveRun, RunSettings
    from daq_app.sessions.reader import open_session

    opened = open_session(session)
    experiment, settings = resumable_experiment(opened), RunSettings(bench, speed=parse_speed(speed))
    show_run(lambda shown: LiveRun(experiment, replace(settings, in_window=shown), opened), share, display)


@commands.command()
def info(session: SessionArgument, as_json: JsonFlag = False) -> None:
    """Say what a session holds."""
    from daq_app.sessions.info import info_lines, session_info
    from daq_app.sessions.reader import open_session

    found = session_info(open_session(session))
    print_outcome(found, info_lines(found), as_json)
