"""The forms of the foil and the plate agree with their commands."""

import pytest

from daq_app.foil import output as foil_output
from daq_app.foil.analysis import example_settings
from daq_app.gui.foil.page import FoilPage
from daq_app.gui.plate.page import PlatePage
from daq_app.plate import output as plate_output
from daq_app.presentation.jsonable import jsonable

PLATE = ("plate", "--length", 0.02, "--velocity", 5, "--process-time", 120)
LOW = example_settings()[0]


def refusal(finished, page):
    """The command's, with the form's labels for its options."""
    assert finished.status == 2
    return page.fields.reworded(" ".join(finished.stderr.split()).removeprefix("Error: "))


def test_the_forms_have_the_commands_defaults(qtbot, settle, heatbench):
    qtbot.addWidget(plate := PlatePage())
    assert jsonable(plate_output.to_json(settle(plate).assessment)) == heatbench(*PLATE, "--json").json
    qtbot.addWidget(foil := FoilPage())
    assert (
        jsonable(foil_output.to_json(settle(foil).results)) == heatbench("foil", "--example", "--json").json
    )


@pytest.mark.parametrize(
    ("name", "text"), [("width", "-1 mm"), ("gap", "wide"), ("prandtl", "0"), ("density", "1e300")]
)
def test_the_plates_form_refuses_as_its_command_does(qtbot, settle, heatbench, name, text):
    qtbot.addWidget(page := PlatePage())
    page.fields[name].setText(text)
    page.calculate()
    assert settle(page).notice.text() == f"✖ {refusal(heatbench(*PLATE, f'--{name}', text), page)}"


@pytest.mark.parametrize("setup", [None, LOW.table])
def test_the_foils_form_refuses_as_its_command_does(qtbot, settle, heatbench, setup):
    qtbot.addWidget(page := FoilPage())
    settle(page).setup_file.set_path(setup)
    page.analyse_files()
    words = refusal(heatbench("foil", LOW.table, *(["--setup", setup] if setup else [])), page)
    assert words.replace(str(LOW.table), LOW.table.name).partition(". ")[0] in settle(page).notice.text()
