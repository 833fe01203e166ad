"""`heatbench bench`: write a bench file, list ports, test and switch off a bench, and trouble a simulator."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq_app.cli.conventions import JsonFlag, OverwriteFlag, check_new_file, deliver, stderr, stdout
from daq_app.cli.plan_options import plan_command
from daq_app.problems import InputError, role_name

if TYPE_CHECKING:
    from daq_app.plans.resistor import Resistor

GROUP = "bench"
commands = typer.Typer()


class Kind(StrEnum):
    cta = "cta"
    exchanger = "exchanger"


KindArgument = Annotated[Kind, typer.Argument(help="The hot-wire bench or the heat exchanger.")]
BenchArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The bench file.")]


@commands.command()
def new(
    kind: KindArgument, file: BenchArgument, overwrite: OverwriteFlag = False, as_json: JsonFlag = False
) -> None:
    """Write a commented bench file to edit. As written, everything is set and read by hand."""
    from daq_app.bench.draft import new_bench_text, write_whole

    check_new_file(file, overwrite)
    write_whole(file, new_bench_text(kind))
    advice = f"Wrote {file}. Name your instruments in it, then test them with `heatbench bench check`."
    deliver({"bench": file, "kind": kind.value}, as_json, lambda: stdout.print(advice))


@commands.command()
def ports(as_json: JsonFlag = False) -> None:
    """List this computer's serial ports. Nothing is opened, and the network is not searched."""
    from drivers.links.serial_port import serial_ports

    found = serial_ports()
    lines = [f"{port}  {description}".rstrip() for port, description in found.items()]
    none = "No serial port was found. Plug the adapter in; it may need its maker's driver."
    listed = [{"port": port, "description": description} for port, description in found.items()]
    deliver({"ports": listed}, as_json, lambda: stdout.print("\n".join(lines) or none))


@plan_command(commands, plan="resistor:Resistor")
def check(file: BenchArgument, plan: "Resistor", as_json: JsonFlag = False) -> None:
    """Test each instrument: its identity and a reading. Nothing is switched on, except with --resistor."""
    from daq_app.bench.bench import load_bench
    from daq_app.bench.check import check_bench
    from daq_app.bench.left_on import left_on
    from drivers.roles import Missing

    bench = load_bench(file)
    if plan.table() or plan.given("watts"):
        from daq_app.cli.resistor_check import check_on_resistor

        check_on_resistor(bench, plan, as_json)
    checks = check_bench(bench)
    instruments = [
        {
            **vars(found),
            "readings": [
                {
                    "name": channel.name,
                    "unit": channel.unit,
                    "value": None if isinstance(value, Missing) else value,
                }
                for channel, value in found.readings.items()
            ],
        }
        for found in checks
    ]

    def describe() -> None:
        if bench.simulated:
            stdout.print("Simulated: no hardware is behind this bench.")
        for found in checks:
            identity = found.identity or "not connected"
            title = f"{'ok    ' if found.ok else 'FAILED'}  {role_name(found.role)}: {identity}"
            stdout.print(title, style="green" if found.ok else "red")
            stdout.print(f"        {found.message}")

    warnings = [entry.warning() for entry in left_on(bench)]
    deliver(
        {"simulated": bench.simulated, "instruments": instruments, "warnings": warnings}, as_json, describe
    )
    if not all(found.ok for found in checks):
        raise typer.Exit(1)


@commands.command()
def safe(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]", help="A bench file. By default, each bench that was left unconfirmed."
        ),
    ] = None,
    by_hand: Annotated[
        bool,
        typer.Option("--by-hand", help="You have switched it off yourself: send nothing, and forget it."),
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Switch the wire off and then the fan, as after a run that was killed."""
    from daq_app.bench.bench import load_bench
    from daq_app.cli.making_safe import forget_benches, make_benches_safe

    (forget_benches if by_hand else make_benches_safe)(load_bench(file) if file else None, as_json)


@commands.command()
def inject(
    file: BenchArgument,
    instrument: Annotated[str, typer.Argument(help="A name that `heatbench simulate` has printed.")],
    fault: Annotated[
        str, typer.Argument(help="Such as silence, late, garbage, unplug, broken_wire or mend.")
    ],
    count: Annotated[int, typer.Option(min=1, help="How many replies or readings it affects.")] = 1,
    input_number: Annotated[
        int | None,
        typer.Option("--input", help="The input that is open or overloaded; by default the first."),
    ] = None,
) -> None:
    """Inject a fault into a running `heatbench simulate`, to rehearse what a run then does."""
    from daq_app.bench.bench import Simulation, load_bench

    if not (simulator := load_bench(file).simulator):
        raise InputError(f"{file} was not written by `heatbench simulate`. Faults go into simulators only.")
    try:
        Simulation.at(simulator.control_port).inject(instrument, fault, count, input_number)
    except ValueError as error:
        raise InputError(str(error)) from error
    stderr.print(f"Sent “{fault}” to the simulated {instrument}.")
