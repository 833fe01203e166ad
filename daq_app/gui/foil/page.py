"""The heated-foil tool."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QLayout, QListWidget, QWidget

from daq_app.foil import output
from daq_app.foil.analysis import FoilResult, Setting, example_settings
from daq_app.foil.readings import READING_COLUMNS
from daq_app.foil.setup import write_template
from daq_app.gui.foil.plots import FoilPlots
from daq_app.gui.importing.columns_button import ColumnsButton
from daq_app.gui.importing.wording import for_the_window
from daq_app.gui.kit import fields
from daq_app.gui.kit.export import CsvExport
from daq_app.gui.kit.fields import TABLE_FILES, TOML_FILES, FileField, button
from daq_app.gui.kit.labels import BigNumber, Heading, Label, Notice, SimulatedBadge
from daq_app.gui.kit.layouts import column, form, row
from daq_app.gui.kit.sizing import SidePanel
from daq_app.gui.kit.tasks import Background, refusals_to
from daq_app.gui.option_fields import OptionFields
from daq_app.jobs.foil import Foil

COLUMNS_CHOSEN = "The columns are chosen. Press Analyse, or add the table as another setting."


class FoilPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.settings: list[Setting] = []
        self.results: list[FoilResult] = []
        self.notice, self.warnings = Notice(), Notice()
        self.background = Background(self, self._refuse)
        self.badge = SimulatedBadge()
        self.listed = QListWidget()
        self.listed.setAccessibleName("Heater settings")
        self.listed.currentRowChanged.connect(self._select)
        self.table_file = FileField("Table", TABLE_FILES, "x, temperature, sigma; or x, hue")
        self.columns = ColumnsButton(self.table_file, lambda: READING_COLUMNS)
        self.columns.changed.connect(lambda: self.notice.info(COLUMNS_CHOSEN))
        self.fields = OptionFields(Foil, "setup", "calibration", "functions")
        self.setup_file, self.calibration_file, self.functions = self.fields.widgets.values()
        self.setup_file.edit.setPlaceholderText("“New set-up…” writes one")
        self.functions.activated.connect(lambda: self._analyse(self.settings, self.listed.currentRow()))
        self.mean_h = BigNumber("Mean h of the selected setting, ± σ", "W/(m² K)", size=26)
        self.export = CsvExport("foil.csv", self._write_csv, self.notice)
        self.summary = Label(wrap=True)
        self.plots = FoilPlots()

        controls = SidePanel(self._controls(), 360)
        self.setLayout(row(controls, (column(self.notice, self.warnings, (self.plots, 1), self.summary), 1)))
        self.load_example()

    def _controls(self) -> QLayout:
        return column(
            row(Heading("Heated foil"), None, self.badge),
            Label("Choose a table and its set-up, then Analyse.", muted=True),
            form(("Table", self.table_file), ("", row(None, self.columns)), *self.fields.rows()),
            row(
                button("Analyse", self.analyse_files, primary=True),
                button("Add as another setting", self.add_setting),
            ),
            Label("Heater settings"),
            (self.listed, 1),
            row(
                button("Remove", self.remove_setting),
                button("Example", self.load_example),
                button("New set-up…", self.new_setup),
            ),
            self.mean_h,
            self.export,
        )

    def load_example(self) -> None:
        self._analyse(example_settings(), 0)

    def analyse_files(self) -> None:
        """The chosen files take the place of the selected setting."""
        self._place_files(max(self.listed.currentRow(), 0))

    def add_setting(self) -> None:
        self._place_files(len(self.settings))

    def remove_setting(self) -> None:
        selected = self.listed.currentRow()
        self._analyse([each for index, each in enumerate(self.settings) if index != selected], selected - 1)

    def new_setup(self) -> None:
        if path := fields.choose_new_file(self, "New set-up", TOML_FILES, "foil.toml"):
            with refusals_to(self.notice.error):
                write_template(path)
                self.setup_file.set_path(path)
                self.notice.info(f"Wrote {path}. Put your own figures into it with a text editor.")

    def _job(self) -> Foil:
        return Foil(**self.fields.given()).read_as(self.columns.options())

    def _place_files(self, index: int) -> None:
        with refusals_to(self._refuse):
            (setting,) = self._job().settings([table] if (table := self.table_file.path()) else [])
            before, after = self.settings[:index], self.settings[index + 1 :]
            examples = example_settings()
            if setting not in examples:  # the user's own data push the examples out
                before, after = ([each for each in part if each not in examples] for part in (before, after))
            self._analyse([*before, setting, *after], len(before))

    def _analyse(self, settings: Sequence[Setting], selected: int) -> None:
        job = self._job()
        self.background.run(
            lambda: job.analysed(settings), lambda results: self._show(settings, results, max(selected, 0))
        )

    def _refuse(self, problem: str) -> None:
        problem = self.fields.reworded(problem).replace("--example", "“Example”")
        if table := self.table_file.path():
            hint = " That is under “Columns…”." if "--column" in problem else ""
            problem = for_the_window(problem, table) + hint
        self.notice.error(problem + " The plots still show the previous analysis." * bool(self.results))

    def _show(self, settings: Sequence[Setting], results: list[FoilResult], selected: int) -> None:
        self.listed.clear()
        self.settings, self.results = list(settings), results
        self.notice.dismiss()
        self.warnings.warn(output.all_warnings(results))
        self.badge.setVisible(any(result.setup.synthetic for result in results))
        self.export.setEnabled(bool(results))
        self.plots.overlay(results)
        self.summary.clear()
        self.mean_h.show_value(None)
        for setting, result in zip(settings, results, strict=True):
            self.listed.addItem(f"{result.name} ({setting.table.name}){' ⚠' * bool(result.warnings)}")
        self.listed.setCurrentRow(selected)

    def _select(self, index: int) -> None:
        if index < 0:
            return
        setting, result = self.settings[index], self.results[index]
        self.table_file.set_path(setting.table)
        self.setup_file.set_path(setting.setup)
        self.calibration_file.set_path(setting.calibration)
        self.plots.detail(result, index)
        self.summary.setText("\n".join(output.summary(result)))
        self.mean_h.show_value(*output.mean_h(result), doubtful=bool(result.warnings))

    def _write_csv(self, path: Path, decimal_comma: bool) -> None:
        output.export_csv(path, self.results, decimal_comma)
