"""A hot-wire probe, as a probe file describes it."""

import math
from pathlib import Path
from typing import Any

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from daq_app.physics.fluids import ZERO_CELSIUS_K
from daq_app.physics.hot_wire import Wire
from daq_app.physics.wire_balance import HANDBOOK_K
from daq_app.physics.wire_ends import Fin
from daq_app.problems import InputError
from daq_app.system.folders import data_folder
from daq_app.tables.toml_files import StrictModel, load_model
from resources import resource_path

_MATERIAL_KEYS = ("conductivity_W_mK", "density_kg_m3", "heat_capacity_J_kgK", "max_temperature_K")
# Handbook values. Tungsten oxidises above 300 °C, and nickel's resistance bends towards its Curie point.
MATERIALS = {
    "tungsten": (173.0, 19300.0, 134.0, 573.15),
    "nickel": (91.0, 8900.0, 444.0, 573.15),
    "platinum": (72.0, 21450.0, 133.0, 873.15),
}
# At 20 °C: β/α in 1/K, and n of kw ∝ Tⁿ. β is DIN 43760's for nickel and IEC 60751's for platinum.
CURVATURES = {"tungsten": (2.0e-4, -0.35), "nickel": (1.16e-3, -0.44), "platinum": (-1.49e-4, 0.0)}
_CURVE_KEYS = ("beta_per_K2", "conductivity_exponent")
BETA_OVER_ALPHA_RANGE = (-1e-3, 4e-3)  # wider than any metal's
# Standard uncertainties in 1/K: of most metals and alloys, and of nickel and iron, which a high α betrays.
UNKNOWN_BETA_OVER_ALPHA, MAGNETIC_ALPHA = (1.3e-4, 7e-4), 0.0044


class ProbeUncertainty(StrictModel):
    """Standard uncertainties. The defaults are assumptions: state your own before you publish."""

    diameter_percent: float = Field(default=2.0, ge=0, le=30)
    length_percent: float = Field(default=1.0, ge=0, le=30)
    alpha_percent: float = Field(default=1.0, ge=0, le=30)
    beta_percent: float = Field(default=25.0, ge=0, le=1000)
    r0_percent: float = Field(default=0.1, ge=0, le=30)
    current_percent: float = Field(default=0.1, ge=0, le=30)
    conductivity_percent: float = Field(default=10.0, ge=0, le=30)
    lead_resistance_ohm: float = Field(default=0.0, ge=0)
    prongs_percent: float = Field(default=15.0, ge=0, le=100)  # of described ends' thermal resistance


class Prongs(StrictModel):
    """Each tapers evenly from its root in the probe's body to its tip."""

    length_m: float = Field(ge=1e-4, le=0.5)
    tip_diameter_m: float = Field(ge=1e-6, le=0.02)
    root_diameter_m: float = Field(ge=1e-6, le=0.02)
    conductivity_W_mK: float = Field(default=15.0, ge=0.1, le=2000)  # stainless steel

    @model_validator(mode="after")
    def _tapers(self) -> "Prongs":
        if self.tip_diameter_m > self.root_diameter_m:
            raise ValueError("tip_diameter_m is larger than root_diameter_m; the tip is the end at the wire")
        return self

    @property
    def fin(self) -> Fin:
        return Fin(self.length_m, self.tip_diameter_m, self.root_diameter_m, self.conductivity_W_mK)

    def describe(self) -> str:
        return (
            f"{self.length_m * 1e3:g} mm, from {self.root_diameter_m * 1e3:g} to "
            f"{self.tip_diameter_m * 1e3:g} mm thick, {self.conductivity_W_mK:g} W/(m K)"
        )


class PlatedEnds(StrictModel):
    """Between the sensing length and each prong. A Wollaston wire's stubs are such ends too."""

    length_m: float = Field(ge=1e-6, le=0.05)  # of each
    diameter_m: float = Field(ge=1e-7, le=5e-3)
    conductivity_W_mK: float = Field(default=315.0, ge=0.1, le=2000)  # gold

    @property
    def fin(self) -> Fin:
        return Fin(self.length_m, self.diameter_m, self.diameter_m, self.conductivity_W_mK)

    def describe(self) -> str:
        size = f"{self.diameter_m * 1e6:g} µm × {self.length_m * 1e3:g} mm"
        return f"{size} each, {self.conductivity_W_mK:g} W/(m K)"


