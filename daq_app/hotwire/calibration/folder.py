"""A calibration's points from a folder that holds one record for each velocity."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from daq_app.hotwire.wire_logs import AIR_COLUMN, VOLTAGE_COLUMN, has_no_header
from daq_app.problems import Caution, InputError
from daq_app.tables import ColumnChoiceError, Columns, ReadOptions, read_columns
from daq_app.tables.formats.opening import open_table

NOT_RECORDS = (
    ".toml",
    ".heatbench",
    ".md",
    ".pdf",
    ".png",
    ".jpg",
    ".ini",
    ".db",
    ".tdms_index",
    ".py",
    ".m",
)
NUMBER = r"\d+(?:[.,p]\d+)?"
WITH_UNIT = re.compile(r"(\d+(?:[.,p]\d+)?)[ _]?(?:m[ _-]?p?s|m[ _-]per)", re.IGNORECASE)
NAMING = "Name each file after its velocity in m/s, such as cal_2.5.txt or run3_2.5ms.txt."


def read_folder(folder: Path, options: ReadOptions) -> tuple[Columns, list[str]]:
    """The records' means, slowest first, and a label for each. The points are numbered from 1."""
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.is_file() and not path.name.startswith((".", "~")) and path.suffix.lower() not in NOT_RECORDS
    ]
    numbered = [path for path in files if re.search(r"\d", _stem(path))]
    if len(numbered) < 2:
        raise InputError(f"{folder} holds no records with velocities in their names. {NAMING}")
    cautions: dict[str, Caution] = {}
    if skipped := [path.name for path in files if path not in numbered]:
        message = f"Left out, as their names give no velocity: {', '.join(skipped[:8])}."
        cautions["files_skipped"] = Caution("files_skipped", message)
    velocities, paths = zip(*sorted(zip(_velocities(folder, numbered), numbered, strict=True)), strict=True)
    if velocities[0] <= 1 and (np.diff(velocities) == 1).all() and not WITH_UNIT.search(paths[0].name):
        message = f"The names count from {velocities[0]:g} to {velocities[-1]:g}, which was taken as m/s."
        cautions["names_count"] = Caution("names_count", f"{message} If it is not: {NAMING}")
    means = []
    for path in paths:
        record = _read(path, options)
        means.append([_mean(record, name) for name in ("voltage", "temperature")])
        cautions = {caution.code: caution for caution in record.cautions} | cautions  # each kind once
    values = dict(zip(("voltage", "temperature"), np.array(means).T, strict=True))
    numbers = np.arange(1, len(paths) + 1)
    table = Columns(values | {"velocity": np.array(velocities)}, {}, numbers, list(cautions.values()))
    return table, [f"file {number}, {path.name}" for number, path in enumerate(paths, 1)]


def _stem(path: Path) -> str:
    """`cal_2.5` has no extension."""
    return path.name if path.suffix[1:2].isdigit() else path.stem


def _velocities(folder: Path, paths: Sequence[Path]) -> list[float]:
    """The number before m/s in each name, or else the only one that differs from name to name."""
    stems = [_stem(path) for path in paths]
    joined = re.search(r"\d+_\d+[ _]?m[ _-]?p?s", " ".join(stems), re.IGNORECASE)
    if joined and not any(re.search(r"\d[.,p]\d", stem) for stem in stems):  # run1_5ms, or 1.5 m/s?
        raise InputError(f"{folder}: “{joined[0]}” could be one number or two. {NAMING}")
    found = [WITH_UNIT.findall(stem) for stem in stems]
    if not (all(len(each) == 1 for each in found) and len(set(map(tuple, found))) > 1):
        found = [re.findall(NUMBER, stem) for stem in stems]
    commonest = max(map(len, found), key=list(map(len, found)).count)
    if odd := [path.name for path, each in zip(paths, found, strict=True) if len(each) != commonest]:
        raise InputError(f"{folder}: the name {odd[0]} is not built like the others. {NAMING}")
    varying = [column for column in zip(*found, strict=True) if len(set(column)) > 1]
    if len(varying) > 1:  # a count of runs or a time of day has no decimals
        varying = [column for column in varying if not all(map(str.isdecimal, column))]
    if len(varying) != 1:
        raise InputError(
            f"{folder}: it is not clear which number in {paths[0].name} is the velocity. {NAMING}"
        )
    return [float(re.sub("[,pP]", ".", text)) for text in varying[0]]


def _read(path: Path, options: ReadOptions) -> Columns:
    """Without a header, the voltage is the only column, or the one after the time."""
    wanted = (VOLTAGE_COLUMN, AIR_COLUMN)
    try:
        return read_columns(path, wanted, options)
    except ColumnChoiceError as error:
        if not has_no_header(error, options):
            raise
    number = min(len(open_table(path, options).fields), 2)
    record = read_columns(path, wanted, replace(options, columns={"voltage": str(number)}))
    message = f"The files have no header, so column {number} was taken as the voltage. See --column."
    return replace(record, cautions=[Caution("voltage_assumed", message), *record.cautions])


def _mean(record: Columns, name: str) -> float:
    values = record.values.get(name, np.empty(0))
    return float(np.nanmean(values)) if np.isfinite(values).any() else math.nan
