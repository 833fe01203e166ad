"""A plot whose axes are always named, and whose series differ in shape as well as colour."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPoint, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import QWidget

from daq_app.gui.kit import theme
from daq_app.gui.kit.axis import Axis
from daq_app.gui.kit.layouts import column, fill
from daq_app.gui.kit.sizing import points
from daq_app.presentation.spreadsheet import Cell, figure_rows
from daq_app.presentation.views import Figure, Series

if TYPE_CHECKING:
    from daq_app.gui.kit.plot_menu import PlotMenu

SIDES = ("left", "bottom")
Legend = Literal["left", "right", "bottom right", "above", False]  # where it stands, if there is one
LEGEND_OFFSETS: dict[Legend, tuple[int, int]] = {"right": (-8, 4), "bottom right": (-8, -4)}
LONG_LINE = 500  # points from which a line is drawn thin


class _Drawn:
    """The items of one series. Giving them other data is far quicker than making new ones."""

    def __init__(self, curve: Any, bars: Any) -> None:
        self.curve, self._bars = curve, bars
        self._data, self._modes = np.empty((3, 0)), (False, False)

    def show(self, series: Series | None, modes: tuple[bool, bool] = (False, False)) -> None:
        """`modes` says which axes are logarithmic."""
        data = np.empty((3, 0))
        if series:
            errors = np.zeros(len(series.x)) if series.error is None else series.error
            data = np.array([series.x, series.y, errors], dtype=float)
        if modes != self._modes or not np.array_equal(data, self._data, equal_nan=True):
            self._data, self._modes = data, modes
            self.curve.setData(data[0], data[1])
            if self._bars is not None:
                self._bars.setData(**_bar_data(data[0], data[1], data[2], modes))


class _View(pg.PlotWidget):  # type: ignore[misc]
    hint = ""

    def drawForeground(self, painter: QPainter, _exposed: QRectF) -> None:
        if self.hint:
            painter.setPen(self.palette().color(QPalette.ColorRole.PlaceholderText))
            painter.setFont(self.font())
            room = self.getPlotItem().vb.sceneBoundingRect().adjusted(10, 0, -10, 0)
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.hint)


class Plot(QWidget):
    """`item` is pyqtgraph's PlotItem. `series` picks a colour, symbol and dash pattern by number."""

    def __init__(
        self,
        x_label: str = "",
        y_label: str = "",
        legend: Legend = "left",
        legend_columns: int = 1,
        awaits: str = "",
    ) -> None:
        """While it is empty it says that `awaits` will appear, or else its figure's title, or its axes."""
        super().__init__()
        self.awaits, self._title = awaits, ""
        self.view = _View(enableMenu=False, axisItems={side: Axis(side) for side in SIDES})
        self.view.scene().sigPrepareForPaint.connect(self._note_emptiness)
        self.item = self.view.getPlotItem()
        self.item.showGrid(x=True, y=True, alpha=0.15)
        look = {"verSpacing": -6, "colCount": legend_columns, "labelTextSize": f"{points(9):.0f}pt"}
        offset = LEGEND_OFFSETS.get(legend, (8, 4))
        self.legend = self.item.addLegend(offset=offset, **look) if legend else None
        if legend == "above":
            self._lift(self.legend)
        self._drawn: dict[object, _Drawn] = {}
        self._included: _Drawn | None = None
        self._labels: tuple[str, str] | None = None
        self._figure = Figure("", "", "", [])
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.view.customContextMenuRequested.connect(self._offer_menu)
        self.set_labels(x_label, y_label)
        self.setMinimumSize(150, 90)
        fill(self, column(self.view))
        self._follow_palette()

    def set_labels(self, x_label: str, y_label: str) -> None:
        if (x_label, y_label) == self._labels:
            return
        self._labels = x_label, y_label
        self.item.setLabel("bottom", escape(x_label))
        self.item.setLabel("left", escape(y_label))
        self.setAccessibleName(f"{y_label} against {x_label}")
        for side in SIDES:
            self.item.getAxis(side).resizeEvent()

    def _lift(self, legend: Any) -> None:
        """Above the axes, where it hides no data."""
        legend.anchor = lambda *_, **__: None  # it would pull itself back over the data
        legend.layout.setContentsMargins(0, 0, 0, 8)
        legend.setMinimumWidth(1)  # a long legend must not push the data out of sight
        self.item.layout.removeItem(self.item.titleLabel)
        self.item.layout.setRowMaximumHeight(0, 200)
        self.item.layout.addItem(legend, 0, 0, 1, 3, Qt.AlignmentFlag.AlignLeft)

    def clear(self) -> None:
        self.item.clear()
        self._drawn, self._included, self._figure = {}, None, Figure("", "", "", [])

    @cached_property
    def menu(self) -> "PlotMenu":
        from daq_app.gui.kit.plot_menu import PlotMenu

        return PlotMenu(self)

    def figure(self) -> Figure | None:
        """All that is drawn, however it was. None for a picture, which series cannot describe."""
        return self._as_figure()

    def numbers(self) -> list[list[Cell]]:
        return figure_rows(self._as_figure())

    def _as_figure(self) -> Figure:
        series, drawn = list(self._figure.series), [each.curve for each in self._drawn.values()]
        bars = [each.opts for each in self.item.items if isinstance(each, pg.ErrorBarItem)]
        for curve in self.item.listDataItems():
            if hasattr(curve, "look") and curve not in drawn and curve.isVisible() and _has_values(curve):
                x, y = curve.xData, curve.yData
                own = (bar["height"] / 2 for bar in bars if np.array_equal(bar["y"], y))
                series.append(replace(curve.look, x=x.tolist(), y=y.tolist(), error=next(own, None)))
        is_log = [self.item.getAxis(side).logMode for side in SIDES]
        x_label, y_label = self._labels or ("", "")
        return Figure(self._figure.title, x_label, y_label, series, *is_log)

    def _offer_menu(self, place: QPoint) -> None:
        if not self.view.hint:
            self.menu.popup(self.view.viewport().mapToGlobal(place))

    def line(
        self, x: ArrayLike, y: ArrayLike, series: int = 0, name: str = "", dash: int = 0, width: float = 1.5
    ) -> Any:
        """Antialiased wide pens are slow: for thousands of points pass `width=1`."""
        pen = self._pen(series, width, dash)
        curve = self._add(x, y, name, pen=pen, antialias=width > 1, connect="finite")
        curve.look = Series(name, [], [], series, "line", dash)
        return curve

    def points(
        self, x: ArrayLike, y: ArrayLike, series: int = 0, name: str = "", hollow: bool = False
    ) -> Any:
        colour = theme.series_colour(series)
        symbol = theme.SERIES_SYMBOLS[series % len(theme.SERIES_SYMBOLS)]
        look = {"symbolPen": pg.mkPen(colour), "symbolBrush": None if hollow else colour, "symbolSize": 8}
        curve = self._add(x, y, name, pen=None, symbol=symbol, antialias=True, **look)
        curve.look = Series(name, [], [], series, "hollow" if hollow else "points")
        return curve

    def error_bars(self, x: ArrayLike, y: ArrayLike, half_height: ArrayLike, series: int = 0) -> Any:
        bars = pg.ErrorBarItem(pen=self._pen(series, 1.5), **_bar_data(x, y, half_height))
        self.item.addItem(bars)
        return bars

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, series: int = 0) -> None:
        colour = QColor(theme.series_colour(series))
        colour.setAlpha(55)
        edges = [self._add(x, edge, "", pen=pg.mkPen(None)) for edge in (low, high)]
        for edge, side in zip(edges, ("Lower", "Upper"), strict=True):
            edge.look = Series("", [], [], series, "line", 2, alias=f"{side} edge")
        self.item.addItem(pg.FillBetweenItem(*edges, brush=colour))

    def draw(self, figure: Figure) -> None:
        """Shows this figure in place of the last."""
        self._title, self._figure = figure.title and f"“{figure.title}”", figure
        self.set_labels(figure.x_label, figure.y_label)
        modes = figure.logarithmic or figure.logarithmic_x, figure.logarithmic
        if modes != (self.item.getAxis("bottom").logMode, self.item.getAxis("left").logMode):
            self.item.setLogMode(*modes)
        wanted: dict[object, Series] = {}
        alike: Counter[object] = Counter()
        for series in figure.series:
            alike[look := _look(series)] += 1
            wanted[look, alike[look]] = series
        self._drawn |= {key: self._make(series) for key, series in wanted.items() if key not in self._drawn}
        for key, drawn in self._drawn.items():
            drawn.show(wanted.get(key), modes)
        self._name([(self._drawn[key].curve, series.name) for key, series in wanted.items() if series.name])
        self._note_emptiness()
        self.settle()

    def settle(self) -> None:
        """Fit the axes to new data now. Left to the repaint, that would cause a second one."""
        self.item.vb.prepareForPaint()

    def include(self, places: list[tuple[float, float]]) -> None:
        """Keep these places within the axes, instead of those given before."""
        if self._included is None:
            unseen = self._add([], [], "", pen=None, symbol="o", symbolPen=None, symbolBrush=None)
            self._included = _Drawn(unseen, None)
        self._included.show(Series("", [x for x, _ in places], [y for _, y in places]))

    def guide(self, y: float) -> None:
        """A horizontal line, such as zero in a plot of residuals."""
        self.item.addLine(y=y, pen=pg.mkPen(theme.NEUTRAL))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._follow_palette()
        super().changeEvent(event)

    def _note_emptiness(self) -> None:
        unseen = self._included and self._included.curve
        is_empty = not any(
            isinstance(each, pg.ImageItem)
            or (isinstance(each, pg.PlotDataItem) and each is not unseen and _has_values(each))
            for each in self.item.items
        )
        awaited = (
            self.awaits or self._title or (self.accessibleName() if any(self._labels or ()) else "A plot")
        )
        hint = f"{awaited} will appear here." if is_empty else ""
        if hint != self.view.hint:
            self.view.hint = hint
            for side in SIDES:
                self.item.getAxis(side).show_numbers(not is_empty)
            for each in [
                self.legend,
                *(each for each in self.item.items if isinstance(each, pg.InfiniteLine)),
            ]:
                if each is not None:
                    each.setVisible(not is_empty)
            self.view.viewport().update()

    def _name(self, named: list[tuple[Any, str]]) -> None:
        if self.legend is None:
            return
        wanted = [(curve, escape(name)) for curve, name in named]
        listed = [(sample.item, label.text) for sample, label in self.legend.items]
        while listed != wanted[: len(listed)]:
            self.legend.removeItem(listed.pop()[0])
        for curve, name in wanted[len(listed) :]:
            self.legend.addItem(curve, name)

    def _make(self, series: Series) -> _Drawn:
        bars = None if series.error is None else self.error_bars([], [], [], series.look)
        if series.style == "line":
            width = 1.5 if len(series.x) < LONG_LINE else 1
            return _Drawn(self.line([], [], series.look, dash=series.dash, width=width), bars)
        return _Drawn(self.points([], [], series.look, hollow=series.style == "hollow"), bars)

    def _pen(self, series: int, width: float, dash: int = 0) -> Any:
        ratio = self.devicePixelRatioF()  # pyqtgraph's widths are in the screen's own pixels
        width = width * ratio if width > 1 else max(1, int(ratio))
        return pg.mkPen(theme.series_colour(series), width=width, style=theme.SERIES_LINES[dash % 5])

    def _add(self, x: ArrayLike, y: ArrayLike, name: str, **look: Any) -> Any:
        xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        # With a limit on the dynamic range, each change of the axes would set every series' data anew.
        return self.item.plot(xs, ys, name=escape(name) or None, dynamicRangeLimit=None, **look)

    def _follow_palette(self) -> None:
        text, paper = (
            self.palette().color(role) for role in (QPalette.ColorRole.Text, QPalette.ColorRole.Base)
        )
        self.view.setBackground(paper)
        for side in SIDES:
            self.item.getAxis(side).setPen(text)
            self.item.getAxis(side).setTextPen(text)
        if self.legend is not None:
            self.legend.setLabelTextColor(text)
            for _, label in self.legend.items:
                label.setText(label.text)
            paper.setAlpha(190)
            self.legend.setBrush(paper)


def _has_values(curve: Any) -> bool:
    return curve.yData is not None and bool(np.isfinite(curve.yData).any())


def _look(series: Series) -> object:
    return series.style, series.look, series.dash, series.error is None, len(series.x) < LONG_LINE


def _bar_data(
    x: ArrayLike, y: ArrayLike, half_height: ArrayLike, modes: tuple[bool, bool] = (False, False)
) -> dict[str, Any]:
    """pyqtgraph does not carry error bars over to a logarithmic axis."""
    xs, ys, halves = (np.asarray(values, dtype=float) for values in (x, y, half_height))
    with np.errstate(all="ignore"):
        xs = np.log10(xs) if modes[0] else xs
        if modes[1]:
            low, high = np.log10(ys - halves), np.log10(ys + halves)
            ys, halves = (high + low) / 2, (high - low) / 2
    known = np.isfinite(xs + ys + halves)
    if not known.any():
        return {"x": None, "y": None}  # pyqtgraph hides the item; empty arrays would spoil the axes' range
    return {"x": xs[known], "y": ys[known], "height": 2 * halves[known]}
