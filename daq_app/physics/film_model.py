"""1/UA as the sum of two film resistances and a wall, each film by a form with a few constants."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from daq_app.physics.constrained_fit import Array
from daq_app.physics.duct_flow import LAMINAR_BELOW, TURBULENT_ABOVE
from daq_app.physics.finned_tube import Fins
from daq_app.physics.nusselt_formula import NusseltFormula

NusseltForm = Literal["power", "schluender", "schmidt"]
Form = NusseltForm | Literal["wilson"] | NusseltFormula

WALL = "r_wall_K_W"
WILSON_EXPONENT = 0.8
_FACTOR_UNCERTAINTY = 0.15  # how far a textbook correlation is usually off


@dataclass(frozen=True)
class Side:
    """One stream in every state."""

    name: str
    suffix: str  # of its constants a1, a2 and a3
    flow: Array  # as metered, in `flow_unit`; Wilson's constants depend on that unit
    flow_unit: str
    reynolds: Array
    prandtl: Array
    alpha_per_nusselt: Array  # λ/d
    slenderness: float  # d/L
    surface: float | Fins  # m², if it is plain
    diameter: float = math.nan
    flow_source: Literal["read", "inferred", "unknown"] = (
        "read"  # an unknown flow is constant, and stands as 1
    )
    rough_resistance: float = math.nan  # K/W: where to start if there is no Re
    wall_factor: Array | float = 1.0  # (Pr/Pr_wall)^0.11, which only the default fit allows for
    diameter_ratio: float = 0.0  # of an annulus, inner over outer

    @property
    def has_reynolds(self) -> bool:
        """Its passage and its fluid are known well enough for a form of Nu."""
        return bool(np.isfinite(self.reynolds * self.prandtl).all())

    @property
    def variables(self) -> dict[str, Array | float]:
        """Of a formula for Nu."""
        graetz, length = self.reynolds * self.prandtl * self.slenderness, self.diameter / self.slenderness
        sizes: dict[str, Array | float] = {"d_l": self.slenderness, "d": self.diameter, "l": length}
        return sizes | {"re": self.reynolds, "pr": self.prandtl, "gz": graetz}

    @property
    def is_laminar(self) -> bool:
        return not isinstance(self.surface, Fins) and float(np.median(self.reynolds)) < LAMINAR_BELOW

    @property
    def area(self) -> float:
        return (
            self.surface.fin_area + self.surface.bare_area if isinstance(self.surface, Fins) else self.surface
        )

    def resistance(self, alpha: Array) -> Array:
        if isinstance(self.surface, Fins):
            return np.array([1 / (each * self.surface.effective_area(each)) for each in alpha.tolist()])
        return 1 / (alpha * self.surface)

    def at_flows(self, flows: Array) -> "Side":
        """States that have not been measured, with the fluid's usual properties."""
        per_flow, prandtl, per_nusselt = (
            np.full(len(flows), np.median(each))
            for each in (self.reynolds / self.flow, self.prandtl, self.alpha_per_nusselt)
        )
        return replace(
            self,
            flow=flows,
            reynolds=flows * per_flow,
            prandtl=prandtl,
            alpha_per_nusselt=per_nusselt,
            wall_factor=1.0,
        )


@dataclass(frozen=True)
class Constant:
    name: str
    literature: float
    doubt: float  # its standard uncertainty when it is held rather than fitted
    is_exponent: bool = False
    is_published: bool = True  # False: `literature` is only a value to start from
    size: float = 0.0  # of its likely values, where `literature` does not tell


