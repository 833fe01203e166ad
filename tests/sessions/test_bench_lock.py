"""Benches that are in use, or were left on, as the commands and the next run meet them."""

import json
from contextlib import closing

import pytest

from daq_app.bench.port_locks import port_key
from daq_app.hotwire.sweep.experiment import SweepExperiment
from daq_app.problems import InputError
from daq_app.system import awake
from daq_app.system.unconfirmed import left_unconfirmed
from tests.benchmarks.fault_runs.lab import Lab


def killed_lab(variant, folder):
    lab = Lab("cta", variant, SweepExperiment.demo(), folder)
    lab.at(10, lab.kill)
    lab.run()
    assert on(lab) == (True, True)
    return closing(lab)


def on(lab):
    truth = lab.simulation.truth()
    return bool(truth["heated"]), bool(truth["fan_m_s"])


def codes(finished):
    return [warning["code"] for warning in json.loads(finished.stdout)["warnings"]]


@pytest.fixture
def killed(tmp_path):
    with killed_lab("smu", tmp_path) as lab:
        yield lab


def test_a_killed_bench_is_warned_of_under_any_name_until_it_is_made_safe(killed, heatbench):
    copy = killed.bench.with_name("copy.toml")
    copy.write_text(killed.bench.read_text().replace("127.0.0.1", "localhost"))
    asking = [("info", killed.session, "--json"), ("bench", "check", copy, "--json")]
    assert all("left_unconfirmed" in codes(heatbench(*command)) for command in asking)
    assert heatbench("bench", "safe", "--json").json["safe"]
    assert on(killed) == (False, False)
    assert not any("left_unconfirmed" in codes(heatbench(*command)) for command in asking)


def test_while_the_current_cannot_be_switched_off_nothing_reaches_the_fan(killed, heatbench):
    killed.simulation.inject("keithley-2400", "cable_out")
    heard = []
    killed.rack.lines["delta-vfd"].device.receive = lambda data: heard.append(data) or []
    safe, check = heatbench("bench", "safe", killed.bench), heatbench("bench", "check", killed.bench)
    resumed = killed.run(resuming=True)
    assert (safe.status, check.status, resumed.exit_status(), heard) == (1, 1, 1, [])
    assert "keep the fan running" in safe.stderr
    assert "in standby" not in safe.stdout + resumed.activity
    assert heatbench("bench", "safe", "--by-hand", "--json").json["forgotten"] == [
        str(killed.session.resolve())
    ]
    assert left_unconfirmed() == []


def test_a_bench_that_shares_only_the_fan_of_a_live_wire_is_refused(killed):
    text = killed.bench.read_text()
    others = 'kind = "cta"\nsetter.driver = "prompt"\ncurrent.driver = "typed"\n'
    killed.bench.write_text(others + text[text.index("[tunnel]") :])
    with pytest.raises(InputError, match="names another CTA"):
        killed.open(killed.session.with_name("other.heatbench"))


def test_the_next_run_says_so_and_has_a_fan_that_is_set_by_hand_switched_off(tmp_path):
    with killed_lab("manual", tmp_path) as lab:
        lab.on_event.append(lambda event: event.kind == "cold_resistance" and lab.live.run.stop())
        status = lab.run(resuming=True)
        assert any("left NOT CONFIRMED SAFE" in warning.message for warning in status.warned)
        assert (on(lab), status.unsafe, left_unconfirmed()) == ((False, False), [], [])


def test_a_bench_in_use_is_refused_by_name_and_is_not_taken_for_left(tmp_path, heatbench, monkeypatch):
    monkeypatch.setattr("wakepy.keep", None)
    with closing(Lab("cta", None, SweepExperiment.demo(), tmp_path)) as lab:
        met = []
        lab.at(4, lambda: met.extend([heatbench("bench", "check", lab.bench), left_unconfirmed()]))
        lab.at(5, lambda: lab.live.run.stop())
        assert lab.run().phase == "stopped"
        assert (met[0].status, str(lab.session) in met[0].stderr, met[1]) == (2, True, [])
        assert heatbench("bench", "check", lab.bench).status == 0
        assert {"code": "may_sleep", "message": awake.MAY_SLEEP} in lab.live.outcome()["warnings"]


@pytest.mark.parametrize(
    "spellings",
    [
        ("socket://localhost:5025", "TCPIP0::127.0.0.1::5025::SOCKET", "tcp://127.0.0.1:5025"),
        ("COM10", "com10", r"\\.\COM10", "ASRL10::INSTR"),
        ("GPIB::22", "gpib0::22::INSTR"),
        ("/dev/ttyUSB0", "ASRL/dev/ttyUSB0::INSTR"),
    ],
)
def test_a_port_is_known_however_it_is_written(spellings):
    assert len(set(map(port_key, spellings))) == 1
    assert port_key(spellings[0]) not in map(port_key, ("socket://localhost:5026", "COM1", "GPIB::2"))
