"""The jobs that run a bench, each described once for the command line, the window and Python."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING

from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.plans.plan import Plan

# By command. They are named rather than imported, so that one job does not load all.
PLANS = {
    "cta run": "overheats:Sweep",
    "cta track": "overheats:Track",
    "cta calibrate": "flow:Calibrate",
    "cta velocity": "flow:Velocity",
    "cta traverse": "flow:Traverse",
    "cta scope": "scope:Scope",
    "exchanger run": "exchanger:Campaign",
    "exchanger monitor": "exchanger:Monitor",
}


def plan_class(command: str) -> "type[Plan]":
    if command not in PLANS:
        raise InputError(f"“{command}” is no command that runs a bench. Choose from: {', '.join(PLANS)}.")
    found: type[Plan] = resolve_name(f"{__name__}.{PLANS[command]}")
    return found
