import inspect
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from daq_app import api
from resources import resource_path

EXAMPLES, TUNNEL = resource_path("examples"), resource_path("examples", "tunnel")
OVERHEATS = np.array([1.2, 1.4, 1.6, 1.8])
POINTS = {"N": OVERHEATS, "current (mA)": 100 * np.sqrt(1 - 1 / OVERHEATS)}
STATES = {
    "hot_in": [60, 60, 60],
    "hot_out": [52.0, 54.6, 55.9], "cold_in": [15, 15, 15], "cold_out": [20.3, 22.1, 23.1],
    "hot_flow": [200, 400, 600],
}  # fmt: skip
TIMES = np.arange(0, 900.0, 5)
LOG = {"time": TIMES, "T1 (°C)": 40 - 5 * np.exp(-TIMES / 40)}


def as_file(table, folder):
    if not isinstance(table, dict):
        return table
    pd.DataFrame(table).to_csv(folder / "table.csv", index=False)
    return folder / "table.csv"


def without_names(results):
    codes = [warning["code"] for warning in results["warnings"]]
    return results | {"warnings": codes, "source": None, "date": None}


@pytest.mark.parametrize(
    ("command", "table", "keywords", "flags"),
    [
        ("cta fit", POINTS, {"probe": "S2", "column": {"overheat": 1}}, "--probe S2 --column overheat=1"),
        ("cta calibrate", TUNNEL / "calibration_points.csv", {"exclude": [3, 4]}, "--exclude 3-4"),
        ("cta velocity", TUNNEL / "turbulent_flow.csv", {"calibration": TUNNEL / "calibration.toml"}, None),
        ("cta profile", EXAMPLES / "profiles.csv", {"kind": "boundary-layer", "wall_offset": 0.05}, None),
        ("exchanger reduce", STATES, {"cold_flow": 300, "exclude": {2}}, "--cold-flow 300,0 --exclude 2"),
        ("exchanger steady", LOG, {"tolerance": 0.2, "slowest": 50}, None),
        (
            "exchanger fit",
            STATES,
            {"cold_flow": "5 l/min", "free": ["c_hot"], "set": {"n_hot": 0.7}, "bound": {"c_hot": (0, None)}},
            "--cold-flow 300 --free c_hot --set n_hot=0.7 --bound c_hot=0:",
        ),
    ],
)
def test_python_gives_what_the_command_prints(heatbench, tmp_path, command, table, keywords, flags):
    path, function = as_file(table, tmp_path), getattr(api, command.replace(" ", "_"))
    flags = (
        flags.split() if flags else [f"--{key.replace('_', '-')}={value}" for key, value in keywords.items()]
    )
    printed = heatbench(*command.split(), path, *flags, "--json").json
    assert function(str(path), **keywords) | {"date": None} == printed | {"date": None}
    frame = pd.read_csv(path)
    for in_memory in (frame, frame.to_dict("list")):
        assert without_names(function(in_memory, **keywords)) == without_names(printed)


@pytest.mark.parametrize("stamps", [pd.to_timedelta(TIMES, "s"), pd.to_datetime(1.7e9 + TIMES, unit="s")])
def test_times_may_be_a_frames_index_or_numpys(stamps):
    expected = api.exchanger_steady(LOG, slowest=50)["periods"]
    assert expected
    for log in (pd.DataFrame({"T1 (°C)": LOG["T1 (°C)"]}, stamps), LOG | {"time": stamps.to_numpy()}):
        assert api.exchanger_steady(log=log, slowest=50)["periods"] == expected


@pytest.mark.parametrize(
    "keywords",
    [
        {"duty": "both"},
        {"cold_flow": -1},
        {"exclude": "x"},
        {"exclude": 9},
        {"column": "T1"},
        {"decimal": "x"},
    ],
)
def test_a_wrong_argument_has_the_commands_message(heatbench, tmp_path, keywords):
    path, keywords = as_file(STATES, tmp_path), {"cold_flow": 300} | keywords
    refused = heatbench(
        "exchanger", "reduce", path, *(f"--{k.replace('_', '-')}={v}" for k, v in keywords.items())
    )
    with pytest.raises(api.InputError) as error:
        api.exchanger_reduce(path, **keywords)
    assert (refused.status, refused.stderr.strip()) == (2, f"Error: {error.value}")


@pytest.mark.parametrize(
    ("table", "keywords", "message"),
    [
        ({"N": [1.2, 1.4], "current": [0.1]}, {}, "one length"),
        ({"N": 1.2}, {}, "must be a list"),
        ({"N": np.ones((2, 2))}, {}, "one dimension"),
        ({}, {}, "empty"),
        ([1, 2], {}, "a dict of columns or a DataFrame; got list"),
        ({"N": [1.2, 1.4], "other": [1, 2]}, {}, "^table: no column was found for current"),
        (POINTS, {"prob": "S1"}, "Did you mean probe"),
    ],
)
def test_what_is_no_table_is_refused(table, keywords, message):
    with pytest.raises(api.InputError, match=message):
        api.cta_fit(table, probe="S2", **keywords)


def test_a_log_is_imported_exported_and_reported_on_threads_side_by_side(tmp_path):
    def work(name):
        session, table = tmp_path / f"{name}.heatbench", tmp_path / f"{name}.csv"
        assert api.import_log(LOG, out=session)["channels"][0]["samples"] == len(TIMES)
        assert api.export(session, to=table)["file"] == str(table)
        with pytest.raises(api.InputError, match="itself an input"):
            api.import_log(table, out=table, overwrite=True)
        return pd.read_csv(table).iloc[:, 1]

    with ThreadPoolExecutor() as pool:
        for values in pool.map(work, "ab"):
            np.testing.assert_allclose(values, LOG["T1 (°C)"])


def test_a_report_loads_neither_qt_nor_pandas(tmp_path):
    script = f"""
import sys
from daq_app.api import report
report({str(EXAMPLES / "sweep.heatbench")!r}, to={str(tmp_path / "r.html")!r}, probe="S1")
report({str(EXAMPLES / "sweep.heatbench")!r}, to={str(tmp_path / "r.pdf")!r})
assert not {{"PySide6", "pandas"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    assert "S1" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_frames_missing_word_is_an_empty_cell(tmp_path):
    table = STATES | {"flow": ["parallel", np.nan, "counter"]}
    found, of_file = (api.exchanger_reduce(each, cold_flow=300) for each in (table, as_file(table, tmp_path)))
    assert [state["flow"] for state in found["states"]] == ["parallel", "parallel", "counter"]
    assert found == of_file


def test_a_function_shows_its_keywords_and_their_help():
    assert inspect.signature(api.exchanger_fit).parameters["duty"].default == "mean"
    assert "duty: The duty that k rests on." in api.exchanger_fit.__doc__
