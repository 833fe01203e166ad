"""`cta probes` and `cta alpha`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag, OverwriteFlag, print_outcome, stderr
from daq_app.cli.plan_options import plan_command
from daq_app.presentation.notation import parse_number
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.jobs.job import TableOptions

GROUP = "cta"
commands = typer.Typer()


@commands.command()
def probes(
    copy: Annotated[
        str | None, typer.Option(metavar="P", help="Start from this probe or commercial type; needs --save.")
    ] = None,
    save: Annotated[
        str | None, typer.Option(metavar="NAME|FILE.toml", help="The copy, in the library or a file.")
    ] = None,
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """List the probes, with the history of each one's cold resistance and calibrations."""
    from daq_app.hotwire.probes.library import save_probe_as
    from daq_app.hotwire.probes.probe import library_folder, load_probe, named_probes, probe_path, probe_types
    from daq_app.hotwire.probes.results import probe_record
    from daq_app.presentation.views import ResultTable
    from daq_app.tables.toml_files import read_toml

    if bool(copy) != bool(save):
        raise InputError("--copy and --save go together: what to start from, and the copy's name.")
    if copy and save:
        stderr.print(f"Saved as {save_probe_as(save, read_toml(probe_path(copy)), overwrite)}", markup=False)
    records = [probe_record(name) for name in named_probes()]
    rows = [
        [record.name, record.description, "library" if record.is_own else "built in"] for record in records
    ]
    tables = [ResultTable(f"Probes; the library is {library_folder()}", ["Name", "Probe", "Kept"], rows)]
    types = [load_probe(path) for path in probe_types().values()]
    rows = [[each.name, f"{each.model}. {each.notes}"] for each in types]
    tables.append(ResultTable("Commercial types to start from, with --copy", ["Type", "Values"], rows))
    remarks = [[record.name, record.remark] for record in records if record.remark]
    tables += [ResultTable("Notes", ["Name", "Note"], remarks)] * bool(remarks)
    tables += [table for record in records for table in record.tables() if table.rows]
    warnings = [warning for record in records for warning in record.warnings]
    found = {"probes": [record.json() for record in records], "types": [each.model_dump() for each in types]}
    print_outcome(found | {"warnings": warnings}, tables, as_json)


@plan_command(commands, reading="daq_app.jobs.job:TableOptions")
def alpha(
    table: Annotated[Path, typer.Argument(help="Temperatures, and the probe's resistance at each.")],
    reading: "TableOptions",
    reference: Annotated[str, typer.Option(metavar="°C", help="The temperature T0 of α and R0.")] = "20",
    lead_resistance: Annotated[
        str | None,
        typer.Option(metavar="OHM", help="Taken off each resistance. By default the probe's, or 0."),
    ] = None,
    probe: Annotated[
        str | None, typer.Option(metavar="P", help="The probe: its leads, and its β if the table shows none.")
    ] = None,
    save: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE.toml", help="Save that probe with the result, in the library or a file."
        ),
    ] = None,
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Find a probe's α, β and R0 from its resistance at several temperatures."""
    from daq_app.hotwire.probes.alpha_fit import fit_alpha_table
    from daq_app.hotwire.probes.library import save_probe_as
    from daq_app.hotwire.probes.probe import load_probe, probe_path
    from daq_app.tables.toml_files import read_toml

    if save and not probe:
        raise InputError("--save needs --probe, for the wire's material and size.")
    measured = load_probe(probe) if probe else None
    lead_ohm = measured.lead_resistance_ohm if measured else 0.0
    if lead_resistance is not None:
        lead_ohm = parse_number(lead_resistance, "--lead-resistance")
    fit = fit_alpha_table(
        table, reading.read_options(), parse_number(reference, "--reference"), lead_ohm, measured
    )
    saved = None
    if save and probe:
        keys = fit.stored_in(read_toml(probe_path(probe))) | {"lead_resistance_ohm": lead_ohm}
        saved = save_probe_as(save, keys, overwrite)
        stderr.print(f"Saved as {saved}", markup=False)
    print_outcome(fit.json() | {"saved": saved}, [fit.table()], as_json)
