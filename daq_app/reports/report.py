"""Writes reports. The file's ending picks the format, and a file of that name is replaced: ask first."""

import pickle
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from daq_app.exchanger.campaign.experiment import ExchangerExperiment
from daq_app.exchanger.fit.fit import Fit
from daq_app.exchanger.rig import KIND_NAMES
from daq_app.exchanger.states.table import ReducedTable
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.sweep.fit import Sweep
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError, LabWarning
from daq_app.reports.document import Report
from daq_app.reports.exchanger_report import exercise_findings, short_findings, table_findings
from daq_app.reports.fit_report import fit_findings
from daq_app.reports.outline import assemble, moment, with_labels
from daq_app.reports.session_report import session_report
from daq_app.reports.sweep_report import sweep_findings
from daq_app.sessions.replay import Replay
from daq_app.system.outputs import is_called_from_python
from daq_app.tables.writing import writing_output

ENDINGS = (".pdf", ".html", ".htm")


def write_session_report(
    replay: Replay[Any], path: Path | None, overlays: Sequence[Replay[Any]] = ()
) -> Report:
    if replay.experiment.withholds:
        return write_brief_report(replay, path, exercise=True)
    return write_report(session_report(replay, overlays), path)


def write_brief_report(replay: Replay[Any], path: Path | None, exercise: bool = False) -> Report:
    """An exchanger's short report, or its readings alone."""
    experiment, session, book = replay.experiment, replay.session, replay.final.analysis
    if not isinstance(experiment, ExchangerExperiment):
        raise InputError(
            f"{session.path} is no session of an exchanger, so leave out --short and --exercise."
        )
    make = exercise_findings if exercise or experiment.withholds else short_findings
    findings = make(experiment.plan.rig, book.states, [*replay.warnings, *book.warnings])
    notices = ["Incomplete session."] * (not session.complete)
    origin = f"{session.path.name}, begun on {moment(session.header.started)}"
    report = assemble(experiment.title, session.path, findings, session.header.simulated, origin, notices)
    return write_report(report, path, session.header.labels)


def write_states_report(
    table: ReducedTable,
    source: Path,
    path: Path | None,
    labels: Json | None = None,
    short: bool = False,
    exercise: bool = False,
) -> Report:
    """For what `reduce_table` made of `source`."""
    title = "Double-pipe exchanger" if table.rig.is_double_pipe else KIND_NAMES[table.rig.kind]
    brief = exercise_findings if exercise else short_findings
    findings = brief(table.rig, table.states, table.warnings) if short or exercise else table_findings(table)
    return write_report(assemble(title, source, findings), path, labels)


def write_sweeps_report(
    probe: Probe,
    sweeps: Sequence[Sweep],
    warnings: Sequence[LabWarning],
    published_constants: bool,
    source: Path,
    path: Path | None,
    labels: Json | None = None,
) -> Report:
    """For what `fit_table` made of `source`."""
    findings = sweep_findings(probe, sweeps, warnings, published_constants)
    return write_report(assemble("Hot-wire sweep", source, findings), path, labels)


def write_fit_report(fit: Fit, source: Path, path: Path | None, labels: Json | None = None) -> Report:
    """For one fit of film coefficients to the states of `source`."""
    simulated = fit.problem.data.simulated
    return write_report(assemble("Film coefficients", source, fit_findings(fit), simulated), path, labels)


def check_ending(path: Path) -> None:
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"{path}: a report's name must end in .html or .pdf.")


def write_report(report: Report, path: Path | None, labels: Json | None = None) -> Report:
    """Without a path it is only put together."""
    report = with_labels(report, labels)
    if path is None:
        return report
    check_ending(path)
    content = _as_pdf(report) if path.suffix.lower() == ".pdf" else _as_html(report)
    with writing_output(path) as draft:
        draft.write_bytes(content)
    return report


def _as_html(report: Report) -> bytes:
    from daq_app.reports.web_page import report_html

    return report_html(report)


def _as_pdf(report: Report) -> bytes:
    if "PySide6.QtGui" in sys.modules or is_called_from_python():
        return _as_pdf_in_own_process(report)
    try:
        from daq_app.reports.pdf import report_pdf
    except ImportError as error:  # a server may lack the graphics libraries that Qt links to
        raise InputError(
            f"A PDF needs Qt, which does not load here ({error}). Write .html instead."
        ) from error
    return report_pdf(report)


def _as_pdf_in_own_process(report: Report) -> bytes:
    """A thread would share the window's font engine, and Qt does not belong in a user's interpreter."""
    printed = subprocess.run(
        [sys.executable, "-m", "daq_app.reports.pdf"],
        input=pickle.dumps(report),
        capture_output=True,
        cwd=Path(__file__).parents[2],  # a user's own `drivers` folder must not be taken for ours
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        check=False,
    )
    if printed.returncode:
        said = printed.stderr.decode(errors="replace").strip().splitlines()
        cause = said[-1] if said else f"status {printed.returncode}"
        raise InputError(f"The PDF could not be printed ({cause}). Write .html instead.")
    return printed.stdout[printed.stdout.index(b"%PDF") :]  # a library may have printed a notice first
