"""A study: its sessions, their runs in groups, and what their kind makes of those."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from pkgutil import resolve_name

from daq_app.experiments import EXPERIMENTS
from daq_app.presentation.jsonable import Json
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError, LabWarning
from daq_app.studies.groups import Group, Member, Run, group_warnings, grouped, some_of, told_apart
from daq_app.studies.kind import Choices, Products, StudyKind
from daq_app.system.release import release_name

LABELS = ("title", "operator", "tags", "day", "session")
SAID_OTHERWISE = ("out_of_range", "amended")  # by the figures, and by the table of amendments


@dataclass(frozen=True)
class LeftOut:
    path: Path
    name: str
    reason: str
    whole: bool = True  # False: a part of it
    remedy: str = ""  # names an option, so it stays out of tables, which the window shows as they are

    @property
    def words(self) -> str:
        name = self.name if self.whole else f"Part of {self.name}"
        return f"{name} is left out. {self.reason} {self.remedy}".strip()


def nothing_to_study(left_out: Sequence[LeftOut]) -> InputError:
    """The last that was left out came nearest."""
    more = f" {len(left_out) - 1} more are left out too." * (len(left_out) > 1)
    return InputError(f"There is no session to study. {left_out[-1].words}{more}")


def _left_out_warnings(left_out: Sequence[LeftOut]) -> Iterator[LabWarning]:
    alike: dict[tuple[str, bool], list[LeftOut]] = {}
    for each in left_out:
        alike.setdefault((each.reason, each.whole), []).append(each)
    for (reason, whole), some in alike.items():
        names = ", ".join(each.name for each in some)
        many = f"{names} are left out{'' if whole else ' in part'}, each for the same reason. {reason}"
        yield LabWarning("left_out", f"{many} {some[0].remedy}".strip() if some[1:] else some[0].words)


class Study:
    def __init__(
        self, members: Sequence[Member], choices: Choices | None = None, left_out: Sequence[LeftOut] = ()
    ) -> None:
        """The members are of one kind, which can be studied."""
        target = EXPERIMENTS[members[0].header.kind].study
        kind: StudyKind = resolve_name(f"daq_app.studies.kinds.{target}")(members)
        self.kind, self.choices, self.left_out = kind, choices or Choices(), list(left_out)
        runs = [run for member in sorted(members, key=lambda m: m.started) for run in self._runs_of(member)]
        if not runs:
            raise nothing_to_study(self.left_out)
        self.members = list(dict.fromkeys(run.member for run in runs))
        self.simulated = any(member.header.simulated for member in self.members)
        self.is_mixed = self.simulated and not all(member.header.simulated for member in self.members)
        runs, self._warnings = told_apart(runs, kind.subject, kind.identity)
        self.groups: list[Group] = grouped(map(self._labelled, kind.aligned(runs)))

    def _runs_of(self, member: Member) -> list[Run]:
        found = list(self.kind.runs(member))
        runs, reasons = [r for r in found if isinstance(r, Run)], [r for r in found if isinstance(r, str)]
        if reasons or not runs:
            reason = " ".join(reasons) or "It has no result."
            self.left_out.append(LeftOut(member.path, member.name, reason, whole=not runs))
        return runs

    def _labelled(self, run: Run) -> Run:
        member, header = run.member, run.member.header
        labels = header.title, header.operator, "; ".join(header.tags), header.started[:10], member.name
        added = {key: label for key, label in zip(LABELS, labels, strict=True) if key in self.choices.by}
        if self.is_mixed:
            added["data"] = "simulated" if header.simulated else "measured"
        return replace(run, setting={**run.setting, **added})

    @cached_property
    def products(self) -> Products:
        return self.kind.products(self.groups, self.choices)

    @cached_property
    def warnings(self) -> list[LabWarning]:
        mixed = "Simulated and measured runs stand side by side. No mean holds both, but a fit does."
        return [
            *[LabWarning("simulated_and_measured", mixed)] * self.is_mixed,
            *self._warnings,
            *group_warnings(self.groups),
            *_left_out_warnings(self.left_out),
            *self.products.warnings,
            *self._of_members(),
        ]

    def _of_members(self) -> Iterator[LabWarning]:
        """One of each code. The JSON and the report have all."""
        by_code: dict[str, list[tuple[str, str]]] = {}
        for member in self.members:
            for warning in (each for each in member.warnings if each.code not in SAID_OTHERWISE):
                by_code.setdefault(warning.code, []).append((member.name, warning.message))
        for code, found in by_code.items():
            (first, message), names = found[0], some_of(name for name, _ in found)
            if all(said == message for _, said in found):
                yield LabWarning(code, f"{names}: {message}")
            else:
                yield LabWarning(
                    code, f"{first}: {message} There are {len(found)} such warnings, in {names}."
                )
        if amended := [m.name for m in self.members if any(a.changes_results for a in m.amendments)]:
            yield LabWarning(
                "amended", f"The results of {some_of(amended)} rest on corrections after the run."
            )

    @property
    def extent(self) -> str:
        days = " to ".join(
            dict.fromkeys(f"{each.started:%Y-%m-%d}" for each in (self.members[0], self.members[-1]))
        )
        return f"{len(self.members)} session{'s' * (len(self.members) > 1)}, from {days}"

    def sessions_table(self) -> ResultTable:
        rows = [
            [
                member.name,
                member.header.started[:16].replace("T", " "),
                member.header.title,
                member.header.operator,
                member.header.software,
                ", ".join(["simulated"] * member.header.simulated + ["incomplete"] * (not member.complete)),
            ]
            for member in self.members
        ]
        return ResultTable(
            "Sessions", ["Session", "Started", "Title", "Operator", "Recorded with", "State"], rows
        )

    def amendments_table(self) -> ResultTable:
        rows = [
            [member.name, each.time[:16].replace("T", " "), each.describe(), each.reason or "(not stored)"]
            for member in self.members
            for each in member.amendments
        ]
        return ResultTable("Amendments", ["Session", "Time", "Changes", "Reason"], rows)

    def left_out_table(self) -> ResultTable:
        rows = [[each.name, "all" if each.whole else "a part", each.reason] for each in self.left_out]
        return ResultTable("Left out", ["Session", "How much", "Reason"], rows)

    def as_json(self) -> Json:
        sessions: list[Json] = [
            {
                "path": member.path,
                "started": member.header.started,
                **member.header.labels,
                "simulated": member.header.simulated,
                "complete": member.complete,
                "software": member.header.software,
                "amendments": [each.as_json() for each in member.amendments if each.reason],
                "warnings": member.warnings,
            }
            for member in self.members
        ]
        return {
            "kind": self.members[0].header.kind,
            "simulated": self.simulated,
            "software": release_name(),
            "quantity": self.kind.quantity,
            "unit": self.kind.unit,
            "groups": [group.as_json() | self.kind.group_json(group) for group in self.groups],
            **self.products.json,
            "sessions": sessions,
            "amendments": [each | {"session": s["path"]} for s in sessions for each in s["amendments"]],
            "left_out": [{"path": e.path, "reason": e.reason, "whole": e.whole} for e in self.left_out],
            "warnings": self.warnings,
        }
