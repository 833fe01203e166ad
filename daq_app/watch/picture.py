"""What a viewer is shown of one rig: what the operator sees, from the experiment's own tables and figures."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from daq_app.acquisition.records import Event
from daq_app.exchanger.steady.indicator import STEADINESS
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.presentation.notation import show, show_duration, show_with_uncertainty
from daq_app.presentation.views import Figure
from daq_app.reports.export import flat_cells, marked, result_sheets
from daq_app.reports.traces import trace_figures
from daq_app.sessions.comparison import Comparison
from daq_app.sessions.locations import QUEUE_JOURNAL
from daq_app.tables.writing import csv_bytes
from daq_app.watch.follower import Follower
from daq_app.watch.privacy import Censor

TRACE_SPAN_S, FAST_TRACE_SPAN_S, TRACE_BINS = 600.0, 30.0, 120
FAST_FROM_HZ = 5.0
MOST_NOTES, MOST_TRACES, MOST_ROWS = 5, 6, 200
NOT_READINGS = tuple(channel.name for channel in STEADINESS)


class Picture:
    """All that it gives has passed the censor."""

    def __init__(self, path: Path) -> None:
        """Of a session, or of a queue's folder: that shows the queue's newest run."""
        self._queue = Follower(path / QUEUE_JOURNAL) if path.is_dir() else None
        self.follower = self._queue or Follower(path)
        self._censored_for: object = None
        self._main: tuple[object, Json] = (self, {})  # with the analysis that it belongs to
        self.catch_up()

    def catch_up(self) -> None:
        if queue := self._queue:
            queue.catch_up()
            name = next(
                (each.data["session"] for each in reversed(queue.events) if each.kind == "run_begun"), ""
            )
            if name not in ("", self.follower.path.name) and (path := queue.path.with_name(name)).exists():
                self.follower = Follower(path)
        follower = self.follower
        follower.catch_up()
        if (
            known := (follower.header, follower.amendments, len(follower.snapshot.status.cautions))
        ) != self._censored_for:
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
            "note": "\n".join(f"{show_duration(at_s)}: {text}" for at_s, text in run.notes[-MOST_NOTES:]),
        }
        if follower.life == "live" and (
            steadiness := follower.experiment.steadiness(analysis, follower.history, follower.time_s)
        ):
            found |= {"steady": steadiness.steady, "steadiness": f"{steadiness.verdict}. {steadiness.detail}"}
        if self._queue:
            found |= _queue_status(self._queue, follower)
        if self._main[0] is not analysis:
            self._main = analysis, _main_result(follower)
        return self._public(found | self._main[1])

    def readings(self) -> list[Json]:
        follower = self.follower
        offsets, found = follower.experiment.offsets(follower.snapshot.analysis), []
        for name, channel in follower.history.channels.items():
            if name not in NOT_READINGS and (sample := follower.history.latest(name)):
                value = sample[1] - offsets.get(name, 0.0)
                found.append({"channel": name, "value": value, "unit": channel.unit, **self.when(sample[0])})
        return [self._public(reading) for reading in found]

    def when(self, time_s: float) -> Json:
        wall = datetime.fromisoformat(self.follower.header.started) + timedelta(seconds=time_s)
        return {"time": wall.isoformat(timespec="milliseconds"), "time_s": time_s}

    def alarm(self, event: Event) -> Json:
        return self._public({**event.data, "active": event.kind == "alarm", **self.when(event.time_s)})

    def analysis(self) -> Json:
        experiment, state = self.follower.experiment, self.follower.snapshot.analysis
        tables = [
            replace(table, rows=table.rows[-MOST_ROWS:]) for table in experiment.tables(state) if table.rows
        ]
        warnings = [caution.message for caution in experiment.results(state).get("warnings", ())]
        if (replay := self.follower.replay) and replay.is_corrected:
            warnings[:0] = [caution.message for caution in replay.recording.amended]
            if both := Comparison.of(replay).table():
                tables.append(replace(both, title="As recorded and amended", rows=both.rows[-MOST_ROWS:]))
        return self._public(
            {"tables": tables, "figures": _brief(experiment.figures(state)), "warnings": warnings}
        )

    def traces(self) -> Json:
        """The newest stretch only, which a long session does not make dearer."""
        history, end_s = self.follower.history, self.follower.time_s
        rows = max((history.paged(name).row_count for name in history.streams), default=0)
        start_s = max(end_s - (FAST_TRACE_SPAN_S if rows > FAST_FROM_HZ * end_s else TRACE_SPAN_S), 0.0)
        blocks = trace_figures(history, end_s, NOT_READINGS, start_s, TRACE_BINS)
        return self._public({"figures": _brief([b for b in blocks if isinstance(b, Figure)][:MOST_TRACES])})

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
        if not follower.results and (tables := follower.experiment.tables(follower.snapshot.analysis)):
            sheet = replace(sheet, headers=tables[0].headers, rows=self._censor(tables[0].rows))
        sheet = marked(sheet, follower.session())
        return csv_bytes(sheet.headers, sheet.rows, decimal_comma)

    def _public(self, values: Json) -> Json:
        public: Json = self._censor(jsonable(values))
        return public


def _queue_status(queue: Follower, newest: Follower) -> Json:
    """While a run goes on, it speaks for itself. Between runs and at the end, the queue does."""
    status = queue.snapshot.status
    place = f"Queue, entry {status.done + 1} of {status.total}" if status.total else "Queue"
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
        "prompt": -status.prompts[0].number if status.prompts else None,
        "done": status.total if status.phase == "finished" else status.done,
        "total": status.total,
    }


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
