"""Light and dark looks, and the colours and shapes of plotted series."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from daq_app.gui.kit.ticks import PlainTicks
from daq_app.presentation import views
from daq_app.presentation.views import SERIES_COLOURS

SERIES_SYMBOLS = ("o", "s", "t1", "d", "t", "p", "h")
SERIES_LINES = (
    Qt.PenStyle.SolidLine,
    Qt.PenStyle.DashLine,
    Qt.PenStyle.DotLine,
    Qt.PenStyle.DashDotLine,
    Qt.PenStyle.DashDotDotLine,
)
COLD, HOT, GOOD, _, WARNING, _ = SERIES_COLOURS
ALARM = HOT
ACCENT = "#0072b2"
STOP = "#b3261e"
NEUTRAL = "#8a8a8a"
MARKER = "#f0e442"

_Role = QPalette.ColorRole
_COLOURS = {  # light, dark
    (_Role.Window, _Role.AlternateBase): ("#f3f4f6", "#26282c"),
    (_Role.Base, _Role.ToolTipBase): ("#ffffff", "#1b1c1f"),
    (_Role.Button,): ("#f3f4f6", "#2e3136"),
    (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText): ("#1a1c20", "#eceef1"),
    (_Role.PlaceholderText,): ("#676d77", "#9aa0aa"),
    (_Role.Highlight,): (ACCENT, ACCENT),
    (_Role.HighlightedText,): ("#ffffff", "#ffffff"),
    (_Role.Link,): (ACCENT, "#56b4e9"),
}


def series_colour(index: int) -> str:
    return views.series_colour(index, QApplication.palette().color(_Role.Text).name())


def tint(colour: str) -> str:
    """A see-through version of a colour, for a style sheet's background in either theme."""
    solid = QColor(colour)
    return f"rgba({solid.red()}, {solid.green()}, {solid.blue()}, 45)"


def apply_theme(app: QApplication, dark: bool) -> None:
    window, button = (
        _COLOURS[roles][dark] for roles in [(_Role.Window, _Role.AlternateBase), (_Role.Button,)]
    )
    palette = QPalette(QColor(button), QColor(window))
    for roles, colours in _COLOURS.items():
        for role in roles:
            palette.setColor(role, QColor(colours[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(NEUTRAL))
    if not app.findChild(PlainTicks):
        app.setStyle(PlainTicks())
    app.setPalette(palette)
    for widget in app.allWidgets():
        if widget.styleSheet():  # a style sheet holds on to the palette that it first saw
            widget.setStyleSheet(widget.styleSheet())
