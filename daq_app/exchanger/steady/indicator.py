"""The steadiness indicator: recorded as a stream of samples, so that a replay shows it as it was."""

import math
from collections.abc import Mapping
from dataclasses import replace

from daq_app.acquisition.history import History
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, spoken
from daq_app.physics.steady import Status
from daq_app.presentation.views import Steadiness
from daq_app.time_steps import GAP_STEPS
from drivers.roles import Channel

LEAST_DRIVE_K = 1.0  # between the two inlets, below which no heat to speak of is exchanged
OVERDUE_S = 30.0
STEADINESS = (
    Channel("steady", ""),  # 1 or 0
    Channel("waiting_for", ""),  # 1 to 4, for T1 to T4
    Channel("heading_to", "°C"),
    Channel("remaining", "s"),
)


def steadiness_row(status: Status) -> list[float]:
    waiting_for = (
        END_CHANNELS.index(status.waiting_for) + 1 if status.waiting_for in END_CHANNELS else math.nan
    )
    return [float(status.steady), waiting_for, status.heading_to, status.remaining_s]


def steadiness_at(history: History, time_s: float, offsets_K: Mapping[str, float]) -> Status:
    samples = (history.latest(channel.name, time_s) for channel in STEADINESS)
    steady, waiting_for, heading_to, remaining_s = (sample[1] if sample else math.nan for sample in samples)
    status = Status(steady=steady == 1, remaining_s=remaining_s)
    if math.isnan(waiting_for):
        return status
    channel = END_CHANNELS[int(waiting_for) - 1]
    return replace(status, waiting_for=channel, heading_to=heading_to - offsets_K.get(channel, 0.0))


def indication(
    history: History, time_s: float, offsets_K: Mapping[str, float], least_flow_l_h: float
) -> Steadiness:
    """A rig that is switched off is as still as can be, but has no state to show."""
    if lost := [spoken(name) for name in (*END_CHANNELS, *FLOW_CHANNELS) if _is_lost(history, name, time_s)]:
        return Steadiness(False, "Unknown", f"There is no reading of the {' or the '.join(lost)}.")
    status = steadiness_at(history, time_s, offsets_K)
    latest = {
        name: sample[1] - offsets_K.get(name, 0.0)
        for name in ("hot_in", "cold_in", *FLOW_CHANNELS)
        if (sample := history.latest(name, time_s))
    }
    if stopped := [spoken(name) for name in FLOW_CHANNELS if latest.get(name, math.inf) <= least_flow_l_h]:
        return Steadiness(False, "No flow", f"There is no {' and no '.join(stopped)}.")
    if abs(latest.get("hot_in", math.nan) - latest.get("cold_in", math.nan)) < LEAST_DRIVE_K:
        return Steadiness(False, "Not heated", "Both inlets are at one temperature, so no heat is exchanged.")
    return Steadiness(status.steady, "Steady" if status.steady else "Not steady", in_words(status))


def _is_lost(history: History, channel: str, time_s: float) -> bool:
    """Its newest reading is missing, or long overdue."""
    if not (newest := history.latest(channel, time_s)):
        return False
    before = history.latest(channel, math.nextafter(newest[0], -math.inf))
    overdue_s = GAP_STEPS * (newest[0] - before[0]) + OVERDUE_S if before else math.inf
    return math.isnan(newest[1]) or time_s - newest[0] > overdue_s


def in_words(status: Status) -> str:
    if status.steady:
        return "All four end temperatures have settled."
    if status.waiting_for is None:
        return "Gathering readings."
    words = f"Waiting for the {spoken(status.waiting_for)}"
    if math.isfinite(status.heading_to):
        words += f", heading for {status.heading_to:.1f} °C"
    if not math.isfinite(status.remaining_s):
        return f"{words}; too early to say how long."
    if status.remaining_s < 90:
        return f"{words}; about {max(round(status.remaining_s, -1), 10):.0f} s to go."
    return f"{words}; about {status.remaining_s / 60:.0f} min to go."
