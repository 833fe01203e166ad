"""Finds a box of constants, such as the air's density, that stands beside a table."""

import re
from collections.abc import Sequence
from itertools import groupby, zip_longest

from daq_app.tables.structure.cells import kind_of
from daq_app.tables.structure.table import Row

_LETTERS = {"text": "t", "empty": "", "marker": ""}  # n stands for any value


def box_columns(sample: Sequence[Row]) -> list[int]:
    """Those set off by an empty column, which have a name and its value in fewer rows than the table."""
    columns = list(zip_longest(*(cells for _, cells in sample), fillvalue=""))
    runs = groupby(range(len(columns)), lambda index: any(map(str.strip, columns[index])))
    if len(blocks := [list(run) for is_filled, run in runs if is_filled]) < 2:
        return []
    rows = [[row for row in zip(*(columns[i] for i in block), strict=True) if any(row)] for block in blocks]
    longest = max(map(len, rows))
    return [
        index
        for block, own in zip(blocks, rows, strict=True)
        for index in (block if len(own) < longest and _is_box(own) else ())
    ]


def _is_box(rows: Sequence[Sequence[str]]) -> bool:
    forms = ["".join(_LETTERS.get(kind_of(cell), "n") for cell in row) for row in rows]
    is_column = forms[0].startswith("tt") and "n" not in forms[0]  # with a header, like the table's own
    is_distinct = len({row[0] for row in rows}) == len(rows)
    named = all(re.fullmatch("t+n?t?", form) for form in forms)
    return named and is_distinct and not is_column and any("n" in form for form in forms)
