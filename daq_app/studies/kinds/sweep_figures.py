"""The figures of Jamróz and Kiełbasa's paper, for any probes."""

import math
from collections.abc import Callable, Sequence
from statistics import fmean

import numpy as np

from daq_app.hotwire.sweep.figures import CURRENT_SQUARED
from daq_app.hotwire.sweep.results import H_UNIT
from daq_app.physics.fluids import ZERO_CELSIUS_K, fluid_properties
from daq_app.physics.repeats import Repeats
from daq_app.physics.wire_correlations import CORRELATIONS, PUBLISHED_AIR
from daq_app.presentation.views import GREY, Figure, Panels, Series
from daq_app.studies.groups import Group
from daq_app.studies.kind import marks
from daq_app.studies.kinds.nusselt import Probes, correlations_of
from daq_app.studies.kinds.sweep_means import VELOCITY, mean_of, slope_h, velocity_of

VELOCITY_LABEL = "Air velocity U (m/s)"


def line_panels(probes: Probes) -> Panels:
    """A velocity looks the same in every panel."""
    looks = sorted({v for family in probes.values() for v in _velocities(family)})
    panels = []
    for name, family in probes.items():
        series = []
        for velocity, group in zip(_velocities(family), family, strict=True):
            points = [point for sweep in group.details for point in sweep.used]
            squares, look = [(1e3 * point.current_A) ** 2 for point in points], looks.index(velocity)
            ends = np.array([0.0, max(abs(point.current_A) for point in points)])
            line = np.mean([sweep.fit.line.at(ends) for sweep in group.details], axis=0)
            label = f"{velocity:g} m/s"
            series += [
                Series("", ((1e3 * ends) ** 2).tolist(), line.tolist(), look, "line", alias=f"{label}, line"),
                Series(label, squares, [1 / p.overheat for p in points], look, marks(look)),
            ]
        panels.append(Figure(_title(name, family), CURRENT_SQUARED, "1/N", series))
    return Panels("1/N against I², with the points of all runs and their mean lines", panels)


def velocity_panels(probes: Probes) -> Panels:
    panels = []
    for name, family in probes.items():
        series = [
            _means("End-corrected", family, [group.repeats for group in family], 0),
            _means("Slope method", family, [slope_h(group) for group in family], 1),
            *_correlations(family),
        ]
        panels.append(Figure(_title(name, family), VELOCITY_LABEL, f"h ({H_UNIT})", series))
    return Panels("h ± U95 against velocity, beside the correlations where they hold", panels)


def nonlinearity_figure(probes: Probes, nonlinearity: Callable[[Group], Repeats]) -> Figure:
    series = [
        _means(name, family, [nonlinearity(group) for group in family], look)
        for look, (name, family) in enumerate(probes.items())
    ]
    return Figure(
        "Nonlinearity of 1/N against I²: means ± U95", VELOCITY_LABEL, "Nonlinearity Δl (%)", series
    )


def _velocities(family: Sequence[Group]) -> list[float]:
    return [float(group.setting[VELOCITY] or 0) for group in family]


def _title(name: str, family: Sequence[Group]) -> str:
    probe = family[0].runs[0].member.state.probe
    return f"{name}, {probe.material}, {probe.diameter_m * 1e6:g} µm × {probe.length_m * 1e3:g} mm"


def _means(name: str, family: Sequence[Group], found: Sequence[Repeats], look: int) -> Series:
    means, errors = [each.mean for each in found], [each.u95 for each in found]
    return Series(name, [*map(velocity_of, family)], means, look, marks(look), error=errors)


def _correlations(family: Sequence[Group]) -> list[Series]:
    """At the mean film temperature of the probe's runs."""
    film_C = fmean(mean_of(group, lambda sweep: sweep.film_C) for group in family)
    if math.isnan(film_C) or not (fastest := max(map(velocity_of, family))):
        return []
    correlations, diameter = correlations_of(family[0]), family[0].runs[0].member.state.probe.diameter_m
    air = fluid_properties("air", film_C + ZERO_CELSIUS_K) if correlations is CORRELATIONS else PUBLISHED_AIR
    velocities = (np.linspace(0, 1, 61)[1:] ** 2 * fastest).tolist()
    per_m_s = fmean(
        mean_of(g, lambda sweep: sweep.reynolds) / velocity_of(g) for g in family if velocity_of(g)
    )
    reynolds = [velocity * per_m_s for velocity in velocities]
    return [
        Series(
            each.name,
            velocities,
            [each.h(re, diameter, air) if each.holds_at(re) else math.nan for re in reynolds],
            GREY,
            "line",
            dash,
        )
        for dash, each in enumerate(correlations.values(), 1)
    ]
