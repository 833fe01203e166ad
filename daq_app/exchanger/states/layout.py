"""Which column of a lab's table or log is which of the rig's channels. Whatever is guessed is stated."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import permutations
from pathlib import Path

import numpy as np

from daq_app.exchanger.rig import END_CHANNELS, FLOW_CHANNELS, HEATER_POWER, SIDES, Rig
from daq_app.exchanger.rig_sections import STEAM, DataSheet, physical
from daq_app.exchanger.states import vocabulary
from daq_app.exchanger.states.direction_column import coded_direction
from daq_app.exchanger.states.faults import LEAST_INLET_DIFFERENCE_K, only_hides
from daq_app.exchanger.states.reduction import L_H_PER_M3_S, balance
from daq_app.exchanger.states.state import Measurement
from daq_app.exchanger.states.vocabulary import AMBIENT_PRESSURE, DUTIES, STEAM_PRESSURE
from daq_app.physics.fluids import ATMOSPHERE_PA, ZERO_CELSIUS_K, fluid_properties, saturation_temperature
from daq_app.problems import InputError, LabWarning
from daq_app.tables import Column, ColumnChoiceError, Columns, ReadOptions
from daq_app.tables.formats.opening import READINGS_SHEET, SAMPLES_SHEET, open_table
from daq_app.tables.meanings.columns import pick_columns
from daq_app.tables.meanings.names import likeness
from daq_app.tables.messages import LineWarnings, naming
from daq_app.tables.options import no_progress
from daq_app.tables.structure.fields import Field
from daq_app.tables.units import Array

LEAST_LIKELY_L_H = 20.0  # flows without a unit that are all below this may well be in l/min
SURVEYED_ROWS, TRIED_ROWS = 50_000, 20  # of the first so many, these few are tried for their heat balance
MOST_WORDS = 50
MOST_EXACT = 2000  # different values; of more, each gets the properties at its first four digits


class Layout:
    """A file as it is understood. `columns` and `options` make any reader understand it so.

    Raises ColumnChoiceError if the file lacks a column that is `required`.
    """

    def __init__(
        self, path: Path, rig: Rig, required: Sequence[Column], options: ReadOptions, is_log: bool
    ) -> None:
        self.path, self.rig, self.options, self._required, self._is_log = path, rig, options, required, is_log
        self.warnings: list[LabWarning] = []
        named = set(map(_plain, (*options.columns, *options.units)))
        walls = vocabulary.wall_columns(len(rig.wall_positions) + 1, rig)  # one more shows too many
        named -= {column.name for column in required}
        self.columns = [*required, *walls, *(each for each in vocabulary.OPTIONAL if each.name in named)]
        known = {column.name for column in self.columns}
        # An import may rename any other column.
        other = {name: wish for name, wish in options.columns.items() if is_log and _plain(name) not in known}
        own = replace(
            options,
            columns={name: wish for name, wish in options.columns.items() if name not in other},
            units={name: unit for name, unit in options.units.items() if name not in other},
            skip=(*options.skip, *other.values()),
        )
        sheet = SAMPLES_SHEET if is_log else READINGS_SHEET
        self._table = open_table(path, own, lambda each: pick_columns(each, self.columns), own=sheet)
        with naming(path, self._table.sheet):
            self._picks, selection = pick_columns(self._table, self.columns)
        self.fields = {pick.name: pick.field for pick in self._picks} | selection.texts
        self.unused = selection.fields
        self.is_by_number = any(
            warning.code == "column_by_number" and all(f"as {end}" in warning.message for end in END_CHANNELS)
            for warning in selection.warnings
        )

    @cached_property
    def rows(self) -> list[Measurement]:
        """A few, spread over the file."""
        table, picks = self._table, self._picks
        blocks: list[Array] = []
        with naming(self.path, table.sheet):
            for chunk in table.chunks(LineWarnings(), no_progress):
                blocks.append(np.column_stack([pick.values(table, chunk, LineWarnings()) for pick in picks]))
                if sum(map(len, blocks)) > SURVEYED_ROWS:
                    break
        rows = np.concatenate(blocks)
        rows = rows[np.unique(np.linspace(0, len(rows) - 1, TRIED_ROWS).astype(int))]
        names = [pick.name for pick in picks]
        values = self.channels(dict(zip(names, rows.T, strict=True)), {p.name: p.unit for p in picks})
        values = {name: column for name, column in values.items() if np.isfinite(column).any()}
        return [Measurement({n: float(v[row]) for n, v in values.items()}) for row in range(len(rows))]

    def changing_words(self) -> Columns:
        """The columns of a few different words, with only the rows in which any of them changes."""
        table, named = self._table, {name: field for name, field in self.fields.items() if name == "flow"}
        fields = [*named.values(), *(field for field in self.unused if field.kind == "text")]
        fields = [field for field in fields if len(set(table.sample.texts(field))) <= MOST_WORDS]
        lines: list[int] = []
        rows: list[tuple[str, ...]] = []
        with naming(self.path, table.sheet):
            for chunk in table.chunks(LineWarnings(), no_progress) if fields else ():
                for line, *cells in zip(chunk.lines.tolist(), *map(chunk.texts, fields), strict=True):
                    if [row := tuple(map(str.strip, cells))] != rows[-1:]:
                        lines.append(line)
                        rows.append(row)
        words = {field.index: [row[place] for row in rows] for place, field in enumerate(fields)}
        texts = {name: words[field.index] for name, field in named.items() if field.index in words}
        titles = [*filter(None, [table.sheet]), *table.titles]
        return Columns({}, {}, np.array(lines, np.int64), [], named, texts, self.unused, words, titles)

    def choosing(
        self, fields: Mapping[str, Field], units: Mapping[str, str] | None = None, *said: LabWarning
    ) -> "Layout":
        """The user's own choices come first."""
        if not (fields or units):
            return self.noting(*said)
        options = replace(
            self.options,
            columns={name: str(field.index + 1) for name, field in fields.items()} | {**self.options.columns},
            units={**(units or {}), **self.options.units},
        )
        return Layout(self.path, self.rig, self._required, options, self._is_log).noting(
            *self.warnings, *said
        )

    def noting(self, *said: LabWarning) -> "Layout":
        self.warnings += said
        return self

    def channels(self, read: Mapping[str, Array], units: Mapping[str, str]) -> dict[str, Array]:
        """With flows in l/h, and with what follows from a duty or the steam's pressure."""
        rig, values = self.rig, dict(read)
        if rig.is_steam and STEAM_PRESSURE in values:
            ambient = values.get(AMBIENT_PRESSURE, np.array([math.nan]))
            known = ambient[np.isfinite(ambient)]  # a barometer is often read only once
            ambient = np.nan_to_num(ambient, nan=float(np.median(known)) if known.size else ATMOSPHERE_PA)
            absolute = values[STEAM_PRESSURE] + ambient * vocabulary.is_gauge(self.fields[STEAM_PRESSURE])[0]
            values["hot_in"] = _for_each(saturation_temperature, absolute) - ZERO_CELSIUS_K
        if rig.is_steam and "hot_in" in values:
            values["hot_out"] = values["hot_in"]
        for side, flow, duty in zip(SIDES, FLOW_CHANNELS, DUTIES, strict=True):
            volume = partial(litres_per_hour, rig.fluid(side))
            if units.get(flow) == "kg/s" and f"{side}_in" in values:
                values[flow] = values[flow] * _for_each(volume, values[f"{side}_in"])
            elif flow not in values and values.keys() >= {duty, f"{side}_in", f"{side}_out"}:
                inlet, outlet = values[f"{side}_in"], values[f"{side}_out"]
                capacity = _for_each(
                    partial(_property, "heat_capacity", rig.fluid(side)), (inlet + outlet) / 2
                )
                change = np.where(inlet == outlet, np.nan, inlet - outlet)
                values[flow] = abs(values[duty] / change) / capacity * _for_each(volume, inlet)
        return values


