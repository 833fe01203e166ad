from daq_app.api import analyse_session
from tests.gui.clicking import click, type_into, until
from tests.gui.hotwire.tunnel_steps import replay_from_start, start


def test_h_is_tracked_while_the_operator_changes_the_flow(qtbot, window):
    window.open_page("track")
    type_into(qtbot, window.page.fields["duration"], "100000")
    page = start(qtbot, window, window.page, "20 ×")
    screen = page.screen_widget
    type_into(qtbot, screen.velocity, "fast\r")
    assert "must be a number" in screen.refusal.text()
    type_into(qtbot, screen.velocity, "4,5\r")
    until(qtbot, lambda: (point := window.live.snapshot.analysis.points.last) and point.velocity_m_s == 4.5)
    click(qtbot, page.stop_button)
    at_end, at_start = replay_from_start(qtbot, window, page)
    newest = analyse_session(window.live.path)["track"][-1]
    assert at_end.startswith(f"{round(newest['h_end_corrected_W_m2K'], -1):.0f} ± ")
    assert at_start == "—"
