"""`cta calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import (
    check_new_file,
    print_outcome,
    stderr,
)
from daq_app.cli.run_options import Display, launch, run_command
from daq_app.cli.table_options import TableOptions
from daq_app.cli.tunnel_options import (
    AirTemperature,
    optional_number,
    refuse_options,
    text_option,
)

if TYPE_CHECKING:
    from daq_app.plans.flow import Calibrate
    from daq_app.plans.options import RunOptions
    from daq_app.plans.sharing import ShareOptions

GROUP = "cta"
commands = typer.Typer()


@run_command(commands, "cta calibrate")
def calibrate(
    plan: "Calibrate",
    options: "RunOptions",
    share: "ShareOptions",
    display: Display,
    reading: TableOptions,
    table: Annotated[
        Path | None,
        typer.Argument(
            help="Velocities, voltages and, optionally, air temperatures; or a folder with a record for each "
            "velocity, which its name gives."
        ),
    ] = None,
    wire_temperature: Annotated[
        str | None, text_option("°C", "For a table: in place of probe and overheat.")
    ] = None,
    air_temperature: AirTemperature = None,
    exclude: Annotated[
        str | None, text_option("LINES", "Leave out these lines of the table, such as 2,3,7-9.")
    ] = None,
    gain: Annotated[str | None, text_option("G", "The table holds G (E − offset).")] = None,
    offset: Annotated[str | None, text_option("VOLTS", "A signal conditioner's offset.")] = None,
) -> None:
    """Fit King's law and a polynomial to a table or, without one, to steps of the tunnel."""
    from daq_app.hotwire.calibration import results as calibration_results
    from daq_app.hotwire.calibration.file import pressure_in_kPa, save_calibration
    from daq_app.hotwire.calibration.table import calibrate_table, parse_lines, table_conditions

    if options.out and not plan.save and (table or options.out.suffix.lower() == ".toml"):
        # It cannot be meant as a session.
        plan, options = (
            plan.model_copy(update={"save": options.out}),
            options.model_copy(update={"out": None}),
        )
    if table is None:
        refuse_options("a table", wire_temperature=wire_temperature, air_temperature=air_temperature)
        refuse_options("a table (in a run, type `exclude N`)", exclude=exclude)
        refuse_options("a table (a bench file has its own)", gain=gain, offset=offset)
        launch(plan, options, share, display)
        return
    if save := Path(plan.save) if plan.save else None:
        check_new_file(save, options.overwrite)
    refuse_options("a bench", velocities=plan.given("velocities"), bench=options.bench, out=options.out)
    temperatures = (
        optional_number(wire_temperature, "--wire-temperature"),
        optional_number(air_temperature, "--air-temperature"),
    )
    conditions = table_conditions(
        plan.given("probe"),
        plan.given("overheat"),
        *temperatures,
        plan.series_resistance,
        gain=optional_number(gain, "--gain"),
        offset_V=optional_number(offset, "--offset"),
        pressure_kPa=pressure_in_kPa(plan.pressure),
        reference_percent=plan.reference_uncertainty,
    )
    excluded = parse_lines(exclude) if exclude else ()
    fit = calibrate_table(table, conditions, reading.read_options(), plan.min_velocity, excluded)
    if save and fit.calibration:
        save_calibration(save, fit.calibration)
    outcome = calibration_results.calibration_json(fit) | {"saved_as": save}
    print_outcome(outcome, calibration_results.calibration_tables(fit), display.as_json)
    stderr.print(
        f"The calibration is saved as {save}" if save else "To keep this calibration, add --save FILE."
    )
