import re
from typing import Literal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLabel, QMessageBox

from daq_app.bench.bench import builtin_bench, load_bench
from daq_app.bench.presets import PRESETS
from daq_app.gui.bench_setup.channel_panel import NAME, READING
from daq_app.gui.bench_setup.dialog import SIZE, BenchSetupDialog
from daq_app.gui.bench_setup.key_form import KeyForm
from daq_app.gui.bench_setup.parts import Fold
from daq_app.gui.hotwire.probes.page import LibraryDialog
from drivers.registry import BUILT_IN
from drivers.settings import Settings
from tests.gui.clicking import SCREEN, click, type_into, until
from tests.gui.touring import misfits

OWN_FILE = """# Room 114
kind = "cta"

[setter]
driver = "acme-cta"  # from our own package
secret_gain = 3

[current]
driver = "34401a"
port = "COM4"  # the grey cable

[current.channels.current]
# Calibrated in May
signal = "shunt"
shunt_ohm = 1.0  # the blue box

[air_temperature]
driver = "typed"

# The fan's switch is behind the door.
[tunnel]
driver = "prompt"
"""


def shown(qtbot):
    made = BenchSetupDialog()
    qtbot.addWidget(made)
    made.resize(SIZE)
    made.show()
    return made


@pytest.fixture
def dialog(qtbot):
    return shown(qtbot)


def fields(dialog, role, driver=None):
    dialog.go_to(dialog.instruments)
    dialog.instruments.choose(role)
    dialog.instruments.choose_driver(driver)
    return dialog.instruments.form.editors


def unfold(dialog):
    for fold in dialog.instruments.form.findChildren(Fold):
        fold.setChecked(True)


def saved(dialog, tmp_path):
    dialog.save_as(tmp_path / "lab.toml")
    assert "Saved as" in dialog.notice.text()
    return {entry.role: entry for entry in load_bench(tmp_path / "lab.toml").entries}


def test_pick_test_and_save(dialog, qtbot, tmp_path):
    step = dialog.instruments
    assert "(to do)" in step.role_list.item(1).text()
    qtbot.keyClicks(fields(dialog, "current")["port"], "simulated://34461a")
    assert "(to do)" not in step.role_list.item(1).text()
    click(qtbot, step.test_button)
    until(qtbot, lambda: "not as a 34401A" in dialog.notice.text())

    step.choose_driver("34461a")
    step.channels.form.editors["signal"].choose("shunt")
    qtbot.keyClicks(step.channels.form.editors["shunt_ohm"], "0,5")
    qtbot.keyClicks(step.channels.form.editors["offset"], "0.001")
    click(qtbot, step.test_button)
    until(qtbot, lambda: "Keysight Technologies,34461A" in dialog.notice.text())
    assert step.channels.items["current"].text(READING) == "1.000 mA"

    (channel,) = saved(dialog, tmp_path)["current"].channels.values()
    assert (channel.signal, channel.shunt_ohm) == ("shunt", 0.5)
    text = (tmp_path / "lab.toml").read_text(encoding="utf-8")
    assert text.index("simulated://34461a") < text.index("## A multimeter in series")


@pytest.mark.parametrize("key", PRESETS)
def test_each_usual_bench_saves_once_what_it_asks_for_is_filled_in(dialog, tmp_path, key):
    answers = {
        "Limits": ("limits", "20 50"),
        "Port": ("port", "tcp://127.0.0.1:502" if key == "labjack" else "COM{}"),
        "Top resistor (Ω)": ("top_ohm", "20"),
        "Bridge ratio": ("bridge_ratio", "20"),
        "Standby commands": ("standby", "OFF"),
        "Commands that set the resistance": ("hold", "R {{resistance_ohm}}"),
    }
    dialog.choice.buttons[key].click()
    for attempt in range(1, 6):
        dialog.save_as(tmp_path / "lab.toml")
        for title in re.findall(r"(?:Fill in|needs) “(.*?)”", dialog.notice.text()):
            name, text = answers[title]
            form = dialog.instruments.channels.form if name == "top_ohm" else dialog.instruments.form
            assert form.editors[name].isVisible()
            form.editors[name].setText(text.format(attempt))
    assert load_bench(tmp_path / "lab.toml").kind == PRESETS[key].kind


