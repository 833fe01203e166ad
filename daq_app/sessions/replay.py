"""Feeds a stored session to its analyser, and gives the state at any time."""

from bisect import bisect_right
from typing import Generic

from daq_app.acquisition.analysis import Snapshot, State
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.problems import Caution
from daq_app.sessions.corrections import Given
from daq_app.sessions.experiment import Experiment, apply_corrections
from daq_app.sessions.reader import Session


class Replay(Generic[State]):
    """Snapshots are immutable and share what did not change, so keeping all of them makes seeking instant."""

    def __init__(self, session: Session, recorded: Experiment[State], corrections: Given = None) -> None:
        self.session = session
        self.experiment = apply_corrections(recorded, corrections)
        self.events = session.events
        if self.experiment is not recorded:
            self.events = tuple(self.experiment.revised_events(recorded, session.events, session.history))
        self.duration_s = max([session.duration_s, *(event.time_s for event in self.events[-1:])])
        self._snapshots = [self.experiment.start()]
        for event in self.events:
            self._snapshots.append(self._snapshots[-1].after(event, self.experiment, session.history)[0])

    def at(self, time_s: float) -> Snapshot[State]:
        return self._snapshots[bisect_right(self.events, time_s, key=lambda event: event.time_s)]

    @property
    def final(self) -> Snapshot[State]:
        return self._snapshots[-1]

    @property
    def cautions(self) -> list[Caution]:
        return _cautions(self.session, self.experiment, self.final)

    def outcome(self) -> Json:
        return outcome_of(self.session, self.experiment, self.final)


def outcome_of(session: Session, experiment: Experiment[State], snapshot: Snapshot[State]) -> Json:
    outcome = experiment.outcome(session.path, session.header.simulated, snapshot)
    outcome["warnings"] += jsonable(_cautions(session, experiment, snapshot))
    return outcome


def _cautions(session: Session, experiment: Experiment[State], snapshot: Snapshot[State]) -> list[Caution]:
    """Of the file, and of its stored results. A corrected set-up is meant to give other results."""
    is_as_recorded = experiment.setup == session.header.setup
    differences = experiment.differences(session.results, snapshot.analysis) if is_as_recorded else []
    return [*session.cautions, *differences]
