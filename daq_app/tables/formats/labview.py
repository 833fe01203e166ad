"""LabVIEW measurement files (LVM), whose times also depend on the headers of their segments."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain, groupby, islice, starmap
from pathlib import Path
from typing import Any

import numpy as np

from daq_app.problems import InputError
from daq_app.tables import limits
from daq_app.tables.formats.plain_runs import PlainRuns
from daq_app.tables.messages import LineWarnings, quoted
from daq_app.tables.options import Progress, ReadOptions
from daq_app.tables.structure.cells import kind_of, kind_of_column
from daq_app.tables.structure.fields import Field, name_fields
from daq_app.tables.structure.grids import find_decimal
from daq_app.tables.structure.stamps import day_number, match_stamp, moment_of
from daq_app.tables.structure.table import (
    Chunk,
    Row,
    Rows,
    Table,
    chunk_of,
    first_rows,
    fitted,
    in_chunks,
    no_progress,
)
from daq_app.tables.units import Array

SIGNATURE = "LabVIEW Measurement"
TIME_HEADER = "X_Value"
_TAGS = {"X_Columns", "Multi_Headings", "Date", "Time", "Y_Unit_Label", "X_Dimension", "X0", "Delta_X"}
_OTHER_TAGS = {"Channels", "Samples", "Notes", "X_Unit_Label", "Y_Dimension", "Test_Name", "Test_Series"}

Channels = tuple[tuple[str, str], ...]  # name and unit of those that share their times


@dataclass
class _Trace:
    """Channels of one segment that share their times."""

    channels: Channels
    columns: list[int]
    time_column: int | None
    first_x: float
    step: float
    started: datetime | None
    count: int = 0
    offset: float = 0.0


def labview_delimiter(lines: Sequence[str]) -> str | None:
    """None unless these are the first lines of an LVM file."""
    if not lines or not lines[0].lstrip('"').startswith(SIGNATURE):
        return None
    stated = (re.match(r'"?(?:Writer_Version|Separator)"?([\t,;])', line) for line in lines)
    return next((found[1] for found in stated if found), "\t")


def labview_table(
    path: Path, options: ReadOptions, rows: Rows, delimiter: str, progress: Progress, encoding: str
) -> Table:
    def items(progress: Progress) -> Iterator[Row | Chunk]:
        if path.stat().st_size <= limits.PLAIN_FROM_BYTES:
            return rows(progress)
        runs = _plain_runs(rows, delimiter).read(path, encoding, 1, progress)
        return chain.from_iterable([run] if isinstance(run, Chunk) else run for run in runs)

    places, started, header_line = _survey(items(progress))
    headings = [heading for channels in places for heading in ((TIME_HEADER, "s"), *channels)]
    width = len(headings)

    def chunks(warnings: LineWarnings, progress: Progress) -> Iterator[Chunk]:
        timing = _Timing(places, width)
        for kind, alike in groupby(_segments(items(progress), warnings), lambda pair: type(pair[0])):
            timed: Iterator[Any] = starmap(timing.chunk if kind is Chunk else timing.row, alike)
            yield from timed if kind is Chunk else in_chunks(timed, width)

    sample = chunk_of(
        first_rows(starmap(_Timing(places, width).row, _segments(rows(no_progress), LineWarnings()))), width
    )
    if not len(sample.lines):
        raise InputError("this LabVIEW file has a header but no readings.")
    columns = [list(map(str, column)) for column in sample.columns]
    names, units = zip(*headings, strict=True)
    fields = name_fields(names, units, [kind_of_column(column) for column in columns])
    fields = [replace(field, kind="number") if field.header == TIME_HEADER else field for field in fields]
    readings = chain.from_iterable(columns[field.index] for field in fields if field.header != TIME_HEADER)
    decimal = options.decimal or find_decimal(
        list(readings), ";", LineWarnings()
    )  # LabVIEW never marks thousands
    return Table(
        path,
        options,
        fields,
        sample,
        chunks,
        "LabVIEW LVM",
        decimal,
        None,
        delimiter,
        header_line,
        started=started,
    )


def _plain_runs(rows: Rows, delimiter: str) -> PlainRuns:
    data = [cells for (_, cells), _ in islice(_segments(rows(no_progress), LineWarnings()), 100)]
    fields = [Field(index, "", "", "", "number") for index in range(max(map(len, data), default=1))]

    def is_data(run: Chunk, cells: int) -> bool:
        counts = {np.count_nonzero(np.isfinite(column)) for column in run.columns}
        return counts - {0} == {len(run.lines)}

    return PlainRuns(fields, delimiter, find_decimal(list(chain(*data)), ";", LineWarnings()), is_data)


def _survey(rows: Iterator[Row | Chunk]) -> tuple[dict[Channels, int], datetime | None, int]:
    """Where each set of channels goes in the table, as a later segment may bring new ones."""
    places: dict[Channels, int] = {}
    width, started, header_line = 0, None, 0
    for item, traces in _segments(rows, LineWarnings()):
        number = int(item.lines[0]) if isinstance(item, Chunk) else item[0]
        header_line, started = header_line or number, started or traces[0].started
        for trace in traces:
            if trace.channels not in places:
                places[trace.channels] = width
                width += 1 + len(trace.channels)
                limits.check_width(width)
    if not places:
        raise InputError(f"this LabVIEW file has no readings below a line that begins with {TIME_HEADER}.")
    return places, started, header_line - 1


def _segments(rows: Iterator[Row | Chunk], warnings: LineWarnings) -> Iterator[tuple[Any, list[_Trace]]]:
    """Each row or run of data, with the traces of its segment."""
    tags: dict[str, list[str]] = {}
    traces: list[_Trace] = []
    in_header = True
    for item in rows:
        if isinstance(item, Chunk):
            yield from [(item, traces)] if traces and not in_header else []
            continue
        number, cells = item
        tag = cells[0].strip()
        if tag == TIME_HEADER:
            traces, in_header = _traces([cell.strip() for cell in cells], tags), False
        elif tag in _TAGS or tag in _OTHER_TAGS or tag.startswith((SIGNATURE, "***")):
            tags[tag], in_header = [cell.strip() for cell in cells], tag != "***End_Special***" or not traces
        elif in_header or not any(map(str.strip, cells)):
            continue
        elif traces and (tag[:1].isdigit() or kind_of(tag) != "text"):
            yield (number, cells), traces
        else:
            warnings.add("rows_skipped", "left out, as there are no readings.", number)


def _traces(headers: list[str], tags: dict[str, list[str]]) -> list[_Trace]:
    has_times = tags.get("X_Columns", [])[1:2] != ["No"]
    one_each = headers.count(TIME_HEADER) > 1
    traces: dict[tuple[float, ...], _Trace] = {}
    time_column = 0
    for column, header in enumerate(headers):
        if header == TIME_HEADER:
            time_column = column
        elif header and (header != "Comment" or any(headers[column + 1 :])):
            about = {tag: "".join(cells[column : column + 1]) for tag, cells in tags.items()}
            first_x, step = _number(about.get("X0", "0")), _number(about.get("Delta_X", ""))
            key = (time_column,) if has_times or one_each else (first_x, step)
            new = _Trace((), [], time_column if has_times else None, first_x, step, _started(about))
            trace = traces.setdefault(key if all(map(math.isfinite, key)) else (), new)
            trace.columns.append(column)
            trace.channels += ((header.replace("\\2C", ","), about.get("Y_Unit_Label", "")),)
    return list(traces.values())


class _Timing:
    """Puts each trace's times and readings in their places in the table, in one pass."""

    def __init__(self, places: dict[Channels, int], width: int) -> None:
        self._places, self._width = places, width
        self._origin: tuple[datetime | None, float] | None = None
        self._latest: dict[Channels, float] = {}

    def row(self, given: Row, traces: list[_Trace]) -> Row:
        (number, cells), row = given, [""] * self._width
        for trace in traces:
            cells = fitted(cells, max(len(cells), trace.columns[-1] + 1))
            place, readings = self._places[trace.channels], [cells[column] for column in trace.columns]
            x = _x_value(trace, cells, number)
            if x is not None and (trace.time_column is not None or any(readings)):
                time_s = float(self._seconds(trace, np.array([x]))[0])
                # With an exponent, the point cannot be taken for a mark of thousands.
                row[place] = f"{time_s!r}e0" if "e" not in repr(time_s) else repr(time_s)
            trace.count += x is not None
            row[place + 1 : place + 1 + len(readings)] = readings
        return number, row

    def chunk(self, run: Chunk, traces: list[_Trace]) -> Chunk:
        """Each column of the run is either full or blank."""
        blank = np.full(len(run.lines), np.nan)
        given: dict[int, Any] = dict(enumerate(run.columns))
        columns = [blank] * self._width
        for trace in traces:
            place, readings = self._places[trace.channels], [given.get(c, blank) for c in trace.columns]
            counted = trace.first_x + (trace.count + np.arange(len(blank))) * trace.step
            x = counted if trace.time_column is None else given.get(trace.time_column, blank)
            if math.isfinite(x[0]):
                if trace.time_column is not None or any(math.isfinite(column[0]) for column in readings):
                    columns[place] = self._seconds(trace, x)
                trace.count += len(x)
            columns[place + 1 : place + 1 + len(readings)] = readings
        return Chunk(run.lines, columns)

    def _seconds(self, trace: _Trace, x: Array) -> Array:
        self._origin = self._origin or (trace.started, x[0])
        if trace.count == 0:
            trace.offset = _offset(trace, x[0], self._origin, self._latest.get(trace.channels))
        with np.errstate(over="ignore"):
            seconds = (x + trace.offset).round(12)
        self._latest[trace.channels] = seconds[-1]
        return seconds


