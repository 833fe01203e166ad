"""Replay, on the sessions of format versions 1 and 2 that every later release must open."""

import json
import re
import shutil
from functools import reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq_app.acquisition.history import History
from daq_app.api import open_session
from daq_app.experiments import replay_session
from daq_app.presentation.jsonable import jsonable
from resources import resource_path

FIXTURES = Path(__file__).parent / "fixtures"
DOCS = Path(__file__).parents[2] / "docs"
SWEEP, CAMPAIGN = FIXTURES / "sweep_v1.heatbench", FIXTURES / "campaign_v1.heatbench"


@pytest.fixture(scope="module", params=[SWEEP, CAMPAIGN], ids=["sweep", "campaign"])
def replay(request):
    return replay_session(request.param)


def play(replay, stops):
    """As live: the analyser is given each sample only once its time has come."""
    recorded, history = replay.session.history, History()
    whole = {name: np.concatenate(list(recorded.blocks(name))) for name in recorded.streams}
    for name, stream in recorded.streams.items():
        history.add_stream(stream, lambda page, name=name: whole[name][4096 * page : 4096 * (page + 1)])
    snapshot, events = replay.experiment.start(), list(replay.events)
    for stop_s in sorted({*stops, *(event.time_s for event in events if event.time_s <= max(stops))}):
        for name, rows in whole.items():
            paged = history.paged(name)
            paged.append(rows[paged.row_count : rows[:, 0].searchsorted(stop_s, "right")])
        while events and events[0].time_s <= stop_s:
            snapshot, _ = snapshot.after(events.pop(0), replay.experiment, history)
    return snapshot, history


@settings(max_examples=30)
@given(st.data())
def test_seeking_to_any_time_gives_the_same_state_as_playing_up_to_it(replay, data):
    any_time = st.floats(0, replay.duration_s) | st.sampled_from([event.time_s for event in replay.events])
    stops = data.draw(st.lists(any_time, min_size=1, max_size=4))
    played, history = play(replay, stops)
    sought = replay.at(max(stops))
    assert sought.status == played.status
    assert jsonable(replay.experiment.results(sought.analysis)) == jsonable(
        replay.experiment.results(played.analysis)
    )
    for channel in history.channels:
        np.testing.assert_equal(replay.session.history.latest(channel, max(stops)), history.latest(channel))


@pytest.mark.parametrize(
    ("path", "key", "figure", "count"), [(SWEEP, "sweeps", "h_W_m2K", 2), (CAMPAIGN, "states", "k_W_m2K", 2)]
)
def test_version_1_opens_whole_and_gives_the_results_that_it_stored(heatbench, path, key, figure, count):
    recording, session = path.read_bytes(), open_session(path)
    stored = [result[figure] for result in session.results.values() if figure in result]
    afresh = [result[figure] for result in heatbench("replay", path, "--json").json[key]]
    assert len(stored) == count
    assert afresh == pytest.approx(stored, rel=1e-6)  # another CoolProp or processor may move the last digits
    assert (session.complete, session.header.simulated) == (True, True)
    assert [event.data["text"] for event in session.events if event.kind == "note"] == [
        "Zażółć <b>gęślą</b> jaźń"
    ]
    assert path.read_bytes() == recording


@pytest.mark.parametrize("name", ["sweep", "campaign"])
def test_the_examples_replay_to_the_end(name):
    outcome = replay_session(resource_path("examples", f"{name}.heatbench")).outcome()
    assert (outcome["complete"], outcome["simulated"]) == (True, True)


def test_the_documented_ways_to_read_a_session_agree(tmp_path, monkeypatch):
    shutil.copy(SWEEP, tmp_path / "run.heatbench")
    monkeypatch.chdir(tmp_path)
    by_api, by_sqlite = {}, {}
    programs = re.findall(r"```python\n(.*?)```", (DOCS / "session-format.md").read_text("utf-8"), re.DOTALL)
    for program, names in zip(programs, (by_api, by_sqlite), strict=True):
        exec(program, names)
    np.testing.assert_array_equal(by_sqlite["samples"]["current"], (by_api["time_s"], by_api["current_A"]))
    assert [result["h_W_m2K"] for result in by_sqlite["results"].values()] == pytest.approx(by_api["h"])


def test_a_corrected_probe_puts_old_beside_new(heatbench, tmp_path):
    thicker = tmp_path / "thicker.toml"
    thicker.write_text(resource_path("probes", "S2.toml").read_text("utf-8").replace("5e-6", "6e-6"), "utf-8")
    result = heatbench("replay", SWEEP, "--probe", thicker, "--overlay", SWEEP, "--json").json
    old, new = (each["sweeps"][0]["h_W_m2K"] for each in (result["as_recorded"], result))
    assert new == pytest.approx(old * 5 / 6)
    assert result["overlays"] == [result["as_recorded"]]
    assert re.search(
        r"As recorded.*\n.*Re-analysed", heatbench("replay", SWEEP, "--probe", thicker, "--headless").stdout
    )


@pytest.mark.parametrize(
    ("option", "words"),
    [(("--tolerance", "0,2"), "does not apply"), (("--overlay", CAMPAIGN), "another kind")],
)
def test_what_does_not_fit_the_session_is_refused(heatbench, option, words):
    finished = heatbench("replay", SWEEP, *option, "--json")
    assert finished.status == 2
    assert words in finished.stderr


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("sweep", ("sweeps", 1, "h_W_m2K")),
        ("campaign", ("states", 1, "k_W_m2K")),
        ("calibration", ("king", "b")),
        ("track", ("track", -1, "h_W_m2K")),
        ("velocity", ("mean_m_s",)),
        ("traverse", ("profiles", 0, "momentum_thickness_m")),
    ],
)
def test_version_2_opens_whole_and_gives_what_its_run_printed(name, place):
    path = FIXTURES / f"{name}_v2.heatbench"
    recording, printed = path.read_bytes(), json.loads(path.with_suffix(".json").read_text("utf-8"))
    outcome = replay_session(path).outcome()
    assert outcome["complete"] and printed.keys() <= outcome.keys()
    assert reduce(getitem, place, outcome) == pytest.approx(reduce(getitem, place, printed), rel=1e-6)
    assert path.read_bytes() == recording
