"""When a log or a calibration's table was taken, as far as its file says."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from statistics import fmean

import numpy as np

from daq_app.problems import InputError
from daq_app.tables import ReadOptions
from daq_app.tables.formats.opening import open_table
from daq_app.tables.meanings.logs import Log
from daq_app.tables.structure.grids import start_in_title
from daq_app.tables.structure.layout import Line
from daq_app.tables.structure.table import Table


def started(table: Table) -> datetime | None:
    """A line just above a lone column passes for its header, so that is looked into as well."""
    headers = [Line(0, [field.header]) for field in table.fields if re.search(r"\d:\d", field.header)]
    return table.started or start_in_title(headers, table.options)


def middle_time(paths: Iterable[Path], options: ReadOptions) -> datetime | None:
    """The mean of the files' times; None unless all have one."""
    moments = []
    for path in paths:
        if (moment := _moment(path, options)) is None:
            return None
        moments.append(moment)
    return datetime.fromtimestamp(round(fmean(moments))).astimezone()


def _moment(path: Path, options: ReadOptions) -> float | None:
    """Of a table's first thousand rows, which are all of a calibration's."""
    with suppress(InputError, OverflowError, OSError):
        table = open_table(path, options)
        if any(field.kind in ("date", "clock") for field in table.fields):
            log = Log(table)
            times = next(log.blocks()).rows[:, 0]
            if log.started:
                return log.started.timestamp() + float(np.mean(times))
        return moment.timestamp() if (moment := started(table)) else None
    return None
