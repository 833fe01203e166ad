"""The mean of repeated runs, and whether they agree."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median, stdev

from scipy.special import fdtrc, stdtrit

NORMAL_95 = 1.959964
FALSE_ALARM = 0.001  # for one setting; a study has dozens


@dataclass(frozen=True)
class Estimate:
    """One run's value. Its parts are standard uncertainties."""

    value: float
    u95: float = math.nan
    common: float = 0.0  # the same error in every run
    random: float = math.nan  # by which another run may differ
    freedom: float = math.inf  # of the random part


@dataclass(frozen=True)
class Repeats:
    count: int
    mean: float
    deviation: float  # between runs; NaN for one
    u95: float
    common_u95: float
    chance: float = math.nan  # of so much scatter, from the runs' own random parts
    furthest: int | None = None  # from the median, among three or more

    @property
    def disagree(self) -> bool:
        return self.chance < FALSE_ALARM

    @property
    def random_u95(self) -> float:
        return math.sqrt(max(self.u95**2 - self.common_u95**2, 0.0))


def combine(runs: Sequence[Estimate]) -> Repeats:
    """U95² = (t s/√n)² + (1.96 c)², where the common part c does not shrink with n.

    Each part keeps its own coverage factor, as Welch and Satterthwaite's covers too little with few runs.
    """
    values, count = [run.value for run in runs], len(runs)
    common_u95 = NORMAL_95 * fmean(run.common for run in runs)
    if count == 1 or max(values) == min(values):  # nothing to learn of the scatter
        return Repeats(count, values[0], math.nan if count == 1 else 0.0, runs[0].u95, common_u95)
    deviation, middle = stdev(values), median(values)
    scatter_u95 = float(stdtrit(count - 1, 0.975)) * deviation / math.sqrt(count)
    furthest = max(range(count), key=lambda i: abs(values[i] - middle)) if count > 2 else None
    u95 = math.hypot(scatter_u95, common_u95)
    return Repeats(count, fmean(values), deviation, u95, common_u95, _chance(runs, deviation), furthest)


def _chance(runs: Sequence[Estimate], deviation: float) -> float:
    """An F test against the runs' typical own variance, so that one wild run does not excuse itself."""
    own = [run.random**2 for run in runs]
    if not all(variance > 0 for variance in own):
        return math.nan
    typical = min(fmean(own), 3 * median(own))
    return float(fdtrc(len(runs) - 1, min(sum(run.freedom for run in runs), 1e6), deviation**2 / typical))
