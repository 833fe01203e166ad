"""A run's address outlasts its server: a resumed run gets it again, and an ended one lingers."""

import hashlib
import json
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from daq_app.problems import InputError
from daq_app.system.folders import data_folder

T = TypeVar("T")
MOST_LINGERING = 3  # servers of ended runs; each is a process
KEPT_S, HANDOVER_S = 30 * 86400, 3.0


def _folder() -> Path:
    (folder := data_folder() / "sharing").mkdir(mode=0o700, exist_ok=True)
    return folder


def _address_file(session: Path) -> Path:
    return _folder() / f"{hashlib.sha256(bytes(session.resolve())).hexdigest()[:16]}.json"


def earlier_address(session: Path, started: str) -> tuple[int, str]:
    """The port and the token with which this very run was served, or 0 and nothing."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        kept = json.loads(_address_file(session).read_text(encoding="utf-8"))
        if kept["started"] == started:
            return int(kept["port"]), str(kept["token"])
    return 0, ""


def keep_address(session: Path, started: str, port: int, token: str) -> None:
    with suppress(OSError):  # at worst, a resumed run gets a new one
        _address_file(session).write_text(
            json.dumps({"started": started, "port": port, "token": token}), "utf-8"
        )
        for path in _folder().iterdir():
            if path.stat().st_mtime < time.time() - KEPT_S:
                path.unlink()


def forget_address(session: Path) -> None:
    with suppress(OSError):
        _address_file(session).unlink()


def begin_lingering(port: int) -> Path:
    """The server goes on for as long as this file exists. The oldest ones make way."""
    (marker := _folder() / f"{port}.lingering").touch()
    newest_first = sorted(_folder().glob("*.lingering"), key=lambda path: -path.stat().st_mtime)
    for older in newest_first[MOST_LINGERING:]:
        older.unlink(missing_ok=True)
    return marker


def on_freed_port(port: int, start: Callable[[], T]) -> T:
    """Starts a server, after the one of an ended run has left its port."""
    deadline = 0.0
    with suppress(OSError):
        (_folder() / f"{port}.lingering").unlink()
        deadline = time.monotonic() + HANDOVER_S
    while time.monotonic() < deadline:
        with suppress(InputError):
            return start()
        time.sleep(0.05)
    return start()
