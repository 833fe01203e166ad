"""What a session holds, in brief."""

import math
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from daq_app.acquisition.history import History
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show, show_duration
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.amendments import Amendment, amendment_table
from daq_app.sessions.reader import Session
from daq_app.sessions.tally import Tally
from daq_app.system.unconfirmed import left_unconfirmed

ALARM_DELAY_S = 1.0  # from a failed reading to its alarm, at the most


def session_info(session: Session, tallies: Mapping[str, Tally] | None = None) -> Json:
    header = session.header
    return {
        "session": session.path,
        "kind": header.kind,
        **session.labels,
        "amendments": [amendment.as_json() for amendment in session.amendments],
        "complete": session.complete,
        "simulated": header.simulated,
        "started": header.started,
        "duration_s": session.duration_s,
        "events": len(session.events),
        "channels": channel_statistics(session.history, tallies),
        "warnings": [*session.warnings, *session.amended, *_left_on(session)],
    }


def info_lines(found: Json) -> list[ResultTable | str]:
    amendments = [Amendment(**each) for each in found["amendments"]]
    return [
        f"{found['session']}: {found['kind']}, {'complete' if found['complete'] else 'incomplete'}"
        f"{', simulated' if found['simulated'] else ''}",
        f"Started {found['started']}, lasted {show_duration(found['duration_s'])}",
        *label_lines(found),
        replace(channel_table(found["channels"]), title="Channels" + ", as recorded" * bool(amendments)),
        *[amendment_table(amendments)] * bool(amendments),
    ]


def label_lines(labels: Json) -> list[str]:
    named = {"Title": labels["title"], "Operator": labels["operator"], "Tags": ", ".join(labels["tags"])}
    return [f"{name}: {text}" for name, text in named.items() if text]


def _left_on(session: Session) -> list[LabWarning]:
    """About the session's bench as it is today, whichever run left it so."""
    if not (entries := left_unconfirmed()):
        return []
    from daq_app.bench.bench import parse_bench  # brings in every driver
    from daq_app.bench.left_on import left_on

    own = [entry for entry in entries if entry.session == str(session.path.resolve())]
    with suppress(InputError):  # an imported log has no bench
        own = left_on(parse_bench(session.header.bench), session.path)
    return [entry.warning() for entry in own]


def channel_statistics(history: History, tallies: Mapping[str, Tally] | None = None) -> list[Json]:
    """A stream that has a tally already is not read again."""
    statistics = []
    for name, stream in history.streams.items():
        if (tally := (tallies or {}).get(name)) is None:
            tally = Tally(stream)
            for block in history.blocks(name):
                tally.add(block)
        statistics += tally.statistics()
    return statistics


def without_idle_times(session: Session, statistics: list[Json]) -> list[Json]:
    """A wire that is off, or between two points, gives no reading. One that fails raises an alarm too."""
    raised: dict[str, float] = {}
    spans = []
    for event in session.events:
        if event.kind == "alarm":
            raised.setdefault(event.data["key"], event.time_s - ALARM_DELAY_S)
        elif event.kind == "alarm_cleared" and event.data["key"] in raised:
            spans.append((raised.pop(event.data["key"]), event.time_s))
    spans += [(since_s, math.inf) for since_s in raised.values()]
    failed: Counter[str] = Counter()
    for name, stream in session.history.streams.items():
        done_s = -math.inf
        for start_s, end_s in sorted(spans):
            for rows in session.history.blocks(name, max(start_s, math.nextafter(done_s, math.inf)), end_s):
                failed.update(
                    dict(
                        zip(
                            (c.name for c in stream.channels),
                            np.isnan(rows[:, 1:]).sum(0).tolist(),
                            strict=True,
                        )
                    )
                )
            done_s = max(done_s, end_s)
    return [
        each
        | {
            "samples": each["samples"] - each["missing"] + failed[each["name"]],
            "missing": failed[each["name"]],
        }
        for each in statistics
    ]


def channel_table(statistics: list[Json]) -> ResultTable:
    rows = [
        [c["name"], c["unit"], str(c["samples"]), str(c["missing"]), show(c["mean"], ".6g")]
        for c in statistics
    ]
    return ResultTable("Channels", ["Channel", "Unit", "Samples", "Missing", "Mean"], rows)
