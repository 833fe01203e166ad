import pytest
from PySide6.QtCore import QPointF, Qt

from daq_app.hotwire.calibration.file import load_calibration
from tests.gui.clicking import click, type_into, until
from tests.gui.hotwire.tunnel_steps import replay_from_start, start


def test_a_probe_is_calibrated_and_then_measures_velocity(qtbot, window, save_as):
    window.open_page("calibrate")
    type_into(qtbot, window.page.on_bench.fields["velocities"], "0; 1; 2; 3,5; 5")
    view = start(qtbot, window, window.page.on_bench).screen_widget.view
    saved = save_as("probe.toml")
    click(qtbot, view.save_button)
    assert [row[-1] for row in view.point_table.rows] == ["set aside", *["used"] * 4]
    assert float(view.big.number.text()) == round(load_calibration(saved).max_error_percent, 2)

    until(qtbot, lambda: not window.is_running)
    window.open_page("velocity")
    setup = window.page.on_bench
    assert setup.fields["calibration"].path() == saved
    type_into(qtbot, setup.fields["duration"], "2")
    type_into(qtbot, setup.fields["velocity"], "3")
    at_end, at_start = replay_from_start(qtbot, window, start(qtbot, window, setup))
    assert (float(at_end.partition("±")[0]), at_start) == (pytest.approx(3, rel=0.02), "—")


def test_a_table_is_calibrated_and_a_wrong_field_takes_the_result_away(qtbot, window):
    window.open_page("calibrate")
    window.page.setCurrentIndex(1)
    page = window.page.from_table
    click(qtbot, page.example_button)
    until(qtbot, lambda: page.view.calibration)
    assert (page.view.calibration.overheat, page.badge.isVisible()) == (1.6, True)
    plot, slowest = page.view.curve_plot, page.view.fit.used[0]
    for lowest in (0.7, 0.5):
        plot.grab()
        place = plot.item.vb.mapViewToScene(QPointF(slowest.velocity_m_s, slowest.voltage_V))
        qtbot.mouseClick(plot.view.viewport(), Qt.MouseButton.LeftButton, pos=plot.view.mapFromScene(place))
        assert page.view.calibration.velocity_range_m_s[0] == pytest.approx(lowest, abs=0.01)
    type_into(qtbot, page.fields.widgets["overheat"], "0,8\r")
    until(qtbot, lambda: "above 1" in page.notice.text())
    assert not page.view.save_button.isEnabled()
