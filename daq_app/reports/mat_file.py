"""A session as variables for MATLAB and Octave."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain, count
from pathlib import Path
from typing import Any

import numpy as np

from daq_app.problems import InputError
from daq_app.reports.exported import Exported
from daq_app.reports.points import numbers_at
from daq_app.tables.options import Progress
from daq_app.tables.writing import Sheet, writing_output

MOST_ROWS = 2**31 // 8 - 64  # a variable holds 2 GB
LONGEST_NAME = 60
# Of MATLAB and of Octave.
KEYWORDS = (
    "arguments break case catch classdef continue do else elseif end end_try_catch end_unwind_protect "
    "endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor "
    "endproperties endspmd endswitch endwhile for function global if otherwise parfor persistent return spmd "
    "switch try until unwind_protect unwind_protect_cleanup while"
)
UNMARKED = str.maketrans("łŁøØđĐıæÆ", "lLoOdDiaA") | {ord("ß"): ord("s")}  # letters that do not decompose
AS_WRITTEN = ("title", "operator", "tags", "bench", "applied")
# Octave reads no other letters from this format.
SPELT = str.maketrans(
    {
        "°": "deg",
        "Ω": "Ohm",
        "µ": "u",
        "α": "alpha",
        "β": "beta",
        "θ": "theta",
        "τ": "tau",
        "²": "^2",
        "³": "^3",
    }
    | {"±": "+/-", "−": "-", "“": '"', "”": '"'}
)


def write_mat(
    path: Path, exported: Exported, sheets: Sequence[Sheet], about: Sheet, progress: Progress
) -> None:
    """A column vector for each channel and each group's time, and a struct of columns for each sheet."""
    from scipy.io import savemat

    session = exported.session
    variables: dict[str, Any] = {
        sheet.name.lower().replace(" ", "_"): _struct(zip(sheet.headers, _columns(sheet), strict=True))
        for sheet in sheets
    }
    variables |= {
        "about": _struct((key, value if key in AS_WRITTEN else _value(value)) for key, value in about.rows),
        "bench": session.header.bench,
        "units": {},
        "names": {},
    } | ({f"{exported.word}_at": {}} if exported.points else {})
    for number, stream in enumerate(session.filled_streams, 1):
        if session.history.paged(stream.name).row_count > MOST_ROWS:
            raise InputError(f"{session.path} has more samples than a MAT file holds. Export it as CSV.")
        rows = np.concatenate(list(session.whole_rows(stream.name)))
        named = [
            ("time" if number == 1 else f"time_{number}", "s"),
            *((c.name, c.unit) for c in stream.channels),
        ]
        for (wish, unit), values in zip(named, rows.T, strict=True):
            name = _free_name(wish, variables)
            variables[name], variables["units"][name] = values, _value(unit)
            variables["names"][name] = wish
            if exported.points and wish is named[0][0]:
                variables[f"{exported.word}_at"][name] = numbers_at(exported.points, values)
        progress(number / (len(session.filled_streams) + 1))
    with writing_output(path) as draft, draft.open("wb") as file:
        savemat(file, variables, long_field_names=True, oned_as="column")


def _columns(sheet: Sheet) -> list[Any]:
    """Numbers as a vector with NaN for none, and anything else as a cell array."""
    columns = list(zip(*sheet.rows, strict=True)) or [()] * len(sheet.headers)
    return [
        np.array(
            [_value(cell) for cell in column], object if any(isinstance(c, str) for c in column) else float
        )
        for column in columns
    ]


def _value(cell: Any) -> str | float:
    return cell.translate(SPELT) if isinstance(cell, str) else math.nan if cell is None else float(cell)


def _struct(fields: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    struct: dict[str, Any] = {}
    for name, value in fields:
        struct[_free_name(name, struct)] = value
    return struct


def _free_name(wish: str, taken: dict[str, Any]) -> str:
    letters = unicodedata.normalize("NFKD", wish.translate(SPELT).translate(UNMARKED))
    stem = re.sub(r"[^A-Za-z0-9]+", "_", "".join(c for c in letters if not unicodedata.combining(c))).strip(
        "_"
    )
    stem = (stem if stem[:1].isalpha() and stem not in KEYWORDS.split() else f"x{stem}")[:LONGEST_NAME]
    return next(name for name in chain([stem], (f"{stem}_{n}" for n in count(2))) if name not in taken)
