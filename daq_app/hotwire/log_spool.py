"""A log of any length in a temporary file, so that memory stays flat."""

import tempfile
import threading
import weakref
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from daq_app.acquisition.records import Array
from daq_app.hotwire.record_times import started
from daq_app.hotwire.wire_logs import REPEATED_TIMES, check_log, in_order_without_header
from daq_app.physics.sampling import spread_repeated
from daq_app.problems import LabWarning
from daq_app.tables import Column, ReadOptions
from daq_app.tables.meanings.columns import SIMULATED
from daq_app.tables.meanings.logs import open_log
from daq_app.tables.options import Progress, no_progress

IN_MEMORY_BYTES = 2**22
EXPORTED = (
    ("wire_voltage", "air_velocity"),
    ("voltage", "velocity", "outside calibration"),
)  # by its columns
SPREAD_TICKS = 1000  # a coarse clock's ticks that are held back, to find the spacing after the last one


class Spool:
    """Rows of a time and a value, to be sliced like an array from any thread."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115  # closed with this object
        weakref.finalize(self, self._file.close)
        self._lock, self._length = threading.Lock(), 0

    def append(self, rows: Array) -> None:
        self._file.write(np.ascontiguousarray(rows).data)
        self._length += len(rows)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, part: slice) -> Array:
        first, stop, _ = part.indices(self._length)
        rows = np.empty((max(stop - first, 0), 2))
        with self._lock:
            self._file.seek(first * rows.itemsize * 2)
            self._file.readinto(rows.reshape(-1).data)
        return rows

    def time_at(self, row: int) -> float:
        return float(self[row : row + 1][0, 0])

    def interpolated(self, times: Array) -> Array:
        """The values at these rising times."""
        first, last = (bisect_left(range(len(self)), times[end], key=self.time_at) for end in (0, -1))
        return np.asarray(np.interp(times, *self[max(first - 1, 0) : last + 1].T))


@dataclass(frozen=True)
class SpooledLog:
    signal: Spool  # with rising times; NaN is a missing reading
    slow: Spool  # the readings that an optional third column has
    has_unit: bool  # the file or the user has stated the signal's
    warnings: list[LabWarning]
    is_exported: bool = False  # by HeatBench, so that its voltage is the bridge's own
    started: datetime | None = None  # at its 0 s


def spool_log(
    path: Path, wanted: Sequence[Column], options: ReadOptions, progress: Progress | None
) -> SpooledLog:
    """The `wanted` columns are the time, the signal and a slow quantity."""
    progress = progress or no_progress
    log, warnings = in_order_without_header(
        path, wanted, options, lambda chosen: open_log(path, chosen, wanted, others=False, progress=progress)
    )
    names = {field.name: field for field in log.table.fields}
    is_exported = (
        wanted[1].name == "voltage"
        and "voltage" not in options.columns
        and any(names.keys() >= set(each) for each in EXPORTED)
    )
    if is_exported and "wire_voltage" in names:  # beside a digitiser's own input, which is called voltage
        own = {"voltage": str(names["wire_voltage"].index + 1)}
        others = [str(names[name].index + 1) for name in ("voltage", "air_temperature_fast") if name in names]
        chosen = replace(
            options, columns={**options.columns, **own}, skip=(*options.skip, *others), sheet=log.table.sheet
        )
        log = open_log(path, chosen, wanted, others=False, progress=progress)
    places = {p.name: (n, i) for n, trace in enumerate(log.traces) for i, p in enumerate(trace.picks, 1)}
    (trace, column), (slow_trace, slow_column) = places[wanted[1].name], places.get(wanted[2].name, (-1, 0))
    signal, slow, count = Spool(), Spool(), 0

    def keep_slow(rows: Array) -> None:
        slow.append(rows[np.isfinite(rows[:, slow_column])][:, [0, slow_column]])

    def own_blocks() -> Iterator[Array]:
        for block in log.blocks(progress):
            if block.trace == trace:
                yield block.rows
            elif block.trace == slow_trace:
                keep_slow(block.rows)

    for rows in _with_rising_times(own_blocks(), warnings):
        signal.append(rows if rows.shape[1] == 2 else rows[:, [0, column]])
        count += int(np.count_nonzero(np.isfinite(rows[:, column])))
        if slow_trace == trace:
            keep_slow(rows)
    check_log(
        path, wanted[1].name, count, bool(count and signal.time_at(0) < signal.time_at(len(signal) - 1))
    )
    has_unit = bool(log.traces[trace].picks[column - 1].field.unit)
    warnings += [*log.warnings, *[SIMULATED] * log.table.simulated]
    return SpooledLog(signal, slow, has_unit, warnings, is_exported, log.started or started(log.table))


def _with_rising_times(blocks: Iterable[Array], warnings: list[LabWarning]) -> Iterator[Array]:
    """Rows that share a time are spaced evenly up to the next time, so each block waits for the next."""
    waiting = None
    for rows in blocks:
        if waiting is None:
            waiting = rows
        elif _rises(waiting[:, 0]) and waiting[-1, 0] < rows[0, 0] and len(rows) > SPREAD_TICKS:
            yield waiting
            waiting = rows
        else:
            joined = np.concatenate([waiting, rows])
            ticks = np.flatnonzero(np.diff(joined[:, 0])) + 1
            kept = int(ticks[-min(SPREAD_TICKS, len(ticks) // 2)]) if len(ticks) > 3 else 0
            waiting = joined[kept:]
            if kept:
                yield _spread(joined[: kept + 1].copy(), warnings)[:-1]
    if waiting is not None:
        yield _spread(waiting, warnings)


def _rises(times: Array) -> bool:
    return bool((times[1:] > times[:-1]).all())


def _spread(rows: Array, warnings: list[LabWarning]) -> Array:
    if not _rises(rows[:, 0]) and rows[0, 0] < rows[-1, 0]:
        rows[:, 0] = spread_repeated(rows[:, 0])
        warnings.extend({REPEATED_TIMES}.difference(warnings))
    return rows
