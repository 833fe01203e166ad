"""A probe's history of cold resistances and calibrations."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from daq_app.gui.kit.fields import NumberField, button
from daq_app.gui.kit.labels import Label, Notice
from daq_app.gui.kit.layouts import column, panel, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.table import TextTable
from daq_app.gui.kit.tasks import refusals_to
from daq_app.hotwire.probes.library import add_cold_reading, history_folder, remove_cold_reading
from daq_app.hotwire.probes.results import ProbeRecord
from daq_app.problems import InputError


class HistoryTab(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.record = ProbeRecord("", is_own=False)
        self.notice = Notice()
        self.readings, self.calibrations = TextTable(), TextTable()
        self.plot = Plot(legend=False, awaits="The cold resistance, as it is measured over the weeks,")
        self.resistance, self.air = NumberField("The resistance"), NumberField("The air's temperature")
        self.add_button = button("Add a &reading", self._add)
        self.remove_button = button("Remove", self._remove)
        self.entry = panel(
            row(
                Label("R with leads (Ω)"),
                self.resistance,
                Label("Air (°C)"),
                self.air,
                self.add_button,
                self.remove_button,
            )
        )
        self.place = Label(muted=True, wrap=True)
        self.setLayout(
            column(
                self.notice,
                Label("Cold resistance, without the leads", bold=True),
                (self.readings, 3),
                self.entry,
                (self.plot, 3),
                Label("Calibrations", bold=True),
                (self.calibrations, 2),
                self.place,
            )
        )

    def show_record(self, record: ProbeRecord) -> None:
        self.record = record
        for view, table in zip((self.readings, self.calibrations), record.tables(), strict=True):
            view.show_table(table)
        figure = record.figure()
        self.plot.draw(figure if record.readings else replace(figure, series=[]))
        self.entry.setEnabled(record.is_own and record.probe is not None)
        if record.remark and not record.warnings:
            self.notice.info(record.remark)
        else:
            self.notice.warn(record.warnings)
        self.place.setText(
            f"Runs on real instruments add to this history, which is kept in {history_folder(record.name)}"
            if record.is_own
            else "Only the probes of your own library have a history."
        )

    def _add(self) -> None:
        with refusals_to(self.notice.error):
            add_cold_reading(self.record.name, self.resistance.value(), self.air.value())
            self.resistance.clear()
            self.changed.emit()

    def _remove(self) -> None:
        with refusals_to(self.notice.error):
            if (index := self.readings.selected_row()) is None:
                raise InputError("Select a reading in the table first.")
            remove_cold_reading(self.record.name, self.record.readings[index])
            self.readings.clearSelection()
            self.changed.emit()
