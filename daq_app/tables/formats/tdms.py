"""National Instruments' TDMS files. Each group of channels is offered as a sheet."""

import logging
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from daq_app.problems import InputError, LabWarning
from daq_app.tables import limits
from daq_app.tables.messages import LineWarnings
from daq_app.tables.options import Progress, ReadOptions
from daq_app.tables.structure.fields import is_time_name, name_fields
from daq_app.tables.structure.table import Chunk, Table, no_progress
from daq_app.tables.units import Array, find_unit

SIGNATURE = b"TDSm"
# Those that npTDMS applies. With any other it gives the raw values.
_SCALES = r"Polynomial|Linear|RTD|Strain|Table|Thermistor|Thermocouple|Add|Subtract|AdvancedAPI"


def group_names(path: Path) -> list[str]:
    with _opened(path) as file:
        return [group.name for group in file.groups() if _channels(group)]


@dataclass(frozen=True)
class _Burst:
    """A waveform's samples from `row` on."""

    row: int
    start: datetime | None
    offset_s: float
    step_s: float

    def begins_s(self, origin: datetime | None) -> float:
        return self.offset_s + ((self.start - origin).total_seconds() if self.start and origin else 0.0)


def tdms_table(path: Path, options: ReadOptions, group: str) -> Table:
    with _opened(path) as file:
        channels = _channels(file[group])
        bursts = _bursts(path)
        columns = _columns(channels, bursts)
        limits.check_width(len(columns))
        names = ["time" if is_clock else channel.name for channel, is_clock in columns]
        units = ["s" if is_clock else str(c.properties.get("unit_string", "")) for c, is_clock in columns]
        kinds: list[Any] = ["date" if c.dtype.kind == "M" else "number" for c, _ in columns]
        started = next((burst.start for burst in bursts.get(channels[0].path, ())), None)
        warnings = [LabWarning("truncated", "The file was cut short; its last readings are missing.")]
        warnings *= bool(file.file_status.incomplete_final_segment)
        for index, (channel, is_clock) in enumerate(columns):
            if is_clock and (count := len(bursts[channel.path])) > 1:
                message = f"“{channel.name}” was recorded in {count} bursts, and each keeps its own time."
                warnings.append(LabWarning("bursts", message))
            elif not is_clock and (scale := _unknown_scale(file, channel)):
                message = (
                    f"“{channel.name}” has a scale of the type {scale}, which cannot be applied, so it is "
                    "kept as raw counts. Save the file scaled, or export it as text."
                )
                warnings.append(LabWarning("not_scaled", message))
                units[index] = "counts"
        if not any(is_clock for _, is_clock in columns):
            warnings += _other_axis(channels[0])

    def chunks(warnings: LineWarnings, progress: Progress, most_rows: int | None = None) -> Iterator[Chunk]:
        with _opened(path) as file:
            columns = _columns(_channels(file[group]), bursts)
            length = max(len(channel) for channel, _ in columns)
            if length * len(columns) > 100 * path.stat().st_size:
                raise ValueError("more samples than bytes")
            step = most_rows or max(10 * limits.CHUNK_CELLS // len(columns), 1)
            for first in range(0, length, step):
                rows = np.arange(first, min(first + step, length))
                cells = [
                    _cells(c, bursts[c.path] if is_clock else [], rows, started) for c, is_clock in columns
                ]
                yield Chunk(rows + 1, cells)
                progress((rows[-1] + 1) / length)

    sample = next(chunks(LineWarnings(), no_progress, 200))
    fields = name_fields(names, units, kinds)
    return Table(path, options, fields, sample, chunks, "TDMS", started=started, warnings=warnings)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.ERROR)
    try:
        with path.open("rb") as raw, TdmsFile.open(raw) as file:
            yield file
    except InputError:
        raise
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        MemoryError,
        OSError,
        RuntimeError,
        TypeError,
        ValueError,
        struct.error,
    ) as error:
        raise InputError(
            f"this TDMS file is damaged ({str(error)[:80]}). Copy it again from the logger."
        ) from error


def _channels(group: Any) -> list[Any]:
    return [channel for channel in group.channels() if len(channel) and channel.dtype.kind in "fiubM"]


def _unknown_scale(file: Any, channel: Any) -> str:
    for owner in (channel, file[channel.group_name], file):
        given = owner.properties
        types = [
            str(value) for key, value in given.items() if re.fullmatch(r"NI_Scale\[\d+]_Scale_Type", key)
        ]
        if types and given.get("NI_Scaling_Status") != "scaled" and given.get("NI_Number_Of_Scales") != 0:
            return next((each for each in types if not re.fullmatch(_SCALES, each)), "")
    return ""


