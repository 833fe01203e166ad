"""`replay`, `resume` and `info`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag, deliver, print_table, stdout
from daq_app.cli.plan_options import plan_command
from daq_app.cli.run_options import Display, HeadlessFlag, show_run
from daq_app.cli.window import wants_window
from daq_app.presentation.notation import parse_number, parse_speed, show_duration
from daq_app.problems import Caution

if TYPE_CHECKING:
    from daq_app.plans.sharing import ShareOptions
    from daq_app.sessions.tally import Tally

commands = typer.Typer()

SessionArgument = Annotated[Path, typer.Argument(help="A session file.")]


@commands.command()
def replay(
    session: SessionArgument,
    speed: Annotated[
        str | None,
        typer.Option(metavar="X|max", help="Playing speed. By default 1 in the window, max in the terminal."),
    ] = None,
    probe: Annotated[str | None, typer.Option(metavar="P", help="Analyse again with this probe.")] = None,
    rig: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Analyse again with this rig file.")
    ] = None,
    tolerance: Annotated[str | None, typer.Option(metavar="K", help="Find the steady states again.")] = None,
    duty: Annotated[
        str | None, typer.Option(metavar="hot|cold|mean", help="Analyse again with this duty.")
    ] = None,
    slowest: Annotated[
        str | None, typer.Option(metavar="SECONDS", help="Find them again with this slowest time constant.")
    ] = None,
    exclude: Annotated[str | None, typer.Option(metavar="N,M", help="Leave these states out.")] = None,
    include: Annotated[str | None, typer.Option(metavar="N,M", help="Use these excluded states.")] = None,
    overlay: Annotated[
        list[Path] | None, typer.Option(metavar="SESSION", help="Show another session beside it. Repeatable.")
    ] = None,
    headless: HeadlessFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Play a session through the live screens and analysis. The recording never changes."""
    from daq_app.cli.terminal_replay import replay_in_terminal
    from daq_app.exchanger.states.choices import parse_states
    from daq_app.experiments import replay_session
    from daq_app.sessions.comparison import Comparison
    from daq_app.sessions.experiment import Corrections

    playing_speed = parse_speed(speed)
    corrections = Corrections(
        probe,
        rig,
        None if tolerance is None else parse_number(tolerance, "--tolerance"),
        duty,
        None if slowest is None else parse_number(slowest, "--slowest"),
        parse_states(exclude) or None,
        parse_states(include, "--include") or None,
    )
    comparison = Comparison.of(replay_session(session)).corrected(corrections)
    for other in overlay or ():
        comparison = comparison.with_overlay(replay_session(other))
    if wants_window(headless or as_json):
        from daq_app.gui.application import run_window

        raise typer.Exit(run_window(lambda window: window.show_replay(comparison, playing_speed or 1.0)))
    replay_in_terminal(comparison, playing_speed, as_json)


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
    print_info(session, as_json)


def print_info(
    path: Path, as_json: bool, cautions: Sequence[Caution] = (), tallies: "Mapping[str, Tally] | None" = None
) -> None:
    from daq_app.sessions.info import channel_table, session_info
    from daq_app.sessions.reader import open_session

    found = session_info(open_session(path), tallies)

    def describe() -> None:
        stdout.print(
            f"{path}: {found['kind']}, {'complete' if found['complete'] else 'incomplete'}"
            f"{', simulated' if found['simulated'] else ''}\n"
            f"Started {found['started']}, lasted {show_duration(found['duration_s'])}"
        )
        table = channel_table(found["channels"])
        print_table(table.title, table.headers, table.rows)

    deliver(found | {"warnings": [*cautions, *found["warnings"]]}, as_json, describe)
