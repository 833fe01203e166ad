"""Nu against Re for all probes, and the law that is fitted to them."""

import math
from collections.abc import Hashable, Mapping, Sequence
from statistics import fmean

import numpy as np

from daq_app.hotwire.sweep.correction import STILL_AIR_M_S
from daq_app.physics.nusselt_law import DEFAULT_EXPONENT, NusseltLaw, NusseltPoint, fit_nusselt
from daq_app.physics.repeats import NORMAL_95
from daq_app.physics.wire_correlations import CORRELATIONS, PUBLISHED_CORRELATIONS, Correlation
from daq_app.presentation.notation import MISSING, show_with_uncertainty
from daq_app.presentation.views import GREY, INK, Figure, ResultTable, Series
from daq_app.problems import InputError, LabWarning
from daq_app.studies.groups import Group
from daq_app.studies.kind import Choices, Products, marks
from daq_app.studies.kinds.sweep_means import OWN, VELOCITY, mean_of, nusselt, velocity_of

Probes = Mapping[str, Sequence[Group]]
FEWEST_FOR_EXPONENT, LEAST_SPAN = 4, 2.0  # points, and their highest Re over their lowest
MISFIT_CHANCE = 0.005  # for each of the two tests
OF_THE_BENCH, OF_THE_MATERIAL = ("current", "model"), ("conductivity", "beta")
RE_LABEL = "Reynolds number Re"


def correlations_of(group: Group) -> Mapping[str, Correlation]:
    is_published = group.runs[0].member.experiment.setup["published_constants"]
    return PUBLISHED_CORRELATIONS if is_published else CORRELATIONS


def add_nusselt_law(made: Products, probes: Probes, choices: Choices) -> None:
    moving = {
        name: [g for g in family if float(g.setting[VELOCITY] or 0) >= STILL_AIR_M_S and nusselt(g).mean > 0]
        for name, family in probes.items()
    }
    points = [_point(group, choices) for family in moving.values() for group in family]
    law = _fitted(points, choices.exponent, made.warnings)
    made.json["nusselt_fit"] = None
    if points:
        made.figures["nusselt"] = _figure(moving, law)
    if law is None:
        return
    re, nu = np.array([(point.re, point.nu) for point in points]).T
    rms = 100 * math.sqrt(np.mean((nu / law.at(re) - 1) ** 2))
    is_free, u95 = bool(law.u95[2]), law.u95.tolist()
    made.json["nusselt_fit"] = {
        **{"a": law.a, "b": law.b, "n": law.n, "a_U95": u95[0], "b_U95": u95[1]},
        "n_U95": u95[2] if is_free else None,
        "n_free": is_free,
        "covariance": law.covariance,
        "points": len(points),
        "re_range": [re.min(), re.max()],
        "rms_residual_percent": rms,
        "excess_scatter_percent": 100 * law.excess,
        "velocity_uncertainty_percent": choices.velocity_percent,
    }
    a, b, n = (show_with_uncertainty(*pair) for pair in zip((law.a, law.b, law.n), u95, strict=True))
    span = f"{re.min():.3g} ≤ Re ≤ {re.max():.3g}"
    made.headline += [f"Nu = A + B Reⁿ for {span}", f"A = {a}, B = {b}, n = {n}{' (held)' * (not is_free)}"]
    made.method.append(
        "Nu = h d/λ and Re = U d/ν are taken at the film temperature, with end-corrected h. The law is "
        f"fitted to the means from {STILL_AIR_M_S:g} m/s up by weighted least squares. Its U95 takes each "
        f"probe's errors as common to all its points, and {choices.velocity_percent:g} % as the standard "
        "uncertainty of the tunnel's velocity."
    )
    made.tables["nusselt-fit"] = _table(
        law, (a, b, n), f"{span}, from {len(points)} means with an RMS residual of {rms:.1f} %"
    )
    made.figures["nusselt-residuals"] = _residual_figure(moving, law, re)
    if law.chance < MISFIT_CHANCE:
        message = (
            f"The means miss Nu = A + B Reⁿ by {rms:.1f} % (RMS), which is more than their uncertainties "
            "allow. "
            "The constants' U95 is widened for it. Check the probes' diameters and the velocities."
        )
        made.warnings.append(LabWarning("nusselt_misfit", message))


