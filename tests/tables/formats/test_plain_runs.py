"""The compiled parser and the careful reader give the same values, lines and warnings."""

import os
import random
from datetime import datetime, timedelta

import pytest

from daq_app.problems import InputError
from daq_app.tables import ReadOptions, limits, read_channels
from daq_app.tables.formats.plain_runs import PlainRuns
from daq_app.tables.meanings.logs import open_log

EXAMPLES = int(os.environ.get("HEATBENCH_TABLE_EXAMPLES", "66"))
START = datetime(2025, 3, 3, 23, 59, 20)
TIMES = [
    ("time", lambda t: f"{(t - START).total_seconds():.4f}"),
    ("time", lambda t: t.isoformat()),
    ("time", lambda t: f"{t:%Y-%m-%d %H:%M:%S.%f}".rstrip("0").rstrip(".") + "+02:00"),
    ("time", lambda t: f"{t:%d.%m.%Y %H:%M:%S}:{t.microsecond // 1000:03}"),
    ("time", lambda t: f"{t.month}/{t.day}/{t:%y %I:%M:%S %p}"),
    ("time", lambda t: f"{t:%d-%b-%Y %H:%M:%S}"),
    ("time", lambda t: f"{t.hour}:{t:%M:%S.%f}"),
    ("time", lambda t: f"{t:%M:%S.%f}"[:-4]),
    ("date|time", lambda t: f"{t:%d/%m/%Y|%H:%M:%S}"),
    ("no.|time", lambda t: f"{(t - START) // timedelta(seconds=0.75)}|{t.timestamp():.3f}"),
    ("rig|time", lambda t: f"A|{(t - START).total_seconds():.2f}"),
]
ODD_CELLS = [
    *[
        "",
        " ",
        "NaN",
        "-inf",
        "nan(ind)",
        "BURNOUT",
        "---",
        "#N/A",
        "9.9E+37",
        "-999999999",
        "-9999",
        "1e400",
    ],
    *["+1", " 2 ", ".5", "5.", "1.234", "1,234", "1 234", "−1", "1_0", "0x10", "1d3", "20 °C", "bad", "１２"],
    *['"3"', '"4', ' "5"', '"two\nlines"', "\0", "\ufeff6", "# 7", "% 8", "Total", "10:61:00", "2025-02-30"],
]
ODD_LINES = ["", " ", "# a note", "restarted", "Mean|1|2", "#1|2|3", "5", "|||", "other|names|here", "\x1a"]


def odd_log(seed):
    chance = random.Random(seed)
    delimiter, (names, time) = chance.choice(",;;\t |"), chance.choice(TIMES)
    comma = delimiter != "," and chance.random() < 0.5
    last_name, last_cell = chance.choice([("", ""), ("", ""), ("|", "|"), ("|note", "|ok"), ("|spare", "")])
    quote, pad = chance.choice(["", "", "", '"']), " " * chance.choice([0, 0, 2])
    if is_even := seed % 4 == 3:
        (names, time), quote, last_name, last_cell = TIMES[0], "", "", ""
    rows = [f"{names}|a (°C)|b{last_name}".split("|")]
    for row in range(150):
        numbers = f"{chance.gauss(20, 30):.{chance.randrange(1, 17)}f}|{chance.gauss(0, 1):.5e}"
        numbers = f"{chance.uniform(9, 99):.3f}|{chance.gauss(-1, 1):.9f}" if is_even else numbers
        cells = f"{time(START + timedelta(seconds=0.75 * row))}|{numbers}{last_cell}".split("|")
        cells = [c.replace(".", ",") if comma and c.count(".") == 1 else c for c in cells]
        rows.append([pad + quote + cell + quote for cell in cells])
    for _ in range(chance.randrange(4)):
        place = chance.randrange(40, len(rows))
        match chance.randrange(6):
            case 0:
                rows.insert(place, chance.choice(ODD_LINES).split("|"))
            case 1:
                rows[place:place] = chance.choice(
                    [rows[:1], rows[:9], [[*rows[place], "1"]], [rows[place][:-1]]]
                )
            case _:
                column, cell = chance.randrange(len(rows[1])), chance.choice(ODD_CELLS)
                for row in range(place, min(place + chance.choice([1, 1, 30]), len(rows))):
                    rows[row] = [*rows[row][:column], cell, *rows[row][column + 1 :]]
    end = chance.choice(["\n", "\r\n", "\r"])
    text = end.join(map(delimiter.join, rows)) + chance.choice([end, ""])
    options = ReadOptions(text_as_missing=chance.random() < 0.7, header_line=chance.choice([None, 1]))
    return text.encode(chance.choice(["utf-8", "cp1252", "utf-16"]), "replace"), options


