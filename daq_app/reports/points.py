"""A session's points, states or positions: when each was taken, and what was measured."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from daq_app.acquisition.records import Array, Event
from daq_app.hotwire.readings import AIR, CURRENT, air_temperature, wire_reading
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show
from daq_app.presentation.views import ResultTable
from daq_app.sessions.replay import Replay
from daq_app.tables.writing import READINGS_SHEET, Sheet


@dataclass(frozen=True)
class TakenPoint:
    start_s: float
    end_s: float
    logged_s: float  # when it became a result
    cells: Json  # by header
    excluded: str = ""  # why


def point_word(kind: str) -> str:
    return "state" if kind == "exchanger" else "point"


def taken_points(replay: Replay[Any]) -> list[TakenPoint]:
    """In the order of their numbers, which start at 1."""
    return list(POINT_KINDS[replay.experiment.kind](replay)) if replay.experiment.kind in POINT_KINDS else []


def readings_sheet(word: str, points: Sequence[TakenPoint]) -> Sheet:
    """With the headers that the commands for tables read. What was never measured has no column."""
    rows = [
        {word: number, **point.cells, "start (s)": point.start_s, "end (s)": point.end_s}
        | {"excluded": point.excluded or "no"}
        for number, point in enumerate(points, 1)
    ]
    filled = {header for row in rows for header, cell in row.items() if cell is not None and cell == cell}
    headers = [header for header in dict.fromkeys(key for row in rows for key in row) if header in filled]
    return Sheet(READINGS_SHEET, headers, [[row.get(header) for header in headers] for row in rows])


def readings_table(
    sheet: Sheet, title: str, leave_out: Sequence[str] = (), digits: str = ".5g"
) -> ResultTable:
    """Rounded, for people."""
    shown = [
        index
        for index, header in enumerate(sheet.headers)
        if header not in leave_out and not header.startswith(FOR_READING_BACK)
    ]
    rows = [
        [row[i] if isinstance(row[i], str) else show(row[i], digits) for i in shown] for row in sheet.rows
    ]
    return ResultTable(title, [SYMBOLS.get(sheet.headers[i], sheet.headers[i]) for i in shown], rows)


def numbers_at(points: Sequence[TakenPoint], times: Array) -> Array:
    """For each time the number of the point that it was taken for, or NaN."""
    numbers = np.full(len(times), math.nan)
    first, last = np.fmin.reduce(times, initial=math.inf), np.fmax.reduce(times, initial=-math.inf)
    for number, point in enumerate(points, 1):
        if point.start_s <= last and first <= point.end_s:
            numbers[(point.start_s <= times) & (times <= point.end_s)] = number
    return numbers


def _events(replay: Replay[Any], kind: str) -> list[Event]:
    return [event for event in replay.events if event.kind == kind]


def _air_C(replay: Replay[Any], air_K: float) -> float:
    return air_K - ZERO_CELSIUS_K if AIR in replay.session.channels else math.nan


def _wire_points(replay: Replay[Any], kind: str, reasons: dict[int, str]) -> Iterator[TakenPoint]:
    history, colds = replay.session.history, _events(replay, "cold_resistance")
    for number, event in enumerate(_events(replay, kind), 1):
        data, probe = event.data, replay.at(event.time_s).analysis.straight
        reading = wire_reading(history, probe, data)
        cells = {
            "velocity (m/s)": data["velocity_m_s"],
            "resistance (Ω)": reading.overheat * probe.cold_resistance(reading.air_K)
            + probe.lead_resistance_ohm,
            f"{CURRENT} (A)": reading.current_A,
            "air temperature (°C)": _air_C(replay, reading.air_K),
            "standard error (A)": reading.current_error_A,
        }
        cold = next((each for each in reversed(colds) if each.time_s <= event.time_s), None)
        if cold and cold.data["total_ohm"] is not None:
            cells["cold reading (Ω)"] = cold.data["total_ohm"]
            cells["at cold reading (°C)"] = _air_C(replay, air_temperature(history, probe, cold.time_s))
        cells["settled"] = "yes" if data["settled"] else "no"
        yield TakenPoint(data["start_s"], data["end_s"], event.time_s, cells, reasons.get(number, ""))


def _sweep_points(replay: Replay[Any]) -> Iterator[TakenPoint]:
    sweeps = replay.final.analysis.sweeps
    reasons = {point.number: point.excluded for sweep in sweeps.values() for point in sweep.points}
    for taken in _wire_points(replay, "point_taken", reasons):
        taken.cells["velocity (m/s)"] = sweeps[taken.cells["velocity (m/s)"]].velocity_m_s  # a Pitot tube's
        yield taken


def _calibration_points(replay: Replay[Any]) -> Iterator[TakenPoint]:
    for event, point in zip(_events(replay, "point_taken"), replay.final.analysis.fit.points, strict=True):
        cells = {
            "velocity (m/s)": point.velocity_m_s,
            "voltage (V)": point.voltage_V,
            "air temperature (°C)": point.air_C,
        }
        span = event.data["start_s"], event.data["end_s"], event.time_s
        yield TakenPoint(*span, cells, "excluded" * point.excluded)


def _positions(replay: Replay[Any]) -> Iterator[TakenPoint]:
    from daq_app.hotwire.profile.analyser import curve_share

    curve = curve_share(replay.experiment.plan.record)  # type: ignore[attr-defined]
    station = replay.final.analysis.station
    friction, viscosity = station.profile.friction_velocity or math.nan, station.method.viscosity_m2_s
    for event, point in zip(_events(replay, "position_taken"), station.points, strict=True):
        dwell = replay.at(event.time_s).analysis.dwell
        blocks, found = list(dwell.blocks), dwell.statistics
        cells = {
            "y (mm)": round(1e3 * station.distance_m(point), 10),
            "velocity (m/s)": point.velocity_m_s,
            "rms (m/s)": point.rms_m_s,
            "U95 (m/s)": point.u95_m_s,
            "y_plus": station.distance_m(point) * friction / viscosity,
            "U_plus": point.velocity_m_s / friction,
            "rms_plus": point.rms_m_s / friction,
            "skewness": found.moments.skewness,
            "flatness": found.moments.flatness,
            "air temperature (°C)": found.air_C.mean,
            "viscosity (m²/s)": viscosity,
            "curve share": math.hypot(curve, station.calibration_u95.get("drift", 0.0)),
            "reference share": math.hypot(*station.calibration_u95.values()),
            "dwell (s)": point.dwell_s,
        }
        start_s, end_s = (blocks[0].start_s, blocks[-1].end_s) if blocks else (event.time_s, event.time_s)
        yield TakenPoint(start_s, end_s, event.time_s, cells, point.excluded)


def _states(replay: Replay[Any]) -> Iterator[TakenPoint]:
    units = replay.experiment.plan.rig.units  # type: ignore[attr-defined]
    for event, state in zip(_events(replay, "state_logged"), replay.final.analysis.states, strict=True):
        read = state.measurement
        cells: Json = {f"{name} ({units[name]})": value for name, value in read.values.items()}
        cells |= {"flow": state.flow, "zeroed": " ".join(sorted(read.zeroed)) or "no"}
        cells |= {f"noise of {name}": noise for name, noise in read.noise.items()}
        yield TakenPoint(event.data["start_s"], event.data["end_s"], event.time_s, cells, read.excluded)


POINT_KINDS: dict[str, Callable[[Replay[Any]], Iterator[TakenPoint]]] = {
    "cta_sweep": _sweep_points,
    "cta_track": lambda replay: _wire_points(replay, "reading_taken", {}),
    "cta_calibration": _calibration_points,
    "cta_traverse": _positions,
    "exchanger": _states,
}
SYMBOLS = {
    "point": "No.",
    "state": "No.",
    "velocity (m/s)": "U (m/s)",
    "rms (m/s)": "u′ (m/s)",
    "y_plus": "y⁺",
    "U_plus": "U⁺",
    "rms_plus": "u′⁺",
    "air temperature (°C)": "air (°C)",
}
FOR_READING_BACK = ("viscosity", "curve share", "noise of", "zeroed", "cold reading", "at cold reading")
