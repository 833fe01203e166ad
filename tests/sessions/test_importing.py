from pathlib import Path

import numpy as np
import pytest

from daq_app.acquisition.recorder import StorageError
from daq_app.exchanger.rig import load_rig
from daq_app.problems import InputError
from daq_app.sessions.importing import import_log
from daq_app.sessions.reader import open_session
from daq_app.sessions.writer import SessionWriter
from daq_app.tables import limits
from tests.tables import loggers

ENDS = "time;T1 (°C);T2 (°C);T3 (°C);T4 (°C)"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "log.heatbench"


def saved(folder, text):
    (folder / "log.csv").write_text(text, encoding="utf-8")
    return folder / "log.csv"


def steady_log(folder, header, flows):
    """Five minutes of one state, with a little noise."""
    noise = np.random.default_rng(1).normal(0, 0.01, (150, 4))
    rows = (
        ";".join([str(2 * number), *(f"{t:.3f}" for t in np.add([60, 55, 15, 20], errors)), *flows])
        for number, errors in enumerate(noise)
    )
    return saved(folder, "\n".join([header, *rows]))


def test_import_prints_what_info_prints_and_the_session_replays(heatbench, tmp_path, out):
    found = heatbench("import", saved(tmp_path, loggers.GRAPHTEC), "--out", out, "--json").json
    assert found == heatbench("info", out, "--json").json
    assert (found["kind"], found["complete"], found["simulated"]) == ("imported", True, False)
    assert (found["started"], found["duration_s"]) == ("2025-03-14T10:00:00", 1.5)
    assert found["channels"] == [
        {"name": "CH1", "unit": "°C", "samples": 4, "missing": 1, "mean": pytest.approx(64.9 / 3)},
        {"name": "CH2", "unit": "V", "samples": 4, "missing": 2, "mean": pytest.approx(0.001)},
    ]
    assert heatbench("replay", out, "--json").json["complete"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["log.csv", "log.heatbench"]


def test_columns_can_be_renamed_given_units_and_left_out(heatbench, tmp_path, out):
    log = saved(tmp_path, "when;a;b;c\n5;212;1;x\n6;32;2;3\n")
    options = ["--column", "time=when", "--column", "inlet=a", "--unit", "inlet=°F", "--skip", "c"]
    found = heatbench("import", log, "--out", out, "--json", *options).json
    assert [(c["name"], c["unit"], c["mean"]) for c in found["channels"]] == [
        ("inlet", "°C", 50),
        ("b", "", 1.5),
    ]


def test_time_before_a_trigger_is_moved_to_zero_and_doubts_are_kept(tmp_path, out):
    (warning,) = import_log(saved(tmp_path, "time,v\n-2,1\npaused\n-1,2\n0,3\n"), out)
    session = open_session(out)
    assert session.samples("v")[0].tolist() == [0, 1, 2]
    assert {"text": warning.message, "code": "rows_skipped"} in [event.data for event in session.events]


def test_a_fault_late_in_the_log_leaves_the_older_session_alone(heatbench, tmp_path, out, monkeypatch):
    monkeypatch.setattr(limits, "CHUNK_CELLS", 100)
    import_log(saved(tmp_path, "time,v\n0,1\n"), out)
    before = out.read_bytes()
    log = saved(tmp_path, "time,v\n" + "".join(f"{n},1\n" for n in range(1500)) + "1500,oops\n")
    assert "--overwrite" in heatbench("import", log, "--out", out).stderr
    assert "is itself an input" in heatbench("import", log, "--out", log, "--overwrite").stderr
    refused = heatbench("import", log, "--out", out, "--overwrite")
    assert (refused.status, out.read_bytes()) == (2, before)
    assert "line 1502" in refused.stderr
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("room", [0, 10_000, 19_999])
def test_a_disk_that_fills_up_under_any_block_ends_the_import_and_leaves_nothing(
    tmp_path, out, monkeypatch, room
):
    def append(writer, stream, rows):
        if rows[-1, 0] >= room:
            raise StorageError("the disk is full")
        real_append(writer, stream, rows)

    real_append = SessionWriter.append
    monkeypatch.setattr(SessionWriter, "append", append)
    monkeypatch.setattr(limits, "CHUNK_CELLS", 10_000)
    log = saved(tmp_path, "time,v\n" + "".join(f"{n},1\n" for n in range(20_000)))
    with pytest.raises(StorageError, match="full"):
        import_log(log, out)
    assert list(tmp_path.iterdir()) == [log]


def test_progress_rises_to_the_end_and_can_cancel(tmp_path, out):
    def cancel(done):
        raise InputError("cancelled")

    log, reports = (
        saved(tmp_path, "time,v,note\n" + "".join(f"{n},1,{'a' * 99}\n" for n in range(12_000))),
        [],
    )
    with pytest.raises(InputError, match="cancelled"):
        import_log(log, out, progress=cancel)
    assert list(tmp_path.iterdir()) == [log]
    import_log(log, out, progress=reports.append)
    assert len(reports) > 2 and reports == sorted(reports) and reports[-1] == 1


@pytest.mark.parametrize(
    ("header", "flows", "options"),
    [
        (";hot flow (l/min);cold flow (m3/h)", ["6", "0.36"], []),
        # Water has 983.20 kg/m³ at 60 °C and 999.10 kg/m³ at 15 °C.
        (";hot flow (kg/h);cold flow (kg/s)", [f"{360 * 0.9832}", "0.09991"], []),
        (";RG", ["360"], ["--cold-flow", "360"]),
    ],
)
def test_a_log_mapped_to_the_rig_yields_the_state_that_a_table_gives(
    heatbench, tmp_path, out, header, flows, options
):
    log = steady_log(tmp_path, ENDS + header, flows)
    assert (
        heatbench("import", log, "--out", out, "--rig", "manual", "--json", *options).json["kind"]
        == "exchanger"
    )
    (state,) = heatbench("replay", out, "--json").json["states"]
    table = saved(tmp_path, "T1,T2,T3,T4,RG,RZ\n60,55,15,20,360,360\n")
    (expected,) = heatbench("exchanger", "reduce", table, "--json").json["states"]
    assert [state["hot_flow_l_h"], state["cold_flow_l_h"]] == pytest.approx([360, 360], rel=1e-4)
    assert state["k_W_m2K"] == pytest.approx(expected["k_W_m2K"], rel=3e-3)


def test_numbered_sensors_are_not_silently_taken_for_the_ends(heatbench, out):
    log = Path(__file__).parents[1] / "tables" / "cases" / "numbered_sensors_taken_as_ends.csv"
    command = (
        "import",
        log,
        "--out",
        out,
        "--overwrite",
        "--rig",
        "manual",
        "--hot-flow",
        400,
        "--cold-flow",
        200,
    )
    assert "“T_4” as cold_out" in heatbench(*command).stderr
    ends = ("hot_in=2", "hot_out=3", "cold_in=4", "cold_out=5")
    assert heatbench(*command, *(f"--column={end}" for end in ends), "--json").json["warnings"] == []
    (state,) = heatbench("replay", out, "--json").json["states"]
    assert state["k_W_m2K"] * load_rig(None).area == pytest.approx(65.84, abs=0.1)


def test_an_export_to_matlab_comes_back_with_its_units_and_its_mark(heatbench, tmp_path, out):
    heatbench("import", saved(tmp_path, "time,a (mV),b,SIMULATED DATA\n0,1,2\n1,3,4\n"), "--out", out)
    heatbench("export", out, "--to", tmp_path / "all.mat")
    found = heatbench("import", tmp_path / "all.mat", "--out", out, "--overwrite", "--json").json
    assert [(c["name"], c["unit"], c["mean"]) for c in found["channels"]] == [("a", "V", 0.002), ("b", "", 3)]
    assert found["simulated"]


def test_what_the_rig_lacks_is_said(heatbench, tmp_path, out):
    log = steady_log(tmp_path, ENDS, [])
    assert "add --rig" in heatbench("import", log, "--out", out, "--hot-flow", "400").stderr
    assert (
        "no column was found for hot_in" in heatbench("import", log, "--rig", "manual", "--skip", "2").stderr
    )
    found = heatbench("import", log, "--out", out, "--rig", "manual", "--json").json
    assert [warning["code"] for warning in found["warnings"]] == ["column_by_number", "no_flow", "no_flow"]
