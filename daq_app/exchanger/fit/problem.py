"""A request on some states, as the solvers see it: unknowns, residuals and limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from daq_app.exchanger.fit.data import FitData
from daq_app.exchanger.fit.request import FitRequest, Limit, Method, proper_name
from daq_app.physics.constrained_fit import (
    Array,
    CurvedInequalities,
    Inequalities,
    Limits,
    jacobian,
)
from daq_app.physics.film_model import Film, FilmModel
from daq_app.problems import InputError


@dataclass(frozen=True)
class Problem:
    """The solvers' unknowns are the free constants, each over its scale."""

    data: FitData
    request: FitRequest
    model: FilmModel
    free: list[int]  # places among the model's constants
    start: Array  # of all constants

    @classmethod
    def of(cls, data: FitData, request: FitRequest) -> "Problem":
        model = request.model(data)
        free = request.free_constants(data, model)
        request = replace(request, method=request.method_for(data), values=request.given_values(model))
        start = np.array([request.values.get(c.name, c.literature) for c in model.constants])
        problem = cls(
            data, request, model, [i for i, c in enumerate(model.constants) if c.name in free], start
        )
        start[problem.lumped] = 0.0
        return problem

    @property
    def names(self) -> list[str]:
        return [constant.name for constant in self.model.constants]

    @property
    def free_names(self) -> list[str]:
        return [self.names[index] for index in self.free]

    @property
    def method(self) -> Method:
        return self.request.method_for(self.data)

    @property
    def is_wilson(self) -> bool:
        return self.method == "wilson"

    @property
    def has_literature(self) -> bool:
        return not self.data.only_wilson

    @cached_property
    def limited(self) -> dict[str, int]:
        """The place of each constant that a limit names, by its spelling there."""
        spellings = (name for limit in self.request.limits for name in limit.names)
        return {name: self.names.index(proper_name(self.model, name)) for name in spellings}

    @property
    def lumped(self) -> list[int]:
        """The b of each side that a one-sided Wilson plot counts to the wall."""
        if not (self.is_wilson and len(self.start) - 1 in self.free):
            return []
        places = (self.names.index(film.constants[0].name) for film in self.model.films)
        return [i for i in places if i not in self.free and self.names[i] not in self.request.values]

    @cached_property
    def literature(self) -> Array:
        return np.array([constant.literature for constant in self.model.constants])

    @cached_property
    def scales(self) -> Array:
        sizes = np.maximum([max(abs(c.literature), c.size) for c in self.model.constants], abs(self.start))
        return np.where(sizes > 0, sizes, 1.0)

    @property
    def area(self) -> float:
        return self.data.areas[self.request.area]

    def observed(self, ua: Array) -> Array:
        """Wilson's regression is on 1/UA; the other methods fit k."""
        return 1 / ua if self.is_wilson else ua / self.area

    def predicted(self, values: Array, model: FilmModel | None = None) -> Array:
        return self.observed(1 / (model or self.model).resistance(values))

    def slopes(self, values: Array, model: FilmModel | None = None) -> Array:
        """Of `predicted`, by each constant over its scale."""
        return jacobian(lambda x: self.predicted(x * self.scales, model), values / self.scales)

    def k_residuals(self, values: Array) -> Array:
        """Model less measured."""
        return (1 / self.model.resistance(values) - self.data.ua) / self.area

    @property
    def literature_residuals(self) -> Array:
        inner, outer = (Film(film.side, film.form) for film in self.model.films)
        return replace(self, model=FilmModel(inner, outer, self.model.wall)).k_residuals(self.literature)

    def following(self, alphas: Array, exponents: Sequence[float]) -> "Problem":
        """With power laws that start at these film coefficients, and are bent as they are."""
        films, start = [], self.start.copy()
        for index, (film, alpha, exponent) in enumerate(
            zip(self.model.films, alphas, exponents, strict=True)
        ):
            rest = alpha / film.alpha(np.array([1.0, exponent, film.literature[2]]))
            start[3 * index : 3 * index + 2] = (factor := np.exp(np.log(rest).mean())), exponent
            films.append(replace(film, bend=rest / factor))
        return replace(self, model=FilmModel(films[0], films[1], self.model.wall), start=start)

    def all_values(self, unknowns: Array) -> Array:
        values = self.start.copy()
        values[self.free] = unknowns * self.scales[self.free]
        return values

    def slack(self, limit: Limit, values: Array) -> float:
        return limit.slack({name: values[index] for name, index in self.limited.items()})

    def is_movable(self, limit: Limit) -> bool:
        return any(self.limited[name] in self.free for name in limit.names)

    def inequalities(self) -> Limits:
        limits, count = [limit for limit in self.request.limits if self.is_movable(limit)], len(self.free)
        for limit in self.request.limits:
            if limit not in limits and not self.slack(limit, self.start) >= 0:
                raise InputError(
                    f"{limit} does not hold for the fixed values. Free a constant, or change it."
                )

        def slack(unknowns: Array) -> Array:
            values = self.all_values(unknowns)
            return np.array([self.slack(limit, values) for limit in limits])

        if not limits:
            return Inequalities(np.zeros((0, count)), np.zeros(0))
        if not all(limit.is_linear for limit in limits):
            return CurvedInequalities(slack)
        return CurvedInequalities(slack).on_step(np.zeros(count), step=1.0)
