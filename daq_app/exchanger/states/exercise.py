"""What students are shown of a state whose results they are to work out."""

from dataclasses import replace

from daq_app.exchanger.states.state import State
from daq_app.problems import LabWarning

NOTICE = "This is an exercise: work out the results from the readings."
IMBALANCE = "The two streams' heat flows do not balance. Check the flows and the thermometers."
_OF_READINGS = (
    *("forced", "not_steady", "stale_reading", "off_setting", "direction_assumed", "corrected"),
    *("missing_reading", "zero_flow", "no_heat_flow", "out_of_range", "temperature_cross", "wall_sensor"),
)
_WITHOUT_FIGURES = {
    "heat_balance": IMBALANCE,
    "slower_rig": "Later readings show that the rig had not settled.",
    "swapped_sensors": "Two thermometers may be swapped.",
}


def without_results(state: State) -> State:
    warnings = tuple(
        LabWarning(each.code, _WITHOUT_FIGURES.get(each.code, each.message))
        for each in state.warnings
        if each.code in (*_OF_READINGS, *_WITHOUT_FIGURES)
    )
    read = replace(state.measurement, later=None, warnings=())
    return State(read, state.duty, warnings, flow=state.flow, flow_unit=state.flow_unit)
