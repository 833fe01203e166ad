"""Files as hot-wire labs keep them. The expected values were worked out apart from HeatBench."""

import math
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from daq_app import api
from daq_app.hotwire.record_names import POSITION, VELOCITY, named_records
from daq_app.problems import InputError

CASES = Path(__file__).parent / "cases"
HELPER = CASES / "helper_calibration.csv"
SPEEDS = np.array([2.0, 4, 6, 9, 12, 16, 20])
NOON = datetime(2024, 5, 6, 12)


def said(found):
    return {each["code"]: each["message"] for each in found["warnings"]}


def volts(velocity, drift=1.0):
    return np.sqrt(1.4 + 0.8 * (velocity / drift) ** 0.45)


def write(path, header, *columns, title=""):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    path.write_text("\n".join([*filter(None, [title]), header, *rows]), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("name", "law", "left_out"),
    [
        ("calibration_named_by_pressure", (1.3624, 0.8699, 0.4427), ""),
        ("calibration_with_a_stray_record", (1.5392, 0.8151, 0.4338), "RateTrial2.txt"),
        ("calibration_beside_traverse_files", (1.4365, 0.9122, 0.4095), "Wake_y-10_aoa08.txt"),
        ("header_beside_a_box_of_constants.xlsx", (1.5349, 0.7519, 0.4562), ""),
    ],
)
def test_calibrations(name, law, left_out):
    found = api.cta_calibrate(CASES / name)
    assert tuple(found["king"].values()) == pytest.approx(law, abs=5e-4)
    assert left_out in said(found).get("files_skipped", "")


@pytest.mark.parametrize(
    ("name", "calibration", "right"),
    [
        ("lost_scans_in_velocity.csv", None, {"missing": 12, "mean_m_s": 10.4507, "rms_m_s": 0.6011}),
        ("record_in_one_row.txt", HELPER, {"samples": 2500, "mean_m_s": 13.0623, "rms_m_s": 0.8963}),
        ("waveform_export_one_channel.txt", HELPER, {"rate_Hz": 500, "mean_m_s": 7.5686, "rms_m_s": 0.3390}),
    ],
)
def test_records(name, calibration, right):
    found = api.cta_velocity(CASES / name, calibration=calibration)
    assert {key: found[key] for key in right} == pytest.approx(right, rel=3e-4)


def test_a_record_without_times_has_no_frequencies():
    found = api.cta_velocity(CASES / "record_in_one_row.txt", calibration=HELPER)
    assert (found["rate_Hz"], found["spectrum"], "no_time" in said(found)) == (None, None, True)


def test_a_short_record_shows_its_shedding():
    found = api.cta_velocity(CASES / "short_record_with_shedding.csv", size=0.02, viscosity=1.5e-5)
    assert found["peak_frequency_Hz"] == pytest.approx(137, rel=0.04)
    assert found["reynolds"] == pytest.approx(found["mean_m_s"] * 0.02 / 1.5e-5)


@pytest.mark.parametrize(
    ("name", "calibration", "right"),
    [
        ("traverse_one_file_per_position", HELPER, (17, 13.997, 3.337e-3, 0.8612)),
        ("profile_with_vel_and_stdev.csv", None, (21, 11.395, 5.014e-3, 1.311)),
    ],
)
def test_wakes(name, calibration, right):
    (wake,) = api.cta_profile(CASES / name, kind="wake", calibration=calibration)["profiles"]
    largest = max(point["rms_m_s"] for point in wake["readings"])
    found = wake["points"], wake["edge_velocity_m_s"], wake["momentum_thickness_m"], largest
    assert found == pytest.approx(right, rel=2e-3)


def test_wall_units_give_no_metres():
    (layer,) = api.cta_profile(CASES / "profile_in_wall_units.txt", kind="boundary-layer")["profiles"]
    assert (layer["skin_friction"], layer["shape_factor"]) == pytest.approx((0.003529, 1.422), rel=5e-4)
    assert not [key for key, value in (layer | layer["readings"][3]).items() if key.endswith("_m") and value]


def test_a_second_number_in_the_names_tells_stations_apart():
    day = CASES / "calibration_beside_traverse_files"
    found = api.cta_profile(day, kind="wake", calibration=day / "Cal*")
    assert [(each["station"], each["points"]) for each in found["profiles"]] == [(0, 5), (8, 5)]


