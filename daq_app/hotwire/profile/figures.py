"""Profiles as figures, with the stations overlaid."""

import math
from collections.abc import Sequence

import numpy as np

from daq_app.hotwire.profile.reduction import Method, Point, Station
from daq_app.presentation.views import Figure, Series

MOST_NAMED = 8  # stations in a legend
WALL_LOOK = 4


def profile_figures(stations: Sequence[Station]) -> list[Figure]:
    figures = [mean_figure(stations), scaled_figure(stations)]
    has_rms = any(math.isfinite(point.rms_m_s) for station in stations for point in station.used)
    return figures + [turbulence_figure(stations)] * has_rms


def mean_figure(stations: Sequence[Station]) -> Figure:
    series = []
    for look, station in enumerate(stations):
        y_mm, velocities = _y_mm(station), [point.velocity_m_s for point in station.used]
        errors = [point.u95_m_s for point in station.used]
        series.append(Series("", y_mm, velocities, look, "line"))
        series.append(
            Series(
                _name(stations, look),
                y_mm,
                velocities,
                look,
                error=errors if np.isfinite(errors).any() else None,
            )
        )
        if left := [point for point in station.points if point not in station.used and point.y_m]:
            series.append(
                Series(
                    "",
                    _y_mm(station, left),
                    [p.velocity_m_s for p in left],
                    look,
                    "hollow",
                )
            )
    return Figure("Mean velocity", *_axes(stations, "Mean velocity U"), series)


def turbulence_figure(stations: Sequence[Station]) -> Figure:
    series = [
        Series(_name(stations, look), _y_mm(station), [point.rms_m_s for point in station.used], look)
        for look, station in enumerate(stations)
    ]
    return Figure("Turbulence", *_axes(stations, "Turbulence u′"), series)


def scaled_figure(stations: Sequence[Station]) -> Figure:
    """In wall units where a station has them, and else in outer ones."""
    if any(station.profile.rough_friction > 0 and station.method.viscosity_m2_s for station in stations):
        return _wall_figure(stations)
    series = []
    for look, station in enumerate(stations):
        if (theta := station.profile.momentum_thickness) > 0:
            ratios = [point.velocity_m_s / station.profile.edge_velocity for point in station.used]
            series.append(
                Series(
                    _name(stations, look), [station.distance_m(p) / theta for p in station.used], ratios, look
                )
            )
    return Figure("Outer units", "Position y/θ", "Velocity U/Ue", series)


def _wall_figure(stations: Sequence[Station]) -> Figure:
    series = []
    for look, station in enumerate(stations):
        if (friction := station.profile.rough_friction) > 0 and (viscosity := station.method.viscosity_m2_s):
            y_plus = [station.distance_m(point) * friction / viscosity for point in station.used]
            series.append(Series("", y_plus, [point.velocity_m_s / friction for point in station.used], look))
    inner, outer = np.geomspace(1, 12.5, 12), np.array([10.0, max(max(each.x) for each in series)])
    laws = [
        Series("U⁺ = y⁺", inner.tolist(), inner.tolist(), WALL_LOOK, "line", dash=1),
        Series("Logarithmic law", outer.tolist(), stations[0].method.law(outer).tolist(), WALL_LOOK, "line"),
    ]
    is_rough = not any(station.profile.friction_velocity > 0 for station in stations)
    y_label = "U⁺, with a guessed uτ" if is_rough else "Velocity U⁺ = U/uτ"
    return Figure("Wall units", "Distance from the wall y⁺", y_label, series + laws, logarithmic_x=True)


def _axes(stations: Sequence[Station], velocity: str) -> tuple[str, str]:
    method = stations[0].method if stations else Method("wake")
    return method.length("Position y")[0], method.speed(velocity)


def _y_mm(station: Station, points: Sequence[Point] = ()) -> list[float]:
    return [station.method.length("y")[1] * station.distance_m(point) for point in points or station.used]


def _name(stations: Sequence[Station], index: int) -> str:
    return stations[index].label if len(stations) <= MOST_NAMED else ""
