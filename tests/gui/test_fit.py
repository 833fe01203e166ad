"""Everything fits a 1366 x 768 screen with text at 125 %, in a wide font."""

from PySide6.QtWidgets import QLabel

from daq_app.gui.exchanger.rig_form.page import RigDialog
from daq_app.gui.importing.columns_button import ColumnsDialog
from daq_app.gui.kit.labels import BigNumber, Notice
from daq_app.gui.kit.layouts import column, panel
from daq_app.gui.manual.help_menu import topic_of
from daq_app.gui.manual.window import ManualWindow
from daq_app.gui.run_page import RunPage
from daq_app.gui.share import ShareDialog
from daq_app.sessions.recent import remember_session
from daq_app.system.manual import find_topic
from daq_app.system.unconfirmed import Unconfirmed
from daq_app.tables import ReadOptions
from tests.gui.clicking import SCREEN, click, page_of, until
from tests.gui.touring import EXAMPLES, come_to_rest, misfits, tabs_of, tour


def test_every_page_run_and_replay_fits_and_has_its_help(qtbot, large_text, window):
    seen = {name: (misfits(window, SCREEN), topic_of(window)) for name in tour(qtbot, window)}

    assert {name: found for name, (found, _) in seen.items() if found} == {}
    assert all(topic and find_topic(topic) == topic for _, topic in seen.values())
    assert seen["velocity running, Plots"][1] == "velocity"
    assert seen["replay of campaign, Replay, Fit, Constants"][1] == "film-coefficients"


def test_on_a_screen_that_is_too_small_a_run_scrolls_and_stop_stays_in_sight(qtbot, window):
    window.run_demo()
    page = page_of(qtbot, window, RunPage)
    window.resize(800, 400)
    come_to_rest(qtbot, window)

    assert window.size().toTuple() == (800, 400)
    assert any("SweepScreen is too large" in each for each in misfits(window, (800, 400)))
    assert page.stop_button.visibleRegion().boundingRect() == page.stop_button.rect()


def test_a_long_big_number_shrinks_and_is_not_cut(qtbot, large_text):
    qtbot.addWidget(big := BigNumber("h", "W/(m² K)"))
    big.setFixedWidth(200)
    big.show_value(123456.0, 1234.0, doubtful=True)
    big.show()
    picture = big.grab(big.number.geometry()).toImage()

    def is_inked(x):
        return any(picture.pixelColor(x, y).lightness() < 128 for y in range(picture.height()))

    assert 170 < max(filter(is_inked, range(picture.width()))) < picture.width() - 2


def test_a_wall_of_warnings_is_folded_until_it_is_clicked(qtbot):
    qtbot.addWidget(shown := panel(column(notice := Notice(), QLabel())))
    shown.show()
    notice.say("warning", [f"Doubt {number}: " + "word " * 50 for number in range(5)])
    assert notice.text().count("⚠") == 1 and "4 more" in notice.text()

    click(qtbot, notice)
    assert notice.text().count("⚠") == 5


def test_the_start_page_holds_a_bench_left_on_and_recent_sessions(qtbot, large_text, window):
    Unconfirmed("a long name for a run.heatbench", "", [], {"setter": [], "tunnel": []}, True, False).save()
    for session in EXAMPLES.glob("*.heatbench"):
        remember_session(session)
    window.go_home()
    recent = window.page.recent
    until(qtbot, lambda: all(recent.summaries.values()))
    come_to_rest(qtbot, window)

    assert window.page.left_on.isVisible() and not misfits(window, SCREEN)
    assert recent.viewport().height() > 3 * recent.rowHeight(0) and not recent.horizontalScrollBar().maximum()


def test_the_dialogs_fit(qtbot, large_text, window):
    for dialog in (
        RigDialog(window, None),
        ShareDialog(window, EXAMPLES / "sweep.heatbench"),
        ColumnsDialog(window, EXAMPLES / "finned_cooler.csv", [], ReadOptions()),
        ManualWindow(window),
    ):
        dialog.resize(*SCREEN)
        dialog.show()
        for name in tabs_of(qtbot, window, dialog.windowTitle(), dialog):
            assert not misfits(dialog, SCREEN), name
        dialog.close()
