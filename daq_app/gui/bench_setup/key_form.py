"""A form for the keys of a settings model, so that every driver gets one, a third party's too."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

from pydantic import BaseModel, Field
from pydantic.fields import FieldInfo
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QSizePolicy, QWidget

from daq_app.gui.bench_setup.connections import CONNECTIONS, PortBox, connection_of, port_from, unused_keys
from daq_app.gui.bench_setup.parts import Choice, Fold
from daq_app.gui.bench_setup.typed_values import as_text, choices_in, model_in, reader
from daq_app.gui.bench_setup.wording import choice_title, key_title
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, fill, panel
from drivers.modbus_inputs import RegisterSettings
from drivers.settings import ModbusSettings, PortSettings
from drivers.signals import SIGNALS, ChannelSettings

LINE_ENDS = {"LF": "\n", "CR": "\r", "CR LF": "\r\n", "Space CR LF": " \r\n"}
# Besides the required keys, these are in sight: a first run is likely to depend on them.
IN_SIGHT = frozenset(
    {
        *("baud", "address", "checksum", "registers", "type", "word_order", "decimal_comma", "request"),
        *("ask_cold_resistance", "operate", "acknowledge", "four_wire", "max_current_A", "full_scale_Hz"),
        *("device", "range_V", "terminal", "differential", "axis", "reference_mm", "reverse", "ask_position"),
        *("input", "signal", "thermocouple", "rtd", "unit", "reset", "vertical"),
        *("output", "volts_per_unit", "counts_per_unit", "switch_register", "watchdog_s", "circulates"),
    }
)
STRAY = "This instrument has no such setting. Empty the field to remove it."


def _rank(item: tuple[str, FieldInfo]) -> tuple[bool, bool]:
    """The connection, then what is required."""
    return item[0] not in ("port", "baud"), not item[1].is_required()


class KeyForm(QWidget):
    """`editors` has each field by its key in the file. An empty field means the default."""

    edited = Signal(list, object)  # the path to a key, and its value or None

    def __init__(
        self,
        model: type[BaseModel],
        values: Mapping[str, Any],
        more: Mapping[str, FieldInfo] | None = None,
        in_sight: Collection[str] = (),
        unit: str | None = None,
    ) -> None:
        """`more` are further keys. `unit` is a channel's, to which only some signals are suited."""
        super().__init__()
        self.editors: dict[str, Any] = {}
        self.connection: Choice | None = None
        self._model, self._values, self._unit = model, dict(values), unit
        self._rows: dict[str, list[QWidget]] = {}
        self._unused: Collection[str] = ()
        fields = {field.alias or key: field for key, field in model.model_fields.items()} | dict(more or {})
        strays: dict[str, Any] = {key: Field(None, description=STRAY) for key in values if key not in fields}
        front, self._back = QGridLayout(), QGridLayout()
        self._folded: list[str] = []
        inner_forms: list[QWidget] = []
        for key, field in sorted((fields | strays).items(), key=_rank):
            if inner := model_in(field):
                inner_forms += self._nest(key, field, inner)
            elif key == "port" and issubclass(model, PortSettings):
                self._add_port(front)
            elif field.is_required() or key in {*IN_SIGHT, *in_sight, *strays}:
                self._add(front, key, field)
            else:
                self._folded.append(key)
                self._add(self._back, key, field)
        for grid in (front, self._back):
            grid.setColumnStretch(0, 2)
            grid.setColumnStretch(1, 3)
            grid.setVerticalSpacing(1)
        self.fold = Fold("", back := panel(self._back))
        fill(self, column(front, *inner_forms, self.fold, back))
        self._show_what_applies()

    def leave_out(self, keys: Collection[str]) -> None:
        self._unused = keys
        self._show_what_applies()

    def _nest(self, key: str, field: FieldInfo, model: type[BaseModel]) -> list[QWidget]:
        values = self._values.get(key)
        form = KeyForm(model, values if isinstance(values, dict) else {})
        form.edited.connect(lambda path, value: self.edited.emit([key, *path], value))
        self.editors |= {f"{key}.{name}": editor for name, editor in form.editors.items()}
        content = panel(layout := column(Label(field.description or "", wrap=True, muted=True), form))
        layout.setContentsMargins(20, 0, 0, 0)
        fold = Fold(key_title(key, field), content)
        fold.setChecked(bool(values))
        return [fold, content]

    def _place(self, grid: QGridLayout, title: str, editor: QWidget, hint: str) -> tuple[Label, Label]:
        line, label, note = grid.rowCount(), Label(title, wrap=True), Label(hint, wrap=True, muted=True)
        label.setBuddy(editor)
        label.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Minimum)
        note.setContentsMargins(0, 0, 0, 8)
        editor.setAccessibleName(title)
        editor.setAccessibleDescription(hint)
        if isinstance(editor, QCheckBox):
            editor.setText(title)
            grid.addWidget(editor, line, 0, 1, 2)
        else:
            grid.addWidget(label, line, 0)
            grid.addWidget(editor, line, 1)
        grid.addWidget(note, line + 1, 0, 1, 2)
        return label, note

    def _add(self, grid: QGridLayout, key: str, field: FieldInfo) -> None:
        editor, hint = self._editor(key, field)
        label, note = self._place(
            grid, key_title(key, field), editor, f"{field.description or ''} {hint}".strip()
        )
        self.editors[key] = editor
        self._rows[key] = [editor, note] if isinstance(editor, QCheckBox) else [label, editor, note]

    def _editor(self, key: str, field: FieldInfo) -> tuple[QWidget, str]:
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        value = self._values.get(key, default)

        def report(new: Any) -> None:
            self._set(key, None if new == default else new)

        if field.annotation is bool:
            box = QCheckBox()
            box.setChecked(bool(value))
            box.toggled.connect(report)
            return box, ""
        if choices := self._choices(key, field, value):
            choice = Choice(choices, value)
            choice.currentIndexChanged.connect(lambda _: report(choice.currentData()))
            return choice, ""
        read, hint = reader(field)
        edit = QLineEdit(as_text(self._values.get(key)))
        edit.setCursorPosition(0)
        needed = SIGNALS.get(str(self._values.get("signal")), ((),))[0]
        edit.setPlaceholderText("Required" if field.is_required() or key in needed else as_text(default))
        edit.textChanged.connect(lambda text: self._set(key, read(text.strip()) if text.strip() else None))
        return edit, hint

    def _choices(self, key: str, field: FieldInfo, value: Any) -> Mapping[str, Any]:
        if key.endswith("terminator"):
            return LINE_ENDS
        choices = choices_in(field)
        if self._model is ChannelSettings and key == "signal":
            choices = tuple(
                name for name in choices if name == value or SIGNALS[name][2] in (None, self._unit)
            )
        titles = {"direct": "Current, in series"} if key == "signal" and self._unit == "A" else {}
        return {titles.get(choice) or choice_title(key, choice): choice for choice in choices}

    def _add_port(self, grid: QGridLayout) -> None:
        port = str(self._values.get("port", ""))
        now = connection_of(port)
        has_visa = not issubclass(self._model, ModbusSettings)
        offered = {"serial": True, "lan": True, "usb": has_visa, "gpib": has_visa, now: True}
        self.connection = Choice({CONNECTIONS[name].title: name for name in offered if offered[name]}, now)
        self._place(grid, "Connected by", self.connection, "")[1].setFixedHeight(6)
        # Only serial ports can be listed, so the others have a plain field in the same place.
        self._address, self._serial = QLineEdit(), QLineEdit()
        self._port_box = PortBox(self._serial, lambda found: self._port_hint.setText(found))
        self._port_label, self._port_hint = self._place(grid, "", self._port_box, "")
        grid.addWidget(self._address, grid.rowCount() - 2, 1)
        for editor in (self._port_box, self._address):
            editor.setParent(self)  # else showing it would open a window
        self._show_connection(port)
        for edit in (self._address, self._serial):
            edit.setPlaceholderText("Required")
            edit.textChanged.connect(partial(self._port_typed, not has_visa))
        self.connection.currentIndexChanged.connect(self._connection_chosen)

    def _show_connection(self, port: str) -> None:
        assert self.connection
        name = self.connection.currentData()
        self._port_label.setText(CONNECTIONS[name].label)
        self._port_hint.setText(CONNECTIONS[name].hint)
        for editor, in_use in ((self._port_box, name == "serial"), (self._address, name != "serial")):
            editor.setHidden(not in_use)
            editor.setAccessibleName(CONNECTIONS[name].label)
        self.editors["port"] = self._serial if name == "serial" else self._address
        self.editors["port"].setText(port)
        self.editors["port"].setCursorPosition(0)

    def _port_typed(self, modbus: bool, text: str) -> None:
        assert self.connection
        self._set("port", port_from(text.strip(), self.connection.currentData(), modbus) or None)

    def _connection_chosen(self) -> None:
        assert self.connection
        self._show_connection("")
        for key in unused_keys(self.connection.currentData(), "") & self._values.keys():
            if isinstance(self.editors[key], QLineEdit):  # out of sight, a slip in it could not be mended
                self.editors[key].clear()
        self._set("port", None)

    def _set(self, key: str, value: Any) -> None:
        self._values = {
            name: kept for name, kept in (self._values | {key: value}).items() if kept is not None
        }
        self._show_what_applies()
        self.edited.emit([key], value)

    def _show_what_applies(self) -> None:
        unused = set(self._unused)
        if self.connection:
            port, chosen = str(self._values.get("port", "")), self.connection.currentData()
            unused |= unused_keys(connection_of(port) if chosen == "serial" else chosen, port)
        if issubclass(self._model, RegisterSettings) and "32" not in str(self._values.get("type")):
            unused.add("word_order")
        for key, widgets in self._rows.items():
            for widget in widgets:
                widget.setHidden(key in unused)
        folded = [key for key in self._folded if key not in unused]
        given = len(self._values.keys() & folded)
        self.fold.setText("More settings" + f" ({given} set)" * bool(given))
        self.fold.setVisible(bool(folded))
