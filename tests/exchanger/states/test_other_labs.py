"""Tables and logs as other labs write them. The values of UA were worked out apart from HeatBench."""

import numpy as np
import pytest

from daq_app import api
from daq_app.experiments import replay_session
from tests.exchanger.rig_runs import codes, rig_file

ENDS = "hot in (C),hot out (C),cold in (C),cold out (C)"
FLOWS = "hot flow (l/h),cold flow (l/h)"
KINDS = {
    "order_assumed": (f"T1 (°C),T2 (°C),T3 (°C),T4 (°C),{FLOWS}", "12,54,30.7,45.6,500,220", 170.98),
    "flow_from_duty": (f"{ENDS},dQhot/dt (kW),dQcold/dt (kW)", "46,37.8,15,24.5,-3.11,3.03", 140.45),
    "steam_assumed": (
        "Steam Pressure (psig),Ambient Pressure (kPa),Water Flow (GPM),Water In (C),Water Out (C)",
        "14,98.4,6,18.2,46.6",
        520.36,
    ),
}


def write(path, header, rows):
    path.write_text("\n".join([header, *rows]), "utf-8")
    return path


def log(path, header, rows, step_s=4):
    return write(path, f"time (s),{header}", [f"{step_s * n},{row}" for n, row in enumerate(rows)])


def imported(path, **options):
    said = api.import_log(path, rig="manual", out=path.with_suffix(".heatbench"), overwrite=True, **options)
    return replay_session(path.with_suffix(".heatbench")).outcome() | {"said": said["warnings"]}


def ua(result):
    return [state["ua_W_K"] for state in result["states"]]


@pytest.mark.parametrize("code", KINDS)
def test_tables_and_logs_understand_the_same_columns(tmp_path, code):
    header, row, expected = KINDS[code]
    table = api.exchanger_reduce(write(tmp_path / "table.csv", header, [row]))
    logged = imported(log(tmp_path / "log.csv", header, [row] * 50))
    assert ua(table) + ua(logged) == pytest.approx([expected] * 2, rel=1e-4)
    assert code in codes(table["warnings"]) & codes(logged["said"])


def test_an_order_is_not_changed_where_the_balance_cannot_tell(tmp_path):
    header = KINDS["order_assumed"][0]
    lossy = api.exchanger_reduce(write(tmp_path / "a.csv", header, ["60,54.5,14.9,21,400,400"]))
    assert lossy["states"][0]["hot_out_C"] == 54.5
    unclear = api.exchanger_reduce(write(tmp_path / "b.csv", header, ["15,60,25,50,400,400"]))
    assert ua(unclear) == [None] and "order_unknown" in codes(unclear["warnings"])


def test_a_logs_direction_follows_its_column(tmp_path):
    row = "58,46.47,13,28.89,420,300"
    rows = [f"{row},{words}" for words in ["co-current"] * 60 + ["changing"] * 5 + ["counter-current"] * 60]
    result = imported(log(tmp_path / "log.csv", f"{ENDS},{FLOWS},arrangement", rows))
    assert [state["flow"] for state in result["states"]] == ["parallel", "counter"]
    assert ua(result) == pytest.approx([190, 177.4], rel=2e-3)


def test_a_folder_of_short_logs_gives_marked_states(tmp_path):
    for name, cold in (("run2", "24.5,300"), ("run10", "22,400")):
        log(tmp_path / f"{name}.csv", f"{ENDS},cold flow (l/h)", [f"46,38,15,{cold}"] * 10)
    (tmp_path / "notes.txt").write_text("It rained.", "utf-8")
    result = api.exchanger_reduce(tmp_path)
    assert [state["cold_flow_l_h"] for state in result["states"]] == [300, 400]
    assert {"not_steady", "files_skipped"} <= codes(result["warnings"])


def test_a_log_without_a_steady_state_says_what_would_give_one(tmp_path):
    times = np.arange(0, 720, 2.0)
    outlets = 22 + times // 240 + 0.001 * (times % 240) - np.exp(-(times % 240) / 20)
    path = log(tmp_path / "log.csv", ENDS, [f"60,56,15,{each:.3f}" for each in outlets], 2)
    (message,) = [w["message"] for w in imported(path, hot_flow=600)["said"] if w["code"] == "never_steady"]
    slowest = int(message.rpartition("--slowest ")[2].split()[0])
    states = imported(path, hot_flow=600, slowest=slowest)["states"]
    assert sum("not_steady" not in codes(state["warnings"]) for state in states) == 3


