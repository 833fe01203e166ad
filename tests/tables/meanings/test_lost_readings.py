"""Loggers' marks for lost readings, records along a row, and boxes beside a table."""

import numpy as np
import pytest

from daq_app.tables import Column, ReadOptions, read_channels, read_columns

X = Column("x", "")


@pytest.mark.parametrize(
    ("cells", "missing"),
    [
        ("10 -9999 11 -9999.00", 2),
        ("420 -999.9 418", 1),
        ("1.5 9999 1.6 -32768", 2),
        ("0.2 -99.99 0.3", 1),
        ("-9999 -9999", 2),
        ("-500 -999 0", 0),  # a position
        ("1001.2 999.9 998.7", 0),  # a barometer
        ("999.9 999.9", 0),
        ("101325 99999", 0),
    ],
)
def test_a_mark_is_missing_unless_the_readings_come_near_it(saved, cells, missing):
    read = read_columns(saved("x\n" + "\n".join(cells.split())), [X])
    assert np.isnan(read.values["x"]).sum() == missing
    assert {warning.code for warning in read.warnings} == ({"marked_missing"} if missing else set())


def test_a_mark_in_single_precision_is_missing_too(tmp_path):
    np.savez(tmp_path / "log.npz", time=np.arange(4.0), x=np.array([1, -999.9, 2, 3], np.float32))
    assert np.isnan(read_channels(tmp_path / "log.npz").values["x"]).tolist() == [False, True, False, False]


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), (" ", "."), ("\t", ",")])
def test_channels_may_run_along_rows_of_any_length(saved, delimiter, mark):
    times = np.arange(30_000) / 1000
    rows = {"time": times, "x": 2 + times}
    lines = [
        delimiter.join([name, *(f"{v:.4f}".replace(".", mark) for v in row)]) for name, row in rows.items()
    ]
    read = read_channels(saved("A title\n" + "\n".join(lines)), options=ReadOptions())
    assert read.values["x"] == pytest.approx(rows["x"])


def test_a_box_of_constants_may_stand_to_the_left(saved):
    box = ["Density,1.2", "Room (C),21.5", "Factor,0.99", ",", ","]
    table = ["x,y", "1,2", "2,4", "3,6", "4,8"]
    read = read_columns(saved("\n".join(map(",,".join, zip(box, table, strict=True)))), [X])
    assert (read.values["x"].tolist(), read.warnings[0].code) == ([1, 2, 3, 4], "box_skipped")
