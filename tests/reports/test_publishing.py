import csv
import re
from html import unescape
from itertools import pairwise

import pytest

from daq_app import api
from daq_app.presentation.spreadsheet import clipboard_text, table_rows
from daq_app.presentation.views import ResultTable
from daq_app.reports import journal_figures
from daq_app.reports.latex import latex_text
from daq_app.system.release import release_name
from tests.studies.made import FIXTURES, repeat_of


def rows_of(path, delimiter=","):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines(), delimiter=delimiter))


def test_a_study_becomes_figures_tables_and_a_report_that_says_what_made_it(tmp_path):
    path, out = (
        repeat_of(FIXTURES / "velocity_v2.heatbench", tmp_path / "run_1"),
        tmp_path / "paper" / "figures",
    )
    api.amend(path, reason="A better title", title=r"50 % \input{x} & $y$")
    result = api.study(path, figures=out, figure_width=85, decimal_comma=True, to=tmp_path / "study.html")

    assert sorted(map(str, out.iterdir())) == sorted(result["files"])
    svg = (out / "figure-spectra.svg").read_text("utf-8")
    assert float(re.search(r'width="([\d.]+)pt"', svg)[1]) == pytest.approx(85 / 25.4 * 72)
    assert ">Simulated<" in svg and "<image" not in svg
    assert b"/Type3" not in (out / "figure-spectra.pdf").read_bytes()
    (mean,), group = rows_of(out / "table-means.csv", ";"), result["groups"][0]
    assert float(mean["Mean (m/s)"].replace(",", ".")) == pytest.approx(group["mean"], abs=group["U95"] / 20)
    assert len(mean["U95 of Mean (m/s)"].lstrip("0,")) == 2 and "SIMULATED DATA" in mean
    assert r"50 \% \textbackslash{}input\{x\} \& \$y\$" in (out / "table-sessions.tex").read_text("utf-8")
    text = unescape((tmp_path / "study.html").read_text("utf-8"))
    assert all(words in text for words in ("run_1", "A better title", release_name()))

    # The area under a premultiplied spectrum, over ln f, is the share of the variance that it holds.
    points = [
        [float(cell.replace(",", ".")) for cell in [*row.values()][1:3]]
        for row in rows_of(out / "figure-premultiplied-spectra.csv", ";")
    ]
    assert sum((b[0] - a[0]) * (a[1] / a[0] + b[1] / b[0]) / 2 for a, b in pairwise(points)) == pytest.approx(
        1, abs=0.2
    )
    with pytest.raises(api.InputError, match="already exists"):
        api.study(path, figures=out)


def test_a_report_gives_its_figures_and_tables_too(tmp_path, monkeypatch):
    monkeypatch.setattr(journal_figures, "journal_figure", lambda *given: dict.fromkeys(given[-1], b""))
    result = api.report(FIXTURES / "sweep_v2.heatbench", figures=tmp_path)
    first = api.analyse_session(FIXTURES / "sweep_v2.heatbench")["sweeps"][0]
    (numbers,) = tmp_path.glob("figure-01-*.csv")
    assert float(rows_of(numbers)[0]["h (W/(m² K))"]) == first["h_end_corrected_W_m2K"]
    assert result["report"] is None and list(tmp_path.glob("table-01-*.tex"))


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("[a]_b^^5c~#", r"{[}a{]}\_b\textasciicircum{}\textasciicircum{}5c\textasciitilde{}\#"),
        ("-1.5 ± 0.2 m² S-2--3", r"$-$1.5 $\pm$ 0.2 m$^{2}$ S-2-{}-3"),
        ("α<1\n\nŻ", r"$\alpha$$<$1  Ż"),
    ],
)
def test_text_stays_text_in_latex(text, written):
    assert latex_text(text) == written


def test_a_spreadsheet_gets_numbers_in_its_own_style_and_no_formula():
    table = ResultTable(
        "", ["Title", "h ± U95", "King"], [["1.10", "-5.50 ± 0.20", "3.5*"], ["=1+1", "—", "4.0"]]
    )
    assert clipboard_text(table_rows(table), ",").splitlines() == [
        "Title\th\tU95 of h\tKing\tMark of King",
        "1.10\t-5,50\t0,20\t3,5\t*",
        "'=1+1\t\t\t4,0\t",
    ]