def _seconds_per_step(properties: Any) -> float:
    """Of one unit along a waveform's axis; 0 if that is no time."""
    if not (written := str(properties.get("wf_xunit_string", "")).strip()):
        return 0.0 if re.search("(?i)freq", str(properties.get("wf_xname", ""))) else 1.0
    unit = find_unit(written)
    return unit.factor if unit and unit.quantity == "time" else 0.0


def _other_axis(channel: Any) -> list[LabWarning]:
    given = channel.properties
    if not given.get("wf_increment") or _seconds_per_step(given):
        return []
    axis = given.get("wf_xunit_string") or given.get("wf_xname")
    return [LabWarning("axis_not_time", f"The axis of “{channel.name}” is in {axis}, which is no time.")]


def _bursts(path: Path) -> dict[str, list[_Burst]]:
    """By channel. npTDMS keeps only the last value of a property, so it is followed through the segments."""
    from nptdms.reader import TdmsReader

    found: dict[str, list[_Burst]] = {}

    class Follower(TdmsReader):  # type: ignore[misc]
        def _update_object_metadata(self, segment: Any, *more: Any) -> None:
            known = self.object_metadata
            self.rows = {o.path: known[o.path].num_values for o in segment.ordered_objects if o.path in known}
            super()._update_object_metadata(segment, *more)

        def _update_object_properties(self, new: Any, *more: Any) -> None:
            super()._update_object_properties(new, *more)
            for name in new or ():
                given = self.object_metadata[name].properties
                if (scale := _seconds_per_step(given)) and given.get("wf_increment"):
                    steps = (
                        scale * float(given.get(f"wf_{key}", 0)) for key in ("start_offset", "increment")
                    )
                    _extend(
                        found.setdefault(name, []), _Burst(self.rows.get(name, 0), _started(given), *steps)
                    )

    with path.open("rb") as raw:
        Follower(raw).read_metadata()
    return found


def _extend(bursts: list[_Burst], new: _Burst) -> None:
    """A segment goes on from the one before, unless it begins clearly later or has another step."""
    if not bursts or bursts[-1].row == new.row:
        bursts[-1:] = [new]
        return
    last = bursts[-1]
    due_s = last.offset_s + (new.row - last.row) * last.step_s
    if new.begins_s(last.start) > due_s + max(2 * last.step_s, 0.02):  # a PC's clock jitters
        bursts.append(new)
    elif new.step_s != last.step_s:
        bursts.append(_Burst(new.row, last.start, due_s, new.step_s))


def _columns(channels: list[Any], bursts: dict[str, list[_Burst]]) -> list[tuple[Any, bool]]:
    """Each channel, with a column of times (True) in front wherever a waveform's timing changes."""
    if any(channel.dtype.kind == "M" or is_time_name(channel.name) for channel in channels):
        return [(channel, False) for channel in channels]
    columns, timing = [], None
    for channel in channels:
        own = len(channel), bursts.get(channel.path)
        if own != timing and own[1]:
            columns.append((channel, True))
        columns.append((channel, False))
        timing = own
    return columns


def _cells(channel: Any, clock: list[_Burst], rows: Any, started: datetime | None) -> Array | list[str]:
    """Its times if there is a `clock`, and else its values."""
    present = rows[rows < len(channel)]
    if clock:
        firsts, begins_s, steps_s = np.array([(b.row, b.begins_s(started), b.step_s) for b in clock]).T
        own = np.maximum(firsts.searchsorted(present, "right") - 1, 0)
        data = np.round(begins_s[own] + (present - firsts[own]) * steps_s[own], 12)
    else:
        data = channel.read_data(int(rows[0]), len(present)) if len(present) else np.empty(0, channel.dtype)
    if data.dtype.kind == "M":
        stamps: list[str] = np.datetime_as_string(data, timezone="UTC").tolist()
        return stamps + [""] * (len(rows) - len(data))
    return np.concatenate([data.astype(np.float64), np.full(len(rows) - len(data), np.nan)])


def _started(properties: Any) -> datetime | None:
    stamp = properties.get("wf_start_time")
    with suppress(AttributeError, OverflowError):
        if isinstance(moment := stamp.as_datetime64("us").item(), datetime) and moment.year > 1904:
            return moment.replace(tzinfo=UTC)
    return None
