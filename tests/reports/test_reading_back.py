"""What is exported says what it is, and gives the same results again."""

import json
import re
from html import unescape

import numpy as np
import openpyxl
import pytest
import xarray
from scipy.io import loadmat

from daq_app import api
from daq_app.experiments import replay_session
from resources import resource_path
from tests.reports.test_export import rows_of
from tests.sessions.test_amendments import FIXTURES, copy_of

CURRENT = {"channel_scale": {"current": 1.01}}
READ_BACK = {
    "sweep_v1": (CURRENT | {"exclude": [2]}, lambda table: api.cta_fit(table, probe="S2"), "sweeps"),
    "campaign_v2": ({"channel_scale": {"hot_flow": 1.02}, "exclude": [1]}, api.exchanger_reduce, "states"),
    "traverse_v2": (
        {"wall_offset": 0.1, "exclude": [2]},
        lambda t: api.cta_profile(t, kind="boundary-layer"),
        "profiles",
    ),
    "calibration_v2": (
        CURRENT | {"exclude": [2]},
        lambda t: api.cta_calibrate(t, probe="S2", overheat=1.6),
        "king",
    ),
}


def numbers(found):
    entries = found if isinstance(found, list) else [found]
    return {
        (index, key): value
        for index, entry in enumerate(entries)
        for key, value in entry.items()
        if isinstance(value, float | bool)
        and not re.match("true_|wall_offset|wire_|time_s|averaged_s|forced", key)
    }


@pytest.mark.parametrize("name", READ_BACK)
def test_readings_give_the_amended_results(name, tmp_path):
    (correction, reduce, key), path = READ_BACK[name], copy_of(name, tmp_path)
    api.amend(path, reason="r", **correction)
    expected = numbers(api.analyse_session(path)[key])
    for file in ("readings.csv", *["all.xlsx"] * (name == "traverse_v2")):
        api.export(path, to=tmp_path / file, what="readings", decimal_comma=True)
        found = reduce(tmp_path / file)
        assert numbers(found[key]) == pytest.approx(expected, rel=1e-7)
        assert {"export_note"} == {"export_note", "column_ignored"} & {w["code"] for w in found["warnings"]}


def test_a_tracks_readings_give_its_h_as_a_sweep(tmp_path):
    path = copy_of("track_v2", tmp_path)
    api.export(path, to=tmp_path / "readings.csv", what="readings")
    (sweep,) = api.cta_fit(tmp_path / "readings.csv", probe="S2")["sweeps"]
    tracked = [point["h_end_corrected_W_m2K"] for point in api.analyse_session(path)["track"]]
    assert tracked == pytest.approx([sweep["h_end_corrected_W_m2K"]] * 2, rel=1e-3)


def test_a_digitisers_record_reads_back_from_every_format(tmp_path):
    bench, calibration, path = (
        resource_path("benches", "cta-ni.toml"),
        tmp_path / "c.toml",
        tmp_path / "v.heatbench",
    )
    api.run(api.Calibrate(velocities=[5, 8, 14], save=calibration), bench, speed="max")
    recorded = api.run(
        api.Velocity(calibration=calibration, velocity=10, duration=0.3), bench, out=path, speed="max"
    )
    calibration.write_text(
        calibration.read_text("utf-8").replace("gain = 1.0", "gain = 3.0"), "utf-8"
    )  # as of a table
    for ending in ("csv", "xlsx", "mat", "nc"):
        api.export(path, to=(file := tmp_path / f"v.{ending}"))
        found = api.cta_velocity(file, calibration=calibration)
        assert (found["mean_m_s"], found["rms_m_s"]) == pytest.approx(
            (recorded["mean_m_s"], recorded["rms_m_s"]), rel=1e-5
        )
    with pytest.raises(api.InputError, match="wholly outside"):
        api.cta_velocity(tmp_path / "v.csv", calibration=calibration, column={"voltage": "wire_voltage"})


def test_a_compensated_trace_is_amended_and_reads_back(tmp_path):
    times, path = np.arange(400) / 2e4, tmp_path / "trace.heatbench"
    log = {"time (s)": times, "temperature (°C)": 20 + np.sin(2000 * times)}
    api.cta_compensate(log, probe="S2", h=3000, bandwidth=2000, out=path)
    api.amend(path, reason="r", channel_scale={"h": 0.5})
    api.export(path, to=tmp_path / "trace.csv")
    expected = api.cta_compensate(log, probe="S2", h=1500, bandwidth=2000)["temperature_C"]
    assert api.cta_compensate(tmp_path / "trace.csv", probe="S2", bandwidth=2000)[
        "temperature_C"
    ] == pytest.approx(expected)
    assert replay_session(path).session.samples("compensated_temperature")[1] == pytest.approx(expected)


