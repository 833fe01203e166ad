"""Widgets for the fields of a model of options."""

from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from daq_app.gui.hotwire.probes.picker import ProbePicker
from daq_app.gui.kit.fields import TOML_FILES, FileField
from daq_app.options.fields import Choice, File, Flag, Length, ProbeName
from daq_app.options.model import Options


class OptionFields(QObject):
    changed = Signal()

    def __init__(self, model: type[Options], *names: str) -> None:
        """Of all fields, unless some are named."""
        super().__init__()
        self._model, self._kinds = model, model.kinds()
        self.widgets: dict[str, Any] = {name: self._widget(name) for name in names or self._kinds}

    def label(self, name: str) -> str:
        kind = self._kinds[name]
        unit = "mm" if isinstance(kind, Length) else getattr(kind, "unit", "")
        return "" if isinstance(kind, Flag) else f"{kind.label} ({unit})" if unit else kind.label

    def rows(self, *names: str) -> list[tuple[str, QWidget]]:
        return [(self.label(name), self.widgets[name]) for name in names or self.widgets]

    def given(self) -> dict[str, Any]:
        """Of the widgets that are enabled."""
        return {name: self._value(name) for name, widget in self.widgets.items() if widget.isEnabled()}

    def reworded(self, message: object) -> str:
        words = {name: f"“{self._kinds[name].label.replace('&', '')}”" for name in self.widgets}
        return Options.reworded(message, words)

    def _widget(self, name: str) -> QWidget:
        kind, default = self._kinds[name], self._model.default_of(name)
        widget: Any
        if isinstance(kind, ProbeName):
            signal = (widget := ProbePicker(kind.suggested)).changed
        elif isinstance(kind, File):
            signal = (widget := FileField(kind.label.replace("&", ""), TOML_FILES, kind.empty)).changed
        elif isinstance(kind, Flag):
            signal = (widget := QCheckBox(kind.label)).toggled
        elif isinstance(kind, Choice):
            signal = (widget := QComboBox()).currentIndexChanged
            for value, title in ({None: kind.empty} if kind.empty else {}).items():
                widget.addItem(title, value)
            for value, title in kind.titles.items():
                widget.addItem(title, value)
            widget.setCurrentIndex(max(widget.findData(default), 0))
        else:
            signal = (widget := QLineEdit(kind.show(default), placeholderText=kind.empty)).editingFinished
        widget.setAccessibleName(kind.label.replace("&", ""))
        widget.setToolTip(kind.help)
        signal.connect(lambda *_: self.changed.emit())
        made: QWidget = widget
        return made

    def _value(self, name: str) -> Any:
        widget = self.widgets[name]
        if isinstance(widget, ProbePicker):
            return widget.name() or None
        if isinstance(widget, FileField):
            return widget.path()
        if isinstance(widget, QCheckBox):
            return widget.isChecked()
        if isinstance(widget, QComboBox):
            return widget.currentData()
        text = widget.text().strip()
        return text + " mm" * (isinstance(self._kinds[name], Length) and text[-1:].isdigit()) or None