def test_fan_thermometer_and_traverse_outlast_a_change_of_bench(dialog, tmp_path):
    for extra, choice in (("tunnel", "Fan drive"), ("air_temperature", "None"), ("traverse", "With a motor")):
        dialog.choice.extras[extra].setCurrentText(choice)
    dialog.choose_bench("smu")
    assert [box.name for box in dialog.choice.diagram.boxes] == [
        "Source-measure unit",
        "Fan drive",
        "Traverse",
    ]
    for number, role in enumerate(dialog.draft.roles):
        fields(dialog, role)["port"].setText(f"COM{number}")
    fields(dialog, "tunnel")["table"].setText("4 0,5; 50 12")
    fields(dialog, "traverse")["travel_mm"].setText("[0,2, 60]")
    fields(dialog, "traverse", "isel")["steps_per_mm"].setText("160")
    entries = saved(dialog, tmp_path)
    assert entries.keys() == {"setter", "tunnel", "traverse"}
    assert entries["tunnel"].settings.table == ((4, 0.5), (50, 12))
    assert entries["traverse"].settings.travel_mm == (0.2, 60)
    fields(dialog, "setter", "prompt")  # the current needs a reader again
    assert [entry.driver.by_hand for entry in saved(dialog, tmp_path).values() if entry.channels] == [True]


@pytest.mark.parametrize(
    ("connection", "typed", "port", "in_sight"),
    [
        ("serial", "COM3", "COM3", {"baud", "framing"}),
        ("lan", "127.0.0.1", "socket://127.0.0.1:5025", set()),
        ("gpib", "22", "GPIB0::22::INSTR", {"visa_library"}),
        ("usb", "USB0::1::2::3::INSTR", "USB0::1::2::3::INSTR", {"visa_library"}),
    ],
)
def test_only_what_suits_the_connection_is_asked(dialog, connection, typed, port, in_sight):
    editors = fields(dialog, "current")
    dialog.instruments.form.connection.choose(connection)
    editors["port"].setText(typed)
    assert dialog.draft.table("current")["port"] == port
    dialog.start_from(dialog.draft.text)
    editors = fields(dialog, "current")
    assert not editors["nplc"].isVisible()
    unfold(dialog)
    assert {key for key in ("baud", "framing", "visa_library") if editors[key].isVisible()} == in_sight


def test_channels_move_between_instruments_onto_free_inputs(dialog, qtbot, tmp_path):
    dialog.choose_bench("recorder")
    channels = dialog.instruments.channels
    fields(dialog, "thermometers")["port"].setText("simulated://34970a")
    channels.items["wall_1"].setCheckState(NAME, Qt.CheckState.Checked)
    channels.add_channel("Room air")
    channels.form.editors["unit"].setText("°C")
    fields(dialog, "rotameters")
    channels.items["hot_out"].setCheckState(NAME, Qt.CheckState.Checked)
    dialog.go_to(dialog.readings)
    click(qtbot, dialog.readings.test_button)
    until(qtbot, lambda: "Wall 1: " in dialog.readings.table.rows[0][1][2])
    inputs = {c.name: keys.input for c, keys in saved(dialog, tmp_path)["thermometers"].channels.items()}
    assert inputs == {"hot_in": 101, "cold_in": 103, "cold_out": 104, "wall_1": 105, "room_air": 106}


def test_a_bad_bench_is_not_saved_and_changes_are_not_lost_unasked(dialog, tmp_path):
    editors = fields(dialog, "current")
    editors["port"].setText("COM3")
    editors["nplc"].setText("long")
    dialog.go_to(dialog.choice)
    dialog.save_as(tmp_path / "lab.toml")
    assert "Wire current: “Integration time (mains cycles)” should be a valid number" in dialog.notice.text()
    assert not (tmp_path / "lab.toml").exists()
    dialog.choice.buttons["glass"].click()
    dialog.question.button(QMessageBox.StandardButton.Cancel).click()
    assert (dialog.draft.kind, dialog.choice.buttons["multimeter"].isChecked()) == ("cta", True)
    dialog.reject()
    assert dialog.isVisible()
    dialog.question.button(QMessageBox.StandardButton.Discard).click()
    assert not dialog.isVisible()


