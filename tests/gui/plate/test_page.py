import pytest

from daq_app.gui.plate.page import PlatePage


@pytest.fixture
def plate(qtbot, settle):
    page = PlatePage()
    qtbot.addWidget(page)
    return settle(page)


def legend(plot):
    return [label.text for _, label in plot.legend.items]


def test_the_plate_opens_on_an_example_with_a_verdict_and_both_profiles(plate):
    assert plate.verdict.text().startswith("Suitable")
    assert len(legend(plate.profiles)) == 2
    assert plate.minimumSizeHint().width() <= 1350 and plate.minimumSizeHint().height() <= 660


def test_the_plate_follows_its_fields(plate, settle):
    plate.fields["radius"].setText("12,5")
    plate.fields["length"].setText("30.")
    plate.motion.setCurrentIndex(1)
    plate.fields["material"].setCurrentText("copper")
    case = settle(plate).assessment.result.case
    assert (case.velocity_m_s, case.length_m, case.material.conductivity_W_mK) == (1.25, 0.03, 400)


def test_the_plate_exports_and_says_when_it_cannot(plate, save_as):
    target = save_as("profiles.csv")
    plate.fields["what"].setCurrentText("profiles")
    plate.export.decimal_comma.setChecked(True)
    plate.export.button.click()
    assert target.read_text("utf-8-sig").startswith("eta;y_m;velocity_ratio;theta")
    save_as("absent/plate.csv")
    plate.export.button.click()
    assert "cannot be written" in plate.notice.text()


def test_a_bad_field_leaves_no_stale_verdict(plate, settle):
    plate.calculate()
    plate.fields["length"].setText("long")
    plate.calculate()
    assert "“Length” must be a length" in settle(plate).notice.text()
    assert (plate.table.rows, plate.export.isEnabled()) == ([], False)
    assert "Suitable" not in plate.verdict.text()
