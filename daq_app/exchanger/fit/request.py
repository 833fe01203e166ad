"""What the user asks of a fit: the method, the forms, and which constants are free, fixed or limited."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from daq_app.exchanger.fit.data import Area, FitData, flow_levels, is_varied
from daq_app.physics.duct_flow import TURBULENT_ABOVE
from daq_app.physics.film_model import WALL, Film, FilmModel, NusseltForm
from daq_app.physics.finned_tube import Fins
from daq_app.physics.formula import Formula
from daq_app.physics.nusselt_formula import EXAMPLE, NusseltFormula
from daq_app.presentation.notation import parse_number
from daq_app.problems import InputError

Method = Literal["wilson", "gram-schmidt", "nelder-mead"]

METHOD_NAMES: dict[Method, str] = {
    "gram-schmidt": "Gram–Schmidt",
    "nelder-mead": "Nelder–Mead",
    "wilson": "Wilson plot",
}
FORM_NAMES: dict[NusseltForm, str] = {"power": "Power law", "schluender": "Schlünder", "schmidt": "Schmidt"}


@dataclass(frozen=True)
class Term:
    """A number, or a multiple of a constant."""

    factor: float
    name: str | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,) if self.name else ()

    def value(self, at: Mapping[str, float]) -> float:
        return self.factor * (at[self.name] if self.name else 1)

    def __str__(self) -> str:
        if self.name is None:
            return f"{self.factor:g}"
        return self.name if self.factor == 1 else f"{self.factor:g}·{self.name}"


@dataclass(frozen=True)
class Limit:
    smaller: Term | Formula
    larger: Term | Formula

    @property
    def names(self) -> tuple[str, ...]:
        return *self.smaller.names, *self.larger.names

    @property
    def is_linear(self) -> bool:
        return isinstance(self.smaller, Term) and isinstance(self.larger, Term)

    def slack(self, at: Mapping[str, float]) -> float:
        return float(self.larger.value(at) - self.smaller.value(at))

    def __str__(self) -> str:
        return f"{self.smaller} ≤ {self.larger}"


@dataclass(frozen=True)
class FitRequest:
    method: Method | None = None  # None, here and for the next three: what suits the data
    inner_form: NusseltForm | NusseltFormula | None = None
    outer_form: NusseltForm | NusseltFormula | None = None
    free: tuple[str, ...] | None = None
    values: Mapping[str, float] = field(default_factory=dict)  # held there, or the start if also free
    limits: tuple[Limit, ...] = ()
    area: Area = "inner"

    def method_for(self, data: FitData) -> Method:
        wants_forms = self.inner_form or self.outer_form
        return self.method or ("wilson" if data.only_wilson and not wants_forms else "gram-schmidt")

    def is_default_for(self, data: FitData) -> bool:
        """No form and no constant is named, so the laws that are plausible in a double pipe are weighed."""
        names_any = self.inner_form or self.outer_form or self.free is not None or self.values or self.limits
        return not (names_any or data.hot_inlets_C is None or self.method_for(data) == "wilson")

    def model(self, data: FitData) -> FilmModel:
        forms = self.inner_form or data.forms[0], self.outer_form or data.forms[1]
        if self.method_for(data) != "wilson":
            if data.only_wilson:
                raise InputError(
                    f"A form of Nu needs Re and Pr, but {data.only_wilson}. Use the method wilson."
                )
            return _told_apart(FilmModel(Film(data.inner, forms[0]), Film(data.outer, forms[1]), data.wall))
        if any(isinstance(form, NusseltFormula) for form in forms):
            raise InputError("The Wilson plot takes no formula for Nu. Use gram-schmidt or nelder-mead.")
        if isinstance(data.outer.surface, Fins):
            raise InputError(
                "The Wilson plot does not hold for finned tubes, whose efficiency changes with the film "
                "coefficient. Use gram-schmidt or nelder-mead."
            )
        return FilmModel(Film(data.inner, "wilson"), Film(data.outer, "wilson"), data.wall)

    def free_constants(self, data: FitData, model: FilmModel) -> list[str]:
        """In the model's order. A constant that is limited, and not given a value, is free by default."""
        names = [constant.name for constant in model.constants]
        limited = [proper_name(model, name) for limit in self.limits for name in limit.names]
        held = self.given_values(model)
        if self.free is not None:
            return sorted({proper_name(model, name) for name in self.free}, key=names.index)
        default = [*_free_by_default(data, model, WALL in held), *limited]
        return [name for name in names if name in default and name not in held]

    def given_values(self, model: FilmModel) -> dict[str, float]:
        return {proper_name(model, name): value for name, value in self.values.items()}


def proper_name(model: FilmModel, name: str) -> str:
    """Capitals do not matter, and a formula's constant may be called with its side, as n_hot."""
    spellings = {
        f"{c.name}_{f.side.name}".lower(): c.name for f in model.films if f.is_formula for c in f.constants
    }
    spellings |= {constant_name(constant.name): constant.name for constant in model.constants}
    if constant_name(name) not in spellings:
        names = ", ".join(constant.name for constant in model.constants)
        raise InputError(f"This fit has no constant “{name}”. Its constants are {names}.")
    return spellings[constant_name(name)]


