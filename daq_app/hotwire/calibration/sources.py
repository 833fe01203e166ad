"""A calibration from wherever a user has it."""

from dataclasses import replace
from pathlib import Path

from daq_app.hotwire.calibration.file import Calibration, Conditions, load_calibration
from daq_app.hotwire.calibration.table import calibrate_table
from daq_app.hotwire.record_names import is_folder
from daq_app.problems import InputError, LabWarning
from daq_app.tables import ReadOptions


def open_calibration(path: Path) -> tuple[Calibration, list[LabWarning]]:
    """From a calibration file, the session of a calibration, or the table or folder of its points."""
    if not (is_folder(path) or path.exists()):
        raise InputError(
            f"{path}: there is no such calibration. `heatbench cta calibrate --save FILE` makes one."
        )
    start = b""
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(4096)
    if start.startswith(b"SQLite"):
        # Slow to import, and not needed for a calibration file.
        from daq_app.hotwire.calibration.experiment import CalibrationExperiment
        from daq_app.sessions.reader import open_session
        from daq_app.sessions.replay import Replay

        session = open_session(path)
        if session.header.kind != CalibrationExperiment.kind:
            raise InputError(f"{path} is a “{session.header.kind}” session, not a calibration.")
        fit = Replay(session, CalibrationExperiment(session.header.setup)).final.analysis.fit
        fit = replace(fit, warnings=(*fit.warnings, *session.amended))
    elif path.suffix.lower() == ".toml" or b"format_version" in start:
        return load_calibration(path), []
    else:
        fit = calibrate_table(path, Conditions(), ReadOptions())
    if fit.calibration is None:
        raise InputError(f"{path} holds no calibration. {fit.problem}")
    return fit.calibration, [each.about("The calibration") for each in fit.warnings]
