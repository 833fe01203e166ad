"""A session's report: what its kind of experiment has to tell, and what every recording has."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

from daq_app.acquisition.records import Event
from daq_app.exchanger.steady.indicator import STEADINESS
from daq_app.experiments import EXPERIMENTS
from daq_app.hotwire.probes.probe import Probe
from daq_app.presentation.notation import MISSING, show_duration
from daq_app.presentation.views import ResultTable
from daq_app.problems import Caution
from daq_app.reports.document import Block, Report, Section, Text
from daq_app.reports.outline import Findings, assemble, moment
from daq_app.reports.sweep_report import probe_table
from daq_app.reports.traces import trace_figures
from daq_app.sessions.comparison import Comparison
from daq_app.sessions.event_text import describe_event
from daq_app.sessions.experiment import Experiment
from daq_app.sessions.info import channel_statistics, channel_table
from daq_app.sessions.reader import Session
from daq_app.sessions.replay import Replay

OWN_FINDINGS = {
    name: f"daq_app.reports.{kind.findings}" for name, kind in EXPERIMENTS.items() if kind.findings
}
INCIDENTS = {
    "alarm": "Alarm",
    "alarm_cleared": "Alarm over",
    "paused": "Paused",
    "unpaused": "Went on",
    "resumed": "Resumed",
    "point_spoilt": "Point spoilt",
    "ended": "Ended",
}
MOST_INCIDENTS = 200
NOT_SETTINGS = ("probe", "save_as", "overwrite")


def session_report(replay: Replay[Any]) -> Report:
    session, experiment, status = replay.session, replay.experiment, replay.final.status
    maker = resolve_name(OWN_FINDINGS[experiment.kind]) if experiment.kind in OWN_FINDINGS else _findings
    findings: Findings = maker(experiment, replay.final.analysis)
    notices = [f"Incomplete session. {_ending(replay)}"] * (not session.complete)
    further = list(findings.further)
    if replay.is_corrected:
        changes = _changes(session.header.setup, experiment.setup)
        notices.append(
            "Re-analysis: these results rest on a set-up that was changed after the run. "
            "The section “Re-analysis” sets them beside those as recorded."
        )
        further.insert(0, Section("Re-analysis", _old_beside_new(replay, changes)))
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
        warnings=[*replay.cautions, *import_warnings, *findings.warnings, *status.cautions.values()],
    )
    origin = f"{session.path.name}, begun on {moment(session.header.started)}, {_lasting(replay.duration_s)}"
    return assemble(experiment.title, session.path, findings, session.header.simulated, origin, notices)


def _findings(experiment: Experiment[Any], state: Any) -> Findings:
    tables, figures, setup = experiment.tables(state), experiment.figures(state), experiment.setup
    # An analyser that keeps the probe has its measured cold resistance.
    probe = getattr(state, "probe", None) or (setup.get("probe") and Probe.model_validate(setup["probe"]))
    shown = {key: value for key, value in _with_probes_described(setup).items() if key not in NOT_SETTINGS}
    settings = ResultTable("Settings", ["Key", "Value"], list(_flattened(shown).items()))
    return Findings(
        summary=[*tables[:1], *figures[:1]],
        set_up=[probe_table(probe), settings] if probe else [settings],
        results=[*tables[1:], *figures[1:]],
        warnings=experiment.results(state).get("warnings", ()),
    )


def _with_probes_described(setup: Mapping[str, Any]) -> dict[str, Any]:
    described = dict(setup)
    for key, value in setup.items():
        if isinstance(value, Mapping):
            is_probe = key == "probe"
            described[key] = (
                Probe.model_validate(value).describe() if is_probe else _with_probes_described(value)
            )
    return described


def _notes(events: Sequence[Event]) -> tuple[list[Text], list[Caution]]:
    """An import keeps its warnings as notes with a code."""
    notes, warnings = [], []
    for event in (event for event in events if event.kind == "note"):
        if "code" in event.data:
            warnings.append(Caution(event.data["code"], event.data["text"]))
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


def _flattened(setup: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    flat: dict[str, str] = {}
    for key, value in setup.items():
        if isinstance(value, Mapping):
            flat |= _flattened(value, f"{prefix}{key}.")
        elif value not in (None, "", []):
            flat[prefix + key] = _in_words(value)
    return flat


def _in_words(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_in_words, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _changes(recorded: Mapping[str, Any], used: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """A key that the recording's release did not have yet is no change."""
    old, new = _flattened(recorded), _flattened({key: used.get(key) for key in recorded})
    return [(k, old.get(k, MISSING), new.get(k, MISSING)) for k in old | new if old.get(k) != new.get(k)]


def _old_beside_new(replay: Replay[Any], changes: Sequence[Sequence[str]]) -> list[Block]:
    both = Comparison.of(replay).table()
    changed = ResultTable("What was changed", ["Key", "As recorded", "Re-analysed"], changes)
    return [changed, both] if both else [changed]


def _instruments(events: Sequence[Event]) -> ResultTable:
    """From the events, since a resumed run may have had other instruments than at first."""
    met = ((e.data["role"].replace("_", " "), e.data["identity"]) for e in events if e.kind == "connected")
    return ResultTable("Instruments", ["Role", "Identity"], list(dict.fromkeys(met)))


def _recording(replay: Replay[Any]) -> list[Block]:
    history = replay.session.history
    is_rig = replay.experiment.kind == "exchanger"
    hidden = [channel.name for channel in STEADINESS if is_rig]  # the indicator's state, not readings
    statistics = [channel for channel in channel_statistics(history) if channel["name"] not in hidden]
    return [channel_table(statistics), *trace_figures(history, replay.duration_s, hidden)]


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
