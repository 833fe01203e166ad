"""Makes a log's times run forwards: across midnight, after a restart, and with the newest row first."""

import math
import tempfile
from collections.abc import Iterable, Iterator

import numpy as np

from daq_app.problems import InputError
from daq_app.tables.messages import LineWarnings
from daq_app.tables.structure.table import Lines
from daq_app.tables.units import Array

CLOCK_CHANGE_S = 3600  # the most by which a clock is set back, at the end of summer time


class Timeline:
    """One pass over one column of times."""

    def __init__(self, period: float | None, is_elapsed: bool, step: float, warnings: LineWarnings) -> None:
        """`step` is the usual time between rows."""
        self._period, self._is_elapsed, self._warnings = period, is_elapsed, warnings
        self._first = self._last = math.nan
        self._step, self._shift = step, 0.0

    def follow(self, seconds: Array, lines: Lines) -> Array:
        if math.isnan(self._first):
            self._first = self._last = seconds[0]
        if not self._shift and seconds[0] >= self._last and (seconds[1:] >= seconds[:-1]).all():
            self._last = seconds[-1]
            return seconds
        steps = np.diff(seconds, prepend=self._last)
        jumps = np.zeros(len(seconds))
        for row in np.flatnonzero(steps < 0):
            jumps[row] = self._jump(seconds[row], -steps[row], int(lines[row]))
        shifts = self._shift + jumps.cumsum()
        self._last, self._shift = seconds[-1], shifts[-1]
        return np.where(shifts, (seconds + shifts).round(9), seconds)

    def _jump(self, seconds: float, back: float, line: int) -> float:
        """What to add to the times from here on, where they step `back`."""
        counts_from_zero = (self._is_elapsed or self._period) and abs(self._first) <= max(60, 2 * self._step)
        is_restart = counts_from_zero and seconds < self._first + self._step / 2 and back > self._step / 2
        if self._period and (0.9 if is_restart else 1 / 24) < back / self._period <= 1:
            return self._period
        if not is_restart and (self._is_elapsed or back > CLOCK_CHANGE_S):
            raise InputError(
                f"line {line}: the time goes back by {back:g} s. Sort the rows by time, or give "
                "--interval to ignore the time column."
            )
        message = "the time steps back, as after a restart or a clock change; it was continued with no gap."
        self._warnings.add("time_stepped_back", message, line)
        return back + max(self._step, 1e-6)


def runs_backwards(seconds: Array) -> bool:
    steps = np.diff(seconds[np.isfinite(seconds)])
    return bool((steps < 0).sum() > 3 * (steps > 0).sum() and (steps < 0).sum() > 1)


def last_to_first(blocks: Iterable[Array]) -> Iterator[Array]:
    """The rows in reverse, by way of a temporary file, which keeps memory bounded."""
    with tempfile.TemporaryFile() as spool:
        starts = []
        for block in blocks:
            starts.append(spool.tell())
            np.save(spool, block)
        for start in reversed(starts):
            spool.seek(start)
            yield np.load(spool)[::-1]
