"""The immutable records of a run. Times are seconds on the run's monotonic clock."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from daq_app.presentation.jsonable import Json
from drivers.roles import Channel

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Stream:
    """Channels that are sampled together. Its rows are the time, then one value for each; NaN is missing."""

    name: str
    channels: tuple[Channel, ...]


@dataclass(frozen=True)
class Event:
    time_s: float
    kind: str
    data: Mapping[str, Any]


@dataclass(frozen=True)
class Result:
    """What an event added to or changed in the results. A later one with the same key replaces it."""

    key: str
    data: Json


class DeferredResult(Result):
    """Worked out when it is stored or shown. A replay asks only for the last one of a key."""

    def __init__(self, key: str, work_out: Callable[[], Json]) -> None:
        vars(self).update(key=key)
        self._work_out = work_out

    @cached_property
    def data(self) -> Json:
        return self._work_out()
