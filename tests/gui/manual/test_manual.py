import importlib
import pkgutil
import shutil
import tomllib

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextDocument
from PySide6.QtWidgets import QDialog, QMessageBox

import daq_app.gui
from daq_app.experiments import EXPERIMENTS
from daq_app.gui.manual.help_menu import named_topic
from daq_app.gui.manual.window import ManualWindow
from daq_app.gui.pages import PAGES
from daq_app.gui.share import ShareButton
from daq_app.system import manual
from daq_app.system.fault_log import log_path
from daq_app.system.release import release_name
from resources import resource_path
from tests.gui.clicking import click, until

ROOT = resource_path().parent


@pytest.fixture
def viewer(qtbot):
    qtbot.addWidget(made := ManualWindow())
    made.show_topic("index")
    return made


def first_line(view):
    return view.cursorForPosition(view.viewport().rect().topLeft()).block()


def test_every_page_screen_and_dialog_names_a_topic_that_exists():
    modules = [
        importlib.import_module(each.name)
        for each in pkgutil.walk_packages(daq_app.gui.__path__, "daq_app.gui.")
    ]
    targets = [entry.target for entry in PAGES.values()] + [kind.screen for kind in EXPERIMENTS.values()]
    dialogs = [kind for kind in QDialog.__subclasses__() if kind.__module__.startswith("daq_app")]
    kinds = [*(pkgutil.resolve_name(f"daq_app.gui.{target}") for target in targets), *dialogs, ShareButton]

    assert [kind for kind in kinds if not named_topic(kind)] == []
    for topic in {module.HELP_TOPIC for module in modules if hasattr(module, "HELP_TOPIC")}:
        assert manual.find_topic(topic) == topic


def test_every_link_and_picture_leads_to_something_that_the_wheel_has():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]["targets"][
        "wheel"
    ]
    packed = [ROOT / folder for folder in (*wheel["packages"], *wheel["force-include"])]
    broken = []
    for page in manual.page_names():
        for token in (child for parent in manual.parsed(page) for child in parent.children or ()):
            link = QUrl(token.attrs.get("href") or token.attrs.get("src") or "")
            file = manual.linked_file(link.path() or f"{page}.md")
            is_whole = file.is_file() and any(file.is_relative_to(folder) for folder in packed)
            if is_whole and link.fragment():
                is_whole = any(each.attrs.get("id") == link.fragment() for each in manual.parsed(file.stem))
            if not (is_whole or link.scheme()):
                broken.append((page, link.toString()))
    assert broken == []


def test_f1_opens_the_help_of_the_page_or_dialog_that_shows(qtbot, window):
    window.open_page("plate")
    window.activateWindow()
    until(qtbot, window.isActiveWindow)
    qtbot.keyClick(window, Qt.Key.Key_F1)
    assert window.help.manual.view.topic == "plate"

    window.set_up_bench()
    dialog = window.findChild(QDialog)
    dialog.activateWindow()
    until(qtbot, dialog.isActiveWindow)
    qtbot.keyClick(dialog, Qt.Key.Key_F1)
    assert dialog.findChild(ManualWindow).view.topic == named_topic(type(dialog))
    dialog.reject()


def test_about_names_the_release_and_the_log(window):
    window.help.actions()[-1].trigger()
    box = window.findChild(QMessageBox)
    assert box.text() == release_name() and str(log_path()) in box.informativeText()


def test_links_lead_to_sections_and_files_and_back(qtbot, viewer):
    view = viewer.view
    view.anchorClicked.emit(QUrl("safety.md#ways-out"))
    assert "Ways out" in (first_line(view).text(), first_line(view).next().text())
    assert viewer.contents.currentItem().text(0) == "Safety"
    view.anchorClicked.emit(QUrl("../resources/rigs/plate.toml"))
    assert resource_path("rigs", "plate.toml").read_text("utf-8").splitlines()[0] in view.toPlainText()

    click(qtbot, viewer.back_button)
    assert view.topic == "safety#ways-out"


def test_the_contents_are_grouped_by_reader_and_the_search_finds_a_section(qtbot, viewer):
    groups = manual.contents()
    assert "safety" in groups["Technician"] and "architecture" in groups["Contributor"]
    assert {"index"}.union(*groups.values()) == set(manual.page_names())

    qtbot.keyClicks(viewer.search_field, "Ways OUT")
    qtbot.keyClick(viewer.search_field, Qt.Key.Key_Return)
    assert viewer.view.topic == "safety#ways-out" and viewer.view.extraSelections()


def test_an_installed_manual_shows_its_pictures_within_the_page(qtbot, tmp_path, monkeypatch):
    folder = tmp_path / "resources" / "manual"
    (folder / "pictures").mkdir(parents=True)
    shutil.copy(ROOT / "docs" / "index.md", folder)
    (folder / "pictured.md").write_text("# Pictured\n\n![A screen](pictures/wide.png)\n")
    QImage(3000, 300, QImage.Format.Format_Mono).save(str(folder / "pictures" / "wide.png"))
    monkeypatch.setattr(manual, "resource_path", (tmp_path / "resources").joinpath)
    qtbot.addWidget(viewer := ManualWindow())
    viewer.show_topic("pictured")

    shown = viewer.view.document().resource(
        QTextDocument.ResourceType.ImageResource, QUrl("pictures/wide.png")
    )
    assert 0.7 * viewer.view.width() < shown.width() < viewer.view.viewport().width()
    assert viewer.view.horizontalScrollBar().maximum() == 0


def test_without_a_display_the_command_prints_the_page(heatbench, monkeypatch):
    monkeypatch.setattr("daq_app.cli.commands.manual.window_obstacle", lambda: "There is no display.")
    assert heatbench("manual", "Hot", "wire").stdout == (ROOT / "docs" / "hot-wire.md").read_text("utf-8")
    assert heatbench("manual", "--json").json["topic"] == "index"

    for unknown in ("rotameter", "../README"):
        refused = heatbench("manual", unknown)
        assert refused.status == 2 and all(f"  {name} " in refused.stderr for name in manual.page_names())
    assert "safety#ways-out" in heatbench("manual", "safety#nothing").stderr
