"""Temperatures along the foil: read as such, or from liquid-crystal hues through their calibration."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator

from daq_app.foil.setup import FoilSetup
from daq_app.physics.trefftz import Array
from daq_app.problems import InputError, LabWarning
from daq_app.tables import Column, ColumnChoiceError, Columns, ReadOptions, read_columns

_TEMPERATURE = Column("temperature", "°C", ("T", "temp", "Tk"))
_SIGMA = Column("sigma", "K", ("σ", "sigma T", "error", "uncertainty", "std", "sd"), required=False)
_HUE = Column("hue", "", other_units=("°", "deg"))
READING_COLUMNS = (
    Column("x", "m", ("position", "distance", "xk")),
    replace(_TEMPERATURE, required=False),
    _SIGMA,
    replace(_HUE, required=False),
    replace(_HUE, name="hue_sigma", aliases=("hue error", "hue std", "hue sd"), required=False),
)
_END_SLACK = 1e-6  # of the length, for positions that were rounded
_MOST_LISTED = 6


@dataclass(frozen=True)
class Readings:
    """In the file's order. `lines` are their lines in the file."""

    x: Array
    temperature: Array
    sigma: Array
    lines: NDArray[np.int64]
    warnings: tuple[LabWarning, ...]


def read_readings(path: Path, setup: FoilSetup, calibration: Path | None, options: ReadOptions) -> Readings:
    """Hues are used where the table has them and a calibration is given; otherwise its temperatures."""
    table = _read(path, READING_COLUMNS, options)
    if calibration is not None and "hue" in table.values:
        table = _from_hues(path, table, _read_calibration(calibration, options), setup.hue_sigma)
    elif "temperature" not in table.values:
        if "hue" in table.values:
            raise InputError(f"{path} holds hues. Give their calibration table as --calibration.")
        raise ColumnChoiceError(
            f"{path} has no temperatures or hues. Name their column with --column temperature=HEADER."
        )
    table = _complete_rows(_with_sigma(path, table, setup.temperature_sigma_K), ("x", "temperature"))
    _check_readings(path, table, setup.length_m)
    x, temperature, sigma = (table.values[name] for name in ("x", "temperature", "sigma"))
    return Readings(x, temperature, sigma, table.lines, tuple(table.warnings))


def name_lines(lines: Iterable[int]) -> str:
    numbers = [str(line) for line in lines]
    more = f" and {len(numbers) - _MOST_LISTED} more" if len(numbers) > _MOST_LISTED else ""
    return f"line{'s' * (len(numbers) > 1)} {', '.join(numbers[:_MOST_LISTED])}{more}"


def _read(path: Path, wanted: Sequence[Column], options: ReadOptions) -> Columns:
    """An optional column that was left empty counts as absent."""
    table = read_columns(path, wanted, options)
    optional = {column.name for column in wanted if not column.required}
    values = {name: v for name, v in table.values.items() if name not in optional or np.isfinite(v).any()}
    return replace(table, values=values)


def _from_hues(path: Path, table: Columns, calibration: Columns, common_hue_sigma: float) -> Columns:
    known = calibration.values["hue"]
    outside = (table.values["hue"] < known[0]) | (table.values["hue"] > known[-1])
    calibrated = f"the calibration ({known[0]:g} to {known[-1]:g})"
    if outside.all():
        raise InputError(f"{path}: no hue is within {calibrated}. Check that both use the same hue scale.")
    table = _set_aside(table, outside, "hue_outside_calibration", f"the hue is outside {calibrated}")

    hue, curve = table.values["hue"], PchipInterpolator(known, calibration.values["temperature"])
    values = {**table.values, "temperature": curve(hue)}
    hue_sigma = values.get("hue_sigma", common_hue_sigma)
    if "sigma" not in values and ("sigma" in calibration.values or np.any(hue_sigma)):
        scatter = np.interp(hue, known, calibration.values.get("sigma", 0 * known))
        values["sigma"] = np.hypot(scatter, curve(hue, 1) * hue_sigma)
    warnings = [each.about("Hue calibration") for each in calibration.warnings]
    return replace(table, values=values, warnings=table.warnings + warnings)


