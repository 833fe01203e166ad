"""The watching service on a thread of the test, and a plain client for it."""

import http.client
import json
import threading
import time
from concurrent.futures import Future
from urllib.parse import urlsplit

from daq_app.watch import service
from daq_app.watch.sharing import Sharing

PHONE = {"width": 360, "height": 740}
COUNT_TONES = "window.tones = 0; Object.assign(OscillatorNode.prototype, {start: () => tones++, stop() {}})"


def pass_time(page, seconds):
    page.evaluate("(ms) => { const now = Date.now; Date.now = () => now() + ms; }", 1000 * seconds)


def downloaded(page, selector):
    with page.expect_download() as download:
        page.click(selector)
    return download.value.path().read_text(encoding="utf-8-sig")


def until(condition, timeout_s=60):
    """Other processes keep their own time, so these tests wait for what they are to see."""
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.02)
    return found


def request(url, method="GET", headers=None):
    parts = urlsplit(url)
    connection = http.client.HTTPConnection(parts.netloc, timeout=60)
    try:
        connection.request(method, parts.path, headers=headers or {})
        answer = connection.getresponse()
        return answer.status, answer.read()
    finally:
        connection.close()


class Serving:
    def __init__(self, path=None, **sharing):
        self.said, self._stop, ready = [], threading.Event(), Future()
        arguments = (Sharing(**sharing), self._stop, ready.set_result)
        work = (
            (lambda: service.watch_session(path, *arguments, self.said.append))
            if path
            else (lambda: service.watch_broker(*arguments))
        )
        self._thread = threading.Thread(target=work, daemon=True)
        self._thread.start()
        self.url = next(iter(ready.result(60)), None)

    def json(self, page):
        status, content = request(self.url + page)
        assert status == 200
        return json.loads(content)

    def stop(self):
        self._stop.set()
        self._thread.join()
