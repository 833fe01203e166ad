import os
import shutil
import socket
import subprocess

import pytest

from daq_app.acquisition.records import Event
from daq_app.hotwire.sweep.experiment import SweepExperiment
from daq_app.sessions.schema import Header
from daq_app.sessions.writer import SessionWriter
from daq_app.watch import service
from tests.sessions.test_session_file import STREAM
from tests.watch.watching import PHONE, Serving, until


def required(name):
    found = shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not found:
        (pytest.fail if os.environ.get("HEATBENCH_REQUIRE_ORACLES") else pytest.skip)(
            f"{name} is not installed"
        )
    return found


@pytest.fixture
def recording(tmp_path):
    """A sweep's session that the test writes itself; `recording.say` adds an event."""
    bench = 'kind = "cta"\n[current]\ndriver = "34401a"\nport = "rfc2217-lab meter 7"\n'
    writer = SessionWriter(
        tmp_path / "run.heatbench", Header("cta_sweep", SweepExperiment.demo().setup, bench, True)
    )
    writer.declare(STREAM)
    writer.say = lambda kind, **data: writer.commit(Event(writer.history.end_s, kind, data))
    yield writer
    writer.close()


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setattr(service, "LAST_LOOK_S", 0.0)
    started = []

    def start(*arguments, **options):
        started.append(Serving(*arguments, **options))
        return started[-1]

    yield start
    for serving in started:
        serving.stop()


class Mosquitto:
    def __init__(self, folder):
        self.program, self.folder, self.process = required("mosquitto"), folder, None
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.address = f"mqtt://127.0.0.1:{self.port}"

    def start(self, settings="allow_anonymous true"):
        as_root = "user root\n" * (hasattr(os, "geteuid") and os.geteuid() == 0)
        (self.folder / "mosquitto.conf").write_text(f"{as_root}listener {self.port} 127.0.0.1\n{settings}\n")
        self.process = subprocess.Popen(
            [self.program, "-c", self.folder / "mosquitto.conf"], stderr=subprocess.DEVNULL
        )
        until(self._answers)
        return self

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def _answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@pytest.fixture
def mosquitto(tmp_path):
    broker = Mosquitto(tmp_path)
    yield broker
    broker.kill()


OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--disable-gpu",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="module")
def browser():
    program = required("chromium")
    if os.environ.get("HEATBENCH_REQUIRE_ORACLES"):
        from playwright import sync_api
    else:
        sync_api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    with sync_api.sync_playwright() as playwright:
        opened = playwright.chromium.launch(executable_path=program, args=OFFLINE)
        yield opened
        opened.close()


@pytest.fixture
def page(browser):
    opened = browser.new_page(viewport=PHONE)
    opened.set_default_timeout(60_000)
    opened.faults, opened.asked = [], []
    opened.on("pageerror", lambda error: opened.faults.append(error))
    opened.on("request", lambda sent: opened.asked.append(sent.url))
    yield opened
    opened.close()
    assert opened.faults == []
