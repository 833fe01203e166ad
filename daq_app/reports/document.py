"""A report as plain data, from which both the web page and the PDF are made."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Literal

from daq_app.presentation.notation import MISSING
from daq_app.presentation.views import Figure, ResultTable, Series
from daq_app.problems import LabWarning

SIMULATED = "Simulated"
_NUMBER = re.compile(r"[-+−]?\d[-+−\d.:e±()*% ]*")
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Text:
    words: str
    role: Literal["body", "headline", "notice", "item", "listing"] = "body"


Block = Text | ResultTable | Figure


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Report:
    title: str
    source: str  # the name of the session or table
    dateline: str
    simulated: bool
    opening: Sequence[Block]
    sections: Sequence[Section]
    warnings: Sequence[LabWarning]

    def flow(self) -> Iterator[tuple[str, Block | None]]:
        """Headings (without a block) and blocks in reading order, with their numbered captions."""
        counts = {"Table": 0, "Figure": 0}
        filled = [section for section in self.sections if _shown(section.blocks)]
        for number, section in enumerate([Section("", self.opening), *filled]):
            if number:
                yield f"{number}  {section.title}", None
            for block in _shown(section.blocks):
                if isinstance(block, Text):
                    yield "", block
                else:
                    name = "Figure" if isinstance(block, Figure) else "Table"
                    counts[name] += 1
                    shown = block if isinstance(block, Figure) else without_empty_columns(block)
                    yield f"{name} {counts[name]}. {block.title}", shown


def _shown(blocks: Sequence[Block]) -> list[Block]:
    return [block for block in blocks if not _is_empty(block)]


def _is_empty(block: Block) -> bool:
    if isinstance(block, Figure):
        return not visible_series(block)
    return not (block.words if isinstance(block, Text) else block.rows)


def without_empty_columns(table: ResultTable) -> ResultTable:
    filled = [any(cell not in ("", MISSING) for cell in column) for column in zip(*table.rows, strict=True)]
    if not any(filled):
        return table
    headers, *rows = (list(compress(row, filled)) for row in (table.headers, *table.rows))
    return ResultTable(table.title, headers, rows)


def visible_series(figure: Figure) -> list[Series]:
    least = 0 if figure.logarithmic else -math.inf
    return [
        series
        for series in figure.series
        if any(least < x < math.inf and least < y < math.inf for x, y in zip(series.x, series.y, strict=True))
    ]


def numeric_columns(table: ResultTable) -> list[bool]:
    """Which columns are aligned to the right: those with numbers, and at most a short word (“fixed”)."""
    return [
        any(map(_NUMBER.fullmatch, cells)) and all(len(cell) < 7 or _NUMBER.fullmatch(cell) for cell in cells)
        for cells in zip(*table.rows, strict=True)
    ]


def printable(text: str) -> str:
    """Without control characters, which SVG forbids and which could turn a line round."""
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n").expandtabs(4))
