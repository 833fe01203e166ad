"""A table of states, as people write it down at the rig. Whatever is guessed in reading it is stated."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from daq_app.exchanger.directions import DIRECTION_NAMES
from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, HEATER_POWER, SIDES, Rig
from daq_app.exchanger.rig_sections import DataSheet, physical
from daq_app.exchanger.states import vocabulary
from daq_app.exchanger.states.direction_column import NO, Directions, coded_direction, read_directions
from daq_app.exchanger.states.reduction import L_H_PER_M3_S, balance, reduce_state
from daq_app.exchanger.states.results import states_json
from daq_app.exchanger.states.state import Measurement, State
from daq_app.exchanger.states.vocabulary import DIRECTION_COLUMN, EXCLUDED_COLUMN, HEATER_COLUMN
from daq_app.exchanger.states.vocabulary import STATE_COLUMNS as STATE_COLUMNS
from daq_app.physics.double_pipe import Duty
from daq_app.physics.fluids import ZERO_CELSIUS_K, fluid_properties
from daq_app.presentation.jsonable import Json
from daq_app.problems import Caution, InputError
from daq_app.tables import Column, ColumnChoiceError, Columns, ReadOptions, read_columns
from daq_app.tables.meanings.names import SAME_LETTERS, likeness
from daq_app.tables.meanings.own_columns import own_columns

MOST_STATES = 20_000
LEAST_LIKELY_L_H = 20.0  # flows without a unit that are all below this may well be in l/min
BY_THE_USER = "by your choice"
_OPTIONAL = (HEATER_COLUMN, DIRECTION_COLUMN, EXCLUDED_COLUMN)


@dataclass(frozen=True)
class ReducedTable:
    rig: Rig
    states: tuple[State, ...]
    cautions: tuple[Caution, ...]  # about the table as a whole
    assumptions: tuple[str, ...] = ()  # the documented defaults that it rests on

    @property
    def duty(self) -> Duty:
        return self.states[0].duty

    def as_json(self) -> Json:
        return states_json(self.rig, self.states, self.cautions) | {"assumptions": self.assumptions}


def rig_columns(rig: Rig) -> list[Column]:
    return [*STATE_COLUMNS, *vocabulary.wall_columns(len(rig.wall_positions)), HEATER_COLUMN]


def state_columns(rig: Rig) -> list[Column]:
    """Those that a user may assign in a table of states."""
    return [*rig_columns(rig), DIRECTION_COLUMN]


def read_measurements(
    path: Path, rig: Rig, options: ReadOptions | None = None
) -> tuple[list[Measurement], list[Caution]]:
    return _read_table(path, rig, options or ReadOptions())[:2]


def reduce_table(
    path: Path,
    rig: Rig,
    duty: Duty = "hot",
    options: ReadOptions | None = None,
    excluded: Collection[int] = (),
) -> ReducedTable:
    """`excluded` has numbers of states, from 1."""
    measurements, cautions, assumptions = _read_table(path, rig, options or ReadOptions())
    if duty == "heater" and HEATER_POWER not in measurements[0].values:
        raise InputError(f"{path} has no heater's power. Name its column with --column heater_power=HEADER.")
    states = excluding([reduce_state(rig, read, duty) for read in measurements], excluded)
    return ReducedTable(rig, states, tuple(cautions), tuple(assumptions))


def check_numbers(excluded: Collection[int], count: int) -> None:
    if unknown := [number for number in excluded if not 1 <= number <= count]:
        raise InputError(f"There is no state {unknown[0]} to exclude: the states are 1 to {count}.")


def excluding(states: Sequence[State], numbers: Collection[int]) -> tuple[State, ...]:
    check_numbers(numbers, len(states))
    return tuple(s.with_exclusion(BY_THE_USER) if n in numbers else s for n, s in enumerate(states, 1))


def litres_per_hour(fluid: str | DataSheet, inlet_C: float) -> float:
    """The volume flow of 1 kg/s, or NaN where the fluid has no density at that temperature."""
    try:
        return L_H_PER_M3_S / fluid_properties(physical(fluid), inlet_C + ZERO_CELSIUS_K).density
    except InputError:
        return math.nan


def _read_table(
    path: Path, rig: Rig, options: ReadOptions
) -> tuple[list[Measurement], list[Caution], list[str]]:
    table = _columns(path, rig, options)
    # A column that was left empty is of something that was not measured.
    columns = {name: table.values[name] for name in rig.units if name in table.values}
    columns = {n: v for n, v in columns.items() if n in rig.thermometers or np.isfinite(v).any()}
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
        for side in SIDES:
            if f"{side}_flow" in values and table.units[f"{side}_flow"] == "kg/s":
                values[f"{side}_flow"] *= litres_per_hour(rig.fluid(side), values[f"{side}_in"])
        values |= {name: flow for name, flow in rig.constant_flows.items() if math.isnan(values.get(name, 0))}
        mark = table.texts["excluded"][row].lower() if "excluded" in table.texts else ""
        measurements.append(
            Measurement(
                values,
                noise={
                    name: float(own[row][header]) for header, name in noises.items() if header in own[row]
                },
                zeroed=frozenset(str(own[row].get("zeroed", "")).split()),
                cautions=tuple(_unread_direction(rig, directions, row)),
                line=line,
                flow=directions.flows[row],
                excluded="in the table" if mark and mark not in NO else "",
            )
        )
    are_blocks_told = directions.field is not None and directions.field.names_zones
    cautions = [
        caution for caution in table.cautions if not (are_blocks_told and caution.code == "blocks_joined")
    ]
    cautions += [*directions.cautions, *vocabulary.ignored_matters(table.unused)]
    if HEATER_POWER in columns and not table.fields[HEATER_POWER].unit:
        measurements = _heater_in_watts(rig, table, measurements, cautions)
    cautions += [*_about_flows(rig, table, columns), *_about_walls(rig, table)]
    return measurements, cautions, list(_assumptions(rig, table, directions))


def _columns(path: Path, rig: Rig, options: ReadOptions) -> Columns:
    """Read again, where the first reading leaves columns that can be told only by a closer look."""
    walls = vocabulary.wall_columns(len(rig.wall_positions) + 1)  # one more shows that there are too many

    def read(columns: Sequence[Column], chosen: dict[str, str]) -> Columns:
        given = replace(options, columns={**chosen, **options.columns})
        named = {name.casefold().replace("-", "_") for name in (*given.columns, *given.units)}
        return read_columns(path, [*columns, *walls, *(c for c in _OPTIONAL if c.name in named)], given)

    wanted: Sequence[Column] = STATE_COLUMNS
    cautions = []
    try:
        table = read(wanted, {})
    except ColumnChoiceError as error:
        try:
            table = read(wanted := vocabulary.by_passage(rig), {})
        except ColumnChoiceError:
            raise error from None
        message = (
            f"The hot stream is taken to be in the {rig.hot_side}, so {table.fields['hot_in']} is hot_in. "
        )
        cautions.append(Caution("side_assumed", message + "If it is not, set hot_side in the rig file."))
    if len(table.lines) > MOST_STATES:
        raise InputError(
            f"{path} has {len(table.lines)} rows, and a table of states may have {MOST_STATES}. "
            "If it is a logger's recording, `heatbench import` finds the steady states in it."
        )
    further = vocabulary.further_columns(table.unused)
    if coded := coded_direction(table.unused):
        further["flow"] = coded
    if chosen := {name: str(field.index + 1) for name, field in further.items() if name not in table.fields}:
        units = {name: unit for name in chosen if (unit := vocabulary.unit_of(further[name]))}
        options = replace(options, units={**units, **options.units})
        table = read(wanted, chosen)
    return replace(table, cautions=[*table.cautions, *cautions])


def _unread_direction(rig: Rig, directions: Directions, row: int) -> Iterator[Caution]:
    if directions.unread and (cell := directions.unread[row]):
        message = f"“{cell[:40]}” names no direction, so {DIRECTION_NAMES[rig.flow]} is taken. "
        yield Caution("direction_assumed", message + "Write counter or parallel.")


def _heater_in_watts(
    rig: Rig, table: Columns, measurements: list[Measurement], cautions: list[Caution]
) -> list[Measurement]:
    """A power without a unit is in kW if the streams carry about a thousand times as much."""
    ratios = [balance(rig, read).q_W / read[HEATER_POWER] for read in measurements[:20] if read[HEATER_POWER]]
    in_kW = any(map(math.isfinite, ratios)) and 300 < np.nanmedian(ratios) < 3000
    if in_kW or table.fields[HEATER_POWER].name != HEATER_POWER:
        cautions.append(_unit_assumed(table, HEATER_POWER, "kW, going by the duty" if in_kW else "W"))
    factor = 1000 if in_kW else 1
    return [replace(m, values={**m.values, HEATER_POWER: factor * m[HEATER_POWER]}) for m in measurements]


def _unit_assumed(table: Columns, name: str, unit: str) -> Caution:
    return Caution(
        "unit_assumed",
        f"No unit is given for {table.fields[name]}, so it was read in {unit}. "
        f"Confirm or correct that with --unit {name}=UNIT.",
    )


def _about_flows(rig: Rig, table: Columns, read: Collection[str]) -> Iterator[Caution]:
    for column in (
        column for column in STATE_COLUMNS if column.name in FLOW_CHANNELS and column.name in read
    ):
        name, field = column.name, table.fields[column.name]
        is_documented = field.name.casefold() in (name, column.aliases[0].casefold())
        if not field.unit and not (is_documented and np.nanmax(table.values[name]) >= LEAST_LIKELY_L_H):
            yield _unit_assumed(table, name, "l/h")
        if name in rig.constant_flows:
            yield Caution(
                "constant_ignored",
                f"The constant {name} of {rig.constant_flows[name]:g} l/h is used only where {field} is "
                "empty. To use it throughout, leave that out with --skip.",
            )


def _about_walls(rig: Rig, table: Columns) -> Iterator[Caution]:
    walls, own = sum(name.startswith("wall") for name in table.values), len(rig.wall_positions)
    if walls and not rig.is_double_pipe:
        yield Caution(
            "column_ignored", f"No result uses the wall's columns: a {rig.kind} exchanger has none."
        )
    elif f"wall_{own + 1}" in table.values or 0 < walls < own:
        message = (
            f"The table's wall columns are not the rig's {own}. Each is taken to be where the rig has that "
            "number, and any beyond is ignored: give the true places as wall_positions_m in a rig file."
        )
        yield Caution("wall_positions", message)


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
        yield f"Each state has the direction of {directions.field}, whatever the rig's."
    elif rig.has_direction:
        yield f"Every state is taken as {DIRECTION_NAMES[rig.flow]}."
    for name, flow in rig.constant_flows.items():
        if name not in taken:
            yield f"The {name.replace('_', ' ')} is taken as {flow:.5g} l/h throughout."
    yield f"Hot stream: {rig.hot_fluid}. Cold stream: {rig.cold_fluid}."
