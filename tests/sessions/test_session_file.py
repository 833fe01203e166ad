import math
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq_app.acquisition import pages
from daq_app.acquisition.recorder import StorageError
from daq_app.acquisition.records import Event, Result, Stream
from daq_app.problems import InputError
from daq_app.sessions.locations import is_on_network_share
from daq_app.sessions.reader import open_session
from daq_app.sessions.schema import Header
from daq_app.sessions.writer import SessionWriter
from drivers.roles import Channel

STREAM = Stream("logger", (Channel("a", "°C"), Channel("b", "V")))


def seeded_rows(count):
    random = np.random.default_rng(count)
    rows = np.column_stack([np.cumsum(random.uniform(0.1, 1, count)), random.normal(size=(count, 2))])
    rows[random.random(count) < 0.01, 1] = np.nan
    return rows


def new_writer(path, fast=False):
    writer = SessionWriter(path, Header("imported", {"title": "Ω"}), fast=fast)
    writer.declare(STREAM)
    return writer


def stored(path, rows):
    writer = new_writer(path)
    writer.append("logger", rows)
    writer.commit(Event(rows[-1, 0], "ended", {"phase": "finished", "message": ""}))
    writer.close()
    return path


def read_back(path):
    session = open_session(path)
    return np.column_stack([*session.samples("a"), session.samples("b")[1]])


@pytest.fixture(scope="module")
def long_recording(tmp_path_factory):
    rows = seeded_rows(3_000_000)
    return rows, open_session(stored(tmp_path_factory.mktemp("long") / "s.heatbench", rows)).history


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.sampled_from([1, 63, 1000, 4095, 4096, 9000]), st.booleans()), min_size=1, max_size=6
    )
)
def test_samples_come_back_bit_for_bit_however_they_were_cut(tmp_path_factory, blocks):
    path = tmp_path_factory.mktemp("cut") / "s.heatbench"
    rows = seeded_rows(sum(size for size, _ in blocks))
    writer, done = new_writer(path), 0
    for size, reopen in blocks:
        writer.append("logger", rows[done : done + size])
        done += size
        np.testing.assert_array_equal(writer.history.window("a")[1], rows[:done, 1])
        writer.commit()
        if reopen:
            writer.close()
            writer = SessionWriter(path)
    writer.close()
    np.testing.assert_array_equal(read_back(path), rows)
    assert [each.name for each in path.parent.iterdir()] == ["s.heatbench"]


@given(st.floats(0, 1), st.floats(-5, 0))
def test_an_envelope_keeps_the_extremes_of_any_span_and_nothing_from_outside(
    long_recording, start, log_length
):
    rows, history = long_recording
    start_s = start * rows[-1, 0]
    end_s = start_s + rows[-1, 0] * 10**log_length
    inside = rows[slice(rows[:, 0].searchsorted(start_s), rows[:, 0].searchsorted(end_s, "right")), 1]
    times, values = history.envelope("a", start_s, end_s, bins=300)
    assert len(values) <= 600
    assert np.all((start_s <= times) & (times <= end_s))
    for extreme in (np.fmin, np.fmax):
        assert extreme.reduce(values, initial=0) == extreme.reduce(inside, initial=0)


def test_a_one_sample_spike_beside_a_missing_one_shows_where_it_is(tmp_path):
    rows = np.column_stack([np.arange(604_800.0), np.zeros((604_800, 2))])
    rows[400_001:400_003, 1] = 9, np.nan
    history = open_session(stored(tmp_path / "s.heatbench", rows)).history
    for half_span in (5, 500, 5e3, 5e4, 2e5):
        times, values = history.envelope("a", 400_001 - half_span, 400_001 + half_span)
        assert np.nanmax(values) == 9
        assert times[np.nanargmax(values)] == pytest.approx(400_001, abs=half_span / 100)


def test_no_line_is_drawn_across_a_gap_however_far_one_zooms_out(tmp_path):
    times = np.arange(400_000.0)
    times[200_010:] += 20_000
    history = open_session(stored(tmp_path / "s.heatbench", np.column_stack([times] * 3))).history
    drawn_s, values = history.envelope("a", 0, times[-1])
    assert drawn_s[np.isnan(values)] == pytest.approx([220_010], abs=1000)


def test_summaries_that_have_left_memory_are_worked_out_again(tmp_path, monkeypatch):
    path = stored(tmp_path / "s.heatbench", seeded_rows(100_000))
    whole = open_session(path).history.envelope("a", 100, 50_000)
    monkeypatch.setattr(pages, "FEWEST_SUMMARISED_PAGES", 2)
    monkeypatch.setattr(pages, "SUMMARY_BYTES", 0)
    np.testing.assert_array_equal(open_session(path).history.envelope("a", 100, 50_000), whole)


