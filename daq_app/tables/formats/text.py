"""Splits a text file into lines, and lines into cells."""

import codecs
import csv
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

from daq_app.problems import InputError
from daq_app.tables import limits
from daq_app.tables.formats.decoding import LENIENT
from daq_app.tables.messages import quoted
from daq_app.tables.options import Progress
from daq_app.tables.structure.cell_units import bare_number
from daq_app.tables.structure.cells import VALUES, kind_of
from daq_app.tables.structure.stamps import DATE
from daq_app.tables.structure.table import Row
from daq_app.tables.units import find_unit

DELIMITERS = ("\t", ";", "|", ",", " ")  # the earlier, the less likely to be in a file for another reason
LINES_IN_A_CELL = 20
PROGRESS_CHARACTERS = 1 << 16

_WORD = re.compile(rf'"([^"]*)"|((?:{DATE} +)?\d+:\d\S*(?: [AP]M\b)?|[^ \t]+)', re.IGNORECASE)
_ONE_NUMBER = re.compile(r"\s*[-+−]?\d+,\d+(?:[eE][-+]?\d+)?\s*")
_STILL_JOINED = re.compile(r"\d\s*[,;|\t]\s*[-+−]?\d|^[-+−\d.,]+ +[-+−\d., ]+$")


def read_lines(path: Path, encoding: str, progress: Progress) -> Iterator[tuple[int, str]]:
    """Numbered lines, without those that are blank."""
    pieces = read_pieces(path, encoding, progress, min(PROGRESS_CHARACTERS, limits.PIECE_BYTES))
    return numbered_lines(chain.from_iterable(map(lines_of, pieces)), 1)


def read_pieces(path: Path, encoding: str, progress: Progress, piece_bytes: int) -> Iterator[bytes]:
    """Whole lines in UTF-8, with their ends as in the file. Only a line that is too long is cut."""
    size, decoder, rest = max(path.stat().st_size, 1), codecs.getincrementaldecoder(encoding)(LENIENT), b""
    keeps_ascii = bool(re.fullmatch(r"utf-8|cp125\d|cp932", encoding))
    with path.open("rb") as file:
        while data := _read_to_a_line_end(file, piece_bytes):
            if not (keeps_ascii and data.isascii() and not decoder.getstate()[0]):
                data = decoder.decode(data).encode(errors="replace")
            data = rest + data
            end = data.rfind(b"\n") + 1
            end = max(end, data.rfind(b"\r", end, -1) + 1)  # a last CR may yet be followed by its LF
            end = len(data) if len(data) - end > 4 * (limits.LINE_CHARACTERS + 1) else end
            if end:
                yield data[:end]
            rest = data[end:]
            progress(min(file.tell() / size, 1.0))
    if rest := rest + decoder.decode(b"", final=True).encode(errors="replace"):
        yield rest


def lines_of(piece: bytes) -> list[str]:
    return [line.decode(errors="replace") for line in piece.splitlines()]


def _read_to_a_line_end(file: BinaryIO, least_bytes: int) -> bytes:
    """Looking ahead for the end saves copying the piece to join it to a rest."""
    start = file.tell()
    file.seek(least_bytes, io.SEEK_CUR)
    more = len(file.readline(least_bytes // 16))
    file.seek(start)
    return file.read(least_bytes + more)


def numbered_lines(lines: Iterable[str], first_number: int) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, first_number):
        if "\0" in line:  # padding, or what a power cut left
            line = line.replace("\0", "")
        if len(line := line.strip("\ufeff\x1a")) > limits.LINE_CHARACTERS:
            raise InputError(
                f"line {number} is longer than the limit of {limits.LINE_CHARACTERS:,} characters. "
                "Give each reading a line of its own."
            )
        if line and not line.isspace():
            yield number, line


def split_lines(lines: Iterator[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    ahead: deque[tuple[int, str]] = deque()
    while item := (ahead.popleft() if ahead else next(lines, None)):
        number, line = item
        if '"' in line and line.count('"') % 2 and delimiter != " ":
            ahead.extend(islice(lines, LINES_IN_A_CELL - len(ahead)))
            line = _with_rest_of_cell(line, ahead, delimiter)
        yield number, split(line, delimiter)


def split(line: str, delimiter: str) -> list[str]:
    """A space stands for any run of blanks; a date and its time then stay together."""
    if delimiter == " ":
        if "#" in line:
            line = re.sub(r"^\s*#+\s+", "##", line)  # a comment's mark is not a column
        if '"' in line or ":" in line or not line.isascii():
            return [in_quotes or bare for in_quotes, bare in _WORD.findall(line)]
        return line.split()
    if '"' in line and line.count('"') % 2 == 0:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(delimiter)


def _with_rest_of_cell(line: str, ahead: deque[tuple[int, str]], delimiter: str) -> str:
    """A quoted cell may go on over several lines, but a stray quote must not swallow rows of data."""
    if not any(cell.lstrip().startswith('"') for cell in line.split(delimiter)):
        return line
    for count, (_, following) in enumerate(ahead, 1):
        if delimiter in following and kind_of(following.split(delimiter)[0]) in VALUES:
            break
        if following.count('"') % 2:
            return "\n".join([line, *(ahead.popleft()[1] for _ in range(count))])
    return line


def find_delimiter(lines: Sequence[str], decimal: str | None) -> str:
    """The one that lays bare the most numbers."""
    count = 10 if lines and len(lines[-1]) > 300 else 40  # long lines tell more
    probe = [line[:4000] for line in (lines if len(lines) < 120 else [*lines[:count], *lines[-2 * count :]])]
    scores = {
        d: sum(_clarity(cells) for line in probe if len(cells := split(line, d)) > 1) for d in DELIMITERS
    }
    best = next(d for d in DELIMITERS if scores[d] >= max(scores.values()) / 2)
    if best == "," and decimal != "." and _is_one_column(probe, decimal):
        return ";"
    return best if scores[best] else ";"


def _is_one_column(lines: list[str], decimal: str | None) -> bool:
    """Only a header tells one column with decimal commas from two columns of whole numbers."""
    rows = [line for line in lines if "," in line and _clarity(split(line, ",")) >= 1]
    if not rows or not all(map(_ONE_NUMBER.fullmatch, rows)):
        return False
    headings = [line for line in lines[: lines.index(rows[0])] if kind_of(line.strip('"')) == "text"]
    if not headings and decimal is None:
        raise InputError(
            f"{quoted(rows[0])} may be one number or two. Give --decimal comma or --delimiter comma."
        )
    # "voltage, V" is one name with its unit.
    return decimal == "," or "," not in headings[-1] or find_unit(headings[-1].partition(", ")[2]) is not None


def _clarity(cells: list[str]) -> float:
    kinds = [kind_of(bare_number(cell)) for cell in cells]
    values, texts = sum(kind in VALUES for kind in kinds), kinds.count("text")
    joined = sum(
        kind == "text" and bool(_STILL_JOINED.search(cell[:200]))
        for cell, kind in zip(cells, kinds, strict=True)
    )
    return values**2 / (values + texts + 8 * joined) if values and len(cells) > 1 else 0.0
