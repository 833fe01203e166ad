"""A plot's axis, with only the numbers that can be read and that mean something."""

import math
from html import unescape
from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QFontMetricsF
from PySide6.QtWidgets import QApplication


class Axis(pg.AxisItem):  # type: ignore[misc]
    _numbered = True
    _major_spacing: float | None = None

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        # A finer grid is slow, and a width that shrinks with the numbers has the plot painted twice.
        self.setStyle(maxTickLevel=1, autoReduceTextSpace=False)

    def show_numbers(self, numbered: bool) -> None:
        """An empty plot has none, and no grid."""
        if numbered != self._numbered:
            self._numbered, self.picture = numbered, None
            self.update()

    def resizeEvent(self, event: Any = None) -> None:
        """A name that is longer than its axis gets smaller letters."""
        if self.label is not None and self.labelText:
            font, length = QApplication.font(), max(self.size().width(), self.size().height())
            share = length / (QFontMetricsF(font).horizontalAdvance(unescape(self.labelText)) + 8)
            font.setPointSizeF(font.pointSizeF() * min(max(share, 0.65), 1.0))
            if font != self.label.font():
                self.label.setFont(font)
        super().resizeEvent(event)

    def tickValues(self, low: float, high: float, size: float) -> Any:
        levels = super().tickValues(low, high, size) if self._numbered else []
        if self.logMode and len(levels) > 1:  # a decade would be printed twice
            levels[1:] = [
                (spacing, [v for v in minor if v not in levels[0][1]]) for spacing, minor in levels[1:]
            ]
        self._major_spacing = levels[0][0] if levels else None
        return levels

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """pyqtgraph leaves out only minor numbers that would run into each other."""
        strings: list[str] = super().tickStrings(values, scale, spacing)
        if self.orientation != "bottom" or self.logMode or len(values) < 2 or spacing != self._major_spacing:
            return strings
        room = self.size().width() * spacing / (self.range[1] - self.range[0])
        needed = QFontMetricsF(QApplication.font()).horizontalAdvance(max(strings, key=len)) + 2
        return strings if needed < room else [text * (index % 2 == 0) for index, text in enumerate(strings)]

    def logTickValues(self, low: float, high: float, size: float, decades: Any) -> Any:
        """Less than a decade gets even steps, or it might have no number at all."""
        if not 0 < high - low < 1:
            return super().logTickValues(low, high, size, decades)
        step = self.tickSpacing(10**low, 10**high, size)[0][0]
        counts = range(math.ceil(10**low / step), math.floor(10**high / step) + 1)
        return [(step, [math.log10(count * step) for count in counts])]

    def logTickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Of whole decades only 1, 2 and 5 get a number, as the others would overlap."""
        is_plain = self.range[0] >= -4 and self.range[1] < 6  # not 0.0001 beside 10⁻⁵
        strings = [f"{10**value:.6g}" if is_plain else _as_power(value) for value in values]
        return [
            text if self.range[1] - self.range[0] < 1 or round(10 ** (value % 1)) in (1, 2, 5, 10) else ""
            for value, text in zip(values, strings, strict=True)
        ]


def _as_power(logarithm: float) -> str:
    factor, _, exponent = f"{10**logarithm:.4e}".partition("e")
    factor = f"{float(factor):g}"
    raised = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"10{raised}" if factor == "1" else f"{factor}·10{raised}"
