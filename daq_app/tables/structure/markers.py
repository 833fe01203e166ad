"""Numbers that loggers write in place of a lost reading, such as −9999."""

from collections.abc import Callable

import numpy as np

from daq_app.tables.units import Array

_NINES = [nines + rest for nines in (99, 999, 9999, 99999, 999999, 9999999) for rest in (0, 0.9, 0.99)]
LOST = np.round(
    [*(-each for each in _NINES), -6999, -7999, -8888, -32767, -32768, *_NINES[4:], 32767, 65535], 3
)


def may_hold_lost(values: Array) -> bool:
    """A quick look, which most columns of a long record pass."""
    low, high = np.fmin.reduce(values, initial=0.0), np.fmax.reduce(values, initial=0.0)
    return bool(low <= -99 or high > 999)


def lost_marks(values: Array, others: Callable[[], Array]) -> list[float]:
    """Those of LOST among `values` that are no readings: nothing else in the column comes half as far.

    `others` gives further values of the column. Where it has nothing else, −99 or 999.9 may be a constant.
    """
    if not len(marks := np.unique(values[np.isin(_as_written(values), LOST)])):
        return []
    column = np.concatenate([values, others()])
    if not len(readings := column[np.isfinite(column) & ~np.isin(_as_written(column), LOST)]):
        return [mark for mark in marks.tolist() if mark <= -999 or 9999 <= mark < 10_000]
    return [mark for mark in marks.tolist() if (readings / mark).max() < 0.5]


def _as_written(values: Array) -> Array:
    """A binary file may hold −999.9 in single precision."""
    return np.where(values == values.astype(np.float32), values.round(2), values)
