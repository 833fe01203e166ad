"""A dict of columns, or a DataFrame, as a file, so that it is read by the same rules as any other table."""

import csv
from collections.abc import Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from daq_app.problems import InputError


def write_columns(table: Any, path: Path) -> dict[str, Any]:
    """Returns the options with which to read it. Row 0 is line 2, unless the columns have only numbers."""
    columns = [(name, _cells(name, values)) for name, values in _columns(table)]
    if len({len(cells) for _, cells in columns}) > 1:
        lengths = ", ".join(f"“{name}” has {len(cells)}" for name, cells in columns[:8])
        raise InputError(f"The table's columns must have one length: {lengths}.")
    if not columns or not columns[0][1]:
        raise InputError("The table is empty.")
    has_header = not all(isinstance(name, int) for name, _ in columns)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerows([[name for name, _ in columns]] * has_header)
        writer.writerows(zip(*(cells for _, cells in columns), strict=True))
    return {"encoding": "utf-8", "delimiter": ",", "header_line": int(has_header)}


def _columns(table: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(table, Mapping):
        return table.items()
    if not hasattr(table, "columns"):
        raise InputError(f"A table is a path, a dict of columns or a DataFrame; got {type(table).__name__}.")
    if not hasattr(table, "reset_index"):  # not pandas's
        return [(name, table[name]) for name in table.columns]
    if any(table.index.names):
        table = table.reset_index(allow_duplicates=True)
    elif table.index.dtype.kind in "mM":
        table = table.reset_index(names="time", allow_duplicates=True)
    return list(table.items())


def _cells(name: object, values: Any) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"The table's column “{name}” must be a list of values; got “{str(values)[:60]}”.")
    if getattr(values, "ndim", 1) != 1:
        raise InputError(
            f"The table's column “{name}” must have one dimension; give each of its columns a name."
        )
    if isinstance(values, np.ndarray) and values.dtype.kind in "mM":
        values = values.astype(f"{values.dtype.kind}8[us]")  # finer ones would come as bare counts
    cells = list(map(_cell, values.tolist() if hasattr(values, "tolist") else values))
    if any(isinstance(cell, str) and cell for cell in cells):
        return cells
    return ["NaN" if cell == "" else cell for cell in cells]  # a line of empty cells would be passed over


def _cell(value: Any) -> Any:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return "" if value != value else value
    if isinstance(value, timedelta):
        return value.total_seconds()
    return "" if value is None or str(value) in ("<NA>", "NaT") else str(value)
