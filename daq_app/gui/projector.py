"""Full screen with large text, for a projector."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QFont, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QWidget

TALL_SCREEN = 1000  # pixels; a lower one has room for less growth
LARGER, LARGER_ON_A_TALL_SCREEN = 1.25, 1.6


class ProjectorAction(QAction):
    def __init__(self, window: QWidget) -> None:
        super().__init__("&Projector: full screen, large text", window)
        self._window, self._state, self._factor = window, window.windowState(), 1.0
        self.setCheckable(True)
        self.setShortcut(QKeySequence(Qt.Key.Key_F11))
        self.toggled.connect(self._show)

    def _show(self, is_on: bool) -> None:
        window = self._window
        if is_on:
            is_tall = window.screen().size().height() >= TALL_SCREEN
            self._state, self._factor = window.windowState(), LARGER_ON_A_TALL_SCREEN if is_tall else LARGER
        _grow(window, self._factor if is_on else 1 / self._factor)
        window.setWindowState(Qt.WindowState.WindowFullScreen if is_on else self._state)


def _grow(window: QWidget, factor: float) -> None:
    """New pages follow the application's font by themselves. Those that exist have sizes of their own."""

    def grown(font: QFont) -> QFont:
        font.setPointSizeF(round(font.pointSizeF() * factor, 2))
        return font

    widgets = window.findChildren(QWidget)
    own = [(each, each.font()) for each in widgets if each.testAttribute(Qt.WidgetAttribute.WA_SetFont)]
    QApplication.setFont(grown(QApplication.font()))
    for widget, font in own:
        if font.pointSizeF() > 0:
            widget.setFont(grown(font))
    for header in window.findChildren(QHeaderView):  # Qt leaves a hidden table's header as it was
        for part in (header, header.viewport()):
            part.setFont(QApplication.font())
    for widget in widgets:
        if 0 < widget.minimumWidth() == widget.maximumWidth():
            widget.setFixedWidth(round(widget.maximumWidth() * factor))
        if 0 < widget.minimumHeight() == widget.maximumHeight():
            widget.setFixedHeight(round(widget.maximumHeight() * factor))
