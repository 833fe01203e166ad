import pytest

from daq_app.exchanger.rig import load_rig
from daq_app.experiments import replay_session
from daq_app.gui.exchanger.campaign.correcting import CorrectionDialog
from daq_app.gui.exchanger.campaign.page import ExchangerSetupPage
from daq_app.gui.exchanger.campaign.screen import ExchangerScreen
from daq_app.gui.exchanger.states.page import StatesTablePage
from daq_app.gui.run_page import RunPage
from tests.exchanger.rig_runs import Scene, short_plan
from tests.gui.clicking import SCREEN, click, click_row, page_of, type_into, until


def test_a_campaign_is_planned_and_its_valves_are_turned_in_the_window(qtbot, window):
    window.open_page("exchanger")
    setup = page_of(qtbot, window, ExchangerSetupPage)
    type_into(qtbot, setup.fields["tolerance"], "0")
    click(qtbot, setup.start_button)
    until(qtbot, lambda: "tolerance" in setup.notice.text())
    type_into(qtbot, setup.fields["tolerance"], "0,2")
    type_into(qtbot, setup.fields["cold_flows"], "200; 350")
    setup.fields["start_up"].setChecked(False)
    setup.speed_box.setCurrentText("As fast as possible")
    click(qtbot, setup.start_button)

    page = page_of(qtbot, window, RunPage)
    screen = page.screen_widget
    until(qtbot, lambda: "Leave the valves alone" in page.status.instruction.text())
    click(qtbot, screen.buttons.log)
    until(qtbot, lambda: "cold flow (RZ) to 350 l/h" in page.status.instruction.text())
    assert "state 1" in screen.tabs.k.caption.text() and screen.knobs.dials["cold_flow"].value() == 200

    screen.knobs.switches["pumps"].setChecked(False)
    until(qtbot, lambda: "No hot flow" in page.status.alarms.text())
    screen.knobs.switches["pumps"].setChecked(True)
    screen.knobs.dials["cold_flow"].setValue(350)
    until(qtbot, lambda: page.live.snapshot.analysis.setting == 1)  # the rotameters confirm it
    assert window.minimumSizeHint().width() <= SCREEN[0] and window.minimumSizeHint().height() <= SCREEN[1]

    assert not window.close() and "1. Switch off the three heaters" in window.question.text()
    click(qtbot, next(button for button in window.question.buttons() if button.text() == "Stop"))
    until(qtbot, lambda: "Switch the rig off by hand" in screen.notice.text())
    until(qtbot, lambda: not window.is_running)
    assert window.isVisible()
    assert screen.progress.tabText(screen.progress.currentIndex()) == "Shut-down"


def test_the_screen_shows_a_replay_as_it_was_at_any_time(qtbot, tmp_path):
    scene = Scene(tmp_path / "run.heatbench", short_plan((200, 500), start_up=True), typed=["hot_flow"])
    result = scene.play()
    replay = replay_session(scene.live.path)
    screen = ExchangerScreen(replay.experiment, replay.session.history, None)
    qtbot.addWidget(screen)
    screen.show()

    def seek(time_s):
        screen.show_snapshot(replay.at(time_s), time_s)
        screen.grab()

    seek(replay.duration_s)
    for index in range(screen.tabs.count()):
        screen.tabs.setCurrentIndex(index)
        screen.grab()
    assert len(screen.tabs.table.rows) == 2 and screen.progress.grid.rows == [["650", "✔", "✔"]]
    assert screen.indicator.verdict.text() == "Not watching"

    screen.tabs.setCurrentIndex(0)
    first = result["states"][0]
    seek(first["time_s"] + 20)
    assert (
        screen.progress.grid.rows == [["650", "✔", "➜"]] and "Not steady" in screen.indicator.verdict.text()
    )
    until(qtbot, lambda: screen.drawing.readings["cold_out"].value > result["states"][1]["cold_out_C"] + 0.3)
    assert screen.drawing.readings["hot_in"].value == pytest.approx(first["hot_in_C"], abs=0.5)
    assert screen.drawing.readings["hot_flow"].note.startswith("typed 0:")
    assert screen.trends.plot.curves["hot_in"].getData()[0].max() <= first["time_s"] + 20

    seek(10)
    assert (
        screen.tabs.k.number.text() == "—" and "➜ Wait for the isothermal" in screen.progress.start_up.text()
    )


def test_a_table_of_states_is_reduced_in_the_window(qtbot, window, tmp_path):
    path = tmp_path / "states.csv"
    path.write_text("T1;T2;T3;T4;RG;RZ\n60;56,5;15;22,4;650;300\n60;56,5;15;22,4;0;300\n")
    window.open_page("states_table")
    page = page_of(qtbot, window, StatesTablePage)
    page.file.set_path(path)
    until(qtbot, lambda: page.tabs.states)
    assert "hot flow is 0 l/h" in page.tabs.state_notice.text()
    click_row(qtbot, page.tabs.table, 0)
    assert page.tabs.k.number.text().startswith("406 ± 49")

    path.write_text("T1,T2,T3,T4,RG,RZ\n56.4,37.3,15.5,30.8,651,798\n")  # a far larger exchanger
    page.fields["duty"].setCurrentText("Mean of both")
    until(qtbot, lambda: len(page.tabs.states) == 1)
    assert page.tabs.k.unit.text() == "W/K" and "do not suit the built-in rig" in page.notice.text()

    page.file.set_path(tmp_path / "absent.csv")
    until(qtbot, lambda: "absent.csv" in page.notice.text() and not page.tabs.states)


def test_a_state_is_excluded_and_repeated_when_the_shut_down_is_due(qtbot, window):
    window.open_page("exchanger")
    setup = page_of(qtbot, window, ExchangerSetupPage)
    type_into(qtbot, setup.fields["hot_flows"], "650")
    type_into(qtbot, setup.fields["cold_flows"], "300")
    setup.fields["directions"].setCurrentIndex(1)
    setup.fields["start_up"].setChecked(False)
    setup.speed_box.setCurrentText("As fast as possible")
    click(qtbot, setup.start_button)
    page = page_of(qtbot, window, RunPage)
    screen, instruction = page.screen_widget, page.status.instruction

    for words in ("counterflow", "parallel flow"):
        until(qtbot, lambda words=words: f"Connect the rig for {words}" in instruction.text())
        page.live.run.prompter.answer(page.live.snapshot.status.prompts[0].number)
        until(qtbot, lambda: "Leave the valves alone" in instruction.text())
        screen.buttons.log.click()
    until(
        qtbot, lambda: "Switch off the three heaters" in instruction.text() and len(screen.tabs.states) == 2
    )
    click(qtbot, screen.buttons.exclude)
    until(qtbot, lambda: screen.buttons.exclude.text() == "In&clude")
    click(qtbot, screen.buttons.repeat)
    until(
        qtbot, lambda: "for state 2" in screen.progress.added.text() and "heaters" not in instruction.text()
    )
    assert [state.flow for state in screen.tabs.states] == ["counter", "parallel"]
    click(qtbot, page.stop_button)


def test_a_correction_without_a_value_is_refused_in_its_dialog(qtbot):
    sent = []
    dialog = CorrectionDialog(None, load_rig(), ["cold_flow"], 2, sent.append)
    dialog.open()
    dialog.which.setCurrentText("That of state 2")
    dialog.accept()
    assert dialog.isVisible() and "right value" in dialog.notice.text() and not sent
    dialog.value.setText("4,5")
    dialog.accept()
    assert sent == ["cold_flow 4,5 2"]
