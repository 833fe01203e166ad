"""A fit as JSON, tables and figures, the same for the terminal, the window and reports."""

import math
from collections.abc import Iterator

import numpy as np

from daq_app.exchanger.fit.advice import helpful_flows
from daq_app.exchanger.fit.checks import fit_warnings
from daq_app.exchanger.fit.data import is_varied
from daq_app.exchanger.fit.fit import Fit
from daq_app.exchanger.fit.request import METHOD_NAMES
from daq_app.exchanger.states.results import K_UNIT
from daq_app.physics.constrained_fit import Array
from daq_app.physics.film_model import WALL, Side
from daq_app.physics.finned_tube import Fins
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show, show_with_uncertainty
from daq_app.presentation.views import Figure, ResultTable, Series, table_of

_SOURCES = {"wall": "from the wall", "theory": "textbook", "true": "simulator's own"}
_SIDE_LOOKS = {"cold": 0, "glycol": 0, "hot": 1, "air": 1}


def fit_json(fit: Fit) -> Json:
    problem, data = fit.problem, fit.problem.data
    free = problem.free_names
    flows = helpful_flows(fit)
    return {
        "method": problem.method,
        "forms": {film.side.name: str(film.form) for film in problem.model.films},
        "laws_weighed": fit.laws is not None,
        "duty": data.duty,
        "area_m2": problem.area,
        "simulated": data.simulated,
        "points": len(data.numbers),
        "coefficients": _coefficients(fit),
        "correlations": _by_names(free, fit.correlations),
        "centred_correlations": _by_names(free, fit.centred_correlations),
        "excluded_states": data.excluded,
        "sum_of_squares": fit.sum_of_squares,
        "literature_sum_of_squares": fit.literature_sum_of_squares,
        "iterations": fit.iterations,
        "converged": fit.converged,
        "valid_range": {
            side.name: {"re": _span(side.reynolds), "pr": _span(side.prandtl)} for side in data.sides
        },
        "suggested_setting": flows
        and {_flow_key(side): _known_flow(side, flow) for side, flow in zip(data.sides, flows, strict=True)},
        "states": _states(fit),
        "assumptions": data.assumptions,
        "warnings": fit_warnings(fit),
    }


def _by_names(names: list[str], matrix: Array) -> Json:
    return {name: dict(zip(names, row, strict=True)) for name, row in zip(names, matrix, strict=True)}


def _known_flow(side: Side, flow: float) -> float:
    return math.nan if side.flow_source == "unknown" else flow


def _coefficients(fit: Fit) -> dict[str, Json]:
    problem = fit.problem
    return {
        constant.name: {
            "value": math.nan if index in problem.lumped else fit.values[index],
            "standard_error": fit.standard_errors[index],
            "free": index in problem.free,
            "literature": constant.literature if constant.is_published else math.nan,
        }
        for index, constant in enumerate(problem.model.constants)
    }


def _states(fit: Fit) -> list[Json]:
    data = fit.problem.data
    measured, fitted = _k(fit)
    columns = {_flow_key(side): side.flow * _known_flow(side, 1) for side in data.sides}
    columns |= {"ua_W_K": data.ua, "k_W_m2K": measured, "k_fitted_W_m2K": fitted}
    columns["residual_W_m2K"] = fitted - measured
    for side, alpha, bars in zip(data.sides, fit.alphas, fit.alphas_U95, strict=True):
        name = side.name
        columns |= {f"re_{name}": side.reynolds, f"pr_{name}": side.prandtl}
        columns |= {f"alpha_{name}_W_m2K": alpha, f"alpha_{name}_U95_W_m2K": bars}
        columns |= {f"alpha_{name}_{source}_W_m2K": other for source, other in _others(fit, side).items()}
        if isinstance(side.surface, Fins):
            columns["fin_efficiency"] = np.array([side.surface.efficiency(each) for each in alpha.tolist()])
    for film in fit.problem.model.films if fit.laws else ():
        columns[f"bend_{film.side.name}"] = np.asarray(film.bend)
    return [
        {"state": number, **{key: float(column[row]) for key, column in columns.items()}}
        for row, number in enumerate(data.numbers)
    ]


def _flow_key(side: Side) -> str:
    return f"{side.name}_flow_l_h" if side.flow_unit == "l/h" else f"{side.name}_velocity_m_s"


def _span(values: Array) -> list[float]:
    return [float(values.min()), float(values.max())]


