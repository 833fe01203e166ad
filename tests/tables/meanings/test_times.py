import tracemalloc
from datetime import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from daq_app.problems import InputError
from daq_app.tables import ReadOptions, limits, read_channels
from daq_app.tables.meanings.logs import open_log


def log_of(times, header="time"):
    return f"{header};v\n" + "".join(f"{time};{number}\n" for number, time in enumerate(times))


@pytest.mark.parametrize(
    ("header", "times", "seconds"),
    [
        ("time", ["5", "6,5"], [5, 6.5]),
        ("Zeit [min]", ["0", "1,5"], [0, 90]),
        ("time_h", ["0", "2"], [0, 7200]),
        ("Dauer (s)", ["0", "2"], [0, 2]),
        ("time", ["36000", "36001"], [36000, 36001]),
        ("time", ["23:59:59", "00:00:01,5", "12:00:00", "00:00:00"], [0, 2.5, 43201, 86401]),
        ("time", ["18:00:00", "08:00:00"], [0, 50400]),
        ("time", ["11:59:59 AM", "12:00:01 PM"], [0, 2]),
        ("time", ["99:59:59", "100:00:00"], [0, 1]),
        ("time", ["59:59.5", "00:00.5"], [0, 1]),
        ("time", ["59:50", "1:00:00"], [0, 10]),
        ("time (hh:mm)", ["10:15", "10:16"], [0, 60]),
        ("time (mm:ss)", ["10:15", "10:16"], [0, 1]),
        ("when", ["2025-10-26T02:59:59+02:00", "2025-10-26T02:00:00+01:00"], [0, 1]),
        ("when", ["01/02/2025 23:59:59", "02/02/2025 00:00:00"], [0, 1]),
        ("when", ["01/02/2025 23:59:59", "01/03/2025 00:00:00"], [0, 1]),
        ("when", ["11/02/2025 10:00", "12/02/2025 10:00", "13/02/2025 10:00"], [0, 86400, 172800]),
        ("when", ["01.02.2025 10:00", "02.02.2025 10:00"], [0, 86400]),
        ("when", ["31-Jan-2025 23:59:00", "1 Feb 2025 00:00:00", "Sat, Feb 1, 2025 00:01:00"], [0, 60, 120]),
        ("time", ["45730,5", "45730,5001157407"], [0, 10]),
        ("time", ["45730,5", "45730,5104166667"], [0, 900]),
        ("timestamp", ["1741946400,25", "1741946401"], [0, 0.75]),
        ("time", ["1741946400000", "1741946400500"], [0, 0.5]),
        ("Datum;Uhrzeit", ["14.03.2025;10:00", "16.03.2025;10:00"], [0, 172800]),
        ("Date;Time", ["45730;0,5", "45731;0,25"], [0, 64800]),
        ("Date;Time", ["45730;12:00:00", "45732;12:00:00"], [0, 172800]),
    ],
)
def test_times_come_as_seconds(saved, header, times, seconds):
    read = read_channels(saved(log_of(times, header)))
    assert_allclose(read.values["time"], seconds, atol=1e-9)
    assert (list(read.values), read.warnings) == (["time", "v"], [])


@pytest.mark.parametrize(
    ("times", "said", "options", "seconds"),
    [
        (
            ["01/02/2025 10:00", "02/02/2025 10:00"],
            "--dates dmy or --dates mdy",
            {"dates": "mdy"},
            [0, 31 * 86400],
        ),
        (["10:15", "10:16"], "--unit time=hh:mm or --unit time=mm:ss", {"units": {"time": "mm:ss"}}, [0, 1]),
        (["20250314100059", "20250314100100"], "too large for seconds", {"interval_s": 1}, [0, 1]),
        (["10h00", "10h01"], "“10h00” is not a time such as", {"interval_s": 60}, [0, 60]),
        (["0", "2", "1", "3"], "line 4: the time goes back by 1 s", {"interval_s": 0.5}, [0, 0.5, 1, 1.5]),
        (["10:00:00", "10:0o:01", "10:00:02"], "line 3, column 1", {"text_as_missing": True}, [0, 2]),
    ],
)
def test_an_unclear_time_is_refused_with_the_option_that_settles_it(saved, times, said, options, seconds):
    path = saved(log_of(times))
    with pytest.raises(InputError, match=said):
        read_channels(path)
    assert read_channels(path, options=ReadOptions(**options)).values["time"].tolist() == seconds


@pytest.mark.parametrize(
    ("times", "seconds", "code"),
    [
        (["0", "1", "2", "0", "1"], [0, 1, 2, 3, 4], "time_stepped_back"),
        (
            [f"2025-10-26 02:{t}" for t in ("59:40", "59:50", "00:00", "00:10")],
            [0, 10, 20, 30],
            "time_stepped_back",
        ),
        (["02:59:40", "02:59:50", "02:00:00"], [0, 10, 20], "time_stepped_back"),
        (["0", "", "2"], [0, 2], "rows_skipped"),
        (["14.03.2025 10:00"] * 4 + ["14.03.2025 10:01"], [0, 0, 0, 0, 60], "coarse_time"),
        (["01/02/2025 10:00:00", "01/02/2025 10:00:01"], [0, 1], "date_order_assumed"),
        (["45730,1", "45730,2"], [45730.1, 45730.2], "time_unit_assumed"),
    ],
)
def test_a_doubtful_time_is_flagged(saved, times, seconds, code):
    read = read_channels(saved(log_of(times)))
    assert (read.values["time"].tolist(), [warning.code for warning in read.warnings]) == (seconds, [code])


