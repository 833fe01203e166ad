"""Widgets for the fields of a model of options."""

from collections.abc import Iterable, Mapping
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QBoxLayout, QCheckBox, QLineEdit, QWidget

from daq_app.gui.hotwire.probes.picker import ProbePicker
from daq_app.gui.kit.fields import LIST_HINT, TABLE_FILES, ChoiceBox, FileField
from daq_app.gui.kit.layouts import form, row
from daq_app.gui.remembered import last_labels, remember_labels
from daq_app.options.fields import Choice, File, Flag, Length, Numbers, ProbeName, Text
from daq_app.options.model import Options


def with_labels(message: object, model: type[Options], names: Iterable[str]) -> str:
    """The message with these fields' labels in place of the command's options."""
    kinds = model.kinds()
    words = {name: f"“{kinds[name].label.replace('&', '')}”" for name in names}
    return model.reworded(str(message).replace(", or add --overwrite", ""), words)


class OptionFields(QObject):
    changed = Signal()
    edited = Signal()  # also at each key

    def __init__(self, model: type[Options], *names: str) -> None:
        """Of all fields, unless some are named."""
        super().__init__()
        self._model, self._kinds = model, model.kinds()
        self.widgets: dict[str, Any] = {name: self._widget(name) for name in names or self._kinds}
        self.changed.connect(self.edited)

    def __getitem__(self, name: str) -> Any:
        return self.widgets[name]

    def label(self, name: str) -> str:
        kind = self._kinds[name]
        unit = "mm" if isinstance(kind, Length) else getattr(kind, "unit", "")
        if isinstance(self.widgets.get(name), QCheckBox):
            return ""  # it carries its own
        return f"{kind.label} ({unit})" if unit else kind.label

    def rows(self, *names: str) -> list[tuple[str, QWidget]]:
        return [(self.label(name), self.widgets[name]) for name in names or self.widgets]

    def columns(self, *groups: str) -> QBoxLayout:
        """Side by side. Each group names fields that stand one below the other."""
        return row(*((form(*self.rows(*group.split())), 1) for group in groups))

    def enable(self, names: Iterable[str], enabled: bool) -> None:
        for name in names:
            self.widgets[name].setEnabled(enabled)

    def given(self) -> dict[str, Any]:
        """Of the widgets that are not switched off."""
        off = Qt.WidgetAttribute.WA_ForceDisabled
        return {name: self._value(name) for name, each in self.widgets.items() if not each.testAttribute(off)}

    def fill(self, options: Options) -> None:
        for name, value in options:
            widget, kind = self.widgets.get(name), self._kinds.get(name)
            if isinstance(widget, ProbePicker):
                widget.box.setCurrentText(str(value or ""))
            elif isinstance(widget, FileField):
                widget.set_path(value)
            elif isinstance(widget, QCheckBox):
                widget.setChecked(value)
            elif isinstance(widget, ChoiceBox) and kind:
                widget.set_value(value, kind.show(value))
            elif widget and kind:
                widget.setText(_text(kind, value))

    def recall_labels(self) -> None:
        for name, text in last_labels().items():
            self.widgets[name].setText(text)

    def remember_labels(self) -> None:
        remember_labels({name: self.widgets[name].text() for name in last_labels()})

    def reworded(self, message: object) -> str:
        return with_labels(message, self._model, self.widgets)

    def _widget(self, name: str) -> QWidget:
        kind, default = self._kinds[name], self._model.default_of(name)
        title = kind.label.replace("&", "")
        widget: Any
        if isinstance(kind, ProbeName):
            signal = (widget := ProbePicker(kind.suggested, kind.empty)).changed
        elif isinstance(kind, File):
            filters = TABLE_FILES if kind.metavar == "TABLE" else f"{title} ({kind.patterns});;All files (*)"
            signal = (widget := FileField(title, filters, kind.empty, kind.written)).changed
        elif titles := _listed(kind):
            signal = (widget := ChoiceBox(title, titles)).currentIndexChanged
            widget.setCurrentText(titles.get(default, ""))
        elif isinstance(kind, Flag):
            signal = (widget := QCheckBox(kind.label)).toggled
            widget.setChecked(default)
        else:
            signal = (widget := QLineEdit(_text(kind, default))).editingFinished
            widget.setPlaceholderText(kind.empty or _text(kind, default))
            widget.setMinimumWidth(widget.fontMetrics().horizontalAdvance("0.0000"))
            widget.textChanged.connect(lambda _: self.edited.emit())
        widget.setAccessibleName(title)
        widget.setToolTip(
            f"{title}, in mm or with a unit."
            if isinstance(kind, Length)
            else kind.help + f" {LIST_HINT}" * isinstance(kind, Numbers)
        )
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
        if isinstance(widget, ChoiceBox):
            return widget.value()
        text = widget.text().strip()
        lacks_unit = isinstance(self._kinds[name], Length) and text.rstrip(".,")[-1:].isdigit()
        return text + " mm" * lacks_unit or None


def _listed(kind: Text) -> Mapping[Any, str]:
    """The titles of the values that a field is chosen from, if it is."""
    offers = kind.titles if isinstance(kind, Choice) else kind.offers
    titles = offers if isinstance(offers, Mapping) else {value: str(value) for value in offers}
    if isinstance(kind, Flag) and kind.empty:
        titles = titles or {True: "Yes", False: "No"}
    return {None: kind.empty, **titles} if titles and kind.empty else titles


def _text(kind: Text, value: Any) -> str:
    is_in_mm = isinstance(kind, Length) and isinstance(value, float)
    return f"{1e3 * value:.12g}" if is_in_mm else kind.show(value)
