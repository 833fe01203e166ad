import json
from pathlib import Path

import pytest

from daq_app.plans.options import RunOptions
from daq_app.problems import InputError
from daq_app.queues.entries import read_queue
from daq_app.queues.results import outlook
from daq_app.queues.running import QueueRun
from daq_app.sessions.live import LiveRun
from daq_app.sessions.reader import open_session
from daq_app.watch.picture import Picture
from resources import resource_path
from tests.exchanger.automatic.test_automatic_rig import options as automatic

SWEEP = '[[run]]\ncommand = "cta run"\nprobe = "S3"\noverheats = [1.2, 1.5]\n'
THREE = SWEEP + "for_each = { velocities = [[1], [2], [3]] }\n"
CAMPAIGN = '[[run]]\ncommand = "exchanger run"\nhot_flows = [650]\ncold_flows = [300]\n'
CAMPAIGN += "heater = 30\ntolerance = 0.5\n"


def queue_file(folder, text):
    (folder / "night.toml").write_text(text, encoding="utf-8")
    return folder / "night.toml"


def play(tmp_path, text, react=lambda queue, live, kind: None, options=None, resume=False):
    """`react` is called on the run's own thread, after each event."""
    entries = read_queue(queue_file(tmp_path, text))
    queue = QueueRun(entries, options or RunOptions(speed="max"), tmp_path / "out", resume)
    queue.open()
    with pytest.MonkeyPatch.context() as patch:

        def start(live, start=LiveRun.start):
            emit = live.run.recorder.emit
            live.run.recorder.emit = lambda kind, **data: (emit(kind, **data), react(queue, live, kind))[0]
            start(live)

        patch.setattr(LiveRun, "start", start)
        queue.start()
        queue.wait()
    return queue


def statuses(queue):
    return [item.status for item in queue.items]


def at_second_run(action):
    return lambda queue, live, kind: kind == "point_taken" and "002" in live.path.name and action(queue, live)