def settle(path: Path, rig: Rig, options: ReadOptions, is_log: bool = False) -> Layout:
    layout = _with_ends(path, rig, options, is_log)
    own = {n: f for n, f in layout.fields.items() if n in rig.labels and likeness(rig.labels[n], f.name)}
    further = vocabulary.further_columns(layout.unused)
    if coded := coded_direction(layout.unused):
        further["flow"] = coded
    if rig.constant_flows or {*FLOW_CHANNELS} & {*further, *layout.fields}:
        further = {name: field for name, field in further.items() if name not in DUTIES}
    if not layout.rig.is_steam:
        further = {n: field for n, field in further.items() if n not in (STEAM_PRESSURE, AMBIENT_PRESSURE)}
    further = {name: field for name, field in further.items() if name not in layout.fields}
    units = {name: unit for name, field in further.items() if (unit := vocabulary.unit_of(field))}
    layout = _in_closing_order(_with_heater_unit(_with_flow_units(layout.choosing(own | further, units))))
    return layout.noting(*_about_steam(layout), *_about_duties(layout), *_about_walls(layout))


def litres_per_hour(fluid: str | DataSheet, inlet_C: float) -> float:
    """The volume flow of 1 kg/s, or NaN where the fluid has no density at that temperature."""
    return L_H_PER_M3_S / _property("density", fluid, inlet_C)


