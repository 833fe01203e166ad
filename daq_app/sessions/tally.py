"""Counts and means of a stream's channels, gathered a block at a time."""

import numpy as np

from daq_app.acquisition.records import Array, Stream
from daq_app.presentation.jsonable import Json


class Tally:
    def __init__(self, stream: Stream) -> None:
        self._channels = stream.channels
        self._samples = 0
        self._good, self._sums = np.zeros(len(stream.channels), int), np.zeros(len(stream.channels))

    def add(self, rows: Array) -> None:
        readings = np.ascontiguousarray(rows[:, 1:].T)
        with np.errstate(invalid="ignore"):
            sums = readings.sum(axis=1)
        self._samples += len(rows)
        self._good += len(rows)
        for column in np.flatnonzero(~np.isfinite(sums)):
            good = readings[column][np.isfinite(readings[column])]
            sums[column] = good.sum()
            self._good[column] -= len(rows) - len(good)
        self._sums += sums

    def statistics(self) -> list[Json]:
        """`samples` counts the missing ones too."""
        return [
            {
                "name": channel.name,
                "unit": channel.unit,
                "samples": self._samples,
                "missing": self._samples - int(count),
                "mean": float(total / count) if count else None,
            }
            for channel, count, total in zip(self._channels, self._good, self._sums, strict=True)
        ]
