"""A session's report: what its kind of experiment has to tell, and what every recording has."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

from daq_app.acquisition.records import Event
from daq_app.exchanger.steady.indicator import STEADINESS
from daq_app.experiments import EXPERIMENTS
from daq_app.hotwire.probes.probe import Probe
from daq_app.presentation.notation import show_duration
from daq_app.presentation.views import Figure, ResultTable
from daq_app.problems import LabWarning, role_name
from daq_app.reports.document import Block, Report, Section, Text
from daq_app.reports.outline import Findings, assemble, moment, with_labels
from daq_app.reports.points import readings_sheet, readings_table, taken_points
from daq_app.reports.set_up import NOT_SETTINGS as NOT_SETTINGS
from daq_app.reports.set_up import changes_table, set_up_tables
from daq_app.reports.sweep_report import probe_table
from daq_app.reports.traces import trace_figures
from daq_app.sessions.amendments import amendment_table
from daq_app.sessions.corrected_history import describe_line
from daq_app.sessions.event_text import describe_event
from daq_app.sessions.info import channel_statistics, channel_table, without_idle_times
from daq_app.sessions.reader import Session
from daq_app.sessions.replay import Replay
from daq_app.studies.comparison import Comparison

OWN_FINDINGS = {
    name: f"daq_app.reports.{kind.findings}" for name, kind in EXPERIMENTS.items() if kind.findings
}
INCIDENTS = {
    "alarm": "Alarm",
    "alarm_cleared": "Alarm over",
    "paused": "Paused",
    "unpaused": "Went on",
    "resumed": "Resumed",
    "point_spoilt": "Invalid point",
    "ended": "Ended",
}
MOST_INCIDENTS = 200


def session_report(replay: Replay[Any], overlays: Sequence[Replay[Any]] = ()) -> Report:
    session, experiment, status = replay.session, replay.experiment, replay.final.status
    if experiment.kind in OWN_FINDINGS:
        findings: Findings = resolve_name(OWN_FINDINGS[experiment.kind])(experiment, replay.final.analysis)
    else:
        findings = _findings(replay)
    notices = [f"Incomplete session. {_ending(replay)}"] * (not session.complete)
    further = list(findings.further)
    if replay.is_corrected:
        how = "Amended after the run. " * any(each.changes_results for each in replay.amendments)
        notices.append(
            f"{how}Re-analysis: these results rest on a set-up that was changed, or readings that were "
            "corrected, afterwards. "
            "The section “Re-analysis” sets them beside those as recorded."
        )
        further.insert(0, Section("Re-analysis", _old_beside_new(replay)))
    elif replay.amendments:
        further.insert(0, Section("Amendments", [amendment_table(replay.amendments)]))
    elif replay.recording.amended:
        notices.append("As recorded: the session's amendments are not applied here.")
    if overlays:
        findings = _with_overlays(findings, Comparison(replay.as_recorded, replay, tuple(overlays)))
    notes, import_warnings = _notes(replay.events)
    further += [
        Section("Notes", notes),
        Section("The recording", [*_recording(replay), *_incidents(replay.events)]),
        Section("Bench file", list(_bench_files(session))),
    ]
    findings = replace(
        findings,
        set_up=[*findings.set_up, _instruments(replay.events)],
        further=further,
        warnings=[
            *(each for each in replay.warnings if each.code != "amended"),
            *import_warnings,
            *findings.warnings,
            *status.warnings.values(),
        ],
    )
    origin = f"{session.path.name}, begun on {moment(session.header.started)}, {_lasting(replay.duration_s)}"
    simulated = any(each.session.header.simulated for each in (replay, *overlays))
    return with_labels(
        assemble(experiment.title, session.path, findings, simulated, origin, notices), session.header.labels
    )


def _findings(replay: Replay[Any]) -> Findings:
    experiment, state, setup = replay.experiment, replay.final.analysis, replay.experiment.setup
    tables, figures = experiment.tables(state), experiment.figures(state)
    # An analyser that keeps the probe has its measured cold resistance.
    on_file = setup.get("probe") or (setup.get("record", setup).get("bench") or {}).get("probe")
    probe = getattr(state, "probe", None) or (on_file and Probe.model_validate(on_file))
    readings = []
    if experiment.kind == "cta_traverse":
        sheet = readings_sheet("point", taken_points(replay))
        readings.append(
            readings_table(
                sheet,
                "Each position",
                ("U95 (m/s)", "end (s)", "dwell (s)", "excluded"),
                ".4g",
            )
        )
    return Findings(
        summary=[*tables[:1], *figures[:1]],
        set_up=[
            *([probe_table(probe)] if probe else ()),
            *set_up_tables(setup, replay.session.header.simulated),
        ],
        readings=readings,
        results=[*tables[1:], *figures[1:]],
        warnings=experiment.results(state).get("warnings", ()),
    )


def _with_overlays(findings: Findings, comparison: Comparison) -> Findings:
    """The comparison opens the report, as it fills the screen."""
    rows, warnings = [], []
    for each in (comparison.shown, *comparison.overlays):
        header, name = each.session.header, each.session.path.name
        rows.append([name, header.title, header.operator, moment(header.started)])
        own = each.outcome()["warnings"] if each is not comparison.shown else ()
        warnings += [LabWarning(warning["code"], f"{name}: {warning['message']}") for warning in own]
    compared = ResultTable(
        "The sessions that are compared", ["Session", "Title", "Operator", "Begun on"], rows
    )
    blocks: list[Block | None] = [compared, comparison.figure(), comparison.table()]
    alone = Text(f"The rest of this report is of {comparison.shown.session.path.name} alone.")
    summary = [*(block for block in blocks if block), alone, *findings.summary]
    return replace(findings, summary=summary, warnings=[*findings.warnings, *warnings])


def _notes(events: Sequence[Event]) -> tuple[list[Text], list[LabWarning]]:
    """An import keeps its warnings as notes with a code."""
    notes, warnings = [], []
    for event in (event for event in events if event.kind == "note"):
        if "code" in event.data:
            warnings.append(LabWarning(event.data["code"], event.data["text"]))
        else:
            when = f"At {show_duration(event.time_s)}: " if event.time_s else ""
            notes.append(Text(when + event.data["text"], "item"))
    return notes, warnings


def _ending(replay: Replay[Any]) -> str:
    status = replay.final.status
    if status.ended:
        return f"The run ended early: {status.activity}"
    return "The run was interrupted, or is still going on."


def _lasting(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.3g} s long"
    return f"{seconds / 60:.0f} min long" if seconds < 7200 else f"{seconds / 3600:.1f} h long"


def _old_beside_new(replay: Replay[Any]) -> list[Block]:
    lines = [(name, describe_line(*line)) for name, line in replay.lines.items()]
    blocks: list[Block | None] = [
        amendment_table(replay.applied),
        changes_table(replay.recording.header.setup, replay.experiment.setup),
        ResultTable("Channels that were corrected", ["Channel", "In all"], lines),
        Comparison.of(replay).table(),
    ]
    return [block for block in blocks if block]


def _instruments(events: Sequence[Event]) -> ResultTable:
    """From the events, since a resumed run may have had other instruments than at first."""
    met = (
        (role_name(e.data["role"]).replace("_", " "), e.data["identity"])
        for e in events
        if e.kind == "connected"
    )
    return ResultTable("Instruments", ["Role", "Identity"], list(dict.fromkeys(met)))


def _recording(replay: Replay[Any]) -> list[Block]:
    history = replay.session.history
    is_rig = replay.experiment.kind == "exchanger"
    hidden = [channel.name for channel in STEADINESS if is_rig]  # the indicator's state, not readings
    statistics = [channel for channel in channel_statistics(history) if channel["name"] not in hidden]
    table = channel_table(statistics)
    if any(event.kind == "overheat_set" for event in replay.events):
        table = replace(
            channel_table(without_idle_times(replay.session, statistics)),
            title="Channels, without the times at which the wire was off",
        )
    traces = trace_figures(history, replay.duration_s, hidden, shown_units=replay.experiment.shown_units)
    if replay.is_corrected:
        traces = [
            replace(b, title=b.title.replace("As recorded", "With the corrections"))
            if isinstance(b, Figure)
            else b
            for b in traces
        ]
    return [table, *traces]


def _incidents(events: Sequence[Event]) -> Iterator[Block]:
    rows, alarms = [], {}
    for event in events:
        if event.kind not in INCIDENTS or event.data.get("phase") == "finished":
            continue
        data, words = event.data, describe_event(event)
        if event.kind == "alarm":
            alarms[data["key"]] = words
        elif event.kind == "alarm_cleared":
            words = alarms.get(data["key"], words)
        elif event.kind == "resumed":
            words = f"on {moment(data['wall_time'])}, after a gap from {show_duration(data['gap_start_s'])}"
        rows.append([show_duration(event.time_s), INCIDENTS[event.kind], words])
    yield ResultTable("Alarms, pauses and gaps", ["Time", "Event", "Details"], rows[:MOST_INCIDENTS])
    if len(rows) > MOST_INCIDENTS:
        yield Text(f"{len(rows) - MOST_INCIDENTS} more follow. `heatbench export --what events` gives all.")


def _bench_files(session: Session) -> Iterator[Text]:
    bench = session.header.bench
    yield Text(bench.strip(), "listing")
    for event in session.events:
        if event.kind == "resumed" and event.data["bench"] != bench:
            bench = event.data["bench"]
            yield Text(f"From {show_duration(event.time_s)} on:")
            yield Text(bench.strip(), "listing")
