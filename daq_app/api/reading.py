"""A recorded session's results."""

from pathlib import Path
from typing import Any

from daq_app.experiments import replay_session
from daq_app.presentation.jsonable import Json
from daq_app.sessions.corrections import Given, by_name
from daq_app.studies.comparison import Comparison


def analyse_session(
    path: Path | str, corrections: Given = None, *, as_recorded: bool = False, **more: Any
) -> Json:
    """The results computed afresh from the samples: the object that `heatbench replay --json` prints.

    They follow the session's amendments, unless `as_recorded`. Further corrections are that command's
    options, as keywords or in a dict.
    """
    replay = replay_session(path, by_name(corrections) | more, as_recorded=as_recorded)
    return Comparison.of(replay).outcome() if replay.amendments else replay.outcome()
