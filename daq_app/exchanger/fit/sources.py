"""The states to fit, from a table with its rig file or from a session."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from daq_app.exchanger.campaign.log_folder import reduce_source
from daq_app.exchanger.campaign.recorded import session_states
from daq_app.exchanger.fit.data import FitData, double_pipe_data, table_data
from daq_app.exchanger.fit.finned_cooler import COLUMNS, FinnedCooler, read_cooler_table
from daq_app.exchanger.rig import Rig, load_rig, spoken
from daq_app.exchanger.states.reduction import reduce_state
from daq_app.exchanger.states.state import State
from daq_app.exchanger.states.table import STATE_COLUMNS, excluding, state_columns
from daq_app.physics.double_pipe import Arrangement, Duty
from daq_app.problems import InputError
from daq_app.sessions.reader import open_session
from daq_app.sessions.schema import SUFFIX
from daq_app.tables import Column, ReadOptions
from daq_app.tables.toml_files import load_model, read_toml


def load_fit_data(
    source: Path,
    rig_file: Path | None = None,
    flow: Arrangement | None = None,
    duty: Duty = "mean",
    options: ReadOptions | None = None,
    flows_l_h: tuple[float | None, float | None] = (None, None),
    excluded: Collection[int] = (),
) -> FitData:
    """A session brings its own rig, which the other arguments override. `flows_l_h` are constant flows."""
    if source.suffix.lower() == SUFFIX:
        recorded, states = session_states(source)
        rig = (load_rig(rig_file) if rig_file else recorded).with_flows(*flows_l_h)
        if rig != recorded or flow:
            states = [_again(state, recorded, rig, flow, duty) for state in states]
        data = double_pipe_data(rig, excluding(states, excluded), duty)
        return replace(data, warnings=(*open_session(source).amended, *data.warnings))
    if rig_file and is_cooler(rig_file):
        if flow == "parallel":
            raise InputError("A finned cooler is taken as counterflow; set lmtd_correction in its rig file.")
        if flows_l_h[0] is not None:
            raise InputError(
                "A finned cooler's air is given by its column air_velocity, not as a constant flow."
            )
        cooler = load_model(rig_file, FinnedCooler)
        return read_cooler_table(source, cooler, duty, options, flows_l_h[1], excluded)
    rig = load_rig(rig_file, flow).with_flows(*flows_l_h)
    return table_data(reduce_source(source, rig, duty, options, excluded), duty)


def _again(state: State, recorded: Rig, rig: Rig, flow: Arrangement | None, duty: Duty) -> State:
    read = state.measurement
    changed = {
        name: new for name, new in rig.constant_flows.items() if new != recorded.constant_flows.get(name)
    }
    if metered := [name for name in changed if name in read.values and name not in recorded.constant_flows]:
        raise InputError(f"The session has its own {spoken(metered[0])}. Leave out the constant one.")
    read = replace(read, values={**read.values, **changed}, flow=flow or read.flow)
    return replace(reduce_state(rig, read, duty), truth=state.truth)


def table_columns(rig_file: Path | None) -> Sequence[Column]:
    """What a table of this rig holds. A faulty rig file is left for `load_fit_data` to explain."""
    try:
        return COLUMNS if rig_file and is_cooler(rig_file) else state_columns(load_rig(rig_file))
    except InputError:
        return STATE_COLUMNS


def is_cooler(rig_file: Path) -> bool:
    return read_toml(rig_file).get("kind") == "finned-cooler"
