"""Exports a session's samples, results and events to CSV, XLSX, MAT or netCDF."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from pathlib import Path
from typing import Any, Literal

import numpy as np

from daq_app.acquisition.pages import PAGE_ROWS
from daq_app.acquisition.records import Array
from daq_app.experiments import EXPERIMENTS, replay_of
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError, LabWarning
from daq_app.reports.exported import Exported
from daq_app.reports.points import POINT_KINDS, numbers_at, readings_sheet
from daq_app.sessions.amendments import amendment_table
from daq_app.sessions.event_text import describe_event
from daq_app.sessions.reader import Session
from daq_app.sessions.replay import Replay
from daq_app.system.outputs import check_output
from daq_app.tables.options import Progress, no_progress
from daq_app.tables.writing import (
    NOTE_HEADER,
    READINGS_SHEET,
    SAMPLES_SHEET,
    SIMULATED_HEADER,
    Sheet,
    write_csv,
    write_number_csv,
    write_xlsx,
)

What = Literal["samples", "readings", "results", "events"]
ENDINGS = (".csv", ".xlsx", ".mat", ".nc")
TIME_HEADER = "time (s)"
SET_APART = ("zeroing",)  # results that serve the others, and would be an odd row among them


def export_session(
    source: Session | Replay[Any],
    path: Path,
    what: What = "samples",
    decimal_comma: bool = False,
    progress: Progress = no_progress,
) -> list[LabWarning]:
    """A session follows its amendments. `what` and `decimal_comma` are for CSV; other formats hold all."""
    check_output(path, session=(source.session if isinstance(source, Replay) else source).path)
    if (ending := path.suffix.lower()) not in ENDINGS:
        raise InputError(f"{path}: an export's name must end in .nc, .mat, .csv or .xlsx.")
    if isinstance(source, Replay) and source.session.damage:
        source = source.recording
    exported = Exported.of(source) if isinstance(source, Replay) else _prepared(source, ending)
    session, events = exported.session, _events(exported.session)
    results, *details = result_sheets(session.results)
    readings = readings_sheet(exported.word, exported.points)
    amendments = amendment_table(exported.amendments)
    further = [readings] * bool(exported.points)
    further += [Sheet(amendments.title, amendments.headers, amendments.rows)] * bool(amendments.rows)
    headers, blocks = _sample_headers(exported), _sample_blocks(exported, progress)
    if ending == ".xlsx":
        samples = Sheet(SAMPLES_SHEET, headers, chain.from_iterable(block.tolist() for block in blocks))
        _write_workbook(path, exported, samples, [results, *details, events, _about(exported), *further])
    elif ending == ".mat":
        from daq_app.reports.mat_file import write_mat

        write_mat(path, exported, [results, *details, events, *further], _about(exported), progress)
    elif ending == ".nc":
        from daq_app.reports.netcdf_file import write_netcdf

        write_netcdf(path, exported, {"readings": readings, "results": results, "events": events}, progress)
    elif what == "samples":
        write_number_csv(
            path, [*headers, *_marks(session, exported.applied_to_samples)], blocks, decimal_comma
        )
    else:
        sheet = {"results": results, "readings": readings, "events": events}[what]
        if what != "events" and not sheet.rows:
            lacking = "results" if what == "results" else "points, states or positions"
            why = "is damaged, and gives" if session.damage else "has"
            raise InputError(f"{session.path} {why} no {lacking}. Export its samples or its events instead.")
        notes = {"results": exported.corrections, "readings": exported.applied_to_readings}.get(what, [])
        sheet = marked(sheet, session, notes)
        write_csv(path, sheet.headers, sheet.rows, decimal_comma)
    return exported.warnings


def marked(sheet: Sheet, session: Session, notes: Sequence[str] = ()) -> Sheet:
    """A mark heads an empty column: above the header, it would trip up programs that read the table."""
    if not (marks := _marks(session, notes)):
        return sheet
    return replace(
        sheet, headers=[*sheet.headers, *marks], rows=([*row, *[None] * len(marks)] for row in sheet.rows)
    )


def _marks(session: Session, notes: Sequence[str]) -> list[str]:
    """A note holds nothing that could be taken for a separator or a unit."""
    note = NOTE_HEADER + re.sub(r'[,;"()\[\]\t]', "", " – ".join(notes))
    return [*[note] * bool(notes), *[SIMULATED_HEADER] * session.header.simulated]


def _prepared(session: Session, ending: str) -> Exported:
    """A long record is not analysed for a file that would hold nothing of that."""
    kind = session.header.kind
    if session.amendments or kind in POINT_KINDS or (ending in (".xlsx", ".nc") and kind in EXPERIMENTS):
        return Exported.of(replay_of(session, salvage=True))
    return Exported(session)


def _write_workbook(path: Path, exported: Exported, samples: Sheet, others: Sequence[Sheet]) -> None:
    from daq_app.reports.summary_sheet import SummarySheet

    session, summary = exported.session, SummarySheet(exported.replay) if exported.replay else None
    summary = summary if summary and summary.tables else None
    notes = {SAMPLES_SHEET: exported.applied_to_samples, READINGS_SHEET: exported.applied_to_readings}
    notes["Results"] = exported.corrections
    sheets = [samples, *others, *(summary.chart_data() if summary else ())]
    write_xlsx(
        path,
        [marked(each, session, notes.get(each.name, ())) for each in sheets],
        summary.write if summary else None,
    )


def _sample_headers(exported: Exported) -> list[str]:
    """After all groups, a column for each has the number of the point that a sample was taken for."""
    headers, numbers = [], []
    for number, stream in enumerate(exported.session.filled_streams, 1):
        numbers.append(exported.word if number == 1 else f"{exported.word} {number}")
        headers.append(TIME_HEADER if number == 1 else f"time {number} (s)")
        headers += [f"{channel.name} ({channel.unit or '-'})" for channel in stream.channels]
    return (headers or [TIME_HEADER]) + numbers * bool(exported.points)


def _sample_blocks(exported: Exported, progress: Progress) -> Iterator[Array]:
    """Streams stand side by side, each with its own times, so that no sample is moved or made up."""
    session, streams = exported.session, exported.session.filled_streams
    edges = np.cumsum([0, *(1 + len(stream.channels) for stream in streams)])
    count = max((session.history.paged(stream.name).row_count for stream in streams), default=0)
    for number, parts in enumerate(zip_longest(*(session.whole_rows(stream.name) for stream in streams))):
        progress(number * PAGE_ROWS / count)
        block = parts[0]
        if len(parts) > 1:
            block = np.full((max(len(part) for part in parts if part is not None), edges[-1]), np.nan)
            for part, first, stop in zip(parts, edges, edges[1:], strict=False):
                if part is not None:
                    block[: len(part), first:stop] = part
        if exported.points:
            block = np.column_stack(
                [block, *(numbers_at(exported.points, block[:, at]) for at in edges[:-1])]
            )
        yield block


def result_sheets(results: Mapping[str, Json]) -> list[Sheet]:
    """A row for each result; then a sheet for each list within them, such as the readings of the sweeps."""
    tables: dict[str, list[Json]] = {"results": []}
    for key, data in results.items():
        tables.setdefault(key if key in SET_APART else "results", []).append(
            {"result": key, **dict(flat_cells(data))}
        )
        for name, value in data.items():
            if name != "warnings" and _is_table(value):
                tables.setdefault(name, []).extend(
                    {"result": key, **dict(flat_cells(item))} for item in value
                )
    return [_sheet_of(name.replace("_", " ").capitalize(), records) for name, records in tables.items()]


def flat_cells(data: Json, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Headers are the keys of the JSON output, which end in their unit."""
    for name, value in data.items():
        if isinstance(value, dict):
            yield from flat_cells(value, f"{prefix}{name}.")
        elif name == "warnings":
            yield prefix + name, " ".join(warning["message"] for warning in value)
        elif _is_table(value):
            yield prefix + name, len(value)
        elif isinstance(value, list) and all(isinstance(item, str) for item in value):
            yield prefix + name, ", ".join(value)
        elif isinstance(value, list):
            yield from ((f"{prefix}{name}.{number}", item) for number, item in enumerate(value, 1))
        else:
            yield prefix + name, value


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _sheet_of(name: str, records: Sequence[Json]) -> Sheet:
    headers = list(dict.fromkeys(chain(["result"], *records)))
    return Sheet(name, headers, [[record.get(header) for header in headers] for record in records])


def _events(session: Session) -> Sheet:
    rows = (
        [event.time_s, event.kind, describe_event(event), json.dumps(event.data, ensure_ascii=False)]
        for event in session.events
    )
    return Sheet("Events", [TIME_HEADER, "kind", "text", "data"], rows)


def _about(exported: Exported) -> Sheet:
    session, replay, header = exported.session, exported.replay, exported.session.header
    setup = replay.experiment.setup if replay and replay.is_corrected else header.setup
    facts = {
        "session": session.path.name,
        "kind": header.kind,
        "started": header.started,
        "complete": session.complete,
        "simulated": header.simulated,
        "software": header.software,
        **dict(flat_cells(header.labels)),
        "amended": bool(exported.corrections),
        "applied": "; ".join(exported.applied_to_samples) or "samples as recorded",
        "bench": header.bench,
    }
    return Sheet("About", ["key", "value"], [*facts.items(), *flat_cells(setup, "setup.")])
