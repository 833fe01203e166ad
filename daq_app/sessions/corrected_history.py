"""A recording's samples as corrections make them, worked out a page at a time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache, partial

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.pages import CACHED_PAGES, PagedRows
from daq_app.acquisition.records import Array, Stream

Lines = Mapping[str, Sequence[float]]  # by channel: the scale, and the offset that is added after it
Change = Callable[[Array], None]  # alters rows in place


class _ChangedRows(PagedRows):
    def __init__(self, recorded: PagedRows, change: Change) -> None:
        vars(self).update(vars(recorded))
        self._recorded, self._change = recorded, change
        self._changed_page = lru_cache(CACHED_PAGES)(lambda number: self._changed(recorded._page(number)))

    def count_before(self, time_s: float, inclusive: bool) -> int:
        return self._recorded.count_before(time_s, inclusive)

    def _page(self, number: int) -> Array:
        return self._changed_page(number)

    def _bins(self, size: int, low: int, high: int) -> Array:
        """Each change rises or falls throughout, so it takes extremes to extremes."""
        bins = self._recorded._bins(size, low, high)
        return np.sort(self._changed(bins.reshape(-1, bins.shape[-1])).reshape(bins.shape), axis=1)

    def _changed(self, rows: Array) -> Array:
        if len(rows := rows.copy()):
            self._change(rows)
        return rows


def changed(history: History, changes: Mapping[str, Change]) -> History:
    """`changes` is by stream. The history must not grow any more."""
    result = History()
    result.lock = history.lock
    for name, stream in history.streams.items():
        rows = history.paged(name)
        result.add_rows_of(stream, _ChangedRows(rows, changes[name]) if name in changes else rows)
    return result


def with_lines(history: History, lines: Lines) -> History:
    def correct(columns: dict[int, Sequence[float]], rows: Array) -> None:
        for column, (scale, offset) in columns.items():
            rows[:, column] = rows[:, column] * scale + offset if scale else offset

    changes = {
        name: partial(correct, columns)
        for name, stream in history.streams.items()
        if (columns := {i: lines[c.name] for i, c in enumerate(stream.channels, 1) if c.name in lines})
    }
    return changed(history, changes)


def place_of(history: History, channel: str) -> tuple[Stream, int]:
    """The stream that has this channel, and its column in that stream's rows."""
    return next(
        (stream, column)
        for stream in history.streams.values()
        for column, each in enumerate(stream.channels, 1)
        if each.name == channel
    )


def combined(steps: Iterable[Lines]) -> dict[str, tuple[float, float]]:
    """Each step corrects what those before it have left."""
    lines: dict[str, tuple[float, float]] = {}
    for step in steps:
        for name, (scale, offset) in step.items():
            before = lines.get(name, (1.0, 0.0))
            lines[name] = (before[0] * scale, before[1] * scale + offset)
    return lines


def describe_line(scale: float, offset: float) -> str:
    if not scale:
        return f"set to {offset:.10g}"
    return (
        " ".join([*[f"× {scale:.10g}"] * (scale != 1), *[f"{offset:+.10g}"] * bool(offset)]) or "as recorded"
    )
