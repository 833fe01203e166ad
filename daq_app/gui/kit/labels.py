"""Text on screen. Everything here shows plain text, so what users wrote is never read as markup."""

from collections.abc import Callable, Iterable
from html import escape
from typing import Literal

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QWidget

from daq_app.gui.kit import theme
from daq_app.gui.kit.layouts import column, fill
from daq_app.gui.kit.sizing import points
from daq_app.presentation.notation import MISSING, show_with_uncertainty
from daq_app.presentation.views import MainResult
from daq_app.problems import LabWarning

Level = Literal["info", "warning", "error"]
_LEVELS = {"info": ("", theme.COLD), "warning": ("⚠ ", theme.WARNING), "error": ("✖ ", theme.ALARM)}


class Label(QLabel):
    def __init__(
        self, text: str = "", *, size: int = 0, bold: bool = False, wrap: bool = False, muted: bool = False
    ) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setWordWrap(wrap)
        font = self.font()
        if size:
            font.setPointSizeF(points(size))
        font.setBold(bold)
        self.setFont(font)
        if muted:
            self.setForegroundRole(QPalette.ColorRole.PlaceholderText)


class ElidedLabel(Label):
    """One line that takes what room there is. Where it is cut, its tool tip has the whole."""

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, self.width() + 1)
        self.setToolTip("" if shown == self.text() else plain_tooltip(self.text()))
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), shown)


class FittedLabel(Label):
    """One line whose letters shrink until all of it shows."""

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        font, needed = self.font(), self.fontMetrics().horizontalAdvance(self.text())
        font.setPointSizeF(font.pointSizeF() * min(0.96 * self.width() / max(needed, 1), 1.0))
        with QPainter(self) as painter:
            painter.setFont(font)
            painter.drawText(self.rect(), self.alignment(), self.text())


class Heading(Label):
    def __init__(self, text: str) -> None:
        super().__init__(text, size=15, bold=True)


class SimulatedBadge(Label):
    def __init__(self) -> None:
        super().__init__("Simulated", bold=True)
        self.setToolTip("No hardware is behind these numbers.")
        self.setStyleSheet(
            f"background: {theme.MARKER}; color: black; border-radius: 4px; padding: 4px 10px;"
        )


class Notice(Label):
    """A message in place; hidden while there is none. Of many it shows the first, until it is clicked."""

    MOST_LINES = 3
    MOST_LETTERS = 400  # of warnings, which are often long; errors are not held back by this

    def __init__(self, reword: Callable[[str], str] | None = None) -> None:
        """`reword` puts a page's words for the command's options into errors and warnings.

        Without it, the `reworded` of the page that holds the notice does so.
        """
        super().__init__(wrap=True)
        self._reword = reword
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._shown: tuple[Level, list[str]] = ("info", [])
        self._is_unfolded = False
        self.hide()

    def say(self, level: Level, messages: Iterable[str]) -> None:
        lines = list(
            dict.fromkeys(messages if level == "info" else map(self._reword or self._of_page(), messages))
        )
        if (level, lines) == self._shown:
            return
        self._shown = (level, lines)
        self._is_unfolded &= bool(lines)
        self._write()
        colour = _LEVELS[level][1]
        self.setStyleSheet(
            f"Notice {{ background: {theme.tint(colour)}; border-left: 4px solid {colour}; padding: 5px; }}"
        )
        self.setVisible(bool(lines))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and not self.hasSelectedText():
            self._toggle()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._toggle()
        else:
            super().keyPressEvent(event)

    def _of_page(self) -> Callable[[str], str]:
        page = self.parentWidget()
        while page and not hasattr(page, "reworded"):
            page = page.parentWidget()
        return getattr(page, "reworded", str)

    def _toggle(self) -> None:
        self._is_unfolded = not self._is_unfolded
        self._write()

    def _write(self) -> None:
        level, lines = self._shown
        first = lines[: self.MOST_LINES]
        while level == "warning" and len(first) > 1 and sum(map(len, first)) > self.MOST_LETTERS:
            first.pop()
        more = len(lines) - len(first)
        ending = "  (click to fold)" if self._is_unfolded else f"  (and {more} more: click to read on)"
        text = "\n".join(_LEVELS[level][0] + line for line in (lines if self._is_unfolded else first))
        self.setText(text + ending * bool(more))
        self.setToolTip(plain_tooltip("\n".join(lines)) if more else "")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus if more else Qt.FocusPolicy.ClickFocus)

    def error(self, problem: object) -> None:
        self.say("error", [str(problem)])

    def info(self, message: str) -> None:
        self.say("info", [message])

    def warn(self, warnings: Iterable[LabWarning]) -> None:
        self.say("warning", (warning.message for warning in warnings))

    def dismiss(self) -> None:
        self.say("info", [])


class BigNumber(QWidget):
    """The one number of a screen, to be read from two metres away."""

    def __init__(self, caption: str = "", unit: str = "", size: int = 34) -> None:
        super().__init__()
        self.caption = Label(caption, size=11, wrap=True)
        self.number = FittedLabel(MISSING, size=size, bold=True)
        self.unit = Label(unit, size=14)
        self.detail = Label(wrap=True, muted=True)
        layout = column(self.caption, self.number, self.unit, self.detail)
        layout.setSpacing(0)
        fill(self, layout)

    def show_value(
        self, value: float | None, uncertainty: float | None = None, detail: str = "", doubtful: bool = False
    ) -> None:
        self.number.setText(show_with_uncertainty(value, uncertainty) + (" ⚠" if doubtful else ""))
        self.detail.setText(detail)

    def show_result(self, result: MainResult) -> None:
        self.caption.setText(result.caption)
        self.unit.setText(result.unit)
        self.show_value(result.value, result.u95, result.detail, result.doubtful)


def plain_tooltip(text: str) -> str:
    """Tool tips guess at markup, so text is handed to them escaped."""
    return f"<p style='white-space: pre-wrap'>{escape(text)}</p>" if text else ""
