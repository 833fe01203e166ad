"""Times and scales that a file states in a less usual way."""

from datetime import UTC, datetime

import numpy as np
import pytest
import xlsxwriter
from nptdms import ChannelObject, TdmsWriter

from daq_app.problems import InputError
from daq_app.tables import read_channels
from daq_app.tables.meanings.logs import open_log


def tdms(path, *segments):
    with TdmsWriter(str(path)) as writer:
        for properties in segments:
            writer.write_segment(
                [ChannelObject("g", "T", np.full(60, 1234.0), {"unit_string": "°C"} | properties)]
            )
    return path


def at(clock):
    return {"wf_increment": 1.0, "wf_start_time": np.datetime64(f"2026-03-01T{clock}")}


@pytest.mark.parametrize(("second", "last_s"), [("10:30:00", 1859), ("10:01:00.4", 119), ("10:00:00", 119)])
def test_a_later_burst_keeps_its_time_and_a_continued_one_has_no_gap(tmp_path, second, last_s):
    path = tdms(tmp_path / "log.tdms", at("10:00:00"), at(second))
    assert read_channels(path).values["time"][[59, -1]].tolist() == [59, last_s]
    assert open_log(path).started == datetime(2026, 3, 1, 10, tzinfo=UTC)


def test_a_waveforms_axis_has_a_unit(tmp_path):
    path = tdms(tmp_path / "log.tdms", {"wf_increment": 0.1, "wf_xunit_string": "ms"})
    assert read_channels(path).values["time"][-1] == pytest.approx(0.0059)
    with pytest.raises(InputError, match="in Hz, which is no time"):
        read_channels(tdms(path, {"wf_increment": 0.1, "wf_xunit_string": "Hz"}))


def test_counts_with_an_unknown_scale_are_no_temperatures(tmp_path):
    scale = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Reciprocal"}
    log = read_channels(tdms(tmp_path / "log.tdms", at("10:00:00") | scale))
    assert log.units["T"] == "counts" and "Reciprocal" in log.warnings[0].message


@pytest.mark.parametrize("form", ["Time,T (°C)\n10/17/2024 {}", "Date,Time,T (°C)\n10/17/2024,{}"])
def test_hundredths_may_follow_pm(tmp_path, form):
    header, row = form.split("\n")
    path = tmp_path / "log.csv"

    def write(*times):
        path.write_text("\n".join([header, *(f"{row.format(time)},20.5" for time in times)]), "utf-8")
        return path

    assert read_channels(write("12:59:59 PM.27", "1:00:00 PM.77")).values["time"].tolist() == [0, 1.5]
    with pytest.raises(InputError, match="12:59:59 #27"):
        read_channels(write("12:59:59 #27", "1:00:00 #77"))


def test_a_workbooks_hours_go_on_past_midnight(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "log.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["time", "T (°C)"])
        sheet.write_column(1, 0, np.arange(60) / 48, book.add_format({"num_format": "hh:mm:ss"}))
        sheet.write_column(1, 1, [20.5] * 60)
    assert read_channels(path).values["time"] == pytest.approx(1800 * np.arange(60))