def test_a_labs_own_file_keeps_its_comments_and_an_unknown_driver(dialog, tmp_path):
    (path := tmp_path / "lab.toml").write_text(OWN_FILE)
    dialog.open_file(path)
    dialog.choice.extras["air_temperature"].setCurrentText("None")
    fields(dialog, "current")["port"].setText("COM5")
    dialog.instruments.channels.form.editors["shunt_ohm"].setText("0,5")
    dialog.save_as(path)
    changed = OWN_FILE.replace("COM4", "COM5").replace("1.0", "0.5")
    assert path.read_text() == changed.replace('[air_temperature]\ndriver = "typed"\n\n', "")


def test_a_fault_in_an_inner_table_names_that_table(dialog):
    dialog.choose_bench("decade", simulated=True)
    fields(dialog, "setter")["bridge.standby"].clear()
    dialog.test_one()
    assert "Wire heating: Fill in “Bridge switch: Standby commands”." in dialog.notice.text()


@pytest.mark.parametrize(
    "text",
    [
        'kind = "cta"',
        'kind = "cta"\n[setter]\nport = 3\n[traverse]\ndriver = "typed"\nchannels.x = { unit = "mm" }',
        'kind = "cta"\n[current]\ndriver = "34401a"\nbaud = [1, "a"]\nchannels.current = { signal = 7 }',
        'kind = "exchanger"\n[setter]\ndriver = "prs-200"\nbridge = 1\n[other]\ndriver = "acme"',
    ],
)
def test_an_unfinished_file_opens_and_is_not_saved(dialog, tmp_path, text):
    dialog.start_from(text)
    for role in dialog.draft.roles:
        fields(dialog, role)
    for step in (dialog.readings, dialog.choice):
        dialog.go_to(step)
        dialog.grab()
    dialog.save_as(tmp_path / "lab.toml")
    assert dialog.notice.text().startswith("✖")
    dialog.choose_bench("typed")
    assert dialog.draft.whole().entries


def test_a_misspelt_key_can_be_removed(dialog):
    dialog.start_from(OWN_FILE.replace('port = "COM4"', 'baudrate = 300\nport = "COM4"'))
    fields(dialog, "current")["baudrate"].clear()
    assert dialog.draft.part("current").ports == ["COM4"]


@pytest.mark.parametrize("bench", ["cta traverse", "cta decade", "cta ni", "exchanger modbus"])
def test_retyping_every_field_changes_nothing(dialog, tmp_path, bench):
    original = builtin_bench(*bench.split())
    dialog.start_from(original.text)
    for role in dialog.draft.roles:
        fields(dialog, role)
        for form in filter(None, (dialog.instruments.form, dialog.instruments.channels.form)):
            for editor in form.editors.values():
                if hasattr(editor, "textChanged") and editor.text():
                    editor.textChanged.emit(editor.text())
    assert tuple(saved(dialog, tmp_path).values()) == original.entries


def test_every_driver_has_all_its_keys_in_plain_words_and_fits_the_screen(large_text, qtbot):
    dialog = shown(qtbot)
    dialog.choice.extras["traverse"].setCurrentText("Moved by hand")
    for job, names in BUILT_IN.items():
        role = {"sensor": "current", "output": "bath"}.get(job, job)
        if job == "output":
            dialog.instruments.add(role)
        for name in names:
            keys = {key.partition(".")[0] for key in fields(dialog, role, name)}
            assert keys >= dialog.draft.driver(role).settings_model().model_fields.keys()
            unfold(dialog)
            QApplication.processEvents()
            texts = [each.text() for kind in (QLabel, QAbstractButton) for each in dialog.findChildren(kind)]
            texts += [box.currentText() for box in dialog.findChildren(QComboBox)]
            assert not re.findall(r"(?<![{\w])(?:[a-z]+_\w+|nplc)", " ".join(texts))
            assert not misfits(dialog, SIZE.toTuple()), name
    dialog.start_from(builtin_bench("cta", "traverse").text)
    for step in (dialog.choice, dialog.readings, dialog.resistor):
        dialog.go_to(step)
        QApplication.processEvents()
        assert not misfits(dialog, SIZE.toTuple())
    assert (dialog.width() <= SCREEN[0], dialog.height() <= SCREEN[1]) == (True, True)


