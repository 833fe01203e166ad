"""Whether later readings of the same setting disprove a mean that was logged as steady.

A slow tail cannot be foreseen, but it shows afterwards. It must be told from ripple and wander, from a
steady drift that moves the final value itself, and from the next step, which nobody may have announced.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from daq_app.physics.steady_trace import Floats, Readings

HORIZON = 12  # slowest time constants after a state, for which it is followed

_BLOCK_S, _FEWEST_BLOCKS = 60.0, 4
_STEP, _STEP_AT_HELD_FLOWS = 1.5, 3.5  # tolerances within two blocks, which no tail that was overlooked makes
_FLOW_STEP = 0.025
_LATEST_ONSET_S = 400.0  # by then a tail has made a quarter of its way
_STRAIGHT = 0.8  # a drift keeps this much of its rate from one quarter of the time to the next

Series = tuple[Floats, Floats]  # times and values, which may be NaN


@dataclass(frozen=True)
class Disproof:
    channel: str  # that is furthest off
    off: float  # its later mean less the logged one
    start_s: float  # of the later window
    end_s: float
    is_moving: bool  # even then
    slowest_s: float  # roughly, and no less than was stated


@dataclass(frozen=True)
class Hindsight:
    disproof: Disproof | None
    is_over: bool  # the setting has ended, so more readings would change nothing


def hindsight(
    judged: Mapping[str, Series],
    flows: Mapping[str, Series],
    window_s: tuple[float, float],
    tolerance: float,
    slowest_s: float,
) -> Hindsight:
    """The series begin with the logged window."""
    end_s = window_s[1]
    readings = {name: _good(*series, tolerance) for name, series in judged.items()}
    readings = {name: each for name, each in readings.items() if len(each.times) and each.times[0] <= end_s}
    flowing = [each for series in flows.values() if len((each := _good(*series, math.inf)).times) > 1]
    least = tolerance * (_STEP_AT_HELD_FLOWS if flowing else _STEP)
    steps_s = [_step_s(each, end_s, least + _digit(each, tolerance)) for each in readings.values()]
    steps_s += [_step_s(each, end_s, _FLOW_STEP * abs(each.values[0])) for each in flowing]
    step_s = min(steps_s, default=math.inf)
    logged = {name: float(np.nanmean(judged[name][1][judged[name][0] <= end_s])) for name in readings}
    found = [
        disproof
        for name, each in readings.items()
        if (disproof := _disproof(name, _until(each, step_s), logged[name], window_s, tolerance, slowest_s))
    ]
    newest_s = max((each.times[-1] for each in readings.values()), default=end_s)
    return Hindsight(
        max(found, key=lambda each: abs(each.off), default=None), newest_s > step_s + 5 * _BLOCK_S
    )


def _good(times: Floats, values: Floats, tolerance: float) -> Readings:
    is_good = np.isfinite(values)
    readings = Readings(times[is_good], values[is_good], np.ones(is_good.sum()))
    if len(readings.times) < 3:
        return readings
    return readings.without_spikes(tolerance + 6 * float(np.median(abs(np.diff(readings.values)))))


def _until(readings: Readings, end_s: float) -> Readings:
    count = readings.times.searchsorted(end_s, "right")
    return Readings(readings.times[:count], readings.values[:count], readings.counts[:count])


def _digit(readings: Readings, tolerance: float) -> float:
    """The step to which the readings are rounded, or next to nothing."""
    gaps = np.diff(np.unique(readings.values))
    return float(gaps.min()) if len(gaps) and gaps.min() < 10.5 * tolerance else 0.0


def _blocks(readings: Readings, block_s: float = _BLOCK_S) -> Readings:
    return readings.coarsened(max(round(readings.span / block_s), 1))


def _step_s(readings: Readings, end_s: float, least: float) -> float:
    """The last time before the readings move too quickly for a tail."""
    blocks = _blocks(readings)
    if len(blocks.times) < 2:
        return math.inf
    values = np.append(blocks.values[0], blocks.values)
    changes = abs(values[2:] - values[:-2])
    unrest = np.quantile(abs(np.diff(values, 2)), 0.4) if len(values) > 5 else 0.0
    if not (is_step := changes > least + min(3 * unrest, least)).any():
        return math.inf
    return max(end_s, float(blocks.times[max(int(is_step.argmax()) - 1, 0)]) + _BLOCK_S / 2)


def _disproof(
    name: str,
    readings: Readings,
    logged: float,
    window_s: tuple[float, float],
    tolerance: float,
    slowest_s: float,
) -> Disproof | None:
    (start_s, end_s), digit = window_s, _digit(readings, tolerance)
    readings = _until(readings, readings.times[-1] - _BLOCK_S / 3)  # the next step may be beginning
    blocks = _blocks(readings)
    if len(blocks.times) < _FEWEST_BLOCKS or readings.times[-1] < 2 * end_s - start_s:
        return None
    last = readings.since(readings.times[-1] - max(end_s - start_s, readings.span / 6))
    off = last.mean() - logged
    if not abs(off) > (limit := max(tolerance, 1.2 * digit)):
        return None
    t, moved = blocks.times - blocks.times[0], (blocks.values - logged) * np.sign(off)
    scatter, tau_s = min(_about_a_lag(t, moved, lag * slowest_s) for lag in 0.5 * 1.25 ** np.arange(11))
    uncertainty = scatter * math.sqrt(
        min(1, 2 * _BLOCK_S / max(last.span, 1))
    )  # neighbouring blocks wander together
    quarters = Readings(t, moved, blocks.counts).in_equal_groups(4)
    _, earlier, latest = np.diff(quarters.values) / np.diff(quarters.times)
    is_drift = latest > _STRAIGHT * earlier - scatter / t[-1] and 0 < latest * slowest_s < 1.5 * tolerance
    drifted = is_drift * (earlier + latest) / 2 * (last.times.mean() - (start_s + end_s) / 2)
    # Of all the times at which it may have set in, the one that parts the blocks best.
    onset_s = blocks.times[np.argmin(np.cumsum(moved - abs(off) / 4))] - end_s
    if abs(off) - max(drifted, 0) < limit + 3 * uncertainty or onset_s > max(
        _LATEST_ONSET_S, 1.6 * slowest_s
    ):
        return None
    is_moving = bool(latest * tau_s > tolerance / 2)
    return Disproof(name, off, float(last.times[0]), float(last.times[-1]), is_moving, max(tau_s, slowest_s))


def _about_a_lag(t: Floats, values: Floats, tau_s: float) -> tuple[float, float]:
    """The scatter about one lag, and its time constant."""
    design = np.column_stack([np.ones_like(t), np.exp(-t / tau_s)])
    misfit = design @ np.linalg.lstsq(design, values)[0] - values
    return math.sqrt(misfit @ misfit / (len(t) - 3)), float(tau_s)
