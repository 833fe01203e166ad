"""What the samples say about the wire over a window that a procedure has marked."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from daq_app.acquisition import air_screen
from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.physics.settling import standard_error

if TYPE_CHECKING:  # a plain export needs no probe
    from daq_app.hotwire.probes.probe import Probe

CURRENT, RESISTANCE, AIR = "current", "resistance", air_screen.AIR
AIR_SPAN_S = 5.0  # averaged, so that the thermometer's noise stays out of N


class InvalidReading(Exception):
    """A reading that must be taken again."""


@dataclass(frozen=True)
class WireReading:
    overheat: float
    current_A: float
    current_error_A: float
    air_K: float


def air_temperature(history: History, probe: "Probe", time_s: float) -> float:
    """In kelvin: the newest good readings or, on a bench with no thermometer, the probe's T0."""
    for span_s in (AIR_SPAN_S, 600.0, math.inf):
        values = history.good_values(AIR, time_s - span_s, time_s)
        if len(values):
            return float(values.mean() if span_s == AIR_SPAN_S else values[-1]) + ZERO_CELSIUS_K
    return probe.t0_K


def probe_after_cold_reading(probe: "Probe", event: Event, history: History) -> "Probe":
    """The probe with the R0 that a `cold_resistance` event measured, if it measured one."""
    if event.data["total_ohm"] is None:
        return probe
    return probe.with_cold_reading(event.data["total_ohm"], air_temperature(history, probe, event.time_s))


def wire_reading(history: History, probe: "Probe", window: Mapping[str, Any]) -> WireReading:
    """For a window with `start_s`, `end_s` and the `resistance_ohm` that was held, leads included."""
    span = window["start_s"], window["end_s"]
    currents, measured = history.good_values(CURRENT, *span), history.good_values(RESISTANCE, *span)
    total_ohm = float(measured.mean()) if len(measured) else window["resistance_ohm"]
    air_K = air_temperature(history, probe, window["end_s"])
    overheat = (total_ohm - probe.lead_resistance_ohm) / probe.cold_resistance(air_K)
    return WireReading(overheat, float(np.mean(currents)), standard_error(currents), air_K)
