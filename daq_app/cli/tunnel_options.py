"""What the tunnel's commands share: their options, and delivering a converted log."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from daq_app.cli.conventions import (
    check_new_file,
    print_outcome,
)
from daq_app.cli.progress_bar import progress_bar
from daq_app.presentation.notation import parse_number
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.hotwire.wire_logs import LogRecord

State = TypeVar("State")


def text_option(metavar: str, text: str, *names: str) -> Any:
    """Numbers are taken as text, so that a decimal comma will do."""
    return typer.Option(*names, metavar=metavar, help=text)


def optional_number(text: str | None, option: str) -> float | None:
    return None if text is None else parse_number(text, option)


AirTemperature = Annotated[str | None, text_option("°C", "The air's temperature, where none is recorded.")]


@dataclass(frozen=True)
class CsvOptions:
    to: Annotated[Path | None, text_option("FILE", "Write the converted log to a CSV file.")] = None
    decimal_comma: Annotated[
        bool, typer.Option("--decimal-comma", help="Write the CSV with semicolons and decimal commas.")
    ] = False


@dataclass(frozen=True)
class LogOutput:
    session: Path | None
    csv: CsvOptions
    overwrite: bool
    as_json: bool

    def __post_init__(self) -> None:
        for path in filter(None, (self.session, self.csv.to)):
            check_new_file(path, self.overwrite)

    def deliver(
        self,
        log: Path,
        read: Callable[[Callable[[float], None]], "LogRecord[State]"],
        export: Callable[[Path, "LogRecord[State]", bool], None],
    ) -> None:
        with progress_bar(f"Reading {log}") as progress:
            record = read(progress)
        state, experiment = record.analyse(), record.experiment
        if self.session:
            record.save(self.session, self.overwrite)
        if self.csv.to:
            export(self.csv.to, record, self.csv.decimal_comma)
        common = {"session": self.session, "simulated": record.simulated, "complete": True}
        print_outcome(common | experiment.results(state), experiment.tables(state), self.as_json)


def refuse_options(applies_to: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name.replace('_', '-')} applies only to {applies_to}. Leave it out.")
