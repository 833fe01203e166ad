"""Each row's direction of flow, from whichever column of a table tells it."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from daq_app.exchanger.directions import DIRECTION_NAMES, direction_in
from daq_app.physics.double_pipe import Arrangement
from daq_app.problems import LabWarning
from daq_app.tables import Columns
from daq_app.tables.meanings.names import words
from daq_app.tables.structure.fields import Field

YES, NO = (
    {"1", "1.0", "x", "y", "yes", "true", "ja", "wahr"},
    {"0", "0.0", "n", "no", "false", "nein", "falsch"},
)
_OTHER: dict[Arrangement, Arrangement] = {"counter": "parallel", "parallel": "counter"}
_INITIALS = {"c", "cc", "cf", "ct", "cnt", "ctr"}  # clear only beside a word for the other direction
_COMMENTS = re.compile(r"(?i)not[ea]|comment|remark|bemerk|komment|observ|uwag")
_HEADER = re.compile(
    r"flow|(?:flow )?(?:mode|type|pattern)|.*\b(?:arrang|direction|dir\b|config|arreglo|arranjo|sentido"
    r"|sens\b|kierunek|uk[lł]ad|schaltung|betriebsart|\w*richtung|\w*fuhrung).*"
)


class Directions(NamedTuple):
    flows: Sequence[Arrangement | None]  # None: the rig's
    field: Field | None = None
    warnings: Sequence[LabWarning] = ()
    unread: Sequence[str] = ()  # for each row, the cell that names no direction


def coded_direction(unused: Sequence[Field]) -> Field | None:
    """A column such as “Counterflow”, of ones and zeros."""
    numbers = (field for field in unused if field.kind == "number" and not field.unit)
    return next((f for f in numbers if direction_in(f.name) and len(words(f.name)) <= 2), None)


def read_directions(table: Columns, source: Path, default: Arrangement) -> Directions:
    candidates = [
        (field, table.unused_texts[field.index])
        for field in table.unused
        if field.index in table.unused_texts
    ]
    if "flow" in table.texts:
        candidates.insert(0, (table.fields["flow"], table.texts["flow"]))
    doubtful = []
    for field, cells in candidates:
        meanings, guess = _meanings(field, set(cells) - {""})
        is_named = bool(_HEADER.fullmatch(" ".join(words(field.name)))) or field == table.fields.get("flow")
        known, filled = sum(cell in meanings for cell in cells), sum(map(bool, cells))
        if known and (is_named or known == filled or 2 * known > len(cells)):
            return _of_rows(field, cells, meanings, guess)
        if known or is_named:
            doubtful.append(field)
    doubtful += [f for f in table.unused if f.kind == "number" and _is_direction_code(f)]
    return Directions(
        [None] * len(table.lines), warnings=list(_warnings(doubtful, [source.stem, *table.titles], default))
    )


def _is_direction_code(field: Field) -> bool:
    name = " ".join(words(field.name))
    return not field.unit and name != "flow" and bool(_HEADER.fullmatch(name))


def _meanings(field: Field, cells: set[str]) -> tuple[dict[str, Arrangement], bool]:
    """The direction that each cell stands for, and whether that took a guess."""
    if (named := direction_in(field.name)) and {cell.lower() for cell in cells} <= YES | NO:
        return {cell: named if cell.lower() in YES else _OTHER[named] for cell in cells}, False
    meanings = {cell: flow for cell in cells if (flow := direction_in(cell))}
    rest = {cell: "".join(words(cell)) for cell in cells - set(meanings)}
    initials = set(rest.values()) - {"p"}
    if not rest or len(initials) > 1 or not initials <= _INITIALS:
        return meanings, False
    if not (
        meanings or (initials and "p" in rest.values()) or _HEADER.fullmatch(" ".join(words(field.name)))
    ):
        return meanings, False
    meanings |= {cell: "parallel" for cell, letters in rest.items() if letters == "p"}
    if len(said := set(meanings.values())) == 1:
        meanings |= {cell: _OTHER[next(iter(said))] for cell, letters in rest.items() if letters != "p"}
    return meanings, True


def _of_rows(field: Field, cells: list[str], meanings: dict[str, Arrangement], guess: bool) -> Directions:
    """An empty cell repeats the one above, as under a merged cell, unless the column is for remarks."""
    warnings, filled = [], list(cells)
    is_merged = not _COMMENTS.search(field.name)
    for row in range(1, len(cells) if is_merged else 0):
        filled[row] = cells[row] or filled[row - 1]
    if guess:
        read = ", ".join(f"“{cell}” as {DIRECTION_NAMES[flow]}" for cell, flow in sorted(meanings.items()))
        warnings.append(LabWarning("direction_assumed", f"In {field}, these were read: {read}."))
    if not all(cells):
        above = "that of the row above, or else " * is_merged
        message = f"Where {field} is empty, the direction is {above}the rig's."
        warnings.append(LabWarning("direction_assumed", message))
    unread = ["" if cell in meanings else cell for cell in filled]
    return Directions([meanings.get(cell) for cell in filled], field, warnings, unread)


def _warnings(fields: Sequence[Field], titles: Sequence[str], default: Arrangement) -> Iterator[LabWarning]:
    taken = f"Every row is taken as {DIRECTION_NAMES[default]}"
    for field in fields:
        yield LabWarning(
            "column_ignored",
            f"{taken}, though {field} may give the direction. Write counter or parallel in it.",
        )
    if title := next((title for title in titles if direction_in(title) == _OTHER[default]), None):
        message = f"{taken}, though the table is called “{title[:60]}”. If so, give --flow {_OTHER[default]}."
        yield LabWarning("direction_assumed", message)


def unread_direction(cell: str, default: Arrangement) -> LabWarning:
    message = f"“{cell[:40]}” names no direction, so {DIRECTION_NAMES[default]} is taken. "
    return LabWarning("direction_assumed", message + "Write counter or parallel.")
