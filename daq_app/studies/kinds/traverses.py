"""Traverses: their stations overlaid in outer and in wall units."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from daq_app.hotwire.profile.reduction import KINDS, Point, Station
from daq_app.physics.repeats import NORMAL_95, Estimate, Repeats
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show
from daq_app.presentation.views import GREY, INK, Figure, Panels, Series
from daq_app.studies.groups import Group, Member, Run, group_table, named_runs, with_u95
from daq_app.studies.kind import Choices, Products, StudyKind, marks

Scales = Callable[[Station], tuple[float, float]]  # a length and a velocity


class TraverseStudy(StudyKind):
    title = "Study of traverses"
    quantity, unit = "Momentum thickness θ", "mm"

    def __init__(self, members: Sequence[Member]) -> None:
        if all(member.state.station.method.chord_m for member in members):
            self.quantity, self.unit = "Drag coefficient", ""

    def runs(self, member: Member) -> Iterator[Run | str]:
        station, bench = member.state.station, member.experiment.setup["record"]["bench"]
        found = station.profile
        if not (member.complete or found.edge_reached) or not found.momentum_thickness > 0:
            yield "It has too few points for a momentum thickness."
            return
        value, u95 = station.drag_coefficient, station.drag_u95
        if self.unit:
            value, u95 = 1e3 * found.momentum_thickness, 1e3 * found.momentum_u95
        setting = {
            "probe": bench["probe"]["name"] or "Unnamed",
            "flow": KINDS[station.method.kind].lower(),
            "title": member.header.title,  # a plan has no other word for where the traverse stands
            "velocity_m_s": bench["velocity_m_s"],
            "chord_m": station.method.chord_m,
        }
        yield Run(member, setting, _undivided(value, u95), station)

    def group_json(self, group: Group) -> Json:
        return {key: found.mean for key, found in _others(group).items()}

    def overview(self, groups: Sequence[Group]) -> Figure:
        return _figure(
            groups, "Mean velocity", "Position y (mm)", "Mean velocity U (m/s)", lambda _: (1e-3, 1.0)
        )

    def products(self, groups: Sequence[Group], choices: Choices) -> Products:
        made = Products(tables={"means": self.means(groups)})
        layers, wakes = ([g for g in groups if g.details[0].method.kind == kind] for kind in KINDS)
        if layers:
            made.figures["outer-units"] = _panels(
                layers, "Boundary layers in outer units", "y/δ99", "U/Ue", "u′/Ue", _outer
            )
        if walled := [g for g in layers if any(s.profile.friction_velocity > 0 for s in g.details)]:
            made.figures["wall-units"] = _wall_panels(layers)
        if len(walled) < len(layers):
            made.method.append("A layer without a friction velocity is not shown in wall units.")
        if wakes:
            made.figures["wakes"] = _panels(wakes, "Wakes in outer units", "y/θ", "U/Ue", "u′/Ue", _of_wake)
        made.figures["profiles"] = self.overview(groups)
        found = [_others(group) for group in groups]
        columns = {
            "Ue (m/s)": [with_u95(each["edge_velocity_m_s"]) for each in found],
            "δ99 (mm)": [show(1e3 * each["delta_99_m"].mean, ".1f") for each in found],
            "H": [show(each["shape_factor"].mean, ".2f") for each in found],
            "uτ (m/s)": [with_u95(each["friction_velocity_m_s"]) for each in found],
            "cf": [with_u95(each["skin_friction"]) for each in found],
        }
        made.tables["stations"] = group_table("The stations: means ± U95", groups, columns)
        made.method.append("Traverses with different titles count as different stations.")
        return made


def _undivided(value: float, u95: float = math.nan) -> Estimate:
    """Its U95 holds the points' spacing as well as their noise, so it counts as common and as random."""
    return Estimate(value, u95, u95 / NORMAL_95, u95 / NORMAL_95)


def _others(group: Group) -> dict[str, Repeats]:
    return {
        "edge_velocity_m_s": group.also(lambda s: _undivided(s.profile.edge_velocity, s.profile.edge_u95)),
        "delta_99_m": group.also(lambda s: _undivided(s.profile.delta_99)),
        "shape_factor": group.also(lambda s: _undivided(s.profile.shape_factor)),
        "friction_velocity_m_s": group.also(
            lambda s: _undivided(s.profile.friction_velocity, s.profile.friction_u95)
        ),
        "skin_friction": group.also(
            lambda s: _undivided(s.profile.skin_friction, s.profile.skin_friction_u95)
        ),
    }


def _outer(station: Station) -> tuple[float, float]:
    return station.profile.delta_99, station.profile.edge_velocity


def _of_wake(station: Station) -> tuple[float, float]:
    return station.profile.momentum_thickness, station.profile.edge_velocity


def _inner(station: Station) -> tuple[float, float]:
    friction = station.profile.friction_velocity
    return (station.method.viscosity_m2_s or math.nan) / friction, friction


def _figure(
    groups: Sequence[Group],
    title: str,
    x_label: str,
    y_label: str,
    scales: Scales,
    height: Callable[[Point], float] = lambda point: point.velocity_m_s,
) -> Figure:
    series = []
    for look, (name, runs) in enumerate(named_runs(groups).items()):
        scaled = [(run.detail, *scales(run.detail)) for run in runs]
        x = [station.distance_m(point) / length for station, length, _ in scaled for point in station.used]
        y = [height(point) / velocity for station, _, velocity in scaled for point in station.used]
        series.append(Series(name, x, y, look, marks(look)))
    return Figure(title, x_label, y_label, series)


def _panels(groups: Sequence[Group], title: str, y: str, mean: str, rms: str, scales: Scales) -> Panels:
    turbulence = _figure(groups, "Turbulence", y, rms, scales, lambda point: point.rms_m_s)
    return Panels(title, [_figure(groups, "Mean velocity", y, mean, scales), turbulence])


def _wall_panels(groups: Sequence[Group]) -> Panels:
    both = _panels(groups, "Boundary layers in wall units", "y⁺", "U⁺", "u′/uτ", _inner)
    mean, turbulence = (replace(panel, logarithmic_x=True) for panel in both.panels)
    furthest = np.nanmax([x for series in mean.series for x in series.x])
    inner, outer = np.geomspace(1, 12.5, 20), np.geomspace(10, max(furthest, 30), 20)
    laws = [
        Series("U⁺ = y⁺", inner.tolist(), inner.tolist(), GREY, "line", 1),
        Series(
            "Logarithmic law", outer.tolist(), groups[0].details[0].method.law(outer).tolist(), INK, "line"
        ),
    ]
    return replace(both, panels=[replace(mean, series=[*mean.series, *laws]), turbulence])
