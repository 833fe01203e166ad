"""The sheets of xlsx, xls and ods workbooks as rows of text."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import count
from pathlib import Path
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from daq_app.problems import InputError, LabWarning
from daq_app.tables.options import Progress
from daq_app.tables.structure.table import Row, Rows
from daq_app.tables.writing import EXCEL_ROWS

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_THREE_DECIMALS = re.compile(r"-?\d{1,3}\.\d{3}")
_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}


def sheet_names(path: Path) -> list[str]:
    """Hidden sheets last."""
    with _opened(path) as (book, _):
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        return [sheet.name for sheet in sorted(sheets, key=lambda s: s.visible != SheetVisibleEnum.Visible)]


def sheet_rows(path: Path, name: str) -> tuple[Rows, list[LabWarning]]:
    """A sheet that is full goes on in `name (2)`, as HeatBench's own exports do."""
    with _opened(path, name) as (book, strays):
        sheets = [_sheet(book, name)]
        while sheets[-1].height == EXCEL_ROWS and f"{name} ({len(sheets) + 1})" in book.sheet_names:
            with _opened(path, further := f"{name} ({len(sheets) + 1})") as (book, more):
                sheets.append(_sheet(book, further))
                strays += more
    sheets = [sheet for sheet in sheets if sheet.start]
    height = sum(sheet.total_height + 1 for sheet in sheets)

    def rows(progress: Progress) -> Iterator[Row]:
        numbers = count(1)
        for sheet in sheets:
            margin = [""] * (sheet.start or (0, 0))[1]
            for cells, number in zip(_guarded(sheet.iter_rows()), numbers, strict=False):
                if number % 2000 == 0:
                    progress(min(number / height, 1.0))
                if cells.count("") < len(cells) and any(texts := list(map(_text, cells))):
                    yield number, margin + texts

    message = f"Left out, as far from the table of sheet “{name}”: cell {', '.join(strays)}."
    return rows, [LabWarning("stray_cells", message)] * bool(strays)


def _sheet(book: CalamineWorkbook, name: str) -> CalamineSheet:
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of a default that we leave
        return book.get_sheet_by_name(name)


def _guarded(rows: Iterator[list[Any]]) -> Iterator[list[Any]]:
    with _damage_reported():
        yield from rows


@contextmanager
def _opened(path: Path, name: str | None = None) -> Iterator[tuple[CalamineWorkbook, list[str]]]:
    """With the stray cells that the sheet of this name has lost."""
    from daq_app.tables.formats.workbook_extents import without_strays

    # Given a path, the library would go by the extension, which is often wrong.
    with path.open("rb") as file, _damage_reported():
        tidied, strays = without_strays(file, name) if file.read(4) == SIGNATURES[0] else (file, [])
        tidied.seek(0)
        yield CalamineWorkbook.from_filelike(tidied), strays


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        # A panic in the library's Rust code is no Exception, and its class cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise _damaged(error) from error


def _damaged(error: BaseException) -> InputError:
    if "limit exceeded" in str(error):
        return InputError(
            "the sheet has over 100 million cells, counting the empty ones up to its last. "
            "Delete stray cells far from the table, or save it as CSV."
        )
    return InputError(
        f"this is not a workbook that can be read ({str(error)[:80]}). "
        "Save it again as xlsx without a password, or as CSV."
    )


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # 1.234 could be taken for a thousand and more; 1.2340 cannot.
        return text + "0" if _THREE_DECIMALS.fullmatch(text) else text
    if isinstance(cell, date) and cell.year in _DAY_ZERO:  # a duration of over a day, formatted as a time
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        cell = moment - _DAY_ZERO[cell.year] if cell.month <= 2 else cell
    if isinstance(cell, datetime | date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(int(cell) if isinstance(cell, bool) else cell)
