import ht
import numpy as np
import pytest

from daq_app.physics.fluids import fluid_properties
from simulators.double_pipe import IDEAL, ROOM_C, TYPICAL_FLAWS, DoublePipe
from simulators.water import water

ON = {"pumps": 1, "heater": 1, "tap_water": 1}


class Rig(DoublePipe):
    def __init__(self, rig=(), flaws=TYPICAL_FLAWS, seed=0, **knobs):
        self.time = 0.0
        super().__init__(dict(rig), lambda: self.time, seed, flaws)
        self.obey("start", knobs)

    def trace(self, channel, seconds):
        values = []
        for _ in range(seconds):
            self.time += 1
            values.append(self.read(channel))
        return np.array(values)


@pytest.mark.parametrize("celsius", [5, 20, 50, 75, 95])
def test_water_agrees_with_coolprop(celsius):
    ours, theirs = water(celsius), fluid_properties("water", celsius + 273.15)
    assert ours[:2] == pytest.approx((theirs.density, theirs.heat_capacity), rel=0.002)
    assert ours[2:] == pytest.approx((theirs.conductivity, theirs.viscosity), rel=0.025)


@pytest.mark.parametrize(("flow", "subtype"), [("counter", "counterflow"), ("parallel", "parallel")])
@pytest.mark.parametrize(("hot", "cold", "length_m"), [(650, 200, 1.54), (400, 500, 1.54), (150, 120, 20)])
def test_steady_state_without_losses_is_the_effectiveness_ntu_solution(flow, subtype, hot, cold, length_m):
    rig = Rig({"flow": flow, "length_m": length_m}, IDEAL, hot_flow=hot, cold_flow=cold, **ON)
    rig.time = 4000
    truth, shown = rig.truth(), rig.readings()
    rates = truth["hot_capacity_rate_W_K"], truth["cold_capacity_rate_W_K"]
    effectiveness = ht.effectiveness_from_NTU(truth["ua_W_K"] / min(rates), min(rates) / max(rates), subtype)
    duty = effectiveness * min(rates) * (shown["hot_in"] - shown["cold_in"])
    assert rates[0] * (shown["hot_in"] - shown["hot_out"]) == pytest.approx(duty, rel=0.001)
    assert rates[1] * (shown["cold_out"] - shown["cold_in"]) == pytest.approx(duty, rel=0.001)


def test_a_seed_gives_one_run_however_often_it_is_read():
    often, once, other = Rig(**ON), Rig(**ON), Rig(seed=1, **ON)
    often.trace("hot_in", 300)
    once.time = other.time = 300
    assert often.readings() == once.readings() != other.readings()


def test_the_idle_rig_is_isothermal_and_shows_its_offsets():
    rig = Rig(pumps=1)
    means = [rig.trace(name, 50).mean() - ROOM_C for name, unit in rig.units.items() if unit == "°C"]
    assert 0.1 < np.ptp(means) < 0.52
    assert rig.truth()["hot_out_C"] == pytest.approx(ROOM_C)


def test_a_valve_step_takes_time_and_the_thermostat_ripples():
    rig = Rig(cold_flow=200, **ON)
    rig.time = 2000
    assert 0.03 < rig.trace("hot_in", 100).std() * 2**0.5 < 0.06
    before = rig.read("cold_out")
    rig.turn("cold_flow", 500)
    after = rig.trace("cold_out", 600)
    assert after[1] == pytest.approx(before, abs=0.3)
    assert after[-1] < before - 3


def test_heat_is_lost_to_the_room():
    rig = Rig(heater_C=90, cold_flow=100, **ON)
    rig.time = 4000
    truth = rig.truth()
    given = truth["hot_capacity_rate_W_K"] * (truth["hot_in_C"] - truth["hot_out_C"])
    taken = truth["cold_capacity_rate_W_K"] * (truth["cold_out_C"] - truth["cold_in_C"])
    assert 0.003 < 1 - taken / given < 0.05


def test_stopped_pumps_give_no_flow_and_sane_temperatures():
    rig = Rig(**ON)
    rig.time = 1000
    rig.turn("pumps", 0)
    rig.time = 3000
    shown = rig.readings()
    assert shown.pop("hot_flow") == shown.pop("cold_flow") == 0
    assert all(13 < value < 65 for value in shown.values())


def test_an_unknown_knob_is_refused():
    with pytest.raises(ValueError, match="its knobs are hot_flow"):
        Rig().turn("steam", 1)
