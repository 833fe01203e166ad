"""Runs a job on a file. A plain `import` or `export` does without Typer, which is slow to start."""

from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from daq_app.cli.printing import print_outcome, stderr
from daq_app.cli.progress_bar import progress_bar

if TYPE_CHECKING:
    from daq_app.jobs.job import Job

PLAIN_JOBS = {"import": "plain_import:PlainImport", "export": "plain_export:PlainExport"}


def run_job(job: "Job", source: object, as_json: bool, activity: str = "") -> None:
    """With a bar while it does `activity`, if that is named."""
    if activity:
        with progress_bar(activity) as progress:
            outcome = job.run(source, progress)
    else:
        outcome = job.run(source)
    print_outcome(outcome.json, outcome.shown, as_json)
    if outcome.hint:
        stderr.print(outcome.hint)


def run_directly(arguments: Sequence[str]) -> bool:
    """False leaves the command to Typer: another one, other options, or a mistake to explain."""
    if not arguments or arguments[0] not in PLAIN_JOBS or "--help" in arguments:
        return False
    from daq_app.options.fields import Flag, Repeated
    from daq_app.options.model import flag_of

    job = resolve_name(f"daq_app.jobs.{PLAIN_JOBS[arguments[0]]}")
    options = {flag_of(name): (name, kind) for name, kind in job.kinds().items()}
    given: dict[str, Any] = {}
    files, as_json, words = [], False, iter(arguments[1:])
    for word in words:
        name, kind = options.get(word, ("", None))
        if word == "--json":
            as_json = True
        elif not word.startswith("-"):
            files.append(Path(word))
        elif isinstance(kind, Flag):
            given[name] = True
        elif kind is None or (value := next(words, None)) is None:
            return False
        else:
            given[name] = [*given.get(name, ()), value] if isinstance(kind, Repeated) else value
    if len(files) == 1:
        run_job(job(**given), files[0], as_json, f"{arguments[0].capitalize()}ing {files[0].name}")
    return len(files) == 1
