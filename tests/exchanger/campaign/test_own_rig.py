"""A class at a rig with its own checklist, labels and unit of flow."""

import pytest

from daq_app import api
from daq_app.exchanger.campaign.plan import Plan
from daq_app.exchanger.rig import load_rig
from daq_app.experiments import replay_session
from daq_app.problems import InputError
from daq_app.watch.follower import Follower
from drivers.roles import Request
from tests.exchanger.rig_runs import Scene, codes, rig_file
from tests.watch.watching import Serving, request

CHECKLIST = {
    "start_up": ["Check the bath's level", "Start the circulators", {"text": "Włącz K1", "does": "heater"}],
    "shut_down": ["Stop both pumps", "Switch off the bath", "Wipe the floor"],
}
OWN = {
    "checklist": CHECKLIST,
    "labels": {"cold_flow": "FI-2"},
    "flow_unit": "l/min",
    "slowest_s": 40,
    "campaign": {"hot_flows": [10], "cold_flows": [5], "heater_C": 40},
}
BENCH = """kind = "exchanger"
[recorder]
driver = "{port}"
port = "simulated://{port}"
interval_s = 4
[recorder.channels]
hot_in = {{ input = 101, rtd = "pt100-4-wire" }}
hot_out = 102
cold_in = 103
cold_out = 104
hot_mid = 115
[rotameters]
driver = "typed"
[rotameters.channels]
hot_flow = {{ table = [[0, 0], [100, 1000]] }}
cold_flow = {{}}
"""


def own_run(folder, **options):
    (bench := folder / "bench.toml").write_text(BENCH.format(port="34970a"), "utf-8")
    plan = api.Campaign(rig=rig_file(folder, **OWN), tolerance=0.5, **options)
    return api.run(plan, bench, out=folder / "run.heatbench", speed="max")


