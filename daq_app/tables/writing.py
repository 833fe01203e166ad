"""Writes tables that a spreadsheet opens as they are meant, and that read back unchanged."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, count, islice
from pathlib import Path
from typing import IO, Any

from daq_app.presentation.spreadsheet import FORMULA_STARTS as FORMULA_STARTS
from daq_app.presentation.spreadsheet import cell_text
from daq_app.problems import InputError
from daq_app.system.outputs import check_output
from daq_app.system.renaming import rename_over

EXCEL_ROWS = 1_048_576
SAMPLES_SHEET, READINGS_SHEET = "Samples", "Readings table"  # of an exported session
SIMULATED_HEADER = "SIMULATED DATA"  # heads an empty column in the export of a simulated session
NOTE_HEADER = "NOTE: "  # begins the header of an empty column, which says what an export has applied

Row = Sequence[Any]  # of text, numbers and truth values; None and NaN leave the cell empty


@dataclass(frozen=True)
class Sheet:
    name: str
    headers: Sequence[str]
    rows: Iterable[Row]


class _Exact(float):
    """XlsxWriter formats numbers with 16 digits, one too few for a float to come back unchanged."""

    def __format__(self, spec: str) -> str:
        return repr(float(self))


def write_csv(path: Path, headers: Sequence[str], rows: Iterable[Row], decimal_comma: bool = False) -> None:
    """UTF-8 with a byte-order mark, without which Excel garbles °C. A decimal comma brings semicolons."""
    with writing_output(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        _write_rows(file, chain([headers], rows), decimal_comma)


def csv_bytes(headers: Sequence[str], rows: Iterable[Row], decimal_comma: bool = False) -> bytes:
    text = io.StringIO(newline="")
    _write_rows(text, chain([headers], rows), decimal_comma)
    return text.getvalue().encode("utf-8-sig")


def write_number_csv(
    path: Path, headers: Sequence[str], blocks: Iterable[Any], decimal_comma: bool = False
) -> None:
    """The same table as `write_csv` makes, from arrays of floats, far more quickly.

    Headers beyond the arrays' columns get empty cells.
    """
    from daq_app.tables.number_text import number_lines

    with writing_output(path) as draft, draft.open("wb") as file:
        file.write(csv_bytes(headers, (), decimal_comma))
        file.writelines(number_lines(blocks, len(headers), decimal_comma))


def write_xlsx(path: Path, sheets: Iterable[Sheet], opening: Callable[[Any], None] | None = None) -> None:
    """A table too long for one sheet goes on in `name (2)`. `opening` adds a first sheet to the book."""
    import xlsxwriter

    with writing_output(path) as draft, draft.open("wb") as file:
        book = xlsxwriter.Workbook(file, {"constant_memory": True, "use_zip64": True})
        try:
            if opening:
                opening(book)
            for sheet in sheets:
                _add_sheets(book, sheet)
        finally:
            try:
                book.close()
            except xlsxwriter.exceptions.FileCreateError as error:
                raise error.args[0] from error


@contextmanager
def writing_output(path: Path) -> Iterator[Path]:
    """`replacing` for a result, which unlike an edited file must not be one of the inputs."""
    check_output(path)
    with replacing(path) as draft:
        yield draft


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """An older file of that name is kept until the new one is whole."""
    draft = path.with_name(path.name + ".part")
    try:
        try:
            yield draft
            rename_over(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). "
            "Close it in other programs, or choose another place."
        ) from error


def _write_rows(file: IO[str], rows: Iterable[Row], decimal_comma: bool) -> None:
    mark, delimiter = ",;" if decimal_comma else ".,"
    csv.writer(file, delimiter=delimiter).writerows([cell_text(cell, mark) for cell in row] for row in rows)


def _add_sheets(book: Any, sheet: Sheet) -> None:
    rows = iter(sheet.rows)
    heading = book.add_format({"bold": True})
    first = list(islice(rows, 1))
    while True:
        page = book.add_worksheet(_free_name(book, sheet.name))
        page.freeze_panes(1, 0)
        for column, header in enumerate(sheet.headers):
            page.set_column(column, column, min(max(len(header) + 2, 12), 40))
            page.write_string(0, column, header, heading)
        for number, row in enumerate(chain(first, islice(rows, EXCEL_ROWS - 2)), start=1):
            for column, cell in enumerate(row):
                _write_cell(page, number, column, cell)
        if not (first := list(islice(rows, 1))):
            return


def _write_cell(page: Any, row: int, column: int, cell: Any) -> None:
    if isinstance(cell, bool):
        page.write_boolean(row, column, cell)
    elif isinstance(cell, int | float):
        if math.isfinite(cell):
            page.write_number(row, column, _Exact(cell))
    elif cell is not None:
        page.write_string(row, column, str(cell))


def _free_name(book: Any, wish: str) -> str:
    stem = re.sub(r"[\[\]:*?/\\']", " ", wish)[:25].strip() or "Sheet"
    taken = {page.name.lower() for page in book.worksheets()}
    names = chain([stem], (f"{stem} ({number})" for number in count(2)))
    return next(name for name in names if name.lower() not in taken)