def _told_apart(model: FilmModel) -> FilmModel:
    """A formula's constant gets its side's name where another constant has its own."""
    written = [
        film.form.constants if isinstance(film.form, NusseltFormula) else [c.name for c in film.constants]
        for film in model.films
    ]
    films = list(model.films)
    for index, film in enumerate(films):
        if isinstance(film.form, NusseltFormula):
            taken = {WALL, *map(constant_name, written[1 - index])}
            renamed = {
                name: f"{name}_{film.side.name}" for name in written[index] if constant_name(name) in taken
            }
            films[index] = replace(film, form=replace(film.form, renamed=renamed))
    model = FilmModel(films[0], films[1], model.wall)
    if len({constant_name(constant.name) for constant in model.constants}) < len(model.constants):
        raise InputError("Two constants of the formulas come to the same name. Give one of them another.")
    return model


def _free_by_default(data: FitData, model: FilmModel, knows_wall: bool) -> list[str]:
    if model.inner.form == "wilson":
        return [WALL, *(f.constants[0].name for f in model.films if knows_wall or is_varied(f.side))]
    free = [c.name for film in model.films for c in film.constants if film.is_formula or not c.is_exponent]
    # Short of full turbulence an annulus has no agreed exponent, so the data decide where they can.
    outer = model.outer
    can_tell = is_varied(data.inner) and max(flow_levels(data.outer)) >= 2 and data.settings >= len(free) + 3
    if outer.form == "power" and outer.side.reynolds.min() < TURBULENT_ABOVE and can_tell:
        free.append(outer.constants[1].name)
    return free


def constant_name(text: str) -> str:
    name = text.strip().lower()
    return WALL if name in (WALL.lower(), "r_wall") else name


def parse_form(text: str | None) -> NusseltForm | NusseltFormula | None:
    """A form's name, or a formula for Nu."""
    if text is None:
        return None
    if (word := text.strip().lower().replace("ü", "ue")) in FORM_NAMES:
        return word
    if re.fullmatch(r"[a-z-]{4,}", word):
        raise InputError(
            f"There is no form “{text}”. Use {', '.join(FORM_NAMES)}, or a formula such as {EXAMPLE}."
        )
    return NusseltFormula.parse(text)


def parse_free(text: str) -> tuple[str, ...]:
    """`a1w,a2w`, or `none`."""
    return tuple(
        constant_name(name) for name in re.split(r"[,;\s]+", text) if name.lower() not in ("", "none")
    )


def parse_values(texts: Iterable[str]) -> dict[str, float]:
    """Each is `NAME=VALUE`."""
    values = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, such as n_cold=0.5; got “{text}”.")
        values[constant_name(name)] = parse_constant(value, name.strip())
    return values


def parse_constant(text: str, what: str) -> float:
    """A number, or a fraction such as 1/3."""
    above, slash, below = text.partition("/")
    if slash and (divisor := parse_number(below, what)):
        return parse_number(above, what) / divisor
    return parse_number(text, what)


def bounds(name: str, low: str, high: str) -> list[Limit]:
    """An empty text is no bound."""
    constant = Term(1, constant_name(name))
    limits = [Limit(Term(parse_constant(low, f"The lower bound of {name}")), constant)] if low.strip() else []
    if high.strip():
        limits.append(Limit(constant, Term(parse_constant(high, f"The upper bound of {name}"))))
    return limits


def parse_bound(text: str) -> list[Limit]:
    """`NAME=LOW:HIGH`"""
    if not (found := re.fullmatch(r"([^=]+)=([^:]*):([^:]*)", text)):
        raise InputError(f"--bound takes NAME=LOW:HIGH, such as n_hot=0.6:0.9 or c_hot=0: ; got “{text}”.")
    return bounds(*found.groups())


def parse_tie(text: str) -> list[Limit]:
    """`n_cold <= n_hot`, `c_hot * 1e4**n_hot < 40`, or a chain such as `0.3 < n_cold < n_hot`."""
    parts = re.split(r"([<>]=?|[≤≥])", text)
    if len(parts) < 3 or not all(part.strip() for part in parts):
        raise InputError(f"A tie is an inequality, such as n_cold <= n_hot or a1w >= 2*a2w; got “{text}”.")
    pairs = itertools.pairwise(map(_term, parts[::2]))
    return [Limit(*(p if sign[0] in "<≤" else p[::-1])) for p, sign in zip(pairs, parts[1::2], strict=True)]


def _term(text: str) -> Term | Formula:
    formula = Formula.parse(text)
    if not formula.names:
        if not math.isfinite(number := float(formula.value({}))):
            raise InputError(f"“{formula}” in a tie must be a number.")
        return Term(number)
    if found := re.fullmatch(r"(?:([\d.,]+) ?[*·] ?)?([A-Za-z][A-Za-z0-9_]*)", str(formula)):
        return Term(parse_constant(found[1] or "1", "A factor in a tie"), constant_name(found[2]))
    return formula
