"""One inverse fit over the states of all sessions of a rig."""

from collections.abc import Sequence
from dataclasses import replace

from daq_app.exchanger.fit.checks import fit_warnings
from daq_app.exchanger.fit.data import double_pipe_data
from daq_app.exchanger.fit.fit import fit_films
from daq_app.exchanger.fit.results import constants_table, fit_figures, fit_json, fit_summary
from daq_app.presentation.jsonable import Json
from daq_app.presentation.notation import show_with_uncertainty
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError, LabWarning
from daq_app.studies.groups import Group, Run
from daq_app.studies.kind import Products


def add_film_fit(made: Products, groups: Sequence[Group]) -> None:
    """`film_fit` is that of the rig with the most states, and `film_fits` has each rig's."""
    by_rig: dict[str, list[Run]] = {}
    for run in (run for group in groups for run in group.runs):
        by_rig.setdefault(str(run.setting["rig"]), []).append(run)
    fits = {}
    for name, runs in sorted(by_rig.items(), key=lambda item: -len(item[1])):
        rig, of = runs[0].member.experiment.plan.rig, f"{name}: " * (len(by_rig) > 1)
        try:
            data = double_pipe_data(rig, [run.detail for run in runs])
            fit = fit_films(replace(data, warnings=()))  # the states' warnings stand with their sessions
        except InputError as error:
            made.warnings.append(
                LabWarning("no_film_fit", f"{of}There is no fit of the film coefficients. {error}")
            )
            continue
        fits[name] = fit_json(fit)
        for state, number in zip(fits[name]["states"], data.numbers, strict=True):
            state["session"] = runs[number - 1].member.path
        made.method += [f"{of}Inverse fit: {sentence}" for sentence in fit_summary(fit)]
        table = _rounded(constants_table(fit), fits[name]["coefficients"])
        made.tables[f"{of}fit-constants"] = replace(
            table, title=f"{of}Inverse fit over all states. {table.title}"
        )
        made.figures |= {
            f"{of}fit-{each.title}": replace(each, title=of + each.title) for each in fit_figures(fit)
        }
        made.warnings += [each.about(f"{of}Inverse fit") for each in fit_warnings(fit)]
    made.json |= {"film_fit": next(iter(fits.values()), None), "film_fits": fits}


def _rounded(table: ResultTable, coefficients: Json) -> ResultTable:
    """Each free constant to its standard error. The JSON has all digits."""
    rows = []
    for name, *cells in table.rows:
        constant = coefficients[name]
        both = show_with_uncertainty(constant["value"], constant["standard_error"]).split(" ± ")
        rows.append([name, *(both if constant["free"] and both[1:] else cells[:2]), *cells[2:]])
    return replace(table, rows=rows)
