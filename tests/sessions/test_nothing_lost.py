import csv
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from daq_app.acquisition.records import Event
from daq_app.api import analyse_session
from daq_app.problems import InputError
from daq_app.sessions import writer as writer_module
from daq_app.sessions.reader import open_session
from daq_app.sessions.schema import Header
from daq_app.sessions.writer import SessionWriter, whole_session
from resources import resource_path
from tests.sessions.test_replay import SWEEP
from tests.sessions.test_session_file import STREAM, new_writer, read_back, seeded_rows, stored

SECTOR = 4096


def wiped(path, sector, to):
    data = bytearray(path.read_bytes())
    data[sector * SECTOR : (sector + 1) * SECTOR] = bytes(SECTOR)
    to.write_bytes(data)
    return to


def sectors(path):
    return range(path.stat().st_size // SECTOR)


def test_no_wiped_sector_gives_a_false_sample_or_a_silent_loss(tmp_path):
    path, rows = tmp_path / "s.heatbench", seeded_rows(9000)
    writer = new_writer(path)
    for block in np.array_split(rows, 60):
        writer.append("logger", block)
        writer.commit(Event(block[-1, 0], "note", {"text": "x" * 200}))
    writer.close()
    kept = []
    for sector in sectors(path):
        try:
            session = open_session(wiped(path, sector, tmp_path / "bad.heatbench"))
        except InputError as error:
            assert "damaged" in str(error)
            kept.append(0)
            continue
        found = np.concatenate([np.empty((0, 3)), *session.whole_rows("logger")])
        np.testing.assert_array_equal(found, rows[np.isin(rows[:, 0], found[:, 0])])
        is_whole = (len(found), len(session.events), session.header.setup) == (9000, 60, {"title": "Ω"})
        assert is_whole or session.warnings[0].code == "damaged", sector
        kept.append(len(found))
    assert sum(count >= 9000 - 4096 for count in kept) >= len(kept) - 8  # all but the first page and roots
    assert sum(count < 9000 for count in kept) > len(kept) / 2


def test_what_is_whole_is_exported_and_the_damage_is_named(heatbench, tmp_path):
    rows = seeded_rows(20_000)
    path = stored(tmp_path / "s.heatbench", rows)
    sector = path.read_bytes().index(rows[10_000].tobytes()) // SECTOR
    bad, to = wiped(path, sector, tmp_path / "bad.heatbench"), tmp_path / "s.csv"
    (warning,) = heatbench("export", bad, "--to", to, "--json").json["warnings"]
    assert warning["code"] == "damaged" and "4096 rows" in warning["message"]
    with to.open(encoding="utf-8-sig") as file:
        times = [float(row[0]) for row in list(csv.reader(file))[1:]]
    assert times == np.delete(rows[:, 0], np.s_[8192:12288]).tolist()
    assert heatbench("info", bad, "--json").json["warnings"] == [warning]


@pytest.mark.parametrize("is_released", [True, False], ids=["format 1", "format 2"])
def test_a_damaged_sweep_never_gives_a_traceback_or_another_h(heatbench, tmp_path, is_released):
    path = SWEEP if is_released else tmp_path / "s.heatbench"
    if not is_released:
        heatbench(
            "cta",
            "run",
            "--probe",
            "S2",
            "--velocities",
            "2",
            "--overheats",
            "1.3,1.5,1.7",
            "--speed",
            "max",
            "--json",
            "--out",
            path,
        )
    right, refused = analyse_session(path)["sweeps"], 0
    for sector in sectors(path)[::2]:
        bad = wiped(path, sector + 1, tmp_path / "bad.heatbench")
        try:
            assert analyse_session(bad)["sweeps"] == right
        except InputError as error:
            assert "damaged" in str(error)
            refused += 1
    assert refused >= 3


@pytest.mark.parametrize("fast", [False, True])
def test_a_copy_without_its_log_names_it_and_is_not_far_behind(tmp_path, monkeypatch, fast):
    now = [0.0]
    monkeypatch.setattr(writer_module.time, "monotonic", lambda: now[0])
    path, rows = tmp_path / "s.heatbench", seeded_rows(101)
    writer = new_writer(path, fast)
    for row in rows:  # ten a second
        writer.append("logger", row[None])
        writer.commit()
        now[0] += 0.1
    for folder, endings in (("alone", [""]), ("both", ["", "-wal"])):
        (tmp_path / folder).mkdir()
        for ending in endings:
            shutil.copy(f"{path}{ending}", tmp_path / folder)
    writer.close()
    alone, both = (tmp_path / folder / path.name for folder in ("alone", "both"))
    assert 89 <= len(read_back(alone)) < 101
    assert "s.heatbench-wal is missing" in open_session(alone).warnings[0].message
    for _ in range(2):  # the first opening folds the log in
        assert [warning.code for warning in open_session(both).warnings] == ["incomplete"]
    np.testing.assert_array_equal(read_back(both), rows)


def test_a_checkpoint_that_fails_costs_no_commit(tmp_path):
    path, rows = tmp_path / "s.heatbench", seeded_rows(9000)
    writer, refused = new_writer(path), []

    def authorise(action, name, *_):
        refused.extend([name] * (name == "wal_checkpoint"))
        return sqlite3.SQLITE_DENY if name == "wal_checkpoint" else sqlite3.SQLITE_OK

    writer._database.set_authorizer(authorise)
    writer.append("logger", rows)
    writer.commit()
    assert refused
    np.testing.assert_array_equal(read_back(path), rows)
    writer.close()


def test_the_old_session_stays_when_the_instruments_do_not_answer(heatbench, tmp_path):
    old = stored(tmp_path / "old.heatbench", seeded_rows(10))
    before, bench = old.read_bytes(), tmp_path / "bench.toml"
    bench.write_text(
        'kind = "cta"\n[setter]\ndriver = "prompt"\n[tunnel]\ndriver = "prompt"\n'
        f'[current]\ndriver = "34401a"\nport = "{(tmp_path / "unplugged").as_posix()}"\n'
    )
    finished = heatbench(
        "cta", "run", "--probe", "S2", "--bench", bench, "--out", old, "--overwrite", "--json"
    )
    assert finished.status == 1
    assert old.read_bytes() == before
    assert sorted(each.name for each in tmp_path.iterdir()) == ["bench.toml", "old.heatbench"]


def test_the_old_session_goes_with_the_first_samples_of_the_new_one(tmp_path):
    path, rows = stored(tmp_path / "s.heatbench", seeded_rows(10)), seeded_rows(5000)
    writer = SessionWriter(path, Header("imported", {}), overwrite=True)
    writer.declare(STREAM)
    writer.commit(Event(0.0, "note", {"text": "connected"}))
    assert len(read_back(path)) == 10
    writer.append("logger", rows)
    writer.commit()
    np.testing.assert_array_equal(read_back(path), rows)
    np.testing.assert_array_equal(writer.history.window("b")[1], rows[:, 2])
    writer.close()


def test_a_session_made_at_once_replaces_nothing_if_it_fails(tmp_path):
    path = stored(tmp_path / "s.heatbench", seeded_rows(10))
    with pytest.raises(KeyboardInterrupt), whole_session(path, Header("imported", {}), True) as writer:
        writer.declare(STREAM)
        writer.append("logger", seeded_rows(50))
        writer.commit()
        raise KeyboardInterrupt
    assert len(read_back(path)) == 10
    assert list(tmp_path.iterdir()) == [path]


def test_a_session_of_format_1_is_carried_on_in_that_format(tmp_path):
    path = shutil.copy(SWEEP, tmp_path / "s.heatbench")
    writer = SessionWriter(path)
    writer.commit(Event(1e4, "note", {"text": "later"}))
    writer.close()
    assert open_session(path).events[:-1] == open_session(SWEEP).events
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (1,)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("cta calibrate points.csv --out points.csv", "itself"),
        ("cta calibrate points.csv --save sub/../points.csv", "itself"),
        ("cta velocity log.csv --calibration cal.toml --to log.csv", "itself"),
        ("cta velocity log.csv --calibration cal.toml --out cal.toml", "itself"),
        ("cta velocity log.csv --calibration cal.toml --to x.csv --out x.csv", "two outputs"),
        ("cta run --probe probe.toml --out probe.toml --speed max --json", "itself"),
        ("cta run --probe S2 --bench bench.toml --out bench.toml --speed max --json", "itself"),
        ("import log.csv --out log.csv", "itself"),
        ("export session.csv --out session.csv", "itself"),
    ],
)
def test_no_command_writes_over_an_input_or_twice_to_one_file(
    heatbench, tmp_path, monkeypatch, command, words
):
    sources = {
        "points.csv": resource_path("examples", "tunnel", "calibration_points.csv"),
        "log.csv": resource_path("examples", "tunnel", "turbulent_flow.csv"),
        "cal.toml": resource_path("examples", "tunnel", "calibration.toml"),
        "probe.toml": resource_path("probes", "S2.toml"),
        "bench.toml": resource_path("benches", "cta.toml"),
        "session.csv": SWEEP,
    }
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sub").mkdir()
    for name, source in sources.items():
        shutil.copy(source, name)
    finished = heatbench(*command.split(), "--overwrite")
    assert (finished.status, words in finished.stderr) == (2, True), finished.stderr
    assert {each.name: each.read_bytes() for each in tmp_path.glob("*.*")} == {
        name: source.read_bytes() for name, source in sources.items()
    }
