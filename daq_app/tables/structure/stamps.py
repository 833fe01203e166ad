"""Dates and times of day as they are written in a cell."""

import re
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache

DAY_S = 86400
DATE_ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = f"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
DATE = (
    r"(?:\d{1,4}(?:[-/年]|\. ?)\d\d?(?:[-/月]|\. ?)\d{1,4}[日.]?"
    rf"|\d{{1,4}}[-/. ]{_MONTH}[-/. ]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})"
)
_STAMP = re.compile(
    rf"(?:(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?P<date>{DATE})(?:[T_@:,-]|,? +(?:[-@] )?|$))?"
    r"(?:(?:(?P<days>\d{1,3})(?: days?,? |d ))?"
    r"(?P<first>\d{1,4}):(?P<second>[0-5]?\d)(?::(?P<third>[0-5]?\d|60))?(?P<fraction>(?(third)[.,:]|[.,])\d+)?"
    r" ?(?P<half>[ap]\.?m\.?)? ?(?P<zone>Z|UTC|GMT|[+-][01]\d(?::?[0-5]\d)?)?)?",
    re.IGNORECASE | re.ASCII,
)
_OTHER_FORMS = [
    (re.compile(pattern, re.IGNORECASE | re.ASCII), standard)
    for pattern, standard in (
        (r"((?:19|20)\d\d)(\d\d)(\d\d)[T_ -](\d\d):?(\d\d):?(\d\d(?:\.\d+)?Z?)", r"\1-\2-\3 \4:\5:\6"),
        (rf"({DATE})[T_ -](\d\d?)[-._h](\d\d)[-._m](\d\d(?:[.,]\d+)?)s?", r"\1 \2:\3:\4"),
        (rf"(\d\d?:[\d:.]+(?: [AP]M)?)[ _,-]+({DATE})", r"\2 \1"),
        (r"(.*\d:\d\d:\d\d)( ?[AP]\.?M)([.,]\d+)", r"\1\3\2"),
    )
]

Stamp = re.Match[str]


def match_stamp(cell: str) -> Stamp | None:
    """A date, a time, or both."""
    cell = cell.strip().replace("\u202f", " ")
    if not 3 <= len(cell) <= 64:
        return None
    stamp = _STAMP.fullmatch(cell)
    for pattern, standard in _OTHER_FORMS if not stamp and len(cell) > 10 else ():
        if other := pattern.fullmatch(cell):
            return _STAMP.fullmatch(other.expand(standard))
    return stamp


def clock_seconds(stamp: Stamp, minutes_first: bool = False) -> float:
    """Since midnight, in UTC if the stamp has a zone. `minutes_first` reads 10:15 as mm:ss."""
    days, first, second, third, fraction, half = stamp.group(
        "days", "first", "second", "third", "fraction", "half"
    )
    if first is None:
        return 0.0
    part = 0.0
    if fraction:
        part = (
            int(fraction[1:]) / 1000
            if fraction[0] == ":" and len(fraction) < 5
            else float(f".{fraction[1:]}")
        )
    if third is None and (minutes_first or fraction):
        return int(first) * 60 + int(second) + part
    hours = int(first) % 12 + 12 * (half[0] in "pP") if half else int(first)
    whole = int(days or 0) * DAY_S + hours * 3600 + int(second) * 60 + int(third or 0)
    return whole - (zone_seconds(stamp) or 0) + part


def zone_seconds(stamp: Stamp) -> int | None:
    zone = stamp["zone"]
    if zone is None or zone.isalpha():
        return None if zone is None else 0
    minutes = int(zone[1:3]) * 60 + int(zone[3:].lstrip(":") or 0)
    return minutes * 60 * (-1 if zone[0] == "-" else 1)


def zone_in_header(header: str) -> timezone | None:
    """As in `Date Time, GMT-05:00`."""
    found = re.search(r"\b(?:GMT|UTC) ?(?:([+-])([01]?\d)(?::?([0-5]\d))?)?(?!\w)", header)
    sign, hours, minutes = found.groups("0") if found else "000"
    offset = timedelta(hours=int(hours), minutes=int(minutes))
    return found and timezone(-offset if sign == "-" else offset)


@lru_cache(maxsize=256)
def day_number(text: str, order: str) -> int | None:
    """The ordinal, or None if there is no such day. A leading year or a month's name outranks `order`."""
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif parts[0].isalpha() or parts[1].isalpha():
        order = "mdy" if parts[0].isalpha() else "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    month_number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
    try:
        return date(century + int(year), month_number, int(day)).toordinal()
    except ValueError:
        return None


def moment_of(stamp: Stamp, day: int) -> datetime:
    offset = zone_seconds(stamp)
    zone = None if offset is None else timezone(timedelta(seconds=offset))
    midnight = datetime.fromordinal(day).replace(tzinfo=zone)
    return midnight + timedelta(seconds=clock_seconds(stamp) + (offset or 0))
