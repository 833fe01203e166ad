"""Units that are written into the cells, as in `48C` and `3 L/min`."""

import re
from collections import Counter
from collections.abc import Sequence

from daq_app.tables.structure.cells import LONGEST_VALUE, VALUES, kind_of
from daq_app.tables.structure.fields import Field, is_time_name, split_bracketed, split_suffix
from daq_app.tables.units import looks_like_unit, tidy_unit

_NO_UNIT_SIGNS = "0123456789+-.,:/eET "
_WITH_UNIT = re.compile(r"\s*([-+−]?[.,]?\d[\d.,' ]*?(?:[eE][-+]?\d+)?)\s*((?:[^\W\d_]|[°º˚℃℉%]).*?)\s*")


def split_cell(cell: str) -> tuple[str, str] | None:
    """The number and the unit's usual symbol."""
    if len(cell) > LONGEST_VALUE or not cell.strip(_NO_UNIT_SIGNS):
        return None
    found = _WITH_UNIT.fullmatch(cell)
    if found and looks_like_unit(found[2]) and kind_of(found[1]) == "number":
        return found[1], tidy_unit(found[2])
    return None


def bare_number(cell: str) -> str:
    return (split_cell(cell) or (cell,))[0]


def bare_numbers(cells: Sequence[str]) -> Sequence[str]:
    return list(map(bare_number, cells)) if _may_have_units(cells) else cells


def prevailing_unit(cells: Sequence[str]) -> str:
    units = Counter(parts[1] for parts in map(split_cell, cells if _may_have_units(cells) else ()) if parts)
    return max(units, key=units.__getitem__, default="")


def borrows_its_unit(field: Field, cells: Sequence[str]) -> bool:
    """Whether bare numbers are taken to be in the unit that only other cells of the column have."""
    unit, has_bare = prevailing_unit(cells), any(kind_of(cell) == "number" for cell in cells)
    return bool(unit) and has_bare and not (split_bracketed(field.header) or split_suffix(field.header))


def without_units(rows: Sequence[list[str]]) -> list[list[str]]:
    """Readings lose their units, so that the layout can be judged; a heading such as `5 mm` stays."""
    marked = [
        (row, column)
        for row, cells in enumerate(rows)
        if _may_have_units(cells)
        for column, c in enumerate(cells)
        if split_cell(c)
    ]
    bare = [list(cells) for cells in rows]
    for column, count in Counter(column for _, column in marked).items():
        plain = sum(kind_of(cells[column]) in VALUES for cells in rows if column < len(cells))
        is_prevailing = not plain or count >= max(plain, 2)
        for row in (row for row, other in marked if other == column):
            if is_prevailing or (row and _is_first_reading(rows[row - 1], rows[row])):
                bare[row][column] = bare_number(rows[row][column])
    return bare


def _may_have_units(cells: Sequence[str]) -> bool:
    return bool("".join(cells).strip(_NO_UNIT_SIGNS))


def _is_first_reading(above: list[str], cells: list[str]) -> bool:
    """Some write the units in the first row only."""
    has_names = len(above) >= len(cells) and all(kind_of(cell) == "text" for cell in above)
    values = sum(kind_of(bare_number(cell)) in VALUES for cell in cells)
    return has_names and 2 * values > len(cells) and not is_time_name(cells[0])