def _k(fit: Fit) -> tuple[Array, Array]:
    """Measured, and by the model."""
    measured = fit.problem.data.ua / fit.problem.area
    return measured, measured + fit.problem.k_residuals(fit.values)


def _others(fit: Fit, side: Side) -> dict[str, Array]:
    """Where the rig has no theory of its own, the textbook's is the form with the literature's constants."""
    problem = fit.problem
    film = problem.model.films[0 if side is problem.data.inner else 1]
    literature = film.alpha(film.literature) / film.bend
    others = problem.data.others.get(side.name, {})
    return dict(others) if "theory" in others or not side.has_reynolds else {**others, "theory": literature}


def fit_summary(fit: Fit) -> list[str]:
    """Two lines on what was fitted and how, then how well, and where each side's law holds."""
    problem, data = fit.problem, fit.problem.data
    outcome = f"{'converged' if fit.converged else 'no convergence'} after {fit.iterations} iterations"
    if not (fit.is_solved and problem.free):
        outcome = "nothing fitted"
    elif problem.is_wilson and fit.converged:
        outcome = "regression on 1/UA"
    without = f" (excluded: {', '.join(map(str, data.excluded))})" if data.excluded else ""
    area = f"{problem.request.area} area" if len(set(data.areas.values())) > 1 else "area"
    against = f", against {show(fit.literature_sum_of_squares, '.5g')} with the literature's constants"
    lines = [
        data.description + (". Simulated data." if data.simulated else "."),
        f"{METHOD_NAMES[problem.method]}, {outcome}. States: {len(data.numbers)}{without}, {data.duty} duty, "
        f"k on the {area} of {problem.area:.4g} m².",
        f"Sum of squares of k: {show(fit.sum_of_squares, '.5g')}{against * problem.has_literature}.",
    ]
    for film, values in problem.model.split(fit.values):
        law = f"{film.equation(values if fit.is_solved else None)}{_valid_range(film.side)}"
        if film.constants and problem.names.index(film.constants[0].name) in problem.lumped:
            law = f"its film is a part of {WALL}"
        if fit.laws and fit.is_solved:
            percent = 100 * abs(np.asarray(film.bend) - 1).max()
            law += f"; each state's film is within {percent:.1f} % of this power law"
        lines.append(f"{film.side.name.capitalize()} side: {law}.")
    return lines


def _valid_range(side: Side) -> str:
    if side.has_reynolds:
        return ", for Re {:.0f} to {:.0f} and Pr {:.3g} to {:.3g}".format(
            *_span(side.reynolds), *_span(side.prandtl)
        )
    return "" if side.flow_source == "unknown" else ", for {:.4g} to {:.4g} l/h".format(*_span(side.flow))


def fit_tables(fit: Fit) -> list[ResultTable]:
    return [constants_table(fit), residuals_table(fit), films_table(fit)]


def constants_table(fit: Fit) -> ResultTable:
    """With the correlations between the free constants, about the middle of the states."""
    coefficients = _coefficients(fit)
    free = fit.problem.free_names
    correlations = dict(zip(free, fit.centred_correlations, strict=True)) if len(free) > 1 else {}
    rows = [
        [
            name,
            show(constant["value"], ".5g"),
            show(constant["standard_error"], ".2g")
            if constant["free"]
            else "from the laws"
            if fit.laws and name.startswith("n_")
            else "fixed",
            show(constant["literature"]),
            *(
                [show(r, "+z.4f") for r in correlations[name]]
                if name in correlations
                else [""] * len(correlations)
            ),
        ]
        for name, constant in coefficients.items()
    ]
    headers = [
        "Constant",
        "Value",
        "Standard\nerror",
        "Literature",
        *(f"r with\n{name}" for name in correlations),
    ]
    return ResultTable("Constants, and their correlations r at the states' mean flows", headers, rows)


def residuals_table(fit: Fit) -> ResultTable:
    data = fit.problem.data
    measured, fitted = _k(fit)
    columns = {"State": [str(number) for number in data.numbers]}
    for side in data.sides:
        symbol, size = data.flow_unit if side.flow_unit == "l/h" else (side.flow_unit, 1.0)
        columns[f"{side.name.capitalize()}, {symbol}"] = [
            show(_known_flow(side, flow) / size) for flow in side.flow
        ]
    for side in (side for side in data.sides if side.has_reynolds):
        columns[f"Re {side.name}"] = [show(reynolds, ".0f") for reynolds in side.reynolds]
    columns["k measured"] = [show(k, ".1f") for k in measured]
    columns["k fitted"] = [show(k, ".1f") for k in fitted]
    columns["Residual"] = [show(residual, "+z.2f") for residual in fitted - measured]
    return table_of(
        f"Residuals, {K_UNIT}, with the {data.duty} duty on the {fit.problem.request.area} area", columns
    )


