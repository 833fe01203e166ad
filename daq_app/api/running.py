"""Runs a plan from Python."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, Literal
from warnings import warn

from daq_app.api.attending import Attendant, OnPrompt
from daq_app.plans.options import RunOptions, open_run, rehearse
from daq_app.plans.plan import Plan
from daq_app.plans.sharing import ShareOptions
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError
from daq_app.sessions.held_bench import HeldBench


def run(
    plan: Plan,
    bench: Path | str | None = None,
    *,
    out: Path | str | None = None,
    overwrite: bool = False,
    speed: float | Literal["max"] | None = None,
    seed: int | None = None,
    on_result: Callable[[Json], object] | None = None,
    on_prompt: OnPrompt | None = None,
    **options: Any,
) -> Json:
    """Runs a plan as its command does, and returns the object that `--json` prints.

    `bench`, `out`, `overwrite`, `speed`, `seed` and further `options`, such as `watch`, are the command's.
    `on_result` gets each result as it comes. `on_prompt` gets each `Prompt`, and returns the reading, or
    just returns when the step is done; without it, prompts go to the terminal. Both are called on this
    thread, and the bench is guarded meanwhile.

    Raises InputError before anything is switched on, and RunError for a run that fails. After that, an
    exception of a callback or Ctrl-C, the bench has been made safe and the session has been ended.
    """
    options |= {"bench": bench, "out": out, "overwrite": overwrite, "speed": speed, "seed": seed}
    return attend_plan(plan, options, on_result, on_prompt)


def attend_plan(
    plan: Plan,
    options: dict[str, Any],
    on_result: Callable[[Json], object] | None,
    on_prompt: OnPrompt | None,
    take_bench: Callable[[], HeldBench] | None = None,
) -> Json:
    """`take_bench` is called only for a plan that has passed its checks."""
    if not isinstance(plan, Plan):
        raise InputError(f"run takes a plan, such as Sweep(probe='S2'); got {repr(plan)[:60]}.")
    if not all(callable(each) for each in (on_result, on_prompt) if each is not None):
        raise InputError("on_result and on_prompt must be functions, such as print and input.")
    sharing = ShareOptions(**{key: options.pop(key, None) for key in ShareOptions.kinds()}).sharing()
    given = RunOptions(**options)
    if take_bench:
        rehearse(plan, given)
    live = open_run(plan, given, held=take_bench() if take_bench else None)
    live.run.keeps_on = take_bench is not None
    with ExitStack() as stack:
        if sharing:
            from daq_app.watch.sharing import Watcher

            try:
                for url in stack.enter_context(closing(Watcher(live.path, sharing, warn))).urls:
                    print(f"Watch at {url}")
            except InputError as error:
                warn(f"The run is not shared. {error}", stacklevel=2)
        return Attendant(live, on_result, on_prompt).attend()
