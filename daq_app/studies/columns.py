"""A list of sessions as a table, for the terminal and the browser."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show_with_uncertainty
from daq_app.studies.index import folded, name_within, started_s

COLUMNS = {
    "name": "Session",
    "started": "Started",
    "kind": "Kind",
    "title": "Title",
    "operator": "Operator",
    "tags": "Tags",
    "probe": "Probe or rig",
    "result": "Main result",
    "state": "State",
}


def cells(entry: Json, folder: Path) -> dict[str, str]:
    name = name_within(entry, folder)
    if "kind" not in entry:
        return dict.fromkeys(COLUMNS, "") | {"name": name, "state": "cannot be read"}
    states = {
        "simulated": entry["simulated"],
        "amended": entry["amended"],
        "incomplete": not (entry["complete"] or entry["problem"]),
        "faulty": entry["problem"],
    }
    result = ""
    if main := entry["main_result"]:
        number = show_with_uncertainty(main["value"], main["U95"])
        result = f"{number} {main['unit']}{' ⚠' * main['doubtful']}"
    return {
        "name": name,
        "started": entry["started"][:16].replace("T", " "),
        "kind": entry["kind"].removeprefix("cta_"),
        "title": entry["title"],
        "operator": entry["operator"],
        "tags": "; ".join(entry["tags"]),
        "probe": entry["probe"] or entry["rig"] or "",
        "result": result,
        "state": ", ".join(word for word, holds in states.items() if holds),
    }


def sort_key(column: str, folder: Path) -> Callable[[Json], Any]:
    def by_result(entry: Json) -> tuple[str, float]:
        main = entry.get("main_result")
        return (main["unit"], main["value"]) if main else ("\uffff", math.inf)

    special: dict[str, Callable[[Json], Any]] = {"started": started_s, "result": by_result}
    return special.get(column) or (lambda entry: folded(cells(entry, folder)[column]))
