"""A session's channels against time."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Array
from daq_app.presentation.sparse import broken_before
from daq_app.presentation.views import Figure, Series
from daq_app.reports.document import Block, Text
from daq_app.time_steps import GAP_STEPS, after_gaps, median_step

MOST_CURVES, MOST_FIGURES = 6, 24
BINS = 400
FEW_SAMPLES = 40  # so few are drawn as points, as nothing is known of the times between them
LOOKS = {"hot_in": 1, "hot_out": 4, "cold_in": 0, "cold_out": 5, "hot_flow": 1, "cold_flow": 0}  # hot is red
GAP_SHARE = 0.01  # of the span; a shorter gap is too narrow to draw
QUANTITIES = {
    "°C": "Temperature",
    "K": "Temperature difference",
    "l/h": "Flow",
    "kg/s": "Mass flow",
    "A": "Current",
    "V": "Voltage",
    "W": "Power",
    "Ω": "Resistance",
    "m/s": "Velocity",
}


def trace_figures(
    history: History,
    duration_s: float,
    hidden: Collection[str] = (),
    start_s: float = 0.0,
    bins: int = BINS,
    shown_units: Mapping[str, tuple[str, float]] | None = None,
) -> list[Block]:
    units = {name: channel.unit for name, channel in history.channels.items() if name not in hidden}
    groups = list(_groups(units))
    blocks: list[Block] = [
        _figure(history, names, start_s, duration_s, bins, shown_units or {})
        for names in groups[:MOST_FIGURES]
    ]
    if left_out := sum(map(len, groups[MOST_FIGURES:])):
        blocks.append(Text(f"{left_out} more channels are not drawn. `heatbench export` gives them all."))
    return blocks


def in_words(channel: str) -> str:
    """Our own names are spelt out. A logger's are left as its user wrote them."""
    is_ours = re.fullmatch(
        r"(hot|cold)_(in|out|mid|flow)|wall_\d+|air_temperature(_fast)?|heater_power", channel
    )
    words = re.sub(r"_(in|out)$", r" \1let", channel).replace("_mid", " midway")
    return words.replace("_", " ") if is_ours else channel


def _groups(units: dict[str, str]) -> Iterator[list[str]]:
    """Channels that can share an axis. Among many, the numbered ones go apart from the named ones."""
    for unit in dict.fromkeys(units.values()):
        names = [name for name in units if units[name] == unit]
        if not unit:  # nothing says that these are alike
            yield from ([name] for name in names)
            continue
        numbered = [name for name in names if name[-1:].isdigit() and len(names) > MOST_CURVES]
        for family in ([name for name in names if name not in numbered], numbered):
            yield from (family[first : first + MOST_CURVES] for first in range(0, len(family), MOST_CURVES))


def _figure(
    history: History,
    names: Sequence[str],
    start_s: float,
    duration_s: float,
    bins: int,
    shown_units: Mapping[str, tuple[str, float]],
) -> Figure:
    unit = history.channels[names[0]].unit
    symbol, size = shown_units.get(unit, (unit, 1.0))
    time_unit, seconds = ("s", 1) if duration_s < 600 else ("min", 60) if duration_s < 18_000 else ("h", 3600)
    series = []
    for index, name in enumerate(names):
        times, values = _broken_at_gaps(*history.envelope(name, start_s, duration_s, bins))
        x, y = (times / seconds).tolist(), (values / size).tolist()
        label = in_words(name) if len(names) > 1 else ""
        if len(x) <= FEW_SAMPLES:
            series.append(Series(label, x, y, LOOKS.get(name, index)))
        else:
            series.append(Series(label, x, y, LOOKS.get(name, index), "line", dash=index))
    quantity = QUANTITIES.get(unit, "Reading" if len(names) > 1 else in_words(names[0]))
    title = f"As recorded: {', '.join(map(in_words, names))}"
    return Figure(title, f"Time ({time_unit})", f"{quantity} ({symbol or '–'})", series)


def _broken_at_gaps(times: Array, values: Array) -> tuple[Array, Array]:
    """No line is drawn across a time in which a logger took no samples."""
    if not len(times):
        return times, values
    after = after_gaps(times, max(median_step(times, 0.0), GAP_SHARE * np.ptp(times) / GAP_STEPS))
    return broken_before(after[np.isfinite(values[after])], times, values)  # unless it is broken already
