"""How a bench is wired: the computer, its instruments, and what each is connected to on the rig."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from daq_app.bench.draft import Draft
from daq_app.bench.file import PITOT, unit_of
from daq_app.bench.presets import AIR
from daq_app.gui.bench_setup.connections import connection_of
from daq_app.gui.bench_setup.wording import OUTPUTS, channel_title
from daq_app.gui.kit import theme

WIRE, DATA = "Hot wire", "data cable"
# By the module of a built-in driver: what kind of instrument it is, and its usual cable.
_KINDS = {
    "templates": ("CTA", DATA),
    "decade": ("Decade resistor", DATA),
    "source_meters": ("Source-measure unit", DATA),
    "multimeters": ("Multimeter", DATA),
    "scanners": ("Recorder", DATA),
    "digitisers.ni_daqmx": ("NI digitiser", "USB or PCI"),
    "digitisers.labjack_t7": ("LabJack T7", "LAN"),
    "adam": ("ADAM module", "RS-485"),
    "modbus_inputs": ("Modbus module", "RS-485"),
    "line_stream": ("Arduino", "USB"),
    "fan_drives": ("Fan drive", "RS-485"),
}
_CABLES = {"lan": "LAN", "usb": "USB", "gpib": "GPIB"}
_PLACES = {"heater": "Hot stream", "hot_flow": "Hot stream", "cold_flow": "Cold stream"}
_BY_EYE = {"A": "Ammeter", "°C": "Thermometers", "l/h": "Rotameters"}


@dataclass(frozen=True)
class Box:
    name: str
    cable: str | None  # to the computer; None for what is worked by hand
    lead: str = ""  # to the rig
    target: str = ""
    wires: int = 1
    above: str = ""  # what joins it to the box above


def boxes_of(draft: Draft) -> list[Box]:
    roles = [role for role in draft.roles if not draft.is_idle(role)]
    outputs = [
        replace(_instrument(draft, role, OUTPUTS.get(role, role)), target=_PLACES.get(role, "Rig"))
        for role in roles
        if draft.job(role) == "output"
    ]
    if draft.kind != "cta":
        return [*(_sensor(draft, role) for role in roles if draft.is_sensor(role)), *outputs]
    reader = draft.reader_of("current")
    boxes = _wire_circuit(draft, reader) if "setter" in roles else []
    boxes += [_sensor(draft, role) for role in roles if draft.is_sensor(role) and role != reader]
    for role, name, target in (("tunnel", "Fan control", "Fan"), ("traverse", "Traverse", "Probe holder")):
        if role in roles and not draft.is_sensor(role):
            box = _instrument(draft, role, name)
            boxes.append(replace(box, name=name if box.name == "CTA" else box.name, target=target))
    return boxes + outputs


def _instrument(draft: Draft, role: str, otherwise: str) -> Box:
    driver = draft.driver(role)
    if driver and driver.by_hand:
        return Box(otherwise, None)
    module = driver.__module__.removeprefix("drivers.") if driver else ""
    name, cable = _KINDS.get(module, (otherwise, DATA))
    return Box(name, _CABLES.get(connection_of(str(draft.table(role).get("port", ""))), cable))


def _wire_circuit(draft: Draft, reader: str | None) -> list[Box]:
    setter = _instrument(draft, "setter", "CTA")
    if reader == "setter":
        four = draft.table("setter").get("four_wire", True)
        return [
            replace(
                setter, lead="force and sense" if four else "two leads", target=WIRE, wires=4 if four else 2
            )
        ]
    boxes = [setter]
    if setter.name == _KINDS["decade"][0]:
        boxes.append(Box("Bridge", DATA if "bridge" in draft.table("setter") else None, above="opposite arm"))
    signal = draft.channels(reader).get("current", {}).get("signal") if reader else None
    in_series = reader is not None and signal != "bridge"
    boxes[-1] = replace(
        boxes[-1], lead="one lead" if in_series else "probe cable", target=WIRE, wires=2 - in_series
    )
    if reader:
        meter = _instrument(draft, reader, "Ammeter" if in_series else "Voltmeter")
        if in_series:
            name = meter.name + " on a shunt" * (signal == "shunt")
            boxes.append(replace(meter, name=name, lead="other lead", target=WIRE, above="in series"))
        else:
            air = ("thermometer", "Air stream") if draft.reader_of(AIR) == reader else ("", "")
            boxes.append(replace(meter, above="bridge output", lead=air[0], target=air[1]))
    return boxes


def _sensor(draft: Draft, role: str) -> Box:
    names = list(draft.channels(role))
    units = {unit_of(draft.kind, name) or "" for name in names}
    box = _instrument(
        draft, role, _BY_EYE.get(min(units), "Instrument") if len(units) == 1 else "Instruments"
    )
    if names == [PITOT]:
        return replace(
            box, name=box.name if box.cable else "Manometer", lead="two hoses", target="Pitot tube"
        )
    if names == [AIR]:
        return replace(box, name=box.name.removesuffix("s"), lead="beside the wire", target="Air stream")
    lead = channel_title(names[0]).lower() if len(names) == 1 else f"{len(names)} channels"
    places = {"°C": "Inlets, outlets", "l/h": "Both flows"}
    is_wall = all(name.startswith("wall_") for name in names)
    target = "Tube wall" if is_wall else places.get(min(units)) if len(units) == 1 else None
    return replace(box, lead=lead, target=target or ("Tunnel" if draft.kind == "cta" else "Exchanger"))


class WiringDiagram(QWidget):
    """It is laid out by its font, and shrinks as a whole where there is less room."""

    def __init__(self) -> None:
        super().__init__()
        self.boxes: list[Box] = []
        self.setAccessibleName("Wiring diagram")
        self.setMinimumSize(360, 150)

    def show_bench(self, draft: Draft) -> None:
        self.boxes = boxes_of(draft)
        told = (
            f"{box.name}: {', '.join(filter(None, (box.above, box.lead, box.target)))}." for box in self.boxes
        )
        self.setAccessibleDescription(" ".join(told))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.boxes:
            return
        line = self.fontMetrics().height()
        columns = (
            ["Computer"],
            [box.cable or "by hand" for box in self.boxes],
            [box.name for box in self.boxes],
            [box.lead for box in self.boxes],
            [box.target for box in self.boxes],
        )
        edges = [1.0]
        for texts in columns:
            edges.append(edges[-1] + max(map(self.fontMetrics().horizontalAdvance, texts)) + 1.2 * line)
        high, pitch = 1.8 * line, 3.1 * line
        width, height = edges[-1] + 2, (len(self.boxes) - 1) * pitch + high + line
        scale = min(self.width() / width, self.height() / height, 1.15)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate((self.width() - scale * width) / 2, (self.height() - scale * height) / 2)
            painter.scale(scale, scale)

            def cell(column: int, first: int, last: int) -> QRectF:
                left, right = edges[column : column + 2]
                return QRectF(left, line / 2 + first * pitch, right - left, (last - first) * pitch + high)

            self._box(painter, cell(0, 0, len(self.boxes) - 1), "Computer", theme.NEUTRAL)
            for row, box in enumerate(self.boxes):
                self._wire(
                    painter, cell(1, row, row), box.cable or "", int(box.cable is not None), theme.COLD
                )
                self._box(painter, place := cell(2, row, row), box.name, theme.COLD)
                colour = theme.HOT if box.target == WIRE or box.above else theme.NEUTRAL
                if box.above:
                    gap = QRectF(place.left() + line, place.top() - pitch + high, width, pitch - high)
                    painter.setPen(QPen(QColor(colour), 2))
                    painter.drawLine(QLineF(gap.topLeft(), gap.bottomLeft()))
                    self._text(painter, gap.translated(line / 3, 0), box.above, Qt.AlignmentFlag.AlignVCenter)
                if box.target:
                    self._wire(painter, cell(3, row, row), box.lead, box.wires, colour)
                    rows = [
                        n for n, other in enumerate(self.boxes) if other.target == box.target == WIRE
                    ] or [row]
                    if row == rows[0]:
                        self._box(painter, cell(4, row, rows[-1]), box.target, colour)

    def _box(self, painter: QPainter, place: QRectF, text: str, colour: str) -> None:
        fill = QColor(colour)
        fill.setAlpha(45)
        painter.setPen(QPen(QColor(colour), 1.5))
        painter.setBrush(fill)
        painter.drawRoundedRect(place, 5, 5)
        self._text(painter, place, text, Qt.AlignmentFlag.AlignCenter)

    def _wire(self, painter: QPainter, place: QRectF, text: str, count: int, colour: str) -> None:
        """With a count of 0 there is no wire, but a person."""
        dotted = QPen(QColor(theme.NEUTRAL), 1.5, Qt.PenStyle.DotLine)
        painter.setPen(QPen(QColor(colour), 2) if count else dotted)
        for index in range(count or 1):
            y = place.center().y() + 4 * index
            painter.drawLine(QLineF(place.left(), y, place.right(), y))
        above = place.adjusted(0, -place.height(), 0, -place.height() / 2 - 1)
        self._text(
            painter,
            above,
            text if count else "by hand",
            Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom,
        )

    def _text(self, painter: QPainter, place: QRectF, text: str, alignment: Qt.AlignmentFlag) -> None:
        painter.setPen(self.palette().windowText().color())
        painter.drawText(place, alignment, text)
