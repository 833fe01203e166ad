"""Logs and profiles in the forms that other laboratories keep them in."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from daq_app.problems import InputError
from daq_app.tables import Column, ReadOptions, read_channels, read_columns
from daq_app.tables.meanings.logs import open_log

CASES = Path(__file__).parents[1] / "cases"
TIMES, READINGS = np.arange(5) * 0.5, np.array([3.0, 1, 4, 1, 5])
PROFILE = [Column("y", "m"), Column("u", ""), Column("station", "", ("zone",), is_text=True)]


def codes(read):
    return [warning.code for warning in read.warnings]


@pytest.mark.parametrize(
    ("name", "rows", "step", "channels", "started"),
    [
        ("unit_before_bracket.csv", 5, 60, {"Temp": ("°C", 22.0)}, "2021-03-14T09:00:00-05:00"),
        ("index_taken_as_unit.txt", 40, 0.001, {"Y[0]": ("", 2.0018)}, "2020-01-15T10:00:00"),
        ("date_joined_to_time.csv", 4, 15, {"bath": ("", 21.9), "room": ("", 20.1)}, "2024-03-21T10:15:00"),
        ("matlab_file.mat", 20, 4, {"T_out": ("", 35.719)}, None),
    ],
)
def test_logs(name, rows, step, channels, started):
    read = read_channels(CASES / name)
    assert read.values.pop("time") == pytest.approx(step * np.arange(rows))
    assert {
        name: (read.units[name], pytest.approx(v.mean(), rel=3e-5)) for name, v in read.values.items()
    } == channels
    moment = open_log(CASES / name).started
    assert (moment and moment.isoformat(), read.warnings) == (started, [])


@pytest.mark.parametrize(
    ("header", "name", "unit", "value"),
    [
        ("Bath (*C) c:1", "Bath c:1", "°C", 50),
        ("Temp (°F) #20451", "Temp #20451", "°C", 10),
        ("T [°F] (top)", "T (top)", "°C", 10),
        ("T °F (top)", "T (top)", "°C", 10),
        ("mV", "voltage", "V", 0.05),
        ("°F", "temperature", "°C", 10),
        ("Re [1]", "Re", "", 50),
        *(
            (name, name, "", 50)
            for name in ("MV", "V", "Y[1]", "TC (2)", "Voltage (Dev1/ai0)", "T (S/N 10234)")
        ),
    ],
)
def test_the_unit_in_a_header(saved, header, name, unit, value):
    read = read_channels(saved(f"time;{header}\n0;50\n"))
    assert (read.units, read.values[name]) == ({"time": "s", name: unit}, pytest.approx([value]))


@pytest.mark.parametrize(
    "form",
    [
        *("2024-03-21-10:15:{}", "21/Mar/2024:10:15:{}", "21.03.2024 - 10:15:{}", "10:15:{} 21/03/2024"),
        *("20240321_1015{}", "20240321T1015{}", "2024-03-21_10-15-{}", "21.03.2024 10.15.{}"),
    ],
)
def test_dates_joined_to_times(saved, form):
    path = saved(f"stamp;a\n{form.format('00')};1\n{form.format(15)};2\n")
    assert read_channels(path).values["time"].tolist() == [0, 15]
    assert open_log(path).started.isoformat() == "2024-03-21T10:15:00"


@pytest.mark.parametrize(
    ("header", "form"), [("date", "21 mars 2024 à 10h1{}"), ("when", "day 3 at 10:15:0{}")]
)
def test_a_reading_never_stands_in_for_a_time_that_cannot_be_read(saved, header, form):
    with pytest.raises(InputError, match=f"column 1 “{header}”: .* is not a time"):
        read_channels(saved(f"{header};bath\n" + "".join(f"{form.format(n)};2{n}.5\n" for n in range(4))))


@pytest.mark.parametrize(
    ("variables", "name", "said"),
    [
        ({"data": np.c_[TIMES, READINGS]}, "column 2", ["time_assumed"]),
        ({"data": np.array([TIMES, READINGS])}, "column 2", ["transposed", "time_assumed"]),
        ({"run": {"time": TIMES, "E": READINGS, "who": "A"}}, "E", []),
        ({"t": TIMES, "T": np.tile(READINGS, (8, 1))}, "T 8", ["transposed"]),
        ({"E": READINGS.astype("i2"), "Fs": 2}, "E", ["time_assumed"]),
        ({"t": 739332.5 + TIMES / 86400, "E": READINGS}, "E", ["time_unit_assumed"]),
        ({"t": TIMES, "E": READINGS, "fit": [1.0, 2.0]}, "E", ["column_ignored"]),
    ],
)
def test_matlab_files(tmp_path, variables, name, said):
    savemat(tmp_path / "log.mat", variables, do_compression=True)
    read = read_channels(tmp_path / "log.mat")
    assert (read.values["time"].tolist(), read.values[name].tolist()) == (TIMES.tolist(), READINGS.tolist())
    assert codes(read) == said


@pytest.mark.parametrize(
    ("array", "interval", "said"),
    [
        (READINGS.astype(">f4"), 0.5, ["column_by_number"]),
        (np.c_[TIMES, READINGS], None, ["column_by_number", "time_assumed"]),
        (np.rec.fromarrays([TIMES, 1000 * READINGS], names="time,voltage_mV"), None, []),
        ({"t": TIMES, "voltage": READINGS}, None, []),
    ],
)
def test_numpy_records(tmp_path, array, interval, said):
    with (path := tmp_path / "record.npy").open("wb") as file:
        np.savez(file, **array) if isinstance(array, dict) else np.save(file, array)
    read = read_columns(path, [Column("time", "s"), Column("voltage", "V")], ReadOptions(interval_s=interval))
    assert [values.tolist() for values in read.values.values()] == [TIMES.tolist(), READINGS.tolist()]
    assert codes(read) == said


def test_arrays_that_cannot_be_read_are_refused(saved, tmp_path):
    np.save(tmp_path / "objects.npy", np.array([{}, {}]))
    np.save(tmp_path / "cube.npy", np.ones((2, 2, 2)))
    for path, said in (
        (tmp_path / "objects.npy", "cannot be read"),
        (tmp_path / "cube.npy", "no vector or matrix"),
        (saved((CASES / "matlab_file.mat").read_bytes()[:200], name="cut.mat"), "cannot be read"),
        (saved(b"MATLAB 7.3 MAT-file", name="large.mat"), "save -v7"),
    ):
        with pytest.raises(InputError, match=said):
            read_channels(path)


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ('# wake\nvariables="y","u"\nzone, t="x=1"\n1 .1E+01\n2 2\nzone, t="x=2"\n3 3\n4 4\n', "x=1", "x=2"),
        (
            'TITLE = "a"\nVARIABLES = "y"\n"u"\nZONE\n I=2, F=POINT\n1, 1d0\n2, 2\nZONE I=2\n3 3\n4 4\n',
            "zone 1",
            "zone 2",
        ),
        ("x = 10 mm\ny,u\n1,1\n2,2\n\nx = 20 mm\ny,u\n3,3\n4,4\n", "x = 10 mm", "x = 20 mm"),
        ("y u\n# station A\n1 1\n2 2\n# station B\n3 3\n4 4\n", "station A", "station B"),
        ("y u\nx = 1.5\n1 1\n2 2\nx = 2.5\n3 3\n4 4\n", "x = 1.5", "x = 2.5"),
        ("y;u\nStation 1;\n1;1\n2;2\nStation 2;\n3;3\n4;4\n", "Station 1", "Station 2"),
        ("y,u\nRun 1\n1,1.0\n2,2\nRun 2\n3,3\n4,4\n", "Run 1", "Run 2"),
        ("Parallel flow\ny,u\n1,1\n2,2\nCounter flow\ny,u\n3,3\n4,4\n", "Parallel flow", "Counter flow"),
        ("y,u\n1,1\n2,2\ny,u\n3,3\n4,4\n", "block 1", "block 2"),
    ],
)
def test_blocks_come_as_rows_that_name_their_zone(saved, text, first, second):
    read = read_columns(saved(text), PROFILE)
    assert read.values["y"].tolist() == read.values["u"].tolist() == [1, 2, 3, 4]
    assert (read.texts["station"], read.warnings) == ([first, first, second, second], [])
    assert codes(read_columns(saved(text), PROFILE[:2])) == ["blocks_joined"]


@pytest.mark.parametrize("zone", ["ZONE I=2, DATAPACKING=BLOCK\n1 2\n3 4", "ZONE I=3\n1 2 3\n4 5 6"])
def test_tecplot_zones_that_are_stored_by_variable_are_refused(saved, zone):
    with pytest.raises(InputError, match="point format"):
        read_columns(saved(f"VARIABLES = y, u\n{zone}\n"), PROFILE)


def test_measured_profiles_and_records(shared_data):
    wake = read_columns(shared_data / "aerofoil_wake.txt", PROFILE)
    assert (len(set(wake.texts["station"])), wake.texts["station"][0], wake.warnings) == (7, "x/c=1.01", [])
    assert (wake.values["y"][0], wake.values["u"][0]) == (-0.8, 0.944)
    record = read_channels(shared_data / "turbulence_uvw.txt")
    assert (list(record.values), record.warnings) == (["time", "U", "V", "W"], [])
    assert record.values["U"].mean() == pytest.approx(0.445885, abs=1e-6)
