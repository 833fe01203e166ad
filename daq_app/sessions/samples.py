"""A session file's samples, a page at a time. What is damaged comes back as missing readings."""

import json
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.pages import PAGE_ROWS, SUMMARY_ROWS, PagedRows
from daq_app.acquisition.records import Array, Stream
from daq_app.sessions.packing import pages_of, row_count, rows_of
from daq_app.sessions.salvage import Damage, Row, Tables
from daq_app.sessions.schema import SAMPLE_TYPE, reading
from drivers.roles import Channel

SUMMARIES_AT_ONCE, READ_AHEAD_CELLS = 256, 2**17
_SPAN = "stream = ? AND first_row >= ? AND first_row < ?"


class StoredSamples:
    """Opens the file for each page, so that nothing keeps it locked while a session is on screen."""

    def __init__(self, path: Path, untouched: bool = False) -> None:
        self.path, self.damage, self._untouched = path, Damage(), untouched
        self.history = History()
        self._ahead: dict[str, dict[int, Array | None]] = {}  # by stream and page; None marks the next
        self._places: dict[tuple[str, int], int] | None = None  # of whole blocks; sought only after damage

    def read(self, tables: Tables, totals: dict[str, tuple[str, int]]) -> None:
        """Take in the summaries and the newest rows. `totals` has each stream's channels and length."""
        listed = {name: channels for name, (channels, _) in totals.items()} or dict(tables.rows("streams"))
        for name, channels in listed.items():
            self._add_stream(name, channels)
        waiting: dict[str, list[bytes]] = defaultdict(list)
        for name, first, data in tables.rows("summaries"):
            rows, ready = self.history.paged(name), waiting[name]
            if first != rows.row_count + len(ready) * PAGE_ROWS or len(ready) == SUMMARIES_AT_ONCE:
                self._add_summaries(name, ready)
                self._read_up_to(tables, name, first)
            ready.append(data)
        for name in listed:
            self._add_summaries(name, waiting[name])
            self._read_up_to(tables, name, totals[name][1] if totals else self._last_row(tables, name))

    def catch_up(self, tables: Tables, totals: dict[str, tuple[str, int]]) -> None:
        """Take in what a run has added since, at a cost that the session's length does not raise."""
        for name, (channels, count) in totals.items():
            if name not in self.history.streams:
                self._add_stream(name, channels)
            self._read_up_to(tables, name, count)

    def page(self, stream: Stream, number: int) -> Array:
        """A pass over the pages in their order gets them several at a time, as opening the file is dear."""
        ahead = self._ahead.setdefault(stream.name, {})
        if ahead.get(number) is None:
            count = max(READ_AHEAD_CELLS // (PAGE_ROWS * len(stream.channels)), 1) if number in ahead else 1
            numbers = range(number, min(number + count, self.history.paged(stream.name).full_pages))
            with reading(self.path, self._untouched) as database:
                ahead = dict(zip(numbers, self._pages(Tables(database), stream, numbers), strict=True))
            self._ahead[stream.name] = ahead = ahead | {numbers.stop: None}
        rows = ahead[number]
        assert rows is not None
        return rows

    def _pages(self, tables: Tables, stream: Stream, numbers: range) -> Iterable[Array]:
        columns, firsts = len(stream.channels) + 1, [number * PAGE_ROWS for number in numbers]
        blocks = tables.select("blocks", _SPAN, stream.name, firsts[0], firsts[-1] + PAGE_ROWS)
        found = [(name, first, row_count(data, columns)) for name, first, data in blocks]
        if tables.has_checksums and found == [(stream.name, first, PAGE_ROWS) for first in firsts]:
            return pages_of((data for *_, data in blocks), columns)
        return [self._rows(tables, stream, first, PAGE_ROWS) for first in firsts]

    def _add_stream(self, name: str, channels: str) -> None:
        stream = Stream(name, tuple(Channel(**channel) for channel in json.loads(channels)))
        self.history.add_stream(stream, partial(self.page, stream))

    def _add_summaries(self, name: str, blobs: list[bytes]) -> None:
        columns = len(self.history.streams[name].channels) + 1
        bins = np.frombuffer(b"".join(blobs), SAMPLE_TYPE).reshape(len(blobs) * SUMMARY_ROWS, 2, columns)
        self.history.paged(name).add_summaries(bins)
        blobs.clear()

    def _read_up_to(self, tables: Tables, name: str, stop: int) -> None:
        """From the samples themselves: the newest rows, and pages whose summary is lost."""
        rows: PagedRows = self.history.paged(name)
        while (known := rows.row_count) < stop:
            end = min(stop, (rows.full_pages + 1) * PAGE_ROWS)
            first = known if end % PAGE_ROWS else end - PAGE_ROWS  # a full page has become one block
            rows.append(self._rows(tables, self.history.streams[name], first, end - first)[known - first :])

    def _last_row(self, tables: Tables, name: str) -> int:
        known, columns = self.history.paged(name).row_count, len(self.history.streams[name].channels) + 1
        # Not by the index, which would pass over wiped rows in silence.
        condition = "+stream = ? AND +first_row >= ? OR typeof(stream) != 'text'"
        blocks = tables.select("blocks", condition, name, known)
        return max((first + row_count(data, columns) for _, first, data in blocks), default=known)

    def _rows(self, tables: Tables, stream: Stream, first: int, count: int) -> Array:
        """Lost rows have no values, and the time of the last row before them that is known."""
        columns = len(stream.channels) + 1
        place = (stream.name, first, first + count)
        blocks = tables.select("blocks", _SPAN, *place)
        if sum(row_count(data, columns) for *_, data in blocks) < count:
            blocks = self._without_index(tables, *place)
        rows = np.full((count, columns), np.nan)
        for name, start, data in blocks:
            block = rows_of(data, columns)
            wiped = not tables.has_checksums and bool(block[:, 0].any()) and (block[1:, 0] == 0).sum() > 8
            if name == stream.name and first <= start < first + count and not wiped:
                rows[start - first :][: len(block)] = block[: first + count - start]
        if lost := int(np.isnan(rows[:, 0]).sum()):
            self.damage.lost_rows[stream.name, first // PAGE_ROWS] = lost
            before_s = self.history.paged(stream.name).time_before(first // PAGE_ROWS)
            rows[:, 0] = np.fmax.accumulate(np.fmax(rows[:, 0], before_s))
        return rows

    def _without_index(self, tables: Tables, stream: str, first: int, stop: int) -> list[Row]:
        if self._places is None:
            self._places = {(name, start): rowid for rowid, (name, start, _) in tables.numbered("blocks")}
        rowids = [
            rowid for (name, start), rowid in self._places.items() if name == stream and first <= start < stop
        ]
        return [row for rowid in rowids for row in tables.select("blocks", "rowid = ?", rowid)]


def load_page(path: Path, stream: str, columns: int, number: int) -> Array:
    """For the writer, whose own pages must be whole."""
    with reading(path) as database:
        ((*_, data),) = Tables(database).select(
            "blocks", "stream = ? AND first_row = ?", stream, number * PAGE_ROWS
        )
        return rows_of(data, columns).reshape(PAGE_ROWS, columns)
