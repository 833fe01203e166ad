"""Marks the states of a session that later samples of the same setting disprove."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from daq_app.acquisition.history import History
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, spoken
from daq_app.exchanger.states.reduction import balance, reduce_state
from daq_app.exchanger.states.state import Later, State
from daq_app.exchanger.steady.limits import DISPROVED, disproved
from daq_app.physics.steady_hindsight import HORIZON, Disproof, hindsight
from daq_app.problems import LabWarning


@dataclass(frozen=True)
class Followed:
    """A steady state whose setting may still hold."""

    number: int
    logged: State
    window_s: tuple[float, float]

    def look(self, plan: Plan, history: History, now_s: float) -> tuple[Disproof | None, bool]:
        """With whether it is to be followed further."""
        last_s = self.window_s[1] + HORIZON * plan.rig.slowest_s
        ends, flows = (
            {name: history.window(name, self.window_s[0], min(now_s, last_s)) for name in names}
            for names in (END_CHANNELS, FLOW_CHANNELS)
        )
        seen = hindsight(ends, flows, self.window_s, plan.tolerance_K, plan.rig.slowest_s)
        return seen.disproof, now_s < last_s and not seen.is_over

    def marked(self, plan: Plan, found: Disproof, history: History, offsets_K: Mapping[str, float]) -> State:
        """With the later means beside its own, or in their place if the plan says so."""
        state, read = self.logged, self.logged.measurement
        samples = {name: history.good_values(name, found.start_s, found.end_s) for name in read.values}
        values = dict(read.values) | {
            name: float(each.mean()) - offsets_K.get(name, 0.0) for name, each in samples.items() if each.size
        }
        k = balance(plan.rig, replace(read, values=values), plan.duty).k_W_m2K
        if plan.later_means:
            moved = {name: abs(values[name] - read[name]) for name in END_CHANNELS}
            words = (
                f"It has the later means, from {found.start_s:.0f} to {found.end_s:.0f} s"
                f"{', which were still moving' * found.is_moving}. As logged, k was {state.k_W_m2K:.1f}."
            )
            later = replace(
                read,
                values=values,
                scatter={name: float(each.std(ddof=1)) for name, each in samples.items() if each.size > 1},
                # What was still moving may go half as far again.
                noise=dict(read.noise)
                | {n: math.hypot(read.noise.get(n, 0.0), found.is_moving * moved[n] / 2) for n in moved},
                averaged_s=found.end_s - found.start_s,
                warnings=(*read.warnings, LabWarning("later_means", words)),
            )
            return replace(reduce_state(plan.rig, later, plan.duty), truth=state.truth)
        name = found.channel
        words = disproved(found, f"the {spoken(name)}", values[name], "°C", plan.rig.slowest_s)
        words += " Or amend the session with --later-means"
        words += f", which gives k = {k:.1f} in place of {state.k_W_m2K:.1f}." if math.isfinite(k) else "."
        warning = LabWarning(DISPROVED, words)
        read = replace(
            read, warnings=(*read.warnings, warning), later=Later(found.start_s, found.end_s, values, k)
        )
        return replace(state, measurement=read, warnings=(*state.warnings, warning))
