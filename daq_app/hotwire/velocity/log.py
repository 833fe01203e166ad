"""Velocity from a log of voltages, or from one that is in m/s already."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

from daq_app.acquisition.records import Array, Event, Stream
from daq_app.hotwire import wire_logs
from daq_app.hotwire.calibration.file import Calibration, Curve, pressure_in_kPa
from daq_app.hotwire.calibration.sources import open_calibration
from daq_app.hotwire.calibration.transfer import for_the_record
from daq_app.hotwire.log_spool import Spool, SpooledLog, spool_log
from daq_app.hotwire.readings import AIR
from daq_app.hotwire.velocity.analyser import (
    LONGEST_SEGMENT,
    VELOCITY,
    VOLTAGE,
    FlowState,
    check_within_calibration,
    with_samples,
)
from daq_app.hotwire.velocity.experiment import VelocityExperiment
from daq_app.hotwire.velocity.plan import Drift, RecordPlan, VelocityPlan
from daq_app.hotwire.wire_logs import AIR_COLUMN, TIME_COLUMN, VOLTAGE_COLUMN, LogRecord, pieces
from daq_app.physics.sampling import rails
from daq_app.problems import InputError, LabWarning
from daq_app.tables import Column, ColumnChoiceError, ReadOptions
from daq_app.tables.meanings.columns import SIMULATED
from daq_app.tables.meanings.logs import NoTimeError
from daq_app.tables.options import Progress
from daq_app.tables.units import quantity_of
from daq_app.time_steps import after_gaps, median_of_steps
from drivers.roles import Channel

COLUMNS = (TIME_COLUMN, VOLTAGE_COLUMN, AIR_COLUMN)
VELOCITY_COLUMNS = (TIME_COLUMN, Column("velocity", "m/s", ("U", "speed", "air velocity")), AIR_COLUMN)
SEGMENTS = 16  # lengths of a spectrum's segment in a block
SEGMENT_RANGE = (8, LONGEST_SEGMENT)
LONG_LOG = 10**6  # readings, from which blocks are twice as long, as each costs some time of its own
MARKER_RATIO = 1000  # a voltage so far above the calibration's is a logger's mark for a fault
HIGHEST_VOLTAGE_RATIO = 10  # over the calibration's; beyond it the unit is wrong
UNTIMED = LabWarning(
    "no_time",
    "No column tells the time, so there is no spectrum, no scale and no statistical part of U95, and times "
    "count the samples. Give the seconds between them with --interval, or --column time=HEADER.",
)


def velocity_plan(
    path: Path,
    curve: Curve,
    air_C: float | None,
    pressure: float | None = None,
    viscosity_m2_s: float | None = None,
    size_m: float | None = None,
    gain: float | None = None,
    offset_V: float | None = None,
    after: Path | None = None,
) -> VelocityPlan:
    """With the calibration at `path`. A log has that one's gain and offset unless it is given its own."""
    calibration, warnings = open_calibration(path)
    if own := {
        key: value for key, value in {"gain": gain, "offset_V": offset_V}.items() if value is not None
    }:
        if gain == 0 or calibration.king is None:
            raise InputError("A log's gain must not be 0, and needs a calibration that knows its own.")
        calibration = calibration.model_copy(update=own)
    if pressure and calibration.pressure_kPa is None:
        message = "The calibration does not name its air's pressure, so 101.325 kPa is taken for it."
        warnings.append(LabWarning("pressure_assumed", message))
    keys = vars(plan_without_calibration(air_C, pressure, viscosity_m2_s, size_m))
    curve = curve if calibration.king else "polynomial"
    if after:
        later, more = open_calibration(after)
        later, carried = for_the_record(later, calibration, calibration.resistance_ohm)
        warnings += [each.about("After the run") for each in (*more, *carried)]
        keys = keys | {"drift": Drift.over(later, 0.0, 0.0)}  # its times come with the log
    return VelocityPlan.model_validate(
        keys | {"calibration": calibration, "curve": curve, "cautions": warnings}
    )


def plan_without_calibration(
    air_C: float | None, pressure: float | None, viscosity_m2_s: float | None, size_m: float | None
) -> RecordPlan:
    return RecordPlan(
        air_C=air_C, pressure_kPa=pressure_in_kPa(pressure), viscosity_m2_s=viscosity_m2_s, size_m=size_m
    )