def test_a_queue_gives_a_session_for_each_run_and_a_later_one_uses_the_calibration(heatbench, tmp_path):
    text = f"""{SWEEP}velocities = [2]
    repeat = 2
    [[run]]
    prompt = "Mount probe S2"
    [[run]]
    command = "cta calibrate"
    velocities = [1, 3, 6]
    save = "today.toml"
    [[run]]
    wait = 600
    [[run]]
    command = "cta velocity"
    calibration = "today.toml"
    duration = 1
    velocity = 4
    """
    arguments = ("queue", queue_file(tmp_path, text), "--out", tmp_path / "out", "--speed", "max", "--json")
    planned = heatbench(*arguments, "--dry-run").json
    assert not (tmp_path / "out").exists() and planned["estimated_s"] > 600 and not planned["complete"]
    assert [entry["entry"] for entry in planned["entries"] if entry["needs_person"]] == [3]
    done = heatbench(*arguments).json
    sessions = [Path(run["session"]) for run in done["runs"]]
    assert (
        done["complete"] and sorted((tmp_path / "out").glob("*.heatbench")) == sessions and len(sessions) == 4
    )
    first, second, _, record = (heatbench("replay", path, "--json").json for path in sessions)
    assert first["sweeps"][0]["h_W_m2K"] != second["sweeps"][0]["h_W_m2K"]  # each has its own seed
    assert record["mean_m_s"] == pytest.approx(4, rel=0.06)
    assert "--resume" in heatbench(*arguments).stderr
    recorded = [path.read_bytes() for path in sessions]
    assert heatbench(*arguments, "--resume").json["complete"]
    assert [path.read_bytes() for path in sessions] == recorded


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (THREE + SWEEP.replace("1.5", "9"), "Entry 4 .*above the probe's limit"),
        (SWEEP + "overheat = 2", "Did you mean overheats"),
        (SWEEP + "repeat = 1000000000", "up to 1000 entries"),
        (SWEEP + "for_each = { velocities = 3 }", "a list for each key"),
        (SWEEP + CAMPAIGN, "one bench"),
        ('[[run]]\ncommand = "cta velocity"', "needs a calibration"),
        ('[[run]]\ncommand = "cta fit"', "no command for a queue"),
        (SWEEP + '[[run]]\ncommand = "set"\noutput = "overheat"\nvalue = 1.5', "is set by a run"),
        ("runs = 3", "The key runs is unknown"),
    ],
)
def test_all_of_it_is_checked_before_anything_is_made(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        play(tmp_path, text)
    assert not (tmp_path / "out").exists()


def test_skipping_goes_on_with_the_next_run(tmp_path):
    queue = play(tmp_path, THREE, at_second_run(lambda queue, _: queue.skip()))
    assert statuses(queue) == ["finished", "skipped", "finished"]
    assert [warning["code"] for warning in queue.outcome()["warnings"]] == ["run_skipped"]


@pytest.mark.parametrize(
    ("action", "status"),
    [
        (lambda queue, live: live.run.stop(), "stopped"),
        (lambda queue, live: live.bench.simulation.inject("wire", "trebled_current", 100), "failed"),
    ],
)
def test_a_stop_or_an_interlock_stops_the_queue_and_resuming_repeats_no_run(tmp_path, action, status):
    queue = play(tmp_path, THREE, at_second_run(action))
    assert (statuses(queue), queue.snapshot.status.phase) == (["finished", status, "waiting"], status)
    first = queue.items[0].session.read_bytes()
    with pytest.raises(InputError, match="Entry 1 is not the one that was begun"):
        play(tmp_path, THREE.replace("[1]", "[5]"), resume=True)
    queue = play(tmp_path, THREE, resume=True)
    assert statuses(queue) == ["finished"] * 3 and queue.items[0].session.read_bytes() == first
    kinds = [event.kind for event in open_session(queue.items[1].session).events]
    assert (kinds.count("point_taken"), kinds.count("resumed")) == (2, 1)


def test_entries_that_wait_can_be_changed_while_it_runs(tmp_path):
    def swap(queue, live, kind):
        if kind == "sweep_done" and "001" in live.path.name:
            queue.replace_waiting(1, [item.entry for item in queue.items[:0:-1]])

    queue = play(tmp_path, THREE, swap)
    assert [open_session(item.session).header.setup["velocities_m_s"] for item in queue.items] == [
        [1],
        [3],
        [2],
    ]
    assert [entry.table() for entry in read_queue(queue.folder / "queue.toml")] == [
        item.entry.table() for item in queue.items
    ]


def test_a_real_bench_is_asked_for_each_other_probe(tmp_path):
    text = SWEEP.replace('probe = "S3"', 'for_each = { probe = ["S2", "S3"] }\nrepeat = 2')
    options = RunOptions(bench=resource_path("benches", "new", "cta.toml"))
    queue = QueueRun(read_queue(queue_file(tmp_path, text)), options, tmp_path / "out")
    assert [item.forecast.mount for item in queue.items] == ["", "", "Mount probe S3.", ""]
    assert "to read and type current" in queue.items[0].forecast.needs_person


def test_the_rig_stays_warm_between_runs_and_is_off_at_the_end(tmp_path):
    seen = []
    text = f"{CAMPAIGN}[[run]]\nwait = 100\n{CAMPAIGN}"
    queue = play(
        tmp_path, text, lambda _, live, kind: seen.append(live.bench.rack.controls), automatic(tmp_path)
    )
    assert statuses(queue) == ["finished"] * 3 and not seen[-1].heater_on and seen[0] is seen[-1]
    first, second = (open_session(queue.items[place].session) for place in (0, 2))
    assert second.samples("hot_in")[1][0] == pytest.approx(30, abs=0.5)
    assert first.results["zeroing"] == second.results["zeroing"]


def test_between_runs_the_heater_is_still_under_its_interlock(tmp_path):
    def block(queue, live, kind):
        if kind == "ended":
            live.bench.simulation.inject("rig", "hot_flow_blocked")

    queue = play(
        tmp_path, f"{CAMPAIGN}zeroing = false\n[[run]]\nwait = 100\n{CAMPAIGN}", block, automatic(tmp_path)
    )
    assert (
        statuses(queue) == ["finished", "failed", "waiting"]
        and "no hot flow" in queue.snapshot.status.activity
    )
    assert queue.live.bench.rack.controls.longest_dry_s <= 2


def test_one_page_follows_the_whole_queue(tmp_path):
    pictures, shown = [], []

    def look(queue, live, kind):
        if kind == "sweep_done":
            pictures[:] = pictures or [Picture(queue.folder)]
            while pictures[0].follower.path != live.path:
                pictures[0].catch_up()
            shown.append(pictures[0].status()["title"][:19])

    play(tmp_path, THREE, look)
    pictures[0].catch_up()
    assert shown == [f"Queue, entry {number} of 3" for number in (1, 2, 3)]
    assert (pictures[0].status()["life"], pictures[0].status()["action"]) == (
        "ended",
        "The queue is finished.",
    )
    json.dumps(pictures[0].state())


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (f'[[run]]\nprompt = "{"a" * 2001}"', "at most 2000 characters"),
        (f'[[run]]\nprompt = "{"a" * 2000}"\nrepeat = 999', "up to 500,000 characters"),
    ],
    ids=["prompt", "whole"],
)
def test_a_small_file_that_is_large_when_written_out_is_refused(tmp_path, text, limit):
    with pytest.raises(InputError, match=limit):
        read_queue(queue_file(tmp_path, SWEEP + text))


def test_the_check_warns_of_a_velocity_that_the_calibration_will_not_reach(tmp_path):
    text = """[[run]]
    prompt = "Open the window"
    [[run]]
    command = "cta calibrate"
    velocities = [1, 3, 6]
    [[run]]
    command = "cta velocity"
    for_each = { velocity = [6, 8] }"""
    queue = QueueRun(read_queue(queue_file(tmp_path, text)), RunOptions(), tmp_path / "out", False)
    (warning,) = queue.warnings()
    assert warning.message == "A run at 8 m/s lies outside its calibration, of 1 to 6 m/s."
    assert outlook(queue.items).endswith("at entry 1, at once.")
