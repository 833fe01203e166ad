"""`cta velocity`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.run_options import Display, launch, run_command
from daq_app.cli.table_options import TableOptions
from daq_app.cli.tunnel_options import (
    CsvOptions,
    LogOutput,
    optional_number,
    refuse_options,
    text_option,
)

if TYPE_CHECKING:
    from daq_app.plans.flow import Velocity
    from daq_app.plans.options import RunOptions
    from daq_app.plans.sharing import ShareOptions

GROUP = "cta"
commands = typer.Typer()


@run_command(commands, "cta velocity")
def velocity(
    plan: "Velocity",
    options: "RunOptions",
    share: "ShareOptions",
    display: Display,
    reading: TableOptions,
    csv: CsvOptions,
    log: Annotated[
        Path | None, typer.Argument(help="Times, voltages or velocities and, optionally, air temperatures.")
    ] = None,
    gain: Annotated[
        str | None, text_option("G", "The log holds G (E − offset). By default as the calibration's table.")
    ] = None,
    offset: Annotated[str | None, text_option("VOLTS", "A signal conditioner's offset in the log.")] = None,
) -> None:
    """Velocity, turbulence, its spectrum and scales, from a log or, without one, on the bench."""
    from daq_app.hotwire.velocity import log as logs
    from daq_app.hotwire.velocity.plan import RecordPlan

    if log is None:
        refuse_options("a log (`heatbench export` writes a session's samples)", to=csv.to)
        refuse_options("a log (a bench file has its own)", gain=gain, offset=offset)
        launch(plan, options, share, display)
        return
    flow = plan.air_temperature, plan.pressure, plan.viscosity, plan.given("size")
    if plan.calibration:
        conditioner = optional_number(gain, "--gain"), optional_number(offset, "--offset")
        record: RecordPlan = logs.velocity_plan(Path(plan.calibration), plan.curve, *flow, *conditioner)
    else:
        refuse_options("voltages, with --calibration", gain=gain, offset=offset)
        record = logs.plan_without_calibration(*flow)
    refuse_options(
        "a bench", bench=options.bench, velocity=plan.velocity, probe=plan.probe, overheat=plan.overheat
    )
    output = LogOutput(options.out, csv, options.overwrite, display.as_json)
    output.deliver(
        log, partial(logs.velocity_record, log, record, reading.read_options()), logs.export_velocities
    )
