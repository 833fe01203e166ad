"""HeatBench from Python. These names keep working in later releases; see docs/python.md.

Each name is loaded when it is first used, so that reading a session does not load the drivers.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from daq_app.api.attending import Prompt as Prompt
    from daq_app.api.attending import RunError as RunError
    from daq_app.api.files import amend as amend
    from daq_app.api.files import cta_calibrate as cta_calibrate
    from daq_app.api.files import cta_compensate as cta_compensate
    from daq_app.api.files import cta_fit as cta_fit
    from daq_app.api.files import cta_profile as cta_profile
    from daq_app.api.files import cta_velocity as cta_velocity
    from daq_app.api.files import exchanger_fit as exchanger_fit
    from daq_app.api.files import exchanger_reduce as exchanger_reduce
    from daq_app.api.files import exchanger_steady as exchanger_steady
    from daq_app.api.files import export as export
    from daq_app.api.files import import_log as import_log
    from daq_app.api.files import report as report
    from daq_app.api.files import sessions as sessions
    from daq_app.api.files import study as study
    from daq_app.api.own_bench import OwnBench as OwnBench
    from daq_app.api.own_bench import open_bench as open_bench
    from daq_app.api.reading import analyse_session as analyse_session
    from daq_app.api.running import run as run
    from daq_app.plans.exchanger import Campaign as Campaign
    from daq_app.plans.exchanger import Monitor as Monitor
    from daq_app.plans.flow import Calibrate as Calibrate
    from daq_app.plans.flow import Traverse as Traverse
    from daq_app.plans.flow import Velocity as Velocity
    from daq_app.plans.overheats import Sweep as Sweep
    from daq_app.plans.overheats import Track as Track
    from daq_app.plans.scope import Scope as Scope
    from daq_app.problems import InputError as InputError
    from daq_app.sessions.corrections import Corrections as Corrections
    from daq_app.sessions.reader import Session as Session
    from daq_app.sessions.reader import open_session as open_session

# By module under daq_app. A name that is added here is also imported above, for type checkers.
_OFFERED = {
    "api.files": "amend cta_calibrate cta_compensate cta_fit cta_profile cta_velocity exchanger_fit "
    "exchanger_reduce exchanger_steady export import_log report sessions study",
    "api.reading": "analyse_session",
    "api.attending": "Prompt RunError",
    "api.own_bench": "OwnBench open_bench",
    "api.running": "run",
    "plans.exchanger": "Campaign Monitor",
    "plans.flow": "Calibrate Traverse Velocity",
    "plans.overheats": "Sweep Track",
    "plans.scope": "Scope",
    "problems": "InputError",
    "sessions.corrections": "Corrections",
    "sessions.reader": "Session open_session",
}
_HOMES = {name: module for module, names in _OFFERED.items() for name in names.split()}

if not TYPE_CHECKING:  # a type checker would take any name for granted
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"daq_app.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
