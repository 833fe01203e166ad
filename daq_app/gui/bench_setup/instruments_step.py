"""The second step: each instrument's model, connection and channels."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QListWidget, QMenu, QPushButton, QWidget

from daq_app.bench.check import Check
from daq_app.bench.draft import Draft
from daq_app.bench.file import Polling
from daq_app.gui.bench_setup.channel_panel import ChannelPanel
from daq_app.gui.bench_setup.key_form import KeyForm
from daq_app.gui.bench_setup.parts import MARKS, Choice, FormArea
from daq_app.gui.bench_setup.wording import OUTPUTS, instrument_title, model_title
from daq_app.gui.kit.fields import button
from daq_app.gui.kit.labels import Label
from daq_app.gui.kit.layouts import column, form, row
from daq_app.problems import InputError
from drivers.registry import drivers_for
from drivers.settings import Settings

LIST_WIDTH = "Temperatures and flows  (to do)"
BY_HAND = "There is nothing to connect: each run tells you what to do, and asks for what you read."
NOT_INSTALLED = (
    "This model's driver is not installed on this computer, so it cannot be edited or tested here. "
    "Its settings are saved as they are, unless you choose another model."
)


def _is_complete(draft: Draft, role: str) -> bool:
    try:
        if draft.driver(role) and not draft.is_idle(role):
            draft.part(role)
    except InputError:
        return False
    return True


class InstrumentsStep(QWidget):
    edited = Signal(str)  # the instrument's table
    shown = Signal()  # other fields
    test_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.role_list, self.driver_box = QListWidget(), Choice()
        self.role_list.setAccessibleName("Instruments")
        self.role_list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.role_list.setWordWrap(True)
        self.role_list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.role_list.setSpacing(4)
        self.role_list.setFixedWidth(self.fontMetrics().horizontalAdvance(LIST_WIDTH))
        self.role_list.currentRowChanged.connect(self._show_role)
        self.driver_box.setAccessibleName("Model")
        self.driver_box.activated.connect(lambda _: self.choose_driver(self.driver_box.currentData()))
        self._settings, self.channels = FormArea(), ChannelPanel()
        self.channels.edited.connect(self._edited)
        self.channels.rebuilt.connect(self.shown)
        self.test_button = button("&Test this instrument", self.test_wanted.emit)
        self.remove_button = button("&Remove", self.remove)
        self._verdicts: Mapping[str, str] = {}
        self.output_button, self._outputs = QPushButton("Add an &output"), QMenu(self)
        self.output_button.setToolTip("Something that HeatBench sets: a traverse, a heater, a pump or a bath")
        self.output_button.setMenu(self._outputs)
        left = column(self.role_list, row(button("&Add", self.add), self.remove_button), self.output_button)
        middle = column(form(("&Model", self.driver_box)), (self._settings, 1), row(self.test_button, None))
        layout = row(left, (middle, 6), (self.channels, 5))
        layout.setSpacing(12)
        self.setLayout(layout)

    @property
    def role(self) -> str:
        return self._draft.roles[max(self.role_list.currentRow(), 0)]

    def show_draft(self, draft: Draft, role: str | None = None) -> None:
        self._draft = draft
        self._unfinished = {each for each in draft.roles if not _is_complete(draft, each)}
        with QSignalBlocker(self.role_list):
            self.role_list.clear()
            self.role_list.addItems(draft.roles)
            self.role_list.setCurrentRow(draft.roles.index(role) if role in draft.roles else 0)
        self._outputs.clear()
        for name in draft.addable_outputs():
            self._outputs.addAction(OUTPUTS[name], partial(self.add, name))
        self.output_button.setText("Add a traverse &or a bath" if draft.kind == "cta" else "Add an &output")
        self.output_button.setEnabled(not self._outputs.isEmpty())
        self._show_role()

    def choose(self, role: str) -> None:
        self.role_list.setCurrentRow(self._draft.roles.index(role))

    def choose_driver(self, name: str | None) -> None:
        if name:
            self._draft.choose_driver(role := self.role, name)
            self.show_draft(self._draft, role)
            self._edited()

    def add(self, output: str | None = None) -> None:
        self.show_draft(self._draft, self._draft.add_output(output) if output else self._draft.add_sensor())
        self._edited()
        self.driver_box.setFocus()

    def remove(self) -> None:
        self._draft.remove(role := self.role)
        self.show_draft(self._draft)
        self.edited.emit(role)

    def show_checks(self, verdicts: Mapping[str, str], own: list[Check]) -> None:
        self._verdicts = verdicts
        self._label_roles()
        self.channels.show_readings({channel: value for c in own for channel, value in c.readings.items()})

    def _label_roles(self) -> None:
        draft = self._draft
        for index, role in enumerate(draft.roles):
            model = "Reads nothing: is left out" if draft.is_idle(role) else model_title(draft, role)
            mark = "(to do)" if role in self._unfinished else MARKS.get(self._verdicts.get(role, ""), "")
            self.role_list.item(index).setText(f"{instrument_title(draft, role)}  {mark}\n{model}")

    def _show_role(self) -> None:
        draft, role = self._draft, self.role
        driver = draft.driver(role)
        self.driver_box.clear()
        for name, offered in drivers_for(draft.job(role)).items():
            self.driver_box.addItem(offered.title, name)
        if not driver:
            self.driver_box.addItem(model_title(draft, role))
        self.driver_box.setCurrentIndex(self.driver_box.findText(model_title(draft, role)))
        values = {key: value for key, value in draft.table(role).items() if key not in ("driver", "channels")}
        if driver:
            polls = driver.role == "sensor" or driver.own_channels or "interval_s" in values
            self.form = KeyForm(driver.settings_model(), values, Polling.model_fields if polls else None)
        else:
            self.form = KeyForm(Settings, {})
        self.form.edited.connect(self._set)
        note = NOT_INSTALLED if not driver else BY_HAND * driver.by_hand
        self._settings.fill(*[Label(note, wrap=True)] * bool(note), self.form)
        self.channels.show_role(draft, role)
        self.test_button.setVisible(bool(driver and not driver.by_hand))
        is_needed = draft.kind == "cta" and role in ("setter", "tunnel")
        self.remove_button.setEnabled(not is_needed and len(draft.roles) > 1)
        self._label_roles()
        self.shown.emit()

    def _set(self, path: list[str], value: Any) -> None:
        self._draft.set(self.role, path, value)
        self._edited()

    def _edited(self) -> None:
        mark = self._unfinished.discard if _is_complete(self._draft, self.role) else self._unfinished.add
        mark(self.role)
        self._label_roles()
        self.edited.emit(self.role)
