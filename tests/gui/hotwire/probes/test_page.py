from daq_app.gui.hotwire.probes.page import LibraryDialog
from daq_app.hotwire.probes.probe import load_probe
from tests.gui.clicking import click, click_row, type_into, until


def test_a_probe_is_copied_edited_given_its_alpha_and_watched_for_drift(qtbot, window):
    window.open_page("probes")
    page = window.page
    page.list.setCurrentRow(1)
    assert not page.save_button.isEnabled()
    click(qtbot, page.copy_button)
    type_into(qtbot, page.form.name, "S1")
    click(qtbot, page.save_button)
    assert "already" in page.notice.text()
    type_into(qtbot, page.form.name, "Bench wire")
    click(qtbot, page.save_button)
    assert load_probe("Bench wire") == load_probe("S2").model_copy(update={"name": "Bench wire"})

    type_into(qtbot, page.form.fields["lead_resistance_ohm"].widget, "0,5")
    page.tabs.setCurrentWidget(page.alpha)
    type_into(qtbot, page.alpha.temperatures, "20; 45; 70; 120")
    type_into(qtbot, page.alpha.resistances, "5,5; 6,003125; 6,5125; 7,55\r")
    click(qtbot, page.alpha.use_button)
    click(qtbot, page.save_button)
    probe = load_probe("Bench wire")
    assert (probe.alpha_per_K, probe.r0_ohm, probe.t0_K) == (0.004, 5, 293.15)
    assert (probe.beta_per_K2, probe.uncertainty.beta_percent < 1) == (1e-6, True)

    page.tabs.setCurrentWidget(page.history)
    type_into(qtbot, page.history.air, "20")
    for ohms in ("5,5", "5,6"):
        type_into(qtbot, page.history.resistance, ohms)
        click(qtbot, page.history.add_button)
    assert "+2.0 %" in page.history.notice.text()
    assert page.list.currentItem().text() == "Bench wire ⚠"
    click_row(qtbot, page.history.readings, 1)
    click(qtbot, page.history.remove_button)
    assert page.list.currentItem().text() == "Bench wire"


def test_a_probe_starts_from_a_type_and_keeps_its_ends(qtbot, window):
    window.open_page("probes")
    page = window.page
    next(each for each in page.type_button.menu().actions() if "55P01" in each.text()).trigger()
    assert "Assumed" in page.notice.text()
    type_into(qtbot, page.form.fields["serial"].widget, "0417")
    click(qtbot, page.save_button)
    assert load_probe("My 55P01") == load_probe("55P01").model_copy(
        update={"name": "My 55P01", "serial": "0417"}
    )
    page.form.fields["prongs.tip_diameter_m"].widget.clear()
    click(qtbot, page.save_button)
    assert "Prongs: Tip" in page.notice.text()


def test_the_dialog_for_a_new_probe_opens_on_an_empty_form_and_names_what_it_lacks(qtbot, window):
    window.open_page("sweep")
    click(qtbot, window.page.fields["probe"].new_button)
    page = window.findChild(LibraryDialog).page
    until(qtbot, lambda: page.form.name.hasFocus() or page.shown)
    assert page.shown is None
    type_into(qtbot, page.form.name, "Mine")
    click(qtbot, page.save_button)
    assert "Fill in “Diameter d (µm)”" in page.notice.text()
