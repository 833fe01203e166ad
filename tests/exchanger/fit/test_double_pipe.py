import itertools
import math

import numpy as np
import pytest

from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.fit.fit import fit_films
from daq_app.exchanger.fit.request import FitRequest, parse_tie
from daq_app.exchanger.fit.results import fit_figures
from daq_app.exchanger.fit.sources import load_fit_data
from daq_app.exchanger.rig import load_rig
from daq_app.physics import constrained_fit
from daq_app.physics.fluids import fluid_properties
from tests.exchanger.rig_runs import Scene, codes, rig_file

GRID = list(itertools.product((400, 650, 900), (200, 300, 400, 500)))
SOLVERS = ["gram-schmidt", "nelder-mead"]


def wilson_ua(hot, cold):
    return 1 / (1e-4 + 0.8 * hot**-0.8 + 0.9 * cold**-0.8)


def write_states(path, settings, ua=wilson_ua):
    """Counterflow outlets for a given UA, with water entering at 60 and 15 °C."""
    lines = ["hot_in,hot_out,cold_in,cold_out,hot_flow,cold_flow"]
    for flows in settings:
        inlets = outlets = (60, 15)
        for _ in range(4):
            hot, cold = (
                flow / 3.6e6 * water(inlet).density * water((inlet + outlet) / 2).heat_capacity
                for flow, inlet, outlet in zip(flows, inlets, outlets, strict=True)
            )
            decay = math.exp(-ua(*flows) * (1 / hot - 1 / cold))
            drop = 45 * (1 - decay) / (1 - decay * hot / cold)
            outlets = (60 - drop, 15 + drop * hot / cold)
        lines.append(f"60,{outlets[0]},15,{outlets[1]},{flows[0]},{flows[1]}")
    path.write_text("\n".join(lines))
    return path


def water(celsius):
    return fluid_properties("water", celsius + 273.15)


@pytest.fixture
def fit(heatbench, tmp_path):
    def run(*options, settings=GRID, ua=wilson_ua):
        table = write_states(tmp_path / "states.csv", settings, ua)
        return heatbench("exchanger", "fit", table, "--json", *options)

    return run


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    path = tmp_path_factory.mktemp("fit") / "campaign.heatbench"
    Scene(path, Plan(load_rig()), seed=3).play()
    return path


def values(result):
    return {name: constant["value"] for name, constant in result["coefficients"].items()}


def test_the_measured_table_gives_the_published_wilson_constants(heatbench, shared_data):
    table = shared_data / "double_pipe_gunt_wl315c.csv"
    result = heatbench("exchanger", "fit", table, "--method", "wilson", "--duty", "mean", "--json").json
    found = values(result)
    assert found["r_wall_K_W"] == pytest.approx(1.435e-4, abs=5e-8)
    assert (found["b_hot"], found["b_cold"]) == pytest.approx((0.1160, 0.1879), abs=5e-5)
    assert result["points"] == 24 and codes(result["warnings"]) == {"other_rig"}


def test_wilson_recovers_its_constants_and_doubts_the_laminar_annulus(fit):
    result = fit("--method", "wilson").json
    expected = {"b_hot": 0.8, "n_hot": 0.8, "b_cold": 0.9, "n_cold": 0.8, "r_wall_K_W": 1e-4}
    assert values(result) == pytest.approx(expected, rel=1e-4)
    assert "laminar" in codes(result["warnings"])
    inner_area = math.pi * 0.032 * 1.54
    assert result["states"][0]["alpha_hot_W_m2K"] == pytest.approx(400**0.8 / 0.8 / inner_area, rel=1e-4)


def test_wilson_is_one_sided_where_one_flow_is_constant(fit):
    result = fit("--method", "wilson", settings=GRID[4:8]).json
    found = values(result)
    assert (found["b_hot"], result["states"][0]["alpha_hot_W_m2K"]) == (None, None)
    assert (found["b_cold"], found["r_wall_K_W"]) == pytest.approx((0.9, 1e-4 + 0.8 * 650**-0.8), rel=1e-4)
    assert "flow_not_varied" in codes(result["warnings"])
    assert result["suggested_setting"]["hot_flow_l_h"] < 500


def test_with_the_wall_known_one_varied_flow_gives_both_sides(fit):
    result = fit("--method", "wilson", "--set", "r_wall_K_W=0,0001", settings=GRID[4:8]).json
    assert (values(result)["b_hot"], values(result)["b_cold"]) == pytest.approx((0.8, 0.9), rel=1e-4)


def test_the_wilson_plot_is_a_line_through_the_walls_resistance(tmp_path):
    data = load_fit_data(write_states(tmp_path / "states.csv", GRID))
    figures = {figure.title: figure for figure in fit_figures(fit_films(data, FitRequest("wilson")))}
    for series in figures["Wilson plot, cold side"].series:
        assert np.polyfit(series.x, series.y, 1) == pytest.approx([900, 0.1], rel=1e-3)


