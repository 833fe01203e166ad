"""What tracking, calibrating and measuring velocity share on the bench."""

import math
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from daq_app.acquisition.run import Run
from daq_app.hotwire.probes.probe import Probe, load_probe
from daq_app.presentation.jsonable import Json
from daq_app.problems import InputError

SIMULATED_PROBE = "S2"
SIMULATED_VELOCITY_M_S = 2.0
DEFAULT_OVERHEAT = 1.6


class Plan(BaseModel):
    model_config = ConfigDict(frozen=True)

    def setup(self) -> Json:
        """As an experiment takes it and a session stores it."""
        return self.model_dump(mode="json")


def is_simulated(bench: Path | None) -> bool:
    from daq_app.bench.bench import load_bench  # a log needs no drivers, which are slow to load

    return bench is None or load_bench(bench).simulated


def mounted_probe(name: str | Path | None, bench: Path | None) -> Probe:
    """A real wire is never heated on a guess."""
    if name is None and not is_simulated(bench):
        raise InputError(f"{bench} describes real instruments. Say which probe is mounted, with --probe.")
    return load_probe(name or SIMULATED_PROBE)


def check_velocities(velocities_m_s: tuple[float, ...]) -> None:
    if min(velocities_m_s, default=0) < 0:
        raise InputError(f"A velocity of {min(velocities_m_s):g} m/s is negative. Use 0 or more.")


def check_duration(duration_s: float) -> None:
    if duration_s <= 0:
        raise InputError(f"A duration of {duration_s:g} s measures nothing. Give a time above 0.")


def announce_time(run: Run[Any], activity: str, elapsed_s: float, duration_s: float) -> None:
    total = math.ceil(duration_s)
    run.announce(activity, done=total if elapsed_s >= duration_s else int(elapsed_s), total=total)
