"""A study's file. It names sessions and folders, so it finds later sessions in those folders."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from daq_app.hotwire.probes.toml_writing import write_toml
from daq_app.problems import InputError
from daq_app.tables.toml_files import read_toml

STUDY_SUFFIX = ".toml"


def is_study_file(path: Path) -> bool:
    return path.suffix.lower() == STUDY_SUFFIX and not path.is_dir()


def load_study(path: Path) -> tuple[list[Path], dict[str, Any]]:
    """Its sessions and folders, and its options."""
    options = dict(read_toml(path))
    sources = options.pop("sessions", None)
    sources = [sources] if isinstance(sources, str) else sources
    if not (sources and isinstance(sources, list) and all(isinstance(each, str) for each in sources)):
        raise InputError(
            f'{path} is not a study: it lacks a list such as sessions = ["monday"]. Make one with --save.'
        )
    return [Path(os.path.normpath(path.parent / each.replace("\\", "/"))) for each in sources], options


def save_study(path: Path, sources: Sequence[Path], options: Mapping[str, Any]) -> None:
    def portable(value: Any) -> Any:
        if not isinstance(value, Path):
            return value
        with suppress(ValueError):  # on another drive
            return Path(os.path.relpath(value, path.parent)).as_posix()
        return value.absolute().as_posix()

    keys = {"sessions": [*map(portable, sources)]} | {key: portable(value) for key, value in options.items()}
    try:
        write_toml(path, keys, "A HeatBench study. Its paths start from this file's folder.")
    except UnicodeError as error:
        raise InputError(f"{path} cannot hold a name that is not Unicode. Rename that file.") from error
