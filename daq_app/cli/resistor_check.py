"""`heatbench bench check --resistor`: the first check, with a resistor in place of the wire."""

import math
from typing import NoReturn

import typer

from daq_app.bench.bench import BenchFile
from daq_app.bench.port_locks import is_built_in
from daq_app.cli.conventions import deliver, stderr, stdout
from daq_app.cli.terminal import announce_end, attend
from daq_app.hotwire.resistor.experiment import ResistorCheck
from daq_app.plans.resistor import Resistor

_LOOKS = {
    "ok": ("ok", "green"),
    "mismatch": ("MISMATCH", "red"),
    "skipped": ("left out", ""),
    "not_reached": ("not reached", ""),
}


def check_on_resistor(file: BenchFile, asked: Resistor, as_json: bool) -> NoReturn:
    plan = asked.on(file)
    stderr.print(
        f"The resistor gets the bridge's full current. It must bear {plan.watts:g} W, and may become hot."
    )
    live = ResistorCheck(file, plan, speed=math.inf if is_built_in(file) else None)
    interrupts = attend(live)

    def describe() -> None:
        if live.simulated:
            stdout.print("Simulated: no hardware is behind this bench.")
        for finding in live.snapshot.analysis:
            verdict, style = _LOOKS[finding.verdict]
            found = f"; found {finding.found}" * bool(finding.found)
            stdout.print(f"{verdict:<12}{finding.title}: expected {finding.expected}{found}", style=style)
            if finding.remedy:
                stdout.print(f"{'':<12}{finding.remedy}")

    outcome = {key: value for key, value in live.outcome().items() if key != "session"}
    deliver(outcome | {"ok": live.passed}, as_json, describe)
    status = announce_end(live.snapshot.status, live.conclusion(), interrupts)
    raise typer.Exit(status or int(not live.passed))
