import pytest

from daq_app.exchanger.rig import BUILT_IN_FILE, Rig, load_rig
from daq_app.gui.exchanger.rig_form.form import FROM_SHEET
from daq_app.gui.exchanger.rig_form.page import RigDialog, RigPage
from daq_app.gui.exchanger.states.page import StatesTablePage
from tests.exchanger.rig_runs import rig_file
from tests.exchanger.states.test_other_tables import CASES
from tests.gui.clicking import type_into, until


@pytest.fixture
def page(qtbot):
    qtbot.addWidget(made := RigPage())
    made.show()
    return made


def test_the_form_has_every_key_of_the_rig_file(page):
    keys = load_rig().model_dump()
    paths = {f"{key}.{inner}" for key, value in keys.items() if isinstance(value, dict) for inner in value}
    assert paths | {key for key in Rig.model_fields if not isinstance(keys[key], dict)} <= set(page.form.keys)


def test_an_edited_file_keeps_its_comments_and_its_other_values(qtbot, page, tmp_path):
    (path := tmp_path / "rig.toml").write_bytes(BUILT_IN_FILE.read_bytes())
    page.open(path)
    keys = page.form.keys
    type_into(qtbot, keys["tube_wall_m"].widget, "1,2")
    type_into(qtbot, keys["wall_positions_m"].widget, "none")
    keys["hot_side"].widget.setCurrentText("Around the tube")
    keys["cold_fluid"].widget.setCurrentText(FROM_SHEET)
    assert "Fill in “Cold density" in page.notice.text() and not page.save_button.isEnabled()
    keys["cold_fluid.density_kg_m3"].show(860)
    keys["cold_fluid.heat_capacity_J_kgK"].show(2600)
    assert page.drawing.rig.hot_side == "annulus" and not page.grab().isNull()
    page.save_button.click()
    changes = {"tube_wall_m": 0.0012, "wall_positions_m": (), "hot_side": "annulus"}
    changes["cold_fluid"] = {"density_kg_m3": 860, "heat_capacity_J_kgK": 2600}
    assert load_rig(path) == Rig.model_validate(load_rig().model_dump() | changes)
    assert "# Standard uncertainties." in path.read_text("utf-8")


def test_the_built_in_file_is_only_a_start(page):
    page.open(BUILT_IN_FILE)
    assert page.path is None


def test_a_table_is_reduced_with_a_plate_that_was_just_described(qtbot, tmp_path):
    qtbot.addWidget(page := StatesTablePage())
    page.show()
    page.file.set_path(CASES / "one_flow_not_measured.csv")
    page.describe_button.click()
    form = page.window().findChild(RigDialog).page
    form.form.keys["kind"].widget.setCurrentText("Plate exchanger")
    assert not form.form.keys["length_m"].widget.isVisible()
    type_into(qtbot, form.form.keys["area_m2"].widget, "0,1")
    assert not form.grab().isNull()
    form.save(tmp_path / "plate.toml")
    until(qtbot, lambda: not page.background.busy)
    assert (
        page.tabs.states[0].k_W_m2K == pytest.approx(871.9, abs=0.06) and "no cold flow" in page.notice.text()
    )

    type_into(qtbot, page.fields["cold_flow"], "560")
    page.fields["cold_flow"].editingFinished.emit()
    until(qtbot, lambda: not page.background.busy)
    assert abs(page.tabs.states[0].imbalance_percent) < 1
    page.tabs.table.selectRow(1)
    page.exclude_button.click()
    page.fields["duty"].setCurrentText("Mean of both")
    until(qtbot, lambda: not page.background.busy)
    fit_tab = page.tabs.fit_tab
    page.tabs.setCurrentWidget(fit_tab)
    until(qtbot, lambda: fit_tab.fit is not None)
    assert fit_tab.fit.problem.data.numbers == (1, 3, 4) and fit_tab.fit.problem.is_wilson


def test_a_labs_words_and_unit_come_back_from_the_form(page, tmp_path):
    steps = ["Start the pumps", {"text": "K1 on", "does": "heater"}]
    own = {
        "flow_unit": "l/min",
        "labels": {"hot_in": "TI1", "wall_2": "TI9"},
        "checklist": {"start_up": steps},
    }
    page.open(path := rig_file(tmp_path, **own))
    assert page.form.keys["campaign.cold_flows_l_h"].widget.values()[1] == 5
    assert page.form.rig() == load_rig(path)
