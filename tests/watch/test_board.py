"""The board of all rigs, and what it says when the broker is at fault."""

import csv
import json
import ssl
import subprocess

import numpy as np
import pytest

from daq_app.acquisition.records import Stream
from daq_app.watch import service
from daq_app.watch.board import Board
from daq_app.watch.broker import Broker
from daq_app.watch.server import Server
from drivers.roles import Channel
from tests.sessions.test_replay import CAMPAIGN
from tests.watch.conftest import required
from tests.watch.watching import COUNT_TONES, downloaded, until


@pytest.fixture
def board():
    """With a clock and messages that the test makes."""
    now = [1000.0]
    made = Board(lambda: now[0])
    made.trouble, made.now = "", now

    def publish(rig, topic="status", retained=False, **message):
        now[0] += 0.5
        made.receive(f"heatbench/{rig}/{topic}", json.dumps(message).encode(), retained)

    made.publish = publish
    return made


def test_a_late_board_shows_the_short_table_of_a_rig_whose_computer_has_died(serve, mosquitto, page):
    broker = Broker.of(mosquitto.start().address)
    rig = serve(CAMPAIGN, broker=broker, name="rig-1")
    table = rig.json("analysis.json")["tables"][0]
    states = rig.json("state.json")["results"]["states"]
    rig.stop()
    will = ["-t", "heatbench/rig-1/status", "-r", "-q", "1", "-m", '{"life": "dead"}']
    subprocess.run(
        [required("mosquitto_pub"), "-h", "127.0.0.1", "-p", str(mosquitto.port), *will], check=True
    )
    page.goto(serve(broker=broker).url)
    page.click(".dead summary")
    page.locator(".results td").first.wait_for()
    assert sorted(page.locator(".results td").all_text_contents()) == sorted(np.ravel(table["rows"]))
    assert page.inner_text(".number") in page.locator(".results td").all_text_contents()
    saved = [row["k_W_m2K"] for row in csv.DictReader(downloaded(page, ".download").splitlines())]
    assert sorted(map(float, filter(None, saved))) == sorted(state["k_W_m2K"] for state in states)


def test_a_failed_run_sounds_and_leads_and_an_open_table_keeps_its_place(board, page):
    server, text = Server(board.pages), "\t".join(["wide_column"] * 12)
    for rig in "ab":
        board.publish(rig, life="live", run="r")
    board.publish("b", "headline", run="r", table=f"{text}\n{text}", table_title="First")
    page.add_init_script(COUNT_TONES)
    page.goto(server.urls[0])
    page.check("#sound")
    page.locator("summary").last.click()
    page.get_by_text("▸").click()
    tones, left = page.evaluate("tones"), page.eval_on_selector(".scroll", "each => each.scrollLeft")
    board.publish("b", "headline", run="r", table=f"{text}\n{text}\n{text}", table_title="Second")
    board.publish("b", life="ended", phase="failed", run="r")
    page.get_by_text("Second").wait_for()
    assert page.locator("h1").all_text_contents() == ["b", "a"] and page.evaluate("tones") > tones
    assert page.eval_on_selector(".scroll", "each => each.scrollLeft") == left > 0
    server.close()


def test_rigs_are_ordered_by_what_needs_a_person(board):
    board.publish("a", life="ended", run="r", alarms=1, alarm="No flow")
    board.publish("b", life="live", run="r")
    board.publish("c", life="live", run="r", prompt=1)
    board.publish("d", life="ended", run="r", phase="failed")
    board.publish("e", life="ended", run="r", must_do="The heater is NOT CONFIRMED SAFE.")
    assert [rig["name"] for rig in board.state()["rigs"]] == ["e", "d", "c", "b", "a"]


def test_two_rigs_of_one_name_are_told_apart_but_the_next_run_replaces_the_last(board):
    for source in "xy":
        board.publish("rig", life="live", run="r", source=source, title=source)
    assert [rig["name"] for rig in board.state()["rigs"]] == ["rig"]
    board.publish("rig", life="live", run="r", source="x", title="x")
    shown = {rig["status"]["title"]: "--name" in rig["warning"] for rig in board.state()["rigs"]}
    assert shown == {"x": True, "y": True}


def test_like_channels_both_arrive_and_a_stopped_broker_is_not_a_dead_rig(
    serve, recording, mosquitto, page, monkeypatch
):
    monkeypatch.setattr(service, "LAST_WORDS_S", 0.0)
    recording.declare(Stream("like", (Channel("T in", "°C"), Channel("T/in", "°C"))))
    recording.append("like", np.array([[1.0, 20.0, 30.0]]))
    recording.commit()
    broker = Broker.of(mosquitto.start().address)
    page.goto(serve(broker=broker).url)
    serve(recording.path, page=False, broker=broker, name="rig-1")
    page.click("summary")
    page.get_by_text("30.00 °C").wait_for()
    assert page.locator("dt").all_text_contents() == ["T in", "T/in"]
    mosquitto.process.terminate()
    page.locator("#link", has_text="does not answer").wait_for()
    assert "Dead" not in page.inner_text(".life") and "broker" in page.inner_text(".action")


def test_an_access_list_that_denies_the_rig_is_named(serve, recording, mosquitto, tmp_path, monkeypatch):
    monkeypatch.setattr(service, "LAST_WORDS_S", 0.0)
    (access := tmp_path / "access").write_text("topic read heatbench/#\n")
    mosquitto.start(f"allow_anonymous true\nacl_file {access}")
    rig = serve(recording.path, page=False, broker=Broker.of(mosquitto.address), name="rig-1")
    assert "must let this user write to heatbench/rig-1/#" in until(lambda: rig.said)[0]


def test_a_certificate_that_a_strict_python_refuses_gets_its_reason(
    serve, recording, mosquitto, tmp_path, monkeypatch
):
    def make(name, *more):
        command = [required("openssl"), "req", "-x509", "-newkey", "ec", "-nodes", "-subj", f"/CN={name}"]
        command += ["-pkeyopt", "ec_paramgen_curve:P-256", "-keyout", f"{name}.key", "-out", f"{name}.pem"]
        subprocess.run([*command, *more], check=True, capture_output=True, cwd=tmp_path)

    def strictly(**options):  # as from Python 3.13 on
        context = usual(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    usual = ssl.create_default_context
    monkeypatch.setattr(ssl, "create_default_context", strictly)
    monkeypatch.setattr(service, "LAST_WORDS_S", 0.0)
    make("ca")
    extensions = ["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"]
    make("lab", "-CA", "ca.pem", "-CAkey", "ca.key", *extensions)
    mosquitto.start(f"allow_anonymous true\ncertfile {tmp_path / 'lab.pem'}\nkeyfile {tmp_path / 'lab.key'}")
    broker = Broker.of(mosquitto.address.replace("mqtt", "mqtts"), tmp_path / "ca.pem")
    rig = serve(recording.path, page=False, broker=broker, name="rig-1")
    assert "needs the extensions keyUsage" in until(lambda: rig.said)[0]