@dataclass(frozen=True)
class Film:
    side: Side
    form: Form
    bend: Array | float = 1.0  # a factor on the form's Nu in each state

    @cached_property
    def constants(self) -> tuple[Constant, ...]:
        side = self.side
        if isinstance(self.form, NusseltFormula):
            return self._constants_of(self.form)
        if self.form == "wilson" and not side.has_reynolds:
            b = side.rough_resistance * float(np.mean(side.flow**WILSON_EXPONENT))
            exponent_of_flow = Constant(f"n_{side.name}", WILSON_EXPONENT, 0.15, True)
            return Constant(f"b_{side.name}", b, b, is_published=False), exponent_of_flow
        if self.form == "wilson":
            typical = Film(side, "power")
            power, resistance = typical.constants[1], side.resistance(typical.alpha(typical.literature))
            b = float(np.mean(resistance * side.flow**WILSON_EXPONENT))
            doubt = math.hypot(power.doubt, WILSON_EXPONENT - power.literature)
            return _factor(f"b_{side.name}", b), Constant(f"n_{side.name}", WILSON_EXPONENT, doubt, True)
        first, second, third = (f"a{number}{side.suffix}" for number in (1, 2, 3))
        if self.form == "schluender":
            return _factor(first, 3.66), _factor(second, 1.61), Constant(third, 1 / 3, 0.03, True)
        if self.form == "schmidt":
            return (
                _factor(first, 0.45),
                Constant(second, 0.625, 0.05, True),
                Constant(third, 1 / 3, 0.05, True),
            )
        # Sieder and Tate's laminar law, or Colburn's turbulent one.
        factor, exponent = (1.86 * side.slenderness ** (1 / 3), 1 / 3) if side.is_laminar else (0.023, 0.8)
        doubt = 0.05 if np.median(side.reynolds) > TURBULENT_ABOVE else 0.1
        return (
            _factor(f"c_{side.name}", factor),
            Constant(f"n_{side.name}", exponent, doubt, True),
            Constant(f"m_{side.name}", 1 / 3, 0.05, True),
        )

    def _constants_of(self, form: NusseltFormula) -> tuple[Constant, ...]:
        side = self.side
        typical = Film(side, "schmidt" if isinstance(side.surface, Fins) else "power")
        nusselt = typical.alpha(typical.literature) / side.alpha_per_nusselt
        values = form.nearest_constants(nusselt, side.variables, typical.literature[1])
        constants = []
        for name, value, size in zip(form.constants, values, form.sizes(values, side.variables), strict=True):
            is_exponent = name in form.formula.exponents
            doubt = 0.05 if is_exponent else _FACTOR_UNCERTAINTY * size
            constants.append(
                Constant(form.renamed.get(name, name), float(value), doubt, is_exponent, False, size)
            )
        return tuple(constants)

    @property
    def literature(self) -> Array:
        return np.array([constant.literature for constant in self.constants])

    @property
    def is_formula(self) -> bool:
        return isinstance(self.form, NusseltFormula)

    def alpha(self, values: Array) -> Array:
        side = self.side
        if isinstance(self.form, NusseltFormula):
            nusselt = self.form.nusselt(values, side.variables)
            return np.where(nusselt > 0, nusselt * side.alpha_per_nusselt, math.nan)
        if self.form == "wilson":
            return np.asarray(side.flow ** values[1] / (values[0] * side.area))
        first, second, third = values
        if self.form == "schluender":
            nusselt = (first**3 + second**3 * side.reynolds * side.prandtl * side.slenderness) ** third
        else:
            nusselt = first * side.reynolds**second * side.prandtl**third
        return np.asarray(nusselt * self.bend * side.alpha_per_nusselt)

    def flow_exponent(self, values: Array) -> float:
        """n in α ∝ Vⁿ; for Schlünder's form, its limit at high flow, and for a formula its mean."""
        if self.is_formula:
            faster = Film(replace(self.side, reynolds=1.01 * self.side.reynolds), self.form)
            return float(np.mean(np.log(faster.alpha(values) / self.alpha(values))) / math.log(1.01))
        return float(values[2 if self.form == "schluender" else 1])

    def equation(self, values: Array | None = None) -> str:
        """With the constants' names, or with these values."""
        terms = [c.name for c in self.constants] if values is None else [f"{value:.4g}" for value in values]
        if isinstance(self.form, NusseltFormula):
            terms = [f"({term})" if term.startswith("-") else term for term in terms]
            return (
                f"Nu = {self.form.formula.written_with(dict(zip(self.form.constants, terms, strict=True)))}"
            )
        text = {"wilson": "R = {} · V^−{}", "schluender": "Nu = ({}³ + {}³ Re Pr d/L)^{}"}
        return text.get(self.form, "Nu = {} · Re^{} · Pr^{}").format(*terms)


def _factor(name: str, literature: float) -> Constant:
    return Constant(name, literature, _FACTOR_UNCERTAINTY * literature)


@dataclass(frozen=True)
class FilmModel:
    """Its methods take the values of all `constants`, in their order."""

    inner: Film
    outer: Film
    wall: Constant

    @property
    def films(self) -> tuple[Film, Film]:
        return self.inner, self.outer

    @property
    def constants(self) -> tuple[Constant, ...]:
        return (*self.inner.constants, *self.outer.constants, self.wall)

    def split(self, values: Array) -> Iterator[tuple[Film, Array]]:
        count = len(self.inner.constants)
        return zip(self.films, (values[:count], values[count:-1]), strict=True)

    def alphas(self, values: Array) -> Array:
        """Inner and outer film coefficients, in two rows."""
        with np.errstate(all="ignore"):
            return np.array([film.alpha(own) for film, own in self.split(values)])

    def film_resistances(self, values: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.array([film.side.resistance(film.alpha(own)) for film, own in self.split(values)])

    def resistance(self, values: Array) -> Array:
        """1/UA in each state."""
        return np.asarray(self.film_resistances(values).sum(axis=0) + values[-1])

    def at_flows(self, inner: Array, outer: Array) -> "FilmModel":
        films = [Film(f.side.at_flows(v), f.form) for f, v in zip(self.films, (inner, outer), strict=True)]
        for moved, film in zip(films, self.films, strict=True):
            vars(moved)["constants"] = film.constants  # they belong to the measured states
        return FilmModel(films[0], films[1], self.wall)
