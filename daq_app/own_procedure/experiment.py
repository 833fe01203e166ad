"""A script's own procedure as a kind of session: its samples, and a table of what it set and read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event, Result
from daq_app.acquisition.run import Run
from daq_app.exchanger.automatic.rig_outputs import RigOutputs, check_rig_outputs, rig_output_warnings
from daq_app.exchanger.rig import Rig
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.wire_experiment import plant_of
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show, show_duration
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.experiment import BenchExperiment

if TYPE_CHECKING:
    from daq_app.bench.bench import Bench


@dataclass(frozen=True)
class Steps:
    last: "tuple[Json, Steps] | None" = None  # linked, so that a step costs the same however many there are
    count: int = 0
    zeros: int = 0  # as the traverse's mover asks for them
    position_mm: float | None = None

    def in_order(self) -> list[Json]:
        steps, link = [], self.last
        while link:
            steps.append(link[0])
            link = link[1].last
        return steps[::-1]


class OwnProcedure(BenchExperiment[Steps]):
    kind = "procedure"
    title = "Procedure of your own"
    landmarks = ("step_taken",)
    goes_on_when_finished = True  # after a plan that the script has run meanwhile
    script: Callable[[Run[Steps], "Bench"], None] | None = None

    def __init__(self, setup: Json) -> None:
        super().__init__(setup)
        self.probe = Probe.model_validate(setup["probe"]) if setup.get("probe") else None
        self.rig = Rig.model_validate(setup["rig"]) if setup.get("rig") else None
        vars(self).update(bench_kind="exchanger" if self.rig else "cta", moves_probe=setup["has_traverse"])

    def initial(self) -> Steps:
        return Steps()

    def step(self, state: Steps, event: Event, history: History) -> tuple[Steps, Sequence[Result]]:
        if event.kind == "step_taken":
            step = {"time_s": event.time_s, **event.data}
            state = replace(state, last=(step, state), count=state.count + 1)
            return state, [Result(f"step {state.count}", step)]
        if event.kind in ("zero_set", "probe_moved"):
            return replace(state, zeros=1, position_mm=event.data["position_mm"]), ()
        return state, ()

    def results(self, state: Steps) -> Json:
        return {"steps": state.in_order()}

    def tables(self, state: Steps) -> list[ResultTable]:
        rows = [
            [
                str(number),
                show_duration(step["time_s"]),
                step["action"],
                step["name"],
                show(step["value"], ".6g"),
                step["unit"],
            ]
            for number, step in enumerate(state.in_order(), 1)
        ]
        return [ResultTable("What was set and read", ["Step", "At", "Action", "Name", "Value", "Unit"], rows)]

    def plant(self) -> dict[str, Any]:
        return self.rig.plant() if self.rig else plant_of(self.probe) if self.probe else {}

    def check_plan(self) -> None:
        if self.script is None:
            raise InputError("This session was recorded by a script, and only a script can carry it on.")

    def check_bench(self, bench: "Bench") -> None:
        if self.rig:
            check_rig_outputs(bench, self.rig, ())

    def warnings_before(self, bench: "Bench") -> list[LabWarning]:
        return rig_output_warnings(bench)

    def keep_watch(self, run: Run[Any], bench: "Bench") -> None:
        if self.rig:
            RigOutputs(run, bench, self.rig, run.idle)

    def procedure(self, run: Run[Steps], bench: "Bench") -> None:
        assert self.script, "`check_plan` has passed"
        self.script(run, bench)
