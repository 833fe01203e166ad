"""Sizes that follow the system's text, and containers that give way where the screen is small."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QFontMetricsF, QResizeEvent
from PySide6.QtWidgets import QApplication, QFrame, QLayout, QScrollArea, QSizePolicy, QWidget

from daq_app.gui.kit.layouts import Part, column, panel

DEFAULT_POINTS = 10  # sizes in the code are those that suit DejaVu Sans of this size
_SAMPLE, _SAMPLE_PIXELS = "Measure velocity and turbulence", 212
SPACING = 6


def points(default: float) -> float:
    """A font's size, grown or shrunk with the system's."""
    return default * QApplication.font().pointSizeF() / DEFAULT_POINTS


def scaled(pixels: int) -> int:
    """A width that holds as much text in the system's font."""
    return round(
        pixels * max(QFontMetricsF(QApplication.font()).horizontalAdvance(_SAMPLE) / _SAMPLE_PIXELS, 0.85)
    )


def side_width(pixels: int) -> int:
    """Grows half as fast as the text, as the plots beside it need room too."""
    return min(scaled(pixels), (scaled(pixels) + pixels) // 2)


def open_size(window: QWidget, wanted: QSize) -> None:
    """As far as the screen has room, with the window's frame."""
    window.resize(wanted.boundedTo(window.screen().availableSize() - QSize(20, 60)))


class Scrolling(QScrollArea):
    """Squeezes its content as a layout would, and scrolls only below the content's least size."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.content = content
        self.setWidget(content)
        content.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)

    def least_size(self, width: int) -> QSize:
        return self.content.minimumSizeHint().expandedTo(self.content.minimumSize())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()
        super().resizeEvent(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self._fit()
        return super().eventFilter(watched, event)

    def _fit(self) -> None:
        whole, bar = self.contentsRect().size(), self.verticalScrollBar().sizeHint().width()
        least = self.least_size(whole.width())
        room = whole - QSize(bar * (least.height() > whole.height()), bar * (least.width() > whole.width()))
        self.content.resize(room.expandedTo(self.least_size(room.width())))


class ScrollingColumn(QScrollArea):
    """Its content keeps to the top, and wraps to the width."""

    def __init__(self, *parts: Part, margin: int = 0) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidget(panel(column(*parts, None), margin))


class SidePanel(Scrolling):
    """The column beside the plots. It widens rather than cut a field, and scrolls rather than cut text."""

    def __init__(self, layout: QLayout, width: int, margin: int = 0) -> None:
        self._width, self._layout = side_width(width), layout
        super().__init__(panel(layout, margin))
        self.setFixedWidth(self._width)

    def least_size(self, width: int) -> QSize:
        least = super().least_size(width)
        return QSize(least.width(), max(least.height(), self._layout.minimumHeightForWidth(width)))

    def _fit(self) -> None:
        bar = self.verticalScrollBar().sizeHint().width()
        self.setFixedWidth(max(self._width, self.content.minimumSizeHint().width() + bar))
        super()._fit()


class WrappingRow(QWidget):
    """Widgets side by side, which go on in another line where there is no room."""

    def __init__(self, *parts: QWidget) -> None:
        super().__init__()
        self._parts = parts
        for part in parts:
            part.setParent(self)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._height = max(part.sizeHint().height() for part in parts)

    def sizeHint(self) -> QSize:
        return QSize(sum(part.sizeHint().width() + SPACING for part in self._parts), self._height)

    def minimumSizeHint(self) -> QSize:
        return QSize(max(part.sizeHint().width() for part in self._parts), self._height)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest, QEvent.Type.Show):
            self._arrange()
        return super().event(event)

    def _arrange(self) -> None:
        shown = [(part, part.sizeHint()) for part in self._parts if part.isVisibleTo(self)]
        line, x, y = max((size.height() for _, size in shown), default=0), 0, 0
        for part, size in shown:
            if x and x + size.width() > self.width():
                x, y = 0, y + line + SPACING // 2
            part.setGeometry(x, y, size.width(), line)
            x += size.width() + SPACING
        if y + line != self._height:
            self._height = y + line
            self.updateGeometry()
