"""Compensates a log of an unheated wire's temperature, with h from a value, a column or a tracked session."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from daq_app.acquisition.records import Array, Event, Stream
from daq_app.hotwire import wire_logs
from daq_app.hotwire.compensation.experiment import (
    FLUID,
    WIRE,
    Compensated,
    CompensationExperiment,
    H,
    compensated,
)
from daq_app.hotwire.compensation.plan import CompensationPlan
from daq_app.hotwire.probes.cold_wire import time_constant
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.track.experiment import TrackExperiment
from daq_app.hotwire.wire_logs import LogRecord
from daq_app.physics import wire_lag
from daq_app.physics.sampling import stretches
from daq_app.presentation.notation import parse_number
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.reader import open_session
from daq_app.sessions.replay import Replay
from daq_app.tables import Column, Columns, ReadOptions
from daq_app.tables.options import Progress
from daq_app.time_steps import median_step

COLUMNS = (
    wire_logs.TIME_COLUMN,
    Column("temperature", "°C", ("T", "Tw", "wire temperature")),
    Column("h", H.unit, ("alpha", "α", "htc", "heat transfer coefficient"), required=False),
)
TRACK_REACH_S = 5.0  # from the nearest tracked point, within which its h is taken to hold


@dataclass(frozen=True)
class CompensationRequest:
    probe: Probe
    h: str | None = None  # a number, or the path of a tracked session
    time_offset_s: float = 0.0  # the tracked session's time at the log's 0 s
    bandwidth_Hz: float | None = None


@dataclass(frozen=True)
class _Cooling:
    h: Array
    source: str
    warnings: tuple[LabWarning, ...] = ()
    simulated: bool = False


def compensation_record(
    path: Path, request: CompensationRequest, options: ReadOptions, progress: Progress | None = None
) -> LogRecord[Compensated]:
    log = wire_logs.read_log(path, COLUMNS, options, progress)
    origin_s, wire_C = log.values["time"][0], log.values["temperature"]
    times, cooling = log.values["time"] - origin_s, _cooling(path, log, request)
    tau = time_constant(request.probe, cooling.h)
    bandwidth_Hz, limits = _bandwidth(times, wire_C, float(np.median(tau)), request.bandwidth_Hz)
    fluid_C = compensated(times, wire_C, tau, bandwidth_Hz)
    if not np.isfinite(fluid_C).any():
        raise InputError(f"{path} has no {wire_lag.FEWEST_SAMPLES} readings in a row without a gap.")
    warnings = [*log.warnings, *cooling.warnings, *limits]
    if lost := int(np.isnan(fluid_C).sum()):
        message = f"{lost} rows have no reading, or too few neighbours, and are left empty."
        warnings.append(LabWarning("missing_samples", message))
    plan = CompensationPlan(
        probe=request.probe,
        bandwidth_Hz=bandwidth_Hz,
        is_bandwidth_chosen=request.bandwidth_Hz is None,
        h_source=cooling.source,
        source=path.name,
        origin_s=origin_s,
        cautions=tuple(warnings),
    )
    return LogRecord(
        CompensationExperiment(plan.setup()),
        Stream("log", (WIRE, FLUID, H)),
        np.column_stack([times, wire_C, fluid_C, cooling.h]),
        [Event(float(times[-1]), "compensated", {})],
        wire_logs.is_marked_simulated(log) or cooling.simulated,
    )


def export_temperatures(path: Path, record: LogRecord[Compensated], decimal_comma: bool) -> None:
    times, wire_C, fluid_C, h = record.rows[:].T
    columns = {
        "time (s)": (times + record.experiment.setup["origin_s"]).round(12),
        "wire temperature (°C)": wire_C,
        "compensated temperature (°C)": fluid_C,
        f"h ({H.unit})": h,
    }
    wire_logs.export_columns(path, columns, record.simulated, decimal_comma)


def _cooling(path: Path, log: Columns, request: CompensationRequest) -> _Cooling:
    times, column = log.values["time"], log.values.get("h")
    given = None if request.h is None else _given(request.h, times, request)
    if column is None or np.isnan(column).all():
        if given is None:
            raise InputError(f"{path} has no column for h. Give a value or a tracked session with --h.")
        return given
    if len(wrong := np.flatnonzero(column <= 0)):
        raise InputError(
            f"{path}, line {log.lines[wrong[0]]}: h is {column[wrong[0]]:g}, and must be above 0."
        )
    message = "The log's own column of h is used, not the h that was given. To leave it out, add --skip h."
    warnings = (LabWarning("h_from_column", message),) if given else ()
    return _Cooling(wire_logs.filled(times, column), "from the log's column", warnings)


def _given(text: str, times: Array, request: CompensationRequest) -> _Cooling:
    if Path(text).is_file():
        return _tracked(Path(text), times + request.time_offset_s, request.probe)
    h = parse_number(text, "h, unless it is a tracked session's file,")
    if h <= 0:
        raise InputError(f"h must be above 0 {H.unit}; got {h:g}.")
    return _Cooling(np.full(len(times), h), "as given")


def _tracked(path: Path, times: Array, probe: Probe) -> _Cooling:
    session = open_session(path)
    if session.header.kind != TrackExperiment.kind:
        raise InputError(
            f"{path} is a “{session.header.kind}” session. For h, give one of `heatbench cta track`."
        )
    track = Replay(session, TrackExperiment(session.header.setup)).final.analysis
    points = [(p.time_s, p.h_cold) for p in track.points if math.isfinite(p.h_cold)]
    if not points:
        raise InputError(f"{path} holds no h. Track for longer.")
    tracked_s, h = np.array(points).T
    warnings = [each.about(path.name) for each in session.amended]
    reach_s = max(TRACK_REACH_S, 2 * median_step(tracked_s)) if len(h) > 1 else TRACK_REACH_S
    near = tracked_s.searchsorted(times - reach_s) < tracked_s.searchsorted(times + reach_s)
    if not near.all():
        message = (
            f"{int((~near).sum())} of {len(times)} rows lie off the tracked times, {tracked_s[0]:.1f} to "
            f"{tracked_s[-1]:.1f} s, and take the nearest h. --time-offset shifts the log."
        )
        warnings.append(LabWarning("outside_track", message))
    if not math.isclose(track.probe.diameter_m, probe.diameter_m, rel_tol=0.02):
        message = f"h was tracked with {track.probe.name}, and does not hold for a wire of another diameter."
        warnings.append(LabWarning("other_probe", message))
    source = f"the cold wire's, from {path.name}"
    return _Cooling(np.interp(times, tracked_s, h), source, tuple(warnings), session.header.simulated)


def _bandwidth(
    times: Array, wire_C: Array, tau: float, wanted_Hz: float | None
) -> tuple[float, list[LabWarning]]:
    known = np.isfinite(wire_C)
    rate_Hz, corner_Hz = 1 / median_step(times[known]), wire_lag.corner_frequency(tau)
    highest_Hz, warnings = wire_lag.HIGHEST_SHARE * rate_Hz, []
    if wanted_Hz is None:
        longest = max(stretches(times[known]), key=lambda part: part.stop - part.start)
        wanted_Hz = wire_lag.best_bandwidth(wire_C[known][longest], rate_Hz, tau)
    elif wanted_Hz < (lowest_Hz := 1 / (times[-1] - times[0])):
        raise InputError(
            f"A bandwidth of {wanted_Hz:g} Hz leaves nothing of this log. Give {lowest_Hz:.2g} Hz or more."
        )
    elif wanted_Hz > highest_Hz:
        message = f"At {rate_Hz:.4g} samples a second, the bandwidth can be {highest_Hz:.4g} Hz at the most."
        warnings.append(LabWarning("bandwidth_lowered", message))
    if highest_Hz < corner_Hz:
        message = (
            f"The log has {rate_Hz:.4g} samples a second, too few to show the lag of a wire whose corner "
            f"frequency is {corner_Hz:.4g} Hz. Check the unit of the times."
        )
        warnings.append(LabWarning("slow_log", message))
    return min(wanted_Hz, highest_Hz), warnings
