import json
import socket
from types import SimpleNamespace

import pytest

from daq_app.bench.bench import builtin_bench


@pytest.mark.parametrize("kind", ["cta", "exchanger"])
def test_a_new_file_passes_its_check_and_is_not_overwritten(heatbench, tmp_path, kind):
    path = tmp_path / "lab.toml"
    assert heatbench("bench", "new", kind, path).status == 0
    checked = heatbench("bench", "check", path, "--json").json
    assert not checked["simulated"]
    assert {instrument["ok"] for instrument in checked["instruments"]} == {True}
    path.write_text("mine")
    assert (heatbench("bench", "new", kind, path).status, path.read_text()) == (2, "mine")


def test_check_gives_identities_and_readings(heatbench, tmp_path):
    path = tmp_path / "lab.toml"
    path.write_bytes(builtin_bench("cta").text.replace("\n", "\r\n").encode("utf-16"))
    found = {each["role"]: each for each in heatbench("bench", "check", path, "--json").json["instruments"]}
    assert "34465A" in found["current"]["identity"]
    (air,) = found["air_temperature"]["readings"]
    assert air == {"name": "air_temperature", "unit": "°C", "value": pytest.approx(21.5, abs=0.05)}


def test_check_goes_on_after_a_failure_and_ends_with_status_1(heatbench, tmp_path):
    path = tmp_path / "lab.toml"
    text = builtin_bench("exchanger").text.replace("wall_6 = 110", "wall_6 = 115")
    path.write_text(text.replace("cold_flow = 2", "cold_flow = 3").replace('"?"', '"?"\ntimeout_s = 0.2'))
    finished = heatbench("bench", "check", path, "--json")
    recorder, rotameters = json.loads(finished.stdout)["instruments"]
    assert (finished.status, recorder["ok"], rotameters["ok"], rotameters["identity"]) == (
        1,
        False,
        False,
        None,
    )
    assert "wall_6: The thermocouple is open" in recorder["message"]


def test_ports_are_listed_without_touching_the_network(heatbench, monkeypatch):
    port = SimpleNamespace(device="COM7", description="USB Serial Port")
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [port])
    monkeypatch.setattr(socket, "socket", None)
    assert heatbench("bench", "ports", "--json").json["ports"] == [
        {"port": "COM7", "description": "USB Serial Port"}
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--speed", "max"], "keeps its own clock"),
        (["--instruments", "smus"], "Choose from decade, labjack, manual, ni, pitot, smu"),
    ],
)
def test_simulate_refuses(heatbench, tmp_path, arguments, words):
    finished = heatbench("simulate", "cta", "--write-bench", tmp_path / "sim.toml", *arguments)
    assert (finished.status, words in finished.stderr, list(tmp_path.iterdir())) == (2, True, [])