@pytest.fixture(scope="module")
def exercise(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HEATBENCH_HOME", str(folder := tmp_path_factory.mktemp("own")))
        return folder / "run.heatbench", own_run(folder, exercise=True)


def test_prompts_use_the_labs_words_units_and_scales(exercise):
    events = Follower(exercise[0]).events
    said = [(each.data["text"], each.data["unit"]) for each in events if each.kind == "prompted"]
    steps = [text.partition(": ")[2] for text, _ in said if text.startswith(("Start-up", "Shut-down"))]
    assert steps[:3] == ["Check the bath's level.", "Start the circulators.", "Włącz K1 (40 °C)."]
    assert steps[3:] == [f"{text}." for text in CHECKLIST["shut_down"]]
    (valves,) = [text for text, _ in said if text.startswith("Set the")]
    assert "cold flow (FI-2) to 5 l/min" in valves and "hot flow 60 divisions" in valves
    assert {unit for _, unit in said} == {None, "divisions", "l/min"}
    (state,) = exercise[1]["states"]
    assert state["cold_flow_l_h"] == pytest.approx(300, rel=0.02) and not exercise[1]["warnings"]
    assert 39.5 < state["hot_in_C"] < 40.5 and state["hot_out_C"] < state["hot_mid_C"] < state["hot_in_C"]


def test_an_exercise_keeps_results_from_students_and_not_from_the_teacher(exercise, heatbench, tmp_path):
    path, live = exercise
    follower, k = Follower(path), heatbench("replay", path, "--json").json["states"][0]["k_W_m2K"]
    assert 200 < k < 500 and live["states"][0]["k_W_m2K"] is None
    shown, book = follower.experiment, follower.snapshot.analysis
    for state in (follower.results["state 1"], follower.outcome()["states"][0]):
        assert state["hot_in_C"] and {state[key] for key in ("q_hot_W", "lmtd_K", "ua_W_K", "re_hot")} == {
            None
        }
    assert shown.tables(book)[0].title.startswith("Readings") and "W/" not in repr(shown.tables(book))
    assert not (shown.figures(book) or shown.main_result(book))
    for option, has_k, has_fit in (
        ("--exercise", False, False),
        ("--short", True, False),
        ("--overwrite", True, True),
    ):
        heatbench("report", path, "--to", to := tmp_path / f"{option}.html", option)
        text = to.read_text("utf-8")
        assert (f"{k:.1f}" in text, "LMTD" in text, "fitted to k" in text) == (has_k, has_k, has_fit)


def test_phones_show_the_labs_unit_and_no_result_of_an_exercise(exercise):
    k = replay_session(exercise[0]).final.analysis.states[0].k_W_m2K
    serving = Serving(exercise[0])
    try:
        pages = ("live.json", "state.json", "analysis.json", "results.csv", "results-comma.csv")
        served = {name: request(serving.url + name)[1].decode() for name in pages}
        readings, traces = serving.json("state.json")["readings"], serving.json("traces.json")
    finally:
        serving.stop()
    digits = f"{k:.9f}"[:6]
    for text in served.values():
        assert digits not in text and digits.replace(".", ",") not in text and f"{k:.1f} " not in text
    assert "hot_in" in served["results.csv"]
    (flow,) = [each for each in readings if each["channel"] == "cold_flow"]
    assert (flow["unit"], flow["lab_unit"]) == ("l/h", "l/min")
    assert (flow["value"], flow["lab_value"]) == pytest.approx((300, 5), rel=0.03)
    assert "hot midway" in [each["label"] for each in readings]
    (figure,) = [each for each in traces["figures"] if each["y_label"] == "Flow (l/min)"]
    assert {each["name"]: each["look"] for each in figure["series"]} == {"hot flow": 1, "cold flow": 0}
    assert max(y for each in figure["series"] for y in each["y"] if y) == pytest.approx(10, rel=0.03)


def test_warnings_and_refusals_give_flows_in_the_labs_unit(tmp_path):
    rig = rig_file(tmp_path, **OWN)
    ends = {"hot_in": [60], "hot_out": [55], "cold_in": [15], "cold_out": [25]}
    found = api.exchanger_reduce(ends | {"hot_flow": [10], "cold_flow": [-0.5]}, rig=rig)
    assert "cold flow is -0.5 l/min" in str(found)
    with pytest.raises(InputError, match=r"least_flow_l_h, [\d.]+ l/min"):
        api.run(api.Campaign(rig=rig, cold_flows=[0.1]), out=tmp_path / "run.heatbench", speed="max")


def test_a_table_in_another_unit_is_refused_with_the_remedy_that_works(tmp_path):
    text = BENCH.format(port="34970a").replace("table =", 'unit = "l/min", table =')
    (bench := tmp_path / "bench.toml").write_text(text, "utf-8")
    with (
        pytest.raises(InputError, match="true values in l/h"),
        api.open_bench(bench, out=tmp_path / "a.heatbench"),
    ):
        pass


@pytest.mark.parametrize("port", ["keithley-2700", "daq6510"])
def test_keithleys_read_a_pt100_too(tmp_path, port):
    (bench := tmp_path / "bench.toml").write_text(BENCH.format(port=port), "utf-8")
    with api.open_bench(bench, out=tmp_path / "free.heatbench", speed="max") as opened:
        assert opened.read("hot_in") == pytest.approx(21, abs=0.4)


def test_a_rig_that_sets_itself_asks_only_for_the_labs_other_steps(tmp_path):
    plan = Plan(load_rig(rig_file(tmp_path, **OWN)))
    automatic = plan.automatic_steps({"heater", "hot_flow", "cold_flow"}) | {"zeroing"}
    asked = [step.text for step in (*plan.start_up_steps, *plan.shut_down_steps) if step.key not in automatic]
    assert asked == ["Check the bath's level", "Wipe the floor"]


def test_readings_check_a_step_and_nothing_is_logged_during_the_start_up(tmp_path):
    scene, refusals = Scene(tmp_path / "run.heatbench", Plan(load_rig())), []
    scene.spoilt["cold_flow"] = lambda flow: 0.0

    def log():
        with pytest.raises(InputError, match="between the start-up") as refused:
            scene.live.experiment.obey(scene.run, "log", "")
        refusals.append(refused)

    scene.at(3, log)
    scene.at(60, scene.run.stop)
    result = scene.play()
    assert refusals and not result["states"] and "step_unconfirmed" in codes(result["warnings"])
    assert any("cold flow (RZ) reads 0 l/h" in event.data["text"] for event in scene.events("prompted"))


def test_a_typed_value_is_refused_beyond_its_scale_and_can_be_corrected(tmp_path):
    plan = Plan(load_rig(), campaign=False, start_up=False, duration_s=40)
    scene = Scene(tmp_path / "run.heatbench", plan, typed=("cold_flow",))
    scene.run.prompter.attended = True
    number = scene.run.prompter.post(Request("hot_flow", "Read it.", "divisions", span=(0, 100)))
    with pytest.raises(InputError, match="from 0 to 100 divisions"):
        scene.run.prompter.answer(number, 180)
    assert not scene.run.prompter.is_answered(number)
    scene.run.prompter.withdraw(number)
    scene.run.prompter.attended = False
    for time_s, *words in ((10, "log", ""), (20, "correct", "cold_flow 123"), (22, "log", "")):
        scene.at(time_s, lambda words=words: scene.live.experiment.obey(scene.run, *words))
    assert [state["cold_flow_l_h"] for state in scene.play()["states"]] == [123, 123]
