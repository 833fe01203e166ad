"""Runs, and the groups that they form by what was set."""

import math
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from daq_app.physics.repeats import Estimate, Repeats, combine
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show, show_with_uncertainty, words_and_unit
from daq_app.presentation.views import Figure, ResultTable, table_of
from daq_app.problems import LabWarning
from daq_app.sessions.amendments import Amendment
from daq_app.sessions.replay import Replay
from daq_app.sessions.schema import Header

Setting = Mapping[str, str | float | None]  # by JSON key, which ends in its unit
MOST_NAMED, MOST_APART = 3, 6
MOST_SETTINGS = 2  # with more columns than these, what all groups share goes into the title


@dataclass(frozen=True, eq=False)
class Member:
    """A session in a study, without its samples."""

    name: str
    path: Path
    header: Header
    experiment: Any  # of its kind, as is its state
    state: Any
    complete: bool
    amendments: tuple[Amendment, ...]  # with any correction for this call alone
    warnings: tuple[LabWarning, ...]

    @classmethod
    def of(cls, replay: Replay[Any], name: str) -> "Member":
        session, state = replay.session, replay.final.analysis
        warnings = tuple(LabWarning(**warning) for warning in replay.outcome()["warnings"])
        return cls(
            name,
            session.path,
            session.header,
            replay.experiment,
            state,
            session.complete,
            replay.applied,
            warnings,
        )

    @cached_property
    def started(self) -> datetime:
        started = datetime.fromisoformat(self.header.started)
        return started if started.tzinfo else started.astimezone()


@dataclass(frozen=True, eq=False)
class Run:
    """One result at one setting: a sweep's velocity, an exchanger's state, a whole traverse."""

    member: Member
    setting: Setting
    estimate: Estimate
    detail: Any = None  # the kind's own result


@dataclass(frozen=True, eq=False)
class Group:
    setting: Setting
    runs: Sequence[Run] = field(repr=False)

    @cached_property
    def repeats(self) -> Repeats:
        return combine([run.estimate for run in self.runs])

    @property
    def details(self) -> list[Any]:
        return [run.detail for run in self.runs]

    def also(self, estimate: Callable[[Any], Estimate]) -> Repeats:
        """Of another quantity of its runs' details, where they have it."""
        known = [each for each in map(estimate, self.details) if math.isfinite(each.value)]
        return combine(known or [Estimate(math.nan)])

    def as_json(self) -> Json:
        found = self.repeats
        return {
            **self.setting,
            "runs": found.count,
            "mean": found.mean,
            "standard_deviation": found.deviation,
            "U95": found.u95,
            "common_U95": found.common_u95,
            "runs_disagree": found.disagree,
            "values": [run.estimate.value for run in self.runs],
            "sessions": [run.member.path for run in self.runs],
        }


def grouped(runs: Iterable[Run]) -> list[Group]:
    alike: dict[tuple[Hashable, ...], list[Run]] = {}
    for run in runs:
        alike.setdefault(tuple(run.setting.values()), []).append(run)
    return [
        Group(alike[key][0].setting, alike[key]) for key in sorted(alike, key=lambda k: [*map(_place, k)])
    ]


def _place(value: object) -> tuple[float, list[str]]:
    """S2 comes before S10."""
    if isinstance(value, int | float):
        return value, []
    return math.inf, [
        part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(value or ""))
    ]


def families(groups: Sequence[Group], along: str = "", named: str = "") -> dict[str, list[Group]]:
    """Those that differ only in `along`, by what sets them apart from the others, and always by `named`."""
    keys = [key for key in groups[0].setting if key == named or (key != along and _varies(groups, key))]
    found: dict[str, list[Group]] = {}
    for group in groups:
        found.setdefault(describe({key: group.setting[key] for key in keys}), []).append(group)
    return found


def named_runs(groups: Sequence[Group]) -> dict[str, list[Run]]:
    """For curves: by group, or by session where all are of one group."""
    if len(groups) == 1 and len(groups[0].runs) <= MOST_APART:
        return {run.member.name: [run] for run in groups[0].runs}
    return {name or "All": [run for g in some for run in g.runs] for name, some in families(groups).items()}


def overlaid(named: Sequence[tuple[str, Figure]]) -> Figure:
    """The series of each figure that have error bars, or else its first, in one."""
    measured = [
        replace(each, name=f"{name}: {each.name}" if each.name else name)
        for name, figure in named
        for each in [s for s in figure.series if s.error is not None] or figure.series[:1]
    ]
    return replace(named[0][1], series=[replace(each, look=i, dash=i) for i, each in enumerate(measured)])


def _varies(groups: Sequence[Group], key: str) -> bool:
    return len({group.setting[key] for group in groups}) > 1