def _property(name: str, fluid: str | DataSheet, celsius: float) -> float:
    try:
        return float(getattr(fluid_properties(physical(fluid), celsius + ZERO_CELSIUS_K), name))
    except InputError:
        return math.nan


def _for_each(function: Callable[[float], float], values: Array) -> Array:
    different, places = np.unique(values, return_inverse=True)
    given = [float(f"{each:.4g}") if len(different) > MOST_EXACT else each for each in different.tolist()]
    return np.array([function(each) if math.isfinite(each) else math.nan for each in given])[places]


def _plain(name: str) -> str:
    return name.casefold().replace("-", "_")


def _with_ends(path: Path, rig: Rig, options: ReadOptions, is_log: bool) -> Layout:
    """By the streams' names, by their passages, or as water that steam heats."""
    if rig.is_steam:
        return Layout(path, rig, vocabulary.with_steam(rig), options, is_log)
    try:
        return Layout(path, rig, vocabulary.labelled(rig), options, is_log)
    except ColumnChoiceError as error:
        with suppress(ColumnChoiceError):
            layout = Layout(path, rig, vocabulary.by_passage(rig), options, is_log)
            message = (
                f"The hot stream is taken to be in the {rig.hot_side}, so {layout.fields['hot_in']} is "
                "hot_in. If it is not, set hot_side in the rig file."
            )
            return layout.noting(LabWarning("side_assumed", message))
        if steam := next(filter(vocabulary.names_steam, error.fields), None):
            with suppress(ColumnChoiceError):
                steamed = rig.model_copy(update={"hot_fluid": STEAM, "hot_flow_l_h": None})
                message = f'Going by {steam}, the hot side is steam. Confirm that with hot_fluid = "steam".'
                layout = Layout(path, steamed, vocabulary.with_steam(rig), options, is_log)
                return layout.noting(LabWarning("steam_assumed", message))
        raise


def _unit_assumed(layout: Layout, name: str, unit: str) -> LabWarning:
    return LabWarning(
        "unit_assumed",
        f"No unit is given for {layout.fields[name]}, so it was read in {unit}. "
        f"Confirm or correct that with --unit {name}=UNIT.",
    )


def _with_flow_units(layout: Layout) -> Layout:
    bare = {n: f for n, f in layout.fields.items() if n in FLOW_CHANNELS and not f.unit and f.kind != "empty"}
    if (unit := layout.rig.flow_unit) != "l/h":
        return layout.choosing({}, dict.fromkeys(bare, unit))
    for name, field in bare.items():
        is_documented = field.name.casefold() in (name, layout.rig.label(name).casefold())
        if not (is_documented and any(row[name] >= LEAST_LIKELY_L_H for row in layout.rows)):
            layout.noting(_unit_assumed(layout, name, unit))
    return layout


def _with_heater_unit(layout: Layout) -> Layout:
    """A power without a unit is in kW if the streams carry about a thousand times as much."""
    if not (field := layout.fields.get(HEATER_POWER)) or field.unit:
        return layout
    ratios = [balance(layout.rig, row).q_W / row[HEATER_POWER] for row in layout.rows if row[HEATER_POWER]]
    if any(map(math.isfinite, ratios)) and 300 < np.nanmedian(ratios) < 3000:
        said = _unit_assumed(layout, HEATER_POWER, "kW, going by the duty")
        return layout.choosing({}, {HEATER_POWER: "kW"}, said)
    return layout.noting(*[_unit_assumed(layout, HEATER_POWER, "W")] * (field.name != HEATER_POWER))


