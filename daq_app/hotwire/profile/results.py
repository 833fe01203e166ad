"""Profiles as JSON, tables and the big number."""

import math
from collections.abc import Sequence
from dataclasses import replace

from daq_app.hotwire.profile.reduction import WALL_UNITS, Method, Point, Station
from daq_app.physics import profiles, wall_fit
from daq_app.physics.wall_fit import Wall
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show, show_with_uncertainty
from daq_app.presentation.views import MainResult, ResultTable, one_row
from daq_app.problems import LabWarning


def station_json(station: Station) -> Json:
    """Without dimensions, a key with a unit is null, and has a twin that ends in `_plus` or `_scaled`."""
    keys, method = _keys(station), station.method
    return _relabelled(keys, method) | {"readings": [_relabelled(each, method) for each in keys["readings"]]}


def summary_json(station: Station) -> Json:
    return {key: each for key, each in station_json(replace(station, points=())).items() if key != "readings"}


def _relabelled(keys: Json, method: Method) -> Json:
    endings = {} if method.y_unit == "m" else {"_m": "_plus" if method.y_unit == WALL_UNITS else "_scaled"}
    endings |= {"_m_s": "_plus", "_m2_s": "_plus"} if method.velocity_unit == WALL_UNITS else {}
    for old, new in endings.items():
        own = {key: value for key, value in keys.items() if key.endswith(old)}
        keys = keys | dict.fromkeys(own) | {key.removesuffix(old) + new: value for key, value in own.items()}
    return keys


def _keys(station: Station) -> Json:
    found, method = station.profile, station.method
    return {
        "station": station.name,
        "kind": method.kind,
        "edge_velocity_m_s": found.edge_velocity,
        "edge_velocity_U95_m_s": station.edge_u95,
        "calibration_drift_percent": 100 * station.drift_share,
        "delta_99_m": found.delta_99,
        "displacement_thickness_m": found.displacement_thickness,
        "momentum_thickness_m": found.momentum_thickness,
        "momentum_thickness_U95_m": found.momentum_u95,
        "shape_factor": found.shape_factor,
        "momentum_reynolds": _reynolds(station),
        "friction_velocity_m_s": found.friction_velocity,
        "friction_velocity_U95_m_s": found.friction_u95,
        "skin_friction": found.skin_friction,
        "skin_friction_U95": found.skin_friction_u95,
        "wall_offset_m": math.nan if method.fits_wall and not station.wall else station.offset_m,
        "wall_offset_U95_m": station.wall.offset_u95 if method.fits_wall and station.wall else math.nan,
        "wire_length_plus": station.wire_length_plus,
        "clauser_points": found.fitted_points,
        "drag_coefficient": station.drag_coefficient,
        "drag_coefficient_U95": station.drag_u95,
        "reynolds": station.body_numbers[0],
        "shedding_Hz": station.shedding_Hz,
        "strouhal": station.body_numbers[1],
        "points": len(station.used),
        "mirrored": found.mirrored,
        "viscosity_m2_s": method.viscosity_m2_s,
        "chord_m": method.chord_m,
        "free_stream_m_s": method.free_stream_m_s,
        "doubtful": station.is_doubtful,
        "doubts": " ".join(warning.code for warning in station.warnings),
        "readings": [
            vars(point)
            | {"total_u95_m_s": station.total_u95(point.velocity_m_s, point.u95_m_s)}
            | {"y_m": station.distance_m(point), "excluded": _left_out(station, point)}
            for point in station.points
        ],
    }


def profiles_json(stations: Sequence[Station], warnings: Sequence[LabWarning]) -> Json:
    law = stations[0].method.law
    method = {
        "kappa": law.kappa,
        "b": law.intercept,
        "wall_fitted": stations[0].method.fits_wall,
        "lowest_y_plus": profiles.LOWEST_Y_PLUS,
        "highest_share_of_delta_99": profiles.HIGHEST_SHARE,
    }
    return {
        "profiles": [station_json(station) for station in stations],
        "clauser": method,
        "warnings": all_warnings(stations, warnings),
    }


def all_warnings(stations: Sequence[Station], warnings: Sequence[LabWarning]) -> list[LabWarning]:
    """A warning that several stations share is told once."""
    labels: dict[LabWarning, list[str]] = {}
    for station in stations:
        for warning in station.warnings:
            labels.setdefault(warning, []).extend(filter(None, [station.label]))
    return [
        *warnings,
        *(warning.about(", ".join(at)) if at else warning for warning, at in labels.items()),
    ]


def main_result(station: Station) -> MainResult:
    found, at = station.profile, f" at {station.label}" if station.label else ""
    if station.method.chord_m:
        caption, unit, value, u95 = "Drag coefficient", "± U95", station.drag_coefficient, station.drag_u95
    else:
        (name, factor), is_length = station.method.length("θ"), station.method.y_unit == "m"
        caption, unit = f"Momentum thickness {'θ' if is_length else name}", "mm, " * is_length + "± U95"
        value, u95 = factor * found.momentum_thickness, factor * found.momentum_u95
    if not value > 0:
        return MainResult(
            caption + at, unit, detail="It appears once there are four points that show a deficit."
        )
    detail = "" if found.edge_reached else "The edge has not been reached."
    return MainResult(caption + at, unit, value, u95, detail, station.is_doubtful)


