"""National Instruments' TDMS files. Each group of channels is offered as a sheet."""

import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from daq_app.problems import Caution, InputError
from daq_app.tables import limits
from daq_app.tables.messages import LineWarnings
from daq_app.tables.options import Progress, ReadOptions
from daq_app.tables.structure.fields import is_time_name, name_fields
from daq_app.tables.structure.table import Chunk, Table, no_progress
from daq_app.tables.units import Array

SIGNATURE = b"TDSm"


def group_names(path: Path) -> list[str]:
    with _opened(path) as file:
        return [group.name for group in file.groups() if _channels(group)]


def tdms_table(path: Path, options: ReadOptions, group: str) -> Table:
    with _opened(path) as file:
        channels = _channels(file[group])
        columns = _columns(channels)
        limits.check_width(len(columns))
        names = ["time" if is_clock else channel.name for channel, is_clock in columns]
        units = ["s" if is_clock else str(c.properties.get("unit_string", "")) for c, is_clock in columns]
        kinds: list[Any] = ["date" if c.dtype.kind == "M" else "number" for c, _ in columns]
        started = _started(channels[0])
        is_cut = file.file_status.incomplete_final_segment

    def chunks(warnings: LineWarnings, progress: Progress, most_rows: int | None = None) -> Iterator[Chunk]:
        with _opened(path) as file:
            columns = _columns(_channels(file[group]))
            length = max(len(channel) for channel, _ in columns)
            if length * len(columns) > 100 * path.stat().st_size:
                raise ValueError("more samples than bytes")
            step = most_rows or max(10 * limits.CHUNK_CELLS // len(columns), 1)
            for first in range(0, length, step):
                rows = np.arange(first, min(first + step, length))
                yield Chunk(
                    rows + 1, [_cells(channel, is_clock, rows, started) for channel, is_clock in columns]
                )
                progress((rows[-1] + 1) / length)

    sample = next(chunks(LineWarnings(), no_progress, 200))
    cautions = [Caution("truncated", "The file was cut short; its last readings are missing.")] * is_cut
    fields = name_fields(names, units, kinds)
    return Table(path, options, fields, sample, chunks, "TDMS", started=started, cautions=cautions)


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


def _columns(channels: list[Any]) -> list[tuple[Any, bool]]:
    """Each channel, with a column of times (True) in front wherever a waveform's timing changes."""
    if any(channel.dtype.kind == "M" or is_time_name(channel.name) for channel in channels):
        return [(channel, False) for channel in channels]
    columns, timing = [], None
    for channel in channels:
        own = (
            len(channel),
            *(channel.properties.get(f"wf_{key}") for key in ("increment", "start_offset", "start_time")),
        )
        if own != timing and own[1]:
            columns.append((channel, True))
        columns.append((channel, False))
        timing = own
    return columns


def _cells(channel: Any, is_clock: bool, rows: Any, started: datetime | None) -> Array | list[str]:
    present = rows[rows < len(channel)]
    if is_clock:
        own_start = _started(channel)
        late_s = (own_start - started).total_seconds() if own_start and started else 0.0
        first_s = late_s + float(channel.properties.get("wf_start_offset", 0))
        data = np.round(first_s + present * float(channel.properties["wf_increment"]), 12)
    else:
        data = channel.read_data(int(rows[0]), len(present)) if len(present) else np.empty(0, channel.dtype)
    if data.dtype.kind == "M":
        stamps: list[str] = np.datetime_as_string(data, timezone="UTC").tolist()
        return stamps + [""] * (len(rows) - len(data))
    return np.concatenate([data.astype(np.float64), np.full(len(rows) - len(data), np.nan)])


def _started(channel: Any) -> datetime | None:
    stamp = channel.properties.get("wf_start_time")
    moment = stamp.astype("datetime64[us]").item() if isinstance(stamp, np.datetime64) else None
    return moment.replace(tzinfo=UTC) if isinstance(moment, datetime) and moment.year > 1904 else None
