import math

import numpy as np
import pytest

from daq_app.physics.autocorrelation import Autocorrelation, mean_uncertainty
from tests.hotwire.velocity.dirty_records import GRID, bridge_noise, drift, hum, line
from tests.hotwire.velocity.record_cases import SCALES, analysed
from tests.physics.turbulence_cases import correlated, first_order

RATE = 5e4
TIMES = np.arange(2**18) / RATE
CLEAN = GRID.record(RATE, len(TIMES), 1)


@pytest.fixture(scope="module")
def true():
    return analysed(CLEAN, RATE)


def codes(found):
    return {each.code for each in found["warnings"]} - {"integral_length_uncertain", "scale_withheld"}


@pytest.mark.parametrize(
    ("kind", "fault"),
    [
        ("hum", hum),
        ("tone", lambda times, rng: line(times, 8000, 0.014, rng)),
        ("bridge_noise", lambda times, rng: bridge_noise(times, rng, 0.005)),
        ("drift", lambda times, _: drift(times, 0.08)),
    ],
)
def test_a_disturbance_is_named_with_its_share_and_kept_out_of_the_scales(true, kind, fault):
    added = fault(TIMES, np.random.default_rng(2))
    found = analysed(CLEAN + added, RATE, block=50_001)
    share = sum(each["variance_share_percent"] for each in found["disturbances"] if each["kind"] == kind)
    assert (codes(true), codes(found)) == (set(), {"not_steady" if kind == "drift" else kind})
    assert share == pytest.approx(100 * added.var() / (CLEAN + added).var(), rel=0.25)
    assert [found[key] for key in SCALES] == pytest.approx([true[key] for key in SCALES], rel=0.06)
    assert found["rms_m_s"] == pytest.approx((CLEAN + added).std())
    assert found["rms_undisturbed_m_s"] == pytest.approx(
        CLEAN.std(), rel=0.03
    )  # eddies at 50 Hz mix with hum
    assert (found["peak_frequency_Hz"] > 0) == (kind == "tone")


def test_shedding_is_signal_even_beside_stronger_hum(true):
    rng = np.random.default_rng(3)
    found = analysed(CLEAN + hum(TIMES, rng, 0.04) + line(TIMES, 412, 0.02, rng), RATE, size_m=0.004)
    kinds = {each["kind"]: each["left_out_of_scales"] for each in found["disturbances"]}
    assert (kinds["shedding"], kinds["hum"], codes(found)) == (False, True, {"hum"})
    assert found["strouhal"] == pytest.approx(0.206, rel=0.005)
    assert found["dissipation_m2_s3"] > 1.05 * true["dissipation_m2_s3"]


def test_a_wakes_broad_peak_is_no_tone():
    records = [analysed(correlated("wake", 12, 4000, seed), 1000) for seed in range(8)]
    assert all(each["peak_frequency_Hz"] > 0 and not codes(each) for each in records)


@pytest.mark.parametrize(("size", "shape"), [(0.4, "ramp"), (1.6, "ramp"), (0.8, "warming"), (0.8, "step")])
def test_a_drifting_mean_warns_and_its_u95_is_within_the_drift(size, shape):
    found = analysed(CLEAN + drift(TIMES, size, shape), RATE)
    assert "not_steady" in codes(found) and 0.4 * size < found["mean_U95_m_s"] < size
    assert found["drift_m_s"] == pytest.approx(size, rel=0.1)
    assert math.isnan(found["integral_length_m"])


def test_drift_does_not_depend_on_the_blocks_and_steady_records_have_none():
    record, pieces = first_order(5000, 0.8, 1) + np.linspace(0, 4, 5000), Autocorrelation()
    for piece in np.split(record, [3, 50, 51, 700, 4321]):
        pieces = pieces.plus(piece, 1.0, continues=True)
    assert pieces.mean_uncertainty().u95 == pytest.approx(mean_uncertainty(record, 1.0).u95)
    assert not any(Autocorrelation().plus(each, 1.0).drift for each in first_order(2000, 0.95, 2, (100,)))


def test_a_short_record_gives_its_peak(heatbench, tmp_path):
    times = np.arange(1000) / 1e4
    np.save(path := tmp_path / "u.npy", 12 + first_order(1000, 0.9, 4) + 2 * np.sin(math.tau * 163 * times))
    found = heatbench("cta", "velocity", path, "--interval", "1e-4", "--json").json
    assert found["peak_frequency_Hz"] == pytest.approx(163, rel=0.02)


@pytest.mark.parametrize("record", [np.full(9000, 5.0), 5 + np.sin(np.arange(9000)), np.linspace(1, 2, 9000)])
def test_a_record_without_turbulence_has_no_scales(record):
    assert np.isnan([analysed(record, 1000, segment=1024)[key] for key in SCALES]).all()


def test_a_tone_that_wanders_too_far_to_be_bridged_withholds_the_dissipation():
    found = analysed(CLEAN + 0.02 * np.sin(math.tau * 2200 * TIMES + 100 * np.sin(3 * TIMES)), RATE)
    assert "a peak at 2" in found["withheld"]["dissipation_m2_s3"]
