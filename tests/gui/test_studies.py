import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QGuiApplication

from daq_app import api
from daq_app.gui.kit import fields
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.table import TextTable
from daq_app.gui.studies.browser import BrowserPage
from daq_app.gui.studies.page import StudyPage
from daq_app.presentation.views import Figure, Series
from tests.gui.clicking import click, page_of, until
from tests.studies.made import FIXTURES, repeat_of


@pytest.fixture
def german():
    usual = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    yield
    QLocale.setDefault(usual)


def test_sessions_are_found_amended_exported_and_studied(
    qtbot, window, private_home, tmp_path, monkeypatch, save_as
):
    for day in (1, 2):
        repeat_of(
            FIXTURES / "sweep_v2.heatbench", private_home / f"day{day}" / "run", day, operator="Group 3"
        )
    repeat_of(FIXTURES / "track_v2.heatbench", private_home / "other")
    qtbot.keyClicks(window.page.search, "group 3")
    qtbot.keyClick(window.page.search, Qt.Key.Key_Return)
    browser = page_of(qtbot, window, BrowserPage)
    until(qtbot, lambda: browser.count.text().startswith("2 of 3"))
    browser.table.selectAll()
    until(qtbot, lambda: browser.preview.plot.figure().series)

    click(qtbot, browser.amend_button)
    until(qtbot, lambda: hasattr(browser, "dialog"))
    assert browser.dialog.fields["probe"].new_button.isHidden()
    browser.dialog.fields["tag"].setText("paper")
    browser.dialog.reason.setText("For the paper")
    click(qtbot, browser.dialog.keep_button)
    until(qtbot, lambda: [entry["tags"] for entry in browser.table.chosen()] == [["paper"]] * 2)

    monkeypatch.setattr(fields, "choose_folder", lambda *_: tmp_path)
    next(each for each in browser.export_button.menu().actions() if "results" in each.text()).trigger()
    until(qtbot, lambda: "Exported 2 of 2" in browser.notice.text())
    assert (tmp_path / "day2_run_results.csv").is_file()

    click(qtbot, browser.study_button)
    page, saved = page_of(qtbot, window, StudyPage), save_as("ours.toml")
    until(qtbot, lambda: "is held" in page.notice.text())
    assert "--exponent" not in page.notice.text()
    page.fields["exponent"].setText("0,45")
    page.fields["exponent"].editingFinished.emit()
    until(qtbot, lambda: "n = 0.45 (held)" in page.headline.text())
    click(qtbot, page.save_button)
    assert api.study(saved)["nusselt_fit"]["a"] == page.study.products.json["nusselt_fit"]["a"]
    window.open_study([saved])
    until(
        qtbot, lambda: "2 sessions" in window.page.headline.text() and "0.45" in window.page.headline.text()
    )


def test_a_plot_and_a_table_copy_in_the_users_decimal_style(qtbot, german, tmp_path):
    qtbot.addWidget(plot := Plot("x (mm)", "T (°C)"))
    plot.points([0.5, 1.5], [20.25, 21.0], name="Wall")
    plot.error_bars([0.5, 1.5], [20.25, 21.0], [0.5, 0.25])
    plot.menu.copy_data()
    assert QGuiApplication.clipboard().text().splitlines()[1:] == [
        "Wall\t0,5\t20,25\t0,5",
        "Wall\t1,5\t21,0\t0,25",
    ]
    plot.menu.save(tmp_path / "wall.svg")
    until(qtbot, (tmp_path / "wall.svg").exists)
    assert ">Wall<" in (tmp_path / "wall.svg").read_text("utf-8")

    qtbot.addWidget(table := TextTable(["k ± U95"]))
    table.set_rows([["356.8 ± 9.9"]])
    qtbot.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QGuiApplication.clipboard().text() == "k\tU95 of k\n356,8\t9,9\n"


def test_error_bars_follow_logarithmic_axes(qtbot):
    qtbot.addWidget(plot := Plot())
    plot.draw(Figure("", "Re", "Nu", [Series("", [100.0], [5.5], error=[4.5])], logarithmic=True))
    (bars,) = (each.opts for each in plot.item.items if "height" in getattr(each, "opts", ()))
    assert [bars[key][0] for key in ("x", "y", "height")] == pytest.approx([2, 0.5, 1])


def test_the_window_remembers_the_labels(qtbot, window):
    window.open_page("sweep")
    window.page.options["operator"].setText("Group 3")
    click(qtbot, window.page.queue_button)
    window.open_page("exchanger")
    assert window.page.options["operator"].text() == "Group 3"
