"""`heatbench cta`: the commands of the hot-wire bench."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag, stderr
from daq_app.cli.file_jobs import add_file_command, job_command, run_job
from daq_app.cli.run_options import Display, add_run_command, launch, run_command
from daq_app.problems import InputError

if TYPE_CHECKING:
    from daq_app.jobs.flow import CalibrationTable
    from daq_app.jobs.logs import CtaCompensate, VoltageLog
    from daq_app.jobs.probes import CtaProbes
    from daq_app.plans.flow import Calibrate, Traverse, Velocity
    from daq_app.plans.options import RunOptions
    from daq_app.plans.sharing import ShareOptions

GROUP = "cta"
commands = typer.Typer()


@job_command(commands, "probes:CtaProbes")
def probes(job: "CtaProbes", as_json: JsonFlag = False) -> None:
    """List the probes, with the history of each one's cold resistance and calibrations."""
    run_job(job, None, as_json)


ALPHA = "Find a probe's α, β and R0 from its resistance at several temperatures."
RESISTANCES = "Temperatures, and the probe's resistance at each."
add_file_command(commands, "alpha TABLE", "probes:CtaAlpha", ALPHA, RESISTANCES)

RUN = "Step through overheat ratios at each velocity, and show h as it is measured."
add_run_command(commands, "cta run", RUN)

TRACK = "Alternate two overheat ratios, and show h and the wire's time constant as they change."
add_run_command(commands, "cta track", TRACK)


@run_command(commands, "cta calibrate", of_table="daq_app.jobs.flow:CalibrationTable")
def calibrate(
    plan: "Calibrate",
    options: "RunOptions",
    share: "ShareOptions",
    display: Display,
    of_table: "CalibrationTable",
    table: Annotated[
        Path | None,
        typer.Argument(
            help="Velocities or Pitot readings, voltages and, optionally, air temperatures; or a folder "
            "with a record for each velocity or pressure, which its name gives."
        ),
    ] = None,
) -> None:
    """Fit King's law and a polynomial to a table or, without one, to steps of the tunnel."""
    from daq_app.jobs.flow import CtaCalibrate

    if options.out and not plan.save and (table or options.out.suffix.lower() == ".toml"):
        # It cannot be meant as a session.
        plan, options = (
            plan.model_copy(update={"save": options.out}),
            options.model_copy(update={"out": None}),
        )
    if table:
        plan.refuse("a bench", "velocities")
        options.refuse("a bench", "bench", "out")
        job = CtaCalibrate(**plan.all_given() | of_table.all_given(), overwrite=options.overwrite)
        run_job(job, table, display.as_json)
        return
    of_table.refuse("a table", "wire_temperature", "air_temperature")
    of_table.refuse("a table (in a run, type `exclude N`)", "exclude")
    of_table.refuse("a table (a bench file has its own)", "gain", "offset")
    launch(plan, options, share, display)


@job_command(commands, "logs:CtaCompensate")
def compensate(
    job: "CtaCompensate",
    log: Annotated[Path, typer.Argument(help="Times, the unheated wire's temperatures and, optionally, h.")],
    as_json: JsonFlag = False,
) -> None:
    """Correct an unheated wire's temperature trace for its lag."""
    run_job(job, log, as_json, f"Reading {log}")
    if not (job.out or job.to or as_json):
        stderr.print("For the compensated trace itself, add --to FILE.csv, --out SESSION or --json.")


POINTS = "Currents with overheat ratios, resistances or voltages."
add_file_command(commands, "fit TABLE", "sweep:CtaFit", "Find h from a table of points.", POINTS)

PROFILE = "Thicknesses, skin friction and drag from a table of profiles, or a folder of records."
COLUMNS = (
    "Columns y and velocity and, optionally, station and rms; or a folder with a record for each position."
)
add_file_command(commands, "profile TABLE", "flow:CtaProfile", PROFILE, COLUMNS, "Reading {.name}")


@run_command(commands, "cta traverse")
def traverse(
    plan: "Traverse",
    options: "RunOptions",
    share: "ShareOptions",
    display: Display,
    calibration_after: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="It is made after the run: give it to `heatbench amend`."),
    ] = None,
) -> None:
    """Move the probe through a boundary layer or a wake, and reduce the profile as it grows."""
    if calibration_after:
        raise InputError(
            "A second calibration belongs after the run. Traverse without it, calibrate again, and then run "
            "`heatbench amend SESSION --calibration-after FILE --reason drift`."
        )
    launch(plan, options, share, display)


SCOPE = "Show the wire's live signal and its spectrum: to set a gain, hunt hum, or find the wall."
add_run_command(commands, "cta scope", SCOPE)


@run_command(commands, "cta velocity", of_log="daq_app.jobs.logs:VoltageLog")
def velocity(
    plan: "Velocity",
    options: "RunOptions",
    share: "ShareOptions",
    display: Display,
    of_log: "VoltageLog",
    log: Annotated[
        Path | None, typer.Argument(help="Times, voltages or velocities and, optionally, air temperatures.")
    ] = None,
) -> None:
    """Velocity, turbulence, its spectrum and scales, from a log or, without one, on the bench."""
    from daq_app.jobs.logs import CtaVelocity

    if log:
        options.refuse("a bench", "bench")
        plan.refuse("a bench", "velocity", "probe", "overheat")
        given = plan.all_given() | of_log.all_given() | options.all_given()
        job = CtaVelocity(**{name: given[name] for name in given.keys() & CtaVelocity.model_fields})
        run_job(job, log, display.as_json, f"Reading {log}")
        return
    of_log.refuse("a log (`heatbench export` writes a session's samples)", "to")
    of_log.refuse("a log (a bench file has its own)", "gain", "offset")
    of_log.refuse("a log (for a session, give it to `heatbench amend`)", "calibration_after")
    launch(plan, options, share, display)
