"""States from a folder that has one log for each setting. Each is read as `import` would read it."""

import re
import tempfile
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from daq_app.exchanger.campaign.log_mapping import RigMapping
from daq_app.exchanger.directions import DIRECTION_NAMES, direction_in
from daq_app.exchanger.rig import Rig
from daq_app.exchanger.states.state import State
from daq_app.exchanger.states.table import ReducedTable, excluding, reduce_table
from daq_app.physics.double_pipe import Duty
from daq_app.physics.steady import DEFAULT_TOLERANCE_K
from daq_app.problems import InputError, LabWarning
from daq_app.sessions.importing import import_log
from daq_app.tables import ReadOptions
from daq_app.tables.meanings.logs import NoTimeError

MOST_LOGS = 500
NOT_LOGS = (".toml", ".heatbench", ".md", ".pdf", ".html", ".png", ".jpg", ".ini", ".db", ".tdms_index")
_SAID_OF_THE_STATE = ("never_steady", "no_flow")


def reduce_source(
    path: Path, rig: Rig, duty: Duty, options: ReadOptions | None, excluded: Collection[int]
) -> ReducedTable:
    """A table of states, or a folder of logs."""
    if not path.is_dir():
        return reduce_table(path, rig, duty, options, excluded)
    files = [
        f
        for f in path.iterdir()
        if f.is_file() and f.name[0] not in ".~" and f.suffix.lower() not in NOT_LOGS
    ]
    if not 0 < len(files) <= MOST_LOGS:
        raise InputError(f"{path} holds {len(files)} logs. Give a folder with 1 to {MOST_LOGS} of them.")
    states: dict[str, State] = {}
    said: dict[LabWarning, list[str]] = {}
    for file in sorted(files, key=lambda f: re.sub(r"\d+", lambda n: n[0].zfill(20), f.name.casefold())):
        try:
            found, states[file.name], warnings = _last_state(file, rig, duty, options or ReadOptions())
        except InputError as error:
            warnings = [LabWarning("files_skipped", f"Left out. {error}")]
        for warning in warnings:
            said.setdefault(warning, []).append(file.name)
    if not states:
        raise InputError(
            f"No log in {path} gives a state. {next(iter(said)).message.removeprefix('Left out. ')}"
        )
    warnings = [
        warning if len(names) == len(files) else warning.about(", ".join(names[:8]))
        for warning, names in said.items()
    ]
    order = ", ".join(f"{number} “{name}”" for number, name in enumerate(states, 1))
    rig = found.model_copy(update={"flow": rig.flow})
    assumptions = (f"Each state is the last of its log: {order}.",)
    return ReducedTable(rig, excluding(list(states.values()), excluded), tuple(warnings), assumptions)


def _last_state(
    path: Path, rig: Rig, duty: Duty, options: ReadOptions
) -> tuple[Rig, State, list[LabWarning]]:
    """A steady one, if there is any."""
    warnings = []
    if (named := direction_in(path.stem)) and named != rig.flow:
        rig = rig.model_copy(update={"flow": named})
        warnings.append(
            LabWarning("direction_assumed", f"Going by the file's name, it is {DIRECTION_NAMES[named]}.")
        )
    mapping = RigMapping(rig, duty, DEFAULT_TOLERANCE_K, {})
    with tempfile.TemporaryDirectory() as folder:
        try:
            warnings += import_log(path, Path(folder, "log.heatbench"), options, mapping)
        except NoTimeError:
            warnings += import_log(
                path, Path(folder, "log.heatbench"), replace(options, interval_s=1), mapping
            )
            warnings.append(
                LabWarning("time_assumed", "Without times, rows are taken as 1 s apart. See --interval.")
            )
    states = mapping.book.states
    steady = [state for state in states if all(each.code != "not_steady" for each in state.warnings)]
    if not states:
        raise InputError(f"{path} has too few readings for a state.")
    if len(steady or states) > 1:
        message = f"Of {len(states)} states only the last is used. For all, use `heatbench import`."
        warnings.append(LabWarning("states_left_out", message))
    state = (steady or states)[-1]
    state = replace(state, measurement=replace(state.measurement, flow=state.flow))
    return mapping.rig, state, [each for each in warnings if each.code not in _SAID_OF_THE_STATE]
