"""The rig with the readings where their sensors sit: a double pipe in section, any other as a block."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from daq_app.exchanger.rig import (
    END_CHANNELS,
    FLOW_CHANNELS,
    HEATER_POWER,
    KIND_NAMES,
    MID_CHANNELS,
    SIDES,
    Rig,
    spoken,
)
from daq_app.gui.kit import theme
from daq_app.gui.kit.sizing import side_width
from daq_app.physics.double_pipe import Arrangement
from daq_app.presentation.notation import show

HEIGHT, NARROWEST = 168, 700  # in its own units, which grow with the text and shrink where room is short
AXIS_Y, TUBE_RADIUS, SHELL_RADIUS, NOZZLE_RADIUS = 84.0, 10.0, 22.0, 7.0
SIDE_WIDTH = 132.0  # of the labels left and right of the pipe
COLOURS = {"hot": theme.HOT, "cold": theme.COLD}


@dataclass(frozen=True)
class Shown:
    value: float
    note: str = ""  # such as the age of a typed value


class RigDrawing(QWidget):
    """The hot stream always runs from left to right."""

    def __init__(self, rig: Rig, live: bool = True) -> None:
        """One that is not `live` shows where the sensors are, without readings."""
        super().__init__()
        self._live = live
        self.show_rig(rig)
        self.readings: Mapping[str, Shown] = {}
        self.setMinimumWidth(NARROWEST * 4 // 5)
        self.setFixedHeight(side_width(HEIGHT))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setAccessibleName("Drawing of the rig with its readings")

    def show_rig(self, rig: Rig) -> None:
        self.rig, self.flow = rig, rig.flow
        shown = [*END_CHANNELS, *rig.labels, *FLOW_CHANNELS * rig.is_built_in]
        self._symbols = {name: f"{rig.label(name)} " for name in shown}
        self.update()

    def show_direction(self, flow: Arrangement) -> None:
        if flow != self.flow:
            self.flow = flow
            self.update()

    def show_readings(self, readings: Mapping[str, Shown]) -> None:
        self.readings = readings
        self.setAccessibleDescription(", ".join(f"{spoken(name)} {self._value(name)}" for name in readings))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.scale(self._zoom, self._zoom)
            painter.setOpacity(1.0 if self.isEnabled() else 0.3)
            left, right = SIDE_WIDTH + 26, self._width - SIDE_WIDTH - 26
            inner, outer = SIDES[:: 1 if self.rig.hot_side == "tube" else -1]
            self._draw_outer_side(painter, left, right, outer)
            self._draw_inner_side(painter, left, right, inner)
            if self.rig.is_double_pipe:
                self._draw_wall_sensors(painter, left, right)
            else:
                self._draw_block(painter, left, right)
            self._draw_midway(painter, left, right)
            if HEATER_POWER in self.readings:
                is_left_free = self._direction(inner) < 0
                x = SIDE_WIDTH / 2 if is_left_free else self._width - SIDE_WIDTH / 2
                self._label(painter, x, AXIS_Y + 26, HEATER_POWER)

    @property
    def _zoom(self) -> float:
        return min(self.height() / HEIGHT, self.width() / NARROWEST)

    @property
    def _width(self) -> float:
        return self.width() / self._zoom

    def _direction(self, side: str) -> int:
        return -1 if side == "cold" and (self.flow == "counter" or not self.rig.has_direction) else 1

    def _draw_outer_side(self, painter: QPainter, left: float, right: float, side: str) -> None:
        """Both nozzles point up, and the wall's readings stand below."""
        direction, colour = self._direction(side), COLOURS[side]
        self._fill(painter, QRectF(left, AXIS_Y - SHELL_RADIUS, right - left, 2 * SHELL_RADIUS), colour)
        inlet_x, outlet_x = (left + 16, right - 16)[::direction]
        for x, end, down in ((inlet_x, "in", 1), (outlet_x, "out", -1)):
            nozzle = QRectF(x - NOZZLE_RADIUS, 14, 2 * NOZZLE_RADIUS, AXIS_Y - SHELL_RADIUS - 14)
            self._fill(painter, nozzle, colour)
            self._arrow(painter, QPointF(x, 36), QPointF(0, down))
            inward = 1 if x < self._width / 2 else -1
            self._label(painter, x + inward * 76, 6, f"{side}_{end}")
            if down == 1:
                self._label(painter, x + inward * 206, 6, f"{side}_flow")
        for share in (0.25, 0.5, 0.75):
            place = QPointF(left + share * (right - left), AXIS_Y - 16)
            self._arrow(painter, place, QPointF(direction * 0.8, 0))

    def _draw_inner_side(self, painter: QPainter, left: float, right: float, side: str) -> None:
        direction, tube = (
            self._direction(side),
            QRectF(left - 24, AXIS_Y - TUBE_RADIUS, right - left + 48, 2 * TUBE_RADIUS),
        )
        self._fill(painter, tube, COLOURS[side])
        for x in (left - 12, (left + right) / 2, right + 12):
            self._arrow(painter, QPointF(x, AXIS_Y), QPointF(direction, 0))
        inlet_x, outlet_x = (SIDE_WIDTH / 2, self._width - SIDE_WIDTH / 2)[::direction]
        self._label(painter, inlet_x, AXIS_Y - 28, f"{side}_in")
        self._label(painter, inlet_x, AXIS_Y + 26, f"{side}_flow")
        self._label(painter, outlet_x, AXIS_Y - 28, f"{side}_out")

    def _draw_block(self, painter: QPainter, left: float, right: float) -> None:
        """Nothing is known of its inside, so only its connections show."""
        block = QRectF(left - 1, AXIS_Y - SHELL_RADIUS - 1, right - left + 2, 3 * SHELL_RADIUS)
        self._fill(painter, block, theme.NEUTRAL)
        painter.setFont(self.font())
        painter.setPen(self.palette().windowText().color())
        words = f"{KIND_NAMES[self.rig.kind]}\n{self.rig.area:.5g} m²"
        painter.drawText(block, Qt.AlignmentFlag.AlignCenter, words)

    def _draw_wall_sensors(self, painter: QPainter, left: float, right: float) -> None:
        """The labels are evenly spaced, so that they do not overlap where sensors are close together."""
        sensors = sorted(self.rig.wall_positions.items(), key=lambda sensor: sensor[1])
        ink = self.palette().windowText().color()
        for index, (name, position) in enumerate(sensors):
            pitch = (right - left) / len(sensors)
            junction = QPointF(
                left + (right - left) * position / self.rig.geometry.length, AXIS_Y + TUBE_RADIUS
            )
            label_x, label_y = left + (index + 0.5) * pitch, AXIS_Y + SHELL_RADIUS + 12
            painter.setPen(QPen(ink, 1))
            painter.setBrush(ink)
            painter.drawLine(junction, QPointF(label_x, label_y))
            painter.drawEllipse(junction, 3, 3)
            self._label(painter, label_x, label_y, name, size=12 if pitch > 75 else 8)

    def _draw_midway(self, painter: QPainter, left: float, right: float) -> None:
        """Their readings stand in the tube, on either side of their place."""
        rig, ink = self.rig, self.palette().windowText().color()
        x = left + (right - left) * (rig.midway_m / rig.geometry.length if rig.midway_m else 0.5)
        font = self.font()
        font.setPixelSize(12)
        painter.setFont(font)
        for name, side, aside in zip(MID_CHANNELS, SIDES, (-1, 1), strict=True):
            if name in self.readings or name in rig.labels:
                is_inner = (side == "hot") == (rig.hot_side == "tube")
                junction = QPointF(x + 14 * aside, AXIS_Y - (0 if is_inner else 16))
                box = QRectF(junction.x() + (-207 if aside < 0 else 7), AXIS_Y - 8, 200, 15)
                painter.setPen(QPen(ink, 1))
                painter.setBrush(ink)
                painter.drawEllipse(junction, 3, 3)
                words = f"{self._symbols.get(name, '')}{side} {self._value(name) if self._live else 'midway'}"
                painter.drawText(
                    box, Qt.AlignmentFlag.AlignRight if aside < 0 else Qt.AlignmentFlag.AlignLeft, words
                )

    def _fill(self, painter: QPainter, shape: QRectF, colour: str) -> None:
        tinted = QColor(colour)
        tinted.setAlpha(90)
        painter.fillRect(shape, self.palette().window())
        painter.setPen(QPen(QColor(colour), 2))
        painter.setBrush(tinted)
        painter.drawRect(shape)

    def _arrow(self, painter: QPainter, centre: QPointF, direction: QPointF) -> None:
        ahead, aside = direction * 6, QPointF(direction.y(), direction.x()) * 4.5
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self.palette().windowText())
        painter.drawPolygon(QPolygonF([centre + ahead, centre - ahead + aside, centre - ahead - aside]))

    def _label(self, painter: QPainter, centre_x: float, top: float, channel: str, size: int = 17) -> None:
        shown, font = self._shown(channel), self.font()
        lines = (
            (self._symbols.get(channel, "") + spoken(channel), 9, 15),
            (self._value(channel) if self._live or shown else "", size, 1.5 * size),
            (shown.note if shown else "", 8, 14),
        )
        painter.setPen(self.palette().windowText().color())
        for number, (text, points, height) in enumerate(lines):
            font.setPixelSize(points * 4 // 3)
            font.setBold(number == 1)
            painter.setFont(font)
            painter.drawText(QRectF(centre_x - 70, top, 140, height), Qt.AlignmentFlag.AlignCenter, text)
            top += height

    def _shown(self, channel: str) -> Shown | None:
        constant = self.rig.constant_flows.get(channel)
        return self.readings.get(channel, Shown(constant, "constant") if constant else None)

    def _value(self, channel: str) -> str:
        shown, unit = self._shown(channel), self.rig.units[channel]
        if channel in FLOW_CHANNELS:
            return self.rig.shown_flow.reading(shown.value if shown else math.nan)
        spec = ".0f" if unit != "°C" else ".2f" if channel in END_CHANNELS else ".1f"
        return f"{show(shown.value if shown else None, spec)} {unit}"
