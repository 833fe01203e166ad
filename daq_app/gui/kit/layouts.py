"""Short ways to arrange widgets."""

from PySide6.QtWidgets import QBoxLayout, QFormLayout, QHBoxLayout, QLayout, QVBoxLayout, QWidget

Part = QWidget | QLayout
# A part, a part with its share of the spare room, or None for empty room.
Item = Part | tuple[Part, int] | None


def row(*items: Item) -> QBoxLayout:
    return _box(QHBoxLayout(), items)


def column(*items: Item) -> QBoxLayout:
    return _box(QVBoxLayout(), items)


def form(*rows: tuple[str, Part]) -> QFormLayout:
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for label, field in rows:
        layout.addRow(label, field)
    return layout


def fill(widget: QWidget, layout: QLayout, margin: int = 0) -> None:
    """For a widget that is a part of a page, and so has no margin of its own."""
    layout.setContentsMargins(margin, margin, margin, margin)
    widget.setLayout(layout)


def panel(layout: QLayout, margin: int = 0) -> QWidget:
    widget = QWidget()
    fill(widget, layout, margin)
    return widget


def _box(layout: QBoxLayout, items: tuple[Item, ...]) -> QBoxLayout:
    for item in items:
        part, share = item if isinstance(item, tuple) else (item, 0)
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QWidget):
            layout.addWidget(part, share)
        else:
            layout.addLayout(part, share)
    return layout
