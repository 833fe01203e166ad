"""What all jobs on files have in common. Their fields are their commands' options."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Generic, Self, TypeVar

from daq_app.options.fields import Choice, File, Flag, Number, Repeated, Text, TextOrNumber, Whole
from daq_app.options.model import Options
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError
from daq_app.system.outputs import claim_output
from daq_app.tables.options import Progress, ReadOptions, no_progress

Found = TypeVar("Found")

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "spaces": " "}
DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
OVERWRITE = Flag("Overwrite", "Replace the output file if it exists.")
DECIMAL_COMMA = Flag("Decimal comma", "Write the CSV with semicolons and decimal commas.")


@dataclass(frozen=True)
class Outcome(Generic[Found]):
    found: Found  # for the window to draw
    json: Mapping[str, Any]
    shown: Sequence[ResultTable | str] = ()  # in the terminal
    hint: str = ""  # for standard error


class Job(Options):
    @abstractmethod
    def run(self, source: Any, /, progress: Progress = no_progress) -> Outcome[Any]:
        """Reads `source`, and writes the files that the fields name."""


class TableOptions(Options):
    """What may be said of a table that does not speak for itself."""

    column: Annotated[
        Mapping[str, str | int] | Sequence[str],
        Repeated(
            "Column", "Which column holds NAME: its header, or its number from 1.", metavar="NAME=HEADER"
        ),
    ] = ()
    unit: Annotated[
        Mapping[str, str] | Sequence[str],
        Repeated("Unit", "A column's unit in the file, such as current=mA.", metavar="NAME=UNIT"),
    ] = ()
    skip: Annotated[Sequence[str], Repeated("Skip", "A column to leave out.", metavar="HEADER")] = ()
    sheet: Annotated[
        str | int | None, TextOrNumber("&Sheet", "The workbook's sheet: name or number.", metavar="NAME")
    ] = None
    encoding: Annotated[
        str | None, Text("Enc&oding", "Such as utf-8, cp1250 or shift-jis.", metavar="NAME")
    ] = None
    delimiter: Annotated[
        str | None, Text("Se&parator", "comma, semicolon, tab or space.", metavar="NAME")
    ] = None
    decimal: Annotated[str | None, Text("Decimal &mark", "point or comma.", metavar="MARK")] = None
    dates: Annotated[
        str | None,
        Choice(
            "&Dates",
            "The order of day, month and year.",
            titles={order: order for order in ("dmy", "mdy", "ymd")},
        ),
    ] = None
    header_line: Annotated[
        int | None, Whole("Header li&ne", "The header's line; 0 for none.", most=10**9)
    ] = None
    interval: Annotated[
        float | None,
        Number(
            "Inter&val", "The time between rows, for a log without times.", unit="s", empty="From the file"
        ),
    ] = None
    text_as_missing: Annotated[
        bool, Flag("Text as missin&g", "Take text among numbers as missing readings.")
    ] = False
    transposed: Annotated[
        bool, Flag("&Transposed", "Each quantity has a row, and each reading a column.")
    ] = False

    _previewed: ReadOptions | None = None

    def read_as(self, previewed: ReadOptions) -> Self:
        """With what the window's preview has settled, in place of these fields."""
        copy = self.model_copy()
        copy._previewed = previewed
        return copy

    def read_options(self) -> ReadOptions:
        if self._previewed:
            return self._previewed
        if self.decimal is not None and self.decimal.lower() not in DECIMAL_MARKS:
            raise InputError(f"--decimal takes point or comma; got “{self.decimal}”.")
        return ReadOptions(
            columns=_pairs("--column", "HEADER", tuple(self.column)),
            units=_pairs("--unit", "UNIT", tuple(self.unit)),
            skip=tuple(self.skip),
            sheet=None if self.sheet is None else str(self.sheet),
            encoding=self.encoding,
            delimiter=self.delimiter and DELIMITERS.get(self.delimiter.lower(), self.delimiter),
            decimal=self.decimal and DECIMAL_MARKS[self.decimal.lower()],
            dates=self.dates,
            header_line=self.header_line,
            interval_s=self.interval,
            text_as_missing=self.text_as_missing,
            transposed=self.transposed,
        )


TableOptions.listed_last = tuple(TableOptions.model_fields)


class TableJob(TableOptions, Job):
    """A job that reads a table or a log."""


class CsvOutput(Options):
    to: Annotated[str | Path | None, File("CSV file", "Write the results to a CSV file.", written=True)] = (
        None
    )
    decimal_comma: Annotated[bool, DECIMAL_COMMA] = False


def path_of(given: str | Path | None) -> Path | None:
    return Path(given) if given else None


def claimed(given: str | Path | None, overwrite: bool) -> Path | None:
    """An output, which is refused before any work is done."""
    if path := path_of(given):
        claim_output(path, overwrite)
    return path


def _pairs(option: str, meaning: str, given: Sequence[str]) -> dict[str, str]:
    pairs = {}
    for text in given:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError(f"{option} takes NAME={meaning}; got “{text}”.")
        if name in pairs:
            raise InputError(f"{option} names {name} twice. Give it once.")
        pairs[name] = value
    return pairs
