"""A digitiser in the role of a `StreamSensor`."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from drivers.adapters import SensorAdapter
from drivers.digitisers.digitiser import CLIPPED
from drivers.roles import Channel, Missing, Reading, Scans
from drivers.signals import ChannelSettings

CURVE_POINTS = 65  # across a block's values, for a channel whose conversion is no straight line


class StreamAdapter(SensorAdapter):
    def __init__(
        self, driver: Any, channels: Mapping[Channel, ChannelSettings], wire_ohm: Callable[[], float]
    ) -> None:
        super().__init__(driver, channels, wire_ohm)
        self.stream_channels = tuple(channels)
        self._straight = [
            not (given.table or given.signal in ("millivolts", "4-20mA")) for given in channels.values()
        ]
        self._news = threading.Condition()
        self._streaming = self._fetching = False
        self._newest: Sequence[Reading] = ()
        self._sums = np.zeros((3, len(channels)))  # since the last reading: scans, values and clipped ones

    def connect(self) -> str:
        """Whoever still recovers from an earlier fault must not break a stream that runs."""
        with self.driver.turn():
            return str(self.driver.title) if self._streaming else super().connect()

    def close(self) -> None:
        with self.driver.turn():
            if not self._streaming:
                super().close()

    def hurry(self) -> None:
        self.driver.timeout.hurried = True

    def read(self) -> Sequence[Reading]:
        before_ohm = self._wire_ohm()
        while True:
            with self._news:
                self._news.wait_for(lambda: self._sums[0, 0] or not self._fetching)
                if self._streaming:
                    return self._convert(self._means(), before_ohm)
            with self.driver.turn():
                if not self._streaming:
                    return super().read()

    def check_rate(self, rate_Hz: float) -> None:
        with self.driver.turn():
            self.driver.check_rate(rate_Hz)

    def start_stream(self, rate_Hz: float) -> float:
        with self.driver.turn():
            self.stop_stream()
            self._newest, self._sums[:] = self.driver.measure(), 0
            actual_Hz: float = self.driver.start_stream(rate_Hz)
            self._streaming = True
        return actual_Hz

    def read_stream(self, count: int) -> Sequence[Scans]:
        before_ohm, pieces = self._wire_ohm(), None
        with self.driver.turn():
            self._fetching = self._streaming
            try:
                pieces = self.driver.read_stream(count) if self._fetching else []
            finally:
                self._announce(pieces)
        return [self._converted(scans, before_ohm) for scans in pieces]

    def stop_stream(self) -> None:
        self._streaming = False

    def _announce(self, pieces: Sequence[Scans] | None) -> None:
        """None: the stream has failed."""
        with self._news:
            for scans in pieces or ():
                self._sums[0] += len(scans)
                self._sums[1] += scans.values.sum(axis=1)
                self._sums[2] += [np.count_nonzero(row) for row in scans.clipped]
            if pieces is None:
                self.stop_stream()
            self._fetching = False
            self._news.notify_all()

    def _means(self) -> Sequence[Reading]:
        if self._sums[0, 0]:
            self._newest = [
                CLIPPED if clipped > count / 2 else total / count
                for count, total, clipped in self._sums.T.tolist()
            ]
            self._sums[:] = 0
        return self._newest

    def _converted(self, scans: Scans, before_ohm: float) -> Scans:
        """A few values go through the conversion of single readings, and the rest are interpolated."""
        points = 2 if all(self._straight) else CURVE_POINTS
        steps = np.array(scans.resolutions or [0.0] * len(scans.values))
        low, high = scans.values.min(axis=1), scans.values.max(axis=1)
        grid = np.linspace(low, np.where(high > low, high, low + steps), points)
        readings = [self._convert(row, before_ohm) for row in grid.tolist()]
        curves = np.array(
            [[math.nan if isinstance(each, Missing) else each for each in row] for row in readings]
        )
        for row, shown, true, straight in zip(scans.values, grid.T, curves.T, self._straight, strict=False):
            if straight and np.isfinite(true).all():
                row -= shown[0]
                row *= (true[-1] - true[0]) / (shown[-1] - shown[0] or 1.0)
                row += true[0]
            else:
                row[:] = np.interp(row, shown, true)
        with np.errstate(invalid="ignore"):
            slopes = np.fmin.reduce(np.abs(np.diff(curves[:, : len(steps)], axis=0) / np.diff(grid, axis=0)))
        return replace(scans, resolutions=np.nan_to_num(steps * slopes).tolist())