def outcome(path, options):
    try:
        read = read_channels(path, options=options)
    except InputError:
        return "refused"  # of several faults, either may be met first
    return (
        {name: repr(values.tolist()) for name, values in read.values.items()},
        read.lines.tolist(),
        read.warnings,
    )


@pytest.fixture
def parsed(monkeypatch):
    """Makes small files go the way of large ones, and gathers the rows in each run that was parsed."""
    for name, value in (("PIECE_BYTES", 1500), ("SMALLEST_RUN", 200), ("SAMPLE_LINES", 30)):
        monkeypatch.setattr(limits, name, value)
    monkeypatch.setattr(limits, "PLAIN_FROM_BYTES", 0)
    counts, as_data = [], PlainRuns._as_data

    def counting(*given):
        chunk = as_data(*given)
        counts.append(len(chunk.lines) if chunk else 0)
        return chunk

    monkeypatch.setattr(PlainRuns, "_as_data", counting)
    return counts


def test_both_ways_agree(saved, monkeypatch, parsed):
    refused = 0
    for seed in range(EXAMPLES):
        content, options = odd_log(seed)
        path, both = saved(content), []
        for least in (0, 10**9):
            monkeypatch.setattr(limits, "PLAIN_FROM_BYTES", least)
            both.append(outcome(path, options))
        assert both[0] == both[1], f"seed {seed}"
        refused += both[0] == "refused"
    assert refused < EXAMPLES / 2 and sum(parsed) > 50 * EXAMPLES


@pytest.mark.parametrize(
    "row",
    [
        "{n},5;-1,25",
        "2025-03-14T10:00:00.{n:03}Z;1,5",
        '"{n}";"1,5"',
        "  {n}.5    1.5E+00 ",
        "{n};BURNOUT;2;",
    ],
)
def test_usual_forms_go_the_fast_way(saved, parsed, row):
    header = "time a" if " " in row else ";".join(["time", "a", "b"][: row.count(";") + 1])
    read = read_channels(saved("\r\n".join([header, *(row.format(n=n) for n in range(1000)), ""])))
    assert (len(read.lines), read.lines[-1], read.warnings) == (1000, 1001, [])
    assert sum(parsed) > 950


@pytest.mark.parametrize("has_times", [True, False])
def test_labview_segments_go_both_ways_alike(saved, monkeypatch, parsed, has_times):
    lines = ["LabVIEW Measurement\t", f"X_Columns\t{'One' if has_times else 'No'}", "***End_of_Header***"]
    for _ in range(2):
        lines += ["X0\t0\t0", "Delta_X\t0,001\t0,001", "***End_of_Header***", "X_Value\ta\tb\tComment"]
        rows = [f"{f'{n / 1000:f}' * has_times}\t{n / 7:f}\t{n / 3:f}".replace(".", ",") for n in range(500)]
        rows[200] += "\ta remark"
        lines += rows
    path = saved("\r\n".join(lines))
    fast = outcome(path, None)
    monkeypatch.setattr(limits, "PLAIN_FROM_BYTES", 10**9)
    assert fast == outcome(path, None)
    assert len(fast[1]) == 1000 and sum(parsed) > 1700  # in two passes


def test_a_fault_deep_in_a_large_file_is_named_by_its_line(saved, parsed):
    rows = [f"{n},{'1.5x' if n == 700 else 1.5}\n" for n in range(1000)]
    with pytest.raises(InputError, match=r"line 702, column 2 “a”: “1\.5x”"):
        read_channels(saved("".join(["time,a\n", *rows])))


def test_a_second_pass_repeats_no_warning(saved):
    log = open_log(saved("time,a\n0,1\nnote\n1,2\n2,3\n"))
    for _ in range(2):
        list(log.blocks())
    assert [warning.message for warning in log.warnings] == ["Line 3: left out, as there are no readings."]
