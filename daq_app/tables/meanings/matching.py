"""Which column of a file is which quantity."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from daq_app.problems import InputError, LabWarning
from daq_app.tables import limits
from daq_app.tables.meanings.names import AMONG_WORDS, SAME_LETTERS, is_qualified, likeness, words
from daq_app.tables.structure.fields import Field, split_suffix
from daq_app.tables.units import BARE_DEGREES, quantity_of, symbols_like, tidy_unit

_QUANTITY = re.compile(
    r"(?i)vel|speed|geschw|temp|press|druck|pitot|curr|strom|resist|flow|pos|time|zeit|^[it]\d*$"
)


class ColumnChoiceError(InputError):
    """The file was read, but the user must say which column is which, or in what unit."""

    def __init__(
        self, message: str, columns: Sequence[str] = (), fields: Sequence[Field] = (), absent: int = 0
    ) -> None:
        super().__init__(message)
        self.columns = columns  # the wanted ones that it is about, if that is known
        self.fields = fields  # the file's own, likewise
        self.absent = absent  # how many of the needed columns were not found


@dataclass(frozen=True)
class Column:
    """A column that a command wants. Ask for temperatures in °C: K stands for a difference."""

    name: str
    unit: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    other_units: tuple[str, ...] = ()  # of other quantities that will do, such as kg/s beside l/h
    is_text: bool = False  # words, such as a direction of flow
    unit_hints: tuple[tuple[str, str], ...] = ()  # a word of a header without a unit, and the unit it implies
    states_unit: bool = False  # warn if the file gives no unit
    takes_only_channel: bool = False  # whatever it is called, unless that is another quantity

    def unit_for(self, found: str) -> str | None:
        """The unit in which a column that is written in `found` is delivered, if it can be."""
        if not found or tidy_unit(self.unit) == found:
            return self.unit
        if found in BARE_DEGREES and self.unit == "°C":
            return self.unit
        quantity = quantity_of(self.spelt_out(found))
        return next((unit for unit in (self.unit, *self.other_units) if quantity_of(unit) == quantity), None)

    def spelt_out(self, found: str) -> str:
        """Only for a length is “in” a unit; “Hot (in)” is an inlet."""
        return "inch" if found.lower() == "in" and quantity_of(self.unit) == "length" else found

    @property
    def accepted_units(self) -> list[str]:
        return [symbol for unit in (self.unit, *self.other_units) for symbol in symbols_like(unit)]


def find_field(fields: Sequence[Field], wish: str) -> Field:
    """The column that a user names by its header, a part of that, or its number."""
    wish = wish.strip()
    for field in fields:
        if wish == str(field.index + 1):
            return field
    letters, parts = "".join(words(wish)), set(words(wish))
    for found in (
        [field for field in fields if wish == field.name],
        [field for field in fields if wish == field.header],
        [f for f in fields if letters in ("".join(words(f.name)), "".join(words(f.header)))],
        [field for field in fields if parts <= set(words(field.header))],
    ):
        if len(found) == 1 and (parts or wish == found[0].header):
            return found[0]
        if found and parts:
            raise ColumnChoiceError(f"“{wish}” fits {_either(found)}. Give the column's number instead.")
    message = f"there is no column “{wish}”. {list_fields(fields)}"
    raise ColumnChoiceError(message, fields=fields, absent=limits.COLUMNS)


def list_fields(fields: Sequence[Field]) -> str:
    if not any(field.header for field in fields):
        return f"The file has {len(fields)} columns and no header."
    named = [f"{field.index + 1} “{field.header[:40]}”" for field in fields if field.header]
    return f"The file has: {', '.join(named)}."


def match_fields(
    fields: Sequence[Field], wanted: Sequence[Column], given: dict[str, Field]
) -> tuple[dict[str, Field], list[LabWarning]]:
    """Add to the columns that the user has `given`. The closest names are paired first."""
    found = dict(given)
    offers = [
        (score, column, reading)
        for column in wanted
        for field in fields
        for score, reading in _offers(column, field)
    ]
    for best in sorted({score for score, _, _ in offers}, reverse=True):
        for column in wanted:
            used = {field.index for field in found.values()}
            own = [field for score, other, field in offers if score == best and other is column]
            equals = {field.index: field for field in reversed(own) if field.index not in used}
            if column.name in found or not equals:
                continue
            if len(equals) > 1:
                raise ColumnChoiceError(
                    f"{column.name} could be {_either([equals[index] for index in sorted(equals)])}. "
                    f"Choose with --column {column.name}={min(equals) + 1}."
                )
            (found[column.name],) = equals.values()
    return found, _match_by_unit(fields, wanted, found) + _match_the_last(fields, wanted, found)


def fit_of(column: Column, field: Field) -> tuple[bool, int]:
    """Whether the field could serve as the column, and how alike their names are."""
    return max((score for score, _ in _offers(column, field)), default=(False, 0))


def _offers(column: Column, field: Field) -> Iterator[tuple[tuple[bool, int], Field]]:
    """Ways to read the header as this column. A usable column outranks one that only has the name."""
    if column.is_text:
        score = max(likeness(name, field.name) for name in (column.name, *column.aliases))
        if field.kind == "text" and score > AMONG_WORDS:
            yield (True, score), field
        return
    readings = [(re.sub(r" \d+$", "", field.name) if _is_repeat(field) else field.name, field.unit)]
    if not field.unit and (suffix := split_suffix(field.header)):
        readings.append((suffix[0], tidy_unit(suffix[1])))
    if field.name != field.header and (not quantity_of(field.unit) or re.search(r"[_ ]\w$", field.header)):
        # What looked like a unit may be a part of the name.
        readings.append(
            (field.header, field.unit if column.unit_for(field.unit) and quantity_of(field.unit) else "")
        )
    for number, (label, unit) in enumerate(readings if field.header else []):
        score = max(likeness(name, label) for name in (column.name, *column.aliases))
        usable = field.kind in ("number", "empty") and column.unit_for(unit) is not None
        if number and score == AMONG_WORDS:
            continue
        # With the very name but a wrong unit or text, the user is better told that than "no such column".
        if (usable and score) or (score >= SAME_LETTERS and (len(label) > 2 or label == column.name)):
            yield (usable and field.kind == "number", score), replace(field, unit=unit)


def _is_repeat(field: Field) -> bool:
    return not " ".join(field.header.split()).startswith(field.name)


def _match_by_unit(
    fields: Sequence[Field], wanted: Sequence[Column], found: dict[str, Field]
) -> list[LabWarning]:
    """A header in any language is clear if it alone has the unit that one column alone needs."""
    warnings = []
    for column in wanted:
        quantity = quantity_of(column.unit)
        alike = [field for field in fields if quantity_of(field.unit) == quantity and field.kind == "number"]
        rivals = [other for other in wanted if quantity_of(other.unit) == quantity]
        if column.name in found or quantity is None or len(alike) != 1 or len(rivals) != 1:
            continue
        is_taken = alike[0].index in (field.index for field in found.values())
        if not is_taken and not is_qualified(alike[0].name):
            found[column.name] = alike[0]
            message = f"Going by its unit, {alike[0]} was taken as {column.name}."
            warnings.append(LabWarning("column_by_unit", message))
    return warnings


def _match_the_last(
    fields: Sequence[Field], wanted: Sequence[Column], found: dict[str, Field]
) -> list[LabWarning]:
    """Without a telling header, one column that is needed can only be the one column that is left."""
    taken = {field.index for field in found.values()}
    left = [field for field in fields if field.kind == "number" and field.index not in taken]
    left = [field for field in left if not field.is_bookkeeping] or left
    needed = [column for column in wanted if column.required and column.name not in found]
    if len(left) != 1 or len(needed) != 1:
        return []
    (field,), (column,) = left, needed
    is_nameless = column.takes_only_channel and not (field.unit or _QUANTITY.search(field.header))
    if field.header and not is_nameless:
        return []
    found[column.name] = field
    reason = "There is no other channel" if field.header else "There is no header"
    message = f"{reason}, so {field} was taken as {column.name}, in its default unit."
    return [
        LabWarning(
            "column_by_number", f"{message} Confirm that with --column {column.name}={field.index + 1}."
        )
    ]


def _either(fields: Sequence[Field]) -> str:
    return " or ".join(map(str, fields[:4]))
