"""Which sessions enter a study, and why the others do not."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from daq_app.experiments import EXPERIMENTS, replay_of
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError
from daq_app.sessions.corrections import Given
from daq_app.sessions.locations import expanded
from daq_app.sessions.reader import open_session
from daq_app.sessions.schema import SUFFIX
from daq_app.studies.groups import Member
from daq_app.studies.index import list_sessions, matching, read_entries, started_s
from daq_app.studies.listing import without_path
from daq_app.studies.study import LeftOut, nothing_to_study
from daq_app.system.fault_log import log_fault
from daq_app.system.outputs import note_input, real_path

MOST_SESSIONS = 2000
LISTING_SHARE = 0.15  # of the progress bar


@dataclass(frozen=True)
class Selection:
    find: str = ""
    kind: str | None = None
    leave_out: Sequence[str] = ()  # names, which may hold *
    with_simulated: bool = False
    corrections: Given = None
    as_recorded: bool = False

    def members(
        self, sources: Sequence[Path], progress: Callable[[float], None]
    ) -> tuple[list[Member], list[LeftOut]]:
        entries, left_out = self._entries(sources, lambda done: progress(LISTING_SHARE * done))
        chosen = self._sifted(entries, left_out)
        if len(chosen) > MOST_SESSIONS:
            raise InputError(
                f"A study takes up to {MOST_SESSIONS} sessions, not {len(chosen)}. Narrow it with --find."
            )
        members: list[Member] = []
        first_of: dict[object, Member] = {}
        for done, entry in enumerate(chosen):
            progress(LISTING_SHARE + (1 - LISTING_SHARE) * done / len(chosen))
            path, name = Path(entry["path"]), entry["name"]
            try:
                session = open_session(path)
                recording = repr((session.header, session.events[:3]))
                if twin := first_of.get(recording):
                    raise InputError(f"It is a copy of {twin.name}, and no repeat.")
                replay = replay_of(session, self.corrections, as_recorded=self.as_recorded, only_end=True)
                members.append(first_of.setdefault(recording, Member.of(replay, name)))
            except InputError as error:
                left_out.append(LeftOut(path, name, without_path(error, path)))
            except Exception as error:  # noqa: BLE001 - one file must not cost the whole study
                left_out.append(LeftOut(path, name, log_fault(error)))
        if not members:
            raise nothing_to_study(left_out)
        return members, sorted(left_out, key=lambda each: each.name)

    def _entries(
        self, sources: Sequence[Path], progress: Callable[[float], None]
    ) -> tuple[list[Json], list[LeftOut]]:
        """With a `name` each, and `named` if it was not found in a folder."""
        if len(sources := list(dict.fromkeys(sources))) > MOST_SESSIONS:
            raise InputError(f"A study takes up to {MOST_SESSIONS} sessions and folders, not {len(sources)}.")
        paths, left_out = list(dict.fromkeys(path for given in sources for path in expanded(given))), []
        if missing := [path for path in paths if not os.path.lexists(path)]:
            raise InputError(f"{missing[0]}: there is no such session or folder.")
        files = read_entries([str(path) for path in paths if not path.is_dir()], progress)
        found: list[Json] = [
            e | {"named": True} for e in files if matching([e], Path(e["path"]).parent, self.find)
        ]
        for folder in filter(Path.is_dir, paths):
            listing = list_sessions(folder, progress)
            found += matching(listing.entries, folder, self.find)
            left_out += [LeftOut(folder, f"Part of {folder}", each.message) for each in listing.warnings]
        if not found:
            words = f" with the words “{self.find}”" * bool(self.find)
            raise InputError(f"There is no session{words} in {', '.join(map(str, paths[:3]))}.")
        unique = {real_path(entry["path"]): entry for entry in reversed(found)}
        alike: dict[str, list[Path]] = {}
        for path in unique:
            alike.setdefault(path.stem, []).append(path)
        shared = {stem: _shared_folder(some) for stem, some in alike.items()}
        for path, entry in unique.items():
            note_input(Path(entry["path"]))
            name = str(path.with_suffix("")).removeprefix(shared[path.stem]).replace(os.sep, "/").lstrip("/")
            entry["name"] = name.encode(errors="replace").decode()  # a file's name need not be Unicode
        # Of copies, the one that was amended or went on is kept.
        return sorted(
            unique.values(),
            key=lambda e: (
                started_s(e),
                not e.get("complete"),
                not e.get("amended"),
                len(e["name"]),
                e["name"],
            ),
        ), left_out

    def _sifted(self, entries: list[Json], left_out: list[LeftOut]) -> list[Json]:
        def without(
            is_unfit: Callable[[Json], object], reason: Callable[[Json], str], remedy: str = ""
        ) -> list[Json]:
            left_out.extend(
                LeftOut(Path(e["path"]), e["name"], reason(e), remedy=remedy) for e in entries if is_unfit(e)
            )
            return [entry for entry in entries if not is_unfit(entry)]

        for pattern in self.leave_out:
            if not any(_is_named(entry, pattern) for entry in entries):
                raise InputError(f"--leave-out: none of the sessions is named “{pattern}”.")
        entries = without(
            lambda e: any(_is_named(e, each) for each in self.leave_out), lambda _: "You asked for that."
        )
        entries = without(lambda e: e["problem"], lambda e: e["problem"])
        entries = without(
            lambda e: not EXPERIMENTS[e["kind"]].study if e["kind"] in EXPERIMENTS else True,
            lambda e: f"A session of the kind “{_word(e['kind'])}” has no result to study.",
        )
        if not entries:
            return []
        kind = self.kind or _main_kind(entries)
        entries = without(
            lambda e: e["kind"] != kind,
            lambda e: f"Its kind is “{_word(e['kind'])}”, and the study's is “{_word(kind)}”.",
            "--kind chooses the study's.",
        )
        if self.with_simulated or all(entry["simulated"] for entry in entries):
            return entries
        return without(
            lambda e: e["simulated"],
            lambda _: "It is simulated, and others are measured.",
            "--with-simulated sets it beside them.",
        )


def _word(kind: str) -> str:
    return kind.removeprefix("cta_")


def _main_kind(entries: Sequence[Json]) -> str:
    """A folder may hold several kinds, as a queue's does. Of equally many, the last that was run counts."""
    named = {entry["kind"]: entry["name"] for entry in entries if entry.get("named")}
    if len(named) > 1:
        kinds = ", ".join(f"{name} is “{_word(kind)}”" for kind, name in named.items())
        raise InputError(f"A study takes sessions of one kind, but {kinds}. Choose one with --kind.")
    return str(next(iter(named), Counter(entry["kind"] for entry in entries[::-1]).most_common(1)[0][0]))


def _is_named(entry: Json, pattern: str) -> bool:
    wanted, path = pattern.removesuffix(SUFFIX), Path(entry["path"])
    return wanted == entry["name"] or fnmatch(entry["name"], wanted) or real_path(pattern) == real_path(path)


def _shared_folder(paths: Sequence[Path]) -> str:
    """Sessions of one name are told apart by the rest of their paths."""
    try:
        return os.path.commonpath([path.parent for path in paths])
    except ValueError:  # on different drives
        return ""
