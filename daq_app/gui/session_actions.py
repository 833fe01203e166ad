"""The Export and Report buttons of a session."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QPushButton, QWidget

from daq_app.gui.kit.fields import button, save_dialog
from daq_app.gui.kit.labels import Notice
from daq_app.gui.kit.layouts import fill, row
from daq_app.gui.kit.table import decimal_mark
from daq_app.gui.kit.tasks import Background
from daq_app.reports.document import Report
from daq_app.sessions.replay import Replay
from daq_app.system.folders import sessions_folder
from daq_app.system.outputs import check_output
from resources import resource_path

_CSV_STYLES = {"": False, ", semicolons and decimal commas": True}
# By the file dialog's filter: what to export, and whether with a decimal comma.
EXPORTS: dict[str, tuple[Any, bool]] = {
    "Excel workbook with everything (*.xlsx)": ("samples", False),
    "MATLAB or Octave file with everything (*.mat)": ("samples", False),
    "netCDF file with everything (*.nc)": ("samples", False),
} | {
    f"CSV of the {what}{style} (*.csv)": (what, comma)
    for what in ("results", "readings", "samples", "events")
    for style, comma in _CSV_STYLES.items()
}
REPORTS = (
    "PDF (*.pdf)",
    "Web page (*.html)",
    "Its figures and tables for a paper, in a new folder (*.figures)",
)
# Of an exchanger, with whether each is an exercise.
BRIEF_REPORTS = {"Short PDF (*.pdf)": False, "PDF of the readings alone, for an exercise (*.pdf)": True}
Write = Callable[[Path | None], Report]  # without a path, it only puts the report together


def choose_target(
    parent: QWidget, title: str, suggestion: Path, filters: list[str]
) -> tuple[Path, str] | None:
    """A new file with the chosen filter's ending, and that filter."""
    if resource_path() in suggestion.parents:  # an example's report does not belong in the installation
        suggestion = sessions_folder() / suggestion.name
    dialog = save_dialog(parent, title, suggestion.with_suffix(""), filters)
    return (Path(dialog.selectedFiles()[0]), dialog.selectedNameFilter()) if dialog.exec() else None


class ReportButton(QPushButton):
    """Disabled until there is something to `offer`."""

    def __init__(self, notice: Notice) -> None:
        super().__init__("Rep&ort…")
        self._notice = notice
        self.write_brief: Callable[[Path, bool], object] | None = None
        self.background = Background(self, notice.error)
        self.clicked.connect(self._choose)
        self.offer(Path(), None)

    def offer(self, source: Path, write: Write | None) -> None:
        """`write` is called with the target, off the window's thread."""
        self._source, self._write = source, write
        self.setEnabled(write is not None)

    def _choose(self) -> None:
        brief, write = self.write_brief, self._write
        filters = [*REPORTS, *(BRIEF_REPORTS if brief else ())]
        if not (write and (chosen := choose_target(self, "Save the report", self._source, filters))):
            return
        if brief and chosen[1] in BRIEF_REPORTS:
            _save(self.background, self._notice, chosen[0], lambda to: brief(to, BRIEF_REPORTS[chosen[1]]))
        else:
            _save(self.background, self._notice, chosen[0], partial(_report_or_figures, write))


class SessionActions(QWidget):
    def __init__(
        self,
        path: Path,
        replay: Callable[[], Replay[Any]],
        notice: Notice,
        overlays: Callable[[], Sequence[Replay[Any]]] = tuple,
        kind: str = "",
    ) -> None:
        """`replay` gives the session as it is to be reported; it is called off the window's thread."""
        super().__init__()
        self._path, self._replay, self._notice, self._overlays = path, replay, notice, overlays
        self.background = Background(self, notice.error)
        self.export_button, self.report_button = button("&Export…", self._export), ReportButton(notice)
        self.report_button.offer(path, self._write_report)
        self.report_button.write_brief = self._write_brief if kind == "exchanger" else None
        fill(self, row(self.export_button, self.report_button))

    def _export(self) -> None:
        from daq_app.reports.export import export_session

        if chosen := choose_target(self, "Export the session", self._path, list(EXPORTS)):
            what, decimal_comma = EXPORTS[chosen[1]]
            _save(
                self.background,
                self._notice,
                chosen[0],
                lambda to: export_session(self._replay(), to, what, decimal_comma),
            )

    def _write_brief(self, target: Path, exercise: bool) -> None:
        from daq_app.reports.report import write_brief_report

        check_output(target, session=self._path)
        write_brief_report(self._replay(), target, exercise)

    def _write_report(self, target: Path | None) -> Report:
        from daq_app.reports.report import write_session_report

        if target:
            check_output(target, session=self._path)
        return write_session_report(self._replay(), target, self._overlays())


def _report_or_figures(write: Write, target: Path) -> None:
    from daq_app.reports.publishing import claim_files, file_names, items_of, publish

    if target.suffix != ".figures":
        write(target)
        return
    report = write(None)
    claim_files(named := file_names(items_of(report)), target, overwrite=False)
    publish(named, target, report.simulated, decimal_comma=decimal_mark() == ",")


def _save(background: Background, notice: Notice, target: Path, write: Callable[[Path], object]) -> None:
    notice.info(f"Writing {target}…")
    background.run(lambda: write(target), partial(_say_saved, notice, target))


def _say_saved(notice: Notice, target: Path, warnings: object) -> None:
    damage = (
        [each.message for each in warnings if each.code == "damaged"] if isinstance(warnings, list) else []
    )
    notice.say("warning" if damage else "info", [f"Saved {target}", *damage])
