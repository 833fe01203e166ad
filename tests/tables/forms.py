"""Writes one table in the many forms in which people save it."""

import csv
import io
import zipfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from xml.sax.saxutils import escape

import numpy as np
import xlsxwriter
from hypothesis import strategies as st

from daq_app.tables import Column
from daq_app.tables.structure.markers import LOST

WANTED = [
    Column("time", "s"),
    Column("hot_in", "°C"),
    Column("hot_flow", "l/h"),
    Column("current", "A"),
    Column("voltage", "V"),
    Column("x", "m"),
]
# From the laboratory's unit to the file's.
UNITS = {
    "hot_in": {
        "°C": lambda t: t,
        "K": lambda t: t + 273.15,
        "°F": lambda t: 1.8 * t + 32,
        "degC": lambda t: t,
    },
    "hot_flow": {
        "l/h": lambda q: q,
        "L/min": lambda q: q / 60,
        "l/s": lambda q: q / 3600,
        "m3/h": lambda q: q / 1000,
    },
    "current": {"A": lambda i: i, "mA": lambda i: 1000 * i},
    "voltage": {"V": lambda u: u, "mV": lambda u: 1000 * u},
    "x": {"m": lambda x: x, "mm": lambda x: 1000 * x},
}
START = datetime(2025, 3, 14, 23, 59, 30)
SERIAL_EPOCH = datetime(1899, 12, 30)
TIMES = {
    "elapsed": lambda s: [float(s)],
    "clock": lambda s: [f"{START + timedelta(seconds=s):%H:%M:%S}"],
    "iso": lambda s: [(START + timedelta(seconds=s)).isoformat()],
    "day first": lambda s: [f"{START + timedelta(seconds=s):%d.%m.%Y %H:%M:%S}"],
    "month first": lambda s: [f"{START + timedelta(seconds=s):%m/%d/%Y %I:%M:%S %p}"],
    "date and time": lambda s: f"{START + timedelta(seconds=s):%d/%m/%Y %H:%M:%S}".split(),
    "serial": lambda s: [(START + timedelta(seconds=s) - SERIAL_EPOCH) / timedelta(days=1)],
}
TITLES = {
    "utf-8": "Wymiennik ciepła, Теплообменник",
    "utf-8-sig": "Wärmeübertrager",
    "utf-16": "熱交換器",
    "utf-16-le": "Échangeur",
    "cp1250": "Wymiennik ciepła płaszczowy",
    "cp1251": "Теплообменник труба в трубе",
    "cp1252": "Wärmeübertrager Nr. 2",
    "cp932": "熱交換器の測定",
}
MARKERS = ["", "NaN", "9.9E+37", "-9.9E+37", "999999999", "-999999999", "BURNOUT", "OVER", "+++++++", "#N/A"]


@dataclass(frozen=True)
class Form:
    container: str
    encoding: str
    delimiter: str
    decimal_comma: bool
    line_end: str
    preamble: str
    header: str
    spelling: str
    units: dict
    time: str
    order: list
    marker: str
    quote_all: bool
    unicode_minus: bool
    empty_rows: bool
    empty_column: bool
    repeated_heading: bool


forms = st.builds(
    Form,
    container=st.sampled_from(["text", "text", "text", "text", "xlsx", "ods"]),
    encoding=st.sampled_from(list(TITLES)),
    delimiter=st.sampled_from(",;\t "),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    preamble=st.sampled_from(["none", "title", "comments", "settings"]),
    header=st.sampled_from(["{} ({})", "{} [{}]", "{}/{}", "{}_{}", "unit row", "none"]),
    spelling=st.sampled_from(["plain", "upper", "words", "padded"]),
    units=st.fixed_dictionaries({name: st.sampled_from(list(units)) for name, units in UNITS.items()}),
    time=st.sampled_from(list(TIMES)),
    order=st.permutations(list(UNITS)),
    marker=st.sampled_from(MARKERS),
)
_numbers = st.integers(-50_000, 2_000_000).map(lambda n: n / 1000)
# A reading must not come out as a logger's mark, such as −9999, in any unit in which it may be written.
_readings = st.none() | _numbers.filter(
    lambda x: (
        not np.isclose(np.array([x, 1e3 * x, x / 60, x + 273.15, 1.8 * x + 32])[:, None], LOST, 0, 1e-6).any()
    )
)
tables = st.lists(st.fixed_dictionaries(dict.fromkeys(UNITS, _readings)), min_size=1, max_size=8).map(
    lambda rows: [{"hot_in": 60.5, "hot_flow": 400.0, "current": 0.25, "voltage": -1.5, "x": 0.125}, *rows]
)


