"""The laws that a simulated rig's films may follow, written apart from the analysis's."""

import math
from dataclasses import dataclass

import numpy as np

from simulators.water import Liquid

KINDS = ("power", "gnielinski", "colburn", "hausen")


@dataclass(frozen=True)
class FilmLaw:
    """Above Re = 2300 the kinds differ most.

    power: Dittus and Boelter's law above `turbulent_above`, and a straight line down to Lévêque's.
    gnielinski: his law above 10⁴, and a straight line down to a developing laminar flow.
    colburn: the exponent 0.8 all the way down, as behind a rough inlet.
    hausen: his law for the transition, with Re^(2/3) − 125.
    """

    kind: str = "power"
    wall_exponent: float = 0.0  # of the viscosity in the bulk over that at the wall
    entrance: bool = False  # a turbulent film is thinner near the inlet
    turbulent_above: float = 8000.0
    factors: tuple[float, float] = (1.0, 1.0)  # on the tube's and the annulus's film

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise ValueError(f"There is no film law “{self.kind}”; there are {', '.join(KINDS)}.")

    def coefficient(
        self,
        liquid: Liquid,
        at_wall: Liquid,
        mass_flow: float,
        diameters_m: tuple[float, float],
        length_m: float,
    ) -> float:
        """`diameters_m` are the passage's outer and inner one, which is 0 for a tube."""
        outer_m, inner_m = diameters_m
        hydraulic_m = outer_m - inner_m
        reynolds = 4 * mass_flow / (math.pi * (outer_m + inner_m) * liquid.viscosity)
        prandtl = liquid.viscosity * liquid.heat_capacity / liquid.conductivity
        nusselt = self._nusselt(reynolds, prandtl, hydraulic_m / length_m, inner_m / outer_m)
        nusselt *= math.pow(liquid.viscosity / at_wall.viscosity, self.wall_exponent)
        return self.factors[inner_m > 0] * nusselt * liquid.conductivity / hydraulic_m

    def _nusselt(self, reynolds: float, prandtl: float, slenderness: float, ratio: float) -> float:
        graetz = min(reynolds, 2300) * prandtl * slenderness
        entrance = 1 + self.entrance * math.pow(slenderness, 2 / 3)
        if self.kind == "gnielinski":
            turbulent = entrance * _gnielinski(max(reynolds, 1e4), prandtl, ratio)
            return float(np.interp(reynolds, (2300, 1e4), (_developing(graetz, prandtl, ratio), turbulent)))
        laminar = max((2.4 if ratio else 1.86) * math.cbrt(graetz), 4.0)
        of_prandtl = entrance * math.cbrt(prandtl)
        if self.kind == "hausen":
            return max(laminar, 0.116 * (math.pow(reynolds, 2 / 3) - 125) * of_prandtl)
        onset = (2300, 2800 if self.kind == "colburn" else self.turbulent_above)
        turbulent = 0.0245 * math.pow(max(reynolds, onset[1]), 0.8) * of_prandtl
        return float(np.interp(reynolds, onset, (laminar, turbulent)))


def _gnielinski(reynolds: float, prandtl: float, ratio: float) -> float:
    eighth = math.pow(1.82 * math.log10(reynolds) - 1.64, -2) / 8
    nusselt = eighth * (reynolds - 1000) * prandtl
    nusselt /= 1 + 12.7 * math.sqrt(eighth) * (math.pow(prandtl, 2 / 3) - 1)
    return nusselt * (0.86 * math.pow(ratio, -0.16) if ratio else 1)


def _developing(graetz: float, prandtl: float, ratio: float) -> float:
    if not ratio:
        return math.cbrt(49.0 + 4.17 * graetz)
    developed, thermal = 3.66 + 1.2 * math.pow(ratio, -0.8), 1.615 * (1 + 0.14 / math.sqrt(ratio))
    return math.cbrt(developed**3 + thermal**3 * graetz + math.sqrt(2 * graetz**3 / (1 + 22 * prandtl)))
