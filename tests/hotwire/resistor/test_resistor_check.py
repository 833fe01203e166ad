import json
import math

import pytest

from daq_app.bench.bench import builtin_bench, parse_bench
from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.resistor.experiment import ResistorCheck
from daq_app.hotwire.resistor.plan import plan_for, suitable_ohms
from resources import resource_path

S1 = load_probe("S1")


def checked(variant, edit=("", ""), mounted=None, ohms=5.6, meddle=None, **options):
    """`mounted` is what the operator really connects; with 0, the wire stays in."""
    text = builtin_bench("cta", variant).text
    assert edit[0] in text
    file = parse_bench(text.replace(*edit))
    live = ResistorCheck(file, plan_for(file, S1, ohms, **options), speed=math.inf)
    plant, respond = live.bench.rack.plant, live.run.prompter.stand_in

    def operator(request):
        if meddle:
            meddle(live, request)
        answer = respond(request)
        if request.topic == "resistor" and mounted is not None:
            plant.resistor_ohm = mounted
        return answer

    live.run.prompter.stand_in = operator
    live.execute()
    assert not (plant.operating or plant.source_A or plant.burnt or plant.tunnel.fan_m_s)
    assert not live.path.parent.exists()
    return live, {finding.step: finding for finding in live.snapshot.analysis}


@pytest.mark.parametrize("variant", [None, "manual", "smu", "decade"])
def test_a_sound_bench_passes(variant):
    live, findings = checked(variant, voltmeter=True)
    assert (live.passed, findings["ohms_law"].verdict) == (True, "ok")


@pytest.mark.parametrize(
    ("variant", "edit", "step", "advice"),
    [
        ("decade", ("bridge_ratio = 20", "bridge_ratio = 25"), "below", "Do not mount a wire"),
        ("decade", ("bridge_ratio = 20", "bridge_ratio = 10"), "above", "holds less"),
        ("decade", ("top_ohm = 20", "top_ohm = 50"), "ohms_law", "reads 0.46"),  # 25.6 / 55.6
        ("manual", ("shunt_ohm = 1", "shunt_ohm = 1.1"), "ohms_law", "0.909 times"),
        ("labjack", (", offset_V = 1.5", ""), "standby", "offset"),
        ("smu", ('"keithley-2400"', '"keithley-2400"\nfour_wire = false'), "cold", "leads have 0.15 Ω"),
        (None, ("air_temperature = 1", "air_temperature = { input = 1, scale = 0.1 }"), "air", "scale"),
    ],
)
def test_a_wrong_bench_file_is_found_at_its_step(variant, edit, step, advice):
    live, findings = checked(variant, edit, voltmeter=True)
    assert [name for name, finding in findings.items() if finding.verdict == "mismatch"] == [step]
    assert advice in findings[step].remedy
    assert not live.passed


def test_nothing_is_heated_on_another_resistor_than_was_named():
    _, findings = checked(None, mounted=56)
    assert [findings[step].verdict for step in ("cold", "below")] == ["mismatch", "not_reached"]


@pytest.mark.parametrize(("variant", "ohms"), [("decade", suitable_ohms(S1)[1]), ("smu", 5.8)])
def test_a_wire_that_was_left_in_is_noticed_and_stays_within_its_limit(variant, ohms):
    live, _ = checked(variant, mounted=0, ohms=ohms)
    assert not live.passed
    assert S1.t0_K + 10 < live.bench.rack.plant.hottest_K <= S1.max_temperature_K


def test_the_guard_ends_a_current_beyond_the_resistors_rating():
    live, _ = checked(None, watts=0.25)  # the bridge gives 0.31 W
    assert live.snapshot.status.phase == "failed"
    assert "more than the resistor can draw" in live.conclusion()


def test_a_current_beyond_the_meters_range_is_not_kept_up_for_the_voltmeter():
    topics = set()
    _, findings = checked("labjack", voltmeter=True, meddle=lambda _, request: topics.add(request.topic))
    assert (findings["ohms_law"].verdict, topics) == ("skipped", {"resistor"})


def test_a_stop_under_current_leaves_the_bench_safe():
    def stop(live, request):
        if request.topic == "resistor_voltage":
            assert live.bench.rack.plant.operating
            live.run.stop()

    live, _ = checked(None, voltmeter=True, meddle=stop)
    assert (live.snapshot.status.phase, live.passed) == ("stopped", False)


def test_a_pause_ends_the_check_before_anything_is_heated():
    live, findings = checked(None, meddle=lambda live, _: live.run.pause())
    assert (live.snapshot.status.phase, findings["below"].verdict) == ("stopped", "not_reached")


def test_the_command_gives_findings_and_a_status(heatbench, tmp_path):
    path = tmp_path / "lab.toml"
    text = builtin_bench("cta", "decade").text.replace("ratio = 20", "ratio = 25")
    path.write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    options = ("--resistor", "5,6", "--probe", "S1")
    assert heatbench("bench", "check", resource_path("benches", "cta.toml"), *options, "--json").json["ok"]
    wrong = heatbench("bench", "check", path, *options, "--json")
    verdicts = [finding["verdict"] for finding in json.loads(wrong.stdout)["findings"]]
    assert (wrong.status, verdicts) == (1, ["ok", "ok", "skipped", "mismatch", "not_reached"])
    assert "expected under 10 mA; found 234" in heatbench("bench", "check", path, *options).stdout


@pytest.mark.parametrize(
    ("bench", "options", "message"),
    [
        ("cta", "--resistor 50 --probe S1", "Take one of 2.9 to"),
        ("cta", "--resistor 5R6 --probe S1", "--resistor"),
        ("cta", "--resistor 5.6 --probe S1 --watts 0", "rating in watts"),
        ("cta", "--resistor 5.6", "--probe"),
        ("cta", "--voltmeter", "needs --resistor"),
        ("exchanger", "--resistor 5.6 --probe S1", "describes an exchanger"),
    ],
)
def test_the_command_refuses_what_cannot_work(heatbench, bench, options, message):
    refused = heatbench("bench", "check", resource_path("benches", f"{bench}.toml"), *options.split())
    assert refused.status == 2
    assert message in refused.stderr
