"""`cta run`, `cta track` and `cta fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag, print_outcome, with_option_groups
from daq_app.cli.run_options import Display, launch, run_command
from daq_app.cli.table_options import TableOptions

if TYPE_CHECKING:
    from daq_app.plans.options import RunOptions
    from daq_app.plans.overheats import Sweep, Track
    from daq_app.plans.sharing import ShareOptions

GROUP = "cta"
commands = typer.Typer()

ProbeOption = Annotated[
    str, typer.Option(metavar="P", help="S1, S2, S3, S4, a library probe or a probe file.")
]
PublishedFlag = Annotated[
    bool, typer.Option("--published-constants", help="Compute the correlations as Jamróz and Kiełbasa did.")
]


@run_command(commands, "cta run")
def run(plan: "Sweep", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """Step through overheat ratios at each velocity, and show h as it is measured."""
    launch(plan, options, share, display)


@run_command(commands, "cta track")
def track(plan: "Track", options: "RunOptions", share: "ShareOptions", display: Display) -> None:
    """Alternate two overheat ratios, and show h and the wire's time constant as they change."""
    launch(plan, options, share, display)


@commands.command()
@with_option_groups
def fit(
    table: Annotated[Path, typer.Argument(help="Currents with overheat ratios, resistances or voltages.")],
    reading: TableOptions,
    probe: ProbeOption,
    published_constants: PublishedFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Find h from a table of points."""
    from daq_app.hotwire.probes.probe import load_probe
    from daq_app.hotwire.sweep.results import sweep_tables, sweeps_json
    from daq_app.hotwire.sweep.table import fit_table

    sweeps, cautions = fit_table(table, load_probe(probe), reading.read_options(), published_constants)
    print_outcome(sweeps_json(sweeps, cautions), sweep_tables(sweeps, {}), as_json)
