"""The order of a report's parts, whatever it is about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from daq_app.presentation.jsonable import Json
from daq_app.problems import LabWarning
from daq_app.reports.document import Block, Report, Section, Text
from daq_app.sessions.info import label_lines
from daq_app.system.release import release_name
from daq_app.tables.meanings.columns import SIMULATED

SIMULATED_NOTICE = "Simulated data: no hardware is behind these numbers."


@dataclass(frozen=True)
class Findings:
    """What one kind of experiment has to tell."""

    summary: Sequence[Block] = ()
    set_up: Sequence[Block] = ()
    readings: Sequence[Block] = ()
    results: Sequence[Block] = ()
    further: Sequence[Section] = ()
    warnings: Sequence[LabWarning] = ()


def assemble(
    title: str,
    source: Path,
    findings: Findings,
    simulated: bool = False,
    origin: str = "",
    notices: Sequence[str] = (),
) -> Report:
    """`origin` stands under the title in place of the source's name, and `notices` before the results."""
    simulated = simulated or SIMULATED in findings.warnings  # as the export of a simulated session says
    warnings = [warning for warning in dict.fromkeys(findings.warnings) if warning != SIMULATED]
    notices = [*[SIMULATED_NOTICE] * simulated, *notices]
    if warnings:
        many = "the warning" if len(warnings) == 1 else f"the {len(warnings)} warnings"
        notices.append(f"Read {many} in section 1 before you use the results.")
    made = f"Report made on {day(date.today())} with {release_name()}"
    sections = [
        Section("Warnings", [Text(warning.message, "item") for warning in warnings] or [Text("None.")]),
        Section("Set-up", findings.set_up),
        Section("Readings", findings.readings),
        Section("Results", findings.results),
        *findings.further,
    ]
    dateline = f"{origin or f'From {source.name}'}\n{made}"
    opening = [*(Text(notice, "notice") for notice in notices), *findings.summary]
    return Report(title, source.name, dateline, simulated, opening, sections, warnings)


def with_labels(report: Report, labels: Json | None) -> Report:
    """A title of the user's own takes the place of the kind's, which moves below it."""
    if not labels:
        return report
    lines = [*[report.title] * bool(labels["title"]), *label_lines(labels | {"title": ""})]
    dateline = "\n".join([*[". ".join(lines)] * bool(lines), report.dateline])
    return replace(report, title=labels["title"] or report.title, dateline=dateline)


def day(when: date) -> str:
    return f"{when:%Y-%m-%d}"


def moment(iso_time: str) -> str:
    when = datetime.fromisoformat(iso_time)
    return f"{day(when)} at {when:%H:%M} {when:%Z}".strip()


def listed(values: Sequence[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)
