"""The list of recent sessions. It is a convenience, so a fault in it never stops a run.

What each holds is noted beside the list, so that the start page need open none of them.
"""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from daq_app.system.folders import data_folder, sessions_folder

if TYPE_CHECKING:
    from daq_app.acquisition.analysis import Snapshot
    from daq_app.sessions.experiment import Experiment
    from daq_app.sessions.replay import Replay

MOST_RECENT = 12


@dataclass(frozen=True)
class Summary:
    kind: str
    result: str = ""
    simulated: bool = False
    resumable: bool = False

    @classmethod
    def of(
        cls, experiment: "Experiment[Any]", end: "Snapshot[Any]", simulated: bool, on_bench: bool
    ) -> "Summary":
        from daq_app.presentation.notation import MISSING, show_with_uncertainty

        main, result = experiment.main_result(end.analysis), ""
        if main and (number := show_with_uncertainty(main.value, main.u95)) != MISSING:
            value = f"{number} {main.bare_unit}".strip()
            result = f"{'⚠ ' * main.doubtful}{main.caption}: {value}"
        return cls(experiment.title, result, simulated, on_bench and end.status.phase != "finished")

    @classmethod
    def of_replay(cls, replay: "Replay[Any]") -> "Summary":
        header = replay.session.header
        if replay.session.damage:
            return cls("Damaged", simulated=header.simulated)
        summary = cls.of(replay.experiment, replay.final, header.simulated, bool(header.bench))
        return (
            replace(summary, result=f"{summary.result} (amended)".strip()) if replay.is_corrected else summary
        )


def recent_sessions() -> list[Path]:
    """Newest first; those that are gone are left out."""
    try:
        lines = _list_file().read_text(encoding="utf-8").splitlines()
        return [path for path in map(Path, lines) if path.is_file()]
    except (OSError, ValueError):
        return []


def last_sessions_folder() -> Path:
    return next((path.parent for path in recent_sessions()), None) or sessions_folder()


def remember_session(path: Path) -> None:
    paths = list(dict.fromkeys([path.absolute(), *recent_sessions()]))[:MOST_RECENT]
    with suppress(OSError, ValueError):
        _list_file().write_text("".join(f"{each}\n" for each in paths), encoding="utf-8")


def noted_summary(path: Path) -> Summary | None:
    """None if the file has changed since."""
    with suppress(OSError, LookupError, TypeError, ValueError):
        stamp, summary = _notes()[str(path.absolute())]
        return Summary(**summary) if stamp == _stamp(path) else None
    return None


def note_summary(path: Path, summary: Summary) -> None:
    with suppress(OSError, ValueError):
        listed = set(map(str, recent_sessions()))
        notes = _notes() | {str(path.absolute()): [_stamp(path), asdict(summary)]}
        _notes_file().write_text(
            json.dumps({k: v for k, v in notes.items() if k in listed}), encoding="utf-8"
        )


def _notes() -> dict[str, Any]:
    with suppress(OSError, TypeError, ValueError):
        return dict(json.loads(_notes_file().read_text(encoding="utf-8")))
    return {}


def _stamp(path: Path) -> list[int]:
    """A run that is going on, or was killed, has its newest part in the `-wal` file."""
    log, status = Path(f"{path}-wal"), path.stat()
    return [status.st_size, status.st_mtime_ns, log.stat().st_size if log.exists() else 0]


def _list_file() -> Path:
    return data_folder() / "recent-sessions.txt"


def _notes_file() -> Path:
    return data_folder() / "recent-summaries.json"
