"""The kinds of field. Each reads typed text and Python's or TOML's values alike, and holds its limits."""

import math
import numbers
import operator
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from daq_app.presentation.notation import parse_number, parse_numbers
from daq_app.problems import InputError
from daq_app.tables.units import find_unit

MOST_ENTRIES = 2000  # of a list, and the points of a run
LONGEST_S = 1e7  # 116 days
LARGEST_NUMBER = 1e9  # of a channel's offset or scale


def refusal(flag: str, wanted: str, given: object) -> InputError:
    return InputError(f"{flag} must be {wanted}; got “{str(given)[:60]}”.")


def parse_length(text: str, what: str, default_unit: str = "m") -> float:
    """In metres, from `0.15`, `150 mm` or `6in`."""
    number, written = re.fullmatch(r"(?s)(.*?)\s*([^\W\d]*)", text.strip()).groups()  # type: ignore[union-attr]
    unit = find_unit({"": default_unit, "in": "inch"}.get(written.lower(), written))
    if unit is None or unit.quantity != "length":
        raise InputError(f"{what} must be a length, such as 0.15 m, 150 mm or 6 in; got “{text.strip()}”.")
    return parse_number(number, what) * unit.factor


def check_points(count: int, what: str) -> None:
    if count > MOST_ENTRIES:
        raise InputError(f"A {what} takes up to {MOST_ENTRIES} points, not {count}. Split it into several.")


@dataclass(frozen=True, eq=False, repr=False)  # each method left out shortens the start
class Text:
    label: str  # in a form; & marks its shortcut
    help: str
    _: KW_ONLY
    metavar: str = "TEXT"
    empty: str = ""  # what an empty field of a form means
    also: str = ""  # a second name
    offers: Mapping[Any, str] | Sequence[Any] = ()  # what a form lists; `read` may take more

    @property
    def placeholder(self) -> str:
        """Stands for the value in a command's help."""
        return self.metavar

    def read(self, given: Any, flag: str) -> Any:
        """Reading its own result changes nothing."""
        if not isinstance(given, str | os.PathLike):
            raise refusal(flag, "text", given)
        return os.fspath(given)

    def show(self, value: Any) -> str:
        """Text that `read` takes back."""
        if isinstance(value, tuple):
            return "; ".join(map(self.show, value))
        return "" if value is None else str(value).removesuffix(".0" * isinstance(value, float))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ProbeName(Text):
    metavar: str = "P"
    suggested: str = ""  # what a form starts with


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class File(Text):
    metavar: str = "FILE"
    written: bool = False
    patterns: str = "*.toml"  # that a dialog shows

    def read(self, given: Any, flag: str) -> Any:
        return Path(super().read(given, flag))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Flag(Text):
    opposite: str = ""  # the option that switches it off

    def read(self, given: Any, flag: str) -> Any:
        if str(given) not in ("True", "False") or isinstance(given, str):
            raise refusal(flag, "true or false", given)
        return bool(given)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Choice(Text):
    titles: Mapping[Any, str]  # by value
    metavar: str = ""

    @property
    def placeholder(self) -> str:
        return self.metavar or "|".join(self.titles)

    def read(self, given: Any, flag: str) -> Any:
        if str(given).lower() not in self.titles:
            raise refusal(flag, f"one of {', '.join(self.titles)}", given)
        return str(given).lower()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Whole(Text):
    metavar: str = "N"
    most: int

    def read(self, given: Any, flag: str) -> Any:
        with suppress(TypeError, ValueError):
            value = int(given) if isinstance(given, str) else operator.index(given)
            if 0 <= value <= self.most and not isinstance(given, bool):
                return value
        raise refusal(flag, f"a whole number from 0 to {self.most:.6g}", given)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Number(Text):
    metavar: str = ""
    unit: str = ""
    least: float = -math.inf
    above: float = -math.inf
    most: float = math.inf
    remedy: str = ""  # for a value beyond these

    @property
    def placeholder(self) -> str:
        return self.metavar or {"%": "PERCENT", "Ω": "OHM", "m": "METRES"}.get(self.unit, self.unit.upper())

    def read(self, given: Any, flag: str) -> Any:
        return self.checked(parse_number(str(given), flag), flag)

    def checked(self, value: float, flag: str) -> float:
        if value < self.least or not self.above < value <= self.most:
            bounds = {"at least": self.least, "above": self.above, "at most": self.most}
            limits = " and ".join(f"{word} {at:.10g}" for word, at in bounds.items() if math.isfinite(at))
            fault = "is negative" if value < 0 <= max(self.least, self.above) else "is out of range"
            raise InputError(
                f"{flag} must be {f'{limits} {self.unit}'.strip()}; {value:g} {fault}. {self.remedy}".strip()
            )
        return value


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Numbers(Number):
    metavar: str = "LIST"

    def read(self, given: Any, flag: str) -> Any:
        if isinstance(given, str):
            given = parse_numbers(given, flag)
        is_list = isinstance(given, Iterable) and not isinstance(given, Mapping | bytes)
        entries = list(islice(given, MOST_ENTRIES + 1)) if is_list else [given]
        if len(entries) > MOST_ENTRIES:
            raise InputError(f"{flag} takes up to {MOST_ENTRIES} numbers. Split the run into several.")
        if not entries:
            raise InputError(f"{flag}: give at least one number.")
        return tuple(self.checked(parse_number(str(each), f"{flag}: each entry"), flag) for each in entries)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Length(Number):
    """In metres, or with a unit. A form takes and shows millimetres."""

    unit: str = "m"

    def read(self, given: Any, flag: str, default_unit: str = "m") -> Any:
        return self.checked(parse_length(str(given), flag, default_unit), flag)