def test_an_unconnected_input_is_not_waited_for(tmp_path):
    rows = [f"14.6,64.2,{9000 + 3 * number}" for number in range(80)]
    result = api.exchanger_steady(log(tmp_path / "log.csv", "T_a1,T_b1,spare", rows))
    assert list(result["tolerances"]) == ["T_a1", "T_b1"] and len(result["periods"]) == 1


@pytest.mark.parametrize(
    ("column", "value", "slip"),
    [
        ("kd", 406.2, None),
        ("kd", 412.7, None),  # with 1000 kg/m³ and 4180 J/(kg K)
        ("kd", 528, "No usual slip"),
        ("U (W/m2K)", 424.9, "inner area"),
        ("LMTD (K)", 90.99, "log10"),
        ("Q hot (kW)", 2.6, None),
        ("Q hot (W)", 155990, "factor of 60"),
    ],
)
def test_a_tables_own_results_are_compared(tmp_path, column, value, slip):
    path = write(tmp_path / "own.csv", f"T1,T2,T3,T4,RG,RZ,{column}", [f"60,56.5,15,22.4,650,300,{value}"])
    result = api.exchanger_reduce(path)
    said = [each["message"] for each in result["warnings"] if each["code"] == "own_result_differs"]
    assert len(result["own_results"]) == 1 and [slip in each for each in said] == [True] * bool(slip)


def test_the_arithmetic_mean_is_named(tmp_path):
    path = write(tmp_path / "own.csv", "T1,T2,T3,T4,RG,RZ,LMTD", ["60,30,15,25,100,300,25"])
    assert "arithmetic mean" in api.exchanger_reduce(path)["own_results"][0]["slip"]


def test_a_rig_file_gives_labels_units_and_a_full_scale(tmp_path):
    labels = {"hot_in": "T3", "hot_out": "T4", "cold_in": "T1", "cold_out": "T2", "hot_flow": "F1"}
    stated = {"flow_percent": 0, "flow_full_scale_percent": 2, "hot_full_scale": 25, "temperature_K": 0}
    rig = rig_file(tmp_path, labels=labels, flow_unit="l/min", uncertainty=stated)
    result = api.exchanger_reduce(
        write(tmp_path / "t.csv", "T1,T2,T3,T4,F1", ["15,22.4,60,56.5,10"]), rig=rig
    )
    (state,) = result["states"]
    assert (state["hot_in_C"], state["hot_flow_l_h"]) == (60, 600)
    assert state["ua_U95_W_K"] / state["ua_W_K"] == pytest.approx(1.96 * 0.5 / 10, rel=1e-3)
    assert codes(result["warnings"]) == {"flow_not_measured"}


@pytest.mark.parametrize(
    ("correlation", "law"),
    [
        ("dittus-boelter", lambda re, pr: 0.023 * re**0.8 * pr**0.3),
        ("hausen", lambda re, pr: 0.037 * (re**0.75 - 180) * pr**0.42 * (1 + (0.032 / 1.54) ** (2 / 3))),
    ],
)
def test_the_theory_follows_the_chosen_correlation(tmp_path, correlation, law):
    path = write(tmp_path / "t.csv", "T1,T2,T3,T4,RG,RZ", ["60,56.5,15,22.4,650,300"])
    (state,) = api.exchanger_reduce(path, rig=rig_file(tmp_path, correlation=correlation))["states"]
    assert state["nu_hot_theory"] == pytest.approx(law(state["re_hot"], state["pr_hot"]))
    assert state["velocity_hot_m_s"] == pytest.approx(650 / 3.6e6 / (np.pi * 0.016**2), rel=2e-3)


def test_an_ambient_pressure_that_is_written_once_serves_every_row(tmp_path):
    header, row, expected = KINDS["steam_assumed"]
    result = api.exchanger_reduce(write(tmp_path / "steam.csv", header, [row, row.replace("98.4", "")]))
    assert ua(result) == pytest.approx([expected] * 2, rel=1e-4)
    assert "ambient_assumed" in codes(result["warnings"])
