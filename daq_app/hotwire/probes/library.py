"""The user's probes, each with the history of its cold resistance and its calibrations.

A probe is NAME.toml in the library's folder, and its history lies in the folder NAME beside it.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import Field

from daq_app.acquisition.recorder import Recorder
from daq_app.hotwire.probes.probe import Probe, library_folder, load_probe, named_probes
from daq_app.hotwire.probes.toml_writing import write_toml
from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.problems import InputError, LabWarning
from daq_app.system.outputs import claim_output
from daq_app.tables.toml_files import StrictModel, load_model, validate

REFERENCE_C = 20.0
DRIFT_LIMIT_PERCENT = 1.0  # of R0; an error of 3 K in the air's temperature makes as much in tungsten
_NAME = re.compile(r"\w([\w .+()-]{0,58}[\w+()-])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


class ColdReading(StrictModel):
    date: datetime = Field(default_factory=lambda: datetime.now().astimezone().replace(microsecond=0))
    resistance_ohm: float = Field(gt=0)  # of the wire without its leads
    air_C: float = Field(gt=-100, lt=200)
    source: str = "typed"

    def referred_ohm(self, probe: Probe) -> float:
        """At REFERENCE_C, by the probe's α."""
        now, reference = (probe.cold_resistance(t + ZERO_CELSIUS_K) for t in (self.air_C, REFERENCE_C))
        return self.resistance_ohm * reference / now


class _ColdHistory(StrictModel):
    readings: tuple[ColdReading, ...] = ()


def library_names() -> list[str]:
    return [name for name, path in named_probes().items() if path.parent == library_folder()]


def library_name(probe: Probe) -> str | None:
    """The library's entry for this probe, whatever its R0 has been measured as since."""
    for name in library_names():
        with suppress(InputError):
            entry = load_probe(name)
            if entry.model_copy(update={"r0_ohm": probe.r0_ohm}) == probe:
                return name
    return None


def save_probe(name: str, keys: Mapping[str, Any], is_new: bool) -> None:
    """Write a probe file's keys under this name, if they describe a probe."""
    if is_new:
        _check_new_name(name)
    validate(keys, Probe, name)
    library_folder().mkdir(exist_ok=True)
    write_toml(library_folder() / f"{name}.toml", keys)


def save_probe_as(name_or_path: str, keys: Mapping[str, Any], overwrite: bool) -> Path:
    """In a probe file if the name ends in .toml, and otherwise as a new probe of the library."""
    keys = {key: value for key, value in keys.items() if key != "name"}
    if (path := Path(name_or_path)).suffix.lower() != ".toml":
        save_probe(name_or_path, keys, is_new=True)
        return library_folder() / f"{name_or_path}.toml"
    validate(keys, Probe, name_or_path)
    claim_output(path, overwrite)
    write_toml(path, keys)
    return path


def history_folder(name: str) -> Path:
    return library_folder() / name


def cold_readings(name: str) -> tuple[ColdReading, ...]:
    """Oldest first."""
    path = history_folder(name) / "cold_resistance.toml"
    return load_model(path, _ColdHistory).readings if path.exists() else ()


def _store(name: str, readings: Sequence[ColdReading]) -> None:
    history_folder(name).mkdir(exist_ok=True)
    write_toml(
        history_folder(name) / "cold_resistance.toml", {"readings": [r.model_dump() for r in readings]}
    )


def add_cold_reading(name: str, total_ohm: float, air_C: float, source: str = "typed") -> None:
    """`total_ohm` is that of wire and leads together."""
    values = {"resistance_ohm": total_ohm - load_probe(name).lead_resistance_ohm, "air_C": air_C}
    reading = validate(values | {"source": source}, ColdReading, "The reading")
    _store(name, [*cold_readings(name), reading])


def remove_cold_reading(name: str, reading: ColdReading) -> None:
    readings = list(cold_readings(name))
    if reading in readings:
        readings.remove(reading)
        _store(name, readings)


def note_measured(recorder: Recorder[Any], probe: Probe, total_ohm: float, air_K: float) -> None:
    """Add a run's cold reading to a library probe's history, and put a drift among the run's warnings."""
    try:
        if (name := library_name(probe)) is None:
            return
        add_cold_reading(name, total_ohm, air_K - ZERO_CELSIUS_K, "measured in a run")
        warnings = drift_warnings(probe, cold_readings(name))
    except (InputError, OSError) as error:
        warnings = [LabWarning("probe_history", f"The cold resistance was not added to the history. {error}")]
    for warning in warnings:
        recorder.warn(warning)


def drifts_percent(probe: Probe, readings: Sequence[ColdReading]) -> list[float]:
    """Of each reading from the first."""
    return [100 * (reading.referred_ohm(probe) / readings[0].referred_ohm(probe) - 1) for reading in readings]


def drift_warnings(probe: Probe, readings: Sequence[ColdReading]) -> list[LabWarning]:
    if not readings or abs(drift := drifts_percent(probe, readings)[-1]) <= DRIFT_LIMIT_PERCENT:
        return []
    message = (
        f"The cold resistance of {probe.name} drifted by {drift:+.1f} % since {readings[0].date:%Y-%m-%d}. "
        "Look for oxidation, a stretched wire or a poor contact, and calibrate again."
    )
    return [LabWarning("cold_resistance_drift", message)]


def _check_new_name(name: str) -> None:
    if not _NAME.fullmatch(name) or _WINDOWS_DEVICE.fullmatch(name):
        raise InputError(
            f"“{name}” cannot name a file. Give the probe a name of letters, digits, spaces and hyphens."
        )
    if name.casefold() in map(str.casefold, named_probes()):
        raise InputError(f"There is a probe called {name} already. Choose another name.")