def station_cells(station: Station) -> dict[str, str]:
    found, method = station.profile, station.method
    theta, factor = method.length("θ")
    cells = {
        method.speed("Ue"): show_with_uncertainty(found.edge_velocity, station.edge_u95)
        if station.calibration_u95
        else show(found.edge_velocity),
        method.length("δ99")[0]: show(factor * found.delta_99),
        method.length("δ*")[0]: show(factor * found.displacement_thickness),
        "θ ± U95 (mm)" if method.y_unit == "m" else theta: show_with_uncertainty(
            factor * found.momentum_thickness, factor * found.momentum_u95
        ),
        "H": show(found.shape_factor, ".3f"),
    }
    if station.method.kind == "wake":
        return cells | {
            "Cd ± U95": show_with_uncertainty(station.drag_coefficient, station.drag_u95),
            "Re": show(station.body_numbers[0], ".0f"),
            "Shedding (Hz)": show(station.shedding_Hz),
            "St": show(station.body_numbers[1], ".3f"),
        }
    cells |= {
        "Re θ": show(_reynolds(station), ".0f"),
        method.speed("uτ"): show_with_uncertainty(found.friction_velocity, found.friction_u95),
        "1000 cf": show_with_uncertainty(1e3 * found.skin_friction, 1e3 * found.skin_friction_u95),
    }
    if station.method.fits_wall:
        wall = station.wall or Wall(math.nan, math.nan)
        cells["Wall offset (mm)"] = show_with_uncertainty(1e3 * wall.offset, 1e3 * wall.offset_u95)
    return cells | (
        {"Wire l⁺": show(station.wire_length_plus, ".0f")} if station.method.wire_length_m else {}
    )


def profile_tables(stations: Sequence[Station]) -> list[ResultTable]:
    named = any(station.label for station in stations)
    headers = [*["Station"] * named, *station_cells(stations[0]), "Points"]
    rows = [
        [*[s.label] * named, *station_cells(s).values(), f"{len(s.used)}{' ⚠' * s.is_doubtful}"]
        for s in stations
    ]
    return [ResultTable("Profiles" if named else "Profile", headers, rows), _method_table(stations[0])]


def point_table(station: Station) -> ResultTable:
    rows = [
        [
            point.file or str(point.number),
            show(1e3 * station.distance_m(point), ".5g"),
            show_with_uncertainty(point.velocity_m_s, point.u95_m_s),
            show(100 * point.rms_m_s / (point.velocity_m_s or math.nan), ".1f"),
            show(point.dwell_s, ".0f" if point.dwell_s >= 1 else ".2g"),
            _left_out(station, point) or (f"{point.peak_Hz:.0f} Hz" if point.peak_Hz > 0 else ""),
        ]
        for point in station.points
    ]
    return ResultTable(
        f"Points at {station.label}" if station.label else "Points",
        ["No.", "y (mm)", "U ± U95 (m/s)", "Tu (%)", "t (s)", "Note"],
        rows,
    )


def _method_table(station: Station) -> ResultTable:
    if (method := station.method).kind == "wake":
        formula = "Squire and Young" if method.free_stream_m_s else "2 θ/c"
        cells = {
            "Ue": "mean of both edges",
            "Drag": formula if method.chord_m else "needs the chord",
            "Chord (m)": show(method.chord_m, ".6g"),
            "Free stream (m/s)": show(method.free_stream_m_s),
            "ν (m²/s)": show(method.viscosity_m2_s),
        }
    elif method.velocity_unit == WALL_UNITS:
        cells = {"cf": "2 / Ue⁺², by the table's own wall units"}
    else:
        fit, lowest, highest = "Clauser's fit", profiles.LOWEST_Y_PLUS, profiles.HIGHEST_SHARE
        if method.fits_wall:
            fit, lowest, highest = "Fit of uτ and the wall", wall_fit.WALL_Y_PLUS, wall_fit.HIGHEST_SHARE
        cells = {
            fit: f"κ = {method.law.kappa:g}, B = {round(method.law.intercept, 4) + 0.0}",
            "Window": f"y⁺ = {lowest:g} to {highest:g} δ99",
            "ν (m²/s)": show(method.viscosity_m2_s),
        }
    if method.wall_offset_m and method.wall_offset_m != "fit":
        cells["Added to y (mm)"] = show(1e3 * method.wall_offset_m)
    if math.isfinite(station.drift_share):
        cells["Drift at Ue, weighed in (%)"] = f"{100 * station.drift_share:+z.2f}"
    return one_row("Method", cells)


def _left_out(station: Station, point: Point) -> str:
    if point.excluded or point in station.used_set:
        return point.excluded
    is_at_wall = any(point is each for each in station.at_wall) or station.distance_m(point) <= 0
    return "at the wall" if station.method.kind != "wake" and is_at_wall else "stray"


def _reynolds(station: Station) -> float:
    found = station.profile
    return found.edge_velocity * found.momentum_thickness / (station.method.viscosity_m2_s or math.nan)
