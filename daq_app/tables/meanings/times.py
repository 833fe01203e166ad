"""Finds the columns that tell the time, and reads them as seconds."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta

import numpy as np

from daq_app.tables.meanings.matching import ColumnChoiceError
from daq_app.tables.meanings.stamp_order import date_order, is_minutes_first, sample_stamps
from daq_app.tables.messages import LineWarnings, quoted
from daq_app.tables.options import Progress
from daq_app.tables.structure.cells import UnreadableCell, kind_of
from daq_app.tables.structure.fields import Field, is_date_name, is_time_name
from daq_app.tables.structure.packed import PackedTexts
from daq_app.tables.structure.packed_stamps import forms_of
from daq_app.tables.structure.stamps import (
    DAY_S,
    clock_seconds,
    day_number,
    match_stamp,
    moment_of,
    zone_in_header,
)
from daq_app.tables.structure.table import Chunk, Table
from daq_app.tables.units import Array, convert, find_unit, quantity_of
from daq_app.time_steps import median_of_steps, median_step

SERIAL_EPOCH = datetime(1899, 12, 30)  # day 0 of spreadsheets
SERIAL_DAYS = (25569, 73051)  # 1970 to 2100
EPOCH_COUNTS_S = (6e8, 4.5e9)
LONGEST = 1e30  # a larger count of any unit is a marker
LATEST_UNIX_S = 3e9  # 2065; LabVIEW counts from 1904, and passed this in 1999
LEAST_STEP_MS = 40  # whole steps this long are rare in seconds, unless they are whole minutes


@dataclass(frozen=True)
class TimeColumns:
    time: Field
    date: Field | None = None
    fraction: Field | None = None  # milliseconds in a column of their own

    @property
    def fields(self) -> list[Field]:
        return [field for field in (self.date, self.time, self.fraction) if field]


def find_time(table: Table, fields: Sequence[Field], given: Field | None) -> TimeColumns | None:
    """Elapsed time that is named so is preferred, as it is finer than a time stamp and never set back."""
    numbers = [field for field in fields if field.kind == "number"]
    named = [
        f
        for f in numbers
        if is_time_name(f.header) and quantity_of(f.unit) in ("time", None) and f.unit != "%"
    ]
    stamps = [f for f in fields if f.kind in ("clock", "date") and _has_clock(table, f)]
    by_unit = [
        f for f in numbers[:2] if quantity_of(f.unit or f.header) == "time" and f.header.lower() != "h"
    ]
    dates = [
        f
        for f in fields
        if f.kind == "date" or (f in numbers and is_date_name(f.header) and _is_serial(table, f))
    ]
    moving = [field for field in named if len(set(table.sample.texts(field))) > 1]
    time = given or next(iter([*moving, *stamps, *named, *dates, *by_unit]), None)
    if time is None or (not given and time.kind == "date" and time not in stamps):
        # Its first cell then tells the user what is wrong with it. A date alone would put all rows at 0 s.
        unreadable = (field for field in fields if field.kind == "text" and _seems_to_tell_time(table, field))
        time = next((replace(field, kind="clock") for field in unreadable), time)
    if time is None:
        return None
    if not time.unit and time in by_unit:
        time = replace(time, unit=time.header)
    is_time_of_day = time.kind == "clock" or (time in named and not time.unit and _within(table, time, 0, 1))
    days = [field for field in dates if field.index != time.index and field not in stamps]
    date = min(days, key=lambda f: abs(f.index - time.index), default=None) if is_time_of_day else None
    fractions = [
        f for f in numbers if f.index == time.index + 1 and f.header.lower() in ("ms", "msec", "us", "µs")
    ]
    return TimeColumns(time, date, fractions[0] if fractions and time.kind != "number" else None)


def _seems_to_tell_time(table: Table, field: Field) -> bool:
    first = table.sample.texts(field)[0]
    is_dated = is_date_name(field.header) and any(map(str.isdigit, first))
    return is_time_name(field.header) or is_dated or bool(re.search(r"\d:\d\d:\d\d", first))


def rising_first_column(table: Table, fields: Sequence[Field]) -> Field | None:
    """What passes for the time in a log that does not name it."""
    first = next((field for field in fields if field.kind == "number"), None)
    if first is None or first.unit or (first.is_bookkeeping and first.header):
        return None
    values = _sample(table, first)
    return first if len(values) > 2 and (np.diff(values) > 0).all() else None


class TimeReader:
    """Seconds from cells. Dates count from the first day of the file, which keeps their fractions exact."""

    def __init__(
        self, table: Table, columns: TimeColumns, warnings: LineWarnings, progress: Progress
    ) -> None:
        self._table, self.columns = table, columns
        self.period: float | None = None  # after which a time without a date starts again
        self.is_elapsed = False
        self._order, self._minutes_first = "dmy", False
        self._first_day = 0
        self._unit, self._zero, self._digits = "s", 0.0, 9
        self._midnight: datetime | None = None  # at 0 s
        time, date = columns.time, columns.date
        dated = next((field for field in (date, time) if field and field.kind == "date"), None)
        if dated:
            self._order = table.options.dates or date_order(table, dated, time, warnings, progress)
            self._start_at_first_date(dated)
        elif date:
            self._first_day = SERIAL_EPOCH.toordinal() + int(_sample(table, date)[0])
            self._midnight = datetime.fromordinal(self._first_day)
        if time.kind in ("clock", "date"):
            self._minutes_first = not (dated or date) and is_minutes_first(table, time)
            self.period = None if dated or date else 3600 if self._minutes_first else DAY_S
        elif date:
            self._unit, self._digits = "d", 3
        else:
            self._choose_scale(time, warnings)

    @property
    def description(self) -> str:
        if self.is_elapsed:
            return f"elapsed, in {self._unit}"
        if self.period:
            return "mm:ss" if self._minutes_first else "hh:mm:ss"
        first = self.moment(float(self.seconds(self._table.sample, LineWarnings())[0]))
        return f"from {first:%Y-%m-%d %H:%M:%S}" if first else "date and time"

    def reading(self, columns: TimeColumns) -> "TimeReader":
        """A reader of other columns that are written in the same way."""
        twin = copy(self)
        twin.columns = columns
        return twin

    def moment(self, seconds: float) -> datetime | None:
        with suppress(OverflowError, ValueError):
            if self._midnight and self._midnight.tzinfo:
                utc = self._midnight.replace(tzinfo=UTC) + timedelta(seconds=seconds)
                return utc.astimezone(self._midnight.tzinfo)
            zone = zone_in_header(self.columns.time.header)
            return self._midnight and (self._midnight + timedelta(seconds=seconds)).replace(tzinfo=zone)
        return None

    def seconds(self, chunk: Chunk, warnings: LineWarnings) -> Array:
        """NaN for a row without a time."""
        table, (time, date, fraction) = (
            self._table,
            (self.columns.time, self.columns.date, self.columns.fraction),
        )
        if time.kind in ("clock", "date"):
            seconds = self._stamps(chunk, time, warnings)
        else:
            numbers = table.numbers(chunk, time, warnings)
            if not -LONGEST < numbers.min() <= numbers.max() < LONGEST:
                numbers = np.where(np.abs(numbers) < LONGEST, numbers, np.nan)
            seconds = convert(numbers - self._zero if self._zero else numbers, self._unit, "s")
        if date and date.kind == "date":
            seconds = seconds + self._stamps(chunk, date, warnings)
        elif date:
            days = table.numbers(chunk, date, warnings) + SERIAL_EPOCH.toordinal() - self._first_day
            seconds = seconds + DAY_S * np.where(np.abs(days) < 1e6, days, np.nan)
        if fraction:
            seconds = seconds + convert(
                np.clip(table.numbers(chunk, fraction, warnings), 0, 1e6), fraction.header, "s"
            )
        return seconds if self.is_elapsed else seconds.round(self._digits)

    def _stamps(self, chunk: Chunk, field: Field, warnings: LineWarnings) -> Array:
        seconds = np.full(len(chunk.lines), np.nan)
        cells = chunk.texts(field)
        for form in forms_of(cells) if isinstance(cells, PackedTexts) else ():
            if bool(form.model["date"]) == (field.kind == "date"):
                midnights = (form.days(self._order) - self._first_day) * DAY_S if form.model["date"] else 0
                seconds[form.rows] = midnights + form.clock_seconds(self._minutes_first)
        for row in np.flatnonzero(np.isnan(seconds)).tolist():
            stamp = match_stamp(cell := cells[row])
            day = day_number(stamp["date"], self._order) if stamp and stamp["date"] else None
            if stamp and (day if field.kind == "date" else not stamp["date"]):
                days = day - self._first_day if day else 0
                seconds[row] = days * DAY_S + clock_seconds(stamp, self._minutes_first)
            elif kind_of(cell) not in ("empty", "marker"):
                what = (
                    f"a date in the order {self._order} (see --dates)"
                    if field.kind == "date"
                    else "a time such as 12.5, 10:00:00 or 2025-03-14 10:00:00"
                )
                self._table.refuse(
                    int(chunk.lines[row]), field, cell, UnreadableCell(f"not {what}"), warnings
                )
        return seconds

    def _start_at_first_date(self, field: Field) -> None:
        for stamp in sample_stamps(self._table, field):
            if day := stamp["date"] and day_number(stamp["date"], self._order):
                self._first_day = day
                zoned = next(sample_stamps(self._table, self.columns.time), stamp)
                self._midnight = datetime.fromordinal(day).replace(tzinfo=moment_of(zoned, 730_000).tzinfo)
                return

    def _choose_scale(self, time: Field, warnings: LineWarnings) -> None:
        """A number is elapsed time, a spreadsheet's count of days, or Unix time."""
        if (
            time.unit
            and not find_unit(time.unit)
            and time.unit.lower() not in ("utc", "unix", "epoch", "local")
        ):
            raise ColumnChoiceError(
                f"{time} is in {quoted(time.unit)}. Give its unit with --unit time=s, ms, min, h or d."
            )
        if quantity_of(time.unit) not in ("time", None):
            raise ColumnChoiceError(
                f"{time} is in {time.unit}, which is no time. Choose with --column time=HEADER."
            )
        self._unit = time.unit if find_unit(time.unit) else ""
        values = _sample(self._table, time)
        if _is_serial(self._table, time) and (
            self._unit == "d" or (not self._unit and _steps_like_days(time, values, warnings))
        ):
            self._unit, self._zero, self._digits = "d", math.floor(values[0]), 3
            self._midnight = SERIAL_EPOCH + timedelta(days=self._zero)
            return
        for unit, per_second in (("s", 1), ("ms", 1e3), ("µs", 1e6)):
            if self._unit in ("", unit) and _within(
                self._table, time, *(per_second * s for s in EPOCH_COUNTS_S)
            ):
                self._unit, self._zero, self._digits = unit, math.floor(values[0]), 6
                count_s = self._zero / per_second
                epoch = datetime(1904 if count_s > LATEST_UNIX_S else 1970, 1, 1, tzinfo=UTC)
                self._midnight = epoch + timedelta(seconds=count_s)
                return
        if not self._unit and _within(self._table, time, 1e10, math.inf):
            raise ColumnChoiceError(
                f"the times in {time} are too large for seconds. Give their unit with --unit time=UNIT, "
                "write dates as 2025-03-14 10:00:00, or give --interval."
            )
        step = median_step(values)
        if not self._unit and step >= LEAST_STEP_MS and step % 60 and not (values % 1).any():
            message = f"The times in {time} were read as seconds. For milliseconds, give --unit time=ms."
            warnings.add("time_unit_assumed", message)
        self._unit, self.is_elapsed = self._unit or "s", True


