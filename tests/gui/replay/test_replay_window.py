import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from daq_app.api import Sweep, open_session
from daq_app.gui import session_actions
from daq_app.gui.replay.page import ReplayPage
from daq_app.plans.options import RunOptions, open_run
from tests.gui.clicking import SCREEN, click, page_of, until
from tests.sessions.test_amendments import copy_of
from tests.sessions.test_replay import CAMPAIGN, SWEEP


@pytest.fixture
def page(qtbot, window):
    window.open_file(SWEEP)
    return page_of(qtbot, window, ReplayPage)


def shown_points(page):
    page.refresh()
    return len(page.screen_widget.view.points)


def test_the_timeline_scrubs_jumps_steps_and_plays(qtbot, page):
    timeline, everything = page.timeline, shown_points(page)
    timeline.slider.setValue(0)
    assert shown_points(page) == 0
    for button, expected in [
        (timeline.jump_on, 1),
        (timeline.jump_on, 2),
        (timeline.jump_back, 1),
        (timeline.step_back, 0),
        (timeline.step_on, 1),
    ]:
        click(qtbot, button)
        assert shown_points(page) == expected
    assert page.screen_widget.trace.curves["current"].xData.max() == timeline.time_s

    began = timeline.time_s
    timeline.speed_box.setCurrentText("0.1 ×")
    timeline.advance(real_seconds=5)
    assert timeline.time_s == pytest.approx(began + 0.5)
    timeline.speed_box.setCurrentText("1000 ×")
    click(qtbot, timeline.play_button)
    until(qtbot, lambda: not timeline.playing)
    assert shown_points(page) == everything > 0


def test_analysing_again_shows_old_beside_new_and_can_be_undone(qtbot, page):
    recorded = page.screen_widget.view.big.number.text()
    page.tabs.setCurrentWidget(page.compare)
    page.compare.fields.widgets["probe"].box.setEditText("S1")
    click(qtbot, page.compare.analyse_button)
    until(qtbot, lambda: page.screen_widget.view.big.number.text() not in (recorded, "—"))
    assert [row[0] for row in page.compare.table.rows[:2]] == [
        "As recorded (simulated)",
        "Re-analysed (simulated)",
    ]
    page.compare.add_overlay(CAMPAIGN)
    until(qtbot, lambda: "another kind" in page.compare.notice.text())
    click(qtbot, page.compare.reset_button)
    until(qtbot, lambda: page.screen_widget.view.big.number.text() == recorded)


@pytest.mark.parametrize(("button", "name"), [("export_button", "out.xlsx"), ("report_button", "out.pdf")])
def test_export_and_report_are_a_click_away(qtbot, page, tmp_path, monkeypatch, button, name):
    monkeypatch.setattr(session_actions, "choose_target", lambda *asked: (tmp_path / name, asked[-1][0]))
    click(qtbot, getattr(page.actions_box, button))
    until(qtbot, lambda: not page.notice.text().startswith("Writing"))
    assert page.notice.text().startswith("Saved")
    assert (tmp_path / name).read_bytes().startswith((b"PK", b"%PDF"))


def test_an_opened_session_is_listed_as_recent(qtbot, window, page):
    window.go_home()
    assert window.page.recent.rows[0][:2] == [SWEEP.stem, "Hot-wire sweep"]


@pytest.mark.parametrize("example", ["Example: hot-wire sweep", "Example: exchanger campaign"])
def test_the_examples_open_marked_as_simulated_and_fit_a_small_screen(qtbot, window, example):
    click(qtbot, window.page.buttons[example])
    until(qtbot, page_of(qtbot, window, ReplayPage).status.badge.isVisible)
    assert window.size().toTuple() == SCREEN


def drop(window, path):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(path)])
    window.dropEvent(
        QDropEvent(
            QPointF(),
            Qt.DropAction.CopyAction,
            dropped,
            Qt.MouseButton.NoButton,
            Qt.KeyboardModifier.NoModifier,
        )
    )


def test_a_dropped_log_is_imported_and_replayed(qtbot, window, tmp_path):
    (tmp_path / "log.csv").write_text("time,a (V),b (°C)\n0,1,20\n1,2,21\n2,3,22\n", "utf-8")
    drop(window, tmp_path / "log.csv")
    click(qtbot, window.page.import_button)
    assert page_of(qtbot, window, ReplayPage).screen_widget.table.rows == [["a", "3"]]


def test_a_bad_session_is_explained_in_place(qtbot, window, tmp_path):
    (tmp_path / "bad.heatbench").write_text("<h1>not a session</h1>")
    drop(window, tmp_path / "bad.heatbench")
    until(qtbot, lambda: "not a HeatBench session" in window.notice.text())


def test_a_chosen_point_shows_its_samples_and_its_exclusion_is_tried_kept_and_undone(
    qtbot, window, tmp_path, monkeypatch
):
    window.open_file(path := copy_of("traverse_v2", tmp_path))
    page = page_of(qtbot, window, ReplayPage)
    page.screen_widget.point_table.selectRow(1)
    page.refresh()
    point, times = page.points.points[1], page.screen_widget.trace.curves["air_velocity"].xData
    assert (times.min(), times.max()) == pytest.approx((point.start_s, point.end_s), abs=0.1)
    page.tabs.setCurrentWidget(page.points)
    assert [plot.accessibleName().split()[0] for plot in page.points.plots] == [
        "Velocity",
        "Probability",
        "Density",
    ]
    click(qtbot, page.points.exclude_button)
    until(qtbot, lambda: "Analysed again, with exclude: 2" in page.mark.text())
    monkeypatch.setattr(session_actions, "choose_target", lambda *asked: (tmp_path / "out.csv", asked[-1][3]))
    click(qtbot, page.actions_box.export_button)
    until(qtbot, lambda: page.notice.text().startswith("Saved"))
    assert "Analysed again" in page.mark.text()
    assert "exclude: 2" in (tmp_path / "out.csv").read_text("utf-8")
    page.tabs.setCurrentWidget(page.compare)
    page.compare.reason.setText("A door slammed")
    click(qtbot, page.compare.keep_button)
    until(qtbot, lambda: "A door slammed" in page.mark.text())
    assert open_session(path).amendments[0].changes == {"exclude": [2]}
    click(qtbot, page.compare.undo_button)
    until(qtbot, page.mark.isHidden)
    assert not open_session(path).amendments


def test_a_point_is_excluded_on_the_page_of_a_finished_run(qtbot, window, tmp_path):
    plan = Sweep(probe="S2", velocities=[2], overheats=[1.2, 1.5, 1.8])
    window.show_run(open_run(plan, RunOptions(out=tmp_path / "run.heatbench", speed="max")))
    page = window.page
    until(qtbot, page.replay_button.isVisible)
    page.screen_widget.view.point_table.selectRow(0)
    until(qtbot, page.screen_widget.buttons.exclude.isEnabled)
    click(qtbot, page.screen_widget.buttons.exclude)
    until(qtbot, lambda: page.screen_widget.view.points[0].excluded)
    assert open_session(tmp_path / "run.heatbench").amendments[0].changes == {"exclude": [1]}
