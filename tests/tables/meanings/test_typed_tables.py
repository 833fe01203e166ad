"""Tables of states as people type them, and the guesses that reading them takes."""

from pathlib import Path

import pytest

from daq_app.problems import InputError
from daq_app.tables import Column, ReadOptions, read_channels, read_columns

CASES = Path(__file__).parents[1] / "cases"
ENDS = [
    Column(name, "°C", (f"T{n}",)) for n, name in enumerate(("hot_in", "hot_out", "cold_in", "cold_out"), 1)
]
FLOWS = [
    Column(
        f"{side}_flow", "l/h", (f"m_{side}",), False, ("kg/s",), unit_hints=(("mass", "kg/s"), ("m", "kg/s"))
    )
    for side in ("hot", "cold")
]
STATE = [*ENDS, *FLOWS, Column("flow", "", ("arrangement",), required=False, is_text=True)]
FIRST_STATE = [60, 53, 15, 22, 180, 180]


def first_row(read):
    return [values[0] for values in read.values.values()]


def codes(read):
    return [warning.code for warning in read.warnings]


@pytest.mark.parametrize(
    ("name", "row", "said"),
    [
        ("units_in_cells", FIRST_STATE, []),
        ("transposed_table", FIRST_STATE, ["transposed"]),
        ("joined_header_names", [57, 51.5, 19, 24.4, 900, 920], []),
        ("flow_unit_unknown", [60, 53.3333, 15.5556, 22.2222, 0.226796, 0.226796], []),
        ("mass_flow_without_unit", [71, 58.4, 18, 32.3, 0.25, 0.22], ["unit_assumed"] * 2),
    ],
)
def test_other_labs_tables(name, row, said):
    read = read_columns(CASES / f"{name}.csv", STATE)
    assert first_row(read) == pytest.approx(row, rel=1e-5)
    assert (codes(read), len(read.lines)) == (said, 2)
    assert read.units["cold_flow"] == ("kg/s" if row[-1] < 1 else "l/h")


@pytest.mark.parametrize(
    "text",
    [
        "Thi,Tho,Tci,Tco,Fhot,Fcold\n60,53,15,22,180,180\n",
        "TinH,ToutH,TinC,ToutC,Fh,Fc\n60,53,15,22,180,180\n",
        "Thin;Thout;Tcin;Tcout;hotflow;coldflow\n60C;53C;15C;22C;3lpm;3lpm\n",
        "Run;Thi;Tho;Tci;Tco;Fh;Fc\nA;60,0 °C;53,0 °C;15,0 °C;22,0 °C;3000 cc/min;0,05 litres/sec\n",
        "Thi,Tho,Tci,Tco,Fh,Fc\n60 C,53 C,15 C,22 C,3 l/min,3 l/min\n61,54,15,22,3,2\n62,54,15,22,3,2\n",
        "Thi (°C),Tho,Tci,Tco,Fh,Fc\n140 F,53 C,15 C,22 C,180 l/h,3 lpm\n"
        + "6 C,5 C,1 C,2 C,3 lpm,3 lpm\n" * 2,
        "Lab 4\n\nThi;°C;60,0;61\nTho;°C;53;54\nTci;°C;15;15\nTco;°C;22;23\nFh;l/min;3;3\nFc;l/min;3;2\n",
        ",1,2\nThi,60C,61C\nTho,53C,5C\nTci,15C,5C\nTco,22C,5C\nFh,3 lpm,3 lpm\nFc,3 lpm,2 lpm\n",
        "Type,Thi,Tho,Tci,Tco,Fh,Fc\nA,60C,53C,15C,22C,3lpm,3lpm\n" + "B,61,53,15,22,3,2\n" * 2,
        "HotInF,HotOutF,ColdInK,ColdOutC,HotFlowLPM,cold flow Lmin\n140,127.4,288.15,22,3,3\n",
        "No,Name,Symbol,Run,Unit\n1,Thi,t1,60,C\n2,Tho,t2,53,C\n3,Tci,t3,15,C\n4,Tco,t4,22,C\n"
        "5,Fh,v1,3,lpm\n6,Fc,v2,3,lpm\n",
        "Quantity\tValue\nThi\t60\nTho\t53\nTci\t15\nTco\t22\nFh\t180\nFc\t180\n",
    ],
)
def test_forms_of_one_state(saved, text):
    assert first_row(read_columns(saved(text), STATE)) == pytest.approx(FIRST_STATE)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "Thi,Tho,Tci,Tco\n6 C,5 C,1 C,2 C\n6 C,5 C,1 C,2 C\n6 V,5 C,1 C,2 C\n",
            "line 4, .*“6 V” is in V, unlike",
        ),
        ("Run,A,B\nThi,6,6\nTho,5,5\nTci,1,1\nother,2,2\n", "no column was found for cold_out. .*“other”"),
        ("Run,A,B,C\nThi,6,6,6\nTho,5,5,5o\nTci,1,1,1\nTco,2,2,2\n", "column 4 of row “Tho”: “5o”"),
        (",".join(f"c{n}" for n in range(30)) + "\n" + "1.5," * 30, "30 “c29”"),
    ],
)
def test_refusals_name_the_cause(saved, text, said):
    with pytest.raises(InputError, match=said):
        read_columns(saved(text), STATE)


