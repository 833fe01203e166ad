"""States what was guessed in pairing a file's columns with the quantities that a command wants."""

import re
from collections.abc import Iterator, Mapping, Sequence

from daq_app.problems import LabWarning
from daq_app.tables.meanings.matching import Column, fit_of
from daq_app.tables.meanings.names import AMONG_WORDS, is_qualified, likeness
from daq_app.tables.structure.fields import Field
from daq_app.tables.units import quantity_of


def taken_by_number(
    wanted: Sequence[Column], guessed: Mapping[str, Field], unused: Sequence[Field]
) -> Iterator[LabWarning]:
    """Nothing but one rig's habit says that T1 is the hot inlet."""
    numbered = {
        c.name: guessed[c.name] for c in wanted if c.name in guessed and _by_number(c, guessed[c.name])
    }
    stems = {_stem(field) for field in numbered.values()}
    further = [f"“{field.header}”" for field in unused if _stem(field) in stems]
    # The first aliases are one rig's own names, and its table shows by having those without a number too.
    others = [
        c for c in wanted if c.name in guessed and c.name not in numbered and c.aliases and not c.is_text
    ]
    is_own_rig = others and all(guessed[c.name].name.upper() == c.aliases[0].upper() for c in others)
    if not numbered or (is_own_rig and not further):
        return
    warning = f" The series also has {', '.join(further)}, so these may be other sensors." if further else ""
    pairs = ", ".join(f"“{field.header}” as {name}" for name, field in numbered.items())
    yield LabWarning(
        "column_by_number",
        f"These columns were chosen by their numbers alone: {pairs}.{warning} "
        f"Confirm or correct each with --column {next(iter(numbered))}=HEADER.",
    )


def ignored(
    wanted: Sequence[Column], found: Mapping[str, Field], chosen: Sequence[str], unused: Sequence[Field]
) -> Iterator[LabWarning]:
    """Columns that go unused but look like a wanted one, unless the user has `chosen` that."""
    for field in unused:
        if field.kind == "empty" or field.is_bookkeeping or is_qualified(field.name):
            continue
        for column in (column for column in wanted if column.name not in chosen):
            taken = found.get(column.name)
            if fit_of(column, field)[0] if taken else _could_be(column, field):
                instead = f", for which {taken} was taken" if taken else ""
                yield LabWarning(
                    "column_ignored",
                    f"No result uses {field}, which looks like {column.name}{instead}. "
                    f"If it is, give --column {column.name}={field.index + 1}.",
                )
                break


def _could_be(column: Column, field: Field) -> bool:
    """By its name, whatever its unit, or by its unit, whatever its name."""
    names = [column.name, *(alias for alias in column.aliases if len(alias) > 2)]
    closest = max(likeness(name, field.name) for name in names)
    if column.is_text or field.kind == "text":
        return not column.is_text and closest > AMONG_WORDS
    quantity = quantity_of(field.unit)
    has_the_unit = quantity is not None and column.unit_for(field.unit) is not None
    # Any temperature might be one of a numbered series, which says nothing.
    if has_the_unit and not _has_number(column.name):
        return True
    return closest > 0 and (has_the_unit or not quantity)


def _by_number(column: Column, field: Field) -> bool:
    names = (column.name, *column.aliases)
    fitting = [name for name in names if likeness(name, field.name) or likeness(name, field.header)]
    return bool(fitting) and all(map(_has_number, fitting)) and not _has_number(column.name)


def _has_number(name: str) -> bool:
    return bool(re.search("[1-9]", name))


def _stem(field: Field) -> str:
    return re.sub(r"\d+", "#", field.name)
