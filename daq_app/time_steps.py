"""A record's sampling step, and the one rule for what counts as a gap in it."""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

GAP_STEPS = 5  # a pause of more than so many median steps is a gap


def median_step(times: Array, default: float = math.nan) -> float:
    """Of the steps by which the time rises; `default` if there is none."""
    return median_of_steps(np.diff(times), default)


def median_of_steps(steps: Array, default: float = math.nan) -> float:
    rises = np.sort(steps[steps > 0])  # several times quicker than np.median on short arrays
    return float(rises[(len(rises) - 1) // 2] + rises[len(rises) // 2]) / 2 if len(rises) else default


def after_gaps(times: Array, step: float | None = None) -> NDArray[np.intp]:
    """The index of each time that follows a gap. Give `step` if it is known better than from these times."""
    steps = np.diff(times)
    return np.flatnonzero(steps > GAP_STEPS * (median_of_steps(steps) if step is None else step)) + 1
