"""Sharing a run in the terminal, and showing its address there."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from daq_app.cli.conventions import stderr
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.watch.sharing import Sharing


@contextmanager
def shared(path: Path, sharing: "Sharing | None") -> Iterator[None]:
    """For a run in the terminal, which goes on even if it cannot be shared."""
    watcher = None
    if sharing:
        from daq_app.watch.sharing import Watcher

        try:
            watcher = Watcher(path, sharing, lambda words: stderr.print(words, style="yellow"))
            show_addresses(watcher.urls, sharing.lan)
        except InputError as error:
            stderr.print(f"Warning: The run is not shared. {error}", style="yellow")
    try:
        yield
    finally:
        if watcher:
            watcher.close()


def show_addresses(urls: list[str], lan: bool) -> None:
    if not urls:
        return
    if stderr.is_terminal:
        import segno

        segno.make(urls[0], micro=False).terminal(sys.stderr, compact=True, border=2)
    stderr.print(f"Watch at {' or '.join(urls)}")
    if not lan:
        stderr.print("Only this computer can open it. For phones, add --lan.", style="dim")
