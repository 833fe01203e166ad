"""A replay beside its re-analysis, and beside other sessions."""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from daq_app.presentation.jsonable import Json
from daq_app.presentation.views import Figure, ResultTable
from daq_app.problems import InputError
from daq_app.sessions.corrections import Given
from daq_app.sessions.replay import Replay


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
        named = [
            *own,
            *((other.session.path.stem + ", amended" * other.is_corrected, other) for other in self.overlays),
        ]
        return [
            (name + (" (simulated)" if each.session.header.simulated else ""), each) for name, each in named
        ]

    def table(self) -> ResultTable | None:
        """The headline tables in one, row by row, so that old stands beside new."""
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
        """The measured series of each headline figure, in one."""
        named = [
            (name, figure)
            for name, each in self.entries()
            for figure in each.experiment.figures(each.final.analysis)[:1]
        ]
        measured = [
            replace(each, name=f"{name}: {each.name}" if each.name else name)
            for name, figure in named
            for each in [s for s in figure.series if s.error is not None] or figure.series[:1]
        ]
        series = [replace(each, look=look) for look, each in enumerate(measured)]
        return replace(named[0][1], series=series) if named else None
