import numpy as np
import pytest
from scipy import stats

from daq_app.api import open_session
from daq_app.hotwire.velocity.experiment import VelocityExperiment
from daq_app.hotwire.velocity.log import velocity_plan
from daq_app.hotwire.velocity.procedure import plan_on_bench
from daq_app.tables import read_channels
from resources import resource_path
from tests.hotwire.tunnel_cases import (
    QUICK,
    codes,
    king_table,
    king_voltage,
    run_with,
    turbulent_flow,
    turn,
    write_table,
)
from tests.hotwire.velocity.record_cases import voltage_in_air

SIMULATED = resource_path("examples", "tunnel", "calibration.toml")
FLOW = turbulent_flow(20_000, mean=8.0, intensity=0.1, seed=1)
TIMES = np.arange(len(FLOW)) / 2000


@pytest.fixture
def velocity(heatbench, tmp_path):
    """Converts a log with an exact calibration from 1 to 20 m/s, made in air of 20 °C."""
    saved = tmp_path / "c.toml"
    temperatures = ("--wire-temperature", "200", "--air-temperature", "20")
    heatbench("cta", "calibrate", king_table(tmp_path / "t.csv"), *temperatures, "--save", saved)

    def convert(columns, *options):
        log = write_table(tmp_path / "log.csv", columns)
        return heatbench("cta", "velocity", log, "--calibration", saved, *options, "--json")

    return convert


def measuring(**changes):
    return VelocityExperiment(plan_on_bench(velocity_plan(SIMULATED, "king", None), None, **changes).setup())


@pytest.mark.parametrize("curve", ["king", "polynomial"])
def test_a_log_gives_the_flows_statistics_and_a_spectrum_of_its_variance(velocity, curve):
    found = velocity({"time": TIMES, "voltage": king_voltage(FLOW)}, "--curve", curve).json
    assert (found["mean_m_s"], found["turbulence_percent"]) == pytest.approx((8, 10), rel=1e-3)
    shape = stats.skew(FLOW), stats.kurtosis(FLOW, fisher=False)
    assert (found["skewness"], found["flatness"]) == pytest.approx(shape, abs=2e-3)
    spectrum = found["spectrum"]
    integral = sum(spectrum["density_m2_s2_Hz"]) * spectrum["frequency_Hz"][1]
    assert (integral, spectrum["frequency_Hz"][-1]) == pytest.approx((FLOW.var(), 1000), rel=0.02)
    assert (sum(found["histogram"]["counts"]), found["outside_calibration"]) == (20_000, 0)
    assert codes(found) == {"scale_withheld", "integral_length_uncertain"}


def test_samples_outside_the_calibration_are_counted_and_marked(velocity, tmp_path):
    flow = np.array([5.0] * 20 + [0.5, 0.9, 21, 25, 30])
    voltage = np.append(king_voltage(flow), [1.0, np.nan])  # below that of still air, and missing
    columns = {"time": 7 + np.arange(27.0), "voltage": voltage}
    found = velocity(columns, "--curve", "polynomial", "--to", tmp_path / "u.csv").json
    assert [found[f"{side}_calibration"] for side in ("outside", "below", "above")] == [6, 3, 3]
    assert {"outside_calibration", "missing_samples"} <= codes(found)
    written = read_channels(tmp_path / "u.csv").values
    assert written["time"] == pytest.approx(columns["time"])
    assert written["velocity"] == pytest.approx([*flow, 0, np.nan], rel=1e-3, nan_ok=True)
    assert written["outside calibration"][19:26].tolist() == [0, -1, -1, 1, 1, 1, -1]


