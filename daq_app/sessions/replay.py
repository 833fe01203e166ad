"""Feeds a stored session to its analyser, and gives the state at any time.

This is the one place where amendments and corrections are applied.
"""

from bisect import bisect_right
from dataclasses import replace
from functools import cached_property, reduce
from typing import Generic

from daq_app.acquisition.analysis import Snapshot, State
from daq_app.acquisition.status import RunStatus
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.amendments import Amendment, labelled
from daq_app.sessions.corrected_history import combined
from daq_app.sessions.corrections import Given, by_name
from daq_app.sessions.experiment import Experiment
from daq_app.sessions.reader import Session


class Replay(Generic[State]):
    """Snapshots are immutable and share what did not change, so keeping all of them makes seeking instant.

    `recording` is the file as it is. `session` has the samples, results and labels after the corrections.
    """

    def __init__(
        self,
        session: Session,
        recorded: Experiment[State],
        corrections: Given = None,
        as_recorded: bool = False,
        only_end: bool = False,
    ) -> None:
        """With `only_end` it is quicker, and has neither earlier states nor `session.results`."""
        self.recording, self._recorded, self._ignores_amendments = session, recorded, as_recorded
        self.amendments = () if as_recorded else session.amendments
        setup = recorded.setup | {key: new for each in self.amendments for key, new in each.setup.items()}
        self.trial: Amendment | None = None  # the corrections that are not stored
        if given := by_name(corrections):
            self.trial = recorded.corrections.fitting(given, recorded.title).amendment(setup, session)
            setup |= self.trial.setup
        self.applied = (*self.amendments, *filter(None, [self.trial]))
        self.lines = combined(each.channels for each in self.applied)
        self.is_corrected = any(each.changes_results for each in self.applied)
        self.experiment, self.events, history = recorded, session.events, session.history
        if self.is_corrected:
            self.experiment = type(recorded)(setup)
            self.experiment.withholds = recorded.withholds
            history = self.experiment.revised_history(session, self.lines)
            events = self.experiment.events_with(self.lines, session.events)
            self.events = tuple(self.experiment.revised_events(recorded, events, history))
        self.duration_s = max([session.duration_s, *(event.time_s for event in self.events[-1:])])
        self._snapshots, results = [self.experiment.start()], Json()
        if only_end:
            status = reduce(RunStatus.after, self.events, RunStatus())
            self._snapshots = [Snapshot(status, self.experiment.end_state(self.events, history))]
        for event in () if only_end else self.events:
            snapshot, found = self._snapshots[-1].after(event, self.experiment, history)
            self._snapshots.append(snapshot)
            results |= {result.key: result for result in found}
        if self.trial and self.trial.changes_results:
            self._check_trial()
        self.session = replace(
            session,
            header=replace(session.header, **labelled(session.header.labels, self.applied)),
            history=history,
            results=jsonable({key: each.data for key, each in results.items()})
            if self.is_corrected or setup.get("exercise")  # which stores only readings
            else session.results,
            amendments=session.amendments if session.damage else (),  # those that are still to be applied
        )

    def _check_trial(self) -> None:
        """A fault that the session had before is not the correction's, and stays a warning."""
        if fault := self._fault():
            before = Replay(self.recording, self._recorded, None, self._ignores_amendments, only_end=True)
            if not before._fault():
                raise fault

    def _fault(self) -> InputError | None:
        try:
            self.experiment.check_corrected(self.final.analysis)
        except InputError as error:
            return error
        return None

    @cached_property
    def as_recorded(self) -> "Replay[State]":
        return Replay(self.recording, self._recorded, as_recorded=True) if self.is_corrected else self

    def with_corrections(self, corrections: Given) -> "Replay[State]":
        """In place of those that are not stored."""
        if not (self.trial or by_name(corrections)):
            return self
        return Replay(self.recording, self._recorded, corrections, self._ignores_amendments)

    def at(self, time_s: float) -> Snapshot[State]:
        return self._snapshots[bisect_right(self.events, time_s, key=lambda event: event.time_s)]

    @property
    def final(self) -> Snapshot[State]:
        return self._snapshots[-1]

    @property
    def warnings(self) -> list[LabWarning]:
        if not self.is_corrected:
            return file_warnings(self.session, self.experiment, self.final)
        own = self.experiment.correction_warnings(self.lines, self.final.analysis)
        return [*self.session.warnings, *replace(self.session, amendments=self.amendments).amended, *own]

    def outcome(self) -> Json:
        outcome = self.experiment.outcome(self.session.path, self.session.header.simulated, self.final)
        outcome["warnings"] += jsonable(self.warnings)
        return outcome | self.session.header.labels | {"amendments": [a.as_json() for a in self.amendments]}


def outcome_of(session: Session, experiment: Experiment[State], snapshot: Snapshot[State]) -> Json:
    """Of a session without amendments that is followed as it grows."""
    outcome = experiment.outcome(session.path, session.header.simulated, snapshot)
    outcome["warnings"] += jsonable(file_warnings(session, experiment, snapshot))
    return outcome | session.header.labels


def file_warnings(
    session: Session, experiment: Experiment[State], snapshot: Snapshot[State]
) -> list[LabWarning]:
    """Of the file, and of its stored results."""
    is_as_recorded = experiment.setup == session.header.setup
    differences = experiment.differences(session.results, snapshot.analysis) if is_as_recorded else []
    return [*session.warnings, *differences]