def _x_value(trace: _Trace, cells: list[str], line: int) -> float | None:
    if trace.time_column is None:
        x = trace.first_x + trace.count * trace.step
        return x if math.isfinite(x) else None
    text = cells[trace.time_column].strip()
    if text and not math.isfinite(_number(text)):
        raise InputError(f"line {line}: the time {quoted(text)} is not a number. Correct or delete the line.")
    return _number(text) if text else None


def _offset(trace: _Trace, x: float, origin: tuple[datetime | None, float], latest: float | None) -> float:
    """A segment whose times start again is placed by the date in its header, or else after the last."""
    if latest is not None and x > latest:
        return 0.0
    offset = 0.0
    if trace.started and origin[0] and (latest is not None or x <= origin[1]):
        offset = max((trace.started - origin[0]).total_seconds(), 0.0)
    if latest is None or x + offset > latest:
        return offset
    return latest + (trace.step if trace.step > 0 else 0.0) - x


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _started(about: dict[str, str]) -> datetime | None:
    stamp = match_stamp(f"{about.get('Date', '')} {about.get('Time', '')}")
    day = day_number(stamp["date"], "ymd") if stamp and stamp["date"] else None
    with suppress(OverflowError):
        # LabVIEW writes its epoch, 1904, for a channel that has no time.
        if stamp and day and (moment := moment_of(stamp, day)).year > 1904:
            return moment.replace(tzinfo=None)
    return None
