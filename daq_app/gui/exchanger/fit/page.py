"""Fits film coefficients to a table or a session, as `exchanger fit` does."""

from PySide6.QtWidgets import QLineEdit, QWidget

from daq_app.exchanger.fit.finned_cooler import EXAMPLE_RIG, EXAMPLE_TABLE
from daq_app.exchanger.fit.sources import table_columns
from daq_app.gui.exchanger.fit.tab import UNNAMED, FitTab
from daq_app.gui.exchanger.rig_fields import RigFields
from daq_app.gui.importing.columns_button import ColumnsButton
from daq_app.gui.kit.fields import SESSION_FILES, TABLE_FILES, FileField, button
from daq_app.gui.kit.layouts import column, form, row
from daq_app.jobs.exchanger import ExchangerFit
from daq_app.problems import InputError

FILES = ";;".join([TABLE_FILES.partition(";;")[0], SESSION_FILES])


class FitPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.source = FileField("Table or session", FILES, "A table of states, or a session")
        self.rig, self.tab = RigFields(), FitTab()
        self.columns = ColumnsButton(self.source, lambda: table_columns(self.rig.file.path()))
        self.excluded = QLineEdit(placeholderText="such as 2; 5")
        self.excluded.editingFinished.connect(self._open)
        for changed in (self.source.changed, self.columns.changed, self.rig.changed):
            changed.connect(self._open)
        files = row(
            (form(("St&ates", self.source)), 1),
            self.columns,
            (form(("&Rig file", self.rig.file)), 1),
        )
        choices = row(
            form(("Direction", self.rig.flow_box)),
            form(("Hot flow", self.rig.hot_flow)),
            form(("Cold flow", self.rig.cold_flow)),
            form(("Exclude states", self.excluded)),
            button("Finned-cooler example", self.load_example),
        )
        self.setLayout(column(files, choices, (self.tab, 1)))
        self._open()

    def load_example(self) -> None:
        self.rig.flow_box.setCurrentIndex(0)
        for field in (self.rig.hot_flow, self.rig.cold_flow, self.excluded):
            field.clear()
        self.rig.file.set_path(EXAMPLE_RIG)
        self.source.set_path(EXAMPLE_TABLE)

    def _open(self) -> None:
        path, options = self.source.path(), self.columns.options()
        self.tab.source = path or UNNAMED
        try:
            job = ExchangerFit(**self.rig.given(), exclude=self.excluded.text()).read_as(options)
        except InputError as error:
            self.tab.set_source(None)
            self.tab.notice.error(self.rig.reworded(error).replace("--exclude", "“Exclude states”"))
            return
        self.tab.set_source(
            (lambda duty: job.model_copy(update={"duty": duty}).data(path)) if path else None,
            "Choose a table of states with its rig file, or a session.",
        )
