"""Prints results as JSON or as tables, and warnings."""

import functools
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from daq_app.presentation.jsonable import jsonable
from daq_app.presentation.views import ResultTable

if TYPE_CHECKING:
    from rich.console import Console


class _Output:
    """A console that is loaded when it is first used."""

    def __init__(self, is_error: bool) -> None:
        self._is_error = is_error

    @functools.cached_property
    def console(self) -> "Console":
        from rich.console import Console

        # Users' text is printed as it is, never read as markup.
        return Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=self._is_error)

    @property
    def is_terminal(self) -> bool:
        return self.console.is_terminal

    def print(self, *parts: Any, **options: Any) -> None:
        self.console.print(*parts, **options)


stdout, stderr = _Output(False), _Output(True)


def deliver(result: Mapping[str, Any], as_json: bool, describe: Callable[[], None]) -> None:
    """Print a result as JSON or through `describe`, and its warnings on standard error."""
    plain = jsonable({"warnings": [], **result})
    if as_json:
        print(json.dumps(plain, allow_nan=False), flush=True)
    else:
        describe()
    for warning in plain["warnings"]:
        stderr.print(f"Warning: {warning['message']}", style="yellow")


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(title=Text(title), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    rows = list(rows)
    prose = {0} | {index for row in rows for index, cell in enumerate(row) if len(cell) >= 24}
    for index, header in enumerate(headers):
        table.add_column(Text(header), justify="left" if index in prose else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    # A number broken over two lines would be misread, so a wide table overruns the terminal instead.
    table.width = stdout.console.measure(table, options=stdout.console.options.update_width(1000)).maximum
    table.width = max(table.width, len(title))
    stdout.print(table, crop=False)


def print_outcome(outcome: Mapping[str, Any], parts: Sequence[ResultTable | str], as_json: bool) -> None:
    def describe() -> None:
        if outcome.get("simulated") and not any(isinstance(part, str) for part in parts):  # words say it
            stdout.print("Simulated data: no hardware is behind these numbers.")
        for part in parts:
            if isinstance(part, str):
                stdout.print(part)
            else:
                print_table(part.title, part.headers, part.rows)

    deliver(outcome, as_json, describe)
