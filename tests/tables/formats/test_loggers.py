from datetime import UTC, datetime, time, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from daq_app.problems import InputError
from daq_app.tables import Column, ReadOptions, read_channels, read_columns, writing
from daq_app.tables.formats import workbooks
from daq_app.tables.meanings.logs import open_log
from tests.tables import forms, loggers
from tests.tables.loggers import lvm, segment

NAN = np.nan


def assert_values(read, expected):
    assert list(read.values) == list(expected)
    for name, values in expected.items():
        assert_allclose(read.values[name], values, err_msg=name)


@pytest.mark.parametrize(("encoding", "degrees"), [("utf-8", "degC"), ("cp932", "ﾟC"), ("cp932", "℃")])
def test_graphtec_has_milliseconds_and_units_in_rows_of_their_own(saved, encoding, degrees):
    read = read_channels(saved(loggers.GRAPHTEC.replace("degC", degrees), encoding))
    assert_values(
        read, {"time": [0, 0.5, 1, 1.5], "CH1": [21.5, 21.6, NAN, 21.8], "CH2": [-0.012, NAN, NAN, 0.014]}
    )
    assert (read.units["CH1"], read.warnings) == ("°C", [])


def test_a_recorder_names_a_channel_without_a_tag_by_its_number(saved):
    read = read_channels(saved(loggers.RECORDER))
    expected = {
        "inlet Min": [20.4, NAN],
        "inlet Max": [20.8, NAN],
        "0002 Min": [1, 2],
        "0002 Max": [1.5, 2.5],
    }
    assert_values(read, {"time": [0, 10], **expected})


@pytest.mark.parametrize(
    "text",
    [
        '"TOA5","Station","CR1000","1234"\n"TIMESTAMP","RECORD","a","b"\n'
        '"TS","RN","Deg C","mV"\n"","","Avg","Smp"\n'
        '"2025-03-14 10:00:00",0,20.5,"NAN"\n"2025-03-14 10:00:10",1,21.5,1500\n',
        '"Plot Title: rig"\n"#","Date Time, GMT+01:00","a, °C","b, V"\n'
        "1,03/14/25 10:00:00 AM,20.5,\n2,03/14/25 10:00:10 AM,21.5,1.5\n",
        "Scan;a (Time stamp);a (C);Alarm a;b (Time stamp);b (VDC)\n"
        "1;3/14/2025 10:00:00:250;20,5;0;3/14/2025 10:00:00:300;9,9E+37\n"
        "2;3/14/2025 10:00:10:250;21,5;0;3/14/2025 10:00:10:300;1,5\n",
        "boot v1.2\nt_ms|a_C|b_mV\n0|20.5|ovld\n10000|21.5|1500\n",
        "millis,a (C),b (V)\n0,20.5,nan\n10000,21.5,1.5\n",
        ",time,a (°C),b (V)\n0,0 days 00:00:00,20.5,\n1,0 days 00:00:10,21.5,1.5\n",
        "# t(s) a(C) b(V)\n0.0\t20.5\tnan\n10.0\t21.5\t1.5\n",
    ],
)
def test_layouts_that_have_no_rule_of_their_own(saved, text):
    read = read_channels(saved(text), ["a", "b"])
    assert_values(read, {"time": [0, 10], "a": [20.5, 21.5], "b": [NAN, 1.5]})
    assert read.units == {"time": "s", "a": "°C", "b": "V"}


@pytest.mark.parametrize(
    ("second", "times"),
    [
        (segment("10:00:05"), [5, 5.5]),
        (segment("10:00:05", "5", rows="5,0\t20,5\n5,5\t21,5\n"), [5, 5.5]),
        (segment("10:00:00"), [1, 1.5]),
    ],
)
def test_segments_of_an_lvm_file_follow_each_other(saved, second, times):
    read = read_channels(saved(lvm(segment(), second), name="run.txt"))
    assert_values(read, {"time": [0, 0.5, *times], "inlet": [20.5, 21.5, 20.5, 21.5]})
    assert read.warnings == []


def test_lvm_without_a_column_of_times_and_with_a_new_channel(saved):
    rows = "\t1,5\n\t2,5\tvalve opened\n"
    text = lvm(segment(rows=rows), segment("10:01:00", name="outlet", rows=rows), x_columns="No")
    read = read_channels(saved(text))
    assert_values(
        read, {"time": [0, 0.5, 60, 60.5], "inlet": [1.5, 2.5, NAN, NAN], "outlet": [NAN, NAN, 1.5, 2.5]}
    )


def test_tdms_waveforms_keep_their_own_rates(tmp_path):
    log = open_log(loggers.write_tdms(tmp_path / "run.dat"))
    fast, slow = (block.rows for block in log.blocks())
    assert_allclose(fast, np.column_stack([np.arange(8) / 4, np.arange(8) / 1000]))
    assert_allclose(slow, [[0, 27], [1, 31]])
    assert log.started == datetime(2025, 3, 14, 10, tzinfo=UTC)
    assert "“Check” would also do" in log.warnings[0].message


