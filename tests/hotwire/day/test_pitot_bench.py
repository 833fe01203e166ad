"""A simulated fan whose table is off, with and without a Pitot tube beside it."""

import pytest

from daq_app import api
from resources import resource_path

BENCH = resource_path("benches", "cta-pitot.toml").read_text(encoding="utf-8")
TUBE = BENCH[BENCH.index("[pitot]") : BENCH.index("[tunnel]")]
DELIVERED = {2: 1.912, 4: 3.84, 8: 7.712}  # by the simulated fan, for each setting


def bench_with(tmp_path, tube):
    (path := tmp_path / "bench.toml").write_text(BENCH.replace(TUBE, tube), encoding="utf-8")
    return path


@pytest.mark.parametrize("tube", [TUBE, '[pitot]\ndriver = "typed"\nchannels.pitot = { unit = "mmH2O" }\n'])
def test_a_calibration_takes_the_tubes_velocities(tmp_path, tube):
    found = api.run(api.Calibrate(velocities=list(DELIVERED)), bench_with(tmp_path, tube), speed="max")
    assert {p["set_velocity_m_s"]: p["velocity_m_s"] for p in found["points"]} == pytest.approx(
        DELIVERED, 0.003
    )
    assert found["pitot"]["zero_Pa"] == pytest.approx(-0.8, abs=0.03)


def test_a_sweep_shows_what_trusting_the_fan_costs(tmp_path, heatbench):
    plan, session = api.Sweep(probe="S2", velocities=[4], overheats=[1.3, 1.6]), tmp_path / "s.heatbench"
    (trusting,) = api.run(plan, bench_with(tmp_path, ""), speed="max")["sweeps"]
    (sweep,) = api.run(plan, bench_with(tmp_path, TUBE), speed="max", out=session)["sweeps"]
    assert (sweep["set_velocity_m_s"], sweep["velocity_m_s"]) == pytest.approx((4, 3.84), rel=0.002)
    assert sweep["re"] / trusting["re"] == pytest.approx(0.96, rel=0.002)
    assert sweep["h_end_corrected_W_m2K"] == pytest.approx(sweep["true_h_W_m2K"], rel=0.01)
    (thinner,) = heatbench("replay", session, "--pressure", "81.06", "--json").json["sweeps"]
    assert thinner["velocity_m_s"] == pytest.approx(3.84 / 0.8**0.5, rel=0.002)
    assert thinner["re"] == pytest.approx(sweep["re"] * 0.8**0.5, rel=1e-3)


def test_a_fixed_dwell_does_not_run_out():
    calibration = resource_path("examples", "tunnel", "calibration.toml")
    plan = api.Traverse(kind="wake", calibration=calibration, positions=[3], min_dwell=0.5, max_dwell=0.5)
    assert "time_limit" not in {each["code"] for each in api.run(plan, speed="max")["warnings"]}
