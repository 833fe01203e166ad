"""Separates k into the two film coefficients, without any wall temperature."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from daq_app.exchanger.fit.data import FitData, is_varied
from daq_app.exchanger.fit.problem import Problem
from daq_app.exchanger.fit.request import FitRequest
from daq_app.exchanger.rig import END_CHANNELS
from daq_app.physics.constrained_fit import (
    Array,
    Function,
    Inequalities,
    Limits,
    Solution,
    gram_schmidt,
    jacobian,
    nelder_mead,
)
from daq_app.physics.film_laws import Observed, WeighedLaws
from daq_app.problems import InputError

_DEPENDENT_BELOW = 1e-7  # singular value of the normalised Jacobian


@dataclass(frozen=True)
class Fit:
    """Whatever the states cannot give is NaN. Arrays of constants follow `problem.names`."""

    problem: Problem
    values: Array
    iterations: int
    converged: bool
    standard_errors: Array  # from the scatter about the fit
    correlations: Array  # among the free constants
    alphas: Array  # inner and outer, in two rows
    alphas_U95: Array  # with the lasting errors of the instruments and the uncertainty of each held constant
    # The same as `correlations`, with each film's factor taken in the middle of the states, not at Re = 1.
    centred_correlations: Array
    laws: WeighedLaws | None = None  # of the default fit

    @property
    def is_solved(self) -> bool:
        return bool(np.isfinite(self.values).all())

    @property
    def sum_of_squares(self) -> float:
        return float(np.sum(self.problem.k_residuals(self.values) ** 2))

    @property
    def literature_sum_of_squares(self) -> float:
        problem = self.problem
        return float(np.sum(problem.literature_residuals**2)) if problem.has_literature else math.nan


@np.errstate(all="ignore")  # trial constants may overflow or leave the forms' domain
def fit_films(data: FitData, request: FitRequest | None = None) -> Fit:
    request = request or FitRequest()
    problem, laws = Problem.of(data, request), None
    if request.is_default_for(data):
        laws = WeighedLaws(observed(data))
        problem = problem.following(
            laws.alphas, [laws.exponent(i, is_varied(s)) for i, s in enumerate(data.sides)]
        )
    solution = _solve(problem, is_near=laws is not None)
    values, free = problem.all_values(solution.x), len(problem.free)
    alphas = problem.model.alphas(values)
    alphas[~(np.isfinite(alphas) & (alphas > 0))] = math.nan
    unknown = np.full(len(values), math.nan), np.full((free, free), math.nan)
    fit = Fit(
        problem,
        values,
        solution.iterations,
        solution.converged,
        *unknown,
        alphas,
        alphas * math.nan,
        unknown[1],
        laws,
    )
    return _with_uncertainties(fit) if fit.is_solved and free else fit


def observed(data: FitData) -> Observed:
    thermometers = np.linalg.norm([data.shifts[name] for name in END_CHANNELS], axis=0)
    noise = np.hypot(1, np.nan_to_num(thermometers / np.median(thermometers), nan=1, posinf=1)) / math.sqrt(2)
    wall = data.wall.literature
    shifts = np.array([*data.shifts.values(), data.wall.doubt * data.ua]).T
    return Observed(data.sides, wall, np.nan_to_num(shifts), noise, data.ua)


def _solve(problem: Problem, is_near: bool) -> Solution:
    limits = problem.inequalities()
    wanted = (problem.start / problem.scales)[problem.free]
    # A curved limit may be flat or without meaning just at the start.
    tilt = np.linspace(1, 0.5, len(wanted))
    for nudge in (0, 0.1, -0.1, 0.9, -0.9):
        if np.isfinite(start := limits.nearest(wanted * (1 + nudge * tilt))).all():
            break
    else:
        listed = "; ".join(map(str, problem.request.limits))
        raise InputError(
            f"The bounds and ties contradict one another, or have no meaning at the start: {listed}."
        )
    observed = problem.observed(problem.data.ua)

    def residuals(unknowns: Array) -> Array:
        return problem.predicted(problem.all_values(unknowns)) - observed

    if not (np.isfinite(residuals(start) ** 2).all() and problem.predicted(problem.all_values(start)).all()):
        raise InputError("The forms give no k with these values. Start nearer to the literature's constants.")
    if not problem.free:
        return Solution(start, 0, converged=True)
    if problem.data.settings < len(problem.free):
        return Solution(start * math.nan, 0, converged=False)
    if not is_near and not np.allclose(
        start * problem.scales[problem.free], problem.literature[problem.free]
    ):
        start = _with_factors_fitted(problem, residuals, start, limits)
    return (nelder_mead if problem.method == "nelder-mead" else gram_schmidt)(residuals, start, limits)


def _with_factors_fitted(problem: Problem, residuals: Function, start: Array, limits: Limits) -> Array:
    """An exponent that was moved puts its film off by orders of magnitude, until its factor follows."""
    is_factor = np.array([not problem.model.constants[index].is_exponent for index in problem.free])
    if is_factor.all() or not is_factor.any() or problem.is_wilson:
        return start
    literature = problem.model.alphas(problem.literature)

    def moved(logarithms: Array) -> Array:
        unknowns = start.copy()
        unknowns[is_factor] *= np.exp(logarithms)
        return unknowns

    def misfit(logarithms: Array) -> Array:
        return np.log(problem.model.alphas(problem.all_values(moved(logarithms))) / literature).ravel()

    count = int(is_factor.sum())
    found = gram_schmidt(misfit, np.zeros(count), Inequalities(np.zeros((0, count)), np.zeros(0)))
    trial = limits.nearest(moved(found.x))
    return trial if np.sum(residuals(trial) ** 2) < np.sum(residuals(start) ** 2) else start


def _as_correlations(covariance: Array) -> Array:
    spreads = np.sqrt(np.diag(covariance))
    return np.asarray(covariance / np.outer(spreads, spreads))


def _centring(problem: Problem, values: Array) -> Array:
    """Turns the unknowns into those of Nu = Nu_ref (Re/Re_ref)ⁿ, with Re_ref the states' geometric mean.

    A factor and its own exponent correlate only because the states lie far from Re = 1. Adding to the
    factor what the film's exponents do to its mean ln α takes that away, whatever the form.
    """
    free, scales, constants = problem.free, problem.scales, problem.model.constants
    levels = jacobian(lambda x: np.log(abs(problem.model.alphas(x * scales))).mean(axis=1), values / scales)
    centring = np.eye(len(free))
    for level in np.nan_to_num(levels[:, free], posinf=0, neginf=0):
        is_exponent = np.array([constants[index].is_exponent for index in free])
        if (of_factors := abs(level) * ~is_exponent).any():
            factor = int(np.argmax(of_factors))
            centring[factor] += level * is_exponent / level[factor]
    return centring


def _with_uncertainties(fit: Fit) -> Fit:
    """First-order propagation: each error moves the observations, and the fit follows through `response`."""
    problem, values = fit.problem, fit.values
    free, scales, ua = problem.free, problem.scales, problem.data.ua
    slopes = problem.slopes(values)
    lengths = np.linalg.norm(slopes[:, free], axis=0)
    if not (np.isfinite(slopes).all() and lengths.all()):
        return fit
    normalised = slopes[:, free] / lengths
    if np.linalg.svd(normalised, compute_uv=False)[-1] < _DEPENDENT_BELOW:
        return fit
    response = np.linalg.pinv(normalised) / lengths[:, None]
    covariance = response @ response.T
    spreads = np.sqrt(np.diag(covariance))
    centring = _centring(problem, values)
    centred = _as_correlations(centring @ covariance @ centring.T)
    fit = replace(fit, correlations=_as_correlations(covariance), centred_correlations=centred)
    if (dof := len(ua) - len(free)) == 0:
        return fit
    scatter = math.sqrt(np.sum((problem.predicted(values) - problem.observed(ua)) ** 2) / dof)
    errors = fit.standard_errors.copy()
    errors[free] = scatter * spreads * scales[free]
    if fit.laws:
        spans = fit.laws.u95(fit.alphas, problem.data.area_uncertainty)
        return replace(fit, standard_errors=errors, alphas_U95=spans)

    of_alphas = jacobian(lambda x: problem.model.alphas(x * scales).ravel(), values / scales)
    through_fit = of_alphas[:, free]
    random = scatter**2 * np.sum(through_fit @ covariance * through_fit, axis=1)
    lasting = (problem.data.area_uncertainty * fit.alphas.ravel()) ** 2
    for shift in problem.data.shifts.values():
        lasting += (through_fit @ (response @ (problem.observed(ua) * shift))) ** 2
    for index, constant in enumerate(problem.model.constants):
        if index not in free and index not in problem.lumped:
            moved = of_alphas[:, index] - through_fit @ (response @ slopes[:, index])
            lasting += (moved * constant.doubt / scales[index]) ** 2
    variance = random + lasting
    coverage = stdtrit(dof * (variance / random) ** 2, 0.975)  # Welch–Satterthwaite
    return replace(fit, standard_errors=errors, alphas_U95=(coverage * np.sqrt(variance)).reshape(2, -1))
