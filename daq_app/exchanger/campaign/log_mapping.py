"""Maps another logger's channels to the rig, so that its recording yields states like a live run."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from daq_app.acquisition.records import Array
from daq_app.exchanger.campaign.recorded import find_states, log_experiment
from daq_app.exchanger.rig import END_CHANNELS, HEATER_POWER, Rig
from daq_app.exchanger.rig import SIDES as SIDES
from daq_app.exchanger.rig_sections import DataSheet
from daq_app.exchanger.states.table import litres_per_hour, rig_columns
from daq_app.exchanger.steady.indicator import STEADINESS
from daq_app.exchanger.steady.limits import with_slowest
from daq_app.physics.double_pipe import Duty
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import parse_numbers
from daq_app.problems import Caution, InputError
from daq_app.sessions.importing import LogMapping
from daq_app.sessions.writer import SessionWriter
from daq_app.tables import Column
from daq_app.tables.meanings.logs import Log
from daq_app.tables.options import Progress
from drivers.roles import Channel

HOTTEST_INLET_C = 400  # bounds the table of densities, whatever a broken thermocouple reads


class RigMapping(LogMapping):
    reading_share = 0.2

    def __init__(
        self,
        rig: Rig,
        duty: Duty,
        tolerance_K: float,
        flows_l_h: Mapping[str, float | None],
        slowest_s: float | None = None,
        zero: str = "",
    ) -> None:
        """`flows_l_h` gives, by side, a flow that was constant and is not in the log.

        `zero` is an isothermal stretch as the user typed it: its first and its last second.
        """
        self._rig, self._experiment = rig, log_experiment(with_slowest(rig, slowest_s), duty, tolerance_K)
        self._zero_s = _stretch(zero) if zero.strip() else None
        self._from_s = -math.inf
        self.kind = self._experiment.kind
        self._constant = {f"{side}_flow": flow for side, flow in flows_l_h.items() if flow is not None}
        if any(flow <= 0 for flow in self._constant.values()):
            raise InputError("A constant flow must be above 0 l/h.")

    def setup(self) -> Json:
        return self._experiment.setup

    def columns(self) -> Sequence[Column]:
        return [replace(column, required=column.name in END_CHANNELS) for column in rig_columns(self._rig)]

    def check(self, log: Log) -> list[Caution]:
        cautions = []
        if not self._zero_s and (
            zeroing := re.search(r"the zeroing was from (\S+) to (\S+) s", log.table.note)
        ):
            self._zero_s = float(zeroing[1]), float(zeroing[2])
            self._from_s = self._zero_s[1]  # in an exported run, what came before is the start-up
        known = {pick.name for trace in log.traces for pick in trace.picks} | {
            *self._constant,
            *self._rig.constant_flows,
        }
        lacking = "heat balance" if known & {"hot_flow", "cold_flow", HEATER_POWER} else "k"
        for side in SIDES:
            name = f"{side}_flow"
            found = [(trace, pick) for trace in log.traces for pick in trace.picks if pick.name == name]
            for trace, pick in found:
                if name in self._constant:
                    raise InputError(
                        f"The {side} flow is in {pick.field}. To use a constant, leave that out with --skip."
                    )
                if pick.unit == "kg/s" and all(other.name != f"{side}_in" for other in trace.picks):
                    raise InputError(
                        f"The mass flow in {pick.field} needs {side}_in at the same times. Give it in l/h."
                    )
            if name not in known:
                message = (
                    f"The log has no {side} flow, so its states will have no {lacking}. "
                    f"Name its column with --column {name}=HEADER, or give a constant with --{side}-flow."
                )
                cautions.append(Caution("no_flow", message))
        return cautions

    def adapt(self, channels: list[Channel], rows: Array) -> tuple[list[Channel], Array]:
        values = dict(zip((channel.name for channel in channels), rows.T[1:], strict=True))
        units = {channel.name: channel.unit for channel in channels}
        for side, fluid in zip(SIDES, (self._rig.hot_fluid, self._rig.cold_fluid), strict=True):
            name = f"{side}_flow"
            if units.get(name) == "kg/s":
                values[name], units[name] = (
                    values[name] * _litres_per_hour(fluid, values[f"{side}_in"]),
                    "l/h",
                )
            elif name in self._constant and f"{side}_in" in values:
                values[name], units[name] = np.full(len(rows), self._constant[name]), "l/h"
        # The export of a live run has the steadiness that was shown then; it is now judged afresh.
        names = [name for name in values if all(name != channel.name for channel in STEADINESS)]
        return [Channel(n, units[n]) for n in names], np.column_stack(
            [rows[:, 0], *(values[n] for n in names)]
        )

    def analyse(self, writer: SessionWriter, progress: Progress) -> float:
        find_states(writer, self._experiment, progress, self._zero_s, self._from_s)
        return writer.history.end_s + 0.001


def _stretch(text: str) -> tuple[float, float]:
    times_s = parse_numbers(
        re.sub(r"(?<=\d)\s*(?:-|–|\.\.|to)\s*(?=\d)", "; ", text), "The isothermal stretch"
    )
    if len(times_s) != 2 or times_s[0] >= times_s[1]:
        raise InputError(
            f"Give the isothermal stretch by its first and last second, such as 0-120; got “{text}”."
        )
    return times_s[0], times_s[1]


def _litres_per_hour(fluid: str | DataSheet, inlet_C: Array) -> Array:
    """Of 1 kg/s, interpolated between whole degrees."""
    known = inlet_C[np.abs(inlet_C) < HOTTEST_INLET_C]
    degrees = np.union1d(np.floor(known), np.ceil(known))
    if not len(degrees):
        return np.full(len(inlet_C), np.nan)
    volumes = [litres_per_hour(fluid, degree) for degree in degrees.tolist()]
    return np.asarray(np.interp(inlet_C, degrees, volumes, left=np.nan, right=np.nan))
