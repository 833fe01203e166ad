"""The process that shares a run."""

import json

from daq_app.watch.sharing import Sharing, Watcher
from tests.watch.watching import request, until


def test_the_page_is_restarted_outlasts_the_run_and_keeps_its_address_for_a_resumed_one(recording):
    said = []
    first = Watcher(recording.path, Sharing(linger_s=120), said.append)
    (url,) = first.urls
    first._process.kill()
    assert "was restarted" in until(lambda: said)[0] and first.urls == [url]

    recording.say("ended", phase="stopped", message="")
    first.close()
    assert json.loads(request(url + "state.json")[1])["status"]["phase"] == "stopped"
    assert "stays up for 2 min" in said[-1]

    resumed = Watcher(recording.path, Sharing(), said.append)
    resumed.close()
    assert resumed.urls == [url] and first._process.wait(60) == 0
