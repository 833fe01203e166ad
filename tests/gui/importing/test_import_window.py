from pathlib import Path
from threading import Event

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from daq_app.gui.importing.column_grid import LEFT_OUT, READING_ROW, UNIT_ROW, USE_ROW
from daq_app.gui.importing.columns_button import ColumnsButton
from daq_app.gui.importing.page import ImportPage
from daq_app.gui.importing.wording import for_the_window
from daq_app.gui.kit.fields import TABLE_FILES, FileField
from daq_app.gui.replay.log_screen import LogScreen
from daq_app.gui.replay.page import ReplayPage
from daq_app.jobs.importing import Import
from daq_app.sessions.reader import open_session
from daq_app.tables import Column, ReadOptions, read_columns
from tests.gui.clicking import click, page_of, type_into, until
from tests.sessions.test_importing import saved, steady_log


def dropped(qtbot, window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, *buttons))
    page = page_of(qtbot, window, ImportPage)
    settled(qtbot, page.preview)
    page.out_field.set_path(path.with_suffix(".heatbench"))
    return page


def settled(qtbot, preview):
    until(qtbot, lambda: not preview.background.busy)


def choose(qtbot, preview, box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())
    settled(qtbot, preview)


def shown(grid):
    columns = range(grid.columnCount())
    return [(grid.box(USE_ROW, c).currentText(), grid.item(READING_ROW, c).text()) for c in columns]


def test_a_dropped_log_is_previewed_corrected_and_imported(qtbot, window, tmp_path):
    page = dropped(qtbot, window, saved(tmp_path, "Rig 2\nZeit;<b>a</b>;b\n0;212,0;1\n10;32,0;2\n"))
    preview, grid = page.preview, page.preview.grid
    assert shown(grid) == [("time", "elapsed, in s"), ("<b>a</b>", "212"), ("b", "1")]
    found = [box.currentText() for box in (preview.format.delimiter, preview.format.decimal)]
    assert (found, preview.format.header_line.text()) == (["Found: semicolon", "Found: comma"], "Found: 2")
    choose(qtbot, preview, grid.box(UNIT_ROW, 1), "°F")
    choose(qtbot, preview, grid.box(USE_ROW, 2), LEFT_OUT)
    type_into(qtbot, grid.box(USE_ROW, 1).lineEdit(), "inlet\r")
    settled(qtbot, preview)
    assert shown(grid)[1:] == [("inlet", "100 °C"), (LEFT_OUT, "")]
    click(qtbot, page.import_button)
    page_of(qtbot, window, ReplayPage)
    session = open_session(tmp_path / "log.heatbench")
    assert (session.channels, session.samples("inlet")[1].tolist()) == ({"inlet": "°C"}, [100, 0])


def test_a_cancelled_import_leaves_nothing(qtbot, window, tmp_path, monkeypatch):
    page, pressed, run = dropped(qtbot, window, saved(tmp_path, "time,v\n0,1\n1,2\n")), Event(), Import.run
    monkeypatch.setattr(Import, "run", lambda *arguments: pressed.wait() and run(*arguments))
    click(qtbot, page.import_button)
    click(qtbot, page.cancel_button)
    pressed.set()
    until(qtbot, page.import_button.isVisible)
    assert "cancelled" in page.preview.notice.text() and not list(tmp_path.glob("*.heatbench*"))


def test_a_slow_channel_shows_in_the_plot_and_the_table(qtbot, window, tmp_path):
    text = (Path(__file__).parents[2] / "tables" / "cases" / "slow_channel.csv").read_text()
    click(qtbot, dropped(qtbot, window, saved(tmp_path, text)).import_button)
    screen = page_of(qtbot, window, ReplayPage).findChild(LogScreen)
    until(qtbot, screen.trace.isVisible)
    screen.show_frame(None, 119.0)
    drawn = screen.trace.curves["slow"].yData
    assert len(drawn) == 24 and np.isfinite(drawn).all()
    assert screen.table.rows[1] == ["slow", "26.92 (4 s ago)"]


