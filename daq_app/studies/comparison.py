"""A replay beside its re-analysis, and beside other sessions."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from itertools import chain
from pathlib import Path
from typing import Any

from daq_app.experiments import EXPERIMENTS, replay_session
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show
from daq_app.presentation.views import Figure, ResultTable
from daq_app.problems import InputError
from daq_app.sessions.corrections import Given
from daq_app.sessions.replay import Replay
from daq_app.studies.groups import Group, Member, group_table, overlaid, with_u95
from daq_app.studies.kind import Choices
from daq_app.studies.study import Study

MOST_APART = 4
MOST_OVERLAYS = 200  # each is held whole, with all its snapshots


@dataclass(frozen=True)
class Comparison:
    recorded: Replay[Any]
    shown: Replay[Any]  # with its amendments, and any corrections that are being tried
    overlays: tuple[Replay[Any], ...] = ()

    @classmethod
    def of(cls, replay: Replay[Any]) -> "Comparison":
        return cls(replay.as_recorded, replay)

    def corrected(self, corrections: Given) -> "Comparison":
        return replace(self, shown=self.shown.with_corrections(corrections))

    def with_overlays(self, paths: Sequence[Path | str], as_recorded: bool = False) -> "Comparison":
        if (count := len(self.overlays) + len(paths)) > MOST_OVERLAYS:
            raise InputError(
                f"Up to {MOST_OVERLAYS} sessions can be overlaid, not {count}. A study takes more."
            )
        others = (replay_session(path, as_recorded=as_recorded) for path in paths)
        return reduce(Comparison.with_overlay, others, self)

    def with_overlay(self, other: Replay[Any]) -> "Comparison":
        if other.experiment.kind != self.recorded.experiment.kind:
            raise InputError(
                f"{other.session.path} is of another kind ({other.experiment.title}), and cannot be overlaid."
            )
        return replace(self, overlays=(*self.overlays, other))

    @property
    def is_corrected(self) -> bool:
        return self.shown.is_corrected

    def outcome(self) -> Json:
        outcome = self.shown.outcome()
        if self.is_corrected:
            outcome["as_recorded"] = self.recorded.outcome()
        if self.overlays:
            outcome["overlays"] = [other.outcome() for other in self.overlays]
        return outcome

    def entries(self) -> list[tuple[str, Replay[Any]]]:
        own = (
            [("As recorded", self.recorded), ("Re-analysed" if self.shown.trial else "Amended", self.shown)]
            if self.is_corrected
            else [(self.shown.session.path.stem, self.shown)]
        )
        named = list(own)
        for other in self.overlays:
            name = other.session.path.stem + ", amended" * other.is_corrected
            named.append((f"{name} ({len(named) + 1})" if name in dict(named) else name, other))
        return [
            (name + (" (simulated)" if each.session.header.simulated else ""), each) for name, each in named
        ]

    def table(self) -> ResultTable | None:
        """Other sessions stand beside this one by what was set; its own analyses, row by row."""
        if study := self._study(apart=False):
            return _by_setting(study)
        named = [
            (name, table)
            for name, each in self.entries()
            for table in each.experiment.tables(each.final.analysis)[:1]
        ]
        if not named:
            return None
        headers = list(dict.fromkeys(header for _, table in named for header in table.headers))
        alike: dict[str, list[list[str]]] = defaultdict(list)  # by the first cell: a velocity, or a state
        for name, table in named:
            for row in table.rows:
                cells = dict(zip(table.headers, row, strict=True))
                alike[row[0]].append([name, *(cells.get(header, "") for header in headers)])
        return ResultTable(named[0][1].title, ["Analysis", *headers], list(chain(*alike.values())))

    def figure(self) -> Figure | None:
        """A few sessions stand apart. Many are grouped by what was set, as in a study."""
        is_many = len(self.entries()) > MOST_APART and not self.is_corrected
        if study := self._study(apart=not is_many):
            return study.kind.overview(study.groups)
        named = [
            (name, figure)
            for name, each in self.entries()
            for figure in each.experiment.figures(each.final.analysis)[:1]
        ]
        return overlaid(named) if named else None

    def _study(self, apart: bool) -> Study | None:
        if not (self.overlays and EXPERIMENTS[self.shown.experiment.kind].study):
            return None
        with suppress(InputError):  # none has a result yet
            return Study(
                [Member.of(each, name) for name, each in self.entries()], Choices(("session",) * apart)
            )
        return None


def _by_setting(study: Study) -> ResultTable:
    kind, singles = study.kind, [Group(group.setting, [run]) for group in study.groups for run in group.runs]
    first = {run: group.runs[0].estimate.value for group in study.groups for run in group.runs[1:]}
    shares = [each.repeats.mean / (first.get(each.runs[0]) or math.nan) - 1 for each in singles]
    columns = {
        f"{kind.quantity} ± U95{f' ({kind.unit})' * bool(kind.unit)}": [
            with_u95(each.repeats) for each in singles
        ],
        "From the earliest (%)": [show(100 * share, "+z.1f") for share in shares],
    }
    table = group_table(f"{kind.quantity}, by what was set", singles, columns)
    rows = [[each.runs[0].member.name, *row] for each, row in zip(singles, table.rows, strict=True)]
    rows += [
        [each.name, each.reason, *[""] * (len(table.headers) - 1)] for each in study.left_out if each.whole
    ]
    return ResultTable(table.title, ["Analysis", *table.headers], rows)
