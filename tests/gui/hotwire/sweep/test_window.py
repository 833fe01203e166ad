import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from daq_app.api import analyse_session, open_session
from daq_app.gui.hotwire.sweep.view import SweepView
from daq_app.gui.pages import PAGES
from daq_app.gui.run_page import RunPage
from tests.gui.clicking import SCREEN, click, click_row, page_of, type_into, until


def start_sweep(qtbot, window, speed, overheats="1,2; 1,5; 1,8"):
    click(qtbot, window.page.buttons["Measure h by a sweep"])
    setup = window.page
    type_into(qtbot, setup.fields["velocities"], "1; 2,5")
    type_into(qtbot, setup.fields["overheats"], overheats)
    setup.speed_box.setCurrentText(speed)
    click(qtbot, setup.start_button)
    return setup


def truth(window):
    return window.live.bench.simulation.truth()


def test_a_whole_sweep_by_clicks(qtbot, window):
    start_sweep(qtbot, window, "As fast as possible")
    page = page_of(qtbot, window, RunPage)
    screen, view = page.screen_widget, page.screen_widget.view
    until(qtbot, lambda: page.answer.prompt)
    assert (len(view.points), page.status.progress.text()) == (6, "6 of 6")
    assert page.status.badge.isVisible()
    assert not truth(window)["heated"]

    click_row(qtbot, view.point_table, 1)
    click(qtbot, screen.buttons.repeat)
    until(qtbot, lambda: len(view.points) == 7 and page.answer.prompt)
    click_row(qtbot, view.point_table, 4)
    click(qtbot, screen.buttons.exclude)
    type_into(qtbot, page.note_field, "<b>door</b> open")
    qtbot.keyClick(page.note_field, Qt.Key.Key_Return)
    click(qtbot, page.answer.done_button)
    until(qtbot, page.replay_button.isVisible)

    assert [row[-1] for row in view.point_table.rows] == [
        "used",
        "repeated as 7",
        "used",
        "used",
        "excluded",
        "used",
        "used",
    ]
    sweep = analyse_session(window.live.path)["sweeps"][1]
    assert (sweep["velocity_m_s"], sweep["points"]) == (2.5, 2)
    corrected, published = (
        f"{round(sweep[f'{h}_W_m2K'], -1):.0f} ± {round(sweep[f'{h}_U95_W_m2K'], -1):.0f}"
        for h in ("h_end_corrected", "h")
    )
    assert (view.big.number.text(), view.second.value.text()[-len(published) :]) == (corrected, published)
    assert "% higher" in view.second.difference.text()
    view.second.swap.click()
    assert (view.big.number.text(), view.second.value.text()[-len(corrected) :]) == (published, corrected)
    assert SweepView().second.swap.isChecked()
    assert screen.trace.curves["current"].getData()[1][-1] > 10  # the last point, not the cold wire after it
    session = open_session(window.live.path)
    assert session.complete
    assert [event.data["text"] for event in session.events if event.kind == "note"] == ["<b>door</b> open"]


def test_pause_cools_the_wire_and_stop_leaves_a_run_that_resumes(qtbot, window):
    start_sweep(qtbot, window, "Real time")
    page = page_of(qtbot, window, RunPage)
    until(qtbot, lambda: truth(window)["heated"])
    click(qtbot, page.pause_button)
    until(qtbot, lambda: not truth(window)["heated"] and "Paused" in page.status.instruction.text())
    click(qtbot, page.pause_button)
    until(qtbot, lambda: truth(window)["heated"])
    click(qtbot, page.stop_button)
    until(qtbot, page.resume_button.isVisible)
    assert (truth(window)["heated"], truth(window)["fan_m_s"]) == (False, 0)
    click(qtbot, page.resume_button)
    until(qtbot, lambda: window.page is not page and window.live.snapshot.status.done > 0)
    assert window.live.path == page.live.path


def test_closing_during_a_run_asks_first_and_then_makes_the_bench_safe(qtbot, window):
    start_sweep(qtbot, window, "Real time")
    until(qtbot, lambda: window.live and truth(window)["heated"])
    for answer, still_open in (("Keep running", True), ("Stop and close", False)):
        assert not window.close()
        click(qtbot, next(button for button in window.question.buttons() if button.text() == answer))
        assert window.live.run.stopping != still_open
    until(qtbot, lambda: not window.isVisible())
    assert not truth(window)["heated"]


def test_a_plan_that_would_burn_the_wire_is_refused_in_place(qtbot, window):
    setup = start_sweep(qtbot, window, "Real time", overheats="1.2 2.5")
    until(qtbot, lambda: "above the probe's limit" in setup.notice.text())
    assert window.live is None


def test_the_window_opens_the_measured_table(qtbot, window, shared_data):
    click(qtbot, window.page.buttons["Fit a table of points"])
    page = window.page
    page.fields.widgets["probe"].box.setCurrentText(str(shared_data / "platinum_wire_probe.toml"))
    page.file.set_path(shared_data / "platinum_wire_sweep.csv")
    until(qtbot, lambda: not page.background.busy)
    assert page.view.second.value.text() == "Published method: 207 ± 10"
    page.fields.widgets["probe"].box.setCurrentText("no such probe")
    until(qtbot, lambda: not page.background.busy)
    assert ("no such probe" in page.notice.text(), page.view.points) == (True, [])


@pytest.mark.parametrize("key", PAGES)
def test_every_page_opens_and_fits_a_small_screen(qtbot, window, key):
    window.open_page(key)
    if background := getattr(window.page, "background", None):
        until(qtbot, lambda: not background.busy)
    QApplication.processEvents()
    assert window.size().toTuple() == SCREEN
