"""The queue that the window is putting together. It is kept in a file, so it outlasts the window."""

from collections.abc import Sequence
from pathlib import Path

from daq_app.bench.draft import write_whole
from daq_app.queues.entries import Entry, check_size, queue_text, read_queue
from daq_app.system.folders import data_folder
from daq_app.system.outputs import own_job


def _file() -> Path:
    return data_folder() / "queue.toml"


def kept_entries() -> list[Entry]:
    with own_job():
        return read_queue(_file()) if _file().exists() else []


def keep_entries(entries: Sequence[Entry]) -> None:
    check_size(len(entries))
    if entries:
        write_whole(_file(), queue_text(entries))
    else:
        _file().unlink(missing_ok=True)
