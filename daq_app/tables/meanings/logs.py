"""Reads a table as channels against time, a block of rows at a time."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from daq_app.problems import InputError, LabWarning
from daq_app.tables.formats.opening import open_table
from daq_app.tables.meanings.matching import Column, ColumnChoiceError, find_field, list_fields
from daq_app.tables.meanings.selection import TIME, Pick, Selection, has_some_numbers
from daq_app.tables.meanings.stated_rate import stated_interval
from daq_app.tables.meanings.timeline import Timeline, last_to_first, runs_backwards
from daq_app.tables.meanings.times import TimeColumns, TimeReader, find_time, rising_first_column
from daq_app.tables.messages import LineWarnings, naming, quoted
from daq_app.tables.options import Progress, ReadOptions
from daq_app.tables.structure.fields import Field
from daq_app.tables.structure.table import Chunk, Lines, Table, no_progress
from daq_app.tables.units import Array
from daq_app.time_steps import median_step


class NoTimeError(ColumnChoiceError):
    """No column tells the time."""

    absent = 1


@dataclass(frozen=True)
class Trace:
    """Channels that share their times. A column of times that is repeated starts a new trace."""

    clock: TimeReader | None  # None where the interval is given or stated
    picks: list[Pick]


@dataclass(frozen=True)
class Block:
    trace: int
    lines: Lines
    rows: Array  # seconds, which never decrease, then a value for each of the trace's picks


class Log:
    """The `wanted` columns and, with `others`, all further channels or those in `only`."""

    def __init__(
        self,
        table: Table,
        wanted: Sequence[Column] = (),
        others: bool = True,
        only: Sequence[str] = (),
        progress: Progress = no_progress,
    ) -> None:
        self.table, self._warnings, self._interval_s = table, LineWarnings(), table.options.interval_s
        selection = Selection(table, wanted)
        times = self._find_times(selection)
        picks = selection.wanted()
        if others:
            picks = sorted(picks + selection.others(picks), key=lambda pick: pick.field.index)
        else:
            selection.refuse_other_names()
        if only:
            offered = [replace(pick.field, name=pick.name) for pick in picks]
            by_index = {pick.field.index: pick for pick in picks}
            picks = [by_index[index] for index in dict.fromkeys(find_field(offered, n).index for n in only)]
        if not picks:
            raise ColumnChoiceError(
                f"there is no column of readings beside the time. {list_fields(table.fields)}"
            )
        self.traces = self._traces(times, picks, progress)
        self._note_text_columns(selection.fields if others and not only else ())
        for name, field in selection.texts.items():
            message = f"No result uses {field}: a log's {name} is not read from a column."
            self._warnings.add("column_ignored", message)
        self._table_warnings = [*table.warnings, *selection.warnings]
        clock = self.traces[0].clock
        first = clock.seconds(table.sample, LineWarnings()) if clock else np.empty(0)
        self._backwards = len(self.traces) == 1 and runs_backwards(first)
        if 2 * (np.diff(first) == 0).sum() > len(first):
            message = (
                "Most rows repeat the time of the row before. If they are evenly spaced, give --interval."
            )
            self._warnings.add("coarse_time", message)
        self._table_warnings += self._warnings.gathered()
        self._warnings = LineWarnings()
        self._origin = next(iter(first[np.isfinite(first)]), 0.0) if clock and not clock.is_elapsed else 0.0

    @property
    def picks(self) -> list[Pick]:
        return [pick for trace in self.traces for pick in trace.picks]

    @property
    def started(self) -> datetime | None:
        """The time of day at 0 s. For a log with its newest row first, it is right once blocks have come."""
        clock = self.traces[0].clock
        return (clock and clock.moment(float(self._origin))) or self.table.started

    @property
    def warnings(self) -> list[LabWarning]:
        """Complete once all blocks have been read."""
        return [*self._table_warnings, *self._warnings.gathered()]

    def blocks(self, progress: Progress = no_progress) -> Iterator[Block]:
        self._warnings = LineWarnings()  # of this pass
        with naming(self.table.path, self.table.sheet):
            blocks = self._in_file_order(progress)
            found = False
            for block in self._reversed(blocks) if self._backwards else blocks:
                found = True
                yield block
            if not found:
                raise InputError(
                    "no row has a time. Choose its column with --column time=HEADER, or give --interval."
                )
        progress(1.0)

    def _in_file_order(self, progress: Progress) -> Iterator[Block]:
        sign, rows_before = -1 if self._backwards else 1, 0
        timelines = [self._timeline(trace.clock, sign) if trace.clock else None for trace in self.traces]
        for chunk in self.table.chunks(self._warnings, progress):
            for number, (trace, timeline) in enumerate(zip(self.traces, timelines, strict=True)):
                rows = self._rows(trace, chunk, rows_before)
                rows, lines = self._timed(rows, chunk.lines)
                if len(rows) and timeline and self._backwards:
                    rows[:, 0] = -timeline.follow(-rows[:, 0], lines)
                elif len(rows) and timeline:
                    rows[:, 0] = timeline.follow(rows[:, 0], lines)
                if len(rows):
                    yield Block(number, lines, rows if self._backwards else self._from_origin(rows))
            rows_before += len(chunk.lines)

    def _timeline(self, clock: TimeReader, sign: int) -> Timeline:
        seconds = sign * clock.seconds(self.table.sample, LineWarnings())
        step = median_step(seconds[np.isfinite(seconds)], 0.0)
        return Timeline(clock.period, clock.is_elapsed, step, self._warnings)

    def _timed(self, rows: Array, lines: Lines) -> tuple[Array, Lines]:
        if (timed := np.isfinite(rows[:, 0])).all():
            return rows, lines
        if (lost := ~timed & np.isfinite(rows[:, 1:]).any(axis=1)).any():
            self._warnings.add("rows_skipped", "no time here, so left out.", *lines[lost].tolist())
        return rows[timed], lines[timed]

    def _rows(self, trace: Trace, chunk: Chunk, rows_before: int) -> Array:
        if trace.clock:
            seconds = trace.clock.seconds(chunk, self._warnings)
        else:
            counts = rows_before + np.arange(len(chunk.lines), dtype=np.float64)
            seconds = (counts * (self._interval_s or 0.0)).round(12)
        columns = [seconds, *(pick.values(self.table, chunk, self._warnings) for pick in trace.picks)]
        return np.array(columns).T

    def _from_origin(self, rows: Array) -> Array:
        if self._origin:
            rows[:, 0] = (rows[:, 0] - self._origin).round(9)
        return rows

    def _reversed(self, blocks: Iterator[Block]) -> Iterator[Block]:
        clock = self.traces[0].clock
        for count, rows in enumerate(last_to_first(np.column_stack([b.lines, b.rows]) for b in blocks)):
            if count == 0 and clock and not clock.is_elapsed:
                self._origin = rows[0, 1]
            yield Block(0, rows[:, 0].astype(np.int64), self._from_origin(rows[:, 1:].copy()))

    def _find_times(self, selection: Selection) -> list[TimeColumns]:
        table, given = self.table, selection.given.get(TIME)
        named = {field.index for field in selection.given.values()}
        free = [field for field in selection.fields if field.index not in named]
        first = find_time(table, free, given)
        if first is None and table.options.interval_s is None:
            if table.options.transposed or (rising := rising_first_column(table, free)) is None:
                self._interval_s = self._interval_in_titles()
                return []
            first = TimeColumns(rising)
            message = (
                f"The time was taken from {rising}. If that is wrong, give --column time=N or --interval."
            )
            self._warnings.add("time_assumed", message)
        if first is None:
            return []
        again = re.compile(rf"{re.escape(first.time.name)} \d+")
        later = [
            f
            for f in free
            if f.index > first.time.index and again.fullmatch(f.name) and f.unit == first.time.unit
        ]
        times = [first, *(TimeColumns(replace(field, kind=first.time.kind), first.date) for field in later)]
        selection.withdraw([field for columns in times for field in columns.fields])
        times = [replace(columns, time=selection.with_unit(TIME, columns.time)) for columns in times]
        return [] if table.options.interval_s else times

    def _interval_in_titles(self) -> float:
        # A line just above a lone column passes for its header.
        lines = [*self.table.titles, *(field.header for field in self.table.fields)]
        if (stated := stated_interval(lines)) is None:
            why = "".join(f"{each.message} " for each in self.table.warnings if each.code == "axis_not_time")
            raise NoTimeError(
                f"no column tells the time. {why}{list_fields(self.table.fields)} Choose it with "
                "--column time=HEADER, or give the seconds between rows with --interval."
            )
        interval_s, title = stated
        message = f"Going by {quoted(title)}, the rows are {interval_s:g} s apart. If not, give --interval."
        self._warnings.add("time_assumed", message)
        return interval_s

    def _traces(self, times: list[TimeColumns], picks: list[Pick], progress: Progress) -> list[Trace]:
        if not times:
            return [Trace(None, picks)]
        clock = TimeReader(self.table, times[0], self._warnings, progress)
        groups: list[list[Pick]] = [[] for _ in times]
        for pick in picks:
            groups[sum(columns.time.index < pick.field.index for columns in times[1:])].append(pick)
        return [
            Trace(clock.reading(columns), group)
            for columns, group in zip(times, groups, strict=True)
            if group
        ]

    def _note_text_columns(self, fields: Sequence[Field]) -> None:
        taken = {pick.field.index for pick in self.picks}
        for field in fields:
            if field.index not in taken and has_some_numbers(self.table, field):
                message = f"Text outweighs the numbers in {field}, so it was left out. See --text-as-missing."
                self._warnings.add("column_skipped", message)


def open_log(
    path: Path,
    options: ReadOptions | None = None,
    wanted: Sequence[Column] = (),
    others: bool = True,
    only: Sequence[str] = (),
    progress: Progress = no_progress,
) -> Log:
    table = open_table(
        path, options or ReadOptions(), lambda sheet: Log(sheet, wanted, others, only), progress
    )
    with naming(path, table.sheet):
        return Log(table, wanted, others, only, progress)
