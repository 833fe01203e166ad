"""The check with a resistor in place of the wire."""

from pathlib import Path
from typing import Annotated

from daq_app.bench.file import BenchFile
from daq_app.hotwire.probes.probe import load_probe
from daq_app.hotwire.resistor.plan import DEFAULT_WATTS, ResistorPlan, plan_for
from daq_app.options.fields import Flag, Number, ProbeName
from daq_app.options.model import Options
from daq_app.problems import InputError


class Resistor(Options):
    """`bench check --resistor`. It leaves no session, and its bench need not be saved."""

    probe: Annotated[
        str | Path | None, ProbeName("&Probe", "The probe that the resistor stands in for.", suggested="S2")
    ] = None
    resistor: Annotated[
        float | None,
        Number(
            "&Resistor",
            "Check bridge and meter on this resistor, in place of the wire.",
            unit="Ω",
            empty="Required",
        ),
    ] = None
    watts: Annotated[
        float,
        Number(
            "Its ratin&g",
            "The resistor's rating.",
            unit="W",
            above=0,
            most=1000,
            remedy="Give the resistor's rating in watts, such as 5.",
        ),
    ] = DEFAULT_WATTS
    voltmeter: Annotated[
        bool, Flag("I have a hand &voltmeter", "Also compare the current with the resistor's voltage, typed.")
    ] = False

    def on(self, file: BenchFile) -> ResistorPlan:
        if self.resistor is None or self.probe is None:
            raise InputError(
                "The check on a resistor needs --resistor, and --probe for the probe that it replaces."
            )
        return plan_for(file, load_probe(self.probe), self.resistor, self.watts, self.voltmeter)
