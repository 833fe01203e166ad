"""Small widgets that the dialog's steps share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QLayout, QScrollArea, QTabWidget, QToolButton, QWidget

from daq_app.gui.kit import theme
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, panel
from daq_app.gui.kit.sizing import ScrollingColumn

MARKS = {"ok": "✔", "mismatch": "✖"}


class FormArea(ScrollingColumn):
    """Its content is replaced as a whole."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def fill(self, *parts: QWidget | QLayout) -> None:
        if old := self.takeWidget():
            old.deleteLater()  # one of its fields may still be sending the change that replaces it
        content = panel(layout := column(*parts, None))
        layout.setContentsMargins(0, 0, 8, 0)
        self.setWidget(content)


class Choice(QComboBox):
    def __init__(self, choices: Mapping[str, Any] | None = None, chosen: Any = None) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(20)
        for title, value in (choices or {}).items():
            self.addItem(title, value)
        self.choose(chosen)

    def choose(self, value: Any) -> None:
        self.setCurrentIndex(self.findData(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling a form must not change what passes under the pointer."""
        event.ignore()


class Fold(QToolButton):
    def __init__(self, title: str, content: QWidget) -> None:
        super().__init__()
        self._content = content
        self.setText(title)
        self.setCheckable(True)
        self.setAutoRaise(True)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toggled.connect(self._show)
        self._show(False)

    def _show(self, is_open: bool) -> None:
        self.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self._content.setVisible(is_open)


class Verdicts(FormArea):
    """A table whose cells wrap. Each row has a verdict, its cells, and advice to go beneath them."""

    def __init__(self, headers: Mapping[str, int]) -> None:
        """The headers with their shares of the width."""
        super().__init__()
        self._headers = headers
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.rows: list[tuple[str, Sequence[str], str]] = []

    def show_rows(self, rows: Iterable[tuple[str, Sequence[str], str]]) -> None:
        if (rows := list(rows)) == self.rows:
            return
        self.rows, place = rows, self.verticalScrollBar().value()
        grid = QGridLayout()
        grid.setHorizontalSpacing(12)
        grid.setVerticalSpacing(8)
        grid.setColumnMinimumWidth(0, self.fontMetrics().height())
        for index, (header, share) in enumerate(self._headers.items(), 1):
            grid.addWidget(Label(header, bold=True), 0, index)
            grid.setColumnStretch(index, share)
        for verdict, cells, advice in rows:
            line = grid.rowCount()
            labels = [Label(MARKS.get(verdict, "–"), bold=True), *(Label(cell, wrap=True) for cell in cells)]
            colour = {"ok": theme.GOOD, "mismatch": theme.ALARM}.get(verdict, theme.NEUTRAL)
            labels[0].setStyleSheet(f"color: {colour}")
            for index, label in enumerate(labels):
                label.setAlignment(Qt.AlignmentFlag.AlignTop)
                grid.addWidget(label, line, index)
            if advice:
                grid.addWidget(label := Label(advice, wrap=True), line + 1, 1, 1, -1)
                label.setStyleSheet(f"background: {theme.tint(colour)}; padding: 4px")
        self.fill(grid)
        self.verticalScrollBar().setValue(place)


def follow_layout(top: QWidget) -> None:
    """Tab goes by the order in which widgets were made, unless it is told to go as they are laid out."""
    for first, second in pairwise(_laid_out(top)):
        QWidget.setTabOrder(first, second)


def _laid_out(part: QWidget | QLayout | None) -> Iterator[QWidget]:
    if isinstance(part, QLayout):
        for item in filter(None, map(part.itemAt, range(part.count()))):
            yield from _laid_out(item.widget() or item.layout())
    elif isinstance(part, QTabWidget):
        yield part.tabBar()
        yield from _laid_out(part.currentWidget())
    elif part is not None:
        inside = part.widget() if isinstance(part, QScrollArea) else part.layout()
        if part.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield part
        yield from _laid_out(inside)
