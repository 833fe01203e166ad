"""Keeps ports, paths, bench files and tracebacks out of what leaves this computer."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from daq_app.watch.follower import Follower

HIDDEN = "[…]"
PRIVATE_KEYS = ("session", "saved_as", "file", "bench", "traceback")
AS_TYPED = ("note", "notes", "operator", "tags")  # what a person wrote for others to read
_END = r"""[^\s"'“”,;)]*[^\s"'“”,;).:]"""
_PLACES = re.compile(
    "|".join(
        [
            rf"\b[a-z+]+://{_END}",
            rf"\b(?:TCPIP|ASRL|GPIB|USB|PXI)[^\s:]*::{_END}",
            r"\bCOM\d+\b",
            r"\b\d{1,3}(?:\.\d{1,3}){3}(?::\d+)?\b",
            rf"(?:\b[A-Za-z]:[\\/]|\\\\){_END}",
            rf"""(?<![^\s"'“(=])~?/[\w.-]+/{_END}""",  # not W/(m² K), nor l/h
        ]
    )
)
_PORT_KEY = re.compile(r"""port\s*=\s*["']([^"']{4,})["']""")
_ABSOLUTE = re.compile(r"/|[A-Za-z]:[\\/]|\\\\")


class Censor:
    """Knows this session's own ports and paths, which may hold spaces, and the usual look of others."""

    def __init__(self, follower: Follower) -> None:
        benches = [follower.header.bench, *(e.data["bench"] for e in follower.events if e.kind == "resumed")]
        path = follower.path.absolute()
        known = {str(each) for each in (path, path.parent, Path.home()) if len(each.parts) > 1}
        known |= {port for text in benches for port in _PORT_KEY.findall(text)}
        known |= {
            text
            for text in _texts([follower.header.setup, *(each.changes for each in follower.amendments)])
            if _ABSOLUTE.match(text) and len(text) > 3
        }
        literal = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
        self._known = re.compile(rf"(?:{literal})(?:[\\/]{_END})?")

    def __call__(self, value: Any) -> Any:
        if isinstance(value, str):
            return _PLACES.sub(HIDDEN, self._known.sub(HIDDEN, value))
        if isinstance(value, dict):
            return {
                key: item if key in AS_TYPED else self(item)
                for key, item in value.items()
                if key not in PRIVATE_KEYS
            }
        if isinstance(value, list | tuple):
            return [item if isinstance(item, float) else self(item) for item in value]
        return value


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