def test_the_keyboard_chooses_a_bench_and_goes_through_a_form_in_order(dialog, qtbot):
    with qtbot.waitActive(dialog):
        dialog.activateWindow()
    qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Down)
    assert dialog.draft.table("current")["driver"] == "ni-daqmx"
    fields(dialog, "current")
    QApplication.processEvents()
    dialog.instruments.driver_box.setFocus()
    visited = []
    for _ in range(7):
        qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Tab)
        visited.append(dialog.focusWidget().accessibleName())
    assert visited == ["Device", "Range (V)", "Wiring", "", "", "What it reads", "Input number"]


def test_the_first_check_follows_a_test_and_closing_stops_it_safely(window, qtbot):
    window.set_up_bench()
    dialog = window.findChild(BenchSetupDialog)
    dialog.choose_bench("commands", simulated=True)
    dialog.choice.extras["air_temperature"].setCurrentText("Electronic")
    dialog.choice.extras["tunnel"].setCurrentText("Fan drive")
    dialog.test_all()
    dialog.go_to(step := dialog.resistor)
    step.fields["probe"].box.setCurrentText("S1")
    type_into(qtbot, step.fields["resistor"], "5,6")
    step.fields["voltmeter"].setChecked(True)
    assert step.table.rows[2][1] == ["Resistance with leads", "5.6 ± 0.13 Ω", ""]
    click(qtbot, step.start_button)
    until(qtbot, lambda: step.answer.prompt)
    click(qtbot, step.answer.delegate_button)
    until(qtbot, lambda: "Measure the voltage" in step.instruction.text())
    wire = step.live.bench.rack.plant
    assert (wire.operating, window.is_running) == (True, True)
    assert [row[0] for row in step.table.rows] == ["ok"] * 5 + ["not_reached"]
    dialog.close()
    until(qtbot, lambda: not dialog.isVisible())
    assert (wire.operating, window.is_running) == (False, False)


def test_another_file_is_refused_in_place(dialog, tmp_path):
    (tmp_path / "probe.toml").write_text('material = "tungsten"')
    dialog.open_file(tmp_path / "probe.toml")
    assert "probe.toml: a bench file begins with kind" in dialog.notice.text()


def test_a_third_partys_keys_get_words_without_titles_of_their_own(qtbot):
    class Theirs(Settings):
        warm_up_s: float
        gear: Literal[0, 1, 2] = 1

    qtbot.addWidget(form := KeyForm(Theirs, {"gear": 0}))
    assert [editor.accessibleName() for editor in form.editors.values()] == ["Warm up (s)", "Gear"]
    assert form.editors["gear"].currentText() == "0"


def test_a_rehearsal_follows_the_description_and_the_forms_start_from_it(window, qtbot, tmp_path):
    dialog = window.set_up_bench()
    dialog.choice.simulated.click()
    dialog.choice.extras["tunnel"].setCurrentText("Fan drive")
    dialog.instruments.add("traverse")
    dialog.instruments.choose_driver("zaber")
    until(qtbot, lambda: dialog.draft.table("traverse").get("port") == "simulated://zaber")
    dialog.save_as(tmp_path / "trial.toml")
    dialog.choice.simulated.click()
    assert [dialog.draft.table(role) for role in ("tunnel", "traverse")] == [
        {"driver": "delta-vfd"},
        {"driver": "zaber"},
    ]
    dialog.choice.simulated.click()
    dialog.go_to(dialog.resistor)
    dialog.resistor.fields["probe"].new_button.click()
    library = dialog.findChild(LibraryDialog).page
    library.type_button.menu().actions()[0].trigger()
    library.save_button.click()
    assert (probe := dialog.resistor.fields["probe"].name()).startswith("My ")
    dialog.accept()
    assert f"trial (simulated), with {probe}" in [
        each.text() for each in window.page.benches.findChildren(QLabel)
    ]
    window.open_page("sweep")
    assert (window.page.fields["probe"].name(), window.page.speed_box.isEnabled()) == (probe, True)
