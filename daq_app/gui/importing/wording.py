"""The reader's messages name command-line options; in the window, they name its fields instead."""

import re
from pathlib import Path

from daq_app.jobs.job import TableOptions

_LABELS = {name: kind.label.replace("&", "") for name, kind in TableOptions.kinds().items()} | {
    "column": "Use as",
    "skip": "Use as",
    "zero": "Zero on",
    "slowest": "Slowest lag",
    "hot_flow": "Hot flow",
    "cold_flow": "Cold flow",
}
_FIELDS = {name.replace("_", "-"): f"“{label}”" for name, label in _LABELS.items()}
_OPTION = re.compile(
    rf"--(?P<name>{'|'.join(_FIELDS)})\b(?: \S*=(?:HEADER|UNIT|N|\d+)\b| (?:time=)?(?P<value>"
    r"[dmy]{3}|point|comma|cp\d+|hh:mm|mm:ss|ms|d)\b)?"
)


def for_the_window(message: str, path: Path) -> str:
    message = message.replace(str(path), path.name or str(path))
    message = re.sub(r" The file has: .*?(?:”|…)\.(?= |$)|, or with its number", "", message)
    message = re.sub(r"\b(?:give|add) (?=--)", "set ", message)
    return _OPTION.sub(lambda o: _FIELDS[o["name"]] + (f": {o['value']}" if o["value"] else ""), message)
