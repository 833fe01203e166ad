"""Using the window as a person does."""

from PySide6.QtCore import Qt

SCREEN = (1366, 700)  # what a 1366x768 screen leaves between title bar and task bar
TIMEOUT_MS = 120_000


def click(qtbot, button):
    qtbot.waitUntil(lambda: button.isVisible() and button.isEnabled(), timeout=TIMEOUT_MS)
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def type_into(qtbot, field, text):
    field.clear()
    qtbot.keyClicks(field, text)


def click_row(qtbot, table, row):
    index = table.model().index(row, 0)
    table.scrollTo(index)
    qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualRect(index).center())


def until(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=TIMEOUT_MS)


def page_of(qtbot, window, kind):
    until(qtbot, lambda: isinstance(window.page, kind))
    return window.page
