"""What the check on a resistor does, and what it expects.

A resistor does not follow a bridge as a wire does: set below it, the bridge idles, and set above it, the
bridge gives all the current that it has. Between the two lies what the setter really sets.
"""

import math

from daq_app.bench.file import BenchFile
from daq_app.hotwire.guard import hottest_ohm
from daq_app.hotwire.probes.probe import Probe
from daq_app.hotwire.readings import AIR
from daq_app.hotwire.tunnel_runs import Plan
from daq_app.problems import InputError

BELOW, ABOVE = 0.9, 1.1  # of the resistor with its leads
IDLE_A, DRIVEN_A = 0.01, 0.02
TOLERANCE, CONTACT_OHM = 0.02, 0.02  # for a resistor of 1 %
ROOM_C = (5.0, 40.0)
DEFAULT_WATTS = 5.0


class ResistorPlan(Plan):
    probe: Probe  # its limits hold throughout, in case its wire is still mounted
    resistor_ohm: float
    watts: float
    voltmeter: bool
    current_fed: bool
    reads_air: bool
    top_ohm: float | None  # where the current follows from the bridge's voltage

    @property
    def total_ohm(self) -> float:
        return self.resistor_ohm + self.probe.lead_resistance_ohm

    @property
    def tolerance_ohm(self) -> float:
        return TOLERANCE * self.resistor_ohm + CONTACT_OHM

    @property
    def most_current_A(self) -> float:
        return math.sqrt(self.watts / self.resistor_ohm)

    def check(self) -> None:
        lowest, highest = suitable_ohms(self.probe)
        if not lowest <= self.resistor_ohm <= highest:
            raise InputError(
                f"A resistor of {self.resistor_ohm:g} Ω cannot stand in for {self.probe.name}. "
                f"Take one of {lowest:g} to {highest:g} Ω, best near {self.probe.r0_ohm:.2g} Ω."
            )

    def steps(self) -> dict[str, tuple[str, str]]:
        """Each one's title and what it expects, in their order."""
        idle, total = f"under {1e3 * IDLE_A:g} mA", f"{self.total_ohm:.4g} ± {self.tolerance_ohm:.2f} Ω"
        steps = {
            "air": self.reads_air and ("Air temperature", f"{ROOM_C[0]:g} to {ROOM_C[1]:g} °C"),
            "standby": ("Current in standby", idle),
            "cold": ("Resistance with leads", total),
            "below": not self.current_fed and (f"Bridge set {100 * (1 - BELOW):.0f} % below it", idle),
            "above": not self.current_fed
            and (f"Bridge set {100 * (ABOVE - 1):.0f} % above it", f"over {1e3 * DRIVEN_A:g} mA"),
            "loaded": self.current_fed and ("Resistance under current", "as without current"),
            "ohms_law": self.voltmeter and ("Current by Ohm's law", f"U / R, within {100 * TOLERANCE:g} %"),
        }
        return {key: step for key, step in steps.items() if step}


def suitable_ohms(probe: Probe) -> tuple[float, float]:
    """At the upper one, the check's highest setting is still safe for the probe's wire."""
    highest = hottest_ohm(probe) / ABOVE - probe.lead_resistance_ohm
    return math.ceil(5 * probe.r0_ohm) / 10, math.floor(10 * highest) / 10


def plan_for(
    file: BenchFile, probe: Probe, resistor_ohm: float, watts: float = DEFAULT_WATTS, voltmeter: bool = False
) -> ResistorPlan:
    if file.kind != "cta":
        raise InputError(f"{file.source} describes an exchanger. A resistor checks a hot-wire bench.")
    setter = next(entry.driver for entry in file.entries if entry.role == "setter")
    channels = {channel.name: given for entry in file.entries for channel, given in entry.channels.items()}
    plan = ResistorPlan(
        probe=probe,
        resistor_ohm=resistor_ohm,
        watts=watts,
        voltmeter=voltmeter,
        current_fed=setter.current_fed or hasattr(setter, "prepare_for_slower_air"),
        reads_air=AIR in channels,
        top_ohm=channels["current"].top_ohm,
    )
    plan.check()
    return plan
