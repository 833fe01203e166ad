"""`heatbench queue`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import print_outcome
from daq_app.cli.plan_options import plan_command
from daq_app.cli.run_options import Display
from daq_app.cli.sharing import shared
from daq_app.cli.window import wants_window

if TYPE_CHECKING:
    from daq_app.plans.sharing import ShareOptions
    from daq_app.queues.options import QueueOptions

commands = typer.Typer()


@plan_command(commands, options="daq_app.queues.options:QueueOptions", share="sharing:ShareOptions")
def queue(
    file: Annotated[Path, typer.Argument(help="A queue file.")],
    options: "QueueOptions",
    share: "ShareOptions",
    display: Display,
) -> None:
    """Run many runs on one bench, one after the other, each into a session of its own."""
    from daq_app.cli.terminal_queue import queue_in_terminal
    from daq_app.queues.entries import read_queue
    from daq_app.queues.results import outlook, queue_table
    from daq_app.queues.running import QueueRun

    sharing = share.sharing()
    in_window = not options.dry_run and wants_window(display.headless or display.as_json)
    made = QueueRun(
        read_queue(file), options.of_each_run(), options.folder(file.stem), options.resume, in_window
    )
    if options.dry_run:
        print_outcome(made.outcome(), [queue_table(made.items), outlook(made.items)], display.as_json)
        return
    made.open()
    if in_window:
        from daq_app.gui.application import run_window

        raise typer.Exit(run_window(lambda window: window.show_queue(made, sharing)))
    with shared(made.folder, sharing):
        queue_in_terminal(made, display.as_json)