@pytest.mark.parametrize(
    ("sought", "names", "values"),
    [
        (POSITION, "y-2 y+3 y0 zero1", [-2, 0, 3]),
        (POSITION, "pos-2 pos-3 pos-10", [2, 3, 10]),
        (POSITION, "ym1p5 yp1p5 y0p0", [-1.5, 0, 1.5]),
        (POSITION, "01_5mm 02_7mm 03_12mm 04_20mm", [5, 7, 12, 20]),
        (POSITION, "U10ms_z3_1201 U10ms_z5_1204 U10ms_z8_1209", [3, 5, 8]),
        (POSITION, "bl_0,5 bl_1,25 bl_2 cal_1 cal_2 cal_3 cal_4", [0.5, 1.25, 2]),
        (VELOCITY, "2inH2O 0.5inH2O 1inH2O", [0.5, 1, 2]),
        (VELOCITY, "fan_10Hz fan_20Hz fan_30Hz", None),
        (POSITION, "y1_5mm y2_0mm y2_5mm y3_0mm", None),
    ],
)
def test_numbers_in_names(tmp_path, sought, names, values):
    for name in names.split():
        (tmp_path / f"{name}.txt").touch()
    if values is None:
        with pytest.raises(InputError, match="Name each file"):
            named_records(tmp_path, sought)
    else:
        assert [record.number.value for record in named_records(tmp_path, sought)[0]] == values


@pytest.mark.parametrize(
    ("header", "per_Pa", "zero", "options"),
    [
        ("dp (mbar)", 0.01, 0, {}),
        ("Manometer (mmH2O)", 1 / 9.80665, 0, {}),
        ("pitot (mm)", 1 / 1.6, 12, {"pitot_scale": 1.6, "pitot_zero": 12}),
        ("pitot (mV)", 1e3 / 133.3, -6.5, {"pitot_scale": 133.3, "pitot_zero": "first"}),
        ("pitot (Pa)", 1 / 1.1, 0, {"pitot_factor": 1.1}),
    ],
)
def test_a_pitot_column_gives_the_velocities(tmp_path, header, per_Pa, zero, options):
    speeds, density = np.append(0, SPEEDS), 1.0827  # moist air's, by the CIPM's formula
    columns = zero + per_Pa * density * speeds**2 / 2, volts(speeds), [95] * 8
    table = write(tmp_path / "t.csv", f"{header},E (V),Air pressure (kPa)", *columns)
    found = api.cta_calibrate(table, air_temperature=30, humidity=50, **options)
    assert [point["velocity_m_s"] for point in found["points"]] == pytest.approx(speeds, rel=1e-3)


def test_a_slow_point_counts_as_little_as_its_pressure_is_known(tmp_path):
    speeds = np.append(0.6, SPEEDS)
    pressures = 1.2041 * speeds**2 / 2 + 0.06 * (speeds < 1)
    table = write(tmp_path / "t.csv", "pitot (Pa),voltage", pressures, volts(speeds))
    weighed, alike = (api.cta_calibrate(table, pitot_uncertainty=each)["king"]["n"] for each in (0.05, 0))
    assert abs(weighed - 0.45) < 0.003 < 0.01 < abs(alike - 0.45)
    log = write(tmp_path / "log.csv", "time,voltage", range(20), volts(np.full(20, 2.0)))
    part = api.cta_velocity(log, calibration=table)["mean_U95_parts_m_s"]["pitot"]
    assert part == pytest.approx(1.96 * 2 * math.hypot(0.01, 0.05 / (1.2041 * 4)), rel=0.01)


@pytest.fixture
def drifting(tmp_path):
    """Calibrations at noon and 100 minutes later, between which the wire loses 4 %."""
    return {
        key: write(tmp_path / f"{key}.csv", "time,U (m/s),E (V)", times, SPEEDS, volts(SPEEDS, drift))
        for key, start, drift in (("calibration", 0, 1.0), ("calibration_after", 100, 1.04))
        for times in [[NOON + timedelta(minutes=start + step) for step in range(-3, 4)]]
    }