@given(st.integers(1, 2_999_998))
def test_the_latest_and_the_neighbouring_samples(long_recording, index):
    rows, history = long_recording
    time_s = rows[index, 0]
    assert history.latest("b", time_s) == history.latest("b", time_s + 0.05) == (time_s, rows[index, 2])
    assert history.neighbour_s(time_s, later=True) == rows[index + 1, 0]
    assert history.neighbour_s(time_s, later=False) == rows[index - 1, 0]
    assert history.latest("b", -1) is history.latest("absent") is None


def test_a_reader_reads_along_and_a_second_writer_is_refused(tmp_path):
    path, rows = tmp_path / "s.heatbench", seeded_rows(10)
    writer = new_writer(path)
    writer.append("logger", rows)
    writer.commit(Event(9.0, "note", {"text": "x"}), [Result("k", {"value": math.nan})])
    along = open_session(path)
    assert (along.complete, along.results) == (False, {"k": {"value": None}})
    np.testing.assert_array_equal(read_back(path), rows)
    for second in ({}, {"header": Header("imported", {}), "overwrite": True}):
        with pytest.raises(InputError, match="being recorded"):
            SessionWriter(path, **second)
    writer.close()
    with pytest.raises(InputError, match="already exists"):
        new_writer(path)
    np.testing.assert_array_equal(read_back(path), rows)


def test_a_full_disk_keeps_what_was_written(tmp_path):
    path, rows = tmp_path / "s.heatbench", seeded_rows(50_000)
    writer = new_writer(path)
    writer.append("logger", rows[:100])
    writer.commit()
    writer._database.execute("PRAGMA max_page_count = 20")
    writer.append("logger", rows[100:])
    with pytest.raises(StorageError, match="full"):
        writer.commit()
    writer.close()
    np.testing.assert_array_equal(read_back(path), rows[:100])


def journal_mode(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA journal_mode").fetchone()[0]


@pytest.mark.parametrize(("on_share", "mode"), [(False, "wal"), (True, "delete")])
def test_wal_is_used_only_while_recording_and_never_on_a_share(tmp_path, monkeypatch, on_share, mode):
    monkeypatch.setattr("daq_app.sessions.database.is_on_network_share", lambda path: on_share)
    writer = new_writer(tmp_path / "s.heatbench")
    writer.commit()
    assert journal_mode(writer.path) == mode
    writer.close()
    assert journal_mode(writer.path) == "delete"


@pytest.mark.skipif("os.name == 'nt'", reason="Windows is asked for the drive's type instead")
def test_a_share_is_known_by_its_nearest_mount(tmp_path):
    mounts = tmp_path / "mounts"
    mounts.write_text(f"a / ext4 rw\nb {tmp_path}/my\\040lab cifs rw\nc {tmp_path}/my\\040lab/usb vfat rw\n")
    found = [is_on_network_share(tmp_path / name, mounts) for name in ("s", "my lab/x/s", "my lab/usb/s")]
    assert found == [False, True, False]


def execute(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: execute(path, "PRAGMA user_version = 4"), "format version 4"),
        (lambda path: execute(path, "PRAGMA application_id = 7"), "not a HeatBench session"),
        (lambda path: path.write_bytes(bytes(4096) + path.read_bytes()[4096:]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:100_000]), "truncated"),
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "truncated"),
        (lambda path: path.write_text("time,a\n0,1\n" * 50), "not a HeatBench session"),
        (lambda path: path.write_bytes(b""), "not a HeatBench session"),
        (lambda path: path.unlink(), "no such session"),
    ],
)
def test_a_newer_damaged_or_foreign_file_gets_a_clear_message(heatbench, tmp_path, spoil, words):
    path = stored(tmp_path / "s.heatbench", seeded_rows(10_000))
    spoil(path)
    finished = heatbench("info", path)
    assert finished.status == 2
    assert words in finished.stderr


def test_info_counts_samples_and_missing_ones(heatbench, tmp_path):
    rows = seeded_rows(10_000)
    info = heatbench("info", stored(tmp_path / "s.heatbench", rows), "--json").json
    assert (info["kind"], info["complete"], info["duration_s"]) == ("imported", True, rows[-1, 0])
    assert info["channels"][0] == {
        "name": "a",
        "unit": "°C",
        "samples": 10_000,
        "missing": np.isnan(rows[:, 1]).sum(),
        "mean": pytest.approx(np.nanmean(rows[:, 1])),
    }
