"""The job that writes the report of a session or a table."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, TypeVar

from daq_app.exchanger.fit.sources import is_cooler
from daq_app.jobs.corrections import SessionOptions
from daq_app.jobs.exchanger import ExchangerFit, ExchangerReduce, RigOptions
from daq_app.jobs.job import DECIMAL_COMMA, OVERWRITE, Outcome, TableJob, claimed
from daq_app.jobs.sweep import CtaFit
from daq_app.options.fields import File, Flag, Number, Repeated
from daq_app.options.model import Options, flag_of
from daq_app.problems import InputError
from daq_app.reports import report as reports
from daq_app.reports.document import Report as Document
from daq_app.reports.publishing import COLUMN_MM, Item, claim_files, file_names, items_of, publish
from daq_app.sessions.labels import Labels
from daq_app.sessions.schema import SUFFIX
from daq_app.studies.comparison import MOST_OVERLAYS, Comparison
from daq_app.tables import ColumnChoiceError, ReadOptions
from daq_app.tables.options import Progress, no_progress

Part = TypeVar("Part", bound=Options)


class FigureOptions(Options):
    figures: Annotated[
        str | Path | None,
        File(
            "Figures",
            "Write each figure as SVG, PDF, PNG and CSV, and each table as CSV and LaTeX.",
            metavar="FOLDER",
            written=True,
        ),
    ] = None
    figure_width: Annotated[
        float, Number("Column width", "The width of the journal's column.", unit="mm", least=50, most=200)
    ] = COLUMN_MM
    decimal_comma: Annotated[bool, DECIMAL_COMMA] = False

    def write_figures(
        self, named: Mapping[str, Item], simulated: bool, overwrite: bool, progress: Progress
    ) -> list[Path]:
        if not self.figures:
            return []
        paths = claim_files(named, folder := Path(self.figures), overwrite)
        publish(named, folder, simulated, self.figure_width, self.decimal_comma, progress)
        return paths


class Report(TableJob, SessionOptions, RigOptions, FigureOptions):
    """`report`: write a session's or a table's set-up, readings, plots, results, warnings and notes."""

    to: Annotated[
        str | Path | None, File("Report", "The report, ending in .html or .pdf.", also="out", written=True)
    ] = None
    overlay: Annotated[
        Sequence[str | Path],
        Repeated(
            "Overlay",
            f"Set another session beside it. Repeatable, up to {MOST_OVERLAYS} times.",
            metavar="SESSION",
        ),
    ] = ()
    short: Annotated[bool, Flag("Short", "Of an exchanger: only readings, k and one worked state.")] = False
    exercise: Annotated[bool, Flag("Exercise", "Of an exchanger: the readings, and no result.")] = False
    overwrite: Annotated[bool, OVERWRITE] = False

    def _check(self) -> None:
        if (self.short or self.exercise) and (self.overlay or self.probe):
            raise InputError(
                "--short and --exercise report one exchanger's states. Leave out the other option."
            )
        if not (self.to or self.figures):
            raise InputError(
                "--to is missing. Name the report, ending in .html or .pdf, or give --figures FOLDER."
            )
        if self.to:
            reports.check_ending(Path(self.to))

    def run(self, source: Path, /, progress: Progress = no_progress) -> Outcome[Document]:
        to = claimed(self.to, self.overwrite)
        comparison = self._comparison(source) if _is_session(source) else None
        if comparison and (self.short or self.exercise):
            written = reports.write_brief_report(comparison.shown, None, self.exercise)
        elif comparison:
            written = reports.write_session_report(comparison.shown, None, comparison.overlays)
        else:
            written = self._of_table(source)
        files = self.write_figures(file_names(items_of(written)), written.simulated, self.overwrite, progress)
        reports.write_report(written, to)
        shown = comparison.shown if comparison else None
        result = {
            "report": to,
            "files": files,
            "simulated": written.simulated,
            "amendments": [each.as_json() for each in shown.amendments] if shown else [],
            "warnings": [*(shown.recording.amended if shown and shown.amendments else ()), *written.warnings],
        }
        wrote = [*[to] * bool(to), *[f"{len(files)} files into {self.figures}"] * bool(files)]
        return Outcome(
            written, result, [f"Wrote {each}{' (simulated data)' * written.simulated}" for each in wrote]
        )

    def _comparison(self, source: Path) -> Comparison:
        if self.read_options() != ReadOptions():
            raise InputError(f"{source} is a session, so the options for reading a table do not apply.")
        self._as(SessionOptions, "a session, which has its own", "overlay", "short", "exercise")
        return Comparison.of(self.replay(source)).with_overlays(self.overlay, self.as_recorded)

    def _of_table(self, source: Path) -> Document:
        if self.probe:
            found = self._as(CtaFit, "a table of sweep points").run(source).found
            return reports.write_sweeps_report(
                *found, bool(self.published_constants), source, None, self.labels()
            )
        what = "a table of exchanger states"
        if self.rig and is_cooler(Path(self.rig)):
            return reports.write_fit_report(
                self._as(ExchangerFit, what).run(source).found, source, None, self.labels()
            )
        try:
            table = self._as(ExchangerReduce, what, "short", "exercise").run(source).found
        except ColumnChoiceError as error:
            raise InputError(f"{error}\nFor sweep points add --probe; for a log, import it first.") from error
        return reports.write_states_report(table, source, None, self.labels(), self.short, self.exercise)

    def _as(self, part: type[Part], what: str, *used: str) -> Part:
        """The options that say how to analyse, all of which must be among `part`'s."""
        given = {
            name: value
            for name, value in self.all_given().items()
            if name not in ("to", "overwrite", *FigureOptions.model_fields, *Labels.model_fields, *used)
        }
        if unfit := [name for name in given if name not in part.model_fields]:
            raise InputError(f"{flag_of(unfit[0])} does not apply to {what}. Leave it out.")
        return part(**given)


def _is_session(path: Path) -> bool:
    """`--out` takes any name, so the file's first bytes count as well as its ending."""
    if path.is_dir():
        return False
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == SUFFIX or file.read(16) == b"SQLite format 3\0"
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Give a session or a table.") from error
