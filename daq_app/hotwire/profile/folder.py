"""Profiles from a folder that holds one record for each position."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from daq_app.hotwire.profile.analyser import POINT_WARNINGS, calibrated_station, point_of
from daq_app.hotwire.profile.reduction import Method, Point, Station
from daq_app.hotwire.record_names import POSITION, Record, are_counted, left_out, named_records
from daq_app.hotwire.velocity.log import velocity_record
from daq_app.hotwire.velocity.plan import RecordPlan
from daq_app.hotwire.velocity.results import FlowResults
from daq_app.problems import InputError, LabWarning
from daq_app.tables import ReadOptions
from daq_app.tables.options import Progress
from daq_app.tables.units import convert, quantity_of

MOST_NAMED = 8


def reduce_folder(
    folder: Path,
    plan: RecordPlan,
    method: Method,
    options: ReadOptions,
    positions_mm: Sequence[float],
    progress: Progress,
) -> tuple[list[Station], list[LabWarning]]:
    """Each record is converted sample by sample, and only its statistics are kept."""
    method.check()
    records, warnings = named_records(folder, POSITION)
    y_m = _positions(folder, records, positions_mm, options.units.get("y", ""), method, warnings)
    options = replace(options, units={name: unit for name, unit in options.units.items() if name != "y"})
    points: dict[Record, Point] = {}
    said: dict[str, tuple[str, list[str]]] = {}  # by code: the first message, and the files that it is about
    unread: dict[str, InputError] = {}
    viscosities, drift = [], None
    for index, (record, y) in enumerate(zip(records, y_m, strict=True)):
        name = record.path.name
        try:
            log = velocity_record(
                record.path, plan, options, partial(_part, progress, index, len(records)), of_series=True
            )
        except InputError as error:
            unread[name] = error
            if len(unread) == 3 and not points:
                break
            continue
        found = FlowResults(log.rows.plan, log.state)
        point, flags = point_of(found, index + 1, y)
        points[record], drift = replace(point, file=name), log.rows.plan.drift
        viscosities.append(found.viscosity)
        own = {each.code: each.message for each in log.rows.plan.cautions if each not in plan.cautions}
        own |= {flag: f"{POINT_WARNINGS[flag]}." for flag in flags & POINT_WARNINGS.keys()}
        own |= {"simulated": "the data are simulated."} if log.simulated else {}
        for code, message in own.items():
            said.setdefault(code, (message, []))[1].append(name)
    if len(unread) >= len(points):
        raise next(iter(unread.values()))
    if unread:
        warnings.append(left_out(list(unread), "they cannot be read", f" {next(iter(unread.values()))}"))
    warnings += [*plan.cautions, *(_about(code, *each, len(points)) for code, each in said.items())]
    method = replace(method, viscosity_m2_s=method.viscosity_m2_s or float(np.mean(viscosities)))
    plan = plan.model_copy(update={"drift": drift})
    stations = [
        calibrated_station(plan, own_points, method, *named)
        for named, own_points in _by_station(points).items()
    ]
    if not any(station.profile.momentum_thickness > 0 for station in stations):
        raise InputError(f"{folder}: {stations[0].warnings[-1].message}")
    return stations, warnings


def _part(progress: Progress, index: int, count: int, done: float) -> None:
    progress((index + done) / count)


def _about(code: str, message: str, names: Sequence[str], count: int) -> LabWarning:
    more = f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
    place = "In all records" if len(names) == count else f"In {', '.join(names[:MOST_NAMED])}{more}"
    return LabWarning(code, f"{place}: {message}")


def _positions(
    folder: Path,
    records: Sequence[Record],
    given_mm: Sequence[float],
    unit: str,
    method: Method,
    warnings: list[LabWarning],
) -> list[float]:
    """In m, as the wall's offset takes them."""
    if unit and quantity_of(unit) != "length":
        raise InputError(f"--unit y takes a length such as mm; got “{unit}”.")
    if given_mm and len(given_mm) != len(records):
        raise InputError(f"--positions has {len(given_mm)} values, and {folder} has {len(records)} records.")
    named = [convert(np.array(r.number.value), unit or r.number.unit or "mm", "m") for r in records]
    y = np.array(given_mm) / 1e3 if given_mm else np.array(named)
    if not (given_mm or unit or records[0].number.unit):
        span = f"from {1e3 * y.min():g} to {1e3 * y.max():g}"
        message = f"The names, {span}, were read in mm. If they are not, give --unit y=UNIT or --positions."
        warnings.append(LabWarning("names_count" if are_counted(records) else "names_unit", message))
    offset = method.wall_offset_m
    if method.kind == "wake" or offset == "fit" or y.min() + offset >= 0:
        return [float(each) for each in y.round(12)]
    if y.max() > 0 or offset:
        raise InputError(
            f"{folder}: y reaches {1e3 * y.min():g} mm, and must be the distance from the wall. "
            "Shift it with --wall-offset MM or --wall-offset fit, or use --kind wake."
        )
    warnings.append(
        LabWarning("y_reversed", "No y is above 0, so the distance from the wall is taken as −y.")
    )
    return [float(each) for each in -y.round(12)]


def _by_station(points: dict[Record, Point]) -> dict[tuple[float | str | None, str], list[Point]]:
    """Where positions repeat, a further number with a name, such as aoa08 or x100, tells stations apart."""
    repeats = len({point.y_m for point in points.values()}) <= 0.75 * len(points)
    stations = defaultdict(list)
    for record, point in points.items():
        numbers = [n for n in record.others if repeats and n.label and not re.match("(?i)rep|take", n.label)]
        label = ", ".join(f"{n.label} = {n.value:g} {n.unit}".strip() for n in numbers)
        stations[numbers[0].value if len(numbers) == 1 else label or None, label].append(point)
    return stations if 3 * len(stations) < len(points) else {(None, ""): list(points.values())}
