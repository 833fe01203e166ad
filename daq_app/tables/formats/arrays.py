"""Arrays that MATLAB, Octave or numpy have saved. Those of one length make a table, offered as a sheet."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from warnings import catch_warnings

import numpy as np

from daq_app.problems import InputError, LabWarning
from daq_app.tables import limits
from daq_app.tables.messages import LineWarnings
from daq_app.tables.options import Progress, ReadOptions
from daq_app.tables.structure.fields import Field, is_date_name, is_time_name, name_fields
from daq_app.tables.structure.table import NOTE_HEADER, SIMULATED_HEADER, Chunk, Table, no_progress

NPY_SIGNATURE = b"\x93NUMPY"
HDF5_SIGNATURE = b"\x89HDF"
DATENUMS = (719529, 767011)  # 1970 to 2100 in MATLAB's count of days
DATENUM_OF_SERIAL_0 = 693960
_RATE = re.compile(r"(?i)f_?s|sampl(?:e|ing)_?(?:rate|freq(?:uency)?)(?:_hz)?")
_INTERVAL = re.compile(r"(?i)(?:dt|delta_?t|sampl(?:e|ing)_?(?:time|interval|period))(?:_s)?")

Variables = Mapping[str, Any]


@dataclass(frozen=True)
class ArrayFile:
    path: Path
    format: str
    load: Callable[[], Variables]  # a mapped file is mapped anew for each chunk, which frees the memory
    marks: Sequence[str] = ()  # the headers of an export's empty columns

    def sheets(self) -> dict[str, list[str]]:
        """The names of the arrays in each, the longest first."""
        by_length: dict[int, list[str]] = {}
        for name, rows in self._series().items():
            by_length.setdefault(len(rows), []).append(name)
        if not by_length:
            raise InputError(
                "the file holds no vector or matrix of real numbers. Save a MATLAB table or timetable with "
                "writetable or writetimetable, and a larger array as one column for each channel."
            )
        return {", ".join(by_length[n][:3]) or "array": by_length[n] for n in sorted(by_length, reverse=True)}

    def table(self, options: ReadOptions, sheet: str) -> Table:
        names, series = self.sheets()[sheet], self._series()
        limits.check_width(sum(series[name].shape[1] for name in names))
        headers = [
            name if width == 1 else "" if len(names) == 1 else f"{name} {column + 1}"
            for name in names
            for width in [series[name].shape[1]]
            for column in range(width)
        ]
        length = len(series[names[0]])
        columns = [column for name in names for column in series[name].T]
        dated = [
            index for index, header in enumerate(headers) if self._is_datenum(header, columns[index], index)
        ]

        def chunks(
            warnings: LineWarnings, progress: Progress, most_rows: int | None = None
        ) -> Iterator[Chunk]:
            step = most_rows or max(2 * limits.CHUNK_CELLS // len(headers), 1)
            for first in range(0, length, step):
                stop, loaded = min(first + step, length), self._series()
                cells = [_cells(column) for name in names for column in loaded[name][first:stop].T]
                for index in dated:
                    cells[index] -= DATENUM_OF_SERIAL_0
                marks = [[""] * (stop - first) for _ in self.marks]
                yield Chunk(np.arange(first + 1, stop + 1), [*cells, *marks])
                progress(stop / length)

        warnings = list(self._warnings(names))
        if not dated and not any(map(is_time_name, headers)) and not options.columns.get("time"):
            options = self._with_interval(options, warnings)
        for index in dated:
            headers[index] = headers[index] or "time"
            warnings.append(
                LabWarning("time_unit_assumed", f"Column {index + 1} was read as MATLAB's datenum.")
            )
        units = ["d" * (index in dated) for index in range(len(headers))]
        kinds: list[Any] = ["date" if column.dtype.kind == "M" else "number" for column in columns]
        sample = next(chunks(LineWarnings(), no_progress, 200))
        fields = name_fields(headers, units, kinds)
        fields += [
            Field(n, mark, mark, "", "text", is_bookkeeping=True)
            for n, mark in enumerate(self.marks, len(fields))
        ]
        return Table(self.path, options, fields, sample, chunks, self.format, warnings=warnings)

    def _series(self) -> dict[str, Any]:
        """With time along the first of two axes: that of a vector's length, or else the longer."""
        arrays = {name: array for name, array in self.load().items() if _is_series(array)}
        lengths = {len(array) for array in arrays.values() if array.ndim == 1}
        return {
            name: array[:, None]
            if array.ndim == 1
            else max(array, array.T, key=lambda rows: (len(rows) in lengths, len(rows)))
            for name, array in arrays.items()
        }

    def _is_datenum(self, header: str, column: Any, index: int) -> bool:
        if self.format != "MATLAB" or not (
            is_time_name(header) or is_date_name(header) or not (header or index)
        ):
            return False
        start = column[:200]
        return bool(DATENUMS[0] < start.min() and start.max() < DATENUMS[1] and np.any(start % 1))

    def _warnings(self, names: list[str]) -> Iterator[LabWarning]:
        variables, series = self.load(), self._series()
        if others := [name for name, array in variables.items() if array.size > 1 and name not in names]:
            message = f"Not read, as they have another length or shape: {', '.join(others)}. See --sheet."
            yield LabWarning("column_ignored", message)
        for name in names:
            if variables[name].ndim == 2 and variables[name].shape != series[name].shape:
                rows, columns = variables[name].shape
                yield LabWarning(
                    "transposed", f"Each row of the {rows} × {columns} matrix was read as a channel."
                )

    def _with_interval(self, options: ReadOptions, warnings: list[LabWarning]) -> ReadOptions:
        for name, array in self.load().items() if options.interval_s is None else ():
            is_rate = _RATE.fullmatch(name)
            if array.size == 1 and (is_rate or _INTERVAL.fullmatch(name)) and 0 < array.item() < np.inf:
                interval_s = float(1 / array.item() if is_rate else array.item())
                message = f"Going by {name}, the rows are {interval_s:g} s apart. If not, give --interval."
                warnings.append(LabWarning("time_assumed", message))
                return replace(options, interval_s=interval_s)
        return options