def describe(setting: Setting) -> str:
    """Such as “S2, 3 m/s”."""

    def words(key: str, value: str | float) -> str:
        name, unit = words_and_unit(key)
        name = name.removesuffix(" flow").removeprefix("velocity")
        return value if isinstance(value, str) else f"{name} {value:g} {unit}".strip()

    return ", ".join(words(key, value) for key, value in setting.items() if value not in (None, ""))


def heading(key: str) -> str:
    name, unit = words_and_unit(key)
    return name.capitalize() + f" ({unit})" * bool(unit)


def setting_cell(value: str | float | None) -> str:
    return value if isinstance(value, str) else show(value, "g")


def group_table(title: str, groups: Sequence[Group], columns: Mapping[str, Sequence[str]]) -> ResultTable:
    keys = [key for key in groups[0].setting if any(g.setting[key] not in (None, "") for g in groups)]
    if len(keys) > MOST_SETTINGS and (same := [key for key in keys if not _varies(groups, key)]) != keys:
        title += f" ({describe({key: groups[0].setting[key] for key in same})})" * bool(same)
        keys = [key for key in keys if key not in same]
    named = {heading(key): [setting_cell(group.setting[key]) for group in groups] for key in keys}
    return table_of(title, {**named, **columns})


def with_u95(found: Repeats) -> str:
    return show_with_uncertainty(found.mean, found.u95)


def means_table(
    groups: Sequence[Group], quantity: str, unit: str, first: Mapping[str, Sequence[str]] | None = None
) -> ResultTable:
    found, of = [group.repeats for group in groups], f" ({unit})" * bool(unit)
    columns = {
        **(first or {}),
        "Runs": [str(each.count) for each in found],
        f"Mean ± U95{of}": [with_u95(each) for each in found],
        f"s{of}": [show_with_uncertainty(each.deviation, each.deviation).split(" ")[0] for each in found],
        "s/mean (%)": [show(100 * each.deviation / (abs(each.mean) or math.nan), ".2f") for each in found],
    }
    if any(each.disagree for each in found):
        columns["Runs agree"] = ["no" if each.disagree else "yes" * (each.count > 1) for each in found]
    return group_table(f"{quantity}, with the standard deviation s between runs", groups, columns)


def some_of(names: Iterable[str], joint: str = ", ") -> str:
    listed = list(dict.fromkeys(names))
    more = len(listed) - MOST_NAMED
    return joint.join(listed) if more < 2 else f"{joint.join(listed[:MOST_NAMED])} and {more} more"


def group_warnings(groups: Sequence[Group]) -> Iterator[LabWarning]:
    by_stray: dict[str, list[Group]] = {}
    for group in (group for group in groups if group.repeats.disagree):
        index = group.repeats.furthest
        by_stray.setdefault("" if index is None else group.runs[index].member.name, []).append(group)
    for name, some in by_stray.items():
        share = max(group.repeats.deviation / (abs(group.repeats.mean) or math.nan) for group in some)
        whose = (
            f"{name} lies furthest out"
            if name
            else f"They are of {some_of(r.member.name for g in some for r in g.runs)}"
        )
        yield LabWarning(
            "runs_disagree",
            f"The runs differ by more than their own random parts allow (s up to {100 * share:.2g} %) at "
            f"{some_of((describe(group.setting) for group in some), '; ')}. {whose}. U95 holds this scatter.",
        )
    if same := [describe(group.setting) for group in groups if group.repeats.deviation == 0]:
        yield LabWarning(
            "runs_identical",
            f"The runs are identical at {some_of(same, '; ')}, as those of one seed or one log are. "
            "U95 is that of a single run.",
        )


def told_apart(
    runs: Sequence[Run], key: str, identity: Callable[[Run], Hashable]
) -> tuple[list[Run], list[LabWarning]]:
    """Numbers the probes or rigs that share a name but not their data."""
    versions: dict[object, dict[Hashable, int]] = {}
    for run in runs:
        known = versions.setdefault(run.setting[key], {})
        known.setdefault(identity(run), len(known) + 1)

    def name(run: Run) -> object:
        known = versions[run.setting[key]]
        return f"{run.setting[key]} #{known[identity(run)]}" if len(known) > 1 else run.setting[key]

    renamed = [replace(run, setting={**run.setting, key: str(name(run))}) for run in runs]
    warnings = []
    for shared in (shared for shared, known in versions.items() if len(known) > 1):
        whose: dict[object, list[str]] = {}
        for run in (run for run in runs if run.setting[key] == shared):
            whose.setdefault(name(run), []).append(run.member.name)
        parts = "; ".join(f"{new} in {some_of(names)}" for new, names in whose.items())
        message = f"The {key}s named {shared} differ in their data, and are kept apart: {parts}."
        warnings.append(LabWarning(f"{key}s_differ", message))
    return renamed, warnings