def write(folder, table, form):
    """The file, and the options that a file without a header needs. Rows are 10 s apart."""
    times = ["date", "time"] if form.time == "date and time" else ["time"]
    names, units = [*times, *form.order], [*[""] * len(times), *(form.units[name] for name in form.order)]
    is_text = form.container == "text"
    by_spaces = is_text and form.delimiter == " "
    marker = form.marker or ("NaN" if by_spaces else "")
    data = [
        TIMES[form.time](10 * number)
        + [marker if row[name] is None else UNITS[name][form.units[name]](row[name]) for name in form.order]
        for number, row in enumerate(table)
    ]
    heading = _heading(names, units, form, by_spaces)
    middle = [*([[]] if form.empty_rows else []), *(heading if form.repeated_heading else [])]
    rows = [*_preamble(form), *heading, data[0], *middle, *data[1:], *([[], []] if form.empty_rows else [])]
    margin = int(form.empty_column and not by_spaces)
    rows = [row if str(row[:1]).startswith("['#") else [""] * margin + row for row in rows]
    path = folder / f"table.{form.container}"
    {"text": _write_text, "xlsx": write_xlsx, "ods": write_ods}[form.container](path, rows, *[form] * is_text)
    if heading:
        return path, {}
    # Between spaces, a date and its time are one column.
    skipped = int(by_spaces and len(times) == 2)
    numbers = {name: str(margin + place - skipped) for place, name in enumerate(names, 1) if name != "date"}
    return path, {"columns": numbers, "units": form.units}


def _heading(names, units, form, by_spaces):
    spell = {
        "plain": str,
        "upper": str.upper,
        "words": lambda name: name.replace("_", "" if by_spaces else " ").title(),
        "padded": lambda name: f" {name} ",
    }[form.spelling]
    if form.header == "none":
        return []
    if form.header == "unit row":
        return [list(map(spell, names)), [unit or "-" for unit in units]]
    return [
        [
            form.header.format(spell(name).rstrip(), u) if u else spell(name)
            for name, u in zip(names, units, strict=True)
        ]
    ]


def _preamble(form):
    title = TITLES[form.encoding]
    return {
        "none": [],
        "title": [[title], []],
        "comments": [[f"# {title}"], ["# run 3, 400 l/h"]],
        "settings": [["Rig:", title], ["Interval:", 10.0, "s"], ["Channels:", 5.0], ["Gain:", 1.5, 2.5], []],
    }[form.preamble]


def _write_text(path, rows, form):
    def text(cell):
        if isinstance(cell, float):
            cell = f"{cell:.15g}".replace(".", "," if form.decimal_comma else ".")
            return cell.replace("-", "−") if form.unicode_minus and form.encoding.startswith("utf") else cell
        return cell

    out = io.StringIO(newline="")
    if form.delimiter == " ":
        out.writelines("  ".join(f"{text(cell):>9}" for cell in row) + form.line_end for row in rows)
    else:
        quoting = csv.QUOTE_ALL if form.quote_all else csv.QUOTE_MINIMAL
        writer = csv.writer(out, delimiter=form.delimiter, lineterminator=form.line_end, quoting=quoting)
        writer.writerows(map(text, row) for row in rows)
    path.write_bytes(out.getvalue().encode(form.encoding))


def write_xlsx(path, rows=None, **sheets):
    with xlsxwriter.Workbook(path, {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        for name, content in (sheets or {"Data": rows}).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(content):
                sheet.write_row(number, 0, row)
    return path


def write_ods(path, rows):
    def cell(value):
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value!r}"/>'
        text = f'office:value-type="string"><text:p>{escape(value)}</text:p>'
        return f"<table:table-cell {text}</table:table-cell>" if value else "<table:table-cell/>"

    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row or ['']))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path
