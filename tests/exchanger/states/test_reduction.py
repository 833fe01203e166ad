import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq_app.exchanger.rig import load_rig
from daq_app.exchanger.states.figures import profile_figure, state_figures
from daq_app.exchanger.states.reduction import balance, reduce_state
from daq_app.exchanger.states.results import state_tables
from daq_app.exchanger.states.state import Measurement
from daq_app.exchanger.states.worked import budget_table, worked_steps
from tests.exchanger.rig_runs import codes

RIG = load_rig()
EXAMPLE = {"hot_in": 60, "hot_out": 56.5, "cold_in": 15, "cold_out": 22.4, "hot_flow": 650, "cold_flow": 300}
WALL = {f"wall_{number}": 49.5 - 0.75 * number for number in range(1, 7)}


def reduced(duty="hot", rig=RIG, **changes):
    return reduce_state(rig, Measurement(EXAMPLE | changes), duty)


def test_the_worked_example():
    state = reduced()
    assert (state.q_hot_W, state.q_cold_W, state.k_W_m2K) == pytest.approx((2599.8, 2578.4, 406.2), abs=0.05)
    assert state.lmtd_K == pytest.approx(39.518, abs=0.0005)
    assert (state.theory.hot.reynolds, state.theory.cold.reynolds) == pytest.approx((14757, 1297), abs=0.5)
    assert not state.warnings


@pytest.mark.parametrize(("duty", "heat"), [("cold", 2578.4), ("mean", 2589.1)])
def test_the_other_duties(duty, heat):
    assert reduced(duty).k_W_m2K == pytest.approx(heat / (0.16197 * 39.518), rel=1e-4)


def test_effectiveness_and_ntu_obey_the_counterflow_relation():
    state = reduced(cold_flow=300 * 2599.8 / 2578.4)  # closes the balance
    ratio = 3.5 / 7.4
    decay = math.exp(-state.ntu * (1 - ratio))
    assert state.effectiveness == pytest.approx((1 - decay) / (1 - ratio * decay), rel=1e-4)


@pytest.mark.parametrize("flow", ["counter", "parallel"])
def test_the_uncertainty_matches_a_monte_carlo_trial(flow):
    rig, random = load_rig(flow=flow), np.random.default_rng(1)
    trials = []
    for _ in range(1000):
        errors = dict(zip(EXAMPLE, random.normal(0, [0.15] * 4 + [6.5, 3.0]), strict=True))
        trials.append(
            balance(rig, Measurement({n: round(v + errors[n], 2) for n, v in EXAMPLE.items()})).k_W_m2K
        )
    state = reduced(rig=rig)
    assert state.k_U95_W_m2K == pytest.approx(1.96 * np.std(trials), rel=0.07)  # 3σ of 1000 trials
    assert state.dominant_input in ("hot_in", "hot_out")


def test_zeroing_narrows_the_uncertainty_and_noise_widens_it():
    zeroed = reduce_state(RIG, Measurement(EXAMPLE, zeroed=frozenset(RIG.thermometers)))
    by_hand = math.hypot(0.03 * math.sqrt(2) / 3.5, 0.01)  # the hot drop and the rotameter
    assert zeroed.k_U95_W_m2K == pytest.approx(1.96 * by_hand * 406.2, rel=0.03)
    noisy = reduce_state(
        RIG, Measurement(EXAMPLE, noise={"hot_flow": 30}, zeroed=frozenset(RIG.thermometers))
    )
    assert noisy.dominant_input == "hot_flow"


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"hot_flow": 0}, "zero_flow", "hot flow is 0"),
        ({"cold_flow": -3}, "zero_flow", "cold flow is -3"),
        ({"cold_out": math.nan}, "missing_reading", "cold outlet"),
        ({"cold_out": 61}, "temperature_cross", "cold outlet (61 °C)"),
        ({"hot_out": 15}, "temperature_cross", "cold inlet (15 °C)"),
        ({"hot_in": 56.5, "hot_out": 60}, "swapped_sensors", "hot inlet and hot outlet exchanged"),
        ({"cold_in": 22.4, "cold_out": 15}, "swapped_sensors", "cold inlet and cold outlet exchanged"),
        ({"hot_in": 15, "cold_in": 60}, "swapped_sensors", "hot inlet and cold inlet exchanged"),
        ({"hot_in": 15.2, "hot_out": 15.3, "cold_out": 14.9}, "no_heat_flow", "heater"),
        ({"hot_out": 60}, "no_heat_flow", "hot stream"),
        ({"hot_in": 333.15}, "out_of_range", "unit"),
    ],
)
def test_an_impossible_state_has_no_k_and_names_the_cause(changes, code, words):
    state = reduced(**changes)
    assert not state.usable and state.theory is None
    assert any(warning.code == code and words in warning.message for warning in state.warnings)


