"""The part of the window that belongs to one kind of session."""

from pkgutil import resolve_name
from typing import Any, Generic

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from daq_app.acquisition.analysis import Snapshot, State
from daq_app.acquisition.history import History
from daq_app.experiments import EXPERIMENTS
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.trace import TracePlot
from daq_app.sessions.experiment import Experiment
from daq_app.sessions.live import LiveRun

FRAME_MS = 30


class Screen(QWidget, Generic[State]):
    """Serves a run and its replay alike: `live` is None in replay."""

    exclusion_wanted = Signal(int, bool)  # of a point, by its number, when no run is there to be told
    trace: TracePlot
    point_table: TextTable | None = None  # a row for each point or state, whose samples `trace` can show
    frame_ms = FRAME_MS  # of a live run

    def __init__(self, experiment: Any, history: History, live: LiveRun[State] | None) -> None:
        super().__init__()
        self.experiment, self.history, self.live = experiment, history, live
        self._analysis: object = self  # unlike any state
        self.build()

    def build(self) -> None:
        """Makes the widgets, `trace` among them, and lays them out."""
        raise NotImplementedError

    def show_snapshot(self, snapshot: Snapshot[State], time_s: float) -> None:
        if snapshot.analysis is not self._analysis:
            self._analysis = snapshot.analysis
            self.show_analysis(snapshot.analysis)
        self.show_frame(snapshot, time_s)

    def send(self, command: str, argument: object = "") -> None:
        """To the run. A point can still be excluded or included when that has ended."""
        if command in ("exclude", "include") and (self.live is None or self.live.snapshot.status.ended):
            self.exclusion_wanted.emit(int(str(argument)), command == "exclude")
        elif self.live:
            self.experiment.obey(self.live.run, command, str(argument))

    def show_analysis(self, analysis: State) -> None:
        """Called when the results have changed, backwards too."""

    def show_frame(self, snapshot: Snapshot[State], time_s: float) -> None:
        """Called for every frame. Shows no sample later than `time_s`."""
        self.trace.show_time(time_s)


def make_screen(
    experiment: Experiment[State], history: History, live: LiveRun[State] | None
) -> Screen[State]:
    screen: Screen[State] = resolve_name(f"daq_app.gui.{EXPERIMENTS[experiment.kind].screen}")(
        experiment, history, live
    )
    return screen
