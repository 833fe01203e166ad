import csv
import math

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from daq_app.problems import InputError
from daq_app.tables.writing import Sheet, csv_bytes, write_csv, write_number_csv, write_xlsx

ROW = [0.1 + 0.2, -1e-300, math.nan, None, "=1+1", "-2+3", "a;b,c", "007"]


@pytest.mark.parametrize(("decimal_comma", "delimiter", "first"), [(False, ",", "0.3"), (True, ";", "0,3")])
def test_csv_keeps_every_digit_and_runs_no_formula(tmp_path, decimal_comma, delimiter, first):
    write_csv(tmp_path / "t.csv", ["T (°C)"], [ROW], decimal_comma)
    text = (tmp_path / "t.csv").read_text(encoding="utf-8")
    assert text.startswith("\ufeffT (°C)\n")
    row = next(csv.reader(text.splitlines()[1:], delimiter=delimiter))
    assert row == [f"{first}0000000000000004", "-1e-300", "", "", "'=1+1", "'-2+3", "a;b,c", "007"]


def test_xlsx_keeps_every_digit_and_text_stays_text(tmp_path):
    write_xlsx(tmp_path / "t.xlsx", [Sheet("a/b", ["=x"], [ROW]), Sheet("A b", ["empty"], [])])
    with CalamineWorkbook.from_path(tmp_path / "t.xlsx") as book:
        assert book.sheet_names == ["a b", "A b (2)"]
        header, row = book.get_sheet_by_index(0).to_python()
    assert (header[0], row) == ("=x", [*ROW[:2], "", "", *ROW[4:]])


@pytest.mark.parametrize(
    "write", [write_csv, lambda path, headers, rows: write_xlsx(path, [Sheet("s", headers, rows)])]
)
def test_a_failed_write_keeps_the_old_file(saved, write):
    def rows():
        yield [1.0]
        raise OSError(28, "No space left on device")

    path = saved("old")
    with pytest.raises(InputError, match="No space left"):
        write(path, ["x"], rows())
    assert (list(path.parent.iterdir()), path.read_text()) == ([path], "old")


@pytest.mark.parametrize("first", [0.0, -1.5, -0.0, np.nan, np.inf])
@pytest.mark.parametrize("headers", ["a", "ab", "abc"])
def test_blocks_of_numbers_are_written_as_rows_are(tmp_path, first, headers):
    block = np.array([[first, -2.5], [0.0, np.nan], [first, 3.0], [7.25, -np.inf]])[:, : len(headers)]
    write_number_csv(tmp_path / "quick.csv", headers, [block[:1], block], decimal_comma=True)
    rows = [[*row, *[None] * (len(headers) - 2)] for row in [*block[:1].tolist(), *block.tolist()]]
    assert (tmp_path / "quick.csv").read_bytes() == csv_bytes(headers, rows, True).replace(b'""', b"")
