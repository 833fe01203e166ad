"""`cta profile` and `cta traverse`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag, OverwriteFlag, check_new_file, print_outcome, with_option_groups
from daq_app.cli.run_options import Display, launch, run_command
from daq_app.cli.table_options import TableOptions
from daq_app.cli.tunnel_options import CsvOptions, optional_number, text_option

if TYPE_CHECKING:
    from daq_app.plans.flow import Traverse
    from daq_app.plans.options import RunOptions
    from daq_app.plans.sharing import ShareOptions

GROUP = "cta"
commands = typer.Typer()


class KindChoice(StrEnum):
    BOUNDARY_LAYER = "boundary-layer"
    WAKE = "wake"


KindOption = Annotated[KindChoice, typer.Option(help="The flow.")]
Viscosity = Annotated[str | None, text_option("NU", "The kinematic viscosity in m²/s. By default the air's.")]
Chord = Annotated[
    str | None,
    text_option("C", "For a wake's drag: the body's chord or diameter, in m or as in 4mm or 24in."),
]
FreeStream = Annotated[
    str | None,
    text_option(
        "M/S", "The velocity far upstream: for a near wake's drag, and for velocities given as ratios."
    ),
]


@commands.command()
@with_option_groups
def profile(
    table: Annotated[Path, typer.Argument(help="Columns y and velocity and, optionally, station and rms.")],
    reading: TableOptions,
    csv: CsvOptions,
    kind: KindOption,
    viscosity: Viscosity = None,
    chord: Chord = None,
    free_stream: FreeStream = None,
    half: Annotated[
        bool | None,
        typer.Option(
            "--half/--whole", help="Mirror a wake about y = 0, or never. By default as its points suggest."
        ),
    ] = None,
    wall_offset: Annotated[str, text_option("MM", "Added to every y, where y = 0 is not the wall.")] = "0",
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Thicknesses, skin friction and drag from a table of velocity profiles."""
    from daq_app.hotwire.profile.reduction import Method, parse_length
    from daq_app.hotwire.profile.results import profile_tables, profiles_json
    from daq_app.hotwire.profile.table import reduce_table, write_profiles

    if csv.to:
        check_new_file(csv.to, overwrite)
    method = Method(
        kind.value,
        optional_number(viscosity, "--viscosity"),
        None if chord is None else parse_length(chord, "--chord"),
        optional_number(free_stream, "--free-stream"),
        half,
    )
    offset_m = parse_length(wall_offset, "--wall-offset", "mm")
    stations, cautions = reduce_table(table, method, reading.read_options(), offset_m)
    if csv.to:
        write_profiles(csv.to, stations, csv.decimal_comma)
    print_outcome(profiles_json(stations, cautions), profile_tables(stations), as_json)


@run_command(commands, "cta traverse")
def traverse(plan: "Traverse", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """Move the probe through a boundary layer or a wake, and reduce the profile as it grows."""
    launch(plan, options, share, display)