def record(path, minutes, velocities):
    title = f"Started: {NOON + timedelta(minutes=minutes)}" * (minutes >= 0)
    signal = volts(velocities, 1 + 0.04 * abs(minutes) / 100)
    return write(path, "t (s),E (V)", np.arange(len(signal)) / 1000, signal, title=title)


def test_a_log_is_weighed_by_its_date_and_replays_alike(tmp_path, drifting, heatbench):
    log, session = record(tmp_path / "log.csv", 75, np.full(50, 10.0)), tmp_path / "s.heatbench"
    found, alone = api.cta_velocity(log, out=session, **drifting), api.cta_velocity(log, calibration=HELPER)
    assert (found["mean_m_s"], alone["mean_m_s"]) == pytest.approx((10, 10 / 1.03), rel=2e-4)
    assert found["mean_U95_m_s"] > 1.1 * alone["mean_U95_m_s"]
    assert heatbench("replay", session, "--json").json["mean_m_s"] == pytest.approx(found["mean_m_s"])
    undated = api.cta_velocity(record(log, -50, np.full(50, 10.0)), **drifting)
    assert (undated["mean_m_s"], "drift_undated" in said(undated)) == (pytest.approx(10, rel=2e-4), True)


def test_a_session_keeps_its_logs_date_for_a_later_calibration(tmp_path, drifting):
    log, session = record(tmp_path / "log.csv", 75, np.full(50, 10.0)), tmp_path / "s.heatbench"
    api.cta_velocity(log, out=session, calibration=drifting["calibration"])
    found = api.analyse_session(session, calibration_after=drifting["calibration_after"])
    assert (found["mean_m_s"], "drift_undated" in said(found)) == (pytest.approx(10, rel=2e-4), False)
    assert "drift_undated" in said(api.analyse_session(session, calibration_after=HELPER))


def test_a_folder_gives_a_wake_with_its_drift_and_its_strouhal_number(tmp_path, drifting):
    (folder := tmp_path / "wake").mkdir()
    y, times = np.arange(-20, 21, 4), np.arange(1000) / 1000
    means, dice = 10 - 3 * np.exp(-((y / 6) ** 2)), np.random.default_rng(1)
    for index, (place, mean) in enumerate(zip(y, means, strict=True)):
        gusts = 1.5 * np.sin(math.tau * (100 if place else 200) * times) + dice.normal(0, 0.1, 1000)
        record(folder / f"y{place}mm.csv", 95 - 9 * index, mean + gusts - gusts.mean())
    (folder / "y99mm.csv").write_text("aborted")
    found = api.cta_profile(folder, kind="wake", chord="20mm", viscosity=1.5e-5, **drifting)
    (wake,) = found["profiles"]
    assert [point["velocity_m_s"] for point in wake["readings"]] == pytest.approx(means, rel=2e-4)
    assert (wake["strouhal"], wake["reynolds"]) == pytest.approx((0.2, 13333), rel=0.01)
    assert "y99mm.csv" in said(found)["files_skipped"]


def test_the_measured_day(shared_data, tmp_path):
    day, saved = shared_data / "melbourne_boundary_layer", {}
    for key, name in (("calibration", "before"), ("calibration_after", "after")):
        saved[key] = tmp_path / f"{name}.toml"
        api.cta_calibrate(
            day / f"calibration_{name}.csv", pitot_scale=133.3, pitot_zero="first", save=saved[key]
        )
    points = api.cta_profile(day / "traverse", kind="boundary-layer", **saved)["profiles"][0]["readings"]
    assert np.mean([point["velocity_m_s"] for point in points[-4:]]) == pytest.approx(10.82, rel=0.002)
    assert points[9]["velocity_m_s"] == pytest.approx(7.34, rel=0.003)


def test_names_may_hold_a_manometers_column_and_a_spoilt_record_is_named(tmp_path):
    for speed in SPEEDS:
        write(tmp_path / f"dp_{1.2041 * speed**2 / 2 / 249.089:.5f}in.csv", "voltage", [volts(speed)] * 3)
    (tmp_path / "dp_1.5in.csv").touch()
    found = api.cta_calibrate(tmp_path)
    assert found["velocity_range_m_s"] == pytest.approx([2, 20], rel=1e-3)
    assert "dp_1.5in.csv" in said(found)["files_skipped"]