def _steps_like_days(time: Field, values: Array, warnings: LineWarnings) -> bool:
    """Whether numbers near 45000 count days since 1900, and not seconds."""
    steps = np.abs(np.diff(values))
    step = median_of_steps(steps, 1.0)
    whole_minutes = bool((np.abs(steps * 1440 - np.round(steps * 1440)) < 0.02).all())
    is_round = math.isclose(step, float(f"{step:.2g}"), rel_tol=1e-5)
    if is_date_name(time.header) or step < 9e-4 or (step < 0.5 and whole_minutes and not is_round):
        return True
    if step < 0.5:
        message = f"The times in {time} were read as seconds. For a spreadsheet's dates, give --unit time=d."
        warnings.add("time_unit_assumed", message)
    return False


def _sample(table: Table, field: Field) -> Array:
    values = table.numbers(table.sample, field, LineWarnings(), lenient=True)
    return values[np.isfinite(values)]


def _has_clock(table: Table, field: Field) -> bool:
    return any(stamp["first"] for stamp in sample_stamps(table, field))


def _within(table: Table, field: Field, low: float, high: float) -> bool:
    values = _sample(table, field)
    return len(values) > 0 and bool(((low <= values) & (values < high)).all())


def _is_serial(table: Table, field: Field) -> bool:
    return _within(table, field, *SERIAL_DAYS)
