import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from daq_app.api import (
    Calibrate,
    InputError,
    Sweep,
    Velocity,
    amend,
    analyse_session,
    exchanger_fit,
    open_session,
    run,
)
from daq_app.hotwire.probes.probe import probe_path
from daq_app.sessions.locations import WriterLock
from daq_app.watch.picture import Picture
from resources import resource_path

FIXTURES = Path(__file__).parent / "fixtures"
KILLED_BEFORE_THE_COMMIT = """
import os, sqlite3, sys
from pathlib import Path
from daq_app.sessions.amendments import Amendment, store_amendment

class Dying(sqlite3.Connection):
    def __exit__(self, *_):
        os._exit(9)

def connect(*arguments, plain=sqlite3.connect, **keys):
    database = plain(*arguments, factory=Dying, **keys)
    database.execute("PRAGMA cache_size = 1")  # so that the file itself is half written
    return database

sqlite3.connect = connect
store_amendment(Path(sys.argv[1]), Amendment("lost" * 100_000, {"title": "never"}))
"""


def copy_of(name, folder):
    return Path(shutil.copy(FIXTURES / f"{name}.heatbench", folder))


def query(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def recording(path):
    return [query(path, f"SELECT * FROM {table}") for table in ("header", "blocks", "events", "results")]


@pytest.mark.parametrize("name", [path.stem for path in sorted(FIXTURES.glob("*.heatbench"))])
def test_every_released_session_takes_an_amendment_and_gives_it_back(name, tmp_path):
    path = copy_of(name, tmp_path)
    before, results = recording(path), analyse_session(path)
    channel = "hot_flow" if "campaign" in name else "current"
    amend(path, reason="The meter read low", channel_scale={channel: 1.01})
    amended = analyse_session(path)
    assert [(a["reason"], a["changes"]) for a in amended["amendments"]] == [
        ("The meter read low", {"channel_scale": {channel: 1.01}})
    ]
    assert "amended" in [warning["code"] for warning in amended["warnings"]]
    assert amended["as_recorded"] == results == analyse_session(path, as_recorded=True)
    assert any(amended[key] != results[key] for key in results.keys() - {"warnings", "amendments"})
    # A release that reads up to format 2 would show the recorded results as if nothing were stored.
    assert (recording(path), query(path, "PRAGMA user_version")) == (before, [(3,)])
    amend(path, undo=True)
    assert analyse_session(path) == results


def test_amendments_add_up_and_outlast_their_files(heatbench, tmp_path):
    path, probe = copy_of("sweep_v1", tmp_path), Path(shutil.copy(probe_path("S1"), tmp_path))
    expected = analyse_session(path, probe=probe, exclude=[2], channel_offset={"air_temperature": -0.75})
    amend(
        path, reason="a", probe=probe, exclude=[1], channel_offset={"air_temperature": -0.5}, tag=["x", "y"]
    )
    heatbench(
        "amend",
        path,
        "--reason",
        "b",
        "--exclude",
        2,
        "--channel-offset",
        "air_temperature=-0,25",
        "--title",
        "Żar",
    )
    amend([path], reason="c", include=[1], untag="x")
    probe.unlink()
    found = heatbench("replay", path, "--json").json
    assert (found["sweeps"], found["title"], found["tags"]) == (expected["sweeps"], "Żar", ["y"])
    assert found == analyse_session(path)
    assert "channel offset: air_temperature -0.25" in heatbench("info", path).stdout


def test_one_session_that_cannot_take_it_leaves_all_as_they_were(tmp_path):
    paths = [copy_of(name, tmp_path) for name in ("sweep_v2", "campaign_v2")]
    before = [path.read_bytes() for path in paths]
    for options, said in [
        (
            {"reason": "r", "channel_offset": {"air_temperature": 1}},
            "campaign_v2.*no channel “air_temperature”",
        ),
        ({"reason": "r", "exclude": [99]}, "no point 99"),
        ({"reason": "r", "channel_scale": ["current=0"]}, "leave nothing"),
        ({"reason": "r", "channel_offset": ["current=nan"]}, "--channel-offset current"),
        ({"reason": " ", "title": "t"}, "--reason is missing"),
        ({"reason": "r"}, "nothing to store"),
        ({"undo": True}, "no amendment"),
    ]:
        with pytest.raises(InputError, match=said):
            amend(*paths, **options)
    lock = WriterLock(paths[1])
    with pytest.raises(InputError, match="being recorded"):
        amend(*paths, reason="r", title="t")
    lock.release()
    assert [path.read_bytes() for path in paths] == before


def test_a_kill_while_amending_loses_nothing(tmp_path):
    path = copy_of("sweep_v1", tmp_path)
    amend(path, reason="first", exclude=[1])
    before, size = analyse_session(path), path.stat().st_size
    killed = subprocess.run(
        [sys.executable, "-c", KILLED_BEFORE_THE_COMMIT, path], check=False, cwd=FIXTURES.parents[2]
    )
    assert (killed.returncode, path.stat().st_size > size) == (9, True)
    assert analyse_session(path) == before


@pytest.mark.parametrize(
    "harm", ["DELETE FROM amendments WHERE id = 2", "UPDATE amendments SET data = data || ' '"]
)
def test_a_lost_amendment_is_damage(harm, tmp_path):
    path = copy_of("sweep_v2", tmp_path)
    for number in (1, 2):
        amend(path, reason="r", exclude=[number])
    query(path, harm)
    with pytest.raises(InputError, match="some of its amendments"):
        analyse_session(path)


def test_the_page_and_the_fit_follow_an_amendment(tmp_path):
    path = Path(shutil.copy(resource_path("examples", "campaign.heatbench"), tmp_path))
    picture = Picture(path)
    k = picture.status()["result_value"]
    amend(path, reason="The rotameter read low", channel_scale={"hot_flow": 1.1})
    picture.catch_up()
    assert picture.status()["result_value"] == pytest.approx(1.1 * k, rel=1e-9)
    assert "The rotameter read low" in picture.analysis()["warnings"][0]
    assert "amended" in [warning["code"] for warning in exchanger_fit(path)["warnings"]]


def test_a_run_keeps_its_labels_and_is_resumed_with_its_amendments(heatbench, tmp_path):
    def stop(_):
        raise KeyError

    path, plan = tmp_path / "run.heatbench", Sweep(probe="S2", velocities=[2], overheats=[1.2, 1.4, 1.6, 1.8])
    with pytest.raises(KeyError):
        run(plan, out=path, speed="max", on_result=stop, title="Trial", operator="Group 3", tag=["a"])
    assert open_session(path).labels == {"title": "Trial", "operator": "Group 3", "tags": ["a"]}
    amend(path, reason="r", exclude=[1], channel_scale={"current": 1.01})
    resumed = heatbench("resume", path, "--speed", "max", "--json").json
    assert resumed["complete"]
    assert (
        resumed["sweeps"]
        == analyse_session(path)["sweeps"]
        != analyse_session(path, as_recorded=True)["sweeps"]
    )


def test_a_record_that_was_outside_its_calibration_can_still_be_corrected(tmp_path):
    calibration, path = tmp_path / "slow.toml", tmp_path / "fast.heatbench"
    run(Calibrate(velocities=[0.5, 1, 2], save=calibration), speed="max")
    run(Velocity(calibration=calibration, velocity=5, duration=0.5), speed="max", out=path)
    amend(path, channel_offset={"air_temperature": -0.4}, reason="It read high")
    assert {"amended", "outside_calibration"} <= {each["code"] for each in analyse_session(path)["warnings"]}