def _read_calibration(path: Path, given: ReadOptions) -> Columns:
    """Sorted by hue. Of the readings' options, those that do not concern the layout apply here too."""
    options = ReadOptions(
        encoding=given.encoding, decimal=given.decimal, text_as_missing=given.text_as_missing
    )
    try:
        table = _complete_rows(_read(path, (_HUE, _TEMPERATURE, _SIGMA), options), ("hue", "temperature"))
    except ColumnChoiceError as error:  # its own remedy, --column, is for the readings
        raise InputError(
            f"{path}: head the calibration's columns hue, temperature (°C) and sigma (K)."
        ) from error
    if len(table.lines) < 2:
        raise InputError(f"{path}: a calibration needs at least two rows of hue and temperature.")
    if "sigma" in table.values:
        _check_sigma(path, table)
    table = _rows(table, np.argsort(table.values["hue"], kind="stable"))
    hue, temperature = table.values["hue"], table.values["temperature"]
    turns = np.flatnonzero(np.diff(hue) * np.diff(temperature) * (temperature[-1] - temperature[0]) <= 0)
    if len(turns):
        raise InputError(
            f"{path}, {name_lines(table.lines[turns[0] : turns[0] + 2])}: the hue must change steadily with "
            "temperature. Average repeated readings, and remove rows outside the crystals' colour play."
        )
    return table


def _with_sigma(path: Path, table: Columns, common_sigma: float | None) -> Columns:
    if "sigma" in table.values:
        return table
    if common_sigma is None:
        raise InputError(
            f"{path}: the temperatures' errors are missing. Add a column sigma (in K) to the table or to its "
            "hue calibration, or temperature_sigma_K to the set-up file."
        )
    return replace(table, values={**table.values, "sigma": np.full(len(table.lines), common_sigma)})


def _complete_rows(table: Columns, names: tuple[str, str]) -> Columns:
    missing = ~np.all([np.isfinite(table.values[name]) for name in names], axis=0)
    return _set_aside(table, missing, "missing_reading", "a reading is missing")


def _set_aside(table: Columns, unusable: NDArray[np.bool_], code: str, reason: str) -> Columns:
    if not unusable.any():
        return table
    warning = LabWarning(code, f"Left out {name_lines(table.lines[unusable])}: {reason}.")
    return replace(_rows(table, ~unusable), warnings=[*table.warnings, warning])


def _rows(table: Columns, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> Columns:
    values = {name: column[chosen] for name, column in table.values.items()}
    return replace(table, values=values, lines=table.lines[chosen])


def _check_readings(path: Path, table: Columns, length: float) -> None:
    on_foil = np.abs(table.values["x"] / length - 0.5) <= 0.5 + _END_SLACK
    remedy = (
        f"x must lie on the foil, from 0 to {length:g} m. If it is in millimetres, head the column x (mm)."
    )
    _require(path, table, on_foil, remedy)
    temperature = table.values["temperature"]
    possible = (temperature > -273.15) & (temperature < 5000)
    _require(path, table, possible, "no foil has this temperature. Correct it, or leave the cell empty.")
    _check_sigma(path, table)


def _check_sigma(path: Path, table: Columns) -> None:
    sigma = table.values["sigma"]
    remedy = "Give the temperature's standard deviation in K."
    _require(path, table, sigma > 0, f"sigma must be above zero. {remedy}")
    _require(path, table, (sigma > 1e-12) & (sigma < 1e3), f"sigma is far outside any real case. {remedy}")


def _require(path: Path, table: Columns, sound: NDArray[np.bool_], problem: str) -> None:
    if not sound.all():
        raise InputError(f"{path}, {name_lines(table.lines[~sound])}: {problem}")
