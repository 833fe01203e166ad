"""The job that makes a study of many sessions."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

from daq_app.experiments import EXPERIMENTS
from daq_app.jobs.corrections import SessionOptions
from daq_app.jobs.job import OVERWRITE, Job, Outcome, claimed
from daq_app.jobs.report import FigureOptions
from daq_app.jobs.sessions import Search
from daq_app.options.fields import File, Flag, Number, ProbeName, refusal
from daq_app.physics.nusselt_law import EXPONENTS
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError
from daq_app.reports import report as reports
from daq_app.reports.document import Report
from daq_app.reports.outline import SIMULATED_NOTICE
from daq_app.reports.study_report import study_files, study_report
from daq_app.sessions.labels import Labels, Tags
from daq_app.studies.index import KIND_WORDS
from daq_app.studies.kind import DEFAULT_VELOCITY_PERCENT, Choices
from daq_app.studies.saved import STUDY_SUFFIX, is_study_file, load_study, save_study
from daq_app.studies.selection import Selection
from daq_app.studies.study import LABELS, Study
from daq_app.tables.options import Progress, no_progress

KINDS = {kind: word.capitalize() for word, kind in KIND_WORDS.items() if EXPERIMENTS[kind].study}
OF_ONE_CALL = ("to", "figures", "save", "overwrite")  # a study's file does not keep these


class MakeStudy(Job, SessionOptions, FigureOptions, Search):
    """`study`: group the runs of many sessions by what was set, with means, U95, fits and figures."""

    to: Annotated[
        str | Path | None, File("Report", "A report, ending in .html or .pdf.", also="out", written=True)
    ] = None
    save: Annotated[
        str | Path | None, File("Study", "Keep the study as a .toml file, to open it again.", written=True)
    ] = None
    kind: Annotated[str | None, replace(Search.kinds()["kind"], empty="The most frequent", offers=KINDS)] = (
        None
    )
    by: Annotated[
        Sequence[str],
        Tags(
            "Keep apart by",
            f"Also group by {', '.join(LABELS)}. Repeatable.",
            metavar="LABEL",
            empty="operator; day",
        ),
    ] = ()
    leave_out: Annotated[
        Sequence[str],
        Tags(
            "Leave out",
            "A session's name, which may hold *. Repeatable.",
            metavar="NAME",
            empty="Names of sessions",
        ),
    ] = ()
    with_simulated: Annotated[
        bool, Flag("Simulated beside measured", "Keep simulated sessions beside measured ones.")
    ] = False
    exponent: Annotated[
        float | None,
        Number(
            "Exponent n",
            "Hold n in Nu = A + B Reⁿ.",
            metavar="N",
            least=EXPONENTS[0],
            most=EXPONENTS[1],
            empty="Fitted",
        ),
    ] = None
    velocity_uncertainty: Annotated[
        float,
        Number(
            "Velocity's u",
            "The standard uncertainty of the tunnel's velocity, for that fit.",
            unit="%",
            least=0,
            most=30,
        ),
    ] = DEFAULT_VELOCITY_PERCENT
    overwrite: Annotated[bool, OVERWRITE] = False

    def _check(self) -> None:
        if unknown := [label for label in self.by if label not in LABELS]:
            raise refusal("--by", f"one of {', '.join(LABELS)}", unknown[0])
        if self.save and Path(self.save).suffix.lower() != STUDY_SUFFIX:
            raise InputError(f"{self.save}: a study's name must end in {STUDY_SUFFIX}.")
        if self.to:
            reports.check_ending(Path(self.to))

    def opened(self, sources: Sequence[Path]) -> tuple[Self, list[Path]]:
        """With a saved study's sessions in its place, and its options wherever none is given."""
        if len(saved := list(filter(is_study_file, sources))) > 1:
            raise InputError("Open one saved study at a time. Further sessions and folders may follow it.")
        if not sources:
            raise InputError("Name the sessions to study, or their folder.")
        if not saved:
            return self, list(sources)
        kept, table = load_study(saved[0])
        if unfit := [key for key in table if key in OF_ONE_CALL]:
            raise InputError(
                f"{saved[0]}: “{unfit[0]}” belongs on the command line. Take it out of the file."
            )
        options = self.from_table(table, str(saved[0]), saved[0].parent).all_given()
        left_out: dict[str, Any] = {"leave_out": (*options.get("leave_out", ()), *self.leave_out)}
        job = type(self)(**options | self.all_given() | left_out)
        return job, [*kept, *(path for path in sources if path not in saved)]

    def study(self, sources: Sequence[Path], progress: Progress = no_progress) -> Study:
        """The title and the operator are the report's, and correct no session."""
        corrections = {
            name: value for name, value in self.corrections().items() if name not in Labels.listed_last
        }
        selection = Selection(
            self.find, self.wanted_kind, self.leave_out, self.with_simulated, corrections, self.as_recorded
        )
        members, left_out = selection.members(sources, progress)
        study = Study(members, Choices(tuple(self.by), self.exponent, self.velocity_uncertainty), left_out)
        _ = study.warnings  # the slow work, which the window's thread must not be left with
        return study

    def write_report(self, study: Study, path: Path | None) -> Report:
        return reports.write_report(study_report(study), path, self.labels())

    def keep(self, sources: Sequence[Path], study: Study, path: Path) -> None:
        """With the kind, so that later sessions of another cannot change it."""
        options: dict[str, Any] = {"kind": study.members[0].header.kind}
        for name, value in self.all_given().items():
            is_file = isinstance(self.kinds()[name], ProbeName) and Path(value).is_file()
            if name not in (*OF_ONE_CALL, "kind") and value != self.default_of(name):
                options[name] = Path(value) if is_file else value
        save_study(path, sources, options)

    def run(self, given: Sequence[Path], /, progress: Progress = no_progress) -> Outcome[Study]:
        job, sources = self.opened(given)
        to, save = claimed(job.to, job.overwrite), claimed(job.save, job.overwrite)
        share = 0.5 if job.figures else 1.0
        study = job.study(sources, lambda done: progress(share * done))
        files = job.write_figures(
            study_files(study),
            study.simulated,
            job.overwrite,
            lambda done: progress(share + (1 - share) * done),
        )
        if to:
            job.write_report(study, to)
        if save:
            job.keep(sources, study, save)
        made = study.products
        shown: list[ResultTable | str] = [
            f"{study.kind.title}: {study.extent}",
            *[SIMULATED_NOTICE] * study.simulated,
            *(
                table
                for name, table in made.tables.items()
                if name in ("means", "drift", "by-session") or name.endswith("fit-constants")
            ),
            *made.headline,
            *(f"Wrote {path}" for path in (to, save) if path),
            *[f"Wrote {len(files)} files into {job.figures}"] * bool(files),
        ]
        return Outcome(study, study.as_json() | {"report": to, "files": files}, shown)
