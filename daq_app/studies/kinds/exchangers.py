"""Exchangers: k and the films by setting, and how each session stands among the others."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import FLOW_CHANNELS, SIDES
from daq_app.exchanger.states.figures import SAME_FLOW_RATIO
from daq_app.exchanger.states.reduction import sensor_uncertainty
from daq_app.exchanger.states.results import K_UNIT
from daq_app.exchanger.states.state import State
from daq_app.physics.repeats import NORMAL_95, Estimate, Repeats
from daq_app.presentation.jsonable import Json
from daq_app.presentation.views import Panels
from daq_app.problems import LabWarning
from daq_app.studies.groups import Group, Member, Run, group_table, some_of, with_u95
from daq_app.studies.kind import Choices, Products, StudyKind
from daq_app.studies.kinds.exchanger_history import add_history
from daq_app.studies.kinds.film_fit import add_film_fit

HOT, COLD, HEATER = "hot_flow_l_h", "cold_flow_l_h", "heater_C"
SAME_HEATER_K = 3.0
FLOW_EXPONENT = 0.5  # of k on either flow, at the most


class ExchangerStudy(StudyKind):
    title, subject = "Study of an exchanger", "rig"
    quantity, unit = "Overall coefficient k", K_UNIT

    def runs(self, member: Member) -> Iterator[Run | str]:
        plan = Plan.of(member.experiment.setup)
        settings = member.state.settings(plan)
        for number, state in enumerate(member.state.states, 1):
            read = state.measurement
            if not state.counts:
                yield f"State {number} {f'is excluded ({read.excluded})' if state.excluded else 'has no k'}."
                continue
            flows, heater_C = [read[name] for name in FLOW_CHANNELS], read["hot_in"]
            if read.setting is not None:
                chosen = settings[read.setting]
                flows, heater_C = list(chosen[:2]), chosen.heater_C or plan.temperatures_C[0]
            hot, cold = (flow if math.isfinite(flow) else None for flow in flows)
            setting = {"rig": plan.rig.title, "flow": state.flow, HEATER: heater_C, HOT: hot, COLD: cold}
            yield Run(member, setting, _k(plan, state), state)

    def identity(self, run: Run) -> Hashable:
        rig = run.member.experiment.plan.rig
        return rig.describe(["counter"]), str(rig.hot_fluid), str(rig.cold_fluid)

    def aligned(self, runs: Sequence[Run]) -> list[Run]:
        """A state that was only monitored joins the nearest setting of a campaign, or those like it."""
        planned = [run for run in runs if run.detail.measurement.setting is not None]
        levels = {
            key: _levels({r.setting[key] for r in runs}, {r.setting[key] for r in planned}, key == HEATER)
            for key in (HOT, COLD, HEATER)
        }
        aligned = []
        for run in runs:
            setting = {**run.setting, **{key: levels[key].get(run.setting[key]) for key in levels}}
            # A valve that is turned by hand is never quite where it was.
            off = [
                run.detail.measurement[f"{s}_flow"] / (setting[f"{s}_flow_l_h"] or math.nan) - 1
                for s in SIDES
            ]
            by_flows = FLOW_EXPONENT * run.estimate.value * math.hypot(*filter(math.isfinite, off))
            estimate = replace(run.estimate, random=math.hypot(run.estimate.random, by_flows))
            aligned.append(replace(run, setting=setting, estimate=estimate))
        return aligned

    def along(self, groups: Sequence[Group]) -> str:
        hot, cold = ({group.setting[key] for group in groups} - {None} for key in (HOT, COLD))
        return COLD if len(cold) >= max(len(hot), 1) else HOT if hot else HEATER

    def group_json(self, group: Group) -> Json:
        keys: Json = {}
        for side in SIDES:
            film = _film(group, side)
            keys |= {f"alpha_{side}_W_m2K": film.mean, f"alpha_{side}_U95_W_m2K": film.u95}
        return keys | {"k_theory_W_m2K": fmean(state.k_theory_W_m2K for state in group.details)}

    def products(self, groups: Sequence[Group], choices: Choices) -> Products:
        made = Products({"k": self.overview(groups)}, {"means": self.means(groups)})
        add_history(made, groups)
        if any(math.isfinite(_film(group, side).mean) for group in groups for side in SIDES):
            panels = [
                self.means_figure(
                    groups,
                    f"{side.capitalize()} side",
                    f"Film coefficient α ({K_UNIT})",
                    [_film(g, side) for g in groups],
                )
                for side in SIDES
            ]
            made.figures["films"] = Panels(
                "Film coefficients from the wall's temperatures: means ± U95", panels
            )
            columns = {f"α {side}": [with_u95(_film(group, side)) for group in groups] for side in SIDES}
            title = f"Film coefficients from the wall's temperatures, in {K_UNIT}: means ± U95"
            made.tables["films"] = group_table(title, groups, columns)
        add_film_fit(made, groups)
        by_duty: dict[str, list[str]] = {}
        for run in (run for group in groups for run in group.runs):
            by_duty.setdefault(run.detail.duty, []).append(run.member.name)
        if len(by_duty) > 1:
            duties = "; ".join(f"{duty} in {some_of(names)}" for duty, names in by_duty.items())
            made.warnings.append(
                LabWarning("duties_differ", f"k rests on different duties: {duties}. Add --duty.")
            )
        return made


def _k(plan: Plan, state: State) -> Estimate:
    """A reading's noise is new in each run, and so is what steadiness leaves.

    All else in the budget is common.
    """
    read, common, own = state.measurement, [], []
    for name, part in state.k_budget.contributions.items():
        noise = read.noise.get(name, 0.0)
        share = noise and noise / math.hypot(sensor_uncertainty(plan.rig, read, name), noise)
        common.append(part * math.sqrt(1 - share**2))
        own.append(part * share)
    unsteady = plan.tolerance_K / 2 / state.lmtd_K * state.k_W_m2K
    return Estimate(state.k_W_m2K, state.k_U95_W_m2K, math.hypot(*common), math.hypot(*own, unsteady))


def _film(group: Group, side: str) -> Repeats:
    def estimate(state: State) -> Estimate:
        u95 = getattr(state, f"alpha_{side}_U95_W_m2K")
        return Estimate(getattr(state.films, f"alpha_{side}"), u95, u95 / NORMAL_95)

    return group.also(estimate)


def _levels(
    values: set[str | float | None], planned: set[str | float | None], is_heater: bool
) -> dict[object, float]:
    def is_near(one: float, other: float) -> bool:
        return abs(one - other) <= (SAME_HEATER_K if is_heater else (SAME_FLOW_RATIO - 1) * min(one, other))

    levels: dict[object, float] = {}
    clusters: list[list[float]] = []
    set_points = [each for each in planned if isinstance(each, int | float)]
    for value in sorted(each for each in values if isinstance(each, int | float)):
        if near := [each for each in set_points if is_near(each, value)]:
            levels[value] = min(near, key=lambda each: abs(each - value))
        elif clusters and is_near(clusters[-1][0], value):
            clusters[-1].append(value)
        else:
            clusters.append([value])
    return levels | {value: float(f"{fmean(cluster):.3g}") for cluster in clusters for value in cluster}
