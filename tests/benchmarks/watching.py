"""The figures in docs/watching.md. Run with `python -m tests.benchmarks.watching [viewers|length|rigs]`."""

import http.client
import json
import os
import random
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil

from daq_app.acquisition.records import Event, Stream
from daq_app.api import open_session
from daq_app.sessions.schema import Header
from daq_app.sessions.writer import SessionWriter
from daq_app.watch.broker import Broker
from daq_app.watch.sharing import Sharing, Watcher
from drivers.roles import Channel
from resources import resource_path
from tests.watch.conftest import Mosquitto
from tests.watch.watching import request, until

VIEWERS, POLL_S, NOTES, RIGS = 50, 0.3, 20, 100
HEATBENCH = [sys.executable, "-m", "daq_app"]


def poll(parts, done, delay_s, work):
    connection = http.client.HTTPConnection(parts.netloc, timeout=5)

    def get(page):
        connection.request("GET", parts.path + page)
        return connection.getresponse().read()

    while not done.wait(delay_s):
        delay_s = POLL_S
        try:
            work(get)
        except (OSError, http.client.HTTPException):
            connection.close()


@contextmanager
def viewing(url, count):
    """Viewers that ask as the page does. Yields when each of them first saw each note."""
    parts, done, seen = urlsplit(url), threading.Event(), [{} for _ in range(count)]

    def viewer(notes, delay_s):
        """The news, and beside it the plots and tables."""
        live, versions = {}, {}

        def news(get):
            live.update(json.loads(get("live.json")))
            for line in live["rigs"][0]["status"]["note"].splitlines():
                notes.setdefault(line.split()[-1], time.monotonic())

        def details(get):
            for page in ("analysis", "traces"):
                if versions.get(page) != (version := live.get(page)):
                    versions[page] = get(f"{page}.json") and version

        return [threading.Thread(target=poll, args=(parts, done, delay_s, work)) for work in (news, details)]

    draw = random.Random(0)
    threads = [thread for notes in seen for thread in viewer(notes, draw.uniform(0, POLL_S))]
    for thread in threads:
        thread.start()
    with socket.create_connection(("127.0.0.1", parts.port)) as deaf:  # asks a lot, and never reads
        deaf.sendall(f"GET {parts.path}state.json HTTP/1.1\r\nHost: {parts.netloc}\r\n\r\n".encode() * 80)
        try:
            yield seen
        finally:
            done.set()
            for thread in threads:
                thread.join()


