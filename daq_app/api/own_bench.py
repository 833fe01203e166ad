"""A bench for a procedure of one's own."""

import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from types import TracebackType
from typing import Any, Literal, Self, TypeVar

from daq_app.acquisition.errands import Errands
from daq_app.acquisition.run import Run, RunFailed
from daq_app.api.attending import Attendant, OnPrompt, RunError
from daq_app.api.running import attend_plan
from daq_app.bench.bench import Bench, builtin_bench, load_bench
from daq_app.exchanger.rig import load_rig
from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.tunnel_runs import SIMULATED_PROBE
from daq_app.options.fields import LONGEST_S, Number
from daq_app.own_procedure.experiment import OwnProcedure
from daq_app.own_procedure.steps import Stepper
from daq_app.plans.options import RunOptions
from daq_app.plans.plan import Plan
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError
from daq_app.sessions.held_bench import HeldBench
from daq_app.sessions.live import LiveRun
from daq_app.sessions.reader import open_session
from daq_app.system.interrupts import TERMINATED, catching_interrupts, refusing_suspension
from daq_app.system.outputs import claim_output, own_job

T = TypeVar("T")
VALUE, SECONDS = Number("", "", least=-1e9, most=1e9), Number("", "", unit="s", least=0, most=LONGEST_S)


class OwnBench:
    """From `open_bench`. It holds the bench until it is closed, and then leaves it safe."""

    def __init__(
        self,
        options: RunOptions,
        probe: Path | str | None,
        rig: Path | str | None,
        on_prompt: OnPrompt | None,
    ) -> None:
        file = load_bench(options.bench) if options.bench else builtin_bench("exchanger" if rig else "cta")
        if probe if file.kind == "exchanger" else rig:
            raise InputError(
                f"{file.source} describes a “{file.kind}” bench, which takes no "
                f"{'probe' if probe else 'rig'}."
            )
        probe = probe or (SIMULATED_PROBE if file.kind == "cta" and file.simulated else None)
        self._setup = {
            "probe": load_probe(probe).model_dump() if probe else None,
            "rig": load_rig(Path(rig) if rig else None).model_dump() if file.kind == "exchanger" else None,
            "has_traverse": file != file.without_traverse(),
        }
        if options.out:
            claim_output(options.out, options.overwrite)
        self._options, self._on_prompt = options, on_prompt
        self._held = HeldBench(file, "a Python script")
        self._live: LiveRun[Any] | None = None
        self._signals, self._is_closed = ExitStack(), False
        self.session: Path | None = None  # of its own steps, once there is one
        try:
            if options.out:
                self._do(lambda: None)
        except BaseException:
            self._held.close()
            raise

    def set(self, output: str, value: float | None) -> None:
        """Sets `velocity` (m/s), `overheat`, `position` (mm), `heater` (°C), a flow (l/h) or another output.

        None switches it off. With the wire heated, it returns once the current has settled. A value that the
        limits or the guard refuse raises InputError, and changes nothing.
        """
        number = None if value is None else VALUE.read(value, str(output))
        self._do(lambda: self._stepper.set(output, number))

    def read(self, channel: str) -> float:
        """A fresh reading, in the channel's unit.

        If there is none to be had, the procedure ends in RunError.
        """
        return self._do(lambda: self._stepper.read(channel))

    def wait(self, seconds: float) -> None:
        """Lets time pass on the bench's clock, while it is recorded and guarded."""
        number = SECONDS.read(seconds, "seconds")
        self._do(lambda: self._stepper.wait(number))

    def run(
        self,
        plan: Plan,
        *,
        on_result: Callable[[Json], object] | None = None,
        on_prompt: OnPrompt | None = None,
        **options: Any,
    ) -> Json:
        """As `run`, in a session of its own. The wire and the fan are off afterwards; a bath stays on."""
        self._check_open()
        inherited = {"bench": self._options.bench, "speed": self._options.speed, "seed": self._options.seed}
        if "bench" in options:
            raise InputError("This plan runs on the bench that is open, so it takes no bench of its own.")

        def take_bench() -> HeldBench:
            self._end_steps(keep_on=True)
            return self._held

        return attend_plan(plan, inherited | options, on_result, on_prompt or self._on_prompt, take_bench)

    def close(self) -> None:
        """Makes the bench safe, ends the session and lets go of the instruments."""
        if self._is_closed:
            return
        self._is_closed = True
        with self._signals:
            try:
                self._end_steps(keep_on=False)
            finally:
                self._held.close()
        if trouble := self._held.trouble:
            raise RunError("\n".join([trouble.activity, *trouble.unsafe]))

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():  # no other may handle signals
            self._signals.enter_context(catching_interrupts(self._interrupt))
            self._signals.enter_context(refusing_suspension(lambda: True))
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if error is None:
            self.close()
            return
        if self._live and isinstance(error, Exception):
            self._live.run.fail(RunFailed(f"The script has failed: {error!r}."))
        elif self._live:
            self._live.run.stop()
        try:
            self.close()
        except RunError as ending:  # the script's own exception is the one to see
            error.add_note(str(ending))

    def _interrupt(self, attended: bool) -> None:
        """While the script's own code runs."""
        if self._live:
            self._live.interrupt(attended)
        if interlude := self._held.interlude:
            interlude.run.stop()
        if threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt if attended else SystemExit(TERMINATED)

    def _check_open(self) -> None:
        if self._is_closed:
            raise InputError("This bench has been closed, or its procedure has failed. Open it again.")

    def _do(self, step: Callable[[], T]) -> T:
        self._check_open()
        if self._live is None:
            self._begin_steps()
        future = self._errands.hand_in(step)
        try:
            self._attendant.attend(until=future)
        except BaseException:
            self._live = None
            with suppress(RunError):
                self.close()
            raise
        result: T = future.result(timeout=0)
        return result

    def _begin_steps(self) -> None:
        experiment, self._errands = OwnProcedure(self._setup), Errands()

        def script(run: Run[Any], bench: Bench) -> None:
            self._stepper = Stepper(run, bench, experiment)
            run.announce("Following the script")
            self._errands.serve(run)

        experiment.script = script
        earlier = open_session(self.session) if self.session else None
        self._live = LiveRun(experiment, self._options.settings(), earlier, self._held)
        self.session, self._attendant = self._live.path, Attendant(self._live, None, self._on_prompt)

    def _end_steps(self, keep_on: bool) -> None:
        live, self._live = self._live, None
        if live:
            live.run.keeps_on = keep_on
            self._errands.finish()
            self._attendant.attend()


def open_bench(
    file: Path | str | None = None,
    *,
    probe: Path | str | None = None,
    rig: Path | str | None = None,
    out: Path | str | None = None,
    overwrite: bool = False,
    speed: float | Literal["max"] | None = None,
    seed: int | None = None,
    on_prompt: OnPrompt | None = None,
    **options: Any,
) -> OwnBench:
    """Opens a bench for a procedure of your own; use it in a `with` statement.

    Without a `file`, it is the built-in simulated bench. `probe` or `rig` says what is mounted, and sets the
    limits. The steps are recorded to `out`, like any run. The other arguments are those of `run`.
    """
    with own_job():
        options |= {"bench": file, "out": out, "overwrite": overwrite, "speed": speed, "seed": seed}
        return OwnBench(RunOptions(**options), probe, rig, on_prompt)
