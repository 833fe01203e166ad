from daq_app.gui.hotwire.profile.page import ProfilePage
from daq_app.gui.run_page import RunPage
from tests.gui.clicking import SCREEN, click, click_row, page_of, type_into, until


def test_jog_set_the_zero_and_traverse(qtbot, window):
    window.open_page("traverse")
    setup = page_of(qtbot, window, ProfilePage).on_bench
    for field, text in (
        (setup.fields["positions"], "3:40:5"),
        (setup.fields["rate"], "128"),
        (setup.fields["min_dwell"], "0"),
        (setup.fields["max_dwell"], "0,9"),
    ):
        type_into(qtbot, field, text)
    setup.speed_box.setCurrentText("As fast as possible")
    click(qtbot, setup.start_button)
    page = page_of(qtbot, window, RunPage)
    screen, carriage = page.screen_widget, page.live.bench.rack.plant.tunnel.section.carriage
    jog = screen.jog_panel
    click(qtbot, jog.home_button)
    assert "press it again" in jog.notice.text() and not jog.up_button.isEnabled()
    click(qtbot, jog.zero_button)
    click(qtbot, jog.up_button)
    until(qtbot, lambda: jog.position.text() == "At 0.100 mm")
    until(qtbot, lambda: screen.history.latest("air_velocity") and screen.signal_button.text() == "Wire off")
    click(qtbot, jog.zero_button)
    until(qtbot, lambda: jog.position.text() == "At 0.000 mm")
    page.live.run.pause()
    until(
        qtbot, lambda: not page.live.bench.rack.plant.operating and screen.signal_button.text() != "Wire off"
    )
    click(qtbot, screen.signal_button)
    until(qtbot, lambda: page.live.bench.rack.plant.operating)
    assert (page.live.run.paused, page.answer.prompt.topic) == (False, "zero")
    click(qtbot, page.answer.done_button)
    until(qtbot, lambda: page.answer.prompt and page.answer.prompt.topic == "review")
    assert (round(carriage.place_mm(), 2), carriage.homings) == (40.1, 0)
    assert "±" in screen.view.big.number.text() and (window.width(), window.height()) == SCREEN
    assert screen.dwell.isHidden() and screen.dwell.text().endswith("or after 0.9 s.")
    click_row(qtbot, screen.point_table, 1)
    click(qtbot, screen.buttons.repeat)
    until(qtbot, lambda: screen.point_table.rows[1][-1] == "repeated as 6")
    screen.view.notice.say("warning", ["Give --pressure, and not --pressure-drop."])
    assert "Give “Pressure”, and not --pressure-drop." in screen.view.notice.text()


def test_stations_from_a_table(qtbot, window, settle):
    window.open_page("traverse")
    tabs = page_of(qtbot, window, ProfilePage)
    tabs.setCurrentWidget(page := tabs.from_table)
    click(qtbot, page.example_button)
    click_row(qtbot, settle(page).station_table, 0)
    assert page.view.big.caption.text() == "Momentum thickness θ at 6 m/s" and page.badge.isVisible()
    assert "If yours differs, set “ν”." in page.view.notice.text()
    type_into(qtbot, page.fields.widgets["viscosity"], "15\r")
    assert "kinematic" in settle(page).notice.text() and not page.stations
