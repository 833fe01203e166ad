import numpy as np
import pytest
from numpy.testing import assert_allclose

from daq_app.problems import InputError
from daq_app.tables import Column, ColumnChoiceError, ReadOptions, limits, read_channels, read_columns

XY = [Column("x", "m"), Column("y", "V")]
HOT_IN, FLOW = Column("hot_in", "°C"), Column("hot_flow", "l/h", other_units=("kg/s",))
CURRENT = Column("current", "A", ("I",))


@pytest.mark.parametrize(
    ("header", "column", "value"),
    [
        *(
            (name, HOT_IN, 50)
            for name in ("HOT IN", "HotIn", "H Inlet", "Th_in", "T_hot_in_C", "101 <hot in> (C)")
        ),
        *(
            (name, HOT_IN, 50)
            for name in ("Temp (hot in)", "Hot water inlet temperature / °C", "hot in（℃）")
        ),
        ("hot_in [K]", HOT_IN, -223.15),
        ("t_hot_in_k", HOT_IN, -223.15),
        ("Hot in °F", HOT_IN, 10),
        ("sigma (°F)", Column("sigma", "K"), 250 / 9),
        ("sigma (°C)", Column("sigma", "K"), 50),
        ("hot_flow_l_min", FLOW, 3000),
        ("Hot flow (m³/h)", FLOW, 50_000),
        ("hot flow [kg/h]", FLOW, 50 / 3600),
        *((name, CURRENT, 0.05) for name in ("I (mA)", "I/mA", "I, mA", "CURRENT (MA)", "Wire current mA")),
        ("y (in)", Column("y", "m"), 1.27),
        ("Hot (in)", HOT_IN, 50),
        ("R (MΩ or so)", Column("R", ""), 50),
        ("h [W/(m² K)]", Column("h", "W/(m² K)"), 50),
        ("h_W_m2K", Column("h", "W/(m² K)"), 50),
    ],
)
def test_headers_are_matched_loosely_and_units_honoured(saved, header, column, value):
    read = read_columns(saved(f"other;{header}\n1;50\n"), [column])
    assert read.values[column.name] == pytest.approx([value])
    assert read.units[column.name] == ("kg/s" if "kg" in header else column.unit)
    assert read.warnings == []


def test_the_unit_and_the_case_tell_symbols_apart(saved):
    wanted = [
        Column("voltage", "V", ("U",)),
        Column("velocity", "m/s", ("U",)),
        Column("T", "°C"),
        Column("time", "s"),
    ]
    read = read_columns(saved("U (m/s),U (V),T,t\n1,2,3,4\n"), wanted)
    assert {name: values[0] for name, values in read.values.items()} == {
        "time": 4,
        "voltage": 2,
        "velocity": 1,
        "T": 3,
    }


def test_group_names_complete_repeated_names(saved):
    path = saved("Hot,,Cold,\nin,out,in,out\n°C,°C,K,K\n60,50,283.15,293.15\n")
    read = read_columns(path, [HOT_IN, Column("cold_out", "°C")])
    assert (read.values["hot_in"], read.values["cold_out"]) == ([60], pytest.approx([20]))


def test_a_dash_in_the_row_of_units_does_not_undo_the_headers_unit(saved):
    assert read_columns(saved("x,current (mA)\nm,-\n1,50\n"), [CURRENT]).values["current"] == [0.05]


def test_lettered_sensors_are_not_units(saved):
    read = read_channels(saved("time,TC_A,TC_F,T_min,dT (K),UA_W_K\n0,1,2,3,4,5\n"))
    assert read.units == {"time": "s", "TC_A": "", "TC_F": "", "T_min": "", "dT": "K", "UA_W_K": ""}


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        (
            "cp1250",
            ["Prąd", "Napięcie", "Przepływ gorącej", "Temperatura wejściowa", "Ciśnienie", "Prędkość"],
        ),
        ("cp1250", ["Napětí", "Průtok", "Čidlo", "Hőmérséklet", "Vnější teplota", "Střední"]),
        ("cp1251", ["Ток", "Напряжение", "Расход горячей воды", "Температура", "Т1"]),
        ("cp1252", ["Stromstärke", "Température entrée", "Pressão", "Débit m³", "Größe", "Señal", "Arrière"]),
        ("cp932", ["電流", "温度", "入口温度", "チャンネル", "流量"]),
    ],
)
def test_headers_in_windows_code_pages(saved, encoding, names):
    for name in names:
        read = read_channels(saved(f"time;{name} (°C)\r\n0;1,5\r\n", encoding))
        assert (read.units, read.warnings) == ({"time": "s", name: "°C"}, [])


def test_russian_units_and_a_header_known_only_by_its_unit(saved):
    read = read_columns(saved("Ток, мА;Напряжение, В\n50;1,5\n", "cp1251"), [CURRENT])
    assert (read.values["current"], read.warnings[0].code) == ([0.05], "column_by_unit")


