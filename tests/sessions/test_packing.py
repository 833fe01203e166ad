import re
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq_app.acquisition.pages import PAGE_ROWS
from daq_app.acquisition.records import Stream
from daq_app.acquisition.streaming import on_grid
from daq_app.sessions import importing
from daq_app.sessions.packing import MARK, packed, pages_of, rows_of
from daq_app.sessions.reader import open_session
from daq_app.sessions.writer import SessionWriter
from drivers.roles import Channel
from tests.hotwire.digitisers.test_streams import run
from tests.sessions.test_replay import DOCS, SWEEP


@given(
    st.floats(0, 1e7),
    st.floats(100, 1e7),
    st.floats(-1e9, 1e9),
    st.integers(-60, 40),
    st.integers(-70, 10),
    st.sampled_from([None, np.nan, np.inf, 0.0, 5e-324, 1e308]),
)
def test_any_page_comes_back_as_it_was(origin_s, rate_Hz, mean, spread, step, odd):
    noise = np.random.default_rng(0).normal(mean, 2.0**spread, PAGE_ROWS)
    page = np.column_stack(
        [origin_s + np.arange(PAGE_ROWS) / rate_Hz, on_grid(noise, 2.0**step), noise, 0 * noise]
    )
    if odd is not None:
        page[7, 1:] = odd
    pages = [page, page + 1]
    np.testing.assert_array_equal([rows_of(block, 4) for block in packed(pages)], pages)


@given(
    st.floats(-1e9, 1e9),
    st.integers(-8, 17),
    st.integers(0, 14),
    st.sampled_from([None, np.nan, np.inf, 1 / 3, 5e-324, 1e308]),
)
def test_so_does_a_page_of_decimals_among_others(mean, spread, decimals, odd):
    noise = np.random.default_rng(0).normal(mean, 10.0**spread, PAGE_ROWS)
    page = np.column_stack([np.arange(PAGE_ROWS) / 5e4, noise.round(decimals), noise])
    pages = [page, page * [1, -1, 1], page.copy()]
    if odd is not None:
        pages[2][7] = odd
    blocks = [*packed(pages, decimal=True), page.tobytes(), *packed(pages)]
    np.testing.assert_array_equal(list(pages_of(blocks, 3)), [*pages, page, *pages])


def test_every_code_of_a_24_bit_converter_behind_an_offset_can_be_told_again():
    resolution, codes = 0.2 / 2**24, np.random.default_rng(0).integers(0, 2**24, PAGE_ROWS)
    page = np.column_stack([5 + np.arange(PAGE_ROWS) / 1e5, on_grid(1.4 + codes * resolution, resolution)])
    (block,) = packed([page])
    assert np.array_equal(np.rint((rows_of(block, 2)[:, 1] - 1.4) / resolution), codes)
    assert len(block) < 5.1 * PAGE_ROWS


def test_a_stream_of_two_inputs_takes_under_13_bytes_a_scan_and_the_manuals_recipe_reads_it(
    tmp_path, monkeypatch
):
    live, session = run("ni", rate_Hz=100_000, duration_s=3)
    assert live.path.stat().st_size < 13 * len(session.samples("wire_voltage")[0])
    check_the_recipe(session, live.path, tmp_path, monkeypatch)


def test_a_large_log_is_packed_and_comes_back_as_it_was_written(tmp_path, monkeypatch):
    monkeypatch.setattr(importing, "LARGE_LOG_BYTES", 0)
    monkeypatch.setattr("daq_app.sessions.writer.IMPORT_BYTES", 100_000)
    noise = np.random.default_rng(0).normal(2, 0.05, 60_000)
    rows = np.column_stack([np.arange(len(noise)) / 5e4, noise.round(6)])
    np.savetxt(log := tmp_path / "log.csv", rows, "%.6f", ",", header="time,E", comments="")
    importing.import_log(log, path := tmp_path / "log.heatbench")
    np.testing.assert_array_equal(open_session(path).samples("E"), rows.T)
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT sum(length(data)) FROM blocks").fetchone()[0] < 5 * len(rows)
    check_the_recipe(open_session(path), path, tmp_path, monkeypatch)


def check_the_recipe(session, path, folder, monkeypatch):
    shutil.copy(path, folder / "run.heatbench")
    monkeypatch.chdir(folder)
    programs = re.findall(r"```python\n(.*?)```", (DOCS / "session-format.md").read_text("utf-8"), re.DOTALL)
    exec(programs[1], names := {})
    assert names["samples"].keys() == session.channels.keys()
    for channel, found in names["samples"].items():
        np.testing.assert_array_equal(found, session.samples(channel))


@pytest.mark.parametrize("version", [1, 2])
def test_a_stream_that_goes_on_in_an_older_session_stays_plain(tmp_path, version):
    shutil.copy(SWEEP.with_name(f"sweep_v{version}.heatbench"), path := tmp_path / "old.heatbench")
    rows = np.column_stack([1000 + np.arange(PAGE_ROWS) / 1e5, np.arange(PAGE_ROWS)])
    writer = SessionWriter(path)
    writer.declare(Stream("fast", (Channel("fast", "V"),)))
    writer.append("fast", rows)
    writer.commit()
    writer.close()
    with closing(sqlite3.connect(path)) as database:
        assert not any(data.startswith(MARK) for (data,) in database.execute("SELECT data FROM blocks"))
    np.testing.assert_array_equal(open_session(path).samples("fast"), rows.T)
