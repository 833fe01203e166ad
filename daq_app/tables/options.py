"""What a user can say about a table when it does not speak for itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

Progress = Callable[[float], None]  # called with the fraction done; may raise to cancel


def no_progress(fraction: float) -> None:
    pass


@dataclass(frozen=True)
class ReadOptions:
    """None leaves the matter to the reader. A HEADER may also be a column's number, from 1."""

    columns: Mapping[str, str] = field(default_factory=dict)  # NAME -> HEADER
    units: Mapping[str, str] = field(default_factory=dict)  # NAME or HEADER -> unit in the file
    skip: tuple[str, ...] = ()  # the HEADER of each column to leave out
    sheet: str | None = None  # its name, or its number from 1
    encoding: str | None = None
    delimiter: str | None = None  # one character; a space stands for any run of blanks
    decimal: str | None = None  # "." or ","
    dates: str | None = None  # "dmy", "mdy" or "ymd"
    header_line: int | None = None  # from 1; 0 says that there is no header
    interval_s: float | None = None  # between rows, in place of a time column
    text_as_missing: bool = False
    transposed: bool = False  # a row for each quantity; also tried where the columns will not do