class Probe(StrictModel):
    """The wire's resistance is R0 (1 + α θ + β θ²), θ being its temperature above T0."""

    name: str = ""
    model: str | None = Field(default=None, coerce_numbers_to_str=True, max_length=200)
    serial: str | None = Field(default=None, coerce_numbers_to_str=True, max_length=200)
    notes: str | None = Field(default=None, max_length=5000)
    material: str
    # The upper bounds catch micrometres or millimetres typed as metres, and °C typed as kelvin.
    diameter_m: float = Field(ge=1e-8, le=5e-3)
    length_m: float = Field(ge=1e-5, le=5)
    alpha_per_K: float = Field(ge=1e-5, le=0.02)
    alpha_range_C: tuple[float, float] | None = None  # alpha_per_K is a data sheet's mean over this range
    beta_per_K2: float = 0.0
    r0_ohm: float = Field(ge=1e-4, le=1e5)
    t0_K: float = Field(ge=150, le=1000)
    lead_resistance_ohm: float = Field(default=0.0, ge=0)
    conductivity_W_mK: float = Field(gt=0)
    conductivity_exponent: float = Field(default=0.0, ge=-2, le=2)
    density_kg_m3: float = Field(gt=0)
    heat_capacity_J_kgK: float = Field(gt=0)
    max_temperature_K: float = Field(gt=ZERO_CELSIUS_K)
    prongs: Prongs | None = None
    plated_ends: PlatedEnds | None = None
    uncertainty: ProbeUncertainty = ProbeUncertainty()

    @model_validator(mode="before")
    @classmethod
    def _fill_in_material(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(given.get("material"), str):
            return given
        if constants := MATERIALS.get(given["material"].strip().lower()):
            return dict(zip(_MATERIAL_KEYS, constants, strict=True)) | given
        if lacking := [key for key in _MATERIAL_KEYS if key not in given]:
            raise ValueError(
                f"the material “{given['material']}” is not one of {', '.join(MATERIALS)}; "
                f"correct it, or add {', '.join(lacking)}"
            )
        return given

    @model_validator(mode="after")
    def _complete(self) -> "Probe":
        if self.length_m < 10 * self.diameter_m:
            raise ValueError("length_m is less than ten times diameter_m; both are in metres (5 µm is 5e-6)")
        if self.plated_ends and self.plated_ends.diameter_m < self.diameter_m:
            raise ValueError("plated_ends.diameter_m is less than the wire's; give that over the plating")
        if self.prongs and self.prongs.tip_diameter_m < self.diameter_m:
            raise ValueError("prongs.tip_diameter_m is less than the wire's diameter; both are in metres")
        if (span := self.alpha_range_C) and not -100 <= span[0] < span[1] <= 1000:
            raise ValueError("alpha_range_C is a lower and a higher temperature in °C, such as [0, 100]")
        if self._weights_in_stated_alpha()[0] <= 0:
            raise ValueError("alpha_per_K is too large for a mean over alpha_range_C; check both, and t0_K")
        # The material's β follows from the checked α, so it is filled in only here.
        for key, value in self._curve_of_material().items():
            if key not in self.model_fields_set:
                vars(self)[key] = value
                self.model_fields_set.add(key)
        lowest, highest = BETA_OVER_ALPHA_RANGE
        if not lowest * self.alpha_at_t0 <= self.beta_per_K2 <= highest * self.alpha_at_t0:
            raise ValueError(
                "beta_per_K2 bends the resistance more than any metal's. It is β of R0 (1 + α θ + β θ²), "
                "such as 7e-7 for tungsten, and not β/α"
            )
        return self

    @model_serializer(mode="wrap")
    def _without_unknowns(self, dumped: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """TOML has no null, and a curve that is not known must not come back as one declared straight."""
        unknown = set(_CURVE_KEYS) - self.model_fields_set
        return {key: value for key, value in dumped(self).items() if value is not None and key not in unknown}

    def _curve_of_material(self) -> dict[str, float]:
        if (curvature := CURVATURES.get(self.material.strip().lower())) is None:
            return {}
        ratio = curvature[0] / (1 + 2 * curvature[0] * (self.t0_K - HANDBOOK_K))
        of_alpha, of_beta = self._weights_in_stated_alpha()
        beta = ratio * self.alpha_per_K / (of_alpha + of_beta * ratio)
        return dict(zip(_CURVE_KEYS, (beta, curvature[1]), strict=True))

    def _weights_in_stated_alpha(self) -> tuple[float, float]:
        """A data sheet's mean is (R2 − R1) / (R1 (T2 − T1)), and so a weighted sum of α and β."""
        if self.alpha_range_C is None:
            return 1.0, 0.0
        low, high = (end + ZERO_CELSIUS_K - self.t0_K for end in self.alpha_range_C)
        return 1 - self.alpha_per_K * low, low + high - self.alpha_per_K * low**2

    @property
    def alpha_at_t0(self) -> float:
        """The tangent, also where the file gives a mean."""
        of_alpha, of_beta = self._weights_in_stated_alpha()
        return (self.alpha_per_K - of_beta * self.beta_per_K2) / of_alpha

    @property
    def ohm_per_K(self) -> float:
        """At T0."""
        return self.alpha_at_t0 * self.r0_ohm

    @property
    def knows_beta(self) -> bool:
        return "beta_per_K2" in self.model_fields_set

    @property
    def beta_uncertainty(self) -> float:
        """Standard, in 1/K². An unknown β may be that of any metal with such an α."""
        if self.knows_beta:
            return abs(self.beta_per_K2) * self.uncertainty.beta_percent / 100
        return self.alpha_at_t0 * UNKNOWN_BETA_OVER_ALPHA[self.alpha_at_t0 > MAGNETIC_ALPHA]

    @property
    def is_ideal(self) -> bool:
        """Only where the file declares it."""
        is_real = self.beta_per_K2 or self.conductivity_exponent or self.prongs or self.plated_ends
        return self.knows_beta and not is_real

    def as_ideal(self) -> "Probe":
        """The wire that the published method assumes: this one's tangent at T0."""
        straight = {**dict.fromkeys(_CURVE_KEYS, 0.0), "prongs": None, "plated_ends": None}
        return self.model_copy(update={"alpha_per_K": self.alpha_at_t0, "alpha_range_C": None, **straight})

    def cold_resistance(self, temperature_K: float) -> float:
        """Of the wire alone, with all of it at this temperature."""
        excess_K = temperature_K - self.t0_K
        return self.r0_ohm + (self.ohm_per_K + self.r0_ohm * self.beta_per_K2 * excess_K) * excess_K

    def wire(self, temperature_K: float) -> Wire:
        """The wire with R0 and α referred to air of this temperature."""
        r0 = self.cold_resistance(temperature_K)
        ohm_per_K = self.ohm_per_K + 2 * self.r0_ohm * self.beta_per_K2 * (temperature_K - self.t0_K)
        return Wire(self.diameter_m, self.length_m, ohm_per_K / r0, r0, self.conductivity_W_mK)

    def with_cold_reading(self, total_ohm: float, temperature_K: float) -> "Probe":
        """This probe with R0 from a measurement of wire and leads together."""
        r0 = self.r0_ohm * (total_ohm - self.lead_resistance_ohm) / self.cold_resistance(temperature_K)
        return self.model_copy(update={"r0_ohm": r0})

    def temperature_at(self, overheat: float, air_K: float) -> float:
        """Of an evenly warm wire; infinite for a resistance that the curve never reaches."""
        wire = self.wire(air_K)
        square = wire.alpha**2 + 4 * self.beta_per_K2 * self.r0_ohm / wire.r0 * (overheat - 1)
        if square < 0:
            return math.copysign(math.inf, overheat - 1)
        return air_K + 2 * (overheat - 1) / (wire.alpha + math.sqrt(square))

    def check_overheats(self, overheats: tuple[float, ...], air_K: float | None = None) -> None:
        air_K = air_K or self.t0_K
        if min(overheats) <= 1:
            raise InputError(
                f"An overheat ratio of {min(overheats):g} does not heat the wire: N = Rw/R0 must be above 1. "
                "(Dantec's “overheat 0.8” is N = 1.8.)"
            )
        hottest_K = self.temperature_at(max(overheats), air_K)
        if hottest_K > self.max_temperature_K:
            highest = self.cold_resistance(self.max_temperature_K) / self.cold_resistance(air_K)
            reached = f"to {hottest_K - ZERO_CELSIUS_K:.0f} °C," if math.isfinite(hottest_K) else "far"
            raise InputError(
                f"An overheat ratio of {max(overheats):g} would heat the wire {reached} above the probe's "
                f"limit of {self.max_temperature_K - ZERO_CELSIUS_K:.0f} °C. Use "
                f"{int(100 * highest) / 100:.2f} at the most."
            )

    def describe(self) -> str:
        return (
            f"{self.name}: {self.material}, {self.diameter_m * 1e6:g} µm × {self.length_m * 1e3:g} mm, "
            f"{self.r0_ohm:.5g} Ω at {self.t0_K - ZERO_CELSIUS_K:.1f} °C"
        )


def library_folder() -> Path:
    return data_folder() / "probes"


def named_probes() -> dict[str, Path]:
    """The built-in probes, then those in the user's library."""
    folders = (resource_path("probes"), library_folder())
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def probe_types() -> dict[str, Path]:
    """Commercial types with nominal values, to start from."""
    return {path.stem: path for path in sorted(resource_path("probes", "types").glob("*.toml"))}


def probe_path(name_or_path: str | Path) -> Path:
    named = named_probes()
    by_folded_name = {name.casefold(): path for name, path in (probe_types() | named).items()}
    path = by_folded_name.get(str(name_or_path).casefold(), Path(name_or_path))
    if not path.is_file():
        raise InputError(
            f"There is no probe “{name_or_path}”. Give {', '.join(named)} or the path of a probe file, "
            f"or start from a commercial type: {', '.join(probe_types())}."
        )
    return path


def load_probe(name_or_path: str | Path) -> Probe:
    path = probe_path(name_or_path)
    probe = load_model(path, Probe)
    return probe if probe.name else probe.model_copy(update={"name": path.stem})
