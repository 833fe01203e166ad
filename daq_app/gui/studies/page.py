"""The page of a study: its sessions and options, its figures and tables, and what it writes."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog, QListWidget, QMessageBox, QTabWidget, QWidget

from daq_app.gui.kit import fields
from daq_app.gui.kit.fields import ChoiceBox, named
from daq_app.gui.kit.labels import Heading, Label, Notice, SimulatedBadge
from daq_app.gui.kit.layouts import column, form, panel, row
from daq_app.gui.kit.plot import Plot
from daq_app.gui.kit.progress import WorkBar
from daq_app.gui.kit.sizing import SidePanel, scaled
from daq_app.gui.kit.table import decimal_mark
from daq_app.gui.kit.table_stack import TableStack
from daq_app.gui.kit.tasks import refusals_to
from daq_app.gui.option_fields import OptionFields
from daq_app.gui.session_actions import ReportButton
from daq_app.gui.studies.preview import NOTHING
from daq_app.jobs.study import OF_ONE_CALL, MakeStudy
from daq_app.presentation.views import Figure, single_figures
from daq_app.problems import InputError
from daq_app.reports.document import Report
from daq_app.reports.publishing import claim_files, publish
from daq_app.reports.study_report import study_files
from daq_app.sessions.recent import last_sessions_folder
from daq_app.studies.study import Study

STUDY_FILES = "Studies (*.toml)"
CHOOSING = (
    "find",
    "kind",
    "leave_out",
    "by",
    "with_simulated",
    "as_recorded",
    "exponent",
    "velocity_uncertainty",
)
WRITING = ("title", "operator", "figure_width", "decimal_comma")


class StudyPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.sources: list[Path] = []
        self.study: Study | None = None
        self._figures: list[Figure] = []
        self._asked: object = None
        corrections = [
            name
            for name in MakeStudy.kinds()
            if name not in (*CHOOSING, *WRITING, *OF_ONE_CALL, "tag", "untag")
        ]
        self.fields = OptionFields(MakeStudy, *CHOOSING, *WRITING, *corrections)
        self.notice, self.said = Notice(self.fields.reworded), Notice(self.fields.reworded)
        self.work, self.writing = WorkBar(self.notice.error), WorkBar(self.said.error)
        self.badge = SimulatedBadge()
        self.fields["decimal_comma"].setChecked(decimal_mark() == ",")
        self.fields.changed.connect(self._analyse)

        self.listed = named(QListWidget(), "Sessions and folders")
        self.listed.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.listed.setFixedHeight(scaled(84))
        left = column(
            self.listed,
            row(
                fields.button("Folder…", self._add_folder),
                fields.button("Sessions…", self._add_sessions),
                fields.button("Remove", self._remove),
            ),
            form(*self.fields.rows(*CHOOSING)),
            Label("Report and figures", bold=True),
            form(*self.fields.rows(*WRITING)),
            Label("Corrections for this study alone", bold=True),
            form(*self.fields.rows(*corrections)),
            None,
        )
        self.headline, self.choice = Label(size=11, bold=True, wrap=True), ChoiceBox("Figure")
        self.choice.let_shrink()
        self.choice.currentIndexChanged.connect(self._draw)
        self.plot = Plot(
            legend="above", legend_columns=5, awaits="Add a folder or some sessions, and their figures"
        )
        self.tables, self.origins, self.tabs = TableStack(), TableStack(), QTabWidget()
        self.tabs.addTab(panel(column(self.choice, (self.plot, 1)), 6), "Figures")
        self.tabs.addTab(self.tables, "Tables")
        self.tabs.addTab(self.origins, "Sessions")
        self.save_button = fields.button("Save the study…", self._save)
        self.report_button = ReportButton(self.said)
        self.figures_button = fields.button("&Figures and tables…", self._choose_figures, primary=True)
        actions = (
            fields.button("Open a study…", self._open),
            self.save_button,
            self.report_button,
            self.figures_button,
        )
        right = column(self.headline, self.notice, (self.tabs, 1), self.said)
        self.setLayout(
            column(
                row(Heading("Study"), self.badge, self.work, self.writing, None, *actions),
                (row(SidePanel(left, 400), (right, 1)), 1),
            )
        )
        self._show(None)

    def add(self, paths: Sequence[Path]) -> None:
        """A saved study takes the place of all that is here."""
        with refusals_to(self.notice.error):
            job, sources = MakeStudy().opened(paths)
            if sources != list(paths):
                self.sources = []
                self.fields.fill(job.model_copy(update={"kind": job.wanted_kind}))
            self._list([*self.sources, *sources])

    def _list(self, sources: Sequence[Path]) -> None:
        self.sources, self._asked = list(dict.fromkeys(sources)), None
        self.listed.clear()
        parts = 1 if len({path.name for path in self.sources}) == len(self.sources) else 2
        self.listed.addItems([str(Path(*path.parts[-parts:])) for path in self.sources])
        self._analyse()

    def _job(self) -> MakeStudy:
        return MakeStudy(**self.fields.given())

    def _analyse(self) -> None:
        sources, given = self.sources, self.fields.given()
        asked = sources, {name: value for name, value in given.items() if name not in WRITING}
        if asked == self._asked:
            self._offer_report()
            return
        self._asked = asked
        self.work.cancel()
        self._show(None)
        if sources:
            self.notice.info("Analysing the sessions…")
            self.work.run(lambda progress: MakeStudy(**asked[1]).study(sources, progress), self._show)

    def _show(self, study: Study | None) -> None:
        self.study, made = study, study.products if study else None
        self.notice.warn(study.warnings if study else ())
        self.badge.setVisible(bool(study and study.simulated))
        for each in (self.save_button, self.figures_button):
            each.setEnabled(bool(study))
        self._offer_report()
        self.choice.clear()
        if not (study and made):
            self.headline.clear()
            self.tables.show_tables([])
            self.origins.show_tables([])
            return
        self.headline.setText(f"{study.kind.title}: {study.extent}\n{': '.join(made.headline)}".strip())
        self._figures = [each for figure in made.figures.values() for each in single_figures(figure)]
        self.choice.addItems([figure.title for figure in self._figures])
        self.tables.show_tables(list(made.tables.values()))
        origins = study.left_out_table(), study.amendments_table(), study.sessions_table()
        self.origins.show_tables([table for table in origins if table.rows])

    def _draw(self, at: int) -> None:
        self.plot.item.enableAutoRange()
        self.plot.draw(self._figures[at] if at >= 0 else NOTHING)

    def _offer_report(self) -> None:
        study, given = self.study, self.fields.given()
        write = partial(_write_report, given, study) if study else None
        self.report_button.offer(last_sessions_folder() / "study", write)

    def _add_folder(self) -> None:
        if folder := fields.choose_folder(self, "A folder of sessions", last_sessions_folder()):
            self.add([folder])

    def _add_sessions(self) -> None:
        if names := QFileDialog.getOpenFileNames(
            self, "Sessions", str(last_sessions_folder()), fields.SESSION_FILES
        )[0]:
            self.add([Path(name) for name in names])

    def _remove(self) -> None:
        gone = {index.row() for index in self.listed.selectedIndexes()}
        self._list([path for at, path in enumerate(self.sources) if at not in gone])

    def _open(self) -> None:
        if path := fields.choose_file(self, "Open a study", STUDY_FILES):
            self.add([path])

    def _save(self) -> None:
        study, suggestion = self.study, self.sources[0].parent / "study.toml"
        if study and (path := fields.choose_new_file(self, "Save the study", STUDY_FILES, suggestion)):
            with refusals_to(self.said.error):
                self._job().keep(self.sources, study, path.with_suffix(".toml"))
                self.said.info(f"Saved {path.with_suffix('.toml')}")

    def _choose_figures(self) -> None:
        start = self.sources[0].parent
        if folder := fields.choose_folder(self, "A folder for the figures and tables", start):
            with refusals_to(self.said.error):
                self._write_figures(folder)

    def _write_figures(self, folder: Path) -> None:
        assert self.study
        job, items, simulated = self._job(), study_files(self.study), self.study.simulated
        paths = claim_files(items, folder, overwrite=True)
        if count := sum(path.exists() for path in paths):
            answer = QMessageBox.question(
                self, "HeatBench", f"{count} files of these names exist. Replace them?"
            )
            if answer != QMessageBox.StandardButton.Yes:
                raise InputError("Nothing was written.")
        self.said.info(f"Writing into {folder}…")
        self.writing.run(
            lambda progress: publish(items, folder, simulated, job.figure_width, job.decimal_comma, progress),
            lambda _: self.said.info(f"Wrote {len(paths)} files into {folder}"),
        )


def _write_report(given: dict[str, Any], study: Study, path: Path | None) -> Report:
    return MakeStudy(**given).write_report(study, path)
