"""Carries corrections through a wire's recording: from the raw channels to those worked out from them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Array, Event, Stream
from daq_app.hotwire.readings import AIR, CURRENT, RESISTANCE
from daq_app.hotwire.velocity.analyser import VELOCITY, VOLTAGE
from daq_app.hotwire.velocity.plan import RecordPlan
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError
from daq_app.sessions.corrected_history import Lines, changed, place_of, with_lines
from daq_app.sessions.reader import Session
from drivers.roles import Channel

FAST = "_fast"  # ends the name of a digitiser's further channel at the full rate
READINGS_IN_EVENTS = {
    "cold_resistance": (RESISTANCE, "total_ohm"),
    "position_taken": ("position", "position_mm"),
}
RECORD_CHANNELS = (CURRENT, AIR, VOLTAGE.name, VELOCITY.name)
_SAME_POINT = ("velocity_m_s", "overheat", "planned_mm")


def wire_history(session: Session, lines: Lines) -> History:
    """Air that was not read, and has been given since, becomes a channel."""
    history = with_lines(session.history, {name + FAST: line for name, line in lines.items()} | dict(lines))
    if AIR in lines and AIR not in history.channels:
        given = history.add_stream(Stream("given air", (Channel(AIR, "°C"),)), lambda _: np.empty(0))
        given.append(np.array([[0.0, lines[AIR][1]]]))
    return history


def record_history(plan: RecordPlan, session: Session, lines: Lines) -> History:
    """The voltage is the current times the resistance that was held, and the velocity follows from it."""
    if not (plan.calibration and VOLTAGE.name in session.channels):
        return wire_history(session, lines)
    if VELOCITY.name in lines:
        raise InputError(
            f"{VELOCITY.name} is worked out from {VOLTAGE.name}. Correct that, or give another calibration."
        )
    history = wire_history(session, {name: line for name, line in lines.items() if name != VOLTAGE.name})
    (stream, voltage), (_, velocity) = place_of(history, VOLTAGE.name), place_of(history, VELOCITY.name)
    settings = [(e.time_s, e.data["resistance_ohm"]) for e in session.events if e.kind == "overheat_set"]
    set_s, held_ohm = np.array(settings).reshape(-1, 2).T
    total_ohm = held_ohm + plan.calibration.series_resistance_ohm
    currents = session.history.envelope(CURRENT, -np.inf, np.inf)[1]
    sign = -1.0 if np.nansum(currents) < 0 else 1.0  # a meter may be connected either way round

    def convert(rows: Array) -> None:
        times, volts = rows[:, 0], rows[:, voltage]
        if CURRENT in lines and len(set_s):
            ohm = total_ohm[np.maximum(set_s.searchsorted(times) - 1, 0)]
            volts[:] = np.abs(sign * volts * lines[CURRENT][0] + ohm * lines[CURRENT][1])
        if VOLTAGE.name in lines:
            volts[:] = volts * lines[VOLTAGE.name][0] + lines[VOLTAGE.name][1]
        rows[:, velocity] = plan.velocities(volts, plan.air_at(history, times), times)

    return changed(history, {stream.name: convert})


def with_readings_corrected(lines: Lines, events: Sequence[Event]) -> list[Event]:
    """For the cold wire's resistance and the probe's position, which events hold."""
    revised = []
    for event in events:
        channel, key = READINGS_IN_EVENTS.get(event.kind, ("", ""))
        if channel in lines and event.data[key] is not None:
            event = replace(
                event, data={**event.data, key: event.data[key] * lines[channel][0] + lines[channel][1]}
            )
        revised.append(event)
    return revised


def with_exclusions(setup: Json, events: Sequence[Event], taken: str) -> list[Event]:
    """The set-up's choices, in place of the operator's, each from the moment that its point was `taken`."""
    choices = dict.fromkeys(setup.get("excluded", ()), True) | dict.fromkeys(setup.get("included", ()), False)
    revised, points = [], []
    for event in events:
        if not (event.kind == "point_excluded" and event.data["number"] in choices):
            revised.append(event)
        if event.kind == taken:
            points.append([event.data.get(key) for key in _SAME_POINT])
            revised += [
                Event(event.time_s, "point_excluded", {"number": number, "excluded": excluded})
                for number, excluded in choices.items()
                if 1 <= number <= len(points) and points[number - 1] == points[-1]  # a repeat excludes it too
            ]
    if unknown := [number for number in choices if not 1 <= number <= len(points)]:
        raise InputError(f"There is no point {unknown[0]}; the session has {len(points)}.")
    return revised
