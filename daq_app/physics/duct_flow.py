"""Mean Nusselt numbers of forced flow in a tube, and on the inner wall of an annulus.

Re and Nu are formed with the hydraulic diameter; `slenderness` is that diameter over the length.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import ht

LAMINAR_BELOW, TURBULENT_ABOVE = 2300.0, 1e4
Correlation = Literal["gnielinski", "dittus-boelter", "sieder-tate", "hausen"]
CORRELATIONS: dict[Correlation, str] = {
    "gnielinski": "Gnielinski",
    "dittus-boelter": "Dittus–Boelter",
    "sieder-tate": "Sieder–Tate",
    "hausen": "Hausen",
}


class Nusselt(NamedTuple):
    value: float
    correlation: str
    in_range: bool


def schluender(reynolds: float, prandtl: float, slenderness: float) -> float:
    """Laminar tube with a developing temperature profile: Nu = (3.66³ + 1.61³ Re Pr d/L)^(1/3)."""
    return math.cbrt(3.66**3 + 1.61**3 * reynolds * prandtl * slenderness)


def gnielinski(reynolds: float, prandtl: float) -> float:
    """Turbulent smooth tube, with Petukhov's friction factor; 0.5 < Pr < 2000 and Re < 5e6."""
    friction = (0.79 * math.log(reynolds) - 1.64) ** -2
    return float(ht.turbulent_Gnielinski(reynolds, prandtl, friction))


def gnielinski_annulus(reynolds: float, prandtl: float, slenderness: float, diameter_ratio: float) -> float:
    """Laminar annulus whose outer wall is insulated; `diameter_ratio` is inner over outer."""
    graetz = reynolds * prandtl * slenderness
    developed = 3.66 + 1.2 * math.pow(diameter_ratio, -0.8)
    thermal_entry = 1.615 * (1 + 0.14 / math.sqrt(diameter_ratio)) * math.cbrt(graetz)
    hydraulic_entry = math.pow(2 / (1 + 22 * prandtl), 1 / 6) * math.sqrt(graetz)
    return math.cbrt(developed**3 + thermal_entry**3 + hydraulic_entry**3)


def petukhov_roizen(reynolds: float, prandtl: float, diameter_ratio: float) -> float:
    """Turbulent annulus whose outer wall is insulated: the tube's value times 0.86 a^−0.16."""
    return 0.86 * math.pow(diameter_ratio, -0.16) * gnielinski(reynolds, prandtl)


def tube_nusselt(reynolds: float, prandtl: float, slenderness: float) -> Nusselt:
    return _by_regime(
        reynolds,
        prandtl,
        ("Schlünder", lambda re: schluender(re, prandtl, slenderness)),
        ("Gnielinski", lambda re: gnielinski(re, prandtl)),
    )


def annulus_nusselt(reynolds: float, prandtl: float, slenderness: float, diameter_ratio: float) -> Nusselt:
    return _by_regime(
        reynolds,
        prandtl,
        ("Gnielinski", lambda re: gnielinski_annulus(re, prandtl, slenderness, diameter_ratio)),
        ("Petukhov–Roizen", lambda re: petukhov_roizen(re, prandtl, diameter_ratio)),
    )


def textbook_nusselt(
    name: Correlation, reynolds: float, prandtl: float, slenderness: float, is_heated: bool
) -> Nusselt:
    """As a textbook applies it to any duct, without the factor (μ/μ_wall)^0.14.

    Laminar flow takes the same authors' law for a thermal entry; Dittus and Boelter have none, so Hausen's.
    """
    title, entry = CORRELATIONS[name], {"Re": reynolds, "Pr": prandtl, "L": 1.0, "Di": slenderness}
    if reynolds <= LAMINAR_BELOW and name == "sieder-tate":
        value = float(ht.laminar_entry_Seider_Tate(**entry))
        return Nusselt(max(value, 3.66), f"{title} (laminar)", in_range=True)
    if reynolds <= LAMINAR_BELOW:
        return Nusselt(float(ht.laminar_entry_thermal_Hausen(**entry)), "Hausen (laminar)", in_range=True)
    if name == "hausen":
        value = float(ht.turbulent_entry_Hausen(reynolds, prandtl, slenderness, 1.0))
        return Nusselt(value, f"{title} (turbulent)", 0.7 < prandtl <= 3 and 1e4 <= reynolds <= 5e6)
    if name == "sieder-tate":
        value, most_prandtl = ht.turbulent_Sieder_Tate(reynolds, prandtl), 16_700
    else:
        value, most_prandtl = ht.turbulent_Dittus_Boelter(reynolds, prandtl, heating=is_heated), 160
    in_range = reynolds >= TURBULENT_ABOVE and 0.6 <= prandtl <= most_prandtl
    return Nusselt(float(value), f"{title} (turbulent)", in_range)


def wall_correction(prandtl: float, wall_prandtl: float) -> float:
    """Factor on Nu for a liquid whose properties differ between bulk and wall."""
    return math.pow(prandtl / wall_prandtl, 0.11)


_Named = tuple[str, Callable[[float], float]]


def _by_regime(reynolds: float, prandtl: float, laminar: _Named, turbulent: _Named) -> Nusselt:
    (laminar_name, laminar_at), (turbulent_name, turbulent_at) = laminar, turbulent
    if reynolds <= LAMINAR_BELOW:
        return Nusselt(laminar_at(reynolds), f"{laminar_name} (laminar)", in_range=True)
    in_range = 0.5 < prandtl < 2000 and reynolds < 5e6
    if reynolds >= TURBULENT_ABOVE:
        return Nusselt(turbulent_at(reynolds), f"{turbulent_name} (turbulent)", in_range)
    share = (reynolds - LAMINAR_BELOW) / (TURBULENT_ABOVE - LAMINAR_BELOW)
    value = (1 - share) * laminar_at(LAMINAR_BELOW) + share * turbulent_at(TURBULENT_ABOVE)
    return Nusselt(value, f"{laminar_name} to {turbulent_name}", in_range)
