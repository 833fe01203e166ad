"""Maps another logger's channels to the rig, so that its recording yields states like a live run."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np

from daq_app.acquisition.records import Array
from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.recorded import find_states, log_experiment
from daq_app.exchanger.rig import FLOW_CHANNELS, HEATER_POWER, Rig
from daq_app.exchanger.rig import SIDES as SIDES
from daq_app.exchanger.states.direction_column import read_directions
from daq_app.exchanger.states.layout import Layout, settle
from daq_app.exchanger.states.table import rig_columns
from daq_app.exchanger.states.vocabulary import DUTIES, ignored_matters
from daq_app.exchanger.steady.indicator import STEADINESS
from daq_app.exchanger.steady.limits import with_slowest
from daq_app.physics.double_pipe import Duty
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import parse_numbers
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.importing import LogMapping
from daq_app.sessions.writer import SessionWriter
from daq_app.tables import Column, ReadOptions
from daq_app.tables.meanings.logs import Block, Log
from daq_app.tables.options import Progress
from drivers.roles import Channel

HOTTEST_INLET_C = 400  # unused, but a released name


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
        self.rig, self.book = with_slowest(rig, slowest_s), Logbook()
        self._limits = duty, tolerance_K
        self._experiment = log_experiment(self.rig, *self._limits)
        self._layout: Layout | None = None
        self._by_line: list[tuple[int, Json]] = []  # the changes of direction that have no time yet
        self._directions: list[tuple[float, Json]] = []
        self._settled: list[LabWarning] = []
        self._zero_s = _stretch(zero) if zero.strip() else None
        self._from_s = -math.inf
        self.kind = self._experiment.kind
        self._constant = {f"{side}_flow": flow for side, flow in flows_l_h.items() if flow is not None}
        if any(flow <= 0 for flow in self._constant.values()):
            raise InputError("A constant flow must be above 0.")

    def setup(self) -> Json:
        return self._experiment.setup

    def settle(self, path: Path, options: ReadOptions) -> ReadOptions:
        given = self.rig.with_flows(*map(self._constant.get, FLOW_CHANNELS))
        self._layout = layout = settle(path, given, options, is_log=True)
        self.rig = self.rig.model_copy(update={"hot_fluid": layout.rig.hot_fluid})
        self._experiment = log_experiment(self.rig, *self._limits)
        words = layout.changing_words()
        directions = read_directions(words, path, self.rig.flow)
        self._settled = [*layout.warnings, *directions.warnings, *ignored_matters(layout.unused)]
        cells = zip(words.lines.tolist(), directions.flows, directions.unread, strict=False)
        runs = groupby(cells, lambda cell: {"flow": cell[1], "unread": cell[2]})
        self._by_line, self._directions = [(next(run)[0], data) for data, run in runs], []
        texts = {column.name for column in layout.columns if column.is_text}
        chosen = {name: wish for name, wish in layout.options.columns.items() if name not in texts}
        return replace(layout.options, columns=chosen)

    def columns(self) -> Sequence[Column]:
        columns = self._layout.columns if self._layout else rig_columns(self.rig)
        return [column for column in columns if not column.is_text]

    def follow(self, block: Block) -> None:
        if block.trace or not self._by_line:
            return
        runs = np.searchsorted([line for line, _ in self._by_line], block.lines, "right") - 1
        for row in np.flatnonzero(np.diff(runs, prepend=-2)).tolist():
            data = self._by_line[runs[row]][1]
            if not self._directions or self._directions[-1][1] != data:
                self._directions.append((float(block.rows[row, 0]), data))

    def found(self) -> list[LabWarning]:
        return [warning for warning in self.book.run_warnings if warning.code == "never_steady"]

    def check(self, log: Log) -> list[LabWarning]:
        warnings = list(self._settled)
        if not self._zero_s and (
            zeroing := re.search(r"the zeroing was from (\S+) to (\S+) s", log.table.note)
        ):
            self._zero_s = float(zeroing[1]), float(zeroing[2])
            self._from_s = self._zero_s[1]  # in an exported run, what came before is the start-up
        known = {pick.name for trace in log.traces for pick in trace.picks} | {
            *self._constant,
            *self.rig.constant_flows,
            *["hot_flow"] * self.rig.is_steam,
        }
        known |= {flow for flow, duty in zip(FLOW_CHANNELS, DUTIES, strict=True) if duty in known}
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
                warnings.append(LabWarning("no_flow", message))
        return warnings

    def adapt(self, channels: list[Channel], rows: Array) -> tuple[list[Channel], Array]:
        values = dict(zip((channel.name for channel in channels), rows.T[1:], strict=True))
        units = {channel.name: channel.unit for channel in channels}
        values = self._layout.channels(values, units) if self._layout else values
        for name, flow in self._constant.items():
            if name.replace("flow", "in") in values:
                values[name] = np.full(len(rows), flow)
        units |= self.rig.units
        # The export of a live run has the steadiness that was shown then; it is now judged afresh.
        names = [name for name in values if all(name != channel.name for channel in STEADINESS)]
        return [Channel(n, units[n]) for n in names], np.column_stack(
            [rows[:, 0], *(values[n] for n in names)]
        )

    def analyse(self, writer: SessionWriter, progress: Progress) -> float:
        self.book = find_states(
            writer, self._experiment, progress, self._zero_s, self._from_s, self._directions
        )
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