def test_a_doubtful_code_page_is_named_with_its_option(saved):
    path = saved("time;Meren\xe8\n0;1\n", "cp1252")
    assert "--encoding cp125" in read_channels(path).warnings[0].message
    assert list(read_channels(path, options=ReadOptions(encoding="cp1250")).values) == ["time", "Merenč"]


@pytest.mark.parametrize(
    ("text", "x"),
    [
        ("x\n1,5\n2,5\n", [1.5, 2.5]),
        ("Rate;1000\nx\n1.5\n2.5\n", [1.5, 2.5]),
        ("t;a;x\n-;V;mm\n0;1;2\n" + "1;;\n" * 9, [0.002, *[np.nan] * 9]),
        ("Run A, probe B\nx, mm\n1,5\n2\n", [0.0015, 0.002]),
        ('x\n"1,5"\n"2,5"\n', [1.5, 2.5]),
        ("x;y\n1,500;2\n2,500;2\n", [1.5, 2.5]),
        ('x,y\n"1,5","2,5"\n', [1.5]),
        ("x;y\n1.234,5;2,5\n1 234,5;2\n2.5;2\n", [1234.5, 1234.5, 2.5]),
        ("sep=;\nx;y\n−1,5e−1;2\n１２;3\n", [-0.15, 12]),
        ('x,y,note\n1,2,"two\nlines"\n3,4,"\n5,6,"\n7,8,a 5" pipe\n', [1, 3, 5, 7]),
        ('Pipe "A\nx,y\n1,2\n', [1]),
        ("x y note\n1 2 valve half open\n3 4 ok\n5 6 ok\n", [1, 3, 5]),
        ("x (mm)   y (V)\n 1000   2\n", [1]),
        ("x,y\n1,2\n3,4\x1a", [1, 3]),
        ("x,y\n1,2\n3,4\n" + "\0" * 5000, [1, 3]),
        ("x,y,\n1,2,\n,,\n3,4,\n", [1, 3]),
        ("x,y\nNaN,NaN\n1,2\n", [np.nan, 1]),
        ("x,y\n---,---\n1,2\n", [1]),
        ("n,x,m\n-,mm,-\n1,2,3\n", [0.002]),
        ("x,error\n1,2\n", [1]),
        ("run,who,fluid,x\n#1,Ann,water,1\n#2,Ben,oil,3\n", [1, 3]),
    ],
)
def test_odd_but_clear_tables(saved, text, x):
    read = read_columns(saved(text), XY[:1])
    assert_allclose(read.values["x"], x)
    assert read.warnings == []


