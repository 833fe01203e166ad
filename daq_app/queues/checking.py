"""Checks a whole queue with nothing switched on, and tells how long it takes and when it needs someone."""

import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from daq_app.acquisition.run import checked_output
from daq_app.bench.bench import BenchFile, Nobody, builtin_bench, load_bench, open_bench
from daq_app.bench.outputs import HEATER, PUMPS, without_watchdog
from daq_app.hotwire.calibration.file import load_calibration, save_calibration
from daq_app.hotwire.calibration.sources import open_calibration
from daq_app.hotwire.tunnel_runs import mounted_probe
from daq_app.plans.flow import Calibrate, Traverse
from daq_app.plans.options import RunOptions, rehearse
from daq_app.plans.plan import Plan
from daq_app.problems import InputError, LabWarning
from daq_app.queues.entries import Ask, Entry, SetOutput, Wait, check_size
from daq_app.system.outputs import own_job
from resources import resource_path


@dataclass(frozen=True)
class Forecast:
    """Of one entry."""

    estimated_s: float = 0.0  # on the bench's clock
    needs_person: Sequence[str] = ()
    warnings: Sequence[LabWarning] = ()
    calibration_of: int | None = None  # the place of the entry whose calibration it uses
    mount: str = ""  # a prompt for another probe, where the queue has none
    speed: float | None = field(default=None, compare=False)


def bench_of(entries: Sequence[Entry], path: Path | None) -> BenchFile:
    plans = [entry.task for entry in entries if isinstance(entry.task, Plan)]
    if not plans:
        raise InputError("The queue has no run. Add one.")
    if len({plan.bench_kind for plan in plans}) > 1:
        raise InputError(
            "A queue holds one bench, so its runs are all on the hot wire or all on the exchanger."
        )
    moves_probe = any(isinstance(plan, Traverse) for plan in plans)
    return (
        load_bench(path) if path else builtin_bench(plans[0].bench_kind, "traverse" if moves_probe else None)
    )


def with_calibration(plan: Plan, path: Path) -> Plan:
    return plan.model_copy(update={"calibration": path})


def forecast(
    entries: Sequence[Entry], options: RunOptions, bench: BenchFile, begun: int = 0
) -> list[Forecast]:
    """Raises InputError for the first entry that could not be run.

    The first `begun` have begun, and are not checked.
    """
    check_size(len(entries))
    found: list[Forecast] = []
    with tempfile.TemporaryDirectory() as folder, own_job():
        checker = _Checker(entries, options, bench, Path(folder))
        for place, entry in enumerate(entries):
            try:
                found.append(checker.forecast(place, has_begun=place < begun))
            except InputError as error:
                words = {name: name for name in entry.task.kinds()}
                raise InputError(
                    f"Entry {place + 1} ({entry}): {entry.task.reworded(error, words)}"
                ) from error
    return found


def _beyond_calibration(plan: Plan) -> Iterator[LabWarning]:
    """The run itself would say so only when the night is over."""
    if (velocity := vars(plan).get("velocity")) and (path := vars(plan).get("calibration")):
        low, high = open_calibration(path)[0].velocity_range_m_s
        if not low <= velocity <= high:
            message = (
                f"A run at {velocity:g} m/s lies outside its calibration, of {low:.4g} to {high:.4g} m/s."
            )
            yield LabWarning("outside_calibration", message)


class _Checker:
    def __init__(self, entries: Sequence[Entry], options: RunOptions, bench: BenchFile, folder: Path) -> None:
        self._entries, self._options, self._bench, self._folder = entries, options, bench, folder
        self._known: dict[str, tuple[Forecast, str]] = {}  # many entries are alike
        self._saved: dict[Path, int] = {}
        self._calibration: int | None = None
        self._mounted = ""  # nothing: unknown, or a person has just been there

    def forecast(self, place: int, has_begun: bool) -> Forecast:
        task = self._entries[place].task
        if isinstance(task, Wait):
            return Forecast(task.seconds)
        if isinstance(task, Ask):
            self._mounted = ""
            return Forecast(needs_person=[f"to confirm “{task.text}”"])
        if isinstance(task, SetOutput):
            return Forecast(warnings=self._check_output(task))
        assert isinstance(task, Plan)
        source = self._source_of_calibration(task)
        if isinstance(task, Calibrate):
            self._note_calibration(task, place)
        try:
            found, probe = self._rehearse(task, source)
        except InputError:
            if has_begun:  # its session holds all that it needs, and its files may have changed
                return Forecast(calibration_of=source)
            raise
        before, self._mounted = self._mounted, probe
        if before not in ("", probe) and not self._bench.simulated:
            return replace(
                found,
                mount=f"Mount probe {probe}.",
                needs_person=[f"to mount probe {probe}", *found.needs_person],
            )
        return found

    def _rehearse(self, plan: Plan, source: int | None) -> tuple[Forecast, str]:
        if (key := repr((plan, source))) not in self._known:
            plan = plan if source is None else with_calibration(plan, self._stand_in(source))
            rehearsal = rehearse(plan, self._options, self._bench)
            if not math.isfinite(seconds := plan.estimated_s(self._options)):
                raise InputError("It would never end. Give it a --duration.")
            warnings = [*rehearsal.warnings, *_beyond_calibration(plan)]
            found = Forecast(seconds, rehearsal.work_by_hand, warnings, source, speed=rehearsal.speed)
            self._known[key] = found, rehearsal.plant.get("name", "") if self._bench.kind == "cta" else ""
        return self._known[key]

    def _source_of_calibration(self, plan: Plan) -> int | None:
        if "calibration" not in plan.kinds():
            return None
        given = vars(plan)["calibration"]
        if given is None and self._calibration is None:
            raise InputError("It needs a calibration: name one, or put a `cta calibrate` before it.")
        return self._calibration if given is None else self._saved.get(Path(given).resolve())

    def _note_calibration(self, plan: Calibrate, place: int) -> None:
        self._calibration = place
        if plan.save and self._saved.setdefault(Path(plan.save).resolve(), place) != place:
            raise InputError(f"An earlier entry saves {plan.save} too. Give each a name of its own, or none.")

    def _stand_in(self, source: int) -> Path:
        """For a calibration that is still to be made: the example's curve, with that run's conditions."""
        plan, path = self._entries[source].task, self._folder / f"{source}.toml"
        assert isinstance(plan, Calibrate)
        if not path.exists():
            velocities = [each for each in plan.velocities if each >= (plan.min_velocity or 0)]
            conditions = {
                "probe": mounted_probe(plan.probe, self._options.bench),
                "overheat": plan.overheat,
                "velocity_range_m_s": (min(velocities), max(velocities)),
                "simulated": self._bench.simulated,
            }
            example = load_calibration(resource_path("examples", "tunnel", "calibration.toml"))
            save_calibration(path, example.model_copy(update=conditions))
        return path

    def _check_output(self, task: SetOutput) -> list[LabWarning]:
        with closing(open_bench(self._bench, operator=Nobody(), now=float, seed=0, plant={})) as bench:
            checked_output(bench.stations, task.output, task.value)
            if task.output in (HEATER, *PUMPS) or not bench.output(task.output):
                raise InputError(
                    f"{task.output} is set by a run, under its interlocks, and not between runs."
                )
            return without_watchdog(bench.stations)