def test_a_tdms_group_is_chosen_like_a_sheet(tmp_path):
    read = read_channels(loggers.write_tdms(tmp_path / "run.tdms"), options=ReadOptions(sheet="check"))
    assert_values(read, {"time": [0, 2.5], "p": [1, 2]})


def test_xls_with_a_cover_sheet_and_a_margin():
    read = read_channels(loggers.XLS)
    assert_values(
        read, {"time": [0, 10, 20], "Hot in": [60.125, 61.125, 62.125], "Hot flow": [300, 360, 420]}
    )
    assert read.lines.tolist() == [4, 5, 6]


def test_the_sheet_that_has_the_columns_is_found_and_another_can_be_named(tmp_path):
    path = forms.write_xlsx(tmp_path / "b.xls", Plan=[["n"], [1]], Monday=[["x"], [2]], Tuesday=[["x"], [3]])
    wanted = [Column("x", "m")]
    first = read_columns(path, wanted)
    assert (first.values["x"], first.warnings[0].code) == ([2], "sheet_assumed")
    for sheet in ("tuesday", "3"):
        assert read_columns(path, wanted, ReadOptions(sheet=sheet)).values["x"] == [3]
    with pytest.raises(InputError, match="one of: Plan, Monday, Tuesday"):
        read_columns(path, wanted, ReadOptions(sheet="Friday"))


def test_a_workbook_may_mix_numbers_with_text_that_has_a_decimal_comma(tmp_path):
    path = forms.write_xlsx(tmp_path / "b.xlsx", [["x"], [1.234], ["2,5"], ["3,5"], ["4,125"]])
    assert_allclose(read_columns(path, [Column("x", "m")]).values["x"], [1.234, 2.5, 3.5, 4.125])


@pytest.mark.parametrize(
    "times",
    [
        [datetime(2025, 3, 14, 23, 59, 50), datetime(2025, 3, 15), datetime(2025, 3, 15, 0, 0, 10)],
        [time(23, 59, 50), time(0), time(0, 0, 10)],
        [timedelta(seconds=s) for s in (0, 10, 20)],
    ],
)
def test_a_workbooks_own_dates_and_times(tmp_path, times):
    path = forms.write_xlsx(tmp_path / "b.xlsx", [["time", "x"], *([moment, 1] for moment in times)])
    assert_allclose(read_channels(path).values["time"], [0, 10, 20], atol=1e-3)


def test_a_table_too_long_for_one_sheet_reads_back_whole(tmp_path, monkeypatch):
    for module in (writing, workbooks):
        monkeypatch.setattr(module, "EXCEL_ROWS", 4)
    rows = [[float(n), n / 7] for n in range(8)]
    writing.write_xlsx(tmp_path / "b.xlsx", [writing.Sheet("Samples", ["time", "x"], rows)])
    assert workbooks.sheet_names(tmp_path / "b.xlsx") == ["Samples", "Samples (2)", "Samples (3)"]
    assert read_channels(tmp_path / "b.xlsx").values["x"].tolist() == [row[1] for row in rows]


@pytest.mark.parametrize(
    ("name", "channels", "rows", "missing", "last_s"),
    [
        ("labview_decimal_comma.lvm", 2, 10, 0, 9 * 3.90625e-5),
        ("labview_time_per_channel.lvm", 2, 3, 0, 3.90625e-5),
        ("labview_comments_latin1.lvm", 3, 9, 0, 9.723275),
        ("labview_empty_channels.lvm", 7, 7, 28, 0.006),
        ("yokogawa_gp10.GTD", 10, 200, 0, 1990),
        ("benchlink_layout.csv", 3, 12, 3, 110),
        ("picolog_layout.csv", 4, 8, 0, 7),
        ("homemade_logger_layout.txt", 7, 8, 0, 18.211),
    ],
)
def test_real_loggers_files(shared_data, name, channels, rows, missing, last_s):
    read = read_channels(shared_data / name)
    times, *values = read.values.values()
    assert (np.shape(values), np.isnan(values).sum(), read.warnings) == ((channels, rows), missing, [])
    assert times[-1] == pytest.approx(last_s)


def test_real_tables(shared_data):
    rod = read_channels(shared_data / "heated_rod_log.csv")
    assert (len(rod.values), len(rod.lines), rod.values["time"][1]) == (29, 509, 2.710997)
    wanted = [Column("velocity", "m/s"), Column("voltage", "V")]
    options = ReadOptions(columns={"velocity": "1", "voltage": "2"})
    dantec = read_columns(shared_data / "dantec_calibration.txt", wanted, options)
    assert (len(dantec.lines), dantec.values["velocity"][-1], dantec.values["voltage"][0]) == (
        15,
        19.931,
        1.469,
    )
    ends = [Column(name, "°C") for name in ("hot_in", "hot_out", "cold_in", "cold_out")]
    gunt = read_columns(shared_data / "double_pipe_gunt_wl315c.csv", [*ends, Column("cold_flow", "l/h")])
    assert [values[0] for values in gunt.values.values()] == [56.4, 37.3, 15.5, 30.8, 798]
