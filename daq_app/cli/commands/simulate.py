"""`heatbench simulate`: simulated instruments for other programs."""

import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from daq_app.cli.commands.bench import KindArgument
from daq_app.cli.conventions import JsonFlag, OverwriteFlag, check_new_file, deliver, stdout
from daq_app.presentation.notation import parse_speed
from daq_app.problems import InputError
from daq_app.system.interrupts import catching_interrupts

commands = typer.Typer()

DEFAULT_SPEEDS = {"cta": 5.0, "exchanger": 20.0}
FASTEST = 1000.0
INSTRUMENTS_HELP = (
    "Other instruments than the default ones. For cta: smu, decade, manual, ni, labjack, pitot or "
    "traverse; for exchanger: automatic, adam, modbus, loops or manual; or a bench file with "
    "simulated:// ports."
)


@commands.command()
def simulate(
    kind: KindArgument,
    write_bench: Annotated[Path, typer.Option(metavar="FILE", help="The bench file that points at them.")],
    instruments: Annotated[str | None, typer.Option(metavar="NAME|FILE", help=INSTRUMENTS_HELP)] = None,
    pty: Annotated[
        bool, typer.Option("--pty", help="Pseudo-terminals instead of sockets (not on Windows).")
    ] = False,
    speed: Annotated[
        str | None,
        typer.Option(metavar="X", help="Times real time. By default 5 for cta and 20 for exchanger."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the noise, until a run brings its own.")] = 0,
    overwrite: OverwriteFlag = False,
    as_json: JsonFlag = False,
) -> None:
    """Serve simulated instruments on this computer until stopped with Ctrl-C."""
    from daq_app.bench.bench import builtin_bench, load_bench
    from daq_app.bench.draft import write_whole
    from daq_app.bench.serving import FIRST_LINE, serving

    factor = parse_speed(speed) or DEFAULT_SPEEDS[kind]
    if factor > FASTEST:
        raise InputError(
            f"A simulator in its own process keeps its own clock: give --speed up to {FASTEST:g}."
        )
    is_file = instruments is not None and Path(instruments).is_file()
    bench = load_bench(Path(str(instruments))) if is_file else builtin_bench(kind, instruments)
    if bench.kind != kind:
        raise InputError(f"{instruments} describes a “{bench.kind}” bench, not a “{kind}” one.")
    is_ours = write_bench.is_file() and write_bench.read_bytes().startswith(FIRST_LINE.encode())
    check_new_file(write_bench, overwrite or is_ours)
    with catching_interrupts(lambda _attended: None) as statuses, serving(bench, factor, seed, pty) as served:
        write_whole(write_bench, served.bench_text)
        lines = [f"  {name:<22}{port}" for name, port in served.ports.items()]
        start = f"Simulating at {factor:g} times real time until Ctrl-C. Use --bench {write_bench}"
        result = {"bench": write_bench, "speed": factor, "ports": served.ports}
        deliver(result, as_json, lambda: stdout.print("\n".join([start, *lines])))
        sys.stdout.flush()
        while not statuses:
            time.sleep(0.1)
    raise typer.Exit(statuses[0])
