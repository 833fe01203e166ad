"""The steady periods of any logger's file, as the detector would have declared them live."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from daq_app.exchanger.steady.advice import never_steady
from daq_app.exchanger.steady.indicator import STEADINESS
from daq_app.exchanger.steady.limits import DISPROVED, check_slowest, disproved, slower_rig
from daq_app.physics.steady import DEFAULT_SLOWEST_S, DEFAULT_TOLERANCE_K, SteadyDetector, Window
from daq_app.physics.steady_hindsight import HORIZON, Disproof, hindsight
from daq_app.physics.steady_trace import Floats
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show
from daq_app.presentation.views import Figure, ResultTable, Series
from daq_app.problems import InputError, LabWarning
from daq_app.tables import Columns, ReadOptions, read_channels

_FLOW_UNITS = ("l/h", "kg/s")
_PLOTTED_BINS = 1000
HOTTEST_READING_C = 2400.0  # beyond any thermocouple
_TEMPERATURE = re.compile(r"(?i:temp|thermo|^t(?![a-z]{4}))|(?i:(?:hot|cold).?(?:in|out))")
_OTHER = re.compile(r"(?i)flow|spare|unused|press|valve|power|speed|^r[gz]$")


@dataclass(frozen=True)
class Period:
    window: Window  # ends when the state was declared
    end_s: float  # the last time at which it was still steady
    disproof: Disproof | None = None
    later_means: Mapping[str, float] | None = None  # over the disproof's window


@dataclass(frozen=True)
class SteadyLog:
    log: Columns
    tolerances: Mapping[str, float]  # of the judged channels
    periods: Sequence[Period]
    warnings: Sequence[LabWarning]
    slowest_s: float = DEFAULT_SLOWEST_S  # as stated, or as the log has shown it

    def as_json(self) -> Json:
        def of_channels(period: Period, quantity: str) -> Json:
            return {name: getattr(average, quantity) for name, average in period.window.channels.items()}

        periods = [
            {
                "declared_s": period.window.end_s,
                "end_s": period.end_s,
                "averaged_from_s": period.window.start_s,
                "means": of_channels(period, "mean"),
                "scatter": of_channels(period, "scatter"),
                "U95": {name: 2 * u for name, u in of_channels(period, "uncertainty").items()},
            }
            | _later_json(period)
            for period in self.periods
        ]
        units = {name: unit for name, unit in self.log.units.items() if name != "time"}
        limits = {"tolerances": self.tolerances, "slowest_s": self.slowest_s}
        return {"periods": periods, **limits, "units": units, "warnings": self.warnings}

    def table(self) -> ResultTable:
        names = [name for name in self.log.values if name != "time"]
        rows = []
        for number, period in enumerate(self.periods, 1):
            times = (show(time, ".0f") for time in (period.window.start_s, period.window.end_s, period.end_s))
            label = f"{number}, disproved" if period.disproof else str(number)
            rows.append([label, *times, *(_mean_and_scatter(period.window, name) for name in names)])
            if (found := period.disproof) and period.later_means:
                means = [show(period.later_means[name], ".5g") for name in names]
                rows.append([f"{number}, later", f"{found.start_s:.0f}", f"{found.end_s:.0f}", "", *means])
        channels = [", ".join(filter(None, (name, self.log.units[name]))) for name in names]
        headers = ["Period", "Averaged from, s", "Declared, s", "Steady until, s", *channels]
        return ResultTable("Steady periods: mean (scatter)", headers, rows)

    def figure(self) -> Figure:
        """The judged channels, thinned to their extremes, with each logged mean over its period."""
        series, times = [], self.log.values["time"]
        for look, name in enumerate(self.tolerances):
            values = self.log.values[name]
            parts = np.array_split(np.flatnonzero(np.isfinite(times + values)), _PLOTTED_BINS)
            kept = sorted({p[pick(values[p])] for p in parts if len(p) for pick in (np.argmin, np.argmax)})
            series.append(Series(name, times[kept].tolist(), values[kept].tolist(), look, "line"))
            x = [time for period in self.periods for time in (period.window.end_s, period.end_s, math.nan)]
            y = [period.window.channels[name].mean for period in self.periods for _ in range(3)]
            series += [Series("", x, y, look, "line", dash=1), Series("", x[::3], y[::3], look)]
        units = ", ".join(sorted({self.log.units[name] for name in self.tolerances} - {""}))
        return Figure("Steady periods", "Time (s)", f"Reading ({units or 'as in the file'})", series)


def _later_json(period: Period) -> Json:
    if not (found := period.disproof):
        return {}
    return {"later": {"start_s": found.start_s, "end_s": found.end_s, "means": period.later_means}}


def _mean_and_scatter(window: Window, name: str) -> str:
    average = window.channels[name]
    return f"{show(average.mean, '.5g')} ({show(average.scatter, '.2g')})"


def find_periods(
    path: Path,
    channels: Sequence[str] = (),
    tolerance: float = DEFAULT_TOLERANCE_K,
    options: ReadOptions | None = None,
    slowest_s: float = DEFAULT_SLOWEST_S,
) -> SteadyLog:
    """Without `channels`, those that are temperatures or have no unit are judged, and the rest averaged."""
    if not 0 < tolerance < math.inf:
        raise InputError(f"The tolerance must be above 0, such as 0.1; got {tolerance:g}.")
    check_slowest(slowest_s)
    log = read_channels(path, channels, options)
    if not channels and (shown := {channel.name for channel in STEADINESS}) <= log.values.keys():
        # A run's export also holds the steadiness that was shown then, which is no reading.
        kept = [name for name in log.values if name not in shown]
        log = replace(log, values={n: log.values[n] for n in kept}, units={n: log.units[n] for n in kept})
    read = [name for name, values in log.values.items() if name != "time" and np.isfinite(values).any()]
    if not read:
        raise InputError(f"{path} has no readings beside its times.")
    temperatures, guessed = ([], []) if channels else _temperatures(log, read, tolerance)
    tolerances = dict.fromkeys(read if channels or not temperatures else temperatures, tolerance)
    names = [name for name in log.values if name != "time"]
    rows = np.column_stack([log.values[name] for name in ("time", *names)])
    rows = rows[np.isfinite(rows[:, 0])]
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    detector = SteadyDetector(tolerances, slowest_s)
    flows = [name for name in names if name not in tolerances and log.units[name] in _FLOW_UNITS]
    periods = [
        in_hindsight(period, names, rows, tolerances, flows, slowest_s)
        for period in _detect(detector, names, rows)
    ]
    found = SteadyLog(log, tolerances, periods, (), detector.slowest_s)
    warnings = [*log.warnings, *guessed, *_silences(found), *_disproved(found, slowest_s)]
    if detector.slow_channel:
        warnings.append(slower_rig(detector.slow_channel, detector.slowest_s, slowest_s))
    if not found.periods:
        warnings.append(never_steady(tolerances, log.units, detector.slowest_s, names, rows))
    return replace(found, warnings=warnings)


def _detect(detector: SteadyDetector, names: Sequence[str], rows: Floats) -> list[Period]:
    windows, ends_s = [], []
    for time_s, values in zip(rows[:, 0].tolist(), map(np.ndarray.tolist, rows[:, 1:]), strict=True):
        if window := detector.add(time_s, dict(zip(names, values, strict=False))):
            windows.append(window)
            ends_s.append(time_s)
        elif detector.status.steady:
            ends_s[-1] = time_s
    return list(map(Period, windows, ends_s))


def in_hindsight(
    period: Period,
    names: Sequence[str],
    rows: Floats,
    tolerances: Mapping[str, float],
    flows: Sequence[str],
    slowest_s: float,
) -> Period:
    """`rows` hold the time, and then the channels `names`."""
    window_s = period.window.start_s, period.window.end_s
    first, stop = rows[:, 0].searchsorted([window_s[0], window_s[1] + HORIZON * slowest_s])
    times, columns = rows[first:stop, 0], dict(zip(names, rows[first:stop, 1:].T, strict=True))
    judged, flowing = ({name: (times, columns[name]) for name in each} for each in (tolerances, flows))
    if not (found := hindsight(judged, flowing, window_s, max(tolerances.values()), slowest_s).disproof):
        return period
    later = {
        name: values[(times >= found.start_s) & (times <= found.end_s)] for name, values in columns.items()
    }
    means = {
        name: float(np.nanmean(each)) if np.isfinite(each).any() else math.nan for name, each in later.items()
    }
    return replace(period, disproof=found, later_means=means)


def _disproved(found: SteadyLog, stated_s: float) -> Iterator[LabWarning]:
    for number, period in enumerate(found.periods, 1):
        if period.disproof and period.later_means:
            name = period.disproof.channel
            words = disproved(
                period.disproof, name, period.later_means[name], found.log.units[name], stated_s
            )
            yield LabWarning(DISPROVED, f"Period {number}: {words}")


def _temperatures(log: Columns, names: Sequence[str], tolerance: float) -> tuple[list[str], list[LabWarning]]:
    """Not an unconnected input; and beside named temperatures, only what behaves like one."""
    possible = [name for name in names if log.units[name] in ("°C", "K", "")]
    good = {name: log.values[name][np.isfinite(log.values[name])] for name in possible}
    judged = [name for name in possible if abs(np.median(good[name])) < HOTTEST_READING_C] or possible
    if named := [name for name in judged if log.units[name] or _TEMPERATURE.search(name)]:
        calm = [name for name in judged if np.median(abs(np.diff(good[name], prepend=0))) < 5 * tolerance]
        judged = [name for name in judged if name in named or (name in calm and not _OTHER.search(name))]
    if judged == possible:
        return judged, []
    message = (
        f"Judged: {', '.join(judged)}. Only averaged, as they do not seem to be temperatures: "
        f"{', '.join(name for name in possible if name not in judged)}. Choose others with --channels."
    )
    return judged, [LabWarning("channels_assumed", message)]


def _silences(found: SteadyLog) -> Iterator[LabWarning]:
    for name in found.log.values:
        lacking = [
            n
            for n, p in enumerate(found.periods, 1)
            if name != "time" and not p.window.channels[name].samples
        ]
        if lacking:
            numbers = (
                "any period"
                if len(lacking) == len(found.periods)
                else f"period {', '.join(map(str, lacking))}"
            )
            yield LabWarning("silent_channel", f"{name} has no reading in {numbers}, and was not waited for.")


def parse_channels(text: str) -> list[str]:
    """Separated by commas, or by semicolons where names hold commas."""
    return [name.strip() for name in text.split(";" if ";" in text else ",") if name.strip()]
