"""Sweeps from a table of currents and overheat ratios, resistances or voltages."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from daq_app.hotwire.probes.checks import probe_warnings
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.sweep.fit import Point, Sweep, analyse_sweep
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.problems import InputError, LabWarning
from daq_app.tables import Column, ReadOptions, read_columns
from daq_app.tables.meanings.own_columns import own_columns

SWEEP_COLUMNS = (
    Column("current", "A", ("I", "wire current", "Iw")),
    Column("overheat", "", ("N", "overheat ratio", "OHR"), required=False),
    Column("resistance", "Ω", ("R", "Rw", "wire resistance"), required=False),
    Column("voltage", "V", ("U", "V", "E", "wire voltage"), required=False),
    Column("velocity", "m/s", ("v", "U", "w", "speed", "air velocity"), required=False),
    Column("air_temperature", "°C", ("T0", "T air", "Ta", "air", "T", "temperature"), required=False),
)
COLD, COLD_AIR, CURRENT_ERROR = "cold reading (Ω)", "at cold reading (°C)", "standard error (A)"  # exported
_HEATING_COLUMNS = ("overheat", "resistance", "voltage")
SAME_AIR_K, OTHER_AIR_K = 0.95, 5.0  # a step between these starts a sweep only if the ratios start again


def fit_table(
    path: Path, probe: Probe, options: ReadOptions, published_constants: bool = False
) -> tuple[list[Sweep], list[LabWarning]]:
    """One sweep for each velocity and air temperature. A table in which none gives h is an InputError."""
    table = read_columns(path, SWEEP_COLUMNS, options)
    heating = next((name for name in _HEATING_COLUMNS if name in table.values), None)
    if heating is None:
        raise InputError(
            f"{path} has no column for overheat, resistance or voltage. Name one: --column overheat=HEADER."
        )
    needed = [name for name in table.values if name == heating or name not in _HEATING_COLUMNS]
    warnings, rows = [*table.warnings, *probe_warnings(probe)], {}
    for index, line in enumerate(table.lines):
        row = {name: float(table.values[name][index]) for name in needed}
        if lacking := [name for name, value in row.items() if math.isnan(value)]:
            warnings.append(
                LabWarning("row_skipped", f"{path}, line {line} has no {lacking[0]} and is left out.")
            )
        else:
            rows[index] = row
    if not rows:
        raise InputError(f"{path} has no row with values for {' and '.join(needed)}.")
    if _has_the_wires_temperature(list(rows.values()), probe):
        message = "The temperatures follow the wire's resistance, so they are not taken as the air's: T0 is."
        warnings.append(LabWarning("no_air_temperature", f"{path}: {message}"))
        for row in rows.values():
            del row["air_temperature"]
    by_velocity: dict[float | None, list[Point]] = defaultdict(list)
    own = own_columns(path, table, options, (COLD, COLD_AIR, CURRENT_ERROR, "excluded"))
    probes = [_as_measured(probe, cells) for cells in own]
    for index, row in rows.items():
        point = replace(
            _point(index + 1, row, *probes[index], f"{path}, line {table.lines[index]}"),
            current_error_A=float(own[index].get(CURRENT_ERROR, math.nan)),
            excluded=str(own[index].get("excluded", "")),
        )
        by_velocity[point.velocity_m_s].append(point)
    groups = [group for points in by_velocity.values() for group in _by_air(points)]
    sweeps = []
    for group in groups:
        measured, straight = probes[group[-1].number - 1]
        sweep = analyse_sweep(measured, group, published_constants, straight=straight)
        sweeps.append(replace(sweep, names_air=len(groups) > len(by_velocity)))
    if not any(sweep.fit for sweep in sweeps):
        place = sweeps[0].place and f",{sweeps[0].place}"
        raise InputError(f"{path}{place}: {sweeps[0].problem}")
    return sweeps, warnings


def _as_measured(probe: Probe, own: Mapping[str, float | str]) -> tuple[Probe, Probe]:
    """With the cold reading of an exported sweep; and the same, as the published method takes it."""
    if COLD not in own:
        return probe, probe.as_ideal()
    reading = float(own[COLD]), float(own[COLD_AIR]) + ZERO_CELSIUS_K if COLD_AIR in own else probe.t0_K
    if reading[0] <= probe.lead_resistance_ohm:
        raise InputError(f"The cold reading of {reading[0]:g} Ω is no more than the probe's lead resistance.")
    return probe.with_cold_reading(*reading), probe.as_ideal().with_cold_reading(*reading)


def _by_air(points: Sequence[Point]) -> list[list[Point]]:
    """Air that drifts during a sweep leaves it whole."""
    ranked = sorted(points, key=lambda point: point.air_K)
    steps = np.flatnonzero(np.diff([point.air_K for point in ranked]) > SAME_AIR_K) + 1
    groups: list[list[Point]] = []
    for start, stop in zip([0, *steps], [*steps, len(ranked)], strict=True):
        if groups and not _is_another_sweep(groups[-1], ranked[start:stop]):
            groups[-1] += ranked[start:stop]
        else:
            groups.append(ranked[start:stop])
    if 2 * len(groups) > len(points):
        return [list(points)]
    in_order = [sorted(group, key=lambda point: point.number) for group in groups]
    return sorted(in_order, key=lambda group: group[0].number)


def _is_another_sweep(colder: Sequence[Point], warmer: Sequence[Point]) -> bool:
    first, second = ([point.overheat for point in group] for group in (colder, warmer))
    overlap = min(max(first), max(second)) > max(min(first), min(second))
    return overlap or warmer[0].air_K - colder[-1].air_K >= OTHER_AIR_K


def _has_the_wires_temperature(rows: Sequence[dict[str, float]], probe: Probe) -> bool:
    """A column called T may hold either."""
    if "air_temperature" not in rows[0] or not all(row["current"] for row in rows):
        return False
    read_K = np.array([row["air_temperature"] for row in rows]) + ZERO_CELSIUS_K - probe.t0_K
    overheats = [
        row["overheat"] if "overheat" in row else _wire_ohm(row, probe) / probe.r0_ohm for row in rows
    ]
    wire_K = np.array([probe.temperature_at(overheat, probe.t0_K) for overheat in overheats]) - probe.t0_K
    return bool(np.ptp(read_K) > OTHER_AIR_K and np.abs(read_K - wire_K).max() < 0.2 * np.ptp(read_K))


def _wire_ohm(row: dict[str, float], probe: Probe) -> float:
    if "resistance" in row:
        return row["resistance"] - probe.lead_resistance_ohm
    return abs(row["voltage"] / row["current"])


def _point(number: int, row: dict[str, float], probe: Probe, straight: Probe, place: str) -> Point:
    air_K = row["air_temperature"] + ZERO_CELSIUS_K if "air_temperature" in row else probe.t0_K
    cold_ohm, curved_ohm = straight.cold_resistance(air_K), probe.cold_resistance(air_K)
    if min(cold_ohm, curved_ohm, air_K) <= 0:
        raise InputError(f"{place}: the air cannot be at {row['air_temperature']:g} °C. Check the unit.")
    if row["current"] == 0:
        raise InputError(f"{place}: the current is zero, so the wire was not heated. Remove this row.")
    if row.get("velocity", 0) < 0:
        raise InputError(f"{place}: the velocity is negative. Give the air's speed, 0 or more.")
    if "overheat" in row:
        overheat, remedy = row["overheat"], "Dantec's “overheat 0.8” is N = 1.8."
    else:
        measured = _wire_ohm(row, probe)
        overheat = measured / cold_ohm
        remedy = (
            f"The wire has {measured:.5g} Ω here and {cold_ohm:.5g} Ω cold: check the probe and the units."
        )
    if overheat <= 1:
        raise InputError(
            f"{place}: the overheat ratio N = Rw/R0 is {overheat:.4g}, and must be above 1. {remedy}"
        )
    curved = None if "overheat" in row else overheat * (cold_ohm / curved_ohm)
    return Point(number, row.get("velocity"), overheat, row["current"], air_K, curved_overheat=curved)
