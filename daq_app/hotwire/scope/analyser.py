"""Folds blocks of voltages into the newest level and spectrum, and forgets the rest."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event
from daq_app.hotwire.velocity.analyser import VELOCITY, VOLTAGE, FlowState, with_samples
from daq_app.hotwire.velocity.plan import RecordPlan

AVERAGED_BLOCKS = 4  # the spectrum is of this many, up to twice as many
AS_IT_IS = RecordPlan()  # the statistics are of the voltage itself


@dataclass(frozen=True)
class ScopeState:
    shown: FlowState = field(default_factory=FlowState)
    coming: FlowState = field(
        default_factory=FlowState
    )  # takes its place, so that the spectrum never empties
    blocks: int = 0
    measured_s: float = 0.0
    clipped: int = 0  # in all
    newest: Mapping[str, Any] = field(default_factory=dict)  # the last block's facts and levels


def after_block(state: ScopeState, event: Event, history: History) -> ScopeState:
    span = event.data["start_s"], event.data["end_s"]
    times, volts = history.window(VOLTAGE.name, *span)
    if not len(good := volts[np.isfinite(volts)]):
        return state
    kept = (state.shown, state.coming) if state.blocks % AVERAGED_BLOCKS else (state.coming, FlowState())
    shown, coming = (
        with_samples(AS_IT_IS, each, event.data, times, volts, AS_IT_IS.given_air) for each in kept
    )
    velocities = history.good_values(VELOCITY.name, *span)
    newest = {
        **event.data,
        "mean_V": float(good.mean()),
        "rms_V": float(good.std()),
        "min_V": float(good.min()),
        "max_V": float(good.max()),
        "mean_m_s": float(velocities.mean()) if len(velocities) else math.nan,
    }
    clipped = state.clipped + event.data.get("clipped", 0)
    return ScopeState(shown, coming, state.blocks + 1, state.measured_s + span[1] - span[0], clipped, newest)