class TextOrNumber(Text):
    def read(self, given: Any, flag: str) -> Any:
        return str(given) if isinstance(given, numbers.Real) else super().read(given, flag)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Listed(TextOrNumber):
    """A list with a notation of its own. It stays text, and Python's lists are written so."""

    joint: str = ","

    def read(self, given: Any, flag: str) -> Any:
        if isinstance(given, Iterable) and not isinstance(given, str):
            return self.joint.join(map(str, given))
        return super().read(given, flag)


class Repeated(TextOrNumber):
    """An option that may be given several times. A dict stands for NAME=VALUE, and a pair for LOW:HIGH."""

    def read(self, given: Any, flag: str) -> Any:
        def written(value: Any) -> str:
            ends = value if isinstance(value, tuple | list) else [value]
            return ":".join("" if end is None else str(end) for end in ends)

        if isinstance(given, Mapping):
            return tuple(f"{name}={written(value)}" for name, value in given.items())
        entries = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        return tuple(TextOrNumber.read(self, entry, flag) for entry in entries)


class NamedNumbers(Repeated):
    """NAME=NUMBER, each name once. A form has one line for all, so a semicolon parts them too."""

    def read(self, given: Any, flag: str) -> Any:
        found: dict[str, float] = {}
        for entry in filter(str.strip, ";".join(super().read(given, flag)).split(";")):
            name, _, number = (part.strip() for part in entry.rpartition("="))
            if not name or name in found:
                raise refusal(flag, f"{self.metavar}, with each name once", entry.strip())
            found[name] = parse_number(number, f"{flag} {name}")
            if abs(found[name]) > LARGEST_NUMBER:
                raise refusal(flag, f"at most {LARGEST_NUMBER:g} in size", entry.strip())
        return tuple(f"{name}={number!r}" for name, number in found.items())

    @staticmethod
    def pairs(field: Iterable[str]) -> dict[str, float]:
        return {name: float(number) for name, _, number in (entry.rpartition("=") for entry in field)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class WholeNumbers(Listed):
    """Of points or states."""

    metavar: str = "N,M"
    empty: str = "such as 2; 5"

    def read(self, given: Any, flag: str) -> Any:
        return ",".join(map(str, whole_numbers(super().read(given, flag), flag))) or None


def whole_numbers(field: object, flag: str = "--exclude") -> list[int]:
    """Of text such as `2,5`, in rising order."""
    parts = re.findall(r"[^,;\s]+", str(field or ""))
    if not all(re.fullmatch(r"[0-9]{1,9}", part) for part in parts):
        raise InputError(f"{flag} takes the numbers of states or points, such as 2,5; got “{field}”.")
    return sorted(set(map(int, parts)))
