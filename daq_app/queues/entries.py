"""A queue's entries, and its file."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import tomlkit

from daq_app.options.fields import LONGEST_S, Number, Text, Whole
from daq_app.options.model import Options
from daq_app.plans import PLANS, plan_class
from daq_app.plans.options import RunOptions
from daq_app.plans.plan import Plan
from daq_app.problems import InputError
from daq_app.sessions.labels import Label
from daq_app.tables.toml_files import read_toml

MOST_ENTRIES = 1000
MOST_CHARACTERS = 500_000  # so that its copy, which a resumed queue reads, is within a file's limit
PREVIOUS = "previous"  # as a calibration: the newest that the queue has made
OF_THE_QUEUE = ("bench", "out", "overwrite", "speed")  # the other options of a run may be an entry's own


class Wait(Options):
    seconds: Annotated[float, Number("Wait for", "The time to wait.", unit="s", least=0, most=LONGEST_S)]


class Ask(Options):
    text: Annotated[
        str, Label("Prompt", longest=2000, help="What a person is to do, such as “Mount probe S3”.")
    ]


class SetOutput(Options):
    output: Annotated[str, Text("Output", "The output's table in the bench file, such as bath.")]
    value: Annotated[float, Number("Set-point", "It holds until the queue ends.")]


BETWEEN_RUNS: dict[str, type[Options]] = {"wait": Wait, "prompt": Ask, "set": SetOutput}


@dataclass(frozen=True)
class Entry:
    task: Options  # a plan, or one of BETWEEN_RUNS
    own: Mapping[str, Any] = field(default_factory=dict)  # options of its run, such as the title

    @property
    def command(self) -> str:
        models = BETWEEN_RUNS | {
            command: plan_class(command) for command in PLANS if isinstance(self.task, Plan)
        }
        return next(command for command, model in models.items() if type(self.task) is model)

    def table(self) -> dict[str, Any]:
        return {"command": self.command, **self.task.table(), **self.own}

    def __str__(self) -> str:
        def shown(value: object) -> str:
            if isinstance(value, list | tuple):
                return " ".join(map(shown, value))
            if isinstance(value, float):
                return f"{value:g}"
            return Path(str(value)).name if Path(str(value)).is_absolute() else str(value)

        if isinstance(self.task, Ask):
            return f"prompt: {self.task.text}"
        if isinstance(self.task, Wait):
            return f"wait: {self.task.seconds:g} s"
        command, *values = self.table().items()
        return ": ".join(
            filter(None, [command[1], ", ".join(f"{key} {shown(value)}" for key, value in values)])
        )


def check_size(count: float) -> None:
    if count > MOST_ENTRIES:
        raise InputError(
            f"A queue takes up to {MOST_ENTRIES} entries, not {count:.0f}. Split it into several."
        )


def read_queue(path: Path) -> list[Entry]:
    """With `for_each` and `repeat` written out."""
    values = read_toml(path)
    tables = values.pop("run", None)
    if values or not (isinstance(tables, list) and tables and all(isinstance(each, dict) for each in tables)):
        stray = f"The key {min(values)} is unknown. " if values else ""
        raise InputError(
            f'{path}: {stray}A queue is a list of tables [[run]], each with a key like command = "cta run".'
        )
    places = [f"{path}, [[run]] {number}" for number in range(1, len(tables) + 1)]
    check_size(sum(map(_count, tables, places)))
    folder, entries, size = path.absolute().parent, [], 0
    for table, place in zip(tables, places, strict=True):
        for entry in _entries(table, place, folder):
            if (size := size + len(str(entry.table()))) > MOST_CHARACTERS:
                raise InputError(
                    f"{place}: written out, a queue takes up to {MOST_CHARACTERS:,} characters. Split it."
                )
            entries.append(entry)
    return entries


def queue_text(entries: Sequence[Entry]) -> str:
    return tomlkit.dumps({"run": [entry.table() for entry in entries]})


def entry_of(table: Mapping[str, Any], place: str, folder: Path = Path()) -> Entry:
    keys = dict(table)
    for short, key in (("wait", "seconds"), ("prompt", "text")):
        if "command" not in keys and short in keys:
            keys |= {"command": short, key: keys.pop(short)}
    command = " ".join(str(keys.pop("command", "")).split()).removeprefix("heatbench ")
    if command in BETWEEN_RUNS:
        return Entry(BETWEEN_RUNS[command].from_table(keys, place))
    if command not in PLANS:
        found = f"“{command}” is no command for a queue" if command else "The key command is missing"
        raise InputError(f"{place}: {found}. Choose from: {', '.join([*PLANS, *BETWEEN_RUNS])}.")
    for key in keys.keys() & OF_THE_QUEUE:
        raise InputError(
            f"{place}: {key} holds for the whole queue, so it is an option of `heatbench queue`."
        )
    if "tags" in keys:
        keys["tag"] = keys.pop("tags")
    own = RunOptions.from_table({key: keys.pop(key) for key in RunOptions.kinds() if key in keys}, place)
    if keys.get("calibration") == PREVIOUS:
        del keys["calibration"]
    return Entry(plan_class(command).from_table(keys, place, folder), own.table(as_given=True))


def _count(table: Mapping[str, Any], place: str) -> float:
    lists = table.get("for_each", {})
    if not (isinstance(lists, dict) and all(isinstance(each, list) and each for each in lists.values())):
        raise InputError(
            f"{place}: for_each gives a list for each key, as in for_each = {{ velocities = [[1], [3]] }}."
        )
    for key in lists.keys() & table.keys():
        raise InputError(f"{place}: {key} is given both by itself and in for_each. Remove one.")
    if not (repeat := Whole("", "", most=10**9).read(table.get("repeat", 1), f"{place}: repeat")):
        raise InputError(f"{place}: repeat must be 1 or more.")
    return math.prod(map(len, lists.values()), start=float(repeat))


def _entries(table: Mapping[str, Any], place: str, folder: Path) -> Iterator[Entry]:
    """Repeats follow each other, so that a probe is mounted once."""
    keys = dict(table)
    lists, repeat = keys.pop("for_each", {}), int(keys.pop("repeat", 1))
    for values in itertools.product(*lists.values()):
        yield from [entry_of(keys | dict(zip(lists, values, strict=True)), place, folder)] * repeat