def _closing_orders(rig: Rig, rows: Sequence[Measurement]) -> list[tuple[str, ...]]:
    """Those that make sense of most rows; none if the usual order does. Counterflow allows the most."""
    rows = [replace(row, flow="counter") for row in rows if np.ptp(row.ends) > 2 * LEAST_INLET_DIFFERENCE_K]

    def closes(order: Sequence[str], row: Measurement) -> bool:
        values = {**row.values, **{end: row[now] for end, now in zip(END_CHANNELS, order, strict=True)}}
        state = balance(rig, replace(row, values=values))
        if not state.usable or abs(state.imbalance_percent) > rig.alarms.imbalance_percent:
            return False
        as_named = balance(rig, row)
        return order == END_CHANNELS or not (as_named.usable and only_hides(rig, as_named, state.q_W))

    closing = (o for o in permutations(END_CHANNELS) if 2 * sum(closes(o, row) for row in rows) > len(rows))
    first = next(closing, END_CHANNELS)
    return [] if first == END_CHANNELS else [first, *closing]


def _in_closing_order(layout: Layout) -> Layout:
    """Other labs number their thermometers in other ways."""
    if not (layout.is_by_number and (orders := _closing_orders(layout.rig, layout.rows))):
        return layout
    choices = [{end: layout.fields[now] for end, now in zip(END_CHANNELS, o, strict=True)} for o in orders]
    words = [", ".join(f"“{field.name}” as {name}" for name, field in each.items()) for each in choices]
    if len(orders) > 1:
        message = f"The default order makes no sense, and these do alike: {'; or '.join(words)}."
        return layout.noting(LabWarning("order_unknown", f"{message} Name each with --column hot_in=HEADER."))
    message = f"Only one order of the thermometers closes the heat balance, and it was taken: {words[0]}."
    said = LabWarning(
        "order_assumed", f"{message} Confirm that with [labels] in a rig file, or with --column."
    )
    return layout.choosing(choices[0], None, said)


def _about_steam(layout: Layout) -> Iterator[LabWarning]:
    if not layout.rig.is_steam:
        return
    if not (field := layout.fields.get(STEAM_PRESSURE)):
        if "hot_in" in layout.fields:
            return
        raise ColumnChoiceError(
            f"{layout.path}: steam needs its pressure or its temperature. Say which column has it, with "
            "--column steam_pressure=HEADER and a unit such as barg or psia, or with --column hot_in=HEADER."
        )
    is_gauge, is_stated = vocabulary.is_gauge(field)
    if not is_stated:
        message = f"{field} was read in {field.unit or 'Pa'}, {'gauge' if is_gauge else 'absolute'}."
        yield LabWarning(
            "unit_assumed", f"{message} Say which with --unit steam_pressure=barg, bara, psig or psia."
        )
    ambient = np.isfinite([row[AMBIENT_PRESSURE] for row in layout.rows])
    if is_gauge and not ambient.all():
        taken = "that of the other rows" if ambient.any() else "101.325 kPa"
        yield LabWarning(
            "ambient_assumed", f"Where the ambient pressure is not given, it is taken as {taken}."
        )


def _about_duties(layout: Layout) -> Iterator[LabWarning]:
    if fields := [str(layout.fields[name]) for name in DUTIES if name in layout.fields]:
        message = f"There is no flow, so the results rest on {' and '.join(fields)}."
        yield LabWarning("flow_from_duty", f"{message} The flows that are shown follow from those duties.")


def _about_walls(layout: Layout) -> Iterator[LabWarning]:
    rig = layout.rig
    walls, own = sum(name.startswith("wall") for name in layout.fields), len(rig.wall_positions)
    if walls and not rig.is_double_pipe:
        yield LabWarning(
            "column_ignored", f"No result uses the wall's columns: a {rig.kind} exchanger has none."
        )
    elif f"wall_{own + 1}" in layout.fields or 0 < walls < own:
        message = (
            f"The table's wall columns are not the rig's {own}. Each is taken to be where the rig has that "
            "number, and any beyond is ignored: give the true places as wall_positions_m in a rig file."
        )
        yield LabWarning("wall_positions", message)