def test_warmer_air_is_corrected_for_from_a_column_or_an_option(velocity):
    columns = {"time": TIMES[:100], "voltage": np.full(100, voltage_in_air(8.0, 200, 20, 32))}
    raw, corrected = (velocity(columns, *air).json for air in ((), ("--air-temperature", "32")))
    assert raw["mean_m_s"] < 7
    assert (corrected["mean_m_s"], "air_changed" in codes(corrected)) == (pytest.approx(8, rel=1e-3), True)
    air = np.where(np.arange(100) % 10 == 5, 32, np.nan)
    assert velocity(columns | {"temperature": air}).json["mean_m_s"] == corrected["mean_m_s"]


def test_thinner_air_must_flow_faster_for_the_same_voltage(velocity):
    columns = {"time": TIMES[:100], "voltage": king_voltage(np.full(100, 8))}
    for pressure in ("90", "900", "90000"):
        found = velocity(columns, "--pressure", pressure).json
        assert found["mean_m_s"] == pytest.approx(8 * 101.325 / 90)
    assert "pressure_assumed" in codes(found)


def test_the_means_u95_has_its_parts(velocity):
    columns = {"time": TIMES, "voltage": king_voltage(FLOW)}
    found, warmer = (velocity(columns, "--air-temperature", air).json for air in ("20", "20.2"))
    expected = {
        "statistics": 1.96 * 0.8 * np.sqrt(19 / len(FLOW)),
        "calibration": 1.96 * 0.08,
        "air": 1.96 * (warmer["mean_m_s"] - found["mean_m_s"]),
    }
    assert found["mean_U95_parts_m_s"] == pytest.approx(expected, rel=0.1)
    assert found["mean_U95_m_s"] == pytest.approx(np.linalg.norm(list(expected.values())), rel=0.02)


def test_gaps_and_coarse_times_do_not_spoil_the_spectrum(velocity):
    flow = 8 + np.sin(2 * np.pi * 125 * TIMES)
    for times in (TIMES + 60 * (TIMES > 4), np.floor(TIMES * 10 + 1e-9) / 10):
        spectrum = velocity({"time": times, "voltage": king_voltage(flow)}).json["spectrum"]
        assert spectrum["frequency_Hz"][np.argmax(spectrum["density_m2_s2_Hz"])] == pytest.approx(125, abs=1)


def test_a_log_without_a_header_is_taken_as_time_and_voltage_with_a_warning(heatbench, tmp_path):
    log = tmp_path / "log.txt"
    np.savetxt(log, np.column_stack([TIMES, king_voltage(FLOW), FLOW])[:500], "%.6f")
    found = heatbench("cta", "velocity", log, "--calibration", king_table(tmp_path / "t.csv"), "--json").json
    assert found["mean_m_s"] == pytest.approx(FLOW[:500].mean())
    assert "columns_assumed" in codes(found)


def test_a_logs_session_replays_exactly(heatbench, velocity, tmp_path):
    found = velocity({"time": TIMES, "voltage": king_voltage(FLOW)}, "--out", tmp_path / "s.heatbench").json
    assert heatbench("replay", found["session"], "--json").json == found
    assert open_session(found["session"]).samples("air_velocity")[1] == pytest.approx(FLOW)


def test_millivolts_taken_for_volts_are_refused(velocity):
    finished = velocity({"time": TIMES[:50], "voltage": 1000 * king_voltage(FLOW[:50])})
    assert (finished.status, "--unit voltage=mV" in finished.stderr) == (2, True)


@pytest.mark.parametrize("percent", [2, 12])
def test_a_simulated_flow_gives_its_turbulence_back(heatbench, percent):
    options = ("--velocity", "2,5", "--turbulence", percent, "--duration", "6")
    found = heatbench("cta", "velocity", "--calibration", SIMULATED, *options, *QUICK).json
    assert found["turbulence_percent"] == pytest.approx(percent, rel=0.05)
    assert found["mean_m_s"] == pytest.approx(2.5, rel=0.02)
    assert found["spectrum_integral_m2_s2"] == pytest.approx(found["variance_m2_s2"], rel=0.05)
    assert heatbench("replay", found["session"], "--json").json == found


