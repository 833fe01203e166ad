"""`heatbench bench safe` in the terminal."""

import sys

import typer

from daq_app.bench.bench import BenchFile
from daq_app.bench.left_on import left_on
from daq_app.cli.conventions import deliver, stderr, stdout
from daq_app.problems import InputError, LabWarning, role_name
from daq_app.sessions.bench_lock import make_bench_safe, remembered_bench
from daq_app.system.unconfirmed import left_unconfirmed
from drivers.roles import InstrumentError, Request

NONE_LEFT = "HeatBench knows of no bench that was left unconfirmed. To switch one off anyway, name its file."
AFTERWARDS = "Reconnect and try again, or switch off by hand and run `heatbench bench safe --by-hand`."


class _AtKeyboard:
    def instruct(self, request: Request) -> None:
        stderr.print(f"{request.text} [press Enter when done]", style="bold")
        if not (sys.stdin and sys.stdin.readline()):
            raise InstrumentError("Nobody is there to answer the prompt.")

    def ask(self, request: Request) -> float:
        raise InstrumentError(f"Switching off needs no reading: {request.text}")


def make_benches_safe(file: BenchFile | None, as_json: bool) -> None:
    """Without a file, all that are remembered; live wires first, as another bench may share their fan."""
    outcomes = list(make_bench_safe(file, _AtKeyboard()).items()) if file else []
    for entry in () if file else sorted(left_unconfirmed(), key=lambda entry: not entry.needs_air):
        stderr.print(entry.message)
        try:
            outcomes += make_bench_safe(remembered_bench(entry), _AtKeyboard()).items()
        except (InputError, InstrumentError) as error:  # the next bench still has its turn
            outcomes += [
                (role, f"NOT CONFIRMED SAFE: {role_name(role)}. {error}") for role in entry.actuators
            ]
    warnings = [LabWarning("unsafe", by_hand) for _, by_hand in outcomes if by_hand]
    instruments = [{"role": role, "safe": not by_hand} for role, by_hand in outcomes]
    nothing = "This bench has nothing that HeatBench can switch." if file else NONE_LEFT
    words = AFTERWARDS if warnings else "The bench is in standby." if outcomes else nothing
    result = {"safe": not warnings, "instruments": instruments, "warnings": warnings}
    deliver(result, as_json, lambda: stdout.print(words))
    if warnings:
        raise typer.Exit(1)


def forget_benches(file: BenchFile | None, as_json: bool) -> None:
    entries = left_on(file) if file else left_unconfirmed()
    for entry in entries:
        entry.keep_only(())
    lines = [f"Noted: you have switched off the bench of {entry.session}." for entry in entries]
    result = {"forgotten": [entry.session for entry in entries]}
    deliver(result, as_json, lambda: stdout.print("\n".join(lines) or NONE_LEFT))