def test_swapped_outlets_are_named_although_they_are_possible():
    assert {"heat_balance", "swapped_sensors"} <= codes(reduced(hot_out=22.4, cold_out=56.5).warnings)


def test_a_cross_in_parallel_flow_suggests_counterflow():
    state = reduced(rig=load_rig(flow="parallel"), hot_out=35, cold_out=45)
    assert "suit counterflow" in state.warnings[0].message


def test_the_heat_balance_warns_above_ten_percent():
    assert not reduced(cold_flow=280).warnings
    assert codes(reduced(cold_flow=268).warnings) == {"heat_balance"}


def test_a_tiny_drop_is_flagged_as_uncertain():
    assert "large_uncertainty" in codes(reduced(hot_out=59.3, hot_flow=3250).warnings)


def test_the_film_coefficients_add_up_to_k():
    state, geometry = reduced(**WALL), RIG.geometry
    films = 1 / (state.films.alpha_hot * geometry.inner_area) + 1 / (
        state.films.alpha_cold * geometry.outer_area
    )
    assert 1 / (films + geometry.wall_resistance) == pytest.approx(state.ua_W_K, rel=1e-3)
    assert not state.warnings


@pytest.mark.parametrize("reading", [44.0, 850.0])
def test_a_bad_wall_sensor_is_named_and_left_out(reading):
    state = reduced(**WALL | {"wall_3": reading})
    (warning,) = state.warnings
    assert warning.code == "wall_sensor" and "wall 3" in warning.message
    assert state.films.alpha_hot == pytest.approx(reduced(**WALL).films.alpha_hot, rel=1e-3)
    assert profile_figure(RIG, state.measurement, state.wall_profile).series[-1].y == (reading,)


def test_one_wall_sensor_is_enough():
    assert reduced(wall_3=47.0).films.alpha_cold == pytest.approx(2599.8 / (0.16933 * 28.14), rel=0.002)


def test_the_worked_steps_show_the_numbers_of_the_example():
    state = reduced(**WALL)
    results = {quantity: result for quantity, _, result in worked_steps(RIG, state, 1).rows}
    assert results["Duty, hot"] == "2599.8 W" and results["LMTD"] == "39.518 K"
    assert results["Overall coefficient"] == "406.2 W/(m² K)" and results["Re, cold"] == "1297"
    assert sum(float(share) for *_, share in budget_table(state, 1).rows) == pytest.approx(100, abs=0.3)


@settings(max_examples=150)
@given(st.dictionaries(st.sampled_from([*EXAMPLE, *WALL]), st.floats(-5, 105) | st.floats(), max_size=4))
def test_any_readings_give_a_state_that_can_be_shown(changes):
    state = reduced(**WALL | changes)
    assert state.warnings or (state.k_W_m2K > 0 and state.k_U95_W_m2K > 0)
    assert state_tables(RIG, [state]) and state_figures(RIG, [state]) and worked_steps(RIG, state, 1)


def test_outlets_are_not_called_swapped_where_that_only_hides_the_missing_heat():
    values = dict(zip(load_rig().thermometers, (60.0, 54.5, 14.9, 21.0), strict=False))
    state = reduce_state(load_rig(), Measurement(values | {"hot_flow": 400, "cold_flow": 400}))
    assert {warning.code for warning in state.warnings} == {"heat_balance"}
