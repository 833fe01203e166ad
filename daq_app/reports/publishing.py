"""Writes figures and tables into a folder, each in the formats that a paper needs."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from daq_app.presentation.spreadsheet import Cell, figure_rows, table_rows
from daq_app.presentation.views import Figure, Panels, ResultTable
from daq_app.problems import InputError
from daq_app.reports.document import Report, visible_series, without_empty_columns
from daq_app.reports.latex import latex_table
from daq_app.system.outputs import check_output
from daq_app.tables.structure.table import SIMULATED_HEADER
from daq_app.tables.writing import csv_bytes, writing_output

Item = Figure | Panels | ResultTable
COLUMN_MM = 90.0  # two of them and the gutter make a page of 190 mm
FIGURE_FORMATS = ("svg", "pdf", "png")
MOST_PANELS = 6  # that a page holds
LONGEST_NAME = 48


def items_of(report: Report) -> list[tuple[str, Item]]:
    """Under the numbers that they have in the report."""
    return [
        (f"{caption.split()[1].rstrip('.'):0>2} {block.title}", block)
        for caption, block in report.flow()
        if isinstance(block, Figure | ResultTable)
    ]


def file_names(items: Iterable[tuple[str, Item]]) -> dict[str, Item]:
    """By stem. Empty ones are dropped, and panels that overfill a page go on in another figure."""
    named: dict[str, Item] = {}
    for name, item in items:
        for part in _parts(item):
            letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
            words = re.sub(r"[^a-z0-9]+", "-", letters)[:LONGEST_NAME].strip("-")
            stem = f"{'table' if isinstance(part, ResultTable) else 'figure'}-{words}"
            named[next(s for n in count(1) if (s := stem + f"-{n}" * (n > 1)) not in named)] = part
    return named


def _parts(item: Item) -> Iterator[Item]:
    if isinstance(item, Panels):
        panels = [panel for panel in item.panels if visible_series(panel)]
        yield from (
            replace(item, panels=panels[at : at + MOST_PANELS]) for at in range(0, len(panels), MOST_PANELS)
        )
    elif isinstance(item, Figure):
        yield from [item] * bool(visible_series(item))
    elif item.rows:
        yield without_empty_columns(item)


def check_folder(folder: Path) -> None:
    if any(each.exists() and not each.is_dir() for each in (folder, *folder.parents)):
        raise InputError(f"--figures takes a folder, and {folder} is a file or lies within one.")


def claim_files(named: Mapping[str, Item], folder: Path, overwrite: bool) -> list[Path]:
    """All are checked before any is written."""
    paths = [
        folder / f"{stem}.{ending}"
        for stem, item in named.items()
        for ending in (("csv", "tex") if isinstance(item, ResultTable) else (*FIGURE_FORMATS, "csv"))
    ]
    paths.append(folder / "captions.txt")
    check_folder(folder)
    for path in paths:
        check_output(path, overwrite)
    return paths


def publish(
    named: Mapping[str, Item],
    folder: Path,
    simulated: bool,
    width_mm: float = COLUMN_MM,
    decimal_comma: bool = False,
    progress: Callable[[float], None] = lambda _: None,
) -> None:
    """Replaces files of the same names. A journal sets the captions, so they have a file of their own."""
    from daq_app.reports.journal_figures import journal_figure  # matplotlib is slow to import

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be made ({error.strerror}). Choose another place.") from error
    mark = " (simulated data)" * simulated
    for done, (stem, item) in enumerate(named.items()):
        progress(done / len(named))
        if isinstance(item, ResultTable):
            rows = table_rows(item)
            files = {
                "tex": latex_table(
                    replace(item, title=item.title + mark), stem.removeprefix("table-")
                ).encode()
            }
        else:
            rows, files = figure_rows(item), journal_figure(item, simulated, width_mm, FIGURE_FORMATS)
        for ending, content in (files | {"csv": marked_csv(rows, simulated, decimal_comma)}).items():
            write_file(folder / f"{stem}.{ending}", content)
    captions = "".join(f"{stem}: {item.title}{mark}\n" for stem, item in named.items())
    write_file(folder / "captions.txt", captions.encode(errors="replace"))


def marked_csv(rows: list[list[Cell]], simulated: bool, decimal_comma: bool) -> bytes:
    """Simulated data have an empty last column that says so, as in an export."""
    headers: list[Any] = [*rows[0], *[SIMULATED_HEADER] * simulated]
    return csv_bytes(headers, ([*row, *[None] * simulated] for row in rows[1:]), decimal_comma)


def write_file(path: Path, content: bytes) -> None:
    with writing_output(path) as draft:
        draft.write_bytes(content)
