"""Opens a table. The kind of file is told by its content, whatever its extension."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from daq_app.problems import InputError, LabWarning
from daq_app.system.outputs import note_input
from daq_app.tables import limits
from daq_app.tables.formats import labview, tdms, tecplot, workbooks
from daq_app.tables.formats.arrays import open_arrays
from daq_app.tables.formats.decoding import PROBE_BYTES, Encoding, find_encoding
from daq_app.tables.formats.long_rows import long_row_table
from daq_app.tables.formats.text import find_delimiter, read_lines, split_lines
from daq_app.tables.messages import naming, quoted
from daq_app.tables.options import Progress, ReadOptions
from daq_app.tables.structure.grids import grid_table
from daq_app.tables.structure.orientation import Check, lack, oriented_table
from daq_app.tables.structure.table import Row, Table, first_rows, no_progress
from daq_app.tables.writing import READINGS_SHEET as READINGS_SHEET
from daq_app.tables.writing import SAMPLES_SHEET as SAMPLES_SHEET


def open_table(
    path: Path,
    options: ReadOptions,
    check: Check | None = None,
    progress: Progress = no_progress,
    own: str = SAMPLES_SHEET,
) -> Table:
    """`check` raises InputError for a sheet that will not do. Of an export, the sheet `own` is taken."""
    note_input(path)
    with naming(path):
        _check_options(options)
        limits.check_file(path, limits.FILE_BYTES)
        with path.open("rb") as file:
            start = file.read(PROBE_BYTES)
        if start.startswith(tdms.SIGNATURE):
            groups = tdms.group_names(path)
            return _choose_sheet(groups, lambda name: tdms.tdms_table(path, options, name), options, check)
        if arrays := open_arrays(path, start):
            groups = list(arrays.sheets())
            if len(groups) == 1 and not options.sheet:
                return arrays.table(options, groups[0])
            return _choose_sheet(groups, lambda name: arrays.table(options, name), options, check)
        if start.startswith(workbooks.SIGNATURES):
            sheets = workbooks.sheet_names(path)
            return _choose_sheet(
                sheets, lambda name: _sheet_table(path, options, name, check), options, check, own
            )
        if start.startswith(b"SQLite format 3"):
            raise InputError(
                "this is a session or a database. `heatbench export` makes a table of a session."
            )
        encoding = find_encoding(start, options.encoding)
        in_rows = long_row_table(path, options, encoding.name, start)
        if in_rows and not (check and lack(lambda: in_rows, check) > 1):
            return in_rows
        return _text_table(path, options, encoding, check, progress)


def _check_options(options: ReadOptions) -> None:
    if options.delimiter is not None and (len(options.delimiter) != 1 or options.delimiter in '"\r\n'):
        raise InputError("--delimiter takes comma, semicolon, tab, space or a single character.")
    if options.interval_s is not None and not 0 < options.interval_s < math.inf:
        raise InputError("--interval must be more than 0 seconds.")
    if (options.header_line or 0) < 0:
        raise InputError("--header-line takes a line's number from 1, or 0 for no header.")


def _text_table(
    path: Path, options: ReadOptions, encoding: Encoding, check: Check | None, progress: Progress
) -> Table:
    lines = read_lines(path, encoding.name, no_progress)
    start = first_rows((number, [line]) for number, line in lines if number >= (options.header_line or 0))
    texts = {number: line for number, (line,) in start}
    if not texts and not options.header_line:
        raise InputError("the file is empty. Save or export it again.")
    if tecplot.is_tecplot(texts.values()):
        return _tecplot_table(path, options, encoding.name)
    stated = labview.labview_delimiter(list(texts.values()))
    delimiter = options.delimiter or stated or find_delimiter(list(texts.values()), options.decimal)

    def rows(progress: Progress) -> Iterator[Row]:
        return split_lines(read_lines(path, encoding.name, progress), delimiter)

    if stated:
        table = labview.labview_table(path, options, rows, delimiter, progress, encoding.name)
    else:
        table = oriented_table(path, options, rows, delimiter, texts, check, encoding.name)
    return replace(
        table, encoding=encoding.name, warnings=[*table.warnings, *_encoding_warnings(table, encoding)]
    )


def _tecplot_table(path: Path, options: ReadOptions, encoding: str) -> Table:
    def rows(progress: Progress) -> Iterator[Row]:
        return tecplot.tecplot_rows(read_lines(path, encoding, progress))

    table = grid_table(path, replace(options, decimal="."), rows, None, {})
    *fields, zone = table.fields
    fields.append(replace(zone, kind="text", is_bookkeeping=True, names_zones=True))
    return replace(table, fields=fields, format="Tecplot", encoding=encoding)


def _encoding_warnings(table: Table, encoding: Encoding) -> Iterator[LabWarning]:
    for field in table.fields if encoding.rival else ():
        other = field.header.encode(encoding.name, "replace").decode(encoding.rival or "", "replace")
        if other != field.header:
            yield LabWarning(
                "encoding_assumed",
                f"The file was read as {encoding.name}. If {quoted(field.header)} should be {quoted(other)}, "
                f"give --encoding {encoding.rival}.",
            )
            return


def _sheet_table(path: Path, options: ReadOptions, name: str, check: Check | None) -> Table:
    rows, warnings = workbooks.sheet_rows(path, name)
    table = oriented_table(path, options, rows, None, {}, check)
    return replace(table, format="workbook", warnings=[*table.warnings, *warnings])


def _choose_sheet(
    names: Sequence[str],
    read: Callable[[str], Table],
    options: ReadOptions,
    check: Check | None,
    own: str = SAMPLES_SHEET,
) -> Table:
    """The one named, or else the first that will do; failing that the widest, whose fault is then told."""
    readable: list[Table] = []
    suitable: list[Table] = []
    errors = []
    own = own if own in names else SAMPLES_SHEET
    for name in [_named_sheet(names, options.sheet)] if options.sheet else sorted(names, key=own.__ne__):
        try:
            readable.append(table := replace(read(name), sheet=name, sheets=names))
            if check:
                check(table)
            suitable.append(table)
        except InputError as error:
            errors.append(InputError(f"in sheet {quoted(name)}, {error}"))
        if len(suitable) == 2 or (suitable and name == own):
            break
    if not readable:
        raise errors[0] if errors else InputError("the file holds no readings.")
    if not suitable:
        return max(readable, key=lambda table: len(table.fields))
    table, *others = sorted(suitable, key=lambda table: table.sheet != own)
    if others and table.sheet != own:
        message = (
            f"Sheet “{table.sheet}” was read, but “{others[0].sheet}” would also do. Choose with --sheet."
        )
        table.warnings.append(LabWarning("sheet_assumed", message))
    return table


def _named_sheet(names: Sequence[str], wish: str) -> str:
    by_wish = {str(number): name for number, name in enumerate(names, 1)}
    by_wish |= {name.strip().casefold(): name for name in names}
    if wish in names or wish.strip().casefold() in by_wish:
        return wish if wish in names else by_wish[wish.strip().casefold()]
    raise InputError(f"there is no sheet {quoted(wish)}. --sheet takes one of: {', '.join(names)}.")
