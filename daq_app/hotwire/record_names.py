"""Finds the records of one series in a folder, and the velocity, pressure or position in each name."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from daq_app.problems import InputError, LabWarning
from daq_app.tables.units import quantity_of, tidy_unit

MOST_FILES, MOST_NAMED = 10_000, 30
NOT_RECORDS = ".toml .heatbench .md .pdf .png .jpg .jpeg .svg .ini .db .tdms_index .py .m .vi .zip .docx"
_UNIT = (
    r"m[ _-]?p?s|m[ _-]per[ _-]?s?(?:ec)?|kmh|kph|mph|fps|(?:mm|cm|in)[ _]?(?:h2o|w[cgs]|hg)|iw[cg]?|torr"
    r"|mbar|[hk]?pa|psi|[mcuµ]?m|inch|in|m?v|k?hz|rpm|deg|pct|percent|%"
)
_NUMBER = re.compile(rf"(?i)([-+−]?)(\d+(?:[.,p]\d+)?|(?<![\w.])\.\d+)(?:[ _]?({_UNIT})(?![a-z]))?")
_SPELT_SIGN = re.compile(r"(?i)(?:(minus|neg|(?<=(?<![a-z])[xyz])[mn])|plus|(?<=(?<![a-z])[xyz])p)_?(?=\d)")
_SPELLINGS = {"kmh": "km/h", "kph": "km/h", "in": "inch"}


@dataclass(frozen=True)
class Sought:
    name: str
    quantities: tuple[str, ...]  # of the units that it may have
    labels: str  # a pattern for the word before its number
    series: str  # and for a word anywhere in the names of such a series
    advice: str
    is_signed: bool = False


VELOCITY = Sought(
    "velocity",
    ("velocity", "pressure", "voltage"),
    "u|v|vel(ocity)?|speed|d?p|q|pitot",
    "cal|kal|speed|vel|pitot",
    "Name each file after its velocity or its Pitot pressure, such as cal_2.5ms.txt or cal_12Pa.txt.",
)
POSITION = Sought(
    "position",
    ("length",),
    "y|z|h|r|pos(ition)?|height",
    "wake|trav|prof|pos|layer|(?<![a-z])(y|z|bl)(?![a-z])",
    "Name each file after its position, such as y_2.5mm.txt, or give --positions.",
    is_signed=True,
)


@dataclass(frozen=True)
class Number:
    value: float
    unit: str
    label: str  # the word before it
    has_decimals: bool
    is_hyphenated: bool  # its minus follows a letter, and may only part the two


@dataclass(frozen=True)
class Record:
    path: Path
    number: Number
    others: tuple[Number, ...]  # that differ among the names too


def is_folder(path: Path) -> bool:
    """`day/wake_*` stands for those files of a folder."""
    return ("*" in path.name and path.parent.is_dir()) or path.is_dir()


def named_records(folder: Path, sought: Sought) -> tuple[list[Record], list[LabWarning]]:
    """The series whose names are built alike and suit best, by its numbers. All other files are named."""
    files = _files(folder)
    series: dict[object, list[Path]] = defaultdict(list)
    for path in files:
        if numbers := _numbers(path, sought):
            words = re.findall(r"[^\W\d_]+|#", _NUMBER.sub("#", _stem(path)).casefold())
            series[(*words, *(quantity_of(each.unit) for each in numbers))].append(path)
    paths = max(series.values(), key=lambda each: _suitability(each, sought), default=[])
    if len(paths) < 2:  # as in slow_2ms and fast_9ms
        paths = [
            p
            for p in files
            if [quantity_of(n.unit) in sought.quantities for n in _numbers(p, sought)] == [True]
        ]
    paths = list({_stem(path): path for path in sorted(paths, key=_as_twin)}.values())
    if len(paths) < 2:
        raise InputError(f"{folder} holds no records with a {sought.name} in their names. {sought.advice}")
    warnings = []
    if others := [path.name for path in files if path not in paths]:
        choice = f" To choose others, name them as in “{folder.name}/{others[0][:4]}*”." * (len(others) > 2)
        warnings.append(left_out(others, f"their names are not built like {paths[0].name}", choice))
    return _records(folder, paths, sought), warnings


def left_out(names: Sequence[str], reason: str, advice: str = "") -> LabWarning:
    more = f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
    return LabWarning(
        "files_skipped", f"Left out, as {reason}: {', '.join(names[:MOST_NAMED])}{more}.{advice}"
    )


def are_counted(records: Sequence[Record]) -> bool:
    """Whether the numbers may be only those of the records."""
    values = [record.number.value for record in records]
    return (
        not records[0].number.unit
        and values[0] in (0, 1)
        and values == [*range(int(values[0]), int(values[0]) + len(values))]
    )


def _files(folder: Path) -> list[Path]:
    found = folder.iterdir() if folder.is_dir() else folder.parent.glob(re.sub(r"\*+", "*", folder.name))
    files = sorted(
        path
        for path in found
        if path.is_file() and path.name[0] not in ".~" and path.suffix.lower() not in NOT_RECORDS.split()
    )
    if len(files) > MOST_FILES:
        raise InputError(f"{folder} holds {len(files):,} files, and the limit is {MOST_FILES:,}. Split it.")
    return files


def _as_twin(path: Path) -> tuple[bool, int]:
    """Of twins such as y1.csv and y1.log, the one that ranks higher is read."""
    return path.suffix.lower() not in (".log", ".hdr", ".bak"), path.stat().st_size


def _stem(path: Path) -> str:
    """`cal_2.5` has no extension."""
    stem = path.name if path.suffix[1:2].isdigit() else path.stem
    return _SPELT_SIGN.sub(lambda found: "_-" if found[1] else "_", stem)


def _numbers(path: Path, sought: Sought) -> list[Number]:
    numbers, stem, end = [], _stem(path), 0
    for found in _NUMBER.finditer(stem):
        before, end = stem[end : found.start()], found.end()
        is_minus = sought.is_signed and found[1] in ("-", "−") and bool(before or not found.start())
        value = float(re.sub("[,pP]", ".", found[2]))
        unit = re.sub("[ _-]", "", found[3] or "").lower()
        unit = "m/s" if re.fullmatch("mp?s|mper.*", unit) else tidy_unit(_SPELLINGS.get(unit, unit))
        label = "".join(re.findall(r"[^\W\d_]+", before)[-1:])
        is_hyphenated = is_minus and before[-1:].isalpha()
        numbers.append(
            Number(-value if is_minus else value, unit, label, not found[2].isdecimal(), is_hyphenated)
        )
    return numbers


def _suitability(paths: Sequence[Path], sought: Sought) -> tuple[bool, int, int]:
    def signs(kind: Sought) -> int:
        has_unit = any(quantity_of(number.unit) in kind.quantities for number in _numbers(paths[0], kind))
        return has_unit + 2 * bool(re.search(kind.series, _stem(paths[0]).casefold()))

    own, other = signs(sought), signs(POSITION if sought is VELOCITY else VELOCITY)
    return len(paths) > 2, (own > other) - (own < other), len(paths)


def _records(folder: Path, paths: Sequence[Path], sought: Sought) -> list[Record]:
    columns = [
        [replace(each, value=-each.value) for each in column]
        if all(each.is_hyphenated for each in column)
        else list(column)
        for column in zip(*(_numbers(path, sought) for path in paths), strict=True)
    ]
    _refuse_joined(folder, paths, columns, sought)
    varying = [column for column in columns if len({each.value for each in column}) > 1]
    is_column = sought is VELOCITY and re.search(
        f"{sought.series}|mano|^d?p(?![a-z])", paths[0].name.casefold()
    )
    quantities = (*sought.quantities, *["length"] * bool(is_column))  # of a manometer's liquid
    fitting = [c for c in varying if not c[0].unit or quantity_of(c[0].unit) in quantities]

    def rank(column: Sequence[Number]) -> tuple[bool, ...]:
        """A count of runs or a time of day has no decimals."""
        is_labelled = bool(re.fullmatch(sought.labels, column[0].label.casefold()))
        return bool(column[0].unit), is_labelled, any(each.has_decimals or each.value < 0 for each in column)

    best = [column for column in fitting if rank(column) == max(map(rank, fitting))]
    if len(best) != 1:
        raise InputError(
            f"{folder}: it is not clear which number in {paths[0].name} is the {sought.name}. {sought.advice}"
        )
    rest = [column for column in varying if column is not best[0]]
    records = [Record(path, best[0][i], tuple(column[i] for column in rest)) for i, path in enumerate(paths)]
    return sorted(records, key=lambda record: record.number.value)


def _refuse_joined(folder: Path, paths: Sequence[Path], columns: list[list[Number]], sought: Sought) -> None:
    """run1_5ms may mean 1.5 m/s, unless the first numbers count the files."""
    joined = re.search(rf"(?i)(\d+)_\d+[ _]?(?:{_UNIT})(?![a-z])", _stem(paths[0]))
    if not joined or any(each.has_decimals for column in columns for each in column):
        return
    place = len(_NUMBER.findall(_stem(paths[0])[: joined.start()]))
    firsts, seconds = ({each.value for each in column} for column in columns[place : place + 2])
    is_count = len(paths) > 3 and len(firsts) == len(seconds) == len(paths)
    if not is_count and (len(firsts) > 1 or not columns[place][0].value > 999):
        raise InputError(f"{folder}: “{joined[0]}” could be one number or two. {sought.advice}")
