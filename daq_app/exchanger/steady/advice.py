"""Says why a log gives no steady state, and finds by trying what would give one."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

from daq_app.physics.steady import SteadyDetector
from daq_app.physics.steady_channel import shortest_wait_s
from daq_app.physics.steady_trace import Floats
from daq_app.problems import LabWarning

MOST_ROWS = 20_000  # at the log's end, on which the trials are made
_WIDER = (1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100, 200, 500, 1000, 10_000)  # times the tolerance
_QUICKER_S = (120, 60, 30, 15)


def never_steady(
    tolerances: Mapping[str, float],
    units: Mapping[str, str],
    slowest_s: float,
    names: Sequence[str],
    rows: Floats,
) -> LabWarning:
    """`rows` hold the time, and then the channels `names`."""
    length_s, rows = float(rows[-1, 0] - rows[0, 0]), rows[-MOST_ROWS:]
    end = rows[min(rows[:, 0].searchsorted(rows[-1, 0] - 10 * slowest_s), max(len(rows) - 50, 0)) :]

    def count(detector: SteadyDetector, some: Floats) -> int:
        return sum(
            bool(detector.add(row[0], dict(zip(names, row[1:], strict=True)))) for row in some.tolist()
        )

    def passes(tolerance: float) -> bool:
        return count(SteadyDetector(dict.fromkeys(tolerances, tolerance), slowest_s), end) > 0

    words = [f"No steady state in the log's {length_s:.0f} s."]
    if length_s < (least_s := shortest_wait_s(slowest_s)):
        words.append(f"A state takes at least {least_s:.0f} s to confirm, so log for longer.")
    else:
        count(detector := SteadyDetector(tolerances, slowest_s), end)
        name = detector.status.waiting_for or next(iter(tolerances))
        unit, drift = units[name].replace("°C", "K"), detector.drift_per_s(name)
        words.append(
            f"At its end {name} had not settled: it drifted by {60 * drift:+.2g} {unit} a minute, which may "
            f"still add {abs(drift) * slowest_s:.2g} {unit} with a time constant of {slowest_s:.0f} s."
        )
        wider = [float(f"{times * tolerances[name]:.3g}") for times in _WIDER]
        passing = wider[bisect_left(wider, True, key=passes) :]
        words.append(
            f"A tolerance of {passing[0]:g} {unit} would pass." if passing else "No tolerance would pass."
        )
    counts = {s: count(SteadyDetector(tolerances, s), rows) for s in _QUICKER_S if s < slowest_s}
    if most := max(counts.values(), default=0):
        best_s = max(counts, key=lambda s: (counts[s] == most, s))
        words.append(f"If the rig is that quick, --slowest {best_s} gives {most} state{'s' * (most > 1)}.")
    return LabWarning("never_steady", " ".join(" ".join(words).split()))