@dataclass(frozen=True)
class ConvertedRows:
    """The rows of a log's session, worked out as they are sliced."""

    log: SpooledLog
    plan: RecordPlan

    @property
    def has_air(self) -> bool:
        return len(self.log.slow) > 0

    @property
    def channels(self) -> tuple[Channel, ...]:
        return (*[VOLTAGE] * bool(self.plan.calibration), VELOCITY, *[Channel(AIR, "°C")] * self.has_air)

    def samples(self, part: slice) -> tuple[Array, Array, Array]:
        """Times from 0, the bridge's voltage or else the velocity, and the air's temperature."""
        times, signal = self.log.signal[part].T.copy()
        if calibration := self.plan.calibration:
            signal = calibration.unconditioned(signal)
            signal[abs(signal) >= MARKER_RATIO * _largest(calibration)] = math.nan
        air_C = self.log.slow.interpolated(times) if self.has_air else self.plan.given_air
        return times - self.plan.origin_s, signal, air_C

    def __len__(self) -> int:
        return len(self.log.signal)

    def __getitem__(self, part: slice) -> Array:
        times, signal, air_C = self.samples(part)
        velocities = [self.plan.velocities(signal, air_C, times)] if self.plan.calibration else []
        return np.column_stack([times, signal, *velocities, *[air_C] * self.has_air])


@dataclass(frozen=True)
class VelocityRecord(LogRecord[FlowState]):
    rows: ConvertedRows
    state: FlowState

    def analyse(self) -> FlowState:
        return self.state


def velocity_record(
    path: Path,
    plan: RecordPlan,
    options: ReadOptions,
    progress: Progress | None = None,
    of_series: bool = False,
) -> VelocityRecord:
    """One record `of_series` is only a moment of the drift, and may lie wholly outside the calibration."""
    facts, calibration = {}, plan.calibration
    try:
        log = _read(path, plan, options, progress)
    except NoTimeError:
        log, facts = _read(path, plan, replace(options, interval_s=1.0), progress), {"untimed": True}
        log.warnings.append(UNTIMED)
    if calibration and calibration.king and log.is_exported:
        calibration = calibration.model_copy(update={"gain": 1.0, "offset_V": 0.0})
        plan = plan.model_copy(update={"calibration": calibration})
    warnings = [*plan.cautions, *log.warnings]
    if calibration and calibration.temperatures_C is None and (len(log.slow) or plan.air_C is not None):
        message = "The air's temperature is not corrected for: the calibration lacks its own, or the wire's."
        warnings.append(LabWarning("not_corrected", message))
    if not calibration and not log.has_unit:
        message = "The log states no unit, and was taken to be in m/s. Voltages need a calibration."
        warnings.append(LabWarning("unit_assumed", message))
    drift = _drift(plan, log, of_series, not facts, warnings)
    changes = {
        "cautions": tuple(warnings),
        "source": path.name,
        "origin_s": log.signal.time_at(0),
        "started": _started(log),
        "drift": drift,
    }
    rows = ConvertedRows(log, plan.model_copy(update=changes))
    if calibration:
        _check_voltages(path, log.signal, calibration)
    # A session's events give this same state, by way of its history, which a long log is spared.
    state, events = FlowState(), []
    low, high = rails(lambda: _values(log.signal))
    if calibration:
        low, high = calibration.unconditioned(np.array([low, high]))
    for part, more in _blocks(rows):
        times, signal, air_C = rows.samples(part)
        clipped = sum(int(np.count_nonzero(signal == rail)) for rail in (low, high) if not math.isnan(rail))
        block = {"start_s": float(times[0]), "end_s": float(times[-1]), "clipped": clipped, **more, **facts}
        events.append(Event(block["end_s"], "block_taken", block))
        state = with_samples(rows.plan, state, block, times, signal, air_C)
    if not state.statistics.moments.count:
        raise InputError(f"{path}: the air is hotter than the wire. Check the temperature's unit.")
    if not of_series:
        check_within_calibration(str(path), plan, state.statistics)
    simulated = SIMULATED in log.warnings or bool(calibration and calibration.simulated)
    experiment = VelocityExperiment(rows.plan.setup())
    return VelocityRecord(experiment, Stream("log", rows.channels), rows, events, simulated, state)


def _started(log: SpooledLog) -> str | None:
    return (log.started + timedelta(seconds=log.signal.time_at(0))).isoformat() if log.started else None