def films_table(fit: Fit) -> ResultTable:
    data = fit.problem.data
    columns = {"State": [str(number) for number in data.numbers]}
    for side, alpha, bars in zip(data.sides, fit.alphas, fit.alphas_U95, strict=True):
        name, others = side.name.capitalize(), _others(fit, side)
        columns[f"{name},\nfitted"] = list(map(show_with_uncertainty, alpha, bars))
        if "wall" in others:
            columns[f"{name},\nwall"] = list(map(show_with_uncertainty, others["wall"], others["wall_U95"]))
        for source, label in (("theory", "textbook"), ("true", "simulator")):
            if source in others:
                columns[f"{name},\n{label}"] = [show(each, ".0f") for each in others[source]]
    return table_of(f"Film coefficients ± U95, {K_UNIT}, with the {data.duty} duty", columns)


def fit_figures(fit: Fit) -> list[Figure]:
    return [parity_figure(fit), *wilson_figures(fit), *film_figures(fit)]


def parity_figure(fit: Fit) -> Figure:
    measured, fitted = _k(fit)
    literature = measured + fit.problem.literature_residuals
    series = [
        Series("Fitted", measured.tolist(), fitted.tolist(), 0),
        *[Series("Literature", measured.tolist(), literature.tolist(), 1, "hollow")]
        * fit.problem.has_literature,
        Series("", _span(measured), _span(measured), 2, "line", dash=1),
    ]
    return Figure("Parity plot", f"k measured ({K_UNIT})", f"k by the model ({K_UNIT})", _known(series))


def wilson_figures(fit: Fit) -> Iterator[Figure]:
    """One for each flow that was varied. The other film is taken off 1/UA, so all states share a line."""
    problem = fit.problem
    if not fit.is_solved:
        return
    resistances, wall = problem.model.film_resistances(fit.values), fit.values[-1]
    for index, (film, values) in enumerate(problem.model.split(fit.values)):
        side, other, exponent = film.side, problem.data.sides[1 - index], film.flow_exponent(values)
        if not (is_varied(side) and exponent > 0):
            continue
        x, order = side.flow**-exponent, np.argsort(-side.flow)
        line_x, line_y = x[order].tolist(), (1e3 * (resistances[index] + wall))[order].tolist()
        if problem.is_wilson:
            line_x, line_y = [0.0, *line_x], [1e3 * wall, *line_y]
        measured = 1e3 * (1 / problem.data.ua - resistances[1 - index])
        yield Figure(
            f"Wilson plot, {side.name} side",
            f"({side.name} flow in {side.flow_unit})^{-exponent:.3g}".replace("-", "−"),
            f"1/UA − R {other.name} (K/kW)" if resistances[1 - index].any() else "1/UA (K/kW)",
            [
                Series("Measured", x.tolist(), measured.tolist(), _SIDE_LOOKS[side.name]),
                Series("Fit", line_x, line_y, 2, "line"),
            ],
        )


def film_figures(fit: Fit) -> Iterator[Figure]:
    for side, alpha, bars in zip(fit.problem.data.sides, fit.alphas, fit.alphas_U95, strict=True):
        if side.flow_source == "unknown":
            continue
        symbol, size = fit.problem.data.flow_unit
        x, others = (side.reynolds if side.has_reynolds else side.flow / size).tolist(), _others(fit, side)
        x_label = (
            f"Re, {side.name} side" if side.has_reynolds else f"{side.name.capitalize()} flow ({symbol})"
        )
        series = [Series("Fitted", x, alpha.tolist(), _SIDE_LOOKS[side.name], error=bars.tolist())]
        for look, (source, label) in enumerate(_SOURCES.items(), 2):
            if source in others:
                error = others["wall_U95"].tolist() if source == "wall" else None
                series.append(
                    Series(label.capitalize(), x, others[source].tolist(), look, "hollow", error=error)
                )
        yield Figure(f"Film coefficient, {side.name} side", x_label, f"α ({K_UNIT})", _known(series))


def _known(series: list[Series]) -> list[Series]:
    return [each for each in series if np.isfinite(each.y).any()]
