import json
import subprocess

import pytest

from daq_app.acquisition.records import Event, Result
from daq_app.watch.board import Board
from daq_app.watch.broker import Broker
from tests.sessions.test_session_file import seeded_rows
from tests.watch.conftest import required
from tests.watch.watching import until


def retained(mosquitto, *options):
    """What the broker holds, as its own client sees it."""
    command = [
        required("mosquitto_sub"),
        "-h",
        "127.0.0.1",
        "-p",
        str(mosquitto.port),
        "-t",
        "heatbench/#",
        "-v",
    ]
    lines = subprocess.run(
        [*command, "--retained-only", "-W", "1", *options], capture_output=True, text=True
    ).stdout
    return {
        topic: json.loads(text) for topic, _, text in (line.partition(" ") for line in lines.splitlines())
    }


def test_results_reach_a_broker_that_was_killed_and_restarted(serve, recording, mosquitto):
    serving = serve(recording.path, page=False, broker=Broker.of(mosquitto.start().address), name="rig-1")
    recording.append("logger", seeded_rows(5))
    recording.commit(
        Event(9.0, "note", {"text": "x"}), [Result("sweep at 1 m/s", {"h_W_m2K": 1.5, "fit": {"n": 2}})]
    )
    until(lambda: "heatbench/rig-1/results/sweep_at_1_m_s" in retained(mosquitto))
    mosquitto.kill()
    recording.commit(Event(9.5, "note", {"text": "y"}), [Result("sweep at 2 m/s", {"h_W_m2K": 2.5})])
    until(lambda: serving.said)
    mosquitto.start()
    found = until(lambda: (found := retained(mosquitto)) and len(found) == 6 and found)
    assert [found[f"heatbench/rig-1/results/sweep_at_{v}_m_s"]["h_W_m2K"] for v in (1, 2)] == [1.5, 2.5]
    reading = found["heatbench/rig-1/readings/b"]
    assert (reading["value"], reading["unit"], reading["simulated"]) == (seeded_rows(5)[-1, 2], "V", True)
    assert not any(isinstance(value, dict | list) for message in found.values() for value in message.values())


def test_the_last_will_marks_a_rig_whose_computer_is_gone(serve, recording, mosquitto, monkeypatch):
    clients, make = [], Broker.client
    monkeypatch.setattr(Broker, "client", lambda self: clients.append(make(self)) or clients[-1])
    broker = Broker.of(mosquitto.start().address)
    board = serve(broker=broker)
    serve(recording.path, page=False, broker=broker, name="rig-1")
    recording.say("alarm", key="flow", code="low", message="No flow")
    until(lambda: [rig["status"]["alarm"] for rig in board.json("state.json")["rigs"]] == ["No flow"])
    clients[-1].loop_stop()
    clients[-1].socket().close()
    (rig,) = until(
        lambda: [rig for rig in board.json("state.json")["rigs"] if rig["status"]["life"] == "dead"]
    )
    assert (rig["name"], rig["status"]["alarm"]) == ("rig-1", "No flow")
    monkeypatch.setattr("daq_app.watch.service.LAST_WORDS_S", 0.0)


def test_a_run_publishes_over_tls_and_keeps_no_trace_of_the_password(heatbench, mosquitto, tmp_path):
    key, certificate, passwords = (tmp_path / name for name in ("key.pem", "cert.pem", "passwords"))
    making = [
        "req",
        "-x509",
        "-newkey",
        "ec",
        "-pkeyopt",
        "ec_paramgen_curve:P-256",
        "-nodes",
        "-subj",
        "/CN=lab",
    ]
    making += ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([required("openssl"), *making], check=True, capture_output=True)
    subprocess.run([required("mosquitto_passwd"), "-b", "-c", passwords, "lab", "hunter2"], check=True)
    mosquitto.start(f"certfile {certificate}\nkeyfile {key}\npassword_file {passwords}")
    out, address = tmp_path / "s.heatbench", f"mqtts://lab:hunter2@127.0.0.1:{mosquitto.port}"
    finished = heatbench(
        "demo",
        "--speed",
        "max",
        "--json",
        "--out",
        out,
        "--publish",
        address,
        "--name",
        "t",
        "--ca-file",
        certificate,
    )
    found = retained(mosquitto, "--cafile", certificate, "-u", "lab", "-P", "hunter2")
    assert found["heatbench/t/status"]["phase"] == "finished"
    published = [message["h_W_m2K"] for topic, message in sorted(found.items()) if "/results/" in topic]
    assert published == [sweep["h_W_m2K"] for sweep in finished.json["sweeps"]]
    assert b"hunter2" not in out.read_bytes() + finished.stdout.encode() + finished.stderr.encode()


def test_a_hundred_rigs_are_shown_alarms_first_and_the_silent_one_as_dead():
    now = [1000.0]
    board = Board(lambda: now[0])
    board.trouble = ""

    def publish(number):
        status = {"life": "live", "run": "r", "age_s": 0.1, "alarms": int(number == 70)}
        board.receive(f"heatbench/rig-{number:02}/status", json.dumps(status).encode())

    for number in range(100):
        publish(number)
    now[0] += 30
    for number in set(range(100)) - {41}:
        publish(number)
    rigs = board.state()["rigs"]
    assert [rig["name"] for rig in rigs[:3]] == ["rig-70", "rig-41", "rig-00"] and len(rigs) == 100
    assert (rigs[1]["status"]["life"], rigs[1]["status"]["age_s"]) == ("dead", pytest.approx(30.1))


@pytest.mark.parametrize(
    "payload", [b"\xff", b"[1]", b'{"age_s": "x", "life": {"a": 1}, "time_s": NaN}', b"[" * 9000]
)
def test_a_garbled_message_neither_stops_the_board_nor_looks_live(payload):
    board = Board()
    board.receive("heatbench/odd/status", payload, retained=True)
    assert all(rig["status"]["life"] != "live" for rig in json.loads(board.pages["state.json"]())["rigs"])
