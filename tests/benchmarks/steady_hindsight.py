"""How often later readings mark a wrong mean, and how often a right one.

python -m tests.benchmarks.steady_hindsight [--cases 40] [--first-seed 70000] [--hold 1800] [FAMILY ...]

The rule: each log has a valve step that is not announced, and a second one after `--hold` seconds. A mean
is right if it is within what the step allows of the final value, and is clearly wrong 0.05 K beyond that.
A mark on a right mean is false. A later mean is good if it is right by the same rule.
"""

import argparse
from collections import Counter

import numpy as np

from daq_app.exchanger.steady.log import Period, in_hindsight
from daq_app.physics.steady import DEFAULT_SLOWEST_S, SteadyDetector
from tests.benchmarks.steady_responses import JUDGED, OTHERS, SLOWER, TOLERANCE_K, valve_step

COLUMNS = ("right", "false marks", "clearly wrong", "marked", "later good")


def counts(family, seed, hold_s):
    step, second = valve_step(family, seed), valve_step(family, seed + 500_000)
    kept, added = step.times < hold_s, (second.times >= 0) & (second.times < 600)
    join = step.readings[kept][-30:].mean() - second.readings[second.times < 0][-30:].mean()
    times = np.append(step.times[kept], second.times[added] + min(hold_s, step.times[-1] + 1))
    rows = np.column_stack([times, np.append(step.readings[kept], second.readings[added] + join)])
    detector, before, found = SteadyDetector({"T": TOLERANCE_K}), step.before, Counter()
    for time, value in rows[: kept.sum()].tolist():
        if not (window := detector.add(time, {"T": value})) or window.start_s < 0 < time:
            continue
        period = in_hindsight(Period(window, time), ["T"], rows, {"T": TOLERANCE_K}, [], DEFAULT_SLOWEST_S)
        final = (step.final if time > 0 else before) + step.drift_K_s * time
        excess = abs(window.channels["T"].mean - final) - step.allowed_K
        if excess <= 0:
            found.update({"right": 1, "false marks": int(bool(period.disproof))})
        elif excess > 0.05:
            is_good = period.disproof and abs(period.later_means["T"] - final) <= step.allowed_K
            found.update(
                {"clearly wrong": 1, "marked": int(bool(period.disproof)), "later good": int(bool(is_good))}
            )
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(dict.fromkeys([*JUDGED, *OTHERS, *SLOWER])))
    parser.add_argument("--first-seed", type=int, default=70_000, help="lower seeds served for tuning")
    parser.add_argument("--cases", type=int, default=40, help="of each family")
    parser.add_argument("--hold", type=float, default=1800)
    given = parser.parse_args()
    print(f"{'':17}" + "".join(f"{name:>14}" for name in COLUMNS))
    for family in given.families:
        seeds = range(given.first_seed, given.first_seed + given.cases)
        found = sum((counts(family, seed, given.hold) for seed in seeds), Counter())
        print(f"{family:17}" + "".join(f"{found[name]:14}" for name in COLUMNS), flush=True)


if __name__ == "__main__":
    main()
