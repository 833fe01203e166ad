"""Seeded valve steps of the kinds that real rigs give. Nothing here knows the detector."""

import math
import zlib
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

TOLERANCE_K, WINDOW_S, AFTER_S = 0.1, 60, 1800

# The targets hold over these.
JUDGED = (
    "one lag",
    "two lags",
    "dead time",
    "overshoot",
    "short cycle",
    "wander 0.03 K",
    "digits 0.5 K",
    "mixture",
)
OTHERS = ("spikes", "digits 0.1 K", "slow logger", "long cycle", "mains drift", "wander 0.08 K", "slow tail")
SLOWER = ("slow tail", "creeping valve", "mains pipe", "creep on a cycle")  # than the default of 250 s


@dataclass
class Step:
    times: np.ndarray  # the valve is turned at time 0
    readings: np.ndarray
    final: float
    drift_K_s: float  # of the mains water, which moves the final value with it
    allowed_K: float
    ideal_s: float
    before: float


def lagged(values, tau_s):
    kept = math.exp(-1 / tau_s)
    return lfilter([1 - kept], [1, -kept], values)


def response(family, random, t, size):
    """The share of the step that has come at times `t`, before the sensor's own lag."""
    uniform = random.uniform
    t = np.maximum(t - {"dead time": uniform(20, 90), "mixture": uniform(0, 30)}.get(family, 0), 0)
    if family in ("two lags", "mixture"):
        slow = uniform(0.15, 0.5)
        return 1 - (1 - slow) * np.exp(-t / uniform(10, 40)) - slow * np.exp(-t / uniform(100, 250))
    if family == "slow tail":
        slow = min(uniform(0.15, 0.6) / abs(size), 0.8)
        return 1 - (1 - slow) * np.exp(-t / uniform(15, 60)) - slow * np.exp(-t / uniform(400, 900))
    if family in SLOWER:  # the slow part may also take back some of the step
        slow = uniform(0.12, 0.5) / abs(size) * random.choice([-1, 1])
        tail = np.exp(-t / (300 if family == "mains pipe" else 400))
        return 1 - (1 - slow) * np.exp(-t / uniform(15, 80)) - slow * tail
    if family == "overshoot":
        omega = math.tau / uniform(100, 600)
        decay = -math.log(uniform(0.1, 0.5)) / math.pi
        return 1 - np.exp(-decay * omega * t) * (np.cos(omega * t) + decay * np.sin(omega * t))
    return 1 - np.exp(-t / math.exp(uniform(math.log(20), math.log(200))))


def limit_cycle(random, t, amplitude, period_s):
    """An on-off heater: it rises and falls at different rates, and no two cycles are equally long."""
    lengths = period_s * random.uniform(0.8, 1.2, int(np.ptp(t) / period_s / 0.8) + 3)
    starts = t[0] - random.uniform(0, lengths[0]) + np.concatenate([[0], np.cumsum(lengths)])
    phase = np.interp(t, starts, np.arange(len(starts))) % 1
    return amplitude * np.interp(phase, [0, random.uniform(0.25, 0.75), 1], [-1, 1, -1])


def wander(random, count, sigma):
    kept = math.exp(-1 / random.uniform(5, 40))
    return lfilter([sigma * math.sqrt(1 - kept**2)], [1, -kept], random.normal(size=count + 200))[200:]


def valve_step(family, seed):
    """The log begins 200 to 600 s before the step."""
    random = np.random.default_rng([seed, zlib.crc32(family.encode())])
    uniform, mixed = random.uniform, family == "mixture"
    t = np.arange(-random.integers(200, 600), AFTER_S * (3 if family == "slow tail" else 1), dtype=float)
    size = math.exp(uniform(math.log(0.5), math.log(8))) * random.choice([-1, 1])
    to_come = size * (1 - lagged(response(family, random, t, size), uniform(3, 15)))
    ideal_s = t[np.flatnonzero(abs(to_come) > TOLERANCE_K)[-1]] + 1 + WINDOW_S
    final = uniform(15, 80)
    drift = {"mains drift": uniform(0.3, 1.5), "mixture": uniform(0, 0.3)}.get(family, 0) / 3600
    drift *= random.choice([-1, 1])
    readings = final - to_come + drift * t + random.normal(0, uniform(0.01, 0.04), len(t))
    if family.endswith("cycle") or mixed:
        period_s = uniform(150, 400) if family == "long cycle" else uniform(30, 120)
        readings += limit_cycle(random, t, uniform(0.03, 0.15) if mixed else uniform(0.1, 0.5), period_s)
    readings += wander(
        random, len(t), {"wander 0.03 K": 0.03, "wander 0.08 K": 0.08}.get(family, 0.02 * mixed)
    )
    if family == "spikes" or mixed:
        readings += (random.random(len(t)) < 0.005) * uniform(0.5, 5, len(t)) * random.choice([-1, 1], len(t))
    if digit := {"digits 0.5 K": 0.5, "digits 0.1 K": 0.1, "mixture": 0.1}.get(family, 0):
        readings = np.round(readings / digit) * digit
    every = {"slow logger": random.integers(5, 11), "mixture": random.integers(1, 4)}.get(family, 1)
    allowed_K = TOLERANCE_K + (digit / 2 if digit > TOLERANCE_K else 0)  # rounding alone may do that
    return Step(t[::every], readings[::every], final, drift, allowed_K, ideal_s, final - size)
