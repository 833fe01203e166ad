"""A recorded session's results."""

from pathlib import Path

from daq_app.experiments import replay_session
from daq_app.presentation.jsonable import Json
from daq_app.sessions.experiment import Corrections


def analyse_session(path: Path | str, corrections: Corrections | None = None) -> Json:
    """The results computed afresh from the samples: the object that `heatbench replay --json` prints."""
    return replay_session(path, corrections).outcome()