def test_a_log_without_times_needs_an_interval(saved):
    path = saved("scan,v (V)\n1,5\n2,6\n3,7\n")
    with pytest.raises(InputError, match="--interval"):
        read_channels(path)
    read = read_channels(path, options=ReadOptions(interval_s=0.1))
    assert {name: values.tolist() for name, values in read.values.items()} == {
        "time": [0, 0.1, 0.2],
        "v": [5, 6, 7],
    }


@pytest.mark.parametrize("count", [1741946400, 1741946400 + 2082844800])
def test_unix_and_labview_counts_of_seconds_give_the_date(saved, count):
    assert open_log(saved(log_of([count, count + 1]))).started.isoformat() == "2025-03-14T10:00:00+00:00"


def test_a_channel_with_unknown_markers_is_not_dropped_silently(saved):
    path = saved("time,a,b\n0,1,kaputt\n1,2,kaputt\n2,3,4\n")
    assert "column 3 “b”" in read_channels(path).warnings[0].message
    assert_allclose(
        read_channels(path, options=ReadOptions(text_as_missing=True)).values["b"], [np.nan, np.nan, 4]
    )


def test_newest_row_first_across_chunks(saved, monkeypatch):
    monkeypatch.setattr(limits, "CHUNK_CELLS", 20)
    log = open_log(saved(log_of(f"2025-03-14 10:00:0{second}" for second in (9, 7, 5, 2, 1))))
    rows = np.concatenate([block.rows for block in log.blocks()])
    assert rows.tolist() == [[0, 4], [1, 3], [4, 2], [6, 1], [8, 0]]
    assert log.started == datetime(2025, 3, 14, 10, 0, 1)


def test_the_order_of_dates_is_settled_beyond_the_first_rows(saved):
    times = [f"03/04/2025 23:{minute}:{second:02}" for minute in range(30, 60) for second in range(60)]
    log = open_log(saved(log_of([*times, "03/05/2025 00:00:00"])))
    assert (log.started, list(log.blocks())[-1].rows[-1, 0]) == (datetime(2025, 3, 4, 23, 30), 1800)


def test_memory_does_not_grow_with_the_log_and_progress_is_reported(saved, monkeypatch):
    monkeypatch.setattr(limits, "PIECE_BYTES", 20_000)
    monkeypatch.setattr(limits, "PLAIN_FROM_BYTES", 0)
    monkeypatch.setattr(limits, "CHUNK_CELLS", 5000)
    peaks = []
    for rows in (3000, 30_000):
        reports = []
        log = open_log(saved("time,v,note\n" + "".join(f"{n},{n / 7},{'a' * 30}\n" for n in range(rows))))
        next(log.blocks())  # loads the compiled parser
        tracemalloc.start()
        assert sum(len(block.rows) for block in log.blocks(reports.append)) == rows
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]
    assert len(reports) > 3 and reports == sorted(reports) and reports[-1] == 1


@pytest.mark.parametrize(
    ("title", "interval_s"),
    [
        ("Sample rate: 10000 Hz", 1e-4),
        ("# Probe 7, fs=2.5kHz, 2 channels", 4e-4),
        ("Abtastrate [Hz];500", 2e-3),
        ("dt (ms) = 0,5", 5e-4),
        ("Sampling interval: 0.001 s\nScan rate: 1 kS/s", 1e-3),
        ("Sample rate: 10000", None),
        ("Sample rate: 10,000 Hz", None),
        ("Sample rate (Hz): 10 000", None),
        ("Sample rate: 0 Hz", None),
        ("dT = 5 K", None),
        ("Filter frequency: 300 Hz", None),
        ("fs = 100 Hz\ndt = 1 s", None),
    ],
)
def test_a_rate_above_the_table_gives_the_times_if_it_is_beyond_doubt(saved, title, interval_s):
    path = saved(f"{title}\nE1 (V);E2 (V)\n" + "1.5;2.5\n1.4;2.6\n1.6;2.4\n" * 4)
    if interval_s is None:
        with pytest.raises(InputError, match="no column tells the time"):
            open_log(path)
    else:
        log = open_log(path)
        assert_allclose(next(log.blocks()).rows[:, 0], interval_s * np.arange(12))
        assert "time_assumed" in [warning.code for warning in log.warnings]


def test_a_rate_may_stand_just_above_a_lone_column(saved):
    rows = next(open_log(saved("# fs = 2 kHz\n1.5\n1.4\n1.6\n")).blocks()).rows
    assert rows.tolist() == [[0, 1.5], [5e-4, 1.4], [1e-3, 1.6]]
