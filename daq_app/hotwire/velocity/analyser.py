"""Folds blocks of voltages into the statistics of the velocity."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Array, Event
from daq_app.hotwire.chain import Chain
from daq_app.hotwire.readings import AIR, probe_after_cold_reading
from daq_app.hotwire.velocity.plan import RecordPlan
from daq_app.physics.autocorrelation import Autocorrelation
from daq_app.physics.flow_statistics import (
    SAME_RATE,
    Histogram,
    Moments,
    SlowSpectrum,
    Spectrum,
    with_even_block,
)
from daq_app.physics.sampling import even_times, is_even, stretches
from daq_app.problems import InputError, LabWarning
from drivers.roles import Channel

VOLTAGE, VELOCITY = Channel("wire_voltage", "V"), Channel("air_velocity", "m/s")
R0_LIMIT = 0.003  # makes about 1 % of the velocity
LONGEST_SEGMENT = 4096  # replay keeps the spectrum after each block; the slow spectrum has the finer lines


@dataclass(frozen=True)
class Block:
    start_s: float
    end_s: float
    mean_m_s: float
    rms_m_s: float


@dataclass(frozen=True)
class Statistics:
    moments: Moments = field(default_factory=Moments)
    histogram: Histogram = field(default_factory=Histogram)
    spectrum: Spectrum | None = None
    below: int = 0  # samples outside the calibrated range
    above: int = 0
    missing: int = 0
    air_change_K: float = 0.0  # the largest that was corrected for
    single_readings: bool = False  # rather than bursts
    air_C: Moments = field(default_factory=Moments)
    correlation: Autocorrelation = field(default_factory=Autocorrelation)
    slow: SlowSpectrum = field(default_factory=SlowSpectrum)
    clipped: int = 0
    gaps: int = 0
    lost: int = 0  # samples, in the gaps
    filled: int = 0  # samples that were interpolated, to make the steps even
    last_s: float = -math.inf  # of the samples in the correlation


@dataclass(frozen=True)
class FlowState:
    statistics: Statistics = field(default_factory=Statistics)
    blocks: Chain[Block] = field(default_factory=Chain)
    measured_s: float = 0.0
    warnings: tuple[LabWarning, ...] = ()


def after_event(plan: RecordPlan, state: FlowState, event: Event, history: History) -> FlowState:
    match event.kind:
        case "cold_resistance":
            return replace(state, warnings=_cold_warnings(plan, event, history))
        case "statistics_restarted":
            return replace(state, statistics=Statistics(), measured_s=0.0)
        case "block_taken":
            channel = VOLTAGE if plan.calibration else VELOCITY
            times, signal = history.window(channel.name, event.data["start_s"], event.data["end_s"])
            if len(times):
                return with_samples(plan, state, event.data, times, signal, plan.air_at(history, times))
        case "stream_gap":
            return replace(state, statistics=_with_gap(state.statistics, event.data["lost"]))
    return state


def with_samples(
    plan: RecordPlan, state: FlowState, block: Mapping[str, Any], times: Array, signal: Array, air_C: Array
) -> FlowState:
    """`block` is the data of a `block_taken` event. Without a calibration the signal is the velocity."""
    velocities, sides = plan.converted(signal, air_C, times) if plan.calibration else (signal, np.empty(0))
    found = _with_gap(state.statistics, block["lost"]) if "lost" in block else state.statistics
    if not (good := np.isfinite(velocities)).all():
        times, velocities = times[good], velocities[good]
    found = replace(found, missing=found.missing + len(good) - len(times))
    state = replace(state, statistics=found, measured_s=state.measured_s + block["end_s"] - block["start_s"])
    if not len(times):
        return state
    if np.isfinite(air_C[0]):
        known = plan.calibration.temperatures_C if plan.calibration else None
        coldest, hottest = float(air_C.min()), float(air_C.max())
        found = replace(
            found,
            air_C=found.air_C.plus_repeated(
                coldest if coldest == hottest else float(air_C.mean()), len(times)
            ),
            air_change_K=max(found.air_change_K, known[1] - coldest, hottest - known[1]) if known else 0.0,
        )
    found = replace(
        found,
        moments=found.moments.plus(velocities),
        histogram=found.histogram.plus(velocities),
        below=found.below + int(np.count_nonzero(sides < 0)),
        above=found.above + int(np.count_nonzero(sides > 0)),
        clipped=found.clipped + block.get("clipped", 0),
        single_readings=found.single_readings or block.get("single_readings", False),
    )
    parts = [slice(None)] if len(times) > 1 and is_even(times) else stretches(times)
    for part in () if block.get("untimed") else parts:
        found = _with_stretch(found, block, times[part], velocities[part])
    summary = Block(block["start_s"], block["end_s"], float(velocities.mean()), float(velocities.std()))
    return replace(state, statistics=found, blocks=state.blocks.plus(summary))


def check_within_calibration(record: str, plan: RecordPlan, found: Statistics) -> None:
    if plan.calibration and 0 < found.moments.count == found.below + found.above:
        (low, high), volts = plan.calibration.velocity_range_m_s, plan.calibration.voltage_range_V
        raise InputError(
            f"{record} lies wholly outside the calibration, which has {low:.4g} to {high:.4g} m/s at "
            f"{volts[0]:.4g} to {volts[1]:.4g} V: {found.below} samples are below it and {found.above} "
            "above. "
            "Check the calibration, the column, its unit, and a conditioner's gain and offset."
        )


def _with_gap(found: Statistics, lost: int) -> Statistics:
    return replace(found, gaps=found.gaps + 1, lost=found.lost + lost, last_s=-math.inf)


def _with_stretch(found: Statistics, block: Mapping[str, Any], times: Array, values: Array) -> Statistics:
    """The spectra and the correlation need even steps. A stretch at another rate is left out of them."""
    if len(times) < 2:
        return found
    filled = 0
    if not is_even(times):
        grid = even_times(times)
        filled = max(len(grid) - len(times), int((abs(np.diff(times) / (grid[1] - grid[0]) - 1) > 0.3).sum()))
        values = np.interp(grid, times, values)
    step_s = 1 / block["rate_Hz"] if "rate_Hz" in block else float(times[-1] - times[0]) / (len(values) - 1)
    if found.correlation.count and not math.isclose(step_s, found.correlation.step_s, rel_tol=SAME_RATE):
        return found
    segment, continues = min(block["segment"], LONGEST_SEGMENT), bool(times[0] - found.last_s < 2.5 * step_s)
    spectrum = found.spectrum
    if len(values) >= segment:
        spectrum = with_even_block(spectrum, values, 1 / step_s, segment)
    return replace(
        found,
        spectrum=spectrum,
        slow=found.slow.plus(values, 1 / step_s, segment, continues),
        correlation=found.correlation.plus(values, step_s, continues),
        filled=found.filled + filled,
        last_s=float(times[-1]),
    )


def _cold_warnings(plan: RecordPlan, event: Event, history: History) -> tuple[LabWarning, ...]:
    warnings = []
    if plan.calibration and (then := plan.calibration.probe) and plan.bench:
        now = probe_after_cold_reading(plan.bench.probe, event, history)
        if abs(change := now.cold_resistance(then.t0_K) / then.r0_ohm - 1) > R0_LIMIT:
            message = f"The cold resistance is {100 * change:+.1f} % off the calibration's. Calibrate again."
            warnings.append(LabWarning("cold_resistance", message))
    if plan.air_C is None and not np.isfinite(history.window(AIR, end_s=event.time_s)[1]).any():
        message = "The bench has no air thermometer, so the air is taken to be as in the calibration."
        warnings.append(LabWarning("no_air_temperature", message))
    return tuple(warnings)
