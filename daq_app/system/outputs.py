"""The one rule for files that HeatBench writes: never over an input, and never two outputs to one file.

Readers note each file where they open it, so the rule also covers a file that another file names. It holds
within a job: a command, a page of the window, or a call from Python.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from daq_app.problems import InputError


@dataclass
class _Job:
    inputs: set[Path] = field(default_factory=set)
    claimed: set[Path] = field(default_factory=set)  # outputs that are still to be written


_of_all_threads: _Job | None = None
_of_this_thread: ContextVar[_Job | None] = ContextVar("job", default=None)


def begin_job(active: bool = True) -> None:
    global _of_all_threads
    _of_all_threads = _Job() if active else None


@contextmanager
def own_job() -> Iterator[None]:
    """For a call from Python, which may run beside others."""
    token = _of_this_thread.set(_Job())
    try:
        yield
    finally:
        _of_this_thread.reset(token)


def is_called_from_python() -> bool:
    return _of_this_thread.get() is not None


def _job() -> _Job:
    return _of_this_thread.get() or _of_all_threads or _Job()


def note_input(path: Path) -> None:
    if path not in (job := _job()).inputs:
        if _is_among(path, job.claimed):
            raise _both(path)
        job.inputs.add(path)


def claim_output(path: Path, overwrite: bool) -> None:
    """Refuse an output before any work is done."""
    if _is_among(path, _job().claimed):
        raise InputError(f"{path} is named for two outputs. Give each a name of its own.")
    check_output(path, overwrite)
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Create it, or choose another place.")
    _job().claimed.add(path)


def check_output(path: Path, overwrite: bool = True, session: Path | None = None) -> None:
    """Just before writing. `session` is an input that may have been opened before this job."""
    if session and _is_among(path, {session}):
        raise InputError(f"{path} is the session itself, and is never written over. Choose another name.")
    if _is_among(path, _job().inputs):
        raise _both(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or add --overwrite.")
    _job().claimed.discard(path)


def real_path(path: Path | str) -> Path:
    """`resolve` raises for a link that leads to itself."""
    return Path(os.path.realpath(path))


def _is_among(path: Path, others: set[Path]) -> bool:
    return any(
        path.samefile(other) if path.exists() and other.exists() else real_path(path) == real_path(other)
        for other in tuple(others)
    )


def _both(path: Path) -> InputError:
    return InputError(
        f"{path} is itself an input, and is never written over. Choose another name for the output."
    )
