"""Applies a user's choices and a command's wishes to the columns of a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from daq_app.problems import LabWarning
from daq_app.tables.meanings import guesses
from daq_app.tables.meanings.matching import (
    Column,
    ColumnChoiceError,
    find_field,
    list_fields,
    match_fields,
)
from daq_app.tables.meanings.names import parted_words
from daq_app.tables.messages import LineWarnings, quoted
from daq_app.tables.structure.cells import without_markers
from daq_app.tables.structure.fields import Field
from daq_app.tables.structure.markers import lost_marks, may_hold_lost
from daq_app.tables.structure.table import Chunk, Table
from daq_app.tables.units import BARE_DEGREES, Array, convert, find_unit, quantity_of, symbols_like, tidy_unit

TIME = "time"
ABSOLUTE_ZERO_C = -273.15
LEAST_ABSOLUTE_K = 150  # below this, a column in K is likely to be a difference, and stays as it is
LIKELY_KELVIN = (273, 400)
_FACTOR = re.compile(r"(?<![a-z]{2})[x×*·] ?10(?:[-−^⁻²³⁴-⁹]|0+\b)|\b10(?:\^|[⁻²³⁴-⁹])|\b1e[-+]?\d")
_KEPT_AS_WRITTEN = ("time", "power", "pressure", None)


@dataclass(frozen=True)
class Pick:
    """A column of the file, under the name and in the unit in which it is delivered."""

    field: Field
    name: str
    unit: str
    is_wanted: bool = True

    def values(self, table: Table, chunk: Chunk, warnings: LineWarnings) -> Array:
        # A column that was blank where the layout was judged may turn out to be for comments.
        lenient = self.field.kind == "empty" and not self.is_wanted
        numbers = table.numbers(chunk, self.field, warnings, lenient)
        if is_large := may_hold_lost(numbers):
            numbers = without_markers(numbers)
        values = convert(numbers, self.field.unit, self.unit, difference=self.unit == "K")
        if self.unit == "°C" and (impossible := values < ABSOLUTE_ZERO_C).any():
            message = f"{self.field} is below absolute zero, which was taken as a missing reading."
            warnings.add("impossible_reading", message, *chunk.lines[impossible].tolist())
            values, numbers = np.where(impossible, np.nan, values), np.where(impossible, np.nan, numbers)
        if is_large:
            for mark in lost_marks(numbers, lambda: first_values(table, self.field)):
                message = f"{mark:.9g} in {self.field} was taken as a logger's mark for a missing reading."
                warnings.add("marked_missing", message, *chunk.lines[numbers == mark].tolist())
                values = np.where(numbers == mark, np.nan, values)
        return values


class Selection:
    """The columns that are still on offer, with the user's units, and those that the user has named."""

    def __init__(self, table: Table, wanted: Sequence[Column]) -> None:
        options = table.options
        self._table, self._wanted = table, [column for column in wanted if column.name != TIME]
        names = {
            name.casefold().replace("-", "_"): name for name in (TIME, *(column.name for column in wanted))
        }

        def proper(name: str) -> str:
            return names.get(name.casefold().replace("-", "_"), name)

        self._units = {proper(key): tidy_unit(unit) for key, unit in options.units.items()}
        given = {proper(name): find_field(table.fields, wish) for name, wish in options.columns.items()}
        known = {*names.values(), *given}
        by_index = {
            find_field(table.fields, k).index: unit for k, unit in self._units.items() if k not in known
        }
        skipped = {find_field(table.fields, wish).index for wish in options.skip} | table.own_marks
        fields = [replace(field, unit=by_index.get(field.index, field.unit)) for field in table.fields]
        self.given = {name: self.with_unit(name, fields[field.index]) for name, field in given.items()}
        self.fields = [field for field in fields if field.index not in skipped]
        self.texts: dict[str, Field] = {}  # the wanted columns of words
        self.warnings: list[LabWarning] = []
        for name, field in given.items():
            if twin := next((other for other in given if other != name and given[other] == field), None):
                raise ColumnChoiceError(
                    f"--column gives {field} to both {name} and {twin}. Give each its own."
                )

    def with_unit(self, name: str, field: Field) -> Field:
        return replace(field, unit=self._units.get(name, field.unit))

    def withdraw(self, fields: Sequence[Field]) -> None:
        taken = {field.index for field in fields}
        self.fields = [field for field in self.fields if field.index not in taken]

    def refuse_other_names(self) -> None:
        names = [column.name for column in self._wanted]
        if unknown := [name for name in self.given if name not in (*names, TIME)]:
            raise ColumnChoiceError(
                f"--column {unknown[0]}: no such column is needed. NAME is one of: {', '.join(names[:12])}."
            )

    def wanted(self) -> list[Pick]:
        # The user's unit replaces the header's, so that the header's must not decide on the match.
        columns = [
            replace(column, other_units=(*column.other_units, *(f.unit for f in self.fields)))
            if column.name in self._units
            else column
            for column in self._wanted
        ]
        found, self.warnings = match_fields(self.fields, columns, self.given)
        if absent := [column.name for column in self._wanted if column.required and column.name not in found]:
            raise ColumnChoiceError(
                f"no column was found for {', '.join(absent)}. {list_fields(self._table.fields)} "
                f"Say which it is with --column {absent[0]}=HEADER, or with its number.",
                absent,
                self._table.fields,
                len(absent),
            )
        present = [column for column in self._wanted if column.name in found]
        self.texts = {column.name: found[column.name] for column in present if column.is_text}
        self.withdraw([found[column.name] for column in present])
        guessed = {name: field for name, field in found.items() if name not in self.given}
        spare = [field for field in self.fields if field.index not in {f.index for f in self.given.values()}]
        self.warnings += guesses.taken_by_number(self._wanted, guessed, spare)
        self.warnings += guesses.ignored(self._wanted, found, list(self.given), spare)
        return [self._pick(c, self.with_unit(c.name, found[c.name])) for c in present if not c.is_text]

    def _pick(self, column: Column, field: Field) -> Pick:
        if (unit := column.unit_for(field.unit)) is None:
            accepted = ", ".join(column.accepted_units) or "no unit"
            raise ColumnChoiceError(
                f"{field} is in {quoted(field.unit)}, but {column.name} takes {accepted}. "
                f"Give its unit with --unit {column.name}=UNIT, or choose another with --column.",
                [column.name],
                [field],
            )
        if _FACTOR.search(field.header):
            message = f"The header of {field} seems to have a factor, which was not applied to its numbers."
            self.warnings.append(LabWarning("unit_assumed", message))
        if field.unit and not (field.unit in BARE_DEGREES and unit == "°C"):
            return Pick(replace(field, unit=column.spelt_out(field.unit)), column.name, unit)
        said = parted_words(field.header)
        hinted = next((unit for word, unit in column.unit_hints if word in said), None)
        # In HotInF and HotFlowGPM the unit is joined to the name.
        ending = find_unit(said[-1]) if len(said) > 1 and column.name not in self.given else None
        if ending and ending.symbol != unit and column.unit_for(ending.symbol):
            hinted = ending.symbol
        if hinted or field.unit or column.states_unit or (unit == "°C" and self._may_be_kelvin(field)):
            message = (
                f"No unit is given for {field}, so it was read in {hinted or unit}. "
                f"Confirm or correct that with --unit {column.name}=UNIT."
            )
            self.warnings.append(LabWarning("unit_assumed", message))
        if hinted:
            return Pick(replace(field, unit=hinted), column.name, column.unit_for(hinted) or unit)
        return Pick(field, column.name, unit)

    def _may_be_kelvin(self, field: Field) -> bool:
        values = first_values(self._table, field)
        return len(values) > 0 and LIKELY_KELVIN[0] < values.min() and values.max() < LIKELY_KELVIN[1]

    def others(self, taken: Sequence[Pick]) -> list[Pick]:
        """All further channels, in the laboratory's units."""
        wanted = {TIME, *(column.name for column in self._wanted)}
        named = {field.index: (name, field) for name, field in self.given.items() if name not in wanted}
        # A name that a command knows must not go to a column that was not chosen for it.
        names = wanted | set(self.given) | {pick.name for pick in taken}
        picks = []
        for field in self.fields:
            if field.index in named:
                name, field = named[field.index]
            elif self._is_channel(field):
                name = field.name
                while name in names:
                    name = f"{name} (column {field.index + 1})"
            else:
                continue
            names.add(name)
            picks.append(Pick(field, name, self._lab_unit(field), is_wanted=False))
        return picks

    def _is_channel(self, field: Field) -> bool:
        if self._table.options.text_as_missing and has_some_numbers(self._table, field):
            return True
        return field.kind in ("number", "empty") and not field.is_bookkeeping

    def _lab_unit(self, field: Field) -> str:
        if field.unit == "K":
            return "°C" if (first_values(self._table, field) > LEAST_ABSOLUTE_K).any() else "K"
        return field.unit if quantity_of(field.unit) in _KEPT_AS_WRITTEN else symbols_like(field.unit)[0]


def first_values(table: Table, field: Field) -> Array:
    values = without_markers(table.numbers(table.sample, field, LineWarnings(), lenient=True))
    return values[np.isfinite(values) & ~np.isin(values, lost_marks(values, lambda: values))]


def has_some_numbers(table: Table, field: Field) -> bool:
    """Whether a column of text may be a channel after all, with markers that are not known."""
    if field.kind != "text" or field.is_bookkeeping:
        return False
    return any(re.match(r"\s*[-+<>~]?\d", cell) for cell in table.sample.texts(field))