def test_a_table_on_its_side_stays_so_while_its_columns_are_chosen(qtbot, window, tmp_path):
    preview = dropped(qtbot, window, saved(tmp_path, "time,0,1,2\ninlet,20,21,22\nroom,30,31,32\n")).preview
    assert preview.format.transposed.isChecked()
    choose(qtbot, preview, preview.grid.box(USE_ROW, 1), LEFT_OUT)
    assert shown(preview.grid) == [("time", "elapsed, in s"), (LEFT_OUT, ""), ("room", "30")]


def test_an_ambiguous_file_names_the_field_that_settles_it(qtbot, window, tmp_path):
    page = dropped(qtbot, window, saved(tmp_path, "when,v\n01/02/2025 10:00,1\n02/02/2025 10:00,2\n"))
    assert "“Dates”: dmy" in page.preview.notice.text()
    assert not page.import_button.isEnabled()
    choose(qtbot, page.preview, page.preview.format.dates, "month first (mdy)")
    assert page.import_button.isEnabled()
    assert shown(page.preview.grid)[0] == ("time", "from 2025-01-02 10:00:00")


def test_a_doubt_found_while_reading_is_shown_before_the_session_opens(qtbot, window, tmp_path):
    page = dropped(qtbot, window, saved(tmp_path, "time,v\n0,1\npaused\n1,2\n2,3\n"))
    click(qtbot, page.import_button)
    until(qtbot, page.open_button.isVisible)
    assert "Line 3" in page.preview.notice.text()
    click(qtbot, page.open_button)
    page_of(qtbot, window, ReplayPage)


def test_mapping_a_log_to_the_rig(qtbot, window, tmp_path):
    page = dropped(qtbot, window, steady_log(tmp_path, "time;T1;T2;T3;odd;RG", ["360"]))
    page.rig_box.setChecked(True)
    settled(qtbot, page.preview)
    assert "no column was found for cold_out" in page.preview.notice.text()
    assert shown(page.preview.grid)[1][0] == "hot_in"
    choose(qtbot, page.preview, page.preview.grid.box(USE_ROW, 4), "cold_out")
    type_into(qtbot, page.fields["cold_flow"], "360,5\r")
    settled(qtbot, page.preview)
    click(qtbot, page.import_button)
    assert not page_of(qtbot, window, ReplayPage).screen_widget.progress.isVisible()
    assert open_session(tmp_path / "log.heatbench").results["state 1"]["cold_flow_l_h"] == pytest.approx(
        360.5
    )


def test_the_columns_button_keeps_choices_for_its_file_only(qtbot, tmp_path):
    wanted = [Column("current", "A"), Column("overheat", "")]
    field = FileField("Table", TABLE_FILES)
    button = ColumnsButton(field, lambda: wanted)
    for widget in (field, button):
        qtbot.addWidget(widget)
    field.set_path(saved(tmp_path, "1,1\t15,8\n1,2\t21,3\n"))
    button.click()
    preview = button.dialog.preview
    settled(qtbot, preview)
    assert not button.dialog.use_button.isEnabled()
    for row, column, text in ((USE_ROW, 0, "overheat"), (USE_ROW, 1, "current"), (UNIT_ROW, 1, "mA")):
        choose(qtbot, preview, preview.grid.box(row, column), text)
    with qtbot.waitSignal(button.changed):
        click(qtbot, button.dialog.use_button)
    assert read_columns(field.path(), wanted, button.options()).values["current"] == pytest.approx(
        [0.0158, 0.0213]
    )
    field.set_path(tmp_path / "other.csv")
    assert button.options() == ReadOptions()


def test_messages_name_fields_instead_of_options(tmp_path):
    path = tmp_path / "a.csv"
    message = (
        f"{path}: no x. The file has: 1 “No. A”. Say which it is with --column x=HEADER, or with its number."
    )
    assert for_the_window(message, path) == "a.csv: no x. Say which it is with “Use as”."
    assert for_the_window("rig.toml: no such file.", Path()) == "rig.toml: no such file."  # no table yet


def test_an_existing_session_is_refused_in_the_windows_words_and_kept(qtbot, window, tmp_path):
    (log := tmp_path / "log.csv").write_text("time,T\n0,20\n1,21\n")
    log.with_suffix(".heatbench").write_text("older")
    page = dropped(qtbot, window, log)
    page.import_button.click()
    until(qtbot, lambda: "already exists. Choose another name." in page.preview.notice.text())
    assert log.with_suffix(".heatbench").read_text() == "older" and not page.import_button.isHidden()
