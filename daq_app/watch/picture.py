"""What a viewer is shown of one rig: what the operator sees, from the experiment's own tables and figures."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from daq_app.acquisition.history import History
from daq_app.acquisition.records import Event
from daq_app.exchanger.steady.indicator import STEADINESS
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.presentation.notation import show, show_duration, show_with_uncertainty, shut_down_list
from daq_app.presentation.views import Figure, ResultTable
from daq_app.reports.document import Text
from daq_app.reports.export import flat_cells, marked, result_sheets
from daq_app.reports.traces import in_words, trace_figures
from daq_app.sessions.locations import QUEUE_JOURNAL
from daq_app.sessions.plain_log import PlainLog
from daq_app.studies.comparison import Comparison
from daq_app.tables.writing import csv_bytes
from daq_app.watch.follower import Follower
from daq_app.watch.privacy import Censor

TRACE_SPAN_S, FAST_TRACE_SPAN_S, TRACE_BINS = 600.0, 30.0, 120
FAST_FROM_HZ = 5.0
MOST_NOTES, LONGEST_NOTE = 5, 1000  # in a status, which is also published; the rig's own page has all
MOST_ROWS = 2000
UNREADABLE_FROM_S = 2.0  # a run that replaces a file leaves none for a moment
NOT_READINGS = tuple(channel.name for channel in STEADINESS)


class Picture:
    """All that it gives has passed the censor."""

    def __init__(self, path: Path) -> None:
        """Of a session, or of a queue's folder: that shows the queue's newest run."""
        self._queue = Follower(path / QUEUE_JOURNAL) if path.is_dir() else None
        self.follower = self._queue or Follower(path)
        self.started = self.follower.header.started
        self._censored_for: object = None
        self._main: tuple[object, Json] = (self, {})  # with the analysis that it belongs to
        self.trouble = ""  # why the session cannot be read
        self._read_at = time.monotonic()
        self._read()

    def catch_up(self) -> None:
        """A failure to read is shown, and the age of the data grows meanwhile."""
        try:
            self._read()
        except Exception as error:  # noqa: BLE001 - whatever it is, old data must not pass for live
            if time.monotonic() > self._read_at + UNREADABLE_FROM_S:
                self.trouble = f"The session cannot be read, so what you see is old. {error}"
        else:
            self.trouble, self._read_at = "", time.monotonic()

    def _read(self) -> None:
        if queue := self._queue:
            queue.catch_up()
            name = next(
                (each.data["session"] for each in reversed(queue.events) if each.kind == "run_begun"), ""
            )
            if name not in ("", self.follower.path.name) and (path := queue.path.with_name(name)).exists():
                self.follower = Follower(path)
        follower = self.follower
        follower.catch_up()
        known = follower.header, follower.amendments, len(follower.snapshot.status.warnings)
        if known != self._censored_for:
            self._censored_for, self._censor = known, Censor(follower)  # a resumed run may have other ports

    def status(self) -> Json:
        """Flat, as it is also published."""
        follower = self.follower
        run, analysis = follower.snapshot.status, follower.snapshot.analysis
        found = {
            "title": follower.experiment.title,
            "amended": bool(follower.amendments),
            "kind": follower.header.kind,
            "simulated": follower.header.simulated,
            "run": follower.header.started,
            "life": follower.life,
            "phase": run.phase,
            "age_s": round(follower.age_s, 1),
            "time_s": follower.time_s,
            "action": _action(follower),
            "prompt": run.prompts[0].number if run.prompts else None,
            "done": run.done,
            "total": run.total,
            "alarms": len(run.alarms),
            "alarm": "\n".join(alarm.message for alarm in run.alarms.values()),
            "must_do": _must_do(follower),
            "note": _newest_notes(run.notes),
        }
        if (
            follower.life == "live"
            and not self.trouble
            and (steadiness := follower.experiment.steadiness(analysis, follower.history, follower.time_s))
        ):
            found |= {"steady": steadiness.steady, "steadiness": f"{steadiness.verdict}. {steadiness.detail}"}
        if self._queue:
            found |= _queue_status(self._queue, follower)
        if self.trouble and found["life"] != "ended":
            is_dead = found["life"] == "dead"
            found |= {
                "life": "dead" if is_dead else "quiet",
                "action": f"{found['action']} " * is_dead + self.trouble,
            }
        if self._main[0] is not analysis:
            self._main = analysis, _main_result(follower)
        return self._public(found | self._main[1])

    def readings(self) -> list[Json]:
        follower = self.follower
        offsets, found = follower.experiment.offsets(follower.snapshot.analysis), []
        for name, channel in follower.history.channels.items():
            if name not in NOT_READINGS and (sample := follower.history.latest(name)):
                value = sample[1] - offsets.get(name, 0.0)
                symbol, size = follower.experiment.shown_units.get(channel.unit, (channel.unit, 1.0))
                found.append(
                    {
                        "channel": name,
                        "label": in_words(name),
                        "value": value,
                        "unit": channel.unit,
                        **({"lab_value": value / size, "lab_unit": symbol} if size != 1 else {}),
                        **self.when(sample[0]),
                    }
                )
        return [self._public(reading) for reading in found]

    def when(self, time_s: float) -> Json:
        wall = datetime.fromisoformat(self.follower.header.started) + timedelta(seconds=time_s)
        return {"time": wall.isoformat(timespec="milliseconds"), "time_s": time_s}

    def alarm(self, event: Event) -> Json:
        return self._public({**event.data, "active": event.kind == "alarm", **self.when(event.time_s)})

    def tables(self) -> list[ResultTable]:
        """The headline table first."""
        follower = self.follower
        if follower.header.kind == PlainLog.kind and follower.history.channels:
            return [_channel_table(follower.history, follower.time_s)]
        return [table for table in follower.experiment.tables(follower.snapshot.analysis) if table.rows]

    def analysis(self) -> Json:
        experiment, snapshot = self.follower.experiment, self.follower.snapshot
        tables = self.tables()
        warnings = [*experiment.results(snapshot.analysis).get("warnings", ()), *snapshot.status.warned]
        if (replay := self.follower.replay) and replay.is_corrected:
            warnings[:0] = replay.recording.amended
            if both := Comparison.of(replay).table():
                tables.append(replace(both, title="As recorded and amended"))
        return self._public(
            {
                "tables": [cut_to(table, MOST_ROWS) for table in tables],
                "figures": _brief(experiment.figures(snapshot.analysis)),
                "warnings": [warning.message for warning in warnings],
                "notes": [f"{show_duration(at_s)}: {text}" for at_s, text in snapshot.status.notes],
            }
        )

    def headline(self, most_rows: int) -> Json:
        """The big number and the headline table, flat, for a board.

        The table is text, with tabs between cells.
        """
        found = _main_result(self.follower)
        for table in (cut_to(each, most_rows) for each in self.tables()[:1]):
            lines = ([" ".join(cell.split()) for cell in cells] for cells in (table.headers, *table.rows))
            found |= {"table_title": table.title, "table": "\n".join(map("\t".join, lines))}
        return self._public(found)

    def traces(self, whole: bool = False) -> Json:
        """Of a live run, only the newest stretch unless the `whole` is asked for."""
        history, end_s = self.follower.history, self.follower.time_s
        rows = max((history.paged(name).row_count for name in history.streams), default=0)
        span_s = FAST_TRACE_SPAN_S if rows > FAST_FROM_HZ * end_s else TRACE_SPAN_S
        is_over = self.follower.life in ("ended", "dead")
        start_s = 0.0 if whole or is_over else max(end_s - span_s, 0.0)
        units = self.follower.experiment.shown_units
        blocks = trace_figures(history, end_s, NOT_READINGS, start_s, TRACE_BINS, units)
        stretch = f"the last {span_s / 60:g} minutes" if span_s > 60 else f"the last {span_s:g} s"
        said = [f"The samples of {stretch if start_s else 'the whole session'}."]
        said += [block.words for block in blocks if isinstance(block, Text)]
        figures = _brief([block for block in blocks if isinstance(block, Figure)])
        return self._public(
            {"figures": figures, "caption": " ".join(said), "has_choice": not is_over and end_s > span_s}
        )

    def state(self) -> Json:
        return {
            "status": self.status(),
            "readings": self.readings(),
            "results": self._public(self.follower.outcome()),
        }

    def result(self, key: str) -> Json:
        """One stored result, flat."""
        return dict(flat_cells(self._public(self.follower.results[key])))

    def results_csv(self, decimal_comma: bool) -> bytes:
        """As `export --what results` writes them or, for a run that stores none, its headline table."""
        follower = self.follower
        sheet = result_sheets({key: self._public(data) for key, data in follower.results.items()})[0]
        if not follower.results and (tables := self.tables()):
            sheet = replace(sheet, headers=tables[0].headers, rows=self._censor(tables[0].rows))
        sheet = marked(sheet, follower.session())
        return csv_bytes(sheet.headers, sheet.rows, decimal_comma)

    def _public(self, values: Json) -> Json:
        public: Json = self._censor(jsonable(values))
        return public


def _queue_status(queue: Follower, newest: Follower) -> Json:
    """While a run goes on, it speaks for itself. Between runs and at the end, the queue does."""
    status = queue.snapshot.status
    number = min(status.done + 1, status.total)
    place = f"Queue, entry {number} of {status.total}" if status.total else "Queue"
    found = {
        "title": place if newest is queue else f"{place}: {newest.experiment.title}",
        "queue_done": status.done,
        "queue_total": status.total,
    }
    if newest is not queue and newest.life != "ended" and queue.life != "ended":
        return found
    is_alive = queue.life in ("live", "quiet")  # a wait records nothing
    return found | {
        "life": "live" if is_alive else queue.life,
        "age_s": 0.0 if is_alive else round(queue.age_s, 1),
        "phase": status.phase,
        "action": _action(queue),
        "must_do": _must_do(queue) or _must_do(newest),
        "prompt": -status.prompts[0].number if status.prompts else None,
        "done": status.total if status.phase == "finished" else status.done,
        "total": status.total,
    }


def _must_do(follower: Follower) -> str:
    """What a person must switch off, now that the run has ended or died."""
    run = follower.snapshot.status
    steps = (
        follower.experiment.left_to_do(follower.snapshot.analysis)
        if follower.life in ("ended", "dead")
        else []
    )
    return "\n".join([*run.unsafe, *[shut_down_list(steps)] * bool(steps)])


def _newest_notes(notes: Sequence[tuple[float, str]]) -> str:
    lines = [f"({len(notes) - MOST_NOTES} earlier notes are on the rig's own page.)"] * (
        len(notes) > MOST_NOTES
    )
    for at_s, text in notes[-MOST_NOTES:]:
        lines.append(
            f"{show_duration(at_s)}: {text[:LONGEST_NOTE]}{' (cut short)' * (len(text) > LONGEST_NOTE)}"
        )
    return "\n".join(lines)


def _channel_table(history: History, end_s: float) -> ResultTable:
    """For a log, which has no results."""
    rows = []
    for name, channel in history.channels.items():
        values = history.envelope(name, -math.inf, end_s)[1]
        extremes = (np.fmin.reduce(values), np.fmax.reduce(values)) if len(values) else (math.nan, math.nan)
        rows.append([in_words(name), channel.unit, *(show(each, ".6g") for each in extremes)])
    return ResultTable("Channels", ["Channel", "Unit", "Lowest", "Highest"], rows)


def cut_to(table: ResultTable, most: int) -> ResultTable:
    if len(table.rows) <= most:
        return table
    title = f"{table.title} (the last {most} of {len(table.rows)} rows; the download has all)"
    return replace(table, title=title, rows=table.rows[-most:])


def _action(follower: Follower) -> str:
    run = follower.snapshot.status
    if follower.life == "dead":
        return "The run has died, and may have left the rig switched on. Go and look."
    if run.unsafe and not run.prompts:
        return " ".join(run.unsafe)
    return run.prompts[0].text if run.prompts else "Paused." if run.phase == "paused" else run.activity


def _main_result(follower: Follower) -> Json:
    result = follower.experiment.main_result(follower.snapshot.analysis)
    if result is None:
        return {}
    text = show_with_uncertainty(result.value, result.u95)
    if follower.replay and follower.replay.is_corrected:
        result = replace(result, caption=f"{result.caption} (amended)")
    return {f"result_{key}": value for key, value in (vars(result) | {"text": text}).items()}


def _brief(figures: Sequence[Figure]) -> list[Figure]:
    """Those with something to draw, and no more digits than a plot shows."""

    def rounded(values: Any) -> list[float]:
        return [float(show(value, ".7g")) if math.isfinite(value) else math.nan for value in values]

    return [
        replace(
            figure, series=[replace(each, x=rounded(each.x), y=rounded(each.y)) for each in figure.series]
        )
        for figure in figures
        if any(len(each.x) for each in figure.series)
    ]
