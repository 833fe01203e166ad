"""What a user types beside a table of states, on the command line and in the window."""

import re

import numpy as np

from daq_app.exchanger.flow_unit import FlowUnit
from daq_app.options.fields import Choice, File, Number, WholeNumbers, whole_numbers
from daq_app.physics.duct_flow import CORRELATIONS
from daq_app.presentation.notation import parse_number
from daq_app.problems import InputError
from daq_app.tables.units import convert, quantity_of

DUTIES = {"hot": "Hot side", "cold": "Cold side", "mean": "Mean of both", "heater": "Heater's power"}
AS_IN_FILE = "As in the rig file"
# The options that runs, tables and corrections share.
RIG = File(
    "&Rig file", "A rig file. Default: the built-in double pipe.", empty="The built-in brass double pipe"
)
DUTY = Choice("Duty", "The duty that k rests on.", titles=DUTIES)
TOLERANCE = Number(
    "Tolerance", "How near to its final value each end temperature must be.", unit="K", most=100
)
SLOWEST = Number(
    "Slowest lag",
    "The rig's slowest time constant. Default: the rig file's, or 250.",
    unit="s",
    empty=AS_IN_FILE,
)
CORRELATION = Choice(
    "Theory", "The correlation of the theory's films.", titles=CORRELATIONS, empty=AS_IN_FILE
)
EXCLUDE = WholeNumbers("Exclude states", "States to leave out of the fit and the summaries.")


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
    return frozenset(whole_numbers(text, what))


def in_litres_per_hour(given: float | str | None, unit: FlowUnit) -> float | None:
    """A bare number is in the rig's unit."""
    return parse_flow(given, "A flow") if isinstance(given, str) else given and given * unit.l_h
