"""What a report says about the fit of film coefficients."""

from collections.abc import Sequence

from daq_app.exchanger.fit.checks import fit_warnings
from daq_app.exchanger.fit.data import double_pipe_data
from daq_app.exchanger.fit.fit import Fit, fit_films
from daq_app.exchanger.fit.results import fit_figures, fit_summary, fit_tables
from daq_app.exchanger.rig import Rig
from daq_app.exchanger.states.state import State
from daq_app.problems import InputError, LabWarning
from daq_app.reports.document import Block, Text
from daq_app.reports.outline import Findings

METHOD = (
    "The constants of each side's Nusselt number are chosen so that the k which they give comes nearest to "
    "the measured k, in the least squares. No wall temperature enters the fit."
)
LAWS = (
    " The held exponents of Re, the wall factor and the bend of each power law come from the laws that are "
    "plausible in this range of Re, weighed by how well they fit. U95 spans those that the states allow."
)
WILSON = (
    "1/UA is regressed on a power of each flow that was varied, as Wilson did. This needs neither the "
    "passages' sizes nor a wall temperature."
)
BASIS = "As in its published method, the fit takes the mean of the measured duties, and the inner area."
UNUSABLE = ("too_few_states", "not_separable", "no_convergence", "unphysical")


def fit_section(rig: Rig, states: Sequence[State]) -> tuple[list[Block], list[LabWarning]]:
    """The default fit of `exchanger fit` and its warnings, or the reason why there is none."""
    try:
        fit = fit_films(double_pipe_data(rig, states))
    except InputError as error:
        return [Text(str(error))], []
    # The states' own warnings stand in the report already.
    told = [
        warning
        for warning in fit.problem.data.warnings
        if warning.code not in ("states_left_out", "flow_inferred")
    ]
    own = [warning for warning in fit_warnings(fit) if warning not in told]
    if any(warning.code in UNUSABLE for warning in own):
        refusal = Text("These states do not give film coefficients that could be used:")
        return [refusal, *(Text(warning.message, "item") for warning in own)], []
    notices = [Text(warning.message, "notice") for warning in own]
    blocks: list[Block] = [
        Text(f"{_method(fit)} {BASIS}"),
        *_summary(fit),
        *notices,
        *_why_they_differ(fit, states),
        *fit_tables(fit),
        *fit_figures(fit),
    ]
    return blocks, [warning.about("Fit of the film coefficients") for warning in own]


def _why_they_differ(fit: Fit, states: Sequence[State]) -> list[Text]:
    data = fit.problem.data
    state, k = states[data.numbers[0] - 1], data.ua[0] / fit.problem.area
    if abs(k / state.k_W_m2K - 1) < 1e-4:
        return []
    words = (
        f"So “k measured” below is not the k above. State {data.numbers[0]} has {state.k_W_m2K:.1f} there, "
        f"with the {state.duty} duty on {state.ua_W_K / state.k_W_m2K:.4g} m², and {k:.1f} here, with the "
        f"{data.duty} duty on {fit.problem.area:.4g} m²."
    )
    films = " The wall's film coefficients and their U95 change with the duty too."
    return [Text(words + films * (state.duty != data.duty and "wall" in data.others["hot"]), "notice")]


def fit_findings(fit: Fit) -> Findings:
    """For a report of nothing but a fit, which shows it however it came out."""
    request = fit.problem.request
    warnings, (constants, *tables) = fit_warnings(fit), fit_tables(fit)
    failures = [Text(warning.message, "notice") for warning in warnings if warning.code in UNUSABLE]
    limits = [Text(f"Held to {limit}.", "item") for limit in request.limits]
    return Findings(
        summary=[*failures, *_summary(fit), constants],
        set_up=[Text(_method(fit)), *limits, *(Text(each, "item") for each in fit.problem.data.assumptions)],
        results=[*tables, *fit_figures(fit)],
        warnings=warnings,
    )


def _method(fit: Fit) -> str:
    return WILSON if fit.problem.is_wilson else METHOD + LAWS * bool(fit.laws)


def _summary(fit: Fit) -> list[Text]:
    return [Text(sentence, "item") for sentence in fit_summary(fit)]
