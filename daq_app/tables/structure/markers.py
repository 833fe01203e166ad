"""Numbers that loggers write in place of a lost reading, such as −9999."""

from collections.abc import Callable

import numpy as np

from daq_app.tables.units import Array

_NINES = [10.0**digits - rest for digits in range(2, 8) for rest in (1, 0.1, 0.01)]  # from 99 and 99.9 on
_OTHERS = [-6999.0, -7999.0, -8888.0, -32767.0, -32768.0, 32767.0, 65535.0]
LOST = np.round([*(-each for each in _NINES), *_NINES[4:], *_OTHERS], 2)


def may_hold_lost(values: Array) -> bool:
    """A quick look, which most columns of a long record pass."""
    low, high = np.fmin.reduce(values, initial=0.0), np.fmax.reduce(values, initial=0.0)
    return bool(low <= -_NINES[0] or high > _NINES[3])


def lost_marks(values: Array, others: Callable[[], Array]) -> list[float]:
    """Those of LOST among `values` that are no readings: nothing else in the column comes half as far.

    `others` gives further values of the column. Where it has nothing else, −99 or 999.9 may be a constant.
    """
    if not len(marks := np.unique(values[np.isin(_as_written(values), LOST)])):
        return []
    column = np.concatenate([values, others()])
    if not len(readings := column[np.isfinite(column) & ~np.isin(_as_written(column), LOST)]):
        return [mark for mark in marks.tolist() if mark <= -999.0 or 9999.0 <= mark < 1e4]
    return [mark for mark in marks.tolist() if (readings / mark).max() < 0.5]


def _as_written(values: Array) -> Array:
    """A binary file may hold −999.9 in single precision."""
    return np.where(values == values.astype(np.float32), values.round(2), values)
