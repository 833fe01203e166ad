"""The commands that work on files. Each takes its command's options as keywords, with `_` for `-`."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, ParamSpec, Protocol

from daq_app.jobs.amend import Amend
from daq_app.jobs.exchanger import ExchangerFit, ExchangerReduce, ExchangerSteady
from daq_app.jobs.export import Export
from daq_app.jobs.flow import CtaCalibrate, CtaProfile
from daq_app.jobs.importing import Import
from daq_app.jobs.job import Job, TableJob
from daq_app.jobs.logs import CtaCompensate, CtaVelocity
from daq_app.jobs.report import Report
from daq_app.jobs.sessions import Sessions
from daq_app.jobs.study import MakeStudy
from daq_app.jobs.sweep import CtaFit
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.problems import InputError
from daq_app.system.outputs import own_job
from daq_app.tables.formats.in_memory import write_columns

Keywords = ParamSpec("Keywords")


class DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...


Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]
Source = str | os.PathLike[str] | Mapping[Any, Any] | DataFrame


class FileFunction(Protocol[Keywords]):
    def __call__(self, source: Source, /, *_: Keywords.args, **options: Keywords.kwargs) -> Json: ...


def _offered(name: str, argument: str, described: Callable[Keywords, Job]) -> FileFunction[Keywords]:
    job: Any = described

    def call(*sources: Any, **options: Any) -> Json:
        if argument in options:
            sources += (options.pop(argument),)
        if len(sources) != 1:
            raise InputError(f"{name} takes one {argument}, and its options as keywords.")
        with own_job():
            if isinstance(source := sources[0], str | os.PathLike):
                return _results(job(**options), Path(source))
            if not issubclass(job, TableJob):
                raise InputError(f"{name} takes the path of a {argument}; got {type(source).__name__}.")
            return _of_columns(job, source, options)

    fields, parameter = job.model_fields, inspect.Parameter
    keywords = [
        parameter(
            key,
            parameter.KEYWORD_ONLY,
            annotation=field.annotation,
            default=parameter.empty if field.is_required() else field.default,
        )
        for key, field in fields.items()
    ]
    first = parameter(argument, parameter.POSITIONAL_OR_KEYWORD, annotation=Source)
    call.__signature__ = inspect.Signature([first, *keywords], return_annotation=Json)  # type: ignore[attr-defined]
    call.__name__ = call.__qualname__ = name
    tables = " A table is a path, a dict of columns or a DataFrame." * issubclass(job, TableJob)
    helps = "\n".join(f"{key}: {kind.help}" for key, kind in job.kinds().items())
    call.__doc__ = f"{job.__doc__}\n\nReturns what `--json` prints, or raises InputError.{tables}\n\n{helps}"
    return call


def _results(job: Job, source: object) -> Json:
    results: Json = jsonable({"warnings": [], **job.run(source).json})
    return results


def _of_columns(job: type[TableJob], columns: Any, options: Json) -> Json:
    """Messages call it “table”, and do not name the folder that held it for a moment."""
    with TemporaryDirectory() as folder:
        path, place = Path(folder, "table"), folder + os.sep
        try:
            results = _results(job(**options | write_columns(columns, path)), path)
        except InputError as error:
            error.args = (str(error).replace(place, ""),)
            raise
    for warning in results["warnings"]:
        warning["message"] = warning["message"].replace(place, "")
    return results


cta_fit = _offered("cta_fit", "table", CtaFit)
cta_calibrate = _offered("cta_calibrate", "table", CtaCalibrate)
cta_velocity = _offered("cta_velocity", "log", CtaVelocity)
cta_compensate = _offered("cta_compensate", "log", CtaCompensate)
cta_profile = _offered("cta_profile", "table", CtaProfile)
exchanger_reduce = _offered("exchanger_reduce", "table", ExchangerReduce)
exchanger_steady = _offered("exchanger_steady", "log", ExchangerSteady)
exchanger_fit = _offered("exchanger_fit", "source", ExchangerFit)
import_log = _offered("import_log", "log", Import)
export = _offered("export", "session", Export)
report = _offered("report", "source", Report)


def amend(*sessions: Paths, **options: Any) -> Json:
    """`amend`: store a correction in sessions. It takes `reason`, and corrections as `analyse_session` does.

    Returns what `--json` prints, or raises InputError. `undo=True` takes the last amendment back.
    """
    with own_job():
        return _results(Amend(**options), _paths(sessions))


def sessions(folder: str | os.PathLike[str] | None = None, **options: Any) -> Json:
    """`sessions`: list the sessions in a folder and in all below it. It takes `find`, `kind` and `sort`.

    Returns what `--json` prints, or raises InputError.
    """
    with own_job():
        return _results(Sessions(**options), None if folder is None else Path(folder))


def study(*sources: Paths, **options: Any) -> Json:
    """`study`: group the runs of sessions, folders or a saved study. It takes `to`, `figures` and the rest.

    Returns what `--json` prints, or raises InputError.
    """
    with own_job():
        return _results(MakeStudy(**options), _paths(sources))


def _paths(given: Iterable[Paths]) -> list[Path]:
    listed = ([each] if isinstance(each, str | os.PathLike) else each for each in given)
    return [Path(path) for paths in listed for path in paths]
