"""The channels of one instrument: which it reads, their live values, and the settings of the chosen one."""

import math
import re
from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QInputDialog, QTreeWidget, QTreeWidgetItem, QWidget

from daq_app.bench.check import show_reading
from daq_app.bench.draft import Draft
from daq_app.bench.file import PITOT, unit_of
from daq_app.gui.bench_setup.key_form import KeyForm
from daq_app.gui.bench_setup.parts import FormArea
from daq_app.gui.bench_setup.wording import channel_title
from daq_app.gui.kit.fields import button
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, fill, row
from drivers.line_stream import LineStream
from drivers.modbus_inputs import ModbusInputs
from drivers.pymeasure_sensor import PyMeasureSensor
from drivers.roles import Channel, Reading
from drivers.signals import SIGNAL_KEYS, ChannelSettings, keys_of

NAME, SOURCE, READING = range(3)
FEWEST_ROWS = 4
PLAIN_NUMBERS = (ModbusInputs, LineStream, PyMeasureSensor)  # they know nothing of thermocouples


class ChannelPanel(QWidget):
    edited = Signal()
    rebuilt = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.list = QTreeWidget()
        self.list.setAccessibleName("What it reads")
        self.list.setHeaderLabels(["It reads", "From", "Reading"])
        self.list.setRootIsDecorated(False)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.header().setDefaultSectionSize(20)  # the last one stretches from this width
        self.list.itemChanged.connect(self._ticked)
        self.list.currentItemChanged.connect(self._show_keys)
        self.items: dict[str, QTreeWidgetItem] = {}
        self.form: KeyForm | None = None
        self._keys = FormArea()
        self._add_button = button("Anot&her channel…", self._ask_for_channel)
        fill(self, column((self.list, 3), (self._keys, 2), row(self._add_button, None)))

    def show_role(self, draft: Draft, role: str) -> None:
        self._draft, self._role, self.items = draft, role, {}
        self.list.blockSignals(True)
        self.list.clear()
        self._show_sources()
        if first := next((name for name in self.items if name in draft.channels_read(role)), None):
            self.list.setCurrentItem(self.items[first])
        else:
            self._show_keys()
        driver = draft.driver(role)
        self._add_button.setVisible(bool(driver and driver.first_input is not None))
        self.setVisible(bool(self.items))

    def show_readings(self, readings: Mapping[Channel, Reading]) -> None:
        shown = {
            channel.name: "wire off"
            if isinstance(value, float) and math.isnan(value)
            else show_reading(channel, value)
            for channel, value in readings.items()
        }
        for name, item in self.items.items():
            item.setText(READING, shown.get(name, ""))

    def add_channel(self, title: str) -> None:
        """One that the rig does not have by itself. It is recorded once it is given a unit."""
        if name := re.sub(r"\W+", "_", title.lower()).strip("_"):
            self._draft.assign(self._role, name)
            self._show_sources()
            if name in self.items:
                self.list.setCurrentItem(self.items[name])
            self.edited.emit()

    def _ask_for_channel(self) -> None:
        title, chosen = QInputDialog.getText(self, "Another channel", "What it measures, such as Microphone:")
        if chosen:
            self.add_channel(title)

    def _name(self, item: QTreeWidgetItem | None) -> str:
        return next((name for name in self.items if self.items[name] is item), "")

    def _show_sources(self) -> None:
        draft, role = self._draft, self._role
        own = draft.channels(role)
        self.list.blockSignals(True)
        for name in [*draft.channels_read(role), *draft.offered_channels() * draft.is_sensor(role)]:
            if name not in self.items:
                self.items[name] = QTreeWidgetItem(self.list, [f"{channel_title(name)}  "])
            item = self.items[name]
            if draft.is_sensor(role):
                item.setCheckState(NAME, Qt.CheckState.Checked if name in own else Qt.CheckState.Unchecked)
            here = f"input {own[name]['input']}" if "input" in own.get(name, {}) else "here"
            item.setText(
                SOURCE, {role: here, None: "not read"}.get(draft.reader_of(name), "elsewhere") + "  "
            )
        self.list.blockSignals(False)
        header, each = self.list.header().sizeHint().height(), self.list.sizeHintForRow(0)
        self.list.setMinimumHeight(header + round((min(len(self.items), FEWEST_ROWS) + 0.5) * each))
        self.list.setMaximumHeight(header + round((len(self.items) + 0.5) * each))

    def _ticked(self, item: QTreeWidgetItem, column: int) -> None:
        if column != NAME:
            return
        if item.checkState(NAME) == Qt.CheckState.Checked:
            self._draft.assign(self._role, self._name(item))
        else:
            self._draft.release(self._name(item))
        self.list.setCurrentItem(item)
        self._show_sources()
        self._show_keys()
        self.edited.emit()

    def _show_keys(self) -> None:
        name, driver = self._name(self.list.currentItem()), self._draft.driver(self._role)
        keys = self._draft.channels(self._role).get(name)
        if keys is None:
            self.form = None
            advice = "Tick what this instrument reads." if self._draft.is_sensor(self._role) else ""
            self._keys.fill(Label(advice, wrap=True, muted=True))
            return
        unit, signal = unit_of(self._draft.kind, name), str(keys.get("signal", "direct"))
        by_hand = bool(driver and driver.by_hand)
        is_told_type = driver and driver.first_input is not None and driver not in PLAIN_NUMBERS
        converts = signal == "direct" and is_told_type
        unneeded = {
            "unit": bool(unit) and name != PITOT,
            "rtd": unit not in ("°C", None) or not converts,
            "thermocouple": unit not in ("°C", None) or not (converts or signal == "millivolts"),
            "input": driver is None or driver.first_input is None,
            "faults": by_hand,
        } | {key: key not in keys_of(signal) for key in SIGNAL_KEYS}
        in_sight = [
            *SIGNAL_KEYS,
            *keys,
            *["table"] * by_hand,
            *["unit"] * (name == PITOT),
            *["scale"] * (signal == "volts"),
        ]
        self.form = KeyForm(ChannelSettings, keys, in_sight=in_sight, unit=unit or keys.get("unit"))
        self.form.leave_out({key for key in unneeded if unneeded[key]} - keys.keys())
        self.form.edited.connect(lambda path, value: self._set(name, path[0], value))
        caption = f"{channel_title(name)} ({keys.get('unit') or unit or 'no unit'})"
        self._keys.fill(Label(caption, bold=True), self.form)
        self.rebuilt.emit()

    def _set(self, name: str, key: str, value: Any) -> None:
        self._draft.set_channel(self._role, name, key, value)
        self._show_sources()
        if key == "signal":
            self._show_keys()
            assert self.form
            self.form.editors["signal"].setFocus()
        self.edited.emit()
