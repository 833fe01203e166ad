"""A recorded session's results."""

from pathlib import Path
from typing import Any

from daq_app.experiments import replay_session
from daq_app.presentation.jsonable import Json
from daq_app.sessions.corrections import Given, by_name


def analyse_session(path: Path | str, corrections: Given = None, **more: Any) -> Json:
    """The results computed afresh from the samples: the object that `heatbench replay --json` prints.

    Corrections are that command's options, as keywords or in a dict.
    """
    return replay_session(path, by_name(corrections) | more).outcome()
