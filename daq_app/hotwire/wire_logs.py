"""Reads a wire's log, and analyses or saves it as a session, by the same steps as a run."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Generic, Protocol, TypeVar

import numpy as np

from daq_app.acquisition.analysis import State
from daq_app.acquisition.history import History
from daq_app.acquisition.pages import PAGE_ROWS
from daq_app.acquisition.records import Array, Event, Stream
from daq_app.physics.sampling import spread_repeated
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.experiment import Experiment
from daq_app.sessions.schema import Header
from daq_app.sessions.writer import whole_session
from daq_app.tables import Column, ColumnChoiceError, Columns, ReadOptions, read_columns
from daq_app.tables.meanings.columns import SIMULATED
from daq_app.tables.options import Progress
from daq_app.tables.structure.table import SIMULATED_HEADER
from daq_app.tables.writing import write_number_csv

TIME_COLUMN = Column("time", "s")
VOLTAGE_COLUMN = Column(
    "voltage", "V", ("E", "U", "V", "wire voltage", "bridge voltage"), takes_only_channel=True
)
AIR_COLUMN = Column("temperature", "°C", ("T", "Ta", "air temperature", "air"), required=False)
FEWEST_SAMPLES = 8
PIECE_ROWS = 2**16
REPEATED_TIMES = LabWarning(
    "repeated_times",
    "Rows share their times, so they were spaced evenly. --interval gives the exact spacing.",
)
Read = TypeVar("Read")


def has_no_header(error: ColumnChoiceError, options: ReadOptions) -> bool:
    return not options.columns and bool(error.fields) and not any(field.header for field in error.fields)


def in_order_without_header(
    path: Path, wanted: Sequence[Column], options: ReadOptions, read: Callable[[ReadOptions], Read]
) -> tuple[Read, list[LabWarning]]:
    """A table without a header is taken to begin with the two required columns, and the user is told so."""
    try:
        return read(options), []
    except ColumnChoiceError as error:
        if not has_no_header(error, options):
            raise
        names = [column.name for column in wanted if column.required]
        numbers = {name: str(number) for number, name in enumerate(names, 1)}
        if options.interval_s:
            numbers = {names[1]: "1"}
        try:
            table = read(replace(options, columns=numbers))
        except ColumnChoiceError:
            raise error from None
    taken = " and ".join(f"column {number} as {name}" for name, number in numbers.items())
    message = f"{path} has no header, so HeatBench took {taken}. If that is wrong, give --column NAME=NUMBER."
    return table, [LabWarning("columns_assumed", message)]


def read_or_take_in_order(
    path: Path, wanted: Sequence[Column], options: ReadOptions, progress: Progress | None = None
) -> Columns:
    table, warnings = in_order_without_header(
        path, wanted, options, lambda chosen: read_columns(path, wanted, chosen, progress)
    )
    return replace(table, warnings=[*warnings, *table.warnings])


def is_marked_simulated(table: Columns) -> bool:
    return SIMULATED in table.warnings


def read_log(
    path: Path, wanted: Sequence[Column], options: ReadOptions, progress: Progress | None
) -> Columns:
    """With times that rise. The `wanted` columns begin with the time and the signal."""
    log = read_or_take_in_order(path, wanted, options, progress)
    times, signal = log.values["time"], wanted[1].name
    check_log(path, signal, int(np.isfinite(log.values[signal]).sum()), times[0] < times[-1])
    if np.diff(times).all():
        return log
    values = log.values | {"time": spread_repeated(times)}
    return replace(log, values=values, warnings=[*log.warnings, REPEATED_TIMES])


def check_log(path: Path, signal: str, readings: int, time_passes: bool) -> None:
    if readings < FEWEST_SAMPLES:
        raise InputError(f"{path} has {readings} readings of {signal}; at least {FEWEST_SAMPLES} are needed.")
    if not time_passes:
        raise InputError(f"{path}: all rows have one time. Give the seconds between rows with --interval.")


def pieces(rows: int) -> Iterator[slice]:
    return (slice(first, first + PIECE_ROWS) for first in range(0, rows, PIECE_ROWS))


def filled(times: Array, values: Array) -> Array:
    """A slow quantity with its missing readings interpolated."""
    known = np.isfinite(values)
    return np.interp(times, times[known], values[known]) if known.any() else values


def export_columns(path: Path, columns: Mapping[str, Array], simulated: bool, decimal_comma: bool) -> None:
    table = np.column_stack(list(columns.values()))
    export_blocks(path, list(columns), (table[part] for part in pieces(len(table))), simulated, decimal_comma)


def export_blocks(
    path: Path, headers: Sequence[str], blocks: Iterable[Array], simulated: bool, decimal_comma: bool
) -> None:
    write_number_csv(path, [*headers, *[SIMULATED_HEADER] * simulated], blocks, decimal_comma)


class Rows(Protocol):
    """An array, or something that gives its slices as one."""

    def __len__(self) -> int: ...

    def __getitem__(self, part: slice, /) -> Array: ...


@dataclass(frozen=True)
class LogRecord(Generic[State]):
    """A log as the samples and events of a session. Its times start at 0."""

    experiment: Experiment[State]
    stream: Stream
    rows: Rows
    events: Sequence[Event]
    simulated: bool

    @cached_property
    def history(self) -> History:
        """With no session behind it."""
        history = History()
        rows = history.add_stream(
            self.stream, lambda page: self.rows[page * PAGE_ROWS : (page + 1) * PAGE_ROWS]
        )
        for part in pieces(len(self.rows)):
            rows.append(self.rows[part])
        return history

    def analyse(self) -> State:
        return self.experiment.end_state(self.events, self.history)

    def save(self, path: Path, overwrite: bool = False, labels: Json | None = None) -> None:
        header = Header(self.experiment.kind, self.experiment.setup, simulated=self.simulated, **labels or {})
        with whole_session(path, header, overwrite) as writer:
            writer.declare(self.stream)
            for part in pieces(len(self.rows)):
                writer.append(self.stream.name, self.rows[part])
            writer.commit(Event(0.0, "activity", {"activity": "Analysing the log"}))
            state = self.experiment.initial()
            for event in self.events:
                state, results = self.experiment.step(state, event, writer.history)
                writer.commit(event, results)
            ended: Json = {"phase": "finished", "message": "The log is analysed."}
            ended["main_result"] = self.experiment.main_json(state)
            writer.commit(Event(float(self.rows[-1:][0, 0]) + 1e-6, "ended", ended))
