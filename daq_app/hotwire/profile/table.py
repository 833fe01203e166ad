"""Profiles from a table of positions and velocities, at one station or several."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from daq_app.hotwire.profile.reduction import WALL_UNITS, Method, Point, Station, reduce_station
from daq_app.hotwire.profile.results import station_json
from daq_app.physics.warm_air import air_viscosity
from daq_app.presentation.notation import parse_number
from daq_app.problems import InputError, LabWarning
from daq_app.tables import Column, ColumnChoiceError, Columns, ReadOptions, read_columns
from daq_app.tables.meanings.names import words
from daq_app.tables.meanings.own_columns import own_columns
from daq_app.tables.units import Array
from daq_app.tables.writing import write_csv

RATIOS = ("U/Ue", "U/Uinf", "U/U∞", "U/U0", "U/Uref", "U/Umax")
Y_NAMES = ("position", "height", "distance", "wall distance", "z", "pos", "yplus")
VELOCITY_NAMES = (
    "U",
    "u",
    "speed",
    "mean",
    "mean velocity",
    "U mean",
    "U avg",
    "Ux",
    "vel",
    "V mean",
    "V avg",
    "Uplus",
    *RATIOS,
)
RMS_NAMES = (
    "u rms",
    "v rms",
    "urms",
    "velocity rms",
    "rms velocity",
    "std",
    "st dev",
    "stdev",
    "stddev",
    "standard deviation",
    "sigma",
)
PROFILE_COLUMNS = (
    Column("y", "m", Y_NAMES, states_unit=True),
    Column("rms", "m/s", RMS_NAMES, required=False),  # first, as its header often names the velocity too
    Column("velocity", "m/s", VELOCITY_NAMES),
    Column("station", "", ("zone", "profile", "run", "case"), required=False, is_text=True),
    Column("excluded", "", required=False, is_text=True),  # as in a traverse's export
    Column("variance", "", ("uu", "u'u'"), required=False),
)
IN_WALL_UNITS = re.compile(r"(?i)(?:[+⁺]|plus)\W*$")
STATION_WORDS = ("station", "x", "zone", "profile", "run", "case")
ROOM_AIR_M2_S = float(f"{air_viscosity(293.15, 101325):.3g}")
RATIO_EDGE = (0.8, 1.2)  # a greatest velocity that has no unit and lies here is a ratio
LARGEST_PROFILE_M = 2.0


def reduce_table(
    path: Path, method: Method, options: ReadOptions, wall_offset_m: float = 0.0
) -> tuple[list[Station], list[LabWarning]]:
    """A table in which no station gives a thickness is an InputError."""
    method = replace(method, wall_offset_m=wall_offset_m or method.wall_offset_m)
    method.check()
    table = _read(path, options)
    warnings = [warning for warning in table.warnings if warning.code != "blocks_joined"]
    y, velocity = table.values["y"], table.values["velocity"]
    whole = np.isfinite(y + velocity)
    if not whole.any():
        raise InputError(f"{path} has no row with both y and velocity.")
    if len(lacking := table.lines[~whole]):
        more = f", as are {len(lacking) - 1} more" * (len(lacking) > 1)
        warnings.append(
            LabWarning("row_skipped", f"{path}, line {lacking[0]} lacks y or velocity and is left out{more}.")
        )
    # A scale that counts from elsewhere may be negative and yet rise away from the wall.
    is_shifted = (
        method.wall_offset_m and velocity[whole][y[whole].argmax()] > velocity[whole][y[whole].argmin()]
    )
    if method.kind != "wake" and y[whole].max() <= 0 and not is_shifted:
        y = -y
        warnings.append(
            LabWarning("y_reversed", "No y is above 0, so the distance from the wall is taken as −y.")
        )
    below = whole & (False if method.wall_offset_m == "fit" else y + method.wall_offset_m < 0)
    if method.kind != "wake" and below.any():
        raise InputError(
            f"{path}, line {table.lines[below][0]}: y is negative, and must be the distance from the "
            "wall. Shift it with --wall-offset MM or --wall-offset fit, or use --kind wake."
        )
    own = own_columns(
        path, table, options, ("U95 (m/s)", "viscosity (m²/s)", "curve share", "reference share")
    )
    if method.viscosity_m2_s is None and "viscosity (m²/s)" in own[0]:
        method = replace(method, viscosity_m2_s=float(own[0]["viscosity (m²/s)"]))
    method, scale = _without_dimensions(table, method, warnings), 1.0
    if method.velocity_unit != WALL_UNITS:
        method, scale = _in_units(table, method, warnings)
    rms = _rms(table)
    grouped: dict[str, list[Point]] = defaultdict(list)
    name, marks = "", table.texts.get("excluded") or [""] * len(y)
    for index, cell in enumerate(table.texts.get("station") or [""] * len(y)):
        name = cell or name  # a sheet often names a station in its first row only
        if whole[index]:
            u95 = float(own[index].get("U95 (m/s)", math.nan))
            numbers = float(y[index]), scale * float(velocity[index]), u95, scale * float(rms[index])
            mark = "" if marks[index].lower() in ("no", "false") else marks[index]
            grouped[name].append(Point(int(table.lines[index]), *numbers, excluded=mark))
    stations = [
        reduce_station(points, method, *_named(table, name), float(own[0].get("curve share", 0)))
        for name, points in grouped.items()
    ]
    if shared := float(own[0].get("reference share", 0)):
        stations = [replace(station, calibration_u95={"reference": shared}) for station in stations]
    if not any(station.profile.momentum_thickness > 0 for station in stations):
        raise InputError(f"{path}: {stations[0].warnings[-1].message}")
    if any(len({p.y_m for p in station.used}) < 0.75 * len(station.used) for station in stations):
        message = (
            "Positions repeat, and were averaged. If they are stations, name their column: "
            "--column station=HEADER."
        )
        warnings.append(LabWarning("positions_repeat", message))
    return stations, warnings


def write_profiles(path: Path, stations: Sequence[Station], decimal_comma: bool) -> None:
    """A row for each station."""
    rows = [
        {key: value for key, value in station_json(station).items() if key != "readings"}
        for station in stations
    ]
    write_csv(path, list(rows[0]), [list(row.values()) for row in rows], decimal_comma)


def _read(path: Path, options: ReadOptions) -> Columns:
    """A column of numbers names the stations only if its values come in runs."""
    try:
        table = read_columns(path, PROFILE_COLUMNS, options)
    except ColumnChoiceError as error:
        ratios = [field for field in error.fields if re.match(r"(?i)[yz]\s*/", field.header)]
        if "y" not in error.columns or not ratios:
            raise
        options = replace(options, columns={**options.columns, "y": str(ratios[0].index + 1)})
        table = read_columns(path, PROFILE_COLUMNS, options)
    if "station" in table.texts:
        return table
    for word in STATION_WORDS:
        for field in table.unused:
            if field.kind == "number" and words(field.name)[:1] == [word]:
                chosen = replace(options, columns={**options.columns, "station": str(field.index + 1)})
                by_station = read_columns(path, PROFILE_COLUMNS, chosen)
                if 2 * len(set(by_station.texts["station"])) <= len(by_station.lines):
                    return by_station
    return table


def _rms(table: Columns) -> Array:
    if "rms" in table.values or "variance" not in table.values:
        return table.values.get("rms", table.values["y"] * math.nan)
    is_ratio = re.match(r"\w['′]\s*/", table.fields["variance"].header)  # u′/U0 has the letters of u′u′
    return table.values["variance"] if is_ratio else np.sqrt(np.abs(table.values["variance"]))


def _named(table: Columns, cell: str) -> tuple[float | str | None, str]:
    """As the file has it, and for people."""
    if not cell:
        return None, ""
    try:
        number = parse_number(cell)
    except InputError:
        return cell, cell
    field = table.fields["station"]
    return number, f"{field.name} = {number:g} {field.unit}".strip()


def _without_dimensions(table: Columns, method: Method, warnings: list[LabWarning]) -> Method:
    """For y⁺ and U⁺, and for y over a thickness, none of which can be made metres."""
    y, velocity = (
        "" if field.unit else field.header for field in map(table.fields.__getitem__, ("y", "velocity"))
    )
    ratio = re.search(r"/\s*(\w[\w*]*)", y)
    y_unit = WALL_UNITS if IN_WALL_UNITS.search(y) else f"/{ratio[1]}" if ratio else "m"
    is_plus = bool(IN_WALL_UNITS.search(velocity))
    if y_unit == "m" and not is_plus:
        return method
    if y_unit != "m" and (method.wall_offset_m or method.wire_length_m or method.chord_m):
        raise InputError(f"“{y}” is no length, so it takes no --wall-offset, --wire-length or --chord.")
    headers = [header for header in (y * (y_unit != "m"), velocity * is_plus) if header]
    warnings[:] = [
        each for each in warnings if not any(f"“{header}”, so it" in each.message for header in headers)
    ]
    named = " and ".join(f"“{header}”" for header in headers)
    message = f"With {named}, the results have no dimension either. If that is wrong, give --unit."
    warnings.append(LabWarning("no_dimension", message))
    viscosity = 1.0 if is_plus and y_unit == WALL_UNITS else None
    return replace(
        method, y_unit=y_unit, velocity_unit=WALL_UNITS if is_plus else "m/s", viscosity_m2_s=viscosity
    )


def _in_units(table: Columns, method: Method, warnings: list[LabWarning]) -> tuple[Method, float]:
    """The method with what had to be assumed, each stated, and the factor that makes the velocities m/s."""
    field, fastest = table.fields["velocity"], float(np.nanmax(table.values["velocity"]))
    is_ratio = not field.unit and (
        RATIO_EDGE[0] < fastest < RATIO_EDGE[1] or re.search(r"/\s*[Uu]", field.header) is not None
    )
    scale, said = 1.0, {}
    if is_ratio and method.free_stream_m_s:
        scale = method.free_stream_m_s
        said["velocity_ratio"] = f"{field} was read as a share of the free stream's {scale:g} m/s."
    elif is_ratio:
        method = replace(method, viscosity_m2_s=None, free_stream_m_s=1.0)
        said["velocity_ratio"] = (
            f"No unit is given for {field}, so it was read as a share of the free stream's velocity, and Ue "
            "is such a share too. For m/s and wall units give --free-stream, or --unit velocity=m/s."
        )
    elif not field.unit:
        said["unit_assumed"] = (
            f"No unit is given for {field}, so it was read in m/s. Confirm or correct that with "
            "--unit velocity=UNIT."
        )
    needs_viscosity = method.y_unit == "m" and (method.kind != "wake" or method.chord_m)
    if method.viscosity_m2_s is None and needs_viscosity and (scale != 1 or not is_ratio):
        method = replace(method, viscosity_m2_s=ROOM_AIR_M2_S)
        if method.kind != "wake":  # whose only use for it, Re, is shown with it
            said["viscosity_assumed"] = (
                f"The viscosity was taken as {ROOM_AIR_M2_S:g} m²/s, that of air at 20 °C. "
                "If yours differs, give --viscosity."
            )
    span = np.nanmax(np.abs(table.values["y"]))
    if method.y_unit == "m" and not table.fields["y"].unit and span > LARGEST_PROFILE_M:
        said["implausible_size"] = f"Read in m, y reaches {span:g} m. If it is in mm, give --unit y=mm."
    warnings += [LabWarning(code, message) for code, message in said.items()]
    return method, scale
