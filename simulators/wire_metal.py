"""What a simulated wire is made of, which need not be what its probe file says."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Values = TypeVar("Values", float, Vector)
Rod = tuple[float, float, float, float]
RODS = {
    "plated_ends": ("length_m", "diameter_m", "diameter_m", "conductivity_W_mK"),
    "prongs": ("length_m", "tip_diameter_m", "root_diameter_m", "conductivity_W_mK"),
}
# The keys of a probe file's [uncertainty], and the constants that they belong to.
UNCERTAIN = {
    "diameter_percent": "diameter_m",
    "length_percent": "length_m",
    "alpha_percent": "alpha_per_K",
    "beta_percent": "beta_per_K2",
    "r0_percent": "r0_ohm",
    "conductivity_percent": "conductivity_W_mK",
}


@dataclass(frozen=True)
class Probe:
    """The names are those of a probe file, and the defaults are probe S2 with an ideal wire."""

    diameter_m: float = 5e-6
    length_m: float = 2e-3
    alpha_per_K: float = 0.0036
    r0_ohm: float = 5.49
    t0_K: float = 294.35
    lead_resistance_ohm: float = 0.0
    conductivity_W_mK: float = 173.0  # at 20 °C
    density_kg_m3: float = 19300.0
    heat_capacity_J_kgK: float = 134.0
    max_temperature_K: float = 573.15
    beta_per_K2: float = 0.0
    conductivity_exponent: float = 0.0
    # From the wire outwards: each piece's length, first and last diameter, and conductivity.
    plated_ends: Rod | None = None
    prongs: Rod | None = None

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Probe":
        given: dict[str, Any] = {
            f.name: tuple(float(value[key]) for key in RODS[f.name]) if f.name in RODS else float(value)
            for f in fields(cls)
            if (value := values.get(f.name)) is not None
        }
        probe = cls(**given)
        if not values.get("alpha_range_C"):
            return probe
        low_K, high_K = (273.15 + end for end in values["alpha_range_C"])

        def mismatch(alpha: float) -> float:
            ohm = replace(probe, alpha_per_K=alpha).cold_ohm
            return float(ohm(high_K) - ohm(low_K) * (1 + probe.alpha_per_K * (high_K - low_K)))

        return replace(probe, alpha_per_K=mismatch(0) / (mismatch(0) - mismatch(1)))

    def drawn(self, stated: Mapping[str, float], spread: float, dice: random.Random) -> "Probe":
        """A wire whose constants are off by `spread` times their standard uncertainties, at random."""
        changed: dict[str, Any] = {
            name: getattr(self, name) * max(dice.gauss(1, spread * stated.get(key, 0) / 100), 0.05)
            for key, name in UNCERTAIN.items()
        }
        leads_ohm = dice.gauss(self.lead_resistance_ohm, spread * stated.get("lead_resistance_ohm", 0))
        return replace(self, lead_resistance_ohm=max(leads_ohm, 0.0), **changed)

    @property
    def is_ideal(self) -> bool:
        """Then it also has one h at any temperature, prongs at the air's temperature, and no radiation."""
        return not (self.beta_per_K2 or self.conductivity_exponent or self.prongs or self.plated_ends)

    @property
    def ohm_per_K(self) -> float:
        return self.alpha_per_K * self.r0_ohm

    @property
    def section_m2(self) -> float:
        return math.pi * self.diameter_m**2 / 4

    def cold_ohm(self, air_K: Values) -> Values:
        """With the whole wire at this temperature."""
        above_K = air_K - self.t0_K
        return self.r0_ohm * (1 + above_K * (self.alpha_per_K + above_K * self.beta_per_K2))

    def even_K(self, resistance_ohm: Values) -> Values:
        """The inverse of `cold_ohm`. It goes on rising past the top of a curve that bends down."""
        rise = resistance_ohm / self.r0_ohm - 1
        square = self.alpha_per_K**2 + 4 * self.beta_per_K2 * rise
        root: Values = ((square + abs(square)) / 2) ** 0.5
        return self.t0_K + 2 * rise / (self.alpha_per_K + root)
