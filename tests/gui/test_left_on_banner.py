from daq_app.system.unconfirmed import left_unconfirmed
from tests.sessions.test_bench_lock import killed_lab, on


def test_the_start_page_offers_to_make_a_killed_bench_safe(window, qtbot, tmp_path):
    assert not window.page.left_on.isVisible()
    with killed_lab("smu", tmp_path) as lab:
        window.go_home()
        banner = window.page.left_on
        qtbot.waitUntil(banner.isVisible)
        assert "NOT CONFIRMED SAFE" in banner.notice.text()

        lab.simulation.inject("keithley-2400", "cable_out")
        banner.safe_button.click()
        qtbot.waitUntil(banner.safe_button.isEnabled, timeout=60_000)
        assert ("keep the fan running" in banner.notice.text(), on(lab)) == (True, (True, True))

        lab.simulation.inject("keithley-2400", "mend")
        banner.safe_button.click()
        qtbot.waitUntil(banner.safe_button.isHidden, timeout=60_000)
        assert (banner.notice.text(), on(lab)) == ("The bench is in standby.", (False, False))
    assert left_unconfirmed() == []
