"""Stores a correction in sessions, or takes the last one back."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from daq_app.problems import InputError
from daq_app.sessions.amendments import Amendment, store_amendment
from daq_app.sessions.corrections import Given, by_name
from daq_app.sessions.labels import one_line
from daq_app.sessions.locations import WriterLock
from daq_app.sessions.reader import Session, open_session
from resources import resource_path

if TYPE_CHECKING:
    from daq_app.sessions.replay import Replay

LONGEST_REASON = 2000


class Analyse(Protocol):
    def __call__(self, path: Path, corrections: Given, /) -> "Replay[Any]": ...


def amend_sessions(paths: Sequence[Path], reason: str, corrections: Given, analyse: Analyse) -> None:
    """The correction is tried on every session before any is changed."""
    if not by_name(corrections):
        raise InputError("There is nothing to store. Give a correction, such as --channel-offset NAME=VALUE.")
    if not (reason := one_line(reason, "--reason", LONGEST_REASON)):
        raise InputError("--reason is missing. Say why the session is corrected, for whoever reads it later.")
    with _locked(paths):
        drafts = {}
        for path in paths:
            _check_whole(open_session(path))
            with _naming(path):
                tried = analyse(path, corrections)
                tried.outcome()
            assert tried.trial
            drafts[path] = replace(tried.trial, reason=reason)
        _store(drafts)


def undo_amendments(paths: Sequence[Path], reason: str = "") -> list[Amendment]:
    """Returns what was taken back. The file keeps that too, as part of its history."""
    undoing = Amendment(one_line(reason, "--reason", LONGEST_REASON), undoes=True)
    with _locked(paths):
        undone = []
        for session in map(open_session, paths):
            _check_whole(session)
            if not session.amendments:
                raise InputError(f"{session.path} has no amendment to take back. Nothing was changed.")
            undone.append(session.amendments[-1])
        _store(dict.fromkeys(paths, undoing))
    return undone


def _store(drafts: dict[Path, Amendment]) -> None:
    for done, (path, amendment) in enumerate(drafts.items()):
        try:
            store_amendment(path, amendment)
        except InputError as error:
            before = f" The {done} before it in the list are done: leave them out when you try again."
            raise InputError(f"{error}{before * bool(done)}") from error


@contextmanager
def _locked(paths: Sequence[Path]) -> Iterator[None]:
    with ExitStack() as locks:
        for path in paths:
            if path.is_dir():
                raise InputError(f"{path} is a folder. Name its sessions, as in {path / '*.heatbench'}")
            if not path.is_file():
                raise InputError(f"{path}: there is no such session file.")
            if resource_path().resolve() in path.resolve().parents:
                raise InputError(f"{path.name} is an example that comes with HeatBench. Amend a copy of it.")
            try:
                path.open("r+b").close()
            except OSError as error:
                raise InputError(f"{path} cannot be written ({error.strerror}). Amend a copy.") from error
            locks.callback(WriterLock(path).release)
        yield


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error} No session was changed.") from error


def _check_whole(session: Session) -> None:
    """A log that is put beside the file later would no longer fit it."""
    for warning in session.warnings:
        if warning.code in ("damaged", "log_missing"):
            raise InputError(warning.message)
