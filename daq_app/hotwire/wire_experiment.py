"""What the runs that step a probe through velocities have in common."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

from daq_app.acquisition.analysis import State
from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event
from daq_app.acquisition.run import Run
from daq_app.hotwire import revised_record
from daq_app.hotwire.guard import hottest_ohm
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.readings import AIR, CURRENT, RESISTANCE
from daq_app.problems import InputError
from daq_app.sessions.corrected_history import Lines
from daq_app.sessions.experiment import BenchExperiment, Experiment
from daq_app.sessions.reader import Session

if TYPE_CHECKING:
    from daq_app.bench.bench import Bench

EXCLUDING = {"exclude": "exclude N: leave point N out", "include": "include N: use it after all"}
POINT_COMMANDS = {"repeat": "repeat N: take point N again"} | EXCLUDING


def obey_for_point(run: Run[Any], name: str, argument: str, taken: int) -> None:
    """One of `POINT_COMMANDS`."""
    if not (argument.isdecimal() and 1 <= int(argument) <= taken):
        raise InputError(f"“{name}” needs the number of a point that has been taken; there are {taken}.")
    if name == "repeat":
        run.send(name, int(argument))
    else:
        run.recorder.emit("point_excluded", number=int(argument), excluded=name == "exclude")


def plant_of(probe: Probe) -> dict[str, Any]:
    """With the guard's ceiling, which the drivers hold to as well."""
    return probe.model_dump() | {"ceiling_ohm": hottest_ohm(probe)}


class WirePlan(Protocol):
    @property
    def probe(self) -> Probe: ...

    @property
    def velocities_m_s(self) -> tuple[float, ...]: ...

    def check(self) -> None: ...


class WireExperiment(BenchExperiment[State]):
    bench_kind = "cta"
    simulated_speed = 5.0
    analysed_channels = (CURRENT, RESISTANCE, AIR, "pitot")
    plan: WirePlan

    def revised_history(self, session: Session, lines: Lines) -> History:
        return revised_record.wire_history(session, lines)

    def events_with(self, lines: Lines, events: Sequence[Event]) -> Sequence[Event]:
        return revised_record.with_readings_corrected(lines, events)

    def revised_events(
        self, recorded: Experiment[State], events: Sequence[Event], history: History
    ) -> Sequence[Event]:
        return revised_record.with_exclusions(self.setup, events, "point_taken")

    def plant(self) -> dict[str, Any]:
        return plant_of(self.plan.probe)

    def check_plan(self) -> None:
        self.plan.check()

    def check_bench(self, bench: "Bench") -> None:
        bench.check_velocities(self.plan.velocities_m_s)