def _drift(
    plan: RecordPlan, log: SpooledLog, of_series: bool, is_timed: bool, warnings: list[LabWarning]
) -> Drift | None:
    if not (plan.drift and plan.calibration):
        return None
    first_s, last_s = log.signal.time_at(0), log.signal.time_at(len(log.signal) - 1)
    started = _started(log)
    drift = plan.drift.dated(plan.calibration, started, 0.0, last_s - first_s if is_timed else 1e-3)
    if drift.by_dates:
        return drift
    warnings.append(drift.undated(plan.calibration, started, of_series))
    return plan.drift if of_series else Drift.over(drift.after, 0.0, last_s - first_s)


def export_velocities(path: Path, record: LogRecord[FlowState], decimal_comma: bool) -> None:
    assert isinstance(record, VelocityRecord)
    rows, plan = record.rows, record.rows.plan

    def block(part: slice) -> Array:
        times, signal, air_C = rows.samples(part)
        converted = plan.converted(signal, air_C, times) if plan.calibration else ()
        return np.column_stack([(times + plan.origin_s).round(12), signal, *converted])

    headers = ["time (s)", "velocity (m/s)"]
    if plan.calibration:
        headers = ["time (s)", "voltage (V)", "velocity (m/s)", "outside calibration"]
    wire_logs.export_blocks(path, headers, map(block, pieces(len(rows))), record.simulated, decimal_comma)


def _read(path: Path, plan: RecordPlan, options: ReadOptions, progress: Progress | None) -> SpooledLog:
    try:
        return spool_log(path, COLUMNS if plan.calibration else VELOCITY_COLUMNS, options, progress)
    except ColumnChoiceError as error:
        has_velocities = any(quantity_of(field.unit) == quantity_of("m/s") for field in error.fields)
        if "voltage" in error.columns and has_velocities:
            raise ColumnChoiceError(f"{error} A log in m/s needs no calibration: leave it out.") from error
        if "velocity" in error.columns:
            raise ColumnChoiceError(
                f"{error} If the log holds voltages, give --calibration instead."
            ) from error
        raise


def _largest(calibration: Calibration) -> float:
    return max(map(abs, calibration.voltage_range_V))


def _check_voltages(path: Path, signal: Spool, calibration: Calibration) -> None:
    readings = (values[np.isfinite(values)] for values in _values(signal))
    some = np.concatenate(list(islice(filter(len, readings), 4)))
    (low, high), median = calibration.voltage_range_V, np.median(calibration.unconditioned(some))
    most = _largest(calibration) * HIGHEST_VOLTAGE_RATIO
    if not (low / HIGHEST_VOLTAGE_RATIO if calibration.king else -most) < median < most:
        raise InputError(
            f"{path}: the voltage is about {median:.4g} V, "
            f"and the calibration has {low:.4g} to {high:.4g} V. "
            "Check the column, a conditioner's --gain and --offset, and the unit: --unit voltage=mV."
        )


def _values(signal: Spool) -> Iterator[Array]:
    return (signal[part][:, 1] for part in pieces(len(signal)))


def _blocks(rows: ConvertedRows) -> Iterator[tuple[slice, dict[str, int]]]:
    """Cut at the gaps, and so short that a replay shows the statistics grow. With their events' data."""
    holes: dict[int, int] = {}  # the row after each gap, and how many rows the gap lacks
    last_s, last_row, readings, step_s = math.nan, 0, 0, math.nan
    for part in pieces(len(rows)):
        times, signal = rows.log.signal[part].T
        if not len(known := np.flatnonzero(np.isfinite(signal))):
            continue
        read_s = np.append(last_s, times if len(known) == len(times) else times[known])
        steps = np.diff(read_s)
        if len(steps) > 2:
            step_s = median_of_steps(steps[1 :: len(steps) // 1000 | 1])
        for index in after_gaps(read_s, step_s) - 1:
            row, before = part.start + known[index], part.start + known[index - 1] if index else last_row
            holes[int(row)] = max(round(steps[index] / step_s) - int(row - before), 0)
        last_s, last_row, readings = times[known[-1]], part.start + known[-1], readings + len(known)
    cuts = [0, *holes, len(rows)]
    typical_length = np.average(np.diff(cuts), weights=np.diff(cuts)) * readings / len(rows)
    segment = int(np.clip(2 ** math.floor(math.log2(typical_length / 8)), *SEGMENT_RANGE))
    longest = SEGMENTS * segment * len(rows) // readings * (2 if readings > LONG_LOG else 1)
    for first, stop in pairwise(cuts):
        ends = np.linspace(first, stop, max((stop - first) // longest, 1) + 1).round().astype(int).tolist()
        for start, end in pairwise(ends):
            yield slice(start, end), {"segment": segment} | ({"lost": holes[start]} if start in holes else {})
