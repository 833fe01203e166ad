"""A campaign that chooses its own settings, until the fitted film coefficients are as certain as was asked.

A choice follows from the logbook alone and is recorded as an event, so a resumed run goes on where it was.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from daq_app.exchanger.campaign.analyser import Logbook
from daq_app.exchanger.campaign.plan import Plan, Setting
from daq_app.exchanger.fit.advice import telling_settings
from daq_app.exchanger.fit.data import double_pipe_data
from daq_app.exchanger.fit.fit import Fit, fit_films
from daq_app.exchanger.rig import SIDES
from daq_app.exchanger.states.figures import SAME_FLOW_RATIO
from daq_app.presentation.jsonable import Json, jsonable
from daq_app.presentation.notation import show
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError

LEVELS = 5  # of each flow
FEWEST_STATES = 6  # before the scatter about the fit is known well enough to stop
LOOK_AHEAD, LEAST_GAIN = 4, 0.05  # so many more states must take this share off the uncertainty
HEATER_STEP_COST = 2.0  # in states
OUTCOMES = {"reached": "Reached", "cannot_improve": "Cannot improve", "most_states": "Most states taken"}


def check_choosing(plan: Plan) -> None:
    if not plan.film_u95_percent:
        return
    if not plan.rig.has_theory:
        raise InputError(
            "--film-u95 needs a double pipe whose fluids have a known viscosity and conductivity, as it "
            "weighs the laws of their films. Leave it out, and list the flows."
        )
    campaign = plan.rig.campaign
    for side, flows in zip(SIDES, (campaign.hot_flows_l_h, campaign.cold_flows_l_h), strict=True):
        if max(flows) <= SAME_FLOW_RATIO * min(flows) and f"{side}_flow" not in plan.rig.constant_flows:
            raise InputError(
                f"--film-u95 chooses between the lowest and the highest {side} flow, so give two that "
                f"differ, such as --{side}-flows {min(flows) / 2:g},{max(flows):g}."
            )
    if len(plan.rig.constant_flows) == len(SIDES):
        raise InputError("With both flows constant, --film-u95 has nothing to choose.")
    if plan.most_states < (fewest := max(len(plan.settings), FEWEST_STATES)):
        raise InputError(
            f"This campaign needs {fewest} states or more to judge its fit, so raise --most-states."
        )


def choose(plan: Plan, book: Logbook) -> tuple[str, Json]:
    """The kind and the data of the event that adds the next setting, or ends the choosing."""
    fit, taken, candidates = _fit(plan, book), book.settings(plan), _candidates(plan, book)
    percents = _u95_percent(fit)
    has_enough = sum(state.counts for state in book.states) >= FEWEST_STATES
    if has_enough and all(percent <= (plan.film_u95_percent or 0) for percent in percents.values()):
        return _ended(plan, book, percents, "reached", "")
    if fit is None or not candidates:
        why = "These states give no fit" if fit is None else "No setting is left that the rig reaches"
        return _ended(plan, book, percents, "cannot_improve", f"{why}: see the states' warnings.")
    chosen, left = _best(plan, fit, candidates, taken[-1])
    if has_enough and left > 1 - LEAST_GAIN:
        why = (
            f"They cannot improve within these limits: {LOOK_AHEAD} more states would take only "
            f"{100 * (1 - left):.0f} % off. Widen the ranges of the flows"
            f"{'' if book.offsets_K else ', and zero the thermometers'}."
        )
        return _ended(plan, book, percents, "cannot_improve", why)
    if len(taken) >= plan.most_states:
        why = f"The campaign has had its most states, {plan.most_states}; more would help."
        return _ended(plan, book, percents, "most_states", why)
    text = f"Chosen next: {chosen.words(plan.rig.shown_flow)}"
    text += "" if chosen.heater_C is None else f", heater at {chosen.heater_C:g} °C"
    if math.isfinite(sum(percents.values())):
        text += f". So far U95 is {_in_words(percents)}"
    return "setting_added", chosen._asdict() | {"text": text}


def _fit(plan: Plan, book: Logbook) -> Fit | None:
    try:
        fit = fit_films(double_pipe_data(plan.rig, book.states))
    except InputError:
        return None
    return fit if fit.laws else None


def _u95_percent(fit: Fit | None) -> dict[str, float]:
    """Of each film, in the state where it is largest."""
    if fit is None:
        return dict.fromkeys(SIDES, math.nan)
    shares = (100 * fit.alphas_U95 / fit.alphas).max(axis=1).tolist()
    by_name = dict(zip((side.name for side in fit.problem.data.sides), shares, strict=True))
    return {side: by_name[side] for side in SIDES}


def _levels(flows: Sequence[float], unit_l_h: float) -> list[float]:
    """Between the ends they have two digits, which a rotameter can show."""
    low, high = min(flows), max(flows)
    between = (unit_l_h * float(f"{flow / unit_l_h:.2g}") for flow in np.geomspace(low, high, LEVELS)[1:-1])
    return sorted({low, high, *(flow for flow in between if low < flow < high)})


def _candidates(plan: Plan, book: Logbook) -> list[Setting]:
    """Without those that were skipped, missed or of no use. Hoses stay as they are."""
    campaign, taken = plan.rig.campaign, book.settings(plan)
    good = {
        state.measurement.setting
        for state in book.states
        if state.usable and all(warning.code != "off_setting" for warning in state.warnings)
    }
    failed = {setting[:2] for index, setting in enumerate(taken) if index not in good}
    pairs = itertools.product(
        *(
            _levels(each, plan.rig.shown_flow.l_h)
            for each in (campaign.hot_flows_l_h, campaign.cold_flows_l_h)
        )
    )
    return [
        Setting(flows[0], flows[1], taken[-1].flow, heater_C=heater_C)
        for flows in pairs
        if flows not in failed
        for heater_C in campaign.heaters_C or (None,)
    ]


def _best(plan: Plan, fit: Fit, candidates: list[Setting], last: Setting) -> tuple[Setting, float]:
    """With the share of the uncertainty that the next few states would leave."""
    data = fit.problem.data
    assert data.hot_inlets_C is not None
    order = 1 if plan.rig.hot_side == "tube" else -1
    rows = [(*each[:2][::order], each.heater_C or data.hot_inlets_C[-1]) for each in candidates]
    costs = [1.0 if each.heater_C == last.heater_C else HEATER_STEP_COST for each in candidates]
    best, left = telling_settings(fit, np.array(rows), np.array(costs), LOOK_AHEAD)
    # A state that follows one of the same setting would share its drift, and tell less than it seems to.
    others = [candidates[index] for index in best if candidates[index] != last]
    if not others and len(candidates) > 1:
        return _best(plan, fit, [each for each in candidates if each != last], last)[0], left
    return (others or candidates)[0], left


def _in_words(percents: dict[str, float]) -> str:
    return " and ".join(f"{percent:.1f} % for the {side} film" for side, percent in percents.items())


def _ended(plan: Plan, book: Logbook, percents: dict[str, float], outcome: str, why: str) -> tuple[str, Json]:
    known = f" it is {_in_words(percents)}" if math.isfinite(sum(percents.values())) else " there is none"
    text = (
        f"The film coefficients have {'' if outcome == 'reached' else 'not '}reached a U95 of "
        f"{plan.film_u95_percent:g} %: after {len(book.states)} states{known}. {why}"
    )
    return "choosing_ended", {
        "outcome": outcome,
        "film_U95_percent": jsonable(percents),
        "text": text.strip(),
    }


def choosing_json(plan: Plan, book: Logbook) -> Json:
    asked = {"asked_U95_percent": plan.film_u95_percent, "most_states": plan.most_states}
    return asked | (book.choosing_ended or dict.fromkeys(("outcome", "film_U95_percent", "text")))


def choosing_tables(plan: Plan, book: Logbook) -> list[ResultTable]:
    if not (ended := book.choosing_ended):
        return []
    percents = (plan.film_u95_percent, *(ended["film_U95_percent"][side] for side in SIDES))
    row = [OUTCOMES[ended["outcome"]], *(show(percent or math.nan, ".1f") for percent in percents)]
    headers = ["Outcome", "Asked for", "Hot film", "Cold film"]
    return [ResultTable("U95 of the fitted film coefficients when the choosing ended, %", headers, [row])]
