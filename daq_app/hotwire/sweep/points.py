"""A sweep's points, and the line through them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from daq_app.hotwire.pitot import Measured
from daq_app.hotwire.sweep.correction import Correction
from daq_app.physics import hot_wire
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.physics.gum import Budget


@dataclass(frozen=True)
class Point:
    number: int
    velocity_m_s: float | None
    overheat: float  # of the wire alone, over its cold resistance at this point's air temperature
    current_A: float
    air_K: float
    current_error_A: float = math.nan  # standard error of the mean, where it is known
    settled: bool = True
    excluded: str = ""  # the reason, for a point that is kept but not used
    # The published method carries R0 to the air's temperature along a straight line. This is N by the curve.
    curved_overheat: float | None = None
    pitot: Measured | None = None  # then `velocity_m_s` is only what the fan was told

    @property
    def real_overheat(self) -> float:
        return self.curved_overheat or self.overheat


@dataclass(frozen=True)
class Fit:
    line: hot_wire.Line
    h: float
    h_two_point: float
    budget: Budget
    nonlinearity_percent: float
    wire: hot_wire.Wire  # as the published method takes it
    correction: Correction
    air_K: float
    modelled: Mapping[int, tuple[float, float]]  # each point's own h and mean excess, by its number

    @property
    def h_end_corrected(self) -> float:
        return self.correction.h

    @property
    def end_corrected_budget(self) -> Budget:
        return self.correction.budget

    @property
    def wire_C(self) -> float:
        return self.air_K + self.correction.excess_K - ZERO_CELSIUS_K

    def residual(self, point: Point) -> float:
        """Of its h about the model, relative."""
        h, excess_K = self.modelled[point.number]
        return h / self.correction.h_at(excess_K) - 1