def _point(group: Group, choices: Choices) -> NusseltPoint:
    found, probe, name = nusselt(group), group.runs[0].member.state.probe, group.setting["probe"]
    sweeps = [sweep for sweep in group.details if sweep.nusselt_budget]
    shifts: dict[Hashable, tuple[float, float]] = {"velocity": (0.0, choices.velocity_percent / 100)}
    if (by_tube := mean_of(group, lambda sweep: sweep.velocity_u95_m_s)) > 0:
        shifts["pitot"] = 0.0, by_tube / NORMAL_95 / velocity_of(group)
    for part in sweeps[0].nusselt_budget.contributions.keys() - {OWN}:
        whose = None if part in OF_THE_BENCH else probe.material.lower() if part in OF_THE_MATERIAL else name
        shifts[part, whose] = fmean(s.nusselt_budget.contributions.get(part, 0.0) for s in sweeps), 0.0
    # A thicker wire raises Re and the d in Nu, and lowers h.
    share = probe.uncertainty.diameter_percent / 100
    by_h = fmean(s.fit.end_corrected_budget.contributions["diameter"] / s.fit.h_end_corrected for s in sweeps)
    shifts["diameter", name] = found.mean * (share - by_h), share
    re = mean_of(group, lambda sweep: sweep.reynolds)
    return NusseltPoint(
        re, found.mean, found.random_u95 / NORMAL_95, name, dict(sorted(shifts.items(), key=str))
    )


def _fitted(
    points: Sequence[NusseltPoint], exponent: float | None, warnings: list[LabWarning]
) -> NusseltLaw | None:
    levels = {round(math.log(point.re) * 20) for point in points}  # 5 % apart
    re = [point.re for point in points]
    if len(levels) < 2 or max(re) < 1.1 * min(re):
        warnings.append(
            LabWarning("no_nusselt_fit", "A law of Nu needs at least two Reynolds numbers in moving air.")
        )
        return None
    if exponent is not None:
        return fit_nusselt(points, exponent)
    why = f"fitting it takes {FEWEST_FOR_EXPONENT} Reynolds numbers over a factor of {LEAST_SPAN:g}"
    if len(levels) >= FEWEST_FOR_EXPONENT and max(re) >= LEAST_SPAN * min(re):
        try:
            return fit_nusselt(points)
        except InputError as error:
            why = str(error)
    message = f"The exponent of Re is held at {DEFAULT_EXPONENT:g}, as {why}. --exponent sets another."
    warnings.append(LabWarning("exponent_held", message))
    return fit_nusselt(points, DEFAULT_EXPONENT)


def _table(law: NusseltLaw, cells: Sequence[str], about: str) -> ResultTable:
    """A and n are strongly correlated, so their U95 alone would overstate that of Nu."""
    spread = np.sqrt(np.diag(law.covariance))
    free = [index for index in range(3) if spread[index]]
    rows = [
        [
            name,
            cell,
            *(f"{law.covariance[i, j] / spread[i] / spread[j]:.3f}" if i in free else MISSING for j in free),
        ]
        for i, (name, cell) in enumerate(zip("ABn", cells, strict=True))
    ]
    title = f"Nu = A + B Reⁿ for {about}; r is the correlation of the constants"
    return ResultTable(title, ["Constant", "Value ± U95", *(f"r with {'ABn'[j]}" for j in free)], rows)


def _measured(probes: Probes, law: NusseltLaw | None = None) -> list[Series]:
    """With a law, in per cent from it."""
    series = []
    for look, (name, family) in enumerate(probes.items()):
        re = np.array([mean_of(group, lambda sweep: sweep.reynolds) for group in family])
        nu, u95 = np.array([(found.mean, found.u95) for found in map(nusselt, family)]).reshape(-1, 2).T
        if law:
            nu, u95 = 100 * (nu / law.at(re) - 1), 100 * u95 / law.at(re)
        series.append(Series(name, re.tolist(), nu.tolist(), look, marks(look), error=u95.tolist()))
    return series


def _figure(probes: Probes, law: NusseltLaw | None) -> Figure:
    series, groups = _measured(probes), [group for family in probes.values() for group in family]
    measured = [re for each in series for re in each.x]
    re = np.geomspace(min(measured) / 1.15, max(measured) * 1.15, 60)
    pr = fmean(mean_of(group, lambda sweep: sweep.prandtl) for group in groups)
    if law:
        along = np.geomspace(min(measured), max(measured), 60)
        series.append(Series("Fit", along.tolist(), law.at(along).tolist(), INK, "line"))
    for dash, each in enumerate(correlations_of(groups[0]).values(), 1):
        nu = [each.nusselt(x, pr) if each.holds_at(x) else math.nan for x in re.tolist()]
        series.append(Series(each.name, re.tolist(), nu, GREY, "line", dash))
    title = "Nu ± U95 against Re at the film temperature, beside the correlations where they hold"
    return Figure(title, RE_LABEL, "Nusselt number Nu", series, logarithmic=True)


def _residual_figure(probes: Probes, law: NusseltLaw, measured: np.ndarray) -> Figure:
    re = np.geomspace(measured.min(), measured.max(), 60)
    band = 100 * law.u95_at(re) / law.at(re)
    series = [
        *_measured(probes, law),
        Series("Fit", re.tolist(), (0 * re).tolist(), INK, "line"),
        Series("U95 of the fit", re.tolist(), band.tolist(), GREY, "line", 1),
        Series("", re.tolist(), (-band).tolist(), GREY, "line", 1, alias="U95 of the fit, below"),
    ]
    return Figure(
        "Residuals ± U95 about the fitted law", RE_LABEL, "Nu from the fit (%)", series, logarithmic_x=True
    )
