"""Reads one sensor, turns its faults into missing readings and alarms, and reconnects."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, cast

from daq_app.acquisition.recorder import Recorder
from daq_app.acquisition.records import Stream
from daq_app.problems import role_name
from drivers.roles import Channel, Instrument, InstrumentError, Missing, Reading, Sensor, Station, WireBroken

FIRST_RETRY_S = 0.5
LONGEST_RETRY_S = 10.0

# Sees each reading before it is recorded, and passes it on or says why it is not believed. Interlocks are
# such.
Validator = Callable[[Reading], Reading]


def back_off() -> Iterator[float]:
    delay = FIRST_RETRY_S
    while True:
        yield delay
        delay = min(2 * delay, LONGEST_RETRY_S)


def reconnect(instrument: Instrument) -> None:
    instrument.close()
    instrument.connect()


class Poller:
    def __init__(
        self,
        station: Station,
        sensor: Sensor,
        recorder: Recorder[Any],
        validators: Mapping[str, Validator] | None = None,
    ) -> None:
        self.station, self.sensor = station, sensor
        self.stream = Stream(station.role, tuple(sensor.channels))
        self._recorder, self._validators = recorder, validators
        self._busy = threading.Lock()
        self._retries: Iterator[float] | None = None  # set while the link is down
        self._all_well = True  # no alarm of this sensor is in force
        recorder.declare(self.stream)

    def poll(self) -> float:
        """Record one row. Returns the seconds until the next is due."""
        with self._busy:
            role, interval_s = self.stream.name, self.station.interval_s or 0.0
            try:
                if self._retries:
                    reconnect(self.sensor)
                readings = self.sensor.read()
            except WireBroken:
                raise
            except InstrumentError as error:
                for channel in self.stream.channels:
                    self._validated(channel, Missing("instrument", str(error)))
                self._recorder.add_row(role, [math.nan] * len(self.stream.channels))
                self._recorder.alarm(role, "instrument", f"{role_name(role)}: {error}")
                self._retries, self._all_well = self._retries or back_off(), False
                return max(next(self._retries), interval_s)
            if len(readings) != len(self.stream.channels):
                raise ValueError(
                    f"The driver of {role} gave {len(readings)} readings, not one for each channel."
                )
            if self._validators:
                readings = list(map(self._validated, self.stream.channels, readings))
            if self._all_well and Missing not in map(type, readings):
                self._recorder.add_row(role, cast("Sequence[float]", readings))
            else:
                self._record_with_alarms(readings)
            return interval_s

    def _validated(self, channel: Channel, reading: Reading) -> Reading:
        validator = self._validators and self._validators.get(channel.name)
        return validator(reading) if validator else reading

    def _record_with_alarms(self, readings: Sequence[Reading]) -> None:
        role = self.stream.name
        self._recorder.add_row(role, [math.nan if isinstance(each, Missing) else each for each in readings])
        self._recorder.clear_alarm(role)
        self._retries, self._all_well = None, True
        for channel, reading in zip(self.stream.channels, readings, strict=True):
            key = f"reading {channel.name}"
            if isinstance(reading, Missing):
                self._all_well = False
                self._recorder.alarm(key, reading.code, f"{channel.name}: {reading.reason}")
            else:
                self._recorder.clear_alarm(key)
