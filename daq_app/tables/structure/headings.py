"""Makes names and units of the rows above the data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from daq_app.problems import InputError
from daq_app.tables.options import ReadOptions
from daq_app.tables.structure.cell_units import bare_numbers, prevailing_unit
from daq_app.tables.structure.cells import kind_of_column
from daq_app.tables.structure.fields import Field, is_date_name, is_time_name, name_fields, split_bracketed
from daq_app.tables.structure.layout import Layout, Line, Shape
from daq_app.tables.structure.table import SIMULATED_HEADER, Chunk, fitted
from daq_app.tables.units import looks_like_unit, quantity_of

HEADING_ROWS = 8
_UNIT_LABEL = re.compile(r"(?i)(?:units?|einheit(?:en)?|jednostk[ai]|unités?|単位)\W*")
_STATISTIC = re.compile(r"(?i)min|max|avg|ave\.?|mean|smp|inst|last|meas|math|ext")
_NOT_MEASURED = re.compile(r"(?i)(?:\d+ )?(?:alarm|alm).*|message|comments?|notes?|remarks?")
_COUNTER = re.compile(
    r"(?i)(?:scan|sweep|sample|row|record|point)?\W*(?:n[or]?|num|number|index|id|lp|番号|№)?\W*"
)


@dataclass(frozen=True)
class Headings:
    names: list[str]
    units: list[str]
    line: int | None
    rows: list[list[str]]  # the whole block of headings


def read_headings(layout: Layout, options: ReadOptions) -> Headings:
    shape = layout.shape
    block = layout.headings[:HEADING_ROWS] if options.header_line else layout.headings[-HEADING_ROWS:]
    if options.header_line == 0 or not block:
        return Headings([], [], None, [])
    unit_line = _unit_line(block, shape)
    name_line = block[0] if options.header_line else _name_line(block, unit_line, shape)
    if name_line is None:
        return Headings([], [], None, [])
    _check_alignment(name_line, block, shape, options)
    width = len(name_line.cells)
    alike = [line for line in block if len(line.cells) == width and line is not unit_line]
    names = _made_distinct(name_line, alike, shape)
    units = [_bare(cell) for cell in fitted(unit_line.cells if unit_line else [], width)]
    if _UNIT_LABEL.fullmatch(units[0]):
        units[0] = ""
    # A name that spreadsheets would run as a formula is exported behind an apostrophe.
    names = [re.sub(r"^'(?=[-+=@])", "", name) for name in names]
    return Headings(names, units, name_line.number, [line.cells for line in alike if shape.could_head(line)])


def fields_of(headings: Headings, sample: Chunk) -> list[Field]:
    width = len(sample.columns)
    columns = [list(map(str, column)) for column in sample.columns]
    kinds = [kind_of_column(bare_numbers(column)) for column in columns]
    fields = name_fields(fitted(headings.names, width), fitted(headings.units, width), kinds)
    return [
        replace(
            field,
            unit=_unit_with_cells(field, columns[field.index]),
            is_bookkeeping=_is_bookkeeping(field, headings, columns[field.index]),
        )
        for field in fields
    ]


def _unit_with_cells(field: Field, cells: Sequence[str]) -> str:
    """The cells outrank a header whose ending only looks like a unit, as that of `flow_c` does."""
    unit = prevailing_unit(cells) if field.kind == "number" else ""
    is_bracketed = quantity_of(field.unit) and split_bracketed(field.header)
    return field.unit if not unit or is_bracketed else unit


def _is_bookkeeping(field: Field, headings: Headings, cells: Sequence[str]) -> bool:
    if field.kind == "empty" and field.header.upper() in ("", SIMULATED_HEADER):
        return True
    if is_date_name(field.name) and len(field.name.split()) == 1 and not split_bracketed(field.header):
        return True
    if split_bracketed(field.header) or headings.line is None:
        return False
    above = [field.header, *(row[field.index] for row in headings.rows if field.index < len(row))]
    if any(map(_NOT_MEASURED.fullmatch, above)):
        return True
    counts = [int(cell) for cell in cells[:5] if re.fullmatch(r"\s*[0-9]{1,9}\s*", cell)]
    by_ones = len(counts) == len(cells[:5]) and all(abs(b - a) == 1 for a, b in pairwise(counts))
    return by_ones and bool(_COUNTER.fullmatch(field.header[:40]))


def _bare(cell: str) -> str:
    parts = split_bracketed(cell)
    return parts[1] if parts and not parts[0] else cell


def _unit_line(block: list[Line], shape: Shape) -> Line | None:
    lines = [line for line in block if len(line.cells) >= min(shape.width, 2)]
    for line in lines:
        if _UNIT_LABEL.fullmatch(line.cells[0]) and len(line.cells) >= shape.width:
            return line
    for index, line in reversed(list(enumerate(lines))):
        above = [other for other in lines[max(index - 2, 0) : index] if shape.could_head(other)]
        # Above a counter and a time, a row of units may repeat their names; but "time, A, C" is a header.
        is_only_header = _tells_time(line) and not any(map(_tells_time, above))
        if above and _has_units(line, shape) and not is_only_header:
            return line
    return None


def _has_units(line: Line, shape: Shape) -> bool:
    cells = [cell for cell in line.cells[shape.columns[0] :] if cell and cell not in ("Min", "MIN")]
    cells = [cell for cell in cells if not re.fullmatch(r"(?i)no\.|time|A[\dPL]{4,}", cell)]
    units = sum(looks_like_unit(cell) or _bare(cell) != cell for cell in cells)
    return units > 0 and 2 * units >= len(cells) + line.is_comment


def _tells_time(line: Line) -> bool:
    return any(len(cell) > 3 and (is_date_name(cell) or "time" in cell.lower()) for cell in line.cells[:3])


def _name_line(block: list[Line], unit_line: Line | None, shape: Shape) -> Line | None:
    lines = [line for line in block if line is not unit_line and shape.could_head(line)]
    below_units = [line for line in lines if unit_line and line.number > unit_line.number]
    # Below their units, recorders say what kind of value each column holds.
    kinds = [line for line in below_units if 3 * sum(map(_is_statistic, line.cells)) >= len(shape.columns)]
    lines = [line for line in lines if line not in kinds] or lines
    return max(
        lines, key=lambda line: (not line.is_comment, shape.surely_heads(line), line.number), default=None
    )


def _is_statistic(cell: str) -> bool:
    return bool(_STATISTIC.fullmatch(cell))


def _check_alignment(name_line: Line, block: list[Line], shape: Shape, options: ReadOptions) -> None:
    if len(name_line.cells) < shape.width and not options.header_line:
        raise InputError(
            f"line {name_line.number} has {len(name_line.cells)} headings, but the rows have {shape.width} "
            "values. With decimal commas, separate the columns by semicolons. Otherwise add the missing "
            "headings, or give --header-line (0 for none)."
        )
    for line in block:
        words = line.cells[0].split() if len(line.cells) == 1 < shape.width else []
        are_units = words and all(looks_like_unit(_bare(word)) and word != "-" for word in words)
        if are_units and line.number > name_line.number and not options.units:
            raise InputError(
                f"line {line.number} has units, but not one for each column. "
                "Write - for a column without one, or give --unit NAME=UNIT."
            )


def _made_distinct(name_line: Line, alike: list[Line], shape: Shape) -> list[str]:
    """Blank names are filled from above. Repeated ones take on the words below (Min) or above (Hot)."""
    names = list(name_line.cells)
    below = [line for line in alike if line.number > name_line.number]
    above = [line for line in reversed(alike) if line.number < name_line.number]
    for line in filter(shape.could_head, above):
        for column in shape.columns[1:]:
            if column < len(names) and not names[column]:
                names[column] = line.cells[column]
    for line in (*below, *above):
        counts = Counter(names)
        joined = [
            " ".join((name, word) if line in below else (word, name)).strip()
            if name and counts[name] > 1 and not is_time_name(name)
            else name
            for name, word in zip(names, _spread(line.cells), strict=True)
        ]
        readings = [column for column in shape.columns[shape.first_kind != "number" :] if column < len(names)]
        distinct = [len({some[column] for column in readings} - {""}) for some in (names, joined)]
        adds_a_name = distinct[1] > distinct[0] and sum(map(bool, line.cells)) > 1
        # A word that nearly all columns share, such as Meas, tells none of them apart.
        is_shared = (
            len(readings) > 2 and max(Counter(line.cells).values()) >= len(readings) - 1 and all(line.cells)
        )
        if adds_a_name and not is_shared:
            names = joined
    return names


def _spread(cells: list[str]) -> list[str]:
    """A merged cell heads the blank ones after it."""
    if any(left == right != "" for left, right in pairwise(cells)):
        return cells
    spread: list[str] = []
    for cell in cells:
        spread.append(cell or "".join(spread[-1:]))
    return spread
