"""Reads a bench's Pitot tube for a procedure: its zero with the fan at rest, and then each velocity."""

import math
from typing import TYPE_CHECKING

import numpy as np

from daq_app.acquisition.run import RunFailed
from daq_app.hotwire.pitot import PITOT, PitotReading
from daq_app.hotwire.wire_bench import ATTEMPTS, FAN_RUN_DOWN_S, WireBench
from daq_app.physics.settling import standard_error
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError, LabWarning
from daq_app.tables.units import quantity_of

if TYPE_CHECKING:
    from daq_app.bench.bench import Bench

READINGS, SPACING_S, LONGEST_RUN_DOWN_S = 8, 0.25, 120.0
LEVEL_PA = 0.01


def check_tube(bench: "Bench", reading: PitotReading) -> list[LabWarning]:
    """A channel whose pressure cannot be told is only recorded."""
    channels = (each for station in bench.stations for each in getattr(station.instrument, "channels", ()))
    unit = next((channel.unit for channel in channels if channel.name == PITOT), None)
    if unit is None and reading.is_asked_for:
        raise InputError("This bench has no channel pitot. Add one, or leave the --pitot options out.")
    if unit and reading.scale and quantity_of(unit) == "pressure":
        raise InputError(f"The channel pitot is in {unit} already. Leave --pitot-scale out.")
    message = f"The channel pitot is in {unit}, so the fan's velocities are used. Give --pitot-scale."
    return [LabWarning("pitot_unused", message)] if unit and math.isnan(reading.pascals_in(unit)) else []


class PitotTube:
    """Make it before the fan is started. On a bench without a tube it does nothing."""

    def __init__(self, wire: WireBench, reading: PitotReading) -> None:
        self.wire, self._run, self._station = wire, wire.run, wire.run.station_of(PITOT)
        channel = self._run.recorder.history().channels.get(PITOT)
        self._pascals = reading.pascals_in(channel.unit) if channel and self._station else math.nan
        self._last: tuple[float, list[float]] | None = None  # a velocity, and when it was read
        self._zero_s = (
            self._zero() if math.isfinite(self._pascals) and not isinstance(reading.zero, float) else None
        )

    def read(self, window: Json) -> Json:
        """The window of a point that has just been taken, with the spans that tell its velocity."""
        if math.isnan(self._pascals):
            return window
        if not self._last or self._last[0] != window["velocity_m_s"]:
            self._last = window["velocity_m_s"], self._readings()
        start_s, end_s = self._last[1]
        return window | {
            "pitot_s": [start_s, end_s if self._is_typed else self._run.recorder.mark()],
            "pitot_zero_s": self._zero_s,
        }

    @property
    def _is_typed(self) -> bool:
        return bool(self._station and self._station.interval_s is None)

    def _readings(self) -> list[float]:
        recorder, start_s = self._run.recorder, self._run.recorder.mark()
        for _ in range(ATTEMPTS if self._is_typed else READINGS):
            self._run.read_now(PITOT)
            if not self._is_typed:
                self._run.sleep(SPACING_S)
            elif len(recorder.history().good_values(PITOT, start_s, recorder.mark())):
                break
        return [start_s, recorder.mark()]

    def _zero(self) -> list[float]:
        """Once the reading has stopped falling, as a fan may still be running down."""
        run, before = self._run, math.nan
        run.announce("Reading the Pitot tube's zero, with the fan at rest")
        self.wire.set_velocity(0.0)
        if self._is_typed and not self.wire.tunnel.driver.by_hand:
            run.sleep(FAN_RUN_DOWN_S)
        deadline_s = run.clock.now() + LONGEST_RUN_DOWN_S
        while run.clock.now() < deadline_s:
            span = self._readings()
            if not len(values := self._pascals * run.recorder.history().good_values(PITOT, *span)):
                raise RunFailed(
                    "The Pitot tube gives no usable reading. Check it with `heatbench bench check`."
                )
            scatter = standard_error(np.diff(values)) if len(values) > 3 else 0.0  # a slope does not count
            if self._is_typed or abs(values.mean() - before) <= LEVEL_PA + 2 * scatter:
                return span
            before = values.mean()
        raise RunFailed("The Pitot tube's zero does not settle. Stop the fan, or give --pitot-zero VALUE.")
