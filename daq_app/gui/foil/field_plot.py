"""The temperature in glass and foil, with the foil drawn thick enough to be seen."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QPalette

from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.sizing import scaled
from daq_app.physics.foil import Field
from daq_app.physics.trefftz import Array
from daq_app.presentation.spreadsheet import Cell

_COLUMNS, _GLASS_ROWS, _FOIL_ROWS = 900, 120, 80
_COLOUR_STEPS = 24  # few enough for their edges to show as isotherms


class FieldPlot(Plot):
    """The vertical coordinate counts rows of the image; the ticks give the true y."""

    def __init__(self) -> None:
        super().__init__("x (mm)", "y (mm)", legend=False)
        self.item.showGrid(x=False, y=False)
        self.item.setMouseEnabled(x=False, y=False)
        self.item.hideButtons()
        self.image = pg.ImageItem(axisOrder="col-major")
        shades = pg.colormap.get("viridis").getLookupTable(nPts=_COLOUR_STEPS)
        edges = np.linspace(0, 1, _COLOUR_STEPS + 1)
        stepped = pg.ColorMap(
            np.column_stack([edges[:-1], edges[1:] - 1e-6]).ravel(), shades.repeat(2, axis=0)
        )
        self.colour_bar = pg.ColorBarItem(colorMap=stepped, interactive=False, width=16, colorMapMenu=False)
        self.colour_bar.setImageItem(self.image, insert_in=self.item)
        self._paint_colour_bar()

    def show_field(self, field: Field) -> None:
        """Only between the first and the last measured point: beyond them it would be a guess."""
        start, end = field.functions.start, field.functions.end
        glass, foil = field.foil.glass_thickness, field.foil.foil_thickness
        x = (start + (end - start) * _centres(_COLUMNS))[:, None]
        in_glass = field.glass_temperature(x, glass * _centres(_GLASS_ROWS))
        in_foil = field.foil_temperature(x, glass + foil * _centres(_FOIL_ROWS))
        temperatures, top = np.hstack([in_glass, in_foil]), _GLASS_ROWS + _FOIL_ROWS

        y = np.append(glass * _centres(_GLASS_ROWS), glass + foil * _centres(_FOIL_ROWS))
        self._grid = 1000 * x, 1000 * y, temperatures
        self.clear()
        self.item.addItem(self.image)
        self.image.setImage(temperatures)
        self.image.setRect(QRectF(1000 * start, 0, 1000 * (end - start), top))
        self.colour_bar.setLevels((temperatures.min(), max(temperatures.max(), temperatures.min() + 0.01)))
        self.item.addLine(y=_GLASS_ROWS, pen=pg.mkPen("w", width=2, style=Qt.PenStyle.DashLine))
        stretch = (_FOIL_ROWS / foil) / (_GLASS_ROWS / glass)
        self._write(f"Foil, stretched {stretch:.3g} times; the liquid is above", 1000 * start, top)
        self._write("Glass", 1000 * start, _GLASS_ROWS)
        ticks = {0: 0.0, _GLASS_ROWS // 2: glass / 2, _GLASS_ROWS: glass, top: glass + foil}
        self.item.getAxis("left").setTicks([[(row, f"{1000 * y:.5g}") for row, y in ticks.items()]])
        self.item.setRange(xRange=(1000 * start, 1000 * end), yRange=(-6, top + 6), padding=0)

    def figure(self) -> None:
        return None

    def numbers(self) -> list[list[Cell]]:
        """A row for each x, and a column for each y."""
        x_mm, y_mm, temperatures = self._grid
        rows = np.column_stack([x_mm, temperatures]).tolist()
        return [["Temperature (°C) by x (mm), down, and y (mm), across", *y_mm.tolist()], *rows]

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._paint_colour_bar()

    def _write(self, text: str, x: float, y: float) -> None:
        label = pg.TextItem(text, color="w", fill=(0, 0, 0, 130), anchor=(0, -0.1))
        label.setPos(x, y)
        self.item.addItem(label)

    def _paint_colour_bar(self) -> None:
        axis, colour = self.colour_bar.axis, self.palette().color(QPalette.ColorRole.Text)
        axis.setWidth(scaled(64))
        axis.enableAutoSIPrefix(False)
        axis.setLabel("Temperature (°C)")
        axis.setPen(colour)
        axis.setTextPen(colour)


def _centres(count: int) -> Array:
    return (np.arange(count) + 0.5) / count
