"""One heater setting, from its files to h(x) and its warnings."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from daq_app.foil.readings import Readings, name_lines, read_readings
from daq_app.foil.setup import FoilSetup
from daq_app.physics.adjustment import (
    DEFAULT_FUNCTIONS,
    Adjustment,
    adjust,
    adjust_with_fewest,
    find_outliers,
)
from daq_app.physics.foil import FoilSolution, Misfit, solve_field, solve_foil
from daq_app.physics.trefftz import Array
from daq_app.problems import InputError, LabWarning
from daq_app.tables import ReadOptions
from daq_app.tables.toml_files import load_model
from resources import resource_path

AUTO = "auto"
SHARE_BEYOND_THREE_SIGMA = 0.0027
LEAST_COVERAGE = 0.25
SUSPECT_SUPERHEAT_K = 250
POSITION_ROUNDS = 2


@dataclass(frozen=True)
class Setting:
    """The files of one heater setting."""

    table: Path
    setup: Path
    calibration: Path | None = None
    options: ReadOptions = field(default_factory=ReadOptions)


@dataclass(frozen=True)
class FoilResult:
    """`outliers` are indices into the readings."""

    name: str
    setup: FoilSetup
    readings: Readings
    adjustment: Adjustment
    outliers: list[int]
    solution: FoilSolution
    raw_misfit: Misfit
    smoothed_misfit: Misfit

    @property
    def warnings(self) -> list[LabWarning]:
        return [*self.readings.warnings, *_smoothing_warnings(self), *_h_warnings(self)]


def example_settings() -> list[Setting]:
    """Three synthetic heater settings; the last one's table holds hues."""
    folder = resource_path("examples", "foil")
    calibrations = {"low": None, "medium": None, "high": folder / "hue_calibration.csv"}
    return [Setting(folder / f"{name}.csv", folder / f"{name}.toml", c) for name, c in calibrations.items()]


def parse_functions(text: str) -> int | None:
    """A typed number of T-functions; None stands for auto."""
    if text.strip().lower() == AUTO:
        return None
    try:
        return int(text)
    except ValueError:
        raise InputError(f"The number of functions must be a whole number or {AUTO}; got “{text}”.") from None


def analyse(setting: Setting, functions: int | None = DEFAULT_FUNCTIONS) -> FoilResult:
    """With `functions` None, takes the fewest that pass χ²."""
    setup = load_model(setting.setup, FoilSetup)
    readings = read_readings(setting.table, setup, setting.calibration, setting.options)
    x, measured = readings.x, readings.temperature

    def adjusted(sigma: Array) -> Adjustment:
        return (
            adjust_with_fewest(x, measured, sigma)
            if functions is None
            else adjust(x, measured, sigma, functions)
        )

    try:
        adjustment = adjusted(readings.sigma)
        for _ in range(POSITION_ROUNDS if setup.position_sigma_m else 0):
            # A reading from the wrong place is wrong by the slope times the distance.
            adjustment = adjusted(np.hypot(readings.sigma, setup.position_sigma_m * adjustment.slopes))
    except InputError as error:
        raise InputError(f"{setting.table}: {error}") from error
    solution = solve_foil(setup.foil, adjustment, setup.sigmas)
    if (superheat := solution.superheat.values.max()) <= 0:
        raise InputError(
            f"{setting.table}: the foil is nowhere warmer than the liquid (at best {superheat:+.3g} K), so "
            f"there is no h. Check liquid_in_C, liquid_out_C and the heat source in {setting.setup.name}."
        )
    return FoilResult(
        name=setup.name or setting.table.stem,
        setup=setup,
        readings=readings,
        adjustment=adjustment,
        outliers=find_outliers(adjustment),
        solution=solution,
        raw_misfit=solve_field(setup.foil, x, measured, adjustment.functions.count).misfit(x, measured),
        smoothed_misfit=solution.field.misfit(x, adjustment.smoothed),
    )


def _smoothing_warnings(result: FoilResult) -> Iterator[LabWarning]:
    adjustment = result.adjustment
    if not adjustment.chi2_passed:
        yield LabWarning(
            "chi2",
            f"The χ² test failed with {adjustment.functions.count} functions ({adjustment.chi2:.4g}, limit "
            f"{adjustment.chi2_limit:.4g}), so the stated errors are too small. Look for outliers, check "
            "sigma, or use more functions.",
        )
    if result.outliers:
        by_chance = SHARE_BEYOND_THREE_SIGMA * len(adjustment.x)
        yield LabWarning(
            "outlier",
            f"More than 3 σ off the smoothed curve: {name_lines(result.readings.lines[result.outliers])} "
            f"(chance alone gives about {by_chance:.2g} such points). All are still used: remove any that "
            "you know to be wrong.",
        )
    if (coverage := np.ptp(adjustment.x) / result.setup.length_m) < LEAST_COVERAGE:
        yield LabWarning(
            "short_span",
            f"The points span only {100 * coverage:.2g} % of the foil. Check length_m and the unit of x.",
        )


def _h_warnings(result: FoilResult) -> Iterator[LabWarning]:
    superheat, flux = result.solution.superheat, result.solution.heat_flux
    warmer = superheat.values > 0
    warnings = {
        "no_superheat": (~warmer, "the foil is no warmer than the liquid, so h is left empty"),
        "small_superheat": (
            warmer & (superheat.values < 3 * superheat.sigma),
            "the foil is less than 3 σ warmer than the liquid, so h and its σ mean little",
        ),
        "large_superheat": (
            superheat.values > SUSPECT_SUPERHEAT_K,
            f"the foil is over {SUSPECT_SUPERHEAT_K} K warmer than the liquid. If the table is in kelvin, "
            "head the column temperature (K)",
        ),
        "negative_flux": (
            warmer & (flux.values <= 0),
            "the heat flux comes out negative. Use fewer functions, and check the heat source",
        ),
    }
    for code, (affected, warning) in warnings.items():
        if affected.any():
            yield LabWarning(code, f"At {name_lines(result.readings.lines[affected])} {warning}.")
