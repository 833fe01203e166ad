"""The check on a resistor as a run, so that it has a run's bench lock, prompts and safe state."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event, Result
from daq_app.acquisition.run import Run
from daq_app.bench.bench import Bench, BenchFile
from daq_app.hotwire.resistor.plan import ResistorPlan
from daq_app.hotwire.resistor.procedure import ResistorProcedure
from daq_app.hotwire.wire_experiment import plant_of
from daq_app.presentation.jsonable import Json
from daq_app.sessions.experiment import BenchExperiment
from daq_app.sessions.live import LiveRun, RunSettings

PASSED = "Nothing was found amiss. The bench is in standby: let the resistor cool, and put the probe back."
NOT_PASSED = "Not all is as expected. The bench is in standby. Check again before you mount a wire."


@dataclass(frozen=True)
class Finding:
    step: str
    title: str
    expected: str
    found: str = ""
    verdict: Literal["ok", "mismatch", "skipped", "not_reached"] = "not_reached"
    remedy: str = ""


Findings = tuple[Finding, ...]


class ResistorExperiment(BenchExperiment[Findings]):
    kind = "resistor_check"
    title = "Check on a resistor"
    bench_kind = "cta"
    simulated_speed = 2.0

    def __init__(self, setup: Json) -> None:
        super().__init__(setup)
        self.plan = ResistorPlan.model_validate(setup)

    def initial(self) -> Findings:
        return tuple(Finding(step, *words) for step, words in self.plan.steps().items())

    def step(self, state: Findings, event: Event, history: History) -> tuple[Findings, Sequence[Result]]:
        if event.kind != "found":
            return state, ()
        return tuple(replace(f, **event.data) if f.step == event.data["step"] else f for f in state), ()

    def results(self, state: Findings) -> Json:
        return {"findings": [vars(finding) for finding in state]}

    def plant(self) -> dict[str, Any]:
        return plant_of(self.plan.probe)

    def check_plan(self) -> None:
        self.plan.check()

    def procedure(self, run: Run[Findings], bench: Bench) -> None:
        ResistorProcedure(run, bench, self.plan).perform()


class ResistorCheck(LiveRun[Findings]):
    """Its record is no measurement, and is kept only while it runs. The bench need not be saved."""

    def __init__(
        self, file: BenchFile, plan: ResistorPlan, speed: float | None = None, in_window: bool = False
    ) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="resistor-check-", ignore_cleanup_errors=True)
        bench, out = Path(self._folder.name, "bench.toml"), Path(self._folder.name, "the resistor check")
        try:
            bench.write_text(file.text, encoding="utf-8", newline="")
            settings = RunSettings(bench, out, speed=speed, in_window=in_window)
            super().__init__(ResistorExperiment(plan.model_dump()), settings)
        except BaseException:
            self._folder.cleanup()
            raise

    def execute(self) -> None:
        with self._folder:
            super().execute()

    @property
    def passed(self) -> bool:
        as_expected = all(finding.verdict in ("ok", "skipped") for finding in self.snapshot.analysis)
        return as_expected and self.snapshot.status.phase == "finished"

    def conclusion(self) -> str:
        """Once it has ended."""
        status = self.snapshot.status
        if status.phase != "finished":
            return status.activity
        return PASSED if self.passed else NOT_PASSED
