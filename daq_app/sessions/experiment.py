"""What a kind of session supplies, so that running, resuming, replaying and reporting work for all alike."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic

from daq_app.acquisition.analysis import Snapshot, State
from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event, Result
from daq_app.acquisition.run import Run
from daq_app.acquisition.status import RunStatus
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.presentation.views import Figure, MainResult, ResultTable, Steadiness
from daq_app.problems import LabWarning
from daq_app.sessions.corrected_history import Lines, with_lines
from daq_app.sessions.corrections import Given, KindCorrections, by_name
from daq_app.sessions.reader import Session
from daq_app.sessions.schema import Header

if TYPE_CHECKING:
    from daq_app.bench.bench import Bench, Simulation


class Experiment(ABC, Generic[State]):
    """An analyser with its set-up. A subclass's constructor takes the stored `setup` and nothing else."""

    kind: ClassVar[str]
    title: ClassVar[str]
    corrections: ClassVar[type[KindCorrections]] = KindCorrections
    analysed_channels: ClassVar[tuple[str, ...]] = ()  # where the results rest on only some
    landmarks: ClassVar[tuple[str, ...]] = ()  # kinds of event that replay offers as points to jump to
    withholds = False  # in an exercise, shows readings and no result
    shown_units: Mapping[str, tuple[str, float]] = {}  # by recorded unit: the lab's own, and its size

    def __init__(self, setup: Json) -> None:
        self.setup: Json = jsonable(setup)

    @abstractmethod
    def initial(self) -> State: ...

    @abstractmethod
    def step(self, state: State, event: Event, history: History) -> tuple[State, Sequence[Result]]:
        """See `Analyser.step`."""

    def end_state(self, events: Sequence[Event], history: History) -> State:
        """What all these steps give. A kind may get there more quickly."""
        state = self.initial()
        for event in events:
            state, _ = self.step(state, event, history)
        return state

    @abstractmethod
    def results(self, state: State) -> Json:
        """The keys of the command's JSON object, with `warnings` as a list of LabWarning."""

    def tables(self, state: State) -> list[ResultTable]:
        """The headline table first."""
        return []

    def figures(self, state: State) -> list[Figure]:
        """The headline figure first. Overlays draw its series that have error bars, or else its first."""
        return []

    def headline(self, state: State) -> str:
        """The newest result in one line, for the terminal to print whenever it changes."""
        return ""

    def main_result(self, state: State) -> MainResult | None:
        """The big number, for the window, the shared page and the list of recent sessions."""
        return None

    def main_json(self, state: State) -> Json | None:
        """The last event keeps it, so that a list of sessions need analyse none."""
        if (main := self.main_result(state)) is None or jsonable(main.value) is None:
            return None
        found = {"name": main.caption, "value": main.value, "U95": main.u95, "unit": main.bare_unit}
        return dict(jsonable(found | {"doubtful": main.doubtful}))

    def steadiness(self, state: State, history: History, time_s: float) -> Steadiness | None:
        """For a run that waits for steady states."""
        return None

    def left_to_do(self, state: State) -> list[str]:
        """What a person must switch off, in order, if the run ends here. HeatBench cannot do these."""
        return []

    def offsets(self, state: State) -> Mapping[str, float]:
        """By channel: what is taken off a recorded reading before it is shown."""
        return {}

    def differences(self, stored: Mapping[str, Json], state: State) -> list[LabWarning]:
        """Says where today's analysis departs from the results that the run stored, and why."""
        return []

    def revised_history(self, session: Session, lines: Lines) -> History:
        """The samples to analyse after a correction, with the channels that follow from others made anew."""
        return with_lines(session.history, lines)

    def events_with(self, lines: Lines, events: Sequence[Event]) -> Sequence[Event]:
        """For events that hold a reading of a corrected channel."""
        return events

    def check_corrected(self, state: State) -> None:
        """Refuse, with InputError, a correction that leaves no sense in the results."""

    def correction_warnings(self, lines: Lines, state: State) -> list[LabWarning]:
        used = self.analysed_channels
        message = "No result rests on {}, so only its samples are corrected. The results rest on {}."
        return [
            LabWarning("channel_unused", message.format(name, ", ".join(used)))
            for name in lines
            if used and name not in used
        ]

    def revised_events(
        self, recorded: "Experiment[State]", events: Sequence[Event], history: History
    ) -> Sequence[Event]:
        """The events to analyse after a correction, for decisions that depend on the set-up."""
        return events

    def start(self) -> Snapshot[State]:
        return Snapshot(RunStatus(), self.initial())

    def outcome(self, session: Path, simulated: bool, snapshot: Snapshot[State]) -> Json:
        """The JSON object of a run, and of its replay."""
        results = self.results(snapshot.analysis)
        status = snapshot.status
        warnings = [*results.get("warnings", ()), *status.warnings.values()]
        common = {"session": session, "simulated": simulated, "complete": status.phase == "finished"}
        common |= {"title": "", "operator": "", "tags": [], "amendments": []}  # the session's replace these
        outcome: Json = jsonable({**common, **results, "warnings": warnings})
        return outcome


class BenchExperiment(Experiment[State]):
    """An experiment that is run on instruments."""

    bench_kind: ClassVar[str]
    moves_probe: ClassVar[bool] = False  # no other run so much as connects to a traverse
    goes_on_when_finished: ClassVar[bool] = False  # its session may be resumed although it is complete
    simulated_speed: ClassVar[float] = 1.0  # of the built-in bench, unless another is asked for
    # What the operator may type in the terminal: a command's name, and a line of help.
    commands: ClassVar[dict[str, str]] = {}

    @property
    def records_fast(self) -> bool:
        """Whether the session's file is to be laid out for a digitiser's stream."""
        return False

    @abstractmethod
    def plant(self) -> dict[str, Any]:
        """The probe or rig, as the bench's simulators and limits take it."""

    def check_plan(self) -> None:
        """Refuse an unsafe or senseless plan with InputError, before a file is made."""

    def check_bench(self, bench: "Bench") -> None:
        """Refuse a bench that lacks something with InputError, before anything is connected."""

    def warnings_before(self, bench: "Bench") -> list[LabWarning]:
        """What whoever leaves this run alone on this bench should know."""
        return []

    def work_by_hand(self, bench: "Bench") -> list[str]:
        """When a person is needed, as in “to confirm the zero”."""
        return bench.work_by_hand()

    def keep_watch(self, run: Run[Any], bench: "Bench") -> None:
        """Set up the interlocks of the outputs that this run may leave on, in the engine that follows it."""

    @abstractmethod
    def procedure(self, run: Run[State], bench: "Bench") -> None:
        """Do what `run.analysis` still lacks, which makes it resume as well as start."""

    def truth(self, simulation: "Simulation", kind: str, data: Json) -> Json:
        """The simulator's own values, to be stored with an event of this kind. For display only."""
        return {}

    def obey(self, run: Run[State], name: str, argument: str) -> None:
        """One of `commands`, from the terminal's or the window's thread. May raise InputError."""
        run.send(name, argument)


def apply_corrections(recorded: Experiment[State], corrections: Given) -> Experiment[State]:
    """A released name, for corrections of the set-up alone. `Replay` applies those of every sort."""
    empty = Session(Path(), Header(recorded.kind, recorded.setup), History(), (), {})
    changes = recorded.corrections.fitting(by_name(corrections), recorded.title).changes(
        recorded.setup, empty
    )
    return type(recorded)(recorded.setup | changes) if changes else recorded