def test_an_exchangers_samples_carry_their_state_and_say_what_to_subtract(tmp_path):
    path = FIXTURES / "campaign_v2.heatbench"
    api.export(path, to=tmp_path / "samples.csv")
    rows, states = rows_of(tmp_path / "samples.csv"), api.analyse_session(path)["states"]
    offset_K = float(re.search(r"not zeroed: subtract hot_in (\S+)", " ".join(rows[0]))[1])
    by_hand = np.mean([float(row["hot_in (°C)"]) for row in rows if row["state"] == "2.0"]) - offset_K
    assert by_hand == pytest.approx(states[1]["hot_in_C"], abs=1e-4)
    api.import_log(tmp_path / "samples.csv", rig="manual", out=tmp_path / "back.heatbench")
    again = api.analyse_session(tmp_path / "back.heatbench")["states"]  # found anew, in other windows
    assert [s["k_W_m2K"] for s in again] == pytest.approx([s["k_W_m2K"] for s in states], rel=1e-3)


def test_a_workbook_opens_on_the_results_and_netcdf_describes_itself(tmp_path):
    path = copy_of("campaign_v2", tmp_path)
    api.amend(path, reason="Rotameter", channel_scale={"hot_flow": 1.02}, title="Żar", operator="Group 3")
    for ending in ("xlsx", "nc"):
        api.export(path, to=tmp_path / f"run.{ending}")
    replay, book = replay_session(path), openpyxl.load_workbook(tmp_path / "run.xlsx")
    cells = {cell for row in book.active.values for cell in row}
    table = replay.experiment.tables(replay.final.analysis)[0]
    assert {
        "Żar",
        "Operator: Group 3",
        "Rotameter",
        *table.headers,
        *(c for c in table.rows[0] if "±" in c),
    } <= cells
    assert (book.sheetnames[:3], len(book.active._charts)) == (["Summary", "Samples", "Results"], 1)
    with xarray.open_datatree(tmp_path / "run.nc") as tree:
        (flow,) = (
            group["hot_flow"]
            for group in tree.children.values()
            if "hot_flow" in group and "time" in group.dims
        )
        np.testing.assert_array_equal(flow, 1.02 * api.open_session(path).samples("hot_flow")[1])
        assert (flow.units, tree.attrs["title"]) == ("l/h", "Żar")
        assert json.loads(tree.attrs["amendments"])[0]["reason"] == "Rotameter"
        assert list(tree["results"]["k_W_m2K"].values) == [s["k_W_m2K"] for s in replay.outcome()["states"]]


def test_a_mat_file_keeps_real_names_and_the_bench(tmp_path):
    log = {"time (s)": [0, 1], "Żar (°C)": [1, 2], "global (V)": [3, 4], "names (V)": [5, 6]}
    api.import_log(log, out=tmp_path / "log.heatbench", title="Żar")
    api.export(tmp_path / "log.heatbench", to=tmp_path / "log.mat")
    found = loadmat(tmp_path / "log.mat", simplify_cells=True)
    assert found["names"] == {"time": "time", "Zar": "Żar", "xglobal": "global", "names_2": "names"}
    assert found["about"]["title"] == "Żar"
    api.export(sweep := FIXTURES / "sweep_v2.heatbench", to=tmp_path / "sweep.mat")
    assert (
        loadmat(tmp_path / "sweep.mat", simplify_cells=True)["bench"] == api.open_session(sweep).header.bench
    )


def test_a_report_has_labels_overlays_amendments_and_a_set_up_in_words(tmp_path):
    path = copy_of("traverse_v2", tmp_path)
    api.amend(path, reason="Feeler gauge", wall_offset=0.1, title="Flat plate", operator="Group 3")
    other = path.with_name("monday.heatbench")
    other.write_bytes((FIXTURES / path.name).read_bytes())
    api.report(path, to=tmp_path / "r.html", overlay=[other])
    text = unescape(re.sub(r"\s*<[^>]+>\s*", "|", (tmp_path / "r.html").read_text("utf-8")))
    for said in (
        "|Flat plate|",
        "Operator: Group 3",
        "Feeler gauge",
        "|monday (simulated)|",
        "Sampling rate",
    ):
        assert said in text
    assert "record." not in text
    assert re.search(r"\|current\|+A\|+\d+\|+0\|", text)  # none is missing


def test_the_steadiness_that_a_run_showed_is_not_judged_as_a_reading(tmp_path):
    api.export(FIXTURES / "campaign_v2.heatbench", to=tmp_path / "samples.csv")
    found = json.dumps(api.exchanger_steady(tmp_path / "samples.csv"))
    assert "hot_in" in found and "waiting_for" not in found
