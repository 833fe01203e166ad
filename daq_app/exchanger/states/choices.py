"""What a user types beside a table of states, on the command line and in the window."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from daq_app.options.fields import Listed
from daq_app.presentation.notation import parse_number
from daq_app.problems import InputError
from daq_app.tables.units import convert, quantity_of

DUTIES = {"hot": "Hot side", "cold": "Cold side", "mean": "Mean of both", "heater": "Heater's power"}


def parse_flow(text: str | None, what: str) -> float | None:
    """In l/h, from a number with or without a unit of volume flow. None for no text."""
    if not (text and text.strip()):
        return None
    number, unit = text, "l/h"
    if found := re.fullmatch(r"(.*?\d)\s*([^\W\deE].*)", text.strip()):
        number, unit = found.groups()
    if quantity_of(unit) != "volume flow":
        raise InputError(f"{what} is a volume flow, such as 300 (in l/h) or 5 l/min; got “{text}”.")
    if (flow := parse_number(number, what)) <= 0:
        raise InputError(f"{what} must be above 0; got “{text}”.")
    return float(convert(np.array([flow]), unit, "l/h")[0])


def parse_states(text: str | None, what: str = "--exclude") -> frozenset[int]:
    """Numbers such as `2,5`."""
    parts = re.findall(r"[^,;\s]+", text or "")
    if not all(re.fullmatch(r"[0-9]{1,9}", part) for part in parts):
        raise InputError(f"{what} takes the numbers of states, such as 2,5; got “{text}”.")
    return frozenset(map(int, parts))


@dataclass(frozen=True, kw_only=True)
class StateNumbers(Listed):
    metavar: str = "N,M"
    empty: str = "such as 2; 5"

    def read(self, given: Any, flag: str) -> Any:
        return ",".join(map(str, sorted(parse_states(super().read(given, flag), flag)))) or None


def state_numbers(field: str | Collection[int] | None) -> list[int]:
    """Of a field of the kind `StateNumbers`."""
    return sorted(parse_states(str(field or "")))
