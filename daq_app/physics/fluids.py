"""Fluid properties at atmospheric pressure, from CoolProp."""

import re
from dataclasses import dataclass
from functools import lru_cache

from daq_app.problems import InputError

ZERO_CELSIUS_K = 273.15
ATMOSPHERE_PA = 101325.0
MOST_GLYCOL_PERCENT = 60

# Water is taken a little above atmospheric pressure, so that it stays liquid up to 100 °C.
_NAMED = {
    "air": ("Air", ATMOSPHERE_PA),
    "water": ("Water", 1.1e5),
    "pressurised-water": ("Water", 1.6e6),  # liquid up to 201 °C
    "oil": ("INCOMP::T66", 1e6),  # Therminol 66, a heat-transfer oil
}
_GLYCOL = re.compile(r"(ethylene|propylene)[ _-]glycol[ _-](\d+)\s*%?")


@dataclass(frozen=True)
class FluidProperties:
    density: float
    heat_capacity: float
    conductivity: float
    viscosity: float

    @property
    def kinematic_viscosity(self) -> float:
        return self.viscosity / self.density

    @property
    def prandtl(self) -> float:
        return self.viscosity * self.heat_capacity / self.conductivity


Fluid = str | FluidProperties  # a name, or constant properties of which the last two may be NaN


def coolprop_name(fluid: str) -> tuple[str, float]:
    """CoolProp's name for a fluid and the pressure used with it; an unknown name is an InputError."""
    key = fluid.strip().lower()
    if key in _NAMED:
        return _NAMED[key]
    if glycol := _GLYCOL.fullmatch(key):
        if int(glycol[2]) > MOST_GLYCOL_PERCENT:
            raise InputError(
                f"There are properties of glycol up to {MOST_GLYCOL_PERCENT} %, not of “{fluid}”."
            )
        return f"INCOMP::M{glycol[1][0].upper()}G-{glycol[2]}%", ATMOSPHERE_PA
    raise InputError(
        f"Unknown fluid “{fluid}”. Use air, water, oil, or a glycol with its mass percentage, "
        "such as ethylene-glycol-30 or propylene-glycol-40."
    )


@lru_cache(maxsize=4096)
def fluid_properties(fluid: Fluid, temperature_K: float) -> FluidProperties:
    """Properties in SI units; a temperature outside the fluid's range is an InputError."""
    if isinstance(fluid, FluidProperties):
        return fluid
    from daq_app.physics.quick_coolprop import PropsSI

    name, pressure = coolprop_name(fluid)
    celsius, advice = temperature_K - ZERO_CELSIUS_K, "Check the temperature and its unit."
    if "INCOMP::M" in name and -60 < celsius < 200:
        advice = "They reach from its freezing point to 100 °C; beyond that, give its data sheet."
    elif name == "Water" and 100 < celsius < 200:
        advice = "It boils above 102 °C; in a closed circuit, name the fluid pressurised-water."
    outside = InputError(f"No properties of {fluid} at {celsius:.4g} °C. {advice}")
    try:
        found = FluidProperties(
            *map(float, PropsSI(["D", "C", "L", "V"], "T", temperature_K, "P", pressure, name))
        )
    except ValueError as error:
        raise outside from error
    is_steam = name == "Water" and found.density < 500
    if is_steam or not 0 < found.viscosity < float("inf"):
        raise outside
    return found


def saturation_temperature(pressure_Pa: float) -> float:
    """Of water, in K; NaN outside the range from its triple point to its critical point."""
    from daq_app.physics.quick_coolprop import PropsSI

    return (
        float(PropsSI("T", "P", pressure_Pa, "Q", 0, "Water")) if 612 < pressure_Pa < 22e6 else float("nan")
    )
