"""Where a command that runs a bench goes: to the window or the terminal."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daq_app.cli.conventions import JsonFlag
from daq_app.cli.plan_options import Command, plan_command
from daq_app.cli.sharing import shared
from daq_app.cli.window import wants_window
from daq_app.plans import PLANS

if TYPE_CHECKING:
    from daq_app.plans.options import RunOptions
    from daq_app.plans.plan import Plan
    from daq_app.plans.sharing import ShareOptions
    from daq_app.sessions.live import LiveRun

HeadlessFlag = Annotated[bool, typer.Option("--headless", help="Work in the terminal instead of the window.")]
RUN_MODELS = {"options": "options:RunOptions", "share": "sharing:ShareOptions"}


@dataclass(frozen=True)
class Display:
    headless: HeadlessFlag = False
    as_json: JsonFlag = False


def run_command(commands: typer.Typer, command: str, **more: str) -> Callable[[Command], Command]:
    """For a function that takes `plan`, `options` and `share`."""
    return plan_command(commands, plan=PLANS[command], **RUN_MODELS, **more)


def add_run_command(commands: typer.Typer, command: str, summary: str) -> None:
    """One that only runs its plan."""

    def run(plan: "Plan", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
        launch(plan, options, share, display)

    run.__name__, run.__doc__ = command.split()[-1], summary
    run_command(commands, command)(run)


def launch(plan: "Plan", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    from daq_app.plans.options import open_run

    show_run(lambda in_window: open_run(plan, options, in_window), share, display)


def show_run(opening: Callable[[bool], "LiveRun[Any]"], share: "ShareOptions", display: Display) -> None:
    """`opening` is told whether there will be a window."""
    from daq_app.cli.terminal import run_in_terminal

    sharing = share.sharing()
    in_window = wants_window(display.headless or display.as_json)
    live = opening(in_window)
    if in_window:
        from daq_app.gui.application import run_window

        def show(window: Any) -> None:
            window.show_run(live)
            if sharing:
                window.page.share_button.open_dialog(sharing=sharing)

        raise typer.Exit(run_window(show))
    with shared(live.path, sharing):
        run_in_terminal(live, display.as_json)
