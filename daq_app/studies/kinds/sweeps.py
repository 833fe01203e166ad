"""Sweeps: h by probe and velocity, the paper's tables, and the lab's own law of Nu."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean

from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.sweep.results import H_UNIT, METHOD_NAMES
from daq_app.physics.repeats import Estimate, Repeats
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import MISSING, show
from daq_app.presentation.views import ResultTable
from daq_app.problems import LabWarning
from daq_app.studies.groups import (
    Group,
    Member,
    Run,
    describe,
    families,
    group_table,
    means_table,
    some_of,
    with_u95,
)
from daq_app.studies.kind import Choices, Products, StudyKind
from daq_app.studies.kinds import sweep_figures
from daq_app.studies.kinds.nusselt import add_nusselt_law
from daq_app.studies.kinds.sweep_means import VELOCITY, mean_of, nusselt, of_budget, slope_h, velocity_of

SAME_WIRE_K = 10.0  # makes about 0.7 % of h


class SweepStudy(StudyKind):
    title = "Study of hot-wire sweeps"
    quantity, unit = "End-corrected h", H_UNIT

    def runs(self, member: Member) -> Iterator[Run | str]:
        state = member.state
        planned = set(member.experiment.setup["overheats"])
        for velocity, sweep in state.sweeps.items():
            taken = {overheat for at, overheat in state.steps if at == velocity}
            if not (member.complete or planned <= taken):
                yield f"The run ended at {sweep.label} after {len(taken)} of {len(planned)} points."
            elif not (sweep.fit and math.isfinite(sweep.fit.h_end_corrected)):
                yield f"At {sweep.label} there is no end-corrected h. {sweep.problem}".strip()
            else:
                setting = {"probe": state.probe.name or "Unnamed", VELOCITY: velocity}
                yield Run(
                    member,
                    setting,
                    of_budget(sweep.fit.h_end_corrected, sweep.fit.end_corrected_budget),
                    sweep,
                )

    def group_json(self, group: Group) -> Json:
        nu, slope = nusselt(group), slope_h(group)
        return {
            "measured_velocity_m_s": _measured_velocity(group),
            "re": mean_of(group, lambda sweep: sweep.reynolds),
            "nu": nu.mean,
            "nu_U95": nu.u95,
            "pr": mean_of(group, lambda sweep: sweep.prandtl),
            "film_temperature_C": mean_of(group, lambda sweep: sweep.film_C),
            "slope_method_h_W_m2K": slope.mean,
            "slope_method_h_U95_W_m2K": slope.u95,
            "nonlinearity_percent": _nonlinearity(group).mean,
            "correlations_W_m2K": _correlations(group),
        }

    def means(self, groups: Sequence[Group]) -> ResultTable:
        return means_table(groups, self.quantity, self.unit, _by_pitot(groups))

    def products(self, groups: Sequence[Group], choices: Choices) -> Products:
        probes = families(groups, VELOCITY, "probe")
        made = Products(tables={"means": self.means(groups)}, warnings=list(_unlike(groups)))
        add_nusselt_law(made, probes, choices)
        made.figures |= {
            "h-against-velocity": sweep_figures.velocity_panels(probes),
            "overheat-against-current": sweep_figures.line_panels(probes),
            "nonlinearity": sweep_figures.nonlinearity_figure(probes, _nonlinearity),
        }
        distances = {name: _distances(family) for name, family in probes.items()}
        made.tables |= {
            "results": _results_table(groups),
            "probes": _probe_table(probes),
            "nonlinearity": _nonlinearity_table(probes),
            **{
                f"distances-{name}": _distance_table(name, found)
                for name, found in distances.items()
                if found
            },
        }
        made.json["distances_W_m2K"] = distances
        return made


def _measured_velocity(group: Group) -> float | None:
    return velocity_of(group) if group.details[0].velocity_u95_m_s > 0 else None


def _by_pitot(groups: Sequence[Group]) -> dict[str, list[str]]:
    """h belongs to this velocity, and not to the one that was set."""
    measured = list(map(_measured_velocity, groups))
    return {"By Pitot tube (m/s)": [show(each, ".3f") for each in measured]} if any(measured) else {}


def _nonlinearity(group: Group) -> Repeats:
    return group.also(lambda sweep: Estimate(sweep.fit.nonlinearity_percent))


def _correlations(group: Group) -> dict[str, float]:
    keys = [key for key in METHOD_NAMES if all(key in sweep.correlations for sweep in group.details)]
    return {key: fmean(sweep.correlations[key] for sweep in group.details) for key in keys}


def _distances(family: Sequence[Group]) -> dict[str, dict[str, float]]:
    """Between the means, over the velocities above zero."""
    moving = [
        {"end_corrected": group.repeats.mean, "measured": slope_h(group).mean, **known}
        for group in family
        if group.setting[VELOCITY] and (known := _correlations(group))
    ]
    methods = moving[0] if moving else ()
    return {a: {b: fmean(abs(h[a] - h[b]) for h in moving) for b in methods} for a in methods}


def _distance_table(probe: str, found: dict[str, dict[str, float]]) -> ResultTable:
    """Each pair once. A measured h does not carry the two decimals that the correlations do."""
    names, keys = {"end_corrected": "End-corrected"} | METHOD_NAMES, list(found)
    rows = [
        [
            names[a],
            *(show(found[a][b], ".0f" if j < 2 else ".2f") if j < i else "" for j, b in enumerate(keys[:-1])),
        ]
        for i, a in enumerate(keys)
    ]
    title = f"{probe}: mean distance between methods in moving air, in {H_UNIT}"
    return ResultTable(title, ["Method", *(names[key] for key in keys[:-1])], rows[1:])


def _results_table(groups: Sequence[Group]) -> ResultTable:
    columns = _by_pitot(groups) | {
        "Re": [
            show(
                mean_of(group, lambda sweep: sweep.reynolds), "#.3g" if group.setting[VELOCITY] else "g"
            ).rstrip(".")
            for group in groups
        ],
        "Nu": [with_u95(nusselt(group)) for group in groups],
        "End-corrected h": [with_u95(group.repeats) for group in groups],
        "Slope-method h": [with_u95(slope_h(group)) for group in groups],
    }
    return group_table(f"Nu, and h by both methods in {H_UNIT}: means ± U95", groups, columns)


def _nonlinearity_table(probes: dict[str, list[Group]]) -> ResultTable:
    cells = {
        name: {float(g.setting[VELOCITY] or 0): show(_nonlinearity(g).mean, ".2f") for g in family}
        for name, family in probes.items()
    }
    velocities = sorted({velocity for each in cells.values() for velocity in each})
    rows = [[f"{v:g}", *(each.get(v, MISSING) for each in cells.values())] for v in velocities]
    return ResultTable("Nonlinearity of 1/N against I², in %: means", ["Velocity (m/s)", *cells], rows)


def _probe_table(probes: dict[str, list[Group]]) -> ResultTable:
    rows = []
    for name, family in probes.items():
        each: list[Probe] = [run.member.state.probe for group in family for run in group.runs]
        probe, r0_ohm = each[0], fmean(probe.r0_ohm for probe in each)
        sizes = probe.diameter_m * 1e6, probe.length_m * 1e3, probe.alpha_at_t0
        rows.append(
            [name, probe.material, *(f"{size:.4g}" for size in sizes), f"{r0_ohm:.4g}", f"{probe.t0_K:.2f}"]
        )
    return ResultTable(
        "The probes", ["Probe", "Material", "d (µm)", "l (mm)", "α (1/K)", "R0 (Ω)", "T0 (K)"], rows
    )


def _unlike(groups: Sequence[Group]) -> Iterator[LabWarning]:
    def spread_K(group: Group) -> float:
        wire_C = [sweep.fit.wire_C for sweep in group.details]
        return float(max(wire_C) - min(wire_C))

    if apart := [group for group in groups if spread_K(group) > SAME_WIRE_K]:
        yield LabWarning(
            "overheats_differ",
            f"The wire's mean temperature differs by up to {max(map(spread_K, apart)):.0f} K between the "
            f"runs at {some_of((describe(g.setting) for g in apart), '; ')}. h rises with it, which adds to "
            "their scatter.",
        )
    members = {run.member: None for group in groups for run in group.runs}
    published = [member.name for member in members if member.experiment.setup["published_constants"]]
    if 0 < len(published) < len(members):
        yield LabWarning(
            "constants_differ",
            f"Re, Nu and the correlations of {some_of(published)} rest on the published constants, and the "
            "others' do not. Add --published-constants or --no-published-constants.",
        )
