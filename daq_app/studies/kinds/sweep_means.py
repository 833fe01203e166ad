"""The means of a group of sweeps, besides that of end-corrected h."""

import math
from collections.abc import Callable
from statistics import fmean

from daq_app.hotwire.sweep.fit import Sweep
from daq_app.physics.gum import Budget
from daq_app.physics.repeats import Estimate, Repeats
from daq_app.studies.groups import Group

VELOCITY = "velocity_m_s"
OWN = "scatter"  # the one part of a budget that is new in each run
# Between runs the air and the tunnel's velocity differ too, which no sweep's own scatter shows.
BETWEEN_RUNS = 0.002


def of_budget(value: float, budget: Budget | None) -> Estimate:
    if budget is None:
        return Estimate(math.nan)
    parts = budget.contributions
    common = math.hypot(*(part for name, part in parts.items() if name != OWN))
    random = math.hypot(parts.get(OWN, 0.0), parts["r0"], BETWEEN_RUNS * value)
    return Estimate(value, budget.u95, common, random)


def nusselt(group: Group) -> Repeats:
    return group.also(lambda sweep: of_budget(sweep.nusselt, sweep.nusselt_budget))


def slope_h(group: Group) -> Repeats:
    return group.also(lambda sweep: of_budget(sweep.fit.h, sweep.fit.budget))


def velocity_of(group: Group) -> float:
    """By the Pitot tube, where there is one."""
    return mean_of(group, lambda sweep: sweep.velocity_m_s)


def mean_of(group: Group, value: Callable[[Sweep], float | None]) -> float:
    known = [each for each in map(value, group.details) if each is not None]
    return fmean(known) if known else math.nan