@pytest.mark.parametrize(
    "options",
    [
        (),
        ("--method", "nelder-mead"),
        ("--method", "wilson"),
        ("--outer-form", "schluender"),
        ("--duty", "hot"),
    ],
)
def test_the_simulators_film_coefficients_are_within_the_stated_uncertainty(heatbench, campaign, options):
    states = heatbench("exchanger", "fit", campaign, "--json", *options).json["states"]
    assert len(states) == 8
    for state, side in itertools.product(states, ("hot", "cold")):
        fitted, bar, true, wall = (
            state[f"alpha_{side}{key}_W_m2K"] for key in ("", "_U95", "_true", "_wall")
        )
        assert abs(fitted - true) < bar
        assert wall == pytest.approx(true, rel=0.05)
        assert options or bar < 0.3 * true


def test_the_manuals_campaign_gives_no_warning_of_correlation(heatbench, campaign):
    assert "strong_correlation" not in codes(
        heatbench("exchanger", "fit", campaign, "--json").json["warnings"]
    )
    result = heatbench("exchanger", "fit", campaign, "--json", "--inner-form", "power").json
    assert abs(result["correlations"]["c_cold"]["n_cold"]) > 0.97
    assert abs(result["centred_correlations"]["c_cold"]["n_cold"]) == pytest.approx(0.44, abs=0.05)
    assert "strong_correlation" not in codes(result["warnings"])


def test_a_sessions_rig_can_be_replaced(heatbench, campaign, tmp_path):
    own, doubled = (
        heatbench("exchanger", "fit", campaign, "--json", *options).json["states"][0]["k_W_m2K"]
        for options in ((), ("--rig", rig_file(tmp_path, length_m=3.08)))
    )
    assert doubled == pytest.approx(own / 2)


@pytest.mark.parametrize("method", SOLVERS)
def test_bounds_and_ties_hold(fit, method):
    free = ("--method", method, "--free", "c_hot,c_cold,n_cold")
    assert values(fit(*free).json)["n_cold"] > 0.7
    bounded = fit(*free, "--bound", "n_cold=1/3:0,5").json
    assert values(bounded)["n_cold"] == pytest.approx(0.5)
    assert "at_limit" in codes(bounded["warnings"])
    tied = values(fit(*free, "--tie", "c_cold >= 2*c_hot").json)
    assert tied["c_cold"] == pytest.approx(2 * tied["c_hot"])


def test_a_chain_of_ties_is_read_in_either_direction():
    assert list(map(str, parse_tie("0,9 > N_hot ≥ 1.5*n_cold"))) == ["n_hot ≤ 0.9", "1.5·n_cold ≤ n_hot"]


def test_a_set_constant_is_fixed_unless_it_is_named_free(fit):
    held = fit("--set", "n_cold=0.5").json["coefficients"]["n_cold"]
    assert (held["value"], held["standard_error"], held["free"]) == (0.5, None, False)
    assert values(fit("--set", "n_cold=0.5", "--free", "c_hot,c_cold,n_cold").json)["n_cold"] > 0.7


def test_with_nothing_free_the_sum_of_squares_is_the_literatures(fit):
    result = fit("--free", "none").json
    assert result["sum_of_squares"] == result["literature_sum_of_squares"]
    assert result["sum_of_squares"] == pytest.approx(sum(s["residual_W_m2K"] ** 2 for s in result["states"]))


@pytest.mark.parametrize("settings", [GRID[:1], GRID[:1] * 5])
def test_too_few_states_give_advice_and_no_constants(fit, settings):
    result = fit(settings=settings).json
    assert values(result)["c_hot"] is None and not result["converged"]
    assert result["warnings"][0]["code"] == "too_few_states"
    assert "would help most" in result["warnings"][0]["message"]


@pytest.mark.parametrize("method", SOLVERS)
def test_constants_that_cannot_be_told_apart_get_no_standard_errors(fit, method):
    options = (
        "--method",
        method,
        "--outer-form",
        "schluender",
        "--free",
        "a1_cold,a2_cold",
        "--set",
        "a3_cold=0",
    )
    result = fit(*options).json
    assert "not_separable" in codes(result["warnings"])
    assert result["coefficients"]["a1_cold"]["standard_error"] is None


@pytest.mark.parametrize("method", ["wilson", *SOLVERS])
def test_k_that_falls_with_flow_is_unphysical(fit, method):
    result = fit("--method", method, ua=lambda hot, cold: wilson_ua(1300 - hot, cold)).json
    assert "unphysical" in codes(result["warnings"])


def test_no_convergence_is_reported(fit, monkeypatch):
    monkeypatch.setattr(constrained_fit, "MOST_LINEARISATIONS", 1)
    result = fit().json
    assert not result["converged"] and result["warnings"][0]["code"] == "no_convergence"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--free", "a1w"), "Its constants are c_hot"),
        (("--set", "n_cold"), "NAME=VALUE"),
        (("--set", "n_cold=1/0"), "must be a number"),
        (("--set", "c_hot=0"), "give no k"),
        (("--bound", "n_cold=1"), "LOW:HIGH"),
        (("--bound", "n_cold=0.9:0.5"), "contradict"),
        (("--tie", "n_cold=n_hot"), "inequality"),
        (("--free", "c_hot", "--tie", "n_hot<n_cold"), "does not hold for the fixed values"),
    ],
)
def test_a_bad_request_is_explained(fit, options, words):
    ended = fit(*options)
    assert ended.status == 2 and words in ended.stderr
