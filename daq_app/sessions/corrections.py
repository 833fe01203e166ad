"""What a user may change when a session is analysed again."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from daq_app.options.model import Options
from daq_app.presentation.jsonable import Json

AS_RECORDED = "As recorded"


class KindCorrections(Options):
    """Each kind of session has a subclass. Its fields are `replay`'s options and the window's form.

    `table()` is what the user gave as JSON, and the constructor takes that back.
    """

    def changes(self, setup: Json) -> Json:
        """The keys of the set-up that change. They hold what a named file says, and so outlast the file."""
        return {}


@dataclass(frozen=True)
class Corrections:
    """The released way to name corrections. A dict by name does the same, and takes those of every kind."""

    probe: str | None = None
    rig: Path | None = None
    tolerance: float | None = None
    duty: str | None = None
    slowest: float | None = None
    exclude: frozenset[int] | None = None  # numbers of results, as is `include`
    include: frozenset[int] | None = None

    def given(self) -> list[str]:
        return list(by_name(self))


Given = Corrections | Mapping[str, Any] | None


def by_name(corrections: Given) -> dict[str, Any]:
    """Without those that are None, which keep what was recorded."""
    values = vars(corrections) if isinstance(corrections, Corrections) else corrections or {}
    return {name: value for name, value in values.items() if value is not None}
