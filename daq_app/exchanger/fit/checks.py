"""What is doubtful about a fit."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from daq_app.exchanger.fit.advice import describe_setting, settling_flows
from daq_app.exchanger.fit.advice import helpful_flows as helpful_flows
from daq_app.exchanger.fit.data import is_varied
from daq_app.exchanger.fit.fit import Fit
from daq_app.exchanger.fit.request import Limit
from daq_app.exchanger.states.results import OTHER_RIG
from daq_app.physics.constrained_fit import Array, jacobian
from daq_app.physics.duct_flow import LAMINAR_BELOW
from daq_app.physics.film_model import WALL
from daq_app.physics.finned_tube import Fins
from daq_app.problems import LabWarning

STRONG_CORRELATION = (
    0.985  # which widens a standard error sixfold; a sound campaign of two hot flows has 0.98
)
POORLY_DETERMINED = 0.5  # a constant's standard error, or a film coefficient's U95, over its value
EXPONENTS = (0.0, 1.2)
FAR_FACTOR = 10.0
OPEN_SPLIT = 0.12  # by how much the laws that fit the states may differ in a film, unremarked
POOR_FIT = 0.05  # root mean square of the residuals over k
NO_GEOMETRY = LabWarning(
    OTHER_RIG.code,
    "These readings do not suit the built-in rig. Wilson's constants hold for any size; for k, Re, the film "
    "coefficients and the other methods, give your exchanger's rig file.",
)


@np.errstate(all="ignore")
def fit_warnings(fit: Fit) -> list[LabWarning]:
    """Causes before their effects. The first warning about separating the constants carries the advice."""
    lacks = list(_lacks(fit)) if fit.problem.free else []
    weaknesses = list(_weaknesses(fit)) if fit.problem.free and fit.is_solved else []
    if (advised := lacks or weaknesses) and (flows := helpful_flows(fit)):
        setting = describe_setting(fit, flows)
        advised[0] = LabWarning(
            advised[0].code, f"{advised[0].message} A state with {setting} would help most."
        )
    failures = [*_failures(fit), *_misfit(fit)] if fit.is_solved else []
    about_states = (*_assumed(fit), *fit.problem.data.warnings)
    if OTHER_RIG in about_states:  # Re is then not known, and says nothing about the regime
        return [NO_GEOMETRY, *lacks, *failures, *weaknesses, *(c for c in about_states if c != OTHER_RIG)]
    of_laws = _open_split(fit) if fit.laws else _regimes(fit)
    return [*lacks, *failures, *_against_the_wall(fit), *of_laws, *weaknesses, *about_states]


def _open_split(fit: Fit) -> Iterator[LabWarning]:
    if not (fit.laws and np.isfinite(fit.alphas_U95).all() and fit.laws.disagreement.max() > OPEN_SPLIT):
        return
    side = fit.problem.data.sides[int(fit.laws.disagreement.argmax())]
    words = [
        "The film coefficients depend on which law for Nu is assumed. Several laws fit these states, and "
        f"they differ by {100 * fit.laws.disagreement.max():.0f} % in the {side.name} film coefficient "
        f"(Re {side.reynolds.min():.0f} to {side.reynolds.max():.0f}). U95 allows for that."
    ]
    if best := settling_flows(fit):
        words.append(f"A state with {describe_setting(fit, best)} would do most to settle it.")
        opens_further = any(
            flow > 1.1 * s.flow.max() for s, flow in zip(fit.problem.data.sides, best, strict=True)
        )
        if opens_further and (within := helpful_flows(fit)):
            words.append(f"If the rig cannot reach that, take {describe_setting(fit, within)}.")
    if "wall" not in fit.problem.data.others[side.name]:
        words.append("Thermocouples on the wall would settle it without any law.")
    yield LabWarning("split_assumed", " ".join(words))


def _against_the_wall(fit: Fit) -> Iterator[LabWarning]:
    data = fit.problem.data
    for side, fitted, bars in zip(data.sides, fit.alphas, fit.alphas_U95, strict=True):
        if "wall" not in (others := data.others.get(side.name, {})):
            continue
        excess = abs(fitted - others["wall"]) / np.hypot(bars, others.get("wall_U95", math.nan))
        if 3 * (apart := excess > 1).sum() > np.isfinite(excess).sum():
            percent = 100 * float(np.median(fitted[apart] / others["wall"][apart] - 1))
            yield LabWarning(
                "wall_disagrees",
                f"In {apart.sum()} of {len(apart)} states the fit and the wall's thermocouples disagree "
                f"about the {side.name} film, beyond their U95: the fit is {abs(percent):.0f} % "
                f"{'higher' if percent > 0 else 'lower'}. Either the film follows another law or the tube is "
                "fouled, or the thermocouples have poor contact and read partly the stream around them.",
            )


def _assumed(fit: Fit) -> Iterator[LabWarning]:
    problem = fit.problem
    for index, constant in enumerate(problem.model.constants):
        is_decided = index in (*problem.free, *problem.lumped) or constant.name in problem.request.values
        if not (is_decided or constant.is_published):
            message = (
                f"{constant.name} is held at {constant.literature:.4g}, which is a guess. Set it, or free it."
            )
            yield LabWarning("constant_assumed", message)


def _lacks(fit: Fit) -> Iterator[LabWarning]:
    problem, data = fit.problem, fit.problem.data
    free = problem.free_names
    if data.settings <= len(free):
        yield LabWarning(
            "too_few_states",
            f"Too few states: to fit {', '.join(free)} and test the fit, at least {len(free) + 1} different "
            f"pairs of flows are needed, but the states have only {data.settings}.",
        )
    for side in data.sides:
        if not is_varied(side) and data.settings > 1:
            outcome = (
                f"this is a one-sided Wilson plot, whose {WALL} includes the {side.name} film"
                if f"b_{side.name}" in (problem.names[index] for index in problem.lumped)
                else "only the assumed exponents separate the two films"
            )
            yield LabWarning("flow_not_varied", f"The {side.name} flow was never varied, so {outcome}.")


def _weaknesses(fit: Fit) -> Iterator[LabWarning]:
    problem = fit.problem
    yield from _correlations(fit, problem.free_names)
    if vague := np.flatnonzero(fit.standard_errors > POORLY_DETERMINED * abs(fit.values)).tolist():
        names = ", ".join(problem.names[index] for index in vague)
        yield LabWarning("poorly_determined", f"These states hardly determine {names}.")
    for side, share in zip(problem.data.sides, (fit.alphas_U95 / fit.alphas).max(axis=1), strict=True):
        if share > POORLY_DETERMINED:
            message = f"The {side.name} film coefficient is uncertain by up to {100 * share:.0f} %."
            yield LabWarning("poorly_determined", message)


def _correlations(fit: Fit, free: list[str]) -> Iterator[LabWarning]:
    if np.isnan(fit.correlations).any():
        message = f"These states cannot tell {', '.join(free)} apart: other values fit as well. Free fewer."
        yield LabWarning("not_separable", message)
    if pairs := _strong_pairs(free, fit.centred_correlations):
        message = f"Strongly correlated, even at the states' mean flows: {'; '.join(pairs.values())}. "
        if others := [pair for at, pair in _strong_pairs(free, fit.correlations).items() if at not in pairs]:
            message += f"As the forms are written, so are {'; '.join(others)}. "
        yield LabWarning(
            "strong_correlation", message + "Use them only together, and within the measured flows."
        )


def _strong_pairs(free: list[str], correlations: Array) -> dict[tuple[int, int], str]:
    return {
        (i, j): f"{free[i]} and {free[j]} ({correlations[i, j]:+.4f})"
        for i, j in itertools.combinations(range(len(free)), 2)
        if abs(correlations[i, j]) > STRONG_CORRELATION
    }


def _failures(fit: Fit) -> Iterator[LabWarning]:
    problem = fit.problem
    if not fit.converged:
        yield LabWarning(
            "no_convergence",
            f"No convergence after {fit.iterations} iterations: the constants are only the last ones tried. "
            "Free fewer, bound them, or try the other solver.",
        )
    if unphysical := list(_unphysical(fit)):
        message = f"Unphysical: {'; '.join(unphysical)}. Do not use this fit: fix or bound constants."
        yield LabWarning("unphysical", message)
    for limit in problem.request.limits:
        slope = jacobian(partial(_slack, fit, limit), fit.values / problem.scales)[0, problem.free]
        if problem.slack(limit, fit.values) < 1e-6 * np.linalg.norm(slope):
            message = f"The fit rests against {limit}. Its standard errors are those without that limit."
            yield LabWarning("at_limit", message)


def _slack(fit: Fit, limit: Limit, scaled: Array) -> Array:
    return np.array([fit.problem.slack(limit, scaled * fit.problem.scales)])


def _unphysical(fit: Fit) -> Iterator[str]:
    problem = fit.problem
    # A formula's constants may have any sign; what they give must rise with the flow.
    of_formulas = [c for film in problem.model.films if film.is_formula for c in film.constants]
    for film, values in problem.model.split(fit.values):
        if film.is_formula and not -1e-6 <= (exponent := film.flow_exponent(values)) <= EXPONENTS[1]:
            yield f"the {film.side.name} film coefficient goes with Re to the power of {exponent:.3g}"
    for index, (constant, value) in enumerate(zip(problem.model.constants, fit.values, strict=True)):
        if constant in of_formulas:
            continue
        # In the transition a film does grow faster than the flow, and the default fit starts from that.
        most = max(EXPONENTS[1], problem.start[index] + 0.2) if fit.laws else EXPONENTS[1]
        if constant.is_exponent and not EXPONENTS[0] <= value <= most:
            yield f"{constant.name} = {value:.3g} is no exponent from {EXPONENTS[0]:g} to {EXPONENTS[1]:g}"
        elif value < -1e-9 * problem.scales[index]:
            yield f"{constant.name} = {value:.3g} is negative"
    ratios = fit.alphas / problem.model.alphas(problem.literature)
    for side, ratio in zip(problem.data.sides, np.median(ratios, axis=1), strict=True):
        if side.has_reynolds and (ratio > FAR_FACTOR or ratio < 1 / FAR_FACTOR):
            yield f"the {side.name} film coefficient is {ratio:.2g} times the literature's"


def _misfit(fit: Fit) -> Iterator[LabWarning]:
    problem = fit.problem
    shares = problem.k_residuals(fit.values) * problem.area / problem.data.ua
    if problem.free and (typical := math.sqrt(np.mean(shares**2))) > POOR_FIT:
        worst = problem.data.numbers[int(np.argmax(abs(shares)))]
        yield LabWarning(
            "poor_fit",
            f"The fit misses k by {100 * typical:.0f} % (root mean square), most in state {worst}. "
            "Check that state, and whether the forms suit the flow.",
        )


def _regimes(fit: Fit) -> Iterator[LabWarning]:
    for film, values in fit.problem.model.split(fit.values):
        side = film.side
        if isinstance(side.surface, Fins) or film.is_formula:
            continue
        low, high = side.reynolds.min(), side.reynolds.max()
        span = f"The {side.name} side runs at Re {low:.0f} to {high:.0f}"
        exponent = film.constants[1].name
        is_held = fit.problem.names.index(exponent) not in fit.problem.free
        if film.form == "schluender":
            if high > LAMINAR_BELOW:
                yield LabWarning("form_range", f"{span}, and Schlünder's form is for laminar flow.")
        elif low < LAMINAR_BELOW and is_held and values[1] > 0.6:
            yield LabWarning(
                "laminar",
                f"{span}. In laminar flow the exponent {values[1]:.3g} does not hold: set {exponent} to "
                "between 0.33 and 0.5, or free it.",
            )
        elif low < LAMINAR_BELOW < high / 1.3:
            yield LabWarning(
                "form_range", f"{span}, from laminar into turbulent flow: one form fits both badly."
            )
