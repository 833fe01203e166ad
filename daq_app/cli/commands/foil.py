"""`heatbench foil`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import (
    JsonFlag,
    OverwriteFlag,
    check_new_file,
    deliver,
    print_table,
    stdout,
)
from daq_app.cli.plan_options import plan_command
from daq_app.presentation.notation import show_with_uncertainty
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.foil.analysis import FoilResult, Setting
    from daq_app.jobs.job import TableOptions

commands = typer.Typer()


@plan_command(commands, reading="daq_app.jobs.job:TableOptions")
def foil(
    reading: "TableOptions",
    tables: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="TABLE...", help="x, and temperature with sigma, or hue; one for each setting."
        ),
    ] = None,
    setup: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="The set-up file: one, or one for each table.")
    ] = None,
    functions: Annotated[
        str, typer.Option(metavar="N|auto", help="T-functions; auto takes the fewest that pass χ².")
    ] = "9",
    calibration: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="For hues: hue, temperature and optional sigma.")
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Analyse three synthetic settings.")] = False,
    to: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the points to a CSV file.")] = None,
    decimal_comma: Annotated[
        bool, typer.Option("--decimal-comma", help="Write the CSV with semicolons and decimal commas.")
    ] = False,
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Local heat flux and h along a heated foil, by Trefftz functions."""
    from daq_app.foil import output
    from daq_app.foil.analysis import analyse, example_settings, parse_functions

    if example and (tables or setup):
        raise InputError("Give either --example or your own files.")
    count = parse_functions(functions)
    settings = example_settings() if example else _pair(tables or [], setup or [], calibration, reading)
    if to:
        check_new_file(to, overwrite)
    results = [analyse(setting, count) for setting in settings]
    if to:
        output.export_csv(to, results, decimal_comma)
    deliver(output.to_json(results), as_json, lambda: _describe(results))


def _pair(
    tables: list[Path], setups: list[Path], calibration: Path | None, reading: "TableOptions"
) -> list["Setting"]:
    from daq_app.foil.analysis import Setting

    if not tables or not setups:
        raise InputError("Give a table and its set-up: heatbench foil TABLE --setup FILE. Or try --example.")
    if len(setups) not in (1, len(tables)):
        raise InputError(f"Give --setup once, or once for each table; got {len(setups)} for {len(tables)}.")
    return [
        Setting(table, setups[index % len(setups)], calibration, reading.read_options())
        for index, table in enumerate(tables)
    ]


def _describe(results: list["FoilResult"]) -> None:
    from daq_app.foil import output

    for result in results:
        title = f"{result.name}{' (synthetic data)' * result.setup.synthetic}; ± is one σ"
        print_table(title, output.POINT_HEADERS, output.point_rows(result))
        stdout.print(f"Mean h = {show_with_uncertainty(*output.mean_h(result))} W/(m² K).")
        stdout.print("\n".join(output.summary(result)), end="\n\n")
