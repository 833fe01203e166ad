import math

import pytest
from PySide6.QtCore import Qt

from daq_app.exchanger.rig import load_rig
from daq_app.exchanger.states.table import reduce_table
from daq_app.gui.exchanger.fit.page import FitPage
from daq_app.gui.exchanger.fit.tab import FitTab
from daq_app.gui.exchanger.steady.page import SteadyPage
from tests.exchanger.fit.test_double_pipe import GRID, write_states
from tests.gui.clicking import SCREEN, type_into, until


@pytest.fixture
def shown(qtbot):
    def show(kind):
        qtbot.addWidget(page := kind())
        page.show()
        return page

    return show


def fitted(qtbot, tab):
    until(qtbot, lambda: not tab.background.busy)
    return tab.fit and dict(zip(tab.fit.problem.names, tab.fit.values, strict=True))


def enter(qtbot, field, text):
    type_into(qtbot, field, text)
    qtbot.keyClick(field, Qt.Key.Key_Return)


def test_the_tab_follows_the_states_as_they_come(qtbot, shown, tmp_path):
    tab, rig = shown(FitTab), load_rig()
    states = reduce_table(write_states(tmp_path / "states.csv", GRID), rig).states
    tab.set_states(rig, states[:1])
    assert math.isnan(fitted(qtbot, tab)["c_hot"]) and "Too few states" in tab.notice.text()
    tab.set_states(rig, states[:4])
    assert fitted(qtbot, tab) and "hot flow was never varied" in tab.notice.text()
    assert not tab.controls.rows["n_cold"].free.isChecked()
    tab.set_states(rig, states)
    assert fitted(qtbot, tab)["n_cold"] > 0.7 and tab.controls.rows["n_cold"].free.isChecked()
    tab.controls.method.setCurrentText("Wilson plot")
    assert fitted(qtbot, tab)["b_cold"] == pytest.approx(0.9, rel=1e-3)
    tab.set_states(rig, [])
    assert fitted(qtbot, tab) is None and not tab.report_button.isEnabled()


def test_constants_are_freed_bounded_and_tied_on_the_page(qtbot, shown):
    page = shown(FitPage)
    tab, controls = page.tab, page.tab.controls
    page.load_example()
    assert fitted(qtbot, tab)["a2z"] == 0.625 and "Simulated" in tab.summary.text()
    assert page.minimumSizeHint().width() < SCREEN[0]
    controls.rows["a2z"].free.click()
    assert fitted(qtbot, tab)["a2z"] == pytest.approx(0.566, abs=0.04)
    enter(qtbot, controls.rows["a2z"].low, "0,61")
    assert fitted(qtbot, tab)["a2z"] == pytest.approx(0.61)
    enter(qtbot, controls.ties, "a1w <= 2*a2w")
    found = fitted(qtbot, tab)
    assert found["a1w"] == pytest.approx(2 * found["a2w"])
    enter(qtbot, controls.ties, "a1w <= nothing")
    assert fitted(qtbot, tab) is None and "no constant “nothing”" in tab.notice.text()
    controls.reset()
    assert fitted(qtbot, tab)["a2z"] == 0.625


def test_a_formula_is_typed_in_place_of_a_form(qtbot, shown):
    page = shown(FitPage)
    page.load_example()
    tab, usual = page.tab, fitted(qtbot, page.tab)
    enter(qtbot, tab.controls.outer_form.lineEdit(), "a * Re^0.625 * cbrt(Pr)")
    assert fitted(qtbot, tab)["a"] == pytest.approx(usual["a1z"], rel=1e-5)
    enter(qtbot, tab.controls.outer_form.lineEdit(), "a Re")
    assert fitted(qtbot, tab) is None and "cannot be read" in tab.notice.text()


def test_the_steady_page_lists_a_logs_periods(qtbot, shown, tmp_path):
    page, log = shown(SteadyPage), tmp_path / "log.csv"
    log.write_text("time,T\n" + "".join(f"{t},{30 - 5 * math.exp(-t / 20):.3f}\n" for t in range(300)))
    page.file.set_path(log)
    until(qtbot, lambda: not page.background.busy)
    ((*_, mean),) = page.table.rows
    assert float(mean.split()[0]) == pytest.approx(30, abs=0.1)
    enter(qtbot, page.fields.widgets["tolerance"], "0")
    until(qtbot, lambda: not page.background.busy)
    assert "above 0" in page.notice.text() and not page.table.rows
