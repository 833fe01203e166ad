"""The job on a heated foil's tables."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from daq_app.foil import output
from daq_app.foil.analysis import AUTO, FoilResult, Setting, analyse, example_settings, parse_functions
from daq_app.jobs.job import OVERWRITE, CsvOutput, Outcome, TableJob, claimed, path_of
from daq_app.options.fields import File, Flag, Repeated, TextOrNumber
from daq_app.physics.adjustment import DEFAULT_FUNCTIONS, MAX_FUNCTIONS
from daq_app.presentation.notation import show_with_uncertainty
from daq_app.presentation.views import ResultTable
from daq_app.problems import InputError
from daq_app.tables.options import Progress, no_progress

FUNCTIONS = TextOrNumber(
    "Functions",
    "T-functions; auto takes the fewest that pass χ².",
    metavar="N|auto",
    offers=[AUTO, *range(1, MAX_FUNCTIONS + 1)],
)
CALIBRATION = File(
    "Calibration", "For hues: hue, temperature and optional sigma.", metavar="TABLE", empty="Only for hues"
)


class Files(Repeated, File):
    """The command takes several, and a form one."""


class Foil(TableJob, CsvOutput):
    """`foil`: local heat flux and h along a heated foil, from a table for each heater setting."""

    setup: Annotated[Sequence[str], Files("Set-up", "The set-up file: one, or one for each table.")] = ()
    functions: Annotated[int | str, FUNCTIONS] = DEFAULT_FUNCTIONS
    calibration: Annotated[str | Path | None, CALIBRATION] = None
    example: Annotated[bool, Flag("Example", "Analyse three synthetic settings.")] = False
    overwrite: Annotated[bool, OVERWRITE] = False

    def run(self, tables: Sequence[Path], /, progress: Progress = no_progress) -> Outcome[list[FoilResult]]:
        settings, csv = self.settings(tables), claimed(self.to, self.overwrite)
        results = self.analysed(settings)
        if csv:
            output.export_csv(csv, results, self.decimal_comma)
        return Outcome(results, output.to_json(results), [part for each in results for part in _shown(each)])

    def analysed(self, settings: Sequence[Setting]) -> list[FoilResult]:
        return [analyse(setting, parse_functions(str(self.functions))) for setting in settings]

    def settings(self, tables: Sequence[Path]) -> list[Setting]:
        setups, reading = self.setup, self.read_options()
        if self.example and (tables or setups):
            raise InputError("Give either --example or your own files.")
        if self.example:
            return example_settings()
        if not tables or not setups:
            raise InputError("Give a table, and its file for --setup. Or try --example.")
        if len(setups) not in (1, len(tables)):
            raise InputError(
                f"Give --setup once, or once for each table; got {len(setups)} for {len(tables)}."
            )
        hues = path_of(self.calibration)
        return [
            Setting(table, Path(setups[n % len(setups)]), hues, reading) for n, table in enumerate(tables)
        ]


def _shown(result: FoilResult) -> list[ResultTable | str]:
    title = f"{result.name}{' (synthetic data)' * result.setup.synthetic}; ± is one σ"
    mean = f"Mean h = {show_with_uncertainty(*output.mean_h(result))} W/(m² K)."
    return [
        ResultTable(title, output.POINT_HEADERS, output.point_rows(result)),
        mean,
        *output.summary(result),
        "",
    ]
