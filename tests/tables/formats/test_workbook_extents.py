import zipfile

import pytest
import xlsxwriter

from daq_app.api import open_session
from daq_app.problems import InputError
from daq_app.tables.toml_files import parse_toml
from tests.tables.forms import write_ods

ROWS = [["time (s)", "T (°C)"], *([float(second), 20.0 + second] for second in range(30))]
EMPTY_CELLS = '<table:table-cell table:number-columns-repeated="{}"/>'
NUMBER = '<table:table-cell office:value-type="float" office:value="7" table:number-columns-repeated="{}"/>'
ODS_ROWS = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'


def workbook(path, further):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Cover")
        sheet = book.add_worksheet("Log")
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        for cell, value in further.items():
            sheet.write(cell, value)
    return path


def open_document(path, further):
    write_ods(path, ROWS)
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text.replace("</table:table>", f"{further}</table:table>"))
    return path


@pytest.mark.parametrize("strays", [["CQ1048576"], ["Z1048576", "XFD3"], ["A40000"], ["ods"]])
def test_the_table_is_read_and_stray_cells_are_named(heatbench, tmp_path, strays):
    if strays == ["ods"]:
        far = ODS_ROWS.format(1048544, EMPTY_CELLS.format(9)) + ODS_ROWS.format(
            1, EMPTY_CELLS.format(94) + NUMBER.format(1)
        )
        path, strays = open_document(tmp_path / "log.ods", far), ["CQ1048576"]
    else:
        path = workbook(tmp_path / "log.xlsx", dict.fromkeys(strays, 7))
    warnings = heatbench("import", path, "--out", tmp_path / "s.heatbench", "--json").json["warnings"]
    (message,) = [each["message"] for each in warnings if each["code"] == "stray_cells"]
    assert all(cell in message for cell in strays)
    assert open_session(tmp_path / "s.heatbench").samples("T")[1].tolist() == [row[1] for row in ROWS[1:]]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda path: workbook(path, {f"C{n}": "x" * 32_000 for n in range(1, 7000)}), "MB of text"),
        (
            lambda path: workbook(path, {f"Z{n}": 1 for n in range(10**6, 10**6 + 60)}),
            "reaches to cell Z1000059",
        ),
        (
            lambda path: open_document(path, ODS_ROWS.format(10**6, NUMBER.format(95))),
            "reaches to cell CQ1000031",
        ),
    ],
)
def test_a_small_file_that_would_fill_the_memory_is_refused(heatbench, tmp_path, make, words):
    finished = heatbench(
        "import", make(tmp_path / "log.xlsx"), "--sheet", "Log" if "CQ" not in words else "1"
    )
    assert finished.status == 2 and words in " ".join(finished.stderr.split())


@pytest.mark.parametrize("form", ["{} = 1", "[{}]", "a = {{ b = 1, {} = 2 }}"])
@pytest.mark.parametrize("part", ["a.", '"a" . '])
def test_a_toml_key_of_endless_parts_is_refused(form, part):
    assert parse_toml(form.format(part * 5 + "z"), "probe.toml")
    with pytest.raises(InputError, match="line 2: a key has over 20 parts"):
        parse_toml("\n" + form.format(part * 20_000 + "z"), "probe.toml")
