import math

import numpy as np
import pytest

from daq_app.hotwire.log_spool import _with_rising_times
from daq_app.tables import read_channels
from tests.hotwire.tunnel_cases import codes, king_table, king_voltage, write_table
from tests.hotwire.velocity.record_cases import SCALES, analysed, errors_in_other_air
from tests.physics.turbulence_cases import CORRELATIONS, ModelFlow, correlated, first_order

FLOW = ModelFlow(size_m=0.01)


@pytest.mark.parametrize(("rate", "noise"), [(5e4, 0), (5e4, 0.01), (1.2e4, 0.002)])
def test_a_known_spectrum_gives_its_scales(rate, noise):
    found = analysed(FLOW.record(rate, 2**19, 1, noise), rate)
    assert {key: found[key] for key in SCALES} == pytest.approx(FLOW.scales, rel=0.1)
    assert (found["warnings"], math.isnan(found["peak_frequency_Hz"])) == ([], True)


@pytest.mark.parametrize(
    ("record", "withheld", "words"),
    [
        ({"rate": 4e3}, SCALES[1:], "rate is too low"),
        ({"rate": 5e3, "filter_Hz": 2000}, SCALES[1:], "a filter"),
        ({"rate": 5e4, "noise": 0.15}, SCALES[1:], "noise"),
        ({"rate": 500}, SCALES, "hardly correlated"),
        ({"rate": 5e4, "count": 2**11}, SCALES[:1], "integral times"),
    ],
)
def test_a_scale_that_the_record_cannot_give_is_withheld_with_its_reason(record, withheld, words):
    found = analysed(FLOW.record(**{"count": 2**15, "seed": 2} | record), record["rate"])
    assert np.isnan([found[key] for key in withheld]).all()
    assert words in found["withheld"][withheld[0]]


@pytest.mark.parametrize("name", CORRELATIONS)
def test_an_integral_length_without_a_warning_is_within_a_tenth(name):
    records = [analysed(correlated(name, 8, spans, spans), 1000) for spans in (3000, 10_000, 60_000)]
    for found in records:
        assert abs(found["integral_length_m"] - 0.08) < found["integral_length_U95_m"]
    warned = ["integral_length_uncertain" in {each.code for each in found["warnings"]} for found in records]
    assert (warned[0], warned[-1]) == (True, False)
    assert records[-1]["integral_length_m"] == pytest.approx(0.08, rel=0.1)


def test_a_filter_that_takes_variance_away_makes_the_integral_length_doubtful():
    flow = ModelFlow(20, 0.1, 10)
    aliased, filtered = (analysed(flow.record(2000, 2**18, 1, filter_Hz=f), 2000) for f in (math.inf, 800))
    warnings = [
        [w.message for w in found["warnings"] if "integral" in w.code] for found in (aliased, filtered)
    ]
    assert not warnings[0] and "a filter" in warnings[1][0]
    assert 0 < filtered[SCALES[0]] - flow.scales[SCALES[0]] < filtered["integral_length_U95_m"]


def test_short_segments_do_not_raise_the_dissipation():
    found = analysed(FLOW.record(5e4, 2**16, 1, 0.002), 5e4, segment=64)
    assert found["dissipation_m2_s3"] == pytest.approx(FLOW.scales["dissipation_m2_s3"], rel=0.1)


@pytest.mark.parametrize("hertz", [14.3, 1234.0])
def test_a_peak_is_a_strouhal_number_even_within_the_first_lines(hertz):
    shedding = 0.2 * np.sin(math.tau * hertz * np.arange(2**18) / 5e4)
    found = analysed(10 + 0.2 * first_order(2**18, 0.95, 3) + shedding, 5e4, block=30_001, size_m=0.02)
    assert found["strouhal"] == pytest.approx(hertz * 0.02 / 10, rel=0.01)


@pytest.mark.parametrize("probe", ["S2", "S3"])
def test_air_10_K_off_is_corrected_where_the_excess_temperature_alone_fails(probe):
    by_law = [errors_in_other_air(probe, law, (-10, 10)) for law in (0, 1)]
    full, simple = (np.abs([errors[name] for errors in by_law]).max() for name in ("full", "simple"))
    assert full < 0.015 < simple


def test_a_log_in_m_s_needs_no_calibration_and_its_gap_is_not_joined(heatbench, tmp_path):
    flow, times = 9 + first_order(4000, 0.9, 4), np.arange(4000) / 1000 + 2 * (np.arange(4000) >= 2500)
    log = write_table(tmp_path / "u.csv", {"Time [sec]": times, "Velocity [m/s]": flow})
    outputs = ("--out", tmp_path / "s.heatbench", "--to", tmp_path / "out.csv")
    found = heatbench("cta", "velocity", log, *outputs, "--json").json
    assert (found["mean_m_s"], found["rate_Hz"]) == pytest.approx((flow.mean(), 1000))
    assert (found["gaps"], found["lost_samples"], "gaps" in codes(found)) == (1, 2000, True)
    assert found["mean_U95_m_s"] == pytest.approx(2 * math.sqrt(19 / 4000), rel=0.3)
    assert heatbench("replay", found["session"], "--json").json == found
    assert read_channels(tmp_path / "out.csv").values["velocity"] == pytest.approx(flow)


def test_a_conditioned_npy_record_is_converted_and_its_clipping_counted(heatbench, tmp_path):
    voltage = (-4 * (king_voltage(8 + first_order(5000, 0.9, 5)) - 2)).round(3)
    np.save(tmp_path / "e.npy", clipped := np.minimum(voltage, 0.4))
    given = (tmp_path / "e.npy", "--interval", "0.001", "--json")
    calibration = ("--calibration", king_table(tmp_path / "t.csv"), "--gain", "-4", "--offset", "2")
    found = heatbench("cta", "velocity", *given, *calibration).json
    assert found["mean_m_s"] == pytest.approx(np.mean((((2 - clipped / 4) ** 2 - 1.5) / 0.9) ** (1 / 0.45)))
    assert (found["clipped"], "clipped" in codes(found)) == ((voltage >= 0.4).sum(), True)
    np.save(tmp_path / "e.npy", voltage)
    assert heatbench("cta", "velocity", *given, *calibration).json["clipped"] == 0


def test_voltages_without_a_calibration_are_refused(heatbench, tmp_path):
    log = write_table(tmp_path / "e.csv", {"time (s)": np.arange(20), "voltage (V)": np.ones(20)})
    finished = heatbench("cta", "velocity", log)
    assert (finished.status, "--calibration" in finished.stderr) == (2, True)


def test_a_coarse_clock_is_spread_evenly_across_blocks():
    rows = np.column_stack([np.arange(9000) // 300, np.arange(9000.0)])
    spread = np.concatenate(list(_with_rising_times(np.array_split(rows, 7), [])))
    assert spread[:, 0] == pytest.approx(np.arange(9000) / 300)
