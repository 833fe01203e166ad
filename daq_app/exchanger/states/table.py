"""A table of states, as people write it down at the rig. Whatever is guessed in reading it is stated."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, HEATER_POWER, Rig
from daq_app.exchanger.states import vocabulary
from daq_app.exchanger.states.direction_column import NO, Directions, read_directions, unread_direction
from daq_app.exchanger.states.layout import Layout, settle
from daq_app.exchanger.states.layout import litres_per_hour as litres_per_hour
from daq_app.exchanger.states.own_results import OwnResult, compared, own_warnings
from daq_app.exchanger.states.reduction import reduce_state
from daq_app.exchanger.states.results import states_json
from daq_app.exchanger.states.state import Measurement, State
from daq_app.exchanger.states.vocabulary import DIRECTION_COLUMN, HEATER_COLUMN, STEAM_PRESSURE
from daq_app.exchanger.states.vocabulary import STATE_COLUMNS as STATE_COLUMNS
from daq_app.physics.double_pipe import Duty
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError, LabWarning
from daq_app.tables import Column, ColumnChoiceError, Columns, ReadOptions, read_columns
from daq_app.tables.meanings.names import SAME_LETTERS, likeness
from daq_app.tables.meanings.own_columns import own_columns

MOST_STATES = 20_000
BY_THE_USER = "by your choice"


@dataclass(frozen=True)
class ReducedTable:
    rig: Rig
    states: tuple[State, ...]
    warnings: tuple[LabWarning, ...]  # about the table as a whole
    assumptions: tuple[str, ...] = ()  # the documented defaults that it rests on
    own_results: tuple[OwnResult, ...] = ()

    @property
    def duty(self) -> Duty:
        return self.states[0].duty

    def as_json(self) -> Json:
        own = {"assumptions": self.assumptions, "own_results": [vars(each) for each in self.own_results]}
        return states_json(self.rig, self.states, self.warnings) | own


def rig_columns(rig: Rig) -> list[Column]:
    walls = vocabulary.wall_columns(len(rig.wall_positions), rig)
    if rig.is_steam:
        return [*vocabulary.with_steam(rig), *walls, *vocabulary.OPTIONAL[-2:]]
    return [*vocabulary.labelled(rig), *walls, HEATER_COLUMN]


def state_columns(rig: Rig) -> list[Column]:
    """Those that a user may assign in a table of states."""
    return [*rig_columns(rig), DIRECTION_COLUMN]


def read_measurements(
    path: Path, rig: Rig, options: ReadOptions | None = None
) -> tuple[list[Measurement], list[LabWarning]]:
    return _read_table(settle(path, rig, options or ReadOptions()))[:2]


def reduce_table(
    path: Path,
    rig: Rig,
    duty: Duty = "hot",
    options: ReadOptions | None = None,
    excluded: Collection[int] = (),
) -> ReducedTable:
    """`excluded` has numbers of states, from 1."""
    layout = settle(path, rig, options or ReadOptions())
    rig, (measurements, warnings, assumptions) = layout.rig, _read_table(layout)
    if duty == "heater" and HEATER_POWER not in measurements[0].values:
        raise InputError(f"{path} has no heater's power. Name its column with --column heater_power=HEADER.")
    states = excluding([reduce_state(rig, read, duty) for read in measurements], excluded)
    own = compared(layout, states)
    return ReducedTable(rig, states, (*warnings, *own_warnings(own)), tuple(assumptions), tuple(own))


def check_numbers(excluded: Collection[int], count: int) -> None:
    if unknown := [number for number in excluded if not 1 <= number <= count]:
        raise InputError(f"There is no state {unknown[0]} to exclude: the states are 1 to {count}.")


def excluding(states: Sequence[State], numbers: Collection[int]) -> tuple[State, ...]:
    check_numbers(numbers, len(states))
    return tuple(s.with_exclusion(BY_THE_USER) if n in numbers else s for n, s in enumerate(states, 1))


def _read_table(layout: Layout) -> tuple[list[Measurement], list[LabWarning], list[str]]:
    path, rig, options = layout.path, layout.rig, layout.options
    table = read_columns(path, layout.columns, options)
    if len(table.lines) > MOST_STATES:
        raise InputError(
            f"{path} has {len(table.lines)} rows, and a table of states may have {MOST_STATES}. "
            "If it is a logger's recording, `heatbench import` finds the steady states in it."
        )
    channels = layout.channels(table.values, table.units)
    # A column that was left empty is of something that was not measured.
    columns = {name: channels[name] for name in rig.units if name in channels}
    columns = {
        name: values
        for name, values in columns.items()
        if name in rig.thermometers or np.isfinite(table.values.get(name, values)).any()
    }
    if not (rig.constant_flows or {*FLOW_CHANNELS, HEATER_POWER} & set(columns)):
        headers = ", ".join(f"{field.index + 1} “{field.header}”" for field in table.unused if field.header)
        raise ColumnChoiceError(
            f"{path}: no column was found for hot_flow or cold_flow, and one of them is needed. "
            + f"Not used: {headers}. " * bool(headers)
            + "Say which it is with --column hot_flow=HEADER, or give a constant with --hot-flow."
        )
    directions = read_directions(table, path, rig.flow)
    noises = {f"noise of {name}": name for name in columns}
    measurements, own = [], own_columns(path, table, options, ["zeroed", *noises])
    for row, line in enumerate(table.lines.tolist()):
        values = {name: float(column[row]) for name, column in columns.items()}
        values |= {name: flow for name, flow in rig.constant_flows.items() if math.isnan(values.get(name, 0))}
        mark = table.texts["excluded"][row].lower() if "excluded" in table.texts else ""
        measurements.append(
            Measurement(
                values,
                noise={
                    name: float(own[row][header]) for header, name in noises.items() if header in own[row]
                },
                zeroed=frozenset(str(own[row].get("zeroed", "")).split()),
                warnings=tuple(_unread_direction(rig, directions, row)),
                line=line,
                flow=directions.flows[row],
                excluded="in the table" if mark and mark not in NO else "",
            )
        )
    are_blocks_told = directions.field is not None and directions.field.names_zones
    warnings = [
        warning for warning in table.warnings if not (are_blocks_told and warning.code == "blocks_joined")
    ]
    warnings += [*layout.warnings, *directions.warnings, *vocabulary.ignored_matters(table.unused)]
    warnings += _ignored_constants(rig, table, columns)
    return measurements, warnings, list(_assumptions(rig, table, directions))


def _unread_direction(rig: Rig, directions: Directions, row: int) -> list[LabWarning]:
    cell = directions.unread[row] if directions.unread else ""
    return [unread_direction(cell, rig.flow)] if cell else []


def _ignored_constants(rig: Rig, table: Columns, read: Collection[str]) -> Iterator[LabWarning]:
    for name, flow in rig.constant_flows.items():
        if name in read and name in table.fields:
            yield LabWarning(
                "constant_ignored",
                f"The constant {name} of {rig.shown_flow.target(flow)} is used only where "
                f"{table.fields[name]} is empty. To use it throughout, leave that out with --skip.",
            )


def _assumptions(rig: Rig, table: Columns, directions: Directions) -> Iterator[str]:
    taken = {
        name: table.fields[name]
        for name in (*END_CHANNELS, *FLOW_CHANNELS, HEATER_POWER)
        if name in table.fields
    }
    unlike = {name: field for name, field in taken.items() if likeness(name, field.name) < SAME_LETTERS}
    if renamed := [f"“{field.header or field.index + 1}” as {name}" for name, field in unlike.items()]:
        yield f"Columns taken: {', '.join(renamed)}."
    if bare := dict.fromkeys(
        rig.units[name] for name, f in taken.items() if not f.unit and name != HEATER_POWER
    ):
        yield f"Where no unit is given, columns are read in {' and '.join(bare)}."
    if directions.field:
        yield f"Each state's direction is taken from {directions.field}."
    elif rig.has_direction:
        yield f"Every state is taken as {DIRECTION_NAMES[rig.flow]}."
    for name, flow in rig.constant_flows.items():
        if name not in taken:
            yield f"The {name.replace('_', ' ')} is taken as {rig.shown_flow.target(flow)} throughout."
    if STEAM_PRESSURE in table.fields:
        yield f"The steam condenses at the saturation temperature of {table.fields[STEAM_PRESSURE]}."
    yield f"Hot stream: {rig.hot_fluid}. Cold stream: {rig.cold_fluid}."
