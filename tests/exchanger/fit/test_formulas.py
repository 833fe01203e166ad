"""Forms of Nu that users write, inequalities that are not linear, exclusions and the next setting."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

from daq_app.exchanger.fit.advice import next_setting
from daq_app.exchanger.fit.checks import doubts
from daq_app.exchanger.fit.data import double_pipe_data
from daq_app.exchanger.fit.finned_cooler import EXAMPLE_RIG, FinnedCooler
from daq_app.exchanger.fit.fit import fit_films
from daq_app.exchanger.fit.request import FitRequest, parse_form, parse_tie
from daq_app.exchanger.fit.results import fit_figures, fit_json
from daq_app.exchanger.fit.sources import load_fit_data
from daq_app.exchanger.rig import load_rig
from daq_app.exchanger.states.table import excluding, reduce_table
from daq_app.physics.formula import Formula
from daq_app.problems import InputError
from daq_app.tables.toml_files import load_model
from tests.exchanger.fit.test_double_pipe import GRID, SOLVERS, values, write_states
from tests.exchanger.rig_runs import codes
from tests.exchanger.states.test_other_tables import CASES

RIG, POWER = load_rig(), "c * Re**n * Pr**(1/3)"


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_states(tmp_path_factory.mktemp("fit") / "states.csv", GRID)


@pytest.fixture(scope="module")
def data(table):
    return load_fit_data(table)


def with_laws(data, inner, outer):
    """The same flows, with the UA of these two laws for Nu."""
    films = (
        1 / (law(side.reynolds, side.prandtl) * side.alpha_per_nusselt * side.area)
        for law, side in ((inner, data.inner), (outer, data.outer))
    )
    return replace(data, ua=1 / (sum(films) + data.wall.literature))


def colburn(re, pr):
    return 0.025 * re**0.8 * pr ** (1 / 3)


def laminar(re, pr):
    return 0.42 * re**0.34 * pr ** (1 / 3)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("2^3^2", 512),
        ("-x**2", -9),
        ("0,5·x²", 4.5),
        ("max(x, 4) − sqrt(x*3)", 1),
        ("ln(exp(1e-1))/pi", 0.1 / math.pi),
    ],
)
def test_a_formula_is_arithmetic(text, right):
    assert Formula.parse(text).value({"x": 3.0}) == pytest.approx(right)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("c Re^n", "Write every product with"),
        ("c * (Re**n", "brackets"),
        ("c(Re)", "no function c"),
        ("print(Re)", "no function print"),
        ("Re.real", "not arithmetic"),
        ("Re if c else Pr", "not arithmetic"),
        ("[Re]", "not arithmetic"),
        ("Re // 2", "not arithmetic"),
        ("c * 'Re'", "not arithmetic"),
        ("c * 2j", "not arithmetic"),
        ("sqrt(Re, Pr)", "one value"),
        ("c * Rey**n", "looks like a variable"),
        ("c * C * Re", "capitals"),
        ("powr", "no form"),
        ("", "empty"),
        ("1+" * 200 + "1", "300 characters"),
        ("-Re", "no Nu above zero"),
        ("c * 9**9**9**9", "no Nu above zero"),
    ],
)
def test_a_bad_formula_is_explained(data, text, words):
    with pytest.raises(InputError, match=words):
        fit_films(data, FitRequest(inner_form=parse_form(text)))


@pytest.mark.parametrize(
    ("form", "law", "right"),
    [
        (
            "Nu = C·(Re^0.87 − B)·Pr^0,4",
            lambda re, pr: 0.012 * (re**0.87 - 280) * pr**0.4,
            {"C": 0.012, "B": 280},
        ),
        (
            "a + b * Re**d * cbrt(Pr)",
            lambda re, pr: -8 + 0.05 * re**0.75 * np.cbrt(pr),
            {"a": -8, "b": 0.05, "d": 0.75},
        ),
        ("a * (Re*Pr*d/L)**b", lambda re, pr: 0.5 * (re * pr * 0.032 / 1.54) ** 0.7, {"a": 0.5, "b": 0.7}),
        ("0.025 * Re**0.8 * Pr**(1/3)", colburn, {}),
    ],
)
def test_any_form_gives_back_its_constants(data, form, law, right):
    fit = fit_films(with_laws(data, law, laminar), FitRequest(inner_form=parse_form(form)))
    found = values(fit_json(fit))
    assert {name: found[name] for name in right} == pytest.approx(right, rel=1e-4)
    assert found["c_cold"] == pytest.approx(0.42, rel=1e-4) and len(fit_figures(fit)) == 5
    assert not codes(doubts(fit)) & {"unphysical", "no_convergence"}


def test_a_formula_on_both_sides_fits_as_the_built_in_form_does(heatbench, table):
    written, named = (
        heatbench("exchanger", "fit", table, "--json", *options).json
        for options in (
            ("--inner-form", POWER, "--outer-form", POWER),
            ("--free", "c_hot,n_hot,c_cold,n_cold"),
        )
    )
    assert values(written) == pytest.approx({name: values(named)[name] for name in values(written)}, rel=1e-4)
    assert written["forms"]["hot"] == POWER and written["coefficients"]["c_hot"]["literature"] is None


def test_a_formulas_constant_that_is_neither_free_nor_set_is_stated(data):
    request = FitRequest(inner_form=parse_form(POWER), free=("c_hot", "c_cold"))
    assert "constant_assumed" in codes(doubts(fit_films(data, request)))
    assert "constant_assumed" not in codes(doubts(fit_films(data, replace(request, values={"n": 0.8}))))


@pytest.mark.parametrize("method", SOLVERS)
@pytest.mark.parametrize(
    ("tie", "slack"),
    [
        ("c_hot * c_cold <= 0.009", lambda hot, cold: 1 - hot * cold / 0.009),
        (
            "(c_hot/0.025)^2 + (c_cold/0.42)^2 > 2.5",
            lambda hot, cold: (hot / 0.025) ** 2 + (cold / 0.42) ** 2 - 2.5,
        ),
        ("ln(c_cold) - ln(c_hot) >= 3", lambda hot, cold: math.log(cold / hot) - 3),
    ],
)
def test_a_nonlinear_tie_ends_where_slsqp_does(data, method, tie, slack):
    data = with_laws(data, colburn, laminar)
    request = FitRequest(
        method, free=("c_hot", "c_cold"), values={"n_cold": 0.34}, limits=tuple(parse_tie(tie))
    )
    fit, scales = fit_films(data, request), np.array([0.025, 0.42])

    def squares(x):
        trial = with_laws(data, lambda *at: x[0] * colburn(*at), lambda *at: x[1] * laminar(*at))
        return np.sum((trial.ua - data.ua) ** 2) / 100

    limit = {"type": "ineq", "fun": lambda x: slack(*(x * scales))}
    best = minimize(squares, [1, 1], method="SLSQP", constraints=limit, bounds=[(0.1, 9)] * 2, tol=1e-13)
    assert fit.values[fit.problem.free] == pytest.approx(best.x * scales, rel=1e-4)
    assert fit.converged and "at_limit" in codes(doubts(fit))


@pytest.mark.parametrize(
    ("tie", "words"), [("c_hot**2 < -1", "contradict"), ("c_hot * x < 1", "no constant “x”")]
)
def test_a_bad_tie_is_explained(data, tie, words):
    with pytest.raises(InputError, match=words):
        fit_films(data, FitRequest(limits=tuple(parse_tie(tie))))


@pytest.mark.parametrize(("hot_flows", "is_trouble"), [((650, 400), False), ((650, 560), True)])
def test_correlation_is_judged_about_the_middle_of_the_states(tmp_path, hot_flows, is_trouble):
    settings = itertools.product(hot_flows, (200, 300, 400, 500))
    data = with_laws(load_fit_data(write_states(tmp_path / "states.csv", settings)), colburn, laminar)
    fit = fit_films(data, FitRequest(inner_form="power"))
    assert ("strong_correlation" in codes(doubts(fit))) == is_trouble
    # The same law, written about the middle by hand, has those correlations as its plain ones.
    middle = np.exp(np.log(data.outer.reynolds).mean())
    by_hand = fit_films(data, FitRequest(outer_form=parse_form(f"c * (Re/{middle})**n * Pr**(1/3)")))
    assert fit.centred_correlations == pytest.approx(by_hand.correlations, abs=1e-4)


def test_the_fit_leaves_out_an_excluded_state(heatbench, tmp_path):
    def spoilt(hot, cold):
        return 1 / (1e-4 + 0.8 * hot**-0.8 + 0.9 * cold**-0.8) * (1.3 if (hot, cold) == GRID[1] else 1)

    table = write_states(tmp_path / "states.csv", GRID, spoilt)
    result = heatbench("exchanger", "fit", table, "--method", "wilson", "--exclude", "2", "--json").json
    assert values(result)["b_cold"] == pytest.approx(0.9, rel=1e-4)
    assert result["excluded_states"] == [2] and [state["state"] for state in result["states"][:2]] == [1, 3]
    with pytest.raises(InputError, match="Every state is excluded"):
        double_pipe_data(RIG, excluding(reduce_table(table, RIG).states, range(1, 13)))


def test_wilson_takes_a_flow_that_is_not_measured_as_constant(heatbench):
    result = heatbench(
        "exchanger", "fit", CASES / "one_flow_not_measured.csv", "--method", "wilson", "--json"
    ).json
    assert values(result)["r_wall_K_W"] == pytest.approx(0.00833, abs=5e-6)
    assert values(result)["b_hot"] == pytest.approx(0.5682, abs=5e-5)
    assert result["duty"] == "hot" and "flow_inferred" in codes(result["warnings"])


def test_a_flow_that_is_not_measured_but_was_varied_comes_from_the_balance(heatbench, table):
    result = heatbench("exchanger", "fit", table, "--skip", "cold_flow", "--method", "wilson", "--json").json
    assert (values(result)["b_hot"], values(result)["b_cold"]) == pytest.approx((0.8, 0.9), rel=1e-3)


def test_the_next_setting_varies_the_flow_that_never_was(table):
    states = reduce_table(table, RIG).states
    assert next_setting(RIG, []) is None
    setting = next_setting(RIG, states[4:8])
    assert setting.hot_l_h < 500 and f"hot flow at {setting.hot_l_h:g} l/h" in setting.words
    assert next_setting(RIG.with_flows(650), states[4:8]).hot_l_h == 650


def test_a_cooler_takes_its_heaters_power_a_constant_flow_and_exclusions(tmp_path):
    header, row = "air_velocity,air_in,air_drop,glycol_in,glycol_rise,heater_power (kW)", "2,30,5,10,5"
    (path := tmp_path / "cooler.csv").write_text(f"{header}\n{row},1\n{row},2\n{row},9\n")
    data = load_fit_data(path, EXAMPLE_RIG, duty="heater", flows_l_h=(None, 400), excluded={3})
    correction = load_model(EXAMPLE_RIG, FinnedCooler).lmtd_correction
    assert data.ua * correction == pytest.approx([1000 / 15, 2000 / 15]) and data.excluded == (3,)
    assert list(data.inner.flow) == [400, 400] and "heater_balance" in codes(data.warnings)
