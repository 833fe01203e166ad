"""The kinds of session, each named once, and opening a session with the analysis that belongs to it.

Classes are named rather than imported, so that the window opens quickly and one kind does not load all.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.sessions.corrections import Given
    from daq_app.sessions.experiment import BenchExperiment, Experiment
    from daq_app.sessions.reader import Session
    from daq_app.sessions.replay import Replay

TUNNEL, EXCHANGER = "&Tunnel", "E&xchanger"


@dataclass(frozen=True)
class PageEntry:
    menu: str
    title: str
    # A QWidget under daq_app.gui, made without arguments. The window listens to these signals where it
    # has them: `opened(LiveRun)` to show a run, and `session_made(Path)` to replay a session.
    target: str


@dataclass(frozen=True)
class Kind:
    experiment: str  # under daq_app
    screen: str  # under daq_app.gui
    pages: Mapping[str, PageEntry] = field(default_factory=dict)  # from which it is started
    findings: str = ""  # under daq_app.reports; without any, a report shows its tables and figures
    study: str = ""  # under daq_app.studies.kinds; without one, it has no result to study


EXPERIMENTS = {
    "cta_sweep": Kind(
        "hotwire.sweep.experiment:SweepExperiment",
        "hotwire.sweep.screen:SweepScreen",
        {
            "sweep": PageEntry(TUNNEL, "Measure h by a sweep", "hotwire.sweep.page:SweepSetupPage"),
            "sweep_table": PageEntry(
                TUNNEL, "Fit a table of points", "hotwire.sweep.table_page:SweepTablePage"
            ),
        },
        "sweep_report:session_findings",
        "sweeps:SweepStudy",
    ),
    "cta_track": Kind(
        "hotwire.track.experiment:TrackExperiment",
        "hotwire.track.screen:TrackScreen",
        {"track": PageEntry(TUNNEL, "Track h continuously", "hotwire.track.page:TrackSetupPage")},
        study="tracks:TrackStudy",
    ),
    "cta_scope": Kind(
        "hotwire.scope.experiment:ScopeExperiment",
        "hotwire.scope.screen:ScopeScreen",
        {"scope": PageEntry(TUNNEL, "Look at the signal", "hotwire.scope.page:ScopeSetupPage")},
    ),
    "cta_calibration": Kind(
        "hotwire.calibration.experiment:CalibrationExperiment",
        "hotwire.calibration.screen:CalibrationScreen",
        {"calibrate": PageEntry(TUNNEL, "Calibrate a probe", "hotwire.calibration.page:CalibratePage")},
        study="calibrations:CalibrationStudy",
    ),
    "cta_velocity": Kind(
        "hotwire.velocity.experiment:VelocityExperiment",
        "hotwire.velocity.screen:VelocityScreen",
        {
            "velocity": PageEntry(
                TUNNEL, "Measure velocity and turbulence", "hotwire.velocity.page:VelocityPage"
            )
        },
        study="records:RecordStudy",
    ),
    "cta_traverse": Kind(
        "hotwire.profile.experiment:TraverseExperiment",
        "hotwire.profile.screen:TraverseScreen",
        {
            "traverse": PageEntry(
                TUNNEL, "Traverse a boundary layer or a wake", "hotwire.profile.page:ProfilePage"
            )
        },
        study="traverses:TraverseStudy",
    ),
    "cta_compensation": Kind(
        "hotwire.compensation.experiment:CompensationExperiment",
        "hotwire.compensation.screen:CompensationScreen",
        {
            "compensate": PageEntry(
                TUNNEL, "Compensate a temperature trace", "hotwire.compensation.page:CompensationPage"
            )
        },
    ),
    "exchanger": Kind(
        "exchanger.campaign.experiment:ExchangerExperiment",
        "exchanger.campaign.screen:ExchangerScreen",
        {
            "exchanger": PageEntry(
                EXCHANGER, "Run or monitor the rig", "exchanger.campaign.page:ExchangerSetupPage"
            )
        },
        "exchanger_report:session_findings",
        "exchangers:ExchangerStudy",
    ),
    "procedure": Kind("own_procedure.experiment:OwnProcedure", "replay.log_screen:LogScreen"),
    "imported": Kind("sessions.plain_log:PlainLog", "replay.log_screen:LogScreen"),
}


def experiment_of(session: "Session") -> "Experiment[Any]":
    kind = session.header.kind
    if kind not in EXPERIMENTS:
        raise InputError(f"{session.path} is a “{kind}” session, which needs a newer HeatBench. Update it.")
    experiment: Experiment[Any] = resolve_name(f"daq_app.{EXPERIMENTS[kind].experiment}")(
        session.header.setup
    )
    return experiment


def replay_session(
    path: Path | str, corrections: "Given" = None, salvage: bool = False, as_recorded: bool = False
) -> "Replay[Any]":
    """It follows its amendments, unless `as_recorded`.

    A damaged session gives no results. With `salvage`, what is whole of it opens as a plain log.
    """
    from daq_app.sessions.reader import open_session

    return replay_of(open_session(path), corrections, salvage, as_recorded)


def replay_of(
    session: "Session",
    corrections: "Given" = None,
    salvage: bool = False,
    as_recorded: bool = False,
    only_end: bool = False,
) -> "Replay[Any]":
    from daq_app.sessions.plain_log import PlainLog
    from daq_app.sessions.replay import Replay

    replay = None
    try:
        if not session.damage:
            experiment = experiment_of(session)
            experiment.withholds = False  # the teacher's replay shows all
            replay = Replay(session, experiment, corrections, as_recorded, only_end)
    except Exception:
        if not session.damage:  # an analysis may stumble over samples that turn out to be lost
            raise
    if session.damage and not salvage:
        raise InputError(session.warnings[0].message)
    return Replay(session, PlainLog({}), as_recorded=True) if session.damage or not replay else replay


def resumable_experiment(session: "Session") -> "BenchExperiment[Any]":
    from daq_app.sessions.experiment import BenchExperiment

    if session.damage:
        raise InputError(session.warnings[0].message)
    experiment = experiment_of(session)
    if not isinstance(experiment, BenchExperiment) or not session.header.bench:
        raise InputError(f"{session.path} was not recorded on a bench, so there is no run to resume.")
    return experiment
