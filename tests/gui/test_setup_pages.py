import pytest

from daq_app.gui.setup_page import SetupPage
from daq_app.plans import plan_class
from tests.gui.clicking import click, type_into
from tests.plans.cases import CHANGED

PAGES = dict(
    zip(
        CHANGED,
        ["sweep", "track", "calibrate", "velocity", "traverse", "scope", "exchanger", "exchanger"],
        strict=True,
    )
)


@pytest.mark.parametrize("command", PAGES)
def test_a_form_starts_with_the_commands_defaults_and_gives_back_the_plan_that_it_shows(window, command):
    window.open_page(PAGES[command])
    page = window.findChild(SetupPage)
    assert page.plan().table().keys() <= {"probe", "calibration", "kind"}
    plan = plan_class(command)(**CHANGED[command])
    if command == "exchanger monitor":
        page.monitor.setChecked(True)
        page.monitoring.fill(plan)
    page.fields.fill(plan)
    assert (type(page.plan()), page.plan().table()) == (type(plan), plan.table())


def test_a_refusal_names_the_field_by_its_label(qtbot, window):
    window.open_page("track")
    type_into(qtbot, window.page.fields["duration"], "1e12")
    click(qtbot, window.page.start_button)
    assert "“Duration” must be above 0 and at most" in window.page.notice.text()
