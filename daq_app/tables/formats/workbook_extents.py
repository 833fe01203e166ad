"""Keeps a zipped workbook at its real size.

The library that reads it holds every cell up to the furthest, and a copy of a shared text for each cell.
"""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import IO, NamedTuple
from xml.etree import ElementTree

from daq_app.problems import InputError
from daq_app.tables import limits

ROW_GAP, COLUMN_GAP, MOST_STRAYS = 1000, 10, 50  # so few cells beyond such a gap are no part of the table
ODS_CONTENT, SHARED_TEXTS = "content.xml", "xl/sharedStrings.xml"
_PLACE = re.compile(rb'c\b[^<>]*? r="([A-Z]+)(\d+)"[^<>]*(?<!/)>')
_SHARED = re.compile(rb't="s"[^<>]*>\s*<(?:\w+:)?v>(\d+)')
_XLSX_PART = re.compile(rb"<(?:\w+:)?(?:row\b([^<>]*)>|c\b([^<>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL)
_ODS_PART = re.compile(
    rb"<table:(?:table(-row)?(\s[^<>]*)?>|(?:covered-)?table-cell([^<>]*?)(?:/>|>.*?table-cell>))", re.DOTALL
)


class Cell(NamedTuple):
    """Of a run of like cells, the last."""

    sheet: int
    row: int
    column: int
    repeats: int
    span: tuple[int, int]  # in the XML
    blank: bytes  # to stand in its place


def without_strays(file: IO[bytes], name: str | None) -> tuple[IO[bytes], list[str]]:
    """A workbook in which that sheet is safe to read, and the cells that were taken out for that."""
    with zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise InputError(f"it unpacks to over {limits.WORKBOOK_BYTES / 1e9:g} GB. Save it as CSV.")
        is_ods = ODS_CONTENT in archive.namelist()  # which is read whole, whatever the sheet
        member = ODS_CONTENT if is_ods else name and _member_of(archive, name)
        if not member or (not is_ods and _is_compact(archive, member)):
            return file, []
        xml = archive.read(member)
        strays = _strays(lambda: (_ods_cells if is_ods else _xlsx_cells)(xml))
        if not strays:
            return file, []
        titles = re.findall(rb'<table:table\s[^<>]*?table:name="([^"]*)"', xml)
        own = [cell for cell in strays if not is_ods or titles[cell.sheet - 1].decode() == name]
        for cell in reversed(strays):
            xml = b"".join([xml[: cell.span[0]], cell.blank, xml[cell.span[1] :]])
        with zipfile.ZipFile(copy := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as tidied:
            for each in archive.namelist():
                tidied.writestr(each, xml if each == member else archive.read(each))
    return copy, [f"{_letters(cell.column)}{cell.row}" for cell in own]


def _member_of(archive: zipfile.ZipFile, name: str) -> str:
    if "xl/workbook.xml" not in archive.namelist():
        return ""
    sheets, links = (
        ElementTree.XML(archive.read(f"xl/{n}")) for n in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    sheet = next(each for each in sheets.iterfind(".//{*}sheet") if each.get("name") == name)
    key = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return "xl/" + target.removeprefix("/").removeprefix("xl/")


def _is_compact(archive: zipfile.ZipFile, member: str) -> bool:
    """A quick look, in little memory. It also refuses too much text."""
    lengths = [len(text) for piece in _pieces(archive, SHARED_TEXTS, b"si>") for text in _texts(piece)]
    has_long_texts, text_bytes = max(lengths, default=0) > 100, 0
    rows, columns, count = {0}, {b"A"}, 0
    for piece in _pieces(archive, member, b"row>"):
        if places := _PLACE.findall(piece):
            letters, digits = zip(*places, strict=True)
            rows.update(map(int, set(digits)))
            columns.update(letters)
            count += len(places)
        if has_long_texts:
            text_bytes += sum(lengths[int(index)] for index in _SHARED.findall(piece))
    if text_bytes > limits.WORKBOOK_TEXT_BYTES:
        raise InputError(
            f"its cells hold {text_bytes / 1e6:,.0f} MB of text, and the limit is "
            f"{limits.WORKBOOK_TEXT_BYTES / 1e6:g} MB. Delete the columns with long texts."
        )
    has_gap = any(later - row > ROW_GAP for row, later in pairwise(sorted(rows)))
    return count > 0 and not has_gap and not _is_sparse(max(rows) * max(map(_number, columns)), count)


def _texts(piece: bytes) -> list[bytes]:
    return re.split(rb"</(?:\w+:)?si>|<(?:\w+:)?si/>", piece)[:-1]


def _pieces(archive: zipfile.ZipFile, member: str, ending: bytes) -> Iterator[bytes]:
    if member in archive.namelist():
        with archive.open(member) as file:
            rest = b""
            while more := file.read(max(limits.PIECE_BYTES, len(rest))):
                piece, found, rest = (rest + more).rpartition(ending)
                yield piece + found
            yield rest


def _is_sparse(area: int, cells: int, spare: int = 100_000) -> bool:
    return area > 4 * cells + spare


def _strays(cells: Callable[[], Iterable[Cell]]) -> list[Cell]:
    counts: dict[int, tuple[Counter[int], Counter[int]]] = {}
    edges, written = {}, 0
    for cell in cells():
        rows, columns = counts.get(cell.sheet) or counts.setdefault(cell.sheet, (Counter(), Counter()))
        rows[cell.row] += cell.repeats
        columns[cell.column] += cell.repeats
        written += 1
    for sheet, (rows, columns) in counts.items():
        height, width = _edge(rows, ROW_GAP), max(columns)
        edges[sheet] = height, _edge(columns, COLUMN_GAP) if _is_sparse(height * width, written) else width
    if _is_sparse(sum(height * width for height, width in edges.values()), written, limits.EMPTY_CELLS):
        height, width = max(edges.values(), key=lambda edge: edge[0] * edge[1])
        raise InputError(
            f"it reaches to cell {_letters(width)}{height}, with over {limits.EMPTY_CELLS:,} empty or "
            "repeated cells on the way. Delete what is no part of the table, or save it as CSV."
        )
    return [cell for cell in cells() if cell.row > edges[cell.sheet][0] or cell.column > edges[cell.sheet][1]]


def _edge(counts: Counter[int], gap: int) -> int:
    within, total = 0, counts.total()
    for place, following in pairwise(sorted(counts)):
        within += counts[place]
        if following - place > gap and total - within <= min(within, MOST_STRAYS):
            return place
    return max(counts)


def _xlsx_cells(xml: bytes) -> Iterator[Cell]:
    """A row or a cell that does not say where it is follows the one before."""
    row = column = 0
    for part in _XLSX_PART.finditer(xml):
        place = re.search(rb"""\sr=["']([A-Z]*)(\d+)""", part[1] or part[2] or b"")
        if part[1] is not None:
            row, column = int(place[2]) if place else row + 1, 0
        else:
            row, column = (int(place[2]), _number(place[1])) if place else (row, column + 1)
            if part[3]:
                yield Cell(0, row, column, 1, part.span(), b"")


def _ods_cells(xml: bytes) -> Iterator[Cell]:
    sheet = row = column = rows = 0
    for part in _ODS_PART.finditer(xml):
        found = re.search(rb'(?:rows|columns)-repeated="(\d+)"', part[2] or part[3] or b"")
        repeats = int(found[1]) if found else 1
        if part[1]:
            row, column, rows = row + repeats, 0, repeats
        elif part[3] is None:
            sheet, row = sheet + 1, 0
        else:
            column += repeats
            if b"value" in part[3]:
                blank = b'<table:table-cell table:number-columns-repeated="%d"/>' % repeats
                yield Cell(sheet, row, column, rows * repeats, part.span(), blank)


@cache
def _number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""
