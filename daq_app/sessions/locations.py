"""Where a session file lies: its default name, its writer's lock, and whether it is on a network share."""

import ctypes
import re
import sys
from contextlib import nullcontext, suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from daq_app.problems import InputError
from daq_app.sessions.schema import SUFFIX
from daq_app.system.folders import sessions_folder

_NETWORK_FILE_SYSTEMS = ("nfs", "cifs", "smb", "9p", "afs", "ceph", "fuse.sshfs", "fuse.gvfs")
_WINDOWS_REMOTE_DRIVE = 4

QUEUE_JOURNAL = "queue.journal"  # in a queue's folder


def default_session_path(kind: str) -> Path:
    stem = f"{kind}_{datetime.now():%Y-%m-%d_%H%M%S}"
    paths = (sessions_folder() / f"{stem}{f'_{n}' if n > 1 else ''}{SUFFIX}" for n in count(1))
    return next(path for path in paths if not path.exists())


def session_path(typed: Path | None) -> Path | None:
    """As typed in the window: a bare name lies in the folder of sessions, and the ending may be left out."""
    return typed and sessions_folder() / (typed if typed.suffix == SUFFIX else f"{typed}{SUFFIX}")


def expanded(given: Path) -> list[Path]:
    """Windows leaves `*.heatbench` to the program."""
    is_pattern = not given.exists() and "*" in given.name
    return (sorted(given.parent.glob(re.sub(r"\*+", "*", given.name))) if is_pattern else []) or [given]


def beside(path: Path, ending: str) -> Path:
    return path.with_name(path.name + ending)


class WriterLock:
    """Held by the one writer of a session. The system releases it when that process dies."""

    def __init__(self, path: Path) -> None:
        self._lock = FileLock(beside(path.resolve(), "-lock"), timeout=0, thread_local=False)
        try:
            self._lock.acquire()
        except Timeout as error:
            raise InputError(f"{path} is being recorded by another run. Stop that one first.") from error
        except OSError as error:
            raise InputError(
                f"{path} cannot be written ({error.strerror}). Choose another folder."
            ) from error

    def release(self) -> None:
        self._lock.release()
        with suppress(OSError):
            Path(self._lock.lock_file).unlink()


def is_being_written(path: Path) -> bool:
    lock = beside(path.resolve(), "-lock")
    try:
        with FileLock(lock, timeout=0) if lock.exists() else nullcontext():
            return False
    except OSError:  # held, or another user's
        return True


def is_on_network_share(path: Path, mounts: Path = Path("/proc/mounts")) -> bool:
    path = path.resolve()
    if sys.platform == "win32":
        return bool(ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == _WINDOWS_REMOTE_DRIVE)
    if not mounts.exists():
        return False
    entries = (line.split() for line in mounts.read_text(errors="replace").splitlines())
    kinds = {Path(entry[1].replace("\\040", " ")): entry[2] for entry in entries}
    return next((kinds[parent] for parent in path.parents if parent in kinds), "").startswith(
        _NETWORK_FILE_SYSTEMS
    )
