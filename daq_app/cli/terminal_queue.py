"""A queue in the terminal: each run as it is shown alone, and one table at the end."""

from typing import Any

import typer

from daq_app.cli.conventions import print_outcome, stderr
from daq_app.cli.terminal import REFRESH_S, Keyboard, Narrator, announce_end
from daq_app.presentation.notation import shut_down_list
from daq_app.queues.results import outlook, queue_table
from daq_app.queues.running import QueueRun
from daq_app.sessions.live import LiveRun
from daq_app.system.interrupts import catching_interrupts, refusing_suspension


def queue_in_terminal(queue: QueueRun, as_json: bool) -> None:
    stderr.print(
        f"Recording {'a simulated queue ' * queue.bench.simulated}to {queue.folder}. {outlook(queue.items)}"
    )
    for warning in queue.warnings():
        stderr.print(f"Note: {warning.message}", style="yellow")
    keyboard = Keyboard(
        {"next": ("next: skip this entry", queue.skip), "stop": ("stop: stop the queue", queue.interrupt)}
    )
    shown: tuple[LiveRun[Any], Narrator] | None = None
    activity = ""
    with catching_interrupts(queue.interrupt) as interrupts, refusing_suspension(lambda: True):
        queue.start()
        try:
            while queue.active:
                status, live = queue.snapshot.status, queue.live
                if shown:
                    shown[1].show(shown[0].snapshot)
                if (
                    status.total
                    and not status.ended
                    and activity
                    != (activity := f"Entry {status.done + 1} of {status.total}: {status.activity}")
                ):
                    stderr.print(activity, style="bold")
                if live and not (shown and shown[0] is live):
                    if shown:
                        shown[1].show_bar(False)
                    shown = live, Narrator(live.experiment)
                is_running = live is not None and live.run is queue.run
                is_asking = bool(
                    queue.run and keyboard.attend(queue.run, live.experiment if live and is_running else None)
                )
                if shown:
                    shown[1].show_bar(is_running and not is_asking)
                queue.wait(REFRESH_S)
        finally:
            queue.interrupt(attended=False)
            queue.wait()
            if shown:
                shown[1].show_bar(False)
                shown[1].show(shown[0].snapshot)
    print_outcome(queue.outcome(), [queue_table(queue.items)], as_json)
    if queue.left_to_do:
        stderr.print(shut_down_list(queue.left_to_do), style="bold")
    status = queue.snapshot.status
    remedy = "" if status.phase == "finished" else " The same command with --resume finishes it."
    raise typer.Exit(announce_end(status, status.activity + remedy, interrupts))