def test_on_the_bench_warmer_air_is_corrected_for():
    plan = measuring(duration_s=2, rate_Hz=128, velocity_m_s=3, turbulence_percent=0)
    live = run_with(plan, {("connected", 1): turn(air_C=30.5)})
    found = live.outcome()
    assert abs(found["mean_m_s"] - 3) < found["mean_U95_m_s"] < 0.1
    assert found["mean_m_s"] == pytest.approx(3, rel=0.015)
    assert np.nanmean(open_session(live.path).samples("air_velocity")[1]) == pytest.approx(found["mean_m_s"])


def test_the_statistics_can_restart():
    def change(live):
        turn(velocity_step_m_s=1.0)(live)
        live.experiment.obey(live.run, "restart", "")

    plan = measuring(duration_s=3, rate_Hz=128, velocity_m_s=2, turbulence_percent=1)
    found = run_with(plan, {("block_taken", 2): change}).outcome()
    assert found["mean_m_s"] == pytest.approx(3, rel=0.01)
    assert found["turbulence_percent"] < 1.3


def test_a_stopped_run_goes_on_for_the_time_that_is_left(heatbench):
    live = run_with(
        measuring(duration_s=3.5, rate_Hz=128), {("block_taken", 2): lambda live: live.run.stop()}
    )
    resumed = heatbench("resume", live.path, *QUICK).json
    assert (live.outcome()["samples"], resumed["samples"], resumed["missing"]) == (256, 512, 0)


@pytest.mark.parametrize("variant", ["manual", "smu"])
def test_a_readout_without_bursts_gives_the_mean_and_says_what_it_lacks(variant):
    bench = resource_path("benches", f"cta-{variant}.toml")
    live = run_with(measuring(duration_s=4, velocity_m_s=3, turbulence_percent=0), {}, bench=bench)
    found = live.outcome()
    assert found["mean_m_s"] == pytest.approx(live.bench.rack.plant.tunnel.delivered(3), rel=0.03)
    assert "no_bursts" in codes(found)


def test_real_instruments_need_a_named_probe_and_a_measured_calibration(heatbench, tmp_path):
    bench = tmp_path / "bench.toml"
    bench.write_text(
        'kind = "cta"\nsetter.driver = "prompt"\ncurrent.driver = "typed"\ntunnel.driver = "prompt"\n'
    )
    for command, words in {
        ("track",): "--probe",
        ("calibrate",): "--probe",
        ("velocity", "--calibration", SIMULATED): "was simulated",
        ("velocity", "--calibration", king_table(tmp_path / "t.csv")): "--overheat",
    }.items():
        finished = heatbench("cta", *command, "--bench", bench, "--json")
        assert (finished.status, words in finished.stderr) == (2, True)


def test_a_slow_fan_is_waited_for_and_one_that_never_arrives_is_named():
    def outcome(lag_s):
        planned = measuring(duration_s=1, rate_Hz=256, velocity_m_s=3, turbulence_percent=2)
        return run_with(planned, {("cold_resistance", 1): turn(fan_lag_s=lag_s)}).outcome()

    slow = outcome(6)
    assert slow["mean_m_s"] == pytest.approx(3, rel=0.01) and "flow_not_level" not in codes(slow)
    assert "flow_not_level" in codes(outcome(100))


def test_hum_and_drift_are_named_on_the_bench_too():
    planned = measuring(duration_s=8, rate_Hz=2000, velocity_m_s=3, turbulence_percent=1)
    dirty = turn(tone_m_s=0.03, tone_Hz=60, velocity_drift_m_s2=0.02)
    found = run_with(planned, {("block_taken", 1): dirty}).outcome()
    assert {"hum", "not_steady"} <= codes(found)
    assert found["disturbances"][0]["rms_m_s"] == pytest.approx(0.03 * np.sqrt(7 / 8 / 2), rel=0.15)
    assert found["mean_U95_parts_m_s"]["statistics"] < found["drift_m_s"] < 0.3