@pytest.mark.parametrize(
    ("text", "x", "said"),
    [
        ("x,y\n1,2\nlogger restarted\n3,4\n5,6\n", [1, 3, 5], "Line 3: left out"),
        ("Rig:,A\nx,y\n1,2\nRig:,B\nX, Y\n3,4\n5,6\n", [1, 3, 5], "one table: “Rig: A”, “Rig: B”"),
        ("x,y\n1,2\n3,4\nMean,3\n", [1, 3], "Line 4: a total or a mean"),
        ("run,x,y\nA,1,2\nB,3,4\nTotal,4,6\n", [1, 3], "Line 4: a total or a mean"),
        ("x,y\n1,2\n# 2,3\n", [1], "Line 3: commented out"),
        ("x,y\n1,2\n3,4\n5", [1, 3, 5], "Line 4: too few values"),
        ("x y\n1 2\n3 4\n5", [1, 3], "Line 4: cut short"),
        ("gain,offset\n1.5,0.5\n\nx,y\n1,2\n3,4\n", [1, 3], "Line 2: numbers above the table"),
        ("x\ty\n1,500\t2\n", [1.5], "--decimal point"),
    ],
)
def test_nothing_is_left_out_or_assumed_silently(saved, text, x, said):
    read = read_columns(saved(text), XY)
    assert read.values["x"].tolist() == x
    assert said in " ".join(warning.message for warning in read.warnings)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x,y\n1,2\n3,4o\n", "line 3, column 2 “y”: “4o” is not a number"),
        ("x,y\n1o,2\n3,4\n5,6\n", "line 2, column 1 “x”: “1o”"),
        ("x,y\n1_0,2\n3,4\n", "“1_0” is not a number"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "With decimal commas"),
        ("x,y\n1.5,2.5\n3,5,4.5\n5.5,6.5\n", "line 3 has more values"),
        ("x,y,note\n1.5,2.5,a\n3,5,4.5,b\n5.5,6.5,c\n", "line 3 has more values"),
        ('x,y\n"1,200",2.5\n', "either 1200 or 1.2. Name the decimal mark with --decimal"),
        ("x y\n1 2\n3\n5 6\n", "line 3 has 1 of 2 values"),
        ("n x y\n  mm mV\n1 2 3\n", "line 2 has units, but not one for each"),
        ("x,y\n1,2\n3,4\ny,x\n5,6\n", "line 4 has text, or other headings"),
        ("x,y\n1,2\nabc,def\n3,4\n5,6\n", "line 3 has text"),
        ("x,y (mV)\n1,2\nx,y (V)\n3,4\n", "line 3 has text, or other headings"),
        ("x,y\n-,mV\n1,2\nx,y\n-,V\n3,4\n", "line 5 has text, or other headings"),
        ("x,x,y\n1,2,3\n", "x could be column 1 “x” or column 2 “x”. Choose with --column x=1"),
        (
            "x (furlong),y\n1,2\n",
            "“furlong”, but x takes m, cm, mm, µm, inch, ft. Give its unit with --unit x=UNIT",
        ),
        ("x (mm),y\nm,V\n1,2\n", "“mm or m”"),
        ("x,y\nfurlong,V\n1,2\n", "“furlong”"),
        (
            "a,y\n1,2\n",
            "no column was found for x. The file has: 1 “a”, 2 “y”. Say which it is with --column x=",
        ),
        ("1.5,2\n3,4\n", "2 columns and no header"),
        ("1,2\n3,4\n", "may be one number or two. Give --decimal comma or --delimiter comma"),
        ("x,y\n", "no rows of numbers"),
        ("", "empty"),
        (bytes(range(256)) * 4, "not a text file"),
        (b"SQLite format 3\0", "heatbench export"),
    ],
)
def test_refusals_name_the_file_the_place_and_the_remedy(saved, text, said):
    path = saved(text)
    with pytest.raises(InputError) as refusal:
        read_columns(path, XY)
    assert str(refusal.value).startswith(str(path))
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "options", "x"),
    [
        ('x,y\n"1,200",2.5\n', {"decimal": "."}, [1200]),
        ('x,y\n"1,200",2\n', {"decimal": ","}, [1.2]),
        ("x,y\n1,2\nbad,4\n", {"text_as_missing": True}, [1, np.nan]),
        ("x,y\nabout 1.5,2.5\n3.5,4.5\n", {"text_as_missing": True}, [np.nan, 3.5]),
        ("x,y\n1,2\ny,x\n5,6\n7,8\n", {"header_line": 1}, [1]),
        ("x,y\n1,2\n3,4\ny,x\n5,6\n", {"header_line": 4}, [6]),
        ("x:y\n1:2\n", {"delimiter": ":"}, [1]),
        ("x (furlong),y\n1,2\n", {"units": {"x": "mm"}}, [0.001]),
        ("x (V),y\n1,2\n", {"units": {"1": "mm"}}, [0.001]),
        ("x,x,y\n1,2,3\n", {"columns": {"X": "2"}}, [2]),
        ("x,x,y\n1,2,3\n", {"skip": ("1",)}, [2]),
        ("Position A [mm],y\n1,2\n", {"columns": {"x": "position a"}}, [0.001]),
        ("101,102\n1.5,2.5\n", {"header_line": 1, "columns": {"x": "102", "y": "101"}}, [2.5]),
    ],
)
def test_options_settle_what_the_file_does_not(saved, text, options, x):
    assert_allclose(read_columns(saved(text), XY, ReadOptions(**options)).values["x"], x)


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"z": "1"}, "NAME is one of: x, y"),
        ({"x": "9"}, "no column “9”"),
        ({"x": "1", "y": "1"}, "both x and y"),
    ],
)
def test_a_wrong_choice_of_column_is_refused(saved, columns, said):
    with pytest.raises(ColumnChoiceError, match=said):
        read_columns(saved("x,y\n1,2\n"), XY, ReadOptions(columns=columns))


def test_a_temperature_below_absolute_zero_is_a_missing_reading(saved):
    read = read_columns(saved("hot_in\n60\n-9999\n"), [HOT_IN])
    assert_allclose(read.values["hot_in"], [60, np.nan])
    assert read.warnings[0].message.startswith("Line 3:")


def test_limits_are_refused_before_the_file_is_read_through(saved, monkeypatch):
    with pytest.raises(InputError, match="line 2 is longer than the limit"):
        read_columns(saved("x,y\n" + "1" * 300_000), XY)
    with pytest.raises(InputError, match="2,001 columns, and the limit is 2,000"):
        read_columns(saved("1," * 2000 + "1\n"), XY)
    monkeypatch.setattr(limits, "FILE_BYTES", 5)
    with pytest.raises(InputError, match="the limit is"):
        read_columns(saved("x,y\n1,2\n"), XY)


def test_a_missing_file_and_a_folder(tmp_path):
    for path, said in ((tmp_path / "none.csv", "no such file"), (tmp_path, "folder")):
        with pytest.raises(InputError, match=said):
            read_columns(path, XY)


@pytest.mark.parametrize("mark", ["SIMULATED DATA", "Simulated data"])
def test_the_mark_of_simulated_data_survives_a_change_of_case(saved, mark):
    read = read_columns(saved(f"x,y,{mark}\n1,2\n3,4\n"), XY)
    assert [warning.code for warning in read.warnings] == ["simulated"]