def open_arrays(path: Path, start: bytes) -> ArrayFile | None:
    """None for any other kind of file."""
    if start.startswith(NPY_SIGNATURE):
        return ArrayFile(path, "numpy", lambda: _mapped(path))
    if start.startswith(b"MATLAB 7.3"):
        raise InputError("this is MATLAB's format 7.3, which is not read. Save it again with save -v7.")
    if start.startswith(b"MATLAB 5") or (path.suffix.lower() == ".mat" and b"\0" in start[:4]):
        return _from_matlab(path)
    if start.startswith(HDF5_SIGNATURE):
        return _from_netcdf(path)
    if re.match(rb"(?s)PK\x03\x04.{26}[ -~]+?\.npy", start[:300]):
        with _damage_reported(), np.load(path) as archive:
            variables = _flattened(dict(archive))
        return ArrayFile(path, "numpy", lambda: variables)
    return None


def _mapped(path: Path) -> Variables:
    with _damage_reported():
        return _flattened({"": np.load(path, mmap_mode="r")})


def _from_matlab(path: Path) -> ArrayFile:
    from scipy.io import loadmat

    with path.open("rb") as file, _damage_reported(), catch_warnings(action="ignore"):
        loaded = loadmat(file, simplify_cells=True)
    if isinstance(loaded.get("units"), dict) and isinstance(about := loaded.get("about"), dict):
        return _from_export(path, loaded, about)
    variables = _flattened({name: value for name, value in loaded.items() if not name.startswith("__")})
    return ArrayFile(path, "MATLAB", lambda: variables)


def _from_export(path: Path, loaded: Variables, about: Variables) -> ArrayFile:
    """HeatBench's own MAT file. That of an earlier release has no `names`."""
    names, groups = loaded.get("names", {}), list[list[tuple[str, Any]]]()
    for name, unit in loaded["units"].items():
        if not groups or (re.fullmatch(r"time_\d+", name) and unit == "s"):
            groups.append([])
        unit = unit.replace("deg", "°").replace("Ohm", "Ω") if isinstance(unit, str) else "-"
        groups[-1].append((f"{names.get(name, name)} ({unit})", np.atleast_1d(loaded[name])))
    return _side_by_side(path, "MATLAB", groups, about)


def _from_netcdf(path: Path) -> ArrayFile:
    import h5netcdf

    with _damage_reported(), h5netcdf.File(path, "r") as file:
        about = dict(file.attrs)
        streams = [
            group for group in file.groups.values() if "time" in group.dimensions and "applied" in about
        ]
        groups = [
            [
                (f"{each.attrs['long_name']} ({each.attrs['units']})".replace("(1)", "(-)"), each[:])
                for each in group.variables.values()
                if "comment" not in each.attrs or "zero_offset" in each.attrs  # not the points' numbers
            ]
            for group in streams
        ]
    if not groups:
        raise InputError("of netCDF and HDF5 files, only HeatBench's own are read. Save the data as CSV.")
    return _side_by_side(path, "netCDF", groups, about)


def _side_by_side(
    path: Path, format: str, groups: list[list[tuple[str, Any]]], about: Variables
) -> ArrayFile:
    """As in an exported CSV file: each group after its own times, and the shorter ones filled up."""
    length, variables = max((len(group[0][1]) for group in groups), default=0), {}
    for number, ((_, times), *channels) in enumerate(groups, 1):
        for header, values in [("time (s)" if number == 1 else f"time {number} (s)", times), *channels]:
            variables[header] = np.pad(
                values.astype(float), (0, length - len(values)), constant_values=np.nan
            )
    marks = [
        *[NOTE_HEADER + str(about.get("applied"))] * ("applied" in about),
        *[SIMULATED_HEADER] * int(about.get("simulated") == 1),
    ]
    return ArrayFile(path, format, lambda: variables, marks)


def _flattened(variables: Variables) -> Variables:
    """A structure's members go by their own names, and by their whole path where those repeat."""

    def members(path: tuple[str, ...], value: Any) -> Iterator[tuple[tuple[str, ...], Any]]:
        if isinstance(value, np.ndarray) and value.dtype.names:
            value = {name: value[name] for name in value.dtype.names}
        if isinstance(value, Mapping):
            for name, member in value.items():
                yield from members((*path, name), member)
        elif isinstance(value, np.ndarray | float | int) and np.asarray(value).dtype.kind in "fiubcM":
            yield path, np.asarray(value).squeeze()

    found = dict(members((), variables))
    own = [path[-1] for path in found]
    return {path[-1] if own.count(path[-1]) == 1 else ".".join(path): array for path, array in found.items()}


def _is_series(array: Any) -> bool:
    return bool(array.ndim in (1, 2) and array.size > 1 and array.dtype.kind != "c")


def _cells(column: Any) -> Any:
    if column.dtype.kind == "M":
        return ["" if stamp == "NaT" else stamp for stamp in np.datetime_as_string(column).tolist()]
    return column.astype(np.float64)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the libraries raise a dozen kinds
        raise InputError(
            f"the arrays in this file cannot be read ({str(error)[:80]}). Save them again as plain numbers."
        ) from error