def viewers(folder):
    """A run of its own process streams at 100 kHz; notes are typed into its terminal."""
    calibration, out = resource_path("examples", "tunnel", "calibration.toml"), folder / "stream.heatbench"
    command = [
        *HEATBENCH,
        "cta",
        "velocity",
        "--calibration",
        calibration,
        "--rate",
        "100000",
        "--speed",
        "1",
    ]
    command += [
        "--bench",
        resource_path("benches", "cta-ni.toml"),
        "--duration",
        "45",
        "--out",
        out,
        "--json",
        "--watch",
        "--linger=0",
    ]
    keyboard, terminal = os.openpty()
    run = subprocess.Popen(command, stdin=terminal, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    url = next(line for line in run.stderr if line.startswith("Watch at")).split()[-1]
    until(lambda: json.loads(request(url + "live.json")[1])["rigs"][0]["status"].get("result_value"))
    typed = {}
    with viewing(url, VIEWERS) as seen:
        for number in map(str, range(NOTES)):
            time.sleep(1.7)
            typed[number] = time.monotonic()
            os.write(keyboard, f"note {number}\n".encode())
        time.sleep(2)
    result = json.loads(run.communicate()[0])
    delays = np.array([notes.get(number, np.inf) - at for notes in seen for number, at in typed.items()])
    times = open_session(out).samples("wire_voltage")[0]
    median, most, slowest = np.quantile(delays, [0.5, 0.99, 1])
    print(f"{VIEWERS} viewers: median {median:.2f} s, 99 % within {most:.2f} s, slowest {slowest:.2f} s")
    print(f"{len(times)} samples, {(np.diff(times) > 1.5e-5).sum()} gaps, {result['missing']} missing")


def length(folder):
    """The server's processor time beside a log of 12 channels that grows ten times a second."""
    stream = Stream("log", tuple(Channel(f"t{number}", "°C") for number in range(12)))
    noise = np.random.default_rng(0)
    for name, count in (("an hour", 36_000), ("a week", 6_048_000)):
        with closing(SessionWriter(folder / f"{count}.heatbench", Header("imported", {}))) as writer:
            writer.declare(stream)
            for times in np.array_split(np.arange(count) / 10, 100):
                writer.append("log", np.column_stack([times, noise.normal(size=(len(times), 12))]))
                writer.commit(Event(times[-1], "activity", {"activity": "Logging"}))
            with (
                closing(Watcher(writer.path, Sharing(), print)) as watcher,
                viewing(watcher.urls[0], VIEWERS),
            ):
                server = psutil.Process(watcher._process.pid)
                for row in range(250):
                    if row == 50:
                        began_s, before = time.monotonic(), sum(server.cpu_times()[:2])
                    writer.append("log", np.array([[(count + row) / 10, *noise.normal(size=12)]]))
                    writer.commit()
                    time.sleep(0.1)
                share = (sum(server.cpu_times()[:2]) - before) / (time.monotonic() - began_s)
                print(f"After {name}: {100 * share:.0f} % of a core, {server.memory_info().rss / 1e6:.0f} MB")


def rigs(folder):
    """Each publisher sends a status every 2 s and 12 readings every second, through mosquitto."""
    mosquitto = Mosquitto(folder).start()
    board = subprocess.Popen(
        [*HEATBENCH, "watch", "--broker", mosquitto.address, "--json"], stdout=subprocess.PIPE
    )
    url, clients = json.loads(board.stdout.readline())["url"], []
    for number in range(RIGS):
        clients.append(client := Broker.of(mosquitto.address).client())
        client.will_set(f"heatbench/rig-{number}/status", json.dumps({"life": "dead"}), 1, True)
        client.loop_start()
    until(lambda: all(client.is_connected() for client in clients))

    def status(number, alarms=0):
        clients[number].publish(
            f"heatbench/rig-{number}/status",
            json.dumps({"life": "live", "run": "", "alarms": alarms}),
            1,
            True,
        )

    def shown():
        return json.loads(request(url + "live.json")[1])["rigs"]

    server, delays = psutil.Process(board.pid), []
    began_s, before = time.monotonic(), sum(server.cpu_times()[:2])
    for second in range(20):
        for number, client in enumerate(clients):
            if second % 2 == 0 or number == 50 + second - 1:
                status(number)
            for channel in range(12):
                client.publish(
                    f"heatbench/rig-{number}/readings/t{channel}", json.dumps({"value": second}), 1, True
                )
        raised_s = time.monotonic()
        status(50 + second, alarms=1)
        until(lambda name=f"rig-{50 + second}": [rig["name"] for rig in shown()[:1]] == [name])
        delays.append(time.monotonic() - raised_s)
        time.sleep(max(began_s + second + 1 - time.monotonic(), 0))
    share = (sum(server.cpu_times()[:2]) - before) / (time.monotonic() - began_s)
    clients[7].loop_stop()
    clients[7].socket().close()
    died_s = time.monotonic()
    until(lambda: [rig["name"] for rig in shown() if rig["status"]["life"] == "dead"] == ["rig-7"])
    print(f"{len(shown())} rigs: an alarm leads within {max(delays):.2f} s; {100 * share:.0f} % of a core")
    print(f"A broken link is marked after {time.monotonic() - died_s:.2f} s")
    board.terminate()
    mosquitto.kill()


if __name__ == "__main__":
    for part in sys.argv[1:] or ["viewers", "length", "rigs"]:
        with tempfile.TemporaryDirectory() as made:
            os.environ["HEATBENCH_HOME"] = made
            {"viewers": viewers, "length": length, "rigs": rigs}[part](Path(made))
