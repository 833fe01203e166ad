"""The options that all runs have, and the one way from a plan to a run."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from daq_app.options.fields import File, Flag, Text, Whole
from daq_app.plans.plan import Plan
from daq_app.presentation.notation import parse_speed
from daq_app.problems import LabWarning
from daq_app.sessions.labels import Labels
from daq_app.system.outputs import claim_output, own_job

if TYPE_CHECKING:
    from daq_app.bench.file import BenchFile
    from daq_app.sessions.held_bench import HeldBench
    from daq_app.sessions.live import LiveRun, RunSettings


@dataclass(frozen=True, kw_only=True)
class Speed(Text):
    metavar: str = "X|max"

    def read(self, given: Any, flag: str) -> Any:
        speed = parse_speed(str(given))
        return "max" if speed == math.inf else speed


class RunOptions(Labels):
    """A field that is added here reaches every run's command, every set-up page and `api.run`."""

    bench: Annotated[
        Path | None,
        File(
            "&Bench file",
            "A bench file. Without one, the built-in simulated bench.",
            empty="The built-in simulated bench",
        ),
    ] = None
    out: Annotated[
        Path | None,
        File(
            "Session f&ile",
            "The session file. By default in Documents/HeatBench.",
            written=True,
            patterns="*.heatbench",
        ),
    ] = None
    overwrite: Annotated[bool, Flag("Overwrite", "Replace the output file if it exists.")] = False
    speed: Annotated[
        float | Literal["max"] | None,
        Speed(
            "Simulation spee&d",
            "How many times faster than real time a simulation runs.",
            empty="Default for this run",
            offers={1.0: "Real time", 5.0: "5 ×", 20.0: "20 ×", 100.0: "100 ×", "max": "As fast as possible"},
        ),
    ] = None
    seed: Annotated[int, Whole("Seed", "Seed of the simulated noise.", most=10**40)] = 0

    def settings(self, in_window: bool = False) -> "RunSettings":
        from daq_app.sessions.live import RunSettings

        speed = math.inf if self.speed == "max" else self.speed
        return RunSettings(self.bench, self.out, self.overwrite, speed, self.seed, in_window, self.labels())


def open_run(
    plan: Plan, options: RunOptions, in_window: bool = False, held: "HeldBench | None" = None
) -> "LiveRun[Any]":
    """A run that is ready to start. All that can be refused has been, and nothing is switched on."""
    from daq_app.sessions.live import LiveRun

    plan = type(plan)(**vars(plan))  # a copy with changes has not been checked
    with own_job():
        if options.out:
            claim_output(options.out, options.overwrite)
        return LiveRun(plan.experiment(options), options.settings(in_window), held=held)


class Rehearsal(NamedTuple):
    speed: float  # by which `plan.estimated_s` is to be divided for wall time
    work_by_hand: list[str]
    warnings: list[LabWarning]
    plant: dict[str, Any]  # the probe or the rig


def rehearse(plan: Plan, options: RunOptions, bench: "BenchFile | None" = None) -> Rehearsal:
    """Refuses a plan that does not suit its bench, with nothing switched on and no file made."""
    from daq_app.sessions.live import bench_file_for, check_kind, rehearsed, speed_on

    with own_job():
        experiment, settings = plan.experiment(options), options.settings()
    bench = bench or bench_file_for(experiment, settings)
    check_kind(bench, experiment.bench_kind)
    with rehearsed(experiment, bench) as opened:
        speed = speed_on(bench, settings.speed, experiment.simulated_speed)
        return Rehearsal(
            speed, experiment.work_by_hand(opened), experiment.warnings_before(opened), experiment.plant()
        )