def test_a_column_of_words():
    read = read_columns(CASES / "arrangement_column_ignored.csv", STATE)
    assert (read.texts, read.fields["flow"].header) == ({"flow": ["parallel", "counter"]}, "Arrangement")
    read = read_columns(CASES / "arrangement_column_ignored.csv", ENDS)
    assert read.unused_texts == {0: ["parallel", "counter"]}
    assert [field.index for field in read.unused] == [0, 5, 6]


@pytest.mark.parametrize("table", ["Thi,Tho\n60,53\n", "Run,A,B\nThi,60,61\nTho,53,54\n"])
def test_titles_are_handed_on(saved, table):
    assert read_columns(saved(f"Parallel flow\n{table}"), ENDS[:2]).titles == ["Parallel flow"]


def test_sensors_taken_by_their_numbers_are_named():
    path = CASES / "numbered_sensors_taken_as_ends.csv"
    (warning,) = read_columns(path, ENDS).warnings
    assert "“T_1” as hot_in, “T_2” as hot_out, “T_3” as cold_in, “T_4” as cold_out" in warning.message
    assert "also has “T_5”" in warning.message
    chosen = ReadOptions(columns={column.name: str(number) for number, column in enumerate(ENDS, 2)})
    assert read_columns(path, ENDS, chosen).warnings == []


@pytest.mark.parametrize(
    ("header", "cell", "said"),
    [
        ("hot in corrected", "61", "looks like hot_in, for which column 1 “Thi” was taken"),
        ("Durchfluss (l/h)", "400", "looks like hot_flow"),
        ("cold flow meter (div)", "40", "looks like cold_flow"),
        ("Fh", "3 units", "looks like hot_flow"),
        ("Fh x10-3 kg/s", "3", "a factor, which was not applied"),
        ("Fh", "3 lpm\n60,53,15,22,2", "numbers without a unit were read in l/min"),
        ("mh", "0.2", "read in kg/s"),
        ("hot in error", "0.1", ""),
        ("room (°C)", "21", ""),
    ],
)
def test_a_column_that_seems_to_matter_is_never_passed_over_silently(saved, header, cell, said):
    read = read_columns(saved(f"Thi,Tho,Tci,Tco,{header}\n60,53,15,22,{cell}\n"), STATE)
    assert [said in warning.message for warning in read.warnings] == [True] * bool(said)


@pytest.mark.parametrize("cell", ["333.2", "60°"])
def test_a_doubtful_scale_of_temperature_is_stated(saved, cell):
    assert codes(read_columns(saved(f"run,hot_in\n1,{cell}\n"), ENDS[:1])) == ["unit_assumed"]


def test_positions_as_headings_are_not_readings(saved):
    read = read_channels(saved("time,5 mm,10 mm\n0,1,2\n1,3,4\n"))
    assert [values.tolist() for values in read.values.values()] == [[0, 1], [1, 3], [2, 4]]


def test_times_that_may_be_milliseconds_are_stated(saved):
    assert codes(read_channels(saved("time,a\n0,1\n1002,1\n2001,1\n"))) == ["time_unit_assumed"]
    assert codes(read_channels(saved("time,a\n0,1\n600,1\n1200,1\n"))) == []


def test_a_log_in_rows(saved):
    read = read_channels(saved("time (min),0,1,2\nA,20,21,22\nB,30,31,32\nC,40,41,42\n"))
    assert (read.values["time"].tolist(), read.values["B"].tolist()) == ([0, 60, 120], [30, 31, 32])
