"""Fits film coefficients to a table or a session, as `exchanger fit` does."""

from PySide6.QtWidgets import QWidget

from daq_app.exchanger.fit.finned_cooler import EXAMPLE_RIG, EXAMPLE_TABLE
from daq_app.exchanger.fit.sources import table_columns
from daq_app.gui.exchanger.fit.tab import UNNAMED, FitTab
from daq_app.gui.exchanger.rig_fields import add_describe_button
from daq_app.gui.importing.columns_button import ColumnsButton
from daq_app.gui.kit.fields import SESSION_FILES, TABLE_FILES, FileField, button
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.option_fields import OptionFields
from daq_app.jobs.exchanger import ExchangerFit
from daq_app.problems import InputError

FILES = ";;".join([TABLE_FILES.partition(";;")[0], SESSION_FILES])
CHOICES = {"flow": "Direction", "hot_flow": "Hot flow", "cold_flow": "Cold flow", "exclude": "Exclude states"}


class FitPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.source = FileField("Table or session", FILES, "A table of states, or a session")
        self.fields, self.tab = OptionFields(ExchangerFit, "rig", *CHOICES), FitTab()
        add_describe_button(rig := self.fields["rig"])
        self.columns = ColumnsButton(self.source, lambda: table_columns(rig.path()))
        for changed in (self.source.changed, self.columns.changed, self.fields.changed):
            changed.connect(self._open)
        files = row((form(("St&ates", self.source)), 1), self.columns, (form(*self.fields.rows("rig")), 1))
        choices = row(
            *(form((label, self.fields[name])) for name, label in CHOICES.items()),
            button("Finned-cooler example", self.load_example),
        )
        self.setLayout(column(files, choices, (self.tab, 1)))
        self._open()

    def load_example(self) -> None:
        self.fields.fill(ExchangerFit(rig=EXAMPLE_RIG))
        self.source.set_path(EXAMPLE_TABLE)

    def _open(self) -> None:
        path, options = self.source.path(), self.columns.options()
        self.tab.source = path or UNNAMED
        try:
            job = ExchangerFit(**self.fields.given()).read_as(options)
        except InputError as error:
            self.tab.set_source(None)
            self.tab.notice.error(self.fields.reworded(error))
            return
        self.tab.set_source(
            (lambda duty: job.model_copy(update={"duty": duty}).data(path)) if path else None,
            "Choose a table of states with its rig file, or a session.",
        )
