"""Tables and figures as the rows of a spreadsheet, for CSV files and the clipboard."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from daq_app.presentation.notation import MISSING
from daq_app.presentation.views import Figure, Panels, ResultTable

Cell = str | float | Decimal | None  # a Decimal keeps the digits that a table shows
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NUMBER = r"[-+−]?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]?\d+)?"
_CELL = re.compile(rf"({_NUMBER})(?: ± ({_NUMBER}))?(\*| ⚠)?")


def table_rows(table: ResultTable) -> list[list[Cell]]:
    """The headers first. A value's uncertainty gets a column of its own, and so does a mark such as *."""
    columns: list[list[Cell]] = []
    for index, header in enumerate(table.headers):
        cells = [row[index] if index < len(row) else "" for row in table.rows]
        found = [_CELL.fullmatch(cell) for cell in cells]
        if header in ("Session", "Title", "Operator", "Tags", "Probe"):
            found = [None] * len(cells)
        has_u95 = any(each and each[2] for each in found)
        values = (
            _number(each[1]) if each else None if cell == MISSING else cell
            for each, cell in zip(found, cells, strict=True)
        )
        name = header.replace(" ± U95", "") if has_u95 else header
        columns.append([name, *values])
        if has_u95:
            columns.append(
                [f"U95 of {name}", *(_number(each[2]) if each and each[2] else None for each in found)]
            )
        if any(each and each[3] for each in found):
            columns.append([f"Mark of {name}", *((each[3] or "").strip() if each else "" for each in found)])
    return [list(row) for row in zip(*columns, strict=True)]


def _number(text: str) -> Decimal:
    return Decimal(text.replace("−", "-"))


def figure_rows(figure: Figure | Panels) -> list[list[Cell]]:
    """The headers, and a row for each point."""
    panels = figure.panels if isinstance(figure, Panels) else [figure]
    has_errors = any(series.error is not None for panel in panels for series in panel.series)
    x_label, y_label = (
        " or ".join(dict.fromkeys(getattr(p, axis) for p in panels)) for axis in ("x_label", "y_label")
    )
    rows: list[list[Cell]] = [
        ["Panel", "Series", x_label, y_label, "U95" if "U95" in figure.title else "Error bar"]
    ]
    for panel in panels:
        for number, series in enumerate(panel.series, 1):
            name = series.name or series.alias or f"Series {number}"
            errors = [math.nan] * len(series.x) if series.error is None else series.error
            points = zip(map(float, series.x), map(float, series.y), map(float, errors), strict=True)
            rows += [[panel.title, name, x, y, error] for x, y, error in points if math.isfinite(x + y)]
    return [row[isinstance(figure, Figure) : 4 + has_errors] for row in rows]


def cell_text(cell: object, mark: str) -> str:
    """With this decimal mark. Text that a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(cell, float):
        return repr(float(cell)).replace(".", mark) if math.isfinite(cell) else ""
    if isinstance(cell, Decimal):
        return format(cell, "f").replace(".", mark)
    if isinstance(cell, str):
        return f"'{cell}" if cell.startswith(FORMULA_STARTS) else cell
    return "" if cell is None else str(cell)


def clipboard_text(rows: Iterable[Sequence[Cell]], mark: str) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        [cell_text(c, mark) for c in row] for row in rows
    )
    return text.getvalue()
