"""A study's report, which says what made it."""

from pathlib import Path

from daq_app.presentation.views import ResultTable, single_figures
from daq_app.reports.document import Block, Report, Section, Text
from daq_app.reports.outline import Findings, assemble
from daq_app.reports.publishing import Item, file_names
from daq_app.studies.study import Study

METHOD = (
    "Runs are grouped by what was set. The U95 of a mean joins the scatter between its runs, with "
    "Student's t, "
    "and the errors that all of them share, which repeats do not reduce. A single run keeps its own U95."
)


def study_report(study: Study) -> Report:
    made, members = study.products, study.members
    figures = [single_figures(figure) for figure in made.figures.values()]
    tables = list(made.tables.values())
    summary: list[Block] = [Text("\n".join(made.headline), "headline"), *figures[0], tables[0]]
    own = [
        [each.name, warning.message]
        for each in members
        for warning in each.warnings
        if warning.code != "out_of_range"
    ]
    sources = [study.sessions_table(), study.amendments_table(), study.left_out_table()]
    findings = Findings(
        summary=summary,
        set_up=[Text(words, "item") for words in (METHOD, *made.method)],
        results=[*(each for panels in figures[1:] for each in panels), *tables[1:]],
        further=[
            Section(
                "What made this study",
                [*sources, ResultTable("The sessions' own warnings", ["Session", "Warning"], own)],
            )
        ],
        warnings=study.warnings,
    )
    return assemble(study.kind.title, Path(study.kind.title), findings, study.simulated, study.extent)


def study_files(study: Study) -> dict[str, Item]:
    sources = {
        "sessions": study.sessions_table(),
        "amendments": study.amendments_table(),
        "left-out": study.left_out_table(),
    }
    return file_names([*study.products.figures.items(), *study.products.tables.items(), *sources.items()])
