"""The columns of a file: what their headers say about name and unit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from daq_app.tables.structure.cells import Kind
from daq_app.tables.units import find_unit, looks_like_unit, quantity_of, tidy_unit

_BRACKETED = re.compile(
    r"(?P<name>.*?)[\s_,/]*(?:\[(?P<a>[^\[\]]*)\]|[(（](?P<b>(?:[^()（）]|\([^()]*\))*)[)）]|\{(?P<c>[^{}]*)\})",
    re.DOTALL,
)
_BEFORE_SUFFIX = re.compile(r"\s*[,/]\s*|[_\s]+|(?=[°℃])")
_PART_OF_A_UNIT = re.compile(r"[_\s](?:per|k?[WJ]|m2|kg)$")
_ENDS_IN_NUMBER = re.compile(r"(?:^|[\s=@])[-+]?[\d.,]+$")
_INDEX = re.compile(r"\S\[\d+\]$|[(\[](?!1.$)\d+[)\]]$")
_COMMENT = re.compile(r"\d{4}|[:=]\s|#|\bai\d|^[A-Za-z]{2,} \d+$")  # a number or an address, no unit
_TIME_NAME = re.compile(
    r"(?i:(?:(?:elapsed|rel(?:ative)?|abs(?:olute)?|run|test|log|scan|sample|unix|epoch|local|utc|date|datum)\W*)?"
    r"(?:time(?:\W*(?:stamp|elapsed))?|elapsed|(?:uhr|mess)?zeit|czas|[čc]as|temps|heure|tiempo|tempo|hora|tijd"
    r"|tid|idő|время|時間|時刻|日時|seconds?|secs?|minutes|millis|epoch|x value))|t"
)
_DATE_NAME = re.compile(r"(?i)\b(?:date|datum|fecha|дата)|^data$|日付|日時")
LONGEST_HEADER = 200


@dataclass(frozen=True)
class Field:
    index: int  # from 0
    header: str  # as in the file; empty if there is none
    name: str  # without the unit, and unique in the file
    unit: str
    kind: Kind
    is_bookkeeping: bool = False  # a row counter, an alarm flag or a comment, and no measurement
    names_zones: bool = False  # not in the file, but made of the titles of its blocks

    def __str__(self) -> str:
        return f"column {self.index + 1}" + (f" “{self.header}”" if self.header else "")


def split_bracketed(header: str) -> tuple[str, str] | None:
    """`current (mA)` as name and unit."""
    found = _BRACKETED.fullmatch(header) if len(header) <= LONGEST_HEADER else None
    return found and (found["name"], found["a"] or found["b"] or found["c"] or "")


def split_suffix(header: str) -> tuple[str, str] | None:
    """`hot_flow_l_h`, `I / mA` or `T °C` as name and unit, if the ending is a known unit."""
    for gap in _BEFORE_SUFFIX.finditer(header[:LONGEST_HEADER]):
        name, ending = header[: gap.start()], header[gap.end() :]
        if quantity_of(ending) == "length" and _ENDS_IN_NUMBER.search(name):
            return None  # "T at 5 mm" is a place
        if name and find_unit(ending) and not _PART_OF_A_UNIT.search(name):
            # T_min is a minimum and T_h is hot, but time_min is in minutes.
            if ending.lower().rstrip(".") not in ("min", "h", "d") or _names_time(name):
                return name.rstrip("-:") or name, ending
            return None
    return None


def is_time_name(header: str) -> bool:
    return _names_time((split_bracketed(header) or split_suffix(header) or (header,))[0])


def _names_time(name: str) -> bool:
    return bool(_TIME_NAME.fullmatch(name[:LONGEST_HEADER].replace("_", " ").strip()))


def is_date_name(header: str) -> bool:
    return bool(_DATE_NAME.search(header))


def name_fields(headers: Sequence[str], units: Sequence[str], kinds: Sequence[Kind]) -> list[Field]:
    """`units` are those of a row of units."""
    suffixed = [split_suffix(header) for header in headers]
    # In TC_A, TC_B, TC_C the last letter tells sensors apart, and is no ampere or degree.
    lettered = Counter(header[:-2] for header in set(headers) if re.search(r"[_\s][A-Za-z]$", header))
    taken: set[str] = set()
    repeats: Counter[str] = Counter()
    fields = []
    for index, (header, unit, kind, suffix) in enumerate(zip(headers, units, kinds, suffixed, strict=True)):
        is_series = suffix is not None and len(suffix[1]) == 1 and lettered[suffix[0]] > 1
        stem, written = _name_and_unit(header, None if is_series else suffix)
        if kind in ("clock", "date"):
            stem = header  # "101 (Time stamp)" must not take the name of "101 (C)"
        if tidy_unit(unit) not in ("", tidy_unit(written)):
            stem, written = _with_unit_row(header, stem, written, unit)
        name = stem = " ".join(stem.split()) or f"column {index + 1}"
        while name in taken:
            repeats[stem] += 1
            name = f"{stem} {repeats[stem] + 1}"
        taken.add(name)
        fields.append(Field(index, header, name, tidy_unit(written), kind))
    return fields


def _name_and_unit(header: str, suffix: tuple[str, str] | None) -> tuple[str, str]:
    last = split_bracketed(header)
    if last and _INDEX.search(header):
        return header, ""
    if last and looks_like_unit(last[1]):
        return last
    if inner := _unit_within(header[:LONGEST_HEADER], last):
        return inner
    if last:
        return (header, "") if _COMMENT.search(last[1]) else last
    # A lone letter or MV may be a name, and a unit of time is looked into with the times.
    unit = find_unit(header)
    is_clear = unit and len(header) > 1 and (header == unit.symbol or len(header) > 3 or not header.isalpha())
    if unit and is_clear and unit.quantity != "time" and "_" not in header:
        return unit.quantity, header
    return suffix or (header, "")


def _unit_within(header: str, last: tuple[str, str] | None) -> tuple[str, str] | None:
    """As in `Bath (°C) c:1`, and in `Temp, °F (S/N: 1001)`."""
    for found in re.finditer(r"\s*[(\[]([^()\[\]]+)[)\]]", header):
        if found.start() and find_unit(found[1]) and not re.fullmatch(r"(?i)min|[adhms]", found[1]):
            return header[: found.start()] + header[found.end() :], found[1]
    if (
        last
        and (before := split_suffix(last[0]))
        and not re.search(r"[^,/][_\s](?:[A-Za-z]|meter)$", last[0])
    ):
        return before[0] + ("" if _COMMENT.search(last[1]) else f" ({last[1]})"), before[1]
    return None


def _with_unit_row(header: str, stem: str, written: str, unit: str) -> tuple[str, str]:
    """Name and unit, where the row of units says something else than the header seems to."""
    if not (find_unit(written) and split_bracketed(header)):
        return header, unit
    # Two units that contradict each other make one that nothing accepts, so the user is asked.
    return stem, f"{written} or {unit}" if find_unit(unit) else written
